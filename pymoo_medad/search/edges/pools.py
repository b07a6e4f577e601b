"""The edges worth trying under one weight vector, found once and shared by all its jobs.

A price per city takes the same amount off every tour, but makes an edge's cost say far more about
whether good tours use it. Symmetric costs get Held and Karp's prices, and are ranked by how much
an edge would lengthen the minimum spanning tree (Helsgaun's alpha), which also finds the edges
between clusters. Directed costs get the prices of the assignment relaxation.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import kernel, subroutine

SIZE = 16
PROHIBITIVE = 1e6
"""The cost of a forbidden edge: far above any tour, yet small gains still show beside it."""
_MOST_ROUNDS, _EDGES_FOR_PRICES = 40, 4e7
_DIRECTED_ROUNDS = 12


class Blend(NamedTuple):
    """Eq. 4: an edge costs `lift` plus the sum of `per_unit` times its costs."""

    costs: np.ndarray
    per_unit: np.ndarray
    lift: float


class Pool(NamedTuple):
    targets: np.ndarray  # (n, up to SIZE), the best first
    offset: np.ndarray  # what to take off an edge's priced cost to rank it
    prices: np.ndarray  # (2, n): of leaving each city, and of reaching it


class Tree(NamedTuple):
    order: np.ndarray  # each city comes after its parent
    parent: np.ndarray
    length: np.ndarray  # of the edge to the parent
    scratch: np.ndarray  # (3, n)


@subroutine
def _fill_row(blend: Blend, s: int, prices: np.ndarray, row: np.ndarray) -> None:
    for t in range(len(row)):
        row[t] = blend.lift
    for k in range(len(blend.per_unit)):
        factor, costs = blend.per_unit[k], blend.costs[k, s]
        for t in range(len(row)):
            row[t] += factor * costs[t]
    leaving = prices[0, s]
    for t in range(len(row)):
        row[t] = min(row[t], PROHIBITIVE) + leaving + prices[1, t]
    row[s] = np.inf


@kernel
def span(blend: Blend, prices: np.ndarray, tree: Tree, n_rounds: int) -> None:
    """Move the prices towards a 1-tree that is a tour; then fill in the minimum spanning tree."""
    order, parent, length, scratch = tree
    row, excess, drift = scratch[0], scratch[1], scratch[2]
    n, step = len(order), 0.0
    for turn in range(n_rounds + 1):
        root = 1 if turn < n_rounds else 0  # a 1-tree joins city 0 last, by two edges
        for city in range(n):
            order[city], length[city], excess[city] = city, np.inf, -2.0
        total = 0.0
        for placed in range(root + 1, n):
            s, best, shortest = order[placed - 1], placed, np.inf
            _fill_row(blend, s, prices, row)
            for slot in range(placed, n):
                t = order[np.uint64(slot)]
                parent[t] = s if row[t] < length[t] else parent[t]
                length[t] = min(row[t], length[t])
                if length[t] < shortest:
                    best, shortest = slot, length[t]
            order[placed], order[best] = order[best], order[placed]
            excess[order[placed]] += 1
            excess[parent[order[placed]]] += 1
            total += min(shortest, 10.0)
        if root:
            _fill_row(blend, order[0], prices, row)
            for _ in range(2):
                best = 0
                for t in range(n):
                    best = t if row[t] < row[best] else best
                excess[best], row[best] = excess[best] + 1, np.inf
            step = step * 0.03 ** (1 / n_rounds) if turn else 0.3 * total / n
            for city in range(1, n):
                drift[city] = 0.7 * excess[city] + 0.3 * drift[city]
                prices[0, city] = prices[1, city] = prices[0, city] + step * drift[city]


@kernel
def balance(blend: Blend, prices: np.ndarray, scratch: np.ndarray, n_rounds: int) -> None:
    """Move the prices until about one edge from each city, and one to it, is negative."""
    row, least, second = scratch[0], scratch[1], scratch[2]
    for _ in range(n_rounds):
        for t in range(len(row)):
            least[t] = second[t] = np.inf
        for s in range(len(row)):
            _fill_row(blend, s, prices, row)
            low = high = np.inf
            for t in range(len(row)):
                low, high = min(low, row[t]), min(high, max(low, row[t]))
            middle = min(0.5 * (low + high), low + 1)
            prices[0, s] -= middle
            for t in range(len(row)):
                second[t] = min(second[t], max(least[t], row[t] - middle))
                least[t] = min(least[t], row[t] - middle)
        for t in range(len(row)):
            prices[1, t] -= min(0.5 * (least[t] + second[t]), least[t] + 1)


@kernel
def rank(blend: Blend, tree: Tree, has_tree: bool, pool: Pool) -> None:
    row, longest, keys = tree.scratch[0], tree.scratch[1], tree.scratch[2]
    n, size = pool.targets.shape
    for s in range(n):
        _fill_row(blend, s, pool.prices, row)
        for t in range(n):
            longest[t] = np.nan if has_tree else 0.0  # of the edges on the tree's path to t
        if has_tree:
            city, longest[s] = np.uint16(s), -np.inf
            while city != tree.order[0]:
                longest[tree.parent[city]] = max(longest[city], tree.length[city])
                city = tree.parent[city]
            for t in tree.order:
                if np.isnan(longest[t]):
                    longest[t] = max(longest[tree.parent[t]], tree.length[t])
        for slot in range(size):
            keys[slot] = np.inf
        for t in range(n):
            # The share of the cost breaks ties, and keeps forbidden edges out.
            offset = 0.98 * longest[t]
            key, slot = row[t] - offset, size - 1
            if key < keys[slot]:
                while slot > 0 and key < keys[slot - 1]:
                    keys[slot] = keys[slot - 1]
                    pool.targets[s, slot] = pool.targets[s, slot - 1]
                    pool.offset[s, slot] = pool.offset[s, slot - 1]
                    slot -= 1
                keys[slot], pool.targets[s, slot], pool.offset[s, slot] = key, t, offset


def survey(blend: Blend, symmetric: bool) -> Pool:
    n = blend.costs.shape[1]
    size, n_rounds = min(SIZE, n - 1), min(_MOST_ROUNDS, int(_EDGES_FOR_PRICES / n**2))
    pool = Pool(np.zeros((n, size), np.uint16), np.zeros((n, size), np.float32), np.zeros((2, n)))
    tree = Tree(np.zeros(n, np.uint16), np.zeros(n, np.uint16), np.zeros(n), np.zeros((3, n)))
    if symmetric:
        span(blend, pool.prices, tree, n_rounds if n_rounds >= 5 else 0)
    else:
        balance(blend, pool.prices, tree.scratch, min(n_rounds + 1, _DIRECTED_ROUNDS))
    rank(blend, tree, symmetric, pool)
    return pool
