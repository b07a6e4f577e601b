"""Removing strings of stops that lie near each other.

This is the ruin of Christiaens and Vanden Berghe's "Slack Induction by String Removals" (2020).
Optional stops that are not visited, near the ruin or anywhere else, join those that wait.
"""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad._rng import below, uniform
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import VEHICLES
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.plan import Plan, is_stop, is_visit, remove
from pymoo_medad.search.routing.space import SearchSpace


@inlined
def random_stop(space: SearchSpace, plan: Plan) -> int:
    return space.stops[below(plan.random, 0, len(space.stops))]


@subroutine
def set_waiting(space: SearchSpace, plan: Plan, stop: int, with_group: bool) -> None:
    """Take a stop out of its route, if it has one. A pair always goes together."""
    counts = plan.counts[0]
    member = stop
    while True:
        if plan.nodes[member].route != NONE:
            remove(space, plan, member)
        if not plan.is_waiting[member]:
            plan.is_waiting[member] = True
            plan.waiting[counts.waiting] = member
            counts.waiting += 1
        member = space.ties.ring[member]
        if member == stop or not (with_group or space.ties.partner[stop] != NONE):
            return


@inlined
def _remove_string(
    space: SearchSpace,
    plan: Plan,
    tuning: MoveParameters,
    stop: int,
    longest: float,
    with_groups: bool,
) -> None:
    """A string through the stop. A split one leaves a run in its middle."""
    nodes = plan.nodes
    size = plan.routes[nodes[stop].route].size
    length = 1 + int(uniform(plan.random, 0) * min(size, longest))
    n_left = 0
    if 1 < length < size and uniform(plan.random, 0) < tuning.share_of_split_strings:
        n_left = 1 + int(uniform(plan.random, 0) ** 2 * min(size - length, tuning.long_string))
    gap = 1 + below(plan.random, 0, max(length - 1, 1))

    # The string grows to either side at random, and to the other where the route ends.
    first = last = stop
    share_backwards = uniform(plan.random, 0)
    for _ in range(length + n_left - 1):
        is_backwards = uniform(plan.random, 0) < share_backwards
        can_go_on = is_visit(space, nodes[last].next)
        if is_visit(space, nodes[first].previous) and (is_backwards or not can_go_on):
            first = nodes[first].previous
        else:
            last = nodes[last].next

    at = first
    for k in range(length + n_left):
        if not is_visit(space, at):  # partners have gone with their stops
            break
        is_left = gap <= k < gap + n_left
        if is_stop(space, at) and not is_left:
            set_waiting(space, plan, at, with_groups)
        elif not (is_left or uniform(plan.random, 0) < tuning.share_of_reloads_left):
            remove(space, plan, at)
        at = nodes[at].next


@inlined
def _invite(space: SearchSpace, plan: Plan, tuning: MoveParameters, seed: int) -> None:
    """Let unvisited stops near the seed wait for a place."""
    n_wanted = below(plan.random, 0, tuning.most_invited + 1)
    share_passed_over = uniform(plan.random, 0) / 2
    for neighbor in space.neighbors[seed]:
        if n_wanted == 0:
            break
        is_out = plan.nodes[neighbor].route == NONE and not plan.is_waiting[neighbor]
        if is_out and plan.is_inside[neighbor] and uniform(plan.random, 0) > share_passed_over:
            set_waiting(space, plan, np.int64(neighbor), with_group=space.has_ties)
            n_wanted -= 1


@subroutine
def ruin(space: SearchSpace, plan: Plan, tuning: MoveParameters, seed: int) -> None:
    n_visited = 0
    for k in range(plan.counts[0].open):
        n_visited += plan.routes[plan.open_routes[k]].size
    longest = tuning.longest_string
    if uniform(plan.random, 0) < tuning.share_of_long_strings:
        longest = tuning.long_string
    mean_size = n_visited / max(plan.sums[VEHICLES] - plan.outside[VEHICLES].sum, 1.0)
    longest_here = min(longest, max(mean_size, 1.0))
    mean_removed = tuning.mean_removed_on_the_clock if space.is_timed else tuning.mean_removed
    most_strings = max(4 * mean_removed / (1 + longest_here) - 1, 1.0)
    n_strings = 1 + int(uniform(plan.random, 0) * most_strings)
    with_groups = space.has_ties and uniform(plan.random, 0) < tuning.share_of_whole_groups
    if len(plan.routes) == 1 and not space.has_optional_stops:
        with_groups = False  # they have nowhere else to go

    for neighbor in space.neighbors[seed]:
        number = plan.nodes[neighbor].route
        if number == NONE:
            continue
        route = plan.routes[number]
        # A long route passes the seed several times, as several short ones would.
        if route.is_ruined and route.size < 2 * tuning.longest_string:
            continue
        route.is_ruined = 1
        _remove_string(space, plan, tuning, np.int64(neighbor), longest_here, with_groups)
        n_strings -= 1
        if n_strings == 0:
            break

    if space.has_optional_stops:
        is_afar = uniform(plan.random, 0) < tuning.share_invited_afar
        _invite(space, plan, tuning, random_stop(space, plan) if is_afar else seed)
