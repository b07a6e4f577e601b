import csv
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from multiprocessing.pool import ThreadPool
from pathlib import Path

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize
from pymoo.parallelization import StarmapParallelization
from scipy import stats

from pymoo_medad import (
    MEDAD,
    MOTSP,
    Coverage,
    load_instance,
    permutation_moead,
    permutation_nsga2,
    random_motsp,
)
from pymoo_medad.experiments import load_study, run_study
from pymoo_medad.experiments.fingerprint import fingerprint
from pymoo_medad.experiments.typesetting import latex, markdown, plus_minus

PROBLEMS = {"p_1": random_motsp(15, seed=1)}
BUDGET = "n_eval", 60


def study(folder, algorithms=None, problems=PROBLEMS, budget=BUDGET, **kwargs):
    options = {"seeds": 2, "n_jobs": 1, "progress": False, **kwargs}
    return run_study(problems, algorithms or {"a": MEDAD(pop_size=10)}, budget, folder, **options)


def stored(folder):
    return {path.name: path.stat().st_mtime_ns for path in Path(folder).glob("runs/*.npz")}


def assert_same_runs(a, b):
    assert not a.failures
    for x, y in zip(a.runs, b.runs, strict=True):
        assert np.array_equal(x.F, y.F)
        assert np.array_equal(x.X, y.X)


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_the_report(tmp_path):
    algorithms = {
        "=ours": MEDAD(pop_size=10),
        "nsga2": permutation_nsga2(10),
        "moead": lambda problem: permutation_moead(problem.n_obj, 10),
    }
    done, point = study(tmp_path, algorithms, seeds=5), np.array([4e4, 4e4])
    text = done.report(point)
    assert np.array_equal(
        done.runs[1].F, minimize(PROBLEMS["p_1"], MEDAD(pop_size=10), BUDGET, seed=2).F
    )
    assert {run.n_eval for run in done.runs} == {60}

    fronts = [[run.F for run in done.finished("p_1", name)] for name in algorithms]
    volumes = [[HV(ref_point=point)(F) for F in own] for own in fronts]
    summary, pairs = (
        list(csv.DictReader((tmp_path / name).read_text("utf-8").splitlines()))
        for name in ("summary.csv", "pairs.csv")
    )
    assert summary[0]["algorithm"] == "'=ours"
    assert float(summary[0]["hypervolume_std"]) == pytest.approx(np.std(volumes[0], ddof=1))
    assert float(pairs[0]["coverage_ab_mean"]) == pytest.approx(
        np.mean([Coverage(B)(A) for A, B in zip(*fronts[:2])])
    )
    raw = [stats.mannwhitneyu(volumes[a], volumes[b]).pvalue for a, b in ((0, 1), (0, 2), (1, 2))]
    assert [float(pair["p_adjusted"]) for pair in pairs] == pytest.approx(
        stats.false_discovery_control(raw)
    )
    assert "| =ours              |" in text
    assert r"p\_1" in (tmp_path / "report.tex").read_text("utf-8")
    assert (tmp_path / "01_p_1.png").is_file()
    assert load_study(tmp_path).report(point, plots=False) == text


@pytest.mark.parametrize("n_obj", [1, 3, 7, 32])
def test_reports_for_any_number_of_objectives(tmp_path, n_obj):
    study(
        tmp_path, problems={"p": random_motsp(9, n_obj, seed=1)}, budget=("time", 0.01), seeds=1
    ).report()
    (row,) = csv.DictReader((tmp_path / "runs.csv").read_text("utf-8").splitlines())
    assert float(row["hypervolume"]) > 0 == float(row["igd_plus"])


def test_typesetting():
    assert plus_minus(7.4361e10, 7.2e7) == "(7.436 ± 0.007)e10"
    assert plus_minus(12.345, np.nan, 3) == "12.3"
    assert r"a\|b" in markdown([["x"], ["a|b"]])
    assert r"50\% \& 1 $\pm$ 2" in latex([["x"], ["50% & 1 ± 2"]])


def test_only_a_changed_setting_runs_again(tmp_path):
    study(tmp_path)
    before = stored(tmp_path)
    study(tmp_path, {"renamed": MEDAD(pop_size=10)})
    assert stored(tmp_path) == before
    study(tmp_path, {"a": MEDAD(pop_size=10, rho=0.2)})
    study(tmp_path, problems={"p_1": random_motsp(15, seed=2)})
    study(tmp_path, budget=("n_eval", 70))
    assert len(stored(tmp_path)) == 8


def test_edited_code_is_a_changed_setting():
    def defined(factor, expression):
        scope = {"__name__": "script", "FACTOR": factor}
        exec(f"class P:\n def _evaluate(self, x): return {expression}", scope)
        return fingerprint(scope["P"]())

    assert defined(1, "FACTOR * x") == defined(1, "FACTOR * x")
    assert len({defined(1, "FACTOR * x"), defined(2, "FACTOR * x"), defined(1, "FACTOR + x")}) == 3


def test_a_damaged_run_is_repeated(tmp_path):
    first = study(tmp_path)
    next(tmp_path.glob("runs/*.npz")).write_bytes(b"PK\x03\x04")
    assert_same_runs(study(tmp_path), first)


def fail(algorithm):
    raise RuntimeError("out of luck")


def die(algorithm):
    os._exit(1)


@pytest.mark.parametrize(
    ("callback", "cause"), [(fail, "RuntimeError: out of luck"), (die, "Terminated")]
)
@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.slow
def test_a_failing_run_does_not_stop_the_rest(tmp_path, callback, cause, n_jobs):
    algorithms = {"bad": permutation_nsga2(10, callback=callback), "good": permutation_nsga2(10)}
    with pytest.warns(UserWarning, match="1 runs failed"):
        done = study(tmp_path, algorithms, seeds=1, n_jobs=n_jobs)
    assert [run.algorithm for run in done.finished("p_1")] == ["good"]
    assert cause in load_study(tmp_path).report(plots=False)


def test_workers_share_the_cores(tmp_path):
    def report_threads(algorithm):
        raise RuntimeError(algorithm._threads.size)

    with pytest.warns(UserWarning, match="RuntimeError: 1$"):
        study(
            tmp_path,
            {"a": MEDAD(pop_size=5, callback=report_threads)},
            seeds=1,
            n_jobs=os.cpu_count(),
        )


def test_version_1_opens_and_a_later_one_is_refused(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "samples" / "study_v1", tmp_path / "s")
    done = load_study(folder)
    assert [(run.seed, run.n_eval, run.X.shape[1]) for run in done.runs] == [(1, 40, 8), (2, 40, 8)]
    assert "MEDA/D" in done.report(plots=False)
    manifest = folder / "study.json"
    manifest.write_text(manifest.read_text("utf-8").replace('"version": 1', '"version": 2'))
    with pytest.raises(ValueError, match="version 2"):
        study(folder)


@pytest.mark.parametrize(
    ("kwargs", "cause"),
    [
        ({"algorithms": {"a": MEDAD}}, "must be a pymoo Algorithm"),
        ({"problems": [1]}, "dictionary"),
        ({"budget": ("hours", 1)}, "termination"),
        ({"seeds": 0}, "seeds"),
    ],
)
def test_bad_arguments(tmp_path, kwargs, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        study(tmp_path, **kwargs)


def test_asking_for_the_front_does_not_make_it_another_problem():
    problem = random_motsp(8, seed=1)
    before = fingerprint(problem)
    problem.pareto_front()
    assert fingerprint(problem) == before


def long_study(folder, **kwargs):
    algorithms = {"a": MEDAD(pop_size=50), "b": permutation_nsga2(50)}
    return study(folder, algorithms, budget=("n_gen", 15), seeds=12, **kwargs)


@pytest.mark.slow
def test_a_killed_study_resumes(tmp_path):
    code = f"from {__name__} import long_study; long_study({str(tmp_path / 'killed')!r})"
    with subprocess.Popen([sys.executable, "-c", code], cwd=Path(__file__).parents[2]) as process:
        wait_until(lambda: len(stored(tmp_path / "killed")) >= 3)
        process.kill()
    before = stored(tmp_path / "killed")
    assert len(before) < 24
    assert_same_runs(long_study(tmp_path / "killed", n_jobs=2), long_study(tmp_path / "whole"))
    after = stored(tmp_path / "killed")
    assert len(after) == 24
    assert before.items() <= after.items()


@pytest.mark.skipif(sys.platform == "win32", reason="uses SIGKILL")
@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_serial_results(tmp_path):
    distributed = pytest.importorskip("distributed")
    from concurrent.futures import ThreadPoolExecutor

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster, ThreadPoolExecutor() as pool:
        victim = cluster.workers[0].pid
        running = pool.submit(long_study, tmp_path / "cluster", scheduler=cluster.scheduler_address)
        wait_until(lambda: len(stored(tmp_path / "cluster")) >= 2 or running.done())
        os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        assert len(stored(tmp_path / "cluster")) < 24
        assert_same_runs(running.result(timeout=200), long_study(tmp_path / "serial"))


class Impossible(MOTSP):
    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out)
        out["G"] = out["F"][:, :1]


def test_infeasible_tours_count_for_nothing(tmp_path):
    problems = {"p": Impossible(PROBLEMS["p_1"].costs, n_ieq_constr=1)}
    algorithms = {"a": MEDAD(pop_size=4, return_least_infeasible=True)}
    assert [len(run.F) for run in study(tmp_path, algorithms, problems).runs] == [0, 0]


class Table(ElementwiseProblem):
    def __init__(self, seed=1, **kwargs):
        super().__init__(n_var=10, n_obj=2, vtype=int, **kwargs)
        self.table = random_motsp(10, seed=seed).costs

    def _evaluate(self, x, out):
        out["F"] = self.table[:, x, np.roll(x, -1)].sum(axis=1)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_whatever_minimize_takes_runs_and_an_unpicklable_problem_fails_alone(tmp_path, n_jobs):
    locked = Table()
    locked.lock = threading.Lock()
    with ThreadPool(1) as pool:
        problems = {
            "locked": locked,
            "runner": Table(elementwise_runner=StarmapParallelization(pool.starmap)),
            **{f"excluded {k}": Table(k, exclude_from_serialization=["table"]) for k in (1, 2)},
        }
        with pytest.warns(UserWarning, match="1 runs failed.*on locked"):
            done = study(tmp_path, problems=problems, seeds=1, n_jobs=n_jobs)
        for run in done.runs[1:]:
            expected = minimize(problems[run.problem], MEDAD(pop_size=10), BUDGET, seed=1)
            assert np.array_equal(run.F, expected.F)


def test_igd_plus_is_taken_against_a_known_front(tsplib, tmp_path):
    problem = load_instance("kroAB100")
    done = study(tmp_path, problems={"p": problem}, seeds=1)
    assert "the exact front" in load_study(tmp_path).report(plots=False)
    (row,) = csv.DictReader((tmp_path / "runs.csv").read_text("utf-8").splitlines())
    assert float(row["igd_plus"]) == pytest.approx(IGDPlus(problem.pareto_front())(done.runs[0].F))


def test_volumes_too_large_for_a_float_get_a_unit(tmp_path):
    study(tmp_path, problems={"p": MOTSP(random_motsp(9, 32, seed=1).costs * 1e9)}).report(
        plots=False
    )
    (row,) = csv.DictReader((tmp_path / "summary.csv").read_text("utf-8").splitlines())
    assert 0 < float(row["hypervolume_std"]) < float(row["hypervolume_mean"]) < 10
    assert "| 1e4" in (tmp_path / "report.md").read_text("utf-8")
