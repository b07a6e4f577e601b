"""Saying why a plan is infeasible, and what would help."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import connected_components

from pymoo_medad._checks import listing
from pymoo_medad.formats.clock import duration_text
from pymoo_medad.formats.planned_routes import PlannedRoute
from pymoo_medad.problems.routing import measures, relations
from pymoo_medad.problems.routing.encoding import encode, encoding_for
from pymoo_medad.problems.routing.evaluation import measure, walked_routes
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.journeys import Journey, journeys_of, left_out
from pymoo_medad.problems.routing.measures import FORBIDDEN, parts_of, total
from pymoo_medad.problems.routing.obstacles import why_impossible
from pymoo_medad.problems.routing.rules import Rules, load_text
from pymoo_medad.problems.routing.walking.network import Network

NONE_FOUND = "No feasible plan was found."
_MOST_NAMED = 30
_ROUNDING = 1e-9


def why_infeasible(
    instance: RoutingInstance, plan: np.ndarray, is_proven: bool = False
) -> str | None:
    """For the least infeasible plan that a search has found. None, if it keeps all rules."""
    rules = instance.rules
    broken = _broken(instance, instance.network, plan)
    if not broken:
        return None
    if cause := why_impossible(rules):
        return f"{NONE_FOUND} None can be: {cause}."
    journeys = journeys_of(instance, plan)
    findings = [_finding(instance, plan, journeys, *breach) for breach in broken.items()]
    fewest = _fewest_vehicles(rules)
    has_proof = is_proven or fewest > rules.n_vehicles
    remedies = [] if has_proof else ["allow more time"]
    if not rules.has_fleet:
        is_fleet_used = has_proof or len(journeys) == rules.n_vehicles
        if is_fleet_used and _has_plan_with_more_vehicles(instance, journeys):
            remedies.append("add a vehicle" if fewest <= rules.n_vehicles + 1 else "add vehicles")
    if remedies:
        findings.append(f"It may help to {', or to '.join(remedies)}.")
    return " ".join([NONE_FOUND, "This is the best attempt:", *findings])


def _broken(instance: RoutingInstance, network: Network, plan: np.ndarray) -> dict[int, float]:
    """A forbidden leg has no length and no time, so beside one the other measures say nothing."""
    [row] = measure(network, plan[None], instance.measured)
    if row[total(FORBIDDEN)]:
        return {total(FORBIDDEN): row[total(FORBIDDEN)]}
    return {breach: row[breach] for breach, bound in instance.bounds.items() if row[breach] > bound}


def _finding(
    instance: RoutingInstance, plan: np.ndarray, journeys: list[Journey], breach: int, amount: float
) -> str:
    rules = instance.rules
    table = rules.measure_table
    for name, limit in rules.limits.items():
        if table.criteria[name] == breach:
            advice = "make it an objective to see how low it can be"
            return f"Its {name!r} is over the limit of {rules.measure_text(name, limit)}; {advice}."
    number, _ = parts_of(breach)
    row = table.rows[number]
    walks = walked_routes(instance.network, plan)
    who = listing([own.title for own, walked in zip(journeys, walks) if walked.totals[number] > 0])
    if measures.LATENESS in (number, row.limited):
        return _lateness(rules, journeys)
    if row.limited is not None:
        excess = rules.measure_text(row.name, amount)
        return f"The {row.name!r} of {who} is over the vehicle's limit, by {excess} in all."
    if row.dimension == "load":
        return _overload(rules, row.of, amount, who)
    if number == measures.DISORDER:
        return _disorder(rules, journeys)
    if number == measures.UNSERVED:
        names = [
            rules.city_names[s] for s in left_out(instance, journeys) if np.isnan(rules.prizes[s])
        ]
        return f"It leaves out {listing(names, _MOST_NAMED)}; prizes would make them optional."
    if number == FORBIDDEN:
        legs = listing(list(_forbidden_legs(rules, journeys)))
        return f"It takes the forbidden legs {legs}; give one of them a cost."
    return f"It has {row.name}, on the route of {who}."


def _has_plan_with_more_vehicles(instance: RoutingInstance, journeys: list[Journey]) -> bool:
    """Tried with a vehicle for each stop that is needed, or for each group that is tied."""
    rules = instance.rules
    ties = relations.graph(rules, [(b, a) for a, b in relations.ordered_pairs(rules)])
    _, group = connected_components(ties, directed=False)
    n_earlier = [
        len(relations.reachable(ties, stop)) if has else 0
        for stop, has in enumerate(np.diff(ties.indptr))
    ]
    is_needed = relations.needed_stops(rules)
    visited = [stop for journey in journeys for stop in journey.route.stops]
    alone: dict[int, list[int]] = {}
    for stop in sorted(dict.fromkeys([*visited, *rules.stops.tolist()]), key=n_earlier.__getitem__):
        if is_needed[stop]:
            alone.setdefault(group[stop], []).append(stop)
    plenty = [rules.outlines[0]._replace(number=len(group))]
    encoding = encoding_for(len(group), plenty, rules.has_optional_stops)
    plan = np.array(encode(encoding, [PlannedRoute(0, stops) for stops in alone.values()]))
    network = instance.network._replace(encoding=encoding)
    return len(alone) > rules.n_vehicles and not _broken(instance, network, plan)


def _demands(rules: Rules) -> np.ndarray:
    return np.asarray(rules.deliveries[relations.needed_stops(rules)].sum(axis=0))


def _fewest_vehicles(rules: Rules) -> int:
    """That could carry the demands, if all were as large as the largest."""
    capacity = np.max([vehicle.capacity for vehicle in rules.fleet], axis=0)
    if rules.has_reloads or not capacity.all():
        return 0
    return math.ceil((_demands(rules) / capacity).max() - _ROUNDING)


def _overload(rules: Rules, kind: int, excess: float, who: str) -> str:
    loads = "loads" if rules.n_loads == 1 else f"loads of kind {kind + 1}"
    finding = f"Its {loads} pass the capacity{f' of {who}' * rules.has_fleet} by {excess:g} in all"
    if (fewest := _fewest_vehicles(rules)) > rules.n_vehicles:
        return (
            f"{finding}; demands of {load_text(_demands(rules))} need at least {fewest} vehicles."
        )
    return f"{finding}."


def _lateness(rules: Rules, journeys: list[Journey]) -> str:
    late = [call for journey in journeys for call in journey.calls if call.lateness > 0]
    names = [rules.city_names[call.place] for call in late if call.task != "end"]
    in_all = duration_text(sum(call.lateness for call in late), rules.time_unit)
    return (
        f"It is late at {listing(names, _MOST_NAMED) or 'the end of a route'}, by {in_all} in all; "
        "widen the windows, or make 'lateness' an objective."
    )


def _disorder(rules: Rules, journeys: list[Journey]) -> str:
    routes = [journey.route.stops for journey in journeys]
    visit = {stop: (k, rank) for k, route in enumerate(routes) for rank, stop in enumerate(route)}
    shipped = relations.shipped_pairs(rules)

    def is_broken(before: int, after: int) -> bool:
        if after not in visit:
            return before in visit and (before, after) in shipped
        return before not in visit or not (visit[after][0], 0) <= visit[before] < visit[after]

    pairs = [pair for pair in relations.ordered_pairs(rules) if is_broken(*pair)]
    broken = listing([" before ".join(rules.city_names[stop] for stop in pair) for pair in pairs])
    return f"It does not keep {broken} on one route; drop that rule, or loosen the others."


def _forbidden_legs(rules: Rules, journeys: list[Journey]) -> Iterator[str]:
    for journey in journeys:
        for s, t in pairwise(journey.path):
            if any(table[s, t] == np.inf for table in journey.vehicle.tables):
                yield f"{rules.city_names[s]} to {rules.city_names[t]}"
