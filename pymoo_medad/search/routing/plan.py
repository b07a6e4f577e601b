"""A plan as linked lists, with a journal of the changes to them."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, subroutine
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import (
    MISSED,
    N_AGGREGATES,
    SERVICE,
    STOPS,
    VEHICLES,
    WORK,
    length,
    total,
)
from pymoo_medad.problems.routing.walking import load, visits
from pymoo_medad.problems.routing.walking.walk import derive, new_walker
from pymoo_medad.problems.routing.walking.walker import Walker
from pymoo_medad.search.routing.space import SearchSpace

NODE = np.dtype(
    [
        ("next", int),
        ("place", int),
        ("leg", float),  # the guiding cost to the next node
        ("next_place", int),
        ("previous", int),
        ("route", int),  # NONE if it is not visited
        ("rank", int),
        ("priced_in", int),  # the latest search for a position that has priced the leg from here
    ]
)
_OF_A_ROUTE = ("size", "vehicle", "profile", "is_open", "is_barred", "is_touched", "is_ruined")
ROUTE = np.dtype(
    [
        *((name, int) for name in _OF_A_ROUTE),
        ("length", float),
        ("floor", float),
        ("per_detour", float),
    ]
)
"""`floor` is the least that a stop adds to the cost there, besides its detour. The last routes of
each kind may be barred: their vehicles are other districts'."""
_OUTSIDE = np.dtype([(name, float) for name in ("sum", "top", "bottom")])
_LEAD = np.dtype([("after", int), ("least", float)])
_COUNTED = ("links", "touched", "open", "waiting", "shortlisted", "most_tried", "searches")
COUNTS = np.dtype([(name, int) for name in _COUNTED])
_LONGEST_SHORTLIST = 64
_LINKS_PER_NODE = 24  # one step may remove, insert and remove again every stop, and a reload each


class Insertion(NamedTuple):
    """A node after another. A second, unless it is NONE, goes after the same or a later node."""

    first: int
    after: int
    second: int
    second_after: int


_SHORTLISTED = np.dtype([("price", float), *((name, int) for name in Insertion._fields)])


@by_reference
class Routes(NamedTuple):
    """Those arrays of a `Plan` that say which routes it has."""

    nodes: np.ndarray
    routes: np.ndarray
    pinned: np.ndarray


@by_reference
class Plan(NamedTuple):
    """One annealer's working memory. It has a route for each vehicle, by kind."""

    nodes: np.ndarray
    routes: np.ndarray
    open_routes: np.ndarray  # all that have been used, and one more of each kind
    rooms: np.ndarray  # for each route, what more it can load at no penalty, at most
    pinned: np.ndarray  # for each route, the legs that are fixed for its breaks
    walker: Walker  # with the notes of all nodes
    trial: Walker  # for a route that might be

    terms: np.ndarray  # see `terms.py`
    tariffs: np.ndarray
    values: np.ndarray  # each measure of each route
    sums: np.ndarray  # of `values`, with the missed prizes
    is_inside: np.ndarray  # for each place, whether it is a stop of this plan's district
    whole: Routes  # of all districts, as they were at the start; it is only read
    outside: np.ndarray  # each measure over the other districts' routes
    accepted: np.ndarray  # the criteria before the present step
    expected: np.ndarray  # each measure of a route that might be
    leads: np.ndarray  # see `leads.py`
    near: np.ndarray
    shortlist: np.ndarray  # empty, unless a term depends on a user's function
    slopes: np.ndarray  # by how much each such function is guessed to grow with a detour
    added_overloads: np.ndarray  # by the insertion that is being priced
    peaks: np.ndarray  # of each kind of load, between the stops of a pair

    journal: np.ndarray  # each node whose `next` this step has changed, and what that was
    touched: np.ndarray  # the routes that this step has changed
    was_pinned: np.ndarray
    waiting: np.ndarray  # the stops to insert
    is_waiting: np.ndarray
    scratch: np.ndarray  # a number for each node
    counts: np.ndarray  # one record
    absences: np.ndarray  # of each place; see `absences.py`
    random: np.ndarray
    halt: np.ndarray  # once the time is up, a stop is tried only at the ends of the routes


def active_terms(terms: np.ndarray) -> np.ndarray:
    """By measure and aggregate."""
    return np.asarray((terms["weight"] > 0) | (terms["cap"] < np.inf)).reshape(-1, N_AGGREGATES)


def _priced_measures(space: SearchSpace, terms: np.ndarray) -> np.ndarray:
    """Without the user's functions that no term needs. A rate may need any of them."""
    if len(space.unforeseen) == 0:
        return space.measures
    written = space.network.written
    functions = written.first + np.arange(len(written.functions))
    is_active = active_terms(terms).sum(axis=1) > 0
    if is_active[np.setdiff1d(space.unforeseen, functions)].any():
        return space.measures
    return np.setdiff1d(space.measures, functions[~is_active[functions]])


def empty_plan(
    space: SearchSpace,
    terms: np.ndarray,
    tariffs: np.ndarray,
    stream: np.uint64,
    absences: np.ndarray | None = None,
    halt: np.ndarray | None = None,
    slopes: np.ndarray | None = None,
    n_usable: np.ndarray | None = None,
) -> Plan:
    """`n_usable` is the number of vehicles of each kind that are not barred; by default, all."""
    network = space.network
    n = space.n_places
    outlines = network.encoding.vehicles
    kinds = np.repeat(np.arange(len(outlines)), outlines["count"])
    nodes = np.zeros(space.first_start + 2 * len(kinds), dtype=NODE)
    reloads = np.repeat(np.arange(n), np.diff(space.first_reload, append=space.first_start))
    ends = np.column_stack([outlines["start"], outlines["end"]])[kinds]
    nodes["place"] = np.concatenate([np.arange(n), reloads, ends.ravel()])
    nodes["route"] = NONE

    routes = np.zeros(len(kinds), dtype=ROUTE)
    routes["vehicle"] = kinds
    routes["profile"] = network.roads.profiles[kinds]
    routes["per_detour"] = tariffs["per_detour"][kinds]
    n_usable = outlines["count"] if n_usable is None else n_usable
    routes["is_barred"] = np.arange(len(kinds)) >= (outlines["first"] + n_usable)[kinds]
    routes["is_open"] = routes["is_barred"]  # so that they are never opened
    routes["is_open"][outlines["first"]] = 1
    counts = np.zeros(1, dtype=COUNTS)
    counts["open"] = np.count_nonzero(n_usable)
    n_measures = len(network.units)
    capacities = network.loads.capacities
    n_loads = capacities.shape[1] if np.isfinite(capacities).any() else 0
    pinned = np.full((len(kinds), network.breaks.spans.shape[1]), NONE)
    calls_functions = active_terms(terms)[space.unforeseen].any()
    return Plan(
        nodes=nodes,
        routes=routes,
        open_routes=np.pad(outlines["first"][n_usable > 0], (0, len(kinds))),
        rooms=np.zeros((len(kinds), n_loads)),
        pinned=pinned,
        walker=new_walker(network, space.measures, len(nodes)),
        trial=new_walker(network, _priced_measures(space, terms)),
        terms=terms,
        tariffs=tariffs,
        values=np.zeros((len(kinds), n_measures)),
        sums=np.zeros(n_measures),
        whole=Routes(nodes, routes, pinned),
        outside=np.array([(0.0, -np.inf, np.inf)] * n_measures, dtype=_OUTSIDE),
        is_inside=np.bincount(space.stops, minlength=n) > 0,
        accepted=np.zeros(len(terms)),
        expected=np.zeros(n_measures),
        leads=np.zeros(2 * len(nodes), dtype=_LEAD),
        near=np.zeros(len(nodes), dtype=int),
        shortlist=np.zeros(_LONGEST_SHORTLIST * calls_functions, dtype=_SHORTLISTED),
        slopes=np.zeros(0) if slopes is None else slopes,
        added_overloads=np.zeros(n_loads),
        peaks=np.zeros(n_loads),
        journal=np.empty((_LINKS_PER_NODE * len(nodes), 2), dtype=int),
        touched=np.empty(len(kinds), dtype=int),
        was_pinned=pinned.copy(),
        waiting=np.empty(n, dtype=int),
        is_waiting=np.zeros(n, dtype=bool),
        scratch=np.empty(len(nodes)),
        counts=counts,
        absences=np.ones(n) if absences is None else absences,
        random=np.array([stream], dtype=np.uint64),
        halt=np.zeros(1, dtype=np.bool_) if halt is None else halt,
    )


@inlined
def start_of(space: SearchSpace, route: int) -> int:
    return space.first_start + 2 * route


@inlined
def end_of(space: SearchSpace, route: int) -> int:
    return space.first_start + 2 * route + 1


@inlined
def is_stop(space: SearchSpace, node: int) -> bool:
    return node < space.n_places


@inlined
def is_visit(space: SearchSpace, node: int) -> bool:
    """A stop or a reload."""
    return node < space.first_start


@subroutine
def unused_route(space: SearchSpace, plan: Plan, vehicle: int) -> int:
    """The first of that kind, or NONE."""
    outline = space.network.encoding.vehicles[vehicle]
    for route in range(outline.first, outline.first + outline.count):
        if plan.routes[route].is_barred:
            break
        if plan.routes[route].size == 0:
            return route
    return NONE


@inlined
def is_spare(space: SearchSpace, plan: Plan, route: int) -> bool:
    """Whether it is unused, and an earlier one stands for it."""
    own = plan.routes[route]
    return own.size == 0 and unused_route(space, plan, own.vehicle) != route


# Changes


@subroutine
def _touch_anew(plan: Plan, route: int) -> None:
    counts = plan.counts[0]
    plan.routes[route].is_touched = 1
    plan.touched[counts.touched] = route
    counts.touched += 1
    for k in range(plan.pinned.shape[1]):
        plan.was_pinned[route, k] = plan.pinned[route, k]
        plan.pinned[route, k] = NONE
    if route + 1 < len(plan.routes) and not plan.routes[route + 1].is_open:
        plan.routes[route + 1].is_open = 1
        plan.open_routes[counts.open] = route + 1
        counts.open += 1


@inlined
def touch(plan: Plan, route: int) -> None:
    if not plan.routes[route].is_touched:
        _touch_anew(plan, route)


@inlined
def link(plan: Plan, node: int, follower: int) -> None:
    counts = plan.counts[0]
    plan.journal[counts.links, 0] = node
    plan.journal[counts.links, 1] = plan.nodes[node].next
    counts.links += 1
    plan.nodes[node].next = follower
    plan.nodes[node].next_place = plan.nodes[follower].place
    plan.nodes[follower].previous = node


@inlined
def detour(space: SearchSpace, plan: Plan, table: int, place: int, after: int) -> float:
    """What one more visit would add to a route's length in a table."""
    costs = space.network.roads.tables
    node = plan.nodes[after]
    route = plan.routes[node.route]
    following = node.next_place
    extra = costs[route.profile, table, node.place, place]
    extra += costs[route.profile, table, place, following]
    if route.size > 0:  # an unused vehicle costs nothing
        extra -= costs[route.profile, table, node.place, following]
    return extra


@inlined
def set_value(plan: Plan, route: int, measure: int, value: float) -> None:
    plan.sums[measure] += value - plan.values[route, measure]
    plan.values[route, measure] = value


@inlined
def expect_as_is(space: SearchSpace, plan: Plan, route: int) -> None:
    for measure in space.measures:
        plan.expected[measure] = plan.values[route, measure]


@inlined
def record(space: SearchSpace, plan: Plan, number: int, totals: np.ndarray) -> None:
    """Take over a route's measures, and note what bounds the price of an insertion into it."""
    network = space.network
    route = plan.routes[number]
    tariff = plan.tariffs[route.vehicle]
    for measure in space.measures:
        set_value(plan, number, measure, totals[measure])
    route.length = totals[length(space.guide)]
    route.floor = tariff.per_visit + tariff.per_route * (1 - totals[VEHICLES])
    if tariff.per_idle > 0:  # a stop may fill a wait
        busy = totals[length(network.clock.table)] + totals[SERVICE]
        route.floor -= tariff.per_idle * (totals[WORK] - busy)
    for kind in range(len(plan.peaks)):
        overload = totals[network.loads.first_overload + kind]
        at_start = plan.walker.loads[start_of(space, number), kind].load
        plan.rooms[number, kind] = (
            network.loads.capacities[route.vehicle, kind] - at_start + overload
        )
        if network.encoding.vehicles[route.vehicle].n_reloads > 0:  # one more may end an overload
            plan.rooms[number, kind] = np.inf
            route.floor -= plan.terms[total(network.loads.first_overload + kind)].penalty * overload


@subroutine
def _count_stop(space: SearchSpace, plan: Plan, stop: int, after: int, sign: int) -> None:
    """Add an unlinked stop to its route's measures, or take it out of them."""
    network = space.network
    number = plan.nodes[after].route
    route = plan.routes[number]
    totals = plan.expected
    expect_as_is(space, plan, number)
    totals[VEHICLES] = sign > 0 or route.size > 0
    for table in space.tables:
        totals[length(table)] += sign * detour(space, plan, table, stop, after)
    for kind in range(len(plan.peaks)):
        peak = plan.walker.loads[start_of(space, number), kind]
        peak.load += sign * network.loads.demands[stop, kind]
        overload = load.overload(network.loads, route.vehicle, kind, peak.load)
        totals[network.loads.first_overload + kind] = overload
    if plan.walker.is_wanted[STOPS]:
        visits.add(network.visits, route.vehicle, stop, sign, totals)
    derive(network, route.vehicle, totals)
    record(space, plan, number, totals)


@subroutine
def insert(space: SearchSpace, plan: Plan, visit: int, after: int) -> None:
    """Ranks, notes, and measures that depend on the order are stale until `refresh`."""
    before = plan.nodes[after]
    node = plan.nodes[visit]
    route = plan.routes[before.route]
    touch(plan, before.route)
    if not space.depends_on_order:
        _count_stop(space, plan, visit, after, np.int64(1))
    plan.sums[MISSED] -= space.network.visits.prizes[node.place]
    route.size += 1
    node.route = before.route
    node.leg = space.costs_from[route.profile, node.place, plan.nodes[before.next].place]
    before.leg = space.costs_to[route.profile, node.place, before.place]
    link(plan, visit, before.next)
    link(plan, after, visit)


@subroutine
def remove(space: SearchSpace, plan: Plan, visit: int) -> None:
    """The opposite of `insert`. The node keeps its links, so a walk can go on from it."""
    node = plan.nodes[visit]
    before = plan.nodes[node.previous]
    route = plan.routes[node.route]
    touch(plan, node.route)
    link(plan, node.previous, node.next)
    route.size -= 1
    if not space.depends_on_order:
        _count_stop(space, plan, visit, node.previous, np.int64(-1))
    plan.sums[MISSED] += space.network.visits.prizes[node.place]
    following = plan.nodes[node.next].place
    before.leg = space.costs_from[route.profile, before.place, following] * (route.size > 0)
    node.route = NONE
