"""The cities' prices, and the edges that they single out."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.optimize import minimize
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from pymoo_medad import MOTSP, MemeticMEDAD, random_motsp
from pymoo_medad.problems.circuit import Circuit
from pymoo_medad.problems.data import examine
from pymoo_medad.search.edges import city_prices
from pymoo_medad.search.edges.candidate_sets import find_candidates
from pymoo_medad.search.edges.views import View
from tests.search.blends import PER_UNIT, blend_of

sizes = st.integers(3, 30)
seeds = st.integers(0, 99)


def priced_matrix(costs, prices):
    priced = np.tensordot(PER_UNIT, costs, 1) + np.add.outer(*prices)
    np.fill_diagonal(priced, np.inf)
    return priced


def without(hub, matrix):
    return np.delete(np.delete(matrix, hub, axis=0), hub, axis=1)


def least_1_tree(priced, hub):
    shift = 100  # scipy takes a cost of 0 for no edge
    tree = minimum_spanning_tree(without(hub, priced) + shift)
    return tree.sum() - shift * tree.nnz + np.sort(priced[hub])[:2].sum()


def longest_on_the_best_path(priced):
    for k in range(len(priced)):
        priced = np.minimum(priced, np.maximum.outer(priced[:, k], priced[k]))
    return priced


@given(sizes, st.sampled_from(["euclidean", "clustered", "matrix"]), seeds)
def test_the_ascent_leaves_the_least_1_tree_under_its_prices(n, kind, seed):
    costs = random_motsp(n, seed=seed, kind=kind).costs
    hub = seed % n
    prices, tree = city_prices.symmetric_prices(blend_of(costs), hub)
    priced = priced_matrix(costs, prices)
    children = tree.order[1:-1]
    np.testing.assert_allclose(tree.length[children], priced[children, tree.parent[children]])
    total = tree.length[tree.order[1:]].sum() + priced[hub].min()
    assert total == pytest.approx(least_1_tree(priced, hub))
    assert tree.excess.sum() == 0


@given(sizes, seeds)
def test_each_single_linkage_cluster_is_pushed_by_its_moat(n, seed):
    costs = random_motsp(n, seed=seed, kind="clustered").costs
    hub = n - 1
    prices, tree = city_prices.symmetric_prices(blend_of(costs), hub)
    pushes = np.zeros(n)
    city_prices.push_clusters(tree, np.empty(n), pushes)

    priced = without(hub, priced_matrix(costs, prices))
    levels = np.sort(tree.length[tree.order[1:-1]])
    expected = np.zeros(n)
    for level, next_level in zip(levels, levels[1:]):
        _, labels = connected_components(priced <= level + 1e-12)
        excesses = np.bincount(labels, tree.excess[:hub])
        is_in_a_cluster = np.bincount(labels)[labels] > 1
        expected[:hub] += (next_level - level) * np.sign(excesses)[labels] * is_in_a_cluster
    np.testing.assert_allclose(pushes, expected, atol=1e-9)


@given(sizes, st.sampled_from(["euclidean", "matrix", "asymmetric"]), seeds)
def test_edges_are_ranked_by_what_they_add_to_the_1_tree(n, kind, seed):
    problem = random_motsp(n, seed=seed, kind=kind)
    hub = seed % n
    candidates = find_candidates(blend_of(problem.costs), hub if problem.symmetric else None)
    priced = priced_matrix(problem.costs, candidates.prices)
    replaced = np.zeros((n, n))
    if problem.symmetric:
        others = np.delete(np.arange(n), hub)
        replaced[:] = np.sort(priced[hub])[1]
        replaced[np.ix_(others, others)] = longest_on_the_best_path(without(hub, priced))
    keys = priced - 0.98 * replaced
    listed = np.take_along_axis(keys, candidates.targets.astype(int), axis=1)
    np.testing.assert_allclose(listed, np.sort(keys)[:, : listed.shape[1]], atol=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {"kind": "euclidean"},
        {"kind": "clustered"},
        {"kind": "matrix"},
        {"closed": False},
        {"closed": False, "first": 0},
        {"closed": False, "first": 0, "last": 1},
    ],
    ids=str,
)
def test_the_prices_give_a_bound_near_the_best_tour(options):
    route = {name: value for name, value in options.items() if name != "kind"}
    matrix = random_motsp(80, seed=1, **options).costs[0]
    problem = MOTSP([matrix, matrix], **route)
    shortest = minimize(problem, MemeticMEDAD(), ("n_gen", 10), seed=1).F[0] @ PER_UNIT

    costs = Circuit(examine(problem)).costs
    prices = View(costs, symmetric=True).candidates(blend_of(costs)).prices
    priced = priced_matrix(costs, prices)
    bound = max(least_1_tree(priced, hub) for hub in range(len(priced))) - prices.sum()
    assert 0.97 * shortest < bound <= shortest + 1e-9


def test_directed_prices_give_a_bound_near_the_best_assignment():
    costs = random_motsp(40, seed=1, kind="asymmetric").costs
    prices = city_prices.directed_prices(blend_of(costs))
    plain = priced_matrix(costs, np.zeros((2, 40)))
    bound = priced_matrix(costs, prices).min(axis=1).sum() - prices.sum()
    assert 0.97 * plain[linear_sum_assignment(plain)].sum() < bound
