"""Reading a plan from a permutation, and writing it as one."""

import numpy as np

from pymoo_medad._jit import Index, subroutine
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import (
    MISSED,
)
from pymoo_medad.search.routing.plan import Plan, end_of, insert, is_stop, start_of
from pymoo_medad.search.routing.refreshing import refresh, refresh_touched
from pymoo_medad.search.routing.terrain import Terrain


@subroutine
def read_permutation(terrain: Terrain, plan: Plan, permutation: np.ndarray) -> None:
    """Fill an empty plan from a permutation that starts at the depot."""
    encoding = terrain.network.encoding
    for number in range(len(plan.routes)):
        plan.nodes[start_of(terrain, number)].next = end_of(terrain, number)
        refresh(terrain, plan, number)
    for stop in terrain.stops:
        plan.sums[MISSED] += terrain.network.places[stop].prize
    at = NONE
    for element in permutation:
        if element == encoding.skip_mark:
            at = NONE
        elif element == encoding.depot or element >= encoding.n_places:
            at = start_of(terrain, plan.counts[0].routes)
        elif at != NONE and element != encoding.last:
            node: Index = np.int64(element)
            insert(terrain, plan, node, at)
            at = node
    refresh_touched(terrain, plan)


@subroutine
def write_permutation(terrain: Terrain, plan: Plan, permutation: np.ndarray) -> None:
    """As `encode` would, with the unused vehicles last."""
    encoding = terrain.network.encoding
    permutation[0] = encoding.depot
    size = 1
    mark = encoding.n_places
    for number in range(len(plan.routes)):
        stop = plan.nodes[start_of(terrain, number)].next
        if size > 1 and is_stop(terrain, stop):
            permutation[size] = mark
            size += 1
            mark += 1
        while is_stop(terrain, stop):
            permutation[size] = stop
            size += 1
            stop = plan.nodes[stop].next
    for unused in range(mark, encoding.n_places + encoding.n_vehicles - 1):
        permutation[size] = unused
        size += 1
    if encoding.skip_mark != NONE:
        permutation[size] = encoding.skip_mark
        for stop in terrain.stops:
            if plan.nodes[stop].route == NONE:
                size += 1
                permutation[size] = stop
    if encoding.last != NONE:
        permutation[len(permutation) - 1] = encoding.last
