"""The base of the three algorithms: their shared arguments, and setting a run up."""

import copy
import time
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.termination import Termination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.util.display.output import Output

from pymoo_medad import _checks
from pymoo_medad._threads import Team
from pymoo_medad.algorithms.fit.limits import time_limit
from pymoo_medad.algorithms.fit.loop import Loop
from pymoo_medad.algorithms.fit.start import Start, as_sampling, start_tours
from pymoo_medad.algorithms.fit.warm_up import run_tiny

PAPER_GENERATIONS = 1000


class TourAlgorithm(Loop):
    """A pymoo algorithm whose state is arrays.

    A subclass provides `_prepare`, `_begin`, `_propose`, `_accept` and `_population` for the
    search, and `_store` and `_restore` for checkpoints.
    """

    pop_size: int
    # Set by pymoo
    termination: Any
    output: Any
    display: Any
    history: list[Any]

    def __init__(
        self, *, sampling: Start, repair: Repair | None, n_threads: int | None, **kwargs: Any
    ) -> None:
        _checks.keywords(type(self).__name__, kwargs, type(self).__init__, Algorithm.__init__)
        self._views, self._asked = {}, None
        super().__init__(**kwargs)
        self.sampling = as_sampling(sampling)
        if not (repair is None or isinstance(repair, Repair)):
            raise TypeError(f"repair must be a pymoo Repair object, not {repair!r}")
        self.repair = repair
        self.n_threads = None if n_threads is None else _checks.integer("n_threads", n_threads, 1)
        self._as_constructed: dict[str, Any] | None = None

    def _default_termination(self) -> Termination:
        return MaximumGenerationTermination(PAPER_GENERATIONS)

    def _default_output(self, problem: Problem) -> Output:
        from pymoo.util.display.multi import MultiObjectiveOutput
        from pymoo.util.display.single import SingleObjectiveOutput

        return SingleObjectiveOutput() if problem.n_obj == 1 else MultiObjectiveOutput()

    def _first_generation_size(self) -> int:
        return self.pop_size

    def setup(self, problem: Problem, *args: Any, **kwargs: Any) -> "TourAlgorithm":
        """Start a fresh run, also on an object that has run before."""
        _checks.keywords("minimize or setup", kwargs, Algorithm.__init__, Algorithm.setup)
        began = time.time()
        self.__dict__.pop("_stored", None)
        self._team = Team(self.n_threads)
        self._structure = self._prepare(problem)
        self.seconds_spent = time.time() - began  # on large instances, a time limit must count it
        self._reset_pymoos_attributes()

        if kwargs.get("termination") is None:
            kwargs["termination"] = self.termination or self._default_termination()
        if not args:
            kwargs.setdefault("verbose", self.verbose)
        if self.output is None and (args or kwargs["verbose"]):
            self.output = self._default_output(problem)
        super().setup(problem, *args, **kwargs)
        if time_limit(self.termination) < np.inf:
            self.load_kernels()
        tours, self._n_given = start_tours(self, self._structure, self._first_generation_size())
        self._first_tours = self._repaired(tours)
        return self

    def _reset_pymoos_attributes(self) -> None:
        if self._as_constructed is None:
            self._as_constructed = {
                "termination": copy.deepcopy(self.termination),
                "output": self.output,
                "archive": self.archive,
            }
            self._has_own_display = self.display is not None
        else:
            self.__dict__.update(self._as_constructed)
            self.termination = copy.deepcopy(self.termination)
            self.display = self.display if self._has_own_display else None
            self.history, self.evaluator.n_eval = [], 0
        self.is_initialized, self.n_iter = False, None
        self._views, self._offspring, self._asked = {}, None, None

    def load_kernels(self) -> None:
        """Internal: compile or load the kernels that the run needs, before its clock starts."""
        run_tiny(type(self), self._structure, self.repair is not None)
