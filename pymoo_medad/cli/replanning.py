"""`plan --start` with an itinerary: the day may have changed since it was made."""

from typing import Any

import numpy as np

from pymoo_medad._checks import listing, name_key
from pymoo_medad.formats import front_files
from pymoo_medad.formats.planned_routes import PlannedRoute, names_of
from pymoo_medad.formats.routing.assignments import for_labels, singled_out
from pymoo_medad.formats.routing.itineraries import Itinerary, read_itinerary, steps_of
from pymoo_medad.formats.source import LOGGER, Source
from pymoo_medad.problems.routing.given_plans import completed, given_routes, within_the_fleet
from pymoo_medad.problems.routing.movrp import MOVRP, checked_instance
from pymoo_medad.problems.routing.reading import Day, as_records
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.vehicle import Vehicle


def starting_from(day: Day, path: str | None) -> tuple[Day, list[PlannedRoute] | None]:
    """The day with `usual` vehicles, and the routes to start from. A saved front gives none."""
    vroom = day.keywords.get("vroom")
    if path is None:
        steps = vroom and steps_of(vroom["vehicles"], vroom)
        return day, _routes(_rules_of(_problem(day)), steps, "steps") if steps else None
    source = Source(path)
    if front_files.as_written(source) or (itinerary := read_itinerary(source, vroom)) is None:
        return day, None

    day = day._replace(keywords=day.keywords | {"vehicles": _told_apart(day.keywords, itinerary)})
    problem = _problem(day)
    rules = _rules_of(problem)
    itinerary = within_the_fleet(rules, itinerary)
    plan = given_routes(rules, itinerary)
    if not plan.routes:
        raise source.error("none of its vehicles and stops are the day's")
    names = names_of(rules.outlines)
    usual = {
        stop: names[route.vehicle][-1]
        for route in plan.routes.values()
        for stop in route.stops
        if names[route.vehicle] and stop not in rules.depots
    }
    routes = _routes(rules, itinerary, path, day.keywords.get("prizes"))
    has_changed = bool(plan.unknown_places) or sum(len(own.stops) for own in routes) > sum(
        len(own.stops) for own in plan.routes.values()
    )
    has_changed |= bool(
        (problem.evaluate(problem.encode(routes), return_values_of=["G"]) > 0).any()
    )
    keywords = day.keywords | {"usual": usual or None}
    if has_changed and usual and rules.n_vehicles > 1 and not day.counts("changes"):
        keywords["objectives"] = [*day.objectives, "changes"]
    return day._replace(keywords=keywords), routes


def _problem(day: Day) -> MOVRP:
    """Any objective may be "changes", which is not known yet."""
    stated = day.stated
    objectives = [name for name in stated["objectives"] if not name_key(name).endswith("changes")]
    keywords: dict[str, Any] = stated | {"objectives": objectives or ["vehicles"]}
    return MOVRP(**keywords)


def _rules_of(problem: MOVRP) -> Rules:
    return checked_instance(problem).rules


def _told_apart(keywords: dict[str, Any], itinerary: Itinerary) -> Any:
    """Vehicles keep their names only if each is a kind of its own."""
    vehicles = keywords.get("vehicles", 1)
    if vehicles == 1:
        return vehicles
    records = [{"count": vehicles}] if isinstance(vehicles, int) else as_records(vehicles)
    if len(records) == 1 and records[0].get("name") is None:
        records = [records[0] | own for own in for_labels(records[0]["count"], itinerary)]
    return [Vehicle(**own) for own in singled_out(records, itinerary)]


def _routes(
    rules: Rules, itinerary: Itinerary, origin: str, prizes: Any = None
) -> list[PlannedRoute]:
    """A stop with a prize of its own may have been left out on purpose."""
    plan = given_routes(rules, within_the_fleet(rules, itinerary))
    is_optional = ~np.isnan(np.broadcast_to(np.asarray(prizes, dtype=float), len(rules.city_names)))
    new = [stop for stop in plan.unvisited if not is_optional[stop]]
    if plan.unknown_places:
        LOGGER.info("%s: these stops are gone: %s", origin, listing(plan.unknown_places, 30))
    if new:
        LOGGER.info(
            "%s: these stops are new to it: %s",
            origin,
            listing([rules.city_names[k] for k in new], 30),
        )
    return completed(plan, new) if plan.routes else []
