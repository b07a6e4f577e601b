"""Stand-ins for the parts of numpy that numba takes many seconds to compile.

They take a route's one-dimensional arrays. Any other use fails to compile, and gets numba's own.
"""

from functools import cache
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import overload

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


def where(condition: Any, if_so: Any, if_not: Any) -> Any:
    return if_so if condition else if_not


@overload(where)
def _where_in_arrays(condition, if_so, if_not):  # type: ignore[no-untyped-def]
    ufunc = numba.vectorize(where)  # a new one, or it would cast to the types that it met first
    return lambda condition, if_so, if_not: ufunc(condition, if_so, if_not)


@checked_jit
def select(conditions: list[np.ndarray], choices: list[Any], default: float = 0) -> np.ndarray:
    if len(conditions) != len(choices):
        raise ValueError
    chosen = where(conditions[-1], choices[-1], default)
    for k in range(len(conditions) - 2, -1, -1):
        chosen = where(conditions[k], choices[k], chosen)
    return chosen  # type: ignore[no-any-return]


@numba.vectorize
def isclose(a: float, b: float) -> bool:
    return a == b or abs(float(a) - float(b)) <= 1e-8 + 1e-5 * abs(b) < np.inf


@checked_jit
def digitize(values: np.ndarray, bins: np.ndarray) -> np.ndarray:
    (n,) = values.shape
    are_falling = bins[0] > bins[-1]
    for k in range(1, len(bins)):
        if not (bins[k] <= bins[k - 1] if are_falling else bins[k] >= bins[k - 1]):
            raise ValueError
    counts = np.empty(n, np.int64)
    for k in range(n):
        counts[k] = 0
        for edge in bins:
            counts[k] += (values[k] < edge) == are_falling
    return counts


def interp(x: float, knots: np.ndarray, heights: np.ndarray) -> float:
    if len(knots) != len(heights):
        raise ValueError
    low, high = 0, len(knots) - 1
    if x < knots[low] or x >= knots[high]:
        return float(heights[low if x < knots[low] else high])
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if x < knots[middle] else (middle, high)
    slope = (heights[high] - heights[low]) / (knots[high] - knots[low])
    return float(heights[low] + slope * (x - knots[low]))


@overload(interp)
def _interp_in_arrays(x, knots, heights):  # type: ignore[no-untyped-def]
    at = checked_jit(interp)

    def at_each(x, knots, heights):  # type: ignore[no-untyped-def]
        found = np.empty(len(x))
        for k in range(len(x)):
            found[k] = at(x[k], knots, heights)
        return found

    return (
        at_each if isinstance(x, types.Array) else lambda x, knots, heights: at(x, knots, heights)
    )


@checked_jit
def sorted_list(values: np.ndarray) -> list[Any]:
    return [value for value in sort(values)]  # noqa: C416 (for numba)


@cache
def quick_numpy() -> ModuleType:
    module = ModuleType(np.__name__)
    stand_ins: tuple[Any, ...] = (diff, argsort, sort, unique, quantile, percentile, median, isin)
    stand_ins += (where, select, isclose, digitize, interp)
    vars(module).update(vars(np), **{own.__name__: own for own in stand_ins})
    return module
