"""The routes that a solution stands for. Exports, maps and summaries know solutions only so."""

from typing import Any, NamedTuple

import numpy as np
from pymoo.core.meta import Meta
from pymoo.core.problem import Problem

from pymoo_medad import _checks
from pymoo_medad.problems.names import objective_names, solution_word
from pymoo_medad.problems.tours.motsp import MOTSP, constraints_of, sums_edge_costs


class Route(NamedTuple):
    """What one traveller does."""

    stops: np.ndarray
    """The places that are visited, in order."""
    closed: bool
    """Whether the traveller then returns to the first."""
    journey: Any = None
    """Of a vehicle, with its name, its times and its own costs."""

    @property
    def path(self) -> np.ndarray:
        """The stops, with the first again at the end if the route returns there."""
        if self.closed:
            return np.append(self.stops, self.stops[0])
        return self.stops

    def legs(self, matrix: np.ndarray) -> np.ndarray:
        """What each leg costs."""
        return matrix[self.path[:-1], self.path[1:]]

    def costs(self, problem: Problem) -> dict[str, np.ndarray]:
        """Of each leg, by table. A vehicle may have tables of its own."""
        tables = leg_costs(problem)
        own = tables.values() if self.journey is None else self.journey.vehicle.tables
        return {name: self.legs(matrix) for name, matrix in zip(tables, own)}


def routes_of(problem: Problem, solution: np.ndarray) -> list[Route]:
    """Check one solution, and return its routes.

    A problem class with routes of its own has a method `travelled_routes(solution)`. To any other,
    a permutation is one tour.
    """
    kind = solution_word(problem)
    solutions = _checks.tours(solution, problem.n_var, kind)
    if len(solutions) != 1:
        raise ValueError(f"give one {kind}, such as res.X[0], not {len(solutions)}")
    if hasattr(problem, "travelled_routes"):
        return problem.travelled_routes(solutions[0])
    constraints = constraints_of(problem)
    stops = constraints.conform(solutions)[0].astype(np.int64)
    return [Route(stops, constraints.closed)]


def objectives_of(problem: Problem, solutions: np.ndarray) -> np.ndarray:
    """A row of objectives for each solution."""
    # pymoo's wrappers fail unless the constraints are asked for, too.
    out = problem.evaluate(solutions, return_values_of=["F", "G", "H"], return_as_dictionary=True)
    return np.reshape(out["F"], (len(solutions), -1))


def leg_costs(problem: Problem) -> dict[str, np.ndarray]:
    """The matrices by name. A wrapper's objectives are not those of its matrices."""
    while isinstance(problem, Meta):
        problem = problem.__object__
    if hasattr(problem, "travelled_routes") and hasattr(problem, "table_names"):
        return dict(zip(problem.table_names, problem.costs))
    if isinstance(problem, MOTSP):
        return dict(zip(objective_names(problem), problem.costs))
    if sums_edge_costs(problem):
        return {objective_names(problem)[0]: problem.D}
    return {}
