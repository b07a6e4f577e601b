"""Pareto local search, in rounds that reach ever further behind the front.

The efficient tours are not connected by small moves, but tours slightly behind the front link
them. Each round explores the archive anew, and every tour it meets within a band behind the front.
When none is left the next round starts, with a wider band or larger moves.
"""

from typing import Any, NamedTuple

import numpy as np

from pymoo_medad.search.archive.dominance import gaps
from pymoo_medad.search.archive.non_dominated import Archive
from pymoo_medad.search.edges.jobs import Exploration, Outcome
from pymoo_medad.search.edges.pareto_moves import Reach
from pymoo_medad.search.edges.queue import Queue
from pymoo_medad.search.edges.weighted_sums import WeightedSums

# Bands and slack are in units of WeightedSums.edge_cost.
_OPENING_MOVES = (3, 6)  # the most edges in a move, in the first rounds
_BANDS = 0.03 * 1.5 ** np.arange(8)
_MOVES_IN_A_BAND = 6
_DEEP_MOVES = (8, 8, 9, 9, 10)
_BAND_FOR_OPTIMA = 0.1
_SLACKS = (0.2, 0.2, 0.25, 0.3, 0.4)  # by round
_BEST_EDGES = 3
_MOST_BREADTH = 8
_SAMPLE_FOR_EDGES = 40
_STEPS_PER_CITY = 12_000
_FEWEST_STEPS, _MOST_STEPS = 500_000, 6_000_000
_FULL_JOBS = 6
_STRIDES = (2, 7, 11, 7, 7, 11)  # by round; see Reach
_MOST_PER_ROUND = 2_000_000
_SHORTEST_ROUND = 5
_COUNTERS = ("round", "breadth", "generations_in_round", "next_region", "steps_per_tour")


class Plan(NamedTuple):
    tasks: list[Exploration]
    rows: list[np.ndarray]  # where each task's tours are in the queue
    outdated: list[np.ndarray]  # rows that have fallen too far behind the front


class ParetoSearch:
    def __init__(
        self, archive: Archive, sums: WeightedSums, n_cities: int, symmetric: bool
    ) -> None:
        self.archive = archive
        self.sums = sums
        self._n_cities = n_cities
        self.queue = Queue(n_cities, len(archive.scales), symmetric)
        self._round = 0
        self._breadth = 0
        self._generations_in_round = 0
        self._next_region = 0
        self._steps_per_tour = 20.0 * n_cities

    def stored(self) -> dict[str, Any]:
        counters = {name: getattr(self, f"_{name}") for name in _COUNTERS}
        return {**counters, "queue": self.queue.stored()}

    def restore(self, stored: dict[str, Any]) -> None:
        self.__dict__.update({f"_{name}": stored[name] for name in _COUNTERS if name in stored})
        self.queue.restore(stored["queue"])

    @property
    def breadth(self) -> int:
        """It rises while rounds end early, which shows that there is time to spare."""
        return self._breadth

    def _reach(self) -> tuple[int, float]:
        """This round's largest move and band. After the opening, wide and deep rounds alternate."""
        if self._round < len(_OPENING_MOVES):
            return _OPENING_MOVES[self._round], 0.0
        turn, is_deep = divmod(self._round - len(_OPENING_MOVES), 2)
        if is_deep:
            return _DEEP_MOVES[turn % len(_DEEP_MOVES)], 0.0
        return _MOVES_IN_A_BAND, float(_BANDS[turn % len(_BANDS)])

    def band_for_optima(self, i: int) -> float:
        """A local optimum may lead somewhere new, so it may be further behind than a neighbour."""
        return max(self._reach()[1], _BAND_FOR_OPTIMA) * self.sums.edge_cost(i)

    def add(self, tours: np.ndarray, F: np.ndarray, region: np.ndarray) -> None:
        """Queue feasible tours."""
        self.queue.add(tours, F, region)
        if len(self.queue) > 3 * max(self.archive.capacity, 10_000):
            nearest = np.argsort(
                gaps(self.archive.index, self.queue.F[::-1].copy(), 1.0), kind="stable"
            )
            self.queue.keep(np.sort(len(nearest) - 1 - nearest[: len(nearest) // 2]))

    def start_round_if_due(self) -> None:
        archive, waiting = self.archive, self.queue
        self._generations_in_round += 1
        exhausted = (
            len(waiting) <= 50 + len(archive) // 50
            and self._generations_in_round >= _SHORTEST_ROUND
        )
        if exhausted or waiting.n_admitted > _MOST_PER_ROUND:
            if self._generations_in_round == _SHORTEST_ROUND and self._round >= 2:
                # There is time to spare, as on small instances, whose fronts also bulge more.
                self._breadth = min(self._breadth + 1, _MOST_BREADTH)
            self._round += exhausted
            self._generations_in_round = 0
            archive.region = self.sums.offer(archive.F)[1].astype(np.int16)
            self.queue = Queue(self._n_cities, len(archive.scales), waiting.symmetric)
            self.queue.add(archive.tours[:], archive.F, archive.region)
            self.queue.add(waiting.tours[:], waiting.F, waiting.region)

    def plan(self, rng: np.random.Generator) -> Plan:
        """Return a generation's tasks, one per region in turn."""
        queue, sums, n = self.queue, self.sums, self._n_cities
        max_edges, band = self._reach()
        stride = _STRIDES[min(self._round, len(_STRIDES) - 1)]
        stride = max(stride - 2 * self._breadth, 1)
        slack = _SLACKS[min(self._round, len(_SLACKS) - 1)] * 1.4**self._breadth
        steps_left = min(max(_STEPS_PER_CITY * n, _FEWEST_STEPS), _MOST_STEPS)
        budget = steps_left // _FULL_JOBS
        plan = Plan([], [], [])
        waiting = np.flatnonzero(np.bincount(queue.region))
        for i in np.roll(waiting, -np.searchsorted(waiting, self._next_region)).tolist():
            rows = np.flatnonzero(queue.region == i)[::-1]  # the newest are the best
            limit = self.band_for_optima(i)
            behind = gaps(self.archive.index, queue.F[rows], limit)
            plan.outdated.append(rows[behind >= limit])
            order = np.argsort(behind, kind="stable")[: np.count_nonzero(behind < limit)]
            rows = rows[order[: 1 + int(2 * budget / self._steps_per_tour)]]
            self._next_region = i + 1
            if len(rows) == 0:
                continue
            unit = sums.edge_cost(i)
            reach = Reach(
                max_edges,
                (slack + band) * unit,
                budget,
                stride,
                int(rng.integers(stride)),
            )
            good_tours, n_best = self._good_tours(i, rng), _BEST_EDGES + self._breadth
            plan.tasks.append(
                Exploration(i, queue.tours[rows], good_tours, n_best, reach, band * unit)
            )
            plan.rows.append(rows)
            steps_left -= int(min(budget, len(rows) * self._steps_per_tour)) + 100 * n + 10_000
            if steps_left <= 0:
                break
        return plan

    def _good_tours(self, i: int, rng: np.random.Generator) -> np.ndarray:
        """The tours whose edges a move in region i may add."""
        is_neighbor = np.zeros(len(self.sums.weights), dtype=bool)
        is_neighbor[self.sums.neighbors[i]] = True
        near = np.flatnonzero(is_neighbor.take(self.archive.region))
        if len(near) > _SAMPLE_FOR_EDGES:
            near = near[rng.integers(len(near), size=_SAMPLE_FOR_EDGES)]
        return np.concatenate([self.archive.tours[near], self.sums.recent_optima(i)])

    def finish(self, plan: Plan, outcomes: list[Outcome]) -> None:
        """Drop what the tasks have explored."""
        waiting = np.ones(len(self.queue), dtype=bool)
        explored = [rows[: outcome.n_explored] for rows, outcome in zip(plan.rows, outcomes)]
        for rows in explored + plan.outdated:
            waiting[rows] = False
        self.queue.keep(waiting)
        if n_explored := sum(map(len, explored)):
            self._steps_per_tour = sum(outcome.n_steps for outcome in outcomes) / n_explored
