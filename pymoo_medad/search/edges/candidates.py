"""One job's view of the costs: a weighted sum, with a short list of edges to try per city.

No matrix is filled. An edge is priced when it is first asked for, and kept in a small cache.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import Index, inlined, kernel, subroutine
from pymoo_medad._rng import scramble
from pymoo_medad.search.edges.pools import PROHIBITIVE, SIZE, Blend, Pool

_MOST_CACHED = 2**18


class Pricing(NamedTuple):
    blend: Blend
    prices: np.ndarray
    noise: float  # each edge is off by up to this share
    key: int


class Graph(NamedTuple):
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
    blend = pricing.blend
    cost = blend.lift
    for k in range(len(blend.per_unit)):
        cost += blend.per_unit[k] * blend.costs[k, s, t]
    bits = scramble(np.uint64(pricing.key + (min(s, t) << 16) + max(s, t)))
    cost *= 1 + pricing.noise * (np.int64(bits >> np.uint64(40)) * 2.0**-23 - 1)
    return min(cost, PROHIBITIVE) + (pricing.prices[0, s] + pricing.prices[1, t])


@inlined
def edge_cost(graph: Graph, s: int, t: int) -> float:
    slot = np.uint64((s * len(graph.degree) + t) & (len(graph.cache) - 1))
    if graph.cache[slot, 0] != np.float32(s + 1):
        graph.cache[slot, 0], graph.cache[slot, 1] = s + 1, _price(graph.pricing, s, t)
    return np.float64(graph.cache[slot, 1])


@inlined
def _add_target(graph: Graph, s: int, t: int, width: int) -> None:
    """List the edge in order of cost, unless it is there or the list is full."""
    targets, target_cost, slot = graph.targets[s], graph.target_cost[s], graph.degree[s]
    for k in range(slot):
        if targets[k] == t:
            return
    if slot < width:
        cost = edge_cost(graph, s, t)
        graph.degree[s] += 1
        while slot > 0 and cost < target_cost[slot - 1]:
            targets[slot], target_cost[slot] = targets[slot - 1], target_cost[slot - 1]
            slot -= 1
        targets[slot], target_cost[slot] = t, cost


@kernel
def list_edges(graph: Graph, pool: Pool, n_best: int, tours: np.ndarray, width: int) -> None:
    """List each city's best edges of the pool, and then those of `tours`, up to `width` in all."""
    n, size = pool.targets.shape
    for s in range(n):
        keys = graph.target_cost[s]
        for slot in range(size):
            keys[slot] = edge_cost(graph, s, np.int64(pool.targets[s, slot])) - pool.offset[s, slot]
        chosen: Index = 0
        for slot in range(size):
            n_ahead = 0
            for other in range(size):
                n_ahead += (keys[other] < keys[slot]) | (keys[other] == keys[slot]) & (other < slot)
            chosen |= np.int64(n_ahead < n_best) << slot
        for slot in range(size):
            if chosen >> slot & 1:
                _add_target(graph, s, np.int64(pool.targets[s, slot]), width)
    for row in range(len(tours)):
        before = np.int64(tours[row, n - 1])
        for step in range(n):
            t = np.int64(tours[row, step])
            for way in range(1 + graph.symmetric):
                _add_target(graph, t if way else before, before if way else t, width)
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
            s, city = city, -1
            for slot in range(graph.degree[s] - 1, -1, -1):
                if place[graph.targets[s, slot]] >= step:
                    city = np.int64(graph.targets[s, slot])
            least = np.inf
            for slot in range(step if city < 0 else n, n):
                cost = _price(graph.pricing, s, np.int64(tour[slot]))
                if cost < least:
                    city, least = np.int64(tour[slot]), cost
        hole, moved = place[city], tour[step]
        tour[hole], place[moved] = moved, hole
        tour[step], place[city] = city, step
