"""Reloads, which are nodes that come and go."""

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad._rng import below, uniform
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.search.routing.plan import (
    Plan,
    insert,
    is_stop,
    is_visit,
    link,
    remove,
    start_of,
)
from pymoo_medad.search.routing.space import SearchSpace


@inlined
def free_reload(space: SearchSpace, plan: Plan, place: int) -> int:
    node = space.first_reload[place]
    while plan.nodes[node].route != NONE:
        node += 1
    return node


@subroutine
def drop_idle_reloads(space: SearchSpace, plan: Plan, route: int) -> None:
    """Those that leave a trip empty, or are not this vehicle's. It trusts only the `next` links."""
    vehicle = plan.routes[route].vehicle
    before = start_of(space, route)
    while is_visit(space, plan.nodes[before].next):
        at = plan.nodes[before].next
        node = plan.nodes[at]
        joins_trips = is_stop(space, before) and is_stop(space, node.next)
        if is_stop(space, at) or (
            joins_trips and space.reload_choices[vehicle, node.place] != NONE
        ):
            before = at
        else:
            link(plan, before, node.next)
            node.route = NONE


@subroutine
def shift_reload(space: SearchSpace, plan: Plan, stop: int) -> None:
    """Reload after a stop, in place of the reload before or after it, or besides those."""
    if plan.nodes[stop].route == NONE:
        return
    encoding = space.network.encoding
    vehicle = plan.routes[plan.nodes[stop].route].vehicle
    if encoding.vehicles[vehicle].n_reloads == 0:
        return
    draw = uniform(plan.random, 0)
    at = stop
    while is_stop(space, at):
        at = plan.nodes[at].next if draw < 1 / 3 else plan.nodes[at].previous
    if draw < 2 / 3 and is_visit(space, at):
        remove(space, plan, at)
    place = encoding.reloads[vehicle, below(plan.random, 0, encoding.vehicles[vehicle].n_reloads)]
    insert(space, plan, free_reload(space, plan, place), stop)
