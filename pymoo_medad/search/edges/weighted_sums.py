"""The sub-problems of the memetic search: weighted sums, and what is known of their optima."""

from typing import Any

import numpy as np

from pymoo_medad._jit import kernel
from pymoo_medad.search.edges.weighted_costs import WeightedCosts

_RECENT_OPTIMA = 8
_EDGE_COST_RANGE = (1e-6, 10.0)  # in typical costs


@kernel
def _rank(
    weights: np.ndarray, F: np.ndarray, values: np.ndarray, best_row: np.ndarray, region: np.ndarray
) -> None:
    """The first sweep lowers `values`. The second finds the regions, against the final ones."""
    for i in range(len(weights)):
        best_row[i] = -1
    for sweep in range(2):
        for row in range(len(F)):
            least = np.inf
            for i in range(len(weights)):
                value = 0.0
                for k in range(F.shape[1]):
                    value += weights[i, k] * F[row, k]
                if sweep == 0 and value < values[i]:
                    values[i] = value
                    best_row[i] = row
                if value - values[i] < least:
                    least = value - values[i]
                    region[row] = i


class WeightedSums:
    """`weights` apply to costs divided by `scales`, after `lifts` have made all edges positive."""

    def __init__(
        self,
        weights: np.ndarray,
        neighbors: np.ndarray,
        scales: np.ndarray,
        lifts: np.ndarray,
        n_cities: int,
    ) -> None:
        self.weights = weights
        self.neighbors = neighbors
        self.values = np.full(len(weights), np.inf)
        self.n_improvements = np.zeros(len(weights), dtype=np.int64)
        self._scales = scales
        self._lifts = lifts
        self._per_unit = weights / scales
        self._lift = (self._per_unit * lifts).sum(axis=1)
        self._optima = np.zeros((len(weights), _RECENT_OPTIMA, n_cities), dtype=np.uint16)
        self._measure_edges()

    def stored(self) -> dict[str, Any]:
        return {
            "values": self.values,
            "n_improvements": self.n_improvements,
            "optima": self._optima,
        }

    def restore(self, stored: dict[str, Any]) -> None:
        self.values = stored["values"]
        self.n_improvements = stored["n_improvements"]
        self._optima = stored["optima"]
        self._measure_edges()

    def weighted(self, costs: np.ndarray, weights: np.ndarray) -> WeightedCosts:
        per_unit = weights / self._scales
        return WeightedCosts(costs, per_unit, float(per_unit @ self._lifts))

    def offer(self, F: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the row that improves each sub-problem most, or -1, and each row's region.

        A point's region is the sub-problem to whose best value it comes closest.
        """
        best_row = np.empty(len(self.weights), np.int64)
        region = np.zeros(len(F), np.int64)
        _rank(self._per_unit, F, self.values, best_row, region)
        self._measure_edges()
        return best_row, region

    def _measure_edges(self) -> None:
        means = self.values / self._optima.shape[2] + self._lift
        self.edge_costs = np.clip(means, *_EDGE_COST_RANGE)
        """The mean weighted cost of an edge in each best tour: the unit of bands and slack."""

    def lags(self, F: np.ndarray, region: np.ndarray) -> np.ndarray:
        """By how many mean edges each point is worse than the best for its region."""
        values = np.einsum("pk,pk->p", F, self._per_unit[region])
        return (values - self.values[region]) / self.edge_costs[region]

    def remember(self, i: int, tour: np.ndarray) -> None:
        slots = self.n_improvements[i] % _RECENT_OPTIMA if self.n_improvements[i] else slice(None)
        self._optima[i, slots] = tour
        self.n_improvements[i] += 1

    def recent_optima(self, i: int) -> np.ndarray:
        """The latest results of the sub-problem and of its neighbours."""
        visited = self.neighbors[i][self.n_improvements[self.neighbors[i]] > 0]
        return self._optima[visited].reshape(-1, self._optima.shape[2])
