"""Whether runs had equal budgets. Only then can one algorithm be said to beat another."""

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from pymoo_medad.algorithms.memetic import MemeticMEDAD
from pymoo_medad.experiments.folder import Runs
from pymoo_medad.problems.data import examine
from pymoo_medad.search.blackbox.search import BlackboxSearch
from pymoo_medad.search.choice import choose_search

_MOST_RATIO = 1.1  # a run ends with a whole generation, so equal budgets differ a little
ADVICE = (
    "No winner is named between runs with unequal budgets. On tours and plans, MemeticMEDAD counts "
    "only the few solutions that it hands in as evaluations, and generations differ in size. "
    'Compare at equal time instead, with the termination ("time", 10) or with --time 10.'
)


def counts_its_work(algorithm: Algorithm, problem: Problem) -> bool:
    """Whether each solution that it tries is an evaluation."""
    if not isinstance(algorithm, MemeticMEDAD):
        return True
    try:
        data = examine(problem, algorithm.eda.costs, algorithm.eda.cost_labels)
    except (TypeError, ValueError):
        return True  # its runs will report that
    return choose_search(data, algorithm.repair is not None) == BlackboxSearch.name


def are_comparable(study: Runs, problem: str, *algorithms: str) -> bool:
    """A front from elsewhere has no known budget; whoever adds it vouches for that."""
    made_here = {
        name: runs
        for name in algorithms
        if (runs := [run for run in study.finished(problem, name) if not run.is_added])
    }
    if study.is_timed or len(made_here) < 2:
        return True
    if any([problem, name] in study.uncounted for name in made_here):
        return False

    def are_alike(measure: str) -> bool:
        means = [np.mean([getattr(run, measure) for run in runs]) for runs in made_here.values()]
        return bool(max(means) <= _MOST_RATIO * min(means))

    return are_alike("n_eval") or (study.is_timed is None and are_alike("seconds"))
