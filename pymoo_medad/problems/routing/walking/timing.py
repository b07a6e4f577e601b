"""Time along a route. A vehicle leaves when it may, waits where it is early, and may be late."""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad.problems.routing.measures import LATENESS, MAKESPAN, UNRESTED, WORK
from pymoo_medad.problems.routing.walking.breaks import Breaks, Leg, choose_legs, take
from pymoo_medad.problems.routing.walking.clock import (
    Clock,
    Service,
    call,
    departure,
    latest_start,
    note_releases,
)
from pymoo_medad.problems.routing.walking.order import Order
from pymoo_medad.problems.routing.walking.vroom_breaks import place_in_turn
from pymoo_medad.problems.routing.walking.walker import Walker

NOTES = np.dtype(
    [
        ("leaves", float),  # at the soonest: a break that could be put off is not counted
        ("latest", float),  # the last arrival that makes nothing later than it is
        ("start", float),
        ("closes", float),
        ("stay", float),
        ("drive", float),  # to the next node
        ("next", int),  # the node itself at a route's end
        ("origin", int),  # the node at which the trip starts that leaves from here
        ("time_to_end", float),  # from the arrival, with no waiting and no breaks
        ("earliest_end", float),  # that the openings from here on allow
        ("latest_departure", float),  # that the closings up to here allow
        ("arrival", float),
    ]
)


@inlined
def _walk_forth(
    clock: Clock, breaks: Breaks, drives: np.ndarray, walker: Walker, vehicle: int, n_legs: int
) -> None:
    n_breaks = breaks.counts[vehicle]
    served = departure(clock, walker, vehicle)
    arrival = served.start
    lateness = 0.0
    n_taken = origin = 0
    for k in range(n_legs + 1):
        place = walker.places[k]
        if k > 0:
            served = call(clock, walker, vehicle, k, n_legs, arrival)
            lateness += served.lateness
        note = walker.times[walker.path[k]]
        origin = origin if clock.places[place].is_stop else walker.path[k]
        note.origin = origin
        note.arrival = arrival
        note.start = served.start
        note.leaves = served.leaves
        note.stay = served.leaves - served.start
        if k == n_legs:
            break
        note.drive = drives[place, walker.places[k + 1]]
        leg = Leg(served.leaves, served.leaves + note.drive, 0.0)
        if n_taken > 0:
            last = breaks.spans[vehicle, n_taken - 1]
            note.leaves -= last.length * (served.leaves - last.length <= last.latest)
        while n_taken < n_breaks and walker.taken[n_taken] == k:
            leg = take(breaks.spans[vehicle, n_taken], leg)
            walker.break_starts[n_taken] = leg.free_from - breaks.spans[vehicle, n_taken].length
            n_taken += 1
        arrival = leg.arrival
    walker.totals[LATENESS] = lateness
    walker.totals[MAKESPAN] = served.start - clock.opening


@inlined
def _walk_back(clock: Clock, walker: Walker, vehicle: int, n_legs: int) -> None:
    """Sum up for each node what comes after it."""
    place = clock.places[walker.places[n_legs]]
    end = walker.times[walker.path[n_legs]]
    end.next = walker.path[n_legs]
    end.closes = min(place.closes, clock.vehicles[vehicle].closes)
    latest = end.latest = max(end.closes, end.arrival if n_legs > 1 else -np.inf)
    time_to_end = end.time_to_end = 0.0
    earliest_end = end.earliest_end = place.opens
    for k in range(n_legs - 1, -1, -1):
        place = clock.places[walker.places[k]]
        note = walker.times[walker.path[k]]
        busy = note.stay + note.drive
        note.next = walker.path[k + 1]
        note.closes = place.closes
        latest -= busy
        if k > 0:
            latest = latest_start(clock, walker.places[k], latest, note.start)
        time_to_end += busy
        earliest_end = max(max(place.opens, walker.ready[k]) + time_to_end, earliest_end)
        note.latest = latest
        note.time_to_end = time_to_end
        note.earliest_end = earliest_end


@inlined
def _work(clock: Clock, breaks: Breaks, walker: Walker, vehicle: int, n_legs: int) -> float:
    """From the latest departure that adds no lateness and ends no later (Savelsbergh, 1992)."""
    end = walker.times[walker.path[n_legs]]
    past_closing = max(end.start - clock.places[walker.places[n_legs]].closes, 0.0)
    due = max(min(end.start, clock.vehicles[vehicle].closes + past_closing), end.arrival)
    for k in range(n_legs - 1, -1, -1):
        note = walker.times[walker.path[k]]
        due -= note.drive
        begin_by = np.inf
        for j in range(breaks.counts[vehicle] - 1, -1, -1):
            if walker.taken[j] == k:
                span = breaks.spans[vehicle, j]
                due -= span.length
                begin_by = min(span.latest, begin_by - span.length)
        due = max(min(due, begin_by) - note.stay, note.start)
        if k > 0:
            due = latest_start(clock, walker.places[k], due, note.start)

    first = walker.times[walker.path[0]]
    latest = first.latest_departure = np.inf
    for k in range(1, n_legs):
        note = walker.times[walker.path[k]]
        latest = min(latest, max(note.closes, note.start) - (first.time_to_end - note.time_to_end))
        note.latest_departure = latest
    return end.start - due


@subroutine
def walk(
    clock: Clock,
    breaks: Breaks,
    order: Order,
    drives: np.ndarray,
    walker: Walker,
    vehicle: int,
    n_legs: int,
) -> None:
    if clock.has_releases:
        note_releases(clock, walker, n_legs)
    if breaks.counts[vehicle] == 0 or walker.put_off_to[0] > -np.inf:
        overdue = 0.0
    elif breaks.follow_vroom:
        overdue = place_in_turn(breaks, clock, order, drives, walker, vehicle, n_legs)
    else:
        overdue = choose_legs(breaks, clock, drives, walker, vehicle, n_legs)
    walker.totals[UNRESTED] = overdue
    _walk_forth(clock, breaks, drives, walker, vehicle, n_legs)
    _walk_back(clock, walker, vehicle, n_legs)
    if walker.is_wanted[WORK]:
        walker.totals[WORK] = _work(clock, breaks, walker, vehicle, n_legs)


# From the notes. With breaks, several windows or releases, these are estimates.


@inlined
def leaving_with(clock: Clock, times: np.ndarray, node: int, stop: int) -> float:
    """When the vehicle would leave a node, if the stop joined the trip that goes on from there."""
    note = times[node]
    if not clock.has_releases:
        return note.leaves
    driven = times[note.origin].time_to_end - note.time_to_end + note.stay
    return max(note.leaves, clock.places[stop].release + driven)


@inlined
def lateness_from_release(clock: Clock, times: np.ndarray, node: int, stop: int) -> float:
    """At least, on that trip."""
    if not clock.has_releases:
        return 0.0
    origin = times[times[node].origin]
    return max(clock.places[stop].release - max(origin.latest, origin.start), 0.0)


@inlined
def added_lateness(times: np.ndarray, node: int, arrival: float, most: float) -> float:
    """If the vehicle came to a node then. It gives up past `most`.

    It takes no credit for arriving sooner than before, which only odd travel times allow.
    """
    added = 0.0
    note = times[node]
    while arrival > note.latest:
        if added + arrival - note.latest > most:  # that much is sure to be added further on
            return added + arrival - note.latest
        if note.next == node:
            return added + arrival - note.latest
        added += max(arrival - max(note.closes, note.start), 0.0)
        arrival += note.stay + note.drive
        node = note.next
        note = times[node]
    return added


@inlined
def end_after(note: np.record, arrival: float) -> float:
    """When the route would end, if the vehicle arrived at this node then."""
    return max(arrival + note.time_to_end, note.earliest_end)


@inlined
def work_with(
    first: np.record,
    before: np.record,
    there: float,
    due: float,
    served: Service,
    onward: float,
    follower: np.record,
) -> float:
    """With a stop that closes at `due`, and the legs `there` and `onward`, between two nodes."""
    end = end_after(follower, served.leaves + onward)
    busy = first.time_to_end - before.time_to_end + before.stay + there
    latest = min(before.latest_departure, max(due, served.start) - busy)
    busy += served.leaves - served.start + onward
    latest = min(latest, follower.latest - busy, end - follower.time_to_end - busy)
    return end - max(latest, first.start)
