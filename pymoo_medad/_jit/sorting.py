"""Keeping a short list in order, inside a kernel."""

import numpy as np

from pymoo_medad._jit import inlined


@inlined
def insert_sorted(keys: np.ndarray, items: np.ndarray, last: int, key: float, item: int) -> None:
    """Put the item behind all whose keys are no larger. What stood at `last` is overwritten."""
    slot = last
    while slot > 0 and key < keys[slot - 1]:
        keys[slot] = keys[slot - 1]
        items[slot] = items[slot - 1]
        slot -= 1
    keys[slot] = key
    items[slot] = item
