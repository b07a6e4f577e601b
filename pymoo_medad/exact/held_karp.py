"""The exact front of a few cities, by dynamic programming (Held and Karp, 1962).

A state is a set of visited cities and the last of them. Its labels are the non-dominated costs of
the paths that reach it from the origin. The origin is a city of a closed tour, or else a node that
joins a path's ends at no cost.

Costs are whole numbers of any size, each written as a few digits of 62 bits. So nothing is rounded,
and the time does not depend on how far apart the costs lie.
"""

import time
from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel, subroutine
from pymoo_medad.exact.counts import Counts, allowed_edges
from pymoo_medad.problems.data import ProblemData

MAX_CITIES = 12
_MAX_CITIES_IF_WIDE = 18
_WIDE = 1e4  # the dearest edge over a cheap one, from which linear programs stall
_DIGIT_BITS = 62
_FIRST_CAPACITY = 2**16
_MOST_BYTES = 2**29
_WORK_BETWEEN_CHECKS = 5_000_000  # of the clock, and for Ctrl-C


class Graph(NamedTuple):
    """The nodes 0 to k - 1, and the origin, which is k."""

    costs: np.ndarray  # (k + 1, k + 1, objectives * n_digits), the highest digit first
    allowed: np.ndarray  # (k + 1, k + 1)
    partners: np.ndarray  # for each node, a bit for each that a required edge ties it to
    n_digits: int


class Labels(NamedTuple):
    """The labels of all states, one state after the other, and each state's in ascending order.

    State `visited * k + last` begins at `first[state]`. The last state is the origin again.
    """

    first: np.ndarray
    costs: np.ndarray
    previous: np.ndarray  # the label that each extends
    node: np.ndarray


class Merge(NamedTuple):
    """For each node that a state can be reached from, its next label and what that would cost."""

    source: np.ndarray
    cursor: np.ndarray
    stop: np.ndarray
    costs: np.ndarray


@inlined
def _add(a: np.ndarray, b: np.ndarray, total: np.ndarray) -> None:
    """An objective's highest digit never overflows, so no carry reaches the objective before."""
    carry = 0
    for digit in range(len(total) - 1, -1, -1):
        value = a[digit] + b[digit] + carry
        carry = value >> _DIGIT_BITS
        total[digit] = value - (carry << _DIGIT_BITS)


@inlined
def _is_less(a: np.ndarray, b: np.ndarray, first: int, stop: int) -> bool:
    """Compare the digits from `first` to `stop`."""
    for digit in range(first, stop):
        if a[digit] != b[digit]:
            return a[digit] < b[digit]
    return False


@inlined
def _is_covered(costs: np.ndarray, first: int, stop: int, new: np.ndarray, n_digits: int) -> bool:
    """Whether one of these labels, which all come before `new` in order, is nowhere worse."""
    if len(new) <= 2 * n_digits:  # of two objectives, the latest label has the lowest second
        first = max(first, stop - 1)
    for label in range(stop - 1, first - 1, -1):
        digit = n_digits
        while digit < len(new) and not _is_less(new, costs[label], digit, digit + n_digits):
            digit += n_digits
        if digit == len(new):
            return True
    return False


@subroutine
def _open_merge(graph: Graph, labels: Labels, merge: Merge, before: int, node: int) -> int:
    """List the sources of the step to `node`, after the cities `before`. Returns their number."""
    k = len(graph.allowed) - 1
    is_beside_origin = before == 0 or before | (1 << node) >= (1 << k) - 1
    if graph.partners[node] >> k and not is_beside_origin:
        return 0
    count = 0
    for source in range(k + 1):
        cursor = 0  # the origin's own label
        stop = int(before == 0)
        if source < k:
            state = before * k + source
            cursor = labels.first[state]
            stop = labels.first[state + 1] if before >> source & 1 else cursor
        has_left_a_partner = node < k and graph.partners[node] & before & ~(1 << source) != 0
        if cursor < stop and graph.allowed[source, node] and not has_left_a_partner:
            merge.source[count] = source
            merge.cursor[count] = cursor
            merge.stop[count] = stop
            _add(labels.costs[cursor], graph.costs[source, node], merge.costs[count])
            count += 1
    return count


@kernel
def _fill_states(graph: Graph, labels: Labels, merge: Merge, state: int, most_work: int) -> int:
    """Go on from `state` until the work is done or the labels are full. Returns the next state."""
    k = len(graph.allowed) - 1
    width = labels.costs.shape[1]
    final = len(labels.first) - 2
    work = 0
    while state <= final and work < most_work:
        node = state % k if state < final else k
        visited = min(state // k, (1 << k) - 1)
        n_sources = 0
        if node == k or visited >> node & 1:
            n_sources = _open_merge(graph, labels, merge, visited & ~(1 << node), node)

        first = end = labels.first[state]
        while n_sources > 0:
            best = 0
            for other in range(1, n_sources):
                if _is_less(merge.costs[other], merge.costs[best], 0, width):
                    best = other
            new = merge.costs[best]
            if not _is_covered(labels.costs, first, end, new, graph.n_digits):
                if end == len(labels.costs):
                    return state
                for digit in range(width):
                    labels.costs[end, digit] = new[digit]
                labels.previous[end] = merge.cursor[best]
                labels.node[end] = node
                end += 1
            work += n_sources + (end - first) // 8

            merge.cursor[best] += 1
            if merge.cursor[best] == merge.stop[best]:  # the last source takes its place
                n_sources -= 1
                merge.source[best] = merge.source[n_sources]
                merge.cursor[best] = merge.cursor[n_sources]
                merge.stop[best] = merge.stop[n_sources]
            if best < n_sources:
                _add(labels.costs[merge.cursor[best]], graph.costs[merge.source[best], node], new)
        state += 1
        labels.first[state] = end
    return state


def is_suited_to(data: ProblemData) -> bool:
    if data.n_cities <= MAX_CITIES or data.n_cities > _MAX_CITIES_IF_WIDE:
        return data.n_cities <= MAX_CITIES
    sizes = [np.abs(matrix[np.isfinite(matrix) & (matrix != 0)]) for matrix in data.edge_costs]
    return any(len(own) > 0 and own.max() > _WIDE * np.quantile(own, 0.1) for own in sizes)


def efficient_tours(data: ProblemData, counts: list[Counts], deadline: float) -> np.ndarray | None:
    """One tour for each point of the front; None if the time or the memory runs out first."""
    k = data.n_cities - data.constraints.closed
    graph = _graph_of(data, counts, k + 1)
    width = graph.costs.shape[2]
    n_states = (k << k) + 1

    labels = Labels(
        first=np.ones(n_states + 1, dtype=np.int64),  # label 0 is the origin's
        costs=np.zeros((_FIRST_CAPACITY, width), dtype=np.int64),
        previous=np.zeros(_FIRST_CAPACITY, dtype=np.int32),
        node=np.zeros(_FIRST_CAPACITY, dtype=np.uint8),
    )
    source, cursor, stop = np.zeros((3, k + 1), dtype=np.int64)
    merge = Merge(source, cursor, stop, costs=np.zeros((k + 1, width), dtype=np.int64))
    state = 0
    while state < n_states:
        if time.time() >= deadline:
            return None
        reached = _fill_states(graph, labels, merge, state, _WORK_BETWEEN_CHECKS)
        if reached == state:
            if 2 * labels.costs.nbytes > _MOST_BYTES:
                return None
            doubled = [np.concatenate([rows, np.empty_like(rows)]) for rows in labels[1:]]
            labels = Labels(labels.first, *doubled)
        state = reached

    label = np.arange(labels.first[-2], labels.first[-1])
    cycles = np.empty((len(label), k + 1), dtype=np.uint16)
    for position in range(k, -1, -1):
        cycles[:, position] = labels.node[label]
        label = labels.previous[label]
    tours = np.ascontiguousarray(cycles[:, : data.n_cities])
    data.standardize(tours)
    return tours


def _graph_of(data: ProblemData, counts: list[Counts], n_nodes: int) -> Graph:
    n = data.n_cities
    constraints = data.constraints
    digits = _as_digits([own.matrix for own in counts])
    costs = np.zeros((n_nodes, n_nodes, digits.shape[2]), dtype=np.int64)
    costs[:n, :n] = digits

    allowed = np.ones((n_nodes, n_nodes), dtype=bool)
    allowed[:n, :n] = allowed_edges(data)
    if not constraints.closed and constraints.first is not None:
        allowed[n] = np.arange(n_nodes) == constraints.first
    if not constraints.closed and constraints.last is not None:
        allowed[:, n] = np.arange(n_nodes) == constraints.last

    partners = np.zeros(n_nodes, dtype=np.int64)
    for s, t in constraints.edges:
        partners[s] |= 1 << t
        partners[t] |= 1 << s
    for s, t in constraints.one_way:
        allowed[t, s] = False
    return Graph(costs, allowed, partners, digits.shape[2] // len(counts))


def _as_digits(matrices: list[np.ndarray]) -> np.ndarray:
    """All objectives' digits side by side. Each is raised to be positive, as is every tour."""
    numbers = np.frompyfunc(int, 1, 1)(np.dstack(matrices))
    numbers -= numbers.min(axis=(0, 1))
    n_digits = 1 + (len(numbers) * numbers.max()).bit_length() // _DIGIT_BITS
    shifts = [_DIGIT_BITS * place for place in reversed(range(n_digits))]
    digits = np.stack([(numbers >> shift) % 2**_DIGIT_BITS for shift in shifts], axis=3)
    return digits.reshape(len(numbers), len(numbers), -1).astype(np.int64)
