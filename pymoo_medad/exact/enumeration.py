"""Proving a front by evaluating every solution, for small problems of any kind."""

import time

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem

from pymoo_medad.problems.batch import Batch, unevaluated
from pymoo_medad.problems.enumeration import all_routes
from pymoo_medad.problems.structure import Structure

_SECONDS_PER_BATCH = 0.05


def enumerate_front(
    problem: Problem, structure: Structure, start: np.ndarray, deadline: float
) -> tuple[Batch, bool]:
    """Return the front, and whether every solution was reached before the deadline or Ctrl-C."""

    def evaluated(tours: np.ndarray) -> Batch:
        if structure.sums_costs:
            return Batch.from_costs(tours, structure)
        pop = Evaluator().eval(problem, unevaluated(tours, 1))
        return Batch.from_population(pop, tours, structure, None)

    tours = np.concatenate([start, all_routes(structure)])
    done = size = max(1, len(start))
    front = evaluated(tours[:done]).front()
    try:
        while done < len(tours) and (began := time.time()) < deadline:
            front = front.joined(evaluated(tours[done : done + size])).front()
            done += size
            size *= 2 if time.time() - began < _SECONDS_PER_BATCH else 1
    except KeyboardInterrupt:
        pass
    return front, done >= len(tours)
