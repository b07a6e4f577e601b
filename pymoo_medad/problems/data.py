"""What an algorithm may assume about a problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems.single.traveling_salesman import TravelingSalesman

from pymoo_medad import _checks
from pymoo_medad._jit import read_only
from pymoo_medad.problems.costs import as_costs, is_symmetric
from pymoo_medad.problems.labelled import align, order_of
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.movrp import has_stock_evaluation, instance_of
from pymoo_medad.problems.tours.constraints import TourConstraints
from pymoo_medad.problems.tours.kernels import standardize, standardize_and_sum
from pymoo_medad.problems.tours.limits import breaches
from pymoo_medad.problems.tours.motsp import (
    MOTSP,
    Tables,
    constraints_of,
    limits_of,
    sums_edge_costs,
)
from pymoo_medad.problems.tours.sums import Summation, summation_of


@dataclass(frozen=True)
class ProblemData:
    """The edge costs behind a problem, and which of its solutions are the same tour."""

    constraints: TourConstraints
    costs: np.ndarray | None
    """The problem's own matrices, if it has any."""
    given_prior: np.ndarray | None
    """`costs`, or the user's own for the sampling."""
    sums_costs: bool
    """The objectives are sums of `costs`, and pymoo has no constraints but `limits`."""
    symmetric: bool
    """Besides, each edge costs the same both ways."""
    has_forbidden_edges: bool
    routing: RoutingInstance | None = None
    """The rules of a `MOVRP`, unless it is only a tour."""
    follows_rules: bool = False
    """The objectives and constraints are those of `routing`, and no others."""
    limits: np.ndarray | None = None
    """The most of each objective, if an `MOTSP` has a region of interest."""
    of_plans: Problem | None = None
    """The `MOVRP` whose rules give the prior, if none is given."""

    def __deepcopy__(self, memo: dict[int, Any]) -> "ProblemData":
        return self

    def stored(self) -> dict[str, Any]:
        return {
            "route": self.constraints.stored(),
            "costs": self.costs,
            "prior": self.given_prior,
            "of_plans": self.of_plans,
            "sums_costs": self.sums_costs,
            "symmetric": self.symmetric,
            "has_forbidden_edges": self.has_forbidden_edges,
        }

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "ProblemData":
        values = dict(stored)
        return cls(
            TourConstraints(**values.pop("route")), given_prior=values.pop("prior"), **values
        )

    @property
    def prior(self) -> np.ndarray | None:
        """The matrices that guide sampling. Those of plans are large, and made on demand."""
        routing = None if self.of_plans is None else instance_of(self.of_plans)
        return self.given_prior if routing is None else routing.prior

    @property
    def n_cities(self) -> int:
        return self.constraints.n_cities

    @property
    def cyclic(self) -> bool:
        """Whether a solution may start anywhere."""
        return self.sums_costs and self.constraints.closed

    @property
    def edge_costs(self) -> np.ndarray:
        """`costs`, for callers that know the objectives to be their sums."""
        assert self.costs is not None
        return read_only(self.costs)  # unpickling makes it writable again

    @cached_property
    def _summation(self) -> Summation:
        return summation_of(self.edge_costs)

    def standardize(self, tours: np.ndarray) -> None:
        """Make the tours meet the demands, and give equal tours equal rows."""
        constraints = self.constraints
        if constraints.edges or not self.cyclic:
            tours[:] = constraints.conform(tours)
        if self.cyclic:
            standardize(tours, self.symmetric, constraints.first or 0)
        elif self.symmetric and constraints.has_free_ends:
            backwards = tours[:, 0] > tours[:, -1]
            tours[backwards] = tours[backwards, ::-1]
        if self.symmetric:
            constraints.turn_forward(tours)

    def sum_costs(self, tours: np.ndarray) -> np.ndarray:
        """Eq. 2."""
        return self._summation.totals(self.edge_costs, tours, self.constraints.closed)

    def standardize_and_sum(self, tours: np.ndarray, totals: np.ndarray) -> None:
        """`standardize`, and then `sum_costs` into `totals`, with the fewest calls of kernels."""
        if self.constraints.is_plain:
            standardize_and_sum(self.edge_costs, tours, self.symmetric, totals)
            self._summation.correct(totals, self.edge_costs, tours, closed=True)
        else:
            self.standardize(tours)
            totals[:] = self.sum_costs(tours)

    def violations(self, tours: np.ndarray, F: np.ndarray) -> np.ndarray:
        """Of tours whose objectives are the sums `F`."""
        forbidden = self.count_forbidden_edges(tours)
        if self.limits is None:
            return forbidden
        return np.asarray(forbidden + np.maximum(breaches(F, self.limits), 0).sum(axis=1))

    def count_forbidden_edges(self, tours: np.ndarray) -> np.ndarray:
        """How many legs of each tour the problem's costs, or the prior, forbid."""
        if not self.has_forbidden_edges:
            return np.zeros(len(tours))
        leaving, reaching = self.constraints.legs(tours)
        is_forbidden = np.zeros(leaving.shape, dtype=bool)
        if self.costs is not None:
            is_forbidden |= np.isinf(self.costs[:, leaving, reaching]).any(axis=0)
        if self.given_prior is not None and self.given_prior is not self.costs:
            is_forbidden |= np.isinf(self.given_prior[:, leaving, reaching]).any(axis=0)
        return is_forbidden.sum(axis=1, dtype=float)


def as_prior(costs: Tables | None) -> tuple[np.ndarray | None, list[str] | None]:
    """Check an algorithm's `costs=`, and return it with the labels of its cities."""
    if costs is None:
        return None, None
    matrices, labels, _ = align(costs, "cost matrix")
    return as_costs(matrices), labels


def examine(
    problem: Problem, prior: np.ndarray | None = None, labels: Sequence[str] | None = None
) -> ProblemData:
    """Check that the problem can be solved here. `prior` and `labels` are from `as_prior`."""
    check_is_permutation_problem(problem)
    routing = instance_of(problem)
    follows_rules = has_stock_evaluation(problem)
    if routing is None:
        sums_costs = sums_edge_costs(problem)
        costs = _own_costs(problem)
        constraints = constraints_of(problem)
    else:
        costs = routing.tour_costs if follows_rules else None
        sums_costs = costs is not None
        constraints = _constraints_of_plans(routing, is_tour=sums_costs)
    if costs is not None:
        has_other_size = costs.shape[1:] != (problem.n_var, problem.n_var)
        if has_other_size or (sums_costs and len(costs) != problem.n_obj):
            raise ValueError(f"the problem's costs, {costs.shape}, do not fit its n_obj and n_var")
        costs = read_only(costs)
    matrices = [] if costs is None else [costs]
    if prior is None:
        prior = costs
    else:
        prior = _fitted_prior(problem, prior, labels)
        matrices.append(prior)
    return ProblemData(
        constraints=constraints,
        costs=costs,
        given_prior=prior,
        sums_costs=sums_costs,
        symmetric=sums_costs and is_symmetric(matrices[0]),
        has_forbidden_edges=any(each.max() == np.inf for each in matrices),
        routing=None if sums_costs else routing,
        follows_rules=follows_rules and not sums_costs,
        limits=limits_of(problem),
        of_plans=problem if routing is not None and prior is None else None,
    )


def _constraints_of_plans(routing: RoutingInstance, is_tour: bool) -> TourConstraints:
    """A plan is read round from the depot, so it may be turned to start there."""
    vehicle = routing.rules.fleet[0]
    is_closed = vehicle.end == vehicle.start or not is_tour
    last = None if is_closed else vehicle.end
    return TourConstraints(routing.encoding.size, is_closed, vehicle.start, last)


def check_is_permutation_problem(problem: Any) -> None:
    name = type(problem).__name__
    if not isinstance(problem, Problem):
        raise TypeError(f"expected a pymoo Problem such as MOTSP, not {name}")
    if getattr(problem, "vars", None) is not None:
        raise TypeError(f"{name} has mixed variables, but a permutation problem is needed")
    if not _may_hold_permutations(problem):
        raise TypeError(
            f"{name} looks continuous or binary, but a permutation problem is needed; "
            f"if its variables are a permutation of 0 to {problem.n_var - 1}, give it vtype=int"
        )
    if problem.xl is not None and np.min(problem.xl) > 0:
        raise ValueError(f"{name} has a lower bound above 0, but permutations here start at 0")
    _checks.problem_size(problem.n_var, problem.n_obj)


def _may_hold_permutations(problem: Problem) -> bool:
    if problem.vtype is not None:
        return bool(np.issubdtype(problem.vtype, np.integer))
    # Many users leave vtype out. Bounds that hold no permutation then give a problem away.
    n = problem.n_var
    lower_fits = problem.xl is None or np.isin(problem.xl, (0, 1)).all()
    upper_fits = problem.xu is None or np.isin(problem.xu, (n - 1, n)).all()
    return bool(lower_fits and upper_fits)


def _own_costs(problem: Problem) -> np.ndarray | None:
    if isinstance(problem, TravelingSalesman):
        return as_costs([problem.D])
    if not isinstance(problem, MOTSP):
        return None
    costs = problem.costs
    is_untouched = (
        isinstance(costs, np.ndarray)
        and not costs.flags.writeable
        and costs.flags.owndata
        and costs.flags.c_contiguous
        and costs.dtype == float
    )
    return costs if is_untouched else as_costs(costs)


def _fitted_prior(problem: Problem, prior: np.ndarray, labels: Sequence[str] | None) -> np.ndarray:
    """The prior with its cities in the problem's order."""
    n = problem.n_var
    if prior.shape[1] != n or len(prior) not in (1, problem.n_obj):
        raise ValueError(
            f"costs has shape {prior.shape}, but the problem needs {problem.n_obj, n, n} "
            "or one matrix for all objectives"
        )
    order = order_of(getattr(problem, "city_names", None), labels)
    if order is None:
        return prior
    return np.ascontiguousarray(prior[:, order][:, :, order])
