"""MEDA/D, as published by Gao, Zhou and Zhang. The steps are named as in their Section II-D."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.decomposition import Decomposition
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from pymoo_medad import _checks
from pymoo_medad._rng import new_key
from pymoo_medad.algorithms.base.decomposition import DecompositionAlgorithm
from pymoo_medad.algorithms.base.settings import setting
from pymoo_medad.algorithms.base.start import Start
from pymoo_medad.algorithms.scalarizing import Scalarizer, checked_decomposition
from pymoo_medad.algorithms.tchebycheff import Subproblems
from pymoo_medad.archive.batch import Batch
from pymoo_medad.model.sampling import EDASampling, is_stock, sampled
from pymoo_medad.problems.data import ProblemData
from pymoo_medad.problems.scales import spreads
from pymoo_medad.problems.tours.motsp import Tables

_WARM_START_GENERATIONS = 30
_LEAST_WARM_SHARE = 0.25  # learning from fewer start tours spreads their copies, and ends worse


class MEDAD(DecompositionAlgorithm):
    """MOEA/D in which each weight vector owns an edge model that tours are sampled from.

    It solves any permutation problem. With no termination it runs 1000 generations (Step 3).

    Parameters
    ----------
    ref_dirs
        The weight vectors. By default there are `pop_size`, evenly spread.
    pop_size
        The number of sub-problems, N. Ignored if `ref_dirs` is given.
    alpha
        The exponent of Eq. 7, from 0 to 100.
    rho
        The learning rate of Eq. 6, from 0 to 1.
    n_neighbors
        The size of a neighbourhood, K.
    max_replacements
        The most sub-problems that one tour may take over, mu.
    steady_state
        True updates after each tour, as the paper does; False after each generation.
    normalize
        Whether each objective is divided by its typical edge cost.
    costs
        Matrices for the prior: one per objective, or one for all. The default is the problem's
        own, and a flat prior if it has none.
    eda
        An `EDASampling` that samples and learns in place of the stock one. It brings its own
        `alpha`, `normalize` and `costs`.
    decomposition
        A pymoo `Decomposition` in place of Eq. 3, on the same normalised objectives.
    sampling
        The first generation: a `Sampling`, a `Population` or an array of tours. By default,
        random tours.
    repair
        A pymoo `Repair`, applied to every tour before it is evaluated and learned. It is also
        given `subproblems`, one for each row, and `algorithm`.
    n_threads
        By default, all usable cores. It never changes the result.
    **kwargs
        pymoo's own arguments, such as `callback`, `archive` and `evaluator`.

    Examples
    --------
    >>> result = minimize(random_motsp(20, seed=1), MEDAD(pop_size=10), ("n_gen", 5), seed=1)
    >>> result.X.shape[1], result.F.shape[1]
    (20, 2)
    """

    LIVE_ATTRIBUTES = (
        *DecompositionAlgorithm.LIVE_ATTRIBUTES,
        "_subproblems",
        "_turn",
        "_keys",
        "_is_warm",
    )
    max_replacements: int = setting(_checks.integer, 1, is_live=True)
    steady_state: bool = setting(_checks.flag, is_live=True)
    decomposition: Decomposition | None = setting(checked_decomposition, is_live=True)

    def __init__(
        self,
        ref_dirs: ArrayLike | None = None,
        *,
        pop_size: int = 250,
        alpha: float = 3.0,
        rho: float = 0.1,
        n_neighbors: int = 20,
        max_replacements: int = 2,
        steady_state: bool = False,
        normalize: bool = True,
        costs: Tables | None = None,
        eda: EDASampling | None = None,
        decomposition: Decomposition | None = None,
        sampling: Start = None,
        repair: Repair | None = None,
        n_threads: int | None = None,
        **kwargs: Any,
    ) -> None:
        own = EDASampling(alpha=alpha, normalize=normalize, costs=costs)
        if eda is not None and (alpha != EDASampling.alpha or not normalize or costs is not None):
            raise ValueError("with eda=, pass alpha, normalize and costs to that EDASampling")
        super().__init__(
            ref_dirs,
            own if eda is None else eda,
            pop_size,
            rho,
            n_neighbors,
            sampling=sampling,
            repair=repair,
            n_threads=n_threads,
            **kwargs,
        )
        self.max_replacements = max_replacements
        self.steady_state = steady_state
        self.decomposition = decomposition

    # Step 1: initialization

    def _prepare(self, problem: Problem) -> ProblemData:
        self._turn = 0  # the sub-problem whose tour is next
        self._keys = (0, 0)  # of this generation's random streams, for sampling and for replacing
        # Step 1.1, the weights; Step 1.2, the neighbourhoods; Step 1.3, the models.
        return self._decompose(problem)

    def _first_subproblems(self, count: int) -> np.ndarray:
        return np.arange(count) % self.pop_size

    def _begin(self, batch: Batch, n_given: int) -> None:
        """Step 1.1: a tour for each sub-problem, and the reference point."""
        weights = self.ref_dirs / self._scales(batch)
        self._subproblems = Subproblems(weights, self.neighbors, batch, n_given)
        self._is_warm = n_given >= _LEAST_WARM_SHARE * self.pop_size

    def _scales(self, batch: Batch) -> np.ndarray:
        data = self._data
        if not self.normalize:
            return np.ones(1)
        if data.sums_costs and data.prior is data.costs:
            return self._models.scales
        return spreads(batch.F)

    # Step 2: sample and update

    def _propose(self) -> np.ndarray:
        """Step 2.1, for the next sub-problem or for all."""
        if self._turn == 0:
            self._keys = new_key(self.random_state), new_key(self.random_state)
        stop = self._turn + 1 if self.steady_state else self.pop_size
        subproblems = np.arange(self._turn, stop)
        tours = sampled(self.eda, subproblems, self.random_state, self._keys[0], self._threads)
        self._data.standardize(tours)
        return self._repaired(tours, subproblems)

    def _accept(self, batch: Batch) -> bool:
        self._update(batch)
        return self._turn == 0

    def _update(self, batch: Batch) -> np.ndarray:
        """Steps 2.2 to 2.4 for the sub-problems whose turn it is. Returns the updated ones."""
        scalarizer = self.decomposition and Scalarizer(
            self.decomposition, self.ref_dirs, self._subproblems.weights
        )
        # Step 2.2, the reference point; Step 2.3, the solutions.
        n_done, updated, tours = self._subproblems.offer(
            batch, self._turn, self.max_replacements, self._keys[1], self.steady_state, scalarizer
        )
        # Step 2.4, the models.
        self._learn(updated, tours)
        self._turn = (self._turn + n_done) % self.pop_size
        if self._turn == 0 and self._is_warm and self.n_iter <= _WARM_START_GENERATIONS:
            # A good start tour is never replaced, so its model would never learn.
            warm = np.flatnonzero(self._subproblems.holds_given)
            self._learn(warm, self._subproblems.incumbents.tours[warm])
        return updated

    def _learn(self, subproblems: np.ndarray, tours: np.ndarray) -> None:
        if is_stock(self.eda):  # which need not check what it has drawn itself
            self._models.learn(subproblems, tours)
        elif len(subproblems) > 0:
            self.eda.learn(subproblems.copy(), tours.astype(np.int64))

    def _step_directly(self) -> bool:
        """All of Step 2.

        In steady state, too, a whole generation is drawn ahead. A tour whose model changes
        before its turn is drawn again from the same random stream, so the result is that of
        drawing them one by one.
        """
        # Ask and tell may have begun this generation, and a variant must see each step.
        if self._turn > 0 or not is_stock(self.eda):
            return super()._step_directly()
        self._keys = new_key(self.random_state), new_key(self.random_state)
        self._offspring = batch = self._sample_and_evaluate(np.arange(self.pop_size))
        updated = self._update(batch)
        while self._turn > 0:
            stale = np.unique(updated[updated >= self._turn])
            batch[stale] = self._sample_and_evaluate(stale)
            updated = self._update(batch[self._turn :])
        self.evaluator.n_eval += self.pop_size
        return True

    def _sample_and_evaluate(self, subproblems: np.ndarray) -> Batch:
        """What `eda.sample` draws, with the costs summed by the threads that have drawn it."""
        F = np.empty((len(subproblems), self.problem.n_obj))

        def finish(tours: np.ndarray, first: int) -> None:
            self._data.standardize_and_sum(tours, F[first : first + len(tours)])

        tours = self._models.draw(subproblems, self._keys[0], self._threads, finish=finish)
        return Batch(tours, F, self._data.violations(tours, F))

    # Step 3, the stopping criterion, is pymoo's termination.

    def _population(self) -> Batch:
        return self._subproblems.incumbents

    def _store(self) -> dict[str, Any]:
        counters = {"turn": self._turn, "keys": self._keys, "is_warm": self._is_warm}
        return {**counters, "subproblems": self._subproblems.stored()}

    def _restore(self, stored: dict[str, Any]) -> None:
        self._turn = stored["turn"]
        self._keys = stored["keys"]
        self._is_warm = stored["is_warm"]
        self._subproblems = Subproblems.restored(stored["subproblems"], self.neighbors)

    @property
    def ideal(self) -> np.ndarray:
        """The reference point z*, in the problem's units."""
        return self._subproblems.ideal
