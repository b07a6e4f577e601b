"""Sharing the first compiling of the routing search between two processes."""

from collections.abc import Callable

import numpy as np

from pymoo_medad._jit.helper import compiling_aside
from pymoo_medad.archive.batch import Batch
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.data import examine
from pymoo_medad.problems.routing.evaluation import measure_plans
from pymoo_medad.problems.routing.synthetic import random_movrp


def _compile_all_but_the_annealer() -> None:
    problem = random_movrp(4, seed=0)
    batch = Batch.from_plans(np.arange(problem.n_var, dtype=np.uint16)[None], examine(problem))
    archive = Archive(problem.n_var, np.ones(problem.n_obj), 1)
    for _ in range(2):
        archive.add(batch, np.zeros(1))
    batch.front()


def compile_side_by_side(compile_annealer: Callable[[], object]) -> None:
    with compiling_aside(measure_plans, _compile_all_but_the_annealer) as has_help:
        if has_help:
            compile_annealer()
