"""Carrying out runs: in this process, on local cores, or on a Dask cluster.

Workers return their results, and only the caller writes, so they need no shared disk.
"""

import copy
import time
from collections.abc import Iterator
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np
from pymoo.optimize import minimize

from pymoo_medad.algorithms.fit.algorithm import TourAlgorithm

Outcome = tuple[str, dict[str, Any]]
"""A task's key, and the fields of its Run."""


@dataclass(frozen=True)
class Task:
    key: str
    problem: Any
    algorithm: Any
    termination: Any
    seed: int
    n_threads: int


def _failure(error: BaseException) -> dict[str, Any]:
    return {"error": " ".join(f"{type(error).__name__}: {error}".split())}


def execute(task: Task) -> Outcome:
    try:
        algorithm, problem = copy.deepcopy(task.algorithm), copy.deepcopy(task.problem)
        if isinstance(algorithm, TourAlgorithm):
            algorithm.n_threads = algorithm.n_threads or task.n_threads
        start = time.perf_counter()
        result = minimize(problem, algorithm, task.termination, seed=task.seed)
        seconds = time.perf_counter() - start
        F = np.reshape([] if result.F is None else result.F, (-1, problem.n_obj)).astype(float)
        X = np.reshape([] if result.X is None else result.X, (len(F), -1 if len(F) else 0))
        if X.dtype == object:  # storing it would take a pickle
            X = np.empty((len(F), 0))
        usable, n_eval = np.isfinite(F).all(axis=1), int(result.algorithm.evaluator.n_eval)
        return task.key, {"F": F[usable], "X": X[usable], "seconds": seconds, "n_eval": n_eval}
    except Exception as error:
        return task.key, _failure(error)


def on_cores(tasks: list[Task], n_jobs: int) -> Iterator[Outcome]:
    def outcomes(chosen: list[Task]) -> Iterator[Outcome]:
        parallel = joblib.Parallel(
            n_jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None
        )
        return parallel(joblib.delayed(execute)(task) for task in chosen)

    waiting = {task.key: task for task in tasks}
    while waiting:
        try:
            for key, fields in outcomes(list(waiting.values())):
                del waiting[key]
                yield key, fields
        except BrokenProcessPool:
            # A worker died. Those that were under way run alone, to tell which one kills it.
            for task in list(waiting.values())[: 2 * n_jobs]:
                del waiting[task.key]
                try:
                    yield from outcomes([task])
                except BrokenProcessPool as error:
                    yield task.key, _failure(error)


def on_cluster(tasks: list[Task], scheduler: str) -> Iterator[Outcome]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise ImportError("a scheduler needs Dask: install pymoo-medad's extra 'dask'") from None

    with Client(scheduler, set_as_default=False) as client:
        # Each task is opaque to Dask, which would otherwise take the dataclass apart.
        futures = {client.submit(_Opaque(task), pure=False): task.key for task in tasks}
        for future in as_completed(list(futures), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # it has killed several workers, or cannot be loaded there
                if client.status != "running":
                    raise ConnectionError(f"lost the scheduler at {scheduler}") from error
                outcome = futures[future], _failure(error)
            del futures[future]
            yield outcome


class _Opaque:
    def __init__(self, task: Task) -> None:
        self.task = task

    def __call__(self) -> Outcome:
        return execute(self.task)
