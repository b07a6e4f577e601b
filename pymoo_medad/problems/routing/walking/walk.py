"""The one walk along a route, for evaluation, timetables and the search.

A route is a linked list. Node p is the stop at place p, and later nodes are starts and ends. Every
node sums up its route before and after it, so that an insertion is priced without another walk
(Vidal, Crainic, Gendreau and Prins).
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined
from pymoo_medad.problems.routing.measures import OVERLOAD, VEHICLES
from pymoo_medad.problems.routing.network import Network
from pymoo_medad.problems.routing.walking import clock, lengths, load

NODE = np.dtype(
    [
        ("next", int),
        ("place", int),
        ("leg", float),  # the guiding cost to the next node
        ("previous", int),
        ("route", int),  # NONE if the stop is not visited
        ("rank", int),
        *clock.FIELDS,
        *load.FIELDS,
    ]
)


class Scope(NamedTuple):
    """What a walk notes in the nodes. Without times it does not measure them either."""

    guide: int  # the table of `leg`
    has_times: bool
    has_loads: bool


@inlined
def walk(
    network: Network, scope: Scope, nodes: np.ndarray, first: int, last: int, totals: np.ndarray
) -> float:
    """Follow the `next` links, and write the route's measures but its disorder.

    The route has the number of its first node. An unused vehicle costs nothing. Returns the peak of
    the load.
    """
    costs = network.tables[scope.guide]
    route = nodes[first].route
    is_used = nodes[first].next != last
    length = 0.0
    rank = 0
    nodes[first].rank = rank
    service = clock.departure(network, nodes[first].place)
    cargo = load.departure()
    at = first
    while at != last:
        node = nodes[at]
        follower = nodes[node.next]
        rank += 1
        follower.previous = at
        follower.route = route
        follower.rank = rank
        node.leg = costs[node.place, follower.place] * is_used
        length += node.leg
        if scope.has_times:
            clock.note(network, node, service, follower.place)
            service = clock.step(network, service, follower.place)
        if scope.has_loads:
            load.note(node, cargo)
        cargo = load.step(network, cargo, follower.place)
        at = node.next

    if scope.has_times:
        clock.finish(network, nodes, first, last, service, totals)
    if scope.has_loads:
        load.finish(nodes, first, last, cargo)
    for table in range(len(network.tables)):
        own = length if table == scope.guide else lengths.along(network, table, nodes, first, last)
        lengths.record(totals, table, own * is_used)
    totals[VEHICLES] = 1.0 if is_used else 0.0
    peak = load.peak_of(cargo)
    totals[OVERLOAD] = load.overload(network, peak)
    return peak
