"""The ways of looking at a problem's costs, each with its pools of edges.

Real roads cost nearly the same both ways, and their best moves reverse segments. So directed costs
are also searched on their mean over both directions, unless the directions have little in common.
"""

import numpy as np

from pymoo_medad._jit import read_only
from pymoo_medad.problems.circuit import Circuit
from pymoo_medad.search.edges.pools import Blend, Pool, survey

_MOST_SKEW = 0.2  # the median of |there - back| / (there + back); independent costs have 0.33


class View:
    def __init__(self, costs: np.ndarray, symmetric: bool) -> None:
        self.costs = costs
        self.symmetric = symmetric
        self._pools: dict[bytes, Pool] = {}

    def __deepcopy__(self, memo: dict[int, object]) -> "View":
        return self  # a pool depends on nothing but its weights

    def pool(self, blend: Blend) -> Pool:
        key = blend.per_unit.tobytes()
        if key not in self._pools:
            self._pools[key] = survey(blend, self.symmetric)
        return self._pools[key]


def views_of(circuit: Circuit) -> list[View]:
    """The first has the true costs."""
    views = [View(circuit.costs, circuit.symmetric)]
    if not circuit.symmetric and _skew(circuit.structure.edge_costs) < _MOST_SKEW:
        there, back = circuit.costs, circuit.costs.transpose(0, 2, 1)
        means = np.ascontiguousarray(there + back)
        means /= 2
        np.minimum(there, back, out=means, where=np.isinf(means))  # a one-way street
        views.append(View(read_only(means), True))
    return views


def _skew(costs: np.ndarray) -> float:
    sample = costs[:, :: 1 + costs.shape[1] // 300, :: 1 + costs.shape[1] // 300]
    there, back = sample, sample.transpose(0, 2, 1)
    both = np.isfinite(there + back) & (np.abs(there) + np.abs(back) > 0)
    there, back = there[both], back[both]
    return (
        float(np.median(np.abs(there - back) / (np.abs(there) + np.abs(back))))
        if both.any()
        else 1.0
    )
