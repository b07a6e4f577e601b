"""`prove_front`."""

import math
import sys
import time
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.result import Result
from pymoo.core.termination import Termination
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection

from pymoo_medad import _checks
from pymoo_medad._progress import progress_bar
from pymoo_medad._threads import alarm, default_thread_count
from pymoo_medad.algorithms.memetic import MemeticMEDAD
from pymoo_medad.exact.campaign import Campaign
from pymoo_medad.exact.enumeration import enumerate_front
from pymoo_medad.exact.staircase import CLEAR, Staircase
from pymoo_medad.exact.units import as_units
from pymoo_medad.formats.front_files import Front
from pymoo_medad.problems.batch import Batch
from pymoo_medad.problems.enumeration import is_enumerable
from pymoo_medad.problems.labelled import order_of
from pymoo_medad.problems.names import city_names
from pymoo_medad.problems.structure import Structure, examine
from pymoo_medad.problems.synthetic import random_motsp

MAX_CITIES = 2000
_GAPS = (0.025, 0.008, 0.0025)  # proven on the way, so that a stopped run has a small gap
_POOR_GAP, _POOR_FROM_CITIES = 0.1, 25  # there the heuristic finds missing tours sooner
_LONGEST_LOAD = 2.0  # seconds; more than that is compiling


def prove_front(
    problem: Problem,
    start: Result | Front | ArrayLike | None = None,
    time_limit: float | None = None,
    *,
    progress: bool | None = None,
) -> Result:
    """Add the tours that a front lacks, and prove that there are no more.

    It takes one or two objectives that are sums of edge costs, and any permutation problem that is
    small enough to enumerate. Ctrl-C stops it as the time limit does.

    Parameters
    ----------
    start
        A result, a loaded front or an array of tours. By default, a short run of `MemeticMEDAD`.
    time_limit
        In seconds. The first call's compiling does not count.
    progress
        Whether to show a bar. By default it does on a terminal or in a notebook.

    Returns
    -------
    A pymoo result with two more attributes. `proven` is true if no tour is missing. Every tour is
    matched by a returned one that is at most the fraction `gap` worse in each objective. If an
    objective has negative costs, that fraction is of the cost with each leg raised by the lowest.
    """
    began = time.time()
    limit = math.inf if time_limit is None else _checks.number("time_limit", time_limit, 0)
    structure = check_provable(problem)
    tours = _start_tours(start, problem, structure)
    if _has_bounds(problem, structure):
        loading = time.time()
        _load_kernels(structure.symmetric, start is None or problem.n_var >= _POOR_FROM_CITIES)
        compiling = time.time() - loading if time.time() - loading > _LONGEST_LOAD else 0.0
        shown = progress or (
            progress is None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        )
        staircase = _prove(problem, structure, tours, began + compiling + limit, shown)
        tours = staircase.units.circuit.to_tours(staircase.cycles)
        front, gap = Batch.from_costs(tours, structure), staircase.gap
        proven = bool((staircase.gaps == CLEAR).all())
    else:
        front, proven = enumerate_front(problem, structure, tours, began + limit)
        gap = 0.0 if proven else math.inf
    result = _as_result(problem, front[front.violation == 0], began)
    result.proven, result.gap = proven, gap
    return result


def _has_bounds(problem: Problem, structure: Structure) -> bool:
    return structure.sums_costs and problem.n_obj <= 2


def check_provable(problem: Problem) -> Structure:
    structure = examine(problem)
    if _has_bounds(problem, structure):
        if problem.n_var > MAX_CITIES:
            raise ValueError(f"a proof takes up to {MAX_CITIES} cities, not {problem.n_var}")
    elif not is_enumerable(structure, problem.n_obj):
        own = f"{problem.n_obj} objectives" if structure.sums_costs else "an evaluation of its own"
        raise ValueError(
            f"a proof needs one or two objectives that are sums of edge costs, but this problem "
            f"has {own}, and its {problem.n_var} cities are too many to enumerate"
        )
    return structure


def _start_tours(start: object, problem: Problem, structure: Structure) -> np.ndarray:
    X: Any = start.get("X") if isinstance(start, Population) else getattr(start, "X", start)
    if X is None or np.size(X) == 0:
        return np.empty((0, problem.n_var), dtype=np.uint16)
    tours = _checks.tours(X, problem.n_var, "start tour").copy()
    if isinstance(start, Front) and (order := order_of(start.city_names, city_names(problem))):
        tours = np.array(order, dtype=np.uint16)[tours]
    structure.standardize(tours)
    return tours


@cache
def _load_kernels(symmetric: bool, with_search: bool) -> None:
    tiny = random_motsp(12, seed=0, kind="euclidean" if symmetric else "asymmetric")
    if with_search:
        MemeticMEDAD().setup(tiny).load_kernels()
    staircase = Staircase(as_units(examine(tiny)))
    Campaign(staircase, 1, np.zeros(1, dtype=np.bool_)).bound(lambda: None)


def _prove(
    problem: Problem, structure: Structure, tours: np.ndarray, deadline: float, shown: bool
) -> Staircase:
    staircase = Staircase(as_units(structure))
    staircase.add(staircase.units.circuit.from_tours(tours))
    style = "Proving{postfix} {percentage:3.0f}%|{bar}| {elapsed}"
    with (
        suppress(KeyboardInterrupt),
        progress_bar(total=100, bar_format=style, leave=False, disable=not shown) as bar,
        alarm(deadline) as halt,
    ):

        def watch() -> None:
            bar.n = 100 * np.mean(staircase.gaps == CLEAR)
            bar.set_postfix_str(f"{len(staircase.F)} tours, gap {staircase.gap:.2%}")

        campaign = Campaign(staircase, default_thread_count(), halt)
        if len(tours) == 0:
            _search(problem, staircase, deadline)
        staircase.apply_cheapest_edges()
        campaign.bound(watch)
        if len(tours) and staircase.gap > _POOR_GAP and problem.n_var >= _POOR_FROM_CITIES:
            _search(problem, staircase, deadline)
            campaign.bound(watch)
        for gap in (*_GAPS, CLEAR):
            campaign.clear(gap, watch)
    return staircase


def short_run(problem: Problem, seconds: float) -> Termination:
    """How long the heuristic runs before a proof that has these seconds in all."""
    generations = get_termination("n_gen", max(3, problem.n_var // 2))
    return TerminationCollection(generations, get_termination("time", max(seconds / 3, 1e-3)))


def _search(problem: Problem, staircase: Staircase, deadline: float) -> None:
    circuit, termination = staircase.units.circuit, short_run(problem, deadline - time.time())
    algorithm = MemeticMEDAD(sampling=circuit.to_tours(staircase.cycles))
    try:
        algorithm.setup(problem, termination=termination, seed=1)
        while algorithm.has_next():
            algorithm.next()
    finally:  # Ctrl-C keeps what was found
        if algorithm.is_initialized and (X := algorithm.result().X) is not None:
            staircase.add(circuit.from_tours(np.atleast_2d(X).astype(np.uint16)))


def _as_result(problem: Problem, front: Batch, began: float) -> Result:
    result = Result()
    result.problem, result.start_time, result.history = problem, began, []
    if len(front) > 0:
        result.opt = result.pop = front.front().to_population()
        values = result.opt.get("X", "F", "CV", "G", "H")
        values = [rows[0] for rows in values] if problem.n_obj == 1 else values
        result.X, result.F, result.CV, result.G, result.H = values
    result.end_time = time.time()
    result.exec_time = result.end_time - began
    return result
