"""What the search works out about a problem once: near stops, and which measures it must follow."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, read_only
from pymoo_medad.problems.costs import is_symmetric
from pymoo_medad.problems.routing import measures
from pymoo_medad.problems.routing.counting import UNROUNDED
from pymoo_medad.problems.routing.encoding import NONE, NOTHING
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.measures import (
    DISORDER,
    LATENESS,
    MAKESPAN,
    MISSED,
    UNRESTED,
    UNSERVED,
    VEHICLES,
    WORK,
    length,
    parts_of,
    total,
)
from pymoo_medad.problems.routing.relations import ordered_pairs
from pymoo_medad.problems.routing.walking.network import Network
from pymoo_medad.search.routing.ties import Ties

_N_NEIGHBORS = 100
_STEP_NEIGHBOR = 10
_ROWS_AT_ONCE = 256
_LEAST_STEP = 0.1  # of the way to the median neighbour, for costs with many ties
_OF_WHOLE_PLANS = {MISSED, UNSERVED, DISORDER}


@by_reference
class SearchSpace(NamedTuple):
    """A problem, seen through the one table that guides the moves.

    Node p is the stop at place p. Then come the reloads, so many for each place that none runs out,
    and then each route's start and end.
    """

    network: Network
    ties: Ties
    stops: np.ndarray
    n_places: int
    first_start: int
    first_reload: np.ndarray  # the first of each place's nodes for that
    reload_choices: np.ndarray  # for each vehicle and place, which of its reloads that is, or NONE
    fillers: np.ndarray  # the elements of a permutation that mean nothing

    guide: int
    costs_from: np.ndarray  # by profile
    costs_to: np.ndarray  # transposed, so that both of a stop's legs are read from rows
    neighbors: np.ndarray  # for each stop, itself and then the nearest stops
    step: float  # see `parameters`

    criteria: np.ndarray  # those that are tallied
    priced: np.ndarray  # those of them that an insertion's position changes
    measures: np.ndarray  # that those depend on
    tables: np.ndarray  # whose lengths are among them
    unforeseen: np.ndarray  # those of them that depend on a user's function

    is_timed: bool
    has_ties: bool
    has_optional_stops: bool
    has_reloads: bool
    depends_on_order: bool  # then `insert` and `remove` need a `refresh` after them
    needs_trials: bool  # the notes only bound an insertion's price, so the route is walked with it
    pins_breaks: bool  # the quickest legs for breaks may not be the best

    def __deepcopy__(self, memo: dict[int, object]) -> "SearchSpace":
        return self  # a copy's tables would be writable, for which numba would compile again


def _step(ordered: np.ndarray, forbidden_cost: float) -> float:
    """From the costs to each stop's neighbours, in ascending order."""
    allowed = np.where(ordered < forbidden_cost / 4, ordered, np.nan)
    extra = np.fmax.accumulate(allowed, axis=1) - allowed[:, :1]
    extra = extra[~np.isnan(extra[:, :1]).all(axis=1)]
    if extra.size == 0:
        return 1.0
    to_near = np.median(extra[:, :_STEP_NEIGHBOR][:, -1])
    to_median = np.median(extra[:, extra.shape[1] // 2])
    return float(max(to_near, _LEAST_STEP * to_median) or extra.max() or 1.0)


def _neighbors(
    instance: RoutingInstance, costs: np.ndarray, transposed: np.ndarray
) -> tuple[np.ndarray, float]:
    """With the step."""
    stops = instance.rules.stops
    count = min(_N_NEIGHBORS + 1, len(stops))
    neighbors = np.zeros((costs.shape[1], count), dtype=np.int32)
    ordered = np.zeros(neighbors.shape)
    for own in np.array_split(stops, 1 + len(stops) // _ROWS_AT_ONCE):
        apart = np.minimum(costs[:, own], transposed[:, own]).min(axis=0)[:, stops]
        apart[np.arange(len(own)), np.searchsorted(stops, own)] = -np.inf
        nearest = np.sort(np.argpartition(apart, count - 1, axis=1)[:, :count], axis=1)
        ways = np.take_along_axis(apart, nearest, axis=1)
        order = np.argsort(ways, axis=1, kind="stable")
        neighbors[own] = stops[np.take_along_axis(nearest, order, axis=1)]
        ordered[own] = np.take_along_axis(ways, order, axis=1)
    return neighbors, _step(ordered[stops, 1:], instance.network.roads.forbidden_cost)


def _transposed(costs: np.ndarray) -> np.ndarray:
    """Symmetric tables need no copy."""
    return costs if is_symmetric(costs) else np.ascontiguousarray(costs.transpose(0, 2, 1))


def _followed(instance: RoutingInstance, guide: int) -> set[int]:
    followed = instance.measured | {VEHICLES, length(guide)}
    if WORK in followed:
        followed |= {measures.SERVICE, length(instance.network.clock.table)}
    if measures.FORBIDDEN in followed:
        followed.add(length(0))
    return followed - _OF_WHOLE_PLANS


def is_timed(instance: RoutingInstance) -> bool:
    return bool(instance.measured & {LATENESS, MAKESPAN, WORK, UNRESTED})


def _needs_trials(instance: RoutingInstance) -> bool:
    rules = instance.rules
    load_costs = map(measures.load_cost, range(len(rules.table_names)))
    if instance.measured & {UNRESTED, measures.SCATTER, measures.MISLOADED, *load_costs}:
        return True
    if rules.setups.any():
        return True
    may_jump = rules.releases is not None or rules.spans.shape[1] > 1
    return may_jump and bool(instance.measured & {WORK, MAKESPAN})


def space_of(instance: RoutingInstance, ties: Ties, guide: int) -> SearchSpace:
    rules = instance.rules
    network = instance.network
    n = network.encoding.n_places
    costs = np.ascontiguousarray(network.roads.tables[:, guide])
    transposed = _transposed(costs)
    neighbors, step = _neighbors(instance, costs, transposed)

    choices = np.full((len(rules.fleet), n), NONE)
    for kind, vehicle in enumerate(rules.fleet):
        choices[kind, list(vehicle.reloads)] = range(len(vehicle.reloads))
    n_reloads = (choices != NONE).any(axis=0) * (len(rules.stops) + 1)

    followed = _followed(instance, guide)
    always = map(total, (VEHICLES, MISSED, UNSERVED, length(guide)))
    criteria = sorted({*instance.objectives, *instance.bounds, *always})
    has_ties = bool(ordered_pairs(rules))
    needs_trials = _needs_trials(instance)
    only_adds_up = not (is_timed(instance) or has_ties or needs_trials or rules.written)
    return SearchSpace(
        network=network,
        ties=ties,
        stops=rules.stops,
        n_places=n,
        first_start=n + int(n_reloads.sum()),
        first_reload=n + np.cumsum(n_reloads) - n_reloads,
        reload_choices=choices,
        fillers=np.flatnonzero(network.encoding.elements["role"] == NOTHING),
        guide=guide,
        costs_from=read_only(costs),
        costs_to=read_only(transposed),
        neighbors=neighbors,
        step=step,
        criteria=np.array(criteria),
        priced=np.array([own for own in criteria if parts_of(own)[0] in followed]),
        measures=np.array(sorted(followed)),
        tables=np.array([t for t in range(len(rules.table_names)) if length(t) in followed]),
        unforeseen=np.array(
            [m for m in sorted(followed) if network.units[m] == UNROUNDED], dtype=int
        ),
        is_timed=is_timed(instance),
        has_ties=has_ties,
        has_optional_stops=rules.has_optional_stops,
        has_reloads=rules.has_reloads,
        depends_on_order=not (only_adds_up and network.loads.only_falls),
        needs_trials=needs_trials,
        pins_breaks=rules.has_breaks
        and rules.vroom is None
        and bool(rules.measured & {LATENESS, MAKESPAN, WORK, *rules.written}),
    )
