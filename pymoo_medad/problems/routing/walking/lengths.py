"""What a route's legs add up to in each table."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, read_only
from pymoo_medad.problems.routing.counting import counted
from pymoo_medad.problems.routing.measures import FORBIDDEN, SCATTER, length
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.walking.walker import Walker

_FORBIDDEN_PLANS = 4  # a forbidden leg costs this many of the dearest plan without one
_ROWS_AT_ONCE = 64


@by_reference
class Roads(NamedTuple):
    """The tables. Vehicles with the same ones share a profile."""

    tables: np.ndarray  # (profiles, tables, from, to); open routes reach the last place for free
    profiles: np.ndarray  # of each vehicle
    forbidden_cost: float  # what a profile's tables have for a leg that any of them forbids


def _profiles_of(rules: Rules) -> tuple[list[list[np.ndarray]], list[int]]:
    profiles: dict[tuple[int, ...], list[np.ndarray]] = {}
    keys = [tuple(table.ctypes.data for table in vehicle.tables) for vehicle in rules.fleet]
    for key, vehicle in zip(keys, rules.fleet):
        profiles.setdefault(key, vehicle.tables)
    return list(profiles.values()), [list(profiles).index(key) for key in keys]


def versions_of(rules: Rules, table: int) -> list[np.ndarray]:
    return [tables[table] for tables in _profiles_of(rules)[0]]


def roads_of(rules: Rules, units: np.ndarray) -> Roads:
    profiles, numbers = _profiles_of(rules)
    n = len(rules.city_names)
    tables = np.zeros((len(profiles), len(rules.table_names), n + 1, n + 1))
    for profile, own in enumerate(profiles):
        for table, costs in enumerate(own):
            for rows in np.array_split(np.arange(n), 1 + n // _ROWS_AT_ONCE):
                tables[profile, table, rows, :n] = counted(costs[rows], units[length(table)])
    is_forbidden = np.isinf(tables).any(axis=1, keepdims=True)
    np.copyto(tables, 0.0, where=is_forbidden)
    dearest_plan = 2 * n * max(tables.max(), -tables.min(), 1.0)
    forbidden_cost = float(_FORBIDDEN_PLANS * dearest_plan)
    np.copyto(tables, forbidden_cost, where=is_forbidden)
    return Roads(read_only(tables), np.array(numbers), forbidden_cost)


@inlined
def _scatter(roads: Roads, walker: Walker, profile: int, n_legs: int, is_stop: np.ndarray) -> float:
    least = np.inf
    for k in range(1, n_legs):
        if is_stop[walker.places[k]]:
            own = 0.0
            for other in range(1, n_legs):
                place = walker.places[other]
                own += roads.tables[profile, 0, walker.places[k], place] * is_stop[place]
            least = min(least, own)
    return least


@inlined
def walk(roads: Roads, walker: Walker, vehicle: int, n_legs: int, is_stop: np.ndarray) -> None:
    profile = roads.profiles[vehicle]
    for table in range(roads.tables.shape[1]):
        own = 0.0
        for leg in range(n_legs):
            own += roads.tables[profile, table, walker.places[leg], walker.places[leg + 1]]
        walker.totals[length(table)] = own
    if walker.is_wanted[SCATTER]:
        walker.totals[SCATTER] = _scatter(roads, walker, profile, n_legs, is_stop)


@inlined
def derive(roads: Roads, totals: np.ndarray) -> None:
    """One forbidden leg outweighs all others together, so a total tells how many it holds."""
    is_open = totals[length(0)] < roads.forbidden_cost / 2
    totals[FORBIDDEN] = 0.0 if is_open else np.rint(totals[length(0)] / roads.forbidden_cost)
