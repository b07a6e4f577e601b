"""MEDA/D's edge model for a sub-problem of plans, and the move that samples from it.

The model is kept as the plans that it has learned. Going on from a stop as a random one of them
does draws each edge as often as they hold it.
"""

import numpy as np

from pymoo_medad._jit import subroutine
from pymoo_medad._rng import below
from pymoo_medad.problems.routing.encoding import NONE, STOP, Encoding
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.plan import Plan, insert, is_stop, remove
from pymoo_medad.search.routing.ruin import random_stop, set_waiting
from pymoo_medad.search.routing.space import SearchSpace

_N_TRIES = 10  # to find a stop after which a learned plan differs from the plan


def successors_in(encoding: Encoding, plans: np.ndarray) -> np.ndarray:
    """For each plan that starts with the anchor, and each stop, the next stop or NONE."""
    plans = plans.astype(int)
    following = np.roll(plans, -1, axis=1)
    is_skipped = np.cumsum(plans == encoding.skip_mark, axis=1) > 0
    is_last = encoding.elements["role"][following] != STOP
    successors = np.full_like(plans, NONE)
    np.put_along_axis(successors, plans, np.where(is_skipped | is_last, NONE, following), axis=1)
    return successors


@subroutine
def graft(space: SearchSpace, plan: Plan, successors: np.ndarray, tuning: MoveParameters) -> bool:
    """Let a route go on as a learned plan does, and ruin what followed. Returns whether it did."""
    nodes = plan.nodes
    following = successors[below(plan.random, 0, len(successors))]
    for _ in range(_N_TRIES):
        at = random_stop(space, plan)
        if nodes[at].route != NONE and following[at] != NONE and following[at] != nodes[at].next:
            break
    else:
        return False

    for _ in range(1 + below(plan.random, 0, min(tuning.longest_graft, len(space.stops)))):
        stop = following[at]
        if stop == NONE:
            break
        if nodes[stop].route != NONE:
            remove(space, plan, stop)
        insert(space, plan, stop, at)
        at = stop
    for _ in range(below(plan.random, 0, 2 * tuning.longest_string)):
        if is_stop(space, nodes[at].next):
            set_waiting(space, plan, nodes[at].next, np.bool_(False))
    return True
