"""Breaks: one is taken on a leg, and those that no mark fixes go where they cost least time."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, subroutine
from pymoo_medad.problems.routing.counting import counted
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import LATENESS
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.walking.clock import Clock, call, departure
from pymoo_medad.problems.routing.walking.walker import Walker

_BREAK = np.dtype([("earliest", float), ("latest", float), ("length", float)])
WAY = np.dtype([("overdue", float), ("lateness", float), ("leaves", float)])


@by_reference
class Breaks(NamedTuple):
    """Of each vehicle, in the order in which they are taken."""

    spans: np.ndarray
    counts: np.ndarray
    are_all_due: bool  # also on a route that is done before them; then no mark fixes one
    follow_vroom: bool


class Leg(NamedTuple):
    """A leg, after the breaks that have been taken on it so far."""

    free_from: float
    arrival: float
    overdue: float  # by how much breaks have begun too late


def breaks_of(rules: Rules, units: np.ndarray) -> Breaks:
    counts = np.array([len(vehicle.breaks) for vehicle in rules.fleet])
    spans = np.zeros((len(counts), counts.max()), dtype=_BREAK)
    for kind, vehicle in enumerate(rules.fleet):
        for k, own in enumerate(sorted(vehicle.breaks)):
            times = zip(own, (False, True, False))
            spans[kind, k] = tuple(counted(time, units[LATENESS], is_end) for time, is_end in times)
    follow_vroom = rules.vroom is not None and not rules.vroom.get("free_breaks")
    return Breaks(spans, counts, rules.vroom is not None, follow_vroom)


@inlined
def take(span: np.record, leg: Leg) -> Leg:
    """The vehicle drives until the span opens, waits if it has arrived, rests, and drives on."""
    begins = max(leg.free_from, span.earliest)
    arrival = max(leg.arrival, span.earliest) + span.length
    return Leg(begins + span.length, arrival, leg.overdue + max(begins - span.latest, 0.0))


@inlined
def _is_better(overdue: float, lateness: float, leaves: float, way: np.record) -> bool:
    if overdue != way.overdue:
        return overdue < way.overdue
    return lateness < way.lateness or (lateness == way.lateness and leaves < way.leaves)


@inlined
def _settle(breaks: Breaks, walker: Walker, vehicle: int) -> float:
    """Choose among the ways to the route's end. One that is done in time needs no more breaks."""
    n_breaks = breaks.counts[vehicle]
    ways = walker.ways
    best = n_breaks
    for n_taken in range(n_breaks - 1, -1, -1):
        if breaks.are_all_due or walker.pinned[n_taken] != NONE:
            break
        way = ways[n_taken]
        for k in range(n_taken, n_breaks):
            way.overdue += max(way.leaves - breaks.spans[vehicle, k].latest, 0.0)
        if not _is_better(ways[best].overdue, ways[best].lateness, ways[best].leaves, way):
            best = n_taken
    for k in range(n_breaks):
        walker.taken[k] = walker.ways_legs[best, k] if k < best else NONE
    return ways[best].overdue


@subroutine
def choose_legs(
    breaks: Breaks, clock: Clock, drives: np.ndarray, walker: Walker, vehicle: int, n_legs: int
) -> float:
    """Write `walker.taken`, and return by how much breaks are overdue.

    For each number of breaks taken, it keeps the best way so far: the least overdue, then the least
    late, then the earliest. So if any choice keeps all windows, this one does.
    """
    n_breaks = breaks.counts[vehicle]
    ways = walker.ways
    for n_taken in range(n_breaks + 1):
        ways[n_taken].overdue = np.inf if n_taken else 0.0
        ways[n_taken].lateness = 0.0
        ways[n_taken].leaves = departure(clock, walker, vehicle).leaves
    for k in range(n_legs):
        drive = drives[walker.places[k], walker.places[k + 1]]
        is_road = walker.places[k + 1] < len(drives) - 1
        for before in range(n_breaks, -1, -1):
            way = ways[before]
            if way.overdue == np.inf:
                continue
            leg = Leg(way.leaves, way.leaves + drive, way.overdue)
            was_late = way.lateness
            for n_taken in range(before, n_breaks + 1):
                served = call(clock, walker, vehicle, k + 1, n_legs, leg.arrival)
                lateness = was_late + served.lateness
                other = ways[n_taken]
                if n_taken == before or _is_better(leg.overdue, lateness, served.leaves, other):
                    other.overdue = leg.overdue
                    other.lateness = lateness
                    other.leaves = served.leaves
                    for j in range(n_taken):
                        walker.ways_legs[n_taken, j] = (
                            walker.ways_legs[before, j] if j < before else k
                        )
                if n_taken == n_breaks:
                    break
                span = breaks.spans[vehicle, n_taken]
                can_wait = served.leaves <= span.earliest or not is_road
                can_wait &= k + 1 < n_legs or not breaks.are_all_due
                pinned = NONE if breaks.are_all_due else walker.pinned[n_taken]
                if pinned != k and (pinned != NONE or can_wait):
                    break
                leg = take(span, leg)
    return _settle(breaks, walker, vehicle)
