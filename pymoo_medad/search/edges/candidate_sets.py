"""The edges worth trying under one weight vector, found once and shared by all its jobs.

Symmetric costs are ranked by how much an edge would lengthen the least 1-tree (Helsgaun's alpha,
2000), which also finds the edges between clusters. Directed costs are ranked as they are priced.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel
from pymoo_medad.search.edges.city_prices import Tree, directed_prices, new_tree, symmetric_prices
from pymoo_medad.search.edges.weighted_costs import WeightedCosts, fill_row

SIZE = 16
_SHARE_OF_TREE_EDGE = 0.98  # below 1, cost breaks ties in alpha, and keeps forbidden edges out


class CandidateSet(NamedTuple):
    """The edges from each city that good tours are likely to use."""

    targets: np.ndarray  # (n, up to SIZE), the best first
    prices: np.ndarray  # (2, n): of leaving each city, and of reaching it


@inlined
def _fill_replaced(tree: Tree, s: int, replaced: np.ndarray) -> None:
    """The length of the edge that the tree would give up for each edge from `s`."""
    n = len(replaced)
    hub = tree.order[n - 1]
    for t in range(n):
        replaced[t] = tree.length[hub] if hub in (s, t) else np.nan
    if s == hub:
        return
    # It is the longest on the tree's path: first on the way up from s, then down to all others.
    city = np.uint16(s)
    replaced[s] = -np.inf
    while city != tree.order[0]:
        replaced[tree.parent[city]] = max(replaced[city], tree.length[city])
        city = tree.parent[city]
    for t in tree.order:
        if np.isnan(replaced[t]):
            replaced[t] = max(replaced[tree.parent[t]], tree.length[t])


@kernel
def rank(
    weighted: WeightedCosts,
    tree: Tree,
    has_tree: bool,
    candidates: CandidateSet,
    scratch: np.ndarray,
) -> None:
    """Fill in each city's best edges: by alpha if there is a tree, and else by priced cost."""
    row = scratch[0]
    replaced = scratch[1]
    keys = scratch[2]
    n, size = candidates.targets.shape
    for s in range(n):
        fill_row(weighted, s, candidates.prices, row)
        if has_tree:
            _fill_replaced(tree, s, replaced)
        for slot in range(size):
            keys[slot] = np.inf
        for t in range(n):
            key = row[t] - _SHARE_OF_TREE_EDGE * replaced[t]
            slot = size - 1
            if key < keys[slot]:
                while slot > 0 and key < keys[slot - 1]:
                    keys[slot] = keys[slot - 1]
                    candidates.targets[s, slot] = candidates.targets[s, slot - 1]
                    slot -= 1
                keys[slot] = key
                candidates.targets[s, slot] = t


def find_candidates(weighted: WeightedCosts, symmetric: bool, hub: int) -> CandidateSet:
    n = weighted.costs.shape[1]
    if symmetric:
        prices, tree = symmetric_prices(weighted, hub)
    else:
        prices, tree = directed_prices(weighted), new_tree(n)
    candidates = CandidateSet(np.zeros((n, min(SIZE, n - 1)), np.uint16), prices)
    rank(weighted, tree, symmetric, candidates, np.zeros((3, n)))
    return candidates
