"""Threads."""

import gc
import itertools
import threading
import time
from types import SimpleNamespace

import pytest

from pymoo_medad import _parallel
from pymoo_medad._parallel import ThreadPool


def test_shares_cover_everything_once():
    threads = ThreadPool(3)
    for count in [1, 2, 3, 10, 97] * 30:
        shares = []
        threads.split(
            lambda first, stop, shares=shares: shares.extend(range(first, stop)), count, 10**6
        )
        assert sorted(shares) == list(range(count))


def both_at_once(job):
    """Part 0 waits for part 1, which therefore runs in the other thread."""
    barrier = threading.Barrier(2, timeout=30)
    return lambda part: (barrier.wait(), job(part))


@pytest.mark.parametrize("failing", [0, 1])
def test_a_threads_error_reaches_the_caller(failing):
    with pytest.raises(ZeroDivisionError):
        ThreadPool(2).run(both_at_once(lambda part: 1 / (part - failing)), 2)


def test_a_part_that_has_begun_is_waited_for():
    done = []
    ThreadPool(2).run(both_at_once(lambda part: (time.sleep(0.05 * part), done.append(part))), 2)
    assert sorted(done) == [0, 1]


def test_the_caller_does_the_part_of_a_thread_that_does_not_wake():
    pool, threads = ThreadPool(2), {}
    pool._start_helpers(1)[0].inbox.put(None)
    pool.run(lambda part: threads.update({part: threading.current_thread()}), 2)
    assert threads == dict.fromkeys([0, 1], threading.current_thread())


def test_threads_end_with_their_pool():
    pool, threads = ThreadPool(2), {}
    pool.run(both_at_once(lambda part: threads.update({part: threading.current_thread()})), 2)
    del pool
    gc.collect()
    threads[1].join(timeout=30)
    assert not threads[1].is_alive()


@pytest.mark.parametrize("seconds_together", [0.004, 0.016])
def test_the_quicker_of_threads_and_no_threads_gets_most_of_the_work(monkeypatch, seconds_together):
    clock = SimpleNamespace(now=0.0)
    clock.perf_counter = clock.process_time = lambda: clock.now
    monkeypatch.setattr(_parallel, "time", clock)
    threads, n_together = ThreadPool(2), 0
    for _ in range(400):
        starts = []
        threads.split(lambda first, stop, starts=starts: starts.append(first), 10, 10**6)
        n_together += len(starts) > 1
        clock.now += seconds_together if len(starts) > 1 else 0.008
    assert n_together > 360 if seconds_together < 0.008 else 0 < n_together < 40


def test_jobs_are_planned_while_others_run_and_keep_their_order():
    has_planned_more = threading.Event()

    def jobs():
        yield lambda: has_planned_more.wait(timeout=30)
        has_planned_more.set()
        yield from (lambda k=k: k for k in range(2, 50))

    assert ThreadPool(2).map(jobs()) == [True, *range(2, 50)]


def test_no_job_is_begun_after_one_has_failed():
    endless = itertools.chain([lambda: 1 / 0], itertools.repeat(lambda: time.sleep(0.001)))
    with pytest.raises(ZeroDivisionError):
        ThreadPool(2).map(endless)
