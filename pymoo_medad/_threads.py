"""Running kernels side by side.

Kernels release the GIL, so plain threads do. numba's own thread pools abort in forked children
or when two threads enter them, and `concurrent.futures` is too slow for jobs of 0.1 ms.
"""

import os
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any

import numba
import numpy as np

_LEAST_STEPS = 4000  # less work than this does not pay for waking a thread
_PATIENCE = 0.01  # the seconds that threads may lose before they are rested,
_ALONE_FACTOR = 20  # for this many times as long


def default_thread_count() -> int:
    """The usable cores, or NUMBA_NUM_THREADS, which joblib sets in its workers."""
    return int(numba.config.NUMBA_NUM_THREADS)


class _Helper:
    """A thread that holds `busy` while it works on what arrives in its inbox."""

    def __init__(self) -> None:
        self.inbox: SimpleQueue = SimpleQueue()
        self.busy = threading.Lock()
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self) -> None:
        while (work := self.inbox.get()) is not None:
            with self.busy:
                work()
            del work  # it refers to the team, which must stay collectable


def _dismiss(helpers: list[_Helper]) -> None:
    while helpers:
        helpers.pop().inbox.put(None)


class Team:
    """The threads of one run. They start on first use; a copy starts its own."""

    def __init__(self, size: int | None = None) -> None:
        self._requested = size
        self.size = size or default_thread_count()
        self._helpers: list[_Helper] = []
        self._process = os.getpid()
        self._lead = 0.0
        self._saved = self._alone_until = 0.0  # in seconds
        weakref.finalize(self, _dismiss, self._helpers)

    def __reduce__(self) -> tuple[Any, ...]:
        return Team, (self._requested,)

    def run(self, job: Callable[[int], Any], n_parts: int) -> bool:
        """Call `job(0)` ... `job(n_parts - 1)` as threads come free, and wait for all.

        A thread that has not woken is not waited for: on a busy machine that can take longer
        than the work. Returns whether the other threads kept up with this one.
        """
        waiting = deque(range(1, n_parts))
        errors: list[BaseException] = []

        def work() -> None:
            while not errors:
                try:
                    part = waiting.popleft()
                except IndexError:
                    return
                try:
                    job(part)
                except BaseException as error:
                    errors.append(error)

        helpers = self._hire(min(self.size, n_parts) - 1)
        try:
            for helper in helpers:
                helper.inbox.put(work)
            job(0)
            kept_up = not waiting and not any(helper.busy.locked() for helper in helpers)
            work()
        finally:
            waiting.clear()
            for helper in helpers:
                with helper.busy:
                    pass
        if errors:
            raise errors[0]
        return kept_up

    def _hire(self, count: int) -> list[_Helper]:
        if self._process != os.getpid():  # threads do not survive a fork
            self._helpers.clear()
            self._process = os.getpid()
        while len(self._helpers) < count:
            self._helpers.append(_Helper())
        return self._helpers[:count]

    def split(self, job: Callable[[int, int], Any], count: int, steps_each: int) -> None:
        """Call `job(first, stop)` on shares of `count` items, if threads pay off.

        The other threads wake late, so this one's share adapts until it seldom has to wait. On a
        busy host they may cost more time than they save; then this one works alone for a while.
        """
        n_parts = min(self.size, count, count * steps_each // _LEAST_STEPS)
        began = time.perf_counter()
        if n_parts <= 1 or began < self._alone_until:
            job(0, count)
            return
        own = min(int(count * (1 + self._lead) / n_parts), count - n_parts + 1)
        stops = [0, *(own + (count - own) * part // (n_parts - 1) for part in range(n_parts))]
        alone = [0.0]

        def do_part(part: int) -> None:
            start = time.thread_time()
            job(stops[part], stops[part + 1])
            if part == 0:
                alone[0] = (time.thread_time() - start) * count / own

        kept_up = self.run(do_part, n_parts)
        self._lead = min(max(self._lead + (-0.006 if kept_up else 0.01), 0.0), 0.5)
        self._saved = min(self._saved + alone[0] - (time.perf_counter() - began), _PATIENCE)
        if self._saved < -_PATIENCE:
            self._alone_until = time.perf_counter() - _ALONE_FACTOR * self._saved
            self._saved = 0.0

    def map(self, jobs: Sequence[Callable[[], Any]]) -> list[Any]:
        """Call the jobs, at least one, and return their results in order."""
        results: list[Any] = [None] * len(jobs)

        def call(index: int) -> None:
            results[index] = jobs[index]()

        self.run(call, len(jobs))
        return results

    def close(self) -> None:
        _dismiss(self._helpers)


@contextmanager
def alarm(deadline: float) -> Iterator[np.ndarray]:
    """Yield a flag that kernels can poll. It is set at `deadline`, a value of `time.time`."""
    flag, wait = np.zeros(1, dtype=np.bool_), deadline - time.time()
    flag[0] = wait <= 0
    timer = threading.Timer(wait, flag.fill, [True]) if 0 < wait < threading.TIMEOUT_MAX else None
    if timer is not None:
        timer.start()
    try:
        yield flag
    finally:
        if timer is not None:
            timer.cancel()
