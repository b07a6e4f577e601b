"""`representatives` against plain greedy hypervolume selection, on synthetic fronts."""

import heapq
import time

import moocore
import numpy as np
from cases import print_table

from pymoo_medad import representatives


def greedy_volume(F, k, point):
    """Lazily: a point's gain never grows, so a stale one bounds it."""
    heap, chosen, volume = [(-np.prod(point - f), row) for row, f in enumerate(F)], [], 0.0
    heapq.heapify(heap)
    while len(chosen) < k:
        row = heapq.heappop(heap)[1]
        gain = moocore.hypervolume(F[[*chosen, row]], ref=point) - volume
        if gain >= -heap[0][0]:
            chosen.append(row)
            volume += gain
        else:
            heapq.heappush(heap, (-gain, row))
    return volume


def row_of(n_obj, k):
    ratios, seconds = [], []
    for power in (0.5, 1, 2):  # concave, flat and convex
        F = np.random.default_rng(0).dirichlet(np.ones(n_obj), 20_000) ** power
        point, start = np.full(n_obj, 1.1), time.perf_counter()
        rows = representatives(F, k)
        seconds.append(time.perf_counter() - start)
        ratios.append(moocore.hypervolume(F[rows], ref=point) / greedy_volume(F, k, point))
    return [n_obj, k, f"{min(ratios):.1%}", f"{max(seconds):.2f}"]


print_table(
    "objectives | k | of greedy's hypervolume, worst shape | seconds, worst shape",
    (row_of(n_obj, k) for n_obj in (2, 3) for k in (5, 10, 105)),
)
