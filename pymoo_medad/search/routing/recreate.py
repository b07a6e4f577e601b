"""Inserting the waiting stops one by one, each where it costs least."""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad._rng import below, uniform
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import MISSED, UNSERVED
from pymoo_medad.problems.routing.network import Lists
from pymoo_medad.search.routing.absences import allows_absences
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.plan import Plan, insert, is_stop, remove, start_of
from pymoo_medad.search.routing.positions import best_pair_position, best_position
from pymoo_medad.search.routing.refreshing import (
    depends_on_order,
    refresh,
    refresh_touched,
)
from pymoo_medad.search.routing.terms import charge
from pymoo_medad.search.routing.terrain import Terrain

_RANDOM, _HEAVIEST, _FARTHEST, _NEAREST, _NARROWEST, _EARLIEST, _RICHEST = range(7)
_ORDERS = (
    *[_RANDOM] * 4,
    *[_HEAVIEST] * 3,
    *[_FARTHEST] * 2,
    _NEAREST,
    _NARROWEST,
    _EARLIEST,
    *[_RICHEST] * 2,
)


@inlined
def _urgency(terrain: Terrain, stop: int, order: int) -> float:
    place = terrain.network.places[stop]
    from_depot = terrain.costs_to[stop, terrain.network.encoding.depot]
    if order == _HEAVIEST:
        return place.demand + abs(place.shipped)
    if order == _FARTHEST:
        return from_depot
    if order == _NEAREST:
        return -from_depot
    if order == _NARROWEST:
        return place.opens - place.closes
    if order == _EARLIEST:
        return -place.closes
    if order == _RICHEST:
        return np.inf if place.is_required else place.prize
    return 0.0


@inlined
def _sort_waiting(terrain: Terrain, plan: Plan) -> None:
    """By one of the orders. Ties stay shuffled, so an order that says nothing is a random one."""
    waiting = plan.waiting
    count = plan.counts[0].waiting
    for k in range(1, count):
        other = below(plan.random, 0, k + 1)
        waiting[k], waiting[other] = waiting[other], waiting[k]
    order = _ORDERS[below(plan.random, 0, len(_ORDERS))]
    for k in range(count):
        stop = waiting[k]
        plan.scratch[stop] = _urgency(terrain, stop, order)
        slot = k
        while slot > 0 and plan.scratch[waiting[slot - 1]] < plan.scratch[stop]:
            waiting[slot] = waiting[slot - 1]
            slot -= 1
        waiting[slot] = stop


@inlined
def _worth(terrain: Terrain, plan: Plan, terms: np.ndarray, stop: int) -> float:
    """What a stop saves, with those that must be visited with it."""
    if terrain.ties.is_needed[stop]:
        return terms[UNSERVED].weight * plan.absences[stop] if allows_absences(terms) else np.inf
    prize = terrain.network.places[stop].prize
    member = terrain.ties.ring[stop]
    while member != stop:
        if plan.nodes[member].route != NONE:
            return np.inf  # half a group is of no use
        prize += terrain.network.places[member].prize
        member = terrain.ties.ring[member]
    return -charge(terms[MISSED], plan.sums[MISSED], -prize)


@inlined
def _place(
    terrain: Terrain, plan: Plan, terms: np.ndarray, tuning: MoveParameters, stop: int, most: float
) -> None:
    """Insert a stop, and any partner, if that costs less than `most`."""
    ties = terrain.ties
    if ties.partner[stop] == NONE:
        offer = best_position(terrain, plan, terms, tuning, stop, most)
    else:
        has_ancestor = ties.ancestors.first[stop] < ties.ancestors.first[stop + 1]
        stop = ties.partner[stop] if has_ancestor else stop
        offer = best_pair_position(terrain, plan, terms, tuning, stop, most)
    if offer.after == NONE:
        return
    if offer.partner_after != NONE:
        insert(terrain, plan, ties.partner[stop], offer.partner_after)
    insert(terrain, plan, stop, offer.after)
    if depends_on_order(terrain):
        refresh(terrain, plan, plan.nodes[stop].route)


@inlined
def _has_unvisited(plan: Plan, lists: Lists, stop: int) -> bool:
    for entry in range(lists.first[stop], lists.first[stop + 1]):  # noqa: SIM110 (for numba)
        if plan.nodes[lists.items[entry]].route == NONE:
            return True
    return False


@inlined
def _drop_orphans(terrain: Terrain, plan: Plan) -> None:
    """Remove the optional stops that lack one which they need."""
    network = terrain.network
    has_dropped = True
    while has_dropped:
        has_dropped = False
        for k in range(plan.counts[0].touched):
            stop = plan.nodes[start_of(terrain, plan.touched[k])].next
            while is_stop(terrain, stop):
                lacks_earlier = _has_unvisited(plan, network.earlier, stop)
                if lacks_earlier or _has_unvisited(plan, network.deliveries, stop):
                    remove(terrain, plan, stop)
                    has_dropped = True
                stop = plan.nodes[stop].next
    refresh_touched(terrain, plan)


@subroutine
def recreate(terrain: Terrain, plan: Plan, terms: np.ndarray, tuning: MoveParameters) -> None:
    counts = plan.counts[0]
    if depends_on_order(terrain):
        refresh_touched(terrain, plan)
    _sort_waiting(terrain, plan)
    optimism = 1.0
    n_forced = 0
    if terrain.has_optional_stops:
        optimism = tuning.most_optimism ** (2 * uniform(plan.random, 0) - 1)
        n_forced = int(uniform(plan.random, 0) < tuning.share_forced)
    for k in range(counts.waiting):
        stop = plan.waiting[k]
        plan.is_waiting[stop] = False
        if plan.nodes[stop].route == NONE:
            most = np.inf if k < n_forced else optimism * _worth(terrain, plan, terms, stop)
            _place(terrain, plan, terms, tuning, stop, most)
    counts.waiting = 0
    if terrain.has_ties and terrain.has_optional_stops:
        _drop_orphans(terrain, plan)
