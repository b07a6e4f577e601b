"""NumPy's array files."""

import io
import math
import tokenize

import numpy as np

from pymoo_medad._checks import MAX_OBJECTIVES
from pymoo_medad.formats.cost_data import (
    MAX_COORDINATE,
    CostData,
    CostTable,
    Places,
    check_size,
    numbered,
    straight_lines,
)
from pymoo_medad.formats.source import Source

MAGIC = b"\x93NUMPY"
_WIDTHS_OF_POINTS = (3, *range(2, 2 * MAX_OBJECTIVES + 1, 2))


def read_npy(source: Source) -> CostData:
    file = io.BytesIO(source.data)
    try:
        array = np.load(file)
    except (ValueError, SyntaxError, TypeError, MemoryError, tokenize.TokenError) as error:
        raise source.error(f"broken npy file, or one of objects ({error})") from None
    if array.dtype.kind not in "biuf":
        raise source.error(f"the array must hold real numbers, not {array.dtype}")
    if file.read(1):
        raise source.error("more follows its array; save several matrices as one of (m, n, n)")
    return from_array(source, array)


def from_array(source: Source, array: np.ndarray) -> CostData:
    """One matrix, several, or points: x, y and z, or x and y for each objective."""
    shape = array.shape
    is_matrix = len(shape) in (2, 3) and shape[-1] == shape[-2]
    if not is_matrix and (len(shape) != 2 or shape[1] not in _WIDTHS_OF_POINTS):
        expected = "(n, n), (m, n, n), or points as (n, 3) or (n, 2m)"
        raise source.error(f"found an array of shape {shape}; expected {expected}")
    check_size(source, shape[-2], math.prod(shape[:-2]) if is_matrix else shape[1] // 2)
    array = array.astype(float, copy=False)
    if is_matrix:
        wrong = np.isnan(array) & ~np.eye(array.shape[-1], dtype=bool)
    else:
        wrong = ~(np.abs(array) <= MAX_COORDINATE)
    if wrong.any():
        raise source.error(f"cell {np.argwhere(wrong)[0].tolist()} is not a number")
    if not is_matrix:
        sets = np.hsplit(array, array.shape[1] // 2)
        if len(sets) > 1 and not array.diagonal().any():
            raise source.error(f"found part of a matrix, of shape {array.shape}; it must be square")
        return straight_lines(source, Places(source.origin, len(array), maps=sets), source.stem)
    matrices = array.reshape(-1, *array.shape[-2:])
    tables = map(CostTable, numbered(source.stem, len(matrices)), matrices)
    return CostData(Places(source.origin, array.shape[-1]), list(tables))
