"""A plan as a workbook: the itinerary, a summary for the owner, and a sheet for each driver."""

import itertools

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad.formats.clock import SECONDS_IN
from pymoo_medad.formats.cost_data import distinct
from pymoo_medad.formats.spreadsheet import Sheet, Value, xlsx_bytes
from pymoo_medad.formats.units import UNITS
from pymoo_medad.problems.routes import Route
from pymoo_medad.problems.routing.journeys import Journey, left_out
from pymoo_medad.problems.routing.movrp import checked_instance
from pymoo_medad.problems.routing.omissions import why_left_out
from pymoo_medad.problems.routing.rules import Rules, rate_names
from pymoo_medad.results import itineraries
from pymoo_medad.results.itineraries import moment, tidy


def plan_xlsx(problem: Problem, routes: list[Route]) -> bytes:
    instance = checked_instance(problem)
    rules = instance.rules
    journeys = [route.journey for route in routes]
    sheets = [("itinerary", Sheet(itineraries.plan_table(rules, journeys)))]
    notice = rules.notice or ""
    sheets.append(("summary", Sheet(_summary(problem, journeys), has_total=True, footnote=notice)))
    reasons = why_left_out(instance, [own.route for own in journeys], left_out(instance, journeys))
    if reasons:
        rows: list[list[Value]] = [["place", "prize", "reason"]]
        for stop, reason in reasons.items():
            prize = rules.prizes[stop]
            rows.append([rules.city_names[stop], None if np.isnan(prize) else tidy(prize), reason])
        sheets.append(("left out", Sheet(rows)))
    for journey in journeys:
        lines = [journey.title, itineraries.journey_line(problem, journey, has_rates=False)]
        sheets.append((journey.title, Sheet(_driver_table(rules, journey), lines, footnote=notice)))
    return xlsx_bytes(sheets)


def _summary(problem: Problem, journeys: list[Journey]) -> list[list[Value]]:
    """Times are in hours and metres in km. The load is all that is handled, not the peak."""
    rules = checked_instance(problem).rules
    per_hour = SECONDS_IN["hours"] / SECONDS_IN.get(rules.time_unit or "", SECONDS_IN["hours"])
    measures = [("stops", "stops", 1.0)]
    for name, unit in zip(rules.table_names, problem.cost_units or itertools.repeat(None)):
        if name == rules.travel_time and rules.time_unit is not None:
            measures.append(("driving hours", name, per_hour))
        elif unit is not None and UNITS.get(unit) == UNITS["m"]:
            measures.append((f"{name} (km)", name, 1000))
        else:
            measures.append(
                (name if unit is None or name in UNITS else f"{name} ({unit})", name, 1)
            )
    if rules.has_timetable:
        measures.append(("working hours" if rules.time_unit else "work", "work", per_hour))
    own_names = [*rate_names([own.rates for own in rules.fleet]), *rules.route_measures]
    measures += [(name, name, 1) for name in own_names]
    columns = [
        (title, [own.measures[name] / size for own in journeys]) for title, name, size in measures
    ]

    for kind in range(rules.n_loads if rules.has_loads else 0):
        handled = [
            rules.handled[:, np.intersect1d(own.path, rules.stops), kind].sum(axis=1)
            for own in journeys
        ]
        columns.append((rules.load_heading("load", kind), [own[0] for own in handled]))
        if rules.handled[1, :, kind].any():
            columns.append((rules.load_heading("collected", kind), [own[1] for own in handled]))
    table: list[list[Value]] = [["vehicle", *(own.title for own in journeys), "total"]]
    if rules.has_timetable:
        for title, k in (("leaves", 0), ("ends", -1)):
            times = [moment(own.calls[k].departure, rules.time_unit) for own in journeys]
            table.append([title, *times, None])
    table += [
        [title, *(round(float(own), 2) for own in (*values, sum(values)))]
        for title, values in columns
    ]
    header, *rows = map(list, zip(*table))
    return [[*distinct(header)], *rows]


def _driver_table(rules: Rules, journey: Journey) -> list[list[Value]]:
    """Without the columns that have nothing to say."""
    calls = journey.calls
    numbers = itertools.count(1)
    details = [rules.details.get(call.place, {}) for call in calls]
    columns: dict[str, list[Value]] = {
        "no.": [next(numbers) if call.task == "stop" else None for call in calls],
        "time": [
            moment(call.arrival, rules.time_unit) if rules.has_timetable else None for call in calls
        ],
        "place": [itineraries.call_name(rules, call) for call in calls],
        "window": [
            "\n".join(
                filter(
                    None,
                    [
                        rules.window_text(call.place).replace(" or ", "\n"),
                        itineraries.call_remark(rules, call),
                    ],
                )
            )
            if call.task == "stop"
            else None
            for call in calls
        ],
        "goods": ["\n".join(itineraries.goods_lines(rules, call)) for call in calls],
        "details": [
            "\n".join(f"{key}: {text}" for key, text in own.items() if text) for own in details
        ],
    }
    kept = [
        [title, *(own if own != "" else None for own in cells)]
        for title, cells in columns.items()
        if any(cells)
    ]
    return list(map(list, zip(*kept)))
