"""The non-dominated tours found so far."""

from collections.abc import Callable
from typing import Any

import moocore
import numpy as np

from pymoo_medad.archive.batch import Batch
from pymoo_medad.archive.dominance import FrontIndex, build_index, gaps
from pymoo_medad.archive.selection import representative_rows
from pymoo_medad.archive.shared_rows import TourSet
from pymoo_medad.problems.scales import to_unit_range

_FINEST_GRID = 64  # cells to a side, for each point that is kept
_BISECTIONS = 10

Lags = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""How far points lie behind the best of their regions."""


def thin(F: np.ndarray, capacity: int, lags: np.ndarray | None = None) -> np.ndarray:
    """Choose at most `capacity` rows: the best of each objective, and one per cell of a grid.

    That is the one with the least of `lags`, or else with the least sum.
    """
    unit = to_unit_range(F)
    ends = np.unique(F.argmin(axis=0))
    mixers = np.random.default_rng(0).integers(2**62, size=F.shape[1])

    def cells(per_side: float) -> np.ndarray:
        return (unit * per_side).astype(np.int64) @ mixers

    coarse = 0.5
    fine = float(_FINEST_GRID * capacity)
    for _ in range(_BISECTIONS):
        middle = np.sqrt(coarse * fine)
        occupied = 1 + np.count_nonzero(np.diff(np.sort(cells(middle))))
        if occupied + len(ends) <= capacity:
            coarse = middle
        else:
            fine = middle
    by_merit = np.argsort(unit.sum(axis=1) if lags is None else lags, kind="stable")
    best_in_cell = by_merit[np.unique(cells(coarse)[by_merit], return_index=True)[1]]
    others = np.setdiff1d(best_in_cell, ends, assume_unique=True)
    return np.sort(np.concatenate([ends, others])[:capacity])


class Archive:
    """One tour per non-dominated point, `capacity` at the most.

    Each member has a region: the sub-problem that it suits best.
    """

    def __init__(self, n_cities: int, scales: np.ndarray, capacity: int) -> None:
        self.scales = scales
        self.capacity = capacity
        self.tours = TourSet(n_cities)
        self.F = np.empty((0, len(scales)))
        self.region = np.empty(0, dtype=np.int16)
        self.individuals: np.ndarray | None = None
        self.ceilings: np.ndarray | None = None
        """No member reaches them."""
        self._index: FrontIndex | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_index": None}

    def __len__(self) -> int:
        return len(self.F)

    @property
    def index(self) -> FrontIndex:
        if self._index is None:
            self._index = build_index(self.F, self.scales, self.ceilings)
        return self._index

    def stored(self) -> dict[str, Any]:
        members = {"tours": self.tours[:], "F": self.F, "region": self.region}
        return {**members, "individuals": self.individuals, "ceilings": self.ceilings}

    def restore(self, stored: dict[str, Any]) -> None:
        self.tours.extend(stored["tours"])
        self.F = stored["F"]
        self.region = stored["region"]
        self._index = None
        self.individuals = stored.get("individuals")
        self.ceilings = stored.get("ceilings")

    def lower_ceilings(self, ceilings: np.ndarray) -> None:
        """For an archive without individuals."""
        if self.ceilings is None or (ceilings < self.ceilings).any():
            kept = np.flatnonzero((ceilings > self.F).all(axis=1))
            self.tours.keep(kept)
            self.F = self.F[kept]
            self.region = self.region[kept]
            self.ceilings = ceilings
            self._index = None

    def select(self, count: int, limits: np.ndarray | float = np.inf) -> Batch:
        """At most `count` members that cover the front, sorted by their costs."""
        rows = np.flatnonzero((limits >= self.F).all(axis=1))
        rows = rows[representative_rows(self.F[rows], count)]
        return self.members(rows[np.lexsort(self.F[rows].T[::-1])])

    def members(self, rows: np.ndarray) -> Batch:
        individuals = None if self.individuals is None else self.individuals[rows]
        return Batch(self.tours[rows], self.F[rows], np.zeros(len(rows)), individuals)

    def add(self, batch: Batch, region: np.ndarray, lags_of: Lags | None = None) -> np.ndarray:
        """Offer feasible tours, each with the sub-problem that it suits best; return the kept."""
        F = batch.F
        new = np.flatnonzero(gaps(self.index, F, 0.0) < 0)
        if len(new) == 0:
            return new
        if F.shape[1] == 1:
            new = new[[F[new].argmin()]]
        else:
            new = new[moocore.is_nondominated(F[new])]
        old = np.flatnonzero(gaps(build_index(F[new], self.scales), self.F, 0.0) < 0)

        n_old = len(old)
        if n_old + len(new) > self.capacity:
            rivals = np.concatenate([self.F[old], F[new]])
            regions = np.concatenate([self.region[old], region[new]])
            kept = thin(rivals, self.capacity, lags_of(rivals, regions) if lags_of else None)
            old = old[kept[kept < n_old]]
            new = new[kept[kept >= n_old] - n_old]

        self.tours.keep(old)
        self.tours.extend(batch.tours[new])
        self.F = np.concatenate([self.F[old], F[new]])
        self.region = np.concatenate([self.region[old], region[new].astype(np.int16)])
        if self.individuals is not None or batch.individuals is not None:
            parts = _pick(self.individuals, old), _pick(batch.individuals, new)
            self.individuals = np.concatenate(parts)
        self._index = None
        return new


def _pick(individuals: np.ndarray | None, rows: np.ndarray) -> np.ndarray:
    return np.full(len(rows), None) if individuals is None else individuals[rows]
