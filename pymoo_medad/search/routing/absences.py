"""Doing with fewer vehicles, by leaving out for a while the stops that do not fit.

A stop costs more to leave out with every step that it has been absent, so the hard ones come to
take the places of the easy ones (Christiaens and Vanden Berghe, 2020). It is on while the term of
UNSERVED has a weight.
"""

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import UNSERVED, total
from pymoo_medad.search.routing.plan import Plan
from pymoo_medad.search.routing.ruin import set_waiting
from pymoo_medad.search.routing.space import SearchSpace


@inlined
def allows_absences(plan: Plan) -> bool:
    return plan.terms[total(UNSERVED)].weight > 0


@inlined
def _is_absent(space: SearchSpace, plan: Plan, stop: int) -> bool:
    return plan.nodes[stop].route == NONE and space.ties.is_needed[stop]


@subroutine
def count_absences(space: SearchSpace, plan: Plan, more: float) -> float:
    """Add `more` to each absent stop's count, and return the sum of those counts."""
    in_all = 0.0
    for stop in space.stops:
        if _is_absent(space, plan, stop):
            plan.absences[stop] += more
            in_all += plan.absences[stop]
    return in_all


@subroutine
def call_absent(space: SearchSpace, plan: Plan) -> None:
    for stop in space.stops:
        if _is_absent(space, plan, stop):
            set_waiting(space, plan, stop, space.has_ties)
