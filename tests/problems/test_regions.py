"""An MOTSP with limits has the part of the whole front that lies within them."""

import pickle

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_medad import (
    MEDAD,
    MOTSP,
    MemeticMEDAD,
    choose,
    permutation_nsga2,
    prove_front,
    random_motsp,
    resume,
)


def region(n, n_obj, seed, kind="euclidean", **route):
    """Limits around a random point of the front, of which one may be missing."""
    costs = random_motsp(n, n_obj, seed=seed, kind=kind).costs
    F = prove_front(MOTSP(costs, **route)).F
    rng = np.random.default_rng(seed)
    limits = F[rng.integers(len(F), size=1 + seed % 3)].max(axis=0)
    limits[0] = np.inf if seed % 4 == 0 else limits[0]
    named = {f"f{k + 1}": limit for k, limit in enumerate(limits)}
    return MOTSP(costs, limits=named, **route), F[(limits >= F).all(axis=1)]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "case",
    [(16, 2, {}), (11, 3, {}), (14, 2, {"kind": "asymmetric", "closed": False, "first": 3})],
)
def test_the_proof_and_the_search_find_the_region(case, seed):
    problem, exact = region(*case[:2], seed, **case[2])
    for start in (None, [range(problem.n_var)]):
        proof = prove_front(problem, start)
        assert (proof.proven, proof.F.tolist()) == (True, exact.tolist())
    result = minimize(problem, MemeticMEDAD(), ("n_gen", 120), seed=1)
    assert result.F.tolist() == exact.tolist()
    assert np.array_equal(result.G, problem.evaluate(result.X, return_values_of=["G"]))


@pytest.mark.parametrize("make", [MEDAD, permutation_nsga2])
def test_other_algorithms_return_only_tours_within_the_limits(make):
    whole = random_motsp(12, seed=1)
    limit = np.median(prove_front(whole).F[:, 0])
    result = minimize(MOTSP(whole.costs, limits={"f1": limit}), make(), ("n_gen", 30), seed=1)
    assert result.F[:, 0].max() <= limit


@pytest.mark.parametrize("n", [9, 16])
def test_an_empty_region_says_how_near_one_can_come(n):
    whole = random_motsp(n, seed=1)
    best = prove_front(whole).F[0, 0]
    problem = MOTSP(whole.costs, limits={"f1": best - 10})
    nearest = f"the nearest has f1 {best:g} .10 over"
    with pytest.warns(UserWarning, match=nearest):
        assert minimize(problem, MemeticMEDAD(), ("n_gen", 20), seed=1).X is None
    with pytest.warns(UserWarning, match=nearest):
        proof = prove_front(problem)
    assert (proof.X, proof.proven) == (None, True)


def test_a_limited_run_goes_on_from_a_pickle():
    problem, _ = region(16, 2, 1)
    early, whole = (minimize(problem, MemeticMEDAD(), ("n_gen", n), seed=1) for n in (11, 15))
    resumed = resume(pickle.loads(pickle.dumps(early.algorithm)), ("n_gen", 15))
    assert resumed.algorithm.evaluator.n_eval == whole.algorithm.evaluator.n_eval


def test_limits_follow_a_subclasss_own_constraints():
    class Own(MOTSP):
        def _evaluate(self, x, out, *args, **kwargs):
            super()._evaluate(x, out, *args, **kwargs)
            out["G"] = [x[:, 0] - 1.0]

    problem = Own(np.ones((2, 4, 4)), limits={"f2": 2}, n_ieq_constr=1)
    assert problem.evaluate([[0, 1, 2, 3]], return_values_of=["G"]).tolist() == [[-1, 1]]


def test_limits_are_checked_and_fixed():
    costs = np.ones((2, 4, 4))
    for limits in ({"km": 3}, {"f1": np.nan}):
        with pytest.raises(ValueError, match="limits"):
            MOTSP(costs, limits=limits)
    with pytest.raises(AttributeError, match="limits is fixed"):
        MOTSP(costs).limits = {"f1": 3}


def test_a_known_front_is_that_of_the_region(tsplib):
    whole = MOTSP.from_files([tsplib / "kroA100.tsp", tsplib / "kroB100.tsp"])
    assert len(MOTSP(whole.costs, limits={"f1": 50_000, "f2": 70_000}).pareto_front()) == 457


def test_a_reference_point_is_met_or_beaten_as_evenly_as_it_can_be():
    F = [[0, 1000], [2, 600], [5, 300], [10, 0]]
    assert [choose(F, ref_point=point) for point in ([1, 500], [9, 700], [20, 1000])] == [1, 2, 3]
    assert choose(F, ref_point={"f1": 4}) == 0
    assert choose(F, ref_point=[1, 500], limits={"f2": 300}) == 2
