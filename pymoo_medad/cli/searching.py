"""Running a search in a terminal: a progress bar, and a Ctrl-C that keeps what was found."""

import math
import secrets
import sys
from typing import Any

from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad._interrupts import Interrupts
from pymoo_medad._progress import progress_bar
from pymoo_medad.algorithms.base.algorithm import TourAlgorithm

_BAR = "Searching {percentage:3.0f}%|{bar}| {elapsed}"
_N_SEEDS = 10**6  # few enough to retype


def seed_or_random(seed: int | None) -> int:
    return secrets.randbelow(_N_SEEDS) if seed is None else seed


def search(
    algorithm: Any,
    problem: Problem,
    termination: Any,
    seed: int,
    interrupts: Interrupts,
    patience: float = math.inf,
) -> Result:
    """Run until the termination or Ctrl-C, which raises only while there is nothing to lose.

    It gives up once the share `patience` of the run has brought no feasible solution.
    """
    algorithm.setup(problem, termination=termination, seed=seed)
    if isinstance(algorithm, TourAlgorithm):
        algorithm.load_kernels()
    algorithm.next()
    interrupts.may_raise = False
    is_hidden = not sys.stderr.isatty()
    with progress_bar(total=100, bar_format=_BAR, leave=False, disable=is_hidden) as bar:
        while algorithm.has_next() and not interrupts.was_pressed:
            if algorithm.termination.perc >= patience:
                if algorithm.opt.get("CV").min() > 0:
                    break
                patience = math.inf
            algorithm.next()
            bar.update(min(100, 100 * algorithm.termination.perc) - bar.n)
        result = algorithm.result()
    result.algorithm = algorithm
    return result
