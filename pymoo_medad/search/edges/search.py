"""A generation of the edge search: Lin-Kernighan on some sub-problems, and Pareto local search."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pymoo_medad._rng import new_key
from pymoo_medad._threads import Team, alarm
from pymoo_medad.problems.batch import Batch
from pymoo_medad.problems.circuit import Circuit
from pymoo_medad.problems.scales import lift
from pymoo_medad.problems.tours import standardize
from pymoo_medad.search.archive import Archive
from pymoo_medad.search.edges.jobs import Jobs, Visit
from pymoo_medad.search.edges.pareto_search import ParetoSearch, Plan
from pymoo_medad.search.edges.reporting import Goal
from pymoo_medad.search.edges.views import views_of
from pymoo_medad.search.edges.weighted_sums import WeightedSums, spreading_order
from pymoo_medad.search.settings import Settings

_VISITS_PER_GENERATION = 12
_KICKS_PER_CITY, _MOST_KICKS = 0.4, 400
_SHARE_RESTARTED = 0.35
_NOISE = 0.1
_BEST_EDGES = 5
_ENDS_LAG_FROM = 300  # cities
_NEAREST = 3  # the sub-problems towards whose weights a visit may lean


class EdgeSearch:
    """It takes and gives the user's tours, but works on the cycles of their `Circuit`."""

    def __init__(self, settings: Settings, scales: np.ndarray) -> None:
        self._circuit = circuit = Circuit(settings.structure)
        self._views = views_of(circuit)
        lifts = np.array([lift(matrix) for matrix in circuit.costs])
        self._sums = WeightedSums(
            settings.weights, settings.neighbors, scales, lifts, circuit.n_nodes
        )
        self.archive = Archive(circuit.n_nodes, scales, settings.capacity)
        self._pareto = ParetoSearch(self.archive, self._sums, circuit.n_nodes, circuit.symmetric)
        self._order = spreading_order(settings.weights)
        self._ends = settings.weights.argmax(axis=0)
        self._n_visits = 0
        self._is_warm = False

    def stored(self) -> dict[str, Any]:
        return {
            "held": self.held.stored(),
            "sums": self._sums.stored(),
            "archive": self.archive.stored(),
            "pareto": self._pareto.stored(),
            "n_visits": self._n_visits,
            "is_warm": self._is_warm,
        }

    def restore(self, stored: dict[str, Any]) -> None:
        self.held: Batch = Batch(**stored["held"])
        self._sums.restore(stored["sums"])
        self.archive.restore(stored["archive"])
        self._pareto.restore(stored["pareto"])
        self._n_visits, self._is_warm = stored["n_visits"], stored.get("is_warm", True)

    def begin(self, batch: Batch, is_warm: bool) -> None:
        self.held = batch[np.arange(len(self._order)) % len(batch)]
        self._is_warm = is_warm
        self.accept(batch)

    def propose(self, rng: np.random.Generator, team: Team, deadline: float) -> np.ndarray:
        circuit, pareto, plan = self._circuit, self._pareto, Plan([], [], [])
        sweep, is_first = self._n_visits // len(self._order), self._n_visits == 0
        if sweep > 0 and len(self.archive) > 0:
            pareto.start_round_if_due()
            plan = pareto.plan(rng)
        held = circuit.from_tours(self.held.tours)
        visits = [self._plan_visit(i, held, is_first, rng) for i in self._next_subproblems()]
        with alarm(deadline) as halt:
            goal = Goal(
                circuit.costs, circuit.symmetric, self.archive.index, pareto.queue.seen, halt
            )
            jobs = Jobs(goal, self._views, self._sums)
            outcomes = team.map(
                [partial(jobs.explore, task) for task in plan.tasks]
                + [partial(jobs.improve, visit) for visit in visits]
            )
        pareto.finish(plan, outcomes)
        for visit, outcome in zip(visits, outcomes[len(plan.tasks) :]):
            if len(outcome.found) > 0:
                self._sums.remember(visit.subproblem, outcome.found[0])
        cycles = np.concatenate([outcome.found for outcome in outcomes])
        standardize(cycles, circuit.symmetric, 0)
        return circuit.to_tours(cycles) if len(cycles) else self.held.tours[:1].copy()

    def _next_subproblems(self) -> list[int]:
        size = len(self._order)
        count, turn = min(_VISITS_PER_GENERATION, size), self._n_visits // _VISITS_PER_GENERATION
        turns = self._order[(self._n_visits + np.arange(count)) % size].tolist()
        self._n_visits += count
        # The end points have no neighbours on one side, so they get extra turns.
        ends = [int(self._ends[turn % len(self._ends)])]
        return list(dict.fromkeys(turns if turn == 0 else ends + turns))

    def _plan_visit(
        self, i: int, held: np.ndarray, is_first: bool, rng: np.random.Generator
    ) -> Visit:
        sums, is_new = self._sums, self._sums.n_visits[i] == 0
        has_good_tours = self._is_warm or not is_first
        goes_on = has_good_tours and (is_new or rng.random() >= _SHARE_RESTARTED)
        weights, noise = sums.weights[i], 0.0
        # Varied weights and noise lead to new local optima; the end points need exact ones too.
        if not is_new and (i not in self._ends or rng.random() < 0.5):
            towards = sums.weights[rng.choice(sums.neighbors[i][:_NEAREST])]
            weights = weights + (towards - weights) * rng.random() / 2
            noise = _NOISE * rng.random()
        # Time to spare goes into longer and wider visits. So do the ends of large instances.
        n, spare = held.shape[1], self._pareto.breadth
        effort = max(n / _ENDS_LAG_FROM, 1) if i in self._ends and not is_first else 1
        n_kicks = min(_KICKS_PER_CITY * n + 5, _MOST_KICKS) * min(effort, 3) * (1 + 0.15 * spare)
        n_kicks /= 1 if self._circuit.structure.route.closed else 3  # free ends make each dearer
        n_best = _BEST_EDGES + int(rng.integers(1 + max(spare // 2, 3 * (effort > 1))))
        good_tours = held[sums.neighbors[i] if has_good_tours else []]
        return Visit(
            subproblem=i,
            view=self._views[rng.integers(len(self._views))],
            start=held[i] if goes_on else None,
            weights=weights,
            noise=noise * (1 + spare / 8),
            good_tours=good_tours,
            n_best=n_best,
            n_kicks=int(n_kicks),
            band=self._pareto.band_for_optima(i),
            key=new_key(rng),
            is_essential=is_first and i in self._ends,  # random tours would be no answer at all
        )

    def accept(
        self, batch: Batch, rng: np.random.Generator | None = None
    ) -> tuple[np.ndarray, bool]:
        """Return the sub-problems that have a new tour, and whether the front has improved."""
        feasible = batch[batch.violation == 0]
        best_row, region = self._sums.offer(feasible.F)
        improved = np.flatnonzero(best_row >= 0)
        self.held[improved] = feasible[best_row[improved]]
        cycles = replace(feasible, tours=self._circuit.from_tours(feasible.tours), individuals=None)
        n_new = len(self.archive.add(cycles, region))
        self._pareto.add(cycles.tours, cycles.F, region)
        if len(self.archive) == 0:
            least = batch[[batch.violation.argmin()]]
            self.held[self.held.violation >= least.violation] = least
        return improved, n_new > 0

    def front(self, count: int) -> Batch:
        """The best tours; without a feasible one, the least infeasible."""
        if len(self.archive) == 0:
            return self.held.front()
        front = self.archive.select(count)
        return replace(front, tours=self._circuit.to_tours(front.tours))
