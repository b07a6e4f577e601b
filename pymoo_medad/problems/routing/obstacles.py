"""The stops that no plan can serve, however many vehicles it has, each with its reasons."""

from collections.abc import Callable, Sequence

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.problems.routing import relations
from pymoo_medad.problems.routing.bounding import Alone, passes
from pymoo_medad.problems.routing.measures import MAKESPAN, SPREAD, WORK, length, parts_of
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.vehicle import VehicleType

_MOST_SPELT_OUT = 200
Causes = dict[int, str]
Check = Callable[[Rules, VehicleType], Causes]


def _unskilled(rules: Rules, vehicle: VehicleType) -> Causes:
    lacking = {s: [n for n in own if n not in vehicle.skills] for s, own in rules.skills.items()}
    return {
        stop: f"{rules.city_names[stop]!r} needs the skills {listing(skills)}"
        for stop, skills in lacking.items()
        if skills
    }


def _too_heavy(rules: Rules, vehicle: VehicleType) -> Causes:
    loads = rules.handled.max(axis=0)
    is_heavy = passes(loads, vehicle.capacity).max(axis=1)
    return {
        stop: f"{rules.city_names[stop]!r} needs a load of {rules.goods_text(loads[stop])}, "
        f"which is above the capacity of {rules.goods_text(vehicle.capacity)}"
        for stop in rules.stops[is_heavy[rules.stops]].tolist()
    }


def _at_another_depot(rules: Rules, vehicle: VehicleType) -> Causes:
    names = rules.city_names
    sides = [("from", vehicle.start, "start"), ("to", vehicle.end, "end")]
    return {
        stop: f"{names[stop]!r} has a shipment {way} {names[depot]!r}, where trips do not {verb}"
        for side, (way, own, verb) in enumerate(sides)
        for stop, depots in relations.depots_shipped(rules, side).items()
        for depot in depots
        if depot != own and depot not in vehicle.reloads
    }


def _must_be_punctual(rules: Rules, vehicle: VehicleType) -> bool:
    return rules.has_closings and not rules.may_be_late(vehicle)


def _out_of_reach(rules: Rules, vehicle: VehicleType) -> Causes:
    if not _must_be_punctual(rules, vehicle):
        return {}
    closes = rules.spans[:, -1, 1]
    arrival = Alone.on_the_clock(rules, vehicle).arrivals(unless_by=closes)
    return {
        stop: f"no vehicle can reach {rules.city_names[stop]!r} before "
        f"{rules.time_text(arrival[stop])}, but it closes at {rules.time_text(closes[stop])}"
        for stop in rules.stops[passes(arrival, closes)[rules.stops]].tolist()
        if arrival[stop] < np.inf
    }


def _cut_off(rules: Rules, vehicle: VehicleType) -> Causes:
    if max(table.max() for table in vehicle.tables) < np.inf:
        return {}
    alone = Alone(rules, vehicle, np.where(np.isinf(vehicle.tables).any(axis=0), np.inf, 0.0))
    there = alone.arrivals(unless_by=0.0)
    return {
        stop: f"no road leads {'to' if there[stop] else 'on from'} {rules.city_names[stop]!r}"
        for stop in rules.stops[alone.ends(unless_by=0.0)[rules.stops] > 0].tolist()
    }


def _no_way_back(rules: Rules, vehicle: VehicleType) -> Causes:
    if not _must_be_punctual(rules, vehicle):
        return {}
    closes = np.inf if vehicle.end is None else rules.spans[vehicle.end, -1, 1]
    what = "that closes" if closes <= vehicle.shift[1] else "the shift ends"
    closes = min(closes, vehicle.shift[1])
    where = "done" if vehicle.end is None else f"at {rules.city_names[vehicle.end]!r}"
    back = Alone.on_the_clock(rules, vehicle).ends(unless_by=closes)
    return {
        stop: f"from {rules.city_names[stop]!r} no vehicle is {where} "
        f"before {rules.time_text(back[stop])}, but {what} at {rules.time_text(closes)}"
        for stop in rules.stops[passes(back, closes)[rules.stops]].tolist()
    }


def _over(rules: Rules, vehicle: VehicleType, limits: dict[str, float]) -> Causes:
    tables = {length(table): costs for table, costs in enumerate(vehicle.tables)}
    causes = {}
    for name, limit in limits.items():
        measure, aggregate = parts_of(rules.measure_table.criteria[name])
        begin = rules.opening if measure == MAKESPAN else 0.0
        if aggregate == SPREAD:
            continue
        if measure == MAKESPAN:
            alone = Alone.on_the_clock(rules, vehicle)
        elif measure == WORK:
            alone = Alone(rules, vehicle, rules.drives_of(vehicle), rules.service)
        elif measure in tables and all(
            own.tables[rules.measure_table.rows[measure].of].min() >= 0 for own in rules.fleet
        ):
            alone = Alone(rules, vehicle, tables[measure])
        else:
            continue
        least = alone.ends(unless_by=begin + limit) - begin
        for stop in rules.stops[passes(least, limit)[rules.stops]].tolist():
            causes[stop] = (
                f"for {rules.city_names[stop]!r} alone, {name!r} is "
                f"{rules.measure_text(name, least[stop])}, over the limit of "
                f"{rules.measure_text(name, limit)}"
            )
    return causes


def _over_a_limit(rules: Rules, vehicle: VehicleType) -> Causes:
    return _over(rules, vehicle, rules.limits)


def _over_its_own_limit(rules: Rules, vehicle: VehicleType) -> Causes:
    return _over(rules, vehicle, dict(vehicle.limits))


def _too_late_after_another(rules: Rules, vehicle: VehicleType) -> Causes:
    pairs = relations.ordered_pairs(rules)
    if not (pairs and _must_be_punctual(rules, vehicle)):
        return {}
    alone = Alone.on_the_clock(rules, vehicle)
    closes = rules.spans[:, -1, 1]
    done = alone.done(alone.arrivals())
    causes = {}
    for before, after in pairs:
        direct = done[before] + rules.drives_of(vehicle)[before]
        if passes(direct[after], closes[after]):
            earliest = alone.onward(direct)[after]
            if passes(earliest, closes[after]):
                causes[after] = (
                    f"after {rules.city_names[before]!r}, no vehicle can reach "
                    f"{rules.city_names[after]!r} before {rules.time_text(earliest)}, but it "
                    f"closes at {rules.time_text(closes[after])}"
                )
        if len(causes) >= _MOST_SPELT_OUT:
            break
    return causes


# From the least plain to the plainest
_OF_THE_SEARCH = (_over_a_limit, _too_late_after_another)
_OF_A_FLEET = (_over_its_own_limit, _no_way_back)
_OF_A_STOP = (_out_of_reach, _at_another_depot, _too_heavy, _unskilled)


def _obstacles(rules: Rules, checks: Sequence[Check]) -> Causes:
    """Of each vehicle's reasons, the plainest stands."""
    reasons: dict[int, list[str]] = {stop: [] for stop in rules.stops.tolist()}
    for kind, vehicle in enumerate(rules.fleet):
        own = {stop: cause for check in checks for stop, cause in check(rules, vehicle).items()}
        if rules.has_fleet:
            own = {stop: f"with {rules.vehicle_word(kind)}, {cause}" for stop, cause in own.items()}
        reasons = {stop: [*others, own[stop]] for stop, others in reasons.items() if stop in own}
        if not reasons:
            break
    return {stop: ", and ".join(causes) for stop, causes in reasons.items()}


def obstacles(rules: Rules) -> Causes:
    """All that can be told without a search."""
    return _obstacles(rules, (*_OF_THE_SEARCH, *_OF_A_FLEET, *_OF_A_STOP, _cut_off))


def rules_out_a_plan(rules: Rules) -> bool:
    """Whether a stop that is needed fits no vehicle, whatever limits the plan as a whole has."""
    checks = (*_OF_A_FLEET, *_OF_A_STOP) if rules.has_fleet else _OF_A_STOP
    return bool(relations.needed_stops(rules)[list(_obstacles(rules, checks))].any())


def why_impossible(rules: Rules) -> str | None:
    """Names every stop that a plan must serve, and cannot."""
    is_needed = relations.needed_stops(rules)
    causes = {stop: cause for stop, cause in obstacles(rules).items() if is_needed[stop]}
    if not causes:
        return None
    told = list(causes.values())[:_MOST_SPELT_OUT]
    if others := [rules.city_names[stop] for stop in list(causes)[_MOST_SPELT_OUT:]]:
        told.append(f"nor can {', '.join(map(repr, others))} be served")
    return "; ".join(told)
