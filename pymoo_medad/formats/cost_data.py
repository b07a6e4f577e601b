"""What the readers of cost files return."""

from dataclasses import dataclass, field

import numpy as np

from pymoo_medad import _checks
from pymoo_medad._checks import name_key
from pymoo_medad.formats.source import Source


@dataclass
class CostData:
    matrices: list[np.ndarray]
    objective_names: list[str]
    coordinates: list[np.ndarray | None]
    city_names: list[str] | None = None
    lon_lat: np.ndarray | None = None
    required_edges: list[tuple[str, str]] = field(default_factory=list)

    def reorder(self, order: list[int]) -> None:
        self.matrices = [matrix[np.ix_(order, order)] for matrix in self.matrices]
        self.coordinates = [None if xy is None else xy[order] for xy in self.coordinates]
        self.lon_lat = None if self.lon_lat is None else self.lon_lat[order]


def distinct(names: list[str]) -> list[str]:
    """Number the repeats of a name."""
    result: dict[str, str] = {}
    copies: dict[str, int] = {}
    for name in names:
        candidate = name
        while name_key(candidate) in result:
            copies[name] = copies.get(name, 1) + 1
            candidate = f"{name}_{copies[name]}"
        result[name_key(candidate)] = candidate
    return list(result.values())


def check_size(source: Source, n_cities: int, n_obj: int = 1, line: int | None = None) -> None:
    try:
        _checks.problem_size(n_cities, n_obj)
    except ValueError as error:
        raise source.error(str(error), line) from None


def check_names(source: Source, names: list[str], lines: list[int]) -> None:
    seen = set()
    for name, line in zip(names, lines):
        if not name:
            raise source.error("a city has no name", line)
        if name_key(name) in seen:
            raise source.error(f"the city {name!r} is listed twice", line)
        seen.add(name_key(name))
