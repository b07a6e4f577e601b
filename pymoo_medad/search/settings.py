"""What both searches are told by the algorithm that runs them."""

from typing import NamedTuple

import numpy as np

from pymoo_medad.problems.structure import Structure


class Settings(NamedTuple):
    structure: Structure
    weights: np.ndarray  # (N, m), all positive
    neighbors: np.ndarray
    capacity: int  # of the archive


def positive(ref_dirs: np.ndarray) -> np.ndarray:
    """No weight is zero, or an end point could be needlessly bad in the other objectives."""
    weights = np.maximum(ref_dirs, 1e-6)
    return weights / weights.sum(axis=1, keepdims=True)
