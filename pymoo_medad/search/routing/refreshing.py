"""Bringing a changed plan's measures up to date, and then keeping or undoing the change."""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import DISORDER, MISSED, total
from pymoo_medad.problems.routing.walking import order
from pymoo_medad.problems.routing.walking.walk import walk
from pymoo_medad.search.routing.plan import Plan, end_of, record, set_value, start_of
from pymoo_medad.search.routing.reloads import drop_idle_reloads
from pymoo_medad.search.routing.space import SearchSpace


@subroutine
def _follow_links(space: SearchSpace, plan: Plan, number: int) -> int:
    """Put a route into the walker, and mend all that its nodes say of it. Returns its legs."""
    walker = plan.walker
    route = plan.routes[number]
    at = start_of(space, number)
    node = plan.nodes[at]
    is_used = node.next != end_of(space, number)
    rank = 0
    while True:
        node.route = number
        node.rank = rank
        walker.path[rank] = at
        walker.places[rank] = node.place
        if at == end_of(space, number):
            route.size = rank - 1
            return rank
        follower = plan.nodes[node.next]
        follower.previous = at
        node.next_place = follower.place
        node.leg = space.costs_from[route.profile, node.place, follower.place] * is_used
        at = node.next
        node = follower
        rank += 1


@subroutine
def refresh(space: SearchSpace, plan: Plan, number: int) -> None:
    """Work all but the disorder out anew, from the route's `next` links."""
    walker = plan.walker
    route = plan.routes[number]
    for k in range(len(walker.pinned)):
        walker.pinned[k] = plan.pinned[number, k]
    walk(space.network, walker, route.vehicle, _follow_links(space, plan, number))
    record(space, plan, number, walker.totals)


@subroutine
def refresh_touched(space: SearchSpace, plan: Plan) -> None:
    for k in range(plan.counts[0].touched):
        if space.has_reloads:
            drop_idle_reloads(space, plan, plan.touched[k])
        refresh(space, plan, plan.touched[k])


@subroutine
def count_disorder(space: SearchSpace, plan: Plan) -> None:
    """Of the touched routes."""
    for k in range(plan.counts[0].touched):
        n_legs = _follow_links(space, plan, plan.touched[k])
        n_broken = order.disorder(space.network.order, plan.walker, n_legs)
        set_value(plan, plan.touched[k], DISORDER, n_broken)


@inlined
def _forget_step(plan: Plan) -> None:
    counts = plan.counts[0]
    for k in range(counts.touched):
        plan.routes[plan.touched[k]].is_touched = 0
        plan.routes[plan.touched[k]].is_ruined = 0
    counts.touched = 0
    counts.links = 0


@subroutine
def keep(space: SearchSpace, plan: Plan, criteria: np.ndarray) -> None:
    if not space.depends_on_order:
        for k in range(plan.counts[0].touched):
            _follow_links(space, plan, plan.touched[k])  # for the ranks
    for criterion in range(len(criteria)):
        plan.accepted[criterion] = criteria[criterion]
    _forget_step(plan)


@subroutine
def undo(space: SearchSpace, plan: Plan) -> None:
    for k in range(plan.counts[0].links - 1, -1, -1):
        node = plan.nodes[plan.journal[k, 0]]
        node.next = plan.journal[k, 1]
        node.route = NONE  # `refresh` marks those that are visited
    for k in range(plan.counts[0].touched):
        route = plan.touched[k]
        for j in range(plan.pinned.shape[1]):
            plan.pinned[route, j] = plan.was_pinned[route, j]
        refresh(space, plan, route)
    if space.has_ties:
        count_disorder(space, plan)
    plan.sums[MISSED] = plan.accepted[total(MISSED)]
    _forget_step(plan)
