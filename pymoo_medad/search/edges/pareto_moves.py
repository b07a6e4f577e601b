"""The neighbourhood of Pareto local search: sequential k-opt moves along listed edges.

A move is a closed path whose edges leave and enter the tour in turn. A tour near the front is
nearly optimal for some weighted sum, so paths that lose more than a slack on that sum are cut off.
No move within the slack is lost by this: some rotation of its path stays within it throughout.
A move's cost is tested against the front before its tour is built.

Directed costs can be searched on their mean over both directions, so that moves may reverse
segments. A tour's true cost is then its mean cost plus or minus a skew, which running sums give.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel, subroutine
from pymoo_medad._jit.references import by_reference
from pymoo_medad.archive.dominance import AHEAD, gap
from pymoo_medad.problems.tours.kernels import sum_tour
from pymoo_medad.search.edges.graph import Graph, edge_cost
from pymoo_medad.search.edges.reporting import (
    Reports,
    edge_signature,
    is_repeat,
    report,
    signature_of,
    was_queued,
)
from pymoo_medad.search.edges.tour_array import ORDER, beside, load, place_of, wrap

MAX_EDGES = 12
# Work is counted in steps along partial moves.
_STEPS_TO_LOAD_A_CITY = 4
_STEPS_TO_CONSIDER = 4
_MOST_STEPS_PER_START = 2000  # it matters where many edges cost the same


@by_reference
class Workspace(NamedTuple):
    """One job's working memory."""

    tour: np.ndarray
    first_step: np.ndarray  # (n + 1,), where each city's steps begin in the next three
    step_via: np.ndarray  # a step adds the edge to `via` and removes the edge from there to `to`
    step_to: np.ndarray
    step_cost: np.ndarray  # the added edge's cost, and the step's gain
    path: np.ndarray  # t1, t2, t3, ...
    cursor: np.ndarray
    gain: np.ndarray
    cuts: np.ndarray
    ends: np.ndarray
    mates: np.ndarray
    f: np.ndarray  # the tour's objectives, the neighbour's, and the neighbour's in one direction
    skew: np.ndarray  # (m, n + 1), running sums of true costs less the graph's, along the tour
    built: np.ndarray


class Reach(NamedTuple):
    """How much of each tour's neighbourhood is searched.

    A long move can be found from many of its edges, and on many similar tours, so only one edge in
    `stride` starts one. The others start only the shortest moves, which cost little to try.
    """

    max_edges: int  # in one move
    slacks: np.ndarray  # for each tour
    budget: int  # of steps
    stride: int = 1
    phase: int = 0
    extra_slack: float = 0.0  # for the shortest moves


def new_workspace(n: int, n_obj: int, width: int) -> Workspace:
    return Workspace(
        tour=np.zeros((2, n), dtype=np.uint16),
        first_step=np.zeros(n + 1, dtype=np.uint32),
        step_via=np.zeros(2 * n * width, dtype=np.uint16),
        step_to=np.zeros(2 * n * width, dtype=np.uint16),
        step_cost=np.zeros((2 * n * width, 2)),
        path=np.zeros(2 * MAX_EDGES + 2, dtype=np.uint16),
        cursor=np.zeros(MAX_EDGES + 1, dtype=np.uint32),
        gain=np.zeros(MAX_EDGES + 1),
        cuts=np.zeros((2, MAX_EDGES), dtype=np.int64),
        ends=np.zeros(2 * MAX_EDGES, dtype=np.int64),
        mates=np.zeros(2 * MAX_EDGES, dtype=np.int64),
        f=np.zeros((3, n_obj)),
        skew=np.zeros((n_obj, n + 1)),
        built=np.zeros(n, dtype=np.uint16),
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


@subroutine
def _gives_a_tour(work: Workspace, k: int) -> bool:
    """Whether the move leaves one cycle. Fills in how its k segments are joined.

    With the cuts in order, end 2r is the city before cut r, and end 2r + 1 the one after it.
    """
    n = work.tour.shape[1]
    cuts = work.cuts[0]
    ordered = work.cuts[1]
    for j in range(k):
        a = place_of(work.tour, work.path[2 * j])
        b = place_of(work.tour, work.path[2 * j + 1])
        forward = np.int64(wrap(a + 1, n)) == b
        cuts[j] = a if forward else b
        work.ends[2 * j] = 0 if forward else 1
    for j in range(k):
        rank = 0
        for other in range(k):
            rank += cuts[other] < cuts[j]
        ordered[rank] = cuts[j]
        work.ends[2 * j] += 2 * rank
        work.ends[2 * j + 1] = work.ends[2 * j] ^ 1
    for j in range(k):
        a = work.ends[2 * j + 1]
        following = j + 1 if j + 1 < k else 0
        b = work.ends[2 * following]
        work.mates[a] = b
        work.mates[b] = a
    end = work.mates[0]
    n_segments = 1
    while end != 2 * k - 1:
        other = end + 1 if end & 1 else end - 1
        end = work.mates[other]
        n_segments += 1
    return n_segments == k


@inlined
def _build(work: Workspace, k: int, cities: np.ndarray) -> None:
    n = work.tour.shape[1]
    ordered = work.cuts[1]
    end = 2 * k - 1
    filled = 0
    for _ in range(k):
        way = 1 if end & 1 else -1
        other = (end + way) % (2 * k)
        position = ordered[end >> 1] + (end & 1)
        last = ordered[other >> 1] + (other & 1)
        for offset in range(((last - position) * way) % n + 1):
            cities[filled] = work.tour[ORDER, wrap(position + way * offset, n)]
            filled += 1
        end = work.mates[other]


@inlined
def _edge_skew(costs: np.ndarray, means: np.ndarray, objective: int, s: int, t: int) -> float:
    skew = costs[objective, s, t] - means[objective, s, t]
    return skew if np.isfinite(skew) else 0.0  # `report` finds out about forbidden edges


@subroutine
def _skew_after(
    work: Workspace, k: int, costs: np.ndarray, means: np.ndarray, objective: int
) -> float:
    """The skew of the tour that `_build` would give."""
    n = work.tour.shape[1]
    ordered = work.cuts[1]
    sums = work.skew[objective]
    end = 2 * k - 1
    total = 0.0
    for _ in range(k):
        way = 1 if end & 1 else -1
        other = (end + way) % (2 * k)
        position = ordered[end >> 1] + (end & 1)
        last = ordered[other >> 1] + (other & 1)
        round_the_end = sums[n] if end == 2 * k - 1 else 0.0
        total += sums[last] - sums[position] + round_the_end
        end = work.mates[other]
        s = work.tour[ORDER, wrap(last, n)]
        t = work.tour[ORDER, wrap(ordered[end >> 1] + (end & 1), n)]
        total += _edge_skew(costs, means, objective, s, t)
    return total


@inlined
def _consider(
    work: Workspace,
    k: int,
    signature: np.uint64,
    means: np.ndarray,
    symmetric: bool,
    reports: Reports,
) -> None:
    """The cheapest tests come first, but a skew can only be summed along a tour."""
    path = work.path
    shared = reports.shared
    f = work.f
    mirrored = symmetric != reports.shared.symmetric
    path[2 * k] = path[0]
    if mirrored and not _gives_a_tour(work, k):
        return
    for objective in range(f.shape[1]):
        total = f[0, objective]
        costs = means[objective]
        for j in range(k):
            s = path[np.uint64(2 * j + 1)]
            total += costs[s, path[np.uint64(2 * j + 2)]] - costs[s, path[np.uint64(2 * j)]]
        skew = _skew_after(work, k, shared.costs, means, objective) if mirrored else 0.0
        f[1, objective] = total + skew
        f[2, objective] = total - skew
    behind = np.inf
    for way in range(1 + mirrored):
        behind = min(behind, gap(shared.front, f[1 + way], AHEAD, reports.band))
    if behind >= reports.band:
        return
    for j in range(k):
        signature ^= edge_signature(path[2 * j + 1], path[2 * j], symmetric)
        signature ^= edge_signature(path[2 * j + 1], path[2 * j + 2], symmetric)
    is_known = behind >= 0 and not mirrored and was_queued(shared.seen, signature)
    if not is_known and _gives_a_tour(work, k) and not is_repeat(reports, signature):
        _build(work, k, work.built)
        report(reports, work.built, symmetric)


@inlined
def _is_removed(path: np.ndarray, k: int, a: int, b: int) -> bool:
    removed = False
    for j in range(k):
        x = path[2 * j]
        y = path[2 * j + 1]
        removed |= ((x == a) & (y == b)) | ((x == b) & (y == a))
    return removed


@kernel
def explore(
    graph: Graph, work: Workspace, tours: np.ndarray, reach: Reach, reports: Reports
) -> tuple[int, int]:
    """Report the neighbours of `tours` that are near the front.

    Stops after the tour that uses up the budget or half of `reports`. Returns how many tours it has
    explored, and in how many steps.
    """
    n = tours.shape[1]
    path = work.path
    n_steps = 0
    most_edges, slacks, budget, stride, phase, extra_slack = reach
    fewest_edges = 2 if graph.symmetric else 3
    shared = reports.shared
    means = graph.pricing.weighted.costs
    n_skewed = len(means) if graph.symmetric != shared.symmetric else 0
    n_starts = 2 * n if graph.symmetric else n
    for row in range(len(tours)):
        if n_steps > budget or 2 * reports.n_found[0] > len(reports.tours) or shared.halt[0]:
            return row, n_steps
        cities = tours[row]
        load(work.tour, cities)
        sum_tour(means, cities, work.f[0], True)
        for objective in range(n_skewed):
            for step in range(n):
                skew = _edge_skew(
                    shared.costs, means, objective, cities[step], cities[(step + 1) % n]
                )
                work.skew[objective, step + 1] = work.skew[objective, step] + skew
        signature = signature_of(cities, graph.symmetric)
        _list_steps(graph, work)
        n_steps += _STEPS_TO_LOAD_A_CITY * n
        next_long_start = (phase + row) % stride
        for start in range(n_starts):
            max_edges = fewest_edges
            slack = slacks[row] + extra_slack
            if start == next_long_start:
                max_edges = most_edges
                slack = slacks[row]
                next_long_start += stride
            t1 = np.int64(wrap(start, n))
            path[0] = t1
            way = -1 if start < n else 1
            path[1] = beside(work.tour, t1, way)
            k = 1
            stop = n_steps + _MOST_STEPS_PER_START
            work.gain[1] = edge_cost(graph, np.int64(path[1]), t1) + slack
            work.cursor[1] = work.first_step[path[1]]
            while k > 0 and n_steps < stop:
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
                if gain >= edge_cost(graph, np.int64(to), t1) and to != t1:
                    _consider(work, k + 1, signature, means, graph.symmetric, reports)
                    n_steps += _STEPS_TO_CONSIDER
                if k + 1 < max_edges:
                    k += 1
                    work.gain[np.uint64(k)] = gain
                    work.cursor[np.uint64(k)] = work.first_step[to]
    return len(tours), n_steps
