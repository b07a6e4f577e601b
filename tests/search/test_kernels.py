"""The search kernels against plain versions."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_medad import random_motsp
from pymoo_medad._jit import read_only
from pymoo_medad.model.prior import prior_lengths
from pymoo_medad.problems.enumeration import all_tours
from pymoo_medad.search import candidates, lin_kernighan, pareto_moves
from pymoo_medad.search.archive.dominance import build_index
from pymoo_medad.search.edges.reporting import new_finds, signatures
from pymoo_medad.search.edges.weighted_sums import WeightedSums
from tests import plain

WEIGHTS = np.array([0.25, 0.75])
NO_FRONT = build_index(np.empty((0, 2)), np.ones(2))
kinds = st.sampled_from(["euclidean", "matrix", "asymmetric"])


def graph_of(problem, n_cheapest, rounds=10, noise=0.0):
    n = problem.n_var
    graph, lengths = (
        candidates.new_graph(n, problem.symmetric),
        prior_lengths(problem.costs, np.full(2, 1024.0), n),
    )
    candidates.weigh(graph, lengths, WEIGHTS, noise, 1, np.zeros(n, np.float32), rounds, n_cheapest)
    return graph


def finds_for(n, capacity=20_000):
    return new_finds(capacity, n, np.zeros(8, dtype=np.uint8))


def shuffled(n, seed):
    return np.random.default_rng(seed).permutation(n).astype(np.uint16)


def within_k_edges(tour, k, symmetric):
    """All tours that cutting k edges and rejoining the segments can give."""
    tour = tour.tolist()
    for cuts in itertools.combinations(range(len(tour)), k):
        rest = tour[cuts[-1] :] + tour[: cuts[0]]
        for order in itertools.permutations(tour[a:b] for a, b in zip(cuts, cuts[1:])):
            for ways in itertools.product((1, -1) if symmetric else (1,), repeat=k - 1):
                yield rest + [city for part, way in zip(order, ways) for city in part[::way]]


@given(st.integers(5, 30), kinds, st.integers(0, 99))
def test_the_graph_is_eq4_up_to_a_constant_with_its_cheapest_edges_listed(n, kind, seed):
    problem = random_motsp(n, seed=seed, kind=kind)
    graph, tours = graph_of(problem, 3), np.array([shuffled(n, k) for k in range(3)])
    offsets = [
        plain.tour_cost([graph.cost], t) - plain.tour_cost(problem.costs, t) @ WEIGHTS / 1024
        for t in tours
    ]
    assert np.ptp(offsets) < 1e-3
    cheapest = graph.targets[:, :3].copy()
    candidates.add_edges_of(graph, tours, 16)
    for s in range(n):
        assert graph.cost[s, cheapest[s]].tolist() == sorted(np.delete(graph.cost[s], s))[:3]
        ways = (1, -1) if problem.symmetric else (1,)
        expected = {*cheapest[s], *(t[(t.tolist().index(s) + w) % n] for t in tours for w in ways)}
        listed = graph.targets[s, : graph.degree[s]]
        assert sorted(listed) == sorted(expected)
        assert graph.cost[s, listed].tolist() == sorted(graph.target_cost[s, : len(listed)])


def test_noise_is_bounded_and_symmetric():
    problem = random_motsp(30, seed=1)
    noisy, exact = (
        graph_of(problem, 3, rounds=0, noise=0.1).cost,
        graph_of(problem, 3, rounds=0).cost,
    )
    assert np.array_equal(noisy, noisy.T)
    assert 0.09 < np.abs(noisy / exact - 1).max() < 0.1001


@given(st.integers(4, 13), kinds, st.integers(0, 99), st.sampled_from([0, 20]))
def test_lin_kernighan_leaves_no_improving_3_opt_move(n, kind, seed, n_kicks):
    problem = random_motsp(n, seed=seed, kind=kind)
    graph, tour, finds = graph_of(problem, 12), shuffled(n, seed), finds_for(n)
    weighted, costs = np.tensordot(WEIGHTS, problem.costs, axes=1)[None], read_only(problem.costs)
    lengths = [np.inf, plain.tour_cost(weighted, tour)[0]]
    while lengths[-1] < lengths[-2]:  # one pass does not look again at cities it has not touched
        workspace = lin_kernighan.new_workspace(n, 2)
        lin_kernighan.improve(graph, workspace, tour, n_kicks, seed, costs, NO_FRONT, 0.0, finds)
        lengths.append(plain.tour_cost(weighted, tour)[0])
    assert lengths[-1] == lengths[-2]
    assert (np.sort([tour, *finds.tours[: finds.n_found[0]]]) == np.arange(n)).all()
    neighbours = within_k_edges(tour, 3, problem.symmetric)
    assert min(plain.tour_cost(weighted, other)[0] for other in neighbours) >= lengths[-1]


def explored(problem, tour, max_edges, slack, index=NO_FRONT):
    n, finds = problem.n_var, finds_for(problem.n_var)
    workspace, costs = pareto_moves.new_workspace(n, 2, 16), read_only(problem.costs)
    pareto_moves.explore(
        graph_of(problem, 12),
        workspace,
        tour[None],
        max_edges,
        slack,
        10**9,
        costs,
        index,
        0.0,
        finds,
    )
    found = finds.tours[: finds.n_found[0]]
    assert (np.sort(found) == np.arange(n)).all()
    return {plain.edges(other, problem.symmetric) for other in found}


@given(st.integers(5, 10), kinds, st.integers(0, 99), st.sampled_from([0.1, 1.0, 100.0]))
def test_pareto_moves_are_all_3_opt_moves_within_the_slack_and_ahead_of_the_front(
    n, kind, seed, slack
):
    problem, tour = random_motsp(n, seed=seed, kind=kind), shuffled(n, seed)
    f, symmetric = plain.tour_cost(problem.costs, tour), problem.symmetric
    expected = set()
    for other in within_k_edges(tour, 3, symmetric):
        change = plain.tour_cost(problem.costs, other) - f
        if change.min() < 0 and change @ WEIGHTS / 1024 <= slack + 1e-5:
            expected.add(plain.edges(other, symmetric))
    assert explored(problem, tour, 3, slack + 1e-5, build_index(f[None], np.ones(2))) == expected


@pytest.mark.parametrize("kind", ["euclidean", "asymmetric"])
def test_larger_moves_give_tours_that_differ_in_that_many_edges(kind):
    problem, tour = random_motsp(9, seed=1, kind=kind), shuffled(9, 1)
    own = plain.edges(tour, problem.symmetric)
    assert max(len(other - own) for other in explored(problem, tour, 5, 0.5)) == 5


@pytest.mark.parametrize("symmetric", [True, False])
def test_enumeration_and_signatures_tell_cycles_apart(symmetric):
    tours = all_tours(7, symmetric)
    assert (
        len({plain.edges(tour, symmetric) for tour in tours})
        == len(tours)
        == 720 // (1 + symmetric)
    )
    marks = signatures(tours, symmetric)
    assert len(set(marks)) == len(tours)
    assert np.array_equal(signatures(np.roll(tours, 2, axis=1), symmetric), marks)
    assert np.array_equal(signatures(tours[:, ::-1].copy(), symmetric), marks) == symmetric


def test_weighted_sums_and_regions():
    rng = np.random.default_rng(0)
    weights, F = rng.random((6, 3)), rng.random((50, 3))
    sums = WeightedSums(weights, np.zeros((6, 1), dtype=int), np.ones(3), np.zeros(3), 5)
    values = F @ weights.T
    best_row, region = sums.offer(F)
    assert np.array_equal(best_row, values.argmin(axis=0))
    assert np.array_equal(region, (values - values.min(axis=0)).argmin(axis=1))
    assert (sums.offer(F)[0] == -1).all()
