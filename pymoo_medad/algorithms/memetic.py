"""MEDA/D's decomposition with local search and an archive: the best front that we can find."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.termination import Termination

from pymoo_medad import _checks
from pymoo_medad.algorithms.base.algorithm import checked_repair
from pymoo_medad.algorithms.base.budget import evaluations_left, time_limit
from pymoo_medad.algorithms.base.decomposition import DecompositionAlgorithm
from pymoo_medad.algorithms.base.output import ArchiveOutput
from pymoo_medad.algorithms.base.settings import setting
from pymoo_medad.algorithms.base.start import Start
from pymoo_medad.algorithms.base.stopping import StagnationTermination
from pymoo_medad.archive.batch import Batch
from pymoo_medad.model.sampling import EDASampling
from pymoo_medad.problems.circuit import Circuit
from pymoo_medad.problems.data import ProblemData
from pymoo_medad.problems.tours.motsp import Tables
from pymoo_medad.search.choice import SearchParameters, choose_search, make_search
from pymoo_medad.search.protocol import Budget, Generation, Search, Task
from pymoo_medad.search.weights import positive

MAX_ARCHIVE_SIZE = 10_000_000
_LEAST_CAPACITY = 20_000  # a smaller archive would weaken the search
_LESSONS_KEPT = 200


class MemeticMEDAD(DecompositionAlgorithm):
    """The best front that we can find, for any permutation problem.

    Where the objectives are sums of edge costs, moves are priced from those, and `n_eval` counts
    only the tours that the search hands in. Elsewhere every move is evaluated, and counted. With
    no termination it runs until the front stops improving; docs/algorithm.md has the bounds.

    Parameters
    ----------
    ref_dirs, pop_size, alpha, normalize, costs, sampling, repair, n_threads, **kwargs
        As in `MEDAD`. `alpha` affects only what `algorithm.eda` draws.
    rho
        The learning rate, from 0 to 1, of the models that steer moves which must be evaluated.
    n_neighbors
        How many sub-problems share their good edges.
    archive_size
        The most tours returned: the `representatives` of the front, with its end points.

    Examples
    --------
    >>> result = minimize(random_motsp(8, seed=1), MemeticMEDAD(), seed=1)
    >>> result.F.min(axis=0)
    array([7623., 8399.])
    """

    LIVE_ATTRIBUTES = (*DecompositionAlgorithm.LIVE_ATTRIBUTES, "_search")
    archive_size: int = setting(_checks.integer, 1, MAX_ARCHIVE_SIZE)
    repair: Repair | None = setting(checked_repair)  # it decides which search runs
    search_parameters = SearchParameters()
    """Internal: the tuning of the searches. An ablation sets its own in a subclass."""
    last_gain = 0
    """Internal: the last generation that improved the front."""

    def __init__(
        self,
        ref_dirs: ArrayLike | None = None,
        *,
        pop_size: int = 100,
        alpha: float = 3.0,
        rho: float = 0.3,
        n_neighbors: int = 5,
        archive_size: int = 20_000,
        normalize: bool = True,
        costs: Tables | None = None,
        sampling: Start = None,
        repair: Repair | None = None,
        n_threads: int | None = None,
        **kwargs: Any,
    ) -> None:
        eda = EDASampling(alpha=alpha, normalize=normalize, costs=costs)
        kwargs.update(sampling=sampling, repair=repair, n_threads=n_threads)
        super().__init__(ref_dirs, eda, pop_size, rho, n_neighbors, **kwargs)
        self.archive_size = archive_size

    # The sub-problems, and the search that works on them

    def _prepare(self, problem: Problem) -> ProblemData:
        data = self._decompose(problem)
        if self.archive_size < problem.n_obj:
            raise ValueError(f"archive_size must hold the {problem.n_obj} end points at least")
        task = Task(
            data=data,
            weights=positive(self.ref_dirs),
            neighbors=self.neighbors,
            capacity=max(self.archive_size, _LEAST_CAPACITY),
            normalize=self.normalize,
            learning_rate=self.rho,
        )
        checkpoint = vars(self).get("_stored") or {}
        name = checkpoint.get("search_name") or choose_search(data, self.repair is not None)
        self._search: Search = make_search(name, task, self.search_parameters)
        return data

    def _begin(self, batch: Batch, n_given: int) -> None:
        self._search.begin(batch, is_warm=n_given > 0)
        self.last_gain = 1

    # A generation: propose, evaluate, accept

    def _propose(self) -> np.ndarray:
        repair = None if self.repair is None else self._repaired
        generation = Generation(
            self.n_iter, self.random_state, self._threads, self._budget(), repair
        )
        tours = self._search.propose(generation)
        if self._search.is_exhausted or self._would_never_end(generation.budget):
            self.termination.terminate()
        return tours

    def _would_never_end(self, budget: Budget) -> bool:
        """Once the front has settled, few solutions are handed in, so a count alone takes hours."""
        is_only_counted = budget.evaluations_left < math.inf == budget.deadline
        is_due = self.n_iter >= self._search.stopping_rule().most
        return is_only_counted and is_due and not self._search.hands_in_all

    def _accept(self, batch: Batch) -> bool:
        improved, has_gained = self._search.accept(batch, self.random_state)
        if has_gained:
            self.last_gain = self.n_iter
        # No search reads the edge models. They are there for `eda` and `plot_edges`.
        self._models.learn(improved, self._search.incumbents.tours[improved])
        self._models.forget_all_but(_LESSONS_KEPT)
        return True

    # The incumbents and the archive

    def _population(self) -> Batch:
        return self._search.incumbents

    def _front(self) -> Batch:
        return self._search.front(self.archive_size)

    @property
    def archived_costs(self) -> np.ndarray:
        """Internal: the costs of all non-dominated tours, without building `opt`."""
        F = self._search.archive.F
        return F if self._data.limits is None else F[(self._data.limits >= F).all(axis=1)]

    @property
    def archived_tours(self) -> np.ndarray:
        """Internal: the edge search's non-dominated tours, with those just beyond any limits."""
        return Circuit(self._data).to_tours(self._search.archive.tours[:].copy())

    # What the search decides about a run

    def _budget(self) -> Budget:
        seconds_spent = self.seconds_spent if self.is_initialized else None
        left = evaluations_left(self.termination, self.evaluator.n_eval, seconds_spent)
        return Budget(self.start_time, time_limit(self.termination), left)

    def _first_generation_size(self) -> int:
        return self._search.n_start_solutions(self._budget())

    def _default_termination(self) -> Termination:
        return StagnationTermination(*self._search.stopping_rule())

    def _default_output(self, problem: Problem) -> ArchiveOutput:
        return ArchiveOutput(problem.n_obj)

    def _compile(self) -> None:
        self._search.compile(self._threads)

    # Checkpoints

    def _store(self) -> dict[str, Any]:
        return {"search_name": self._search.name, "search": self._search.stored()}

    def _restore(self, stored: dict[str, Any]) -> None:
        self._search.restore(stored["search"])

    def _unchanging(self) -> list[Any]:
        individuals = self._search.archive.individuals if "_search" in vars(self) else None
        return [*super()._unchanging(), individuals]
