"""Step 2.1: drawing tours from the edge models, exactly as Eq. 7 says.

Each step is rejection sampling. A row's line gives the true weights of its heaviest cities, and
upper bounds for the rest. Most draws land in the head and touch nothing else. The others try
the listed cities and random unvisited ones, and after too many rejections weigh all that are left.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel
from pymoo_medad._rng import below, open_stream, quick_uniform, uniform
from pymoo_medad.model.head import first_trial
from pymoo_medad.model.memory import CEILING, CITIES, HEAD, SPILL, UNIT, Memory
from pymoo_medad.model.prior import appeal, power, pseudo_distance
from pymoo_medad.model.roulette import first_above

LANES = 16
"""Tours built in turns. One tour is a chain of dependent loads, which leaves the core idle."""
_ROW, _FIRST_ROW, _CHOSEN, _MISSED = range(4)


class Scratch(NamedTuple):
    unvisited: np.ndarray  # (LANES, n + 1), 1.0 or 0.0
    left: np.ndarray  # (LANES, n), the unvisited cities first
    place: np.ndarray  # (LANES, n), where each city is in `left`
    lanes: np.ndarray  # (LANES, 4), with the columns named above
    streams: np.ndarray  # (LANES,)
    sums: np.ndarray  # (n + HEAD + 1,)
    listed: np.ndarray  # (n + 1,), all zero between uses


def new_scratch(n: int) -> Scratch:
    return Scratch(
        unvisited=np.zeros((LANES, n + 1), dtype=np.float32),
        left=np.zeros((LANES, n), dtype=np.uint16),
        place=np.zeros((LANES, n), dtype=np.uint16),
        # The padding keeps two threads' small arrays off one cache line.
        lanes=np.zeros((LANES + 8, 4), dtype=np.uint64)[4:],
        streams=np.zeros(LANES + 32, dtype=np.uint64)[16:],
        sums=np.zeros(n + HEAD + 1),
        listed=np.zeros(n + 1, dtype=np.float32),
    )


@inlined
def _appeal_of(t: Memory, w: Scratch, i: int, s: int, city: int, base: float) -> float:
    return max(w.listed[city], appeal(base, pseudo_distance(t.lengths, t.weights[i], s, city)))


@inlined
def _weigh_all(t: Memory, w: Scratch, lane: int, i: int, s: int, row: int, n_left: int) -> int:
    left, base = w.left[lane], t.base[i]
    unit: float = np.float64(t.line[row, UNIT])
    for slot in range(t.n_listed[row]):
        w.listed[t.cities[row, slot]] = t.appeal[row, slot]
    total = 0.0
    for _ in range(3):
        total = top = 0.0
        for j in range(n_left):
            value = _appeal_of(t, w, i, s, left[j], base)
            top = max(top, value)
            total += power(value * unit, t.alpha)
            w.sums[j] = total
        if total > 1e-250:
            break
        if top > 1e-250:  # the weights underflow
            unit = 1 / top
        else:  # every q has decayed to zero: in the limit the prior decides
            base = unit = 1.0
    for slot in range(t.n_listed[row]):
        w.listed[t.cities[row, slot]] = 0.0
    if not 0.0 < total < np.inf:  # only forbidden edges are left
        return left[below(w.streams, lane, n_left)]
    return left[first_above(w.sums, n_left, uniform(w.streams, lane) * total)]


@inlined
def _is_listed(t: Memory, row: int, city: int) -> bool:
    for slot in range(t.n_listed[row]):  # noqa: SIM110 (numba has no any() over generators)
        if t.cities[row, slot] == city:
            return True
    return False


@inlined
def _beyond_head(t: Memory, w: Scratch, lane: int, i: int, s: int, row: int, n_left: int) -> int:
    """Finish a draw whose first point fell behind the head."""
    line, unvisited, count = t.line[row], w.unvisited[lane], t.n_listed[row]
    unit = np.float64(line[UNIT])
    listed = 0.0
    for slot in range(HEAD):
        listed += line[slot] * unvisited[t.line_cities[row, CITIES + slot]]
        w.sums[slot] = listed
    head = listed
    for slot in range(HEAD, count):
        listed += power(t.appeal[row, slot] * unit, t.alpha) * unvisited[t.cities[row, slot]]
        w.sums[slot] = listed

    ceiling = np.float64(line[CEILING])
    unlisted = n_left * ceiling
    bound = head + line[SPILL]  # visited cities count in the first trial only
    point = head + uniform(w.streams, lane) * (line[SPILL] + unlisted)
    strength, per_city = t.base[i] * unit, 1 / ceiling
    for _ in range(1 + n_left // 4):
        if point < listed:
            return t.cities[row, first_above(w.sums, count, point)]
        if point >= bound:
            share = (point - bound) * per_city
            j = int(min(share, n_left - 1))
            city = w.left[lane, np.uint64(j)]
            distance = pseudo_distance(t.lengths, t.weights[i], s, city)
            weight = power(appeal(strength, distance), t.alpha)
            if (share - j) * ceiling < weight and not _is_listed(t, row, city):
                return city
        bound = listed
        point = uniform(w.streams, lane) * (listed + unlisted)
    return _weigh_all(t, w, lane, i, s, row, n_left)


@kernel
def draw(
    t: Memory, w: Scratch, models: np.ndarray, streams: np.ndarray, key: int, tours: np.ndarray
) -> None:
    """Fill `tours[j]` from model `models[j]`, with random stream `streams[j]` of `key`."""
    n, lanes = tours.shape[1], w.lanes
    for first in range(0, len(tours), LANES):
        n_lanes, own_tours = min(LANES, len(tours) - first), tours[first:]
        for lane in range(n_lanes):
            w.streams[lane] = open_stream(key, streams[first + lane])
            lanes[lane, _FIRST_ROW] = models[first + lane] * (n + 1)
            lanes[lane, _ROW] = models[first + lane] * (n + 1) + n
            for city in range(n):
                w.unvisited[lane, city] = 1.0
                w.left[lane, city] = w.place[lane, city] = city
        for step in range(n):
            n_left = n - step
            # Nothing branches in this loop, so the lanes overlap.
            for lane in range(n_lanes):
                row, fraction = lanes[lane, _ROW], quick_uniform(w.streams, lane)
                slot = first_trial(t.line, row, w.unvisited[lane], n_left, fraction)
                lanes[lane, _CHOSEN] = t.line_cities[row, CITIES + slot % HEAD]
                lanes[lane, _MISSED] = slot // HEAD
            for lane in range(n_lanes):
                chosen = lanes[lane, _CHOSEN]
                if lanes[lane, _MISSED]:
                    row, i = lanes[lane, _ROW], np.uint64(models[first + lane])
                    s = row - lanes[lane, _FIRST_ROW]
                    chosen = np.uint64(_beyond_head(t, w, lane, i, s, row, n_left))
                own_tours[lane, step] = chosen
                lanes[lane, _ROW] = lanes[lane, _FIRST_ROW] + chosen
                w.unvisited[lane, chosen] = 0.0
                last, hole = w.left[lane, np.uint64(n_left - 1)], w.place[lane, chosen]
                w.left[lane, hole], w.place[lane, last] = last, hole
