"""Sharing the corners among threads, in an order that makes the gap fall early."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from pymoo_medad.exact.bounds import ROUNDING
from pymoo_medad.exact.branching import TOO_DEEP
from pymoo_medad.exact.staircase import CLEAR, Staircase
from pymoo_medad.exact.zones import Clearing, Task

_ZONE_CORNERS = 24
_ZONE_WIDTH = 0.02  # of the front's range
_MOST_LINES = 60
_SPAN_FOR_WEIGHT = 12


class Campaign:
    def __init__(self, staircase: Staircase, n_threads: int, halt: np.ndarray) -> None:
        self.staircase, self.n_nodes = staircase, 0
        self._n_threads, self._halt = n_threads, halt
        self._turn = threading.Condition()

    def bound(self, watch: Callable[[], None]) -> None:
        """Draw a line under each of the corners with the widest gaps, without branching."""
        self._pass(CLEAR, False, watch)

    def clear(self, gap: float, watch: Callable[[], None]) -> None:
        """Bring every corner down to this gap, which may be CLEAR."""
        self._pass(gap, True, watch)

    def _pass(self, gap: float, branches: bool, watch: Callable[[], None]) -> None:
        self._gap, self._branches, self._n_busy = gap, branches, 0
        self._shrink = 1.0 if gap == CLEAR else (1 + ROUNDING) / (1 + gap)
        self._taken: list[tuple[float, float]] = []  # ranges of the knees' first costs
        with ThreadPoolExecutor(self._n_threads) as pool:
            workers = [pool.submit(self._work) for _ in range(self._n_threads)]
            try:
                while wait(workers, 0.1).not_done:
                    with self._turn:
                        watch()
            except BaseException:
                self._halt[0] = True
                raise
        for worker in workers:
            worker.result()

    def _work(self) -> None:
        staircase = self.staircase
        while True:
            with self._turn:
                while (zone := self._next_zone()) is None and self._n_busy:
                    self._turn.wait()
                if zone is None:
                    return
                task, xs = self._task(zone), staircase.knees[zone, 0]
                self._taken.append(claim := (xs[0], xs[-1]))
                self._n_busy += 1
            report = None
            try:
                report = Clearing(staircase.units, task, self._halt).run()
            finally:
                with self._turn:
                    if report is None:
                        self._halt[0] = True
                    else:
                        staircase.add(report.tours)
                        staircase.apply_line(report.line)
                        staircase.apply_cleared(report.cleared, self._shrink, self._gap)
                        self.n_nodes += report.n_nodes
                        if self._branches and (report.status != TOO_DEEP or len(report.tours)):
                            self._taken.remove(claim)
                    self._n_busy -= 1
                    self._turn.notify_all()

    def _next_zone(self) -> slice | None:
        """The free corner with the widest gap, and the free ones around it."""
        F, gaps, xs = self.staircase.F, self.staircase.gaps, self.staircase.knees[:, 0]
        free = gaps > self._gap
        for low, high in self._taken:
            free &= (xs < low) | (xs > high)
        if self._halt[0] or not free.any() or len(self._taken) >= _MOST_LINES:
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
        F, cycles = self.staircase.F, self.staircase.cycles
        weight = 0.0 if zone.start == 0 else 1.0
        if zone.start > 0 and zone.stop <= len(F):
            low, high = max(zone.start - _SPAN_FOR_WEIGHT, 0), zone.stop + _SPAN_FOR_WEIGHT
            across, down = np.ptp(F[low:high], axis=0)
            weight = across / (across + down)
        near = cycles[max(zone.start - 1, 0) : zone.stop]
        corners = self.staircase.corners(self._shrink)[zone]
        return Task(corners, near, weight, self._shrink, self._branches)
