"""Pareto local search (Paquete, Chiarandini and Stützle, 2004), in rounds of growing reach.

The efficient tours are not connected by small moves, but tours slightly behind the front link
them. Each round explores the archive anew, and every tour it meets within a band behind the front.
When none is left the next round starts, with a wider band or larger moves.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pymoo_medad.archive.dominance import gaps
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.circuit import Circuit
from pymoo_medad.search.edges.exchanges import Reach
from pymoo_medad.search.edges.jobs import Exploration, Outcome
from pymoo_medad.search.edges.parameters import ParetoParameters
from pymoo_medad.search.edges.queue import Queue
from pymoo_medad.search.edges.weighted_sums import WeightedSums

_COUNTERS = ("round", "breadth", "generations_in_round", "next_region", "steps_per_tour")


class ParetoSearch:
    """Keeps the queue of unexplored tours, and deals it out by region."""

    def __init__(
        self, archive: Archive, sums: WeightedSums, circuit: Circuit, parameters: ParetoParameters
    ) -> None:
        self._archive = archive
        self._sums = sums
        self._circuit = circuit
        self._parameters = parameters
        self.queue = self._new_queue()
        self.round = 0
        self.breadth = 0
        """It rises while rounds end early, which shows that there is time to spare."""
        self.generations_in_round = 0
        self.next_region = 0
        self.steps_per_tour = parameters.first_guess_per_city * circuit.n_nodes
        self._outdated: list[np.ndarray] = []  # rows of the queue, found in this generation

    def stored(self) -> dict[str, Any]:
        counters = {name: getattr(self, name) for name in _COUNTERS}
        return {**counters, "queue": self.queue.stored()}

    def restore(self, stored: dict[str, Any]) -> None:
        vars(self).update({name: stored[name] for name in _COUNTERS if name in stored})
        self.queue.restore(stored["queue"])

    def _new_queue(self) -> Queue:
        return Queue(self._circuit.n_nodes, len(self._archive.scales), self._circuit.symmetric)

    def _move_size_and_band(self) -> tuple[int, float]:
        tuning = self._parameters
        if self.round < len(tuning.opening_moves):
            return tuning.opening_moves[self.round], 0.0
        turn, is_deep = divmod(self.round - len(tuning.opening_moves), 2)
        if is_deep:
            return tuning.deep_moves[turn % len(tuning.deep_moves)], 0.0
        return tuning.wide_moves, tuning.bands[turn % len(tuning.bands)]

    def _by_round(self, values: tuple[Any, ...]) -> Any:
        return values[min(self.round, len(values) - 1)]

    def _edge_cost(self, subproblem: int) -> float:
        return float(self._sums.edge_costs[subproblem])

    @property
    def backlog(self) -> float:
        """From 0 to 1, for a queue that there is no hope of working off."""
        n_queued_cities = len(self.queue) * self._circuit.n_nodes
        return min(n_queued_cities / self._parameters.hopeless_queue, 1.0)

    def band_for_optima(self, subproblem: int) -> float:
        """How far behind the front a local optimum of the sub-problem may be queued."""
        _, band = self._move_size_and_band()
        return max(band, self._parameters.band_for_optima) * self._edge_cost(subproblem)

    def add(self, tours: np.ndarray, F: np.ndarray, region: np.ndarray) -> None:
        """Queue feasible tours. A full queue keeps the half that is nearest to the front."""
        queue = self.queue
        queue.add(tours, F, region)
        if len(queue) > self._parameters.queue_per_archive_slot * self._archive.capacity:
            newest_first = np.arange(len(queue))[::-1]
            behind = gaps(self._archive.index, queue.F[newest_first], 1.0)
            nearest = np.argsort(behind, kind="stable")[: len(queue) // 2]
            queue.keep(np.sort(newest_first[nearest]))

    def _start_round_if_due(self) -> None:
        tuning = self._parameters
        archive = self._archive
        leftovers = self.queue
        self.generations_in_round += 1
        few = tuning.nearly_empty + len(archive) // tuning.members_per_leftover
        is_done = len(leftovers) <= few and self.generations_in_round >= tuning.shortest_round
        is_opening = self.round < len(tuning.opening_moves)
        is_given_up = not is_opening and self.generations_in_round >= tuning.longest_round
        is_done |= is_given_up
        if not is_done and leftovers.n_admitted <= tuning.most_per_round:
            return

        n_narrow = len(tuning.opening_moves)
        if archive.ceilings is not None:
            n_narrow = tuning.narrow_rounds_within_limits
        if self.round >= n_narrow and self.generations_in_round == tuning.shortest_round:
            self.breadth = min(self.breadth + 1, tuning.most_breadth)
        if is_done:
            self.round += 1
        self.generations_in_round = 0
        _, region = self._sums.offer(archive.F)
        archive.region = region.astype(np.int16)
        self.queue = self._new_queue()
        self.queue.add(archive.tours[:], archive.F, archive.region)
        if not is_given_up:
            self.queue.add(leftovers.tours[:], leftovers.F, leftovers.region)

    def plan(self, rng: np.random.Generator) -> Iterator[Exploration]:
        """Start a generation. Its explorations are planned as they are taken."""
        if not self._parameters.is_enabled:
            return iter(())
        self._start_round_if_due()
        self._outdated = []
        return self._explorations(rng)

    def _explorations(self, rng: np.random.Generator) -> Iterator[Exploration]:
        """One per region in turn, until the generation has its fill of work."""
        tuning = self._parameters
        n = self._circuit.n_nodes
        steps_left = int(np.clip(tuning.steps_per_pair_of_cities * n**2, *tuning.steps_range))
        steps_per_job = steps_left // tuning.n_full_jobs
        overhead = tuning.job_overhead + tuning.job_overhead_per_city * n
        regions = np.flatnonzero(np.bincount(self.queue.region))
        for region in np.roll(regions, -np.searchsorted(regions, self.next_region)).tolist():
            self.next_region = region + 1
            rows, outdated = self._waiting_in(region)
            self._outdated.append(outdated)
            rows = rows[: 1 + int(2 * steps_per_job / self.steps_per_tour)]  # rather too many
            if len(rows) == 0:
                continue
            rng.shuffle(rows)  # so that each round searches from an edge on another tour
            yield self._exploration(region, rows, steps_per_job, rng)
            steps_left -= int(min(steps_per_job, len(rows) * self.steps_per_tour)) + overhead
            if steps_left <= 0:
                break

    def _waiting_in(self, region: int) -> tuple[np.ndarray, np.ndarray]:
        """The region's rows of the queue, nearest to the front first, and those too far behind."""
        rows = np.flatnonzero(self.queue.region == region)[::-1]  # the newest are the best
        limit = self.band_for_optima(region)
        behind = gaps(self._archive.index, self.queue.F[rows], limit)
        nearest = np.argsort(behind, kind="stable")[: np.count_nonzero(behind < limit)]
        return rows[nearest], rows[behind >= limit]

    def _exploration(
        self, region: int, rows: np.ndarray, n_steps: int, rng: np.random.Generator
    ) -> Exploration:
        tuning = self._parameters
        max_edges, band = self._move_size_and_band()
        slack = self._by_round(tuning.slacks) * tuning.slack_growth**self.breadth
        stride = max(tuning.stride - self.breadth, 1)
        phase = int(rng.integers(stride))
        lags = self._sums.lags(self.queue.F[rows], self.queue.region[rows])
        slacks = np.maximum(slack + band - tuning.slack_per_lag * lags, tuning.least_slack)
        unit = self._edge_cost(region)
        reach = Reach(
            max_edges, slacks * unit, n_steps, self._by_round(tuning.steps_per_start), stride, phase
        )
        return Exploration(
            subproblem=region,
            tours=self.queue.tours[rows],
            rows=rows,
            good_tours=self._good_tours(region, rng),
            n_candidates=self._by_round(tuning.n_candidates) + self.breadth,
            most_edges=tuning.most_edges_per_city,
            reach=reach,
            band=band * unit,
            most_reported=tuning.most_reported,
        )

    def _good_tours(self, region: int, rng: np.random.Generator) -> np.ndarray:
        """The tours whose edges a move in the region may add."""
        is_neighbor = np.zeros(len(self._sums.weights), dtype=bool)
        is_neighbor[self._sums.neighbors[region]] = True
        near = np.flatnonzero(is_neighbor.take(self._archive.region))
        if len(near) > self._parameters.n_sampled_tours:
            near = near[rng.integers(len(near), size=self._parameters.n_sampled_tours)]
        return np.concatenate([self._archive.tours[near], self._sums.recent_optima(region)])

    def finish(self, outcomes: list[Outcome]) -> None:
        """Drop from the queue what has been explored, or has fallen too far behind the front."""
        explored = [
            outcome.job.rows[: outcome.n_explored]
            for outcome in outcomes
            if isinstance(outcome.job, Exploration)
        ]
        is_waiting = np.ones(len(self.queue), dtype=bool)
        for rows in explored + self._outdated:
            is_waiting[rows] = False
        self.queue.keep(is_waiting)
        if n_explored := sum(map(len, explored)):
            self.steps_per_tour = sum(outcome.n_steps for outcome in outcomes) / n_explored
