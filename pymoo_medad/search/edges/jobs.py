"""The two kinds of work that threads share. A job reads the run's state and returns tours."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pymoo_medad.problems.tours import tour_costs
from pymoo_medad.search.edges import lin_kernighan, pareto_moves
from pymoo_medad.search.edges.candidates import Graph, Pricing, list_edges, new_graph, walk_greedily
from pymoo_medad.search.edges.pareto_moves import Reach
from pymoo_medad.search.edges.pools import Blend
from pymoo_medad.search.edges.reporting import Goal, new_finds
from pymoo_medad.search.edges.views import View
from pymoo_medad.search.edges.weighted_sums import WeightedSums

_GOOD_EDGES = 3  # per city, that a visit may take from good tours
_WIDTH_FOR_EXPLORING = 12


class Visit(NamedTuple):
    """Improving one tour on a weighted sum near that of a sub-problem."""

    subproblem: int
    view: View
    start: np.ndarray | None  # None builds a new tour
    weights: np.ndarray
    noise: float
    good_tours: np.ndarray  # whose edges a move may add
    n_best: int  # of each city's pool
    n_kicks: int
    band: float
    key: int
    is_essential: bool  # it is made even if the time is up


class Exploration(NamedTuple):
    """Pareto local search on tours that suit one sub-problem."""

    subproblem: int
    tours: np.ndarray
    good_tours: np.ndarray
    n_best: int  # of each city's pool
    reach: Reach
    band: float


class Outcome(NamedTuple):
    found: np.ndarray  # the tours near the front; after a visit, its result comes first
    n_explored: int = 0
    n_steps: int = 0


@dataclass(frozen=True)
class Jobs:
    """The state of one generation."""

    goal: Goal
    views: list[View]
    sums: WeightedSums

    def _graph(self, view: View, task: Visit | Exploration, n_best: int, width: int) -> Graph:
        blend = self.sums.blend(view.costs, self.sums.weights[task.subproblem])
        pool, noise, key = view.pool(blend), 0.0, 0
        if isinstance(task, Visit):
            blend, noise, key = self.sums.blend(view.costs, task.weights), task.noise, task.key
        graph = new_graph(Pricing(blend, pool.prices, noise, key), view.symmetric)
        list_edges(graph, pool, n_best, task.good_tours, width)
        return graph

    def improve(self, visit: Visit) -> Outcome:
        finds, n = new_finds(self.goal, visit.band, 64), self.goal.costs.shape[1]
        if self.goal.halt[0] and not visit.is_essential:
            return Outcome(finds.tours[:0])
        graph = self._graph(visit.view, visit, visit.n_best, visit.n_best + _GOOD_EDGES)
        tour = np.empty(n, dtype=np.uint16)
        if visit.start is None:
            walk_greedily(graph, visit.key % n, tour, np.empty_like(tour))
        else:
            tour[:] = visit.start
        workspace = lin_kernighan.new_workspace(n)
        lin_kernighan.improve(graph, workspace, tour, visit.n_kicks, visit.key, finds)
        if visit.view.symmetric != self.goal.symmetric:
            tour = self._better_way(tour, graph.pricing.blend)
        return Outcome(np.vstack([tour, finds.tours[: finds.n_found[0]]]))

    def _better_way(self, tour: np.ndarray, blend: Blend) -> np.ndarray:
        both = np.array([tour, tour[::-1]])
        return both[(tour_costs(self.goal.costs, both) @ blend.per_unit).argmin()]

    def explore(self, task: Exploration) -> Outcome:
        n_obj, n, _ = self.goal.costs.shape
        tours, found, n_steps = task.tours, [task.tours[:0]], 0
        reach = task.reach._replace(budget=task.reach.budget // len(self.views))
        for view in self.views[::-1]:
            if self.goal.halt[0]:
                return Outcome(np.concatenate(found))
            graph = self._graph(view, task, task.n_best, _WIDTH_FOR_EXPLORING)
            workspace = pareto_moves.new_workspace(n, n_obj, _WIDTH_FOR_EXPLORING)
            finds = new_finds(self.goal, task.band, 1024)
            n_explored, steps = pareto_moves.explore(graph, workspace, tours, reach, finds)
            tours, n_steps = tours[:n_explored], n_steps + steps
            found.append(finds.tours[: finds.n_found[0]])
        return Outcome(np.concatenate(found), len(tours), n_steps)
