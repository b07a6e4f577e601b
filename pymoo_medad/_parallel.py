"""Running kernels side by side.

Kernels release the GIL, so plain threads do. numba's own thread pools abort in forked children
or when two threads enter them, and `concurrent.futures` is too slow for jobs of 0.1 ms.
"""

import os
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any

import numba
import numpy as np

_LEAST_STEPS = 4000  # less work than this does not pay for waking a thread
_SPELL = 0.03  # seconds: several of the system's time slices
_TRIAL_EVERY = 12  # spells
_FIRST_TRIAL = 2
# How the calling thread's share grows when it had to wait for the others, and shrinks when not
_LEAD_UP = 0.01
_LEAD_DOWN = 0.006
_MOST_LEAD = 0.5
_CLEAR_GAIN = 1.4  # threads that get this many cores' time need no trial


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
            del work  # it refers to the pool, which must stay collectable


def _stop_helpers(helpers: list[_Helper]) -> None:
    while helpers:
        helpers.pop().inbox.put(None)


class _SpeedTrials:
    """Times spells with and without threads, since on a busy host either may be the quicker."""

    def __init__(self) -> None:
        self._together = True
        self._is_warm = False
        self._pace: dict[bool, float] = {}  # seconds per step, by whether threads were used
        self._n_spells = self._steps = 0
        self._wall = time.perf_counter()
        self._cpu = time.process_time()

    def allows_threads(self, steps: int) -> bool:
        wall = time.perf_counter()
        if not self._steps or wall - self._wall >= _SPELL:
            cpu = time.process_time()
            if self._is_warm:
                self._judge(wall - self._wall, cpu - self._cpu)
            self._is_warm = self._steps > 0  # the first spell holds the run's set-up
            self._wall = wall
            self._cpu = cpu
            self._steps = 0
        self._steps += steps
        return self._together

    def _judge(self, seconds: float, cpu_seconds: float) -> None:
        pace = seconds / self._steps
        self._pace[self._together] = (self._pace.get(self._together, pace) + pace) / 2
        if not (self._together and cpu_seconds > _CLEAR_GAIN * seconds):
            self._n_spells += 1
            is_trial = self._n_spells % _TRIAL_EVERY == _FIRST_TRIAL
            self._together = min(self._pace, key=self._pace.__getitem__) != is_trial


class ThreadPool:
    """The threads of one run. They start on first use; a copy starts its own."""

    def __init__(self, size: int | None = None) -> None:
        self.size = size or default_thread_count()
        self._helpers: list[_Helper] = []
        self._process = os.getpid()
        self._lead = 0.0
        self._trials = _SpeedTrials()
        weakref.finalize(self, _stop_helpers, self._helpers)

    def __deepcopy__(self, memo: dict[int, Any]) -> "ThreadPool":
        return ThreadPool(self.size)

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

        helpers = self._start_helpers(min(self.size, n_parts) - 1)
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

    def _start_helpers(self, count: int) -> list[_Helper]:
        if self._process != os.getpid():  # threads do not survive a fork
            self._helpers.clear()
            self._process = os.getpid()
        while len(self._helpers) < count:
            self._helpers.append(_Helper())
        return self._helpers[:count]

    def split(self, job: Callable[[int, int], Any], count: int, steps_each: int) -> None:
        """Call `job(first, stop)` on shares of `count` items, if threads pay off.

        The other threads wake late, so this one's share adapts until it seldom has to wait.
        """
        n_parts = min(self.size, count, count * steps_each // _LEAST_STEPS)
        if n_parts <= 1 or not self._trials.allows_threads(count):
            job(0, count)
            return
        own = min(int(count * (1 + self._lead) / n_parts), count - n_parts + 1)
        stops = [0, *(own + (count - own) * part // (n_parts - 1) for part in range(n_parts))]
        kept_up = self.run(lambda part: job(stops[part], stops[part + 1]), n_parts)
        if kept_up:
            self._lead = max(self._lead - _LEAD_DOWN, 0.0)
        else:
            self._lead = min(self._lead + _LEAD_UP, _MOST_LEAD)

    def map(self, jobs: Iterable[Callable[[], Any]]) -> list[Any]:
        """Call the jobs, and return their results in order.

        Jobs are taken one at a time, so a generator plans the next while other threads work.
        """
        numbered = enumerate(jobs)
        taking = threading.Lock()
        has_ended = threading.Event()
        results = {}

        def work(_: int) -> None:
            try:
                while not has_ended.is_set():
                    with taking:
                        index, job = next(numbered, (0, None))
                    if job is None:
                        return
                    results[index] = job()
            finally:
                has_ended.set()

        self.run(work, self.size)
        return [results[index] for index in range(len(results))]

    def close(self) -> None:
        _stop_helpers(self._helpers)


@contextmanager
def alarm(deadline: float) -> Iterator[np.ndarray]:
    """Yield a flag that kernels can poll. It is set at `deadline`, a value of `time.time`."""
    flag = np.zeros(1, dtype=np.bool_)
    wait = deadline - time.time()
    flag[0] = wait <= 0
    timer = threading.Timer(wait, flag.fill, [True])
    if 0 < wait < threading.TIMEOUT_MAX:
        timer.start()
    try:
        yield flag
    finally:
        timer.cancel()
