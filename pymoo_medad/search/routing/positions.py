"""Finding the cheapest position for a stop, with a reload beside it if that helps."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad._rng import below
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import load_cost
from pymoo_medad.problems.routing.walking.clock import Service
from pymoo_medad.search.routing.leads import (
    guiding_detour,
    leads_anywhere,
    leads_between,
    leads_near,
    least_without_load,
    put_best_first,
    sieve_for,
)
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.plan import Insertion, Plan, end_of, is_stop, start_of, unused_route
from pymoo_medad.search.routing.prices import (
    extra_length,
    is_too_late,
    leaving,
    price_in_full,
    price_of_stop,
    serve_next,
    walked_price,
)
from pymoo_medad.search.routing.space import SearchSpace


class Offer(NamedTuple):
    """The insertion is all NONE while no position is cheap enough."""

    price: float
    insertion: Insertion


@inlined
def no_offer(most: float) -> Offer:
    return Offer(most, Insertion(NONE, NONE, NONE, NONE))


@inlined
def _wants_reload(space: SearchSpace, plan: Plan, stop: int, after: int) -> bool:
    """Whether the trip would be too full with the stop, or would wait for its release."""
    network = space.network
    if plan.walker.is_wanted[load_cost(0)]:  # then any load is too much
        return True
    route = plan.nodes[after].route
    for kind in range(len(plan.peaks)):
        if plan.added_overloads[kind] + plan.values[route, network.loads.first_overload + kind] > 0:
            return True
    times = plan.walker.times
    return space.is_timed and network.clock.places[stop].release > times[times[after].origin].start


@subroutine
def _best_with_reload(
    space: SearchSpace, plan: Plan, stop: int, after: int, floor: float, best: Offer
) -> Offer:
    """The reload comes right before or after the stop. Any node of its place stands for it."""
    network = space.network
    node = plan.nodes[after]
    route = node.route
    vehicle = plan.routes[route].vehicle
    for kind in range(len(plan.peaks)):
        plan.added_overloads[kind] = -plan.values[route, network.loads.first_overload + kind]
    for option in range(2 * network.encoding.vehicles[vehicle].n_reloads):
        is_before = option % 2 == 0
        if not is_stop(space, after if is_before else node.next):
            continue
        depot = network.encoding.reloads[vehicle, option // 2]
        reload = space.first_reload[depot]
        insertion = (
            Insertion(reload, after, stop, after)
            if is_before
            else Insertion(stop, after, reload, after)
        )
        extra = extra_length(space, plan, space.guide, insertion)
        least = floor + plan.routes[route].per_detour * extra
        if least >= best.price:
            continue
        served = Service(0.0, 0.0, 0.0)
        if space.is_timed:
            first, second = (depot, stop) if is_before else (stop, depot)
            served = leaving(space, plan, after, first)
            served = serve_next(space, plan, route, served, node.place, first)
            leaves = max(served.leaves, network.clock.places[second].release)
            served = serve_next(
                space, plan, route, Service(leaves, leaves, served.lateness), first, second
            )
            if is_too_late(space, plan, served, second, after, best.price - least):
                continue
        price = price_in_full(space, plan, insertion, served, least, best.price)
        if price < best.price:
            best = Offer(price, insertion)
    return best


@subroutine
def _best_lead(
    space: SearchSpace, plan: Plan, tuning: MoveParameters, stop: int, count: int, best: Offer
) -> Offer:
    for k in range(put_best_first(plan, tuning, count), count):
        if plan.leads[k].least >= best.price:
            continue
        after = plan.leads[k].after
        if plan.nodes[after].priced_in == plan.counts[0].searches:
            continue
        plan.nodes[after].priced_in = plan.counts[0].searches
        route = plan.routes[plan.nodes[after].route]
        floor = least_without_load(space, plan, plan.nodes[after].route, stop)
        least = floor + route.per_detour * guiding_detour(space, plan, route.profile, stop, after)
        price = price_of_stop(space, plan, stop, after, least, best.price)
        if price < best.price:
            best = Offer(price, Insertion(stop, after, NONE, NONE))
        if space.has_reloads and _wants_reload(space, plan, stop, after):
            best = _best_with_reload(space, plan, stop, after, floor, best)
    return best


@subroutine
def _allowed_span(space: SearchSpace, plan: Plan, stop: int) -> tuple[int, int]:
    """The nodes that its visited relatives put a stop between. NONE, if they leave it free."""
    nodes = plan.nodes
    ties = space.ties
    low = high = NONE
    for entry in range(ties.ancestors.first[stop], ties.ancestors.first[stop + 1]):
        other = ties.ancestors.items[entry]
        if nodes[other].route != NONE and (low == NONE or nodes[other].rank > nodes[low].rank):
            low = other
    for entry in range(ties.descendants.first[stop], ties.descendants.first[stop + 1]):
        other = ties.descendants.items[entry]
        if nodes[other].route != NONE and (high == NONE or nodes[other].rank < nodes[high].rank):
            high = other
    relative = max(low, high)
    if relative == NONE:
        relative = ties.ring[stop]
        while relative != stop and nodes[relative].route == NONE:
            relative = ties.ring[relative]
    route = nodes[relative].route
    if route == NONE:
        return NONE, NONE
    if low == NONE or nodes[low].route != route:
        low = start_of(space, route)
    if high == NONE or nodes[high].route != route or nodes[high].rank < nodes[low].rank:
        high = end_of(space, route)
    return low, high


@inlined
def _is_near_enough(
    space: SearchSpace, plan: Plan, tuning: MoveParameters, stop: int, neighbor: int, price: float
) -> bool:
    route = plan.routes[plan.nodes[neighbor].route]
    tariff = plan.tariffs[route.vehicle]
    fixed = tariff.per_visit + tariff.per_service * space.network.visits.service[stop]
    way = tariff.per_detour * space.costs_from[route.profile, stop, neighbor]
    return price < fixed + tuning.near_enough * way


@subroutine
def best_position(
    space: SearchSpace, plan: Plan, tuning: MoveParameters, stop: int, most: float
) -> Offer:
    """The cheapest that costs less than `most`: where ties allow, or near, or else anywhere."""
    plan.counts[0].searches += 1
    sieve = sieve_for(space, plan, stop, most)
    if space.has_ties:
        span = _allowed_span(space, plan, stop)
        if span[0] != NONE:
            floor = plan.routes[plan.nodes[span[0]].route].floor
            count = leads_between(space, plan, sieve, span, floor, np.int64(0))
            return _best_lead(space, plan, tuning, stop, count, no_offer(most))

    count, farthest = leads_near(space, plan, sieve, tuning.n_near)
    best = _best_lead(space, plan, tuning, stop, count, no_offer(most))
    if farthest != NONE and _is_near_enough(space, plan, tuning, stop, farthest, best.price):
        return best
    count = leads_anywhere(space, plan, sieve_for(space, plan, stop, best.price))
    return _best_lead(space, plan, tuning, stop, count, best)


@subroutine
def best_of_shortlist(space: SearchSpace, plan: Plan, stop: int, most: float) -> Offer:
    """An unused vehicle is tried too, which its long detour keeps off the list."""
    counts = plan.counts[0]
    partner = space.ties.partner[stop]
    unused = unused_route(space, plan, below(plan.random, 0, len(plan.tariffs)))
    if unused != NONE and (partner != NONE or space.ties.ring[stop] == stop):
        entry = plan.shortlist[counts.shortlisted]
        entry.first, entry.second = stop, partner
        entry.after = start_of(space, unused)
        entry.second_after = NONE if partner == NONE else entry.after
        counts.shortlisted += 1
    best = no_offer(most)
    for k in range(counts.shortlisted):
        entry = plan.shortlist[k]
        insertion = Insertion(entry.first, entry.after, entry.second, entry.second_after)
        route = plan.nodes[entry.after].route
        price = walked_price(space, plan, route, plan.routes[route].vehicle, insertion)
        if price < best.price:
            best = Offer(price, insertion)
    counts.shortlisted = 0
    return best
