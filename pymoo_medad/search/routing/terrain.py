"""What the search works out about a problem once: near stops, and the ties between stops."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pymoo_medad._jit import by_reference, read_only
from pymoo_medad.problems.routing import measures, relations
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.fleet import Fleet
from pymoo_medad.problems.routing.network import Lists, Network, as_lists

_N_NEIGHBORS = 100
_STEP_NEIGHBOR = 10
_LEAST_STEP = 0.1  # of the way to the median neighbour, for costs with many ties


class Ties(NamedTuple):
    """What shipments and precedences ask of an insertion."""

    ancestors: Lists  # all that must come before a stop, directly or not
    descendants: Lists
    ring: np.ndarray  # the next of the stops that are visited together, on one route
    partner: np.ndarray  # the other stop of a pair that has no other ties, or NONE
    is_needed: np.ndarray


@by_reference
class Terrain(NamedTuple):
    """A problem, seen through the one table that guides the moves."""

    network: Network
    ties: Ties
    stops: np.ndarray
    guide: int
    costs_from: np.ndarray
    costs_to: np.ndarray  # transposed, so that both of a stop's legs are read from rows
    neighbors: np.ndarray  # for each stop, itself and then the nearest stops
    step: float  # see `parameters`
    is_timed: bool
    has_ties: bool
    has_optional_stops: bool

    def __deepcopy__(self, memo: dict[int, object]) -> "Terrain":
        return self  # a copy's tables would be writable, for which numba would compile again


def _closure(arcs: csr_array) -> Lists:
    nothing = np.empty(0, dtype=int)
    has_arcs = np.diff(arcs.indptr) > 0
    return as_lists(
        [relations.reachable(arcs, place) if has else nothing for place, has in enumerate(has_arcs)]
    )


def ties_of(fleet: Fleet) -> Ties:
    rules = fleet.rules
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


def _step(ordered: np.ndarray, network: Network) -> float:
    """From the costs to each stop's neighbours, in ascending order."""
    allowed = np.where(ordered < network.forbidden_cost / 4, ordered, np.nan)
    extra = np.fmax.accumulate(allowed, axis=1) - allowed[:, :1]
    extra = extra[~np.isnan(extra[:, :1]).all(axis=1)]
    if extra.size == 0:
        return 1.0
    to_near = np.median(extra[:, :_STEP_NEIGHBOR][:, -1])
    to_median = np.median(extra[:, extra.shape[1] // 2])
    return float(max(to_near, _LEAST_STEP * to_median) or extra.max() or 1.0)


def terrain_of(fleet: Fleet, ties: Ties, guide: int) -> Terrain:
    rules = fleet.rules
    network = fleet.network
    stops = rules.stops
    costs = network.tables[guide]
    between = costs[np.ix_(stops, stops)]
    apart = np.minimum(between, between.T)
    np.fill_diagonal(apart, -np.inf)
    nearest = np.argsort(apart, axis=1, kind="stable")[:, : _N_NEIGHBORS + 1]
    neighbors = np.zeros((len(costs), nearest.shape[1]), dtype=np.int32)
    neighbors[stops] = stops[nearest]
    counted = [*fleet.objectives, *fleet.bounds]
    return Terrain(
        network=network,
        ties=ties,
        stops=stops,
        guide=guide,
        costs_from=read_only(costs),
        costs_to=read_only(np.ascontiguousarray(costs.T)),
        neighbors=neighbors,
        step=_step(np.take_along_axis(apart, nearest[:, 1:], axis=1), network),
        is_timed=measures.LATENESS in counted or measures.MAKESPAN in counted,
        has_ties=bool(rules.shipments or rules.precedences),
        has_optional_stops=rules.has_optional_stops,
    )
