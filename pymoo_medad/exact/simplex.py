"""The dual simplex method, on an explicit inverse of the basis.

A proof solves millions of small programs that each differ from the last by a few pivots, and a
call into a library solver costs more than those. Nothing here is trusted: `bounds` checks what
the duals prove against the costs themselves.
"""

import numpy as np

from pymoo_medad._jit import subroutine
from pymoo_medad.exact.relaxation import (
    LOWER,
    N_ROWS,
    NEGLIGIBLE,
    NORM,
    REDUCED,
    RHS,
    UPPER,
    VALUE,
    Edges,
    Program,
    add_multiple,
    combine_rows,
    dot,
)

_FEASIBLE = 1e-9
_DUAL_FEASIBLE = 1e-10
_LEAST_PIVOT = 1e-7
_RAY_GAIN = 1e3


@subroutine
def refresh(edges: Edges, lp: Program, scratch: np.ndarray) -> float:
    """Work the duals and the values out from the inverse, and return the objective, f1 + s."""
    n_rows = lp.counts[N_ROWS]
    n_edges = edges.costs.shape[1]
    factors = scratch[0]
    variables = lp.variables
    costs = edges.costs
    x = variables[VALUE]
    reduced = variables[REDUCED]
    for row in range(n_rows):
        factors[row] = 0.0
    for k in range(n_rows):
        if lp.basis[k] <= n_edges:
            cost = 1.0 if lp.basis[k] == n_edges else costs[0, lp.basis[k]]
            add_multiple(factors, -cost, lp.inverse[k], n_rows)
    combine_rows(edges, lp, factors, reduced)
    reduced[n_edges] += 1

    for row in range(n_rows):
        factors[row] = lp.rows[RHS, row]
        x[n_edges + 1 + row] = 0.0
    x[n_edges] = 0.0
    for e in range(n_edges):
        reduced[e] += costs[0, e]
        if abs(reduced[e]) > 10 * _DUAL_FEASIBLE:
            x[e] = 1.0 if reduced[e] < 0 else 0.0
        x[e] = 0.0 if lp.is_basic[e] else min(max(x[e], variables[LOWER, e]), variables[UPPER, e])
        if x[e] != 0:
            factors[0] -= costs[1, e] - costs[0, e]
            factors[edges.rows[0, e]] -= 1
            factors[edges.rows[1, e]] -= 1
    for row in range(edges.first_cut, n_rows):
        factors[row] -= dot(lp.cuts[row - edges.first_cut], x, n_edges)
    for k in range(n_rows):
        x[lp.basis[k]] = dot(lp.inverse[k], factors, n_rows)
        reduced[lp.basis[k]] = 0.0
    return dot(costs[0], x, n_edges) + x[n_edges]


@subroutine
def _leaving(lp: Program) -> tuple[int, float]:
    """Dual steepest edge (Forrest and Goldfarb, 1992): a row, and how far it is out of bounds."""
    chosen = -1
    excess = 0.0
    best = 0.0
    for k in range(lp.counts[N_ROWS]):
        j = np.uint64(lp.basis[k])
        x = lp.variables[VALUE, j]
        beyond = x - min(max(x, lp.variables[LOWER, j]), lp.variables[UPPER, j])
        if abs(beyond) > _FEASIBLE and beyond * beyond > best * lp.rows[NORM, k]:
            chosen = k
            excess = beyond
            best = beyond * beyond / lp.rows[NORM, k]
    return chosen, excess


@subroutine
def _entering(lp: Program, count: int, sign: float, scratch: np.ndarray) -> int:
    """Harris's ratio test on `scratch[0]`: of the variables that nearly tie, the largest pivot."""
    row = scratch[0]
    rates = scratch[1]
    shortlist = scratch[2]  # of the variables that tied with the step as it then was
    lower = lp.variables[LOWER]
    upper = lp.variables[UPPER]
    x = lp.variables[VALUE]
    reduced = lp.variables[REDUCED]
    for j in range(count):
        is_free = (lower[j] < upper[j]) & (not lp.is_basic[j])
        direction = sign if x[j] == lower[j] else -sign
        rate = is_free * row[j] * direction
        rates[j] = rate if rate > _LEAST_PIVOT else np.nan  # which fails every comparison

    step = np.inf
    n_listed = 0
    for j in range(count):
        if abs(reduced[j]) <= step * rates[j]:
            step = min(step, (abs(reduced[j]) + _DUAL_FEASIBLE) / rates[j])
            shortlist[n_listed] = j
            n_listed += 1

    chosen = -1
    largest = 0.0
    for entry in range(n_listed):
        j = int(shortlist[entry])
        if rates[j] > largest and abs(reduced[j]) <= step * rates[j]:
            chosen = j
            largest = rates[j]
    return chosen


@subroutine
def _fill_column(edges: Edges, lp: Program, j: int, column: np.ndarray) -> None:
    """The inverse times the coefficients of variable j."""
    n_rows = lp.counts[N_ROWS]
    n_edges = edges.costs.shape[1]
    inverse = lp.inverse
    if j >= n_edges:
        for k in range(n_rows):
            column[k] = -inverse[k, 0] if j == n_edges else inverse[k, j - n_edges - 1]
        return
    a = edges.rows[0, j]
    b = edges.rows[1, j]
    difference = edges.costs[1, j] - edges.costs[0, j]
    for k in range(n_rows):
        column[k] = inverse[k, a] + inverse[k, b] + difference * inverse[k, 0]
    for row in range(edges.first_cut, n_rows):
        factor = lp.cuts[row - edges.first_cut, j]
        if factor != 0:
            for k in range(n_rows):
                column[k] += factor * inverse[k, np.uint64(row)]


@subroutine
def solve(
    edges: Edges, lp: Program, scratch: np.ndarray, enough: float, n_pivots: int
) -> tuple[float, bool]:
    """Pivot until the optimum, or until the objective has risen by `enough`.

    Returns the rise, and whether it is the optimum. If there is no solution, the rise is inf, and
    the duals are left far along the ray that shows it.
    """
    n_rows = lp.counts[N_ROWS]
    row = scratch[0]
    column = scratch[1]
    # Read from the inverse itself, it would seem to overlap the other rows, and not vectorise.
    new_pivot_row = scratch[2]
    count = edges.costs.shape[1] + 1 + n_rows
    rise = 0.0
    x = lp.variables[VALUE]
    reduced = lp.variables[REDUCED]
    for _ in range(n_pivots):
        k, excess = _leaving(lp)
        if k < 0 or rise > enough:
            return rise, k < 0
        pivot_row = lp.inverse[k]
        combine_rows(edges, lp, pivot_row, row)
        j = _entering(lp, count, np.sign(excess), scratch)
        if j < 0:
            add_multiple(reduced, -max(_RAY_GAIN, 2 * enough) / excess, row, count)
            return np.inf, False
        step = np.sign(excess) * abs(reduced[j] / row[j])
        add_multiple(reduced, -step, row, count)
        rise += step * excess
        reduced[j] = 0.0

        _fill_column(edges, lp, j, column)
        change = excess / column[k]
        per_pivot = 1 / column[k]
        leaving = lp.basis[k]
        x[j] += change
        broken_bound = UPPER if excess > 0 else LOWER
        x[leaving] = lp.variables[broken_bound, leaving]
        for other in range(n_rows):
            pivot_row[other] *= per_pivot
            new_pivot_row[other] = pivot_row[other]
        lp.rows[NORM, k] *= per_pivot * per_pivot
        for other in range(n_rows):
            if other != k and abs(column[other]) > NEGLIGIBLE:
                x[lp.basis[other]] -= change * column[other]
                norm = add_multiple(lp.inverse[other], -column[other], new_pivot_row, n_rows)
                lp.rows[NORM, other] = norm
        lp.basis[k] = j
        lp.is_basic[leaving] = False
        lp.is_basic[j] = True
    return rise, False
