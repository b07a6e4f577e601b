"""Iterated Lin-Kernighan search on one matrix, with chains of sequential 3-opt moves.

It follows Lin and Kernighan (1973), with the double-bridge kicks of Martin, Otto and Felten (1991).
Cities are named as usual: the edges t1-t2, t3-t4 and t5-t6 go, and t2-t3, t4-t5 and t6-t1 come.
With asymmetric costs t2 always precedes t1, and only the move that reverses nothing is made.
Every edge then runs from an even city to an odd one, which is how all costs are looked up.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, kernel, subroutine
from pymoo_medad._rng import below, open_stream
from pymoo_medad.search.edges.graph import Graph, edge_cost
from pymoo_medad.search.edges.reporting import Reports, is_repeat, report, signature_of
from pymoo_medad.search.edges.tour_array import (
    ORDER,
    beside,
    between,
    copy_tour,
    load,
    place_of,
    reverse,
    swap_segments,
    two_opt,
    way_to,
)
from pymoo_medad.search.edges.weighted_costs import LEAST_GAIN

_MAX_CHAIN = 10
_KICK_WALK = 3
_FEWEST_CITIES_TO_KICK = 5


@by_reference
class Workspace(NamedTuple):
    """One job's working memory."""

    tour: np.ndarray
    before_chain: np.ndarray
    best: np.ndarray
    stack: np.ndarray  # its size, then the cities still to be looked at
    stacked: np.ndarray
    chain: np.ndarray  # the six cities of each move in the current chain
    cuts: np.ndarray
    stream: np.ndarray


def new_workspace(n: int) -> Workspace:
    tour, before_chain, best = np.zeros((3, 2, n), dtype=np.uint16)
    return Workspace(
        tour,
        before_chain,
        best,
        stack=np.zeros(n + 1, dtype=np.int64),
        stacked=np.zeros(n, dtype=np.bool_),
        chain=np.zeros((_MAX_CHAIN, 6), dtype=np.int64),
        cuts=np.zeros(4, dtype=np.int64),
        stream=np.zeros(1, dtype=np.uint64),
    )


@inlined
def _wake(work: Workspace, city: int) -> None:
    if not work.stacked[city]:
        work.stacked[city] = True
        work.stack[0] += 1
        work.stack[work.stack[0]] = city


@inlined
def _was_added(chain: np.ndarray, depth: int, a: int, b: int) -> bool:
    for move in range(depth):
        for k in (1, 3):
            if chain[move, k] + chain[move, k + 1] == a + b and (
                chain[move, k] == a or chain[move, k] == b
            ):
                return True
    return False


@inlined
def _note(move: np.ndarray, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int) -> None:
    move[0] = t1
    move[1] = t2
    move[2] = t3
    move[3] = t4
    move[4] = t5
    move[5] = t6


@inlined
def _best_move(graph: Graph, work: Workspace, depth: int, t1: int, t2: int, gain: float) -> float:
    """Put the first improving move in `chain[depth]`, or else the most promising one.

    Returns the gain before its closing edge, or -inf if there is no move. A 2-opt move has t5 = -1.
    """
    tour = work.tour
    move = work.chain[depth]
    symmetric = graph.symmetric
    way = way_to(tour, t1, t2)
    after_t2 = beside(tour, t2, way) if symmetric else t1
    best = -np.inf
    for third in range(graph.degree[np.uint64(t2)]):
        t3 = np.int64(graph.targets[np.uint64(t2), third])
        gain1 = gain - graph.target_cost[np.uint64(t2), third]
        if gain1 <= 0:
            break
        if t3 in (t1, after_t2):
            continue
        for side in range(1 + symmetric):
            way_to_t4 = -way if side else way
            t4 = beside(tour, t3, way_to_t4)
            gain2 = gain1 + edge_cost(graph, t4, t3)
            if side and gain2 - edge_cost(graph, t4, t1) > LEAST_GAIN:
                _note(move, t1, t2, t3, t4, np.int64(-1), t4)
                return gain2
            beyond_t4 = beside(tour, t4, way_to_t4) if symmetric else t3
            for fifth in range(graph.degree[np.uint64(t4)]):
                t5 = np.int64(graph.targets[np.uint64(t4), fifth])
                gain3 = gain2 - graph.target_cost[np.uint64(t4), fifth]
                if gain3 <= 0:
                    break
                if t5 in (t3, beyond_t4):
                    continue
                inside = between(tour, t2, t5, t3, way)
                if (side and t5 == t1) or not (side or inside):
                    continue
                n_options = 2 if symmetric and not side and t5 != t2 else 1
                for option in range(n_options):
                    way_to_t6 = way if inside and not option else -way
                    t6 = beside(tour, t5, way_to_t6)
                    gain4 = gain3 + edge_cost(graph, t6, t5)
                    improves = gain4 - edge_cost(graph, t6, t1) > LEAST_GAIN
                    if improves or (gain4 > best and not _was_added(work.chain, depth, t5, t6)):
                        _note(move, t1, t2, t3, t4, t5, t6)
                        best = gain4
                        if improves:
                            return best
    return best


@subroutine
def _make(tour: np.ndarray, move: np.ndarray) -> None:
    t1 = move[0]
    t2 = move[1]
    t3 = move[2]
    t4 = move[3]
    t5 = move[4]
    t6 = move[5]
    way = way_to(tour, t1, t2)
    if beside(tour, t3, way) != t4:
        two_opt(tour, t1, t2, t4, t3)
        if t5 >= 0:
            two_opt(tour, t1, t4, t6, t5)
    elif beside(tour, t5, way) != t6:
        two_opt(tour, t1, t2, t6, t5)
        two_opt(tour, t2, t5, t3, t4)
    else:
        x, y, z = (t2, t4, t6) if way == 1 else (t1, t3, t5)
        swap_segments(tour, place_of(tour, x), place_of(tour, y), place_of(tour, z))


@inlined
def _run_chain(graph: Graph, work: Workspace, t1: int, t2: int) -> float:
    """Make moves from the edge t1-t2 until the tour is shorter; if it never is, undo them."""
    gain = edge_cost(graph, t2, t1)
    made = 0
    for depth in range(_MAX_CHAIN):
        gain = _best_move(graph, work, depth, t1, t2, gain)
        if gain == -np.inf:
            break
        t2 = work.chain[depth, 5]
        saving = gain - edge_cost(graph, t2, t1)
        if saving <= LEAST_GAIN:
            if depth == _MAX_CHAIN - 1:
                break
            if depth == 0:
                copy_tour(work.tour, work.before_chain)
        _make(work.tour, work.chain[depth])
        made += 1
        if saving > LEAST_GAIN:
            for move in range(made):
                for k in range(6):
                    _wake(work, max(work.chain[move, k], 0))
            return saving
    if made:
        copy_tour(work.before_chain, work.tour)
    return 0.0


@inlined
def _descend(graph: Graph, work: Workspace, kick_cost: float, halt: np.ndarray) -> float:
    """Improve from each stacked city until none is left, and return the saving.

    It stops early on saving exactly `kick_cost`: the kick has then been undone.
    """
    saving = 0.0
    while work.stack[0] > 0 and not halt[0]:
        pick = 1 + below(work.stream, 0, work.stack[0])
        t1 = work.stack[pick]
        work.stack[pick] = work.stack[work.stack[0]]
        work.stack[0] -= 1
        work.stacked[t1] = False
        for side in range(1 + graph.symmetric):
            if abs(saving - kick_cost) > LEAST_GAIN:
                saving += _run_chain(graph, work, t1, beside(work.tour, t1, 2 * side - 1))
    return saving


@inlined
def _kick(graph: Graph, work: Workspace) -> float:
    """Make a double bridge between four cities near each other, and return what it costs."""
    tour = work.tour
    cuts = work.cuts
    n = work.tour.shape[1]
    city = below(work.stream, 0, n)
    found = 0
    while found < 4:
        for _ in range(_KICK_WALK):
            city = np.int64(graph.targets[city, below(work.stream, 0, graph.degree[city])])
        while True:
            cut = place_of(tour, city)
            taken = False
            for k in range(found):
                taken |= cuts[k] == cut
            if not taken:
                break
            city = below(work.stream, 0, n)
        slot = found
        while slot > 0 and cuts[slot - 1] > cut:
            cuts[slot] = cuts[slot - 1]
            slot -= 1
        cuts[slot] = cut
        found += 1

    change = 0.0
    for k in range(4):
        start = np.int64(tour[ORDER, cuts[k]])
        end = beside(tour, start, -1)
        change += edge_cost(graph, end, np.int64(tour[ORDER, cuts[(k + 2) % 4]]))
        change -= edge_cost(graph, end, start)
        _wake(work, start)
        _wake(work, end)
    for k in range(3):
        reverse(tour, cuts[k], cuts[k + 1] - cuts[k])
    reverse(tour, cuts[0], cuts[3] - cuts[0])
    return change


@kernel
def improve(
    graph: Graph, work: Workspace, cities: np.ndarray, n_kicks: int, key: int, reports: Reports
) -> None:
    """Shorten the tour `cities` in place, and report the local optima on the way."""
    n = len(cities)
    work.stream[0] = open_stream(key, np.int64(0))
    load(work.tour, cities)
    for city in range(n):
        _wake(work, city)
    n_descents = 1 + n_kicks if n >= _FEWEST_CITIES_TO_KICK else 1
    for kick in range(n_descents):
        change = _kick(graph, work) if kick else -np.inf
        change -= _descend(graph, work, change, reports.shared.halt)
        if abs(change) > LEAST_GAIN and not is_repeat(
            reports, signature_of(work.tour[ORDER], graph.symmetric)
        ):
            report(reports, work.tour[ORDER], graph.symmetric)
        if change < LEAST_GAIN:
            copy_tour(work.tour, work.best)
        else:
            copy_tour(work.best, work.tour)
        if reports.shared.halt[0]:
            break
    for position in range(n):
        cities[position] = work.best[ORDER, position]
