"""Sharing the corners among threads, in an order that makes the gap fall early."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from pymoo_medad.exact.bounds import ROUNDING
from pymoo_medad.exact.branching import TOO_DEEP
from pymoo_medad.exact.staircase import CLEAR, Staircase
from pymoo_medad.exact.zones import Report, Task, ZoneSolver

_ZONE_CORNERS = 48
_ZONE_WIDTH = 0.02  # of the front's range
_MOST_LINES = 60
_SPAN_FOR_WEIGHT = 12  # points on each side, whose slope is the first guess
_SECONDS_BETWEEN_WATCHES = 0.1


class ZoneScheduler:
    """Runs passes over a staircase. `watch` is called now and then, while no thread changes it."""

    def __init__(
        self,
        staircase: Staircase,
        n_threads: int,
        halt: np.ndarray,
        watch: Callable[[], None] = lambda: None,
    ) -> None:
        self._staircase = staircase
        self._n_threads = n_threads
        self._halt = halt
        self._watch = watch
        self._turn = threading.Condition()

    def bound(self) -> None:
        """Draw a line under each of the corners with the widest gaps, without branching."""
        self._pass(CLEAR, branches=False)

    def clear(self, gap: float) -> None:
        """Bring every corner down to this gap, which may be CLEAR."""
        self._pass(gap, branches=True)

    def _pass(self, gap: float, branches: bool) -> None:
        self._gap = gap
        self._branches = branches
        self._shrink = 1.0 if gap == CLEAR else (1 + ROUNDING) / (1 + gap)
        self._n_busy = 0
        self._claims: list[tuple[float, float]] = []  # ranges of the knees' first costs
        with ThreadPoolExecutor(self._n_threads) as pool:
            try:
                workers = [pool.submit(self._work) for _ in range(self._n_threads)]
                while wait(workers, _SECONDS_BETWEEN_WATCHES).not_done:
                    with self._turn:
                        self._watch()
            except BaseException:
                self._halt[0] = True
                raise
        for worker in workers:
            worker.result()

    def _work(self) -> None:
        while True:
            with self._turn:
                while (zone := self._next_zone()) is None and self._n_busy:
                    self._turn.wait()
                if zone is None:
                    return
                task = self._task(zone)
                first_costs = self._staircase.knees[zone, 0]
                claim = first_costs[0], first_costs[-1]
                self._claims.append(claim)
                self._n_busy += 1
            report = None
            try:
                report = ZoneSolver(self._staircase.units, task, self._halt).run()
            finally:
                with self._turn:
                    self._hand_in(report, claim)

    def _hand_in(self, report: Report | None, claim: tuple[float, float]) -> None:
        """Without a report, the solver has failed. A claim that stays is not tried again."""
        self._n_busy -= 1
        self._turn.notify_all()
        if report is None:
            self._halt[0] = True
            return
        self._staircase.add(report.tours)
        self._staircase.apply_line(report.line)
        self._staircase.apply_cleared(report.cleared, self._shrink, self._gap)
        if self._branches and (report.status != TOO_DEEP or len(report.tours) > 0):
            self._claims.remove(claim)

    def _next_zone(self) -> slice | None:
        """The free corner with the widest gap, and the free ones around it."""
        F = self._staircase.F
        gaps = self._staircase.open_gaps
        xs = self._staircase.knees[:, 0]
        free = gaps > self._gap
        for low, high in self._claims:
            free &= (xs < low) | (xs > high)
        if self._halt[0] or not free.any() or len(self._claims) >= _MOST_LINES:
            return None
        if not self._branches:
            widest = int(np.flatnonzero(free & (gaps == gaps[free].max()))[0])
            return slice(widest, widest + 1)
        first = stop = int(free.argmax())
        while stop < len(free) and free[stop] and stop - first < _ZONE_CORNERS:
            stop += 1
            if first == 0 or stop >= len(F):  # the ends need weights of their own
                break
            if (np.abs(F[stop] - F[first - 1]) / np.abs(F[-1] - F[0])).mean() > _ZONE_WIDTH:
                break
        return slice(first, stop)

    def _task(self, zone: slice) -> Task:
        F = self._staircase.F
        cycles = self._staircase.cycles
        weight = 0.0 if zone.start == 0 else 1.0
        if zone.start > 0 and zone.stop <= len(F):
            low = max(zone.start - _SPAN_FOR_WEIGHT, 0)
            high = zone.stop + _SPAN_FOR_WEIGHT
            across, down = np.ptp(F[low:high], axis=0)
            weight = across / (across + down)
        near = cycles[max(zone.start - 1, 0) : zone.stop]
        corners = self._staircase.corners(self._shrink)[zone]
        mean_leg = F[max(zone.start - 1, 0) : zone.stop].max(initial=0.0) / cycles.shape[1]
        return Task(corners, near, weight, self._shrink, self._branches, max(mean_leg, 1.0))
