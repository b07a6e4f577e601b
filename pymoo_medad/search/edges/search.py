"""The search for objectives that are sums of edge costs.

It is a two-phase Pareto local search (Lust and Teghem, 2010) whose phases run side by side. In each
generation iterated Lin-Kernighan search improves a few weighted sums, and Pareto local search fills
the front between them. Moves are priced from the costs, so only their results are evaluated.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from pymoo_medad._parallel import ThreadPool, alarm
from pymoo_medad.archive.batch import Batch
from pymoo_medad.archive.dominance import gaps
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.circuit import Circuit
from pymoo_medad.problems.enumeration import all_solutions, is_enumerable
from pymoo_medad.problems.scales import lift, objective_scales
from pymoo_medad.problems.tours.kernels import standardize
from pymoo_medad.search.edges.crossing import plan_crossings
from pymoo_medad.search.edges.improvements import ImprovementPlanner
from pymoo_medad.search.edges.jobs import Exploration, Improvement, Jobs
from pymoo_medad.search.edges.loading import compile_crossing, compile_side_by_side
from pymoo_medad.search.edges.parameters import EdgeParameters
from pymoo_medad.search.edges.pareto_search import ParetoSearch
from pymoo_medad.search.edges.reporting import SharedState
from pymoo_medad.search.edges.views import views_of
from pymoo_medad.search.edges.weighted_sums import WeightedSums
from pymoo_medad.search.protocol import Budget, Generation, Progress, StoppingRule, Task

_ROUNDING = 1e-12


class EdgeSearch:
    """A `Search` that takes and gives the user's tours, but works on the cycles of a `Circuit`."""

    name: ClassVar[str] = "edges"
    hands_in_all: ClassVar[bool] = False
    incumbents: Batch

    def __init__(self, task: Task, parameters: EdgeParameters) -> None:
        self._parameters = parameters
        self._data = task.data
        self._circuit = circuit = Circuit(task.data)
        self._views = views_of(circuit, parameters.most_skew)

        scales = objective_scales(task.data.edge_costs, task.normalize)
        lifts = np.array([lift(matrix) for matrix in circuit.costs])
        self._sums = WeightedSums(task.weights, task.neighbors, scales, lifts, circuit.n_nodes)
        self.archive = Archive(circuit.n_nodes, scales, task.capacity)
        self._pareto = ParetoSearch(self.archive, self._sums, circuit, parameters.pareto)
        self._planner = ImprovementPlanner(
            self.archive,
            self._sums,
            self._views,
            task.data.constraints.closed,
            parameters.improvement,
        )

        is_tiny = is_enumerable(task.data, len(scales))
        self._enumerates = is_tiny and parameters.enumerates_tiny_problems
        self._has_more_objectives = len(scales) > 2
        is_of_that_size = task.data.n_cities in parameters.crossing.cities
        self._crosses = is_of_that_size and circuit.symmetric and len(scales) == 2
        self.is_exhausted = False

    def compile(self, threads: ThreadPool) -> None:
        compile_side_by_side(threads)
        if self._crosses:
            compile_crossing()

    def stopping_rule(self) -> StoppingRule:
        if self._enumerates:
            return StoppingRule(patience=2, most=2)
        tuning = self._parameters
        if self._has_more_objectives:
            return StoppingRule(*tuning.stop_with_more_objectives)
        n = self._data.n_cities
        patience = np.clip(tuning.patience_per_city * n, *tuning.patience_range)
        most = np.clip(tuning.generations_per_city * n, *tuning.generations_range)
        return StoppingRule(int(patience), int(most))

    def n_start_solutions(self, budget: Budget) -> int:
        return len(self._sums.weights)

    def begin(self, batch: Batch, is_warm: bool) -> None:
        self.incumbents = batch[np.arange(len(self._sums.weights)) % len(batch)]
        self._planner.is_warm = is_warm
        self.accept(batch)

    def propose(self, generation: Generation) -> np.ndarray:
        is_first = self._planner.n_planned == 0
        tours = self._search(generation)
        if is_first and self._enumerates:
            everything = Batch.from_costs(all_solutions(self._data), self._data)
            tours = np.concatenate([tours, everything.front().tours])
        return tours

    def _search(self, generation: Generation) -> np.ndarray:
        """Plan the generation's jobs, let the threads share them, and gather what they found."""
        circuit = self._circuit
        pareto = self._pareto
        explorations: Iterable[Exploration] = ()
        if self._planner.has_swept and len(self.archive) > 0:
            explorations = pareto.plan(generation.rng)
        crossings = []
        if self._crosses and self._planner.has_swept:
            crossings = plan_crossings(
                self.archive, self._sums, self._parameters.crossing, generation.rng
            )
        incumbents = circuit.from_tours(self.incumbents.tours)
        improvements = self._planner.plan(incumbents, pareto, generation.rng)

        with alarm(generation.budget.deadline) as halt:
            front = self.archive.index
            shared = SharedState(circuit.costs, circuit.symmetric, front, pareto.queue.seen, halt)
            jobs = Jobs(shared, self._views, self._sums)
            calls = chain(
                (partial(jobs.explore, exploration) for exploration in explorations),
                (partial(jobs.cross, crossing) for crossing in crossings),
                (partial(jobs.improve, improvement) for improvement in improvements),
            )
            outcomes = generation.threads.map(calls)

        pareto.finish(outcomes)
        for outcome in outcomes:
            if isinstance(outcome.job, Improvement) and len(outcome.found) > 0:
                self._sums.remember(outcome.job.subproblem, outcome.found[0])

        cycles = np.concatenate([outcome.found for outcome in outcomes])
        if len(cycles) == 0:
            return self.incumbents.tours[:1].copy()
        standardize(cycles, circuit.symmetric, 0)
        return circuit.to_tours(cycles)

    def accept(self, batch: Batch, rng: np.random.Generator | None = None) -> Progress:
        limits = self._data.limits
        feasible = batch[batch.violation == 0 if limits is None else np.isfinite(batch.F).all(1)]
        if limits is not None and len(feasible) > 0:
            self._narrow_archive(feasible.F, limits)
        best_row, region = self._sums.offer(feasible.F)
        improved = np.flatnonzero(best_row >= 0)
        self.incumbents[improved] = feasible[best_row[improved]]

        cycles = replace(feasible, tours=self._circuit.from_tours(feasible.tours), individuals=None)
        is_clear_gain = not self._has_more_objectives or self._has_clear_lead(cycles.F, region)
        joined = self.archive.add(cycles, region, self._sums.lags)
        self._pareto.add(cycles.tours, cycles.F, region)
        if len(self.archive) == 0:
            least_infeasible = batch[[batch.violation.argmin()]]
            is_no_better = self.incumbents.violation >= least_infeasible.violation
            self.incumbents[is_no_better] = least_infeasible
        return Progress(improved, has_gained=is_clear_gain and len(joined) > 0)

    def _narrow_archive(self, F: np.ndarray, limits: np.ndarray) -> None:
        """It keeps the tours within the limits, or else the nearest, and a margin around them."""
        scales = self.archive.scales
        excess = max(((F - limits) / scales).max(axis=1).min(), 0.0)
        ceilings = limits + (excess + self._parameters.margin_of_limits) * scales
        self.archive.lower_ceilings(ceilings + _ROUNDING * np.abs(ceilings))

    def _has_clear_lead(self, F: np.ndarray, region: np.ndarray) -> bool:
        """Whether a point would be new to the archive even if it were a little worse."""
        sums = self._circuit.n_nodes * self._sums.edge_costs[region]
        worse = F + self._parameters.least_lead * sums[:, None] * self.archive.scales
        return bool((gaps(self.archive.index, worse, 0.0) < 0).any())

    def front(self, count: int) -> Batch:
        if len(self.archive) == 0:
            return self.incumbents.front()
        limits = np.inf if self._data.limits is None else self._data.limits
        if not (limits >= self.archive.F).all(axis=1).any():
            nearest = self._circuit.to_tours(self.archive.tours[:].copy())
            return Batch.from_costs(nearest, self._data).front()
        front = self.archive.select(count, limits)
        return replace(front, tours=self._circuit.to_tours(front.tours))

    def stored(self) -> dict[str, Any]:
        return {
            "incumbents": self.incumbents.stored(),
            "sums": self._sums.stored(),
            "archive": self.archive.stored(),
            "pareto": self._pareto.stored(),
            "n_improvements": self._planner.n_planned,
            "is_warm": self._planner.is_warm,
        }

    def restore(self, stored: dict[str, Any]) -> None:
        self.incumbents = Batch(**stored["incumbents"])
        self._sums.restore(stored["sums"])
        self.archive.restore(stored["archive"])
        self._pareto.restore(stored["pareto"])
        self._planner.n_planned = stored["n_improvements"]
        self._planner.is_warm = stored["is_warm"]
