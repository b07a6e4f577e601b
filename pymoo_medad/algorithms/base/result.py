"""pymoo results: saying how a run has ended, and building individuals only when asked."""

import time
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.result import Result

from pymoo_medad.archive.batch import Batch
from pymoo_medad.problems.tours.limits import breaches
from pymoo_medad.problems.tours.motsp import limits_of


def set_outcome(result: Result, has_tours: bool, is_feasible: bool) -> None:
    """Set `success` and `message`, in the words of the pymoo releases that follow 0.6.2."""
    result.success = has_tours and is_feasible
    if result.success:
        result.message = "Optimization terminated successfully."
    elif not has_tours:
        result.message = "No solution found — the optimum is empty."
    elif result.X is None:
        result.message = "No feasible solution found."
    else:
        result.message = "No feasible solution found — returning the least-infeasible solution."


def with_outcome(result: Result, algorithm: Algorithm) -> Result:
    """Complete a result that pymoo has made."""
    if result.success is None:
        optimum = algorithm.opt
        has_tours = optimum is not None and len(optimum) > 0
        set_outcome(result, has_tours, has_tours and bool(np.any(optimum.get("FEAS"))))
    return result


class FrontResult(Result):
    """The result of a run whose front is feasible and has no constraints but limits.

    Thousands of individuals would take longer than a short search, so `opt` waits until it is read.
    """

    _opt: Population | None

    def __init__(self, algorithm: Algorithm, front: Batch) -> None:
        super().__init__()
        self._front = front
        rows = 0 if algorithm.problem.n_obj == 1 else slice(None)  # as pymoo does
        self.X = front.tours.astype(np.int64)[rows]
        self.F = front.F.copy()[rows]
        self.CV = np.zeros((len(front), 1))[rows]
        limits = limits_of(algorithm.problem)
        self.G = (np.empty((len(front), 0)) if limits is None else breaches(front.F, limits))[rows]
        self.H = np.empty((len(front), 0))[rows]
        set_outcome(self, has_tours=True, is_feasible=True)

        for name in ("problem", "pop", "history", "archive", "data", "start_time"):
            setattr(self, name, getattr(algorithm, name))
        self.end_time = time.time()
        self.exec_time = self.end_time - algorithm.start_time

    @property
    def opt(self) -> Population:
        if self._opt is None:
            self._opt = self._front.to_population()
        return self._opt

    @opt.setter
    def opt(self, value: Population | None) -> None:
        self._opt = value

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds one of pymoo's own results, which names no class of ours."""
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return Result, (), {**public, "opt": self.opt}
