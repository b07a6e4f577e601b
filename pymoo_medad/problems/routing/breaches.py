"""Checking a plan that someone has made: its measures, and each rule that it breaks."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.formats.clock import duration_text
from pymoo_medad.problems.routing import measures, relations
from pymoo_medad.problems.routing.bounding import passes
from pymoo_medad.problems.routing.encoding import encode
from pymoo_medad.problems.routing.evaluation import Walked, walked_routes
from pymoo_medad.problems.routing.given_plans import GivenPlan
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.journeys import Journey, journey_of, title_of
from pymoo_medad.problems.routing.rules import Rules


class CheckedPlan(NamedTuple):
    """`measures` are by the names of criteria, and each breach is a line."""

    journeys: list[Journey]
    measures: dict[str, float]
    breaches: list[str]


def check_plan(instance: RoutingInstance, plan: GivenPlan) -> CheckedPlan:
    """Each route is walked alone, so it may have any vehicle and any stops."""
    rules = instance.rules
    # VROOM's own answers have breaks that it would not place so in a whole route.
    network = instance.network._replace(breaks=instance.network.breaks._replace(follow_vroom=False))
    journeys, totals = [], []
    breaches: list[str] = []
    for label, route in plan.checked().items():
        if len(route.stops) > 2 * len(rules.city_names):
            raise ValueError(f"{title_of(label)} has more visits than there are stops")
        [walked] = walked_routes(network, np.array(encode(instance.encoding, [route])))
        journeys.append(journey_of(instance, label, walked))
        totals.append(walked.totals / instance.network.units)
        breaches += _of_a_route(rules, journeys[-1], walked)
    for label, depot in plan.passed_depots:
        breaches.append(f"{title_of(label)} at {rules.city_names[depot]!r}: it cannot reload there")
    values = _criteria(rules, np.reshape(totals, (-1, len(instance.network.units))), plan.unvisited)
    return CheckedPlan(journeys, values, [*breaches, *_of_the_whole(rules, plan, journeys, values)])


def _criteria(rules: Rules, totals: np.ndarray, unvisited: list[int]) -> dict[str, float]:
    totals = totals if len(totals) else np.zeros((1, totals.shape[1]))
    by_aggregate = np.column_stack([totals.sum(axis=0), totals.max(axis=0), np.ptp(totals, axis=0)])
    by_aggregate[measures.MISSED] = np.nansum(rules.prizes[unvisited])
    return {name: float(by_aggregate.flat[k]) for name, k in rules.measure_table.criteria.items()}


def _of_a_route(rules: Rules, journey: Journey, walked: Walked) -> Iterator[str]:
    vehicle = journey.vehicle
    names = rules.city_names

    def at(place: int, cause: str) -> str:
        return f"{journey.title} at {names[place]!r}: {cause}"

    for source, target in pairwise(journey.path):
        if any(table[source, target] == np.inf for table in vehicle.tables):
            yield at(target, f"no road leads there from {names[source]!r}")
    for place, cause in _overloads(rules, journey):
        yield at(place, cause)
    for call in (call for call in journey.calls if call.task != "break"):
        if lacking := [
            own for own in rules.skills.get(call.place, ()) if own not in vehicle.skills
        ]:
            yield at(call.place, f"the stop needs {listing(lacking)}")
        if 0 < call.lateness < np.inf and not rules.may_be_late(vehicle):
            yield at(call.place, f"late by {duration_text(call.lateness, rules.time_unit, True)}")
    rank = {stop: k for k, stop in enumerate(journey.route.stops)}
    for before, after in relations.ordered_pairs(rules):
        if after in rank and rank.get(before, np.inf) > rank[after]:
            yield at(after, f"it must come after {names[before]!r}, on the same route")
    for source, target in relations.shipped_pairs(rules):
        if source in rank and target not in rank:
            yield at(source, f"it does not bring the shipment to {names[target]!r}")
    if walked.totals[measures.UNRESTED] > 0:
        yield f"{journey.title}: a break begins too late"
    if walked.totals[measures.MISLOADED] > 0:
        yield f"{journey.title}: a shipment is not within one trip from or to its depot"
    for cause in _over(rules, dict(vehicle.limits), journey.measures):
        yield f"{journey.title}: {cause}"


def _overloads(rules: Rules, journey: Journey) -> Iterator[tuple[int, str]]:
    """Once for each trip and kind. From a depot, the stop is the first whose goods do not fit."""
    calls = [call for call in journey.calls if call.task != "break"]
    firsts = [k for k, call in enumerate(calls) if call.task in ("start", "reload")]
    for first, last in pairwise([*firsts, len(calls)]):
        trip = [call for call in calls[first:last] if call.task != "end"]
        for kind, capacity in enumerate(journey.vehicle.capacity):
            loads = np.array([call.load[kind] for call in trip])
            if (is_over := passes(loads, capacity)).any():
                brought = np.cumsum([0, *(call.unloaded[kind] for call in trip[1:])])
                blamed = trip[int(np.argmax(brought > capacity if is_over[0] else is_over))]
                load, most = (rules.goods_text(own, kind) for own in (loads.max(), capacity))
                yield blamed.place, f"a load of {load} is over the capacity of {most}"


def _over(rules: Rules, limits: dict[str, float], values: dict[str, float]) -> Iterator[str]:
    for name, limit in limits.items():
        if passes(np.array(values[name]), limit):
            value, most = (rules.measure_text(name, own) for own in (values[name], limit))
            yield f"{name!r} is {value}, over the limit of {most}"


def _of_the_whole(
    rules: Rules, plan: GivenPlan, journeys: list[Journey], values: dict[str, float]
) -> Iterator[str]:
    visitors: dict[int, str] = {}
    n_used: Counter[int] = Counter()
    for journey in journeys:
        n_used[journey.route.vehicle] += 1
        if n_used[journey.route.vehicle] > journey.vehicle.count:
            yield f"{journey.title}: the fleet has only {journey.vehicle.count} of its kind"
        for call in (call for call in journey.calls if call.task == "stop"):
            if call.place in visitors:
                cause = f"a second visit, after that of {visitors[call.place]}"
                yield f"{journey.title} at {rules.city_names[call.place]!r}: {cause}"
            visitors.setdefault(call.place, journey.title)
    for stop in (stop for stop in plan.unvisited if np.isnan(rules.prizes[stop])):
        yield f"No vehicle visits {rules.city_names[stop]!r}"
    yield from (f"In all, {cause}" for cause in _over(rules, rules.limits, values))
