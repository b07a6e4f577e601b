"""`prove_front`: checking its arguments, and giving its answer as a pymoo result."""

import math
import sys
import time
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad import _checks
from pymoo_medad._interrupts import one_interrupt
from pymoo_medad.algorithms.base.result import set_outcome
from pymoo_medad.archive.batch import Batch
from pymoo_medad.exact import held_karp
from pymoo_medad.exact.provers import Prover
from pymoo_medad.formats.front_files import Front
from pymoo_medad.problems.data import ProblemData, examine
from pymoo_medad.problems.enumeration import is_enumerable
from pymoo_medad.problems.labelled import order_of
from pymoo_medad.problems.names import city_names
from pymoo_medad.problems.renumbering import fitted
from pymoo_medad.problems.routing.enumeration import count_plans

MAX_CITIES = 2000
MAX_PLANS = 1_000_000
_MOST_OBJECTIVES_OF_A_FEW_CITIES = 3


def prove_front(
    problem: Problem,
    start: Result | Front | ArrayLike | None = None,
    time_limit: float | None = None,
    *,
    progress: bool | None = None,
) -> Result:
    """Add the tours that a front lacks, and prove that there are no more.

    Ctrl-C stops it as the time limit does. docs/proofs.md says how exact a proof is.

    Parameters
    ----------
    problem
        One or two objectives that are sums of edge costs, three such on up to 12 cities, or any
        `MOVRP` or other permutation problem that is small enough to enumerate.
    start
        A result, a loaded front or an array of tours. By default, a short run of `MemeticMEDAD`.
    time_limit
        In seconds. The first call's compiling does not count.
    progress
        Whether to show a bar. By default it does on a terminal or in a notebook.

    Returns
    -------
    pymoo.core.result.Result
        It has two more attributes. `proven` is true if no tour is missing. Every tour is matched
        by a returned one that is at most the fraction `gap` worse in each objective. If an
        objective has negative costs, that fraction is of the cost with each leg raised by the
        lowest.

    Examples
    --------
    >>> proof = prove_front(random_motsp(10, seed=1))
    >>> proof.proven, proof.gap
    (True, 0.0)
    """
    began = time.time()
    limit = math.inf if time_limit is None else _checks.number("time_limit", time_limit, 0)
    data = check_provable(problem)
    if progress is None:
        progress = sys.stderr.isatty() or "ipykernel" in sys.modules

    prover = Prover(problem, data, _start_tours(start, problem, data), began + limit)
    with one_interrupt() as interrupts:
        with suppress(KeyboardInterrupt):
            prover.run(progress)
            interrupts.may_raise = False
        result = _as_result(problem, prover.conclude(), began)
    result.proven = prover.proven
    result.gap = prover.gap
    if prover.why_none is not None:
        result.message = prover.why_none
        warnings.warn(prover.why_none, stacklevel=2)
    return result


def check_provable(problem: Problem) -> ProblemData:
    """Refuse a problem that none of the provers takes."""
    data = examine(problem)
    n = problem.n_var
    if data.routing is not None and data.follows_rules:
        if count_plans(data.routing) > MAX_PLANS:
            raise ValueError(
                f"a proof tries every plan, up to {MAX_PLANS:,} of them, which is eight or nine "
                f"stops; this problem has {len(data.routing.rules.stops)}"
            )
        return data
    if data.sums_costs and problem.n_obj <= 2:
        if n > MAX_CITIES:
            raise ValueError(f"a proof takes up to {MAX_CITIES} cities, not {n}")
        return data
    is_small = n <= held_karp.MAX_CITIES and problem.n_obj <= _MOST_OBJECTIVES_OF_A_FEW_CITIES
    if (data.sums_costs and is_small) or is_enumerable(data, problem.n_obj):
        return data
    own = f"{problem.n_obj} objectives" if data.sums_costs else "an evaluation of its own"
    raise ValueError(
        f"a proof needs one or two objectives that are sums of edge costs, but this problem "
        f"has {own}, and its {n} cities are too many to enumerate"
    )


def _start_tours(start: object, problem: Problem, data: ProblemData) -> np.ndarray:
    if isinstance(start, Front) and start.routes is not None:
        start = fitted(start, problem).X
    X: Any = start.get("X") if isinstance(start, Population) else getattr(start, "X", start)
    if X is None or np.size(X) == 0:
        return np.empty((0, problem.n_var), dtype=np.uint16)
    tours = _checks.tours(X, problem.n_var, "start tour").copy()
    if isinstance(start, Front) and (order := order_of(start.city_names, city_names(problem))):
        tours = np.array(order, dtype=np.uint16)[tours]
    data.standardize(tours)
    return tours


def _as_result(problem: Problem, feasible: Batch, began: float) -> Result:
    result = Result()
    result.problem = problem
    result.start_time = began
    result.history = []
    if len(feasible) > 0:
        result.opt = result.pop = feasible.front().to_population()
        for name in ("X", "F", "CV", "G", "H"):
            rows = result.opt.get(name)
            value = rows[0] if problem.n_obj == 1 else rows
            setattr(result, name, value)
    set_outcome(result, has_tours=True, is_feasible=len(feasible) > 0)
    result.end_time = time.time()
    result.exec_time = result.end_time - began
    return result
