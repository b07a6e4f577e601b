"""Saying why a plan is infeasible, and what would help."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from pymoo_medad._checks import listing
from pymoo_medad.formats.clock import duration_text
from pymoo_medad.problems.routing import measures, relations
from pymoo_medad.problems.routing.encoding import decode, encode, encoding_of
from pymoo_medad.problems.routing.evaluation import measure, timetable
from pymoo_medad.problems.routing.fleet import Fleet
from pymoo_medad.problems.routing.network import Network
from pymoo_medad.problems.routing.obstacles import why_impossible
from pymoo_medad.problems.routing.rules import Rules

NONE_FOUND = "No feasible plan was found."
_MOST_NAMED = 30
_ROUNDING = 1e-9


def why_infeasible(fleet: Fleet, plan: np.ndarray, is_proven: bool = False) -> str | None:
    """For the least infeasible plan that a search has found. None, if it keeps all rules."""
    rules = fleet.rules
    broken = _broken(fleet, fleet.network, plan)
    if not broken:
        return None
    if cause := why_impossible(rules):
        return f"{NONE_FOUND} None can be: {cause}."
    routes = decode(fleet.encoding, plan)
    names = {number: name for name, number in measures.by_name(rules.table_names).items()}
    findings = []
    for breach, amount in broken.items():
        if (name := names.get(breach)) in rules.limits:
            limit = rules.measure_text(name, rules.limits[name])
            advice = "make it an objective to see how low it can be"
            findings.append(f"Its {name!r} is over the limit of {limit}; {advice}.")
        elif breach == measures.OVERLOAD:
            findings.append(_overload(rules, amount))
        elif breach == measures.LATENESS:
            findings.append(_lateness(fleet, plan, amount))
        elif breach == measures.DISORDER:
            findings.append(_disorder(rules, routes))
        elif breach == measures.UNSERVED:
            findings.append(_unserved(rules, routes))
        else:
            findings.append(_forbidden(fleet, routes))
    has_proof = is_proven or _fewest_vehicles(rules) > rules.vehicles
    remedies = [] if has_proof else ["allow more time"]
    is_fleet_used = has_proof or len(routes) == rules.vehicles
    if is_fleet_used and _has_plan_with_more_vehicles(fleet, routes):
        remedies.append(
            "add a vehicle" if _fewest_vehicles(rules) <= rules.vehicles + 1 else "add vehicles"
        )
    if remedies:
        findings.append(f"It may help to {', or to '.join(remedies)}.")
    return " ".join([NONE_FOUND, "This is the best attempt:", *findings])


def _broken(fleet: Fleet, network: Network, plan: np.ndarray) -> dict[int, float]:
    """A forbidden leg has no length and no time, so beside one the other measures say nothing."""
    [row] = measure(network, plan[None])
    if row[measures.FORBIDDEN]:
        return {measures.FORBIDDEN: row[measures.FORBIDDEN]}
    return {breach: row[breach] for breach, bound in fleet.bounds.items() if row[breach] > bound}


def _has_plan_with_more_vehicles(fleet: Fleet, routes: list[list[int]]) -> bool:
    """Tried with a vehicle for each stop that is needed, or for each group that is tied."""
    rules = fleet.rules
    ties = relations.graph(rules, [(b, a) for a, b in relations.ordered_pairs(rules)])
    _, group = connected_components(ties, directed=False)
    n_earlier = [
        len(relations.reachable(ties, stop)) if has else 0
        for stop, has in enumerate(np.diff(ties.indptr))
    ]
    is_needed = relations.needed_stops(rules)
    visited = [stop for route in routes for stop in route]
    alone: dict[int, list[int]] = {}
    for stop in sorted(dict.fromkeys([*visited, *rules.stops.tolist()]), key=n_earlier.__getitem__):
        if is_needed[stop]:
            alone.setdefault(group[stop], []).append(stop)
    encoding = encoding_of(replace(rules, vehicles=len(group)))
    plan = np.array(encode(encoding, list(alone.values())))
    network = fleet.network._replace(encoding=encoding)
    return len(alone) > rules.vehicles and not _broken(fleet, network, plan)


def _fewest_vehicles(rules: Rules) -> int:
    demand = rules.demands[relations.needed_stops(rules)].sum()
    return math.ceil(demand / rules.capacity - _ROUNDING) if rules.capacity > 0 else 0


def _overload(rules: Rules, excess: float) -> str:
    finding = f"Its loads pass the capacity by {excess:g} in all"
    if (fewest := _fewest_vehicles(rules)) > rules.vehicles:
        demand = rules.demands[relations.needed_stops(rules)].sum()
        return f"{finding}; demands of {demand:g} need at least {fewest} vehicles."
    return f"{finding}."


def _lateness(fleet: Fleet, plan: np.ndarray, lateness: float) -> str:
    visits = timetable(fleet.network, plan)
    late = visits["stop"][visits["lateness"] > 0].tolist()
    names = listing([fleet.rules.city_names[stop] for stop in late], _MOST_NAMED)
    return (
        f"It is late at {names or 'the end of a route'}, by "
        f"{duration_text(lateness, fleet.rules.time_unit)} in all; widen the windows, or make "
        "'lateness' an objective."
    )


def _disorder(rules: Rules, routes: list[list[int]]) -> str:
    visit = {stop: (k, rank) for k, route in enumerate(routes) for rank, stop in enumerate(route)}
    shipped = relations.shipped_pairs(rules)

    def is_broken(before: int, after: int) -> bool:
        if after not in visit:
            return before in visit and (before, after) in shipped
        return before not in visit or not (visit[after][0], 0) <= visit[before] < visit[after]

    pairs = [pair for pair in relations.ordered_pairs(rules) if is_broken(*pair)]
    broken = listing([" before ".join(rules.city_names[stop] for stop in pair) for pair in pairs])
    return f"It does not keep {broken} on one route; drop that rule, or loosen the others."


def _unserved(rules: Rules, routes: list[list[int]]) -> str:
    visited = {stop for route in routes for stop in route}
    required = [stop for stop in rules.stops if np.isnan(rules.prizes[stop])]
    names = listing(
        [rules.city_names[stop] for stop in required if stop not in visited], _MOST_NAMED
    )
    return f"It leaves out {names}; prizes would make them optional."


def _forbidden(fleet: Fleet, routes: list[list[int]]) -> str:
    network = fleet.network
    names = fleet.rules.city_names
    legs = [
        f"{names[s]} to {names[t]}"
        for route in routes
        for s, t in zip([fleet.rules.depot, *route], [*route, network.end])
        if network.tables[0, s, t] == network.forbidden_cost
    ]
    return f"It takes the forbidden legs {listing(legs)}; give one of them a cost."
