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
from pymoo_medad.search.routing.refreshing import count_disorder, refresh, refresh_touched
from pymoo_medad.search.routing.reloads import free_reload
from pymoo_medad.search.routing.space import SearchSpace


@inlined
def is_blank(space: SearchSpace, plan: Plan) -> bool:
    """Whether nothing has been read into it yet."""
    return plan.nodes[start_of(space, 0)].route == NONE


@shared_kernel
def read_permutation(space: SearchSpace, plan: Plan, permutation: np.ndarray) -> None:
    """Add the district's routes from a permutation that starts with the anchor."""
    network = space.network
    read = plan.trial
    for route in range(len(plan.routes) if is_blank(space, plan) else 0):
        plan.nodes[start_of(space, route)].next = end_of(space, route)
        refresh(space, plan, route)
    plan.sums[MISSED] = 0.0
    for place in range(space.n_places):
        plan.sums[MISSED] += network.visits.prizes[place] * network.visits.is_stop[place]
    position = np.int64(0)
    while True:
        mark = network.encoding.elements[permutation[position]]
        n_legs, position = read_route(
            network.encoding, permutation, position, read.places, read.pinned
        )
        route = NONE
        if mark.role != SKIP and n_legs > 1 and plan.is_inside[read.places[1]]:
            route = unused_route(space, plan, mark.which)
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
    if space.has_ties:
        count_disorder(space, plan)


@inlined
def _is_outside(space: SearchSpace, plan: Plan, node: int) -> bool:
    return is_stop(space, node) and not plan.is_inside[node]


@inlined
def _put(permutation: np.ndarray, size: int, element: int) -> int:
    permutation[size] = element
    return size + 1


@shared_kernel
def write_permutation(space: SearchSpace, plan: Plan, permutation: np.ndarray) -> None:
    """As `encode` would, and with the other districts' routes."""
    encoding = space.network.encoding
    next_reload = plan.trial.places  # for each choice
    for choice in range(encoding.reloads.shape[1]):
        next_reload[choice] = encoding.first_reload + choice * encoding.reloads_per_choice
    next_break = encoding.first_break
    size = np.int64(0)
    for vehicle in range(len(encoding.vehicles)):
        outline = encoding.vehicles[vehicle]
        mark = outline.first
        for k in range(2 * outline.count):
            route = outline.first + k % outline.count
            is_own = k < outline.count
            nodes = plan.nodes if is_own else plan.whole.nodes
            pinned = plan.pinned if is_own else plan.whole.pinned
            n_visits = (plan.routes if is_own else plan.whole.routes)[route].size
            at = start_of(space, route)
            if n_visits == 0 or not (is_own or _is_outside(space, plan, nodes[at].next)):
                continue
            size = _put(permutation, size, encoding.marks[mark])
            mark += 1
            for leg in range(n_visits + 1):
                for turn in range(outline.n_breaks):
                    if pinned[route, turn] == leg:
                        size = _put(permutation, size, next_break)
                        next_break += 1
                at = nodes[at].next
                if is_stop(space, at):
                    size = _put(permutation, size, at)
                elif is_visit(space, at):
                    choice = space.reload_choices[vehicle, nodes[at].place]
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
            nodes = plan.nodes if plan.is_inside[stop] else plan.whole.nodes
            if nodes[stop].route == NONE and space.network.visits.is_stop[stop]:
                size = _put(permutation, size, stop)
    for filler in space.fillers:
        size = _put(permutation, size, filler)
