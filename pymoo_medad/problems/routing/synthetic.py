"""Random routing problems."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.formats.distances import euclidean, pairwise
from pymoo_medad.problems.routing.movrp import MOVRP

_SIDE_KM = 30
_MINUTES_PER_KM = (1.5, 2.5)
_STOPS_PER_VEHICLE = 10
_LARGEST_DEMAND = 9
_LARGEST_PRIZE = 99
_SPARE_CAPACITY = 1.2
_SERVICE_MINUTES = 10
_WINDOW_MINUTES = 120


def random_movrp(
    n_stops: int,
    objectives: Sequence[str] | str = ("km", "longest km"),
    seed: int | None = None,
    *,
    vehicles: int | None = None,
    **kwargs: Any,
) -> MOVRP:
    """A synthetic day of deliveries, with the tables "km" and "minutes".

    The stops have demands and windows that some plan is known to keep. They have prizes if
    "missed" is an objective.

    Parameters
    ----------
    n_stops
        How many stops there are besides the depot.
    objectives
        As in `MOVRP`.
    seed
        The same seed gives the same problem.
    vehicles
        By default one for each ten stops, and one more.
    **kwargs
        Passed to `MOVRP`, in place of what is drawn: `windows=None` gives a day without any.

    Returns
    -------
    MOVRP

    Examples
    --------
    >>> problem = random_movrp(20, ["km", "makespan"], seed=1)
    >>> problem.vehicles, problem.objective_names
    (3, ['km', 'makespan'])
    """
    n = 1 + _checks.integer("n_stops", n_stops, _checks.MIN_CITIES - 1, _checks.PLAN_SIZES[-1] - 1)
    if vehicles is None:
        vehicles = math.ceil(n_stops / _STOPS_PER_VEHICLE) + 1
    vehicles = _checks.integer("vehicles", vehicles, 1)
    rng = np.random.default_rng(seed)
    points = rng.uniform(-_SIDE_KM / 2, _SIDE_KM / 2, (n, 2))
    points[0] = 0.0
    km = pairwise(euclidean, points).round(1)
    minutes = np.ceil(km * rng.uniform(*_MINUTES_PER_KM, (n, n)))
    demands = rng.integers(1, _LARGEST_DEMAND + 1, n)

    # The known plan sweeps round the depot, and leaves one vehicle to spare.
    by_angle = 1 + np.argsort(np.arctan2(*points[1:].T))
    routes = np.array_split(by_angle, min(max(vehicles - 1, 1), n_stops))
    windows = np.zeros((n, 2))
    for route in routes:
        legs = minutes[np.r_[0, route[:-1]], route]
        arrivals = np.cumsum(legs + _SERVICE_MINUTES) - _SERVICE_MINUTES
        windows[route, 0] = np.maximum(arrivals - rng.integers(_WINDOW_MINUTES, size=len(route)), 0)
    windows[:, 1] = windows[:, 0] + _WINDOW_MINUTES
    windows[0, 1] = windows.max() + _SERVICE_MINUTES + minutes.max()

    drawn = {
        "demands": demands,
        "capacity": math.ceil(_SPARE_CAPACITY * max(demands[route].sum() for route in routes)),
        "travel_time": "minutes",
        "windows": windows,
        "service": _SERVICE_MINUTES,
        "prizes": rng.integers(1, _LARGEST_PRIZE + 1, n) if "missed" in objectives else None,
        "coordinates": points,
    }
    return MOVRP({"km": km, "minutes": minutes}, objectives, vehicles=vehicles, **drawn | kwargs)
