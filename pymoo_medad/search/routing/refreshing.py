"""Bringing a changed plan's measures up to date, and then keeping or undoing the change."""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import (
    DISORDER,
    MISSED,
)
from pymoo_medad.problems.routing.walking import order
from pymoo_medad.problems.routing.walking.walk import Scope, walk
from pymoo_medad.search.routing.plan import Plan, end_of, set_value, start_of
from pymoo_medad.search.routing.terrain import Terrain


@subroutine
def refresh(terrain: Terrain, plan: Plan, number: int) -> None:
    """Work all but the disorder out anew, from the route's `next` links."""
    first = start_of(terrain, number)
    last = end_of(terrain, number)
    scope = Scope(terrain.guide, terrain.is_timed, terrain.has_ties)
    route = plan.routes[number]
    plan.nodes[first].route = number
    route.peak = walk(terrain.network, scope, plan.nodes, first, last, plan.walked)
    route.size = plan.nodes[last].rank - 1
    for measure in range(len(plan.walked)):
        if measure != DISORDER:
            set_value(plan, number, measure, plan.walked[measure])


@inlined
def depends_on_order(terrain: Terrain) -> bool:
    """Whether `insert` and `remove` need a `refresh` after them."""
    return terrain.is_timed or terrain.has_ties


@subroutine
def refresh_touched(terrain: Terrain, plan: Plan) -> None:
    for k in range(plan.counts[0].touched):
        refresh(terrain, plan, plan.touched[k])


@subroutine
def count_disorder(terrain: Terrain, plan: Plan) -> None:
    """Of the touched routes, once all of them are fresh."""
    for k in range(plan.counts[0].touched):
        number = plan.touched[k]
        first = start_of(terrain, number)
        n_broken = order.disorder(terrain.network, plan.nodes, first, end_of(terrain, number))
        set_value(plan, number, DISORDER, n_broken)


@inlined
def _forget_step(plan: Plan) -> None:
    counts = plan.counts[0]
    for k in range(counts.touched):
        plan.routes[plan.touched[k]].is_touched = 0
        plan.routes[plan.touched[k]].is_ruined = 0
    counts.touched = 0
    counts.links = 0


@subroutine
def keep(terrain: Terrain, plan: Plan, measures: np.ndarray) -> None:
    if not depends_on_order(terrain):
        refresh_touched(terrain, plan)  # for the ranks
    for measure in range(len(measures)):
        plan.accepted[measure] = measures[measure]
    _forget_step(plan)


@subroutine
def undo(terrain: Terrain, plan: Plan) -> None:
    for k in range(plan.counts[0].links - 1, -1, -1):
        node = plan.nodes[plan.journal[k, 0]]
        node.next = plan.journal[k, 1]
        node.route = NONE  # `refresh` marks those that are visited
    refresh_touched(terrain, plan)
    if terrain.has_ties:
        count_disorder(terrain, plan)
    plan.sums[MISSED] = plan.accepted[MISSED]
    _forget_step(plan)
