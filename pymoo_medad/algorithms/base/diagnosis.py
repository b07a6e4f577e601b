"""What stands in the way of a run that has found nothing feasible."""

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad.archive.batch import Batch
from pymoo_medad.problems.data import ProblemData
from pymoo_medad.problems.names import city_names, objective_names
from pymoo_medad.problems.routing.diagnosis import why_infeasible
from pymoo_medad.problems.tours.limits import how_near
from pymoo_medad.problems.tours.reach import why_unreachable


def why_none_is_feasible(problem: Problem, data: ProblemData, attempts: Batch) -> str | None:
    """None, if an attempt is feasible, or we cannot tell."""
    if len(attempts) == 0 or attempts.violation.min() == 0:
        return None
    best = attempts.violation.argmin()
    f = attempts.F[best]
    if data.routing is not None:
        return why_infeasible(data.routing, attempts.tours[best])
    if data.limits is not None and np.isfinite(f).all() and (f > data.limits).any():
        return how_near(f, data.limits, objective_names(problem))
    if data.has_forbidden_edges and data.costs is not None:
        return why_unreachable(data.costs, data.constraints, city_names(problem))
    return None
