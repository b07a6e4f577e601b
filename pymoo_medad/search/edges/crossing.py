"""Partition crossover for many objectives: every mix of two tours that gets ahead of the front.

Near tours of a front differ in a few separate parts, and each part shifts the costs by itself. So
all mixes are priced without being built. They reach points that are ten or more edges away from any
known tour, where no move gets.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import Index, by_reference, inlined, kernel, subroutine
from pymoo_medad._rng import scramble
from pymoo_medad.archive.dominance import AHEAD, gap
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.tours.kernels import sum_tour
from pymoo_medad.search.edges.parameters import CrossingParameters
from pymoo_medad.search.edges.reporting import Reports, is_repeat, report, signature_of
from pymoo_medad.search.edges.weighted_sums import WeightedSums

MOST_PARTS = 4
"""That are mixed, from a city that differs by pair. More pairs find more than more parts."""


class Crossing(NamedTuple):
    """Each of the first tours is mixed with each later one."""

    tours: np.ndarray
    n_first: int


@by_reference
class _Workspace(NamedTuple):
    """For one pair of tours at a time."""

    beside: np.ndarray  # (tours, n, 2): each city's two neighbours, the lower first
    parts: np.ndarray  # of each city, from 1; or 0 if its edges are shared
    changes: np.ndarray  # (parts, m): twice what each part of the second tour adds to the first
    cities: np.ndarray
    own: np.ndarray  # the first tour's costs
    f: np.ndarray


@inlined
def _grow_part(work: _Workspace, costs: np.ndarray, a: int, b: int, seed: int, part: int) -> None:
    """Follow the edges that only one of the tours has."""
    for objective in range(len(costs)):
        work.changes[part, objective] = 0.0
    work.parts[seed] = part
    work.cities[0] = seed
    n_waiting = 1
    while n_waiting > 0:
        n_waiting -= 1
        s = work.cities[n_waiting]
        for edge in range(4):
            own, other, sign = (a, b, -1.0) if edge < 2 else (b, a, 1.0)
            t = work.beside[own, s, edge & 1]
            if t == work.beside[other, s, 0] or t == work.beside[other, s, 1]:
                continue
            for objective in range(len(costs)):
                work.changes[part, objective] += sign * costs[objective, s, t]
            if work.parts[t] == 0:
                work.parts[t] = part
                work.cities[n_waiting] = t
                n_waiting += 1


@inlined
def _find_parts(work: _Workspace, costs: np.ndarray, a: int, b: int) -> int:
    beside = work.beside
    for each in range(len(work.parts)):
        work.parts[each] = 0
    count = 0
    city: Index = np.int64(scramble(np.uint64((a << 16) + b)) % np.uint64(len(work.parts)))
    for _ in range(len(work.parts)):
        city = city + 1 if city + 1 < len(work.parts) else 0
        is_shared = (beside[a, city, 0] == beside[b, city, 0]) & (
            beside[a, city, 1] == beside[b, city, 1]
        )
        if not is_shared and work.parts[city] == 0:
            count += 1
            _grow_part(work, costs, a, b, city, count)
            if count == MOST_PARTS:
                break
    return count


@subroutine
def _report_mix(work: _Workspace, a: int, b: int, chosen: int, reports: Reports) -> None:
    """With the parts of `b` whose bits are set, if that leaves one cycle."""
    city: Index = 0
    before = city
    for step in range(len(work.cities)):
        if step > 0 and city == 0:
            return
        work.cities[step] = city
        pair = work.beside[b if (chosen >> work.parts[city]) & 1 else a, city]
        before, city = city, np.int64(pair[1] if pair[0] == before else pair[0])
    if not is_repeat(reports, signature_of(work.cities, reports.shared.symmetric)):
        report(reports, work.cities, reports.shared.symmetric)


@kernel
def _cross(work: _Workspace, tours: np.ndarray, n_first: int, reports: Reports) -> None:
    shared = reports.shared
    for a in range(n_first):
        if shared.halt[0]:
            return
        sum_tour(shared.costs, tours[a], work.own, True)
        for b in range(a + 1, len(tours)):
            n_parts = _find_parts(work, shared.costs, a, b)
            if n_parts < 2:
                continue
            for objective in range(len(work.f)):
                work.f[objective] = work.own[objective]
            chosen = 0
            for turn in range(1, 1 << n_parts):  # a Gray code: each turn changes one part
                part = 1
                while (turn >> (part - 1)) & 1 == 0:
                    part += 1
                chosen ^= 1 << part
                half = 0.5 if (chosen >> part) & 1 else -0.5
                for objective in range(len(work.f)):
                    work.f[objective] += half * work.changes[part, objective]
                if gap(shared.front, work.f, AHEAD, 0.0) < 0:
                    _report_mix(work, a, b, chosen, reports)


def cross(job: Crossing, reports: Reports) -> None:
    """The costs must be symmetric."""
    tours, n_first = job
    n_obj, n, _ = reports.shared.costs.shape
    neighbors = np.roll(tours, 1, axis=1), np.roll(tours, -1, axis=1)
    beside = np.empty((*tours.shape, 2), dtype=np.uint16)
    rows = np.arange(len(tours))[:, None]
    beside[rows, tours, 0] = np.minimum(*neighbors)
    beside[rows, tours, 1] = np.maximum(*neighbors)
    changes = np.empty((MOST_PARTS + 1, n_obj))
    parts, cities = np.empty((2, n), dtype=np.uint16)
    work = _Workspace(beside, parts, changes, cities, *np.empty((2, n_obj)))
    _cross(work, tours, n_first, reports)


def plan_crossings(
    archive: Archive, sums: WeightedSums, tuning: CrossingParameters, rng: np.random.Generator
) -> list[Crossing]:
    """For two objectives, where near members are those of near rank."""
    size = len(archive)
    ranking = np.argsort(archive.F[:, 0])
    jobs = []
    for _ in range(archive.tours[:0].shape[1] // tuning.cities_per_job if size > 1 else 0):
        is_new = rng.random() < tuning.share_around_new
        center = size - 1 - rng.integers(min(tuning.n_new, size) if is_new else size)
        lowest = max(int(np.argmax(ranking == center)) - tuning.n_near // 2, 0)
        near = np.sort(ranking[lowest : lowest + tuning.n_near])  # the newest come last
        first = near[-tuning.n_first :] if is_new else rng.permutation(near)[: tuning.n_first]
        later = rng.permutation(near)[: tuning.n_later]
        optima = rng.permutation(sums.recent_optima(archive.region[center]))[: tuning.n_optima]
        tours = np.concatenate([optima, archive.tours[np.r_[first, later]]])
        jobs.append(Crossing(tours, len(optima) + len(first)))
    return jobs
