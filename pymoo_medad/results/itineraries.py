"""A tour or a plan as a table, with a row for each call."""

import math
from datetime import timedelta

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad._checks import counted
from pymoo_medad.formats.clock import SECONDS_IN, amount_text, clock_text, duration_text
from pymoo_medad.formats.cost_data import distinct
from pymoo_medad.formats.spreadsheet import Value, cell, csv_bytes, xlsx_bytes
from pymoo_medad.formats.units import UNITS
from pymoo_medad.problems.names import city_names
from pymoo_medad.problems.routes import Route, leg_costs
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.trips import Call, Trip, checked_fleet, left_out, trip_of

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
    return csv_bytes(map(csv_cells, _plan_table(problem, routes)))


def plan_xlsx(problem: Problem, routes: list[Route]) -> bytes:
    fleet = checked_fleet(problem)
    rules = fleet.rules
    sheets = {"itinerary": _plan_table(problem, routes)}
    if skipped := left_out(fleet, routes):
        sheets["left out"] = [["place", "prize"]]
        for stop in skipped:
            sheets["left out"].append([rules.city_names[stop], _number(rules.prizes[stop])])
    return xlsx_bytes(sheets)


def _plan_table(problem: Problem, routes: list[Route]) -> list[list[Value]]:
    fleet = checked_fleet(problem)
    table = [plan_header(fleet.rules)]
    for vehicle, route in enumerate(routes, start=1):
        table += [[vehicle, *row] for row in trip_rows(fleet.rules, trip_of(fleet, route))]
    return table


def plan_header(rules: Rules) -> list[Value]:
    """A table that has the name of another column is numbered."""
    nothing = Trip([], dict.fromkeys(rules.table_names, np.empty(0)))
    headings = ["vehicle", *_call_columns(rules, nothing), *_cost_headings(rules.table_names)]
    return [*distinct(headings)]


def trip_rows(rules: Rules, trip: Trip) -> list[list[Value]]:
    """Without the first column, the vehicle."""
    columns = list(_call_columns(rules, trip).values())
    for legs in trip.legs.values():
        columns += [[*map(_number, legs)], [*map(_number, legs.cumsum())]]
    return [list(row) for row in zip(*columns)]


def _call_columns(rules: Rules, trip: Trip) -> dict[str, list[Value]]:
    """Those that say something for this problem, by heading."""
    unit = rules.time_unit
    calls = trip.calls
    in_minutes = "" if unit is None else " (min)"
    columns: dict[str, list[Value]] = {
        "stop": list(range(len(calls))),
        "place": [rules.city_names[call.place] for call in calls],
        "arrival": [_moment(call.arrival, unit) for call in calls],
    }
    if rules.windows is not None:
        columns[f"wait{in_minutes}"] = [_span(call.wait, unit) for call in calls]
        columns["start"] = [_moment(call.start, unit) for call in calls]
    if rules.has_timetable:
        columns["departure"] = [_moment(call.departure, unit) for call in calls]
        columns["latest departure"] = [
            None if k else _moment(_latest_departure(trip, unit), unit) for k in range(len(calls))
        ]
    if rules.windows is not None:
        columns["opens"] = [_moment(call.opens, unit) for call in calls]
        columns["closes"] = [_moment(call.closes, unit) for call in calls]
        columns[f"lateness{in_minutes}"] = [_span(call.lateness, unit) for call in calls]
    if rules.has_loads:
        columns["load"] = [_number(call.load) for call in calls]
    return columns


def trip_line(problem: Problem, trip: Trip) -> str:
    rules = checked_fleet(problem).rules
    parts = [counted(len(trip.calls) - (1 if rules.end is None else 2), "stop")]
    units = getattr(problem, "cost_units", None) or [None] * len(trip.legs)
    for (name, legs), unit in zip(trip.legs.items(), units):
        total = rules.measure_text(name, legs.sum())
        if name == rules.travel_time and rules.time_unit is not None:
            parts.append(f"driving {total}")
        elif unit is None or name in UNITS:
            parts.append(f"{name} {total}")
        else:
            parts.append(f"{name} {total} {unit}")
    if rules.has_loads:
        room = f" of {amount_text(rules.capacity)}" if rules.capacity < math.inf else ""
        parts.append(f"load {amount_text(trip.peak_load)}{room}")
    unit = rules.time_unit
    if rules.has_timetable and (latest := _latest_departure(trip, unit)) > trip.calls[0].departure:
        parts.append(f"may leave as late as {clock_text(latest, unit)}")
    return ", ".join(parts)


def call_remark(rules: Rules, call: Call) -> str:
    if call.wait > 0:
        return f"waits {duration_text(call.wait, rules.time_unit)}"
    return f"late by {duration_text(call.lateness, rules.time_unit)}" if call.lateness > 0 else ""


def _latest_departure(trip: Trip, unit: str | None) -> float:
    """On a clock it is rounded down to the minute, so that it still holds."""
    if unit is None:
        return trip.latest_departure
    minutes = math.floor(trip.latest_departure * SECONDS_IN[unit] / 60 + _NOISE)
    return max(60 * minutes / SECONDS_IN[unit], trip.calls[0].departure)


def _number(value: float) -> float | None:
    return tidy(value) if math.isfinite(value) else None


def _moment(time: float, unit: str | None) -> Value:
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
