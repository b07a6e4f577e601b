"""A tour or a plan as a table, with a row for each call."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad._checks import counted
from pymoo_medad.formats.clock import SECONDS_IN, amount_text, clock_text, duration_text
from pymoo_medad.formats.cost_data import distinct
from pymoo_medad.formats.spreadsheet import Value, cell, csv_bytes
from pymoo_medad.formats.units import UNITS
from pymoo_medad.problems.names import city_names
from pymoo_medad.problems.routes import Route, leg_costs
from pymoo_medad.problems.routing.journeys import Call, Journey
from pymoo_medad.problems.routing.measures import WORK
from pymoo_medad.problems.routing.movrp import checked_instance
from pymoo_medad.problems.routing.rules import Rules

_NUMBER_FORMAT = ".15g"  # two digits short of a float's, which hides the noise of decimal sums
_MOST_SECONDS = 1e11  # that a spreadsheet shows as a time
_NOISE = 1e-6  # in minutes


def tidy(number: float) -> float:
    return float(format(number, _NUMBER_FORMAT))


def tour_header(cost_names: list[str]) -> list[str]:
    return ["stop", "place", *map(cell, _cost_headings(cost_names))]


def _cost_headings(cost_names: list[str]) -> list[str]:
    return [heading for name in cost_names for heading in (name, f"total {name}")]


def tour_csv(problem: Problem, routes: list[Route]) -> bytes:
    names = city_names(problem)
    matrices = leg_costs(problem)
    rows = [tour_header(list(matrices))]
    for route in routes:
        columns = []
        for matrix in matrices.values():
            legs = np.append(0.0, route.legs(matrix))
            columns += [legs, legs.cumsum()]
        for k, city in enumerate(route.path):
            rows.append(csv_cells([k + 1, names[city], *(column[k] for column in columns)]))
    return csv_bytes(rows)


def plan_csv(problem: Problem, routes: list[Route]) -> bytes:
    rules = checked_instance(problem).rules
    return csv_bytes(map(csv_cells, plan_table(rules, [route.journey for route in routes])))


def plan_table(rules: Rules, journeys: list[Journey]) -> list[list[Value]]:
    """With the stops' details."""
    headings = list(dict.fromkeys(heading for own in rules.details.values() for heading in own))
    table = [plan_header(rules, headings)]
    for journey in journeys:
        for call, row in zip(journey.calls, journey_rows(rules, journey)):
            details = rules.details.get(call.place, {})
            table.append([journey.key, *row, *(details.get(own) or None for own in headings)])
    return table


def plan_header(rules: Rules, more: Sequence[str] = ()) -> list[Value]:
    """A table that has the name of another column is numbered."""
    headings = ["vehicle", *_call_columns(rules, [], 0.0), *_cost_headings(rules.table_names)]
    return [*distinct([*headings, *["notice"] * bool(rules.notice), *more])]


def journey_rows(rules: Rules, journey: Journey) -> list[list[Value]]:
    """Without the first column, the vehicle."""
    latest = _latest_departure(rules, journey)
    columns = list(_call_columns(rules, journey.calls, latest).values())
    for legs in journey.legs.values():
        columns += [[*map(_number, legs)], [*map(_number, legs.cumsum())]]
    if rules.notice:
        columns.append([rules.notice, *[None] * (len(journey.calls) - 1)])
    return [list(row) for row in zip(*columns)]


def _call_columns(rules: Rules, calls: list[Call], latest: float) -> dict[str, list[Value]]:
    """Those that say something for this problem, by heading. A break has no number or place."""
    unit = rules.time_unit
    in_minutes = "" if unit is None else " (min)"
    numbers = itertools.count()
    columns: dict[str, list[Value]] = {
        "stop": [None if call.task == "break" else next(numbers) for call in calls],
        "place": [None if call.task == "break" else rules.city_names[call.place] for call in calls],
    }
    if rules.has_breaks or rules.has_reloads:
        columns["task"] = [call.task for call in calls]
    columns["arrival"] = [moment(call.arrival, unit) for call in calls]
    if rules.windows is not None or rules.releases is not None:
        columns[f"wait{in_minutes}"] = [_span(call.wait, unit) for call in calls]
        columns["start"] = [moment(call.start, unit) for call in calls]
    if rules.has_timetable:
        columns["departure"] = [moment(call.departure, unit) for call in calls]
        columns["latest departure"] = [
            None if k else moment(latest, unit) for k in range(len(calls))
        ]
    if rules.windows is not None:
        columns["opens"] = [moment(call.opens, unit) for call in calls]
        columns["closes"] = [moment(call.closes, unit) for call in calls]
    if rules.has_closings:
        columns[f"lateness{in_minutes}"] = [_span(call.lateness, unit) for call in calls]
    for way, word in enumerate(("unload", "collect")):
        for kind in np.flatnonzero(rules.handled[way, rules.stops].any(axis=0)).tolist():
            amounts = [(c.unloaded, c.collected)[way][kind] * (c.task == "stop") for c in calls]
            columns[rules.load_heading(word, kind)] = [_number(own) or None for own in amounts]
    for kind in range(rules.n_loads if rules.has_loads else 0):
        columns[rules.load_heading("load", kind)] = [_number(call.load[kind]) for call in calls]
    return columns


def goods_lines(rules: Rules, call: Call) -> list[str]:
    words = ("unload", "collect" if call.task == "stop" else "load")
    goods = zip(words, (call.unloaded, call.collected))
    return [f"{word} {rules.goods_text(amounts)}" for word, amounts in goods if amounts.any()]


def journey_line(problem: Problem, journey: Journey, has_rates: bool = True) -> str:
    rules = checked_instance(problem).rules
    tasks = Counter(call.task for call in journey.calls)
    parts = [counted(tasks["stop"], "stop")]
    parts += [counted(tasks[task], task) for task in ("reload", "break") if tasks[task]]
    units = getattr(problem, "cost_units", None) or [None] * len(journey.legs)
    for (name, legs), unit in zip(journey.legs.items(), units):
        total = rules.measure_text(name, legs.sum())
        if name == rules.travel_time and rules.time_unit is not None:
            parts.append(f"driving {total}")
        elif unit is None or name in UNITS:
            parts.append(f"{name} {total}")
        else:
            parts.append(f"{name} {total} {unit}")
    shown = [
        *["work"] * (WORK in rules.measured),
        *[*rules.route_measures, *journey.vehicle.rates] * has_rates,
    ]
    parts += [f"{name} {rules.measure_text(name, journey.measures[name])}" for name in shown]
    if rules.has_loads:
        parts.append(f"load {', '.join(_peak_loads(rules, journey))}")
    latest = _latest_departure(rules, journey)
    if rules.has_timetable and latest > journey.calls[0].departure:
        parts.append(f"may leave as late as {clock_text(latest, rules.time_unit)}")
    return ", ".join(parts)


def _peak_loads(rules: Rules, journey: Journey) -> Iterator[str]:
    names = rules.load_names or [""] * rules.n_loads
    for peak, capacity, name in zip(journey.peak_load, journey.vehicle.capacity, names):
        room = f" of {amount_text(capacity)}" * math.isfinite(capacity)
        yield f"{amount_text(peak)}{room} {name * (rules.n_loads > 1)}".strip()


def call_name(rules: Rules, call: Call) -> str:
    if call.task == "break":
        return f"Break of {duration_text(call.departure - call.start, rules.time_unit)}"
    return rules.city_names[call.place] + " (reload)" * (call.task == "reload")


def call_remark(rules: Rules, call: Call) -> str:
    if call.lateness > 0:
        return f"late by {duration_text(call.lateness, rules.time_unit)}"
    is_felt = call.wait > (60 / SECONDS_IN[rules.time_unit] - _NOISE if rules.time_unit else 0)
    return f"waits {duration_text(call.wait, rules.time_unit)}" if is_felt else ""


def _latest_departure(rules: Rules, journey: Journey) -> float:
    """On a clock it is rounded down to the minute, so that it still holds."""
    unit = rules.time_unit
    if unit is None or not math.isfinite(journey.latest_departure):
        return journey.latest_departure
    minutes = math.floor(journey.latest_departure * SECONDS_IN[unit] / 60 + _NOISE)
    return max(60 * minutes / SECONDS_IN[unit], journey.calls[0].departure)


def _number(value: float) -> float | None:
    return tidy(value) if math.isfinite(value) else None


def moment(time: float, unit: str | None) -> Value:
    if unit is None or not abs(time) * SECONDS_IN[unit] < _MOST_SECONDS:
        return _number(time)
    return timedelta(minutes=math.floor(time * SECONDS_IN[unit] / 60 + 0.5))


def _span(span: float, unit: str | None) -> Value:
    """In tenths of a minute, rounded up so that no lateness shows as none."""
    if unit is None:
        return _number(span)
    return math.ceil(span * SECONDS_IN[unit] / 6 - _NOISE) / 10


def csv_cells(values: list[Value]) -> list[str]:
    return [_csv_cell(value) for value in values]


def _csv_cell(value: Value) -> str:
    if isinstance(value, timedelta):
        return clock_text(value.total_seconds(), "seconds")
    return format(value, _NUMBER_FORMAT) if isinstance(value, float) else cell(value)
