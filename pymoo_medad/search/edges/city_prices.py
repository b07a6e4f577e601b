"""A price for each city, which adds the same to every tour.

With the right prices, an edge's cost says far more about whether good tours use it. Symmetric costs
get Held and Karp's (1971), and directed costs those of the assignment relaxation.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel
from pymoo_medad.search.edges.weighted_costs import WeightedCosts, fill_row

_MOST_ROUNDS = 25
_FEWEST_ROUNDS = 5  # fewer would do harm
_DIRECTED_ROUNDS = 12
_MOST_EDGES = 4e7  # that all rounds together look at
_FIRST_STEP = 0.35
_LAST_STEP = 0.03  # as a share of the first
_LONGEST_COUNTED = 10.0  # in typical costs, so that a forbidden edge does not set the step
_NEW_DRIFT = 0.65
_OLD_DRIFT = 0.35


class Tree(NamedTuple):
    """A 1-tree: a spanning tree of all cities but the hub, and the hub's two cheapest edges."""

    order: np.ndarray  # in which Prim's method has added the cities; the hub is last
    parent: np.ndarray
    length: np.ndarray  # of the edge to the parent; for the hub, the longer of its two
    excess: np.ndarray  # of each city's degree over 2


@inlined
def _span(
    weighted: WeightedCosts, hub: int, prices: np.ndarray, tree: Tree, row: np.ndarray
) -> float:
    """Fill in the least 1-tree under the prices, and return the mean length of its edges."""
    order, parent, length, excess = tree
    n = len(order)
    for city in range(n):
        order[city] = (hub + 1 + city) % n
        length[city] = np.inf
        excess[city] = -2.0
    total = 0.0
    for placed in range(1, n - 1):
        s = np.int64(order[placed - 1])
        best = placed
        shortest = np.inf
        fill_row(weighted, s, prices, row)
        for slot in range(placed, n - 1):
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

    fill_row(weighted, hub, prices, row)
    for _ in range(2):
        best = 0
        for t in range(n):
            best = t if row[t] < row[best] else best
        excess[best] += 1
        excess[hub] += 1
        length[hub] = row[best]
        row[best] = np.inf
    return total / n


@inlined
def push_clusters(tree: Tree, levels: np.ndarray, pushes: np.ndarray) -> None:
    """Push all prices in a cluster the way of its excess, by the width of the moat around it.

    City by city, a far cluster would take hundreds of rounds to get its second edge. The clusters
    are those of single linkage, and each is a run of Prim's order, between two longer edges.
    """
    order = tree.order
    n = len(order)
    for slot in range(n - 1):
        levels[slot] = tree.length[order[slot]]
    levels[n - 1] = np.inf  # like the root's, it ends every run
    for longest in range(1, n - 1):
        first = longest - 1
        while levels[first] < levels[longest]:
            first -= 1
        stop = longest + 1
        while levels[stop] <= levels[longest]:
            stop += 1
        moat = min(min(levels[first], levels[stop]) - levels[longest], _LONGEST_COUNTED)
        excess = 0.0
        for slot in range(first, stop):
            excess += tree.excess[order[slot]]
        for slot in range(first, stop):
            pushes[order[slot]] += moat * min(excess, 1.0)  # any more, and the ascent diverges


@kernel
def ascend(
    weighted: WeightedCosts,
    hub: int,
    n_rounds: int,
    prices: np.ndarray,
    tree: Tree,
    scratch: np.ndarray,
) -> None:
    """Move the prices towards a 1-tree that is a tour, and leave the last of those trees."""
    row = scratch[0]
    pushes = scratch[1]
    drift = scratch[2]
    unit = 0.0
    for turn in range(n_rounds + 1):
        mean_edge = _span(weighted, hub, prices, tree, row)
        if turn == n_rounds:
            break
        if turn == 0:
            unit = mean_edge
        for city in range(len(row)):
            pushes[city] = unit * tree.excess[city]
        push_clusters(tree, row, pushes)
        step = _FIRST_STEP * _LAST_STEP ** (turn / n_rounds)
        for city in range(len(row)):
            drift[city] = _NEW_DRIFT * pushes[city] + _OLD_DRIFT * drift[city]
            prices[0, city] = prices[1, city] = prices[0, city] + step * drift[city]


def symmetric_prices(weighted: WeightedCosts, hub: int) -> tuple[np.ndarray, Tree]:
    """The prices of leaving each city and of reaching it, and the least 1-tree under them."""
    n = weighted.costs.shape[1]
    n_rounds = min(_MOST_ROUNDS, int(_MOST_EDGES / n**2))
    if n_rounds < _FEWEST_ROUNDS:
        n_rounds = 0
    prices = np.zeros((2, n))
    tree = Tree(np.zeros(n, np.uint16), np.zeros(n, np.uint16), np.zeros(n), np.zeros(n))
    ascend(weighted, hub, n_rounds, prices, tree, np.zeros((3, n)))

    # The hub's price does not change the tree. With this one, its edges look like all others.
    lengths = tree.length.clip(max=_LONGEST_COUNTED)
    prices[:, hub] = lengths[tree.order[1:-1]].mean() - lengths[hub]
    tree.length[hub] += prices[0, hub]
    return prices, tree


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
            fill_row(weighted, s, prices, row)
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


def directed_prices(weighted: WeightedCosts) -> np.ndarray:
    """The prices of leaving each city and of reaching it."""
    n = weighted.costs.shape[1]
    n_rounds = min(_DIRECTED_ROUNDS, 1 + int(_MOST_EDGES / n**2))
    prices = np.zeros((2, n))
    balance(weighted, prices, np.zeros((3, n)), n_rounds)
    return prices
