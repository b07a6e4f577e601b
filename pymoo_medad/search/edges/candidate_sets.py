"""The edges worth trying under one weight vector, found once and shared by all its jobs.

A price per city takes the same amount off every tour, but makes an edge's cost say far more about
whether good tours use it. Symmetric costs get Held and Karp's prices (1971), and are ranked by how
much an edge would lengthen the minimum spanning tree (Helsgaun's alpha, 2000), which also finds the
edges between clusters. Directed costs get the prices of the assignment relaxation.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import kernel, subroutine

SIZE = 16
PROHIBITIVE = 1e6
"""The cost of a forbidden edge: far above any tour, yet small gains still show beside it."""
_SHARE_OF_TREE_EDGE = 0.98  # below 1, cost breaks ties in alpha, and keeps forbidden edges out

# The ascent towards the prices
_MOST_ROUNDS = 40
_FEWEST_ROUNDS = 5  # fewer would do harm
_DIRECTED_ROUNDS = 12
_EDGES_FOR_PRICES = 4e7  # all rounds together look at no more edges than this
_FIRST_STEP = 0.3  # in mean edges of the tree
_LAST_STEP = 0.03  # as a share of the first
_LONGEST_COUNTED = 10.0  # in that mean
_NEW_DRIFT = 0.7
_OLD_DRIFT = 0.3


class WeightedCosts(NamedTuple):
    """Eq. 4: an edge costs `lift` plus the sum of `per_unit` times its costs."""

    costs: np.ndarray
    per_unit: np.ndarray
    lift: float


class CandidateSet(NamedTuple):
    """The edges from each city that good tours are likely to use."""

    targets: np.ndarray  # (n, up to SIZE), the best first
    offset: np.ndarray  # what to take off an edge's priced cost to rank it
    prices: np.ndarray  # (2, n): of leaving each city, and of reaching it


class Tree(NamedTuple):
    """A spanning tree, as Prim's method builds it."""

    order: np.ndarray  # each city comes after its parent
    parent: np.ndarray
    length: np.ndarray  # of the edge to the parent
    scratch: np.ndarray  # (3, n)


@subroutine
def _fill_row(weighted: WeightedCosts, s: int, prices: np.ndarray, row: np.ndarray) -> None:
    for t in range(len(row)):
        row[t] = weighted.lift
    for k in range(len(weighted.per_unit)):
        factor = weighted.per_unit[k]
        costs = weighted.costs[k, s]
        for t in range(len(row)):
            row[t] += factor * costs[t]
    leaving = prices[0, s]
    for t in range(len(row)):
        row[t] = min(row[t], PROHIBITIVE) + leaving + prices[1, t]
    row[s] = np.inf


@kernel
def span(weighted: WeightedCosts, prices: np.ndarray, tree: Tree, n_rounds: int) -> None:
    """Move the prices towards a 1-tree that is a tour; then fill in the minimum spanning tree."""
    order, parent, length, scratch = tree
    row = scratch[0]
    excess = scratch[1]
    drift = scratch[2]
    n = len(order)
    step = 0.0
    for turn in range(n_rounds + 1):
        root = 1 if turn < n_rounds else 0  # a 1-tree joins city 0 last, by two edges
        for city in range(n):
            order[city] = city
            length[city] = np.inf
            excess[city] = -2.0
        total = 0.0
        for placed in range(root + 1, n):
            s = np.int64(order[placed - 1])
            best = placed
            shortest = np.inf
            _fill_row(weighted, s, prices, row)
            for slot in range(placed, n):
                t = order[np.uint64(slot)]
                parent[t] = s if row[t] < length[t] else parent[t]
                length[t] = min(row[t], length[t])
                if length[t] < shortest:
                    best = slot
                    shortest = length[t]
            order[placed], order[best] = order[best], order[placed]
            excess[order[placed]] += 1
            excess[parent[order[placed]]] += 1
            total += min(shortest, _LONGEST_COUNTED)
        if root:
            _fill_row(weighted, np.int64(order[0]), prices, row)
            for _ in range(2):
                best = 0
                for t in range(n):
                    best = t if row[t] < row[best] else best
                excess[best] += 1
                row[best] = np.inf
            step = step * _LAST_STEP ** (1 / n_rounds) if turn else _FIRST_STEP * total / n
            for city in range(1, n):
                drift[city] = _NEW_DRIFT * excess[city] + _OLD_DRIFT * drift[city]
                prices[0, city] = prices[1, city] = prices[0, city] + step * drift[city]


@kernel
def balance(
    weighted: WeightedCosts, prices: np.ndarray, scratch: np.ndarray, n_rounds: int
) -> None:
    """Move the prices until about one edge from each city, and one to it, is negative."""
    row = scratch[0]
    least = scratch[1]
    second = scratch[2]
    for _ in range(n_rounds):
        for t in range(len(row)):
            least[t] = second[t] = np.inf
        for s in range(len(row)):
            _fill_row(weighted, s, prices, row)
            low = high = np.inf
            for t in range(len(row)):
                high = min(high, max(low, row[t]))
                low = min(low, row[t])
            middle = min(0.5 * (low + high), low + 1)
            prices[0, s] -= middle
            for t in range(len(row)):
                second[t] = min(second[t], max(least[t], row[t] - middle))
                least[t] = min(least[t], row[t] - middle)
        for t in range(len(row)):
            prices[1, t] -= min(0.5 * (least[t] + second[t]), least[t] + 1)


@kernel
def rank(weighted: WeightedCosts, tree: Tree, has_tree: bool, candidates: CandidateSet) -> None:
    """Fill in each city's best edges: by alpha if there is a tree, and else by priced cost."""
    row = tree.scratch[0]
    longest = tree.scratch[1]
    keys = tree.scratch[2]
    n, size = candidates.targets.shape
    for s in range(n):
        _fill_row(weighted, s, candidates.prices, row)
        for t in range(n):
            longest[t] = np.nan if has_tree else 0.0  # of the edges on the tree's path to t
        if has_tree:
            city = np.uint16(s)
            longest[s] = -np.inf
            while city != tree.order[0]:
                longest[tree.parent[city]] = max(longest[city], tree.length[city])
                city = tree.parent[city]
            for t in tree.order:
                if np.isnan(longest[t]):
                    longest[t] = max(longest[tree.parent[t]], tree.length[t])
        for slot in range(size):
            keys[slot] = np.inf
        for t in range(n):
            offset = _SHARE_OF_TREE_EDGE * longest[t]
            key = row[t] - offset
            slot = size - 1
            if key < keys[slot]:
                while slot > 0 and key < keys[slot - 1]:
                    keys[slot] = keys[slot - 1]
                    candidates.targets[s, slot] = candidates.targets[s, slot - 1]
                    candidates.offset[s, slot] = candidates.offset[s, slot - 1]
                    slot -= 1
                keys[slot] = key
                candidates.targets[s, slot] = t
                candidates.offset[s, slot] = offset


def find_candidates(weighted: WeightedCosts, symmetric: bool) -> CandidateSet:
    n = weighted.costs.shape[1]
    size = min(SIZE, n - 1)
    n_rounds = min(_MOST_ROUNDS, int(_EDGES_FOR_PRICES / n**2))
    candidates = CandidateSet(
        np.zeros((n, size), np.uint16), np.zeros((n, size), np.float32), np.zeros((2, n))
    )
    tree = Tree(np.zeros(n, np.uint16), np.zeros(n, np.uint16), np.zeros(n), np.zeros((3, n)))
    if symmetric:
        if n_rounds < _FEWEST_ROUNDS:
            n_rounds = 0
        span(weighted, candidates.prices, tree, n_rounds)
    else:
        balance(weighted, candidates.prices, tree.scratch, min(n_rounds + 1, _DIRECTED_ROUNDS))
    rank(weighted, tree, symmetric, candidates)
    return candidates
