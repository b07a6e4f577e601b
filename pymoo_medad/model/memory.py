"""How the edge models lie in memory, and the kernels that write them (Eq. 5 and Eq. 6).

Q is never stored whole. In a row of a model every q equals one base value, except for a short list
of cities: the nearest few, and each city that a learned tour has led to. The list holds their
appeal, q / d. Instead of decaying all of Q, each lesson weighs 1 / (1 - rho) times more than the
last, which Eq. 7 cannot tell apart.

The first HEAD cities of the list are the heaviest. They are repeated in one 64-byte line, with
their weights (appeal * unit) ** alpha and with bounds on the weight of all other cities.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import Index, inlined, kernel, subroutine
from pymoo_medad._jit.sorting import insert_sorted
from pymoo_medad.model.prior import FORBIDDEN, appeal, power, pseudo_distance

HEAD = 8
# The line as float32: HEAD weights, then
SPILL = 8  # the total weight of the listed cities behind the head,
CEILING = 9  # a bound on the weight of any one unlisted city,
UNIT = 10  # the factor that keeps weights within float32,
REACH = 11  # and the distance to the nearest unlisted city.
# The line as uint16: the head's cities start here.
CITIES = 24

_HEAVIEST = 1e12
_LOWEST_CEILING = 1e-20
_NEGLIGIBLE = 1e-30
_SMALLEST_DECAY = 1e-12
_ROWS_MOVED_AT_ONCE = 4096


class Memory(NamedTuple):
    """Row s of model i is row i * (n + 1) + s of the two-dimensional arrays."""

    lengths: np.ndarray  # (n + 1, n + 1, m), see prior_lengths
    weights: np.ndarray  # (N, m)
    line: np.ndarray  # (rows, 16) float32
    line_cities: np.ndarray  # the same memory as uint16
    n_listed: np.ndarray  # (rows,), the length of each list
    cities: np.ndarray  # (rows, capacity)
    appeal: np.ndarray  # (rows, capacity)
    base: np.ndarray  # (N,)
    decay: np.ndarray  # (N,), the paper's q divided by the q kept here
    alpha: float


def allocate(lengths: np.ndarray, weights: np.ndarray, alpha: float) -> Memory:
    rows = len(weights) * len(lengths)
    buffer = np.zeros((rows + 1) * 16, dtype=np.float32)
    aligned = -buffer.ctypes.data % 64 // 4
    line = buffer[aligned : aligned + rows * 16].reshape(rows, 16)
    return Memory(
        lengths=lengths,
        weights=weights,
        line=line,
        line_cities=line.view(np.uint16),
        n_listed=np.full(rows, HEAD, dtype=np.uint16),
        cities=np.zeros((rows, 4 * HEAD), dtype=np.uint16),
        appeal=np.zeros((rows, 4 * HEAD), dtype=np.float32),
        base=np.ones(len(weights)),
        decay=np.ones(len(weights)),
        alpha=alpha,
    )


def make_room(memory: Memory, models: np.ndarray) -> None:
    """Let each of `models` learn one tour for every time that it is named."""
    needed = min(
        _room_needed(memory.n_listed, models, len(memory.lengths)), len(memory.lengths) + HEAD
    )
    if needed > memory.cities.shape[1]:
        for lists in (memory.cities, memory.appeal):
            _widen(lists, needed + 2 * HEAD)


@kernel
def _room_needed(count: np.ndarray, models: np.ndarray, rows_each: int) -> int:
    needed = 0
    for i in models:
        own = count[i * rows_each :]
        longest = 0
        n_lessons = 0
        for row in range(rows_each):
            longest = max(longest, own[row])
        for j in range(len(models)):
            n_lessons += models[j] == i
        needed = max(needed, longest + 2 * n_lessons)
    return needed


def _widen(lists: np.ndarray, capacity: int) -> None:
    """Add columns in place: a second copy would nearly double the run's peak memory."""
    rows, before = lists.shape
    lists.resize((rows, capacity), refcheck=False)
    packed = lists.reshape(-1)[: rows * before].reshape(rows, before)
    for first in reversed(range(0, rows, _ROWS_MOVED_AT_ONCE)):
        lists[first : first + _ROWS_MOVED_AT_ONCE, :before] = packed[
            first : first + _ROWS_MOVED_AT_ONCE
        ]


@inlined
def _place(memory: Memory, row: int, slot: int, weight: float) -> float:
    """Give a slot its weight, moving it into the head if it is heavy enough.

    Returns the weight of the city that is then in this slot, if it is behind the head.
    """
    line = memory.line[row]
    cities = memory.cities[row]
    appeals = memory.appeal[row]
    weight = weight if weight > _NEGLIGIBLE else 0.0
    if slot < HEAD:
        line[slot] = weight
        return 0.0
    lightest = 0
    evicted = line[0]
    for k in range(1, HEAD):
        lightest = k if line[k] < evicted else lightest
        evicted = min(evicted, line[k])
    if weight <= evicted:
        return weight
    cities[slot], cities[lightest] = cities[lightest], cities[slot]
    appeals[slot], appeals[lightest] = appeals[lightest], appeals[slot]
    line[lightest] = weight
    memory.line_cities[row, CITIES + lightest] = cities[lightest]
    return evicted


@subroutine
def _rewrite_line(memory: Memory, row: int, base: float) -> None:
    line = memory.line[row]
    top = _NEGLIGIBLE
    for slot in range(memory.n_listed[row]):
        top = max(top, memory.appeal[row, slot])
    line[UNIT] = 1 / top
    unit = np.float64(line[UNIT])
    for slot in range(HEAD):
        memory.line_cities[row, CITIES + slot] = memory.cities[row, slot]
    spill = 0.0
    for slot in range(memory.n_listed[row]):
        spill += _place(memory, row, slot, power(memory.appeal[row, slot] * unit, memory.alpha))
    line[SPILL] = spill
    line[CEILING] = max(power(appeal(base, line[REACH]) * unit, memory.alpha), _LOWEST_CEILING)


@kernel
def initialize(memory: Memory, first: int, stop: int) -> None:
    """Step 1.3 for models first to stop: list each row's nearest cities."""
    n = len(memory.lengths) - 1
    for s in range(n + 1):
        for i in range(first, stop):
            row = i * (n + 1) + s
            nearest = memory.appeal[row]
            cities = memory.cities[row]
            weights = memory.weights[i]
            for slot in range(HEAD + 1):
                nearest[slot] = FORBIDDEN
                cities[slot] = n
            if i > first:  # the last model's nearest cities bound this one's
                reach = 0.0
                for slot in range(HEAD + 1):
                    city = memory.cities[row - n - 1, slot]
                    reach = max(reach, pseudo_distance(memory.lengths, weights, s, city))
                for slot in range(HEAD + 1):
                    nearest[slot] = min(reach * 1.001, FORBIDDEN)
            for city in range(n):
                distance = pseudo_distance(memory.lengths, weights, s, city)
                if distance < nearest[HEAD]:
                    insert_sorted(nearest, cities, HEAD, distance, city)
            memory.line[row, REACH] = nearest[HEAD]
            for slot in range(HEAD):
                memory.appeal[row, slot] = appeal(1.0, nearest[slot])
            _rewrite_line(memory, row, 1.0)


@inlined
def _reinforce(memory: Memory, i: int, s: int, city: int, amount: float) -> None:
    row = np.uint64(i * len(memory.lengths) + s)
    count = np.int64(memory.n_listed[row])
    unit = np.float64(memory.line[row, UNIT])
    closeness = appeal(1.0, pseudo_distance(memory.lengths, memory.weights[i], s, city))
    slot: Index = count
    for k in range(HEAD):
        slot = k if memory.line_cities[row, CITIES + k] == city else slot
    before = 0.0
    if slot == count:
        slot = HEAD
        while slot < count and memory.cities[row, slot] != city:
            slot += 1
        if slot < count:
            before = power(memory.appeal[row, slot] * unit, memory.alpha)
        else:
            memory.cities[row, slot] = city
            memory.appeal[row, slot] = memory.base[i] * closeness
            memory.n_listed[row] = count + 1
    memory.appeal[row, slot] += amount * closeness
    weight = power(memory.appeal[row, slot] * unit, memory.alpha)
    if weight > _HEAVIEST:
        _rewrite_line(memory, row, memory.base[i])
    else:
        memory.line[row, SPILL] += max(_place(memory, row, slot, weight) - before, 0.0)


@kernel
def learn(
    memory: Memory,
    models: np.ndarray,
    tours: np.ndarray,
    first: int,
    stop: int,
    rho: float,
    cyclic: bool,
    symmetric: bool,
) -> None:
    """Eq. 6: `models[j]` learns `tours[j]`, if it is one of the models first to stop."""
    n = tours.shape[1]
    for j in range(len(models)):
        i = models[j]
        if not first <= i < stop:
            continue
        rows = range(i * (n + 1), (i + 1) * (n + 1))
        decay = memory.decay[i] * (1 - rho)
        rescale = decay < _SMALLEST_DECAY
        if rescale:
            memory.base[i] *= decay
            for row in rows:
                for slot in range(memory.n_listed[row]):
                    memory.appeal[row, slot] *= decay
            decay = 1.0
        memory.decay[i] = decay

        previous = np.int64(tours[j, n - 1]) if cyclic else n
        for step in range(n):
            city = np.int64(tours[j, step])
            for way in range(1 + symmetric):
                s, target = (city, previous) if way else (previous, city)
                if target < n:  # nothing leads to the start of a path
                    _reinforce(memory, i, s, target, rho / decay)
            previous = city
        if rescale:
            for row in rows:
                _rewrite_line(memory, row, memory.base[i])
