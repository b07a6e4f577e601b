"""Carrying out runs: on local cores, on a Dask cluster, or else in this process.

Workers return their results, and only the caller writes, so they need no shared disk.
"""

import copy
import os
import pickle
import time
from collections.abc import Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, NamedTuple

import cloudpickle
import joblib
import numpy as np
from numba.core import event
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem
from pymoo.core.result import Result
from pymoo.core.termination import Termination
from pymoo.optimize import minimize

from pymoo_medad.algorithms.base.algorithm import TourAlgorithm
from pymoo_medad.algorithms.base.budget import time_limit
from pymoo_medad.experiments.fingerprint import forget_edited_modules
from pymoo_medad.problems.copying import working_copy

_MOST_TRIES = 3
_NEGLIGIBLE_SHARE = 0.01


class Outcome(NamedTuple):
    """What a worker sends back: values for the fields of the `Run` with this key."""

    key: str
    fields: dict[str, Any]


class Task(NamedTuple):
    """All that a worker needs for one run."""

    key: str
    problem: Problem
    algorithm: Algorithm
    termination: Termination
    seed: int
    n_threads: int


class _Parcel:
    """A task, pickled by us. So one that cannot be sent or loaded fails alone."""

    def __init__(self, task: Task, problem: bytes) -> None:
        self.key = task.key
        self._sender = os.getpid()
        self._problem = problem
        self._rest = cloudpickle.dumps(task._replace(problem=None))

    def __call__(self) -> Outcome:
        try:
            if os.getpid() != self._sender:
                forget_edited_modules()
            task = pickle.loads(self._rest)._replace(problem=pickle.loads(self._problem))
        except Exception as error:
            return _failure(self.key, error)
        return execute(task)


def _failure(key: str, error: BaseException) -> Outcome:
    return Outcome(key, {"error": " ".join(f"{type(error).__name__}: {error}".split())})


def execute(task: Task) -> Outcome:
    try:
        for _ in range(_MOST_TRIES):
            result, seconds, compiling = _timed_run(task)
            # Against the clock, a run that had to compile has lost a part of its budget.
            if compiling < _NEGLIGIBLE_SHARE * time_limit(task.termination):
                break
        F, X = _feasible_front(result)
        n_eval = int(result.algorithm.evaluator.n_eval)
        return Outcome(task.key, {"F": F, "X": X, "seconds": seconds, "n_eval": n_eval})
    except (Exception, SystemExit) as error:
        return _failure(task.key, error)


def _timed_run(task: Task) -> tuple[Result, float, float]:
    """Also the run's own seconds, and those in which numba compiled or loaded anyone's code."""
    algorithm = copy.deepcopy(task.algorithm)
    problem = working_copy(task.problem)
    if isinstance(algorithm, TourAlgorithm):
        algorithm.n_threads = algorithm.n_threads or task.n_threads
        copy.deepcopy(algorithm).setup(problem).load_kernels()
    compiling: list[float] = []
    start = time.perf_counter()
    with event.install_timer("numba:compiler_lock", compiling.append):
        result = minimize(
            problem, algorithm, task.termination, copy_algorithm=False, seed=task.seed
        )
    return result, time.perf_counter() - start - sum(compiling), sum(compiling)


def _feasible_front(result: Result) -> tuple[np.ndarray, np.ndarray]:
    n_obj = result.problem.n_obj
    if result.F is None or np.size(result.F) == 0:
        return np.empty((0, n_obj)), np.empty((0, 0))
    F = np.reshape(result.F, (-1, n_obj)).astype(float)
    X = np.reshape(result.X, (len(F), -1))
    if X.dtype == object:  # storing it would take a pickle
        X = np.empty((len(F), 0))
    # With return_least_infeasible, a result need not be feasible.
    is_usable = np.isfinite(F).all(axis=1) & result.algorithm.opt.get("feas")
    return F[is_usable], X[is_usable]


def _must_stay(problem: Problem) -> bool:
    """pymoo leaves a runner's pool and the excluded attributes out of a pickle."""
    has_runner = type(problem.elementwise_runner) is not LoopedElementwiseEvaluation
    return has_runner or bool(problem.exclude_from_serialization)


def carry_out(tasks: list[Task], n_jobs: int, scheduler: str | None) -> Iterator[Outcome]:
    parcels = []
    problems = {}
    for task in (task for task in tasks if not _must_stay(task.problem)):
        try:
            if id(task.problem) not in problems:
                problems[id(task.problem)] = cloudpickle.dumps(task.problem)
            parcels.append(_Parcel(task, problems[id(task.problem)]))
        except Exception as error:
            yield _failure(task.key, error)
    if scheduler and parcels:
        yield from _on_cluster(parcels, scheduler)
    else:
        yield from _on_cores(parcels, n_jobs)
    yield from (execute(task) for task in tasks if _must_stay(task.problem))


def _on_cores(parcels: list[_Parcel], n_jobs: int) -> Iterator[Outcome]:
    def outcomes(chosen: list[_Parcel]) -> Iterator[Outcome]:
        # For one job joblib would use this process, which a dying run would end.
        parallel = joblib.Parallel(max(n_jobs, 2), return_as="generator_unordered", batch_size=1)
        return parallel(joblib.delayed(parcel.__call__)() for parcel in chosen)

    waiting = {parcel.key: parcel for parcel in parcels}
    while waiting:
        if n_jobs > 1:
            with suppress(BrokenProcessPool):
                for outcome in outcomes(list(waiting.values())):
                    del waiting[outcome.key]
                    yield outcome
        # If a worker has died, those that were under way run alone, to tell which one kills it.
        for parcel in list(waiting.values())[: 2 * n_jobs]:
            del waiting[parcel.key]
            try:
                yield from outcomes([parcel])
            except BrokenProcessPool as error:
                yield _failure(parcel.key, error)


def _on_cluster(parcels: list[_Parcel], scheduler: str) -> Iterator[Outcome]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise ImportError("a scheduler needs Dask: install pymoo-medad's extra 'dask'") from None

    with Client(scheduler, set_as_default=False) as client:
        futures = {client.submit(parcel, pure=False): parcel.key for parcel in parcels}
        for future in as_completed(list(futures), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # it has killed several workers, or cannot be loaded there
                if client.status != "running":
                    raise ConnectionError(f"lost the scheduler at {scheduler}") from error
                outcome = _failure(futures[future], error)
            del futures[future]
            yield outcome
