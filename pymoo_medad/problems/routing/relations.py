"""What shipments and precedences imply, as graphs over the places."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from pymoo_medad.problems.routing.rules import Rules


class Lists(NamedTuple):
    """A list for each place p: `items[first[p] : first[p + 1]]`."""

    first: np.ndarray
    items: np.ndarray


def as_lists(lists: list[np.ndarray]) -> Lists:
    first = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return Lists(first, np.concatenate(lists).astype(np.int32))


def lists_of(rules: Rules, arcs: list[tuple[int, int]]) -> Lists:
    arcs_by_tail = graph(rules, arcs)
    return Lists(arcs_by_tail.indptr.astype(np.int64), arcs_by_tail.indices.astype(np.int32))


def graph(rules: Rules, arcs: Iterable[tuple[int, int]]) -> csr_array:
    n = len(rules.city_names)
    tails, heads = np.array(sorted(set(arcs)), dtype=np.int32).reshape(-1, 2).T
    return csr_array((np.ones(len(tails)), (tails.copy(), heads.copy())), shape=(n, n))


def ordered_pairs(rules: Rules) -> list[tuple[int, int]]:
    """Each (a, b) in which b may only be visited after a, on the same route."""
    return [*rules.precedences, *shipped_pairs(rules)]


def shipped_pairs(rules: Rules) -> list[tuple[int, int]]:
    """The shipments between two stops."""
    depots = set(rules.depots)
    return [(start, end) for start, end, _ in rules.shipments if depots.isdisjoint((start, end))]


def depots_shipped(rules: Rules, side: int) -> dict[int, list[int]]:
    """By stop, the depots that its shipments come from (side 0) or go to (side 1)."""
    depots: dict[int, list[int]] = {}
    for ends in dict.fromkeys(shipment[:2] for shipment in rules.shipments):
        if ends[side] in rules.depots:
            depots.setdefault(ends[1 - side], []).append(ends[side])
    return depots


def reachable(arcs: csr_array, start: int) -> np.ndarray:
    """The nodes that arcs lead to from `start`, without that one."""
    return breadth_first_order(arcs, start, return_predecessors=False)[1:]


def needed_stops(rules: Rules) -> np.ndarray:
    """For each place, whether every feasible plan visits it: for itself, or for another stop."""
    needs = [(after, before) for before, after in ordered_pairs(rules)] + shipped_pairs(rules)
    root = rules.depots[0]
    required = [(root, stop) for stop in rules.stops if np.isnan(rules.prizes[stop])]
    is_needed = np.zeros(len(rules.city_names), dtype=bool)
    is_needed[reachable(graph(rules, needs + required), root)] = True
    return is_needed


def circle(rules: Rules) -> list[int]:
    """Stops that must each come before themselves; none, if the rules can be kept."""
    pairs = ordered_pairs(rules)
    _, component = connected_components(graph(rules, pairs), connection="strong")
    for before, after in pairs:
        if component[before] == component[after]:
            return np.flatnonzero(component == component[before]).tolist()
    return []
