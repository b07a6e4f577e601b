"""Partition crossover, on its own and at the ends of a large front."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.optimize import minimize

from pymoo_medad import MOTSP, MemeticMEDAD, random_motsp
from pymoo_medad.search.choice import SearchParameters
from pymoo_medad.search.edges import jobs
from pymoo_medad.search.edges.parameters import EdgeParameters, ImprovementParameters
from pymoo_medad.search.edges.recombination import recombine
from tests import plain
from tests.search.blends import WEIGHTS, blend_of


def length(costs, tour):
    return WEIGHTS @ plain.tour_cost(costs, tour)


def with_blocks_swapped(tour, starts):
    """At each start, the next two cities trade places with the two after them."""
    tour = tour.copy()
    for start in starts:
        tour[start : start + 4] = np.roll(tour[start : start + 4], 2)
    return tour


@pytest.mark.parametrize("kind", ["euclidean", "asymmetric"])
@pytest.mark.parametrize("seed", range(3))
def test_each_separate_part_comes_from_the_parent_that_has_it_shorter(kind, seed):
    problem = random_motsp(60, seed=seed, kind=kind)
    costs = problem.costs
    tour = np.random.default_rng(seed).permutation(60).astype(np.uint16)
    starts = range(1, 55, 7)
    gainful = [
        start
        for start in starts
        if length(costs, with_blocks_swapped(tour, [start])) < length(costs, tour)
    ]
    assert 0 < len(gainful) < len(starts)

    other = with_blocks_swapped(tour, starts)
    for child in recombine(tour, other, blend_of(costs), problem.symmetric):
        assert length(costs, child) == length(costs, with_blocks_swapped(tour, gainful))


@given(st.integers(5, 60), st.booleans(), st.integers(0, 6), st.integers(0, 999))
def test_children_are_tours_of_their_parents_edges_and_no_longer(n, symmetric, n_moves, seed):
    rng = np.random.default_rng(seed)
    costs = random_motsp(n, seed=seed, kind="euclidean" if symmetric else "asymmetric").costs.copy()
    tour = other = rng.permutation(n).astype(np.uint16)
    costs[:, tour[:2], tour[1::-1]] = np.inf
    for _ in range(n_moves):  # a double bridge is two parts, each of which alone splits the tour
        a, b, c, d = np.split(other, np.sort(rng.integers(n, size=3)))
        other = np.concatenate([a, d, c, b] if rng.random() < 0.5 else [a, b[::-1], c, d])

    inherited = {*plain.edges(tour, symmetric), *plain.edges(other, symmetric)}
    for child, parent in zip(recombine(tour, other, blend_of(costs), symmetric), (tour, other)):
        assert sorted(child) == list(range(n))
        assert set(plain.edges(child, symmetric)) <= inherited
        assert length(costs, child) <= length(costs, parent)


class LaggingEnds(MemeticMEDAD):
    search_parameters = SearchParameters(
        edges=EdgeParameters(improvement=ImprovementParameters(ends_lag_from=20))
    )


@pytest.mark.parametrize("skew", [0, 0.03])
@pytest.mark.parametrize("route", [{}, {"closed": False, "first": 3}])
def test_a_run_recombines_at_lagging_ends(route, skew, monkeypatch):
    calls = []
    monkeypatch.setattr(jobs, "recombine", lambda *args: calls.append(args) or recombine(*args))
    factors = np.random.default_rng(1).uniform(1 - skew, 1 + skew, (2, 30, 30))
    problem = MOTSP(np.rint(random_motsp(30, seed=1).costs * factors), **route)

    minimize(problem, MemeticMEDAD(), ("n_gen", 6), seed=1)
    assert not calls
    plain.assert_sound(minimize(problem, LaggingEnds(), ("n_gen", 6), seed=1), problem)
    assert len(calls) >= 4
