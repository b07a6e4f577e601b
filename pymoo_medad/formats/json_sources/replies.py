"""What the replies of all routing services come to: tables from some places to others."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.formats.cost_data import (
    MAX_LON_LAT,
    CostData,
    CostTable,
    Places,
    check_size,
    place_names,
)
from pymoo_medad.formats.json_sources.values import as_array
from pymoo_medad.formats.missing_roads import FILLERS
from pymoo_medad.formats.options import option
from pymoo_medad.formats.source import FormatError, Source
from pymoo_medad.formats.units import METRES, SECONDS, Unit

_SAME_DEGREES = 1e-6
_FAR_FROM_ROAD_KM = 0.5
_OFF_THE_MAP_KM = 5
_MOST_BELOW_ZERO = 100  # OSRM gives such metres and seconds between neighbours
_CLOSES_DOUBTFUL = "flagged"


class Place(NamedTuple):
    """A source or a destination, as the service knows it."""

    name: str
    lon_lat: tuple[float, ...] | None = None
    metres_to_road: float = 0.0

    @property
    def identity(self) -> object:
        return self.lon_lat or self.name

    def is_same(self, other: "Place") -> bool:
        if self.lon_lat and other.lon_lat:
            return math.dist(self.lon_lat, other.lon_lat) < _SAME_DEGREES
        return self.name == other.name


@dataclass
class Reply:
    """Rows of costs for each objective, with None where there is no road."""

    tables: dict[str, Any]
    sources: list[Place] = field(default_factory=list)
    destinations: list[Place] = field(default_factory=list)
    units: dict[str, Unit | None] = field(
        default_factory=lambda: {"distance": METRES, "duration": SECONDS}
    )
    doubtful: list[tuple[int, int]] = field(default_factory=list)
    """Cells that have costs, though the service flags them."""
    doubt: str = ""


def not_all_to_all(source: Source, how: str) -> FormatError:
    advice = "ask the service for all places to all places"
    return source.error(f"the sources differ from the destinations{how}; {advice}")


def join(source: Source, replies: list[Reply]) -> Reply:
    """Put together a matrix that was asked for block by block."""
    several = f"it holds {len(replies)} replies"
    if any(reply.tables.keys() != replies[0].tables.keys() for reply in replies):
        raise source.error(f"{several} with different kinds of cost")
    sides = [side for reply in replies for side in (reply.sources, reply.destinations)]
    if not all(side and all(place.identity for place in side) for side in sides):
        raise source.error(f"{several} that do not tell their places apart; join them")
    spots = {place.identity: place for side in sides for place in side}
    check_size(source, max(3, len(spots)), len(replies[0].tables))
    numbers = {identity: k for k, identity in enumerate(spots)}
    starts, ends = (
        [tuple(numbers[p.identity] for p in side) for side in sides[k::2]] for k in (0, 1)
    )
    order = _order_of_stops(starts, ends)
    tables = {}
    for name in replies[0].tables:
        matrix = np.full((len(spots), len(spots)), np.nan)
        for reply, rows, columns in zip(replies, starts, ends):
            block = _matrix(source, reply, name)
            if block.shape != (len(rows), len(columns)):
                raise source.error("its tables and places differ in size")
            earlier = matrix[np.ix_(rows, columns)]
            if (~np.isnan(earlier) & (earlier != block) & np.not_equal.outer(rows, columns)).any():
                raise source.error(f"{several} that give different {name}s for the same road")
            matrix[np.ix_(rows, columns)] = block
        np.fill_diagonal(matrix, 0)
        if np.isnan(matrix).any():
            start, end = (list(spots)[k] for k in np.argwhere(np.isnan(matrix))[0])
            raise source.error(f"{several}, but none from {start!r} to {end!r}")
        tables[name] = matrix[np.ix_(order, order)].tolist()
    places = list(spots.values())
    return Reply(tables, [places[k] for k in order], [places[k] for k in order], replies[0].units)


def _order_of_stops(starts: list[tuple[int, ...]], ends: list[tuple[int, ...]]) -> list[int]:
    """The spot of each stop. Two stops may share one, which the blocks then list twice."""
    rows, columns = (
        [spot for block in dict.fromkeys(own) for spot in block] for own in (starts, ends)
    )
    if len(set(ends)) == 1 or sorted(rows) == sorted(columns):
        return columns + sorted(set(rows) - set(columns))
    return (
        rows + sorted(set(columns) - set(rows))
        if len(set(starts)) == 1
        else sorted({*rows, *columns})
    )


def _matrix(source: Source, reply: Reply, name: str) -> np.ndarray:
    matrix = as_array(source, reply.tables[name], f"the {name}s")
    no_road = source.options.no_road
    if reply.doubtful and no_road is None:
        start, end = reply.doubtful[0]
        raise source.error(
            f"in {len(reply.doubtful)} cells, such as from place {start + 1} to {end + 1}, "
            f"{reply.doubt}; if those are no roads, pass {option('no_road', _CLOSES_DOUBTFUL)}; to "
            f"use them, pass {option('no_road', 'inf')}"
        )
    for cell in reply.doubtful if no_road == _CLOSES_DOUBTFUL else []:
        matrix[cell] = np.inf
    return matrix


def as_costs(source: Source, reply: Reply) -> CostData:
    matrices = [_matrix(source, reply, name) for name in reply.tables]
    _check_all_to_all(source, reply, matrices)
    for matrix in matrices:
        matrix[np.isin(matrix, FILLERS)] = np.inf
    # Where all tables have -1, someone may have marked a missing road. `close_roads` asks.
    is_marked = np.logical_and.reduce([matrix == -1 for matrix in matrices])
    for name, matrix in zip(reply.tables, matrices):
        is_noise = (matrix > -_MOST_BELOW_ZERO) & (matrix < 0) & ~is_marked
        matrix[is_noise & (matrix != source.options.no_road) & (name != "weight")] = 0.0

    n = len(matrices[0])
    names = place_names(source, [place.name for place in reply.sources])
    lon_lat = _positions(source, reply.sources)
    km_moved = np.array([place.metres_to_road / 1000 for place in reply.sources] or [0.0] * n)
    maps = [] if lon_lat is None else [lon_lat]
    places = Places(source.origin, n, names, [], maps, bool(maps), km_moved=km_moved)
    is_far = km_moved > (_OFF_THE_MAP_KM if km_moved.max() > _OFF_THE_MAP_KM else _FAR_FROM_ROAD_KM)
    if far := [f"{places.labels[k]} ({km_moved[k]:.1f} km)" for k in np.flatnonzero(is_far)]:
        moved = f"the service moved these stops far to reach a road: {listing(far, len(far))}"
        if km_moved.max() > _OFF_THE_MAP_KM:
            raise source.error(f"{moved}; correct their positions, and ask it again")
        source.remark(moved)
    units = map(reply.units.get, reply.tables)
    tables = zip(reply.tables, matrices, units)
    return CostData(places, [CostTable(*own, coordinates=lon_lat) for own in tables])


def _check_all_to_all(source: Source, reply: Reply, matrices: list[np.ndarray]) -> None:
    n, n_columns = matrices[0].shape
    if n != n_columns:
        raise not_all_to_all(source, f": {n} against {n_columns}")
    sizes = {len(reply.sources), len(reply.destinations)}
    if any(matrix.shape != (n, n) for matrix in matrices) or sizes - {0, n}:
        raise source.error("its tables and places differ in size")
    check_size(source, n, len(matrices))
    for number, (start, end) in enumerate(zip(reply.sources, reply.destinations), start=1):
        if not start.is_same(end):
            raise not_all_to_all(source, f", from number {number} on")
    if not reply.destinations and 0 < np.median(matrices[0].diagonal()) < min(FILLERS):
        raise not_all_to_all(source, ", since the diagonal is not zero")


def _positions(source: Source, places: list[Place]) -> np.ndarray | None:
    if not places or not all(place.lon_lat for place in places):
        return None
    lon_lat = np.array([place.lon_lat for place in places])
    if lon_lat.shape[1] != 2 or not (np.abs(lon_lat) <= MAX_LON_LAT).all():
        raise source.error("a position is no longitude and latitude")
    return lon_lat
