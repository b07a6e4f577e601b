"""The columns of times in a table of stops, in the unit of the table that the clock runs on."""

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.formats.clock import DAY, SECONDS_IN, time_unit_of
from pymoo_medad.formats.options import either
from pymoo_medad.formats.routing import bare_times, shifts
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.routing.stops import TIMES_OF_DAY, Stops, leaving_out
from pymoo_medad.formats.tables import times
from pymoo_medad.formats.tables.cells import Cell, error_in, is_blank, is_number
from pymoo_medad.formats.tables.records import Column
from pymoo_medad.formats.units import UNITS

_EARLIEST_TIME_OF_DAY = 5 * SECONDS_IN["hours"]  # smaller bare numbers count from the departure
_COUNTS_FROM_AN_EPOCH = 10_000 * DAY


class Times:
    """The windows and service times of a table, which need the clock's unit to become numbers."""

    def __init__(self, stops: Stops, plan: PlanOptions) -> None:
        self._stops = stops
        self._plan = plan
        self._n = len(stops.table.rows)
        self._moments: dict[tuple[int, int], times.Moment] = {}
        self._bare: dict[Column, np.ndarray] = {}
        """The ends that are plain numbers, with NaN for the others."""
        self._texts: list[str] = []
        self._unit_of_windows: str | None = None
        for role in TIMES_OF_DAY:
            if (column := stops.columns.get(role)) is not None:
                self._read_ends(column)
        self._service = stops.columns.get("service")
        self._service_values = np.full(self._n, np.nan)
        if self._service is not None:
            self._service_values = self._service.numbers("time")
            if self._service.unit is not None and self._service.unit.kind != "time":
                self._service.fault(0, "it is no duration", leaving_out(self._service))

    @property
    def _has_windows(self) -> bool:
        return bool(self._moments or self._bare or self._plan.shift)

    def __bool__(self) -> bool:
        has_usual = str(self._plan.service or "").strip("0.,") != ""
        return self._has_windows or has_usual or bool(np.nansum(self._service_values))

    @property
    def need_a_unit(self) -> bool:
        """Bare numbers can be in the unit of any table. These times cannot."""
        columns = [*self._bare, *filter(None, [self._service])]
        usual = self._plan.service
        has_units = any(column.unit for column in columns) or not is_number(usual or 0)
        return bool(self._moments or self._plan.shift) or has_units

    # Cells

    def _read_ends(self, column: Column) -> None:
        sides = {"opens": [0], "closes": [1], "window": [0, 1]}[str(column.role)]
        bare: list[list[Cell]] = [[""] * self._n for _ in range(2)]
        dates = {str(cell) for cell in column.cells if times.is_date(cell)}
        for row, cell in enumerate(column.cells):
            if is_blank(cell) or times.means_any_time(str(cell)):
                continue
            try:
                if cause := error_in(cell):
                    raise ValueError(cause)
                if times.is_date(cell) and len(dates) > 1:
                    raise ValueError(f"{str(cell)!r} has no time of day, and other rows other days")
                if not times.is_date(cell):
                    ends = times.ends_of_window(str(cell)) if len(sides) == 2 else [cell]
                    for side, end in zip(sides, ends):
                        bare[side][row] = self._take_moment(row, side, end)
            except ValueError as error:
                column.fault(row, str(error), leaving_out(column))
        values = np.column_stack([column.numbers("", cells) for cells in bare])
        values[np.isinf(values)] = np.nan
        if not np.isnan(values).all():
            self._bare[column] = values
            self._texts += [str(cell) for cells in bare for cell in cells if column.unit is None]

    def _take_moment(self, row: int, side: int, cell: Cell) -> Cell:
        """Returns the cell if it is a bare number, whose unit is a matter for the whole column."""
        if cell == "" or is_number(cell):
            return cell
        moment = times.moment_of(cell)
        if moment is None and (seconds := times.seconds_of(str(cell))) is not None:
            moment = times.Moment(seconds)
        if moment is None:
            raise ValueError(f"{str(cell)[:40]!r} is no time such as 8:30 or 2:15 PM")
        self._moments[row, side] = moment
        return ""

    # Windows

    def windows(self, unit: str | None, depot: int, driving: np.ndarray) -> np.ndarray | None:
        """With NaN for no end. `driving` is from the depot to each stop."""
        if not self._has_windows:
            return None
        ends = np.full((self._n, 2), np.nan)
        if unit is None:
            self._stops.source.remark("the times are bare numbers, in the unit of the costs")
            for values in self._bare.values():
                ends = np.fmax(ends, values)
            return ends
        self._settle_units(unit)
        may_be_pm = np.zeros(ends.shape, dtype=bool)
        for column, values in self._bare.items():
            seconds = bare_times.in_seconds(values, column.unit or UNITS[unit])
            may_be_pm |= (column.unit == UNITS["h"]) & (seconds > 0) & (seconds < DAY / 2)
            ends = np.fmax(ends, seconds)
        are_times_of_day = bool(self._moments or self._plan.shift) or self._are_times_of_day(ends)
        is_dated = np.zeros(self._n, dtype=bool)
        if (earliest := np.nanmin(ends, initial=np.inf)) >= _COUNTS_FROM_AN_EPOCH and self._bare:
            self._stops.source.remark("the times count from an epoch; the first day is day 0")
            ends -= earliest // DAY * DAY
            is_dated = np.isfinite(ends).any(axis=1)
        days = self._days()
        for (row, side), moment in self._moments.items():
            ends[row, side] = moment.seconds + DAY * days.get(moment.date, 0)
            may_be_pm[row, side] = moment.may_be_pm
            is_dated[row] |= bool(moment.date)
        if self._plan.shift:
            ends[depot], may_be_pm[depot] = shifts.stated_shift(self._plan.shift, ends[depot])
        if are_times_of_day:
            shifts.place_on_the_clock(self._stops, ends, may_be_pm, is_dated, depot)
            shifts.fill_departure(self._stops, ends, depot, driving * SECONDS_IN[unit])
        return ends / SECONDS_IN[unit]

    def _are_times_of_day(self, seconds: np.ndarray) -> bool:
        if any(column.unit in (UNITS["clock"], UNITS["days"]) for column in self._bare):
            return True
        are_hours = all(column.unit == UNITS["h"] for column in self._bare)
        earliest = np.nanmin(seconds, initial=np.inf)
        return bool(earliest >= _EARLIEST_TIME_OF_DAY or (are_hours and earliest > 0))

    def _settle_units(self, clock: str) -> None:
        """Columns that state no unit are read together, since they count on one clock."""
        unstated = [column for column in self._bare if column.unit is None]
        if unstated:
            values = np.concatenate([self._bare[column].ravel() for column in unstated])
            values = values[np.isfinite(values)]
            readings = bare_times.readings_of_ends(values, self._texts, clock, bool(self._moments))
            self._take_reading(unstated, readings, values.max())
        units = {time_unit_of(column.unit) for column in self._bare}
        self._unit_of_windows = clock if units == {clock} and not self._moments else "clock"

    def _take_reading(self, columns: list[Column], readings: list[str], example: float) -> None:
        titles = [column.title for column in columns]
        if len(readings) > 1:
            ways = either("units", [dict.fromkeys(titles, unit) for unit in readings])
            self._stops.table.fault(
                f"bare times such as {example:g} in {listing(titles)} may be "
                f"{' or '.join(readings).replace('clock', 'on the clock')}; {ways}"
            )
        else:
            unit = readings[0].replace("clock", "hours and minutes")
            self._stops.source.remark(f"the bare times in {listing(titles)} are {unit}")
        for column in columns:
            column.unit = UNITS[readings[0]]

    def _days(self) -> dict[str, int]:
        source = self._stops.source
        dates = {moment.date for moment in self._moments.values()} - {""}
        zones = {moment.zone for moment in self._moments.values()} - {""}
        if len(zones) > 1:
            raise source.error(f"the times are in several zones, {listing(sorted(zones))}; use one")
        try:
            days = times.day_numbers(dates) if dates else {}
        except ValueError as error:
            raise source.error(str(error)) from None
        if max(days.values(), default=0) > 1:
            source.remark(f"the times span {max(days.values()) + 1} days")
        return days

    # Service

    def service(self, unit: str | None, depot: int) -> np.ndarray:
        """Call it after `windows`, whose unit bare service times may share."""
        values = self._service_values.copy()
        column = self._service
        if unit is not None and column is not None and np.nansum(values) > 0:
            if column.unit is None:
                readings = bare_times.readings_of_service(values, unit, self._unit_of_windows)
                self._take_reading([column], readings, np.nanmax(values))
            values *= float(60 * (column.unit or UNITS[unit]).size) / SECONDS_IN[unit]
        values[depot] = np.nan_to_num(values[depot])
        values[np.isnan(values)] = usual_service(self._plan.service, unit, self._unit_of_windows)
        return values


def usual_service(
    given: str | float | None, unit: str | None, unit_of_windows: str | None
) -> float:
    """`service=` in the clock's unit."""
    if given is None or is_number(given):
        value = float(str(given or 0).replace(",", "."))
        if unit is None or not 0 < value < np.inf:
            return value
        beside = unit_of_windows or "clock"
        readings = bare_times.readings_of_service(np.array([value]), unit, beside)
        if len(readings) > 1:
            ways = either("service", [f"{value:g} {own}" for own in readings])
            raise ValueError(f"a service of {value:g} may be {' or '.join(readings)}; {ways}")
        return value * SECONDS_IN[readings[0]] / SECONDS_IN[unit]
    seconds = times.seconds_of(str(given))
    if seconds is None or unit is None:
        raise ValueError(f"service must be a number, or with a time_unit a duration, not {given!r}")
    return seconds / SECONDS_IN[unit]
