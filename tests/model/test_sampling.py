import copy

import numpy as np
import pytest
from pymoo.optimize import minimize
from scipy import stats

from pymoo_medad import MEDAD, MOTSP, EDASampling, permutation_nsga2, random_motsp
from pymoo_medad._parallel import ThreadPool
from pymoo_medad.model.edges import EdgeModels
from pymoo_medad.problems.data import examine
from pymoo_medad.search.weights import neighborhoods, spread_weights
from tests import plain

WEIGHTS = np.array([[0.3, 0.7]])


def draw(models, count, key=1):
    return models.draw(np.zeros(count, dtype=int), key, ThreadPool(), np.arange(count)).astype(int)


def taught(problem, alpha, rho, n_lessons, weights=WEIGHTS):
    models = EdgeModels(examine(problem), weights, float(alpha), rho, normalize=False)
    q, rng = np.ones((problem.n_var,) * 2), np.random.default_rng(0)
    for lesson in range(n_lessons):
        tour = rng.permutation(problem.n_var) if lesson % 2 else draw(models, 1, lesson)[0]
        models.learn(np.array([0]), tour[None].astype(np.uint16))
        q = plain.learn(q, tour, rho, problem.symmetric)
    return models, q


@pytest.mark.parametrize("kind", ["euclidean", "asymmetric"])
@pytest.mark.parametrize(
    ("alpha", "rho", "n_lessons"),
    [
        (3, 0.1, 0),
        (3, 0.1, 8),
        (3, 0.1, 60),
        (1, 0.02, 40),
        (2.5, 0.3, 100),
        (20, 0.1, 10),
        (0, 1, 3),
    ],
)
@pytest.mark.slow
def test_tours_follow_eq7_before_and_after_learning(kind, alpha, rho, n_lessons):
    problem = random_motsp(70, seed=1, kind=kind)
    models, q = taught(problem, alpha, rho, n_lessons)
    tours = draw(models, 4000)
    assert plain.fit_of_tours(tours, plain.eq7(q, problem.costs, WEIGHTS[0], alpha)) > 1e-4
    assert stats.chisquare(np.bincount(tours[:, 0], minlength=70)).pvalue > 1e-4


def test_the_fit_notices_a_slightly_wrong_exponent():
    problem = random_motsp(70, seed=1)
    models, q = taught(problem, 3, 0.1, 8)
    assert (
        plain.fit_of_tours(draw(models, 4000), plain.eq7(q, problem.costs, WEIGHTS[0], 3.1)) < 1e-6
    )


def test_each_weight_vector_has_its_own_model_with_three_objectives_and_long_rows():
    problem, ref_dirs = random_motsp(200, 3, seed=2), np.array([[1, 0, 0], [0.2, 0.3, 0.5]])
    tours = EDASampling(ref_dirs, normalize=False)(problem, 2000, seed=1).get("X")
    for k, weights in enumerate(ref_dirs):
        assert plain.fit_of_tours(tours[k::2], plain.eq7(1.0, problem.costs, weights, 3)) > 1e-4


def test_the_algorithms_own_sampling_draws_from_what_it_has_learned():
    problem = random_motsp(40, seed=1)
    algorithm = minimize(problem, MEDAD(WEIGHTS, normalize=False), ("n_gen", 300), seed=1).algorithm
    tours, q = algorithm.eda(problem, 3000, seed=1).get("X"), algorithm._models.strengths(0)[:40]
    assert plain.fit_of_tours(tours, plain.eq7(q, problem.costs, WEIGHTS[0], 3)) > 1e-4
    assert plain.fit_of_tours(tours, plain.eq7(1.0, problem.costs, WEIGHTS[0], 3)) < 1e-6


@pytest.mark.parametrize("kind", ["euclidean", "asymmetric"])
@pytest.mark.parametrize("rho", [0.1, 0.9, 1.0])
def test_the_tables_hold_eq6(kind, rho):
    problem = random_motsp(50, seed=1, kind=kind)
    models, q = taught(problem, 3, rho, 70)
    draw(models, 1)
    tables, d = models._tables, np.tensordot(WEIGHTS[0] / models.scales, problem.costs, axes=1)
    stored = np.full((50, 50), tables.base[0])
    for s in range(50):
        cities = tables.cities[s, : tables.n_listed[s]]
        stored[s, cities] = tables.appeal[s, : len(cities)] * d[s, cities]
    np.testing.assert_allclose(stored * tables.decay[0], q, rtol=1e-4, atol=1e-25)
    np.testing.assert_allclose(models.strengths(0)[:50], q)


def test_a_model_with_rho_1_repeats_its_last_tour():
    models, _ = taught(random_motsp(30, seed=1), 3, 1.0, 6)
    last = models._lessons[-1][1][0]
    assert {plain.edges(tour, True) for tour in draw(models, 50)} == {plain.edges(last, True)}


def test_a_copy_replays_its_lessons_to_the_same_draws():
    models, _ = taught(random_motsp(30, seed=1), 3, 0.5, 60)
    assert np.array_equal(draw(copy.deepcopy(models), 200), draw(models, 200))


def test_forbidden_edges_are_taken_only_as_a_last_resort():
    costs = random_motsp(20, seed=1).costs.copy()
    costs[0, 3, 4:] = np.inf
    for tour in EDASampling(alpha=0)(MOTSP(costs), 500, seed=1).get("X").tolist():
        rest = tour[tour.index(3) + 1 :]
        assert not rest or rest[0] < 3 or min(rest) > 3


def test_it_gives_nsga2_a_head_start():
    problem = random_motsp(50, seed=1)
    random, informed = (
        minimize(problem, permutation_nsga2(40, **kwargs), ("n_gen", 3), seed=1).F.min(axis=0)
        for kwargs in ({}, {"sampling": EDASampling()})
    )
    assert (informed < 0.5 * random).all()


@pytest.mark.parametrize("n_obj", range(1, 11))
@pytest.mark.parametrize("count", [1, 2, 7, 250])
def test_weights_are_as_many_as_asked_for(n_obj, count):
    weights = spread_weights(count, n_obj)
    assert weights.shape == (count, n_obj)
    assert np.allclose(weights.sum(axis=1), 1)
    assert n_obj == 1 or len(np.unique(weights, axis=0)) == count
    assert count < n_obj or (weights.max(axis=0) == 1).all()


def test_weights_and_neighbourhoods_are_the_papers():
    weights = spread_weights(10, 2)
    assert weights[1].tolist() == [1 / 9, 8 / 9]
    assert sorted(neighborhoods(weights, 5)[4]) == [2, 3, 4, 5, 6]
