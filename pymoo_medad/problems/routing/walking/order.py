"""Shipments and precedences: some stops need another before them, or on the same trip."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined
from pymoo_medad.problems.routing import relations
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import MISLOADED
from pymoo_medad.problems.routing.relations import Lists
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.walking.walker import Walker

_PLACE = np.dtype(
    [
        ("n_loaded", int),  # the shipments between stops that start there, less those that end
        ("source", int),  # the depot at which its trip must start, or NONE
        ("target", int),  # and at which it must end
        ("is_stop", int),
    ]
)


@by_reference
class Order(NamedTuple):
    """For each place."""

    earlier: Lists  # the stops that must come before
    deliveries: Lists  # where the shipments from there go
    places: np.ndarray


def order_of(rules: Rules) -> Order:
    places = np.zeros(len(rules.city_names) + 1, dtype=_PLACE)
    places["source"] = places["target"] = NONE
    places["is_stop"][rules.stops] = 1
    for source, target, _ in rules.shipments:
        if source in rules.depots:
            places["source"][target] = source
        elif target in rules.depots:
            places["target"][source] = target
        else:
            places["n_loaded"][[source, target]] += [1, -1]
    earlier = relations.lists_of(rules, [(b, a) for a, b in relations.ordered_pairs(rules)])
    return Order(earlier, relations.lists_of(rules, relations.shipped_pairs(rules)), places)


@inlined
def walk(order: Order, walker: Walker, n_legs: int) -> None:
    """Count the shipments that are on board at a reload, or whose depot is not their trip's."""
    n_wrong = n_on_board = first = 0
    for last in range(1, n_legs + 1):
        if order.places[walker.places[last]].is_stop:
            continue
        for k in range(first + 1, last):
            own = order.places[walker.places[k]]
            n_on_board += own.n_loaded
            n_wrong += own.source != NONE and own.source != walker.places[first]
            n_wrong += own.target != NONE and own.target != walker.places[last]
        n_wrong += abs(n_on_board) * (last < n_legs)
        first = last
    walker.totals[MISLOADED] = n_wrong


@inlined
def disorder(order: Order, walker: Walker, n_legs: int) -> float:
    """How many ties a route breaks. It stands apart, as it is no guide while stops are missing."""
    earlier = order.earlier
    deliveries = order.deliveries
    passed = walker.passed
    passed[len(passed) - 1] += 1  # no stop is that place
    number = passed[len(passed) - 1]
    n_broken = 0.0
    for k in range(1, n_legs):
        stop = walker.places[k]
        for entry in range(earlier.first[stop], earlier.first[stop + 1]):
            n_broken += passed[earlier.items[entry]] != number
        passed[stop] = number
    for k in range(1, n_legs):
        stop = walker.places[k]
        for entry in range(deliveries.first[stop], deliveries.first[stop + 1]):
            n_broken += passed[deliveries.items[entry]] != number
    return n_broken
