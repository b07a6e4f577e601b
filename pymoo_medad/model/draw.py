"""Step 2.1: drawing tours from the edge models, exactly as Eq. 7 says.

Each step is rejection sampling. A row's line gives the true weights of its heaviest cities, and
upper bounds for the rest. Most draws land in the head and touch nothing else. The others try
the listed cities and random unvisited ones, and after too many rejections weigh all that are left.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel, prefetch
from pymoo_medad._rng import below, open_stream, quick_uniform, uniform
from pymoo_medad.model.head import first_trial
from pymoo_medad.model.memory import CEILING, CITIES, HEAD, SPILL, UNIT, Memory
from pymoo_medad.model.prior import appeal, power, pseudo_distance
from pymoo_medad.model.roulette import first_above

LANES = 16
"""Tours built in turns. One tour is a chain of dependent loads, which leaves the core idle."""
_UNDERFLOW = 1e-250
_CITIES_LEFT_PER_TRIAL = 4  # after that many rejections, weighing all is quicker
_ROW, _FIRST_ROW, _CHOSEN, _MISSED = range(4)


class Scratch(NamedTuple):
    """One thread's working memory."""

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
def _appeal_of(memory: Memory, work: Scratch, i: int, s: int, city: int, base: float) -> float:
    return max(
        work.listed[city], appeal(base, pseudo_distance(memory.lengths, memory.weights[i], s, city))
    )


@inlined
def _weigh_all(
    memory: Memory, work: Scratch, lane: int, i: int, s: int, row: int, n_left: int
) -> int:
    left = work.left[lane]
    base = memory.base[i]
    unit: float = np.float64(memory.line[row, UNIT])
    for slot in range(memory.n_listed[row]):
        work.listed[memory.cities[row, slot]] = memory.appeal[row, slot]
    total = 0.0
    for _ in range(3):
        total = top = 0.0
        for j in range(n_left):
            value = _appeal_of(memory, work, i, s, left[j], base)
            top = max(top, value)
            total += power(value * unit, memory.alpha)
            work.sums[j] = total
        if total > _UNDERFLOW:
            break
        if top > _UNDERFLOW:  # the weights underflow
            unit = 1 / top
        else:  # every q has decayed to zero: in the limit the prior decides
            base = unit = 1.0
    for slot in range(memory.n_listed[row]):
        work.listed[memory.cities[row, slot]] = 0.0
    if not 0.0 < total < np.inf:  # only forbidden edges are left
        return left[below(work.streams, lane, n_left)]
    return left[first_above(work.sums, n_left, uniform(work.streams, lane) * total)]


@inlined
def _is_listed(memory: Memory, row: int, city: int) -> bool:
    for slot in range(memory.n_listed[row]):  # noqa: SIM110 (numba has no any() over generators)
        if memory.cities[row, slot] == city:
            return True
    return False


@inlined
def _beyond_head(
    memory: Memory, work: Scratch, lane: int, i: int, s: int, row: int, n_left: int
) -> int:
    """Finish a draw whose first point fell behind the head."""
    line = memory.line[row]
    unvisited = work.unvisited[lane]
    count = memory.n_listed[row]
    unit = np.float64(line[UNIT])
    listed = 0.0
    for slot in range(HEAD):
        listed += line[slot] * unvisited[memory.line_cities[row, CITIES + slot]]
        work.sums[slot] = listed
    head = listed
    for slot in range(HEAD, count):
        listed += (
            power(memory.appeal[row, slot] * unit, memory.alpha)
            * unvisited[memory.cities[row, slot]]
        )
        work.sums[slot] = listed

    ceiling = np.float64(line[CEILING])
    unlisted = n_left * ceiling
    bound = head + line[SPILL]  # visited cities count in the first trial only
    point = head + uniform(work.streams, lane) * (line[SPILL] + unlisted)
    strength = memory.base[i] * unit
    per_city = 1 / ceiling
    for _ in range(1 + n_left // _CITIES_LEFT_PER_TRIAL):
        if point < listed:
            return memory.cities[row, first_above(work.sums, count, point)]
        if point >= bound:
            share = (point - bound) * per_city
            j = int(min(share, n_left - 1))
            city = work.left[lane, np.uint64(j)]
            distance = pseudo_distance(memory.lengths, memory.weights[i], s, city)
            weight = power(appeal(strength, distance), memory.alpha)
            if (share - j) * ceiling < weight and not _is_listed(memory, row, city):
                return city
        bound = listed
        point = uniform(work.streams, lane) * (listed + unlisted)
    return _weigh_all(memory, work, lane, i, s, row, n_left)


@inlined
def _prefetch_list(memory: Memory, row: int) -> None:
    prefetch(memory.n_listed[row:])
    prefetch(memory.cities[row])
    prefetch(memory.appeal[row, HEAD:])


@kernel
def draw(
    memory: Memory,
    work: Scratch,
    models: np.ndarray,
    streams: np.ndarray,
    key: int,
    tours: np.ndarray,
) -> None:
    """Fill `tours[j]` from model `models[j]`, with random stream `streams[j]` of `key`."""
    n = tours.shape[1]
    lanes = work.lanes
    for first in range(0, len(tours), LANES):
        n_lanes = min(LANES, len(tours) - first)
        own_tours = tours[first:]
        for lane in range(n_lanes):
            work.streams[lane] = open_stream(key, streams[first + lane])
            lanes[lane, _FIRST_ROW] = models[first + lane] * (n + 1)
            lanes[lane, _ROW] = models[first + lane] * (n + 1) + n
            for city in range(n):
                work.unvisited[lane, city] = 1.0
                work.left[lane, city] = work.place[lane, city] = city
        for step in range(n):
            n_left = n - step
            # Nothing branches in this loop, so the lanes overlap.
            for lane in range(n_lanes):
                row = lanes[lane, _ROW]
                fraction = quick_uniform(work.streams, lane)
                slot = first_trial(memory.line, row, work.unvisited[lane], n_left, fraction)
                lanes[lane, _CHOSEN] = memory.line_cities[row, CITIES + slot % HEAD]
                lanes[lane, _MISSED] = slot // HEAD
            for lane in range(n_lanes):
                if lanes[lane, _MISSED]:
                    _prefetch_list(memory, lanes[lane, _ROW])
            for lane in range(n_lanes):
                chosen = lanes[lane, _CHOSEN]
                if lanes[lane, _MISSED]:
                    row = lanes[lane, _ROW]
                    i = np.uint64(models[first + lane])
                    s = row - lanes[lane, _FIRST_ROW]
                    chosen = np.uint64(_beyond_head(memory, work, lane, i, s, row, n_left))
                own_tours[lane, step] = chosen
                lanes[lane, _ROW] = lanes[lane, _FIRST_ROW] + chosen
                prefetch(memory.line[lanes[lane, _ROW]])
                work.unvisited[lane, chosen] = 0.0
                last = work.left[lane, np.uint64(n_left - 1)]
                hole = work.place[lane, chosen]
                work.left[lane, hole] = last
                work.place[lane, last] = hole
