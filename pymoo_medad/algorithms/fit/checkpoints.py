"""Copies and checkpoints.

A checkpoint holds pymoo's attributes and the user's settings as they are, and the search as plain
arrays. It names no internal class, so those are free to change.
"""

import copy
from typing import Any

from pymoo.core.problem import Problem

from pymoo_medad import _version1
from pymoo_medad._threads import Team
from pymoo_medad.algorithms.fit.populations import LazyPopulations
from pymoo_medad.problems.batch import Batch
from pymoo_medad.problems.copying import working_copy
from pymoo_medad.problems.structure import Structure

STATE_VERSION = 2


class Storable(LazyPopulations):
    LIVE_ATTRIBUTES: tuple[str, ...] = ("_team", "_structure", "_offspring")
    """The attributes that a checkpoint leaves out, and that `_restore` makes again."""

    def _prepare(self, problem: Problem) -> Structure:
        """Check the problem and reset the search."""
        raise NotImplementedError

    def _store(self) -> dict[str, Any]:
        """Return the state of a search that has begun, as arrays and numbers."""
        raise NotImplementedError

    def _restore(self, stored: dict[str, Any] | None) -> None:
        """Prepare, and then take back what `_store` gave, if the search had begun."""
        self._team = Team(self.n_threads)
        self._structure = self._prepare(self.problem)
        self._offspring = Batch(**stored["offspring"]) if stored and stored["offspring"] else None

    def _unchanging(self) -> list[Any]:
        """What copies can share, since no run writes to it."""
        return [vars(self).get(name) for name in ("_first_tours", "_as_constructed")]

    def _attributes(self) -> dict[str, Any]:
        state = {**vars(self), "_views": {}}
        if getattr(self.display, "progress", None) is not None:
            state["display"] = copy.copy(self.display)
            state["display"].progress = None  # a live progress bar holds a generator
        return state

    def __getstate__(self) -> dict[str, Any]:
        state = {
            name: value
            for name, value in self._attributes().items()
            if name not in self.LIVE_ATTRIBUTES
        }
        if "_stored" not in state and self.problem is not None:
            state["_stored"] = None
            if self.is_initialized:
                offspring = None if self._offspring is None else self._offspring.stored()
                state["_stored"] = {**self._store(), "offspring": offspring}
        return {**state, "state_version": STATE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        version = state.get("state_version")
        if version not in (1, STATE_VERSION):
            raise ValueError(
                f"this checkpoint has state version {version}, but this release of pymoo-medad "
                f"reads versions up to {STATE_VERSION}; upgrade it"
            )
        self.__dict__.update(_version1.upgrade_algorithm(state) if version == 1 else state)

    def __getattr__(self, name: str) -> Any:
        # The search is rebuilt on first use: a pickled history holds hundreds of checkpoints.
        if name not in self.LIVE_ATTRIBUTES or "_stored" not in vars(self):
            return object.__getattribute__(self, name)
        self._restore(vars(self)["_stored"])
        del self._stored
        return getattr(self, name)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Storable":
        for shared in (*self._unchanging(), *(self.history or ())):
            memo[id(shared)] = shared
        twin = memo[id(self)] = object.__new__(type(self))
        if self.problem is not None:
            working_copy(self.problem, memo)
        twin.__dict__.update(copy.deepcopy(self._attributes(), memo))
        return twin
