"""How far a point lies behind a set of non-dominated points."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, kernel, subroutine
from pymoo_medad.problems.scales import to_unit_range

_FAN_OUT = 12
_BELOW_ALL = -1e200
_CURVE_BITS = 21  # shared between the objectives


@by_reference
class FrontIndex(NamedTuple):
    """Two objectives: the points, sorted. More: points along a Z-curve, in boxes within boxes."""

    points: np.ndarray
    small: np.ndarray  # the best corner of each run of _FAN_OUT points
    medium: np.ndarray  # the same for runs of small boxes
    large: np.ndarray
    per_unit: np.ndarray  # 1 / the scale of each objective


def _z_order(F: np.ndarray) -> np.ndarray:
    n_obj = F.shape[1]
    bits = max(1, _CURVE_BITS // n_obj)
    cells = (to_unit_range(F) * (2**bits - 1)).astype(np.int64)
    spread = sum(((np.arange(2**bits) >> bit) & 1) << (bit * n_obj) for bit in range(bits))
    return np.argsort((np.asarray(spread)[cells] << np.arange(n_obj)).sum(axis=1))


def build_index(
    F: np.ndarray, scales: np.ndarray, ceilings: np.ndarray | None = None
) -> FrontIndex:
    """Index finite points of which none dominates another. They lie below any `ceilings`."""
    if F.shape[1] > 2 and len(F) > 1:
        F = F[_z_order(F)]
    if ceilings is not None:  # each is a point that dominates all that reach it
        walls = np.where(np.eye(len(ceilings), dtype=bool), ceilings, _BELOW_ALL)
        F = np.concatenate([F, walls[ceilings < np.inf]])
    if F.shape[1] == 2:
        points = F[F[:, 0].argsort(kind="stable")]
        no_boxes = points[:0]
        return FrontIndex(points, no_boxes, no_boxes, no_boxes, 1 / scales)
    levels = [F.copy()]
    for _ in range(3):
        levels.append(np.minimum.reduceat(levels[-1], np.arange(0, len(levels[-1]), _FAN_OUT)))
    return FrontIndex(levels[0], levels[1], levels[2], levels[3], 1 / scales)


@inlined
def _lead(corners: np.ndarray, row: int, f: np.ndarray, per_unit: np.ndarray) -> float:
    lead = np.inf
    for k in range(len(f)):
        lead = min(lead, (f[k] - corners[row, k]) * per_unit[k])
    return lead


@inlined
def _children(parent: int, count: int) -> range:
    return range(parent * _FAN_OUT, min((parent + 1) * _FAN_OUT, count))


@subroutine
def _gap_in_boxes(index: FrontIndex, f: np.ndarray, floor: float, limit: float) -> float:
    points = index.points
    per_unit = index.per_unit
    best = floor
    for large in range(len(index.large)):
        if _lead(index.large, large, f, per_unit) <= best:
            continue
        for medium in _children(large, len(index.medium)):
            if _lead(index.medium, medium, f, per_unit) <= best:
                continue
            for small in _children(medium, len(index.small)):
                if _lead(index.small, small, f, per_unit) <= best:
                    continue
                for row in _children(small, len(points)):
                    best = max(best, _lead(points, row, f, per_unit))
                if best >= limit:
                    return best
    return best


@inlined
def gap(index: FrontIndex, f: np.ndarray, floor: float, limit: float) -> float:
    """By how much `f` must improve in all objectives to escape every indexed point.

    It is negative if no point dominates or equals `f`. Only answers between `floor` and `limit`
    are exact: lower ones are raised to `floor`, and higher ones only known to reach `limit`.
    """
    points = index.points
    per_unit = index.per_unit
    best = floor
    if len(f) == 2:  # along the front one lead falls while the other rises
        low = 0
        size = len(points)
        while size > 1:
            half = size >> 1
            a = points[np.uint64(low + half)]
            low += half * ((f[0] - a[0]) * per_unit[0] >= (f[1] - a[1]) * per_unit[1])
            size -= half
        for row in range(low, min(low + 2, len(points))):
            best = max(best, _lead(points, row, f, per_unit))
        return best
    return _gap_in_boxes(index, f, floor, limit)


AHEAD = -1e-300
"""The gap reported for any point that the front neither dominates nor holds."""


@kernel
def _fill_gaps(index: FrontIndex, F: np.ndarray, limit: float, result: np.ndarray) -> None:
    for row in range(len(F)):
        result[row] = gap(index, F[row], AHEAD, limit)


def gaps(index: FrontIndex, F: np.ndarray, limit: float = np.inf) -> np.ndarray:
    result = np.empty(len(F))
    _fill_gaps(index, F, limit, result)
    return result
