"""Branch and cut for a zone: a few neighbouring corners of the staircase, all at once.

It branches on edges, chosen by reliability branching (Achterberg, Koch and Martin, 2005).
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, kernel, subroutine
from pymoo_medad.exact.bounds import corner_below, fix_edges, height, lower_bound
from pymoo_medad.exact.cuts import ZERO, Separator, add_cuts
from pymoo_medad.exact.relaxation import (
    LOWER,
    N_ROWS,
    RHS,
    TARGET,
    UPPER,
    VALUE,
    Edges,
    Program,
    copy_level,
    drop_loose_cuts,
    level_of,
)
from pymoo_medad.exact.simplex import refresh, solve

CLEARED, OPEN, FULL, TOO_DEEP = range(4)
"""How a search ends: OPEN if it was halted, FULL if it has no room for more tours."""
N_CORNERS, N_TOURS = range(2)  # the entries of Zone.counts

_MOST_PIVOTS = 200  # before the flag to halt is read
_MOST_STALLS = 2  # calls that neither reach the optimum nor clear a corner
_ROUNDS_OF_CUTS = 2
_ROUNDS_AT_ROOT = 50
_KEPT_SLACK_AT_ROOT = 0.3  # or its many rounds would drop and add the same cuts
_CROWDED = 0.75  # the share of the room for cuts, past which all loose ones go
_TRIAL_PIVOTS = 12
_MOST_TRIALS = 8
_RELIABLE = 4
_WORTH_A_TRIAL = 0.1  # how far an edge's value is from 0 and 1
_ROWS_PER_STALL_AT_ROOT = 8
_PIVOTS_PER_ROW = 4
_FAR = 1e3  # in legs: a difference between the objectives that stands for infinity
_OVERSHOOT = 0.01  # the bound is raised by this much more than clearing the corners takes


@by_reference
class Zone(NamedTuple):
    """The corners to clear, and the tours that have been found below them."""

    corners: np.ndarray  # (capacity, 2)
    steps: np.ndarray  # these three say where a tour leaves corners; see corner_below
    shrink: float
    exact_below: np.ndarray
    scale: float  # of a leg's cost
    tours: np.ndarray
    counts: np.ndarray
    halt: np.ndarray


@by_reference
class Workspace(NamedTuple):
    """One zone's working memory."""

    separator: Separator
    scratch: np.ndarray  # (3, variables); after a bound, its duals and reduced costs
    line: np.ndarray  # the last bound's weight and value, and how far the target is above it
    gains: np.ndarray  # (E, 3): what trials of an edge gained down and up, and their number
    neighbors: np.ndarray  # (n, 3): how many, and which


@subroutine
def _read_tour(edges: Edges, x: np.ndarray, work: Workspace, tour: np.ndarray) -> bool:
    """Whether the edges over a half form a tour. If so, `scratch[0]` starts with its costs."""
    n = edges.n_cities
    neighbors = work.neighbors
    f = work.scratch[0]
    f[0] = f[1] = 0.0
    for city in range(n):
        neighbors[city, 0] = 0
    is_directed = edges.first_cut > n + 1
    degree = 1 if is_directed else 2
    for e in range(edges.costs.shape[1]):
        if x[e] > 0.5:
            f[0] += edges.costs[0, e]
            f[1] += edges.costs[1, e]
            for side in range(degree):
                s = edges.cities[side, e]
                neighbors[s, 0] += 1
                neighbors[s, min(neighbors[s, 0], 2)] = edges.cities[1 - side, e]
    before = -1
    city = 0
    for step in range(n):
        if neighbors[city, 0] != degree or (step > 0 and city == 0):
            return False
        tour[step] = city
        slot = 1 if is_directed or neighbors[city, 1] != before else 2
        before = city
        city = neighbors[city, slot]
    return city == 0


@subroutine
def _split_corners(zone: Zone, alive: np.ndarray, f: np.ndarray) -> bool:
    """Replace the corners at or above `f` by the two that it leaves; return whether any were."""
    corners = zone.corners
    left = -1
    right = -1
    new = zone.counts[N_CORNERS]
    for c in range(new):
        if f[0] <= corners[c, 0] and f[1] <= corners[c, 1]:
            left = c if left < 0 or corners[c, 1] > corners[left, 1] else left
            right = c if right < 0 or corners[c, 0] > corners[right, 0] else right
    if left < 0:
        return False
    corners[new, 0] = corners[right, 0]
    corners[new, 1] = corner_below(f[1], zone.steps[1], zone.shrink, zone.exact_below[1])
    corners[left, 0] = corner_below(f[0], zone.steps[0], zone.shrink, zone.exact_below[0])
    for level in range(len(alive)):
        alive[level, new] = alive[level, right]
    for c in range(new):
        if f[0] <= corners[c, 0] and f[1] <= corners[c, 1]:
            corners[c, 0] = corners[c, 1] = -1.0  # below every tour
    zone.counts[N_CORNERS] += 1
    return True


@subroutine
def _rule_out(lp: Program, zone: Zone, weight: float, bound: float) -> tuple[int, float]:
    """Drop the corners under the bound. Return the highest that is left, or -1, and its height."""
    highest = -1
    top = -np.inf
    for c in range(zone.counts[N_CORNERS]):
        value = height(zone.corners[c], weight)
        if value < bound or min(zone.corners[c, 0], zone.corners[c, 1]) < 0:
            lp.alive[c] = False
        if lp.alive[c] and value > top:
            highest = c
            top = value
    return highest, top


@subroutine
def _tighten(
    edges: Edges, stack: Program, level: int, zone: Zone, work: Workspace, is_root: bool
) -> int:
    """Bound and cut until the node is cleared or needs a branch.

    The root only has some of the edges, so it fixes none and rules nothing out.
    """
    lp = level_of(stack, level)
    n_edges = edges.costs.shape[1]
    n_rounds = 0
    x = lp.variables[VALUE]
    weight = work.line[0]
    far = _FAR * zone.scale * edges.n_cities
    most_rounds = _ROUNDS_AT_ROOT if is_root else _ROUNDS_OF_CUTS
    highest, top = _rule_out(lp, zone, weight, -np.inf)
    n_stalls = 0
    while n_stalls <= _MOST_STALLS + is_root * lp.counts[N_ROWS] // _ROWS_PER_STALL_AT_ROOT:
        if highest < 0:
            return CLEARED
        if not lp.alive[lp.counts[TARGET]]:
            lp.counts[TARGET] = highest
        target = zone.corners[lp.counts[TARGET]]
        lp.rows[RHS, 0] = min(max(target[1] - target[0], -far), far)
        at_target = target[0] if lp.rows[RHS, 0] > -far else target[1] + far
        excess = refresh(edges, lp, work.scratch) - at_target
        enough = max(top - height(target, weight) - excess, 0.0) + _OVERSHOOT
        if is_root:
            enough = _FAR * zone.scale
        n_pivots = min(_PIVOTS_PER_ROW * lp.counts[N_ROWS], _MOST_PIVOTS)
        rise, is_optimal = solve(edges, lp, work.scratch, enough, n_pivots)

        weight, bound = lower_bound(edges, lp, work.scratch[1], work.scratch[2])
        work.line[0] = weight
        work.line[1] = bound
        work.line[2] = height(target, weight) - bound
        binding = -np.inf if is_root else bound
        highest, top = _rule_out(lp, zone, weight, binding)
        if zone.halt[0] or (rise == np.inf and (is_root or lp.alive[lp.counts[TARGET]])):
            break
        if not (is_optimal and lp.alive[lp.counts[TARGET]]):
            n_stalls += lp.alive[lp.counts[TARGET]]
            continue

        if not is_root:
            fix_edges(lp, work.scratch[2], n_edges, top - bound)
        is_tour = _read_tour(edges, x, work, zone.tours[zone.counts[N_TOURS]])
        if is_tour and not is_root and _split_corners(zone, stack.alive, work.scratch[0]):
            zone.counts[N_TOURS] += 1
            if zone.counts[N_TOURS] == len(zone.tours):
                return FULL
            highest, top = _rule_out(lp, zone, weight, bound)
            continue

        n_rounds += 1
        is_whole = True
        for e in range(n_edges):
            is_whole &= min(x[e], 1 - x[e]) < ZERO
        if n_rounds > most_rounds + is_whole * edges.n_cities:
            break
        is_crowded = lp.counts[N_ROWS] - edges.first_cut > _CROWDED * len(lp.cuts)
        least_slack = _KEPT_SLACK_AT_ROOT if is_root and not is_crowded else -1.0
        drop_loose_cuts(edges, lp, work.separator.labels, least_slack)
        if add_cuts(edges, lp, work.separator) == 0:
            break
    return OPEN if highest >= 0 else CLEARED


@subroutine
def _try_edge(edges: Edges, stack: Program, level: int, work: Workspace, e: int) -> None:
    """Learn what a few pivots gain with the edge out, and with it in."""
    trial = level_of(stack, level + 1)
    x = stack.variables[level, VALUE, e]
    for side in range(2):
        copy_level(edges, stack, level, level + 1)
        trial.variables[LOWER, e] = trial.variables[UPPER, e] = side
        room = max(work.line[2], ZERO)
        rise = solve(edges, trial, work.scratch, room, _TRIAL_PIVOTS)[0]
        work.gains[e, side] += min(rise, 2 * room) / abs(side - x)
    work.gains[e, 2] += 1


@subroutine
def _choose_edge(edges: Edges, stack: Program, level: int, work: Workspace) -> int:
    """The fractional edge whose branches promise most. Failing that any open edge, or -1."""
    variables = stack.variables[level]
    chosen = -1
    best = -np.inf
    n_trials = 0
    for e in range(edges.costs.shape[1]):
        if variables[LOWER, e] == variables[UPPER, e]:
            continue
        x = variables[VALUE, e]
        score = x - 2
        if min(x, 1 - x) > ZERO:
            if (
                work.gains[e, 2] < _RELIABLE
                and n_trials < _MOST_TRIALS
                and min(x, 1 - x) > _WORTH_A_TRIAL
            ):
                _try_edge(edges, stack, level, work, e)
                n_trials += 1
            count = max(work.gains[e, 2], 1.0)
            score = (
                x * (1 - x) * (work.gains[e, 0] / count + ZERO) * (work.gains[e, 1] / count + ZERO)
            )
        if score > best:
            chosen = e
            best = score
    return chosen


@subroutine
def _fits(edges: Edges, lp: Program, e: int) -> bool:
    """Whether both cities have room for the edge. So the depth never depends on the simplex."""
    for row in edges.rows[:, e]:
        room = lp.rows[RHS, row]
        for other in range(edges.costs.shape[1]):
            if edges.rows[0, other] == row or edges.rows[1, other] == row:
                room -= lp.variables[LOWER, other]
        if room < 1:
            return False
    return True


@kernel
def search(edges: Edges, stack: Program, zone: Zone, work: Workspace, is_root: bool) -> int:
    """Find every tour at or below a corner, depth first. With `is_root`, only bound."""
    level = np.int64(0)
    while level >= 0:
        status = _tighten(edges, stack, level, zone, work, is_root)
        if status == CLEARED:
            level -= 1
            continue
        if status == FULL or is_root or zone.halt[0]:
            return status
        if level + 1 == len(stack.counts):
            return TOO_DEEP
        e = _choose_edge(edges, stack, level, work)
        if e < 0:  # every edge is settled, so the node is one tour at the most
            tour = zone.tours[zone.counts[N_TOURS]]
            if _read_tour(edges, stack.variables[level, LOWER], work, tour):
                zone.counts[N_TOURS] += _split_corners(zone, stack.alive, work.scratch[0])
            if zone.counts[N_TOURS] == len(zone.tours):
                return FULL
            level -= 1
            continue
        fits = _fits(edges, level_of(stack, level), e)
        if fits:
            copy_level(edges, stack, level, level + 1)
            stack.variables[level + 1, LOWER, e] = 1.0
        stack.variables[level, UPPER, e] = 0.0
        level += fits
    return CLEARED
