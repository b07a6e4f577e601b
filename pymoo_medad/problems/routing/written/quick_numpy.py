"""Stand-ins for the parts of numpy that numba takes many seconds to compile.

They take a route's one-dimensional arrays. Any other use fails to compile, and gets numba's own.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable
from numba.np import arrayobj

checked_jit = numba.njit(boundscheck=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


@checked_jit
def diff(array: np.ndarray) -> np.ndarray:
    return np.asarray(array[..., 1:] - array[..., :-1])


@checked_jit
def argsort(values: np.ndarray) -> np.ndarray:
    """Shell's method. Ties keep their order, and NaN comes last."""
    (n,) = values.shape
    order = np.empty(n, np.int64)
    for k in range(n):
        order[k] = k
    gap = n
    while gap > 1:
        gap = gap // 3 + 1 if gap > 2 else 1
        for k in range(gap, n):
            while k >= gap:
                a, b = values[order[k - gap]], values[order[k]]
                if a < b or (a == b and order[k - gap] < order[k]) or b != b:
                    break
                order[k - gap], order[k] = order[k], order[k - gap]
                k -= gap
    return order


@checked_jit
def sort(values: np.ndarray) -> np.ndarray:
    ordered = np.empty(len(values), values.dtype)
    for k, position in enumerate(argsort(values)):
        ordered[k] = values[position]
    return ordered


@checked_jit
def unique(values: np.ndarray) -> np.ndarray:
    ordered = sort(values)
    count = 0
    for value in ordered:
        last = ordered[max(count - 1, 0)]
        if count == 0 or (value != last and last == last):  # one NaN stands for all
            ordered[count] = value
            count += 1
    return ordered[:count]


@checked_jit
def quantile(values: np.ndarray, share: float) -> float:
    ordered = sort(values)
    if not 0 <= float(share) <= 1:
        raise ValueError
    position = share * (len(ordered) - 1)
    low, high = float(ordered[int(position)]), float(ordered[-int(-position // 1)])
    return low + (high - low) * (position % 1) if ordered[-1] == ordered[-1] else np.nan


@checked_jit
def percentile(values: np.ndarray, per_cent: float) -> float:
    return float(quantile(values, per_cent / 100))


@checked_jit
def median(values: np.ndarray) -> float:
    return float(quantile(values, 0.5))


@checked_jit
def isin(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    (n,) = values.shape
    is_in = np.empty(n, np.bool_)
    for k in range(n):
        is_in[k] = False
        for other in others:
            is_in[k] |= values[k] == other
    return is_in


@checked_jit
def sorted_list(values: np.ndarray) -> list[Any]:
    return [value for value in sort(values)]  # noqa: C416 (for numba)


@cache
def quick_numpy() -> ModuleType:
    module = ModuleType(np.__name__)
    stand_ins = (diff, argsort, sort, unique, quantile, percentile, median, isin)
    vars(module).update(vars(np), **{own.__name__: own for own in stand_ins})
    return module


@register_jitable
def _refuse_shapes(source: Any, target: Any) -> None:
    raise ValueError("cannot assign slice from input of different size")


@contextmanager
def quick_slices() -> Iterator[None]:
    """numba would compile much of `str`, to word the error of an assignment to a slice."""
    name = "raise_with_shape_context"
    with global_compiler_lock:
        original = getattr(arrayobj, name, None)
        setattr(arrayobj, name, _refuse_shapes)
        try:
            yield
        finally:
            setattr(arrayobj, name, original)
