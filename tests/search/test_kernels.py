"""The search kernels against plain versions."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_medad import MOTSP, random_motsp
from pymoo_medad._jit import read_only
from pymoo_medad.archive.dominance import build_index
from pymoo_medad.problems.enumeration import all_tours
from pymoo_medad.search.edges import graph as graphs
from pymoo_medad.search.edges import lin_kernighan, pareto_moves
from pymoo_medad.search.edges.candidate_sets import find_candidates
from pymoo_medad.search.edges.exchanges import Reach, collect
from pymoo_medad.search.edges.reporting import SharedState, new_reports, signatures
from pymoo_medad.search.edges.weighted_sums import WeightedSums
from tests import plain
from tests.search.blends import PER_UNIT, WEIGHTS, blend_of

NO_LIMIT = 10**9
NO_FRONT = build_index(np.empty((0, 2)), np.ones(2))
kinds = st.sampled_from(["euclidean", "matrix", "asymmetric"])


def candidates_of(problem):
    return find_candidates(blend_of(problem.costs), hub=0 if problem.symmetric else None)


def graph_of(problem, n_candidates, noise=0.0, tours=None, priced=True):
    candidates = candidates_of(problem)
    pricing = graphs.Pricing(blend_of(problem.costs), candidates.prices * priced, noise, 1)
    graph = graphs.new_graph(pricing, problem.symmetric)
    tours = np.empty((0, problem.n_var), np.uint16) if tours is None else tours
    graphs.list_edges(graph, candidates, n_candidates, tours, 16)
    return graph


def matrix_of(graph):
    n = len(graph.degree)
    return np.array([[graphs.edge_cost(graph, s, t) for t in range(n)] for s in range(n)])


def finds_for(problem, index=NO_FRONT):
    flags = np.zeros(8, dtype=np.uint8), np.zeros(1, dtype=bool)
    return new_reports(
        SharedState(read_only(problem.costs), problem.symmetric, index, *flags), 0.0, 20_000
    )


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
def test_the_graph_is_eq4_up_to_a_constant_with_its_best_edges_listed(n, kind, seed):
    problem, tours = (
        random_motsp(n, seed=seed, kind=kind),
        np.array([shuffled(n, k) for k in range(3)]),
    )
    graph = graph_of(problem, 3, tours=tours)
    cost = matrix_of(graph)
    candidates = candidates_of(problem)
    offsets = [
        plain.tour_cost([cost], t) - plain.tour_cost(problem.costs, t) @ PER_UNIT for t in tours
    ]
    assert np.ptp(offsets) < 1e-3
    for s in range(n):
        best = candidates.targets[s, :3]
        ways = (1, -1) if problem.symmetric else (1,)
        expected = {*best, *(t[(t.tolist().index(s) + w) % n] for t in tours for w in ways)}
        listed = graph.targets[s, : graph.degree[s]]
        assert sorted(listed) == sorted(expected)
        assert cost[s, listed].tolist() == sorted(graph.target_cost[s, : len(listed)])


def test_noise_is_bounded_and_symmetric_whatever_the_cache_holds(monkeypatch):
    problem = random_motsp(30, seed=1)
    exact = matrix_of(graph_of(problem, 3, priced=False)) + np.eye(30)
    monkeypatch.setattr(graphs, "_MOST_CACHED", 32)
    noisy = matrix_of(graph_of(problem, 3, noise=0.1, priced=False)) + np.eye(30)
    assert np.array_equal(noisy, noisy.T)
    assert 0.09 < np.abs(noisy / exact - 1).max() < 0.1001


@given(st.integers(3, 30), kinds, st.integers(0, 99))
def test_the_greedy_walk(n, kind, seed):
    graph, expected = graph_of(random_motsp(n, seed=seed, kind=kind), 2), [seed % n]
    cost, (tour, place) = matrix_of(graph), np.empty((2, n), np.uint16)
    graphs.walk_greedily(graph, seed % n, tour, place)
    while left := [city for city in range(n) if city not in expected]:
        listed = [t for t in graph.targets[expected[-1], : graph.degree[expected[-1]]] if t in left]
        expected.append(listed[0] if listed else min(left, key=cost[expected[-1]].__getitem__))
    assert tour.tolist() == expected


@given(st.integers(4, 13), kinds, st.integers(0, 99), st.sampled_from([0, 20]))
def test_lin_kernighan_leaves_no_improving_3_opt_move(n, kind, seed, n_kicks):
    problem = random_motsp(n, seed=seed, kind=kind)
    graph, tour, reports = graph_of(problem, 12), shuffled(n, seed), finds_for(problem)
    weighted = np.tensordot(WEIGHTS, problem.costs, axes=1)[None]
    lengths = [np.inf, plain.tour_cost(weighted, tour)[0]]
    while lengths[-1] < lengths[-2]:  # one pass does not look again at cities it has not touched
        workspace = lin_kernighan.new_workspace(n)
        lin_kernighan.improve(graph, workspace, tour, n_kicks, seed, reports)
        lengths.append(plain.tour_cost(weighted, tour)[0])
    assert lengths[-1] == lengths[-2]
    assert (np.sort([tour, *reports.tours[: reports.n_found[0]]]) == np.arange(n)).all()
    neighbours = within_k_edges(tour, 3, problem.symmetric)
    assert min(plain.tour_cost(weighted, other)[0] for other in neighbours) >= lengths[-1]


def explored(problem, tours, max_edges, slack, index=NO_FRONT, view=None, stride=1, reports=None):
    tours, n = np.atleast_2d(tours), problem.n_var
    reports = reports or finds_for(problem, index)
    reach = Reach(max_edges, np.full(len(tours), slack), NO_LIMIT, NO_LIMIT, stride)
    assert pareto_moves.explore(graph_of(view or problem, 12), tours, reach, reports)[0] == len(
        tours
    )
    found = reports.tours[: reports.n_found[0]]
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
        if change.min() < 0 and change @ PER_UNIT <= slack + 1e-5:
            expected.add(plain.edges(other, symmetric))
    assert explored(problem, tour, 3, slack + 1e-5, build_index(f[None], np.ones(2))) == expected


@given(st.integers(5, 9), st.integers(0, 99))
def test_moves_that_reverse_are_priced_exactly_on_directed_costs(n, seed):
    problem, tour = random_motsp(n, seed=seed, kind="asymmetric"), shuffled(n, seed)
    f, own, expected = plain.tour_cost(problem.costs, tour), plain.edges(tour, True), set()
    for other in within_k_edges(tour, 3, True):
        for way in (other, other[::-1]):
            if (plain.tour_cost(problem.costs, way) < f).any() and plain.edges(way, True) != own:
                expected.add(plain.edges(way, False))
    means = MOTSP((problem.costs + problem.costs.transpose(0, 2, 1)) / 2)
    found = explored(problem, tour, 3, 100.0, build_index(f[None], np.ones(2)), means)
    assert found - {plain.edges(tour[::-1], False)} == expected


@pytest.mark.parametrize("kind", ["euclidean", "asymmetric"])
def test_larger_moves_give_tours_that_differ_in_that_many_edges(kind):
    problem, tour = random_motsp(9, seed=1, kind=kind), shuffled(9, 1)
    own = plain.edges(tour, problem.symmetric)
    assert max(len(other - own) for other in explored(problem, tour, 5, 0.5)) == 5


def is_sequential(old, new):
    """Whether the directed edges that go and those that come form one closed path."""
    follower, leader = dict(new), {t: s for s, t in old}
    path = [min(follower)]
    while (city := leader[follower[path[-1]]]) != path[0]:
        path.append(city)
    return len(path) == len(new)


@pytest.mark.parametrize("max_edges", [3, 4, 5, 6])
def test_no_directed_move_is_lost_by_keeping_only_odd_exchanges(max_edges):
    problem, tour = random_motsp(7, seed=1, kind="asymmetric"), shuffled(7, 1)
    own = plain.edges(tour, False)
    others = {plain.edges(other, False) for other in all_tours(7, False)} - {own}
    near = [other for other in others if len(other - own) <= max_edges]
    expected = {other for other in near if is_sequential(own - other, other - own)}
    assert explored(problem, tour, max_edges, 100.0) - {own} == expected

    reach = Reach(max_edges, np.full(1, 100.0), NO_LIMIT, NO_LIMIT)
    found, _, _ = collect(graph_of(problem, 12), tour[None], reach, np.zeros(1, dtype=bool))
    assert (found.n_edges[: found.n_found[0]] % 2 == 1).all()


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


def with_two_cities_swapped(tour, rng):
    other, places = tour.copy(), rng.choice(len(tour), 2, replace=False)
    other[places] = tour[places[::-1]]
    return other


def plain_exchanges(found, symmetric):
    """Each as the edges that it takes out, and those that it puts in."""
    edge = frozenset if symmetric else tuple
    for path, k in zip(found.paths[: found.n_found[0]].tolist(), found.n_edges):
        yield [[edge((path[2 * j + 1], path[2 * j + step])) for j in range(k)] for step in (0, 2)]


@given(st.integers(5, 7), kinds, st.integers(0, 99), st.sampled_from([1, 3]))
def test_every_exchange_is_priced_exactly_and_tried_on_every_tour(n, kind, seed, stride):
    problem, rng = random_motsp(n, seed=seed, kind=kind), np.random.default_rng(seed)
    symmetric, first = problem.symmetric, shuffled(n, seed)
    tours = np.array([first, *(with_two_cities_swapped(first, rng) for _ in range(3))])
    reach = Reach(4, np.full(len(tours), 100.0), NO_LIMIT, NO_LIMIT, stride)
    found, _, _ = collect(graph_of(problem, 12), tours, reach, np.zeros(1, dtype=bool))
    every_tour = {plain.edges(tour, symmetric) for tour in all_tours(n, symmetric)}
    expected = set()
    for row, (old, new) in enumerate(plain_exchanges(found, symmetric)):
        before, after = (sum(problem.costs[:, s, t] for s, t in edges) for edges in (old, new))
        assert found.changes[row].tolist() == (after - before).tolist()
        assert found.losses[row] == pytest.approx((after - before) @ PER_UNIT, abs=1e-4)
        for own in (plain.edges(tour, symmetric) for tour in tours):
            if own >= set(old):
                expected |= {own - set(old) | set(new)} & every_tour
    assert explored(problem, tours, 4, 100.0, stride=stride) == expected


def test_only_edges_that_are_new_to_a_job_start_a_search():
    graph, tour = graph_of(random_motsp(9, seed=1), 12), shuffled(9, 1)

    def count(tours, stride=1):
        reach = Reach(2, np.full(len(tours), 100.0), NO_LIMIT, NO_LIMIT, stride)
        return collect(graph, np.array(tours), reach, np.zeros(1, dtype=bool))[0].n_found[0]

    assert count([tour], stride=9) < count([tour]) == count([tour, tour[::-1]])
    assert count([tour], stride=9) == count([tour, tour], stride=9)
    assert count([tour, shuffled(9, 2)]) > count([tour])


def test_a_full_report_holds_the_neighbours_that_lose_least():
    problem, tour = random_motsp(10, seed=1), shuffled(10, 1)
    reports = new_reports(finds_for(problem).shared, 0.0, 5)
    explored(problem, tour, 3, 100.0, reports=reports)
    others = {plain.edges(other, True): other for other in within_k_edges(tour, 3, True)}
    best = sorted(plain.tour_cost(problem.costs, other) @ WEIGHTS for other in others.values())
    assert [plain.tour_cost(problem.costs, other) @ WEIGHTS for other in reports.tours] == best[:5]


def test_the_search_from_each_edge_is_cut_off():
    graph, tours = graph_of(random_motsp(20, seed=1), 12), shuffled(20, 1)[None]

    def n_steps(steps_per_start):
        reach = Reach(4, np.full(1, 100.0), NO_LIMIT, steps_per_start)
        return collect(graph, tours, reach, np.zeros(1, dtype=bool))[2]

    n_starts = 2 * 20
    assert 50 * n_starts <= n_steps(50) - n_steps(0) < 55 * n_starts
