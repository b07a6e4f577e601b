"""Choosing which weighted sums a generation improves, and how."""

from collections.abc import Iterator

import numpy as np

from pymoo_medad._rng import new_key
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.search.edges.filling import Gap, find_gaps
from pymoo_medad.search.edges.jobs import Improvement
from pymoo_medad.search.edges.parameters import ImprovementParameters
from pymoo_medad.search.edges.pareto_search import ParetoSearch
from pymoo_medad.search.edges.views import View
from pymoo_medad.search.edges.weighted_sums import WeightedSums
from pymoo_medad.search.weights import spreading_order


class ImprovementPlanner:
    """Takes the sub-problems in turn, in an order that covers the front early."""

    def __init__(
        self,
        archive: Archive,
        sums: WeightedSums,
        views: list[View],
        closed: bool,
        parameters: ImprovementParameters,
    ) -> None:
        self._archive = archive
        self._sums = sums
        self._views = views
        self._closed = closed
        self._parameters = parameters
        self._order = spreading_order(sums.weights)
        self._ends = sums.weights.argmax(axis=0).tolist()
        self._most_gaps = parameters.most_gaps
        if sums.weights.shape[1] > 2:
            self._most_gaps = parameters.most_gaps_with_more_objectives
        self.n_planned = 0
        self.is_warm = False

    @property
    def has_swept(self) -> bool:
        """Whether each sub-problem has had a turn, or enough of them to find a region."""
        if self._archive.ceilings is not None:
            return self.n_planned >= self._parameters.first_sweep_within_limits
        return self.n_planned >= len(self._order)

    def plan(
        self, incumbents: np.ndarray, pareto: ParetoSearch, rng: np.random.Generator
    ) -> Iterator[Improvement]:
        is_first = self.n_planned == 0
        n_gaps = int(self._most_gaps * pareto.backlog) if self.has_swept else 0
        for subproblem in self._next_subproblems():
            yield self._improvement(subproblem, incumbents, is_first, pareto, rng)
        for gap in find_gaps(self._archive, self._sums, n_gaps, rng):
            yield self._filling(gap, incumbents, pareto, rng)

    def _next_subproblems(self) -> list[int]:
        per_generation = self._parameters.per_generation
        order = self._order
        if self.has_swept and self._archive.ceilings is not None:  # only a region is wanted
            order = order[np.isin(order, self._sums.neighbors[self._archive.region])]
            per_generation = self._parameters.per_generation_within_limits
        generation = self.n_planned // per_generation
        count = min(per_generation, len(order))
        turns = order.take(self.n_planned + np.arange(count), mode="wrap").tolist()
        self.n_planned += count
        # The end points have no neighbours on one side, so they get extra turns.
        if generation > 0 and (end := self._ends[generation % len(self._ends)]) in order:
            turns.insert(0, end)
        return list(dict.fromkeys(turns))

    def _improvement(
        self,
        subproblem: int,
        incumbents: np.ndarray,
        is_first: bool,
        pareto: ParetoSearch,
        rng: np.random.Generator,
    ) -> Improvement:
        tuning = self._parameters
        n_nodes = incumbents.shape[1]
        is_new = self._sums.n_improvements[subproblem] == 0
        is_end = subproblem in self._ends

        effort = 1.0
        mate = None
        share_restarted = tuning.share_restarted
        share_varied = tuning.share_varied_at_ends
        if is_end and not is_first and n_nodes > tuning.ends_lag_from:
            effort = min(n_nodes / tuning.ends_lag_from, tuning.most_effort_at_ends)
            mate = incumbents[subproblem]
            share_restarted = tuning.share_restarted_at_lagging_ends
            share_varied = tuning.share_varied_at_lagging_ends

        start = None
        good_tours = incumbents[:0]
        if self.is_warm or not is_first:  # or else the incumbents are random tours
            good_tours = incumbents[self._sums.neighbors[subproblem]]
            if is_new or rng.random() >= share_restarted:
                start = incumbents[subproblem]

        weights = self._sums.weights[subproblem]
        noise = 0.0
        if not is_new and (not is_end or rng.random() < share_varied):
            weights = self._leaning_weights(subproblem, rng)
            noise = tuning.noise * rng.random() * (1 + tuning.noise_per_breadth * pareto.breadth)

        n_candidates = tuning.n_candidates
        if not is_new:
            n_candidates = int(rng.integers(n_candidates, tuning.most_candidates, endpoint=True))

        return Improvement(
            subproblem=subproblem,
            view=self._views[rng.integers(len(self._views))],
            start=start,
            weights=weights,
            noise=noise,
            good_tours=good_tours,
            n_candidates=n_candidates,
            most_edges=n_candidates + tuning.n_inherited,
            n_kicks=self._n_kicks(n_nodes, effort, pareto.breadth),
            band=pareto.band_for_optima(subproblem),
            key=new_key(rng),
            is_essential=is_first and is_end,  # random tours would be no answer at all
            mate=mate,
        )

    def _filling(
        self, gap: Gap, incumbents: np.ndarray, pareto: ParetoSearch, rng: np.random.Generator
    ) -> Improvement:
        tuning = self._parameters
        return Improvement(
            subproblem=gap.subproblem,
            view=self._views[rng.integers(len(self._views))],
            start=gap.start,
            weights=gap.weights,
            noise=tuning.noise_in_gaps * rng.random(),
            good_tours=incumbents[self._sums.neighbors[gap.subproblem]],
            n_candidates=tuning.n_candidates,
            most_edges=tuning.n_candidates + tuning.n_inherited,
            n_kicks=self._n_kicks(len(gap.start), tuning.effort_in_gaps, pareto.breadth),
            band=pareto.band_for_optima(gap.subproblem),
            key=new_key(rng),
            is_essential=False,
        )

    def _leaning_weights(self, subproblem: int, rng: np.random.Generator) -> np.ndarray:
        nearest = self._sums.neighbors[subproblem][: self._parameters.n_nearest_weights]
        own = self._sums.weights[subproblem]
        towards = self._sums.weights[rng.choice(nearest)]
        return own + (towards - own) * rng.random() / 2

    def _n_kicks(self, n_nodes: int, effort: float, breadth: int) -> int:
        tuning = self._parameters
        usual = min(tuning.kicks_per_city * n_nodes + tuning.fewest_kicks, tuning.most_kicks)
        n_kicks = usual * effort * (1 + tuning.kicks_per_breadth * breadth)
        if not self._closed:
            n_kicks /= tuning.path_kick_divisor
        return int(n_kicks)
