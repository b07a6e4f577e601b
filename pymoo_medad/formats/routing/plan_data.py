"""What the readers of routing files take and return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad._checks import name_key
from pymoo_medad.formats.clock import checked_time_unit
from pymoo_medad.formats.cost_data import CostData
from pymoo_medad.formats.source import FilePath
from pymoo_medad.formats.units import UNITS, Unit

DISTANCE = "distance"
DURATION = "duration"
COST = "cost"
_SLOWEST = 1e-9
Vehicles = list[dict[str, Any]]
"""Each has the keywords of `Vehicle`."""


@dataclass
class PlanOptions:
    """`MOVRP.from_files` describes the fields that a user sets."""

    sheet: str | None = None
    speed: float | None = None
    shift: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    travel_time: str | None = None
    time_unit: str | None = None
    service: str | float | None = None
    depot: str | int | None = None
    depots: FilePath | None = None
    fleet: FilePath | None = None
    breaks: Sequence[str] | str = ()
    free_breaks: bool = False
    reload: str | bool = False
    may_miss: bool = False
    detour: float | None = None
    given: Mapping[str, Any] = field(default_factory=dict)
    """The keywords of `MOVRP` that stand in place of what the files say."""
    estimate: str | None = None
    """How the reader has worked travel times out, if it allowed for a detour."""
    _used_units: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        if not isinstance(self.units, Mapping):
            raise TypeError("units must be a dictionary such as {'service': 'seconds'}")
        for name, unit in self.units.items():
            if name_key(str(unit)) not in UNITS:
                known = "seconds, minutes, hours, days, clock, m, km or miles"
                raise ValueError(f"the unit of {name!r} must be such as {known}, not {unit!r}")
        if self.speed is not None:
            _checks.number("speed", self.speed, _SLOWEST)
        if self.detour is not None:
            _checks.number("detour", self.detour, 1)
        self.breaks = [self.breaks] if isinstance(self.breaks, str) else list(self.breaks or ())
        if self.time_unit is not None:
            self.time_unit = checked_time_unit(self.time_unit)

    def unit_of(self, *names: str) -> Unit | None:
        """What `units` says of a column or a table, which goes by these names."""
        for name, unit in self.units.items():
            if name_key(str(name)) in map(name_key, names):
                self._used_units.add(name)
                return UNITS[name_key(unit)]
        return None

    @property
    def own_fleet(self) -> Vehicles:
        """If the user gives the vehicles one by one."""
        vehicles = self.given.get("vehicles")
        return vehicles if isinstance(vehicles, list) else []

    def check_units_are_used(self) -> None:
        for name in self.units.keys() - self._used_units:
            raise ValueError(f"units: there is no column of times, and no table, called {name!r}")


@dataclass
class PlanData:
    """The tables of costs, and what else the files say, as keywords of `MOVRP`."""

    costs: CostData
    rules: dict[str, Any] = field(default_factory=dict)
    priorities: np.ndarray | None = None
    """If any stop may be missed, what each is worth, with NaN for the usual."""
