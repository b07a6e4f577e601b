"""One run of `plan`, which may check a plan, start from one, or leave stops out."""

from argparse import Namespace

import numpy as np
from pymoo.core.result import Result

from pymoo_medad._interrupts import Interrupts
from pymoo_medad.cli import checking, plan_summary
from pymoo_medad.cli.choosing import Wishes
from pymoo_medad.cli.searching import search
from pymoo_medad.cli.solving import Job
from pymoo_medad.formats.planned_routes import PlannedRoute
from pymoo_medad.problems.routing.movrp import MOVRP, checked_instance
from pymoo_medad.problems.routing.obstacles import obstacles
from pymoo_medad.problems.routing.reading import Day
from pymoo_medad.results.choice import Choice

_SHARE_FOR_THE_WHOLE_DAY = 0.3  # of the run, before stops are left out
_LEAST_SECONDS = 0.1


class PlanJob(Job):
    """Where any stop may be missed, it first tries to serve all, which is the quicker search."""

    def __init__(
        self,
        arguments: Namespace,
        day: Day,
        limits: dict[str, float],
        start: list[PlannedRoute] | None,
    ) -> None:
        self.day = day
        self._start = start
        problem = MOVRP(**day.stated)
        self.plan = arguments.check and checking.read_checked(arguments.check, problem)
        super().__init__(arguments, problem, limits)

    def _take(self, problem: MOVRP) -> None:
        super()._take(problem)
        if self.plan:
            values = np.array([self.plan.measures[name] for name in problem.objective_names])
            self.checked = values if np.isfinite(values).all() else None

    def _wishes(self) -> Wishes:
        return Wishes(self.arguments, self.problem, self._limits, self.day.prizes is not None)

    def _starts(self) -> np.ndarray | None:
        if self._start:
            return self.problem.encode(self._start)[None]
        if (
            self.arguments.start is None
            and self.plan
            and not self.plan.breaches
            and self._serves_all()
        ):
            return self.problem.encode([own.route for own in self.plan.journeys])[None]
        return super()._starts()

    def _serves_all(self) -> bool:
        return self.day.prizes is None or self.plan.measures["missed"] == 0 < self.day.prizes.min()

    def _may_serve_all(self) -> bool:
        arguments = self.arguments
        named = [name.casefold() for name, _ in (*arguments.weight, *arguments.limit)]
        is_asked = self.day.counts("missed") or "missed" in named or arguments.prove
        is_from_a_front = arguments.start is not None and self._start is None
        if self.day.prizes is None or is_asked or is_from_a_front:
            return False
        return not obstacles(checked_instance(self.problem).rules)

    def _search(self, seed: int, interrupts: Interrupts) -> Result:
        if not self._may_serve_all():
            return super()._search(seed, interrupts)
        lenient = self.problem
        self._take(MOVRP(**self.day.keywords))
        whole = search(
            self.algorithm,
            self.problem,
            self.termination,
            seed,
            interrupts,
            _SHARE_FOR_THE_WHOLE_DAY,
        )
        if whole.F is not None:
            return whole
        self._take(lenient)
        if self.arguments.time is not None:
            self.termination = "time", max(self.arguments.time - whole.exec_time, _LEAST_SECONDS)
        result = super()._search(seed, interrupts)
        result.exec_time += whole.exec_time
        return result

    def print_front(self, result: Result, choice: Choice | None) -> None:
        plan_summary.print_front(result, choice)
        if self.plan:
            checking.print_savings(self.plan, result, choice)
