"""Finding subtour and comb inequalities that a fractional tour breaks.

Subtour cuts are those of Dantzig, Fulkerson and Johnson (1954). The combs are the blossoms of
Edmonds (1965), whose teeth have two cities each.

A cut labels each city: bit 0 says whether it is in the handle, and the rest names its tooth, if
any. An edge counts once if it lies within the handle, and once more if it lies within a tooth. A
subtour cut has no teeth. Directed edges count as undirected ones.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, subroutine
from pymoo_medad.exact.relaxation import N_ROWS, VALUE, Edges, Program, append_cut, dot

ZERO = 1e-6
_LEAST_BREACH = 0.05


@by_reference
class Separator(NamedTuple):
    """The working memory of the search for cuts."""

    labels: np.ndarray  # (capacity, n), of each cut; only the root's stay in step with its rows
    links: np.ndarray  # (E, 2), the pairs of cities that the solution joins
    flow: np.ndarray  # how strongly, and a row of scratch
    weights: np.ndarray  # (n, n), all zero between uses
    cities: np.ndarray  # (2, n), integers
    ties: np.ndarray  # (n,)


def new_separator(edges: Edges, labels: np.ndarray) -> Separator:
    n = edges.n_cities
    n_edges = edges.costs.shape[1]
    links = np.zeros((n_edges, 2), dtype=np.int64)
    flow = np.zeros((2, n_edges + n))
    return Separator(labels, links, flow, np.zeros((n, n)), np.zeros((2, n), np.int64), np.zeros(n))


def coefficients(labels: np.ndarray, s: np.ndarray, t: np.ndarray) -> np.ndarray:
    a = labels[..., s]
    b = labels[..., t]
    return ((a & b & 1) + ((a > 1) & (a >> 1 == b >> 1))).astype(np.int8)


@subroutine
def _try_cut(edges: Edges, lp: Program, labels: np.ndarray, n_teeth: int) -> int:
    """Add the cut that the next line of `labels` describes, if it is broken and new."""
    index = lp.counts[N_ROWS] - edges.first_cut
    n_edges = edges.costs.shape[1]
    label = labels[index]
    cut = lp.cuts[index]
    size = 0
    in_teeth = 0
    for city in range(len(label)):
        size += label[city] & 1
        in_teeth += label[city] > 1
    if 2 * size > len(label):  # either side gives the same cut, and the smaller is sparser
        size = len(label) - size
        for city in range(len(label)):
            label[city] ^= 1
    rhs = size + in_teeth - n_teeth - (n_teeth + 1) // 2 if n_teeth else size - 1
    for e in range(n_edges):
        a = label[edges.cities[0, e]]
        b = label[edges.cities[1, e]]
        cut[e] = (a & b & 1) + ((a > 1) & (a >> 1 == b >> 1))
    if size == 0 or dot(cut, lp.variables[VALUE], n_edges) < rhs + _LEAST_BREACH:
        return 0
    for other in range(index):
        e = 0
        while e < n_edges and cut[e] == lp.cuts[other, e]:
            e += 1
        if e == n_edges:
            return 0
    append_cut(edges, lp, 1.0 * rhs)
    return 1


@subroutine
def _has_room(edges: Edges, lp: Program) -> bool:
    return lp.counts[N_ROWS] - edges.first_cut < len(lp.cuts)


@subroutine
def _relabel(group: np.ndarray, old: int, new: int) -> None:
    for city in range(len(group)):
        group[city] = new if group[city] == old else group[city]


@subroutine
def _list_links(edges: Edges, lp: Program, work: Separator) -> int:
    x = lp.variables[VALUE]
    count = 0
    for e in range(edges.costs.shape[1]):
        if x[e] > ZERO:
            s = edges.cities[0, e]
            t = edges.cities[1, e]
            s, t = min(s, t), max(s, t)
            if work.weights[s, t] == 0:
                work.links[count, 0] = s
                work.links[count, 1] = t
                count += 1
            work.weights[s, t] += x[e]
    for k in range(count):
        s = work.links[k, 0]
        t = work.links[k, 1]
        work.flow[0, k] = work.weights[s, t]
        work.weights[s, t] = 0.0
    return count


@subroutine
def _add_subtours(edges: Edges, lp: Program, work: Separator, n_links: int) -> int:
    """Merge cities as Stoer and Wagner do, and try each group that is tied to the rest too weakly.

    Two groups joined by 1 or more are merged at once: no broken cut needs to part them.
    """
    n = edges.n_cities
    weights = work.weights
    ties = work.ties
    n_added = 0
    group = work.cities[0]
    live = work.cities[1]
    degree = work.flow[1]
    for city in range(n):
        group[city] = city
    for k in range(n_links):
        if work.flow[0, k] > 1 - ZERO and work.flow[0, k] < 1 + ZERO:
            _relabel(group, group[work.links[k, 0]], group[work.links[k, 1]])
    count = 0
    for city in range(n):
        if group[city] == city:
            live[count] = city
            degree[city] = 0.0
            count += 1
    for k in range(n_links):
        s = group[work.links[k, 0]]
        t = group[work.links[k, 1]]
        if s != t:
            weights[s, t] = weights[t, s] = weights[s, t] + work.flow[0, k]
            degree[s] += work.flow[0, k]
            degree[t] += work.flow[0, k]

    n_unchecked = count
    while count > 1:
        for s in live[count - n_unchecked : count]:
            if degree[s] < 2 - 2 * _LEAST_BREACH and _has_room(edges, lp):
                for city in range(n):
                    work.labels[lp.counts[N_ROWS] - edges.first_cut, city] = group[city] == s
                n_added += _try_cut(edges, lp, work.labels, 0)
        for s in live[:count]:
            ties[s] = 0.0
        last = count - 1
        for placed in range(1, count):  # always on to the group most tied to those before it
            best = heaviest = placed
            before = weights[live[placed - 1]]
            for slot in range(placed, count):
                ties[live[slot]] += before[live[slot]]
                best = slot if ties[live[slot]] > ties[live[best]] else best
                heaviest = slot if before[live[slot]] > before[live[heaviest]] else heaviest
            is_tight = before[live[heaviest]] > 1 - ZERO
            best = heaviest if is_tight else best
            live[placed], live[best] = live[best], live[placed]
            if is_tight:
                last = placed
                break
        s = live[last - 1]
        t = live[last]
        degree[s] += degree[t] - 2 * weights[s, t]
        weights[s, t] = weights[t, s] = 0.0
        for other in live[:count]:
            weights[s, other] = weights[other, s] = weights[s, other] + weights[t, other]
            weights[t, other] = weights[other, t] = 0.0
        _relabel(group, t, s)
        count -= 1
        n_unchecked = 1
        live[last] = live[count]
        live[last - 1] = live[count - 1]
        live[count - 1] = s
    return n_added


@subroutine
def _try_handle(edges: Edges, lp: Program, work: Separator, n_links: int, handle: int) -> int:
    """The teeth are the strong links that leave the handle: an odd number, none touching."""
    group = work.cities[0]
    flow = work.flow[0]
    loss = 0.0
    n_teeth = 0
    doubtful = -1
    for k in range(n_links):
        if (group[work.links[k, 0]] == handle) != (group[work.links[k, 1]] == handle):
            loss += min(flow[k], 1 - flow[k])
            n_teeth += flow[k] > 0.5
            if doubtful < 0 or abs(flow[k] - 0.5) < abs(flow[doubtful] - 0.5):
                doubtful = k
    if n_teeth % 2 == 1:
        doubtful = -1
    elif doubtful >= 0:
        loss += abs(1 - 2 * flow[doubtful])
    if loss > 1 - 2 * _LEAST_BREACH or not _has_room(edges, lp):
        return 0
    label = work.labels[lp.counts[N_ROWS] - edges.first_cut]
    mate = work.cities[1]
    for city in range(len(label)):
        label[city] = group[city] == handle
    n_teeth = 0
    for k in range(n_links):
        s = work.links[k, 0]
        t = work.links[k, 1]
        if (group[s] == handle) == (group[t] == handle) or (flow[k] > 0.5) == (k == doubtful):
            continue
        s, t = (t, s) if label[t] > 1 else (s, t)
        if label[s] > 1:  # two teeth meet here: both go, and the city changes sides
            label[mate[s]] &= 1
            label[s] = (label[s] & 1) ^ 1
            n_teeth -= 1
        elif (label[s] ^ label[t]) & 1:
            tooth = 2 * (s + 1)
            mate[s] = t
            mate[t] = s
            label[s] |= tooth
            label[t] |= tooth
            n_teeth += 1
    return _try_cut(edges, lp, work.labels, n_teeth) if n_teeth >= 3 and n_teeth % 2 else 0


@subroutine
def _add_combs(edges: Edges, lp: Program, work: Separator, n_links: int) -> int:
    """Grow handles along the links that are farthest from 0 and 1, and try each on the way."""
    group = work.cities[0]
    doubt = work.flow[1]
    n_added = 0
    for city in range(edges.n_cities):
        group[city] = city
    for k in range(n_links):
        doubt[k] = min(work.flow[0, k], 1 - work.flow[0, k])
    while True:
        best = 0
        for k in range(n_links):
            best = k if doubt[k] > doubt[best] else best
        if doubt[best] < ZERO:
            return n_added
        s = group[work.links[best, 0]]
        t = group[work.links[best, 1]]
        doubt[best] = 0.0
        if s != t:
            _relabel(group, t, s)
            n_added += _try_handle(edges, lp, work, n_links, s)


@subroutine
def add_cuts(edges: Edges, lp: Program, work: Separator) -> int:
    """Return how many broken cuts were added."""
    n_links = _list_links(edges, lp, work)
    if n_links == 0:
        return 0
    return _add_subtours(edges, lp, work, n_links) + _add_combs(edges, lp, work, n_links)
