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
from pymoo_medad.problems.tours import sum_tour
from pymoo_medad.search.archive.dominance import AHEAD, gap
from pymoo_medad.search.edges.candidates import Graph, edge_cost
from pymoo_medad.search.edges.reporting import (
    Finds,
    edge_signature,
    is_repeat,
    report,
    signature_of,
    was_queued,
)
from pymoo_medad.search.edges.tour_array import ORDER, beside, load, place_of, wrap

MAX_EDGES = 12


class Workspace(NamedTuple):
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
    max_edges: int  # in one move
    slack: float
    budget: int  # of steps
    stride: int = 1  # a move can be found from many of its edges, so only so many start one
    phase: int = 0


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
def _list_steps(graph: Graph, w: Workspace) -> None:
    count = 0
    for s in range(w.tour.shape[1]):
        after = beside(w.tour, s, 1)
        before = beside(w.tour, s, -1) if graph.symmetric else after
        for slot in range(graph.degree[s]):
            via = graph.targets[s, slot]
            if via not in (before, after):
                for side in range(2 if graph.symmetric else 1):
                    to, added = beside(w.tour, via, 2 * side - 1), graph.target_cost[s, slot]
                    w.step_via[count], w.step_to[count] = via, to
                    w.step_cost[count, 0] = added
                    w.step_cost[count, 1] = edge_cost(graph, to, np.int64(via)) - added
                    count += 1
        w.first_step[s + 1] = count


@subroutine
def _gives_a_tour(w: Workspace, k: int) -> bool:
    """Whether the move leaves one cycle. Fills in how its k segments are joined.

    With the cuts in order, end 2r is the city before cut r, and end 2r + 1 the one after it.
    """
    n, cuts, ordered = w.tour.shape[1], w.cuts[0], w.cuts[1]
    for j in range(k):
        a, b = place_of(w.tour, w.path[2 * j]), place_of(w.tour, w.path[2 * j + 1])
        forward = np.int64(wrap(a + 1, n)) == b
        cuts[j], w.ends[2 * j] = (a if forward else b), (0 if forward else 1)
    for j in range(k):
        rank = 0
        for other in range(k):
            rank += cuts[other] < cuts[j]
        ordered[rank] = cuts[j]
        w.ends[2 * j] += 2 * rank
        w.ends[2 * j + 1] = w.ends[2 * j] ^ 1
    for j in range(k):
        a, b = w.ends[2 * j + 1], w.ends[2 * j + 2 if j + 1 < k else 0]
        w.mates[a], w.mates[b] = b, a
    end, n_segments = w.mates[0], 1
    while end != 2 * k - 1:
        end = w.mates[end + 1 if end & 1 else end - 1]
        n_segments += 1
    return n_segments == k


@inlined
def _build(w: Workspace, k: int, cities: np.ndarray) -> None:
    n, ordered = w.tour.shape[1], w.cuts[1]
    end, filled = 2 * k - 1, 0
    for _ in range(k):
        way = 1 if end & 1 else -1
        other = (end + way) % (2 * k)
        position, last = ordered[end >> 1] + (end & 1), ordered[other >> 1] + (other & 1)
        for offset in range(((last - position) * way) % n + 1):
            cities[filled] = w.tour[ORDER, wrap(position + way * offset, n)]
            filled += 1
        end = w.mates[other]


@inlined
def _edge_skew(costs: np.ndarray, means: np.ndarray, objective: int, s: int, t: int) -> float:
    skew = costs[objective, s, t] - means[objective, s, t]
    return skew if np.isfinite(skew) else 0.0  # `report` finds out about forbidden edges


@subroutine
def _skew_after(
    w: Workspace, k: int, costs: np.ndarray, means: np.ndarray, objective: int
) -> float:
    """The skew of the tour that `_build` would give."""
    n, ordered, sums = w.tour.shape[1], w.cuts[1], w.skew[objective]
    end, total = 2 * k - 1, 0.0
    for _ in range(k):
        other = (end + (1 if end & 1 else 2 * k - 1)) % (2 * k)
        position, last = ordered[end >> 1] + (end & 1), ordered[other >> 1] + (other & 1)
        total += sums[last] - sums[position] + (sums[n] if end == 2 * k - 1 else 0.0)
        end = w.mates[other]
        s, t = w.tour[ORDER, wrap(last, n)], w.tour[ORDER, wrap(ordered[end >> 1] + (end & 1), n)]
        total += _edge_skew(costs, means, objective, s, t)
    return total


@inlined
def _consider(
    w: Workspace, k: int, signature: np.uint64, means: np.ndarray, symmetric: bool, finds: Finds
) -> None:
    """The cheapest tests come first, but a skew can only be summed along a tour."""
    path, goal, f, mirrored = w.path, finds.goal, w.f, symmetric != finds.goal.symmetric
    path[2 * k] = path[0]
    if mirrored and not _gives_a_tour(w, k):
        return
    for objective in range(f.shape[1]):
        total, costs = f[0, objective], means[objective]
        for j in range(k):
            s = path[np.uint64(2 * j + 1)]
            total += costs[s, path[np.uint64(2 * j + 2)]] - costs[s, path[np.uint64(2 * j)]]
        skew = _skew_after(w, k, goal.costs, means, objective) if mirrored else 0.0
        f[1, objective], f[2, objective] = total + skew, total - skew
    behind = np.inf
    for way in range(1 + mirrored):
        behind = min(behind, gap(goal.front, f[1 + way], AHEAD, finds.band))
    if behind >= finds.band:
        return
    for j in range(k):
        signature ^= edge_signature(path[2 * j + 1], path[2 * j], symmetric)
        signature ^= edge_signature(path[2 * j + 1], path[2 * j + 2], symmetric)
    is_known = behind >= 0 and not mirrored and was_queued(goal.seen, signature)
    if not is_known and _gives_a_tour(w, k) and not is_repeat(finds, signature):
        _build(w, k, w.built)
        report(finds, w.built, symmetric)


@inlined
def _is_removed(path: np.ndarray, k: int, a: int, b: int) -> bool:
    removed = False
    for j in range(k):
        x, y = path[2 * j], path[2 * j + 1]
        removed |= ((x == a) & (y == b)) | ((x == b) & (y == a))
    return removed


@kernel
def explore(
    graph: Graph, w: Workspace, tours: np.ndarray, reach: Reach, finds: Finds
) -> tuple[int, int]:
    """Report the neighbours of `tours` that are near the front.

    Stops after the tour that uses up the budget or half of `finds`. Returns how many tours it has
    explored, and in how many steps.
    """
    n, path, n_steps, (max_edges, slack, budget, stride, phase) = tours.shape[1], w.path, 0, reach
    goal, means = finds.goal, graph.pricing.blend.costs
    for row in range(len(tours)):
        if n_steps > budget or 2 * finds.n_found[0] > len(finds.tours) or goal.halt[0]:
            return row, n_steps
        cities = tours[row]
        load(w.tour, cities)
        sum_tour(means, cities, w.f[0], True)
        for objective in range(len(means) if graph.symmetric != goal.symmetric else 0):
            for step in range(n):
                skew = _edge_skew(
                    goal.costs, means, objective, cities[step], cities[(step + 1) % n]
                )
                w.skew[objective, step + 1] = w.skew[objective, step] + skew
        signature = signature_of(cities, graph.symmetric)
        _list_steps(graph, w)
        n_steps += 4 * n
        for start in range((phase + row) % stride, 2 * n if graph.symmetric else n, stride):
            t1 = start % n
            path[0], path[1] = t1, beside(w.tour, t1, -1 if start < n else 1)
            k, stop = 1, n_steps + 2000  # the bound matters where many edges cost the same
            w.gain[1] = edge_cost(graph, np.int64(path[1]), t1) + slack
            w.cursor[1] = w.first_step[path[1]]
            while k > 0 and n_steps < stop:
                level = np.uint64(k)
                step, s = w.cursor[level], path[np.uint64(2 * k - 1)]
                if step == w.first_step[s + 1] or w.step_cost[step, 0] > w.gain[level]:
                    k -= 1
                    continue
                w.cursor[level] += 1
                n_steps += 1
                via, to = w.step_via[step], w.step_to[step]
                if _is_removed(path, k, via, to):
                    continue
                path[np.uint64(2 * k)], path[np.uint64(2 * k + 1)] = via, to
                gain = w.gain[level] + w.step_cost[step, 1]
                if gain >= edge_cost(graph, np.int64(to), t1) and to != t1:
                    _consider(w, k + 1, signature, means, graph.symmetric, finds)
                    n_steps += 4
                if k + 1 < max_edges:
                    k += 1
                    w.gain[np.uint64(k)], w.cursor[np.uint64(k)] = gain, w.first_step[to]
    return len(tours), n_steps
