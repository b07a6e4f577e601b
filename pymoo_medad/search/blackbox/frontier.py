"""The tours from which Pareto local search goes on: those on the front, and those near it.

The best tours are not joined by single moves, but tours a little behind the front link them. So
the next to be tried is the one that is nearest to the front and has been tried least.
"""

import copy
from dataclasses import dataclass

import numpy as np

from pymoo_medad.archive.dominance import FrontIndex, gaps
from pymoo_medad.search.blackbox.parameters import FrontierParameters


@dataclass
class Frontier:
    """Feasible tours, with how often each has been a parent. No array is changed in place."""

    parameters: FrontierParameters
    tours: np.ndarray
    F: np.ndarray
    tries: np.ndarray

    def __deepcopy__(self, memo: dict[int, object]) -> "Frontier":
        return copy.copy(self)

    def _handicaps(self, front: FrontIndex) -> np.ndarray:
        n = self.tours.shape[1]
        return gaps(front, self.F, self.parameters.far) + self.parameters.wear * self.tries / n**2

    def add(self, tours: np.ndarray, F: np.ndarray, front: FrontIndex) -> None:
        tuning = self.parameters
        is_near = gaps(front, F, tuning.near) < tuning.near
        self.tours = np.concatenate([self.tours, tours[is_near]])
        self.F = np.concatenate([self.F, F[is_near]])
        self.tries = np.concatenate([self.tries, np.zeros(np.count_nonzero(is_near))])
        if len(self.F) > tuning.capacity:
            n_kept = int(tuning.share_kept * tuning.capacity)
            kept = np.argsort(self._handicaps(front), kind="stable")[:n_kept]
            self.tours = self.tours[kept]
            self.F = self.F[kept]
            self.tries = self.tries[kept]

    def draw(self, batch_size: int, front: FrontIndex, rng: np.random.Generator) -> np.ndarray:
        """Choose the parents for the frontier's share of a batch."""
        if len(self.F) == 0:
            return np.empty(0, dtype=int)
        tuning = self.parameters
        least, most = tuning.share_range
        share = min(max(tuning.share_times_size / self.tours.shape[1], least), most)
        handicaps = self._handicaps(front)
        chances = np.exp(-(handicaps - handicaps.min()) / tuning.temperature).cumsum()
        members = chances.searchsorted(rng.random(int(batch_size * share)) * chances[-1])
        self._count_tries(members, 1)
        return members

    def mark_exhausted(self, members: np.ndarray) -> None:
        """These parents have given nothing that was new."""
        self._count_tries(members, self.parameters.tries_if_exhausted)

    def _count_tries(self, members: np.ndarray, each: int) -> None:
        self.tries = self.tries + each * np.bincount(members, minlength=len(self.tries))
