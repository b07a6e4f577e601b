"""The front so far, and what is known of the corners between its points.

Corner j lies between the points j - 1 and j, and the first and last lie beyond the ends. A missing
tour is at or below a corner. Each corner has a gap: no tour is better than its points, by more than
that fraction, in both objectives.
"""

import moocore
import numpy as np

from pymoo_medad.exact.bounds import ROUNDED_SUM, ROUNDING
from pymoo_medad.exact.units import Units
from pymoo_medad.exact.zones import Line
from pymoo_medad.problems.tours.kernels import tour_costs

CLEAR = -1.0
"""The gap of a corner that is proven to hide no tour."""
_FIRST_WEIGHTS = np.linspace(0, 1, 9)


class Staircase:
    """The points in order of the first objective, their cycles, and the gap of each corner."""

    def __init__(self, units: Units) -> None:
        self.units = units
        self.F = np.empty((0, 2))
        self.cycles = np.empty((0, units.costs.shape[1]), dtype=np.uint16)
        self.gaps = np.array([np.inf])
        self.wanted = slice(0, 1)
        """The corners under which all missing tours within the limits lie."""

    @property
    def knees(self) -> np.ndarray:
        """Where the staircase itself turns inward; inf beyond the ends."""
        return np.column_stack([np.r_[self.F[:, 0], np.inf], np.r_[np.inf, self.F[:, 1]]])

    def corners(self, shrink: float = 1.0) -> np.ndarray:
        """`bounds.corner_below` for each knee."""
        knees = self.knees
        units = self.units
        factors = np.where(knees < units.exact_below, shrink, shrink * ROUNDED_SUM)
        return np.minimum(np.minimum(knees - units.steps, knees * factors), units.ceilings)

    @property
    def gap(self) -> float:
        return max(float(self.open_gaps.max()), 0.0)

    @property
    def open_gaps(self) -> np.ndarray:
        """With CLEAR for the corners that are not wanted."""
        gaps = np.full(len(self.gaps), CLEAR)
        gaps[self.wanted] = self.gaps[self.wanted]
        return gaps

    @property
    def leans_on_outsiders(self) -> bool:
        """Whether a gap holds only with a point beyond the limits, which is not returned."""
        first, last = self.wanted.start, self.wanted.stop - 1
        is_open = self.gaps != CLEAR
        return bool((first > 0 and is_open[first]) or (last < len(self.F) and is_open[last]))

    def _wanted_among(self, cycles: np.ndarray) -> slice:
        circuit = self.units.circuit
        if circuit.data.limits is None:
            return slice(0, len(cycles) + 1)
        is_over = circuit.data.sum_costs(circuit.to_tours(cycles)) > circuit.data.limits
        first = int(is_over[:, 1:].sum())
        last = int((~is_over[:, 0]).sum())
        return slice(first, max(first, last) + 1)

    @property
    def is_exact(self) -> bool:
        """Whether all its points are sums without rounding."""
        return bool((self.units.exact_below > self.F).all())

    @property
    def can_be_proven(self) -> bool:
        """Whether clearing all corners would prove all that is promised."""
        return all(own.can_prove(values) for own, values in zip(self.units.objectives, self.F.T))

    def tours(self) -> np.ndarray:
        return self.units.circuit.to_tours(self.cycles)

    def add_tours(self, tours: np.ndarray) -> None:
        self.add(self.units.circuit.from_tours(tours))

    def add(self, cycles: np.ndarray) -> None:
        """A new corner inherits the gap of the one that it lies under."""
        F = np.concatenate([self.F, tour_costs(self.units.costs, cycles)])
        rows = np.flatnonzero(np.isfinite(F).all(axis=1))
        if len(rows) == len(self.F):
            return
        rows = rows[moocore.is_nondominated(F[rows])]
        rows = rows[np.argsort(F[rows, 0])]
        gaps = self.gaps[np.searchsorted(self.knees[:, 0], np.r_[F[rows, 0], np.inf])]
        cycles = np.concatenate([self.cycles, cycles])[rows]
        # In one statement, so that Ctrl-C cannot part them
        vars(self).update(F=F[rows], cycles=cycles, gaps=gaps, wanted=self._wanted_among(cycles))

    def apply_line(self, line: Line) -> None:
        """Narrow each corner's gap to what the line proves."""
        weights = np.array([1 - line.weight, line.weight])
        knees = self.knees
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
        s, t = self.units.pairs
        costs = self.units.costs
        for weight in _FIRST_WEIGHTS:
            weighted = (1 - weight) * costs[0, s, t] + weight * costs[1, s, t]
            cheapest = np.full(costs.shape[1], np.inf)
            np.minimum.at(cheapest, s, weighted)
            if self.units.symmetric:
                np.minimum.at(cheapest, t, weighted)
            bound = cheapest.sum(where=np.isfinite(cheapest)) * (1 - ROUNDING * len(cheapest))
            self.apply_line(Line(weight, bound))

    def apply_cleared(self, cleared: np.ndarray, shrink: float, gap: float) -> None:
        """`cleared` hide no tour, so the corners that shrink to below them have this gap."""
        corners = self.corners(shrink)
        for x, y in cleared:
            below = (corners[:, 0] <= x) & (corners[:, 1] <= y)
            self.gaps[below] = np.minimum(self.gaps[below], gap)
