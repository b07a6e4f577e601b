"""Counting each kind of number in whole units.

Those are cents for money with two decimals, and a fine binary grid for arbitrary floats. So sums
are exact in any order. Two ways round one route cost the same, and 0.1 + 0.2 hours is not late for
a closing at 0.3. On the grid, amounts are rounded down and their bounds up, so that three thirds
fit into one. What a user's function gives has no known size, so it stays a float, and only its last
digits are dropped.
"""

import math
from typing import Any

import numpy as np

from pymoo_medad.problems.tours.sums import decimals_of

_GRID_BITS = 40  # below a typical value, which leaves 13 for sums of them
_FINEST_BITS = 400  # so that the largest cost is still a float
UNROUNDED = 2.0**401
"""Units so fine that counting in them rounds nothing."""
_DIGITS = 12
_LARGEST_EXPONENT = 300
_MOST_SAMPLED = 100_000
_MOST_CELLS = 1_000_000
_NOISE = 1e-13


def typical_size(*arrays: Any) -> float:
    """Of the first array that has any number but 0."""
    for array in map(np.asarray, arrays):
        if array.ndim == 2 and array.size > _MOST_CELLS:
            array = array[:: array.size // _MOST_CELLS]
        sizes = np.abs(array[np.isfinite(array) & (array != 0)])
        if len(sizes) > 0:
            distinct = np.unique(sizes[:: 1 + len(sizes) // _MOST_SAMPLED])
            return float(np.quantile(distinct, 0.5, method="lower"))
    return 1.0


def grid_for(typical: float) -> float:
    return float(np.ldexp(1.0, min(_GRID_BITS - np.frexp(typical)[1], _FINEST_BITS)))


def is_grid(units_per_one: float) -> bool:
    return bool(units_per_one != 1 and np.frexp(units_per_one)[0] == 0.5)


def units_per_one(*arrays: Any) -> float:
    """The unit that numbers of one kind are counted in. The first array has the typical ones."""
    decimals = [decimals_of(np.atleast_2d(np.asarray(array, dtype=float))) for array in arrays]
    if all(decimals):
        return max(own.units_per_one for own in decimals if own)
    return grid_for(typical_size(*arrays))


def units_of_products(factors: list[list[float]], typical: float) -> float:
    """For a sum of products. Each has a list of the units that its factors are counted in."""
    if any(UNROUNDED in own for own in factors):
        return UNROUNDED
    grid = grid_for(typical)
    finest = max(map(math.prod, factors), default=1.0)
    return (
        grid if finest > grid or any(is_grid(unit) for own in factors for unit in own) else finest
    )


def counted(values: Any, units: Any, is_bound: bool = False) -> np.ndarray:
    """`units` is one number, or one for each column."""
    counts = np.multiply(values, units)
    on_grid = np.ceil(counts) if is_bound else np.floor(counts)
    return np.where(np.vectorize(is_grid)(units), on_grid, np.rint(counts))


def counted_limit(limit: float, units: float) -> float:
    """A limit may have more decimals than the values that it bounds."""
    count = with_leeway(limit, units) * units
    return float(np.ceil(count) if is_grid(units) else np.floor(count + _NOISE * abs(count)))


def with_leeway(limit: float, units: float) -> float:
    """For the digits that `without_noise` drops."""
    return limit + abs(limit) * 10.0**-_DIGITS * (units == UNROUNDED)


def without_noise(values: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Each to 12 digits of its size, so that the order of a sum does not show."""
    exponents = np.floor(np.log10(np.abs(sizes), out=np.zeros_like(sizes), where=sizes != 0))
    scales = 10.0 ** np.minimum(_DIGITS - 1 - exponents, _LARGEST_EXPONENT)
    return np.asarray(np.rint(values * scales) / scales)
