"""Carrying out an exchange on a tour: how its segments are joined anew, and what that gives.

With the k cuts in the tour's order, end 2r is the city before cut r, and end 2r + 1 the one after.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, subroutine
from pymoo_medad.search.edges.exchanges import MAX_EDGES
from pymoo_medad.search.edges.tour_array import ORDER, place_of, wrap


@by_reference
class Joints(NamedTuple):
    """Where an exchange cuts a tour, and which ends it joins."""

    cuts: np.ndarray  # the position before each, in the order of the exchange's path
    ordered: np.ndarray  # the same, in the order of the tour
    ends: np.ndarray  # of each city on the path
    mates: np.ndarray  # the end that each end is joined to


def new_joints() -> Joints:
    return Joints(*np.zeros((4, 2 * MAX_EDGES + 1), dtype=np.int64))


@inlined
def gives_a_tour(tour: np.ndarray, path: np.ndarray, k: int, joints: Joints) -> bool:
    """Whether the exchange leaves one cycle. Fills in `joints`."""
    n = tour.shape[1]
    cuts = joints.cuts
    ends = joints.ends
    mates = joints.mates
    for j in range(k):
        a = place_of(tour, path[2 * j])
        b = place_of(tour, path[2 * j + 1])
        forward = np.int64(wrap(a + 1, n)) == b
        cuts[j] = a if forward else b
        ends[2 * j] = 0 if forward else 1
    for j in range(k):
        rank = 0
        for other in range(k):
            rank += cuts[other] < cuts[j]
        joints.ordered[rank] = cuts[j]
        ends[2 * j] += 2 * rank
        ends[2 * j + 1] = ends[2 * j] ^ 1
    ends[2 * k] = ends[0]
    for j in range(k):
        a = ends[2 * j + 1]
        b = ends[2 * j + 2]
        mates[a] = b
        mates[b] = a
    end = mates[0]
    n_segments = 1
    while end != 2 * k - 1:
        other = end + 1 if end & 1 else end - 1
        end = mates[other]
        n_segments += 1
    return n_segments == k


@inlined
def _position_of(joints: Joints, end: int) -> int:
    """It may be one past the tour's last."""
    return joints.ordered[end >> 1] + (end & 1)


@inlined
def build(tour: np.ndarray, k: int, joints: Joints, cities: np.ndarray) -> None:
    n = tour.shape[1]
    end = 2 * k - 1
    filled = 0
    for _ in range(k):
        way = 1 if end & 1 else -1
        other = (end + way) % (2 * k)
        first = _position_of(joints, end)
        last = _position_of(joints, other)
        for offset in range(((last - first) * way) % n + 1):
            cities[filled] = tour[ORDER, wrap(first + way * offset, n)]
            filled += 1
        end = joints.mates[other]


@inlined
def edge_skew(costs: np.ndarray, means: np.ndarray, s: int, t: int) -> float:
    """By how much an edge costs more than the mean of both its directions."""
    skew = costs[s, t] - means[s, t]
    return skew if np.isfinite(skew) else 0.0  # `report` finds out about forbidden edges


@subroutine
def skew_after(
    tour: np.ndarray, k: int, joints: Joints, sums: np.ndarray, costs: np.ndarray, means: np.ndarray
) -> float:
    """The skew of the tour that `build` would give, from the running `sums` along this one."""
    n = tour.shape[1]
    end = 2 * k - 1
    total = sums[n]  # the first segment runs round the tour's end
    for _ in range(k):
        way = 1 if end & 1 else -1
        other = (end + way) % (2 * k)
        last = _position_of(joints, other)
        total += sums[last] - sums[_position_of(joints, end)]
        end = joints.mates[other]
        s = tour[ORDER, wrap(last, n)]
        t = tour[ORDER, wrap(_position_of(joints, end), n)]
        total += edge_skew(costs, means, s, t)
    return total
