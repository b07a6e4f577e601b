"""Fitting an itinerary to a problem, which it need not quite fit."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad._checks import name_key
from pymoo_medad.formats.planned_routes import PlannedRoute, breaks_by_position, kind_labelled
from pymoo_medad.formats.routing.itineraries import Itinerary
from pymoo_medad.problems.routing import relations
from pymoo_medad.problems.routing.faults import Faults
from pymoo_medad.problems.routing.rules import Rules


@dataclass
class GivenPlan:
    """Its routes by label, and what of the itinerary is not in them."""

    rules: Rules
    routes: dict[str, PlannedRoute] = field(default_factory=dict)
    unknown_places: list[str] = field(default_factory=list)
    unknown_vehicles: list[str] = field(default_factory=list)
    passed_depots: list[tuple[str, int]] = field(default_factory=list)
    """On the way of a vehicle that cannot reload there."""

    def checked(self) -> dict[str, PlannedRoute]:
        faults = Faults()
        for name in self.unknown_places:
            faults.check(0, _checks.position, "place", name, self.rules.city_names)
        known = [own.name or str(k + 1) for k, own in enumerate(self.rules.fleet)]
        for label in self.unknown_vehicles:
            faults.check(0, _checks.position, "a route's vehicle", label, known)
        faults.refuse()
        return self.routes

    @property
    def unvisited(self) -> list[int]:
        visited = {stop for route in self.routes.values() for stop in route.stops}
        return [stop for stop in self.rules.stops.tolist() if stop not in visited]


def given_routes(rules: Rules, itinerary: Itinerary) -> GivenPlan:
    """Like vehicles without a name stand for any."""
    plan = GivenPlan(rules)
    rows = {name_key(name): row for row, name in enumerate(rules.city_names)}
    [first, *others] = rules.outlines
    for label, calls in itinerary.items():
        plan.unknown_places += [name for name in calls if name and name_key(name) not in rows]
        is_any = not others and (first.name is None or label.isdecimal())
        kind = 0 if is_any else kind_labelled(rules.outlines, label)
        if kind is None:
            plan.unknown_vehicles.append(label)
            continue
        places = [
            name and rows[name_key(name)] for name in calls if not name or name_key(name) in rows
        ]
        stops, legs = _visits(plan, label, kind, places)
        if stops:
            plan.routes[label] = PlannedRoute(
                kind, stops, breaks_by_position(rules.outlines[kind], legs)
            )
    return plan


def _visits(
    plan: GivenPlan, label: str, kind: int, places: list[Any]
) -> tuple[list[int], list[int]]:
    """Without the ends and any empty trips; and the legs of the breaks."""
    vehicle = plan.rules.fleet[kind]
    depots = set(plan.rules.depots)
    stops: list[int] = []
    legs = []
    depot = None
    for place in places:
        if place is None:
            legs.append(len(stops) + (depot in vehicle.reloads))
        elif place in depots:
            depot = place if stops else None
        else:
            if depot is not None and depot in vehicle.reloads:
                stops.append(depot)
            elif depot is not None:
                plan.passed_depots.append((label, depot))
            stops.append(place)
            depot = None
    last = len(stops) - (vehicle.end is None)
    return stops, [] if plan.rules.vroom else [min(leg, last) for leg in legs]


def completed(plan: GivenPlan, new_stops: list[int]) -> list[PlannedRoute]:
    """Each new stop follows the nearest that is visited. The search mends what that breaks."""
    rules = plan.rules
    routes = [route._replace(stops=list(route.stops), breaks=()) for route in plan.routes.values()]
    route_of = {stop: route for route in routes for stop in route.stops if stop not in rules.depots}
    earlier = {after: before for before, after in relations.ordered_pairs(rules)}
    for stop in new_stops:
        visited = list(route_of)
        nearest = visited[int(np.argmin(rules.costs[0][visited, stop]))]
        nearest = earlier[stop] if earlier.get(stop) in route_of else nearest
        route = route_of[stop] = route_of[nearest]
        route.stops.insert(route.stops.index(nearest) + 1, stop)
    return routes


def within_the_fleet(rules: Rules, itinerary: Itinerary) -> Itinerary:
    """Without second visits, and the routes for which there is no vehicle."""
    plan = given_routes(rules, itinerary)
    depots = {name_key(rules.city_names[depot]) for depot in rules.depots}
    n_used: Counter[int] = Counter()
    seen = set()
    kept: Itinerary = {}
    for label, route in plan.routes.items():
        n_used[route.vehicle] += 1
        if n_used[route.vehicle] <= rules.fleet[route.vehicle].count:
            kept[label] = []
            for name in itinerary[label]:
                key = name and name_key(name)
                kept[label] += [name] * (key not in seen)
                seen |= {key} - depots - {None}
    return kept
