"""What shipments and precedences ask of an insertion."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pymoo_medad._jit import by_reference
from pymoo_medad.problems.routing import relations
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.relations import Lists, as_lists
from pymoo_medad.problems.routing.rules import Rules


@by_reference
class Ties(NamedTuple):
    """For each place."""

    ancestors: Lists  # all that must come before a stop, directly or not
    descendants: Lists
    ring: np.ndarray  # the next of the stops that are visited together, on one route
    partner: np.ndarray  # the other stop of a pair that has no other ties, or NONE
    is_needed: np.ndarray


def _closure(arcs: csr_array) -> Lists:
    nothing = np.empty(0, dtype=int)
    has_arcs = np.diff(arcs.indptr) > 0
    return as_lists(
        [relations.reachable(arcs, place) if has else nothing for place, has in enumerate(has_arcs)]
    )


def ties_of(rules: Rules) -> Ties:
    is_needed = relations.needed_stops(rules)
    ordered = relations.ordered_pairs(rules)
    ancestors = _closure(relations.graph(rules, [(b, a) for a, b in ordered]))
    descendants = _closure(relations.graph(rules, ordered))

    together = relations.shipped_pairs(rules) + [(a, b) for a, b in ordered if is_needed[b]]
    _, group = connected_components(relations.graph(rules, together), directed=False)
    ring = np.arange(len(group))
    for number in np.flatnonzero(np.bincount(group) > 1):
        members = np.flatnonzero(group == number)
        ring[members] = np.roll(members, -1)

    has_one_tie = np.diff(ancestors.first) + np.diff(descendants.first) == 1
    is_paired = (np.bincount(group)[group] == 2) & has_one_tie & has_one_tie[ring]
    return Ties(ancestors, descendants, ring, np.where(is_paired, ring, NONE), is_needed)
