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
    n_rows, n_edges, factors = lp.counts[N_ROWS], edges.costs.shape[1], scratch[0]
    variables, costs = lp.variables, edges.costs
    x, reduced = variables[VALUE], variables[REDUCED]
    for row in range(n_rows):
        factors[row] = 0.0
    for k in range(n_rows):
        if lp.basis[k] <= n_edges:
            cost = 1.0 if lp.basis[k] == n_edges else costs[0, lp.basis[k]]
            add_multiple(factors, -cost, lp.inverse[k], n_rows)
    combine_rows(edges, lp, factors, reduced)
    reduced[n_edges] += 1

    for row in range(n_rows):
        factors[row], x[n_edges + 1 + row] = lp.rows[RHS, row], 0.0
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
        x[lp.basis[k]], reduced[lp.basis[k]] = dot(lp.inverse[k], factors, n_rows), 0.0
    return dot(costs[0], x, n_edges) + x[n_edges]


@subroutine
def _leaving(lp: Program) -> tuple[int, float]:
    """The steepest edge: a row of the inverse, and how far its variable is out of bounds."""
    chosen, excess, best = -1, 0.0, 0.0
    for k in range(lp.counts[N_ROWS]):
        j = np.uint64(lp.basis[k])
        x = lp.variables[VALUE, j]
        beyond = x - min(max(x, lp.variables[LOWER, j]), lp.variables[UPPER, j])
        if abs(beyond) > _FEASIBLE and beyond * beyond > best * lp.rows[NORM, k]:
            chosen, excess, best = k, beyond, beyond * beyond / lp.rows[NORM, k]
    return chosen, excess


@subroutine
def _entering(lp: Program, count: int, sign: float, row: np.ndarray, rates: np.ndarray) -> int:
    """Harris's ratio test: of the variables that nearly tie, the one with the largest pivot."""
    lower, upper = lp.variables[LOWER], lp.variables[UPPER]
    x, reduced = lp.variables[VALUE], lp.variables[REDUCED]
    for j in range(count):
        is_free = (lower[j] < upper[j]) & (not lp.is_basic[j])
        rates[j] = is_free * row[j] * (sign if x[j] == lower[j] else -sign)
    step = np.inf
    for j in range(count):
        room = abs(reduced[j]) + _DUAL_FEASIBLE
        if (rates[j] > _LEAST_PIVOT) & (room < step * rates[j]):
            step = room / rates[j]
    chosen, largest = -1, _LEAST_PIVOT
    for j in range(count):
        if (rates[j] > largest) & (abs(reduced[j]) <= step * rates[j]):
            chosen, largest = j, rates[j]
    return chosen


@subroutine
def _fill_column(edges: Edges, lp: Program, j: int, column: np.ndarray) -> None:
    """The inverse times the coefficients of variable j."""
    n_rows, n_edges, inverse = lp.counts[N_ROWS], edges.costs.shape[1], lp.inverse
    if j >= n_edges:
        for k in range(n_rows):
            column[k] = -inverse[k, 0] if j == n_edges else inverse[k, j - n_edges - 1]
        return
    a, b, difference = edges.rows[0, j], edges.rows[1, j], edges.costs[1, j] - edges.costs[0, j]
    for k in range(n_rows):
        column[k] = inverse[k, a] + inverse[k, b] + difference * inverse[k, 0]
    for row in range(edges.first_cut, n_rows):
        factor = lp.cuts[row - edges.first_cut, j]
        for k in range(n_rows if factor else 0):
            column[k] += factor * inverse[k, np.uint64(row)]


@subroutine
def solve(
    edges: Edges, lp: Program, scratch: np.ndarray, enough: float, n_pivots: int
) -> tuple[float, bool]:
    """Pivot until the optimum, or until the objective has risen by `enough`.

    Returns the rise, and whether it is the optimum. If there is no solution, the rise is inf, and
    the duals are left far along the ray that shows it.
    """
    n_rows, row, column = lp.counts[N_ROWS], scratch[0], scratch[1]
    count, rise = edges.costs.shape[1] + 1 + n_rows, 0.0
    x, reduced = lp.variables[VALUE], lp.variables[REDUCED]
    for _ in range(n_pivots):
        k, excess = _leaving(lp)
        if k < 0 or rise > enough:
            return rise, k < 0
        pivot_row = lp.inverse[k]
        combine_rows(edges, lp, pivot_row, row)
        j = _entering(lp, count, np.sign(excess), row, column)
        if j < 0:
            add_multiple(reduced, -max(_RAY_GAIN, 2 * enough) / excess, row, count)
            return np.inf, False
        step = np.sign(excess) * abs(reduced[j] / row[j])
        add_multiple(reduced, -step, row, count)
        rise, reduced[j] = rise + step * excess, 0.0

        _fill_column(edges, lp, j, column)
        change, per_pivot, leaving = excess / column[k], 1 / column[k], lp.basis[k]
        x[j] += change
        x[leaving] = lp.variables[UPPER if excess > 0 else LOWER, leaving]
        for other in range(n_rows):
            pivot_row[other] *= per_pivot
        lp.rows[NORM, k] *= per_pivot * per_pivot
        for other in range(n_rows):
            if other != k and abs(column[other]) > 1e-13:
                x[lp.basis[other]] -= change * column[other]
                norm = add_multiple(lp.inverse[other], -column[other], pivot_row, n_rows)
                lp.rows[NORM, other] = norm
        lp.basis[k], lp.is_basic[leaving], lp.is_basic[j] = j, False, True
    return rise, False
