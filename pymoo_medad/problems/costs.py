"""Checking and measuring cost matrices."""

from typing import Any

import numpy as np

from pymoo_medad import _checks

LARGEST_COST = 1e150
_TILE = 256


class Donated(list):
    """The matrices of an array that nobody else holds, so that it need not be copied."""

    def __init__(self, array: np.ndarray) -> None:
        super().__init__(array)
        self.array = array


def _count(items: Any, complaint: str) -> int:
    if isinstance(items, str | bytes | dict) or not hasattr(items, "__len__"):
        raise TypeError(f"{complaint}, not {type(items).__name__}")
    return len(items)


def _as_matrix(values: Any, k: int) -> np.ndarray:
    try:
        matrix = np.asarray(values)
    except ValueError:
        raise ValueError(f"cost matrix {k} is ragged: its rows differ in length") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        hint = "; put a single matrix in a list, as in [matrix]" if matrix.ndim == 1 else ""
        raise ValueError(f"cost matrix {k} must be square, but has shape {matrix.shape}{hint}")
    if matrix.dtype.kind not in "biufO":
        raise TypeError(f"cost matrix {k} must hold real numbers, not {matrix.dtype}")
    return matrix


def as_costs(matrices: Any, sizes: range = _checks.TOUR_SIZES) -> np.ndarray:
    """Return a checked, read-only float copy of shape (m, n, n) with a zero diagonal."""
    n_obj = _count(matrices, "costs must be a list of square matrices")
    if n_obj == 0:
        raise ValueError("costs must hold at least one matrix")
    arrays = [_as_matrix(values, k) for k, values in enumerate(matrices)]
    n = len(arrays[0])
    for k, matrix in enumerate(arrays):
        if len(matrix) != n:
            raise ValueError(f"cost matrix {k} has shape {matrix.shape}, but matrix 0 has {n, n}")
    _checks.problem_size(n, n_obj, sizes)

    costs = matrices.array if isinstance(matrices, Donated) else np.empty((n_obj, n, n))
    for k, matrix in enumerate(arrays):
        try:
            if not isinstance(matrices, Donated):
                costs[k] = matrix
        except (TypeError, ValueError) as error:
            raise TypeError(f"cost matrix {k} must hold real numbers: {error}") from None
        np.fill_diagonal(costs[k], 0.0)
        if not (costs[k].min() >= -LARGEST_COST and costs[k].max() <= LARGEST_COST):
            _refuse_cells(np.isnan(costs[k]), k, "is NaN; write inf for a forbidden edge")
            _refuse_cells(costs[k] < -LARGEST_COST, k, f"is -inf or below {-LARGEST_COST}")
            too_large = (costs[k] > LARGEST_COST) & (costs[k] < np.inf)
            _refuse_cells(too_large, k, f"is above {LARGEST_COST}; write inf for a forbidden edge")
    costs.flags.writeable = False
    return costs


def _refuse_cells(wrong: np.ndarray, k: int, complaint: str) -> None:
    if wrong.any():
        row, column = divmod(int(wrong.argmax()), len(wrong))
        raise ValueError(f"cost matrix {k}, cell [{row}, {column}], {complaint}")


def is_symmetric(costs: np.ndarray) -> bool:
    """Compared in tiles, since reading a large matrix by columns is slow."""
    tiles = [slice(first, first + _TILE) for first in range(0, costs.shape[1], _TILE)]
    return all(
        np.array_equal(matrix[rows, columns], matrix[columns, rows].T)
        for matrix in costs
        for k, rows in enumerate(tiles)
        for columns in tiles[k:]
    )
