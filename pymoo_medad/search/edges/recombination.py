"""Partition crossover (Whitley, Hains and Howe, 2009): the better parts of two good tours.

The edges in which two local optima differ fall into many separate parts. On a large instance a new
optimum is nearly always the longer one as a whole, and yet the shorter one in some of those parts.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, depth_first_order

from pymoo_medad.search.edges.weighted_costs import LEAST_GAIN, PROHIBITIVE, WeightedCosts


def recombine(
    tour: np.ndarray, other: np.ndarray, weighted: WeightedCosts, symmetric: bool
) -> list[np.ndarray]:
    """Two children: the first is no longer than `tour`, and the second no longer than `other`.

    Both are needed, since parts that only leave one cycle together stay as their parent has them.
    """
    child = _graft(tour, other, weighted, symmetric)
    return [child, _graft(other, child, weighted, symmetric)]


def _graft(
    tour: np.ndarray, donor: np.ndarray, weighted: WeightedCosts, symmetric: bool
) -> np.ndarray:
    """`tour`, with each part of `donor` that shortens it and leaves one cycle."""
    links = _links(tour, symmetric)
    donors_links = _links(donor, symmetric)
    part = _parts(links, donors_links)
    gains = np.bincount(part, _costs(links, weighted) - _costs(donors_links, weighted))

    n_gainful = np.count_nonzero(gains > LEAST_GAIN)
    for chosen in np.argsort(-gains, kind="stable")[:n_gainful]:
        trial = np.where((part == chosen)[:, None], donors_links, links)
        cycle = depth_first_order(_as_graph(trial), 0, return_predecessors=False)
        if len(cycle) == len(tour):
            links = trial
            tour = cycle.astype(tour.dtype)
    return tour


def _links(tour: np.ndarray, symmetric: bool) -> np.ndarray:
    """For each city the next one, and with symmetric costs also the one before."""
    links = np.empty((len(tour), 1 + symmetric), dtype=np.int32)
    links[tour, 0] = np.roll(tour, -1)
    if symmetric:
        links[tour, 1] = np.roll(tour, 1)
    return links


def _costs(links: np.ndarray, weighted: WeightedCosts) -> np.ndarray:
    """Of each city's links."""
    cities = np.arange(len(links))[:, None]
    sums = np.einsum("k,kcl->cl", weighted.per_unit, weighted.costs[:, cities, links])
    return sums.clip(max=PROHIBITIVE).sum(axis=1)


def _parts(links: np.ndarray, other_links: np.ndarray) -> np.ndarray:
    """Number the groups of cities that are joined by edges which only one of the tours has."""
    cities = np.arange(len(links), dtype=np.int32)[:, None]
    is_same = links[:, :, None] == other_links[:, None, :]
    unshared = [
        np.where(is_same.any(axis=2), cities, links),
        np.where(is_same.any(axis=1), cities, other_links),
    ]
    return connected_components(_as_graph(np.hstack(unshared)), directed=False)[1]


def _as_graph(links: np.ndarray) -> csr_array:
    n, width = links.shape
    row_starts = np.arange(0, links.size + 1, width, dtype=np.int32)
    return csr_array((np.ones(links.size), links.ravel(), row_starts), shape=(n, n))
