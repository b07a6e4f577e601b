"""Two short cuts past pymoo's evaluator, for when nobody could tell. All give one result."""

import numpy as np
from pymoo.core.algorithm import Algorithm

from pymoo_medad.algorithms.base.populations import are_plain, outputs_of, with_outputs
from pymoo_medad.archive.batch import Batch, unevaluated
from pymoo_medad.problems.data import ProblemData


class Stepping(Algorithm):
    """The part of `TourAlgorithm` that proposes, evaluates and accepts arrays of tours."""

    _data: ProblemData
    _asked: np.ndarray | None
    _offspring: Batch | None

    def _propose(self) -> np.ndarray:
        """Return the next tours to evaluate, after passing them through `_repaired`."""
        raise NotImplementedError

    def _accept(self, batch: Batch) -> bool:
        """Take the evaluated tours, and return whether that ends a generation."""
        raise NotImplementedError

    def _step(self) -> bool:
        """Return whether it ends a generation."""
        can_sum = self._data.sums_costs and self.repair is None and self.problem.callback is None
        return self._step_directly() if can_sum else self._step_by_arrays()

    def _step_directly(self) -> bool:
        """Do what `ask`, the evaluator and `tell` would, without populations."""
        self._offspring = Batch.from_costs(self._propose(), self._data)
        self.evaluator.n_eval += len(self._offspring)
        return self._accept(self._offspring)

    def _step_by_arrays(self) -> bool:
        """Have the problem evaluate the tours, with individuals only if its outputs need them."""
        self._asked = tours = self._propose()  # so that an evaluation that fails loses no tours
        outputs = outputs_of(self.problem, tours, self)
        self.evaluator.n_eval += len(tours)
        if not are_plain(outputs):
            return self._advance(with_outputs(unevaluated(tours, self.n_iter), outputs))
        self._asked = None
        F, G = outputs["F"], outputs["G"]
        self._offspring = Batch.from_outputs(tours, F, G, self._data, self.n_iter)
        return self._accept(self._offspring)
