"""Checking the routes that a user gives for a plan."""

from collections import Counter
from itertools import pairwise
from typing import Any

from pymoo_medad import _checks
from pymoo_medad.formats.planned_routes import PlannedRoute, kind_labelled
from pymoo_medad.problems.routing.arguments import listed, stop_position
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.vehicle import VehicleType


def checked_routes(given: Any, rules: Rules) -> list[PlannedRoute]:
    """The routes that visit anything. Stops can be left out only if some are optional."""
    names = rules.city_names
    routes = [_route(route, rules) for route in listed("routes", given, "routes")]
    routes = [route for route in routes if route.stops]
    for kind, count in Counter(route.vehicle for route in routes).items():
        if count > (most := rules.fleet[kind].count):
            whose = f" for {rules.vehicle_word(kind)}" if rules.has_fleet else ""
            raise ValueError(f"there are {count} routes{whose}, but only {most} vehicles")
    visits = Counter(stop for route in routes for stop in route.stops)
    if twice := [names[stop] for stop in rules.stops if visits[stop] > 1]:
        raise ValueError(f"the routes visit {_checks.listing(twice)} twice")
    unvisited = [names[stop] for stop in rules.stops if not visits[stop]]
    if unvisited and not rules.has_optional_stops:
        raise ValueError(f"no route visits {_checks.listing(unvisited)}")
    return routes


def _route(given: Any, rules: Rules) -> PlannedRoute:
    if hasattr(given, "stops"):
        given = given.vehicle, given.stops, getattr(given, "breaks", ())
    parts = listed("each route", given, "stops")
    if len(parts) in (2, 3) and hasattr(parts[1], "__iter__") and not isinstance(parts[1], str):
        who, stops, legs = [*parts, ()][:3]
    elif len(rules.fleet) == 1 or not parts:
        who, stops, legs = 0, parts, ()
    else:
        raise ValueError("the vehicles differ, so give each route as (vehicle, stops)")
    kind = _kind(who, rules)
    visits = [stop_position("routes", stop, rules.city_names) for stop in stops]
    _check_reloads(visits, kind, rules)
    pinned = legs if legs and rules.vroom is None else ()
    return PlannedRoute(kind, visits, _breaks(pinned, visits, rules.fleet[kind]))


def _kind(who: Any, rules: Rules) -> int:
    if isinstance(who, str) and (kind := kind_labelled(rules.outlines, who)) is not None:
        return kind
    names = [vehicle.name or str(k + 1) for k, vehicle in enumerate(rules.fleet)]
    return _checks.position("a route's vehicle", who, names)


def _check_reloads(visits: list[int], kind: int, rules: Rules) -> None:
    depots = set(rules.depots)
    for place in depots.intersection(visits) - set(rules.fleet[kind].reloads):
        name = rules.city_names[place]
        more = f", at which {rules.vehicle_word(kind)} cannot reload" if rules.has_fleet else ""
        raise ValueError(f"routes are given without their ends, but one has {name!r}{more}")
    is_depot = [True, *(place in depots for place in visits), True]
    if visits and any(a and b for a, b in pairwise(is_depot)):
        raise ValueError(
            f"a route of {rules.vehicle_word(kind)} has a trip without stops; give it without its "
            "ends, and with a stop on each side of a reload"
        )


def _breaks(given: Any, visits: list[int], vehicle: VehicleType) -> list[int | None]:
    last = len(visits) - (vehicle.end is None)
    legs = [
        None if leg is None else _checks.integer("the leg of a break", leg, 0, max(last, 0))
        for leg in given
    ]
    if not legs:
        return legs
    if len(legs) != len(vehicle.breaks):
        raise ValueError(f"a route has {len(legs)} breaks, but its vehicle {len(vehicle.breaks)}")
    in_turn = [last + 1 if (leg := legs[k]) is None else leg for k in vehicle.break_order]
    if in_turn != sorted(in_turn):
        raise ValueError(f"breaks are taken in the order of their spans, not on the legs {legs}")
    return legs
