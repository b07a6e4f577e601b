"""Routes by vehicle, as problems give them and files store them."""

import re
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


def _label(fleet: Sequence[VehicleOutline], name: str | None, number: int) -> str:
    """Such as "van", or "van 1" if there are several. Without a name, only the number."""
    if name is None:
        return str(number)
    is_alone = sum(own.number for own in fleet if own.name == name) == 1
    return name if is_alone else f"{name} {number}"


def labels_in_use(fleet: Sequence[VehicleOutline], routes: Sequence[PlannedRoute]) -> list[str]:
    unused = list(map(iter, _numbers(fleet)))
    return [_label(fleet, fleet[own.vehicle].name, next(unused[own.vehicle])) for own in routes]


def names_of(fleet: Sequence[VehicleOutline]) -> list[list[str]]:
    """What each kind answers to: its name, and its label if it is a single vehicle."""
    return [
        [*filter(None, [own.name]), *[_label(fleet, own.name, numbers[0])] * (own.number == 1)]
        for own, numbers in zip(fleet, _numbers(fleet))
    ]


def vehicle_labelled(fleet: Sequence[VehicleOutline], label: str) -> tuple[int, int] | None:
    """The kind of this very vehicle, and its position among them. "Vehicle 2" is "2"."""
    key = name_key(label)
    digits = re.search("[0-9]{0,9}$", key)
    number = int(digits[0]) if digits and digits[0] else 1
    for kind, (own, numbers) in enumerate(zip(fleet, _numbers(fleet))):
        candidate = numbers[0] if own.number == 1 else number
        spelling = name_key(_label(fleet, own.name, candidate)).replace(" ", "")
        if candidate in numbers and key.replace(" ", "") in (spelling, f"vehicle{spelling}"):
            return kind, numbers.index(candidate)
    return None


def kind_labelled(fleet: Sequence[VehicleOutline], label: str) -> int | None:
    """The kind that has this vehicle, or else the first of its name."""
    if found := vehicle_labelled(fleet, label):
        return found[0]
    key = name_key(label)
    names = [name_key(own.name or "") for own in fleet]
    stem, _, number = key.rpartition(" ")
    if key in names or not number.isdecimal():
        return names.index(key) if key in names else None
    stem = "" if stem == "vehicle" and stem not in names else stem
    return names.index(stem) if stem in names else None
