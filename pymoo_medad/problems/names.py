"""The names that output gives to the cities and objectives of any pymoo problem."""

from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.core.problem import Problem

from pymoo_medad.formats.cost_data import distinct


def city_names(problem: Problem) -> list[str]:
    names = getattr(problem, "city_names", None)
    has_marks = hasattr(problem, "travelled_routes")  # so it has more variables than places
    if names is None or not (has_marks or len(names) == problem.n_var):
        return [str(city) for city in range(problem.n_var)]
    return [str(name) for name in names]


def objective_names(problem: Problem) -> list[str]:
    """pymoo's wrappers keep the wrapped problem's attributes, but may change its objectives."""
    names = getattr(problem, "objective_names", None)
    if isinstance(problem, ConstraintsAsObjective):
        inner = objective_names(problem.__object__) if problem.append else []
        names = distinct(["constraint violation", *inner])
    if names is None or len(names) != problem.n_obj:
        return [f"f{k + 1}" for k in range(problem.n_obj)]
    return [str(name) for name in names]


def solution_word(problem: Problem | None) -> str:
    return "plan" if hasattr(problem, "travelled_routes") else "tour"


def notice_of(problem: Problem) -> str | None:
    """What each output says of where the costs are from."""
    return getattr(problem, "notice", None)
