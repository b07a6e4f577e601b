"""A weighted sum of the cost matrices, worked out a row at a time so that no matrix is filled."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import subroutine

PROHIBITIVE = 1e6
"""The cost of a forbidden edge: far above any tour, yet small gains still show beside it."""
LEAST_GAIN = 1e-7
"""A smaller saving may be rounding."""


class WeightedCosts(NamedTuple):
    """Eq. 4: an edge costs `lift` plus the sum of `per_unit` times its costs."""

    costs: np.ndarray
    per_unit: np.ndarray
    lift: float


@subroutine
def fill_row(weighted: WeightedCosts, s: int, prices: np.ndarray, row: np.ndarray) -> None:
    """The costs of the edges from `s`, with the prices of leaving it and of reaching the others."""
    for t in range(len(row)):
        row[t] = weighted.lift
    for k in range(len(weighted.per_unit)):
        factor = weighted.per_unit[k]
        costs = weighted.costs[k, s]
        for t in range(len(row)):
            row[t] += factor * costs[t]
    leaving = prices[0, s]
    for t in range(len(row)):
        row[t] = min(row[t], PROHIBITIVE) + leaving + prices[1, t]
    row[s] = np.inf
