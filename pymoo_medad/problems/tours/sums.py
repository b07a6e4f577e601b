"""Totals of decimal costs that are free of rounding noise.

In floats, 0.1 + 0.2 is more than 0.3, and a sum depends on its order. Two tours of equal length
would then differ, and one that is worse in all else would pass for a trade-off. So where an
objective's costs are decimals, its totals are rounded to that many places.
"""

import math
import weakref
from typing import NamedTuple

import numpy as np

from pymoo_medad.problems.tours.kernels import tour_costs

_MOST_PLACES = 9
_LARGEST_COUNT = 2.0**51  # of units; past it, a float cannot show whether it is a whole number
_NOISE = 1e-15  # the share by which a cost may miss a whole number of units, as 0.1 * 3 does
_MOST_NOISE = 1e-3  # in units
_CELLS_AT_ONCE = 2**16
_EPSILON = float(np.finfo(float).eps)


class Decimals(NamedTuple):
    """How one objective's costs count in whole units, such as cents."""

    units_per_one: float
    largest: float  # the size of its finite costs,
    largest_reward: float  # and of its negative ones


def decimals_of(matrix: np.ndarray) -> Decimals | None:
    """The fewest decimal places that all costs fit in, or None if they are arbitrary floats."""
    places = 0
    largest = largest_reward = 0.0
    smallest = math.inf
    rows_at_once = max(1, _CELLS_AT_ONCE // len(matrix))
    for first in range(0, len(matrix), rows_at_once):
        block = matrix[first : first + rows_at_once]
        is_finite = np.isfinite(block)
        sizes = np.abs(block if is_finite.all() else block[is_finite])
        while not _are_whole(sizes, 10.0**places):
            places += 1
            if places > _MOST_PLACES:
                return None
        largest = max(largest, sizes.max(initial=0.0))
        largest_reward = max(largest_reward, -block.min())
        if smallest * 10.0**_MOST_PLACES >= _LARGEST_COUNT:  # or else it no longer matters
            smallest = min(smallest, sizes.min(where=sizes > 0, initial=math.inf))
    if smallest < math.inf and smallest * 10.0**places >= _LARGEST_COUNT:
        return None
    return Decimals(10.0**places, float(largest), float(largest_reward))


def _are_whole(sizes: np.ndarray, units_per_one: float) -> bool:
    if units_per_one == 1 and np.array_equal(np.rint(sizes), sizes):
        return True
    counts = sizes * units_per_one
    nearest = np.rint(counts)
    misses = nearest / units_per_one != sizes
    counts = counts[misses]
    is_noise = np.abs(counts - nearest[misses]) <= np.minimum(_NOISE * counts, _MOST_NOISE)
    return bool((is_noise | (counts >= _LARGEST_COUNT)).all())


class Summation:
    """Sums cost matrices along tours (Eq. 2), exactly where they are decimals."""

    def __init__(self, costs: np.ndarray) -> None:
        n = costs.shape[1]
        self._inexact: dict[int, Decimals] = {}
        for objective, matrix in enumerate(costs):
            decimals = decimals_of(matrix)
            if decimals is None:
                continue
            if decimals.units_per_one > 1 or n * decimals.largest > _LARGEST_COUNT:
                self._inexact[objective] = decimals

    def totals(self, costs: np.ndarray, tours: np.ndarray, closed: bool) -> np.ndarray:
        """The objectives of tours that are known to be permutations."""
        totals = tour_costs(costs, tours, closed)
        self.correct(totals, costs, tours, closed)
        return totals

    def correct(
        self, totals: np.ndarray, costs: np.ndarray, tours: np.ndarray, closed: bool
    ) -> None:
        """Take the noise out of totals that were summed as floats."""
        n = tours.shape[1]
        for objective, (units_per_one, _, largest_reward) in self._inexact.items():
            column = totals[:, objective]
            sum_of_sizes = np.abs(column) + 2 * n * largest_reward
            noise = _EPSILON * (n + 8) * sum_of_sizes * units_per_one
            column[:] = np.rint(column * units_per_one) / units_per_one
            for row in np.flatnonzero((noise > 0.25) & np.isfinite(column)):
                tour = tours[row]
                legs = costs[objective, tour, np.roll(tour, -1)][: n - (not closed)]
                column[row] = math.fsum(np.rint(legs * units_per_one)) / units_per_one


_summations: dict[int, Summation] = {}


def summation_of(costs: np.ndarray) -> Summation:
    """Look at each read-only array once. A problem cannot keep this: it would be pickled."""
    owner = costs.base if isinstance(costs.base, np.ndarray) else costs
    if owner.flags.writeable or owner.shape != costs.shape or owner.strides != costs.strides:
        return Summation(costs)
    if id(owner) not in _summations:
        _summations[id(owner)] = Summation(costs)
        weakref.finalize(owner, _summations.pop, id(owner), None)
    return _summations[id(owner)]
