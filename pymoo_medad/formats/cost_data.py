"""What the readers return: places, and tables of the costs between them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pymoo_medad import _checks
from pymoo_medad._checks import name_key
from pymoo_medad.formats.distances import euclidean, great_circle_km, pairwise
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.units import KILOMETRES, Unit, spelling_of_unit

MAX_LON_LAT = (360, 90)  # some maps count longitudes eastwards all the way round
MAX_COORDINATE = 1e70


@dataclass(frozen=True)
class Places:
    """What one file or sheet says of its places."""

    origin: str
    count: int
    names: list[str] | None = None
    aliases: list[list[str]] = field(default_factory=list)
    """All columns that may identify them, as they are written."""
    maps: list[np.ndarray] = field(default_factory=list)
    """Sets of points: longitudes and latitudes if `on_earth`, or else x, y and perhaps z."""
    on_earth: bool = False
    unit: Unit | None = None
    """Of x and y."""
    km_moved: np.ndarray | None = None
    """Only from a routing service, which moves a place to a road and names it after that."""

    @property
    def lon_lat(self) -> np.ndarray | None:
        return self.maps[0] if self.on_earth else None

    @property
    def labels(self) -> list[str]:
        return self.names or [str(k + 1) for k in range(self.count)]

    def select(self, rows: Sequence[int]) -> "Places":
        index = list(rows)
        return replace(
            self,
            count=len(index),
            names=self.names and [self.names[row] for row in index],
            aliases=[[labels[row] for row in index] for labels in self.aliases],
            maps=[points[index] for points in self.maps],
            km_moved=None if self.km_moved is None else self.km_moved[index],
        )


class CostTable(NamedTuple):
    """One objective. `coordinates` are for its map."""

    name: str
    matrix: np.ndarray
    unit: Unit | None = None
    coordinates: np.ndarray | None = None
    is_straight: bool = False
    """Whether it has straight lines on the earth, which no road follows."""


@dataclass(frozen=True)
class CostData:
    """The objectives of one file or of several."""

    places: Places
    tables: list[CostTable]
    required_edges: list[tuple[int, ...] | frozenset[int]] = field(default_factory=list)
    """A tuple has a direction, and a set has none."""

    @property
    def names(self) -> list[str]:
        return [table.name for table in self.tables]

    @property
    def units(self) -> list[str | None]:
        return [spelling_of_unit(table.unit) for table in self.tables]

    def select(self, rows: list[int]) -> "CostData":
        """The costs between some places, in their order."""
        if rows == list(range(self.places.count)):
            return self
        tables = [
            table._replace(
                matrix=table.matrix[np.ix_(rows, rows)],
                coordinates=None if table.coordinates is None else table.coordinates[rows],
            )
            for table in self.tables
        ]
        edges = [type(edge)(map(rows.index, edge)) for edge in self.required_edges]
        return CostData(self.places.select(rows), tables, edges)


def straight_lines(source: Source, places: Places, name: str) -> CostData:
    """One objective for each set of points."""
    check_size(source, places.count, len(places.maps))
    tables = []
    for title, points in zip(numbered(name, len(places.maps)), places.maps):
        if places.on_earth:
            table = CostTable(title, pairwise(great_circle_km, points[:, ::-1]), KILOMETRES)
        else:
            table = CostTable(title, pairwise(euclidean, points), places.unit)
        tables.append(table._replace(coordinates=points[:, :2], is_straight=places.on_earth))
    return CostData(places, tables)


def numbered(stem: str, count: int) -> list[str]:
    return [stem] if count == 1 else [f"{stem}_{k + 1}" for k in range(count)]


def place_names(source: Source, given: list[str]) -> list[str] | None:
    """Names for places of which some may have none, or the same."""
    if not any(given):
        return None
    # Among the customers' own numbers, a bare row number would pass for one.
    prefix = "row " if any(map(str.isdecimal, given)) else ""
    names = distinct([name or f"{prefix}{k + 1}" for k, name in enumerate(given)])
    if changed := [new for old, new in zip(given, names) if old != new]:
        source.remark(f"places without a name of their own are numbered, as in {changed[0]!r}")
    return names


def distinct(names: list[str]) -> list[str]:
    """Number the repeats of a name. No repeat takes a name that another has."""
    given = set(map(name_key, names))
    result: dict[str, str] = {}
    copies: dict[str, int] = {}
    for name in names:
        candidate = name
        while name_key(candidate) in (result if candidate == name else given):
            copies[name] = copies.get(name, 1) + 1
            candidate = f"{name}_{copies[name]}"
        given.add(name_key(candidate))
        result[name_key(candidate)] = candidate
    return list(result.values())


def check_size(source: Source, n_places: int, n_obj: int = 1, line: int | None = None) -> None:
    """Call this before memory is allocated for a table."""
    try:
        _checks.problem_size(n_places, n_obj, source.options.sizes)
    except ValueError as error:
        raise source.error(str(error), line) from None
