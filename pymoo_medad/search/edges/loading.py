"""Sharing the first compiling of the edge search between two processes."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from pymoo_medad._jit import read_only
from pymoo_medad._jit.helper import compiling_aside
from pymoo_medad._parallel import ThreadPool
from pymoo_medad.archive.dominance import build_index, gaps
from pymoo_medad.problems.tours.kernels import standardize, tour_costs
from pymoo_medad.search.edges import crossing, lin_kernighan, pareto_moves
from pymoo_medad.search.edges.candidate_sets import CandidateSet, find_candidates
from pymoo_medad.search.edges.exchanges import Reach
from pymoo_medad.search.edges.graph import Graph, Pricing, list_edges, new_graph, walk_greedily
from pymoo_medad.search.edges.reporting import Reports, SharedState, new_reports, signatures
from pymoo_medad.search.edges.weighted_costs import WeightedCosts
from pymoo_medad.search.edges.weighted_sums import WeightedSums

_N = 4


def _stand_ins() -> tuple[Graph, Reports, np.ndarray]:
    costs = read_only(np.ones((2, _N, _N)))
    flags = (np.zeros(8, np.uint8), np.zeros(1, np.bool_))
    pricing = Pricing(WeightedCosts(costs, np.ones(2), 0.0), np.zeros((2, _N)), 0.0, 0)
    shared = SharedState(costs, True, build_index(np.empty((0, 2)), np.ones(2)), *flags)
    return (
        new_graph(pricing, True),
        new_reports(shared, 0.0, 4),
        np.arange(_N, dtype=np.uint16),
    )


def _small_calls() -> list[Callable[[], object]]:
    """The two processes take these from opposite ends, and find the other's in the cache."""
    graph, reports, tour = _stand_ins()
    tours = tour[None]
    F = np.zeros((1, 2))
    no_candidates = CandidateSet(np.zeros((_N, 0), np.uint16), graph.pricing.prices)
    sums = WeightedSums(np.eye(2), np.eye(2, dtype=int), np.ones(2), np.zeros(2), _N)
    return [
        partial(find_candidates, graph.pricing.weighted, 0),
        partial(standardize, tours, True, 0),
        partial(sums.offer, F),
        partial(tour_costs, reports.shared.costs, tours),
        partial(signatures, tours, True),
        partial(gaps, reports.shared.front, F),
        partial(list_edges, graph, no_candidates, 1, tours, 1),
        partial(walk_greedily, graph, 0, tour, tour.copy()),
    ]


def _compile_helpers_half() -> None:
    graph, reports, tour = _stand_ins()
    pareto_moves.explore(graph, tour[None], Reach(2, np.zeros(1), 0, 0), reports)
    for call in reversed(_small_calls()):
        call()


def _compile_own_half() -> None:
    graph, reports, tour = _stand_ins()
    lin_kernighan.improve(graph, lin_kernighan.new_workspace(_N), tour, 0, 0, reports)
    for call in _small_calls():
        call()


def compile_crossing() -> None:
    _, reports, tour = _stand_ins()
    crossing.cross(crossing.Crossing(tour[None], 1), reports)


def compile_side_by_side(threads: ThreadPool) -> None:
    if threads.size > 1:
        _compile_once()


@cache
def _compile_once() -> None:
    with compiling_aside(pareto_moves.try_exchanges, _compile_helpers_half) as has_help:
        if has_help:
            _compile_own_half()
