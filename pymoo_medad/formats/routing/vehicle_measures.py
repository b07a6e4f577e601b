"""The columns of a table of vehicles that are rates, as "money per km", or limits, as "max km"."""

import re
from typing import Any, NamedTuple

import numpy as np

from pymoo_medad._checks import name_key
from pymoo_medad.formats.clock import SECONDS_IN
from pymoo_medad.formats.cost_data import CostData, CostTable
from pymoo_medad.formats.options import option
from pymoo_medad.formats.routing import bare_times, travel_times
from pymoo_medad.formats.routing.loads import amounts_in
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.routing.spans import take_reading
from pymoo_medad.formats.tables.records import Column
from pymoo_medad.formats.tables.schema import leaving_out
from pymoo_medad.formats.units import UNITS, unit_in
from pymoo_medad.formats.words import words_in

_PER = re.compile(r"(?i)(.*?)(?:\b(?:per|pro|par|por)\b|/)(.+)")
_FIXED = {
    "fixed": "day",
    "daily": "day",
    "day": "day",
    "hourly": "hour",
    "km": "km",
    "mile": "mile",
}
_MONEY = {*"money cost costs price wage pay rate fee eur usd gbp chf kosten fixkosten".split()}
_CENTS = {"cent", "cents", "ct", "pence", "p"}
_AMOUNTS = {"g", "kg", "t", "l", "kwh", "in"}
_COUNTED = {
    "vehicles": "day shift vehicle route tour use tag jour dia",
    "stops": "stop stops visit visits job jobs task tasks drop drops delivery deliveries orders",
}
_MOST = {"max", "maximum", "maximal", "limit"}
_WORKING = {*"work working duration shift route day time paid arbeitszeit".split()}
_DRIVING = {"driving", "drive", "travel", "fahrzeit", "lenkzeit"}
_LENGTH = {"distance", "range", "mileage", "reichweite"}
_BOUNDED = {*_WORKING, *_DRIVING, *_LENGTH, *_COUNTED["stops"].split(), *UNITS} - {"m", "ft", "h"}


class Clock(NamedTuple):
    """The costs, the table of travel times, and its unit."""

    costs: CostData
    table: CostTable | None
    unit: str | None


def _rate_in(heading: str) -> tuple[str, str] | None:
    """What is paid, and for what."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", heading[:200])
    if match := _PER.fullmatch(spaced):
        return match[1].strip(" (["), match[2]
    words = words_in(spaced)
    basis = "day" if "fixkosten" in words else next((_FIXED[w] for w in words if w in _FIXED), None)
    return (spaced, basis) if basis and not _MONEY.isdisjoint(words) else None


def is_rate(column: Column) -> bool:
    rate = _rate_in(column.heading)
    words = set(words_in(column.heading))
    is_other = words & {"speed", "capacity", "geschwindigkeit", *_MOST} or words == {"km", "h"}
    return rate is not None and not is_other and column.may_hold_numbers


def is_limit(column: Column) -> bool:
    """One that needs no table's name. "hours" over plain numbers is the most that is worked."""
    words = set(words_in(column.heading))
    if words & {"range", "reichweite"} or (words <= {"hours", *_WORKING} and "hours" in words):
        return column.holds_amounts
    rest = words_in(re.sub("(?i)per.day", "", column.heading))
    is_other = words & {"speed", "load", "capacity"}
    return bool(words & _MOST and _BOUNDED.intersection(rest) and not is_other)


def durations_in(
    column: Column, ranges: dict[str, Any], clock: Clock, plan: PlanOptions
) -> np.ndarray:
    """In the clock's unit. `ranges` tell that of bare numbers."""
    stated = column.unit if column.unit and column.unit.kind == "time" else None
    column.unit = plan.unit_of(str(column.role), column.heading, column.title) or stated
    values = column.numbers("time")
    if not np.nansum(values) > 0:
        return values
    if clock.table is None or (clock.unit is None and column.unit is not None):
        column.table.fault(travel_times.no_time(clock.costs, clock.table, "vehicles"))
    if clock.unit is None:
        return values
    if column.unit is None:
        usual = float(np.median(values[values > 0]))
        take_reading([column], bare_times.readings_within(usual, ranges), usual)
    assert column.unit is not None
    if column.unit.kind != "time":
        column.fault(0, "it is no duration", leaving_out(column))
    return values * float(60 * column.unit.size) / SECONDS_IN[clock.unit]


def _lengths(column: Column, clock: Clock, unit: Any) -> tuple[str, float]:
    """The table of distances, and how many of its units make one of the heading's."""
    tables = travel_times.tables_of_lengths(clock.costs)
    if not tables:
        column.table.fault(f"{column.title!r} needs a table of distances; {leaving_out(column)}")
        return "", 1.0
    table = tables[0]
    if unit is not None and table.unit is None:
        ways = "; or ".join(f"pass {option('units', {table.name: own})}" for own in ("km", "m"))
        column.table.fault(f"{column.title!r} needs the unit of {table.name!r}; {ways}")
    return table.name, float(unit.size / table.unit.size) if unit and table.unit else 1.0


def _basis(column: Column, text: str, clock: Clock) -> tuple[str, float] | None:
    """The measure that a rate is paid for, and how much of it."""
    words = [word for word in words_in(text) if word not in _MONEY | _CENTS | _AMOUNTS]
    count = int(words.pop(0)) if words and words[0].isdecimal() else 1
    for measure, spellings in _COUNTED.items():
        if words and words[0] in spellings.split():
            return measure, count
    unit = next(
        (UNITS.get(w.replace("stunde", "h")) for w in words if w in (*UNITS, "stunde")), None
    )
    if unit is not None and unit.kind == "time":
        if clock.table is None or clock.unit is None:
            column.table.fault(travel_times.no_time(clock.costs, clock.table, "vehicles"))
            return "work", 1.0
        measure = "work" if _DRIVING.isdisjoint(words_in(column.heading)) else clock.table.name
        return measure, count * float(60 * unit.size) / SECONDS_IN[clock.unit]
    if named := [name for name in clock.costs.names if words_in(name) == tuple(words)]:
        return named[0], count
    if (unit is not None and unit.kind == "length") or not _LENGTH.isdisjoint(words):
        name, size = _lengths(column, clock, unit)
        return name, count * size
    return None


def _is_money(column: Column, paid: str) -> bool:
    words = set(words_in(paid))
    return not words or not words.isdisjoint(_MONEY | _CENTS)


def read_rates(columns: list[Column], clock: Clock) -> list[dict[str, dict[str, float]]]:
    """For each row. All columns of money add up to one measure."""
    said = {word for column in columns for word in words_in(column.heading)}
    money = "cost" if said & {"cost", "costs"} and "money" not in said else "money"
    parts = {column: _rate_in(column.heading) or ("", "") for column in columns}
    paying = [column for column in columns if _is_money(column, parts[column][0])]
    in_cents = [column for column in paying if not _CENTS.isdisjoint(words_in(column.heading))]
    rates: list[dict[str, dict[str, float]]] = (
        [{} for _ in columns[0].table.rows] if columns else []
    )
    for column, (paid, per) in parts.items():
        if (basis := _basis(column, per, clock)) is None:
            cause = f"{column.title!r} is for no day, hour, km, stop or table of costs"
            column.table.fault(f"{cause}; {leaving_out(column)}")
            continue
        words = re.findall(r"\w+", name_key(paid))
        name = (
            money
            if column in paying
            else " ".join([w for w in words if w not in _AMOUNTS] or words)
        )
        measure, size = basis
        size *= 100 if column in in_cents and in_cents != paying else 1
        values = amounts_in(column)
        for row in np.flatnonzero(np.isinf(values)):
            column.fault(row, "a rate must be finite")
        for own, value in zip(rates, values.tolist()):
            factors = own.setdefault(name, {})
            factors[measure] = factors.get(measure, 0.0) + float(np.nan_to_num(value)) / size
    return rates


def read_limit(column: Column, clock: Clock, plan: PlanOptions) -> tuple[str, np.ndarray]:
    """The measure, and the most of it for each row, with NaN for no limit."""
    words = set(words_in(column.heading))
    unit = column.unit or unit_in(re.sub("(?i)per.day", "", column.heading))
    if not words.isdisjoint(_COUNTED["stops"].split()):
        return "stops", amounts_in(column)
    if not words.isdisjoint(_LENGTH) or (unit is not None and unit.kind == "length"):
        column.unit = unit
        values = column.numbers()
        name, size = _lengths(column, clock, column.unit)
        return name, values * size
    column.unit = unit
    is_driving = not words.isdisjoint(_DRIVING) and clock.table is not None
    measure = clock.table.name if clock.table and is_driving else "work"
    return measure, durations_in(column, bare_times.WORKING_DAY, clock, plan)


def limited_measure(column: Column, names: list[str]) -> str | None:
    """For a heading such as "max toll" or "max co2"."""
    words = words_in(column.heading)
    rest = tuple(word for word in words if word not in _MOST)
    return next((name for name in names if words_in(name) == rest != words), None)
