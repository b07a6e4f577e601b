"""What an algorithm may assume about a problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems.single.traveling_salesman import TravelingSalesman

from pymoo_medad import _checks
from pymoo_medad._jit import read_only
from pymoo_medad.problems.costs import as_costs, is_symmetric
from pymoo_medad.problems.labelled import align, order_of
from pymoo_medad.problems.motsp import MOTSP, Tables, route_of, sums_edge_costs
from pymoo_medad.problems.route import Route
from pymoo_medad.problems.tours import standardize, tour_costs


@dataclass(frozen=True)
class Structure:
    """The edge costs behind a problem, and which of its solutions are the same tour."""

    route: Route
    costs: np.ndarray | None
    """The problem's own matrices, if it has any."""
    prior: np.ndarray | None
    """The matrices that guide sampling."""
    sums_costs: bool
    """The objectives are sums of `costs`, and there are no constraints."""
    symmetric: bool
    """Besides, each edge costs the same both ways."""
    has_forbidden_edges: bool

    def __deepcopy__(self, memo: dict[int, Any]) -> "Structure":
        return self

    @property
    def n_cities(self) -> int:
        return self.route.n_cities

    @property
    def cyclic(self) -> bool:
        """Whether a solution may start anywhere."""
        return self.sums_costs and self.route.closed

    @property
    def edge_costs(self) -> np.ndarray:
        """`costs`, for callers that know the objectives to be their sums."""
        assert self.costs is not None
        return read_only(self.costs)  # unpickling makes it writable again

    def standardize(self, tours: np.ndarray) -> None:
        """Make the tours meet the route's demands, and give equal tours equal rows."""
        route = self.route
        if route.edges or not self.cyclic:
            tours[:] = route.conform(tours)
        if self.cyclic:
            standardize(tours, self.symmetric, route.first or 0)
        elif self.symmetric and route.first is None and route.last is None:
            backwards = tours[:, 0] > tours[:, -1]
            tours[backwards] = tours[backwards, ::-1]

    def sum_costs(self, tours: np.ndarray) -> np.ndarray:
        return tour_costs(self.edge_costs, tours, self.route.closed)

    def count_forbidden_edges(self, tours: np.ndarray) -> np.ndarray:
        if not self.has_forbidden_edges:
            return np.zeros(len(tours))
        s, t = self.route.legs(tours)
        used = np.zeros(s.shape, dtype=bool)
        for costs in (self.costs, None if self.prior is self.costs else self.prior):
            if costs is not None:
                used |= np.isinf(costs[:, s, t]).any(axis=0)
        return used.sum(axis=1, dtype=float)


def as_prior(costs: Tables | None) -> tuple[np.ndarray | None, list[str] | None]:
    """Check an algorithm's `costs=`, and return it with the labels of its cities."""
    if costs is None:
        return None, None
    matrices, labels, _ = align(costs, "cost matrix")
    return as_costs(matrices), labels


def _check_is_permutation_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(f"expected a pymoo Problem such as MOTSP, not {type(problem).__name__}")
    n, name = problem.n_var, type(problem).__name__
    if getattr(problem, "vars", None) is not None:
        raise TypeError(f"{name} has mixed variables, but a permutation problem is needed")
    if problem.vtype is None:
        # Many users leave vtype out. Bounds that hold no permutation then give a problem away.
        fits = (problem.xl is None or np.isin(problem.xl, (0, 1)).all()) and (
            problem.xu is None or np.isin(problem.xu, (n - 1, n)).all()
        )
    else:
        fits = np.bool_(np.issubdtype(problem.vtype, np.integer))
    if not fits:
        raise TypeError(
            f"{name} looks continuous or binary, but a permutation problem is needed; "
            f"if its variables are a permutation of 0 to {n - 1}, give it vtype=int"
        )
    if problem.xl is not None and np.min(problem.xl) > 0:
        raise ValueError(f"{name} has a lower bound above 0, but permutations here start at 0")
    _checks.problem_size(n, problem.n_obj)


def _own_costs(problem: Problem) -> np.ndarray | None:
    if isinstance(problem, TravelingSalesman):
        return as_costs([problem.D])
    if not isinstance(problem, MOTSP):
        return None
    costs = problem.costs
    untouched = (
        isinstance(costs, np.ndarray)
        and not costs.flags.writeable
        and costs.flags.owndata
        and costs.flags.c_contiguous
        and costs.dtype == float
    )
    return costs if untouched else as_costs(costs)


def examine(
    problem: Problem, prior: np.ndarray | None = None, labels: Sequence[str] | None = None
) -> Structure:
    """Check that the problem can be solved here. `prior` and `labels` are from `as_prior`."""
    _check_is_permutation_problem(problem)
    n, costs, sums_costs = problem.n_var, _own_costs(problem), sums_edge_costs(problem)
    if costs is not None:
        if costs.shape[1:] != (n, n) or (sums_costs and len(costs) != problem.n_obj):
            raise ValueError(f"the problem's costs, {costs.shape}, do not fit its n_obj and n_var")
        costs = read_only(costs)
    if prior is not None:
        if prior.shape[1] != n or len(prior) not in (1, problem.n_obj):
            raise ValueError(
                f"costs has shape {prior.shape}, but the problem needs {problem.n_obj, n, n} "
                "or one matrix for all objectives"
            )
        if (order := order_of(getattr(problem, "city_names", None), labels)) is not None:
            prior = np.ascontiguousarray(prior[:, order][:, :, order])
    return Structure(
        route=route_of(problem),
        costs=costs,
        prior=costs if prior is None else prior,
        sums_costs=sums_costs,
        symmetric=sums_costs and costs is not None and is_symmetric(costs),
        has_forbidden_edges=any(c is not None and c.max() == np.inf for c in (costs, prior)),
    )
