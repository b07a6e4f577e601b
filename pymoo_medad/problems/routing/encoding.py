"""A plan as a permutation.

Read round from the depot, the permutation lists the first route. With n places, each of the marks
n, n + 1, ... starts another. If stops are optional, the highest mark starts those that are left
out, up to the next mark. `last` means nothing, wherever it stands.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pymoo_medad._checks import MIN_CITIES
from pymoo_medad.problems.routing.rules import Rules

NONE = -1


class Encoding(NamedTuple):
    """The meaning of a permutation's elements. `last` and `skip_mark` may be NONE."""

    n_places: int
    n_vehicles: int
    depot: int
    last: int
    skip_mark: int
    size: int


def encoding_of(rules: Rules) -> Encoding:
    n = len(rules.city_names)
    return encoding_for(n, rules.vehicles, rules.depot, rules.last, rules.has_optional_stops)


def encoding_for(
    n_places: int, vehicles: int, depot: int, last: int | None, has_optional_stops: bool
) -> Encoding:
    n_stops = n_places - (1 if last is None else 2)
    n_vehicles = max(min(vehicles, n_stops), 1)  # more could never be used
    if n_places < MIN_CITIES:  # an idle vehicle makes the permutation long enough
        n_vehicles += 1
    size = n_places + n_vehicles - 1 + has_optional_stops
    skip_mark = size - 1 if has_optional_stops else NONE
    return Encoding(n_places, n_vehicles, depot, NONE if last is None else last, skip_mark, size)


def decode(encoding: Encoding, permutation: np.ndarray) -> list[list[int]]:
    """The routes that visit anything."""
    elements = permutation.tolist()
    start = elements.index(encoding.depot)
    routes: list[list[int]] = []
    route: list[int] = []
    for element in elements[start:] + elements[:start]:
        if element == encoding.skip_mark:
            route = []
        elif element == encoding.depot or element >= encoding.n_places:
            route = []
            routes.append(route)
        elif element != encoding.last:
            route.append(element)
    return [route for route in routes if route]


def encode(encoding: Encoding, routes: Sequence[Sequence[int]]) -> list[int]:
    """For routes that are known to fit the problem."""
    marks = [encoding.depot, *range(encoding.n_places, encoding.n_places + encoding.n_vehicles - 1)]
    elements = []
    for vehicle, mark in enumerate(marks):
        elements.append(mark)
        if vehicle < len(routes):
            elements += routes[vehicle]
    if encoding.skip_mark != NONE:
        elements.append(encoding.skip_mark)
        elements += sorted(set(range(encoding.n_places)) - {*elements, encoding.last})
    if encoding.last != NONE:
        elements.append(encoding.last)
    return elements
