"""VROOM's vehicles, as keywords of `Vehicle`."""

import math
import re
from typing import Any

from pymoo_medad.formats.clock import SECONDS_IN
from pymoo_medad.formats.cost_data import distinct
from pymoo_medad.formats.json_sources.values import Record
from pymoo_medad.formats.routing.plan_data import COST, DISTANCE, DURATION
from pymoo_medad.formats.routing.vroom.tables import TRAVEL_COST, Tables

SETUP = "setup"
"""A table of the setup after each leg, for vehicles that are paid for it."""
_HOUR = SECONDS_IN["hours"]
_LIMITS = {"max_tasks": "stops", "max_travel_time": DURATION, "max_distance": DISTANCE}
_PLAIN = ("id", "description", "steps", "type")


def profile_of(vehicle: Record) -> str:
    return str(vehicle.get("profile", "car"))


def _hundredths(value: float) -> int:
    """As VROOM rounds its factors."""
    return math.floor(100 * value + 0.5)


def faults_of(vehicle: Record, tables: Tables, path: str) -> list[str]:
    costs = vehicle.get("costs", {})
    faults = []
    if DISTANCE not in tables and (costs.get("per_km") or "max_distance" in vehicle):
        faults.append(f"{path} has per_km or max_distance, but its profile has no distances")
    if TRAVEL_COST in tables and (costs.get("per_km") or costs.get("per_hour", _HOUR) != _HOUR):
        faults.append(f"{path} has per_hour or per_km, but its profile has costs of its own")
    spans = [_span(own, vehicle, 0) for own in vehicle.get("breaks", [])]
    if spans != sorted(spans):
        faults.append(f"{path}.breaks must be in the order of their time_windows")
    return faults


def _span(rest: Record, vehicle: Record, epoch: int) -> tuple[float, float, float]:
    always = vehicle.get("time_window", [epoch])[0], math.inf
    earliest, latest = (rest.get("time_windows") or [always])[0]
    return earliest - epoch, latest - epoch, rest.get("service", 0)


def rest_of(vehicle: Record) -> int:
    """VROOM takes every break, and pays for it as for a task."""
    return int(sum(own.get("service", 0) for own in vehicle.get("breaks", [])))


def keywords_of(vehicle: Record, tables: Tables, epoch: int) -> dict[str, Any]:
    """But for its name and its places. `tables` are those of its profile."""
    costs = vehicle.get("costs", {})
    slowness = 1 / vehicle.get("speed_factor", 1)
    rate = {"vehicles": costs.get("fixed", 0)}
    if TRAVEL_COST in tables:
        rate[TRAVEL_COST] = 1
    else:
        rate[DURATION] = costs.get("per_hour", _HOUR) / _HOUR
    rate[DISTANCE] = costs.get("per_km", 0) / 1000
    rate["service"] = costs.get("per_task_hour", 0) / _HOUR
    rate["vehicles"] += rate["service"] * rest_of(vehicle)
    rate[SETUP] = rate["service"] * (SETUP in tables)
    return {
        "capacity": vehicle.get("capacity") or None,
        "shift": [time - epoch for time in vehicle.get("time_window", [epoch, math.inf])],
        "breaks": [_span(own, vehicle, epoch) for own in vehicle.get("breaks", [])],
        "skills": [str(int(skill)) for skill in vehicle.get("skills", [])],
        "costs": tables | {DURATION: tables[DURATION] * _hundredths(slowness) / 100},
        "limits": {measure: vehicle[key] for key, measure in _LIMITS.items() if key in vehicle},
        "rates": {COST: {measure: factor for measure, factor in rate.items() if factor}},
    }


def labels_of(vehicles: list[Record]) -> list[str]:
    return distinct([own.get("description", "").strip() or str(int(own["id"])) for own in vehicles])


def kinds_of(vehicles: list[Record]) -> list[tuple[int, str | None, int]]:
    """The first, the name and the count of each. Like neighbours join if they keep their labels."""
    labels = labels_of(vehicles)
    are_counted = labels == [str(k + 1) for k in range(len(labels))]
    kinds: list[tuple[int, str | None, int]] = []
    for k, label in enumerate(labels):
        if kinds and _rules_of(vehicles[k]) == _rules_of(vehicles[k - 1]):
            first, _, count = kinds[-1]
            stem = re.sub(" 1$", "", labels[first])
            if are_counted or (label == f"{stem} {count + 1}" and stem not in labels):
                kinds[-1] = first, None if are_counted else stem, count + 1
                continue
        kinds.append((k, None if are_counted else label, 1))
    return kinds


def _rules_of(vehicle: Record) -> Record:
    breaks = [{**own, "id": 0, "description": ""} for own in vehicle.get("breaks", [])]
    return {key: own for key, own in vehicle.items() if key not in _PLAIN} | {"breaks": breaks}
