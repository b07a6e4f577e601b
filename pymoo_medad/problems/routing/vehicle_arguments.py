"""Checking each `Vehicle`, and filling in the problem's defaults."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.formats.roads.engines import profile_named
from pymoo_medad.problems.costs import LARGEST_COST, as_costs
from pymoo_medad.problems.fixed import fixed
from pymoo_medad.problems.labelled import align
from pymoo_medad.problems.routing import arguments
from pymoo_medad.problems.routing.faults import Faults
from pymoo_medad.problems.routing.measures import MeasureTable
from pymoo_medad.problems.routing.rules import rate_names
from pymoo_medad.problems.routing.vehicle import ALL_DAY, Vehicle, vehicle_word

_MOST_BREAKS = 16


def as_vehicles(given: Any) -> list[Vehicle]:
    listed = [given] if isinstance(given, Vehicle) else given
    if not isinstance(listed, list | tuple) or not all(isinstance(v, Vehicle) for v in listed):
        raise TypeError(f"vehicles must be an integer or a list of Vehicle, not {given!r:.200}")
    if not listed:
        raise ValueError("vehicles must hold at least one Vehicle")
    return list(listed)


def measures_of(table_names: list[str], vehicles: Any, route_measures: Any) -> MeasureTable:
    """With the rates and functions of arguments that are not checked yet."""
    listed = vehicles if isinstance(vehicles, list | tuple) else [vehicles]
    rates = [own.rates for own in listed if isinstance(getattr(own, "rates", None), Mapping)]
    written = map(str, route_measures if isinstance(route_measures, Mapping) else ())
    return MeasureTable(table_names, [*written], [*map(str, rate_names(rates))])


class FleetReader:
    """Gives each `Vehicle` with places by position, and with nothing left to a default."""

    def __init__(
        self, costs: np.ndarray, table_names: list[str], names: list[str], defaults: Vehicle
    ) -> None:
        self._tables = list(costs)
        self._table_names = table_names
        self._names = names
        self._defaults = defaults

    def read(
        self, vehicles: list[Vehicle], table: MeasureTable, faults: Faults
    ) -> tuple[Vehicle, ...]:
        return tuple(
            self._checked(own, vehicle_word(own.name, k), table, faults)
            for k, own in enumerate(vehicles)
        )

    def _checked(self, own: Vehicle, who: str, table: MeasureTable, faults: Faults) -> Vehicle:
        def field(name: str, instead: Any, read: Any, *more: Any) -> Any:
            if (given := getattr(own, name)) is None:
                return instead
            return faults.check(instead, read, f"{who}: {name}", given, *more)

        defaults = self._defaults
        start = field("start", defaults.start, _checks.position, self._names)
        is_closed = field("closed", defaults.closed, _checks.flag)
        last = defaults.end if own.closed is None or is_closed else None
        end = field("end", last, _checks.position, self._names)
        shift = field("shift", ALL_DAY, _shift)
        return Vehicle(
            name=field("name", None, _name),
            count=field("count", 1, _checks.integer, 1),
            start=start,
            end=start if end is None and is_closed else end,
            closed=end is not None or is_closed,
            capacity=field("capacity", defaults.capacity, arguments.capacity),
            shift=shift,
            breaks=field("breaks", (), _breaks, shift),
            skills=field("skills", (), arguments.skill_names),
            reloads=field("reloads", (), self._reloads),
            reload_time=field("reload_time", 0.0, _checks.number, 0, LARGEST_COST),
            costs=fixed(field("costs", {}, self._costs)),
            limits=fixed(field("limits", {}, arguments.limits, table, True)),
            rates=fixed(field("rates", {}, _rates, table)),
            profile=field("profile", None, lambda _, given: profile_named(given)),
        )

    def _reloads(self, what: str, given: Any) -> tuple[int, ...]:
        listed = [given] if np.isscalar(given) else arguments.listed(what, given, "places")
        return tuple(dict.fromkeys(_checks.position(what, place, self._names) for place in listed))

    def _costs(self, what: str, given: Any) -> dict[str, np.ndarray]:
        if not isinstance(given, Mapping):
            raise TypeError(f"{what} must be a dictionary of tables by name")
        tables = {}
        for key, values in given.items():
            name = self._table_names[_checks.position(what, key, self._table_names)]
            try:
                matrices, labels, _ = align([values], "cost matrix", city_names=self._names)
                [matrix] = as_costs(matrices, _checks.PLAN_SIZES)
            except (TypeError, ValueError) as error:
                raise ValueError(f"{what}: in {name!r}, {error}") from None
            if len(matrix) != len(self._names) or labels not in (None, self._names):
                raise ValueError(f"{what}: {name!r} must have the problem's places, and no others")
            # Vehicles with equal tables share one.
            tables[name] = next((t for t in self._tables if np.array_equal(t, matrix)), matrix)
            self._tables += [matrix] * (tables[name] is matrix)
        return tables


def _name(what: str, given: Any) -> str:
    if not isinstance(given, str) or not given.strip():
        raise TypeError(f"{what} must be a text, not {given!r}")
    return str(given)


def _shift(what: str, given: Any) -> tuple[float, float]:
    """NaN or None stands for no opening, or no closing."""
    times = arguments.as_floats(what, given)
    if times.shape != (2,):
        raise ValueError(f"{what} must be an opening and a closing, not {given!r}")
    opens, closes = np.where(np.isnan(times), ALL_DAY, times).tolist()
    if closes < opens or opens > LARGEST_COST:
        raise ValueError(f"{what} closes at {closes:g}, before it opens at {opens:g}")
    return opens, closes


def _breaks(what: str, given: Any, shift: Sequence[float]) -> tuple[tuple[float, ...], ...]:
    spans = arguments.as_floats(what, arguments.listed(what, given, "(earliest, latest, length)"))
    if spans.size == 0:
        return ()
    if (
        spans.shape[1:] != (3,)
        or not ((np.abs(spans) <= LARGEST_COST) | (spans == [np.nan, np.inf, np.nan])).all()
    ):
        raise ValueError(f"{what} must be a list of (earliest, latest, length), not {given!r}")
    if len(spans) > _MOST_BREAKS:
        raise ValueError(f"{what}: a vehicle may have up to {_MOST_BREAKS}, not {len(spans)}")
    for earliest, latest, length in spans.tolist():
        if latest < earliest or length < 0:
            cause = (
                "needs an earliest start, a latest that is no earlier, and a length of 0 or more"
            )
            raise ValueError(f"{what}: ({earliest:g}, {latest:g}, {length:g}) {cause}")
        if latest < shift[0]:
            raise ValueError(f"{what}: one must begin by {latest:g}, before the shift opens")
    return tuple(map(tuple, spans.tolist()))


def _rates(what: str, given: Any, table: MeasureTable) -> dict[str, dict[str, float]]:
    """A rate that counts another gets that one's parts."""
    if not isinstance(given, Mapping) or not all(isinstance(v, Mapping) for v in given.values()):
        raise TypeError(f"{what} must be such as {{'money': {{'km': 0.2}}}}, not {given!r}")
    for name in given:
        table.check_is_new(what, name, table.first_rate)

    def parts_of(name: str, callers: tuple[str, ...]) -> dict[str, float]:
        if name in callers:
            raise ValueError(f"{what}: {name!r} counts itself")
        parts: dict[str, float] = {}
        for key, value in given.get(name, {}).items():
            part = table.known_name(what, key, of_a_route=True)
            factor = _checks.number(f"{what}: {name!r} for {part!r}", value, -math.inf)
            is_rate = table.of_a_route[part] >= table.first_rate
            for own, share in (parts_of(part, (*callers, name)) if is_rate else {part: 1}).items():
                parts[own] = parts.get(own, 0.0) + factor * share
        return parts

    return {name: fixed(parts_of(name, ())) for name in given}
