"""A generation's stretch of an episode, as jobs for threads."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pymoo_medad.archive.dominance import FrontIndex
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.search.routing import districts
from pymoo_medad.search.routing.annealing import Cooling, anneal
from pymoo_medad.search.routing.episodes import Episode, EpisodePlanner
from pymoo_medad.search.routing.parameters import DistrictParameters, RoutingParameters
from pymoo_medad.search.routing.permutations import read_permutation
from pymoo_medad.search.routing.plan import Plan, empty_plan
from pymoo_medad.search.routing.reporting import new_report
from pymoo_medad.search.routing.space import SearchSpace
from pymoo_medad.search.routing.terms import tariffs_of

Job = Callable[[], np.ndarray]
"""It returns the plans that it has found."""


class Setting(NamedTuple):
    """What all stretches of a generation share."""

    instance: RoutingInstance
    planner: EpisodePlanner
    parameters: RoutingParameters
    front: FrontIndex
    halt: np.ndarray
    rng: np.random.Generator


class Stretch:
    """One job for the whole plan, or on a large day one for each district.

    All that is random is drawn beforehand, so the jobs may run in any order.
    """

    def __init__(self, setting: Setting, episode: Episode, n_iterations: int, until: float) -> None:
        instance, planner, parameters, *_ = self._setting = setting
        self._episode = episode
        self._space = planner.space(episode.guide)
        planner.update_terms(episode)
        self._tariffs = tariffs_of(instance, self._space.guide, episode.terms)
        self._slopes = planner.slopes(episode)
        self._moves = parameters.moves
        if episode.is_at_total_end:
            completed = parameters.share_completed_at_total_end
            self._moves = self._moves._replace(share_completed=completed)
        temperatures = episode.temperature(episode.progress), episode.temperature(until)
        self._cooling = Cooling(n_iterations, *temperatures)
        episode.progress = until

        self._parts: list[tuple[districts.District, np.ndarray]] = []
        self._terms: list[np.ndarray] = []

    def new_jobs(self) -> list[Job]:
        """They are not kept here: in such a cycle, their arrays would pile up for generations."""
        tuning = self._setting.parameters.districts
        if tuning and not self._episode.is_attempt:
            return self._by_district(self._cooling, tuning)
        return [self._as_a_whole(self._cooling)]

    def _new_stream(self) -> np.uint64:
        return self._setting.rng.integers(2**64, dtype=np.uint64)

    def _as_a_whole(self, cooling: Cooling) -> Job:
        plan = self._plan(self._space, self._episode.terms, self._new_stream())
        return partial(self._anneal, self._space, plan, self._episode.permutation, cooling)

    def _read(self) -> Plan:
        whole = self._plan(self._space, self._episode.terms, np.uint64(0))
        read_permutation(self._space, whole, self._episode.permutation)
        return whole

    def _by_district(self, cooling: Cooling, tuning: DistrictParameters) -> list[Job]:
        whole = self._read()
        if not districts.is_complete(self._space, whole):
            self._as_a_whole(cooling._replace(n_iterations=0))()
            whole = self._read()
        for district in districts.districts_of(self._space, whole, tuning, self._setting.rng):
            self._parts.append((district, self._episode.permutation.copy()))
        chosen = self._parts[: max(cooling.n_iterations // tuning.shortest_job, 1)]
        n_stops = sum(len(district.stops) for district, _ in chosen)
        jobs: list[Job] = []
        for district, own in chosen:
            count = math.ceil(cooling.n_iterations * len(district.stops) / n_stops)
            n_mending = int(count * tuning.share_of_mending)
            share = cooling._replace(n_iterations=count, n_mending=n_mending)
            self._terms.append(terms := self._episode.terms.copy())
            job = partial(self._in_district, whole, district, own, terms, share, self._new_stream())
            jobs.append(job)
        return jobs

    def _in_district(
        self,
        whole: Plan,
        district: districts.District,
        permutation: np.ndarray,
        terms: np.ndarray,
        cooling: Cooling,
        stream: np.uint64,
    ) -> np.ndarray:
        space = self._space._replace(stops=district.stops)
        empty = self._plan(space, terms, stream, district.n_usable)
        plan = districts.settled_in(space, empty, whole, permutation)
        return self._anneal(space, plan, permutation, cooling)

    def _plan(
        self,
        space: SearchSpace,
        terms: np.ndarray,
        stream: np.uint64,
        n_usable: np.ndarray | None = None,
    ) -> Plan:
        absences, halt = self._episode.absences, self._setting.halt
        return empty_plan(
            space, terms, self._tariffs, stream, absences, halt, self._slopes, n_usable
        )

    def _anneal(
        self, space: SearchSpace, plan: Plan, permutation: np.ndarray, cooling: Cooling
    ) -> np.ndarray:
        report = new_report(self._setting.instance, self._setting.front)
        anneal(space, plan, permutation, self._episode.guide, cooling, self._moves, report)
        return report.found.copy()

    def finish(self) -> list[np.ndarray]:
        """Once the jobs are done. Returns the plan that the districts make together, if any."""
        if not self._parts:
            return []
        episode = self._episode
        episode.terms["penalty"] = np.median([own["penalty"] for own in self._terms], axis=0)
        if len(self._terms) == 1:  # that job has all of the plan, and has reported it
            _, episode.permutation = self._parts[0]
            return []
        plan = self._plan(self._space, episode.terms, np.uint64(0))
        districts.merge(self._space, plan, self._parts, episode.permutation)
        return [episode.permutation.copy()]
