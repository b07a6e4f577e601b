"""TSPLIB instances."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pymoo_medad.formats import distances
from pymoo_medad.formats.cost_data import CostData, CostTable, Places
from pymoo_medad.formats.options import ROUNDINGS, option
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tsplib.document import Document

_EARTH_RADIUS_KM = 6378.388
_TSPLIB_PI = 3.141592
_MOST_ROUNDING = 0.1  # as a share of the distances


def _nint(values: np.ndarray) -> np.ndarray:
    return np.floor(values + 0.5)


def _next_integer(values: np.ndarray) -> np.ndarray:
    return np.floor(values + 1)


def _decimal_degrees(degrees_minutes: np.ndarray) -> np.ndarray:
    degrees = np.trunc(degrees_minutes)  # TSPLIB's text says nint, but its optima need this
    return degrees + 5 * (degrees_minutes - degrees) / 3


def _geo(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    a, b = (_TSPLIB_PI * _decimal_degrees(points) / 180 for points in (a, b))
    return _EARTH_RADIUS_KM * distances.central_angle(a, b)


def _geom(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return 1000 * _EARTH_RADIUS_KM * distances.central_angle(np.radians(a), np.radians(b))


def _att(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.sqrt(distances.squared(a, b) / 10)


# Coordinates per city, distance, and rounding
_METRICS: dict[str, tuple[int, distances.Distance, Callable[[np.ndarray], np.ndarray]]] = {
    "EUC_2D": (2, distances.euclidean, _nint),
    "EUC_3D": (3, distances.euclidean, _nint),
    "MAN_2D": (2, distances.manhattan, _nint),
    "MAN_3D": (3, distances.manhattan, _nint),
    "MAX_2D": (2, distances.maximum, _nint),
    "MAX_3D": (3, distances.maximum, _nint),
    "EXACT_2D": (2, distances.euclidean, np.asarray),
    "EXACT_3D": (3, distances.euclidean, np.asarray),
    "FLOOR_2D": (2, distances.euclidean, np.floor),
    "CEIL_2D": (2, distances.euclidean, np.ceil),
    "ATT": (2, _att, np.ceil),
    "GEO": (2, _geo, _next_integer),
    "GEOM": (2, _geom, _next_integer),
}
# Whether the numbers fill the upper triangle row by row, and whether they include the diagonal
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}


def _explicit_matrix(document: Document, n: int) -> np.ndarray:
    layout = document.require("EDGE_WEIGHT_FORMAT")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise document.error("EDGE_WEIGHT_FORMAT", f"EDGE_WEIGHT_FORMAT {layout} is not supported")
    values = document.listed("EDGE_WEIGHT_SECTION")
    upper, diagonal = _TRIANGLES.get(layout, (True, True))
    in_triangle = n * (n - 1) // 2 + n * diagonal
    expected = n * n if layout == "FULL_MATRIX" else in_triangle
    if len(values) != expected:
        cause = f"{layout} of DIMENSION {n} needs {expected} numbers, but there are {len(values)}"
        raise document.error("EDGE_WEIGHT_SECTION", cause)
    if layout == "FULL_MATRIX":
        return values.reshape(n, n)
    matrix = np.zeros((n, n))
    lower = np.tri(n, k=0 if diagonal else -1, dtype=bool)
    matrix[lower.T if upper else lower] = values
    return matrix + matrix.T


def _from_points(
    document: Document, points: np.ndarray, kind: str, rounding: bool | str
) -> np.ndarray:
    """LKH's SCALE makes the rounding finer. "dimacs" cuts distances to one decimal."""
    if "EDGE_WEIGHT_SECTION" in document.sections:
        raise document.error("EDGE_WEIGHT_SECTION", f"EDGE_WEIGHT_SECTION contradicts {kind}")
    _, distance, rounded = _METRICS[kind]
    scale = max(document.number("SCALE"), 1) if "SCALE" in document.values else 1
    if rounding in ROUNDINGS:
        rounded, scale = (np.floor, 10) if rounding == "dimacs" else (_nint, 1)
    if not rounding:
        return distances.pairwise(distance, points)
    matrix = distances.pairwise(lambda a, b: rounded(scale * distance(a, b)) / scale, points)
    exact = distance(points[:1], points[1:])
    is_flattened = np.abs(matrix[0, 1:] - exact).sum() > _MOST_ROUNDING * exact.sum()
    if rounding is True and is_flattened and np.median(exact[exact > 0]) < 2 and (points % 1).any():
        raise document.source.error(
            f"its points are so close that TSPLIB's rounding flattens the distances, typically "
            f"{np.median(exact):.2g}; to keep them exact, pass {option('rounding', False)}; to "
            f"round them all the same, pass {option('rounding', 'nearest')}"
        )
    return matrix


def costs_in(document: Document, rounding: bool | str, name: str) -> CostData:
    n = int(document.require("DIMENSION"))
    kind = document.require("EDGE_WEIGHT_TYPE")
    places = Places(document.source.origin, n, [str(city + 1) for city in range(n)])
    points = None
    if kind == "EXPLICIT":
        matrix = _explicit_matrix(document, n)
        if "NODE_COORD_SECTION" in document.sections:
            width = 3 if document.values.get("NODE_COORD_TYPE") == "THREED_COORDS" else 2
            points = document.points("NODE_COORD_SECTION", n, width)
    elif kind in _METRICS:
        points = document.points("NODE_COORD_SECTION", n, _METRICS[kind][0])
        matrix = _from_points(document, points, kind, rounding)
        if kind in ("GEO", "GEOM"):
            degrees = _decimal_degrees(points) if kind == "GEO" else points
            points = degrees[:, ::-1]  # longitude runs along x
        places = replace(places, maps=[points], on_earth=kind in ("GEO", "GEOM"))
    else:
        raise document.error("EDGE_WEIGHT_TYPE", f"EDGE_WEIGHT_TYPE {kind} is not supported")
    if "DISPLAY_DATA_SECTION" in document.sections:
        points = document.points("DISPLAY_DATA_SECTION", n, 2)
    return CostData(
        places, [CostTable(name, matrix, None, None if points is None else points[:, :2])]
    )


def read_instance(source: Source) -> CostData:
    document = Document(source, ("TSP", "ATSP"))
    data = costs_in(document, source.options.rounding, source.stem)
    source.ignore("sections", sorted(document.sections.keys() & {"TOUR_SECTION"}))
    is_directed = document.values.get("TYPE") == "ATSP"
    edges = _fixed_edges(document, data.places.count)
    return replace(data, required_edges=[tuple(e) if is_directed else frozenset(e) for e in edges])


def _fixed_edges(document: Document, n: int) -> list[list[int]]:
    section = "FIXED_EDGES_SECTION"
    if section not in document.sections:
        return []
    cities = document.listed(section)
    are_cities = np.isin(cities, np.arange(1, n + 1)).all()
    if len(cities) % 2 or not are_cities or (cities[0::2] == cities[1::2]).any():
        raise document.error(section, f"{section} must hold pairs of the cities 1 to {n}")
    return (cities.astype(int).reshape(-1, 2) - 1).tolist()
