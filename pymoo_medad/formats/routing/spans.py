"""The times of day in one table: windows, shifts and the like."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.formats.clock import DAY, SECONDS_IN, time_unit_of
from pymoo_medad.formats.options import either
from pymoo_medad.formats.routing import bare_times
from pymoo_medad.formats.tables import times
from pymoo_medad.formats.tables.cells import Cell, error_in, is_blank, is_number
from pymoo_medad.formats.tables.records import Column, Table
from pymoo_medad.formats.tables.schema import leaving_out
from pymoo_medad.formats.units import UNITS

OPENS, CLOSES, BOTH = [0], [1], [0, 1]
_EARLIEST_TIME_OF_DAY = 5 * SECONDS_IN["hours"]  # smaller bare numbers count from the departure
_COUNTS_FROM_AN_EPOCH = 10_000 * DAY
Key = tuple[Hashable, int]
"""What a span is for, and its position among those of one cell."""


class Layer(NamedTuple):
    """One span for each row, in seconds since the first midnight, with NaN for no end."""

    ends: np.ndarray
    may_be_pm: np.ndarray
    is_dated: np.ndarray

    @classmethod
    def empty(cls, n: int) -> "Layer":
        return cls(np.full((n, 2), np.nan), np.zeros((n, 2), dtype=bool), np.zeros(n, dtype=bool))


class Spans:
    """Cells are read at once, but become numbers only when the clock's unit is known."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.moments: dict[tuple[Key, int, int], times.Moment] = {}
        self._bare: dict[tuple[Key, Column], np.ndarray] = {}
        """The ends that are plain numbers, with NaN for the others."""
        self._texts: list[str] = []

    def __bool__(self) -> bool:
        return bool(self.moments or self._bare)

    @property
    def _bare_columns(self) -> list[Column]:
        return list(dict.fromkeys(column for _, column in self._bare))

    @property
    def need_a_unit(self) -> bool:
        return bool(self.moments) or any(column.unit for column in self._bare_columns)

    def add(self, name: Hashable, column: Column, sides: list[int]) -> None:
        bare: dict[Key, list[list[Cell]]] = {}
        n = len(self.table.rows)
        dates = {str(cell) for cell in column.cells if times.is_date(cell)}
        for row, cell in enumerate(column.cells):
            if is_blank(cell) or times.means_any_time(str(cell)):
                continue
            try:
                for k, ends in enumerate(_spans_in(cell, sides, len(dates))):
                    for side, end in zip(sides, ends):
                        if end != "" and not is_number(end):
                            self.moments[(name, k), row, side] = _moment(end)
                        else:
                            if (name, k) not in bare:
                                bare[name, k] = [[""] * n, [""] * n]
                            bare[name, k][side][row] = end
            except ValueError as error:
                column.fault(row, str(error), leaving_out(column))
        for key, by_side in bare.items():
            values = np.column_stack([column.numbers("", cells) for cells in by_side])
            values[np.isinf(values)] = np.nan
            if not np.isnan(values).all():
                self._bare[key, column] = values
                self._texts += [str(c) for cells in by_side for c in cells if column.unit is None]

    def bare_layers(self, clock: str | None) -> dict[Key, Layer]:
        """With only the bare numbers filled in. Without a clock they stay as they are."""
        keys = [*(key for key, _ in self._bare), *(key for key, _, _ in self.moments)]
        layers = {key: Layer.empty(len(self.table.rows)) for key in dict.fromkeys(keys)}
        if clock is not None:
            self._settle_units(clock)
        for (key, column), values in self._bare.items():
            ends, may_be_pm, _ = layers[key]
            if clock is not None:
                values = bare_times.in_seconds(values, column.unit or UNITS[clock])
                may_be_pm |= (column.unit == UNITS["h"]) & (values > 0) & (values < DAY / 2)
            np.fmax(ends, values, out=ends)
        return layers

    def _settle_units(self, clock: str) -> None:
        """Columns that state no unit are read together, since they count on one clock."""
        if unstated := [column for column in self._bare_columns if column.unit is None]:
            values = np.concatenate([own for (_, c), own in self._bare.items() if c in unstated])
            values = values[np.isfinite(values)]
            readings = bare_times.readings_of_ends(values, self._texts, clock, bool(self.moments))
            take_reading(unstated, readings, values.max())

    def are_in(self, clock: str) -> bool:
        """Whether all are bare numbers in that unit."""
        units = {time_unit_of(column.unit) for column in self._bare_columns}
        return units == {clock} and not self.moments

    def are_times_of_day(self, earliest: float) -> bool:
        """As against times since the departure."""
        units = {column.unit for column in self._bare_columns}
        if self.moments or units & {UNITS["clock"], UNITS["days"]}:
            return True
        return bool(self) and (
            earliest >= _EARLIEST_TIME_OF_DAY or (units == {UNITS["h"]} and earliest > 0)
        )


def on_one_clock(tables: Sequence[Spans], clock: str) -> tuple[list[dict[Key, Layer]], bool]:
    """Each table's layers, and whether they have times of day. Dates count from the first."""
    source = tables[0].table.source
    layers = [spans.bare_layers(clock) for spans in tables]
    everything = [layer for own in layers for layer in own.values()]
    earliest = min((np.nanmin(own.ends, initial=np.inf) for own in everything), default=np.inf)
    if _COUNTS_FROM_AN_EPOCH <= earliest < np.inf:
        source.remark("the times count from an epoch; the first day is day 0")
        for layer in everything:
            layer.ends[:] -= earliest // DAY * DAY
            layer.is_dated[:] = np.isfinite(layer.ends).any(axis=1)
    days = _days(tables)
    for spans, own in zip(tables, layers):
        for (key, row, side), moment in spans.moments.items():
            own[key].ends[row, side] = moment.seconds + DAY * days.get(moment.date, 0)
            own[key].may_be_pm[row, side] = moment.may_be_pm
            own[key].is_dated[row] |= bool(moment.date)
    return layers, any(spans.are_times_of_day(earliest) for spans in tables)


def take_reading(columns: list[Column], readings: list[str], example: float) -> None:
    """Give columns of bare times their unit, or a fault if several fit."""
    table = columns[0].table
    titles = [column.title for column in columns]
    if len(readings) > 1:
        ways = either("units", [dict.fromkeys(titles, unit) for unit in readings])
        table.fault(
            f"bare times such as {example:g} in {listing(titles)} may be "
            f"{' or '.join(readings).replace('clock', 'on the clock')}; {ways}"
        )
    else:
        unit = readings[0].replace("clock", "hours and minutes")
        table.source.remark(f"the bare times in {listing(titles)} are {unit}")
    for column in columns:
        column.unit = UNITS[readings[0]]


def _spans_in(cell: Cell, sides: list[int], n_dates: int) -> Sequence[Sequence[Cell]]:
    if cause := error_in(cell):
        raise ValueError(cause)
    if not times.is_date(cell):
        return times.windows_in(str(cell)) if sides == BOTH else [[cell]]
    if n_dates > 1:
        raise ValueError(f"{str(cell)!r} has no time of day, and other rows other days")
    return []


def _moment(cell: Cell) -> times.Moment:
    moment = times.moment_of(cell)
    if moment is None and (seconds := times.seconds_of(str(cell))) is not None:
        moment = times.Moment(seconds)
    if moment is None:
        raise ValueError(f"{str(cell)[:40]!r} is no time such as 8:30 or 2:15 PM")
    return moment


def _days(tables: Sequence[Spans]) -> dict[str, int]:
    source = tables[0].table.source
    moments = [moment for spans in tables for moment in spans.moments.values()]
    dates = {moment.date for moment in moments} - {""}
    zones = {moment.zone for moment in moments} - {""}
    if len(zones) > 1:
        raise source.error(f"the times are in several zones, {listing(sorted(zones))}; use one")
    try:
        days = times.day_numbers(dates) if dates else {}
    except ValueError as error:
        raise source.error(str(error)) from None
    if max(days.values(), default=0) > 1:
        source.remark(f"the times span {max(days.values()) + 1} days")
    return days
