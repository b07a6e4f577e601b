"""Planning a study, and resuming it."""

import copy
import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.termination import Termination
from pymoo.termination.max_time import TimeBasedTermination

from pymoo_medad import _checks
from pymoo_medad._progress import progress_bar
from pymoo_medad.algorithms.base.budget import Limit, as_termination, time_limit
from pymoo_medad.experiments.budgets import counts_its_work
from pymoo_medad.experiments.execution import Task, carry_out
from pymoo_medad.experiments.fingerprint import fingerprint, own_code
from pymoo_medad.experiments.folder import ADDED, Run, Runs, StudyFolder
from pymoo_medad.experiments.report import write_report
from pymoo_medad.experiments.statistics import ReferencePoints
from pymoo_medad.problems.names import objective_names
from pymoo_medad.problems.tours.motsp import MOTSP
from pymoo_medad.results.description import package_versions

_DETAILS = ("objective_names", "known_fronts", "is_timed", "uncounted")
_KEY_LENGTH = 32  # hexadecimal digits, which name a run's file


class Study(Runs):
    """The runs of a study, in the order of its problems, algorithms and seeds.

    `run_study` and `load_study` return one.

    Attributes
    ----------
    folder : pathlib.Path
        Where it is stored.
    runs, failures : list of Run
        All runs, and those that have failed.

    Examples
    --------
    >>> problems = {"small": random_motsp(8, seed=1)}
    >>> study = run_study(problems, {"MEDA/D": MEDAD()}, ("n_gen", 2), "study", seeds=1, n_jobs=1)
    >>> [(run.problem, run.algorithm, run.seed) for run in study.runs]
    [('small', 'MEDA/D', 1)]
    """

    def add(self, problem: str, algorithm: str, seed: int, F: ArrayLike) -> None:
        """Store a front from elsewhere, such as another paper, as a run.

        It stays when the study is run again. Adding the same run again replaces it.

        Parameters
        ----------
        problem
            The name of one of the study's problems.
        algorithm, seed
            By which reports know it.
        F
            Its points, a row each.
        """
        names = list(self.objective_names)
        problem = names[_checks.position("problem", problem, names)]
        _check_names(algorithm={algorithm: None})
        which = problem, algorithm, _checks.integer("seed", seed, 0)
        if any(run.algorithm == algorithm and not run.is_added for run in self.runs):
            raise ValueError(f"{algorithm!r} is run by this study; give the front another name")
        front = _checked_front(F, len(self.objective_names[problem]))
        key = ADDED + fingerprint(which)[:_KEY_LENGTH]
        run = Run(*which, key, front, np.empty((len(front), 0), dtype=np.int64))
        store = StudyFolder(self.folder)
        details = store.read_manifest()
        store.save(run)
        store.write_manifest([*(own for own in store.read_runs() if own.key != key), run], details)
        self.runs = [*(own for own in self.runs if own.key != key), run]

    def report(
        self,
        ref_point: ReferencePoints = None,
        plots: bool = True,
        *,
        baseline: str | None = None,
        indicators: Sequence[str] | str = ("hv", "igd+"),
        max_points: int | None = None,
    ) -> str:
        """Write tables (Markdown, CSV, LaTeX) and plots into the folder.

        Parameters
        ----------
        ref_point
            For the hypervolume: one point, or one per problem name. By default it lies 10% of
            the range beyond the worst values that any run on the problem returned.
        plots
            Whether to draw a picture for each problem.
        baseline
            The algorithm that the others are set against. By default, the first.
        indicators
            Of "hv", "igd+" and "epsilon". Each gets a table for a paper.
        max_points
            Each front is first thinned to so many `representatives`.

        Returns
        -------
        str
            The tables as Markdown.
        """
        return write_report(self, ref_point, plots, baseline, indicators, max_points)


def load_study(folder: str | PathLike[str]) -> Study:
    """Open the study that was last started in a folder, finished or not.

    Parameters
    ----------
    folder
        The folder that `run_study` was given.

    Returns
    -------
    Study

    Examples
    --------
    >>> problems = {"small": random_motsp(8, seed=1)}
    >>> _ = run_study(problems, {"MEDA/D": MEDAD()}, ("n_gen", 2), "study", seeds=1, n_jobs=1)
    >>> len(load_study("study").runs)
    1
    """
    store = StudyFolder(Path(folder))
    manifest = store.read_manifest()
    details = {name: manifest[name] for name in _DETAILS if name in manifest}
    return Study(store.path, _fitting(store.read_runs(), details["objective_names"]), **details)


def run_study(
    problems: Mapping[str, Problem],
    algorithms: Mapping[str, Algorithm | Callable[[Problem], Algorithm]],
    termination: Limit,
    folder: str | PathLike[str],
    *,
    seeds: int | Iterable[int] = 10,
    n_jobs: int = -1,
    scheduler: str | None = None,
    progress: bool = True,
) -> Study:
    """Run each algorithm on each problem with each seed, except what the folder already holds.

    Parameters
    ----------
    problems
        pymoo problems by name.
    algorithms
        pymoo algorithms by name, or functions that take a problem and return one.
    termination
        The budget of every run, such as ("n_eval", 250_000) or ("time", 10).
    folder
        Where each run is stored as it finishes.
    seeds
        The seeds, or a count for 1, 2, ...
    n_jobs
        Local processes; -1 for one per core. The cores are divided among them.
    scheduler
        The address of a Dask scheduler, to use its workers instead, with one thread per run.
    progress
        Whether to show a bar.

    Returns
    -------
    Study

    Examples
    --------
    >>> problems = {"small": random_motsp(8, seed=1)}
    >>> algorithms = {"MEDA/D": MEDAD(), "NSGA-II": permutation_nsga2()}
    >>> study = run_study(problems, algorithms, ("n_gen", 2), "study", seeds=1, n_jobs=1)
    >>> "NSGA-II" in study.report(plots=False)
    True
    """
    seeds = _checked_seeds(seeds)
    _check_names(problems=problems, algorithms=algorithms)
    n_jobs = joblib.cpu_count() if n_jobs == -1 else _checks.integer("n_jobs", n_jobs, 1)
    n_threads = 1 if scheduler else max(1, joblib.cpu_count() // n_jobs)
    termination = as_termination(termination)
    runs, tasks = _plan(problems, algorithms, termination, seeds, n_threads)

    store = StudyFolder(Path(folder))
    names = {name: objective_names(problem) for name, problem in problems.items()}
    is_timed = isinstance(termination, TimeBasedTermination)
    study = Study(
        store.path, runs, names, _known_fronts(problems), is_timed, _uncounted(runs, tasks)
    )
    details = {"versions": package_versions(), **{name: getattr(study, name) for name in _DETAILS}}
    added = [run for run in store.read_runs() if run.is_added]  # they cannot be made again
    store.write_manifest(runs + added, details)
    by_key: dict[str, list[Run]] = {}
    for run in runs:
        store.load(run)
        by_key.setdefault(run.key, []).append(run)
    due = [task for key, task in tasks.items() if by_key[key][0].F is None]

    n_done = len(tasks) - len(due)
    with progress_bar(total=len(tasks), initial=n_done, unit="run", disable=not progress) as bar:
        for key, fields in carry_out(due, n_jobs, scheduler):
            for run in by_key[key]:
                vars(run).update(fields)
            if run.error is None:
                store.save(run)
            else:
                store.write_manifest(runs + added, details)
            bar.update()
    study.runs = runs + _fitting(added, names)
    _warn_of_failures(study.failures)
    return study


def _checked_front(F: ArrayLike, n_obj: int) -> np.ndarray:
    front = np.array(F, dtype=float, ndmin=2)
    if front.shape[1:] != (n_obj,) or not np.isfinite(front).all():
        raise ValueError(
            f"F must be rows of {n_obj} finite numbers; it has the shape {front.shape}"
        )
    return front


def _fitting(runs: list[Run], objective_names: dict[str, list[str]]) -> list[Run]:
    """An added front waits in the folder while its problem is no part of the study."""
    widths = {problem: len(names) for problem, names in objective_names.items()}
    return [
        run
        for run in runs
        if not run.is_added or (run.F is not None and run.F.shape[1] == widths.get(run.problem))
    ]


def _uncounted(runs: list[Run], tasks: dict[str, Task]) -> list[list[str]]:
    by_pair = {(run.problem, run.algorithm): tasks[run.key] for run in runs}
    return [
        [*pair]
        for pair, task in by_pair.items()
        if not counts_its_work(task.algorithm, task.problem)
    ]


def _checked_seeds(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, int):
        seeds = range(1, _checks.integer("seeds", seeds, 1) + 1)
    distinct = list(dict.fromkeys(_checks.integer("a seed", seed, 0) for seed in seeds))
    if not distinct:
        raise ValueError("seeds is empty")
    return distinct


def _known_fronts(problems: Mapping[str, Problem]) -> dict[str, list[list[float]]]:
    """Only an MOTSP is asked: other problems' fronts may take a download or a long computation."""
    known = {}
    for name, problem in problems.items():
        F = problem.pareto_front() if isinstance(problem, MOTSP) else None
        if F is not None and np.shape(F)[1:] == (problem.n_obj,):
            known[name] = F.tolist()
    return known


def _warn_of_failures(failures: list[Run]) -> None:
    if failures:
        first = failures[0]
        warnings.warn(
            f"{len(failures)} runs failed, the first being {first.algorithm} on {first.problem} "
            f"with seed {first.seed}: {first.error}",
            stacklevel=3,
        )


def _check_names(**groups: Any) -> None:
    for what, group in groups.items():
        if not isinstance(group, Mapping) or not all(isinstance(name, str) for name in group):
            raise TypeError(f"{what} must be a dictionary with names as its keys")
        if not group:
            raise ValueError(f"{what} is empty")


def _plan(
    problems: Mapping[str, Problem],
    algorithms: Mapping[str, Any],
    termination: Termination,
    seeds: list[int],
    n_threads: int,
) -> tuple[list[Run], dict[str, Task]]:
    # Only against the clock do more threads give another result.
    threads_that_matter = n_threads if time_limit(termination) < math.inf else None
    shared = fingerprint([(termination, threads_that_matter), package_versions(), own_code()])
    runs = []
    tasks = {}
    for problem_name, problem in problems.items():
        if not isinstance(problem, Problem):
            raise TypeError(f"problem {problem_name!r} is no pymoo Problem")
        of_problem = fingerprint(problem)
        for name, given in algorithms.items():
            is_factory = callable(given) and not isinstance(given, type)
            algorithm = given(problem) if is_factory else given
            algorithm = copy.deepcopy(algorithm)
            if not isinstance(algorithm, Algorithm) or algorithm.problem is not None:
                raise TypeError(f"algorithm {name!r} must be a pymoo Algorithm that is not set up")
            of_algorithm = fingerprint(algorithm)
            for seed in seeds:
                key = fingerprint([shared, of_problem, of_algorithm, seed])[:_KEY_LENGTH]
                runs.append(Run(problem_name, name, seed, key))
                tasks[key] = Task(key, problem, algorithm, termination, seed, n_threads)
    return runs, tasks
