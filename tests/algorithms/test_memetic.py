import pickle

import numpy as np
import pytest
from pymoo.core.termination import TerminateIfAll
from pymoo.optimize import minimize
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection

from pymoo_medad import MOTSP, MemeticMEDAD, load_instance, random_motsp, random_movrp
from pymoo_medad.algorithms import memetic
from pymoo_medad.algorithms.base.budget import time_limit
from pymoo_medad.model import edges
from tests import plain
from tests.routes import NeverEnumerating


@pytest.mark.parametrize("n", [3, 4, 7, 10])
@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("kind", ["euclidean", "asymmetric"])
def test_small_instances_get_the_exact_front(n, n_obj, kind):
    problem = random_motsp(n, n_obj, seed=n, kind=kind)
    result = minimize(problem, MemeticMEDAD(), seed=1)
    assert list(map(tuple, result.F)) == plain.exact_front(problem.costs)


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("kind", ["euclidean", "matrix", "asymmetric"])
@pytest.mark.slow
def test_the_search_finds_the_exact_front_without_enumerating(n_obj, kind):
    problem = random_motsp(9, n_obj, seed=1, kind=kind)
    result = minimize(problem, NeverEnumerating(), ("n_gen", 120), seed=1)
    assert list(map(tuple, result.F)) == plain.exact_front(problem.costs)


@pytest.mark.slow
def test_the_end_points_of_kroab100_are_optimal(tsplib):
    result = minimize(load_instance("kroAB100"), MemeticMEDAD(), ("n_gen", 50), seed=1)
    assert result.F.min(axis=0).tolist() == [21282, 22141]
    assert len(result.F) > 2500


@pytest.mark.parametrize(
    ("name", "optimum"), [("br17", 39), ("ftv33", 1286), ("ry48p", 14422), ("ft53", 6905)]
)
@pytest.mark.slow
def test_asymmetric_optima(tsplib, name, optimum):
    problem = MOTSP.from_files([tsplib / f"{name}.atsp"])
    assert minimize(problem, MemeticMEDAD(), seed=1).F[0] == optimum


@pytest.mark.parametrize("n_obj", [2, 4])
def test_a_capped_archive_keeps_its_end_points(n_obj):
    problem, lowest = random_motsp(30, n_obj, seed=1), []
    result = minimize(
        problem,
        MemeticMEDAD(pop_size=16, archive_size=40),
        ("n_gen", 15),
        seed=1,
        callback=lambda algorithm: lowest.append(algorithm.off.get("F").min(axis=0)),
    )
    plain.assert_sound(result, problem)
    assert 25 <= len(result.F) <= 40
    assert np.array_equal(result.F.min(axis=0), np.min(lowest, axis=0))


def test_a_history_does_not_find_the_models_scales(monkeypatch):
    calls = []
    monkeypatch.setattr(edges, "objective_scales", lambda *args: calls.append(args) or np.ones(2))
    result = minimize(random_motsp(15, seed=1), MemeticMEDAD(), ("n_gen", 5), save_history=True)
    pickle.dumps(result.history)
    assert calls == []
    result.algorithm.eda.prior(0)
    assert len(calls) == 1


def test_a_sparse_road_network_with_one_tour():
    n, rng = 60, np.random.default_rng(0)
    ring, costs = rng.permutation(n), np.full((2, n, n), np.inf)
    costs[:, ring, np.roll(ring, 1)] = costs[:, np.roll(ring, 1), ring] = 1.0
    assert minimize(MOTSP(costs), MemeticMEDAD(), ("n_gen", 5), seed=1).F.tolist() == [[n, n]]


def test_the_time_limit_is_found_where_it_binds():
    time, generations = get_termination("time", "00:00:07"), get_termination("n_gen", 3)
    assert time_limit(TerminationCollection(generations, time)) == 7
    assert time_limit(TerminateIfAll(generations, time)) == np.inf


@pytest.mark.parametrize("filler", [1.0, np.inf])
def test_costs_of_another_shape_than_the_problems(filler):
    problem, prior = random_motsp(15, seed=1), np.ones((1, 15, 15))
    prior[0, 0, 1:12] = prior[0, 1:12, 0] = filler
    result = minimize(problem, MemeticMEDAD(costs=prior), ("n_gen", 20), seed=1)
    plain.assert_sound(result, problem)
    assert (result.X[:, [1, -1]] >= 12).all() == (filler == np.inf)


def test_the_default_rule_goes_on_while_the_front_improves():
    algorithm = minimize(random_motsp(16, seed=1), MemeticMEDAD(), seed=1).algorithm
    assert algorithm.last_gain > 2
    assert algorithm.n_gen - 1 == algorithm.last_gain + 95


def test_a_deadline_stops_the_kernels(monkeypatch):
    """With the time up from the start, only the end points get a tour, and it is not improved."""
    monkeypatch.setattr(memetic, "time_limit", lambda termination: 0.0)
    result = minimize(random_motsp(60, seed=1), MemeticMEDAD(), ("n_gen", 2), seed=1)
    assert 2 <= len(result.algorithm.off) <= 4


@pytest.mark.parametrize("problem", [random_motsp(14, seed=1), random_movrp(12, seed=1)])
def test_a_count_that_is_never_reached_does_not_keep_it_running(problem):
    result = minimize(problem, MemeticMEDAD(pop_size=10), ("n_eval", 10**12), seed=1)
    assert result.algorithm.n_iter < 500
