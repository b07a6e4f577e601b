"""Moves of whole segments, which removing and inserting single stops would seldom find.

They are 2-opt within a route, 2-opt* between two (Potvin and Rousseau, 1995), and Or-opt. Each
joins a stop to a near one, and is made only if its change to the guiding total is below `most`.
"""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad._rng import below, uniform
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.plan import (
    Plan,
    end_of,
    is_visit,
    link,
    start_of,
    touch,
)
from pymoo_medad.search.routing.refreshing import (
    refresh_touched,
)
from pymoo_medad.search.routing.ruin import random_stop
from pymoo_medad.search.routing.space import SearchSpace


@inlined
def _cost(space: SearchSpace, plan: Plan, node: int, follower: int) -> float:
    profile = plan.routes[plan.nodes[node].route].profile
    return space.costs_from[profile, plan.nodes[node].place, plan.nodes[follower].place]


@subroutine
def _move(plan: Plan, first: int, last: int, after: int, is_reversed: bool) -> None:
    """Put the stops from `first` to `last` after a node that is not among them."""
    nodes = plan.nodes
    link(plan, nodes[first].previous, nodes[last].next)
    follower = nodes[after].next
    if not is_reversed:
        link(plan, after, first)
        link(plan, last, follower)
        return
    at = first
    while follower != last:
        ahead = nodes[at].next
        link(plan, at, follower)
        follower = at
        at = ahead
    link(plan, after, last)


@inlined
def _two_opt(space: SearchSpace, plan: Plan, a: int, b: int, most: float) -> bool:
    """Join a to b, and their followers to each other."""
    nodes = plan.nodes
    if nodes[a].route == nodes[b].route and nodes[a].rank > nodes[b].rank:
        a, b = b, a
    after_a = nodes[a].next
    after_b = nodes[b].next
    added = _cost(space, plan, a, b) + _cost(space, plan, after_a, after_b)
    if after_a == b or added - nodes[a].leg - nodes[b].leg >= most:
        return False
    if nodes[a].route == nodes[b].route:
        _move(plan, after_a, b, a, np.bool_(True))
        return True
    start_b = start_of(space, nodes[b].route)
    end_a = end_of(space, nodes[a].route)
    has_tail = after_a != end_a
    last_a = nodes[end_a].previous
    if b != start_b:
        _move(plan, nodes[start_b].next, b, a, np.bool_(True))
    if has_tail:
        _move(plan, after_a, last_a, start_b, np.bool_(True))
    return True


@inlined
def _swap_tails(space: SearchSpace, plan: Plan, a: int, b: int, most: float) -> bool:
    """Let each of two routes go on, after a and after b, as the other did."""
    nodes = plan.nodes
    after_a = nodes[a].next
    after_b = nodes[b].next
    added = _cost(space, plan, a, after_b) + _cost(space, plan, b, after_a)
    if nodes[a].route == nodes[b].route or added - nodes[a].leg - nodes[b].leg >= most:
        return False
    last_a = nodes[end_of(space, nodes[a].route)].previous
    last_b = nodes[end_of(space, nodes[b].route)].previous
    if is_visit(space, after_a):
        _move(plan, after_a, last_a, b, np.bool_(False))
    if is_visit(space, after_b):
        _move(plan, after_b, last_b, a, np.bool_(False))
    return True


@inlined
def _or_opt(space: SearchSpace, plan: Plan, a: int, b: int, longest: int, most: float) -> bool:
    """Let a segment that starts or ends at b follow a, with b first."""
    nodes = plan.nodes
    if not is_visit(space, b) or nodes[a].next == b:
        return False
    is_reversed = uniform(plan.random, 0) < 0.5
    far = b
    for _ in range(int(uniform(plan.random, 0) ** 2 * longest)):
        further = nodes[far].previous if is_reversed else nodes[far].next
        if further == a or further == nodes[a].next or not is_visit(space, further):
            break
        far = further
    first, last = (far, b) if is_reversed else (b, far)
    before = nodes[first].previous
    added = _cost(space, plan, a, b) + _cost(space, plan, far, nodes[a].next)
    added += _cost(space, plan, before, nodes[last].next)
    if added - nodes[a].leg - nodes[before].leg - nodes[last].leg >= most:
        return False
    _move(plan, first, last, a, is_reversed)
    return True


@subroutine
def move_segment(space: SearchSpace, plan: Plan, tuning: MoveParameters, most: float) -> bool:
    """Try one random move, and return whether it was made."""
    nodes = plan.nodes
    a = random_stop(space, plan)
    rank = below(plan.random, 0, min(tuning.n_near + 1, space.neighbors.shape[1]))
    b = np.int64(space.neighbors[a, rank])
    if rank == 0:  # the stop itself stands for the depot
        b = start_of(space, plan.open_routes[below(plan.random, 0, plan.counts[0].open)])
    route_a = nodes[a].route
    route_b = nodes[b].route
    if route_a == NONE or route_b == NONE or a == b:
        return False

    kind = below(plan.random, 0, 4)
    before_b = nodes[b].previous if is_visit(space, b) else b
    if kind == 0:
        is_made = _or_opt(space, plan, a, b, tuning.longest_segment, most)
    elif kind == 1:
        is_made = _swap_tails(space, plan, a, before_b, most)
    elif kind == 2 or nodes[a].previous == before_b:
        is_made = _two_opt(space, plan, a, b, most)
    else:
        is_made = _two_opt(space, plan, nodes[a].previous, before_b, most)
    if is_made:
        touch(plan, route_a)
        touch(plan, route_b)
        refresh_touched(space, plan)
    return is_made
