"""Which table of costs the clock runs on, and in what unit."""

import re
from dataclasses import replace

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.formats.clock import SECONDS_IN, time_unit_of
from pymoo_medad.formats.cost_data import CostData, CostTable, distinct
from pymoo_medad.formats.options import either, option
from pymoo_medad.formats.routing.plan_data import DURATION, PlanOptions
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.units import UNITS, unit_in

DETOUR = 1.6  # of roads over straight lines, on the short legs of plans; see benchmarks/roads.py
_LIKE_A_TIME = re.compile(r"(?i)time|duration|zeit|dauer|dur[ée]e|temps|tiempo|tempo|tijd")
_LIKE_A_LENGTH = re.compile(r"(?i)dist|length|entfernung|strecke|afstand")
_LONGEST_USUAL_LEG = 12  # in hours; with more, a table is rather in metres than in km


def completed(
    source: Source, data: CostData, plan: PlanOptions, speeds: np.ndarray | None = None
) -> CostData:
    """Each table's unit is what an option says, or its cells or heading, or else its name.

    The first of the vehicles' own `speeds` serves if there are no travel times and no other.
    """
    units = [plan.unit_of(own.name) or own.unit or unit_in(own.name) for own in data.tables]
    data = replace(data, tables=[own._replace(unit=unit) for own, unit in zip(data.tables, units)])
    if speeds is not None and plan.speed is None and not has_travel_times(data):
        plan.speed = next(iter(speeds[np.isfinite(speeds)].tolist()), None)
    if plan.speed is None and plan.detour is not None:
        raise ValueError("a detour is for the times that a speed gives; give a speed too")
    return data if plan.speed is None else _with_durations(source, data, plan, plan.speed)


def _kind(table: CostTable) -> str | None:
    if table.unit is not None:
        return table.unit.kind
    return "time" if _LIKE_A_TIME.search(table.name) else None


def has_travel_times(data: CostData) -> bool:
    return any(_kind(table) == "time" for table in data.tables)


def tables_of_lengths(data: CostData) -> list[CostTable]:
    """The surest first. Without any, the only table whose unit is unknown stands in."""
    unknown = [table for table in data.tables if _kind(table) is None]
    lengths = [table for table in data.tables if _kind(table) == "length"]
    lengths += [table for table in unknown if _LIKE_A_LENGTH.search(table.name)]
    return lengths or unknown * (len(unknown) == 1)


def _with_durations(source: Source, data: CostData, plan: PlanOptions, speed: float) -> CostData:
    """With a table of travel times, from the first table of lengths."""
    for table in (table for table in data.tables if _kind(table) == "time"):
        raise ValueError(f"a speed is for costs without travel times, but {table.name!r} has them")
    if not tables_of_lengths(data):
        ways = either("units", [{own.name: "km"} for own in data.tables if own.unit is None])
        raise source.error("a speed needs a table of distances" + (ways and f"; {ways}"))
    table = tables_of_lengths(data)[0]
    if table.unit is None:
        legs = table.matrix[0][np.isfinite(table.matrix[0])]
        if np.median(legs) > _LONGEST_USUAL_LEG * speed:
            ways = either("units", [{table.name: unit} for unit in ("m", "km")])
            cause = f"{table.name!r} has legs of {np.median(legs):g}, which may be metres or km"
            raise source.error(f"{cause}; {ways}")
    stated = "km/h" if table.unit else "of its units an hour"
    detour = plan.detour or (DETOUR if table.is_straight else 1.0)
    if detour != 1:
        plan.estimate = f"times are estimates, from --speed {speed:g} and --detour {detour:g}"
    longer = f", on roads {detour:g} times as long; --detour changes that" * (detour != 1)
    source.remark(f"{DURATION!r} is {table.name!r} at {speed:g} {stated}{longer}")
    unit = plan.time_unit or "minutes"
    units_an_hour = speed / detour / float(table.unit.size if table.unit else 1)
    durations = table.matrix * (SECONDS_IN["hours"] / SECONDS_IN[unit] / units_an_hour)
    name = distinct([*data.names, DURATION])[-1]
    timed = CostTable(name, durations, UNITS[unit], table.coordinates)
    return replace(data, tables=[*data.tables, timed])


def find_clock(data: CostData, plan: PlanOptions) -> tuple[CostTable | None, str | None]:
    """The table and its unit, as far as they can be told."""
    if plan.travel_time is not None:
        candidates = [data.tables[_checks.position("travel_time", plan.travel_time, data.names)]]
    else:
        candidates = [table for table in data.tables if _kind(table) == "time"]
    if not candidates and (len(data.tables) == 1 or plan.time_unit):
        candidates = [table for table in data.tables if table.unit is None]
    if len(candidates) != 1:
        return None, plan.time_unit
    return candidates[0], plan.time_unit or time_unit_of(candidates[0].unit)


def no_time(data: CostData, clock: CostTable | None, whose: str) -> str:
    """What to say when times need the table and the unit that `find_clock` could not tell."""
    return f"the {whose} have times, but {_no_clock(data) if clock is None else _no_unit(clock)}"


def _no_clock(data: CostData) -> str:
    names = [table.name for table in data.tables if _kind(table) in ("time", None)]
    ways = [f"pass {option('travel_time', name)}" for name in names]
    if not has_travel_times(data):
        ways.append("give a map with --roads")
        ways.append(f"give a speed in km/h, as in {option('speed', 40)}")
    cause = f"none of {_checks.listing(data.names)} is sure to be travel times"
    return f"{cause}; {'; or '.join(ways)}"


def _no_unit(table: CostTable) -> str:
    ways = [f"pass {option('time_unit', unit)}" for unit in ("minutes", "seconds", "hours")]
    if _kind(table) is None:
        ways.append(f"if it has distances, give a speed, as in {option('speed', 40)}")
    return f"the unit of {table.name!r} is unknown; {'; or '.join(ways)}"
