"""A pymoo `Decomposition` in place of Eq. 3, asked for many tours at once."""

from typing import Any

import numpy as np
from pymoo.core.decomposition import Decomposition


def checked_decomposition(name: str, given: Any) -> Decomposition | None:
    if not (given is None or isinstance(given, Decomposition)):
        raise TypeError(f"{name} must be a pymoo Decomposition such as PBI(), not {given!r}")
    return given


class Scalarizer:
    """`weights` are `ref_dirs` divided by each objective's scale, as `Subproblems` has them."""

    def __init__(
        self, decomposition: Decomposition, ref_dirs: np.ndarray, weights: np.ndarray
    ) -> None:
        self._decomposition = decomposition
        self._ref_dirs = ref_dirs
        sums = ref_dirs.sum(axis=0)
        self._per_unit = np.divide(weights.sum(axis=0), sums, np.ones_like(sums), where=sums > 0)

    def values(
        self, F: np.ndarray, violation: np.ndarray, subproblems: np.ndarray, ideal: np.ndarray
    ) -> np.ndarray:
        """For each tour, on each sub-problem in its row of `subproblems`; inf if infeasible."""
        values = np.full(subproblems.shape, np.inf)
        rows = np.flatnonzero(violation == 0)
        if len(rows) == 0:
            return values
        points = np.repeat(F[rows] * self._per_unit, subproblems.shape[1], axis=0)
        weights = self._ref_dirs.take(subproblems[rows].ravel(), axis=0)
        name = type(self._decomposition).__name__
        answer = self._decomposition.do(
            points, weights=weights, _type="one_to_one", ideal_point=ideal * self._per_unit
        )
        answer = np.asarray(answer)
        if answer.size != len(points) or answer.dtype.kind not in "fiu" or np.isnan(answer).any():
            raise ValueError(f"the decomposition {name} must give one number for each row of F")
        values[rows] = answer.reshape(len(rows), -1)
        return values
