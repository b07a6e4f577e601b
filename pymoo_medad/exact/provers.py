"""The three ways to prove a front. Each keeps its best answer so far, for a stop at any moment."""

import math
import time
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.core.termination import Termination
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection
from tqdm import tqdm

from pymoo_medad._jit.helper import compiling_aside
from pymoo_medad._parallel import alarm, default_thread_count
from pymoo_medad._progress import progress_bar
from pymoo_medad.algorithms.base.diagnosis import why_none_is_feasible
from pymoo_medad.algorithms.memetic import MemeticMEDAD
from pymoo_medad.archive.batch import Batch, unevaluated
from pymoo_medad.exact import branching, held_karp
from pymoo_medad.exact.compression import LARGEST_EXACT
from pymoo_medad.exact.counts import count_costs
from pymoo_medad.exact.scheduler import ZoneScheduler
from pymoo_medad.exact.staircase import CLEAR, Staircase
from pymoo_medad.exact.units import RELATIVE_TOLERANCE, as_units
from pymoo_medad.problems.data import ProblemData, examine
from pymoo_medad.problems.enumeration import all_solutions
from pymoo_medad.problems.routing.enumeration import all_plans
from pymoo_medad.problems.tours.synthetic import random_motsp

_GAPS = (0.025, 0.008, 0.0025)  # proven on the way, so that a stopped run has a small gap
_GAP_IF_INEXACT = 1e-6
_POOR_GAP = 0.1
_POOR_FROM_CITIES = 25  # there the heuristic finds missing tours sooner
_SHARE_FOR_HEURISTIC = 1 / 3
_SHARE_FOR_DYNAMIC_PROGRAM = 1 / 2
_LONGEST_LOAD = 2.0  # seconds; more than that is compiling
_N_TINY = held_karp.MAX_CITIES + 1  # of the problem that kernels are loaded with
_SECONDS_PER_BATCH = 0.05
_BAR = "Proving{postfix} {percentage:3.0f}%|{bar}| {elapsed}"
_TOO_WIDE = (
    "these costs lie too far apart for exact sums, so the front has a gap instead of a proof; "
    "write inf for a missing road, and required_edges in place of a huge reward"
)


class Prover:
    """The best tours so far, and what is proven about them."""

    def __init__(
        self, problem: Problem, data: ProblemData, start: np.ndarray, deadline: float
    ) -> None:
        self._problem = problem
        self._data = data
        self._deadline = deadline
        self._tours = start
        self._evaluated: Batch | None = None
        self._staircase: Staircase | None = None
        self.proven = False
        self.gap = math.inf
        self.why_none: str | None = None

    def run(self, shows_progress: bool) -> None:
        if not self._data.sums_costs:
            self._enumerate()
            return
        if held_karp.is_suited_to(self._data) and self._solve_dynamic_program():
            return
        if self._problem.n_obj <= 2:
            self._branch_and_cut(shows_progress)
        else:
            self._run_heuristic()

    def conclude(self) -> Batch:
        """Settle `proven` and `gap`, however `run` has ended, and return the feasible tours."""
        if self._staircase is not None:
            self._read_staircase(self._staircase)
        batch = self._evaluated or self._evaluate(self._tours)
        if self._data.limits is not None:
            self.why_none = why_none_is_feasible(self._problem, self._data, batch)
        batch = batch[batch.violation == 0]
        if self.proven:
            self.gap = 0.0
        if self.proven and self._data.sums_costs and _hides_trade_offs(self._data, batch):
            warnings.warn(_TOO_WIDE, stacklevel=4)
            self.proven = False
            self.gap = _GAP_IF_INEXACT
        return batch

    def _evaluate(self, tours: np.ndarray) -> Batch:
        if self._data.sums_costs:
            return Batch.from_costs(tours, self._data)
        if len(tours) == 0:
            return Batch(tours, np.empty((0, self._problem.n_obj)), np.empty(0))
        pop = Evaluator().eval(self._problem, unevaluated(tours, 1))
        return Batch.from_population(pop, tours, self._data, None)

    def _load(self, loader: Callable[[], None]) -> None:
        """Load kernels. If they had to be compiled, that time does not count."""
        began = time.time()
        loader()
        if time.time() - began > _LONGEST_LOAD:
            self._deadline += time.time() - began

    # Any small problem

    def _enumerate(self) -> None:
        """Evaluate every solution, in batches that grow while they are quick."""
        tours = np.concatenate([self._tours, self._candidates()])
        n_done = size = max(1, len(self._tours))
        self._evaluated = self._evaluate(tours[:n_done]).front()
        while n_done < len(tours) and (began := time.time()) < self._deadline:
            batch = self._evaluate(tours[n_done : n_done + size])
            self._evaluated = self._evaluated.joined(batch).front()
            n_done += size
            if time.time() - began < _SECONDS_PER_BATCH:
                size *= 2
        self.proven = n_done >= len(tours)

    def _candidates(self) -> np.ndarray:
        data = self._data
        if data.routing is not None and data.follows_rules:  # then they are quick to sift
            return Batch.from_plans(all_plans(data.routing), data).front().tours
        return all_solutions(data)

    # Sums of edge costs over a few cities

    def _solve_dynamic_program(self) -> bool:
        """Return whether it has come to its end."""
        self._load(_load_dynamic_program)
        counts = count_costs(self._data)
        deadline = time.time() + _SHARE_FOR_DYNAMIC_PROGRAM * (self._deadline - time.time())
        tours = held_karp.efficient_tours(self._data, counts, deadline)
        if tours is None:
            return False
        self._tours = np.concatenate([self._tours, tours])
        self.proven = all(own.is_fine_enough for own in counts)
        if not self.proven:
            warnings.warn(_TOO_WIDE, stacklevel=4)
        return True

    # Two sums of edge costs

    def _branch_and_cut(self, shows_progress: bool) -> None:
        has_start = len(self._tours) > 0
        is_large = self._data.n_cities >= _POOR_FROM_CITIES
        self._load(partial(_load_branch_and_cut, self._data.symmetric, is_large or not has_start))
        staircase = Staircase(as_units(self._data))
        staircase.add_tours(self._tours)
        self._staircase = staircase

        bar = progress_bar(total=100, bar_format=_BAR, leave=False, disable=not shows_progress)
        with bar, alarm(self._deadline) as halt:
            watch = partial(_show_progress, bar, staircase)
            scheduler = ZoneScheduler(staircase, default_thread_count(), halt, watch)
            if not has_start:
                self._run_heuristic()
            staircase.apply_cheapest_edges()
            scheduler.bound()
            if has_start and is_large and staircase.gap > _POOR_GAP:
                self._run_heuristic()
                scheduler.bound()
            for gap in _GAPS:
                scheduler.clear(gap)
            if not staircase.can_be_proven:
                scheduler.clear(_GAP_IF_INEXACT)
            if staircase.can_be_proven:  # that last pass may have replaced the inexact tours
                scheduler.clear(CLEAR)

    def _read_staircase(self, staircase: Staircase) -> None:
        tours = staircase.tours()
        self._tours = np.concatenate([self._tours, tours])
        gap = staircase.gap
        if staircase.can_be_proven:
            self.proven = bool((staircase.open_gaps == CLEAR).all())
        else:
            warnings.warn(_TOO_WIDE, stacklevel=4)
        if not staircase.is_exact:
            gap += 2 * RELATIVE_TOLERANCE * (1 + gap)
        if not self.proven:
            legs = self._data.constraints.legs(tours)
            pairs = zip(staircase.units.objectives, staircase.F.T)
            self.gap = max(objective.true_gap(gap, values, legs) for objective, values in pairs)
            if len(tours) == 0 or staircase.leans_on_outsiders:
                self.gap = math.inf

    def _run_heuristic(self) -> None:
        """Add what a short run of `MemeticMEDAD` finds, even if Ctrl-C ends it."""
        start = self._tours if self._staircase is None else self._staircase.tours()
        algorithm = MemeticMEDAD(sampling=start)
        termination = short_run(self._problem, self._deadline - time.time())
        try:
            algorithm.setup(self._problem, termination=termination, seed=1)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "no tour is within")  # the proof will tell
                while algorithm.has_next():
                    algorithm.next()
        finally:
            if algorithm.is_initialized and len(found := algorithm.archived_tours) > 0:
                self._tours = np.concatenate([self._tours, found])
                if self._staircase is not None:
                    self._staircase.add_tours(found)


def _hides_trade_offs(data: ProblemData, batch: Batch) -> bool:
    """Whether sums are so large that floats drop tours which exact sums tell apart."""
    counts = count_costs(data)
    legs = data.constraints.legs(batch.tours)
    if not any(
        own.step == 1 and np.abs(own.matrix[legs]).sum(axis=1).max(initial=0) >= LARGEST_EXACT
        for own in counts
    ):
        return False
    exact = np.array([np.frompyfunc(int, 1, 1)(own.matrix[legs]).sum(axis=1) for own in counts])
    ranks = np.array([np.unique(own, return_inverse=True)[1] for own in exact], dtype=float).T
    return len(Batch(batch.tours, ranks, batch.violation).front()) > len(batch.front())


def short_run(problem: Problem, seconds: float) -> Termination:
    """How long the heuristic runs before a proof that has these seconds in all."""
    generations = get_termination("n_gen", max(3, problem.n_var // 3))
    clock = get_termination("time", max(_SHARE_FOR_HEURISTIC * seconds, 1e-3))
    return TerminationCollection(generations, clock)


def _show_progress(bar: tqdm, staircase: Staircase) -> None:
    bar.n = 100 * np.mean(staircase.gaps[staircase.wanted] == CLEAR)
    text = f"{len(staircase.F)} tours"
    if all(objective.keeps_ratios for objective in staircase.units.objectives):
        text += f", gap {staircase.gap:.2%}"
    bar.set_postfix_str(text)


@cache
def _load_dynamic_program() -> None:
    data = examine(random_motsp(4, seed=0))
    held_karp.efficient_tours(data, count_costs(data), math.inf)


def _load_branching() -> None:
    staircase = Staircase(as_units(examine(random_motsp(_N_TINY, seed=0))))
    ZoneScheduler(staircase, 1, np.zeros(1, dtype=np.bool_)).bound()


def compiling_proof_aside(data: ProblemData) -> AbstractContextManager[object]:
    """Let another core compile for the proof, during the search that comes before it."""
    if data.sums_costs and data.n_cities > held_karp.MAX_CITIES:
        return compiling_aside(branching.search, _load_branching)
    return nullcontext()


@cache
def _load_branch_and_cut(symmetric: bool, with_heuristic: bool) -> None:
    if with_heuristic:
        kind = "euclidean" if symmetric else "asymmetric"
        tiny = random_motsp(_N_TINY, seed=0, kind=kind)
        with compiling_proof_aside(examine(tiny)):
            MemeticMEDAD().setup(tiny).load_kernels()
    _load_branching()
