"""Every algorithm does what pymoo's own do."""

import copy
import multiprocessing
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.operators.sampling.rnd import FloatRandomSampling, PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems.static import StaticProblem
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultMultiObjectiveTermination
from pymoo.termination.ftol import MultiObjectiveSpaceTermination
from pymoo.termination.robust import RobustTermination
from pymoo.termination.xtol import DesignSpaceTermination
from pymoo.util.archive import MultiObjectiveArchive
from pymoo.visualization.pcp import PCP
from pymoo.visualization.scatter import Scatter

from pymoo_medad import MEDAD, EDASampling, MemeticMEDAD, random_motsp
from tests import plain

GENERATIONS = "n_gen", 14


def solve(problem, algorithm, termination=GENERATIONS, **kwargs):
    return minimize(problem, algorithm, termination, seed=1, **kwargs)


class CountingEvaluator(Evaluator):
    counted = 0

    def _eval(self, problem, pop, *args, **kwargs):
        self.counted += len(pop)
        super()._eval(problem, pop, *args, **kwargs)


def test_the_result(make, problem):
    result = solve(problem, make())
    plain.assert_sound(result, problem)
    assert (result.X[:, 0] == 0).all()
    assert np.array_equal(result.opt.get("X"), result.X)
    assert np.array_equal(problem.evaluate(result.pop.get("X")), result.pop.get("F"))
    assert len(result.pop) == 20
    assert result.CV.shape == (len(result.X), 1)
    plain.assert_same(pickle.loads(pickle.dumps(result)), result)
    other = minimize(problem, make(), GENERATIONS, seed=2)
    assert not np.array_equal(other.algorithm.off.get("X"), result.algorithm.off.get("X"))


def test_a_custom_evaluator_sees_every_evaluation(make, any_problem):
    direct, counted = (
        solve(any_problem, make()),
        solve(any_problem, make(evaluator=CountingEvaluator())),
    )
    plain.assert_same(direct, counted)
    assert counted.algorithm.evaluator.counted == direct.algorithm.evaluator.n_eval > 14


def test_callbacks_of_the_problem_and_the_evaluator_are_not_skipped(make, problem):
    sizes = []
    result = solve(problem, make(evaluator=Evaluator(callback=lambda pop: sizes.append(len(pop)))))
    problem.callback = lambda X, out: sizes.append(len(X))
    solve(problem, make())
    assert sum(sizes) == 2 * result.algorithm.evaluator.n_eval


@pytest.mark.parametrize("hook", ["infill", "_infill", "advance", "_advance"])
def test_a_subclass_can_override_pymoos_hooks(make, any_problem, hook):
    generations = set()

    def spy(self, *args, **kwargs):
        generations.add(self.n_gen)
        return getattr(make.func, hook)(self, *args, **kwargs)

    subclass = type("Spied", (make.func,), {hook: spy})
    plain.assert_same(solve(any_problem, subclass(**make.keywords)), solve(any_problem, make()))
    assert generations >= set(range(2, 15))


def test_n_eval_stops_in_the_first_generation_that_reaches_it(make, any_problem):
    counts = []
    solve(
        any_problem, make(), ("n_eval", 300), callback=lambda a: counts.append(a.evaluator.n_eval)
    )
    assert counts[-2] < 300 <= counts[-1]


@pytest.mark.parametrize(
    "termination",
    [
        ("time", 0.05),
        DefaultMultiObjectiveTermination(period=3, n_max_gen=5000),
        RobustTermination(MultiObjectiveSpaceTermination(tol=0.05), period=3),
        RobustTermination(DesignSpaceTermination(tol=2.0), period=3),
        TerminationCollection(get_termination("n_gen", 4), get_termination("time", 1000)),
    ],
)
def test_other_terminations(make, any_problem, termination):
    result = solve(any_problem, make(), termination)
    assert result.algorithm.termination.has_terminated()
    plain.assert_sound(result, any_problem)


def test_a_callback_can_watch_and_stop(make, any_problem):
    seen = []

    def callback(algorithm):
        seen.append((algorithm.n_gen, len(algorithm.pop), len(algorithm.off) > 0))
        assert len(algorithm.opt) > 0
        if algorithm.n_gen == 3:
            algorithm.termination.terminate()

    solve(any_problem, make(), callback=callback)
    assert seen == [(generation, 20, True) for generation in (1, 2, 3, 4)]


def test_verbose_and_progress(make, any_problem, capsys):
    plain.assert_same(solve(any_problem, make(), verbose=True), solve(any_problem, make()))
    lines = capsys.readouterr().out.splitlines()
    assert "n_nds" in lines[1]
    assert len(lines) == 3 + 14
    with capsys.disabled():  # the progress bar keeps the first stdout that it sees
        result = solve(any_problem, make(), progress=True, save_history=True)
    plain.assert_same(pickle.loads(pickle.dumps(result)), result)


def test_the_archive_gets_the_last_generation_too(make, any_problem):
    archive = MultiObjectiveArchive(max_size=5000, truncate_size=5000)
    result = solve(any_problem, make(archive=archive), ("n_gen", 4))
    archived = result.archive.get("F")
    assert all((archived <= f).all(axis=1).any() for f in result.F)


def test_indicators_and_plots(make, problem, tmp_path):
    early, late = (solve(problem, make(), ("n_gen", n)).F for n in (1, 14))
    assert HV(ref_point=early.max(axis=0))(late) > HV(ref_point=early.max(axis=0))(early)
    assert IGDPlus(late)(early) > 0
    for plot in (Scatter(), PCP()):
        plot.add(late).save(tmp_path / "plot.png")
        assert (tmp_path / "plot.png").stat().st_size > 1000


def test_ask_and_tell_give_the_result_of_minimize(make, any_problem):
    algorithm = make().setup(any_problem, termination=GENERATIONS, seed=1)
    while algorithm.has_next():
        pop = algorithm.ask()
        Evaluator().eval(StaticProblem(any_problem, F=any_problem.evaluate(pop.get("X"))), pop)
        algorithm.tell(infills=pop)
    plain.assert_same(algorithm.result(), solve(any_problem, make()))


def test_next_mixes_with_ask_and_tell(make, any_problem):
    algorithm = make().setup(any_problem, termination=GENERATIONS, seed=1)
    while algorithm.has_next():
        if algorithm.n_gen in (3, 6):
            algorithm.tell(infills=algorithm.evaluator.eval(any_problem, algorithm.ask()))
            algorithm.ask()
            algorithm = pickle.loads(pickle.dumps(algorithm))
        algorithm.next()
    plain.assert_same(algorithm.result(), solve(any_problem, make()))


def test_a_wrong_tell_is_refused_and_loses_nothing(make, problem):
    algorithm = make().setup(problem, termination=GENERATIONS, seed=1)
    with pytest.raises(ValueError, match="ask"):
        algorithm.tell(infills=Population.empty(20))
    pop = algorithm.ask()
    with pytest.raises(ValueError, match="evaluate first"):
        algorithm.tell(infills=pop)
    with pytest.raises(ValueError, match="Population of 20"):
        algorithm.tell(infills=pop[:3])
    plain.assert_same(algorithm.run(), solve(problem, make()))


def test_history_holds_each_generation(make, any_problem):
    history = solve(any_problem, make(), save_history=True).history
    assert [snapshot.n_gen for snapshot in history] == list(range(1, 15))
    for generation in (2, 9):
        expected = solve(any_problem, make(), ("n_gen", generation))
        assert np.array_equal(history[generation - 1].opt.get("F"), expected.F)


@pytest.mark.parametrize("algorithm", [MEDAD(), MemeticMEDAD()])
def test_snapshots_share_what_does_not_change(algorithm):
    problem = random_motsp(100, seed=1)
    algorithm = solve(problem, algorithm, ("n_gen", 30)).algorithm
    tracemalloc.start()
    snapshot = copy.deepcopy(algorithm)
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert snapshot.problem.costs is problem.costs
    assert size < 1e6


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda a: pickle.loads(pickle.dumps(a))])
def test_resuming_again_and_again_changes_nothing(make, any_problem, clone):
    algorithm = make().setup(any_problem, termination=GENERATIONS, seed=1)
    while algorithm.has_next():
        original, algorithm = algorithm, clone(algorithm)
        original.next()  # which must not disturb the clone
        original.next()
        algorithm.next()
    expected = solve(any_problem, make())
    plain.assert_same(algorithm.result(), expected)
    assert algorithm.evaluator.n_eval == expected.algorithm.evaluator.n_eval


def test_a_finished_run_can_be_extended(make, any_problem):
    algorithm = pickle.loads(pickle.dumps(solve(any_problem, make(), ("n_gen", 6)).algorithm))
    algorithm.termination = get_termination(*GENERATIONS)
    plain.assert_same(
        minimize(any_problem, algorithm, copy_algorithm=False), solve(any_problem, make())
    )


def test_a_checkpoint_from_the_future_is_refused(make):
    algorithm = make()
    with pytest.raises(ValueError, match="state version 99"):
        algorithm.__setstate__({**algorithm.__getstate__(), "state_version": 99})


@pytest.mark.parametrize("count", [1, 20, 55])
@pytest.mark.parametrize("wrap", [np.array, list, lambda X: Population.new(X=X)])
def test_a_warm_start_keeps_its_best(make, problem, count, wrap):
    good = solve(problem, MemeticMEDAD(pop_size=4), ("n_gen", 3)).X[0]
    others = PermutationRandomSampling()(problem, count, seed=1).get("X")[1:]
    result = solve(
        problem, make(sampling=wrap(np.vstack([others, np.roll(good, 3)]))), ("n_gen", 3)
    )
    plain.assert_sound(result, problem)
    assert result.F[0, 0] <= problem.evaluate(good)[0]


@pytest.mark.parametrize("sampling", [EDASampling(), PermutationRandomSampling()])
def test_a_sampling_makes_the_first_generation(make, problem, sampling):
    result = solve(problem, make(sampling=sampling), ("n_gen", 1))
    first = problem.evaluate(sampling(problem, 20, seed=1).get("X"))
    np.testing.assert_allclose(result.algorithm.off.get("F"), first)


def test_one_object_runs_on_different_problems(make, any_problem):
    algorithm, other = make(termination=GENERATIONS, seed=1), random_motsp(12, seed=2)
    for each in (any_problem, other, any_problem):
        plain.assert_same(algorithm.setup(each).run(), solve(each, make()))


@pytest.mark.parametrize("n_threads", [2, 3])
def test_the_thread_count_changes_nothing(make, n_threads):
    problem = random_motsp(70, seed=1)
    one, many = (
        solve(problem, make(pop_size=200, n_threads=k), ("n_gen", 30)) for k in (1, n_threads)
    )
    plain.assert_same(one, many)


def threaded_run(make):
    return solve(random_motsp(60, seed=1), make(pop_size=200, n_threads=2), ("n_gen", 4)).F


def test_runs_in_threads(make):
    with ThreadPoolExecutor(3) as pool:
        assert all(
            np.array_equal(F, threaded_run(make)) for F in pool.map(threaded_run, [make] * 3)
        )


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
@pytest.mark.slow
def test_runs_in_child_processes(make, method):
    expected = threaded_run(make)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert np.array_equal(pool.apply_async(threaded_run, [make]).get(timeout=200), expected)


@pytest.mark.parametrize(
    ("kwargs", "cause"),
    [
        ({"popsize": 5}, "'popsize'; did you mean 'pop_size'"),
        ({"pop_size": 0}, "pop_size"),
        ({"pop_size": 2.5}, "pop_size must be an integer"),
        ({"pop_size": 10**9}, "between 1 and 10000"),
        ({"alpha": -1}, "alpha"),
        ({"alpha": np.nan}, "alpha"),
        ({"rho": 1.1}, "rho"),
        ({"rho": "0.1"}, "rho must be a number"),
        ({"n_threads": 0}, "n_threads"),
        ({"sampling": "random"}, "sampling must be"),
        ({"sampling": np.zeros((2, 25))}, "start tour 0 is not a permutation"),
        ({"sampling": [[0, 1, 2]]}, "permutation of 25 cities"),
        ({"sampling": FloatRandomSampling()}, "not a permutation"),
    ],
)
def test_bad_arguments_are_named_before_any_search(make, problem, kwargs, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        make(**kwargs).setup(problem)


def test_a_misspelt_argument_of_minimize(make, problem):
    with pytest.raises(TypeError, match="did you mean 'seed'"):
        minimize(problem, make(), sed=1)


@pytest.mark.parametrize(
    ("ref_dirs", "cause"),
    [
        (np.eye(3), "3 columns"),
        ([[1, -1]], "negative"),
        ([[0, 0]], "zero"),
        ([1, 0], "one row per"),
    ],
)
def test_bad_reference_directions(make_decomposing, problem, ref_dirs, cause):
    with pytest.raises(ValueError, match=cause):
        make_decomposing(ref_dirs).setup(problem)
