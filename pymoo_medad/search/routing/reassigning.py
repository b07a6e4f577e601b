"""Giving whole routes to vehicles of another kind."""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad._rng import below, uniform
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import CHANGES, LATENESS, UNSKILLED, length
from pymoo_medad.problems.routing.walking import load
from pymoo_medad.problems.routing.walking.walk import derive
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.plan import (
    Insertion,
    Plan,
    end_of,
    expect_as_is,
    insert,
    is_spare,
    is_stop,
    is_visit,
    link,
    start_of,
    touch,
    unused_route,
)
from pymoo_medad.search.routing.prices import walked_price
from pymoo_medad.search.routing.refreshing import refresh_touched
from pymoo_medad.search.routing.ruin import set_waiting
from pymoo_medad.search.routing.space import SearchSpace
from pymoo_medad.search.routing.terms import price_of_route

_N_DRAWS = 4


@inlined
def _fill(space: SearchSpace, plan: Plan, route: int, first: int, last: int) -> None:
    """With the nodes from one to another. A start or an end stands for none."""
    link(plan, start_of(space, route), first if is_visit(space, first) else end_of(space, route))
    if is_visit(space, last):
        link(plan, last, end_of(space, route))


@subroutine
def _exchange(space: SearchSpace, plan: Plan, a: int, b: int) -> None:
    nodes = plan.nodes
    touch(plan, a)
    touch(plan, b)
    first, last = nodes[start_of(space, a)].next, nodes[end_of(space, a)].previous
    _fill(space, plan, a, nodes[start_of(space, b)].next, nodes[end_of(space, b)].previous)
    _fill(space, plan, b, first, last)
    refresh_touched(space, plan)


@subroutine
def _shed(space: SearchSpace, plan: Plan, route: int, takes_all: bool) -> None:
    """Take out the stops that its vehicle cannot serve, and from one side those without room."""
    network = space.network
    vehicle = plan.routes[route].vehicle
    is_backwards = uniform(plan.random, 0) < 0.5
    for kind in range(len(plan.peaks)):
        plan.peaks[kind] = 0.0
    at = end_of(space, route) if is_backwards else start_of(space, route)
    while True:
        at = plan.nodes[at].previous if is_backwards else plan.nodes[at].next
        if not is_visit(space, at):
            return
        place = plan.nodes[at].place
        goes = takes_all or network.visits.is_unskilled[vehicle, place]
        for kind in range(len(plan.peaks)):
            peak = (plan.peaks[kind] + network.loads.demands[place, kind]) * is_stop(space, at)
            goes |= load.overload(network.loads, vehicle, kind, peak) > 0
            plan.peaks[kind] = peak
        if goes and is_stop(space, at):
            set_waiting(space, plan, at, space.has_ties)


@subroutine
def reassign(space: SearchSpace, plan: Plan, tuning: MoveParameters, seed: int) -> None:
    """Exchange the seed's vehicle for another, used or not. A route nearby may be given up."""
    route = plan.nodes[seed].route
    if route == NONE:
        return
    for _ in range(_N_DRAWS):
        other = plan.open_routes[below(plan.random, 0, plan.counts[0].open)]
        if uniform(plan.random, 0) < tuning.share_to_unused:
            other = unused_route(space, plan, below(plan.random, 0, len(plan.tariffs)))
        if other == NONE or is_spare(space, plan, other):
            continue
        if plan.routes[other].vehicle != plan.routes[route].vehicle:
            _exchange(space, plan, route, other)
            _shed(space, plan, route, np.bool_(False))
            _shed(space, plan, other, np.bool_(False))
            break
    if uniform(plan.random, 0) < tuning.share_given_up:
        own = plan.nodes[seed].route
        for neighbor in space.neighbors[seed]:
            if plan.nodes[neighbor].route not in (NONE, own):
                _shed(space, plan, plan.nodes[neighbor].route, np.bool_(True))
                break


@subroutine
def open_route(space: SearchSpace, plan: Plan) -> None:
    """With a waiting stop. Alone, none would seem worth a vehicle that has a cost of its own."""
    route = unused_route(space, plan, below(plan.random, 0, len(plan.tariffs)))
    if route != NONE and plan.counts[0].waiting > 0:
        stop = plan.waiting[below(plan.random, 0, plan.counts[0].waiting)]
        is_unskilled = space.network.visits.is_unskilled[plan.routes[route].vehicle, stop]
        if space.ties.ring[stop] == stop and not is_unskilled:
            insert(space, plan, stop, start_of(space, route))


@inlined
def _hoped_price(space: SearchSpace, plan: Plan, route: int, vehicle: int) -> float:
    """With the other vehicle's ends, capacity, rates and limits, and nothing wrong besides."""
    network = space.network
    totals = plan.expected
    old = network.encoding.vehicles[plan.routes[route].vehicle]
    new = network.encoding.vehicles[vehicle]
    profile = plan.routes[route].profile
    first = plan.nodes[plan.nodes[start_of(space, route)].next].place
    last = plan.nodes[plan.nodes[end_of(space, route)].previous].place
    costs = network.roads.tables
    expect_as_is(space, plan, route)
    totals[LATENESS] = totals[UNSKILLED] = totals[CHANGES] = 0.0
    for table in space.tables:
        there = costs[profile, table, new.start, first] - costs[profile, table, old.start, first]
        back = costs[profile, table, last, new.end] - costs[profile, table, last, old.end]
        totals[length(table)] += there + back
    for kind in range(len(plan.peaks)):
        peak = plan.walker.loads[start_of(space, route), kind].load
        totals[network.loads.first_overload + kind] = load.overload(
            network.loads, vehicle, kind, peak
        )
    derive(network, vehicle, totals)
    return price_of_route(space, plan, route, totals)


@inlined
def _cheapest_for(space: SearchSpace, plan: Plan, route: int) -> int:
    best = route
    lowest = 0.0
    for vehicle in range(len(plan.tariffs)):
        other = unused_route(space, plan, vehicle)
        is_other = other != NONE and vehicle != plan.routes[route].vehicle
        if is_other and _hoped_price(space, plan, route, vehicle) < lowest:
            price = walked_price(space, plan, route, vehicle, Insertion(NONE, NONE, NONE, NONE))
            if price < lowest:
                best = other
                lowest = price
    return best


@subroutine
def refit(space: SearchSpace, plan: Plan) -> None:
    """Give each changed route to the unused vehicle that does it cheapest."""
    for k in range(plan.counts[0].touched):
        route = plan.touched[k]
        if plan.routes[route].size > 0:
            best = _cheapest_for(space, plan, route)
            if best != route:
                _exchange(space, plan, route, best)
