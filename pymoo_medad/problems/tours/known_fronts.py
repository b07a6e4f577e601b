"""The proven fronts of the paper's instances. They are for indicators only."""

import hashlib
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent / "fronts"


def digest(costs: np.ndarray) -> str:
    """A front is stored under its costs, so an edited file with a known name has none."""
    return hashlib.sha256(np.ascontiguousarray(costs, dtype="<f8").data).hexdigest()[:12]


def known_front(costs: np.ndarray) -> np.ndarray | None:
    if len(costs) == 2 and any(FOLDER.glob(f"*[A-Z]{len(costs[0])}_*.txt")):
        for step in (1, -1):
            for path in FOLDER.glob(f"*_{digest(costs[::step])}.txt"):
                return np.loadtxt(path)[:, ::step]
    return None
