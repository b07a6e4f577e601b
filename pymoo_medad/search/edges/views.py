"""The ways of looking at a problem's costs, each with its candidate sets.

Real roads cost nearly the same both ways, and their best moves reverse segments. So directed costs
are also searched on their mean over both directions, unless the directions have little in common.
"""

import numpy as np

from pymoo_medad._jit import read_only
from pymoo_medad.problems.circuit import Circuit
from pymoo_medad.search.edges.candidate_sets import CandidateSet, find_candidates
from pymoo_medad.search.edges.weighted_costs import WeightedCosts

_SAMPLED_CITIES = 300


class View:
    """Cost matrices, and the candidate sets that have been found for them."""

    def __init__(self, costs: np.ndarray, symmetric: bool) -> None:
        self.costs = costs
        self.symmetric = symmetric
        self._hub = _most_central(costs) if symmetric else None
        self._candidates: dict[bytes, CandidateSet] = {}

    def __deepcopy__(self, memo: dict[int, object]) -> "View":
        return self  # a candidate set depends on nothing but its weights

    def candidates(self, weighted: WeightedCosts) -> CandidateSet:
        key = weighted.per_unit.tobytes()
        if key not in self._candidates:
            self._candidates[key] = find_candidates(weighted, self._hub)
        return self._candidates[key]


def views_of(circuit: Circuit, most_skew: float) -> list[View]:
    """The first has the true costs."""
    views = [View(circuit.costs, circuit.symmetric)]
    if not circuit.symmetric and _skew(circuit.data.edge_costs) < most_skew:
        there = circuit.costs
        back = circuit.costs.transpose(0, 2, 1)
        means = np.ascontiguousarray(there + back)
        means /= 2
        np.minimum(there, back, out=means, where=np.isinf(means))  # a one-way street
        views.append(View(read_only(means), symmetric=True))
    return views


def _most_central(costs: np.ndarray) -> int:
    """The node that 1-trees leave out.

    The one that joins a path's ends is free to reach from anywhere. A tree through it would be a
    star, which says nothing about the other edges.
    """
    step = 1 + costs.shape[1] // _SAMPLED_CITIES
    distances = np.abs(costs[:, ::step]).sum(axis=0)
    return int(np.median(distances, axis=0).argmin())


def _skew(costs: np.ndarray) -> float:
    """How much an edge's two directions differ in the median, from 0 to 1."""
    step = 1 + costs.shape[1] // _SAMPLED_CITIES
    there = costs[:, ::step, ::step]
    back = there.transpose(0, 2, 1)
    size = np.abs(there) + np.abs(back)
    has_both = np.isfinite(size) & (size > 0)
    if not has_both.any():
        return 1.0
    return float(np.median(np.abs(there[has_both] - back[has_both]) / size[has_both]))
