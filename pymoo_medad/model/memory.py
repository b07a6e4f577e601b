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
    memory = np.zeros((rows + 1) * 16, dtype=np.float32)
    aligned = -memory.ctypes.data % 64 // 4
    line = memory[aligned : aligned + rows * 16].reshape(rows, 16)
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


def make_room(tables: Memory, models: np.ndarray) -> None:
    """Let each of `models` learn one tour for every time that it is named."""
    needed = min(
        _room_needed(tables.n_listed, models, len(tables.lengths)), len(tables.lengths) + HEAD
    )
    if needed > tables.cities.shape[1]:
        for lists in (tables.cities, tables.appeal):
            _widen(lists, needed + 2 * HEAD)


@kernel
def _room_needed(count: np.ndarray, models: np.ndarray, rows_each: int) -> int:
    needed = 0
    for i in models:
        own, longest, n_lessons = count[i * rows_each :], 0, 0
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
    for first in reversed(range(0, rows, 4096)):
        lists[first : first + 4096, :before] = packed[first : first + 4096]


@inlined
def _place(t: Memory, row: int, slot: int, weight: float) -> float:
    """Give a slot its weight, moving it into the head if it is heavy enough.

    Returns the weight of the city that is then in this slot, if it is behind the head.
    """
    line, cities, appeals = t.line[row], t.cities[row], t.appeal[row]
    weight = weight if weight > _NEGLIGIBLE else 0.0
    if slot < HEAD:
        line[slot] = weight
        return 0.0
    lightest, evicted = 0, line[0]
    for k in range(1, HEAD):
        lightest = k if line[k] < evicted else lightest
        evicted = min(evicted, line[k])
    if weight <= evicted:
        return weight
    cities[slot], cities[lightest] = cities[lightest], cities[slot]
    appeals[slot], appeals[lightest] = appeals[lightest], appeals[slot]
    line[lightest], t.line_cities[row, CITIES + lightest] = weight, cities[lightest]
    return evicted


@subroutine
def _rewrite_line(t: Memory, row: int, base: float) -> None:
    line, top = t.line[row], _NEGLIGIBLE
    for slot in range(t.n_listed[row]):
        top = max(top, t.appeal[row, slot])
    line[UNIT] = 1 / top
    unit = np.float64(line[UNIT])
    for slot in range(HEAD):
        t.line_cities[row, CITIES + slot] = t.cities[row, slot]
    spill = 0.0
    for slot in range(t.n_listed[row]):
        spill += _place(t, row, slot, power(t.appeal[row, slot] * unit, t.alpha))
    line[SPILL] = spill
    line[CEILING] = max(power(appeal(base, line[REACH]) * unit, t.alpha), _LOWEST_CEILING)


@kernel
def initialize(t: Memory, first: int, stop: int) -> None:
    """Step 1.3 for models first to stop: list each row's nearest cities."""
    n = len(t.lengths) - 1
    for s in range(n + 1):
        for i in range(first, stop):
            row = i * (n + 1) + s
            nearest, cities, weights = t.appeal[row], t.cities[row], t.weights[i]
            for slot in range(HEAD + 1):
                nearest[slot], cities[slot] = FORBIDDEN, n
            if i > first:  # the last model's nearest cities bound this one's
                reach = 0.0
                for slot in range(HEAD + 1):
                    city = t.cities[row - n - 1, slot]
                    reach = max(reach, pseudo_distance(t.lengths, weights, s, city))
                for slot in range(HEAD + 1):
                    nearest[slot] = min(reach * 1.001, FORBIDDEN)
            for city in range(n):
                distance = pseudo_distance(t.lengths, weights, s, city)
                if distance < nearest[HEAD]:
                    slot = HEAD
                    while slot > 0 and distance < nearest[slot - 1]:
                        nearest[slot], cities[slot] = nearest[slot - 1], cities[slot - 1]
                        slot -= 1
                    nearest[slot], cities[slot] = distance, city
            t.line[row, REACH] = nearest[HEAD]
            for slot in range(HEAD):
                t.appeal[row, slot] = appeal(1.0, nearest[slot])
            _rewrite_line(t, row, 1.0)


@inlined
def _reinforce(t: Memory, i: int, s: int, city: int, amount: float) -> None:
    row = np.uint64(i * len(t.lengths) + s)
    count, unit = np.int64(t.n_listed[row]), np.float64(t.line[row, UNIT])
    closeness = appeal(1.0, pseudo_distance(t.lengths, t.weights[i], s, city))
    slot: Index = count
    for k in range(HEAD):
        slot = k if t.line_cities[row, CITIES + k] == city else slot
    before = 0.0
    if slot == count:
        slot = HEAD
        while slot < count and t.cities[row, slot] != city:
            slot += 1
        if slot < count:
            before = power(t.appeal[row, slot] * unit, t.alpha)
        else:
            t.cities[row, slot], t.appeal[row, slot] = city, t.base[i] * closeness
            t.n_listed[row] = count + 1
    t.appeal[row, slot] += amount * closeness
    weight = power(t.appeal[row, slot] * unit, t.alpha)
    if weight > _HEAVIEST:
        _rewrite_line(t, row, t.base[i])
    else:
        t.line[row, SPILL] += max(_place(t, row, slot, weight) - before, 0.0)


@kernel
def learn(
    t: Memory,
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
        decay = t.decay[i] * (1 - rho)
        rescale = decay < _SMALLEST_DECAY
        if rescale:
            t.base[i] *= decay
            for row in rows:
                for slot in range(t.n_listed[row]):
                    t.appeal[row, slot] *= decay
            decay = 1.0
        t.decay[i] = decay

        previous = np.int64(tours[j, n - 1]) if cyclic else n
        for step in range(n):
            city = np.int64(tours[j, step])
            for way in range(2 if symmetric else 1):
                s, target = (city, previous) if way else (previous, city)
                if target < n:  # nothing leads to the start of a path
                    _reinforce(t, i, s, target, rho / decay)
            previous = city
        if rescale:
            for row in rows:
                _rewrite_line(t, row, t.base[i])
