"""Splitting a large plan into districts: groups of near routes, which are annealed apart.

An annealer holds only its district's routes, and the measures of all others. So its steps do not
depend on the size of the day, and threads can share one plan.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import MISSED, N_AGGREGATES, SUM, UNSERVED
from pymoo_medad.search.routing.parameters import DistrictParameters
from pymoo_medad.search.routing.permutations import read_permutation, write_permutation
from pymoo_medad.search.routing.plan import Plan, Routes
from pymoo_medad.search.routing.space import SearchSpace


class District(NamedTuple):
    """Its stops, visited or not, and the vehicles of each kind that it may use."""

    stops: np.ndarray
    n_usable: np.ndarray


def is_complete(space: SearchSpace, whole: Plan) -> bool:
    """Whether it visits every stop that is needed."""
    is_missed = whole.nodes["route"][space.stops] == NONE
    return not space.ties.is_needed[space.stops[is_missed]].any()


def _groups(space: SearchSpace, whole: Plan) -> np.ndarray:
    """A label for each place. Stops stay with their routes, and with their ties."""
    routes = whole.nodes["route"][: space.n_places]
    visited = np.flatnonzero(routes != NONE)
    ancestors = space.ties.ancestors
    later = np.repeat(np.arange(len(ancestors.first) - 1), np.diff(ancestors.first))
    ends = np.r_[visited, later], np.r_[space.n_places + routes[visited], ancestors.items]
    size = space.n_places + len(whole.routes)
    links = coo_array((np.ones(len(ends[0])), ends), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1])


def _halve(
    space: SearchSpace, stops: np.ndarray, groups: np.ndarray, count: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Again and again, between two random stops, until there are so many parts."""
    own = groups[stops]
    sizes = np.bincount(own)
    present = np.flatnonzero(sizes)
    if min(count, len(present)) == 1:
        return [stops]
    a, b = rng.choice(stops, 2, replace=False)
    sides = np.bincount(own, space.costs_from[0, a, stops] - space.costs_from[0, b, stops])
    order = present[np.argsort(sides[present] / sizes[present], kind="stable")]
    misfits = np.abs(np.cumsum(sizes[order])[:-1] - len(stops) * (count // 2) / count)
    is_first = np.bincount(order[: misfits.argmin() + 1], minlength=len(sizes))[own] > 0
    first = _halve(space, stops[is_first], groups, count // 2, rng)
    return first + _halve(space, stops[~is_first], groups, count - count // 2, rng)


def _routes_of(whole: Plan, stops: np.ndarray) -> np.ndarray:
    """For each route, whether it visits any of them."""
    routes = whole.nodes["route"][stops]
    return np.bincount(routes[routes != NONE], minlength=len(whole.routes)) > 0


def districts_of(
    space: SearchSpace, whole: Plan, tuning: DistrictParameters, rng: np.random.Generator
) -> list[District]:
    """Of a complete plan, in random order."""
    most = int(np.count_nonzero(whole.routes["size"])) // tuning.fewest_routes
    count = max(min(round(len(space.stops) / tuning.n_stops), most), 1)
    parts = _halve(space, space.stops, _groups(space, whole), count, rng)
    parts = [parts[k] for k in rng.permutation(len(parts))]
    fleet = space.network.encoding.vehicles["count"]
    kinds = whole.routes["vehicle"]
    used = [np.bincount(kinds[_routes_of(whole, own)], minlength=len(fleet)) for own in parts]
    n_spare = fleet - sum(used)
    return [District(stops, used[k] + (n_spare + k) // len(parts)) for k, stops in enumerate(parts)]


def settled_in(space: SearchSpace, empty: Plan, whole: Plan, permutation: np.ndarray) -> Plan:
    """The district's part of the permutation that `whole` has read."""
    plan = empty._replace(whole=Routes(whole.nodes, whole.routes, whole.pinned))
    read_permutation(space, plan, permutation)
    plan.sums[:] = whole.sums
    outside = whole.values[(whole.routes["size"] > 0) & ~_routes_of(whole, space.stops)]
    plan.outside["sum"] = outside.sum(axis=0)
    plan.outside["top"] = outside.max(axis=0, initial=-np.inf)
    plan.outside["bottom"] = outside.min(axis=0, initial=np.inf)
    _share_caps(space, plan)
    return plan


def _share_caps(space: SearchSpace, plan: Plan) -> None:
    """Leave the district its share of each cap on a sum."""
    caps = plan.terms["cap"][SUM::N_AGGREGATES]
    of_stops = len(space.stops) / np.count_nonzero(space.network.visits.is_stop)
    for measure in set(np.flatnonzero(caps < np.inf)) - {UNSERVED}:
        whole = plan.sums[measure]
        own = whole - plan.outside["sum"][measure]
        if measure == MISSED:
            is_missed = plan.nodes["route"][space.stops] == NONE
            own = space.network.visits.prizes[space.stops[is_missed]].sum()
        slack = caps[measure] - whole
        is_to_blame = slack < 0 and 0 <= own <= whole and whole > 0
        caps[measure] = whole + (slack * own / whole if is_to_blame else slack * of_stops)


def merge(
    space: SearchSpace, plan: Plan, parts: list[tuple[District, np.ndarray]], merged: np.ndarray
) -> None:
    """Each district's routes from its own permutation, by way of an empty plan."""
    for district, permutation in parts:
        plan.is_inside[:] = False
        plan.is_inside[district.stops] = True
        read_permutation(space, plan, permutation)
    plan.is_inside[space.stops] = True
    write_permutation(space, plan, merged)
