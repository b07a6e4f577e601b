"""Leads: the legs on which a stop may be cheap, each with the least that it could cost there.

The most promising is priced first, which rules most others out.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import Index, inlined, subroutine
from pymoo_medad._rng import uniform
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import LATENESS, LONGEST, STOPS, UNSKILLED, length, total
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.plan import Plan, end_of, is_spare, start_of
from pymoo_medad.search.routing.space import SearchSpace


class Sieve(NamedTuple):
    """What is the same for all of a stop's leads."""

    stop: int
    most: float
    per_lateness: float
    longest: float  # a route may have this length in the guiding table,
    per_excess: float  # and pays so much for more


@inlined
def sieve_for(space: SearchSpace, plan: Plan, stop: int, most: float) -> Sieve:
    late = plan.terms[total(LATENESS)]
    per_lateness = late.weight + late.penalty * (plan.sums[LATENESS] >= late.cap)
    criterion = total(length(space.guide)) + LONGEST
    term = plan.terms[criterion]
    if term.weight > 0:
        return Sieve(stop, most, per_lateness, plan.accepted[criterion], term.weight)
    return Sieve(stop, most, per_lateness, term.cap, term.penalty)


@inlined
def guiding_detour(space: SearchSpace, plan: Plan, profile: int, stop: int, after: int) -> float:
    node = plan.nodes[after]
    onward = space.costs_from[profile, stop, node.next_place]
    return space.costs_to[profile, stop, node.place] + onward - node.leg


@inlined
def least_without_load(space: SearchSpace, plan: Plan, number: int, stop: int) -> float:
    """What a stop costs anywhere on a route, besides its detour."""
    route = plan.routes[number]
    if not plan.walker.is_wanted[STOPS]:
        return route.floor
    visits = space.network.visits
    least = route.floor + plan.tariffs[route.vehicle].per_service * visits.service[stop]
    return least + plan.terms[total(UNSKILLED)].penalty * visits.is_unskilled[route.vehicle, stop]


@inlined
def _least_on(space: SearchSpace, plan: Plan, number: int, stop: int) -> float:
    loads = space.network.loads
    least = least_without_load(space, plan, number, stop)
    for kind in range(len(plan.peaks)):
        excess = max(loads.demands[stop, kind] - plan.rooms[number, kind], 0.0)
        least += plan.terms[total(loads.first_overload + kind)].penalty * excess
    return least


@inlined
def _least_after(
    space: SearchSpace, plan: Plan, sieve: Sieve, route: np.record, least: float, after: int
) -> float:
    extra = guiding_detour(space, plan, route.profile, sieve.stop, after)
    room = max(sieve.longest - route.length, 0.0)
    least += route.per_detour * extra + sieve.per_excess * max(extra - room, 0.0)
    if space.is_timed:  # even if the stop lay on the way
        place = space.network.clock.places[sieve.stop]
        note = plan.walker.times[after]
        done = max(note.leaves, place.opens) + place.service
        too_late = max(note.leaves - place.closes, done - plan.walker.times[note.next].latest)
        least += sieve.per_lateness * max(too_late, 0.0)
    return least


@inlined
def _put(plan: Plan, k: int, after: int, least: float) -> None:
    plan.leads[k].after = after
    plan.leads[k].least = least


@subroutine
def leads_near(space: SearchSpace, plan: Plan, sieve: Sieve, n_near: int) -> tuple[int, int]:
    """Beside the nearest visited stops. Returns their number, and the last of `n_near` or NONE."""
    n_found = rank = 0
    while n_found < n_near and rank < space.neighbors.shape[1]:
        plan.near[n_found] = space.neighbors[sieve.stop, rank]
        n_found += plan.nodes[plan.near[n_found]].route != NONE
        rank += 1
    for k in range(n_found):
        node = plan.nodes[plan.near[k]]
        route = plan.routes[node.route]
        least = _least_on(space, plan, node.route, sieve.stop)
        _put(
            plan,
            2 * k,
            node.previous,
            _least_after(space, plan, sieve, route, least, node.previous),
        )
        _put(
            plan,
            2 * k + 1,
            plan.near[k],
            _least_after(space, plan, sieve, route, least, plan.near[k]),
        )
    return 2 * n_found, plan.near[n_found - 1] if n_found == n_near else NONE


@inlined
def leads_between(
    space: SearchSpace, plan: Plan, sieve: Sieve, span: tuple[int, int], least: float, count: int
) -> int:
    """From one node of a route to a later one. Once the time is up, only on the last leg."""
    at, last = span
    route = plan.routes[plan.nodes[at].route]
    if plan.halt[0] and at != last:
        at = plan.nodes[last].previous
    closes = space.network.clock.places[sieve.stop].closes
    while at != last:
        if space.is_timed:  # no later leg is in time either
            too_late = plan.walker.times[at].leaves - closes
            if too_late > 0 and least + sieve.per_lateness * too_late > sieve.most:
                break
        own = _least_after(space, plan, sieve, route, least, at)
        if own < sieve.most:
            _put(plan, count, at, own)
            count += 1
        at = plan.nodes[at].next
    return count


@subroutine
def leads_anywhere(space: SearchSpace, plan: Plan, sieve: Sieve) -> int:
    count: Index = np.int64(0)
    for k in range(plan.counts[0].open):
        route = plan.open_routes[k]
        least = _least_on(space, plan, route, sieve.stop)
        if least <= max(sieve.most, 0.0) and not is_spare(space, plan, route):
            span = start_of(space, route), end_of(space, route)
            count = leads_between(space, plan, sieve, span, least, count)
    return count


@subroutine
def put_best_first(plan: Plan, tuning: MoveParameters, count: int) -> int:
    """Returns where to begin. Now and then the best is overlooked, in what SISR calls a blink."""
    leads = plan.leads
    best = 0
    lowest = leads[0].least
    for k in range(1, count):
        best = k if leads[k].least < lowest else best
        lowest = min(lowest, leads[k].least)
    leads[0].after, leads[best].after = leads[best].after, leads[0].after
    leads[0].least, leads[best].least = lowest, leads[0].least
    return int(count > 1 and uniform(plan.random, 0) < tuning.blink_rate)
