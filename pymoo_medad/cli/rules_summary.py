"""What the problem demands, so that a misread file shows before the search."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pymoo_medad._checks import counted, listing
from pymoo_medad.cli.summary import INDENT
from pymoo_medad.formats.clock import SECONDS_IN, amount_text, clock_text, duration_text
from pymoo_medad.problems.routing.movrp import MOVRP, checked_instance
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.vehicle import ALL_DAY, VehicleType

_EACH = {"vehicles": "day", "stops": "stop"}
_MOST_KINDS = 30  # that are spelt out


def rules_lines(problem: MOVRP) -> list[str]:
    """With a line for each kind of vehicle, if they were given one by one."""
    rules = checked_instance(problem).rules
    units = zip(rules.table_names, problem.cost_units or ())
    each = _EACH | {name: unit for name, unit in units if unit}
    fleet = "1 vehicle" if rules.n_vehicles == 1 else f"up to {rules.n_vehicles} vehicles"
    first = (
        fleet if rules.has_fleet else f"{fleet} {'; '.join(_vehicle_parts(rules, rules.fleet[0]))}"
    )
    lines = [f"Rules: {'; '.join([first, *_parts_of_stops(rules)])}."]
    kinds: list[list[Any]] = []
    for vehicle in rules.fleet if rules.has_fleet else []:
        kind = [
            vehicle.name or "vehicle",
            "; ".join([*_vehicle_parts(rules, vehicle), *_rates(rules, vehicle, each)]),
        ]
        if not kinds or kinds[-1][1:] != kind:
            kinds.append([0, *kind])
        kinds[-1][0] += vehicle.count
    lines += [f"{INDENT}{count} x {name}: {text}." for count, name, text in kinds[:_MOST_KINDS]]
    return lines + [f"{INDENT}and {len(kinds) - _MOST_KINDS} more kinds."] * (
        len(kinds) > _MOST_KINDS
    )


def _parts_of_stops(rules: Rules) -> list[str]:
    stops = rules.stops
    parts = []
    for word, loads in (("demands", rules.deliveries), ("pickups", rules.collections)):
        parts += [f"{word} of {_goods(rules, loads.sum(axis=0))} in all"] * bool(loads.any())
    if rules.windows is not None:
        parts.append(counted(sum(bool(rules.window_text(stop)) for stop in stops), "window"))
    if rules.service.any():
        parts.append(f"service of {duration_text(rules.service.sum(), rules.time_unit)} in all")
    counts = {
        "optional stop": int(np.count_nonzero(~np.isnan(rules.prizes[stops]))),
        "shipment": len(rules.shipments),
        "precedence": len(rules.precedences),
        "release": 0 if rules.releases is None else int(np.isfinite(rules.releases).sum()),
    }
    parts += [counted(count, thing) for thing, count in counts.items() if count]
    parts += [f"{counted(len(rules.skills), 'stop')} for some vehicles only"] * bool(rules.skills)
    return parts + _limits(rules, rules.limits)


def _goods(rules: Rules, amounts: np.ndarray) -> str:
    return rules.goods_text(amounts) if rules.n_loads > 1 else amount_text(amounts[0])


def _limits(rules: Rules, limits: Mapping[str, float]) -> list[str]:
    return [f"{name} at most {rules.measure_text(name, most)}" for name, most in limits.items()]


def _vehicle_parts(rules: Rules, vehicle: VehicleType) -> list[str]:
    names, unit = rules.city_names, rules.time_unit

    def span(first: float, last: float) -> str:
        ends = zip(("from", "to"), (first, last))
        return " ".join(f"{word} {clock_text(t, unit)}" for word, t in ends if math.isfinite(t))

    parts = [f"from {names[vehicle.start]!r}"]
    if vehicle.end != vehicle.start:
        parts[0] += ", not returning" if vehicle.end is None else f" to {names[vehicle.end]!r}"
    if np.isfinite(vehicle.capacity).any():
        parts.append(f"capacity {_goods(rules, vehicle.capacity)}")
    if vehicle.shift != ALL_DAY:
        parts.append(f"shift {span(*vehicle.shift)}")
    for earliest, latest, length in vehicle.breaks:
        parts.append(
            f"a break of {duration_text(length, unit)} that begins {span(earliest, latest)}"
        )
    if vehicle.skills:
        parts.append(f"skills {listing(vehicle.skills)}")
    if vehicle.reloads:
        where = listing([names[place] for place in vehicle.reloads])
        parts.append(f"reloads at {where} in {duration_text(vehicle.reload_time, unit)}")
    tables = zip(rules.table_names, vehicle.tables, rules.costs)
    parts += [
        f"its own {name!r}" for name, own, common in tables if own.ctypes.data != common.ctypes.data
    ]
    return parts + _limits(rules, vehicle.limits)


def _rates(rules: Rules, vehicle: VehicleType, each: dict[str, str]) -> list[str]:
    def part(measure: str, factor: float) -> str:
        if rules.time_unit is None or not rules.measure_table.is_time(measure, rules.travel_time):
            return f"{amount_text(factor)} per {each.get(measure, measure)}"
        hourly = amount_text(factor * SECONDS_IN["hours"] / SECONDS_IN[rules.time_unit])
        return f"{hourly} per hour of {'driving' if measure == rules.travel_time else measure}"

    return [
        f"{name} {' + '.join(map(part, rate, rate.values())) or 0}"
        for name, rate in vehicle.rates.items()
    ]
