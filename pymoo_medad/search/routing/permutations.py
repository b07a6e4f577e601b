"""Reading a plan from a permutation, and writing it as one."""

import numpy as np

from pymoo_medad._jit import inlined, shared_kernel
from pymoo_medad.problems.routing.encoding import NONE, SKIP, read_route
from pymoo_medad.problems.routing.measures import MISSED
from pymoo_medad.search.routing.plan import (
    Plan,
    end_of,
    insert,
    is_stop,
    is_visit,
    start_of,
    unused_route,
)
from pymoo_medad.search.routing.refreshing import refresh, refresh_touched
from pymoo_medad.search.routing.reloads import free_reload
from pymoo_medad.search.routing.space import SearchSpace


@inlined
def is_blank(space: SearchSpace, plan: Plan) -> bool:
    """Whether nothing has been read into it yet."""
    return plan.nodes[start_of(space, 0)].route == NONE


@inlined
def _barred_route(space: SearchSpace, plan: Plan, vehicle: int, latest: int) -> int:
    """The last unused one of that kind, or NONE. `latest` is the one that was taken before."""
    outline = space.network.encoding.vehicles[vehicle]
    end = outline.first + outline.count
    route = latest if outline.first <= latest < end else end - 1
    while plan.routes[route].is_barred and plan.routes[route].size > 0:
        route -= 1
    return route if plan.routes[route].is_barred else NONE


@shared_kernel
def read_permutation(space: SearchSpace, plan: Plan, permutation: np.ndarray) -> None:
    """Add the routes of a permutation that starts with the anchor.

    Those outside the plan's district go to barred vehicles, if there are any.
    """
    network = space.network
    read = plan.trial
    for route in range(len(plan.routes) if is_blank(space, plan) else 0):
        plan.nodes[start_of(space, route)].next = end_of(space, route)
        refresh(space, plan, route)
    plan.sums[MISSED] = 0.0
    for place in range(space.n_places):
        plan.sums[MISSED] += network.visits.prizes[place] * network.visits.is_stop[place]
    spare = len(plan.routes)
    position = np.int64(0)
    while True:
        mark = network.encoding.elements[permutation[position]]
        n_legs, position = read_route(
            network.encoding, permutation, position, read.places, read.pinned
        )
        route = NONE
        if mark.role != SKIP and n_legs > 1 and plan.is_inside[read.places[1]]:
            route = unused_route(space, plan, mark.which)
        elif mark.role != SKIP and n_legs > 1:
            route = spare = _barred_route(space, plan, mark.which, spare)
        if route != NONE:
            at = start_of(space, route)
            for k in range(1, n_legs):
                place = read.places[k]
                node = place if network.visits.is_stop[place] else free_reload(space, plan, place)
                insert(space, plan, node, at)
                at = node
            for k in range(len(read.pinned)):
                plan.pinned[route, k] = read.pinned[k]
        if position == 0:
            break
    for k in range(len(read.pinned)):
        read.pinned[k] = NONE
    refresh_touched(space, plan)


@inlined
def _put(permutation: np.ndarray, size: int, element: int) -> int:
    permutation[size] = element
    return size + 1


@shared_kernel
def write_permutation(space: SearchSpace, plan: Plan, permutation: np.ndarray) -> None:
    """As `encode` would."""
    encoding = space.network.encoding
    next_reload = plan.trial.places  # for each choice
    for choice in range(encoding.reloads.shape[1]):
        next_reload[choice] = encoding.first_reload + choice * encoding.reloads_per_choice
    next_break = encoding.first_break
    size = np.int64(0)
    for vehicle in range(len(encoding.vehicles)):
        outline = encoding.vehicles[vehicle]
        mark = outline.first
        for route in range(outline.first, outline.first + outline.count):
            if plan.routes[route].size == 0:
                continue
            size = _put(permutation, size, encoding.marks[mark])
            mark += 1
            at = start_of(space, route)
            for leg in range(plan.routes[route].size + 1):
                for k in range(outline.n_breaks):
                    if plan.pinned[route, k] == leg:
                        size = _put(permutation, size, next_break)
                        next_break += 1
                at = plan.nodes[at].next
                if is_stop(space, at):
                    size = _put(permutation, size, at)
                elif is_visit(space, at):
                    choice = space.reload_choices[vehicle, plan.nodes[at].place]
                    size = _put(permutation, size, next_reload[choice])
                    next_reload[choice] += 1
        for unused in range(mark, outline.first + outline.count):
            size = _put(permutation, size, encoding.marks[unused])

    if encoding.shelf != NONE:
        size = _put(permutation, size, encoding.shelf)
    for choice in range(encoding.reloads.shape[1]):
        last = encoding.first_reload + (choice + 1) * encoding.reloads_per_choice
        for spare in range(next_reload[choice], last):
            size = _put(permutation, size, spare)
    for spare in range(next_break, encoding.shelf):
        size = _put(permutation, size, spare)
    if encoding.skip_mark != NONE:
        size = _put(permutation, size, encoding.skip_mark)
        for stop in range(space.n_places):
            if plan.nodes[stop].route == NONE and space.network.visits.is_stop[stop]:
                size = _put(permutation, size, stop)
    for filler in space.fillers:
        size = _put(permutation, size, filler)
