"""Any route as a plain closed tour, which is all that the edge search and the prover know.

A path gets one more node, which joins its ends at no cost. A required edge gets a node in its
middle, from which all other edges are forbidden. A fixed end is a required edge to the first node.
"""

import numpy as np

from pymoo_medad._jit import read_only
from pymoo_medad.problems.structure import Structure
from pymoo_medad.problems.tours import standardize


class Circuit:
    def __init__(self, structure: Structure) -> None:
        self.structure, route, n = structure, structure.route, structure.n_cities
        self.symmetric = structure.symmetric
        self._links = list(route.edges)
        if not route.closed:
            self._links += [] if route.first is None else [(n, route.first)]
            self._links += [] if route.last is None else [(route.last, n)]
        self._n_joined = n + (not route.closed)
        self.n_nodes = self._n_joined + len(self._links)
        self.costs = structure.edge_costs if self.n_nodes == n else read_only(self._extended())

    def __deepcopy__(self, memo: dict[int, object]) -> "Circuit":
        return self

    def _extended(self) -> np.ndarray:
        own, n, joined = self.structure.edge_costs, self.structure.n_cities, self._n_joined
        costs = np.full((len(own), self.n_nodes, self.n_nodes), np.inf)
        costs[:, :joined, :joined] = 0.0
        costs[:, :n, :n] = own
        for middle, (s, t) in enumerate(self._links, start=joined):
            costs[:, s, middle], costs[:, middle, t] = costs[:, s, t], 0.0
            if self.symmetric:
                costs[:, middle, s], costs[:, t, middle] = costs[:, s, t], 0.0
            costs[:, middle, middle], costs[:, [s, t], [t, s]] = 0.0, np.inf
        return costs

    def from_tours(self, tours: np.ndarray) -> np.ndarray:
        """Put the added nodes into tours that meet the route's demands."""
        n, joined = self.structure.n_cities, self._n_joined
        if self.structure.route.is_plain:
            return tours
        key = np.full((len(tours), self.n_nodes), 2 * n)
        key[np.arange(len(tours))[:, None], tours] = 2 * np.arange(n)
        for middle, (s, t) in enumerate(self._links, start=joined):
            low, high = np.sort(key[:, [s, t]], axis=1).T
            key[:, middle] = 1 + high - 2 * (high - low == 2)  # or else they meet round the end
        cycles = np.argsort(key, axis=1).astype(np.uint16)
        standardize(cycles, self.symmetric, 0)
        return cycles

    def to_tours(self, cycles: np.ndarray) -> np.ndarray:
        """Return the user's tours, in their standard form."""
        n, route, tours = self.structure.n_cities, self.structure.route, cycles
        if route.is_plain:
            return tours
        tours = cycles[cycles < self._n_joined].reshape(len(cycles), self._n_joined)
        if not route.closed:
            standardize(tours, False, n)
            tours = tours[:, 1:].copy()
            if self.symmetric:
                backwards = (tours[:, -1] == route.first) | (tours[:, 0] == route.last)
                tours[backwards] = tours[backwards, ::-1]
        self.structure.standardize(tours)
        return tours
