"""The non-dominated tours found so far."""

from typing import Any

import moocore
import numpy as np

from pymoo_medad.problems.batch import Batch
from pymoo_medad.problems.scales import to_unit_range
from pymoo_medad.search.archive.dominance import FrontIndex, build_index, gaps
from pymoo_medad.search.archive.selection import representative_rows
from pymoo_medad.search.archive.shared_rows import TourSet


def thin(F: np.ndarray, capacity: int) -> np.ndarray:
    """Choose at most `capacity` rows: the best of each objective, and one per cell of a grid."""
    unit = to_unit_range(F)
    ends = np.unique(F.argmin(axis=0))
    mixers = np.random.default_rng(0).integers(2**62, size=F.shape[1])

    def cells(per_side: float) -> np.ndarray:
        return (unit * per_side).astype(np.int64) @ mixers

    coarse, fine = 0.5, 64.0 * capacity
    for _ in range(10):
        middle = np.sqrt(coarse * fine)
        occupied = 1 + np.count_nonzero(np.diff(np.sort(cells(middle))))
        coarse, fine = (middle, fine) if occupied + len(ends) <= capacity else (coarse, middle)
    by_merit = np.argsort(unit.sum(axis=1), kind="stable")
    best_in_cell = by_merit[np.unique(cells(coarse)[by_merit], return_index=True)[1]]
    others = np.setdiff1d(best_in_cell, ends, assume_unique=True)
    return np.sort(np.concatenate([ends, others])[:capacity])


class Archive:
    """One tour per non-dominated point, `capacity` at the most."""

    def __init__(self, n_cities: int, scales: np.ndarray, capacity: int) -> None:
        self.scales = scales
        self.capacity = capacity
        self.tours = TourSet(n_cities)
        self.F = np.empty((0, len(scales)))
        self.region = np.empty(0, dtype=np.int16)
        self.individuals: np.ndarray | None = None
        self._index: FrontIndex | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_index": None}

    def __len__(self) -> int:
        return len(self.F)

    @property
    def index(self) -> FrontIndex:
        if self._index is None:
            self._index = build_index(self.F, self.scales)
        return self._index

    def stored(self) -> dict[str, Any]:
        members = {"tours": self.tours[:], "F": self.F, "region": self.region}
        return {**members, "individuals": self.individuals}

    def restore(self, stored: dict[str, Any]) -> None:
        self.tours.extend(stored["tours"])
        self.F, self.region, self._index = stored["F"], stored["region"], None
        self.individuals = stored.get("individuals")

    def select(self, count: int) -> Batch:
        """At most `count` members that cover the front, sorted by their costs."""
        rows = representative_rows(self.F, count)
        rows = rows[np.lexsort(self.F[rows].T[::-1])]
        individuals = None if self.individuals is None else self.individuals[rows]
        return Batch(self.tours[rows], self.F[rows], np.zeros(len(rows)), individuals)

    def add(self, batch: Batch, region: np.ndarray) -> np.ndarray:
        """Offer feasible tours, each with the sub-problem that it suits best; return the kept."""
        tours, F = batch.tours, batch.F
        rows = np.flatnonzero(gaps(self.index, F, 0.0) < 0)
        if len(rows) == 0:
            return rows
        rows = rows[[F[rows].argmin()] if F.shape[1] == 1 else moocore.is_nondominated(F[rows])]
        old = np.flatnonzero(gaps(build_index(F[rows], self.scales), self.F, 0.0) < 0)
        if len(old) + len(rows) > self.capacity:
            kept = thin(np.concatenate([self.F[old], F[rows]]), self.capacity)
            old, rows = old[kept[kept < len(old)]], rows[kept[kept >= len(old)] - len(old)]
        self.tours.keep(old)
        self.tours.extend(tours[rows])
        self.F, self._index = np.concatenate([self.F[old], F[rows]]), None
        self.region = np.concatenate([self.region[old], region[rows].astype(np.int16)])
        if self.individuals is not None or batch.individuals is not None:
            self.individuals = np.concatenate(
                [
                    np.full(len(kept), None) if known is None else known[kept]
                    for known, kept in ((self.individuals, old), (batch.individuals, rows))
                ]
            )
        return rows
