"""The front so far, and what is known of the corners between its points.

Corner j lies between the points j - 1 and j, and the first and last lie beyond the ends. A missing
tour is at or below a corner. Each corner has a gap: no tour is better than its points, by more than
that fraction, in both objectives.
"""

import moocore
import numpy as np

from pymoo_medad.exact.bounds import ROUNDING
from pymoo_medad.exact.units import Units
from pymoo_medad.exact.zones import Line
from pymoo_medad.problems.tours import tour_costs

CLEAR = -1.0
"""The gap of a corner that is proven to hide no tour."""


class Staircase:
    def __init__(self, units: Units) -> None:
        self.units = units
        self.F = np.empty((0, 2))
        self.cycles = np.empty((0, units.costs.shape[1]), dtype=np.uint16)
        self.gaps = np.array([np.inf])

    @property
    def knees(self) -> np.ndarray:
        """Where the staircase itself turns inward; inf beyond the ends."""
        return np.column_stack([np.r_[self.F[:, 0], np.inf], np.r_[np.inf, self.F[:, 1]]])

    def corners(self, shrink: float = 1.0) -> np.ndarray:
        knees, units = self.knees, self.units
        corners = np.minimum(knees - units.steps, knees * (shrink * units.shrink))
        return np.minimum(corners, units.ceilings)

    @property
    def gap(self) -> float:
        return max(float(self.gaps.max()), 0.0)

    def add(self, cycles: np.ndarray) -> None:
        F = np.concatenate([self.F, tour_costs(self.units.costs, cycles)])
        rows = np.flatnonzero(np.isfinite(F).all(axis=1))
        if len(rows) > len(self.F):
            rows = rows[moocore.is_nondominated(F[rows])]
            rows, before = rows[np.argsort(F[rows, 0])], self.knees
            self.F, self.cycles = F[rows], np.concatenate([self.cycles, cycles])[rows]
            self.gaps = self.gaps[np.searchsorted(before[:, 0], self.knees[:, 0])]

    def apply_line(self, line: Line) -> None:
        weights, knees = np.array([1 - line.weight, line.weight]), self.knees
        is_open = np.isinf(knees)
        scalable = np.where(is_open, 0.0, knees) @ weights
        bound = line.bound - np.where(is_open, self.units.ceilings, 0.0) @ weights * (1 + ROUNDING)
        gaps = np.full(len(knees), np.inf)
        np.divide(scalable * (1 + 8 * ROUNDING), bound, out=gaps, where=bound > 0)
        self.gaps = np.minimum(self.gaps, np.maximum(gaps - 1, 0.0))
        corners = self.corners()
        under = corners @ weights + 2 * ROUNDING * (np.abs(corners) @ weights) < line.bound
        self.gaps[under | (corners < 0).any(axis=1)] = CLEAR

    def apply_cheapest_edges(self) -> None:
        """A first bound, which takes no search: each city is left by its cheapest edge."""
        (s, t), costs = self.units.pairs, self.units.costs
        for weight in np.arange(9) / 8:
            blend = (1 - weight) * costs[0, s, t] + weight * costs[1, s, t]
            cheapest = np.full(costs.shape[1], np.inf)
            for ends in (s, t) if self.units.symmetric else (s,):
                np.minimum.at(cheapest, ends, blend)
            bound = cheapest.sum(where=np.isfinite(cheapest)) * (1 - ROUNDING * len(cheapest))
            self.apply_line(Line(weight, bound))

    def apply_cleared(self, cleared: np.ndarray, shrink: float, gap: float) -> None:
        """`cleared` hide no tour, so the corners that shrink to below them have this gap."""
        corners = self.corners(shrink)
        for x, y in cleared:
            below = (corners[:, 0] <= x) & (corners[:, 1] <= y)
            self.gaps[below] = np.minimum(self.gaps[below], gap)
