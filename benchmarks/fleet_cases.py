"""The cases with fleets that differ. docs/benchmarks.md says where to get them."""

import csv
import gzip
import json
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import vrplib
from cases import data_file
from scipy.spatial.distance import cdist

from pymoo_medad import MOVRP, Vehicle

Keywords = dict[str, Any]


def references(own_measures: bool = False) -> list[dict[str, str]]:
    rows = csv.DictReader(data_file("fleets/reference.csv").read_text("utf-8").splitlines())
    return [row for row in rows if (row["family"] == "own measure") == own_measures]


def keywords_of(case: str) -> Keywords:
    """Those of `MOVRP`, with those of each `Vehicle`."""
    path = data_file(f"fleets/{case}")
    return {".gz": _stored, ".vrp": _vrplib, ".txt": _cordeau}[path.suffix](path)


def problem_of(keywords: Keywords) -> MOVRP:
    return MOVRP(**keywords | {"vehicles": [Vehicle(**own) for own in keywords["vehicles"]]})


def _stored(path: Path) -> Keywords:
    keywords = json.loads(gzip.decompress(path.read_bytes()))
    for name in ("windows", "skills"):
        if isinstance(keywords.get(name), dict):
            keywords[name] = {int(stop): own for stop, own in keywords[name].items()}
    return {name: own for name, own in keywords.items() if name != "lon_lat"}


def _vrplib(path: Path) -> Keywords:
    """Mixed fleets trade money against distance, and the others distance against the longest."""
    file = vrplib.read_instance(path, compute_edge_weights=False)
    n = file["dimension"]
    distance = cdist(file["node_coord"], file["node_coord"])
    if "release_time" in file:
        distance = np.floor(10 * distance) / 10

    def of_each(key: str, default: Any) -> list[Any]:
        values = file.get(key, default)
        return [values] * file["vehicles"] if np.isscalar(values) else list(values)

    allowed = [frozenset(own) for own in file.get("vehicles_allowed_clients", [])]
    keys = ("capacity", "vehicles_fixed_cost", "vehicles_unit_distance_cost", "vehicles_depot")
    alike = Counter(zip(*(of_each(key, 1) for key in keys), allowed or of_each("", 0)))
    vehicles = []
    for (capacity, fixed, per_unit, depot, _), count in alike.items():
        own = {"count": count, "capacity": capacity, "start": int(depot) - 1}
        own["rates"] = {"money": {"vehicles": fixed / 100, "distance": per_unit / 100}}
        if "vehicles_max_duration" in file:
            own["limits"] = {"work": file["vehicles_max_duration"]}
        vehicles.append(own | ({"reloads": [0]} if "vehicles_reload_depot" in file else {}))

    is_mixed = "vehicles_unit_distance_cost" in file
    keywords = {
        "costs": {"distance": distance},
        "objectives": ["money", "distance"] if is_mixed else ["distance", "longest distance"],
        "vehicles": vehicles,
        "demands": file["demand"],
        "windows": file.get("time_window"),
        "service": file.get("service_time"),
        "releases": file.get("release_time"),
    }
    if allowed:  # a stop needs one skill for each kind of vehicle that may not serve it
        keywords["skills"] = {
            stop: [f"not {k}" for k, key in enumerate(alike) if stop + 1 not in key[-1]]
            for stop in range(1, n)
        }
        for kind, own in enumerate(vehicles):
            own["skills"] = [f"not {k}" for k in range(len(vehicles)) if k != kind]
    return keywords


def _cordeau(path: Path) -> Keywords:
    lines = [[*map(float, line.split())] for line in path.read_text().splitlines() if line.strip()]
    _, count, n_stops, n_depots = map(int, lines[0])
    places = np.array([line[1:5] for line in lines[1 + n_depots :]])
    vehicles = [
        {"count": count, "start": n_stops + k, "capacity": capacity}
        | ({"limits": {"work": most}} if most else {})
        for k, (most, capacity) in enumerate(lines[1 : 1 + n_depots])
    ]
    return {
        "costs": {"distance": cdist(places[:, :2], places[:, :2])},
        "objectives": ["distance", "longest distance"],
        "vehicles": vehicles,
        "service": places[:, 2],
        "demands": places[:, 3],
    }


def large_day(seed: int) -> Keywords:
    """A synthetic one: 1000 stops, and 50 vehicles of five kinds that have a quarter to spare."""
    rng = np.random.default_rng(seed)
    points = np.vstack([(20, 20), rng.uniform(0, 40, (1000, 2))])
    km = cdist(points, points).round(1)
    demands = rng.integers(1, 20, len(km))
    opens = 60 * rng.integers(8, 15, len(km))
    per_vehicle = demands.sum() / 50
    vehicles = [
        {
            "name": f"size {size}",
            "count": 10,
            "capacity": round(per_vehicle * (0.5 + 0.25 * size)),
            "shift": (420, 1080),
            "breaks": [(690, 810, 30)],
            "skills": ["lift"] * (size > 3),
            "rates": {
                "money": {"vehicles": 40 + 10 * size, "km": 0.1 + 0.05 * size, "work": 0.5},
                "co2": {"km": 0.1 * size},
            },
        }
        for size in range(1, 6)
    ]
    return {
        "costs": {"km": km, "minutes": np.ceil(1.5 * km)},
        "objectives": ["money", "co2"],
        "vehicles": vehicles,
        "skills": dict.fromkeys(range(1, 1000, 20), "lift"),
        "travel_time": "minutes",
        "demands": demands,
        "windows": {stop: (opens[stop], opens[stop] + 120) for stop in range(1, 1000, 2)},
        "service": 10,
    }
