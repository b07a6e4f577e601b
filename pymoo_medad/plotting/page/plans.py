"""What the page's script reads of plans."""

import math
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad.formats import gpx
from pymoo_medad.formats.clock import SECONDS_IN, clock_text, tick_step
from pymoo_medad.formats.routing.solutions import LEFT_OUT
from pymoo_medad.formats.spreadsheet import Value
from pymoo_medad.plotting.style import vehicle_colour
from pymoo_medad.problems.routes import routes_of
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.trips import Trip, checked_fleet, trip_of
from pymoo_medad.results.geography import route_title
from pymoo_medad.results.itineraries import (
    call_remark,
    csv_cells,
    plan_header,
    trip_line,
    trip_rows,
)

_MOST_TICKS = 4  # that a phone has room for


def plans_content(problem: Problem, X: np.ndarray) -> dict[str, Any]:
    """Neighbours on a front share routes, so each plan lists its own among `trips`."""
    fleet = checked_fleet(problem)
    rules = fleet.rules
    numbers: dict[bytes, int] = {}
    trips: list[Trip] = []
    plans = []
    for x in X:
        routes = routes_of(problem, x)
        for route in routes:
            if numbers.setdefault(route.stops.tobytes(), len(trips)) == len(trips):
                trips.append(trip_of(fleet, route))
        plans.append([numbers[route.stops.tobytes()] for route in routes])

    vehicles = range(max(map(len, plans)))
    header = plan_header(rules)
    blanks = [None] * (len(header) - 3)
    return {
        "plans": plans,
        "trips": [_trip(problem, trip) for trip in trips],
        "depot": rules.depot,
        "stops": rules.stops.tolist(),
        "colours": [vehicle_colour(number) for number in vehicles],
        "idle": plans.index([]) if [] in plans else None,
        "timeline": _timeline(rules, trips) if rules.has_timetable and trips else None,
        "csvHeader": _csv_line(header),
        "leftOutRows": [_csv_line([LEFT_OUT, None, name, *blanks]) for name in rules.city_names],
        "gpxTitles": [gpx.route_start(route_title(problem, number)) for number in vehicles],
    }


def _csv_line(values: list[Value]) -> str:
    return ",".join(csv_cells(values))


def _trip(problem: Problem, trip: Trip) -> dict[str, Any]:
    rules = checked_fleet(problem).rules
    content = {
        "path": [call.place for call in trip.calls],
        "summary": trip_line(problem, trip),
        "csv": [_csv_line(row) for row in trip_rows(rules, trip)],
    }
    if rules.has_timetable:
        content["times"] = [[call.arrival, call.start, call.departure] for call in trip.calls]
        content["arrivals"] = [clock_text(call.arrival, rules.time_unit) for call in trip.calls]
        content["remarks"] = [call_remark(rules, call) for call in trip.calls]
        content["late"] = [k for k, call in enumerate(trip.calls) if call.lateness > 0]
    return content


def _timeline(rules: Rules, trips: list[Trip]) -> dict[str, Any]:
    """One scale serves all plans, so that a shorter day looks shorter."""
    begin = trips[0].calls[0].departure
    end = max(trip.calls[-1].departure for trip in trips)
    end = max(end, begin + 1e-6 * (abs(begin) + 1))
    unit = rules.time_unit
    if unit is None:
        step = 10.0 ** math.floor(math.log10(end - begin))
        step *= math.ceil((end - begin) / step / _MOST_TICKS)
    else:
        step = tick_step((end - begin) * SECONDS_IN[unit], _MOST_TICKS) / SECONDS_IN[unit]
    ticks = step * np.arange(math.ceil(begin / step), math.floor(end / step) + 1)
    windows: list[Any] = [None] * len(rules.city_names)
    if rules.windows is not None:
        for place, window in enumerate(np.minimum(rules.windows, end).tolist()):
            if text := rules.window_text(place):
                windows[place] = [*window, text]
    return {
        "span": [begin, end],
        "ticks": [[tick, clock_text(tick, unit)] for tick in ticks.tolist()],
        "windows": windows,
    }
