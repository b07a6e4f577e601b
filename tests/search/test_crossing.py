"""Partition crossover for many objectives, against trying every set of edges of the two tours."""

import itertools

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pymoo_medad import random_motsp
from pymoo_medad._jit import read_only
from pymoo_medad.archive.dominance import build_index
from pymoo_medad.search.edges.crossing import Crossing, cross
from pymoo_medad.search.edges.reporting import SharedState, new_reports

N = 40


def edges_of(tour):
    return frozenset(frozenset(pair) for pair in zip(tour.tolist(), np.roll(tour, 1).tolist()))


def labels_of(edges):
    s, t = np.array([*map(sorted, edges)]).T
    return connected_components(coo_array((np.ones(len(s)), (s, t)), (N, N)), directed=False)[1]


def plain_mixes(first, second):
    labels = labels_of(first ^ second)
    parts = {}
    for edge in first ^ second:
        parts.setdefault(labels[min(edge)], set()).add(edge)
    for count in range(1, len(parts) + 1) if len(parts) > 1 else ():
        for chosen in itertools.combinations(parts.values(), count):
            mix = first ^ set().union(*chosen)
            if not labels_of(mix).any():
                yield mix


@pytest.mark.parametrize("seed", range(12))
def test_it_reports_every_mix_that_is_ahead_of_the_front(seed):
    rng = np.random.default_rng(seed)
    costs = read_only(np.array(random_motsp(N, seed=seed).costs, dtype=float))
    tours = np.tile(rng.permutation(N).astype(np.uint16), (4, 1))
    for tour in tours:
        for low, high in np.sort(rng.integers(N, size=(2, 2))):
            tour[low:high] = tour[low:high][::-1]

    def point(edges):
        return sum(costs[:, min(edge), max(edge)] for edge in edges)

    parents = [edges_of(tour) for tour in tours]
    F = np.array([point(own) for own in parents[:1]])
    flags = np.zeros(8, np.uint8), np.zeros(1, bool)
    reports = new_reports(SharedState(costs, True, build_index(F, np.ones(2)), *flags), 0.0, 500)
    cross(Crossing(tours, 2), reports)

    found = reports.tours[: reports.n_found[0]]
    assert (np.sort(found) == np.arange(N)).all()
    pairs = [(a, b) for a, b in itertools.combinations(range(4), 2) if a < 2]
    mixes = {mix for a, b in pairs for mix in plain_mixes(parents[a], parents[b])}
    assert mixes
    assert {edges_of(tour) for tour in found} == {mix for mix in mixes if (point(mix) < F).any()}
