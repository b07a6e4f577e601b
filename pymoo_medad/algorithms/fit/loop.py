"""pymoo's loop of ask, evaluate and tell, over a search whose state is arrays."""

import time
import warnings
from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.result import Result

from pymoo_medad import _checks
from pymoo_medad.algorithms.fit.checkpoints import Storable
from pymoo_medad.algorithms.fit.lazy_result import FrontResult
from pymoo_medad.algorithms.fit.resuming import wake_snapshot
from pymoo_medad.problems.batch import Batch, unevaluated
from pymoo_medad.problems.stock import has_methods

_STOCK_EVALUATOR = {"eval": Evaluator.eval, "_eval": Evaluator._eval}  # noqa: SLF001
_HINT = "minimize ignores a new termination for a stored run; use resume(stored, termination)"


class Loop(Storable):
    """Tours skip the evaluator when nobody could tell."""

    n_iter: Any
    is_initialized: bool
    archive: Any
    seconds_spent: float
    _asked: np.ndarray | None
    _ends_generation = True

    def _begin(self, batch: Batch, n_given: int) -> None:
        """Take the first generation. Its first `n_given` tours are the user's own."""
        raise NotImplementedError

    def _propose(self) -> np.ndarray:
        """Return the next tours to evaluate, after passing them through `_repaired`."""
        raise NotImplementedError

    def _accept(self, batch: Batch) -> bool:
        """Take the evaluated tours, and return whether that ends a generation."""
        raise NotImplementedError

    def _repaired(self, tours: np.ndarray) -> np.ndarray:
        if self.repair is None or len(tours) == 0:
            return tours
        pop = unevaluated(tours, self.n_iter or 1)
        pop = self.repair(self.problem, pop, random_state=self.random_state, algorithm=self)
        tours = _checks.tours(pop.get("X"), tours.shape[1], "repaired tour")
        return self._structure.route.conform(tours)

    def _step_directly(self) -> bool:
        """Do what `ask`, the evaluator and `tell` would, without populations."""
        self._offspring = Batch.from_costs(self._propose(), self._structure)
        self.evaluator.n_eval += len(self._offspring)
        return self._accept(self._offspring)

    def run(self) -> Result:
        if self.is_initialized and not self.has_next():
            warnings.warn(f"this run has already finished. {_HINT}", stacklevel=3)
        elif self.callback is None:
            warnings.warn(f"this history entry runs on to its own limit. {_HINT}", stacklevel=3)
        return super().run()

    def next(self) -> None:
        """Run one generation."""
        if self.problem is None:
            raise ValueError("call setup(problem) before next()")
        wake_snapshot(self)
        generation = self.n_iter if self.is_initialized else 1
        while self.n_iter is None or self.n_iter == generation:
            if self.is_initialized and self._asked is None and self._can_skip_evaluator():
                self._views = {}
                if self._step_directly():
                    self._end_generation()
            else:
                infills = self.infill()
                self.evaluator.eval(self.problem, infills, algorithm=self)
                if has_methods(self, {"advance": Loop.advance}):
                    self._take(infills)  # which builds no `opt` to return
                else:
                    self.advance(infills=infills)

    def infill(self) -> Population:
        if self.problem is None:
            raise ValueError("call setup(problem) before ask()")
        wake_snapshot(self)
        if self.is_initialized:
            return self._infill()
        self.start_time, self.n_iter = time.time() - self.seconds_spent, 1
        return self._initialize_infill()

    def _initialize_infill(self) -> Population:
        self._asked = self._first_tours
        return unevaluated(self._first_tours, self.n_iter)

    def _infill(self) -> Population:
        if self._asked is None:  # asking twice gives the same tours
            self._asked = self._propose()
        return unevaluated(self._asked, self.n_iter)

    def advance(self, infills: Population | None = None, **kwargs: Any) -> Population | Result:
        self._take(infills)
        return self.result() if self.termination.has_terminated() else self.opt

    def _take(self, infills: Population | Individual | None) -> None:
        if isinstance(infills, Individual):
            infills = Population.create(infills)
        if self.is_initialized:
            ends = self._advance(infills=infills) is not False and self._ends_generation
        else:
            self._initialize_advance(infills=infills)
            self.is_initialized = ends = True
        if self.archive is not None:
            self.archive = self.archive.add(infills)
        if ends:
            self._end_generation()

    def _initialize_advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        self._begin(self._read(infills), self._n_given)

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> bool:
        # Kept, since pymoo's wrappers do not pass the answer on.
        self._ends_generation = self._accept(self._read(infills))
        return self._ends_generation

    def _read(self, infills: Population | None) -> Batch:
        n_obj, structure = self.problem.n_obj, self._structure
        if self._asked is None:
            raise ValueError("call ask() before tell()")
        if not isinstance(infills, Population) or len(infills) != len(self._asked):
            raise ValueError(f"tell() needs the Population of {len(self._asked)} that ask() gave")
        if any(np.size(individual.F) != n_obj for individual in infills):
            raise ValueError(f"tell() needs {n_obj} objectives in each F: evaluate first")
        tours = _checks.tours([individual.X for individual in infills], structure.n_cities)
        # pymoo's adaptive wrappers relax the constraints for a while, but a kept tour must meet
        # those that hold at the end.
        tolerance = vars(self).get("default_config", {}).get("cv_eps")
        batch = Batch.from_population(infills, structure.route.conform(tours), structure, tolerance)
        if hasattr(self.evaluator, "wrapped"):  # their evaluator does not count
            self.evaluator.n_eval = self.evaluator.wrapped.n_eval
        self._asked, self._offspring, self._views = None, batch, {}
        return batch

    def _end_generation(self) -> None:
        self.seconds_spent = time.time() - self.start_time
        self._post_advance()
        if self.termination.has_terminated():
            self.finalize()

    def result(self) -> Result:
        if self.is_initialized and self._structure.sums_costs:
            front = self._front()
            if front.individuals is None and front.violation[0] == 0:
                return FrontResult(self, front)
        return super().result()

    def _finalize(self) -> None:
        self._team.close()

    def _can_skip_evaluator(self) -> bool:
        evaluator = self.evaluator
        return (
            self._structure.sums_costs
            and self.archive is None
            and self.repair is None
            and self.problem.callback is None
            and type(evaluator) is Evaluator
            and evaluator.callback is None
            and has_methods(evaluator, _STOCK_EVALUATOR)
            and has_methods(self, _STOCK_HOOKS)
        )


_STOCK_HOOKS = {name: getattr(Loop, name) for name in ("infill", "_infill", "advance", "_advance")}
