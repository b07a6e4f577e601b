"""Tables of distances and times on roads, and the places that have none."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components

from pymoo_medad import _checks
from pymoo_medad.formats.antimeridian import wrapped
from pymoo_medad.formats.options import MAX_SNAP, option
from pymoo_medad.formats.roads.engines import Engine, TooBigError, engine_for, profile_named
from pymoo_medad.formats.source import FilePath

CREDIT = "Roads © OpenStreetMap contributors, under the ODbL."
_OFF_THE_MAP = 10_000  # metres
_MOST_NAMED = 200
_SWAPPED = "are on a road only with latitude and longitude swapped"
_OUTSIDE = "are off the map"
_FAR = "are far from any road"
_CUT_OFF = "are cut off from the others"


class RoadTables(NamedTuple):
    """In metres and seconds. Those of a place with a fault are inf."""

    origin: str
    distance: np.ndarray
    duration: np.ndarray
    metres_moved: np.ndarray
    faults: dict[int, str]

    def refuse(self, rows: Sequence[int], names: Sequence[str]) -> None:
        by_fault: dict[str, list[str]] = {}
        for row in rows:
            away = f" ({self.metres_moved[row] / 1000:.1f} km)" * (
                self.faults[row] in (_FAR, _OUTSIDE)
            )
            by_fault.setdefault(self.faults[row], []).append(f"{names[row]!r}{away}")
        causes = [
            f"these places {fault}: {', '.join(own[:_MOST_NAMED])}"
            + f" and {len(own) - _MOST_NAMED} more" * (len(own) > _MOST_NAMED)
            for fault, own in by_fault.items()
        ]
        if _FAR in by_fault:
            most = math.ceil(
                max(self.metres_moved[row] for row in rows if self.faults[row] == _FAR)
            )
            causes.append(f"to use the nearest road all the same, pass {option('max_snap', most)}")
        if causes:
            raise ValueError(f"{self.origin}: {'; '.join(causes)}")


def road_tables(
    lon_lat: ArrayLike,
    roads: FilePath,
    profile: str = "car",
    *,
    max_snap: float = MAX_SNAP,
    names: Sequence[str] | None = None,
) -> dict[str, np.ndarray]:
    """The distances and times of the quickest ways between places; see docs/roads.md.

    Parameters
    ----------
    lon_lat
        A longitude and a latitude for each place.
    roads
        An OpenStreetMap file such as "region.osm.pbf", or the URL of an OSRM server.
    profile
        "car", "bicycle" or "foot".
    max_snap
        In metres. A place that is further from a road is refused, as is one that is cut off.
    names
        Of the places, for such errors.

    Returns
    -------
    dict
        "distance" in metres and "duration" in seconds, as `MOTSP` and `MOVRP` take them.

    Examples
    --------
    >>> lon_lat = [(9.52, 47.14), (9.51, 47.17), (9.53, 47.11)]
    >>> problem = MOTSP(road_tables(lon_lat, "region.osm.pbf"))  # doctest: +SKIP
    """
    points = np.array(lon_lat, dtype=float)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise ValueError("lon_lat must have a longitude and a latitude in each row")
    _checks.problem_size(len(points), 2, range(1, _checks.MAX_CITIES + 1))
    if (np.abs(points) > (360, 90)).any():
        raise ValueError("lon_lat has latitudes past 90; they may be swapped with the longitudes")
    if names is not None and len(names) != len(points):
        raise ValueError(f"names must hold {len(points)} names")
    tables = tables_on(roads, profile, points, max_snap)
    tables.refuse(list(tables.faults), list(names or (f"place {k}" for k in range(len(points)))))
    return {"distance": tables.distance, "duration": tables.duration}


def tables_on(roads: FilePath, profile: str, lon_lat: np.ndarray, max_snap: float) -> RoadTables:
    _checks.number("max_snap", max_snap, 0)
    engine = engine_for(roads, profile_named(profile))
    points = np.column_stack([wrapped(lon_lat[:, 0]), lon_lat[:, 1]])
    costs, moved = _paged(engine, points, points)
    far = np.flatnonzero(moved > max_snap)
    faults = {row: _OUTSIDE if moved[row] > _OFF_THE_MAP else _FAR for row in far.tolist()}
    if len(turned := far[np.abs(points[far, 0]) <= 90]) > 0:
        _, if_swapped = _paged(engine, points[turned, ::-1], points[:1])
        faults |= dict.fromkeys(turned[if_swapped <= max_snap].tolist(), _SWAPPED)
    near = np.flatnonzero(moved <= max_snap)
    if len(near) > 0 and np.isinf(costs).any():
        is_joined = np.isfinite(costs[1][np.ix_(near, near)])
        _, parts = connected_components(is_joined, connection="strong")
        sizes = np.bincount(parts)[parts]
        faults |= dict.fromkeys(near[parts != parts[sizes.argmax()]].tolist(), _CUT_OFF)
    costs[:, list(faults)] = costs[:, :, list(faults)] = np.inf
    costs[:, range(len(points)), range(len(points))] = 0.0
    return RoadTables(engine.origin, costs[0], costs[1], moved, dict(sorted(faults.items())))


def _paged(
    engine: Engine, sources: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Both tables, and how far each source is from its road. Blocks are joined by index."""
    costs = np.empty((2, len(sources), len(targets)))
    moved = np.empty(len(sources))

    def blocks(count: int) -> list[np.ndarray]:
        return np.array_split(np.arange(count), math.ceil(count / engine.most_places))

    try:
        for rows in blocks(len(sources)):
            for columns in blocks(len(targets)):
                block, moved[rows] = _block(engine, sources[rows], targets[columns])
                costs[:, rows[:, None], columns] = block
    except TooBigError:
        if engine.most_places <= 2:
            raise
        engine.most_places //= 2
        return _paged(engine, sources, targets)
    return costs, moved


def _block(
    engine: Engine, sources: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """null is a missing road, and neighbours may be a little less than 0 apart."""
    rows, columns = range(len(sources)), range(len(sources), len(sources) + len(targets))
    reply = engine.table(np.concatenate([sources, targets]), [*rows], [*columns])
    try:
        costs = np.array(
            [[[*row] for row in reply[key]] for key in ("distances", "durations")], float
        )
        moved = np.array([own["distance"] for own in reply["sources"]], float).reshape(len(rows))
        costs = costs.reshape(2, len(rows), len(columns))
    except (KeyError, TypeError, ValueError):
        raise ValueError(
            f"{engine.origin}: its reply has no tables of distances and durations"
        ) from None
    return np.where(np.isnan(costs).any(axis=0), np.inf, np.maximum(costs, 0.0)), moved
