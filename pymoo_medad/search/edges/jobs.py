"""The kinds of work that threads share. A job reads the run's state and returns tours."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pymoo_medad.problems.tours.kernels import tour_costs
from pymoo_medad.search.edges import crossing, lin_kernighan, pareto_moves
from pymoo_medad.search.edges.crossing import Crossing
from pymoo_medad.search.edges.exchanges import Reach
from pymoo_medad.search.edges.graph import Graph, Pricing, list_edges, new_graph, walk_greedily
from pymoo_medad.search.edges.recombination import recombine
from pymoo_medad.search.edges.reporting import SharedState, new_reports
from pymoo_medad.search.edges.views import View
from pymoo_medad.search.edges.weighted_costs import WeightedCosts
from pymoo_medad.search.edges.weighted_sums import WeightedSums

_ROOM_FOR_OPTIMA = 200  # that one job can report


class Improvement(NamedTuple):
    """Iterated Lin-Kernighan search on a weighted sum near that of a sub-problem."""

    subproblem: int
    view: View
    start: np.ndarray | None  # None builds a new tour
    weights: np.ndarray
    noise: float
    good_tours: np.ndarray  # whose edges a move may add
    n_candidates: int  # per city, from its candidate set
    most_edges: int  # per city, with those of the good tours
    n_kicks: int
    band: float
    key: int
    is_essential: bool  # it is made even if the time is up
    mate: np.ndarray | None = None  # a tour that the result is recombined with


class Exploration(NamedTuple):
    """Pareto local search on tours that suit one sub-problem."""

    subproblem: int
    tours: np.ndarray
    rows: np.ndarray  # where the tours are in the queue
    good_tours: np.ndarray
    n_candidates: int
    most_edges: int
    reach: Reach
    band: float
    most_reported: int


class Outcome(NamedTuple):
    """What a job has found, and what that took."""

    job: Improvement | Exploration | Crossing
    found: np.ndarray  # the tours near the front; an improvement's own result comes first
    n_explored: int = 0
    n_steps: int = 0


@dataclass(frozen=True)
class Jobs:
    """Carries out the jobs of one generation."""

    shared: SharedState
    views: list[View]
    sums: WeightedSums

    def improve(self, job: Improvement) -> Outcome:
        n = self.shared.costs.shape[1]
        reports = new_reports(self.shared, job.band, _ROOM_FOR_OPTIMA)
        if self.shared.halt[0] and not job.is_essential:
            return Outcome(job, reports.tours[:0])

        graph = self._graph(job, job.view, job.weights, job.noise, job.key)
        tour = np.empty(n, dtype=np.uint16)
        if job.start is None:
            walk_greedily(graph, job.key % n, tour, np.empty_like(tour))
        else:
            tour[:] = job.start
        workspace = lin_kernighan.new_workspace(n)
        lin_kernighan.improve(graph, workspace, tour, job.n_kicks, job.key, reports)
        results = [tour]
        if job.mate is not None:
            results += recombine(job.mate, tour, self._own_costs(job, job.view), graph.symmetric)
        if job.view.symmetric != self.shared.symmetric:
            results = [self._better_direction(each, graph.pricing.weighted) for each in results]
        return Outcome(job, np.vstack([*results, reports.tours[: reports.n_found[0]]]))

    def explore(self, job: Exploration) -> Outcome:
        reach = job.reach._replace(budget=job.reach.budget // len(self.views))
        tours = job.tours
        found = [tours[:0]]
        n_steps = 0
        for view in reversed(self.views):
            if self.shared.halt[0]:
                return Outcome(job, np.concatenate(found))
            graph = self._graph(job, view, self.sums.weights[job.subproblem])
            reports = new_reports(self.shared, job.band, job.most_reported)
            n_explored, steps = pareto_moves.explore(graph, tours, reach, reports)
            tours = tours[:n_explored]
            n_steps += steps
            found.append(reports.tours[: reports.n_found[0]])
        return Outcome(job, np.concatenate(found), len(tours), n_steps)

    def cross(self, job: Crossing) -> Outcome:
        reports = new_reports(self.shared, 0.0, _ROOM_FOR_OPTIMA)
        crossing.cross(job, reports)
        return Outcome(job, reports.tours[: reports.n_found[0]])

    def _graph(
        self,
        job: Improvement | Exploration,
        view: View,
        weights: np.ndarray,
        noise: float = 0.0,
        key: int = 0,
    ) -> Graph:
        """The candidates are those of the job's sub-problem, whatever `weights` price them."""
        candidates = view.candidates(self._own_costs(job, view))
        pricing = Pricing(self.sums.weighted(view.costs, weights), candidates.prices, noise, key)
        graph = new_graph(pricing, view.symmetric)
        list_edges(graph, candidates, job.n_candidates, job.good_tours, job.most_edges)
        return graph

    def _own_costs(self, job: Improvement | Exploration, view: View) -> WeightedCosts:
        return self.sums.weighted(view.costs, self.sums.weights[job.subproblem])

    def _better_direction(self, tour: np.ndarray, weighted: WeightedCosts) -> np.ndarray:
        both = np.array([tour, tour[::-1]])
        return both[(tour_costs(self.shared.costs, both) @ weighted.per_unit).argmin()]
