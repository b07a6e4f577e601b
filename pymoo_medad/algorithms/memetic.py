"""MEDA/D's decomposition with local search and an archive: the best front that we can find."""

import copy
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.termination import Termination

from pymoo_medad import _checks
from pymoo_medad._threads import default_thread_count
from pymoo_medad.algorithms.fit.decomposition import DecompositionAlgorithm
from pymoo_medad.algorithms.fit.limits import evaluation_limit, time_limit
from pymoo_medad.algorithms.fit.output import ArchiveOutput
from pymoo_medad.algorithms.fit.settling import UntilSettled
from pymoo_medad.algorithms.fit.start import Start
from pymoo_medad.model.move_model import MoveModel
from pymoo_medad.model.sampling import EDASampling
from pymoo_medad.model.weights import neighborhoods, spread_weights
from pymoo_medad.problems.batch import Batch
from pymoo_medad.problems.enumeration import all_routes, is_enumerable
from pymoo_medad.problems.motsp import MOTSP, Tables
from pymoo_medad.problems.scales import objective_scales
from pymoo_medad.problems.structure import Structure
from pymoo_medad.search.edges.loading import compile_side_by_side
from pymoo_medad.search.edges.search import EdgeSearch
from pymoo_medad.search.evaluated.search import EvaluatedSearch
from pymoo_medad.search.evaluated.seeds import edge_seeds
from pymoo_medad.search.settings import Settings, positive

MAX_ARCHIVE_SIZE = 10_000_000
_LEAST_CAPACITY = 20_000  # a smaller archive would weaken the search
_LESSONS_KEPT = 200
_EVALUATED_PATIENCE = 400
_FIRST_WHEN_TIMED = 16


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
    """

    LIVE_ATTRIBUTES = (*DecompositionAlgorithm.LIVE_ATTRIBUTES, "_search")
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
        eda = EDASampling(ref_dirs, alpha=alpha, normalize=normalize, costs=costs)
        kwargs.update(sampling=sampling, repair=repair, n_threads=n_threads)
        super().__init__(eda, pop_size, rho, n_neighbors, **kwargs)
        self.archive_size = _checks.integer("archive_size", archive_size, 1, MAX_ARCHIVE_SIZE)

    def setup(self, problem: Problem, *args: Any, **kwargs: Any) -> "MemeticMEDAD":
        has_edges = isinstance(problem, MOTSP) or self.eda.costs is not None
        if has_edges and (self.n_threads or default_thread_count()) > 1:
            compile_side_by_side()
        super().setup(problem, *args, **kwargs)
        return self

    def _prepare(self, problem: Problem) -> Structure:
        structure = self._decompose(problem)
        if self.archive_size < problem.n_obj:
            raise ValueError(f"archive_size must hold the {problem.n_obj} end points at least")
        capacity = max(self.archive_size, _LEAST_CAPACITY)
        settings = Settings(structure, positive(self.ref_dirs), self.neighbors, capacity)
        self._search: EdgeSearch | EvaluatedSearch
        # A repair, or an edge that only `costs=` forbids, is a rule that no edge cost shows.
        has_rules = self.repair is not None or (
            self.eda.costs is not None and self.eda.costs.max() == np.inf
        )
        if structure.sums_costs and not has_rules:
            is_own = structure.prior is structure.costs
            scales = (
                self._models.scales
                if is_own
                else objective_scales(structure.edge_costs, self.normalize)
            )
            self._search = EdgeSearch(settings, scales)
        else:
            model = MoveModel(structure.n_cities, problem.n_obj + 1, structure.prior, self.rho)
            self._search = EvaluatedSearch(settings, model, self.normalize)
        return structure

    def _default_termination(self) -> Termination:
        n = self._structure.n_cities
        if isinstance(self._search, EvaluatedSearch):
            return UntilSettled(patience=_EVALUATED_PATIENCE, n_max_gen=5 * _EVALUATED_PATIENCE)
        if self._is_enumerable():
            return UntilSettled(patience=2, n_max_gen=2)
        return UntilSettled(patience=min(max(2 * n, 120), 200), n_max_gen=min(max(7 * n, 400), 700))

    def _default_output(self, problem: Problem) -> ArchiveOutput:
        return ArchiveOutput(problem.n_obj)

    def _is_enumerable(self) -> bool:
        return is_enumerable(self._structure, self.ref_dirs.shape[1])

    def _room(self) -> float:
        """The evaluations that are left, where they are true ones."""
        if isinstance(self._search, EdgeSearch):
            return math.inf
        n_eval, seconds = self.evaluator.n_eval, time_limit(self.termination)
        room = evaluation_limit(self.termination) - n_eval
        if self.is_initialized and n_eval > 0:  # a slow evaluation must not overrun a time limit
            room = min(room, (seconds / max(self.seconds_spent, 1e-6) - 1) * n_eval)
        return math.ceil(room) if 0 < room < math.inf else math.inf

    def _first_generation_size(self) -> int:
        """Random tours get only a part of a budget that is small, or unknown."""
        is_timed = (
            isinstance(self._search, EvaluatedSearch) and time_limit(self.termination) < math.inf
        )
        return int(
            min(
                self.pop_size, _FIRST_WHEN_TIMED if is_timed else math.inf, max(self._room() / 4, 1)
            )
        )

    def _begin(self, batch: Batch, n_given: int) -> None:
        self._search.begin(batch, n_given > 0)
        self.last_gain = 1

    def _propose(self) -> np.ndarray:
        deadline = self.start_time + time_limit(self.termination)
        if isinstance(self._search, EvaluatedSearch):
            return self._propose_moves(self._search, deadline)
        tours = self._search.propose(self.random_state, self._team, deadline)
        if self.n_iter == 2 and self._is_enumerable():
            everything = Batch.from_costs(all_routes(self._structure), self._structure)
            tours = np.concatenate([tours, everything.front().tours])
        return tours

    def _propose_moves(self, search: EvaluatedSearch, deadline: float) -> np.ndarray:
        rng = self.random_state
        if self.n_iter == 2 and self._structure.prior is not None:
            early = self.start_time + (deadline - self.start_time) / 3
            search.seeds = edge_seeds(
                self._seed_settings(), search.held.tours, rng, self._team, early
            )
        tours = search.propose(rng, self._finished, self._room())
        if search.is_exhausted:
            self.termination.terminate()
        return tours

    def _finished(self, tours: np.ndarray) -> np.ndarray:
        if self.repair is not None:  # it may care about positions, which rotating would change
            return self._repaired(self._structure.route.conform(tours))
        self._structure.standardize(tours)
        return tours

    def _seed_settings(self) -> Settings:
        structure = self._structure
        assert structure.prior is not None
        n_matrices = len(structure.prior)
        weights = spread_weights(8 if n_matrices == 1 else 64, n_matrices)
        return Settings(structure, positive(weights), neighborhoods(weights, 5), _LEAST_CAPACITY)

    def _accept(self, batch: Batch) -> bool:
        improved, has_gained = self._search.accept(batch, self.random_state)
        self.last_gain = self.n_iter if has_gained else self.last_gain
        # No search reads the edge models. They are there for `eda` and `plot_edges`.
        self._models.learn(improved, self._search.held.tours[improved])
        self._models.forget_all_but(_LESSONS_KEPT)
        return True

    def _population(self) -> Batch:
        return self._search.held

    def _front(self) -> Batch:
        return self._search.front(self.archive_size)

    @property
    def archived_costs(self) -> np.ndarray:
        """Internal: the costs of all non-dominated tours, without building `opt`."""
        return self._search.archive.F

    def _unchanging(self) -> list[Any]:
        individuals = self._search.archive.individuals if "_search" in vars(self) else None
        return [*super()._unchanging(), individuals]

    def _store(self) -> dict[str, Any]:
        return {"search": self._search.stored()}

    def _restore(self, stored: dict[str, Any] | None) -> None:
        super()._restore(stored)
        if stored:
            self._search.restore(stored["search"])

    def __getstate__(self) -> dict[str, Any]:
        """Our own stopping rule and columns are stored as values, too."""
        state = super().__getstate__()
        if isinstance(self.termination, UntilSettled):
            state["termination"] = vars(self.termination)
        if isinstance(self.output, ArchiveOutput):
            state["output"] = len(self.output.best)
            if self.display is not None and self.display.output is self.output:
                state["display"] = copy.copy(state["display"])
                state["display"].output = None
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if isinstance(values := self.termination, dict):
            self.termination = UntilSettled(values["patience"], values["n_max_gen"])
            vars(self.termination).update(values)
        if isinstance(self.output, int):
            self.output = ArchiveOutput(self.output)
            if self.display is not None and self.display.output is None:
                self.display.output = self.output
