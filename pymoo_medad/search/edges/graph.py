"""One job's view of the costs: a weighted sum, with a short list of edges to try per city.

No matrix is filled. An edge is priced when it is first asked for, and kept in a small cache.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import Index, by_reference, inlined, kernel, subroutine
from pymoo_medad._jit.sorting import insert_sorted
from pymoo_medad._rng import scramble
from pymoo_medad.search.edges.candidate_sets import SIZE, CandidateSet
from pymoo_medad.search.edges.weighted_costs import PROHIBITIVE, WeightedCosts

_MOST_CACHED = 2**18


class Pricing(NamedTuple):
    """All that decides what an edge costs in one job."""

    weighted: WeightedCosts
    prices: np.ndarray
    noise: float  # each edge is off by up to this share
    key: int


@by_reference
class Graph(NamedTuple):
    """The edges that moves may add, and the costs that have been asked for."""

    pricing: Pricing
    cache: np.ndarray  # per slot, the edge's first city + 1, and its cost
    targets: np.ndarray  # (n, SIZE), cheapest first
    target_cost: np.ndarray  # (n, SIZE)
    degree: np.ndarray  # (n,), how many targets each city has
    symmetric: bool


def new_graph(pricing: Pricing, symmetric: bool) -> Graph:
    n = pricing.prices.shape[1]
    return Graph(
        pricing,
        cache=np.zeros((min(1 << (n * n).bit_length(), _MOST_CACHED), 2), dtype=np.float32),
        targets=np.zeros((n, SIZE), dtype=np.uint16),
        target_cost=np.zeros((n, SIZE), dtype=np.float32),
        degree=np.zeros(n, dtype=np.int64),
        symmetric=symmetric,
    )


@subroutine
def _price(pricing: Pricing, s: int, t: int) -> float:
    weighted = pricing.weighted
    cost = weighted.lift
    for k in range(len(weighted.per_unit)):
        cost += weighted.per_unit[k] * weighted.costs[k, s, t]
    bits = scramble(np.uint64(pricing.key + (min(s, t) << 16) + max(s, t)))
    disturbance = np.int64(bits >> np.uint64(40)) * 2.0**-23 - 1  # 24 bits, from -1 to 1
    cost *= 1 + pricing.noise * disturbance
    return min(cost, PROHIBITIVE) + (pricing.prices[0, s] + pricing.prices[1, t])


@inlined
def edge_cost(graph: Graph, s: int, t: int) -> float:
    slot = np.uint64((s * len(graph.degree) + t) & (len(graph.cache) - 1))
    if graph.cache[slot, 0] != np.float32(s + 1):
        graph.cache[slot, 0] = s + 1
        graph.cache[slot, 1] = _price(graph.pricing, s, t)
    return np.float64(graph.cache[slot, 1])


@inlined
def _add_target(graph: Graph, s: int, t: int, width: int) -> None:
    """List the edge in order of cost, unless it is there or the list is full."""
    targets = graph.targets[s]
    degree = graph.degree[s]
    for k in range(degree):
        if targets[k] == t:
            return
    if degree < width:
        insert_sorted(graph.target_cost[s], targets, degree, edge_cost(graph, s, t), t)
        graph.degree[s] += 1


@kernel
def list_edges(
    graph: Graph, candidates: CandidateSet, n_candidates: int, tours: np.ndarray, width: int
) -> None:
    """List each city's best candidates, and then those of `tours`, up to `width` in all."""
    n, size = candidates.targets.shape
    for s in range(n):
        for slot in range(min(n_candidates, size)):
            _add_target(graph, s, np.int64(candidates.targets[s, slot]), width)
    for row in range(len(tours)):
        before = np.int64(tours[row, n - 1])
        for step in range(n):
            t = np.int64(tours[row, step])
            for way in range(1 + graph.symmetric):  # one call, since it is inlined
                origin, target = (t, before) if way else (before, t)
                _add_target(graph, origin, target, width)
            before = t


@kernel
def walk_greedily(graph: Graph, start: int, tour: np.ndarray, place: np.ndarray) -> None:
    """Always go on along the cheapest listed edge to a new city, or else the cheapest of all."""
    n = len(tour)
    for step in range(n):
        tour[step] = place[step] = step
    city: Index = start
    for step in range(n):
        if step > 0:
            s = city
            city = -1
            for slot in range(graph.degree[s] - 1, -1, -1):
                if place[graph.targets[s, slot]] >= step:
                    city = np.int64(graph.targets[s, slot])
            least = np.inf
            first_to_price = step if city < 0 else n
            for slot in range(first_to_price, n):
                cost = _price(graph.pricing, s, np.int64(tour[slot]))
                if cost < least:
                    city = np.int64(tour[slot])
                    least = cost
        hole = place[city]
        moved = tour[step]
        tour[hole] = moved
        place[moved] = hole
        tour[step] = city
        place[city] = step
