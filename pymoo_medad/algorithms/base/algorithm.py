"""The base of the three algorithms: pymoo's loop of ask, evaluate and tell, over arrays."""

import copy
import math
import time
import warnings
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.result import Result
from pymoo.core.termination import Termination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.util.display.output import Output

from pymoo_medad import _checks
from pymoo_medad._parallel import ThreadPool
from pymoo_medad.algorithms.base.budget import time_limit
from pymoo_medad.algorithms.base.diagnosis import why_none_is_feasible
from pymoo_medad.algorithms.base.output import pymoos_output
from pymoo_medad.algorithms.base.populations import (
    LazyPopulation,
    is_stock_evaluator,
    read_evaluated,
)
from pymoo_medad.algorithms.base.result import FrontResult, with_outcome
from pymoo_medad.algorithms.base.resuming import wake_snapshot
from pymoo_medad.algorithms.base.settings import setting
from pymoo_medad.algorithms.base.start import Start, as_sampling, start_tours
from pymoo_medad.algorithms.base.stepping import Stepping
from pymoo_medad.algorithms.base.storing import Storing
from pymoo_medad.algorithms.base.warm_up import run_tiny
from pymoo_medad.archive.batch import Batch, unevaluated
from pymoo_medad.problems.stock import has_methods

PAPER_GENERATIONS = 1000
_HINT = "minimize ignores a new termination for a stored run; use resume(stored, termination)"


def checked_repair(name: str, repair: Any) -> Repair | None:
    if not (repair is None or isinstance(repair, Repair)):
        raise TypeError(f"{name} must be a pymoo Repair object, not {repair!r}")
    return repair


def _checked_threads(name: str, count: Any) -> int | None:
    return None if count is None else _checks.integer(name, count, 1)


class TourAlgorithm(Stepping, Storing):
    """A pymoo algorithm whose state is arrays.

    A subclass writes the methods of the first section here, and those that `Stepping` and `Storing`
    leave open. The rest fits them to pymoo.
    """

    pop = LazyPopulation(lambda self: self._population())
    off = LazyPopulation(lambda self: self._offspring)
    opt = LazyPopulation(lambda self: self._front())

    pop_size: int = setting(_checks.integer, 1, _checks.MAX_POP_SIZE)
    sampling: Start = setting(lambda name, value: as_sampling(value))
    repair: Repair | None = setting(checked_repair, is_live=True)
    n_threads: int | None = setting(_checked_threads, is_live=True)
    seconds_spent: float
    _ends_generation = True
    # Set by pymoo
    n_iter: Any
    is_initialized: bool
    termination: Any
    archive: Any
    output: Any
    display: Any
    history: list[Any]

    def __init__(
        self, *, sampling: Start, repair: Repair | None, n_threads: int | None, **kwargs: Any
    ) -> None:
        _checks.keywords(type(self).__name__, kwargs, type(self).__init__, Algorithm.__init__)
        self._views: dict[str, Population | None] = {}
        self._asked: np.ndarray | None = None
        super().__init__(**kwargs)
        self.sampling = sampling
        self.repair = repair
        self.n_threads = n_threads
        self._as_constructed: dict[str, Any] | None = None

    # What a subclass provides

    def _begin(self, batch: Batch, n_given: int) -> None:
        """Take the first generation. Its first `n_given` tours are the user's own."""
        raise NotImplementedError

    def _population(self) -> Batch:
        raise NotImplementedError

    # What a subclass may change

    def _front(self) -> Batch:
        return self._population().front()

    def _default_termination(self) -> Termination:
        return MaximumGenerationTermination(PAPER_GENERATIONS)

    def _default_output(self, problem: Problem) -> Output:
        return pymoos_output(problem.n_obj)

    def _first_generation_size(self) -> int:
        return self.pop_size

    def _first_subproblems(self, count: int) -> np.ndarray | None:
        """For a repair: the sub-problem of each start tour, if it has one."""
        return None

    def _compile(self) -> None:
        """Get ahead with compiling, after `_prepare` and off the clock."""

    # Setting up

    def setup(self, problem: Problem, *args: Any, **kwargs: Any) -> "TourAlgorithm":
        """Start a fresh run, also on an object that has run before."""
        _checks.keywords("minimize or setup", kwargs, Algorithm.__init__, Algorithm.setup)
        began = time.time()
        self.__dict__.pop("_stored", None)
        self._threads = ThreadPool(self.n_threads)
        self._data = self._prepare(problem)
        self.seconds_spent = time.time() - began  # on large instances, a time limit must count it
        if self._data.routing is not None:
            self._data.routing.compile_measures()
        self._compile()
        self._forget_last_run()

        if kwargs.get("termination") is None:
            kwargs["termination"] = self.termination or self._default_termination()
        if not args:
            kwargs.setdefault("verbose", self.verbose)
        if self.output is None and (args or kwargs["verbose"]):
            self.output = self._default_output(problem)
        super().setup(problem, *args, **kwargs)
        if time_limit(self.termination) < math.inf:
            self.load_kernels()

        tours, self._n_given = start_tours(self, self._data, self._first_generation_size())
        self._first_tours = self._repaired(tours, self._first_subproblems(len(tours)))
        return self

    def _forget_last_run(self) -> None:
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
            if not self._has_own_display:
                self.display = None
            self.history = []
            self.evaluator.n_eval = 0
        self.is_initialized = False
        self.n_iter = None
        self.last_finished = 0
        """Internal: the generation that has ended last. pymoo counts it only after the callback."""
        self._views = {}
        self._offspring = None
        self._asked = None

    def load_kernels(self) -> None:
        """Internal: compile or load the kernels that the run needs, before its clock starts."""
        run_tiny(type(self), self._data, self.repair is not None)

    # Running

    def run(self) -> Result:
        """Run to the end, and return the result."""
        if self.is_initialized and not self.has_next():
            warnings.warn(f"this run has already finished. {_HINT}", stacklevel=3)
        elif self.callback is None:
            warnings.warn(f"this history entry runs on to its own limit. {_HINT}", stacklevel=3)
        return super().run()

    def next(self) -> None:
        """Run one generation."""
        self._wake("next")
        generation = self.n_iter if self.is_initialized else 1
        while self.n_iter is None or self.n_iter == generation:
            if self.is_initialized and self._asked is None and self._can_skip_evaluator():
                self._views = {}
                if self._step():
                    self._end_generation()
                continue
            infills = self.infill()
            self.evaluator.eval(self.problem, infills, algorithm=self)
            if has_methods(self, {"advance": TourAlgorithm.advance}):
                self._take(infills)  # which builds no `opt` to return
            else:
                self.advance(infills=infills)

    def _wake(self, caller: str) -> None:
        if self.problem is None:
            raise ValueError(f"call setup(problem) before {caller}()")
        wake_snapshot(self)
        if self.n_threads not in (None, self._threads.size):
            self._threads.close()
            self._threads = ThreadPool(self.n_threads)

    def _can_skip_evaluator(self) -> bool:
        """Tours skip it when nobody could tell."""
        return (
            self.archive is None
            and is_stock_evaluator(self.evaluator)
            and has_methods(self, _STOCK_HOOKS)
        )

    def infill(self) -> Population:
        """pymoo's `ask`: the tours to evaluate next. Asking twice gives the same."""
        self._wake("ask")
        if self.is_initialized:
            return self._infill()
        self.start_time = time.time() - self.seconds_spent
        self.n_iter = 1
        return self._initialize_infill()

    def _initialize_infill(self) -> Population:
        self._asked = self._first_tours
        return unevaluated(self._first_tours, self.n_iter)

    def _infill(self) -> Population:
        if self._asked is None:
            self._asked = self._propose()
        return unevaluated(self._asked, self.n_iter)

    def _repaired(self, tours: np.ndarray, subproblems: np.ndarray | None = None) -> np.ndarray:
        if self.repair is None or len(tours) == 0:
            return tours
        pop = unevaluated(tours, self.n_iter or 1)
        told = {"random_state": self.random_state, "algorithm": self, "subproblems": subproblems}
        answer = self.repair(self.problem, pop, **told)
        repaired = _checks.tours(answer.get("X"), tours.shape[1], "repaired tour")
        if len(repaired) != len(tours):
            raise ValueError(f"the repair gave {len(repaired)} tours for {len(tours)}")
        return self._data.constraints.conform(repaired)

    def advance(self, infills: Population | None = None, **kwargs: Any) -> Population | Result:
        """pymoo's `tell`. It returns the best tours, and at the end the result."""
        self._take(infills)
        return self.result() if self.termination.has_terminated() else self.opt

    def _take(self, infills: Population | Individual | None) -> None:
        if isinstance(infills, Individual):
            infills = Population.create(infills)
        if self.is_initialized:
            ends_generation = self._advance(infills=infills) is not False and self._ends_generation
        else:
            self._initialize_advance(infills=infills)
            self.is_initialized = True
            ends_generation = True
        if self.archive is not None:
            self.archive = self.archive.add(infills)
        if ends_generation:
            self._end_generation()

    def _initialize_advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        self._begin(self._read(infills), self._n_given)

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> bool:
        # Kept, since pymoo's wrappers do not pass the answer on.
        self._ends_generation = self._accept(self._read(infills))
        return self._ends_generation

    def _read(self, infills: Population | None) -> Batch:
        if self._asked is None:
            raise ValueError("call ask() before tell()")
        # pymoo's adaptive wrappers relax the constraints for a while, but a kept tour must meet
        # those that hold at the end.
        tolerance = vars(self).get("default_config", {}).get("cv_eps")
        batch = read_evaluated(infills, len(self._asked), self.problem.n_obj, self._data, tolerance)
        if hasattr(self.evaluator, "wrapped"):  # their evaluator does not count
            self.evaluator.n_eval = self.evaluator.wrapped.n_eval
        self._asked = None
        self._offspring = batch
        self._views = {}
        return batch

    def _set_optimum(self) -> None:
        """`opt` is worked out when it is read."""

    def _end_generation(self) -> None:
        self.seconds_spent = time.time() - self.start_time
        self.last_finished = self.n_iter
        self._post_advance()
        if self.termination.has_terminated():
            self.finalize()

    def _finalize(self) -> None:
        self._threads.close()
        attempts = self._population() if self._data.limits is None else self._front()
        if cause := why_none_is_feasible(self.problem, self._data, attempts):
            warnings.warn(cause, stacklevel=2)

    def result(self) -> Result:
        """The best tours so far, as a pymoo `Result`."""
        if self.is_initialized and self._data.sums_costs:
            front = self._front()
            if front.individuals is None and front.violation[0] == 0:
                return FrontResult(self, front)
        return with_outcome(super().result(), self)


_STOCK_HOOKS = {
    name: getattr(TourAlgorithm, name) for name in ("infill", "_infill", "advance", "_advance")
}
