"""Checkpoints, old pickles and `resume`."""

import gzip
import pickle
import re
import time
from pathlib import Path

import numpy as np
import pytest
from pymoo.core.callback import Callback
from pymoo.optimize import minimize
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection

import pymoo_medad
from pymoo_medad import MEDAD, MemeticMEDAD, permutation_nsga2, random_motsp, resume
from tests import plain

SAMPLES = Path(__file__).parents[1] / "samples"
ALGORITHMS = ["MEDAD", "MemeticMEDAD", "BicriterionAnt"]


def solve(problem, algorithm, n_gen, **kwargs):
    return minimize(problem, algorithm, ("n_gen", n_gen), seed=1, **kwargs)


def test_resume_equals_the_uninterrupted_run_and_changes_nothing(make, any_problem):
    early, whole = solve(any_problem, make(), 8, save_history=True), solve(any_problem, make(), 14)
    for stored in (early.algorithm, early.history[4], pickle.loads(pickle.dumps(early)).history[4]):
        before = stored.n_gen, stored.evaluator.n_eval, stored.opt.get("F").tolist()
        for _ in range(2):
            result = resume(stored, ("n_gen", 14))
            plain.assert_same(result, whole)
            assert result.algorithm.evaluator.n_eval == whole.algorithm.evaluator.n_eval
        assert (stored.n_gen, stored.evaluator.n_eval, stored.opt.get("F").tolist()) == before
    plain.assert_same(resume(early.history[4]), early)
    plain.assert_same(resume(early.algorithm, ("n_gen", 8)), early)


def test_resume_takes_pymoos_algorithms_too(problem):
    early = solve(problem, permutation_nsga2(10), 4, save_history=True)
    plain.assert_same(
        resume(early.history[1], ("n_gen", 7)), solve(problem, permutation_nsga2(10), 7)
    )
    with pytest.raises(ValueError, match="not been set up"):
        resume(MEDAD())
    with pytest.raises(TypeError, match="unpickled checkpoint"):
        resume("checkpoint.pkl")


class Checkpoints(Callback):
    stored = None

    def notify(self, algorithm):
        if algorithm.n_gen == 4 and Checkpoints.stored is None:
            Checkpoints.stored = pickle.dumps(algorithm)


def test_a_checkpoint_from_a_callback_runs_as_long_as_the_whole_run(make, problem):
    for algorithm in (make(), permutation_nsga2(10)):
        Checkpoints.stored = None
        whole = solve(problem, algorithm, 8, callback=Checkpoints())
        resumed = resume(pickle.loads(Checkpoints.stored))
        plain.assert_same(resumed, whole)
        assert resumed.algorithm.evaluator.n_eval == whole.algorithm.evaluator.n_eval


def test_a_peers_clock_goes_on_where_it_was(problem):
    algorithm = permutation_nsga2(6).setup(problem, termination=("time", 3600), seed=1)
    algorithm.next()
    algorithm.start_time -= 3000
    algorithm.next()
    limits = TerminationCollection(get_termination("time", 2000), get_termination("n_gen", 50))
    assert resume(pickle.loads(pickle.dumps(algorithm)), limits).algorithm.n_gen <= 4


def test_the_time_in_storage_does_not_count(problem):
    stored = solve(problem, MEDAD(pop_size=4), 3).algorithm
    stored.start_time = time.time() - 3600
    limits = TerminationCollection(get_termination("time", 1800), get_termination("n_gen", 8))
    assert resume(stored, limits).algorithm.evaluator.n_eval == 8 * 4


def test_minimize_points_a_stored_run_to_resume(make, problem):
    early = solve(problem, make(), 8, save_history=True)
    for stored in (early.algorithm, early.history[4]):
        with pytest.warns(UserWarning, match=r"use resume\("):
            plain.assert_same(solve(problem, stored, 14), early)


def test_a_checkpoint_names_only_public_classes(make, any_problem, capsys):
    algorithm = make().setup(any_problem, seed=1, verbose=True)
    for _ in range(3):
        algorithm.next()
    for stored in (algorithm, algorithm.result()):
        modules = set(re.findall(rb"pymoo_medad\.[a-z_.]+", pickle.dumps(stored, protocol=2)))
        homes = {b"model.sampling", b"problems.tours.motsp", make.func.__module__[12:].encode()}
        assert {name[12:] for name in modules} <= homes
    twin = pickle.loads(pickle.dumps(algorithm))
    capsys.readouterr()
    twin.next()
    assert capsys.readouterr().out.splitlines()[-1].split()[0] == "4"
    assert type(twin.termination) is type(algorithm.termination)


@pytest.mark.parametrize(
    "name",
    [f"v{version}_{name}" for version in (1, 2, 3) for name in ALGORITHMS]
    + ["v2_evaluated", "v3_blackbox", "v4_MEDAD", "v4_MemeticMEDAD"],
)
def test_a_sample_checkpoint_keeps_its_front_and_runs_on(name):
    algorithm = pickle.loads((SAMPLES / f"checkpoint_{name}.pkl").read_bytes())
    before, n_eval = algorithm.result(), algorithm.evaluator.n_eval
    assert algorithm.n_gen == 5
    plain.assert_sound(before, algorithm.problem)
    result = resume(pickle.loads(pickle.dumps(algorithm)))
    assert result.algorithm.n_gen == 9
    assert result.algorithm.evaluator.n_eval > n_eval > 0
    plain.assert_sound(result, algorithm.problem)


def test_pickled_results_of_version_1():
    stored = pickle.loads(gzip.decompress((SAMPLES / "results_v1.pkl.gz").read_bytes()))
    for name in ALGORITHMS:
        result = stored[name]
        plain.assert_sound(result, result.problem)
        assert np.array_equal(result.opt.get("X"), result.X)
        plain.assert_same(result.algorithm.result(), result)
        plain.assert_same(pickle.loads(pickle.dumps(result)), result)
        plain.assert_sound(resume(result.history[1], ("n_gen", 6)), result.problem)
    # The tours that the release itself gave after 30 generations
    for algorithm in (stored["MEDAD"].algorithm, stored["set up"]):
        assert np.array_equal(resume(algorithm, ("n_gen", 30)).X, stored["longer"])
    problem = stored["MEDAD"].problem
    draws = [
        eda(problem, 9, seed=1).get("X") for eda in (stored["eda"], stored["MEDAD"].algorithm.eda)
    ]
    assert np.array_equal(*draws)
    plain.assert_same(
        solve(problem, stored["unused"], 3), solve(problem, MemeticMEDAD(pop_size=4), 3)
    )
    assert stored["coverage"]([[1, 1]]) == 1
    assert stored["front"].objective_names == ["km", "toll"]


@pytest.fixture(scope="module")
def pickles_v2():
    return pickle.loads(gzip.decompress((SAMPLES / "pickles_v2.pkl.gz").read_bytes()))


@pytest.mark.parametrize("name", ALGORITHMS)
@pytest.mark.parametrize("kind", ["tour", "path", "repair"])
def test_checkpoints_of_version_2(pickles_v2, name, kind):
    key = f"{name} {kind}"
    algorithm = pickles_v2["checkpoints"][key]
    X, F, n_eval = pickles_v2["fronts"][key]
    assert (algorithm.n_gen, algorithm.evaluator.n_eval, algorithm.pop_size) == (9, n_eval, 6)
    assert np.array_equal(algorithm.result().X, X)
    assert np.array_equal(algorithm.result().F, F)
    result = resume(pickle.loads(pickle.dumps(algorithm)))
    assert result.algorithm.n_gen == 13
    np.testing.assert_allclose(result.F, algorithm.problem.evaluate(result.X), rtol=1e-14)
    if key == "MEDAD path":  # the paper's algorithm goes on as that release did
        assert np.array_equal(result.X, pickles_v2["finished"][key])


def test_runs_of_version_2_at_any_stage(pickles_v2):
    for stage in ("asked", "default stop", "set up"):
        result = resume(pickles_v2[stage], ("n_gen", 10))
        assert result.algorithm.n_gen == 11
        np.testing.assert_allclose(result.F, result.problem.evaluate(result.X), rtol=1e-14)
    assert pickles_v2["output"].best[0].name == "f1_min"
    assert type(pickles_v2["termination"]) is type(pickles_v2["default stop"].termination)
    problem = pickles_v2["problems"]["path"]
    plain.assert_same(
        solve(problem, pickles_v2["unused"], 3), solve(problem, MemeticMEDAD(pop_size=6), 3)
    )


def test_results_proofs_and_problems_of_version_2(pickles_v2):
    for result in pickles_v2["results"].values():
        assert np.array_equal(result.opt.get("X"), result.X)
        if result.history:
            assert resume(result.history[0], ("n_gen", 4)).algorithm.n_gen == 5
    path, proof = pickles_v2["problems"]["path"], pickles_v2["proof"]
    assert (path.first, path.last, path.required_edges) == (2, 5, [(7, 3)])
    assert (proof.proven, proof.gap) == (True, 0)
    plain.assert_sound(proof, path)
    plain.assert_same(pickles_v2["front"], proof)
    assert pickles_v2["problems"]["tour"].city_names[3] == "stop 3"
    assert pickles_v2["coverage"]([[1, 1]]) == 1
    assert all(run.F is not None for run in pickles_v2["study"].runs)
    for function in pickles_v2["functions"]:
        assert function is getattr(pymoo_medad, function.__name__)


def test_a_history_keeps_what_pymoo_excludes_from_copies():
    problem = random_motsp(12, seed=1, exclude_from_serialization=["costs"])
    early = solve(problem, MEDAD(pop_size=4), 3, save_history=True)
    plain.assert_same(resume(early.history[0]), early)
