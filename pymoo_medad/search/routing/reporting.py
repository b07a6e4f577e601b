"""Keeping every feasible plan that an annealer meets, if it is ahead of the front."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, subroutine
from pymoo_medad.archive.dominance import AHEAD, FrontIndex, gap
from pymoo_medad.problems.routing.counting import with_leeway
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.measures import N_AGGREGATES
from pymoo_medad.search.routing.permutations import write_permutation
from pymoo_medad.search.routing.plan import Plan
from pymoo_medad.search.routing.space import SearchSpace

_MOST_PLANS = 200


@by_reference
class Report(NamedTuple):
    """What makes a plan worth keeping, and those that were. None of them dominates another."""

    front: FrontIndex
    objectives: np.ndarray
    bounds: np.ndarray  # of each criterion, in the user's units
    plans: np.ndarray
    F: np.ndarray  # with a spare row, for the plan that is being judged
    n_found: np.ndarray

    @property
    def found(self) -> np.ndarray:
        return self.plans[: self.n_found[0]]


def new_report(instance: RoutingInstance, front: FrontIndex) -> Report:
    bounds = np.full(N_AGGREGATES * len(instance.network.units), np.inf)
    for criterion, bound in instance.bounds.items():
        bounds[criterion] = with_leeway(bound, instance.network.units[criterion // N_AGGREGATES])
    plans = np.empty((_MOST_PLANS, instance.encoding.size), dtype=np.uint16)
    F = np.empty((_MOST_PLANS + 1, len(instance.objectives)))
    return Report(front, np.array(instance.objectives), bounds, plans, F, np.zeros(1, dtype=int))


@inlined
def _is_no_worse(a: np.ndarray, b: np.ndarray) -> bool:
    is_no_worse = True
    for k in range(len(a)):
        is_no_worse &= a[k] <= b[k]
    return is_no_worse


@inlined
def _copy(row: np.ndarray, target: np.ndarray) -> None:
    for k in range(len(row)):
        target[k] = row[k]


@subroutine
def offer(space: SearchSpace, plan: Plan, criteria: np.ndarray, report: Report) -> None:
    units = space.network.units
    for criterion in space.criteria:
        if criteria[criterion] / units[criterion // N_AGGREGATES] > report.bounds[criterion]:
            return
    f = report.F[len(report.plans)]
    for k in range(len(f)):
        criterion = report.objectives[k]
        f[k] = criteria[criterion] / units[criterion // N_AGGREGATES]
    if gap(report.front, f, AHEAD, 0.0) >= 0:
        return
    for row in range(report.n_found[0]):
        if _is_no_worse(report.F[row], f):
            return

    for row in range(report.n_found[0] - 1, -1, -1):
        if _is_no_worse(f, report.F[row]):
            report.n_found[0] -= 1
            _copy(report.F[report.n_found[0]], report.F[row])
            _copy(report.plans[report.n_found[0]], report.plans[row])
    row = min(report.n_found[0], len(report.plans) - 1)  # when it is full, the latest gives way
    _copy(f, report.F[row])
    write_permutation(space, plan, report.plans[row])
    report.n_found[0] = row + 1
