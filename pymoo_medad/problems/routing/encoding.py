"""A plan as a permutation.

Read round from the first vehicle's start, the permutation lists that vehicle's route. Other depots
mean nothing, wherever they stand. With n places, the marks n, n + 1, ... are in this order:

- One for each further vehicle, which starts its route.
- Reloads, at the first, second, ... of a vehicle's places for that. One that would leave a trip
  empty means nothing.
- Breaks. A route's first such mark fixes the leg of its first break, and so on. Breaks without a
  mark are taken where they cost least time.
- With breaks, the shelf: the reloads and breaks right behind it are spare, and mean nothing.
- With optional stops, the skip mark: the stops from there to the next vehicle are left out.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pymoo_medad._checks import MAX_CITIES, MIN_CITIES
from pymoo_medad._jit import Index, by_reference, subroutine
from pymoo_medad.formats.planned_routes import PlannedRoute, VehicleOutline, depots_of

NONE = -1
STOP, NOTHING, RELOAD, BREAK, SHELF, VEHICLE, SKIP = range(7)
_ELEMENT = np.dtype([("role", int), ("which", int)])  # the vehicle, or the choice of a reload
_OUTLINE = np.dtype(
    [(name, int) for name in ("start", "end", "n_reloads", "n_breaks", "first", "count")]
)


@by_reference
class Encoding(NamedTuple):
    """The meaning of a permutation's elements."""

    n_places: int  # as a place, this is where open routes end
    anchor: int  # the first vehicle's mark
    size: int
    elements: np.ndarray
    vehicles: np.ndarray  # of each kind; its marks are `marks[first : first + count]`
    marks: np.ndarray
    reloads: np.ndarray  # each kind's places for that
    first_reload: int  # those of one choice stand together
    reloads_per_choice: int
    first_break: int
    shelf: int  # or NONE
    skip_mark: int  # or NONE
    break_orders: np.ndarray


def encoding_for(n: int, fleet: Sequence[VehicleOutline], has_optional_stops: bool) -> Encoding:
    depots = depots_of(fleet)
    n_stops = n - len(depots)
    counts = [max(min(own.number, n_stops), 1) for own in fleet]  # more could never be used
    n_choices = max(len(own.reloads) for own in fleet)
    most_breaks = max(len(own.break_order) for own in fleet)
    per_choice = max(n_stops - 1, 0)
    n_breaks = sum(count * len(own.break_order) for count, own in zip(counts, fleet))
    n_breaks = min(n_breaks, n_stops * most_breaks)

    of_vehicles = [(VEHICLE, kind) for kind, count in enumerate(counts) for _ in range(count)]
    elements = [(NOTHING if place in depots else STOP, place) for place in range(n)]
    elements[fleet[0].start] = of_vehicles[0]
    elements += of_vehicles[1:]
    marks = [fleet[0].start, *range(n, len(elements))]
    elements += [(NOTHING, NONE)] * (n < MIN_CITIES)  # to make the permutation long enough
    first_reload = len(elements)
    elements += [(RELOAD, choice) for choice in range(n_choices) for _ in range(per_choice)]
    first_break = len(elements)
    elements += [(BREAK, NONE)] * n_breaks + [(SHELF, NONE)] * (n_breaks > 0)
    elements += [(SKIP, NONE)] * has_optional_stops
    if len(elements) > MAX_CITIES:
        raise ValueError(
            f"a plan would have {len(elements):,} places and marks, past the limit of "
            f"{MAX_CITIES:,}; give fewer vehicles, or fewer places at which each may reload"
        )

    vehicles = np.zeros(len(fleet), dtype=_OUTLINE)
    reloads = np.full((len(fleet), n_choices), NONE)
    break_orders = np.full((len(fleet), most_breaks), NONE)
    for kind, (own, first) in enumerate(zip(fleet, np.cumsum([0, *counts]))):
        sizes = len(own.reloads), len(own.break_order)
        vehicles[kind] = own.start, n if own.end is None else own.end, *sizes, first, counts[kind]
        reloads[kind, : sizes[0]] = own.reloads
        break_orders[kind, : sizes[1]] = own.break_order
    return Encoding(
        n_places=n,
        anchor=marks[0],
        size=len(elements),
        elements=np.array(elements, dtype=_ELEMENT),
        vehicles=vehicles,
        marks=np.array(marks),
        reloads=reloads,
        first_reload=first_reload,
        reloads_per_choice=per_choice,
        first_break=first_break,
        shelf=first_break + n_breaks if n_breaks else NONE,
        skip_mark=len(elements) - 1 if has_optional_stops else NONE,
        break_orders=break_orders,
    )


@subroutine
def read_route(
    encoding: Encoding, permutation: np.ndarray, at: int, places: np.ndarray, pinned: np.ndarray
) -> tuple[int, int]:
    """Read on from a vehicle's mark or the skip mark, until the next of either.

    It writes the route's places with its ends, and the leg that is fixed for each break, or NONE.
    Returns the number of legs, and where that next mark stands.
    """
    mark = encoding.elements[permutation[at]]
    kind = max(mark.which, 0)
    vehicle = encoding.vehicles[kind]
    places[0] = vehicle.start
    leg = n_pinned = 0
    is_loading = True
    is_spare = False
    while True:
        at = at + 1 if at + 1 < len(permutation) else 0
        element: Index = encoding.elements[permutation[at]]
        role = element.role
        if role >= VEHICLE:
            break
        is_spare = role == SHELF or (is_spare and role != STOP)
        if role == STOP:
            leg += 1
            places[leg] = element.which
            is_loading = False
        elif is_spare or mark.role == SKIP:
            continue
        elif role == RELOAD and vehicle.n_reloads > 0 and not is_loading:
            leg += 1
            places[leg] = encoding.reloads[kind, element.which % vehicle.n_reloads]
            is_loading = True
        elif role == BREAK and n_pinned < vehicle.n_breaks:
            pinned[n_pinned] = leg
            n_pinned += 1
    if is_loading and leg > 0:
        leg -= 1
    places[leg + 1] = vehicle.end
    last_leg = leg - (vehicle.end == encoding.n_places)
    for k in range(len(pinned)):
        pinned[k] = min(pinned[k], last_leg) if k < n_pinned else NONE
    return leg + 1, at


class Encoder:
    """For routes that are known to fit the problem. A stop of none is missing, or skipped."""

    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._marks = [
            own.tolist() for own in np.split(encoding.marks, encoding.vehicles["first"][1:])
        ]
        self._choices = [
            {place: k for k, place in enumerate(own)} for own in encoding.reloads.tolist()
        ]
        roles = [SHELF, RELOAD, BREAK, *[SKIP, STOP] * (encoding.skip_mark != NONE), NOTHING]
        by_role = [np.flatnonzero(encoding.elements["role"] == role) for role in roles]
        self._others = np.concatenate(by_role).tolist()

    def __call__(self, routes: Sequence[PlannedRoute]) -> list[int]:
        encoding = self._encoding
        breaks = itertools.count(encoding.first_break)
        firsts = (encoding.reloads_per_choice * k for k in range(encoding.reloads.shape[1]))
        reloads = [itertools.count(encoding.first_reload + first) for first in firsts]
        elements = []
        for kind, (marks, choices) in enumerate(zip(self._marks, self._choices)):
            own = [route for route in routes if route.vehicle == kind]
            for mark, route in zip(marks, own):
                visits = [next(reloads[choices[p]]) if p in choices else p for p in route.stops]
                for leg in sorted((leg for leg in route.breaks if leg is not None), reverse=True):
                    visits.insert(leg, next(breaks))
                elements += [mark, *visits]
            elements += marks[len(own) :]
        used = set(elements)
        return elements + [element for element in self._others if element not in used]


def encode(encoding: Encoding, routes: Sequence[PlannedRoute]) -> list[int]:
    return Encoder(encoding)(routes)
