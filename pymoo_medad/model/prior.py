"""The prior of the edge models: costs on a common scale, ready for Eq. 4."""

import numpy as np

from pymoo_medad._jit import inlined
from pymoo_medad.problems.scales import lift
from pymoo_medad.problems.tours.constraints import TourConstraints

FORBIDDEN = 1e30
"""Stands for inf, which would give NaN under a zero weight."""
SHORTEST = 1e-9
"""Shorter pseudo-distances count as this, so that Eq. 7 never divides by zero."""
_LONGEST = 1e20
_REQUIRED = 1e-4


def prior_lengths(
    costs: np.ndarray | None,
    scales: np.ndarray,
    constraints: TourConstraints,
    dtype: type = np.float32,
) -> np.ndarray:
    """Return scaled costs of shape (n + 1, n + 1, m); all equal if there are no costs.

    Row n stands for "before the first city", and column n pads short lists.
    """
    n = constraints.n_cities
    lengths: np.ndarray = np.ones((n + 1, n + 1, len(scales)), dtype=dtype)
    if costs is not None:
        lifts = np.array([lift(matrix) for matrix in costs])
        for city in range(n):
            row = costs[:, city].T
            lengths[city, :n] = np.minimum((row + lifts) / scales, _LONGEST)
            lengths[city, :n][np.isinf(row).any(axis=1)] = FORBIDDEN
    lengths[:, n] = FORBIDDEN
    lengths[np.arange(n), np.arange(n)] = FORBIDDEN
    _favour_demands(lengths, constraints)
    return lengths


def _favour_demands(lengths: np.ndarray, constraints: TourConstraints) -> None:
    """Make a drawn tour meet the demands, so that conforming it seldom has to change it."""
    for cities, is_reversible in constraints.chains:
        entries = [cities[0], cities[-1]] if is_reversible else [cities[0]]
        lengths[:, np.setdiff1d(cities, entries)] = FORBIDDEN
        if not constraints.closed and constraints.last in cities:
            lengths[:, cities] = FORBIDDEN  # which leaves it to the end
        lengths[cities[:-1], cities[1:]] = _REQUIRED
        if is_reversible:
            lengths[cities[1:], cities[:-1]] = _REQUIRED
    if not constraints.closed and constraints.first is not None:
        lengths[-1] = FORBIDDEN
        lengths[-1, constraints.first] = 1.0


@inlined
def pseudo_distance(lengths: np.ndarray, weights: np.ndarray, s: int, t: int) -> float:
    """Eq. 4."""
    if len(weights) == 2:  # a loop of unknown length costs more than this sum
        return max(weights[0] * lengths[s, t, 0] + weights[1] * lengths[s, t, 1], SHORTEST)
    total = 0.0
    for k in range(len(weights)):
        total += weights[k] * lengths[s, t, k]
    return max(total, SHORTEST)


@inlined
def appeal(strength: float, distance: float) -> float:
    """The q / d of Eq. 7, and 0 for a forbidden edge."""
    return strength / distance if distance < 0.5 * FORBIDDEN else 0.0


@inlined
def power(value: float, alpha: float) -> float:
    """`value ** alpha`, except that 0 stays 0. The paper's values of alpha need no pow()."""
    if alpha == 3.0:
        return value * value * value
    if value == 0.0:
        return 0.0
    if alpha <= 8.0 and alpha == int(alpha):
        result = 1.0
        for _ in range(int(alpha)):
            result *= value
        return result
    return value**alpha
