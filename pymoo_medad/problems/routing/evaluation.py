"""Measuring plans, and the timetable of one."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import Index, kernel, subroutine
from pymoo_medad.problems.routing.encoding import NONE, decode
from pymoo_medad.problems.routing.measures import (
    DISORDER,
    FORBIDDEN,
    LATENESS,
    MISSED,
    N_FIXED,
    OVERLOAD,
    UNSERVED,
    VEHICLES,
    is_of_worst_route,
)
from pymoo_medad.problems.routing.network import Network
from pymoo_medad.problems.routing.walking import lengths, order
from pymoo_medad.problems.routing.walking.walk import NODE, Scope, walk


class Visit(NamedTuple):
    """A vehicle at a place. `start` is that of the service, and `load` what it leaves with."""

    stop: int
    arrival: float
    wait: float
    start: float
    lateness: float
    load: float


VISIT = np.dtype([("vehicle", int), *Visit.__annotations__.items()])


@subroutine
def _add_route(
    network: Network, scope: Scope, nodes: np.ndarray, totals: np.ndarray, row: np.ndarray
) -> None:
    first = network.encoding.n_places
    walk(network, scope, nodes, first, first + 1, totals)
    totals[DISORDER] = order.disorder(network, nodes, first, first + 1)
    totals[FORBIDDEN] = lengths.n_forbidden(network, totals)
    has_routes = row[VEHICLES] > 0
    for measure in range(len(row)):
        if has_routes and is_of_worst_route(measure):
            row[measure] = max(row[measure], totals[measure])
        else:
            row[measure] += totals[measure]


@kernel
def _measure(
    network: Network,
    scope: Scope,
    plans: np.ndarray,
    nodes: np.ndarray,
    totals: np.ndarray,
    rows: np.ndarray,
) -> None:
    encoding = network.encoding
    first = encoding.n_places  # all routes share one start and one end
    nodes[first].place = encoding.depot
    nodes[first + 1].place = network.end
    for number, plan in enumerate(plans):
        row = rows[number]
        start = 0
        while plan[start] != encoding.depot:
            start += 1
        at = first
        is_skipping = False
        for step in range(1, len(plan) + 1):  # round to the depot again, which ends a route
            element: Index = np.int64(plan[(start + step) % len(plan)])
            if element == encoding.depot or element >= encoding.n_places:
                if at != first:
                    nodes[at].next = first + 1
                    nodes[first].route += 1  # no number is used twice, even in another plan
                    _add_route(network, scope, nodes, totals, row)
                at = first
                is_skipping = element == encoding.skip_mark
            elif element == encoding.last:
                continue
            elif is_skipping:
                row[MISSED] += network.places[element].prize
                row[UNSERVED] += network.places[element].is_required
            else:
                nodes[element].place = element
                nodes[at].next = element
                at = element


def _walked(network: Network, plans: np.ndarray, has_loads: bool) -> tuple[np.ndarray, np.ndarray]:
    """The measures of each plan, and the nodes as the last route has left them."""
    rows = np.zeros((len(plans), len(network.units)))
    nodes = np.zeros(network.encoding.n_places + 2, dtype=NODE)
    scope = Scope(guide=0, has_times=network.clock != NONE, has_loads=has_loads)
    plans = np.ascontiguousarray(plans, dtype=np.uint16)  # another type would be compiled anew
    _measure(network, scope, plans, nodes, np.zeros(len(network.units)), rows)
    return rows, nodes


def measure(network: Network, plans: np.ndarray) -> np.ndarray:
    """A row of all measures, in the user's units, for each of some checked permutations."""
    rows, _ = _walked(network, plans, has_loads=False)
    rows[rows[:, FORBIDDEN] > 0, N_FIXED:] = np.inf
    return rows / network.units


def timetable(network: Network, plan: np.ndarray) -> np.recarray:
    """A record for each visit. Its times are NaN if the problem has no clock."""
    visits = [
        (vehicle, *visit)
        for vehicle, route in enumerate(decode(network.encoding, plan))
        for visit in visits_along(network, [network.encoding.depot, *route])[1:]
    ]
    return np.array(visits, dtype=VISIT).view(np.recarray)


def visits_along(network: Network, path: list[int]) -> list[Visit]:
    """In the user's units. The path starts at the depot, and may include the route's end."""
    first = network.encoding.n_places
    stops = [place for place in path[1:] if place != network.end]
    _, nodes = _walked(network, np.array([[path[0], *stops]]), has_loads=True)
    walked = nodes[[first, *stops, first + 1][: len(path)]]

    start = walked["start"]
    arrival = np.append(start[0], (walked["leaves"] + walked["drive"])[:-1])
    wait = start - arrival
    is_cut_off = np.append(False, np.cumsum(walked["drive"][:-1] == network.forbidden_cost) > 0)
    arrival[is_cut_off] = start[is_cut_off] = np.inf
    wait[is_cut_off] = 0.0
    closes = network.places["closes"][path]
    lateness = np.subtract(start, closes, out=np.zeros(len(path)), where=start > closes)
    times = np.array([arrival, wait, start, lateness]) / network.units[LATENESS]
    if network.clock == NONE:
        times[:3] = np.nan
    loads = walked["load"] / network.units[OVERLOAD]
    return list(map(Visit, path, *times.tolist(), loads.tolist()))
