"""A pymoo result that does not build thousands of individuals until they are asked for."""

import time
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.result import Result

from pymoo_medad.problems.batch import Batch


class FrontResult(Result):
    """The result of a run whose front is feasible and has no constraints."""

    _opt: Population | None

    def __init__(self, algorithm: Algorithm, front: Batch) -> None:
        super().__init__()
        self._front = front
        values = [front.tours.astype(np.int64), front.F.copy(), np.zeros((len(front), 1))]
        values += [np.empty((len(front), 0)), np.empty((len(front), 0))]
        if algorithm.problem.n_obj == 1:
            values = [rows[0] for rows in values]
        self.X, self.F, self.CV, self.G, self.H = values
        self.problem, self.pop, self.history = algorithm.problem, algorithm.pop, algorithm.history
        self.archive, self.data = algorithm.archive, algorithm.data
        self.start_time, self.end_time = algorithm.start_time, time.time()
        self.exec_time = self.end_time - self.start_time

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
