"""Costs in a form whose sums are exact, and never negative."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pymoo_medad.problems.circuit import Circuit
from pymoo_medad.problems.scales import typical_cost
from pymoo_medad.problems.structure import Structure

TOLERANCE = 1e-7
"""Costs that are no decimals count as equal within this share of a typical edge's cost."""
_MOST_DECIMALS = 9
_LARGEST_SUM = 2.0**52


class Units(NamedTuple):
    circuit: Circuit
    costs: np.ndarray  # (2, n, n), of the circuit; a single objective gets a second, of zeros
    steps: np.ndarray  # the least by which two tours differ, if they do
    shrink: np.ndarray  # or, in very large sums of floats, the factor
    ceilings: np.ndarray  # no tour costs more
    pairs: np.ndarray  # (2, E), the edges that are allowed
    symmetric: bool


def _whole_numbers(matrix: np.ndarray) -> np.ndarray | None:
    """The costs in their largest common unit, if they are decimals."""
    finite = matrix[np.isfinite(matrix)]
    for decimals in range(_MOST_DECIMALS + 1):
        scaled = finite * 10.0**decimals
        whole = np.rint(scaled)
        if 2 * len(matrix) * np.abs(whole).max() > _LARGEST_SUM:
            break
        if (np.abs(scaled - whole) <= np.minimum(1e-15 * np.abs(whole), 1e-3)).all():
            return np.rint(matrix * 10.0**decimals) / max(np.gcd.reduce(whole.astype(np.int64)), 1)
    return None


def as_units(structure: Structure) -> Units:
    n = structure.n_cities
    costs, steps, shrink = np.zeros((2, n, n)), np.ones(2), np.ones(2)
    for k, matrix in enumerate(structure.edge_costs):
        whole = _whole_numbers(matrix)
        costs[k] = matrix if whole is None else whole
        costs[k] -= costs[k].min()  # every tour has as many legs, and the diagonal is 0
        np.fill_diagonal(costs[k], 0.0)
        shrink[k] -= 1e-12 if whole is None else 0.0
        typical = typical_cost(costs[k])
        scale = 2.0 ** np.frexp(typical)[1]  # a power of two loses no digit
        costs[k], steps[k] = costs[k] / scale, (TOLERANCE * typical if whole is None else 1) / scale
    costs[:, np.isinf(costs).any(axis=0)] = np.inf
    circuit = Circuit(replace(structure, costs=costs))
    allowed = np.isfinite(circuit.costs[0]) & ~np.eye(circuit.n_nodes, dtype=bool)
    dearest = circuit.costs.max(axis=2, where=allowed, initial=0.0)
    pairs = np.array(
        np.nonzero(np.triu(allowed) if circuit.symmetric else allowed), dtype=np.uint16
    )
    return Units(
        circuit,
        circuit.costs,
        steps,
        shrink,
        1.001 * dearest.sum(axis=1) + 1,
        pairs,
        circuit.symmetric,
    )
