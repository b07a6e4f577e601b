"""What a user can say about files whose layout does not speak for itself."""

import math
import shlex
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Real
from os import PathLike
from typing import Any

from pymoo_medad._checks import TOUR_SIZES, name_key

ROUNDINGS = ("nearest", "dimacs")
MAX_SNAP = 500.0  # metres from a place to its road


@dataclass
class Options:
    """`MOTSP.from_files` describes the fields that a user sets."""

    rounding: bool | str = True
    encoding: str | None = None
    decimal: str | None = None
    place_columns: Sequence[str | int] | None = None
    coordinate_columns: Sequence[str | int] | None = None
    objectives: Sequence[str | int] | None = None
    no_road: float | str | None = None
    roads: str | PathLike[str] | None = None
    profile: str = "car"
    max_snap: float = MAX_SNAP
    sizes: range = TOUR_SIZES
    """How many places the problem may have."""
    columns: Mapping[str, Any] = field(default_factory=dict)
    _offered: list[str] = field(default_factory=list)
    picked: list[str | int] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if not isinstance(self.columns, Mapping):
            raise TypeError("columns must be a dictionary such as {'demand': 'Crates'}")
        if self.rounding not in (True, False, *ROUNDINGS):
            choices = " or ".join(map(repr, ROUNDINGS))
            raise ValueError(f"rounding must be True, False, {choices}, not {self.rounding!r}")
        for name in ("place_columns", "coordinate_columns", "objectives"):
            if isinstance(value := getattr(self, name), str | int):
                setattr(self, name, [value])
        if len(self.place_columns or []) > 2:
            raise ValueError("place_columns names one column of places, or two of an edge list")
        if len(self.coordinate_columns or []) % 2:
            raise ValueError("coordinate_columns must name pairs of columns")
        if isinstance(self.no_road, str):
            with suppress(ValueError):
                self.no_road = float(self.no_road)
        if isinstance(self.no_road, Real) and math.isnan(self.no_road):
            self.no_road = ""

    @property
    def headings(self) -> list[str]:
        """Those that the user has named, which show where the header is."""
        axes = [str(entry).rpartition("=")[2] for entry in self.coordinate_columns or []]
        return [*map(str, [*self.columns.values(), *(self.place_columns or [])]), *axes]

    def pick(self, names: Sequence[str], numbers: Sequence[int] = ()) -> list[int]:
        """Which of a file's sheets, columns or matrices `objectives` names."""
        keys = [name_key(name) for name in names]
        picked = []
        for wanted in self.objectives or []:
            for known in (keys, [str(number) for number in numbers]):
                if name_key(str(wanted)) in known:
                    picked.append(known.index(name_key(str(wanted))))
                    self.picked.append(wanted)
                    break
        self._offered += names
        return picked

    def check_all_picked(self) -> None:
        for wanted in self.objectives or []:
            if wanted not in self.picked:
                offered = ", ".join(map(repr, dict.fromkeys(filter(None, self._offered))))
                raise ValueError(f"there is no objective {wanted!r}; the files have {offered}")


def option(name: str, value: object) -> str:
    """A remedy, as it is typed in Python and in the command."""
    flag = "--" + name.replace("_", "-")
    if isinstance(value, Mapping):
        pairs = [
            f"{key}={entry}".replace("'", "'\\''")
            for key, entries in value.items()
            for entry in (entries if isinstance(entries, list) else [entries])
        ]
        typed = " ".join(f"{flag.removesuffix('s')} '{pair}'" for pair in pairs)
    elif isinstance(value, list):
        typed = shlex.join([flag, *map(str, value)])
    elif isinstance(value, bool):
        typed = flag if value else f"--no-{name}"
    else:
        typed = flag + ("=" if str(value).startswith("-") else " ") + shlex.quote(str(value))
    return f"{name}={value!r} or {typed}"


def either(name: str, values: Iterable[object]) -> str:
    """A remedy for each reading."""
    return "; or ".join(f"pass {option(name, value)}" for value in values)
