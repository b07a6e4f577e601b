"""The columns of times in a table of stops, in the unit of the table that the clock runs on."""

from typing import Any

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.formats.clock import DAY, SECONDS_IN, clock_text
from pymoo_medad.formats.options import either, option
from pymoo_medad.formats.routing import bare_times, shifts
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.routing.spans import (
    BOTH,
    CLOSES,
    OPENS,
    Key,
    Layer,
    Spans,
    on_one_clock,
    take_reading,
)
from pymoo_medad.formats.routing.stops import Stops
from pymoo_medad.formats.tables import times
from pymoo_medad.formats.tables.cells import is_number
from pymoo_medad.formats.tables.schema import leaving_out
from pymoo_medad.formats.units import UNITS

SHIFT = "shift", 0
_SIDES = {"opens": OPENS, "closes": CLOSES, "window": BOTH, "release": OPENS}
_WINDOW = "window", 0
_RELEASE = "release", 0


class Times:
    """Those of the stops, and the spans of any table of vehicles, which share their clock."""

    def __init__(self, stops: Stops, plan: PlanOptions, of_vehicles: Spans | None) -> None:
        self._stops = stops
        self._plan = plan
        self._n = len(stops.table.rows)
        self._spans = Spans(stops.table)
        self._tables = [self._spans, *filter(None, [of_vehicles])]
        self._unit_of_windows: str | None = None
        self.of_vehicles: dict[Key, Layer] = {}
        """In seconds, once `rules` has been called."""
        for name, column in stops.columns.items():
            role, _, number = name.partition(" ")
            if role in _SIDES:
                layer = role if role == "release" else f"window {number}".strip()
                self._spans.add(layer, column, _SIDES[role])
        self._service = stops.columns.get("service")
        self._service_values = np.full(self._n, np.nan)
        if self._service is not None:
            self._service_values = self._service.numbers("time")
            if self._service.unit is not None and self._service.unit.kind != "time":
                self._service.fault(0, "it is no duration", leaving_out(self._service))

    @property
    def _has_spans(self) -> bool:
        return any(self._tables) or bool(self._plan.shift or self._plan.breaks)

    def __bool__(self) -> bool:
        has_usual = str(self._plan.service or "").strip("0.,") != ""
        return self._has_spans or has_usual or bool(np.nansum(self._service_values))

    @property
    def need_a_unit(self) -> bool:
        """Bare numbers can be in the unit of any table. These times cannot."""
        has_units = bool(self._service and self._service.unit)
        has_units |= not is_number(self._plan.service or 0)
        is_typed = bool(self._plan.shift or self._plan.breaks)
        return has_units or is_typed or any(spans.need_a_unit for spans in self._tables)

    def rules(self, unit: str | None, starts: list[int], driving: np.ndarray) -> dict[str, Any]:
        """As keywords of `MOVRP`. `driving` is from the nearest start to each stop."""
        layers = self._layers(unit, starts, driving) if self._has_spans else {}
        size = SECONDS_IN.get(unit or "", 1)
        rules: dict[str, Any] = {"service": self._service_times(unit, starts), "windows": None}
        if releases := layers.pop(_RELEASE, None):
            rules["releases"] = releases.ends[:, 0] / size
        if layers:
            windows = np.stack([layer.ends for layer in layers.values()], axis=1) / size
            for start in (start for start in starts if rules["service"][start] > 0):
                cause = "the depot's service is for loading, so vehicles leave that much later"
                self._stops.source.remark(cause)
                windows[start, 0, 0] = np.nan_to_num(windows[start, 0, 0]) + rules["service"][start]
            rules["windows"] = windows[:, 0] if len(layers) == 1 else windows
        return rules

    # Windows

    def _layers(self, unit: str | None, starts: list[int], driving: np.ndarray) -> dict[Key, Layer]:
        if unit is None:
            self._stops.source.remark("the times are bare numbers, in the unit of the costs")
            layers, *others = [spans.bare_layers(None) for spans in self._tables]
            self.of_vehicles = next(iter(others), {})
            return layers
        (layers, *others), are_times_of_day = on_one_clock(self._tables, unit)
        self.of_vehicles = next(iter(others), {})
        self._unit_of_windows = unit if self._spans.are_in(unit) else "clock"
        layers = {_WINDOW: Layer.empty(self._n), **layers}
        first = layers[_WINDOW]
        if self._plan.shift:
            typed = shifts.typed_span("shift", self._plan.shift)
            first.ends[starts] = np.where(np.isnan(typed.ends), first.ends[starts], typed.ends)
            first.may_be_pm[starts] = typed.may_be_pm
        if are_times_of_day or self._plan.shift or self._plan.breaks:
            self._place_on_the_clock(layers, starts)
            self._fill_departures(first.ends, starts, driving * SECONDS_IN[unit])
        return layers

    @property
    def _shifts(self) -> Layer:
        return self.of_vehicles.get(SHIFT) or Layer.empty(1)

    def _place_on_the_clock(self, layers: dict[Key, Layer], starts: list[int]) -> None:
        """A sheet with 17:00 does not mean 15:00 by 3:00, unless its depot closes at 5:00."""
        before = {key: layer.ends.copy() for key, layer in layers.items()}
        may_mean_pm = not any(map(shifts.shows_24_hours, layers.values()))
        gained = {key: shifts.turn_forwards(layer) for key, layer in layers.items()}
        may_mean_pm |= DAY / 2 in gained[_WINDOW][starts]
        shifts.turn_forwards(self._shifts)
        opens, closes = np.concatenate([layers[_WINDOW].ends[starts], self._shifts.ends]).T
        day = np.array([np.fmin.reduce(opens), np.fmax.reduce(closes)])
        read = []
        for (name, k), layer in layers.items():
            if may_mean_pm and (name, k - 1) in layers:
                shifts.follow(layer, layers[name, k - 1])
            shifts.place_in_day(layer, day, may_mean_pm, gained[name, k])
            is_same = np.isclose(layer.ends, before[name, k], equal_nan=True).all(axis=1)
            for row in np.flatnonzero(~is_same):
                text = " to ".join(clock_text(t, "seconds") for t in layer.ends[row] if t == t)
                read.append(f"{self._stops.places.labels[row]}: {text}")
        if read:
            cause = "these windows lie in the afternoon or past midnight"
            self._stops.source.remark(f"{cause}: {listing(read)}")

    def _fill_departures(self, ends: np.ndarray, starts: list[int], driving: np.ndarray) -> None:
        """A depot without an opening opens for the first shift, or else for the first window."""
        opening = np.fmin.reduce(self._shifts.ends[:, 0])
        unopened = [start for start in starts if np.isnan(ends[start, 0])]
        if unopened and np.isnan(opening):
            others = np.delete(ends, starts, axis=0), np.delete(driving, starts)
            opening = shifts.departure_for(others[0], np.fmin.reduce(ends[starts, 1]), others[1])
            self._stops.source.remark(
                f"the depot has no opening, so vehicles leave at {clock_text(opening, 'seconds')}; "
                f"for another time, pass such as {option('shift', '7:00')}"
            )
        ends[unopened, 0] = opening

    # Service

    def _service_times(self, unit: str | None, starts: list[int]) -> np.ndarray:
        """Bare ones may share the unit of the windows, so those are read first."""
        values = self._service_values.copy()
        column = self._service
        if unit is not None and column is not None and np.nansum(values) > 0:
            if column.unit is None:
                readings = bare_times.readings_of_service(values, unit, self._unit_of_windows)
                take_reading([column], readings, np.nanmax(values))
            values *= float(60 * (column.unit or UNITS[unit]).size) / SECONDS_IN[unit]
        values[starts] = np.nan_to_num(values[starts])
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
