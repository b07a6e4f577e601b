"""How an algorithm is copied and pickled, and comes alive again."""

from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from pymoo_medad._parallel import ThreadPool
from pymoo_medad.algorithms.base import checkpoints
from pymoo_medad.archive.batch import Batch
from pymoo_medad.problems.data import ProblemData


class Storing(Algorithm):
    """The part of `TourAlgorithm` that makes checkpoints."""

    LIVE_ATTRIBUTES: tuple[str, ...] = ("_threads", "_data", "_offspring")
    """What a checkpoint leaves out, and `_prepare` and `_restore` make again."""

    _offspring: Batch | None

    def _prepare(self, problem: Problem) -> ProblemData:
        """Check the problem and reset the search."""
        raise NotImplementedError

    def _store(self) -> dict[str, Any]:
        """Return the state of a search that has begun, as arrays and numbers."""
        raise NotImplementedError

    def _restore(self, stored: dict[str, Any]) -> None:
        """Take back what `_store` gave, after `_prepare`."""
        raise NotImplementedError

    def _unchanging(self) -> list[Any]:
        """What copies can share, since no run writes to it."""
        return [vars(self).get(name) for name in ("_first_tours", "_as_constructed")]

    def __getstate__(self) -> dict[str, Any]:
        state = checkpoints.checkpoint_of(self, left_out=self.LIVE_ATTRIBUTES)
        if "_stored" not in state and self.problem is not None:
            state["_stored"] = None
            if self.is_initialized:
                offspring = None if self._offspring is None else self._offspring.stored()
                state["_stored"] = {**self._store(), "offspring": offspring}
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(checkpoints.attributes_from(state))

    def __getattr__(self, name: str) -> Any:
        # The search is rebuilt on first use: a pickled history holds hundreds of checkpoints.
        if name not in self.LIVE_ATTRIBUTES or "_stored" not in vars(self):
            return object.__getattribute__(self, name)
        stored = vars(self)["_stored"]
        self._threads = ThreadPool(self.n_threads)
        self._data = self._prepare(self.problem)
        self._offspring = None
        if stored is not None:
            self._offspring = Batch.restored(stored["offspring"])
            self._restore(stored)
        del self.__dict__["_stored"]
        return getattr(self, name)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Storing":
        return checkpoints.deep_copy(self, self._unchanging(), memo)
