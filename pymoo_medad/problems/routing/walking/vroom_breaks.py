"""Breaks as VROOM takes them: all of them, and each placed by looking one stop ahead.

VROOM checks a route in this way, so it refuses some that another placing would make feasible.
"""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad.problems.routing.walking.breaks import Breaks, Leg, take
from pymoo_medad.problems.routing.walking.clock import Clock, call, departure, serve, setup_after
from pymoo_medad.problems.routing.walking.order import Order
from pymoo_medad.problems.routing.walking.walker import Walker


@inlined
def _closing_at(clock: Clock, place: int, arrival: float) -> float:
    k = 0
    while k + 1 < clock.windows.shape[1] and arrival > clock.windows[place, k, 1]:
        k += 1
    return clock.windows[place, k, 1]


@subroutine
def place_in_turn(
    breaks: Breaks,
    clock: Clock,
    order: Order,
    drives: np.ndarray,
    walker: Walker,
    vehicle: int,
    n_legs: int,
) -> float:
    """Write `walker.taken`, and return by how much breaks are overdue."""
    places = walker.places
    shift_ends = clock.vehicles[vehicle].closes
    last_done = shift_ends - drives[places[n_legs - 1], places[n_legs]]
    leg = Leg(departure(clock, walker, vehicle).leaves, 0.0, 0.0)
    n_taken = 0
    for k in range(1, n_legs + 1):
        place = places[k]
        leg = Leg(leg.free_from, leg.free_from + drives[places[k - 1], place], leg.overdue)
        served = call(clock, walker, vehicle, k, n_legs, leg.arrival)
        while n_taken < breaks.counts[vehicle]:
            span = breaks.spans[vehicle, n_taken]
            rested = take(span, leg)
            after_break = call(clock, walker, vehicle, k, n_legs, rested.arrival)
            if k < n_legs and served.leaves <= span.latest:
                onward = drives[place, places[k + 1]]
                due = min(last_done, clock.places[places[k + 1]].closes)
                due = shift_ends if k + 1 == n_legs else due
                put_off = take(span, Leg(served.leaves, served.leaves + onward, 0.0))
                if put_off.arrival > due:
                    can_wait = False
                elif after_break.lateness > 0 or after_break.leaves + onward > due:
                    can_wait = True
                elif order.places[place].n_loaded > 0:  # a pickup looks to its delivery
                    target = order.deliveries.items[order.deliveries.first[place]]
                    direct = Leg(served.leaves, served.leaves + drives[place, target], 0.0)
                    there = serve(clock, vehicle, target, direct.arrival)
                    done = there.leaves + setup_after(clock, place, target)
                    can_wait = take(span, direct).arrival <= clock.places[target].closes
                    can_wait |= there.lateness == 0 and done <= span.latest
                elif after_break.leaves == put_off.free_from:
                    can_wait = _closing_at(clock, place, leg.arrival) <= span.latest
                    can_wait |= order.places[place].n_loaded < 0
                else:
                    can_wait = put_off.free_from < after_break.leaves
                if can_wait:
                    break
            walker.taken[n_taken] = k - 1
            n_taken += 1
            leg = rested
            served = after_break
        leg = Leg(served.leaves, served.leaves, leg.overdue)
    return leg.overdue
