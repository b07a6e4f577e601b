"""The edges worth trying under one weight vector, found once and shared by all its jobs.

Symmetric costs are ranked by how much an edge would lengthen the least 1-tree (Helsgaun's alpha,
2000), which also finds the edges between clusters. Directed costs are ranked as they are priced.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel
from pymoo_medad._jit.sorting import insert_sorted
from pymoo_medad.search.edges.city_prices import directed_prices, symmetric_prices
from pymoo_medad.search.edges.weighted_costs import WeightedCosts, fill_row

SIZE = 16
_SHARE_OF_TREE_EDGE = 0.98  # below 1, cost breaks ties in alpha, and keeps forbidden edges out


class CandidateSet(NamedTuple):
    """The edges from each city that good tours are likely to use."""

    targets: np.ndarray  # (n, up to SIZE), the best first
    prices: np.ndarray  # (2, n): of leaving each city, and of reaching it


@inlined
def _fill_replaced(order: np.ndarray, lengths: np.ndarray, slot: int, replaced: np.ndarray) -> None:
    """The length of the edge that the tree would give up for each edge from `order[slot]`.

    That is the longest on the tree's path between two cities, and so the longest that Prim's
    method has added from one to the other.
    """
    of_hub = len(order) - 1
    if slot == of_hub:
        for t in range(len(replaced)):
            replaced[t] = lengths[of_hub]
        return
    longest = -np.inf
    for earlier in range(slot - 1, -1, -1):
        longest = max(longest, lengths[earlier + 1])
        replaced[order[earlier]] = longest
    longest = -np.inf
    for later in range(slot + 1, of_hub):
        longest = max(longest, lengths[later])
        replaced[order[later]] = longest
    replaced[order[of_hub]] = lengths[of_hub]


@kernel
def rank(
    weighted: WeightedCosts,
    order: np.ndarray,
    lengths: np.ndarray,
    candidates: CandidateSet,
    scratch: np.ndarray,
) -> None:
    """Fill in each city's best edges. The tree's edges have these `lengths`, in Prim's `order`."""
    row = scratch[0]
    replaced = scratch[1]
    keys = scratch[2]
    n, size = candidates.targets.shape
    for slot in range(n):
        s = np.int64(order[slot])
        targets = candidates.targets[s]
        fill_row(weighted, s, candidates.prices, row)
        _fill_replaced(order, lengths, slot, replaced)
        for place in range(size):
            keys[place] = np.inf
        worst_listed = np.inf
        for t in range(n):
            key = row[t] - _SHARE_OF_TREE_EDGE * replaced[t]
            if key < worst_listed:
                insert_sorted(keys, targets, size - 1, key, t)
                worst_listed = keys[size - 1]


def find_candidates(weighted: WeightedCosts, hub: int | None) -> CandidateSet:
    """Symmetric costs have a hub for their 1-trees, and directed costs have none."""
    n = weighted.costs.shape[1]
    if hub is None:  # where an edge replaces nothing, its alpha is its cost
        prices = directed_prices(weighted)
        order = np.arange(n, dtype=np.uint16)
        lengths = np.zeros(n)
    else:
        prices, tree = symmetric_prices(weighted, hub)
        order = tree.order
        lengths = tree.length[order]
    candidates = CandidateSet(np.zeros((n, min(SIZE, n - 1)), np.uint16), prices)
    rank(weighted, order, lengths, candidates, np.zeros((3, n)))
    return candidates
