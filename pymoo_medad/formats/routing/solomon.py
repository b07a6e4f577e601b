"""Solomon's instances with time windows, and Li and Lim's with shipments.

The `vrplib` package reads only whole numbers of the former, and none of the latter.
"""

import re

import numpy as np

from pymoo_medad.formats.cost_data import MAX_COORDINATE, Places, straight_lines
from pymoo_medad.formats.routing.plan_data import DISTANCE, PlanData
from pymoo_medad.formats.source import Source

SNIFFED_CHARACTERS = 2000
NUMBER = r"[-+]?[0-9]+(?:\.[0-9]*)?"
_SOLOMON = re.compile(r"(?im)^[ \t]*VEHICLE\s+NUMBER[ \t]+CAPACITY[ \t]*$")
_SOLOMON_WORDS = re.compile(r"(?i)VEHICLE|NUMBER\s+CAPACITY|CUSTOMER|CUST\s+NO\..*")
# The fleet in three numbers, and the depot in nine
_LI_LIM = re.compile(
    rf"\s*(?:{NUMBER}[ \t]+){{2}}{NUMBER}[ \t]*\n\s*0(?:[ \t]+{NUMBER}){{8}}[ \t]*\n"
)
_SOLOMON_COLUMNS = "number, x, y, demand, ready time, due date, service time"
_LI_LIM_COLUMNS = f"{_SOLOMON_COLUMNS}, pickup, delivery"

Lines = list[tuple[int, str]]


def read_instance(source: Source) -> PlanData | None:
    """None, for a file of neither kind."""
    start = source.text[:SNIFFED_CHARACTERS]
    if _SOLOMON.search(start):
        return _read_solomon(source, source.text)
    return _read_li_lim(source, source.text) if _LI_LIM.match(start) else None


def lines_of(text: str) -> Lines:
    numbered = enumerate(map(str.strip, text.split("\n")), start=1)
    return [(number, line) for number, line in numbered if line]


def numbers_in(source: Source, lines: Lines, columns: str) -> np.ndarray:
    width = len(columns.split(", "))
    for number, line in lines:
        words = line.split()
        if len(words) != width or not all(re.fullmatch(NUMBER, word) for word in words):
            raise source.error(f"expected {width} numbers: {columns}", number)
    numbers = np.array([line.split() for _, line in lines], dtype=float).reshape(-1, width)
    if (np.abs(numbers) > MAX_COORDINATE).any():
        raise source.error("a number is out of range")
    return numbers


def _plan_data(source: Source, fleet: np.ndarray, nodes: np.ndarray, lines: Lines) -> PlanData:
    """`lines` are those of the fleet and the nodes."""
    vehicles, capacity = fleet[:2]
    if not (vehicles >= 1 and float(vehicles).is_integer()):
        raise source.error("the number of vehicles must be a whole number from 1", lines[0][0])
    for row in np.flatnonzero(nodes[:, 0] != np.arange(len(nodes))):
        raise source.error(f"expected node {row}, not {nodes[row, 0]:g}", lines[1 + row][0])
    names = [str(node) for node in range(len(nodes))]
    places = Places(source.origin, len(nodes), names, maps=[nodes[:, 1:3]])
    costs = straight_lines(source, places, DISTANCE)
    rules = {"vehicles": int(vehicles), "capacity": float(capacity), "demands": nodes[:, 3]}
    return PlanData(costs, {**rules, "windows": nodes[:, 4:6], "service": nodes[:, 6]})


def _read_solomon(source: Source, text: str) -> PlanData:
    lines = lines_of(text)
    start = next(k for k, (_, line) in enumerate(lines) if line.upper().startswith("VEHICLE"))
    source.ignore("titles", [line for _, line in lines[:start]])
    lines = [(k, line) for k, line in lines[start:] if not _SOLOMON_WORDS.fullmatch(line)]
    lines = [(k, line) for k, line in lines if not re.fullmatch(r"(?i)VEHICLE\s+NUMBER.*", line)]
    if not lines:
        raise source.error("the vehicles and customers are missing")
    [fleet] = numbers_in(source, lines[:1], "vehicles, capacity")
    return _plan_data(source, fleet, numbers_in(source, lines[1:], _SOLOMON_COLUMNS), lines)


def _read_li_lim(source: Source, text: str) -> PlanData:
    lines = lines_of(text)
    [fleet] = numbers_in(source, lines[:1], "vehicles, capacity, speed")
    if fleet[2] not in (0, 1):  # the published files have either, and mean 1
        raise source.error(f"a speed of {fleet[2]:g} is not supported, only 1", lines[0][0])
    nodes = numbers_in(source, lines[1:], _LI_LIM_COLUMNS)
    data = _plan_data(source, fleet, nodes, lines)
    amounts = data.rules.pop("demands")
    pickups, deliveries = nodes[:, 7:].T
    data.rules["shipments"] = []
    for node in range(1, len(nodes)):
        partner = pickups[node] or deliveries[node]
        theirs = deliveries if pickups[node] else pickups
        is_paired = partner in range(1, len(nodes)) and theirs[int(partner)] == node
        if not is_paired or amounts[int(partner)] != -amounts[node]:
            cause = f"node {node} and its partner do not name each other, with opposite demands"
            raise source.error(cause, lines[1 + node][0])
        if not pickups[node]:
            data.rules["shipments"].append((node, int(partner), float(amounts[node])))
    return data
