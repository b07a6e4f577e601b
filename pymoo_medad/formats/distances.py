"""Distance functions. Each takes two broadcastable arrays whose last axis is the coordinates."""

from collections.abc import Callable

import numpy as np

Distance = Callable[[np.ndarray, np.ndarray], np.ndarray]

MEAN_EARTH_RADIUS_KM = 6371.0088
_CELLS_PER_BLOCK = 500_000


def pairwise(distance: Distance, points: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Return the distance matrix, exactly symmetric, with little memory beside it."""
    n = len(points)
    matrix = np.empty((n, n)) if out is None else out
    block = max(1, _CELLS_PER_BLOCK // n)
    for first in range(0, n, block):
        rows = slice(first, first + block)
        matrix[rows, first:] = distance(points[rows, None], points[None, first:])
        corner = np.triu(matrix[rows, rows], 1)
        matrix[first:, rows] = matrix[rows, first:].T
        matrix[rows, rows] = corner + corner.T
    return matrix


def squared(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.asarray(sum((a[..., k] - b[..., k]) ** 2 for k in range(a.shape[-1])))


def euclidean(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.sqrt(squared(a, b))


def manhattan(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.abs(a - b).sum(axis=-1)


def maximum(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.abs(a - b).max(axis=-1)


def central_angle(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The angle between points given as (latitude, longitude) in radians."""
    half = np.sin((a - b) / 2) ** 2
    haversine = half[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * half[..., 1]
    return 2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def great_circle_km(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The distance between points given as (latitude, longitude) in degrees."""
    return MEAN_EARTH_RADIUS_KM * central_angle(np.radians(a), np.radians(b))
