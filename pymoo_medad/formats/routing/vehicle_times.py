"""Shifts, breaks and reloads, from a table of vehicles or from options."""

import re
from typing import Any

import numpy as np

from pymoo_medad.formats.clock import SECONDS_IN
from pymoo_medad.formats.options import either
from pymoo_medad.formats.routing import bare_times, shifts
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.routing.spans import BOTH, CLOSES, OPENS, Key, Layer, Spans
from pymoo_medad.formats.routing.stops import holds_windows, time_unit_in
from pymoo_medad.formats.routing.vehicle_measures import Clock, durations_in
from pymoo_medad.formats.routing.vehicle_table import VehicleTable
from pymoo_medad.formats.routing.windows import SHIFT
from pymoo_medad.formats.tables.cells import is_blank, is_number, yes_or_no
from pymoo_medad.formats.tables.records import Column
from pymoo_medad.formats.tables.times import seconds_of

_SPAN_ROLE = re.compile(r"(shift|break)(?: (window|start|end))?(?: (\d))?")
_SIDES = {"window": BOTH, "start": OPENS, "end": CLOSES}
_LENGTH = re.compile(
    r"(?i)(?<![\d:.])(?:[0-3](?:[.,]\d+)? ?h[a-z]*(?: ?\d+ ?m[a-z]*|\d\d)?|\d+ ?(?:m[a-z]*|s[a-z]*)"
    r"|^\d{1,3}(?=[ @,]+[^-–t ]))"
)
_ALL_DAY = np.nan, np.nan
_LONGEST_BREAK = 4 * SECONDS_IN["hours"]


def _has_whole_breaks(column: Column) -> bool:
    """As against their lengths alone."""
    return any(re.search(r"\d.*(-|–|to|at|and|@).*\d", str(cell)) for cell in column.sample)


def spans_of(vehicles: VehicleTable, plan: PlanOptions) -> Spans:
    spans = Spans(vehicles.table)
    for role, column in vehicles.columns.items():
        if (match := _SPAN_ROLE.fullmatch(role)) and (match[1] == "shift" or match[2]):
            column.unit = plan.unit_of(role, column.heading, column.title) or time_unit_in(column)
            sides = _SIDES[match[2] or "window"]
            sides = (
                OPENS
                if sides == BOTH and match[1] == "break" and not holds_windows(column)
                else sides
            )
            spans.add(f"{match[1]} {match[3] or ''}".strip(), column, sides)
    return spans


def pause_of(what: str, text: str) -> float:
    """In seconds."""
    if not is_number(text):
        if (seconds := seconds_of(text)) is None:
            raise ValueError(f"{what} must be a duration such as '20 min', not {text!r}")
        return seconds
    value = float(text.replace(",", "."))
    readings = bare_times.readings_within(value, bare_times.PAUSE)
    if len(readings) > 1 and value != 0:
        ways = either(what, [f"{value:g} {unit}" for unit in readings])
        raise ValueError(f"a {what} of {value:g} may be {' or '.join(readings)}; {ways}")
    return value * SECONDS_IN[readings[0]]


def typed_break(text: str, shift: np.ndarray) -> tuple[float, float, float]:
    """In seconds, from "30 min 11:30-13:00", "30 min at 12:00" or "12:00-12:30"."""
    length = _LENGTH.search(text)
    rest = re.sub(
        r"(?i)^[\s,;@=:(]*(at |in |for )?|( for)?[\s,;@=:()]*$", "", _LENGTH.sub("", text, 1)
    )
    try:
        span = shifts.typed_span("a break", rest)
        if not rest or np.isnan(span.ends[0, 0 if length else 1]):
            raise ValueError(text)
    except ValueError:
        raise ValueError(f"a break must be such as '30 min 11:30-13:00', not {text!r}") from None
    shifts.place_in_day(span, shift, True, shifts.turn_forwards(span))
    return _break(span.ends[0], pause_of("break", length[0]) if length else np.nan)


def _break(ends: np.ndarray, length: float) -> tuple[float, float, float]:
    """Without a length, the span is the break itself."""
    earliest, latest = ends.tolist()
    if np.isnan(length):
        return earliest, earliest, latest - earliest
    return float(np.nan_to_num(earliest)), earliest if np.isnan(latest) else latest, length


def add_times(
    vehicles: list[dict[str, Any]],
    table: VehicleTable,
    layers: dict[Key, Layer],
    clock: Clock,
    plan: PlanOptions,
) -> None:
    size = SECONDS_IN.get(clock.unit or "", 1)
    empty = Layer.empty(len(vehicles))
    days = layers.get(SHIFT, empty).ends
    for own, shift in zip(vehicles, days):
        own |= {"shift": tuple(shift / size), "breaks": []}
    for row in np.flatnonzero(np.isfinite(layers.get(("shift", 1), empty).ends).any(axis=1)):
        table.columns["shift"].fault(row, "a vehicle has one shift; write the gap as a break")

    names = {re.sub(" (window|start|end)", "", role) for role in table.columns if "break" in role}
    for name in sorted(names):
        spans = [layer for (own, _), layer in layers.items() if own == name] or [empty]
        for layer in spans if clock.unit else []:
            shifts.place_in_day(layer, days, True, shifts.turn_forwards(layer))
        for own, breaks in zip(vehicles, _breaks(table, name, spans, days, clock, plan)):
            own["breaks"] += [tuple(time / size for time in times) for times in breaks]

    if column := table.columns.get("reload time"):
        times = np.nan_to_num(durations_in(column, bare_times.PAUSE, clock, plan))
        for own, time in zip(vehicles, times.tolist()):
            own["reload_time"] = time
            own.setdefault("reloads", () if "reloads" in table.columns or not time else True)


def _breaks(
    table: VehicleTable,
    name: str,
    spans: list[Layer],
    days: np.ndarray,
    clock: Clock,
    plan: PlanOptions,
) -> list[list[tuple[float, float, float]]]:
    """Of each row, in seconds."""
    column = table.columns.get(name)
    if column is not None and _has_whole_breaks(column):
        return [_typed_in(column, row, day) for row, day in enumerate(days)]
    lengths = np.full(len(days), np.nan)
    if column is not None:
        lengths = durations_in(column, bare_times.PAUSE, clock, plan)
        lengths *= SECONDS_IN.get(clock.unit or "", 1)
    is_window = column is not None or name.replace("break", "break window") in table.columns
    blamed = column or next(c for role, c in table.columns.items() if role.startswith("break"))
    breaks: list[list[tuple[float, float, float]]] = []
    for row, length in enumerate(lengths.tolist()):
        ends = [layer.ends[row] for layer in spans if not np.isnan(layer.ends[row]).all()]
        breaks.append([] if length == 0 else [_break(own, length) for own in ends])
        if length > 0 and (not ends or (clock.unit and length > _LONGEST_BREAK)):
            blamed.fault(row, "a break needs a length, and a 'break window' such as 11:30 - 13:00")
        elif np.isnan(length) and ends and (is_window or np.isnan(ends).any()):
            blamed.fault(row, "a break needs a length such as 30 min, or 0 for none")
    return breaks


def _typed_in(column: Column, row: int, shift: np.ndarray) -> list[tuple[float, float, float]]:
    cell = column.cells[row]
    try:
        is_none = is_blank(cell) or yes_or_no(cell) is False
        return (
            [] if is_none else [typed_break(part, shift) for part in re.split("[;\n]", str(cell))]
        )
    except ValueError as error:
        column.fault(row, str(error))
        return []


def with_options(rules: dict[str, Any], plan: PlanOptions) -> list[dict[str, Any]] | int:
    """The vehicles, with `breaks=` and `reload=` for those that state none."""
    vehicles = rules.get("vehicles", plan.given.get("vehicles", 1))
    ends_elsewhere = plan.given.get("closed") is False or "last" in plan.given
    is_bound = bool(plan.shift) and ends_elsewhere  # or else the depot's closing binds
    unit = rules.get("time_unit")
    windows = rules.get("windows")
    hours = np.r_[[] if windows is None else np.ravel(windows[rules.get("depot", 0)]), _ALL_DAY][:2]
    is_bound = is_bound and bool(np.isfinite(hours[1]))
    if not isinstance(vehicles, list):
        if not (plan.breaks or plan.reload or is_bound):
            return vehicles
        vehicles = [{"count": vehicles}]
    if unit is None and (plan.breaks or isinstance(plan.reload, str)):
        raise ValueError("breaks and times of reloading need travel times, with their time_unit")
    size = SECONDS_IN.get(unit or "", 1)
    for own in vehicles:
        shift = np.array(_ALL_DAY if own.get("shift") is None else own["shift"], dtype=float)
        day = np.where(np.isnan(shift), hours, shift)
        own |= {"shift": tuple(day)} if is_bound else {}
        typed = [
            tuple(time / size for time in typed_break(text, day * size)) for text in plan.breaks
        ]
        own["breaks"] = own.get("breaks") or typed
        if plan.reload and own.get("reloads") is not True and not own.get("reloads"):
            own["reloads"] = True
        if isinstance(plan.reload, str) and not own.get("reload_time"):
            own["reload_time"] = pause_of("reload", plan.reload) / size
        if own.get("reloads") is True:
            own["reloads"] = [rules.get("depot", 0) if own.get("start") is None else own["start"]]
    return vehicles
