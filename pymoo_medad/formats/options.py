"""What a user can say about files whose layout does not speak for itself."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class Options:
    """`MOTSP.from_files` describes the fields."""

    rounding: bool = True
    encoding: str | None = None
    decimal: str | None = None
    place_columns: Sequence[str | int] | None = None
    coordinate_columns: Sequence[str | int] | None = None
    objectives: Sequence[str | int] | None = None
    no_road: float | str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        for name in ("place_columns", "coordinate_columns", "objectives"):
            if isinstance(value := getattr(self, name), str | int):
                setattr(self, name, [value])
        if len(self.place_columns or []) > 2:
            raise ValueError("place_columns names one column of places, or two of an edge list")
        if len(self.coordinate_columns or []) % 2:
            raise ValueError("coordinate_columns must name pairs of columns")
