"""Clearing one zone: choosing its edges by pricing them all, and then the search."""

from typing import NamedTuple

import numpy as np

from pymoo_medad.exact import branching
from pymoo_medad.exact.bounds import ROUNDING, height
from pymoo_medad.exact.branching import N_CORNERS, N_NODES, N_TOURS, Workspace, Zone
from pymoo_medad.exact.cuts import coefficients, new_separator
from pymoo_medad.exact.relaxation import (
    N_ROWS,
    NORM,
    RHS,
    TARGET,
    UPPER,
    VALUE,
    Edges,
    Program,
    new_stack,
)
from pymoo_medad.exact.units import Units

_MOST_FINDS = 100
_FIRST_EDGES = 6  # per city
_STACK_BYTES = 2**29


class Line(NamedTuple):
    """No tour costs less than `bound` under the weights (1 - weight, weight)."""

    weight: float
    bound: float


class Task(NamedTuple):
    corners: np.ndarray
    near: np.ndarray  # tours beside the corners
    weight: float  # a guess at the best line's
    shrink: float
    branches: bool


class Report(NamedTuple):
    line: Line
    tours: np.ndarray
    status: int
    cleared: np.ndarray  # corners with no tour at or below them
    n_nodes: int


class Clearing:
    def __init__(self, units: Units, task: Task, halt: np.ndarray) -> None:
        self._units, self._task, n = units, task, units.costs.shape[1]
        corners = np.full((len(task.corners) + _MOST_FINDS, 2), -1.0)
        corners[: len(task.corners)] = task.corners
        tours, counts = np.zeros((_MOST_FINDS, n), np.uint16), np.array([len(task.corners), 0, 0])
        self._zone = Zone(corners, units.steps, task.shrink * units.shrink, tours, counts, halt)
        self._labels = np.zeros((n + 20, n), dtype=np.int16)
        self._first_cut = 1 + (n if units.symmetric else 2 * n)
        self._chosen = np.empty(0, dtype=np.int64)
        self._stack: Program | None = None

    def run(self) -> Report:
        zone, task, units = self._zone, self._task, self._units
        chosen, status = self._first_edges(), branching.OPEN
        while True:
            self._load(chosen, n_levels=1)
            branching.search(self._edges, self._stack, zone, self._workspace, True)
            line, reduced = self._price()
            missing = np.setdiff1d(np.flatnonzero(reduced < -1e-7), chosen, assume_unique=True)
            if len(missing) == 0 or zone.halt[0]:
                break
            chosen = np.union1d(chosen, missing[np.argsort(reduced[missing])[: len(self._labels)]])

        room = max(height(corner, line.weight) for corner in task.corners) - line.bound
        if room < 0:
            status = branching.CLEARED
        elif task.branches and not zone.halt[0]:
            possible = np.flatnonzero(reduced <= room * (1 + ROUNDING))
            per_level = 8 * (self._first_cut + len(self._labels)) ** 2
            per_level += (len(self._labels) + 40) * len(possible)
            self._load(possible, min(units.costs.shape[1] + 3, 2 + _STACK_BYTES // per_level))
            status = branching.search(self._edges, self._stack, zone, self._workspace, False)
        cleared = zone.corners[: zone.counts[N_CORNERS] if status == branching.CLEARED else 0]
        return Report(
            line, zone.tours[: zone.counts[N_TOURS]], status, cleared, zone.counts[N_NODES]
        )

    def _first_edges(self) -> np.ndarray:
        units, task, n = self._units, self._task, self._units.costs.shape[1]
        weight = min(max(task.weight, 1e-3), 1 - 1e-3)
        blend = (1 - weight) * units.costs[0] + weight * units.costs[1]
        wanted = np.zeros((n, n), dtype=bool)
        wanted[np.arange(n)[:, None], np.argsort(blend, axis=1)[:, : _FIRST_EDGES + 1]] = True
        wanted[task.near, np.roll(task.near, -1, axis=1)] = True
        return np.flatnonzero((wanted | wanted.T)[units.pairs[0], units.pairs[1]])

    def _load(self, wanted: np.ndarray, n_levels: int) -> None:
        """Make a program of these edges and the basic ones, with the last one's cuts and basis."""
        units, n, old = self._units, self._units.costs.shape[1], self._stack
        n_old, first_cut = len(self._chosen), self._first_cut
        n_rows = first_cut if old is None else old.counts[0, N_ROWS]
        basis = 1 + np.arange(n_rows) if old is None else old.basis[0, :n_rows]
        is_edge = basis < n_old
        chosen = np.union1d(wanted, self._chosen[basis[is_edge]])
        cities = np.ascontiguousarray(units.pairs[:, chosen])
        rows = cities + np.array([[1], [first_cut - n]], dtype=np.uint16)
        costs = np.ascontiguousarray(units.costs[:, cities[0], cities[1]])
        edges = Edges(cities, rows, costs, n, first_cut)
        stack = new_stack(edges, n_levels, len(self._labels), len(self._zone.corners))
        lp = Program(*(array[0] for array in stack))

        lp.counts[N_ROWS], lp.counts[TARGET] = n_rows, self._highest_corner()
        lp.alive[: len(self._task.corners)] = True
        lp.cuts[: n_rows - first_cut] = coefficients(self._labels[: n_rows - first_cut], *cities)
        lp.variables[UPPER] = np.inf
        lp.variables[UPPER, : len(chosen)] = 1.0
        lp.variables[UPPER, len(chosen) + 2 : len(chosen) + 1 + first_cut] = 0.0
        lp.basis[:n_rows] = basis - n_old + len(chosen)
        lp.basis[:n_rows][is_edge] = np.searchsorted(chosen, self._chosen[basis[is_edge]])
        lp.is_basic[lp.basis[:n_rows]] = True
        if old is None:
            np.fill_diagonal(lp.inverse, 1.0)
            lp.rows[RHS], lp.rows[NORM] = (2.0 if units.symmetric else 1.0), 1.0
        else:
            lp.inverse[:], lp.rows[:] = old.inverse[0], old.rows[0]
            used = self._chosen[old.variables[0, VALUE, :n_old] > 0.5]
            lp.variables[VALUE, : len(chosen)] = np.isin(chosen, used)

        self._chosen, self._edges, self._stack = chosen, edges, stack
        self._workspace = Workspace(
            new_separator(edges, self._labels),
            scratch=np.zeros((3, lp.variables.shape[1])),
            line=np.array([self._task.weight, -np.inf, np.inf]),
            gains=np.zeros((len(chosen), 3)),
            neighbors=np.zeros((n, 3), dtype=np.int64),
        )

    def _highest_corner(self) -> int:
        return int((self._task.corners @ [1 - self._task.weight, self._task.weight]).argmax())

    def _price(self) -> tuple[Line, np.ndarray]:
        """What the last duals prove with all edges, and each edge's reduced cost, rounded down.

        This is `bounds.lower_bound`, with no edge settled.
        """
        assert self._stack is not None
        units, first_cut, n = self._units, self._first_cut, self._units.costs.shape[1]
        n_rows, weight = self._stack.counts[0, N_ROWS], float(self._workspace.line[0])
        duals, (s, t) = self._workspace.scratch[1, :n_rows], units.pairs
        of_cuts = np.zeros((n, n))
        for cut in np.flatnonzero(duals[first_cut:]):
            members = np.flatnonzero(self._labels[cut])
            within = coefficients(self._labels[cut], members[:, None], members[None])
            of_cuts[np.ix_(members, members)] += duals[first_cut + cut] * within
        cost = (1 - weight) * units.costs[0, s, t] + weight * units.costs[1, s, t] + of_cuts[s, t]
        leaving, reaching = duals[1:][s], duals[first_cut - n :][t]
        error = ROUNDING * (n_rows - first_cut + 6) * (cost + np.abs(leaving) + np.abs(reaching))
        reduced = cost + leaving + reaching - error
        terms = np.concatenate([-duals * self._stack.rows[0, RHS, :n_rows], reduced[reduced < 0]])
        return Line(weight, terms.sum() - ROUNDING * len(terms) * np.abs(terms).sum()), reduced
