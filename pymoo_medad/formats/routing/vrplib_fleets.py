"""The vehicles of PyVRP's dialect of VRPLIB, which has a line for each in each section."""

import itertools
from typing import Any

import numpy as np

from pymoo_medad.formats.routing.plan_data import COST, DISTANCE
from pymoo_medad.formats.tsplib.document import Document

_NUMBERS = "CAPACITY VEHICLES_FIXED_COST VEHICLES_UNIT_DISTANCE_COST VEHICLES_DEPOT".split()
_LIMITS = {"VEHICLES_MAX_DURATION": "work", "VEHICLES_MAX_DISTANCE": DISTANCE}
_RELOADS = "VEHICLES_RELOAD_DEPOT_SECTION"
_ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
KEYWORDS = {
    *(key + ending for key in (*_NUMBERS, *_LIMITS) for ending in ("", "_SECTION")),
    _RELOADS,
    _ALLOWED,
} - {"CAPACITY"}
_MOST_VEHICLES = 100_000


def has_fleet(document: Document) -> bool:
    return not KEYWORDS.isdisjoint(document.values)


def _by_vehicle(document: Document, section: str, count: int) -> list[list[float]]:
    """A vehicle may have several lines, or none."""
    rows: list[list[float]] = [[] for _ in range(count)]
    if section in document.sections:
        for (line, _), row in zip(document.sections[section], document.numbers(section)):
            if row[0] not in range(1, count + 1):
                raise document.source.error(f"vehicle {row[0]:g} is not in 1 to {count}", line)
            rows[int(row[0]) - 1] += row[1:].tolist()
    return rows


def _numbers(document: Document, key: str, count: int) -> list[Any]:
    section = f"{key}_SECTION"
    if section not in document.sections:
        return [document.number(key) if key in document.values else None] * count
    rows = _by_vehicle(document, section, count)
    if key in document.values or any(len(row) != 1 for row in rows):
        raise document.error(section, f"{key} needs one number for each of {count} vehicles")
    return [row[0] for row in rows]


def _places(document: Document, section: str, nodes: list[float], among: Any) -> list[int]:
    for node in (node for node in nodes if node - 1 not in among):
        raise document.error(section, f"{section} cannot have the node {node:g}")
    return sorted({int(node) - 1 for node in nodes})


def _costs_per_one(document: Document) -> int:
    """Pessoa, Sadykov and Uchoa's costs have two decimals, which that dialect leaves out."""
    comment = document.source.text.split("\n")[document.lines.get("COMMENT", 1) - 1]
    if "Sadykov" not in comment or "PyVRP" not in comment:
        return 1
    document.source.remark("this library writes its costs in hundredths")
    return 100


def read_fleet(document: Document, n: int, count: int, depots: list[int]) -> dict[str, Any]:
    """`vehicles`, in which like neighbours are one kind, and `skills`."""
    if count > _MOST_VEHICLES:
        raise document.error("VEHICLES", f"there may be up to {_MOST_VEHICLES:,} vehicles")
    columns = [_numbers(document, key, count) for key in (*_NUMBERS, *_LIMITS)]
    columns += [_by_vehicle(document, section, count) for section in (_RELOADS, _ALLOWED)]
    per_one = _costs_per_one(document)
    vehicles = []
    barred = []
    for row, alike in itertools.groupby(zip(*columns)):
        capacity, fixed, per_unit, depot, *limits, reloads, allowed = row
        [start] = _places(document, "VEHICLES_DEPOT_SECTION", [depot or depots[0] + 1], depots)
        own = {"count": len(list(alike)), "capacity": capacity, "start": start}
        own["reloads"] = _places(document, _RELOADS, reloads, depots)
        own["limits"] = {m: most for m, most in zip(_LIMITS.values(), limits) if most is not None}
        if fixed is not None or per_unit is not None:
            per_unit = per_one if per_unit is None else per_unit
            own["rates"] = {
                COST: {"vehicles": (fixed or 0) / per_one, DISTANCE: per_unit / per_one}
            }
        vehicles.append(own)
        served = _places(document, _ALLOWED, allowed, range(n))
        barred.append(
            np.setdiff1d(range(n), served).tolist() if _ALLOWED in document.sections else []
        )

    # A stop needs one skill for each kind that may not serve it, which all the others have.
    lacks = {kind: f"not kind {kind + 1}" for kind, stops in enumerate(barred) if stops}
    skills: dict[int, list[str]] = {}
    for kind, own in enumerate(vehicles):
        own["skills"] = [skill for other, skill in lacks.items() if other != kind]
        for stop in barred[kind]:
            skills.setdefault(stop, []).append(lacks[kind])
    used = {place for own in vehicles for place in (own["start"], *own["reloads"])}
    for depot in set(depots) - used:
        raise document.error("DEPOT_SECTION", f"no vehicle uses the depot {depot + 1}")
    return {"vehicles": vehicles, "skills": skills or None}
