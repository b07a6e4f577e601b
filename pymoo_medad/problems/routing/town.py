"""A synthetic delivery day in a made-up town, with a river that has two bridges."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from pymoo_medad.formats.distances import euclidean, pairwise
from pymoo_medad.problems.routing.vehicle import Vehicle

Point = tuple[float, float]


class Street(NamedTuple):
    """Its corners are in km from the market. Streets meet where they share one."""

    name: str
    corners: list[Point]
    n_stops: int
    km_per_hour: float


_MARKET = (0.0, 0.0)
_YARD = (-3.7, -2.1)
_STATION = (-2.6, -1.7)
_STREETS = [
    Street("High Street", [(-1.2, 0.1), _MARKET, (1.1, -0.1)], 7, 15),
    Street("Church Street", [(-0.1, -1.0), _MARKET, (0.1, 1.0)], 4, 15),
    Street("Castle Row", [(-1.2, 0.1), (-0.8, 0.8), (0.1, 1.0), (0.8, 0.6), (1.1, -0.1)], 5, 25),
    Street("Bath Road", [(-1.2, 0.1), (-0.9, -0.7), (-0.1, -1.0), (0.8, -0.8), (1.1, -0.1)], 4, 25),
    Street("Station Road", [(-0.9, -0.7), (-1.8, -1.2), _STATION], 3, 30),
    Street("Yard Lane", [_STATION, _YARD], 0, 20),
    Street("Mill Lane", [(-1.2, 0.1), (-2.4, 0.4), (-3.4, 1.1), (-4.3, 1.3)], 4, 30),
    Street("Ring Road", [(-2.4, 0.4), _STATION, (-0.4, -2.5), (1.5, -2.3)], 0, 50),
    Street("Hill Road", [(0.1, 1.0), (-0.1, 2.0), (-0.2, 2.6), (-0.3, 3.3)], 2, 30),
    Street("Elm Avenue", [(-1.5, 1.9), (-0.1, 2.0), (1.0, 2.1)], 4, 20),
    Street("Oak Avenue", [(-1.5, 1.9), (-1.6, 2.5), (-0.2, 2.6), (0.9, 2.7), (1.0, 2.1)], 4, 20),
    Street("Old Bridge", [(1.1, -0.1), (2.4, 0.1)], 0, 15),
    Street("New Bridge", [(1.5, -2.3), (2.9, -1.9)], 0, 50),
    Street("Quay Side", [(2.9, -1.9), (2.5, -0.9), (2.4, 0.1), (2.6, 1.4)], 5, 25),
    Street("Orchard Way", [(2.4, 0.1), (3.5, 0.4), (4.4, 1.1)], 3, 30),
    Street("Farm Lane", [(-0.1, -1.0), (-0.4, -2.5), (-0.2, -3.4)], 3, 30),
]
_ORIGIN = (-1.9, 52.3)  # longitude and latitude
_KM_PER_DEGREE = (68.0, 111.2)
_SEED = 3
_HOURS = (8, 17)
_WINDOWS = [(8, 10), (9, 11), (10, 12), (8, 12)]
_SHARE_WITH_WINDOW = 0.4
_LARGEST_DEMAND = 6
_SERVICE_MINUTES = (5, 10, 15)
_VEHICLES = 5
_CAPACITY = 90
_BIKE_MINUTES_PER_KM = 4
_WAGE_PER_MINUTE = 0.4


def delivery_day() -> dict[str, Any]:
    """As keywords of `MOVRP`."""
    rng = np.random.default_rng(_SEED)
    names = {_YARD: "Yard"}
    roads: list[tuple[Point, Point, float]] = []
    for street in _STREETS:
        points, houses = _with_houses(street, rng)
        names |= houses
        roads += [(a, b, street.km_per_hour) for a, b in itertools.pairwise(points)]
    km, minutes = _along_roads(list(names), roads)

    n = len(names)
    windows = np.full((n, 2), np.nan)
    has_window = rng.random(n) < _SHARE_WITH_WINDOW
    windows[has_window] = rng.choice(_WINDOWS, np.count_nonzero(has_window))
    windows[0] = _HOURS
    return {
        "costs": {"km": km.round(2), "minutes": minutes.round(1)},
        "objectives": ["km", "makespan"],
        "city_names": list(names.values()),
        "lon_lat": (np.array(list(names)) / _KM_PER_DEGREE + _ORIGIN).round(6),
        "vehicles": _VEHICLES,
        "capacity": _CAPACITY,
        "demands": rng.integers(1, _LARGEST_DEMAND + 1, n),
        "travel_time": "minutes",
        "time_unit": "minutes",
        "windows": 60 * windows,
        "service": rng.choice(_SERVICE_MINUTES, n),
    }


def mixed_day() -> dict[str, Any]:
    """The same stops, for vans, an electric van and cargo bikes."""
    day = delivery_day()
    fleet = [
        Vehicle("Van", 3, capacity=_CAPACITY, rates=_rates(45, 0.3, 0.25)),
        Vehicle("Electric van", capacity=60, rates=_rates(80, 0.1, 0.05)),
        Vehicle(
            "Cargo bike",
            3,
            capacity=24,
            costs={"minutes": (day["costs"]["km"] * _BIKE_MINUTES_PER_KM).round(1)},
            rates=_rates(25, 0.05, 0.01),
        ),
    ]
    return day | {"objectives": ["money", "co2"], "vehicles": fleet}


def _rates(per_day: float, per_km: float, co2: float) -> dict[str, dict[str, float]]:
    return {
        "money": {"vehicles": per_day, "km": per_km, "minutes": _WAGE_PER_MINUTE},
        "co2": {"km": co2},
    }


def _with_houses(street: Street, rng: np.random.Generator) -> tuple[list[Point], dict[Point, str]]:
    """All points along a street, in order; and the addresses of its stops, numbered by distance."""
    corners = np.array(street.corners)
    along = np.append(0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())
    shares = (np.arange(street.n_stops) + rng.uniform(0.25, 0.75, street.n_stops)) / street.n_stops
    points = dict(zip(along.tolist(), street.corners))
    houses = {}
    for km in (shares * along[-1]).tolist():
        x, y = (float(np.interp(km, along, axis)) for axis in corners.T)
        points[km] = (x, y)
        houses[x, y] = f"{round(30 * km) + 1} {street.name}"
    return [points[km] for km in sorted(points)], houses


def _along_roads(places: list[Point], roads: list[tuple[Point, Point, float]]) -> list[np.ndarray]:
    """The shortest distances between the places, and the shortest times."""
    points = list(dict.fromkeys([*places, *(end for road in roads for end in road[:2])]))
    straight = pairwise(euclidean, np.array(points))
    km, minutes = np.zeros((2, *straight.shape))
    for a, b, speed in roads:
        leg = points.index(a), points.index(b)
        km[leg] = straight[leg]
        minutes[leg] = 60 * km[leg] / speed
    n = len(places)
    return [shortest_path(costs, directed=False)[:n, :n] for costs in (km, minutes)]
