"""Which annealers work in a generation, and how many more generations they have."""

import math
import time
from dataclasses import dataclass

from pymoo_medad.search.protocol import Budget
from pymoo_medad.search.routing.episodes import Episode
from pymoo_medad.search.routing.parameters import RoutingParameters


@dataclass
class Annealer:
    """A share of each generation, which is spent on one episode after the other."""

    end: int | None  # the objective whose end it works on
    n_iterations: int
    n_episodes: int = 0
    episode: Episode | None = None

    @property
    def is_attempting(self) -> bool:
        return self.episode is not None and self.episode.is_attempt

    @property
    def progress(self) -> float:
        return 1.0 if self.episode is None else self.episode.progress


class Rota:
    """All work in every generation, unless one leads: then the others later start from its plan."""

    def __init__(self, lead: int | None, most_generations: int, tuning: RoutingParameters) -> None:
        self._lead = lead
        self._most = most_generations
        self._tuning = tuning
        self._last_call: float | None = None

    def _generations(self, n_done: int, budget: Budget) -> tuple[float, float]:
        """Those left, and those in all, until a time limit or else the default stop.

        No other termination counts, or a resumed run would differ from an uninterrupted one.
        """
        before, self._last_call = self._last_call, time.time()
        if budget.deadline == math.inf and n_done < self._most:
            return self._most - n_done, self._most
        if before is None or before == self._last_call:
            return math.inf, math.inf
        seconds_each = self._last_call - before
        return (budget.deadline - self._last_call) / seconds_each - 1, budget.seconds / seconds_each

    def on_duty(
        self, annealers: list[Annealer], n_done: int, budget: Budget
    ) -> tuple[list[Annealer], float]:
        tuning = self._tuning
        n_left, n_in_all = self._generations(n_done, budget)
        if self._lead is None or (n_left == math.inf and n_done >= self._most):
            return annealers, max(n_left, 1.0)
        lead = annealers[self._lead]
        n_after = 0.0 if n_left == math.inf else (1 - tuning.share_of_lead) * n_in_all
        if n_left <= n_after and lead.progress >= 1:
            return [own for own in annealers if own is not lead], max(n_left, 1.0)
        has_turn = n_done % tuning.turn_in_lead == 0
        on_duty = [
            own
            for own in annealers
            if has_turn or own is lead or (own.is_attempting and own.progress < tuning.easy_attempt)
        ]
        return on_duty, max(n_left - n_after, 1.0)
