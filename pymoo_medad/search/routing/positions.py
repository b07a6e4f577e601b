"""Finding the cheapest position for a stop, or for a pair of them.

The detour in the guiding table is looked at first, and only a position that it leaves a chance is
priced in full. Now and then the best so far is overlooked, which Christiaens and Vanden Berghe
call a blink.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad._rng import uniform
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.walking import clock
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.plan import Plan, end_of, n_open_routes, start_of
from pymoo_medad.search.routing.prices import (
    Insertion,
    extra_length,
    price_of_delay,
    price_of_lateness,
    price_of_lengths,
    price_of_load,
    price_of_stop,
)
from pymoo_medad.search.routing.terrain import Terrain


class Offer(NamedTuple):
    """The nodes to insert after, and the price. They are NONE while no position is cheap enough."""

    price: float
    after: int
    partner_after: int


@inlined
def _blinks(plan: Plan, tuning: MoveParameters, best: Offer) -> bool:
    """Never at the only position that a required stop has so far."""
    return best.price < np.inf and uniform(plan.random, 0) < tuning.blink_rate


@inlined
def _guiding_detour(terrain: Terrain, plan: Plan, stop: int, after: int) -> float:
    node = plan.nodes[after]
    following = plan.nodes[node.next].place
    return terrain.costs_to[stop, node.place] + terrain.costs_from[stop, following] - node.leg


@inlined
def _best_between(
    terrain: Terrain,
    plan: Plan,
    terms: np.ndarray,
    tuning: MoveParameters,
    stop: int,
    span: tuple[int, int],
    best: Offer,
) -> Offer:
    """Try the legs from one node of a route to a later one."""
    at, last = span
    if plan.halt[0] and at != last:
        at = plan.nodes[last].previous
    while at != last:
        price = _guiding_detour(terrain, plan, stop, at)
        if price < best.price:
            price += price_of_stop(terrain, plan, terms, stop, at, best.price - price)
            if price < best.price and not _blinks(plan, tuning, best):
                best = Offer(price, at, NONE)
        at = plan.nodes[at].next
    return best


@inlined
def _is_worth_trying(
    terrain: Terrain, plan: Plan, terms: np.ndarray, route: int, demand: float, best: Offer
) -> bool:
    """Whether the overload alone leaves the route a chance."""
    peak = (
        plan.nodes[start_of(terrain, route)].load if terrain.has_ties else plan.routes[route].peak
    )
    return price_of_load(terrain, plan, terms, route, peak + demand) <= max(best.price, 0.0)


@inlined
def _allowed_span(terrain: Terrain, plan: Plan, stop: int) -> tuple[int, int]:
    """The nodes that its visited relatives put a stop between. NONE, if they leave it free."""
    nodes = plan.nodes
    ties = terrain.ties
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
        low = start_of(terrain, route)
    if high == NONE or nodes[high].route != route or nodes[high].rank < nodes[low].rank:
        high = end_of(terrain, route)
    return low, high


@subroutine
def best_position(
    terrain: Terrain, plan: Plan, terms: np.ndarray, tuning: MoveParameters, stop: int, most: float
) -> Offer:
    """The cheapest that costs less than `most`."""
    best = Offer(most, NONE, NONE)
    if terrain.has_ties:
        span = _allowed_span(terrain, plan, stop)
        if span[0] != NONE:
            return _best_between(terrain, plan, terms, tuning, stop, span, best)

    n_tried = 0
    for neighbor in terrain.neighbors[stop]:
        node = plan.nodes[neighbor]
        if node.route != NONE:
            best = _best_between(
                terrain, plan, terms, tuning, stop, (node.previous, node.next), best
            )
            n_tried += 1
            if n_tried == tuning.n_near:
                if best.price < tuning.near_enough * terrain.costs_from[stop, neighbor]:
                    return best
                break

    has_tried_unused = False
    for route in range(n_open_routes(plan)):
        if plan.routes[route].size == 0:
            if has_tried_unused:
                continue
            has_tried_unused = True
        if _is_worth_trying(terrain, plan, terms, route, terrain.network.places[stop].demand, best):
            span = start_of(terrain, route), end_of(terrain, route)
            best = _best_between(terrain, plan, terms, tuning, stop, span, best)
    return best


# Pairs


@inlined
def _note_least_detours(terrain: Terrain, plan: Plan, stop: int, route: int) -> None:
    """Give each node, in `scratch`, the stop's least detour on the legs from there on."""
    at = end_of(terrain, route)
    plan.scratch[at] = np.inf
    while at != start_of(terrain, route):
        least = plan.scratch[at]
        at = plan.nodes[at].previous
        plan.scratch[at] = min(least, _guiding_detour(terrain, plan, stop, at))


@inlined
def _pass_by(terrain: Terrain, plan: Plan, before: clock.Service, stop: int) -> clock.Service:
    """Serve a stop of the route. Only what it is later than before counts."""
    served = clock.step(terrain.network, before, stop)
    was_late = clock.lateness_at(terrain.network, stop, plan.nodes[stop].start)
    return clock.Service(stop, served.start, served.leaves, served.lateness - was_late)


@inlined
def _best_for_partner(
    terrain: Terrain,
    plan: Plan,
    terms: np.ndarray,
    tuning: MoveParameters,
    stop: int,
    after: int,
    best: Offer,
) -> Offer:
    """Walk on from the first stop of a pair, and try its partner on each leg."""
    partner = terrain.ties.partner[stop]
    first = terrain.network.places[stop]
    second = terrain.network.places[partner]
    route = plan.nodes[after].route
    own_detour = _guiding_detour(terrain, plan, stop, after)
    peak = plan.nodes[after].peak_before + first.demand + second.demand
    vehicle = clock.leaving(plan.nodes[after])
    if terrain.is_timed:
        vehicle = clock.step(terrain.network, vehicle, stop)
    at = after
    while True:
        node = plan.nodes[at]
        peak = max(peak, node.load + first.shipped + second.demand)
        burden = price_of_load(terrain, plan, terms, route, max(peak, node.peak_after))
        least_price = burden + price_of_lateness(plan, terms, vehicle.lateness)
        insertion = Insertion(stop, after, partner, at)
        if at == after:
            price = extra_length(terrain, plan, terrain.guide, insertion)
        elif own_detour + plan.scratch[at] + least_price >= best.price:
            return best
        else:
            price = own_detour + _guiding_detour(terrain, plan, partner, at)
        if price + least_price < best.price:
            price += burden
            if terrain.is_timed:
                served = clock.step(terrain.network, vehicle, partner)
                price += price_of_delay(terrain, plan, terms, served, node.next, best.price - price)
            if price < best.price:
                price += price_of_lengths(terrain, plan, terms, insertion)
            if price < best.price and not _blinks(plan, tuning, best):
                best = Offer(price, after, at)
        at = node.next
        if at == end_of(terrain, route):
            return best
        if terrain.is_timed:
            vehicle = _pass_by(terrain, plan, vehicle, at)


@subroutine
def best_pair_position(
    terrain: Terrain, plan: Plan, terms: np.ndarray, tuning: MoveParameters, stop: int, most: float
) -> Offer:
    """For a stop and its partner, which must come later."""
    partner = terrain.ties.partner[stop]
    best = Offer(most, NONE, NONE)
    has_tried_unused = False
    for route in range(n_open_routes(plan)):
        if plan.routes[route].size == 0:
            if has_tried_unused:
                continue
            has_tried_unused = True
        if plan.halt[0]:
            at = plan.nodes[end_of(terrain, route)].previous
        else:
            _note_least_detours(terrain, plan, partner, route)
            at = start_of(terrain, route)
        while at != end_of(terrain, route):
            if _guiding_detour(terrain, plan, stop, at) < best.price:
                best = _best_for_partner(terrain, plan, terms, tuning, stop, at, best)
            at = plan.nodes[at].next
    return best
