"""The linear program that bounds a set of tours, as arrays.

With a corner c of the staircase as its target, it minimises max(f1 - c1, f2 - c2) over fractional
tours. That is f1 + s - c1, where row 0 says f2 - f1 - s <= c2 - c1. Then come a row for each city's
degree (two if costs are directed), and the cuts. The variables are the edges, s, and a slack per
row.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, subroutine, summing

LOWER, UPPER, VALUE, REDUCED = range(4)  # the rows of Program.variables
RHS, NORM = range(2)  # and of Program.rows
N_ROWS, TARGET = range(2)  # the entries of Program.counts
NEGLIGIBLE = 1e-13
"""What rounding leaves of a zero. No dual of a cut is so small; see `bounds`."""


@by_reference
class Edges(NamedTuple):
    """The edges that a program has variables for."""

    cities: np.ndarray  # (2, E)
    rows: np.ndarray  # (2, E), the degree rows of each edge
    costs: np.ndarray  # (2, E)
    n_cities: int
    first_cut: int  # the row


class Program(NamedTuple):
    """One node of the search. With one more dimension in front, the stack of all open nodes."""

    counts: np.ndarray
    inverse: np.ndarray  # of the basis
    cuts: np.ndarray  # their coefficients, (capacity, E)
    variables: np.ndarray
    rows: np.ndarray  # NORM is the squared length of a row of the inverse
    basis: np.ndarray  # the variable that each row of the inverse stands for
    is_basic: np.ndarray
    alive: np.ndarray  # the corners at or below which this node may still hold a tour


def new_stack(edges: Edges, n_levels: int, n_cuts: int, n_corners: int) -> Program:
    n_rows = edges.first_cut + n_cuts
    n_variables = edges.costs.shape[1] + 1 + n_rows
    return Program(
        counts=np.zeros((n_levels, 2), dtype=np.int64),
        inverse=np.zeros((n_levels, n_rows, n_rows)),
        cuts=np.zeros((n_levels, n_cuts, edges.costs.shape[1]), dtype=np.int8),
        variables=np.zeros((n_levels, 4, n_variables)),
        rows=np.zeros((n_levels, 2, n_rows)),
        basis=np.zeros((n_levels, n_rows), dtype=np.int64),
        is_basic=np.zeros((n_levels, n_variables), dtype=np.bool_),
        alive=np.zeros((n_levels, n_corners), dtype=np.bool_),
    )


@subroutine
def level_of(stack: Program, k: int) -> Program:
    return Program(
        stack.counts[k],
        stack.inverse[k],
        stack.cuts[k],
        stack.variables[k],
        stack.rows[k],
        stack.basis[k],
        stack.is_basic[k],
        stack.alive[k],
    )


@subroutine
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for k in range(count):
        target[k] = source[k]


@subroutine
def copy_level(edges: Edges, stack: Program, source: int, target: int) -> None:
    n_rows = stack.counts[source, N_ROWS]
    n_edges = edges.costs.shape[1]
    for row in range(n_rows):
        _copy(stack.inverse[source, row], stack.inverse[target, row], n_rows)
    for cut in range(n_rows - edges.first_cut):
        _copy(stack.cuts[source, cut], stack.cuts[target, cut], n_edges)
    for k in range(4):
        _copy(stack.variables[source, k], stack.variables[target, k], n_edges + 1 + n_rows)
    for k in range(2):
        _copy(stack.rows[source, k], stack.rows[target, k], n_rows)
    _copy(stack.counts[source], stack.counts[target], len(stack.counts[source]))
    _copy(stack.basis[source], stack.basis[target], n_rows)
    _copy(stack.is_basic[source], stack.is_basic[target], n_edges + 1 + n_rows)
    _copy(stack.alive[source], stack.alive[target], stack.alive.shape[1])


@summing
def add_multiple(target: np.ndarray, factor: float, source: np.ndarray, count: int) -> float:
    """Add to the first `count` entries, and return the sum of their squares."""
    total = 0.0
    for k in range(count):
        target[k] += factor * source[k]
        total += target[k] * target[k]
    return total


@summing
def dot(a: np.ndarray, b: np.ndarray, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += a[k] * b[k]
    return total


@summing
def combine_rows(edges: Edges, lp: Program, factors: np.ndarray, result: np.ndarray) -> None:
    """Sum the rows times their factors, for every variable."""
    n_rows = lp.counts[N_ROWS]
    n_edges = edges.costs.shape[1]
    for e in range(n_edges):
        result[e] = factors[edges.rows[0, e]] + factors[edges.rows[1, e]]
    for e in range(n_edges):
        result[e] += factors[0] * (edges.costs[1, e] - edges.costs[0, e])
    for row in range(edges.first_cut, n_rows):
        factor = factors[row]
        cut = lp.cuts[row - edges.first_cut]
        if abs(factor) > NEGLIGIBLE:
            for e in range(n_edges):
                result[e] += factor * cut[e]
    result[n_edges] = -factors[0]
    slacks = result[n_edges + 1 :]
    for row in range(n_rows):
        slacks[row] = factors[row]


@subroutine
def append_cut(edges: Edges, lp: Program, rhs: float) -> None:
    """Make the next line of `cuts` a row, with its slack in the basis."""
    row = lp.counts[N_ROWS]
    n_edges = edges.costs.shape[1]
    cut = lp.cuts[row - edges.first_cut]
    new = lp.inverse[row]
    slack = n_edges + 1 + row
    for k in range(row):
        new[k] = lp.inverse[k, row] = 0.0
    new[row] = 1.0
    norm = 0.0
    for k in range(row):
        if lp.basis[k] < n_edges and cut[lp.basis[k]] != 0:
            norm = add_multiple(new, -1.0 * cut[lp.basis[k]], lp.inverse[k], row)
    lp.rows[RHS, row] = rhs
    lp.rows[NORM, row] = norm + 1
    lp.basis[row] = slack
    lp.is_basic[slack] = True
    lp.variables[LOWER, slack] = 0.0
    lp.variables[UPPER, slack] = np.inf
    lp.variables[VALUE, slack] = lp.variables[REDUCED, slack] = 0.0
    lp.counts[N_ROWS] += 1


@subroutine
def drop_loose_cuts(edges: Edges, lp: Program, labels: np.ndarray, least_slack: float) -> None:
    """Drop the cuts whose slack is basic and at least that. The last row takes each one's place."""
    first_slack = edges.costs.shape[1] + 1
    for k in range(lp.counts[N_ROWS] - 1, -1, -1):
        slack = lp.basis[k]
        last = lp.counts[N_ROWS] - 1
        row = slack - first_slack
        if row < edges.first_cut or lp.variables[VALUE, slack] < least_slack:
            continue
        _copy(lp.inverse[last], lp.inverse[k], last + 1)
        lp.basis[k] = lp.basis[last]
        lp.rows[NORM, k] = lp.rows[NORM, last]
        for other in range(last):
            lp.inverse[other, row] = lp.inverse[other, last]
            if lp.basis[other] == first_slack + last:
                lp.basis[other] = slack
        cut = row - edges.first_cut
        last_cut = last - edges.first_cut
        _copy(lp.cuts[last_cut], lp.cuts[cut], first_slack - 1)
        _copy(labels[last_cut], labels[cut], labels.shape[1])
        for field in range(4):
            lp.variables[field, slack] = lp.variables[field, first_slack + last]
        lp.is_basic[slack] = lp.is_basic[first_slack + last]
        lp.rows[RHS, row] = lp.rows[RHS, last]
        lp.counts[N_ROWS] = last
