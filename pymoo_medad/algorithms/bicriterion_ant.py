"""BicriterionAnt (Iredi, Merkle and Middendorf, 2001), the paper's baseline."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from pymoo_medad import _checks
from pymoo_medad._rng import new_key
from pymoo_medad.algorithms.base.algorithm import TourAlgorithm
from pymoo_medad.algorithms.base.settings import only_by_constructor, setting
from pymoo_medad.algorithms.base.start import Start
from pymoo_medad.archive.batch import Batch
from pymoo_medad.model import ants
from pymoo_medad.model.prior import FORBIDDEN, SHORTEST, prior_lengths
from pymoo_medad.model.sampling import MAX_ALPHA
from pymoo_medad.problems.data import ProblemData, as_prior, examine
from pymoo_medad.problems.scales import objective_scales
from pymoo_medad.problems.tours.motsp import Tables

_LEAST_PHEROMONE = 1e-150


class BicriterionAnt(TourAlgorithm):
    """One ant colony for two objectives, in which each ant weighs them differently.

    Ant h of N has the weight l = h / (N - 1), and takes an edge in proportion to
    tau1^(l alpha) * tau2^((1 - l) alpha) * eta1^(l beta) * eta2^((1 - l) beta), where eta is
    1 / cost. The result is all non-dominated tours of the run. docs/reproduction.md says where
    the defaults come from. With no termination it runs 1000 generations.

    Parameters
    ----------
    pop_size
        The number of ants.
    alpha, beta
        The exponents of the pheromone and of the costs, from 0 to 100.
    rho
        The share of the pheromone that evaporates in each generation.
    costs, sampling, repair, n_threads, **kwargs
        As in `MEDAD`.

    Examples
    --------
    >>> result = minimize(random_motsp(20, seed=1), BicriterionAnt(pop_size=10), ("n_gen", 5))
    >>> result.algorithm.evaluator.n_eval
    50
    """

    LIVE_ATTRIBUTES = (
        *TourAlgorithm.LIVE_ATTRIBUTES,
        "_heuristic",
        "_pheromone",
        "_colony",
        "_archive",
    )
    alpha: float = setting(_checks.number, 0, MAX_ALPHA, is_live=True)
    beta: float = setting(_checks.number, 0, MAX_ALPHA)
    rho: float = setting(_checks.number, 0, 1, is_live=True)
    costs: Any = setting(only_by_constructor)

    def __init__(
        self,
        *,
        pop_size: int = 250,
        alpha: float = 1.0,
        beta: float = 2.0,
        rho: float = 0.1,
        costs: Tables | None = None,
        sampling: Start = None,
        repair: Repair | None = None,
        n_threads: int | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(sampling=sampling, repair=repair, n_threads=n_threads, **kwargs)
        self.pop_size = pop_size
        self.alpha = alpha
        self.beta = beta
        self.rho = rho
        self.__dict__["costs"], self._cost_labels = as_prior(costs)

    def _prepare(self, problem: Problem) -> ProblemData:
        data = examine(problem, self.costs, self._cost_labels)
        if problem.n_obj != 2:
            raise ValueError(f"BicriterionAnt needs 2 objectives, not {problem.n_obj}; use MEDAD")
        n = data.n_cities
        prior = data.prior
        _checks.model_size(self.pop_size, n)
        scales = np.ones(1) if prior is None else objective_scales(prior, normalize=True)
        lengths = prior_lengths(prior, scales, data.constraints)[:n, :n].astype(float)
        log_eta = -self.beta * np.log(np.maximum(lengths, SHORTEST))
        level = np.where(lengths[:, :, 0] < FORBIDDEN / 2, log_eta[:, :, -1], ants.EXCLUDED)
        slope = log_eta[:, :, 0] - log_eta[:, :, -1]
        first = data.constraints.first
        if data.constraints.closed or first is None:
            first = ants.ANYWHERE
        self._heuristic = ants.new_heuristic(level, slope, self.pop_size, first)
        # tau1 and tau2 start equal and get the same deposits, so one matrix stands for both.
        self._pheromone = np.ones((n, n))
        return data

    def _begin(self, batch: Batch, n_given: int) -> None:
        self._colony = batch
        self._archive = batch.front()
        if n_given > 0:
            self._deposit(batch[:n_given].front().tours)

    def _propose(self) -> np.ndarray:
        n = self._data.n_cities
        key = new_key(self.random_state)
        log_trail = np.log(self._pheromone)
        log_trail = self.alpha * (log_trail - log_trail.max(axis=1, keepdims=True))
        trail = np.exp(log_trail)
        tours = np.empty((self.pop_size, n), dtype=np.uint16)

        def walk(first: int, stop: int) -> None:
            scratch = ants.new_scratch(n)
            for group in range(first, stop):
                ants.walk(self._heuristic, trail, log_trail, scratch, group, key, tours)

        n_groups = len(self._heuristic.bounds)
        self._threads.split(walk, n_groups, n * self.pop_size // n_groups)
        self._data.standardize(tours)
        return self._repaired(tours)

    def _accept(self, batch: Batch) -> bool:
        best = batch.front()
        self._deposit(best.tours)
        self._colony = batch
        self._archive = self._archive.joined(best).front()
        return True

    def _deposit(self, tours: np.ndarray) -> None:
        """Evaporate; then each of the l non-dominated ants adds 1 / l to its edges."""
        n = self._data.n_cities
        starts = tours.astype(np.int64)
        n_legs = n if self._data.cyclic else n - 1
        edges = (starts * n + np.roll(starts, -1, axis=1))[:, :n_legs]
        added = np.bincount(edges.ravel(), minlength=n * n).reshape(n, n) / len(tours)
        if self._data.symmetric:
            added = added + added.T
        self._pheromone = np.maximum((1 - self.rho) * self._pheromone + added, _LEAST_PHEROMONE)

    def _population(self) -> Batch:
        return self._colony

    def _front(self) -> Batch:
        return self._archive

    def _store(self) -> dict[str, Any]:
        tours = {"colony": self._colony.stored(), "archive": self._archive.stored()}
        return {**tours, "pheromone": self._pheromone}

    def _restore(self, stored: dict[str, Any]) -> None:
        self._colony = Batch(**stored["colony"])
        self._archive = Batch(**stored["archive"])
        self._pheromone = stored["pheromone"]

    def _unchanging(self) -> list[Any]:
        return [*super()._unchanging(), self.costs, vars(self).get("_heuristic")]
