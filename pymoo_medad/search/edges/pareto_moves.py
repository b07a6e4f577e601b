"""The neighbourhood of Pareto local search: every exchange that a job has found, on all its tours.

The tours of one region share most of their edges, so an exchange from one fits many others, and
trying it there costs far less than finding it again. Its cost is tested against the front before
its tour is built.

Directed costs can be searched on their mean over both directions, so that moves may reverse
segments. A tour's true cost is then its mean cost plus or minus a skew, which running sums give.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, kernel
from pymoo_medad.archive.dominance import AHEAD, gap
from pymoo_medad.problems.tours.kernels import sum_tour
from pymoo_medad.search.edges.exchanges import Exchanges, Reach, collect
from pymoo_medad.search.edges.graph import Graph
from pymoo_medad.search.edges.rejoining import (
    Joints,
    build,
    edge_skew,
    gives_a_tour,
    new_joints,
    skew_after,
)
from pymoo_medad.search.edges.reporting import (
    Reports,
    edge_signature,
    is_repeat,
    report,
    signature_of,
    was_queued,
)
from pymoo_medad.search.edges.tour_array import load

_LANES = 32  # so many tours are compared in one turn of a vectorised loop
_AFTER = 0
_BEFORE = 1


@by_reference
class Workspace(NamedTuple):
    """One job's tours, in the forms that make an exchange quick to try."""

    costs: np.ndarray  # as the job sees them
    symmetric: bool
    tours: np.ndarray
    beside: np.ndarray  # (2, n, tours): the city after each city, and the one before it
    F: np.ndarray
    skews: np.ndarray  # (tours, m, n + 1): running sums of the true costs less `costs`
    signatures: np.ndarray
    has_edges: np.ndarray  # whether each tour has those that an exchange takes out
    rows: np.ndarray  # the tours to try it on
    f: np.ndarray  # a neighbour's objectives, in each direction
    built: np.ndarray


def new_workspace(costs: np.ndarray, symmetric: bool, n_tours: int) -> Workspace:
    n_obj, n, _ = costs.shape
    width = n_tours + -n_tours % _LANES
    return Workspace(
        costs,
        symmetric,
        tours=np.empty((n_tours, 2, n), dtype=np.uint16),
        beside=np.zeros((2, n, width), dtype=np.uint16),
        F=np.empty((n_tours, n_obj)),
        skews=np.empty((n_tours, n_obj, n + 1)),
        signatures=np.empty(n_tours, dtype=np.uint64),
        has_edges=np.empty(width, dtype=np.uint16),
        rows=np.empty(n_tours, dtype=np.uint32),
        f=np.empty((2, n_obj)),
        built=np.empty(n, dtype=np.uint16),
    )


@inlined
def _load(work: Workspace, row: int, cities: np.ndarray, reports: Reports) -> None:
    n = len(cities)
    load(work.tours[row], cities)
    sum_tour(work.costs, cities, work.F[row], True)
    work.signatures[row] = signature_of(cities, work.symmetric)
    n_skewed = len(work.costs) if work.symmetric != reports.shared.symmetric else 0
    for step in range(n):
        s = cities[step]
        t = cities[step + 1 if step + 1 < n else 0]
        work.beside[_AFTER, s, row] = t
        work.beside[_BEFORE, t, row] = s
        for objective in range(n_skewed):
            sums = work.skews[row, objective]
            sums[0] = 0.0
            skew = edge_skew(reports.shared.costs[objective], work.costs[objective], s, t)
            sums[step + 1] = sums[step] + skew


@inlined
def _list_rows(work: Workspace, path: np.ndarray, k: int, loss: float, slacks: np.ndarray) -> int:
    """Count and list the tours that have the exchange's old edges, and the slack for its loss."""
    has_edges = work.has_edges
    other_side = _BEFORE if work.symmetric else _AFTER
    for row in range(len(has_edges)):
        has_edges[row] = 1
    for j in range(k):
        t = path[2 * j]
        one = work.beside[_AFTER, path[2 * j + 1]]
        other = work.beside[other_side, path[2 * j + 1]]
        for row in range(len(has_edges)):
            has_edges[row] &= (one[row] == t) | (other[row] == t)
    count = 0
    for row in range(len(work.rows)):  # without a branch, which would be hard to predict
        work.rows[np.uint64(count)] = row
        count += (has_edges[row] != 0) & (loss <= slacks[row])
    return count


@inlined
def _try(
    work: Workspace, row: int, exchanges: Exchanges, exchange: int, joints: Joints, reports: Reports
) -> None:
    """Report what the exchange makes of the tour, if that is a new tour near the front."""
    shared = reports.shared
    tour = work.tours[row]
    path = exchanges.paths[exchange]
    k = exchanges.n_edges[exchange]
    if not gives_a_tour(tour, path, k, joints):
        return

    mirrored = work.symmetric != shared.symmetric
    for objective in range(len(work.costs)):
        total = work.F[row, objective] + exchanges.changes[exchange, objective]
        skew = 0.0
        if mirrored:
            sums = work.skews[row, objective]
            skew = skew_after(tour, k, joints, sums, shared.costs[objective], work.costs[objective])
        work.f[0, objective] = total + skew
        work.f[1, objective] = total - skew
    behind = np.inf
    for way in range(1 + mirrored):
        behind = min(behind, gap(shared.front, work.f[way], AHEAD, reports.band))
    if behind >= reports.band:
        return

    signature = work.signatures[row]
    for j in range(k):
        signature ^= edge_signature(path[2 * j + 1], path[2 * j], work.symmetric)
        signature ^= edge_signature(path[2 * j + 1], path[2 * j + 2], work.symmetric)
    is_known = behind >= 0 and not mirrored and was_queued(shared.seen, signature)
    if not is_known and not is_repeat(reports, signature):
        build(tour, k, joints, work.built)
        report(reports, work.built, work.symmetric)


@kernel
def try_exchanges(
    work: Workspace,
    tours: np.ndarray,
    slacks: np.ndarray,
    exchanges: Exchanges,
    order: np.ndarray,
    joints: Joints,
    reports: Reports,
) -> None:
    for row in range(len(tours)):
        _load(work, row, tours[row], reports)
    for exchange in order:
        if reports.n_found[0] >= len(reports.tours) or reports.shared.halt[0]:
            return
        path = exchanges.paths[exchange]
        k = exchanges.n_edges[exchange]
        for slot in range(_list_rows(work, path, k, exchanges.losses[exchange], slacks)):
            _try(work, work.rows[slot], exchanges, exchange, joints, reports)


def explore(graph: Graph, tours: np.ndarray, reach: Reach, reports: Reports) -> tuple[int, int]:
    """Report the neighbours of `tours` that are near the front, as far as `reports` has room.

    Returns how many of the tours the budget was enough for, and the steps that they took.
    """
    exchanges, n_tours, n_steps = collect(graph, tours, reach, reports.shared.halt)
    least_loss_first = np.argsort(exchanges.losses[: exchanges.n_found[0]], kind="stable")
    work = new_workspace(graph.pricing.weighted.costs, graph.symmetric, n_tours)
    try_exchanges(
        work, tours[:n_tours], reach.slacks, exchanges, least_loss_first, new_joints(), reports
    )
    return n_tours, n_steps
