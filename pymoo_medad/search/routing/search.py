"""The search for plans.

Annealers work side by side on sub-problems: one at each end of the front, and a few between the
ends, where the weight vectors say. Short cool runs from the archive's members fill the gaps. Every
plan that any of them meets is offered to the archive.
"""

import math
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from pymoo_medad._parallel import ThreadPool, alarm
from pymoo_medad.archive.batch import Batch
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.routing.enumeration import all_plans, count_plans
from pymoo_medad.problems.scales import to_unit_range
from pymoo_medad.search.protocol import Budget, Generation, Progress, StoppingRule, Task
from pymoo_medad.search.routing.episodes import VEHICLES, Episode, EpisodePlanner
from pymoo_medad.search.routing.loading import compile_side_by_side
from pymoo_medad.search.routing.parameters import RoutingParameters
from pymoo_medad.search.routing.rota import Annealer, Rota
from pymoo_medad.search.routing.space import is_timed
from pymoo_medad.search.routing.stretches import Setting, Stretch
from pymoo_medad.search.weights import spreading_order

_TIE_BREAKER = 1e-6  # the weight of the sum of objectives, beside the worst weighted one


class RoutingSearch:
    """A `Search` for the problems that follow the rules of a `MOVRP`."""

    name: ClassVar[str] = "routing"
    hands_in_all: ClassVar[bool] = False
    incumbents: Batch

    def __init__(self, task: Task, parameters: RoutingParameters) -> None:
        assert task.data.routing is not None
        self._instance = instance = task.data.routing
        self._data = task.data
        self._weights = task.weights
        self._turns = spreading_order(task.weights)
        self._parameters = parameters
        self._n_stops = len(instance.rules.stops)
        self.archive = Archive(
            instance.encoding.size, np.ones(len(instance.objectives)), task.capacity
        )
        self._planner = EpisodePlanner(instance, self.archive, parameters)
        self._annealers = self._new_annealers()
        self._enumerates = count_plans(instance) <= parameters.most_enumerated
        self._n_turns = 0
        self._n_generations = 0
        self._is_warm = False
        self._rota = Rota(self._lead(), self.stopping_rule().most, parameters)
        self.is_exhausted = False

    def _lead(self) -> int | None:
        """The end whose plan is first brought to quality, if any."""
        objectives = self._instance.objectives
        totals = (k for k, own in enumerate(objectives) if self._instance.grows_with_the_way(own))
        has_lead = self._parameters.share_of_lead > 0 and len(objectives) > 1
        return next(totals, None) if has_lead else None

    def _new_annealers(self) -> list[Annealer]:
        tuning = self._parameters
        annealers = []
        are_totals = [*map(self._instance.grows_with_the_way, self._instance.objectives)]
        crowding = max(are_totals.count(False) / tuning.most_other_ends, 1)
        at_other_end = math.ceil(tuning.iterations_at_other_end / crowding)
        for end, is_total in enumerate(are_totals):
            share = tuning.iterations_at_total_end if is_total else at_other_end
            annealers.append(Annealer(end, self._scaled(share)))
        if len(annealers) == 1:
            return [*annealers, Annealer(0, annealers[0].n_iterations)]
        in_middle = self._scaled(tuning.iterations_in_middle)
        return annealers + [Annealer(None, in_middle) for _ in range(tuning.n_middle_annealers)]

    def _scaled(self, n_iterations: int) -> int:
        tuning = self._parameters
        effort = max(self._n_stops / tuning.stops_per_generation, 1)
        effort = min(self._n_stops / tuning.full_effort_from, effort)
        return math.ceil(n_iterations * effort)

    def _share(self, n_iterations: int) -> int:
        """Generations stay short where steps are slow, which matters less with few stops."""
        tuning = self._parameters
        if not self._instance.rules.written:
            return n_iterations
        is_compiled = self._instance.compile_measures()
        effort = (
            tuning.effort_with_compiled_measures
            if is_compiled
            else tuning.effort_with_python_measures
        )
        return math.ceil(
            n_iterations * min(effort * max(tuning.full_effort_from / self._n_stops, 1), 1)
        )

    def compile(self, threads: ThreadPool) -> None:
        if threads.size > 1:
            compile_side_by_side(self._anneal_for_nothing)

    def _anneal_for_nothing(self) -> None:
        rng = np.random.default_rng(0)
        setting = self._setting(np.ones(1, dtype=bool), rng)
        Stretch(setting, self._planner.within_the_rules(rng), 0, 0.0).new_jobs()[0]()

    def stopping_rule(self) -> StoppingRule:
        tuning = self._parameters
        root = math.sqrt(max(self._n_stops, tuning.full_effort_from))
        scale = root * (tuning.effort_on_the_clock if is_timed(self._instance) else 1)
        return StoppingRule(round(tuning.patience * scale), round(tuning.most_generations * scale))

    def n_start_solutions(self, budget: Budget) -> int:
        return 1

    def begin(self, batch: Batch, is_warm: bool) -> None:
        self.incumbents = batch[np.full(len(self._weights), batch.violation.argmin())]
        self._is_warm = is_warm
        self.accept(batch)

    # A generation

    def propose(self, generation: Generation) -> np.ndarray:
        if self._enumerates:
            self.is_exhausted = True
            return Batch.from_plans(all_plans(self._instance), self._data).front().tours
        rng = generation.rng
        annealers, n_left = self._rota.on_duty(
            self._annealers, self._n_generations, generation.budget
        )
        tasks = [self._next_stretch(own, n_left, rng) for own in annealers]
        if len(self.archive) > 1 and annealers[-1].end is None:
            n_iterations = self._share(self._scaled(self._parameters.iterations_of_polishing))
            for _ in range(self._parameters.n_polished):
                episode = self._planner.polishing(n_iterations, rng)
                tasks.append((episode, n_iterations, episode.progress))
        if self._n_generations == 0:
            tasks.insert(0, (self._planner.within_the_rules(rng), 0, 0.0))
        self._n_generations += 1
        with alarm(generation.budget.deadline) as halt:
            stretches = [Stretch(self._setting(halt, rng), *task) for task in tasks]
            longest_first = sorted((stretch.new_jobs() for stretch in stretches), key=len)
            jobs = [job for own in longest_first for job in own]
            is_compiled = self._instance.compile_measures()  # or threads would only vie for the GIL
            reports = generation.threads.map(jobs) if is_compiled else [job() for job in jobs]
        found = np.vstack([*reports, *(plan for own in stretches for plan in own.finish())])
        if len(found) > 0:
            return found
        return np.array([own.episode.permutation for own in annealers if own.episode])

    def _next_stretch(
        self, annealer: Annealer, n_left: float, rng: np.random.Generator
    ) -> tuple[Episode, int, float]:
        """The annealer's episode, this generation's iterations, and its progress after them."""
        before = annealer.episode
        if before is None or before.progress >= 1 or self._has_saved_a_vehicle(annealer):
            if before is not None:
                self._planner.note_end_of_episode()
            if self._may_save_a_vehicle(annealer):
                annealer.episode = self._new_attempt(annealer, rng)
            else:
                annealer.episode = self._new_episode(annealer, n_left, rng)
                annealer.n_episodes += 1
        episode = annealer.episode
        assert episode is not None
        to_go = 1 - episode.progress
        # Every episode cools down before the end.
        n_iterations = self._share(annealer.n_iterations)
        if episode.is_attempt:
            n_iterations = math.ceil(n_iterations * self._parameters.share_in_attempts)
        step = max(n_iterations / episode.n_iterations, to_go / n_left)
        return episode, n_iterations, min(episode.progress + step, 1.0)

    def _fewest_vehicles(self, annealer: Annealer) -> float:
        """In the archive, if the annealer works on that end; or else 0."""
        if annealer.end is None or self._instance.objectives[annealer.end] != VEHICLES:
            return 0.0
        return self.archive.F[:, annealer.end].min() if len(self.archive) > 0 else 0.0

    def _has_saved_a_vehicle(self, annealer: Annealer) -> bool:
        """Whether its episode is an attempt at that, and has succeeded."""
        episode = annealer.episode
        if episode is None or not episode.is_attempt:
            return False
        return self._fewest_vehicles(annealer) <= episode.terms["cap"][VEHICLES]

    def _may_save_a_vehicle(self, annealer: Annealer) -> bool:
        """Attempts follow each other until one fails. Then an episode shortens the last plan."""
        has_failed = annealer.is_attempting and not self._has_saved_a_vehicle(annealer)
        return self._fewest_vehicles(annealer) > 1 and not has_failed

    def _new_attempt(self, annealer: Annealer, rng: np.random.Generator) -> Episode:
        tuning = self._parameters.episodes
        assert annealer.end is not None
        n_iterations = tuning.attempt_iterations_per_stop * self._n_stops
        growth = tuning.attempt_growth ** min(annealer.n_episodes, tuning.most_growths)
        start = self._best_in(annealer.end)
        return self._planner.with_fewer_vehicles(annealer.end, start, n_iterations * growth, rng)

    def _new_episode(self, annealer: Annealer, n_left: float, rng: np.random.Generator) -> Episode:
        tuning = self._parameters.episodes
        if annealer.end is None and len(self.archive) > 0:
            most = max(tuning.longest_share_of_run * self._n_generations, 1.0)
            n_iterations = self._share(annealer.n_iterations) * round(most ** rng.random())
            subproblem = self._turns[self._n_turns % len(self._turns)]
            self._n_turns += 1
            return self._planner.near(self._best_rows()[subproblem], n_iterations, rng)

        n_iterations = tuning.first_iterations_per_stop * self._n_stops
        n_iterations *= tuning.growth ** min(annealer.n_episodes, tuning.most_growths)
        n_affordable = n_left * self._share(annealer.n_iterations)
        takes_all = n_affordable < (1 + tuning.growth) * n_iterations  # no time for a longer one
        if takes_all:
            n_iterations = n_affordable if self._parameters.districts else math.inf
        start = None  # a greedy plan is better than a random one
        if self._is_warm or annealer.n_episodes > 0:
            start = self._best_in(annealer.end or 0)
        episode = self._planner.at_end(annealer.end or 0, start, n_iterations, rng)
        return replace(episode, n_iterations=math.inf) if takes_all else episode

    def _setting(self, halt: np.ndarray, rng: np.random.Generator) -> Setting:
        return Setting(
            self._instance, self._planner, self._parameters, self.archive.index, halt, rng
        )

    # The archive and the incumbents

    def _best_rows(self) -> np.ndarray:
        """Each sub-problem's member of the archive, by Tchebycheff's distance."""
        unit = to_unit_range(self.archive.F)
        worst = np.zeros((len(self._weights), len(unit)))
        for weights, values in zip(self._weights.T, unit.T):
            np.maximum(worst, np.outer(weights, values), out=worst)
        return (worst + _TIE_BREAKER * unit.sum(axis=1)).argmin(axis=1)

    def _best_in(self, k: int) -> Batch:
        """The end of the front in objective k, or else the least infeasible plan."""
        if len(self.archive) == 0:
            return self.incumbents.front()
        return self.archive.members(np.lexsort((*self.archive.F.T, self.archive.F[:, k]))[:1])

    def accept(self, batch: Batch, rng: np.random.Generator | None = None) -> Progress:
        feasible = batch[batch.violation == 0]
        joined = self.archive.add(feasible, np.zeros(len(feasible)))
        before = self.incumbents
        if len(self.archive) == 0:
            best = batch.violation.argmin()
            has_gained = batch.violation[best] < before.violation.min()
            if has_gained:
                self.incumbents = batch[np.full(len(before), best)]
            return Progress(np.empty(0, dtype=int), has_gained)
        if len(joined) > 0:
            self.incumbents = self.archive.members(self._best_rows())
        improved = np.flatnonzero((self.incumbents.F != before.F).any(axis=1))
        return Progress(improved, has_gained=len(joined) > 0)

    def front(self, count: int) -> Batch:
        return self.archive.select(count) if len(self.archive) > 0 else self.incumbents.front()

    # Checkpoints

    def stored(self) -> dict[str, Any]:
        return {
            "incumbents": self.incumbents.stored(),
            "archive": self.archive.stored(),
            "annealers": [
                vars(own) | {"episode": own.episode and self._planner.stored(own.episode)}
                for own in self._annealers
            ],
            "strictness": self._planner.strictness,
            "is_warm": self._is_warm,
            "n_turns": self._n_turns,
            "n_generations": self._n_generations,
        }

    def restore(self, stored: dict[str, Any]) -> None:
        self.incumbents = Batch(**stored["incumbents"])
        self.archive.restore(stored["archive"])
        self._annealers = []
        for values in stored["annealers"]:
            episode = values["episode"] and self._planner.restored(values["episode"])
            self._annealers.append(Annealer(**{**values, "episode": episode}))
        self._planner.strictness = stored["strictness"]
        self._is_warm = stored["is_warm"]
        self._n_turns = stored["n_turns"]
        self._n_generations = stored["n_generations"]
