"""BicriterionAnt's tour construction, by exact rejection sampling.

For an ant with the weight l, an edge weighs trail * exp(level + l * slope). Ants with close
weights form a group, which shares one table of upper bounds on that. An ant draws an edge from
the bounds, and accepts it with the ratio of its own weight to the bound.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import Index, inlined, kernel
from pymoo_medad._rng import below, open_stream, uniform
from pymoo_medad.model.roulette import first_above

EXCLUDED = -1e30
"""The level of a forbidden edge."""
_TINY = 1e-280


class Heuristic(NamedTuple):
    level: np.ndarray  # (n, n)
    slope: np.ndarray  # (n, n)
    shares: np.ndarray  # (ants,), each ant's l
    first_ant: np.ndarray  # (groups + 1,)
    bounds: np.ndarray  # (groups, n, n), scaled by row
    first: int = -1  # the city that all ants start at, if there is one


class Scratch(NamedTuple):
    weights: np.ndarray
    row_sums: np.ndarray
    sums: np.ndarray
    left: np.ndarray
    place: np.ndarray
    stream: np.ndarray


def new_heuristic(level: np.ndarray, slope: np.ndarray, n_ants: int, start: int = -1) -> Heuristic:
    n_groups = min(n_ants, 8 if len(level) <= 1000 else 2)
    shares, first_ant = np.linspace(0, 1, n_ants), n_ants * np.arange(n_groups + 1) // n_groups
    bounds = np.empty((n_groups, *level.shape))
    for group, (first, stop) in enumerate(zip(first_ant, first_ant[1:])):
        logs = level + np.maximum(shares[first] * slope, shares[stop - 1] * slope)
        bounds[group] = np.exp(logs - logs.max(axis=1, keepdims=True))
    return Heuristic(level, slope, shares, first_ant, bounds, start)


def new_scratch(n: int) -> Scratch:
    weights, row_sums = np.empty((2, n, n))
    left, place = np.empty((2, n), dtype=np.uint16)
    return Scratch(weights, row_sums, np.empty(n), left, place, np.empty(16, dtype=np.uint64))


@inlined
def _accepts(w: Scratch, slope: float, to_first: float, to_last: float) -> bool:
    shortfall = max(to_first * slope, to_last * slope)
    chance = uniform(w.stream, 0)
    return chance < 1 - shortfall or chance < np.exp(-shortfall)


@inlined
def _from_logarithms(
    h: Heuristic, log_trail: np.ndarray, w: Scratch, ant: int, s: int, n_left: int
) -> Index:
    """The plain way, for when the bounds are too loose or underflow."""
    top = -np.inf
    for j in range(n_left):
        t = w.left[j]
        w.sums[j] = log_trail[s, t] + h.level[s, t] + h.shares[ant] * h.slope[s, t]
        top = max(top, w.sums[j])
    total = 0.0
    for j in range(n_left):
        total += np.exp(w.sums[j] - top)
        w.sums[j] = total
    return w.left[first_above(w.sums, n_left, uniform(w.stream, 0) * total)]


@inlined
def _next_city(
    h: Heuristic, log_trail: np.ndarray, w: Scratch, group: int, ant: int, s: int, n_left: int
) -> Index:
    n = len(w.left)
    to_first = h.shares[h.first_ant[group]] - h.shares[ant]
    to_last = h.shares[h.first_ant[group + 1] - 1] - h.shares[ant]
    total = w.row_sums[s, n - 1]
    if total > _TINY:
        for _ in range(n_left // 24):  # among all cities, while many are left
            t = first_above(w.row_sums[s], n, uniform(w.stream, 0) * total)
            if w.place[t] < n_left and _accepts(w, h.slope[s, t], to_first, to_last):
                return np.uint16(t)
    total = 0.0
    for j in range(n_left):
        total += w.weights[s, w.left[j]]
        w.sums[j] = total
    if total > _TINY:
        for _ in range(6):
            city = w.left[first_above(w.sums, n_left, uniform(w.stream, 0) * total)]
            if _accepts(w, h.slope[s, city], to_first, to_last):
                return city
    return _from_logarithms(h, log_trail, w, ant, s, n_left)


@kernel
def walk(
    h: Heuristic,
    trail: np.ndarray,
    log_trail: np.ndarray,
    w: Scratch,
    group: int,
    key: int,
    tours: np.ndarray,
) -> None:
    """Each ant of the group writes its row of `tours`."""
    n = tours.shape[1]
    for s in range(n):
        total = 0.0
        for t in range(n):
            w.weights[s, t] = trail[s, t] * h.bounds[group, s, t]
            total += w.weights[s, t]
            w.row_sums[s, t] = total
    for ant in range(h.first_ant[group], h.first_ant[group + 1]):
        w.stream[0] = open_stream(key, ant)
        for t in range(n):
            w.left[t] = w.place[t] = t
        city = np.uint16(below(w.stream, 0, n) if h.first < 0 else h.first)
        for step in range(n):
            if step > 0:
                city = _next_city(h, log_trail, w, group, ant, city, n - step)
            tours[ant, step] = city
            last, hole = w.left[n - step - 1], w.place[city]
            w.left[hole], w.place[last], w.place[city] = last, hole, n
