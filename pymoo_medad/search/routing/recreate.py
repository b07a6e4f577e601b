"""Inserting the waiting stops one by one, each where it costs least."""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad._rng import below, uniform
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import MISSED, UNSERVED, total
from pymoo_medad.problems.routing.relations import Lists
from pymoo_medad.search.routing.absences import allows_absences
from pymoo_medad.search.routing.pairs import best_pair_position
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.plan import Plan, insert, is_stop, is_visit, remove, start_of
from pymoo_medad.search.routing.positions import best_of_shortlist, best_position
from pymoo_medad.search.routing.refreshing import refresh, refresh_touched
from pymoo_medad.search.routing.reloads import free_reload
from pymoo_medad.search.routing.shortlist import needs_shortlist
from pymoo_medad.search.routing.space import SearchSpace
from pymoo_medad.search.routing.terms import charge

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
def _urgency(space: SearchSpace, stop: int, order: int) -> float:
    network = space.network
    place = network.clock.places[stop]
    from_depot = space.costs_to[0, stop, network.encoding.anchor]
    if order == _HEAVIEST:
        return network.loads.demands[stop, 0] + abs(network.loads.gains[stop, 0])
    if order == _FARTHEST:
        return from_depot
    if order == _NEAREST:
        return -from_depot
    if order == _NARROWEST:
        return place.opens - place.closes
    if order == _EARLIEST:
        return -place.closes
    if order == _RICHEST:
        return np.inf if network.visits.is_required[stop] else network.visits.prizes[stop]
    return 0.0


@inlined
def _sort_waiting(space: SearchSpace, plan: Plan) -> None:
    """By one of the orders. Ties stay shuffled, so an order that says nothing is a random one."""
    waiting = plan.waiting
    count = plan.counts[0].waiting
    for k in range(1, count):
        other = below(plan.random, 0, k + 1)
        waiting[k], waiting[other] = waiting[other], waiting[k]
    order = _ORDERS[below(plan.random, 0, len(_ORDERS))]
    for k in range(count):
        stop = waiting[k]
        plan.scratch[stop] = _urgency(space, stop, order)
        slot = k
        while slot > 0 and plan.scratch[waiting[slot - 1]] < plan.scratch[stop]:
            waiting[slot] = waiting[slot - 1]
            slot -= 1
        waiting[slot] = stop


@inlined
def _worth(space: SearchSpace, plan: Plan, stop: int) -> float:
    """What a stop saves, with those that must be visited with it."""
    if space.ties.is_needed[stop]:
        return (
            plan.terms[total(UNSERVED)].weight * plan.absences[stop]
            if allows_absences(plan)
            else np.inf
        )
    prize = space.network.visits.prizes[stop]
    member = space.ties.ring[stop]
    while member != stop:
        prize += space.network.visits.prizes[member]
        member = space.ties.ring[member]
    return -charge(plan.terms[total(MISSED)], plan.sums[MISSED], -prize)


@inlined
def _node_for(space: SearchSpace, plan: Plan, visit: int) -> int:
    return visit if is_stop(space, visit) else free_reload(space, plan, plan.nodes[visit].place)


@inlined
def _place(space: SearchSpace, plan: Plan, tuning: MoveParameters, stop: int, most: float) -> float:
    """Insert a stop, and any partner, if that costs less than `most`. Returns the price."""
    ties = space.ties
    is_listed = plan.counts[0].most_tried > 0
    enough = np.inf if is_listed else most
    if ties.partner[stop] == NONE:
        offer = best_position(space, plan, tuning, stop, enough)
    else:
        has_ancestor = ties.ancestors.first[stop] < ties.ancestors.first[stop + 1]
        stop = ties.partner[stop] if has_ancestor else stop
        offer = best_pair_position(space, plan, tuning, stop, enough)
    if is_listed:
        offer = best_of_shortlist(space, plan, stop, most)
    first, after, second, second_after = offer.insertion
    if first == NONE:
        return np.inf
    if second != NONE:
        insert(space, plan, _node_for(space, plan, second), second_after)
    insert(space, plan, _node_for(space, plan, first), after)
    if space.depends_on_order:
        refresh(space, plan, plan.nodes[stop].route)
    return offer.price


@inlined
def _has_unvisited(plan: Plan, lists: Lists, stop: int) -> bool:
    for entry in range(lists.first[stop], lists.first[stop + 1]):  # noqa: SIM110 (for numba)
        if plan.nodes[lists.items[entry]].route == NONE:
            return True
    return False


@inlined
def _drop_orphans(space: SearchSpace, plan: Plan) -> None:
    """Remove the optional stops that lack one which they need."""
    order = space.network.order
    has_dropped = True
    while has_dropped:
        has_dropped = False
        for k in range(plan.counts[0].touched):
            at = plan.nodes[start_of(space, plan.touched[k])].next
            while is_visit(space, at):
                place = plan.nodes[at].place
                lacks_earlier = _has_unvisited(plan, order.earlier, place)
                if lacks_earlier or _has_unvisited(plan, order.deliveries, place):
                    remove(space, plan, at)
                    has_dropped = True
                at = plan.nodes[at].next
    refresh_touched(space, plan)


@subroutine
def recreate(space: SearchSpace, plan: Plan, tuning: MoveParameters, budget: float) -> bool:
    """Gives up, and returns False, once the insertions would cost more than a finite budget."""
    counts = plan.counts[0]
    _sort_waiting(space, plan)
    most_tried = 0
    if len(plan.shortlist) > 0:
        count = tuning.fewest_tried * tuning.range_of_tried ** uniform(plan.random, 0)
        most_tried = min(int(count), len(plan.shortlist) - 1)
    optimism = 1.0
    n_forced = 0
    if space.has_optional_stops:
        optimism = tuning.most_optimism ** (2 * uniform(plan.random, 0) - 1)
        n_forced = int(uniform(plan.random, 0) < tuning.share_forced)
    for k in range(counts.waiting):
        stop = plan.waiting[k]
        plan.is_waiting[stop] = False
        if plan.nodes[stop].route == NONE and budget > -np.inf:
            most = np.inf if k < n_forced else optimism * _worth(space, plan, stop)
            counts.most_tried = most_tried if needs_shortlist(space, plan) else 0
            price = _place(space, plan, tuning, stop, min(most, budget))
            budget -= price if budget < np.inf else 0.0
    counts.waiting = 0
    if space.has_ties and space.has_optional_stops:
        _drop_orphans(space, plan)
    return budget > -np.inf
