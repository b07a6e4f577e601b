"""A kind of vehicle, as a user states it and once it is checked."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pymoo_medad.formats.planned_routes import VehicleOutline
from pymoo_medad.problems.tours.demands import City

ALL_DAY = (-math.inf, math.inf)


@dataclass(frozen=True)
class Vehicle:
    """One or more like vehicles, for `MOVRP(vehicles=[...])`. docs/fleets.md has the full meanings.

    Places go by name or position, and times are in the unit of the problem's clock.

    Parameters
    ----------
    name, count
        Several of one name are shown as "van 1", "van 2".
    start, end, closed, capacity
        By default the problem's `depot`, `last`, `closed` and `capacity`. It ends at `end`, or else
        at its start, or with `closed=False` at its last stop. `capacity` has a number for each kind
        of load.
    shift
        (opening, closing). It leaves no earlier, and is late if it is not done by the closing.
    breaks
        Each (earliest, latest, length) begins in that span, unless the route is done by then.
    skills
        It serves only stops whose skills it has, all of them.
    reloads, reload_time
        Places at which it may unload its pickups and load another trip's demands, and how long
        that takes.
    costs
        Tables that replace the problem's, by name.
    limits
        The most of some measures, for each of its routes.
    rates
        New measures by name, each a weighted sum of a route's other measures.
    profile
        On which of the problem's `roads` its routes are drawn: "car", "bicycle" or "foot".

    Examples
    --------
    >>> km = [[0, 4, 5], [4, 0, 2], [5, 2, 0]]
    >>> van = Vehicle("van", rates={"money": {"vehicles": 60, "km": 0.2}, "co2": {"km": 0.25}})
    >>> electric = Vehicle("electric", rates={"money": {"vehicles": 80, "km": 0.1}})
    >>> problem = MOVRP({"km": km}, ["money", "co2"], vehicles=[van, electric])
    >>> minimize(problem, MemeticMEDAD(), seed=1).F.tolist()
    [[62.2, 2.75], [81.1, 0.0]]
    """

    name: str | None = None
    count: int = 1
    start: City | None = None
    end: City | None = None
    closed: bool | None = None
    capacity: ArrayLike | None = None
    shift: Sequence[float] | None = None
    breaks: Iterable[Sequence[float]] | None = ()
    skills: Iterable[str] | None = ()
    reloads: Iterable[City] | None = ()
    reload_time: float = 0.0
    costs: Mapping[str, ArrayLike] | None = None
    limits: Mapping[str, float] | None = None
    rates: Mapping[str, Mapping[str, float]] | None = None
    profile: str | None = None


@dataclass(frozen=True, eq=False)
class VehicleType:
    """A checked `Vehicle`: places go by position, and nothing is left to a default."""

    name: str | None
    count: int
    start: int
    end: int | None
    capacity: np.ndarray
    shift: tuple[float, float]
    breaks: Sequence[tuple[float, float, float]]
    skills: Sequence[str]
    reloads: Sequence[int]
    reload_time: float
    tables: list[np.ndarray]
    """Its own, or else the problem's."""
    limits: Mapping[str, float]
    rates: Mapping[str, Mapping[str, float]]
    """In measures that are no rates themselves."""
    profile: str | None = None

    @property
    def depots(self) -> list[int]:
        return [self.start, *self.reloads, *([] if self.end is None else [self.end])]

    @property
    def break_order(self) -> list[int]:
        return sorted(range(len(self.breaks)), key=self.breaks.__getitem__)

    @property
    def outline(self) -> VehicleOutline:
        places = self.start, self.end, self.reloads
        return VehicleOutline(self.name, self.count, *places, self.break_order)


def vehicle_word(name: object, kind: int) -> str:
    """For a message."""
    return f"vehicles[{kind}]" if name is None else repr(name)
