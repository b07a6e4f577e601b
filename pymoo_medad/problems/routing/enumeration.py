"""Every plan of a few stops."""

import itertools
import math
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.polynomial import polynomial

from pymoo_medad.formats.planned_routes import PlannedRoute, VehicleOutline
from pymoo_medad.problems.routing.encoding import Encoder
from pymoo_medad.problems.routing.instance import RoutingInstance

_SURELY_TOO_MANY_STOPS = 13


def _n_variants(vehicle: VehicleOutline, n_stops: int) -> int:
    """The choices of reloads and of legs for breaks, on one order of stops."""
    n_breaks = len(vehicle.break_order)
    count = 0
    for n_reloads in range(n_stops):
        n_legs = n_stops + n_reloads + (vehicle.end is not None)
        reloads = math.comb(n_stops - 1, n_reloads) * len(vehicle.reloads) ** n_reloads
        count += reloads * math.comb(n_legs + n_breaks, n_breaks)
    return count


def count_plans(instance: RoutingInstance) -> float:
    """By exponential generating functions. The order of like vehicles' routes does not count."""
    rules = instance.rules
    n = len(rules.stops)
    if n >= _SURELY_TOO_MANY_STOPS:
        return math.inf
    of_plans = np.ones(1)
    for vehicle in rules.outlines:
        of_route = [_n_variants(vehicle, n_stops) for n_stops in range(n + 1)]
        of_kind = np.zeros(n + 1)
        for n_used in range(min(vehicle.number, n) + 1):
            power = polynomial.polypow(np.array(of_route, dtype=float), n_used)[: n + 1]
            of_kind[: len(power)] += power / math.factorial(n_used)
        of_plans = np.convolve(of_plans, of_kind)[: n + 1]
    n_optional = np.count_nonzero(~np.isnan(rules.prizes[rules.stops]))
    by_skipped = (
        math.comb(n_optional, k) * math.factorial(n - k) * of_plans[n - k]
        for k in range(n_optional + 1)
    )
    return round(sum(by_skipped))


def _variants(kind: int, vehicle: VehicleOutline, stops: tuple[int, ...]) -> Iterator[PlannedRoute]:
    for reloads in itertools.product([None, *vehicle.reloads], repeat=len(stops) - 1):
        visits = [p for pair in zip((None, *reloads), stops) for p in pair if p is not None]
        legs = range(len(visits) + (vehicle.end is not None))
        for n_fixed in range(len(vehicle.break_order) + 1):
            for breaks in itertools.combinations_with_replacement(legs, n_fixed):
                yield PlannedRoute(kind, visits, breaks)


def all_plans(instance: RoutingInstance) -> np.ndarray:
    """Those that visit every required stop."""
    rules = instance.rules
    stops = rules.stops.tolist()
    encode = Encoder(instance.encoding)

    @cache
    def variants(kind: int, order: tuple[int, ...]) -> list[PlannedRoute]:
        return list(_variants(kind, rules.outlines[kind], order))

    def completions(routes: list[tuple[int, list[int]]], n_placed: int) -> Iterator[list[int]]:
        if n_placed == len(stops):
            for plan in itertools.product(*(variants(kind, (*own,)) for kind, own in routes)):
                yield encode(plan)
            return
        stop = stops[n_placed]
        if not np.isnan(rules.prizes[stop]):
            yield from completions(routes, n_placed + 1)
        for kind, vehicle in enumerate(rules.outlines):
            if sum(used == kind for used, _ in routes) < vehicle.number:
                yield from completions([*routes, (kind, [stop])], n_placed + 1)
        for _, route in routes:
            for position in range(len(route) + 1):
                route.insert(position, stop)
                yield from completions(routes, n_placed + 1)
                del route[position]

    return np.fromiter(completions([], 0), dtype=(np.uint16, instance.encoding.size))
