"""Collecting exchanges: closed paths whose edges leave and enter a tour in turn.

A tour near the front is nearly optimal for some weighted sum, so paths that lose more than a slack
on that sum are cut off. No exchange within the slack is lost by this: some rotation of its path
stays within it throughout. Cities are named as by Lin and Kernighan: t1-t2 goes, t2-t3 comes.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, kernel, subroutine
from pymoo_medad.search.edges.graph import Graph, edge_cost
from pymoo_medad.search.edges.reporting import edge_signature
from pymoo_medad.search.edges.tour_array import beside, load

MAX_EDGES = 12
_CAPACITY = 8192
_RECENT_BITS = 14
# Work is counted in steps along partial paths.
_STEPS_TO_LOAD_A_CITY = 4
_STEPS_TO_KEEP = 4


class Reach(NamedTuple):
    """How much of each tour's neighbourhood is searched.

    Each edge starts a search once, on the first tour that has it. The edges in which the tours
    differ lead to the most, so of the very first tour's only one in `stride` does.
    """

    max_edges: int  # in one exchange
    slacks: np.ndarray  # for each tour
    budget: int  # of steps
    steps_per_start: int
    stride: int = 1
    phase: int = 0


@by_reference
class Exchanges(NamedTuple):
    """The exchanges that one job has found, on any of its tours."""

    n_found: np.ndarray  # one number
    paths: np.ndarray  # t1, t2, t3, ..., and t1 again
    n_edges: np.ndarray  # that each takes out
    losses: np.ndarray  # on the weighted sum
    changes: np.ndarray  # to each objective
    recent: np.ndarray  # signatures, which keep out repeats


@by_reference
class Workspace(NamedTuple):
    """One job's working memory."""

    tour: np.ndarray
    first_step: np.ndarray  # (n + 1,), where each city's steps begin in the next three
    step_via: np.ndarray  # a step adds the edge to `via` and removes the edge from there to `to`
    step_to: np.ndarray
    step_cost: np.ndarray  # the added edge's cost, and the step's gain
    path: np.ndarray
    cursor: np.ndarray
    gain: np.ndarray
    has_started: np.ndarray  # by a hash of the edge


def _new_exchanges(n_obj: int) -> Exchanges:
    return Exchanges(
        n_found=np.zeros(1, dtype=np.int64),
        paths=np.empty((_CAPACITY, 2 * MAX_EDGES + 1), dtype=np.uint16),
        n_edges=np.empty(_CAPACITY, dtype=np.int64),
        losses=np.empty(_CAPACITY),
        changes=np.empty((_CAPACITY, n_obj)),
        recent=np.zeros(2**_RECENT_BITS, dtype=np.uint64),
    )


def _new_workspace(graph: Graph) -> Workspace:
    n = len(graph.degree)
    n_steps = 2 * graph.targets.size
    return Workspace(
        tour=np.zeros((2, n), dtype=np.uint16),
        first_step=np.zeros(n + 1, dtype=np.uint32),
        step_via=np.zeros(n_steps, dtype=np.uint16),
        step_to=np.zeros(n_steps, dtype=np.uint16),
        step_cost=np.zeros((n_steps, 2)),
        path=np.zeros(2 * MAX_EDGES + 1, dtype=np.uint16),
        cursor=np.zeros(MAX_EDGES + 1, dtype=np.uint32),
        gain=np.zeros(MAX_EDGES + 1),
        has_started=np.zeros(len(graph.cache), dtype=np.bool_),
    )


@inlined
def _list_steps(graph: Graph, work: Workspace) -> None:
    count = 0
    for s in range(work.tour.shape[1]):
        after = beside(work.tour, s, 1)
        before = beside(work.tour, s, -1) if graph.symmetric else after
        for slot in range(graph.degree[s]):
            via = graph.targets[s, slot]
            if via not in (before, after):
                for side in range(1 + graph.symmetric):
                    to = beside(work.tour, via, 2 * side - 1)
                    added = graph.target_cost[s, slot]
                    work.step_via[count] = via
                    work.step_to[count] = to
                    work.step_cost[count, 0] = added
                    work.step_cost[count, 1] = edge_cost(graph, to, np.int64(via)) - added
                    count += 1
        work.first_step[s + 1] = count


@inlined
def _is_removed(path: np.ndarray, k: int, a: int, b: int) -> bool:
    removed = False
    for j in range(k):
        x = path[2 * j]
        y = path[2 * j + 1]
        removed |= ((x == a) & (y == b)) | ((x == b) & (y == a))
    return removed


@inlined
def _may_give_a_tour(graph: Graph, n_edges: int) -> bool:
    """Without reversals an exchange rotates successors, and an odd permutation splits any tour."""
    return graph.symmetric | (n_edges & 1 == 1)


@subroutine
def _keep(graph: Graph, path: np.ndarray, k: int, loss: float, found: Exchanges) -> None:
    path[2 * k] = path[0]
    signature = np.uint64(0)
    for j in range(k):  # a sum, unlike an XOR, tells an exchange from the one that undoes it
        signature += edge_signature(path[2 * j + 1], path[2 * j + 2], graph.symmetric)
        signature -= edge_signature(path[2 * j + 1], path[2 * j], graph.symmetric)
    slot = signature >> np.uint64(64 - _RECENT_BITS)
    row = found.n_found[0]
    if found.recent[slot] == signature or row == len(found.paths):
        return
    found.recent[slot] = signature
    found.n_found[0] += 1
    found.n_edges[row] = k
    found.losses[row] = loss
    for position in range(2 * k + 1):
        found.paths[row, position] = path[position]
    for objective in range(found.changes.shape[1]):
        costs = graph.pricing.weighted.costs[objective]
        change = 0.0
        for j in range(k):
            s = path[2 * j + 1]
            change += costs[s, path[2 * j + 2]] - costs[s, path[2 * j]]
        found.changes[row, objective] = change


@inlined
def _search_from(
    graph: Graph, work: Workspace, t1: int, t2: int, reach: Reach, slack: float, found: Exchanges
) -> int:
    """Follow the paths that begin with the edge, depth first. Returns the steps taken."""
    path = work.path
    path[0] = t1
    path[1] = t2
    work.gain[1] = edge_cost(graph, t2, t1) + slack
    work.cursor[1] = work.first_step[t2]
    max_edges = reach.max_edges - (not _may_give_a_tour(graph, reach.max_edges))
    k = 1
    n_steps = 0
    while k > 0 and n_steps < reach.steps_per_start:
        level = np.uint64(k)
        step = work.cursor[level]
        s = path[np.uint64(2 * k - 1)]
        if step == work.first_step[s + 1] or work.step_cost[step, 0] > work.gain[level]:
            k -= 1
            continue
        work.cursor[level] += 1
        n_steps += 1
        via = work.step_via[step]
        to = work.step_to[step]
        if _is_removed(path, k, via, to):
            continue
        path[np.uint64(2 * k)] = via
        path[np.uint64(2 * k + 1)] = to
        gain = work.gain[level] + work.step_cost[step, 1]
        if _may_give_a_tour(graph, k + 1):
            to_spare = gain - edge_cost(graph, np.int64(to), t1)
            if to_spare >= 0 and to != t1:
                _keep(graph, path, k + 1, slack - to_spare, found)
                n_steps += _STEPS_TO_KEEP
        if k + 1 < max_edges:
            k += 1
            work.gain[np.uint64(k)] = gain
            work.cursor[np.uint64(k)] = work.first_step[to]
    return n_steps


@kernel
def search_tours(
    graph: Graph,
    work: Workspace,
    tours: np.ndarray,
    reach: Reach,
    found: Exchanges,
    halt: np.ndarray,
) -> tuple[int, int]:
    n = tours.shape[1]
    n_steps = 0
    for row in range(len(tours)):
        if n_steps > reach.budget or 2 * found.n_found[0] > len(found.paths) or halt[0]:
            return row, n_steps
        load(work.tour, tours[row])
        _list_steps(graph, work)
        n_steps += _STEPS_TO_LOAD_A_CITY * n
        slack = reach.slacks[row]
        for side in range(1 + graph.symmetric):
            for t1 in range(n):
                t2 = beside(work.tour, t1, 2 * side - 1)
                slot = np.uint64((t1 * n + t2) & (len(work.has_started) - 1))
                if work.has_started[slot]:
                    continue
                work.has_started[slot] = True
                if row > 0 or (t1 + side) % reach.stride == reach.phase:
                    n_steps += _search_from(graph, work, t1, t2, reach, slack, found)
    return len(tours), n_steps


def collect(
    graph: Graph, tours: np.ndarray, reach: Reach, halt: np.ndarray
) -> tuple[Exchanges, int, int]:
    """The exchanges of `tours`, whether or not they leave a tour.

    It stops after the tour that uses up the budget, or half of the room. Also returns how many
    tours it has searched, and in how many steps.
    """
    found = _new_exchanges(len(graph.pricing.weighted.costs))
    n_tours, n_steps = search_tours(graph, _new_workspace(graph), tours, reach, found, halt)
    return found, n_tours, n_steps
