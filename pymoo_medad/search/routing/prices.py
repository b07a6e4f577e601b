"""What an insertion would add to a sub-problem's cost.

A price is worked out in stages: a bound from the detour, the load and the lateness; the measures
that the route's notes let one expect; and where those are not exact, a walk of the route. Each
gives up at `enough`, so a price of `enough` or more is only known to be that high.
"""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import (
    LATENESS,
    MAKESPAN,
    SERVICE,
    STOPS,
    VEHICLES,
    WORK,
    length,
    total,
)
from pymoo_medad.problems.routing.walking import clock, load, timing, visits
from pymoo_medad.problems.routing.walking.clock import Service
from pymoo_medad.problems.routing.walking.walk import derive, walk
from pymoo_medad.search.routing.plan import (
    Insertion,
    Plan,
    detour,
    expect_as_is,
    is_stop,
    is_visit,
    start_of,
)
from pymoo_medad.search.routing.shortlist import put_on_shortlist
from pymoo_medad.search.routing.space import SearchSpace
from pymoo_medad.search.routing.terms import affordable, charge, price_of_route


@inlined
def price_of_overloads(space: SearchSpace, plan: Plan) -> float:
    price = 0.0
    for kind in range(len(plan.peaks)):
        price += (
            plan.terms[total(space.network.loads.first_overload + kind)].penalty
            * plan.added_overloads[kind]
        )
    return price


@inlined
def price_of_lateness(plan: Plan, extra: float) -> float:
    return charge(plan.terms[total(LATENESS)], plan.sums[LATENESS], extra)


@inlined
def drive(space: SearchSpace, plan: Plan, route: int, place: int, following: int) -> float:
    network = space.network
    return network.roads.tables[plan.routes[route].profile, network.clock.table, place, following]


@inlined
def serve_next(
    space: SearchSpace, plan: Plan, route: int, before: Service, place: int, following: int
) -> Service:
    """Go on from one place to the following. The lateness adds up."""
    arrival = before.leaves + drive(space, plan, route, place, following)
    own = clock.serve(space.network.clock, plan.routes[route].vehicle, following, arrival)
    return Service(own.start, own.leaves, before.lateness + own.lateness)


@inlined
def leaving(space: SearchSpace, plan: Plan, node: int, stop: int) -> Service:
    """The vehicle at a node, if the stop joined the trip that goes on from there."""
    leaves = timing.leaving_with(space.network.clock, plan.walker.times, node, stop)
    return Service(leaves, leaves, 0.0)


@inlined
def extra_length(space: SearchSpace, plan: Plan, table: int, insertion: Insertion) -> float:
    place = plan.nodes[insertion.first].place
    extra = detour(space, plan, table, place, insertion.after)
    if insertion.second == NONE:
        return extra
    second = plan.nodes[insertion.second].place
    if insertion.second_after != insertion.after:
        return extra + detour(space, plan, table, second, insertion.second_after)
    node = plan.nodes[insertion.after]
    costs = space.network.roads.tables
    profile = plan.routes[node.route].profile
    following = node.next_place
    extra += costs[profile, table, place, second] + costs[profile, table, second, following]
    return extra - costs[profile, table, place, following]


@subroutine
def walked_price(
    space: SearchSpace, plan: Plan, route: int, vehicle: int, insertion: Insertion
) -> float:
    """If the route had the insertion, which may be all NONE, and were this vehicle's."""
    places = plan.trial.places
    outline = space.network.encoding.vehicles[vehicle]
    at = start_of(space, route)
    places[0] = outline.start
    n_legs = 1
    while True:
        if at == insertion.after:
            places[n_legs] = plan.nodes[insertion.first].place
            n_legs += 1
        if at == insertion.second_after:
            places[n_legs] = plan.nodes[insertion.second].place
            n_legs += 1
        at = plan.nodes[at].next
        if not is_visit(space, at):
            break
        place = plan.nodes[at].place
        if is_stop(space, at) or space.reload_choices[vehicle, place] != NONE:
            places[n_legs] = place
            n_legs += 1
    places[n_legs] = outline.end
    walk(space.network, plan.trial, vehicle, n_legs)
    return price_of_route(space, plan, route, plan.trial.totals)


@inlined
def _expect_work(
    space: SearchSpace, plan: Plan, insertion: Insertion, served: Service, onward: float
) -> None:
    totals = plan.expected
    node = plan.nodes[insertion.after]
    work = totals[length(space.network.clock.table)] + totals[SERVICE]
    if insertion.second == NONE:
        times = plan.walker.times
        there = drive(space, plan, node.route, node.place, insertion.first)
        due = space.network.clock.places[insertion.first].closes
        first = times[start_of(space, node.route)]
        before = times[insertion.after]
        work = timing.work_with(first, before, there, due, served, onward, times[node.next])
    totals[WORK] = max(totals[WORK], work)


@subroutine
def price_in_full(
    space: SearchSpace,
    plan: Plan,
    insertion: Insertion,
    served: Service,
    least: float,
    enough: float,
) -> float:
    """`served` is at the last new node, and `least` a bound without the lateness.

    `plan.added_overloads` must be written.
    """
    network = space.network
    totals = plan.expected
    is_single = insertion.second == NONE
    last = plan.nodes[insertion.first if is_single else insertion.second].place
    node = plan.nodes[insertion.after if is_single else insertion.second_after]
    route = node.route
    vehicle = plan.routes[route].vehicle
    is_listed = plan.counts[0].most_tried > 0
    expect_as_is(space, plan, route)
    totals[VEHICLES] = 1.0
    for table in space.tables:
        totals[length(table)] += extra_length(space, plan, table, insertion)
    for k in range(len(plan.slopes) if is_listed else 0):
        extra = totals[length(space.guide)] - plan.routes[route].length
        totals[network.written.first + k] += plan.slopes[k] * extra
    for kind in range(len(plan.peaks)):
        totals[network.loads.first_overload + kind] += plan.added_overloads[kind]
    if plan.walker.is_wanted[STOPS]:
        visits.add(network.visits, vehicle, plan.nodes[insertion.first].place, 1, totals)
        visits.add(network.visits, vehicle, last, int(not is_single), totals)
    if space.is_timed:
        times = plan.walker.times
        onward = drive(space, plan, route, last, node.next_place)
        arrival = served.leaves + onward
        most = affordable(plan.terms[total(LATENESS)], plan.sums[LATENESS], enough - least)
        lateness = served.lateness
        lateness += timing.added_lateness(times, node.next, arrival, most - lateness)
        held_up = timing.lateness_from_release(network.clock, times, insertion.after, last)
        totals[LATENESS] += max(lateness, held_up)
        totals[MAKESPAN] = timing.end_after(times[node.next], arrival) - network.clock.opening
        if plan.walker.is_wanted[WORK]:
            _expect_work(space, plan, insertion, served, onward)
    derive(network, vehicle, totals)
    price = price_of_route(space, plan, route, totals)

    if price < enough and is_listed:
        return put_on_shortlist(plan, insertion, price)
    is_exact = is_single or not (space.has_reloads or plan.walker.is_wanted[WORK])
    if price < enough and (space.needs_trials or len(plan.shortlist) > 0 or not is_exact):
        return walked_price(space, plan, route, vehicle, insertion)
    return price


@inlined
def is_too_late(
    space: SearchSpace, plan: Plan, served: Service, place: int, after: int, budget: float
) -> bool:
    """Whether the lateness alone costs that much, with a new last node at this place."""
    node = plan.nodes[after]
    arrival = served.leaves + drive(space, plan, node.route, place, node.next_place)
    lateness = served.lateness + max(arrival - plan.walker.times[node.next].latest, 0.0)
    return lateness > 0 and price_of_lateness(plan, lateness) >= budget


@inlined
def price_of_stop(
    space: SearchSpace, plan: Plan, stop: int, after: int, least: float, enough: float
) -> float:
    """`least` is a bound without the load and the lateness."""
    loads = space.network.loads
    node = plan.nodes[after]
    vehicle = plan.routes[node.route].vehicle
    for kind in range(len(plan.peaks)):
        added = max(loads.demands[stop, kind] - plan.rooms[node.route, kind], 0.0)
        if not loads.only_falls:
            added = load.added_overload(loads, vehicle, kind, plan.walker.loads[after, kind], stop)
        plan.added_overloads[kind] = added
    least += price_of_overloads(space, plan)
    if least >= enough:
        return least
    served = Service(0.0, 0.0, 0.0)
    if space.is_timed:
        served = serve_next(
            space, plan, node.route, leaving(space, plan, after, stop), node.place, stop
        )
        if is_too_late(space, plan, served, stop, after, enough - least):
            return np.inf
    return price_in_full(space, plan, Insertion(stop, after, NONE, NONE), served, least, enough)
