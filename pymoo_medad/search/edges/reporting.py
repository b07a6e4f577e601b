"""How a search kernel reports the tours that come near the front, each only once."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, kernel, subroutine
from pymoo_medad._rng import scramble
from pymoo_medad.archive.dominance import AHEAD, FrontIndex, gap
from pymoo_medad.problems.tours.kernels import sum_tour

_RECENT_BITS = 12


class SharedState(NamedTuple):
    """What a tour must beat. Jobs only read it."""

    costs: np.ndarray
    symmetric: bool
    front: FrontIndex
    seen: np.ndarray  # one bit per signature that the run has queued
    halt: np.ndarray  # one flag: the time is up


@by_reference
class Reports(NamedTuple):
    """The tours that one job has found."""

    shared: SharedState
    band: float  # how far behind the front a tour may be
    tours: np.ndarray
    n_found: np.ndarray  # one number; past the capacity, new tours replace the oldest
    recent: np.ndarray  # signatures that this job has dealt with
    f: np.ndarray


def new_reports(shared: SharedState, band: float, capacity: int) -> Reports:
    return Reports(
        shared,
        band,
        tours=np.empty((capacity, shared.costs.shape[1]), dtype=np.uint16),
        n_found=np.zeros(1, dtype=np.int64),
        recent=np.zeros(2**_RECENT_BITS, dtype=np.uint64),
        f=np.zeros(len(shared.costs)),
    )


@inlined
def edge_signature(s: int, t: int, symmetric: bool) -> np.uint64:
    """A tour's signature is the XOR over its edges, so a move updates it without the tour."""
    first = np.int64(s)
    second = np.int64(t)
    if symmetric:
        first, second = min(first, second), max(first, second)
    return scramble(np.uint64((first << 16) + second + 1))


@subroutine
def signature_of(tour: np.ndarray, symmetric: bool) -> np.uint64:
    signature = edge_signature(tour[len(tour) - 1], tour[0], symmetric)
    for step in range(1, len(tour)):
        signature ^= edge_signature(tour[step - 1], tour[step], symmetric)
    return signature


@kernel
def _fill_signatures(tours: np.ndarray, symmetric: bool, result: np.ndarray) -> None:
    for row in range(len(tours)):
        result[row] = signature_of(tours[row], symmetric)


def signatures(tours: np.ndarray, symmetric: bool) -> np.ndarray:
    result = np.empty(len(tours), dtype=np.uint64)
    _fill_signatures(tours, symmetric, result)
    return result


@inlined
def is_repeat(reports: Reports, signature: np.uint64) -> bool:
    """Whether this job has met the signature before. From now on it has."""
    slot = signature >> np.uint64(64 - _RECENT_BITS)
    repeat = reports.recent[slot] == signature
    reports.recent[slot] = signature
    return repeat


@inlined
def was_queued(seen: np.ndarray, signature: np.uint64) -> bool:
    """May be wrong for a new tour, so it must not hold back one that is ahead of the front."""
    bit = signature & np.uint64(len(seen) * 8 - 1)
    return (np.int64(seen[bit >> np.uint64(3)]) >> np.int64(bit & np.uint64(7))) & 1 == 1


@subroutine
def report(reports: Reports, cities: np.ndarray, may_reverse: bool) -> None:
    """Keep the tour if it is near the front. With directed costs, try its reverse as well."""
    shared = reports.shared
    n = len(cities)
    n_ways = 2 if may_reverse and not shared.symmetric else 1
    for way in range(n_ways):
        row = reports.tours[reports.n_found[0] % len(reports.tours)]
        for position in range(n):
            source = n - 1 - position if way else position
            row[position] = cities[source]
        sum_tour(shared.costs, row, reports.f, True)
        behind = gap(shared.front, reports.f, AHEAD, reports.band)
        if behind < 0 or (
            behind < reports.band
            and not was_queued(shared.seen, signature_of(row, shared.symmetric))
        ):
            reports.n_found[0] += 1
