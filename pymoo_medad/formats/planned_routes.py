"""Routes by vehicle, as problems give them and files store them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pymoo_medad._checks import name_key


class PlannedRoute(NamedTuple):
    """What one vehicle does. `MOVRP.plan` describes the fields."""

    vehicle: int
    stops: list[int]
    breaks: Sequence[int | None] = ()


class VehicleOutline(NamedTuple):
    """As much of a kind of vehicle as it takes to write its routes down."""

    name: str | None
    number: int
    """Of vehicles of this kind."""
    start: int
    end: int | None
    reloads: Sequence[int] = ()
    break_order: Sequence[int] = ()
    """The positions of its breaks, in the order in which they are taken."""


def breaks_by_position(vehicle: VehicleOutline, legs: Sequence[int | None]) -> list[int | None]:
    """As a `PlannedRoute` has them, from the legs in any order. Too many are dropped."""
    in_turn = dict(zip(vehicle.break_order, sorted(leg for leg in legs if leg is not None)))
    return [in_turn.get(position) for position in range(len(vehicle.break_order))]


def depots_of(fleet: Sequence[VehicleOutline]) -> set[int]:
    return {p for own in fleet for p in (own.start, own.end, *own.reloads) if p is not None}


def _numbers(fleet: Sequence[VehicleOutline]) -> list[range]:
    """Of each kind's vehicles. They count on through the kinds that share a name."""
    n_alike: Counter[str | None] = Counter()
    numbers = []
    for own in fleet:
        numbers.append(range(n_alike[own.name] + 1, n_alike[own.name] + own.number + 1))
        n_alike[own.name] += own.number
    return numbers


def labels_in_use(fleet: Sequence[VehicleOutline], routes: Sequence[PlannedRoute]) -> list[str]:
    """Such as "van", or "van 1" if there are several. Without a name, only the number."""
    unused = list(map(iter, _numbers(fleet)))

    def label(name: str | None, number: int) -> str:
        if name is None:
            return str(number)
        is_alone = sum(own.number for own in fleet if own.name == name) == 1
        return name if is_alone else f"{name} {number}"

    return [label(fleet[route.vehicle].name, next(unused[route.vehicle])) for route in routes]


def kind_labelled(fleet: Sequence[VehicleOutline], label: str) -> int | None:
    """The kind that has this vehicle, or else the first of its name."""
    key = name_key(label)
    names = [name_key(own.name or "") for own in fleet]
    stem, _, number = key.rpartition(" ")
    if key in names or not number.isdecimal():
        return names.index(key) if key in names else None
    stem = "" if stem == "vehicle" and stem not in names else stem
    alike = [kind for kind, name in enumerate(names) if name == stem]
    numbers = _numbers(fleet)
    return next((kind for kind in alike if int(number) in numbers[kind]), next(iter(alike), None))
