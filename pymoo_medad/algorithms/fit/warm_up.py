"""Loading an algorithm's kernels by running it on a tiny problem of the same kind."""

from functools import cache
from typing import Any

from pymoo_medad.problems.motsp import MOTSP
from pymoo_medad.problems.structure import Structure
from pymoo_medad.problems.synthetic import random_motsp


class _OwnEvaluation(MOTSP):
    def _evaluate(self, *args: Any, **kwargs: Any) -> None:
        super()._evaluate(*args, **kwargs)


def run_tiny(algorithm_class: type, structure: Structure, has_repair: bool) -> None:
    stock = next(cls for cls in algorithm_class.__mro__ if "_prepare" in _own_methods(cls))
    _run(
        stock,
        structure.sums_costs and not has_repair,
        structure.symmetric,
        structure.route.is_plain,
    )


def _own_methods(cls: type) -> Any:
    return vars(cls) if cls.__module__.startswith("pymoo_medad.") else ()


@cache
def _run(algorithm_class: Any, sums_costs: bool, symmetric: bool, plain: bool) -> None:
    costs = random_motsp(12, seed=0, kind="euclidean" if symmetric else "asymmetric").costs
    problem = (MOTSP if sums_costs else _OwnEvaluation)(costs, closed=plain)
    n_gen = 4 if sums_costs else 12  # past the edge search's seeds
    algorithm_class(pop_size=4).setup(problem, termination=("n_gen", n_gen), seed=0).run()
