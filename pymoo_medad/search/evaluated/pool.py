"""The tours from which Pareto local search goes on: those on the front, and those near it.

The best tours are not joined by single moves, but tours a little behind the front link them. So
the next to be tried is the one that is nearest to the front and has been tried least.
"""

from dataclasses import dataclass

import numpy as np

from pymoo_medad.search.archive.dominance import FrontIndex, gaps

_CAPACITY = 1000
_NEAR = 1.0  # in mean changes of a move
_WEAR = 3.0  # n * n tries count as much as lying this many mean moves behind the front
_LUCK = 0.01


@dataclass
class Pool:
    """Its arrays are replaced, never written to, so copies of a run can share them."""

    tours: np.ndarray
    F: np.ndarray
    tries: np.ndarray

    def __deepcopy__(self, memo: dict[int, object]) -> "Pool":
        return Pool(self.tours, self.F, self.tries)

    def _handicaps(self, front: FrontIndex) -> np.ndarray:
        return gaps(front, self.F, 3.0) + _WEAR * self.tries / self.tours.shape[1] ** 2

    def add(self, tours: np.ndarray, F: np.ndarray, front: FrontIndex) -> None:
        near = gaps(front, F, _NEAR) < _NEAR
        self.tours, self.F = (
            np.concatenate([self.tours, tours[near]]),
            np.concatenate([self.F, F[near]]),
        )
        self.tries = np.concatenate([self.tries, np.zeros(np.count_nonzero(near))])
        if len(self.F) > _CAPACITY:
            kept = np.argsort(self._handicaps(front), kind="stable")[: 3 * _CAPACITY // 4]
            self.tours, self.F, self.tries = self.tours[kept], self.F[kept], self.tries[kept]

    def draw(self, count: int, front: FrontIndex, rng: np.random.Generator) -> np.ndarray:
        chances = np.exp(
            -((handicaps := self._handicaps(front)) - handicaps.min()) / _LUCK
        ).cumsum()
        members = np.searchsorted(chances, rng.random(count) * chances[-1])
        self.wear(members, 1)
        return members

    def wear(self, members: np.ndarray, tries: float) -> None:
        self.tries = self.tries + tries * np.bincount(members, minlength=len(self.tries))
