"""What the page's script reads of plans."""

import math
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad.formats import gpx
from pymoo_medad.formats.clock import SECONDS_IN, clock_text, tick_step
from pymoo_medad.formats.planned_routes import PlannedRoute, labels_in_use
from pymoo_medad.formats.routing.itineraries import LEFT_OUT
from pymoo_medad.formats.spreadsheet import Value
from pymoo_medad.plotting.style import vehicle_colour
from pymoo_medad.problems.routing.evaluation import walked_routes
from pymoo_medad.problems.routing.journeys import Journey, journey_of, key_of, tick_of, title_of
from pymoo_medad.problems.routing.movrp import checked_instance
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.results.itineraries import (
    call_name,
    call_remark,
    csv_cells,
    journey_line,
    journey_rows,
    plan_header,
)

_MOST_TICKS = 4  # that a phone has room for


def plans_content(problem: Problem, X: np.ndarray) -> dict[str, Any]:
    """Neighbours on a front share routes, so each plan lists its own among `journeys`."""
    instance = checked_instance(problem)
    rules = instance.rules
    numbers: dict[str, int] = {}
    journeys: list[Journey] = []
    plans: list[list[int]] = []
    for x in X:
        plans.append([])
        for walked in walked_routes(instance.network, x, tick=tick_of(instance)):
            plans[-1].append(numbers.setdefault(repr(walked.route), len(journeys)))
            if plans[-1][-1] == len(journeys):
                journeys.append(journey_of(instance, "", walked))

    most = max(map(len, plans))
    header = plan_header(rules)
    blanks = [None] * (len(header) - 3)
    return {
        "plans": plans,
        "journeys": [_journey(problem, journey) for journey in journeys],
        "vehicles": [_vehicles(rules, kind, most) for kind in range(len(rules.fleet))],
        "depots": rules.depots,
        "stops": rules.stops.tolist(),
        "colours": [vehicle_colour(number) for number in range(most)],
        "idle": plans.index([]) if [] in plans else None,
        "timeline": _timeline(rules, journeys) if rules.has_timetable and journeys else None,
        "csvHeader": _csv_line(header),
        "leftOutRows": [_csv_line([LEFT_OUT, None, name, *blanks]) for name in rules.city_names],
    }


def _vehicles(rules: Rules, kind: int, most: int) -> list[dict[str, str]]:
    """What those of one kind are called, in the order in which they are used."""
    vehicle = rules.fleet[kind]
    labels = labels_in_use(rules.outlines, [PlannedRoute(kind, [])] * min(vehicle.count, most))
    return [
        {
            "title": title_of(label),
            "cell": _csv_line([key_of(vehicle, label)]),
            **({"profile": vehicle.profile} if vehicle.profile else {}),
            "gpxTitle": gpx.route_start(title_of(label)),
        }
        for label in labels
    ]


def _csv_line(values: list[Value]) -> str:
    return ",".join(csv_cells(values))


def _journey(problem: Problem, journey: Journey) -> dict[str, Any]:
    """`places` has one for each call, with null for a break."""
    rules = checked_instance(problem).rules
    calls = journey.calls
    content: dict[str, Any] = {
        "kind": journey.route.vehicle,
        "places": [None if call.task == "break" else call.place for call in calls],
        "captions": {
            k: call_name(rules, c) for k, c in enumerate(calls) if c.task in ("break", "reload")
        },
        "summary": journey_line(problem, journey),
        "csv": [_csv_line(row) for row in journey_rows(rules, journey)],
    }
    if rules.has_timetable:
        content["times"] = [[call.arrival, call.start, call.departure] for call in calls]
        content["arrivals"] = [clock_text(call.arrival, rules.time_unit) for call in calls]
        content["remarks"] = [call_remark(rules, call) for call in calls]
        content["late"] = {k: call.late_span for k, call in enumerate(calls) if call.lateness > 0}
    return content


def _timeline(rules: Rules, journeys: list[Journey]) -> dict[str, Any]:
    """One scale serves all plans, so that a shorter day looks shorter."""
    begin = rules.opening
    end = max(journey.calls[-1].departure for journey in journeys)
    end = max(end, begin + 1e-6 * (abs(begin) + 1))
    unit = rules.time_unit
    if unit is None:
        step = 10.0 ** math.floor(math.log10(end - begin))
        step *= math.ceil((end - begin) / step / _MOST_TICKS)
    else:
        step = tick_step((end - begin) * SECONDS_IN[unit], _MOST_TICKS) / SECONDS_IN[unit]
    ticks = step * np.arange(math.ceil(begin / step), math.floor(end / step) + 1)
    windows: list[Any] = [None] * len(rules.city_names)
    for place in range(len(windows)):
        if text := rules.window_text(place):
            windows[place] = {
                "text": text,
                "spans": np.minimum(rules.windows_of(place), end).tolist(),
            }
    return {
        "span": [begin, end],
        "ticks": [[tick, clock_text(tick, unit)] for tick in ticks.tolist()],
        "windows": windows,
        "hasBreaks": rules.has_breaks,
    }
