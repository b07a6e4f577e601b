"""From VROOM's input to a day. Each task is a place, and the vehicles' ends come before them."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from pymoo_medad.formats.clock import DAY
from pymoo_medad.formats.cost_data import CostData, CostTable, Places, check_size
from pymoo_medad.formats.cost_files import is_binary
from pymoo_medad.formats.json_sources.values import Record, is_json, is_list_of, parse
from pymoo_medad.formats.options import option
from pymoo_medad.formats.routing.plan_data import DISTANCE, DURATION, PlanData, PlanOptions
from pymoo_medad.formats.routing.vroom import keys, tables, vehicles
from pymoo_medad.formats.routing.vroom.tables import Tables
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.units import METRES, SECONDS

_COUNTS_FROM_AN_EPOCH = 10_000 * DAY
_ANYWHERE: Record = {"type": "anywhere"}  # a missing start, from which each task is at no cost
_UNITS = {DISTANCE: METRES, DURATION: SECONDS, vehicles.SETUP: SECONDS}
_SIGN = re.compile(r'"location(_index)?"\s*:\s*[\[\d]')


def input_in(source: Source) -> Record | None:
    if is_binary(source) or not is_json(source.text):
        return None
    if '"vehicles"' not in source.text or not _SIGN.search(source.text):
        return None
    document = parse(source, source.text)
    if not isinstance(document, dict) or not is_list_of(dict, document.get("vehicles")):
        return None
    return document if document.keys() & {"jobs", "shipments"} else None


def task_name(task: Record) -> str:
    """Ids are unique only within a kind of task."""
    return f"{task['type']} {int(task['id'])}"


def read_vroom(source: Source, parts: list[CostData], plan: PlanOptions) -> PlanData | None:
    """None, for another kind of file."""
    if (document := input_in(source)) is None:
        return None
    options: list[Any] = [
        plan.sheet,
        plan.shift,
        plan.depots,
        plan.fleet,
        plan.breaks,
        plan.reload,
        plan.depot,
    ]
    options += [plan.service, plan.travel_time, plan.time_unit, source.options.columns]
    if parts or any(options) or plan.given.keys() & {"vehicles", "capacity", "closed", "last"}:
        raise source.error("VROOM's input has its own vehicles, times and costs; give no others")
    document = keys.checked(source, document)
    matrices = tables.matrices_in(source, document)
    where = "location_index" if matrices else "location"
    fleet = document["vehicles"]
    tasks = _tasks(document)
    ends = [[_end(own, side) for side in ("start", "end")] for own in fleet]
    _check(source, fleet, ends, tasks, where)

    depots = {
        str(own.get(where)): own for pair in ends for own in (pair[0] or _ANYWHERE, pair[1]) if own
    }
    places = [*depots.values(), *tasks]
    check_size(source, len(places))
    spots = [str(own.get(where)) for own in places]
    site_of = {spot: k for k, spot in enumerate(dict.fromkeys(spots))}
    sites = np.array([site_of[spot] for spot in spots])
    names = [
        own["type"] if own is _ANYWHERE else f"depot {k + 1}"
        for k, own in enumerate(depots.values())
    ]
    located = _located(source, places, [*names, *map(task_name, tasks)])
    by_profile = _tables(source, matrices, fleet, places, sites, located, plan)
    faults = (
        vehicles.faults_of(own, by_profile[vehicles.profile_of(own)], f"vehicles[{k}]")
        for k, own in enumerate(fleet)
    )
    keys.refuse(source, [fault for own in faults for fault in own])

    epoch = _epoch(fleet, tasks)
    kinds = []
    for first, name, count in vehicles.kinds_of(fleet):
        own = vehicles.keywords_of(
            fleet[first], by_profile[vehicles.profile_of(fleet[first])], epoch
        )
        own |= {"profile": vehicles.profile_of(fleet[first])} if source.options.roads else {}
        start, end = (site_of.get(str(side.get(where))) for side in ends[first])
        end = end if ends[first][1] else None
        kinds.append(
            own
            | {"name": name, "count": count, "start": start, "end": end, "closed": end is not None}
        )
    rules = _rules(places, len(fleet[0].get("capacity", [])), epoch) | {"vehicles": kinds}
    rules["vroom"] = {
        "places": places,
        "vehicles": fleet,
        "epoch": epoch,
        "sites": sites.tolist(),
        "setups": [own.get("setup", 0) for own in places],
        "free_breaks": bool(plan.free_breaks),
    }
    if any(own.get("breaks") for own in fleet) and not plan.free_breaks:
        source.remark(
            "breaks go where VROOM needs them to take an answer as a start; for plans that may be "
            f"far cheaper, pass {option('free_breaks', True)}"
        )
    shared = _shared(by_profile)
    for own in kinds:  # a profile that lacks a table has none of that cost
        own["costs"] = {
            name: own["costs"].get(name, np.zeros_like(matrix)) for name, matrix in shared.items()
        }
    xy = located.maps[0] if located.maps else None
    is_straight = plan.speed is not None
    costs = [
        CostTable(name, matrix, _UNITS.get(name), xy, is_straight)
        for name, matrix in shared.items()
    ]
    # Plans rank by their priorities, and then by their number of tasks.
    priorities = np.array([own.get("priority", 0) * (len(tasks) + 1) + 1 for own in places])
    return PlanData(CostData(located, costs), rules, priorities)


def _tasks(document: Record) -> list[Record]:
    """A shipment's ends get what it says of both."""
    tasks = [job | {"type": "job"} for job in document.get("jobs", [])]
    for job in (job for job in tasks if job.keys().isdisjoint(("delivery", "pickup"))):
        job["delivery"] = job.get("amount", [])
    for shipment in document.get("shipments", []):
        both = {key: shipment[key] for key in ("skills", "priority") if key in shipment}
        for end in ("pickup", "delivery"):
            tasks.append(
                shipment[end] | both | {"type": end, "shipped": shipment.get("amount", [])}
            )
    return tasks


def _end(vehicle: Record, side: str) -> Record:
    """Empty, if it has none."""
    keys = {"location": side, "location_index": f"{side}_index"}
    return {key: vehicle[own] for key, own in keys.items() if own in vehicle}


def _check(
    source: Source, fleet: list[Record], ends: list[list[Record]], tasks: list[Record], where: str
) -> None:
    faults = [f"{task_name(task)} needs {where!r}" for task in tasks if where not in task]
    n_loads = len(fleet[0].get("capacity", []))
    for k, (own, pair) in enumerate(zip(fleet, ends)):
        if not any(pair) or any(side and where not in side for side in pair):
            faults.append(
                f"vehicles[{k}] needs {where.replace('location', 'start')!r}, or such an end"
            )
        if len(own.get("capacity", [])) != n_loads:
            faults.append(f"vehicles[{k}].capacity must have {n_loads} numbers, as the first has")
    for task in tasks:
        for key in ("delivery", "pickup", "shipped"):
            if len(task.get(key, [])) not in (0, n_loads):
                told = key.replace("shipped", "amount")
                faults.append(
                    f"the {told} of {task_name(task)} needs {n_loads} numbers, as a capacity has"
                )
    counts = Counter([*map(task_name, tasks), *(f"vehicle {own['id']}" for own in fleet)])
    faults += [f"{name} is there twice" for name, count in counts.items() if count > 1]
    keys.refuse(source, faults + ["it has no jobs or shipments"] * (not tasks))


def _located(source: Source, places: list[Record], names: list[str]) -> Places:
    located = Places(source.origin, len(places), names)
    known = [own["location"] for own in places if "location" in own]
    if len(known) < sum(own is not _ANYWHERE for own in places):
        return located
    lon_lat = np.array([own.get("location", known[-1]) for own in places], dtype=float)
    return replace(located, maps=[lon_lat], on_earth=True)


def _tables(
    source: Source,
    matrices: Record,
    fleet: list[Record],
    places: list[Record],
    sites: np.ndarray,
    located: Places,
    plan: PlanOptions,
) -> dict[str, Tables]:
    indices = [int(own.get("location_index", 0)) for own in places]
    setups = np.array([own.get("setup", 0) for own in places], dtype=float)
    pays_setups = setups.any() and any(own.get("costs", {}).get("per_task_hour") for own in fleet)
    is_anywhere = [own is _ANYWHERE for own in places]
    profiles = list(dict.fromkeys(map(vehicles.profile_of, fleet)))
    if matrices and (plan.speed or source.options.roads):
        raise source.error("it has matrices, so it takes no speed and no roads")
    if matrices:
        by_profile = {own: tables.given_tables(source, matrices, own, indices) for own in profiles}
    else:
        spare = np.flatnonzero(is_anywhere).tolist()
        by_profile = tables.computed_tables(source, located, profiles, spare, plan)
    for profile, own in by_profile.items():
        for matrix in own.values():
            matrix[is_anywhere] = matrix[:, is_anywhere] = 0.0
        by_profile[profile] = own | (
            {vehicles.SETUP: setups * (sites[:, None] != sites)} if pays_setups else {}
        )
    return by_profile


def _shared(by_profile: dict[str, Tables]) -> Tables:
    names = dict.fromkeys(name for own in by_profile.values() for name in own)
    return {name: next(own[name] for own in by_profile.values() if name in own) for name in names}


def _epoch(fleet: list[Record], tasks: list[Record]) -> int:
    """The midnight from which the plan counts. A vehicle without a window may leave before it."""
    openings = [window[0] for task in tasks for window in task.get("time_windows", [])]
    earliest = min(
        [*openings, *(own["time_window"][0] for own in fleet if "time_window" in own)], default=0
    )
    if not all("time_window" in own for own in fleet):
        earliest -= DAY
    return int(earliest // DAY * DAY) if earliest >= _COUNTS_FROM_AN_EPOCH else 0


def _rules(places: list[Record], n_loads: int, epoch: int) -> dict[str, Any]:
    def loads(key: str) -> np.ndarray:
        return np.array([own.get(key) or [0] * max(n_loads, 1) for own in places], dtype=float)

    shipped = loads("shipped")
    sources = [k for k, own in enumerate(places) if own.get("type") == "pickup"]
    windows = [np.subtract(own.get("time_windows") or [], epoch) for own in places]
    described = {
        k: {"description": own["description"]}
        for k, own in enumerate(places)
        if own.get("description")
    }
    return {
        "demands": loads("delivery"),
        "pickups": loads("pickup") if loads("pickup").any() else None,
        "shipments": [(k, k + 1, shipped[k].tolist()) for k in sources],
        "windows": windows if any(map(len, windows)) else None,
        "service": np.array([own.get("service", 0) for own in places]),
        "skills": {
            k: [str(int(skill)) for skill in own.get("skills", [])] for k, own in enumerate(places)
        },
        "details": described or None,
        "travel_time": DURATION,
        "time_unit": "seconds",
    }
