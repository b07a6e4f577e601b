"""A plan as linked lists, which can be changed and changed back.

Node p is the stop at place p. Each route also has a node for its start and one for its end. Every
node sums up its route before and after it, so that an insertion is priced without walking the route
(Vidal, Crainic, Gendreau and Prins).
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import Index, by_reference, inlined, subroutine
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import (
    DISORDER,
    LATENESS,
    MAKESPAN,
    MISSED,
    OVERLOAD,
    VEHICLES,
    longest,
    total,
)
from pymoo_medad.search.routing.terrain import Terrain

NODE = np.dtype(
    [
        ("next", int),
        ("place", int),
        ("leg", float),  # the guiding cost to the next node
        ("previous", int),
        ("route", int),  # NONE if the stop is not visited
        ("rank", int),
        ("start", float),  # of the service
        ("leaves", float),
        ("drive", float),  # the time to the next node
        ("latest", float),  # the last arrival that makes nothing later than it is
        ("time_to_end", float),  # from the arrival, if there were no waiting
        ("earliest_end", float),  # that the openings from here on allow
        ("load", float),  # on leaving
        ("peak_before", float),  # of the load, on the legs up to the next node
        ("peak_after", float),  # and on the legs from here on
    ]
)
ROUTE = np.dtype([("size", int), ("peak", float), ("is_touched", int), ("is_ruined", int)])
COUNTS = np.dtype([(name, int) for name in ("links", "touched", "routes", "waiting")])
_LINKS_PER_NODE = 12  # one step may remove, insert and remove again every stop


@by_reference
class Plan(NamedTuple):
    """One annealer's working memory."""

    nodes: np.ndarray
    routes: np.ndarray
    values: np.ndarray  # each measure of each route
    sums: np.ndarray  # of `values`, with the missed prizes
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
def _set(plan: Plan, route: int, measure: int, value: float) -> None:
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
        _set(plan, number, total(table), length)
        plan.values[number, longest(table)] = length
    route.peak += sign * network.places[stop].demand
    _set(plan, number, OVERLOAD, max(route.peak - network.capacity, 0.0))
    _set(plan, number, VEHICLES, 1.0 if sign > 0 or route.size > 0 else 0.0)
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


# Summing up a route


@inlined
def _refresh_lengths(terrain: Terrain, plan: Plan, number: int) -> None:
    """This also sets all that follows from the `next` links alone."""
    network = terrain.network
    nodes = plan.nodes
    at = start_of(terrain, number)
    end = end_of(terrain, number)
    is_used = nodes[at].next != end
    rank = 0
    demand = 0.0
    length = 0.0
    while at != end:
        node = nodes[at]
        follower = nodes[node.next]
        node.route = number
        node.rank = rank
        node.leg = terrain.costs_from[node.place, follower.place] * is_used
        follower.previous = at
        length += node.leg
        demand += network.places[node.place].demand
        rank += 1
        at = node.next
    nodes[end].route = number
    nodes[end].rank = rank
    plan.routes[number].size = rank - 1
    plan.routes[number].peak = demand
    _set(plan, number, VEHICLES, 1.0 if is_used else 0.0)
    for table in range(len(network.tables)):
        own = length if table == terrain.guide else _length(terrain, plan, number, table) * is_used
        _set(plan, number, total(table), own)
        plan.values[number, longest(table)] = own


@inlined
def _length(terrain: Terrain, plan: Plan, number: int, table: int) -> float:
    length = 0.0
    at = start_of(terrain, number)
    while at != end_of(terrain, number):
        node = plan.nodes[at]
        length += terrain.network.tables[table, node.place, plan.nodes[node.next].place]
        at = node.next
    return length


@inlined
def _refresh_times(terrain: Terrain, plan: Plan, number: int) -> None:
    places = terrain.network.places
    times = terrain.network.tables[terrain.network.clock]
    nodes = plan.nodes
    start = start_of(terrain, number)
    end = end_of(terrain, number)
    is_used = plan.routes[number].size > 0
    departure = places[nodes[start].place].opens
    now = departure
    lateness = 0.0
    at = start
    while at != end:
        node = nodes[at]
        place = places[node.place]
        node.start = max(now, place.opens)
        node.leaves = node.start + place.service
        node.drive = times[node.place, nodes[node.next].place] * is_used
        lateness += max(node.start - place.closes, 0.0)
        now = node.leaves + node.drive
        at = node.next

    last = nodes[end]
    closes = places[last.place].closes
    now = max(now, places[last.place].opens) if is_used else now
    last.start = now if is_used else -np.inf
    last.latest = max(closes, last.start)
    last.time_to_end = 0.0
    last.earliest_end = places[last.place].opens
    _set(plan, number, LATENESS, lateness + max(last.start - closes, 0.0))
    plan.values[number, MAKESPAN] = now - departure
    at = last.previous
    while at != start:
        node = nodes[at]
        follower = nodes[node.next]
        place = places[node.place]
        busy = place.service + node.drive
        node.latest = min(max(place.closes, node.start), follower.latest - busy)
        node.time_to_end = busy + follower.time_to_end
        node.earliest_end = max(place.opens + node.time_to_end, follower.earliest_end)
        at = node.previous


@inlined
def _refresh_loads(terrain: Terrain, plan: Plan, number: int) -> None:
    places = terrain.network.places
    start = start_of(terrain, number)
    load = plan.routes[number].peak  # so far: what is loaded at the depot
    peak = load
    at = start
    while at != end_of(terrain, number):
        node = plan.nodes[at]
        load += places[node.place].shipped - places[node.place].demand
        peak = max(peak, load)
        node.load = load
        node.peak_before = peak
        at = node.next
    plan.routes[number].peak = peak
    peak = -np.inf
    while at != start:
        at = plan.nodes[at].previous
        peak = max(peak, plan.nodes[at].load)
        plan.nodes[at].peak_after = peak


@subroutine
def refresh(terrain: Terrain, plan: Plan, number: int) -> None:
    """Work all but the disorder out anew, from the route's `next` links."""
    _refresh_lengths(terrain, plan, number)
    if terrain.is_timed:
        _refresh_times(terrain, plan, number)
    if terrain.has_ties:
        _refresh_loads(terrain, plan, number)
    _set(plan, number, OVERLOAD, max(plan.routes[number].peak - terrain.network.capacity, 0.0))


@inlined
def depends_on_order(terrain: Terrain) -> bool:
    """Whether `insert` and `remove` need a `refresh` after them."""
    return terrain.is_timed or terrain.has_ties


@subroutine
def refresh_touched(terrain: Terrain, plan: Plan) -> None:
    for k in range(plan.counts[0].touched):
        refresh(terrain, plan, plan.touched[k])


@subroutine
def count_disorder(terrain: Terrain, plan: Plan) -> None:
    """Of the touched routes, once all of them are fresh."""
    earlier = terrain.network.earlier
    deliveries = terrain.network.deliveries
    nodes = plan.nodes
    for k in range(plan.counts[0].touched):
        number = plan.touched[k]
        n_broken = 0.0
        stop = nodes[start_of(terrain, number)].next
        while is_stop(terrain, stop):
            for entry in range(earlier.first[stop], earlier.first[stop + 1]):
                other = nodes[earlier.items[entry]]
                n_broken += other.route != number or other.rank > nodes[stop].rank
            for entry in range(deliveries.first[stop], deliveries.first[stop + 1]):
                n_broken += nodes[deliveries.items[entry]].route != number
            stop = nodes[stop].next
        _set(plan, number, DISORDER, n_broken)


# Ending a step


@inlined
def _forget_step(plan: Plan) -> None:
    counts = plan.counts[0]
    for k in range(counts.touched):
        plan.routes[plan.touched[k]].is_touched = 0
        plan.routes[plan.touched[k]].is_ruined = 0
    counts.touched = 0
    counts.links = 0


@subroutine
def keep(terrain: Terrain, plan: Plan, measures: np.ndarray) -> None:
    if not depends_on_order(terrain):
        refresh_touched(terrain, plan)  # for the ranks
    for measure in range(len(measures)):
        plan.accepted[measure] = measures[measure]
    _forget_step(plan)


@subroutine
def undo(terrain: Terrain, plan: Plan) -> None:
    for k in range(plan.counts[0].links - 1, -1, -1):
        node = plan.nodes[plan.journal[k, 0]]
        node.next = plan.journal[k, 1]
        node.route = NONE  # `refresh` marks those that are visited
    refresh_touched(terrain, plan)
    if terrain.has_ties:
        count_disorder(terrain, plan)
    plan.sums[MISSED] = plan.accepted[MISSED]
    _forget_step(plan)


# Permutations


@subroutine
def read_permutation(terrain: Terrain, plan: Plan, permutation: np.ndarray) -> None:
    """Fill an empty plan from a permutation that starts at the depot."""
    encoding = terrain.network.encoding
    for number in range(len(plan.routes)):
        plan.nodes[start_of(terrain, number)].next = end_of(terrain, number)
        refresh(terrain, plan, number)
    for stop in terrain.stops:
        plan.sums[MISSED] += terrain.network.places[stop].prize
    at = NONE
    for element in permutation:
        if element == encoding.skip_mark:
            at = NONE
        elif element == encoding.depot or element >= encoding.n_places:
            at = start_of(terrain, plan.counts[0].routes)
        elif at != NONE and element != encoding.last:
            node: Index = np.int64(element)
            insert(terrain, plan, node, at)
            at = node
    refresh_touched(terrain, plan)


@subroutine
def write_permutation(terrain: Terrain, plan: Plan, permutation: np.ndarray) -> None:
    """As `encode` would, with the unused vehicles last."""
    encoding = terrain.network.encoding
    permutation[0] = encoding.depot
    size = 1
    mark = encoding.n_places
    for number in range(len(plan.routes)):
        stop = plan.nodes[start_of(terrain, number)].next
        if size > 1 and is_stop(terrain, stop):
            permutation[size] = mark
            size += 1
            mark += 1
        while is_stop(terrain, stop):
            permutation[size] = stop
            size += 1
            stop = plan.nodes[stop].next
    for unused in range(mark, encoding.n_places + encoding.n_vehicles - 1):
        permutation[size] = unused
        size += 1
    if encoding.skip_mark != NONE:
        permutation[size] = encoding.skip_mark
        for stop in terrain.stops:
            if plan.nodes[stop].route == NONE:
                size += 1
                permutation[size] = stop
    if encoding.last != NONE:
        permutation[len(permutation) - 1] = encoding.last
