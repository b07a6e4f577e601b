"""A plan as linked lists, with a journal of the changes to them."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, subroutine
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import (
    MISSED,
    OVERLOAD,
    VEHICLES,
    longest,
    total,
)
from pymoo_medad.problems.routing.walking import load
from pymoo_medad.problems.routing.walking.walk import NODE
from pymoo_medad.search.routing.terrain import Terrain

ROUTE = np.dtype([("size", int), ("peak", float), ("is_touched", int), ("is_ruined", int)])
COUNTS = np.dtype([(name, int) for name in ("links", "touched", "routes", "waiting")])
_LINKS_PER_NODE = 12  # one step may remove, insert and remove again every stop


@by_reference
class Plan(NamedTuple):
    """One annealer's working memory."""

    nodes: np.ndarray
    routes: np.ndarray
    values: np.ndarray  # each measure of each route
    walked: np.ndarray  # each measure of the route that was walked last
    sums: np.ndarray  # of `values`, with the missed prizes; see `tally` for the worst route's
    accepted: np.ndarray  # the measures before the present step
    journal: np.ndarray  # each node whose `next` this step has changed, and what that was
    touched: np.ndarray  # the routes that this step has changed
    waiting: np.ndarray  # the stops to insert
    is_waiting: np.ndarray
    scratch: np.ndarray  # a number for each node
    counts: np.ndarray  # one record; the routes from `routes` on have never been used
    absences: np.ndarray  # of each place; see `absences.py`
    random: np.ndarray
    halt: np.ndarray  # once the time is up, a stop is tried only at the ends of the routes


def empty_plan(
    terrain: Terrain,
    stream: np.uint64,
    absences: np.ndarray | None = None,
    halt: np.ndarray | None = None,
) -> Plan:
    network = terrain.network
    n = network.encoding.n_places
    n_vehicles = network.encoding.n_vehicles
    nodes = np.zeros(n + 2 * n_vehicles, dtype=NODE)
    nodes["place"] = np.r_[np.arange(n), [network.encoding.depot, network.end] * n_vehicles]
    nodes["route"] = NONE
    n_measures = len(network.units)
    return Plan(
        nodes=nodes,
        routes=np.zeros(n_vehicles, dtype=ROUTE),
        values=np.zeros((n_vehicles, n_measures)),
        walked=np.zeros(n_measures),
        sums=np.zeros(n_measures),
        accepted=np.zeros(n_measures),
        journal=np.empty((_LINKS_PER_NODE * len(nodes), 2), dtype=int),
        touched=np.empty(n_vehicles, dtype=int),
        waiting=np.empty(n, dtype=int),
        is_waiting=np.zeros(n, dtype=bool),
        scratch=np.empty(len(nodes)),
        counts=np.zeros(1, dtype=COUNTS),
        absences=np.ones(n) if absences is None else absences,
        random=np.array([stream], dtype=np.uint64),
        halt=np.zeros(1, dtype=np.bool_) if halt is None else halt,
    )


@inlined
def start_of(terrain: Terrain, route: int) -> int:
    return terrain.network.encoding.n_places + 2 * route


@inlined
def end_of(terrain: Terrain, route: int) -> int:
    return start_of(terrain, route) + 1


@inlined
def is_stop(terrain: Terrain, node: int) -> bool:
    return node < terrain.network.encoding.n_places


@inlined
def n_open_routes(plan: Plan) -> int:
    """All that have been used, and one more."""
    return min(plan.counts[0].routes + 1, len(plan.routes))


# Changes


@inlined
def touch(plan: Plan, route: int) -> None:
    counts = plan.counts[0]
    if not plan.routes[route].is_touched:
        plan.routes[route].is_touched = 1
        plan.touched[counts.touched] = route
        counts.touched += 1
        counts.routes = max(counts.routes, route + 1)


@inlined
def link(plan: Plan, node: int, follower: int) -> None:
    counts = plan.counts[0]
    plan.journal[counts.links, 0] = node
    plan.journal[counts.links, 1] = plan.nodes[node].next
    counts.links += 1
    plan.nodes[node].next = follower
    plan.nodes[follower].previous = node


@inlined
def detour(terrain: Terrain, plan: Plan, table: int, stop: int, after: int) -> float:
    """What an unvisited stop would add to a table's total."""
    costs = terrain.network.tables[table]
    node = plan.nodes[after]
    following = plan.nodes[node.next].place
    extra = costs[node.place, stop] + costs[stop, following]
    if plan.routes[node.route].size > 0:  # an unused vehicle costs nothing
        extra -= costs[node.place, following]
    return extra


@inlined
def set_value(plan: Plan, route: int, measure: int, value: float) -> None:
    plan.sums[measure] += value - plan.values[route, measure]
    plan.values[route, measure] = value


@inlined
def _count_stop(terrain: Terrain, plan: Plan, stop: int, after: int, sign: int) -> None:
    """Add an unlinked stop to its route's lengths and load, or take it out of them."""
    network = terrain.network
    number = plan.nodes[after].route
    route = plan.routes[number]
    for table in range(len(network.tables)):
        length = plan.values[number, total(table)] + sign * detour(
            terrain, plan, table, stop, after
        )
        set_value(plan, number, total(table), length)
        set_value(plan, number, longest(table), length)
    route.peak += sign * network.places[stop].demand
    set_value(plan, number, OVERLOAD, load.overload(network, route.peak))
    set_value(plan, number, VEHICLES, 1.0 if sign > 0 or route.size > 0 else 0.0)
    plan.sums[MISSED] -= sign * network.places[stop].prize


@subroutine
def insert(terrain: Terrain, plan: Plan, stop: int, after: int) -> None:
    """Times, ranks and the loads of shipments are stale until `refresh`."""
    before = plan.nodes[after]
    node = plan.nodes[stop]
    touch(plan, before.route)
    _count_stop(terrain, plan, stop, after, 1)
    plan.routes[before.route].size += 1
    node.route = before.route
    node.leg = terrain.costs_from[stop, plan.nodes[before.next].place]
    before.leg = terrain.costs_to[stop, before.place]
    link(plan, stop, before.next)
    link(plan, after, stop)


@subroutine
def remove(terrain: Terrain, plan: Plan, stop: int) -> None:
    """The opposite of `insert`. The stop keeps its links, so a walk can go on from it."""
    node = plan.nodes[stop]
    before = plan.nodes[node.previous]
    route = plan.routes[node.route]
    touch(plan, node.route)
    link(plan, node.previous, node.next)
    route.size -= 1
    _count_stop(terrain, plan, stop, node.previous, -1)
    before.leg = terrain.costs_from[before.place, plan.nodes[node.next].place] * (route.size > 0)
    node.route = NONE
