"""Routing problems in TSPLIB's syntax: VRPLIB's, OPLib's OP, and SOP.

The `vrplib` package passes over what it does not know and checks no node numbers, so these go
through our own reader of that syntax.
"""

import re
from typing import Any

import numpy as np

from pymoo_medad.formats.options import option
from pymoo_medad.formats.routing import vrplib_fleets
from pymoo_medad.formats.routing.plan_data import DISTANCE, PlanData
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tsplib.document import Document
from pymoo_medad.formats.tsplib.instances import costs_in

_TYPES = ("CVRP", "DCVRP", "VRP", "ACVRP", "VRPTW", "CVRPTW", "OP", "SOP", "TSP", "ATSP")
_OF_FLEETS = (
    "HFVRP",
    "HVRP",
    "MDVRP",
    "MDVRPTW",
    "SDVRP",
    "SDVRPTW",
    "MTVRP",
    "MTVRPTW",
    "MTVRPTWR",
)
_KEYWORDS = {
    *("VEHICLES", "CAPACITY", "SERVICE_TIME", "DISTANCE", "COST_LIMIT", "TSPSOL"),
    *("DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION", "DEPOT_SECTION"),
    *("NODE_SCORE_SECTION", "RELEASE_TIME_SECTION"),
    *vrplib_fleets.KEYWORDS,
}
_ONE_VEHICLE = ("OP", "SOP", "TSP", "ATSP")
_DECIMAL = re.compile(r"[0-9]+\.[0-9]*[1-9][0-9]*")
_MUST_FOLLOW = -1  # in row i and column j of an SOP's matrix: j comes before i


def read_vrplib(source: Source) -> PlanData:
    document = Document(source, _TYPES + _OF_FLEETS, _KEYWORDS)
    kind = document.values.get("TYPE", "CVRP")
    n = int(document.require("DIMENSION"))
    for section in ("FIXED_EDGES_SECTION", "TOUR_SECTION"):
        if section in document.sections:
            raise document.error(section, f"{section} is not supported in a plan")
    if kind == "SOP":
        _drop_size_of_matrix(document, n)
    costs = costs_in(document, _rounding(document), DISTANCE)

    rules = _columns(document, n) | _limits(document)
    depots = _depots(document, n)
    rules["depot"] = depots[0]
    rules["vehicles"] = 1 if kind in _ONE_VEHICLE else n - 1
    if "VEHICLES" in document.values:
        rules["vehicles"] = _whole_number(document, "VEHICLES")
    if vrplib_fleets.has_fleet(document) or len(depots) > 1:
        rules |= vrplib_fleets.read_fleet(document, n, rules["vehicles"], depots)
    elif "CAPACITY" in document.values:
        rules["capacity"] = document.number("CAPACITY")
    if kind == "SOP":
        rules |= _order(costs.tables[0].matrix)
    source.ignore("fields", sorted(document.values.keys() & {"TSPSOL"}))
    return PlanData(costs, rules)


def _rounding(document: Document) -> bool | str:
    """As each library's best known values count, whatever its files say."""
    source = document.source
    if source.options.rounding is not True or document.values.get("EDGE_WEIGHT_TYPE") != "EUC_2D":
        return source.options.rounding
    if "RELEASE_TIME_SECTION" in document.sections:
        source.remark(f"its distances are cut to one decimal; or pass {option('rounding', False)}")
        return "dimacs"
    is_exact = _DECIMAL.fullmatch(document.values.get("COMMENT", "")) is not None
    is_exact |= "TIME_WINDOW_SECTION" in document.sections or vrplib_fleets.has_fleet(document)
    if is_exact:
        source.remark(f"its distances are exact; to round, pass {option('rounding', 'nearest')}")
    return not is_exact


def _whole_number(document: Document, key: str) -> int:
    value = document.number(key)
    if value % 1 or value < 1:
        raise document.error(key, f"{key} must be a whole number from 1")
    return int(value)


def _columns(document: Document, n: int) -> dict[str, Any]:
    """What the sections say of each node."""
    rules: dict[str, Any] = {}
    if "SERVICE_TIME" in document.values:
        if "SERVICE_TIME_SECTION" in document.sections:
            raise document.error("SERVICE_TIME", "SERVICE_TIME contradicts SERVICE_TIME_SECTION")
        rules["service"] = document.number("SERVICE_TIME")
    single = {
        "DEMAND": "demands",
        "SERVICE_TIME": "service",
        "NODE_SCORE": "prizes",
        "RELEASE_TIME": "releases",
    }
    for name, keyword in single.items():
        if f"{name}_SECTION" in document.sections:
            rules[keyword] = document.points(f"{name}_SECTION", n, 1, "number")[:, 0]
    if "TIME_WINDOW_SECTION" in document.sections:
        rules["windows"] = document.points("TIME_WINDOW_SECTION", n, 2, "times")
    needed = {"CVRP": "DEMAND", "VRPTW": "TIME_WINDOW", "OP": "NODE_SCORE"}
    if section := needed.get(document.values.get("TYPE", "")):
        document.require(f"{section}_SECTION")
    return rules


def _limits(document: Document) -> dict[str, Any]:
    limits = {}
    if "COST_LIMIT" in document.values:
        limits[DISTANCE] = document.number("COST_LIMIT")
    if "DISTANCE" in document.values:
        if "TIME_WINDOW_SECTION" in document.sections:
            raise document.error("DISTANCE", "DISTANCE is not supported beside time windows")
        # A route's length includes its service times, as the makespan does.
        limits["makespan"] = document.number("DISTANCE")
    return {"limits": limits}


def _depots(document: Document, n: int) -> list[int]:
    section = "DEPOT_SECTION"
    nodes = document.listed(section).tolist() if section in document.sections else [1]
    if not nodes or any(node not in range(1, n + 1) for node in nodes):
        raise document.error(section, f"{section} must hold some of the nodes 1 to {n}")
    return [int(node) - 1 for node in nodes]


def _drop_size_of_matrix(document: Document, n: int) -> None:
    section = "EDGE_WEIGHT_SECTION"
    rows = document.numbers(section)
    if sum(map(len, rows)) == n * n + 1 and rows[0][0] == n:
        line, text = document.sections[section][0]
        document.sections[section][0] = line, " ".join(text.split()[1:])


def _order(matrix: np.ndarray) -> dict[str, Any]:
    """A path from the first node to the last. Legs against a precedence become forbidden."""
    np.fill_diagonal(matrix, 0.0)
    later, earlier = np.nonzero(matrix == _MUST_FOLLOW)
    matrix[later, earlier] = np.inf
    return {"last": len(matrix) - 1, "precedences": list(zip(earlier.tolist(), later.tolist()))}
