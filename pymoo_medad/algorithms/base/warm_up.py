"""Loading an algorithm's kernels by running it on a tiny problem of the same kind."""

from functools import cache
from typing import Any

from pymoo_medad.problems.data import ProblemData
from pymoo_medad.problems.routing.movrp import MOVRP
from pymoo_medad.problems.tours.motsp import MOTSP
from pymoo_medad.problems.tours.synthetic import random_motsp

_N_CITIES = 12  # too many to enumerate
_POP_SIZE = 4
_N_GENERATIONS = 4
_N_GENERATIONS_PAST_THE_SEEDS = 12


class _OwnEvaluation(MOTSP):
    """Stands for a problem whose objectives are not known to be sums."""

    def _evaluate(self, *args: Any, **kwargs: Any) -> None:
        super()._evaluate(*args, **kwargs)


class _OwnPlanEvaluation(MOVRP):
    """The same, for plans."""

    def _evaluate(self, *args: Any, **kwargs: Any) -> None:
        super()._evaluate(*args, **kwargs)


def run_tiny(algorithm_class: type, data: ProblemData, has_repair: bool) -> None:
    """A user's subclass may take other arguments, so our class that it derives from is run."""
    ours = next(cls for cls in algorithm_class.__mro__ if _is_one_of_our_algorithms(cls))
    if data.routing is not None:
        _run_on_plans(ours, data.follows_rules and not has_repair)
    else:
        _run(ours, data.sums_costs and not has_repair, data.symmetric, data.constraints.is_plain)


def _is_one_of_our_algorithms(cls: type) -> bool:
    return cls.__module__.startswith("pymoo_medad.") and "_prepare" in vars(cls)


@cache
def _run(algorithm_class: Any, sums_costs: bool, symmetric: bool, plain: bool) -> None:
    kind = "euclidean" if symmetric else "asymmetric"
    problem_class = MOTSP if sums_costs else _OwnEvaluation
    n_gen = _N_GENERATIONS if sums_costs else _N_GENERATIONS_PAST_THE_SEEDS
    problem = problem_class(random_motsp(_N_CITIES, seed=0, kind=kind).costs, closed=plain)
    algorithm_class(pop_size=_POP_SIZE).setup(problem, termination=("n_gen", n_gen), seed=0).run()


@cache
def _run_on_plans(algorithm_class: Any, follows_rules: bool) -> None:
    problem_class = MOVRP if follows_rules else _OwnPlanEvaluation
    n_gen = _N_GENERATIONS if follows_rules else _N_GENERATIONS_PAST_THE_SEEDS
    problem = problem_class(random_motsp(_N_CITIES, seed=0).costs, ["f1", "f2"], vehicles=2)
    algorithm_class(pop_size=_POP_SIZE).setup(problem, termination=("n_gen", n_gen), seed=0).run()
