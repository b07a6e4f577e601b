"""Finding the cheapest positions for a stop and its partner, which must come later."""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.walking import load
from pymoo_medad.problems.routing.walking.clock import Service
from pymoo_medad.search.routing.leads import (
    guiding_detour,
    leads_anywhere,
    put_best_first,
    sieve_for,
)
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.plan import Insertion, Plan, end_of, is_visit, start_of
from pymoo_medad.search.routing.positions import Offer, no_offer
from pymoo_medad.search.routing.prices import (
    extra_length,
    is_too_late,
    leaving,
    price_in_full,
    price_of_lateness,
    price_of_overloads,
    serve_next,
)
from pymoo_medad.search.routing.space import SearchSpace


@inlined
def _note_least_detours(space: SearchSpace, plan: Plan, stop: int, route: int) -> None:
    """Give each node, in `scratch`, the stop's least detour on the legs from there on."""
    at = end_of(space, route)
    least = np.inf
    while at != start_of(space, route):
        at = plan.nodes[at].previous
        least = min(least, guiding_detour(space, plan, plan.routes[route].profile, stop, at))
        plan.scratch[at] = least


@inlined
def _carry_past(space: SearchSpace, plan: Plan, stop: int, after: int, at: int) -> None:
    """Write the added overloads, if the stop follows one node and its partner this later one."""
    loads = space.network.loads
    partner = space.ties.partner[stop]
    vehicle = plan.routes[plan.nodes[at].route].vehicle
    for kind in range(len(plan.peaks)):
        note = plan.walker.loads[at, kind]
        gain = loads.gains[stop, kind]
        if at == after:
            plan.peaks[kind] = note.peak_before + loads.demands[stop, kind]
        plan.peaks[kind] = max(plan.peaks[kind], note.load + gain)
        peak = plan.peaks[kind] + loads.demands[partner, kind]
        peak = max(peak, note.peak_after + gain + loads.gains[partner, kind])
        before = load.overload(loads, vehicle, kind, max(note.peak_before, note.peak_after))
        plan.added_overloads[kind] = load.overload(loads, vehicle, kind, peak) - before


@inlined
def _best_for_partner(space: SearchSpace, plan: Plan, stop: int, after: int, best: Offer) -> Offer:
    """Walk on from the first stop of a pair, and try its partner on each leg."""
    partner = space.ties.partner[stop]
    number = plan.nodes[after].route
    route = plan.routes[number]
    own_detour = guiding_detour(space, plan, route.profile, stop, after)
    vehicle = Service(0.0, 0.0, 0.0)
    if space.is_timed:
        vehicle = leaving(space, plan, after, stop)
        vehicle = serve_next(space, plan, number, vehicle, plan.nodes[after].place, stop)
    place = stop
    at = after
    while True:
        _carry_past(space, plan, stop, after, at)
        least = route.floor + price_of_overloads(space, plan)
        is_late_by = price_of_lateness(plan, vehicle.lateness)
        insertion = Insertion(stop, after, partner, at)
        if at == after:
            extra = extra_length(space, plan, space.guide, insertion)
        elif least + is_late_by + route.per_detour * (own_detour + plan.scratch[at]) >= best.price:
            return best
        else:
            extra = own_detour + guiding_detour(space, plan, route.profile, partner, at)
        least += route.per_detour * extra
        if least + is_late_by < best.price:
            served = vehicle
            if space.is_timed:
                served = serve_next(space, plan, number, vehicle, place, partner)
            if not (
                space.is_timed and is_too_late(space, plan, served, partner, at, best.price - least)
            ):
                price = price_in_full(space, plan, insertion, served, least, best.price)
                if price < best.price:
                    best = Offer(price, insertion)
        at = plan.nodes[at].next
        if not is_visit(space, at):
            return best
        if space.is_timed:  # only what a stop is later than before counts
            note = plan.walker.times[at]
            vehicle = serve_next(space, plan, number, vehicle, place, plan.nodes[at].place)
            was_late = max(note.start - note.closes, 0.0)
            vehicle = Service(vehicle.start, vehicle.leaves, vehicle.lateness - was_late)
        place = plan.nodes[at].place


@subroutine
def best_pair_position(
    space: SearchSpace, plan: Plan, tuning: MoveParameters, stop: int, most: float
) -> Offer:
    best = no_offer(most)
    count = leads_anywhere(space, plan, sieve_for(space, plan, stop, most))
    noted = NONE
    for k in range(put_best_first(plan, tuning, count), count):
        lead = plan.leads[k]
        if lead.least < best.price:
            if plan.nodes[lead.after].route != noted:
                noted = plan.nodes[lead.after].route
                _note_least_detours(space, plan, space.ties.partner[stop], noted)
            best = _best_for_partner(space, plan, stop, lead.after, best)
    return best
