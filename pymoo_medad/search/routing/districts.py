"""Splitting a large plan into districts: groups of near routes, which are annealed apart.

An annealer sees the whole plan, and changes only its district. So a step takes as long on a large
day as on a small one, and threads can share one plan.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pymoo_medad.problems.routing.encoding import NONE, SKIP, STOP, VEHICLE
from pymoo_medad.problems.routing.measures import MISSED, N_AGGREGATES, SUM, UNSERVED
from pymoo_medad.search.routing.parameters import DistrictParameters
from pymoo_medad.search.routing.permutations import read_permutation, write_permutation
from pymoo_medad.search.routing.plan import Plan
from pymoo_medad.search.routing.space import SearchSpace


class District(NamedTuple):
    """Its stops, visited or not, and the vehicles of each kind that it may use."""

    stops: np.ndarray
    n_usable: np.ndarray


def is_complete(space: SearchSpace, permutation: np.ndarray) -> bool:
    """Whether it has every stop, and skips none that is needed."""
    roles = space.network.encoding.elements["role"][permutation]
    is_mark = roles >= VEHICLE
    is_skipped = (roles == STOP) & (roles[is_mark][np.cumsum(is_mark) - 1] == SKIP)
    has_all = np.count_nonzero(roles == STOP) == len(space.stops)
    return bool(has_all and not space.ties.is_needed[permutation[is_skipped]].any())


def _groups(space: SearchSpace, stops: np.ndarray, firsts: np.ndarray) -> np.ndarray:
    """A label for each place. Stops stay with the first of their route, and with their ties."""
    ancestors = space.ties.ancestors
    later = np.repeat(np.arange(len(ancestors.first) - 1), np.diff(ancestors.first))
    ends = np.r_[stops, later], np.r_[firsts, ancestors.items]
    links = coo_array((np.ones(len(ends[0])), ends), shape=(space.n_places,) * 2)
    return np.asarray(connected_components(links, directed=False)[1])


def _halve(
    space: SearchSpace, stops: np.ndarray, groups: np.ndarray, count: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Again and again, between two random stops, until there are so many parts."""
    _, own, sizes = np.unique(groups[stops], return_inverse=True, return_counts=True)
    if min(count, len(sizes)) == 1:
        return [stops]
    a, b = rng.choice(stops, 2, replace=False)
    sides = space.costs_from[0, a, stops] - space.costs_from[0, b, stops]
    order = np.argsort(np.bincount(own, sides) / sizes, kind="stable")
    misfits = np.abs(np.cumsum(sizes[order])[:-1] - len(stops) * (count // 2) / count)
    is_first = np.isin(own, order[: misfits.argmin() + 1])
    first = _halve(space, stops[is_first], groups, count // 2, rng)
    return first + _halve(space, stops[~is_first], groups, count - count // 2, rng)


def districts_of(
    space: SearchSpace, plan: np.ndarray, tuning: DistrictParameters, rng: np.random.Generator
) -> list[District]:
    """Of a complete permutation that starts with the anchor, in random order."""
    encoding = space.network.encoding
    elements = encoding.elements[plan]
    is_mark = elements["role"] >= VEHICLE
    marks = elements[is_mark][np.cumsum(is_mark) - 1]
    is_visited = (elements["role"] == STOP) & (marks["role"] == VEHICLE)
    visited = plan[is_visited].astype(int)
    _, heads, routes = np.unique(
        np.cumsum(is_mark)[is_visited], return_index=True, return_inverse=True
    )
    kinds = np.full(space.n_places, NONE)  # of the route that a stop is the first of
    kinds[visited[heads]] = marks["which"][is_visited][heads]

    count = max(
        min(round(len(space.stops) / tuning.n_stops), len(heads) // tuning.fewest_routes), 1
    )
    parts = _halve(space, space.stops, _groups(space, visited, visited[heads][routes]), count, rng)
    parts = [parts[k] for k in rng.permutation(len(parts))]
    fleet = encoding.vehicles["count"]
    used = [np.bincount(kinds[own][kinds[own] != NONE], minlength=len(fleet)) for own in parts]
    n_spare = fleet - sum(used)
    return [District(stops, used[k] + (n_spare + k) // len(parts)) for k, stops in enumerate(parts)]


def space_within(space: SearchSpace, district: District) -> SearchSpace:
    """Where a stop has too few neighbours there, it stands in for the others itself."""
    stops = district.stops
    near = space.neighbors[stops]
    is_inside = np.isin(near, stops, kind="table")
    rows, _ = np.nonzero(is_inside)
    neighbors = np.zeros(space.neighbors.shape, dtype=near.dtype)
    neighbors[stops] = stops[:, None]
    neighbors[stops[rows], np.cumsum(is_inside, axis=1)[is_inside] - 1] = near[is_inside]
    return space._replace(stops=stops, neighbors=neighbors)


def settle_in(space: SearchSpace, plan: Plan, permutation: np.ndarray) -> None:
    """Read the whole plan, and leave the district its share of each cap on a sum."""
    read_permutation(space, plan, permutation)
    outside = plan.values[(plan.routes["is_barred"] * plan.routes["size"]) > 0]
    plan.outside["sum"] = outside.sum(axis=0)
    plan.outside["top"] = outside.max(axis=0, initial=-np.inf)
    plan.outside["bottom"] = outside.min(axis=0, initial=np.inf)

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
    write_permutation(space, plan, merged)
