"""Reading the arguments of `MOVRP`, each on its own. `feasibility` looks at them together."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.formats.clock import checked_time_unit, clock_text, time_unit_of
from pymoo_medad.formats.planned_routes import VehicleOutline, names_of
from pymoo_medad.formats.units import unit_in
from pymoo_medad.problems.costs import LARGEST_COST
from pymoo_medad.problems.routing.faults import Faults
from pymoo_medad.problems.routing.measures import MeasureTable
from pymoo_medad.problems.routing.rules import load_text
from pymoo_medad.problems.routing.written.snapshots import Function, snapshot

_MOST_NAMED = 30
_SIGNED = ("cost", "load cost", "written", "rate")


def listed(what: str, given: Any, content: str) -> list[Any]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise TypeError(f"{what} must be a list of {content}, not {given!r}")
    return list(given)


def as_floats(what: str, given: Any) -> np.ndarray:
    try:
        return np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{what} must hold numbers, or rows of equally many") from None


def objectives(given: Any, table: MeasureTable) -> list[str]:
    named = [given] if isinstance(given, str) else listed("objectives", given, "measures")
    names = [table.known_name("objectives", name) for name in named]
    if not 1 <= len(set(names)) == len(names) <= _checks.MAX_OBJECTIVES:
        raise ValueError(f"objectives must be 1 to {_checks.MAX_OBJECTIVES} different measures")
    return names


def limits(
    what: str, given: Any, table: MeasureTable, of_a_route: bool = False
) -> dict[str, float]:
    if not (given is None or isinstance(given, Mapping)):
        raise TypeError(f"{what} must be a dictionary such as {{'makespan': 480}}, not {given!r}")
    checked = {}
    for key, limit in (given or {}).items():
        name = table.known_name(what, key, of_a_route)
        may_be_negative = table.row_of(table.criteria[name]).dimension in _SIGNED
        if limit == np.inf:  # which still makes windows soft, or counts the missed prizes
            limit = LARGEST_COST
        whose = f"{what}: " if of_a_route else ""
        lowest = -np.inf if may_be_negative else 0
        checked[name] = _checks.number(f"{whose}the limit of {name!r}", limit, lowest)
    return checked


def functions(given: Any, table: MeasureTable) -> dict[str, Function]:
    if not isinstance(given, Mapping):
        raise TypeError(f"route_measures must be such as {{'waiting': waiting}}, not {given!r}")
    for name, function in given.items():
        table.check_is_new("route_measures", name, table.first_written)
        if not callable(function):
            raise TypeError(f"route_measures: {name!r} must be a function, not {function!r:.200}")
    return {name: snapshot(function) for name, function in given.items()}


def clock(given: Any, table_names: list[str]) -> str | None:
    if given is not None:
        return table_names[_checks.position("travel_time", given, table_names)]
    return table_names[0] if len(table_names) == 1 else None


def time_unit(given: Any, travel_time: str | None) -> str | None:
    """A table that is called "minutes" says its own."""
    if given is not None:
        return checked_time_unit(given)
    return time_unit_of(unit_in(travel_time or ""))


def _of_each_kind(what: str, given: Any, may_be_infinite: bool) -> Any:
    """One number, or a tuple of them for several kinds of load."""
    values = [given] if np.ndim(given) == 0 else list(given)
    numbers = [
        math.inf if may_be_infinite and value == math.inf else _checks.number(what, value, 0)
        for value in values or [given]
    ]
    return numbers[0] if len(numbers) == 1 else tuple(numbers)


def capacity(what: str, given: Any) -> Any:
    return _of_each_kind(what, given, may_be_infinite=True)


def skill_names(what: str, given: Any) -> tuple[str, ...]:
    names = [given] if isinstance(given, str) else listed(what, given, "names")
    return tuple(dict.fromkeys(map(str, names)))


def stop_position(what: str, given: Any, names: list[str]) -> int:
    """In an array that also holds amounts, positions are floats."""
    is_whole_float = isinstance(given, float | np.floating) and float(given).is_integer()
    return _checks.position(what, int(given) if is_whole_float else given, names)


def check_depot_has_no_load(what: str, name: str, load: Any) -> None:
    if np.any(load):
        raise ValueError(
            f"{name!r} has a {what} of {load_text(load)}, but routes start or end there; to serve "
            f"it, add a stop at that place with the {what}, and give the depot none"
        )


class Places:
    """Reads the arguments that speak of places. What they say of a depot does not count."""

    def __init__(self, names: list[str], fleet: Sequence[Any]) -> None:
        self.names = names
        self._fleet = fleet
        places = (place for own in fleet for place in (own.start, own.end, *own.reloads))
        self._depots = [place for place in dict.fromkeys(places) if place is not None]

    def _keyed(self, what: str, given: Any) -> dict[int, Any] | None:
        """A dictionary, or a pandas table that is indexed by names, by position."""
        if hasattr(given, "to_numpy") and all(isinstance(label, str) for label in given.index):
            pairs = list(zip(given.index, given.to_numpy()))
        elif isinstance(given, Mapping):
            pairs = list(given.items())
        else:
            return None
        faults = Faults()
        values = {
            faults.check(0, _checks.position, what, key, self.names): own for key, own in pairs
        }
        faults.refuse()
        if len(values) < len(pairs):
            raise ValueError(f"{what} names a stop twice")
        return values

    def amounts(
        self, what: str, given: Any, default: float = np.nan, has_kinds: bool = False
    ) -> np.ndarray:
        """One number for all stops, or one for each place."""
        n = len(self.names)
        if (keyed := self._keyed(what, given)) is not None:
            blank = np.full(np.shape(next(iter(keyed.values()), 0)), default)
            given = [keyed.get(place, blank) for place in range(n)]
        values = as_floats(what, default if given is None else given)
        is_table = has_kinds and values.ndim == 2 and len(values) == n and values.size > 0
        if values.shape not in ((), (n,)) and not is_table:
            raise ValueError(f"{what} must be one number or {n}, but has shape {values.shape}")
        values = values if is_table else np.broadcast_to(values, n).copy()
        values[self._depots] = default
        is_valid = (values >= 0) & (values <= LARGEST_COST) | (np.isnan(values) & np.isnan(default))
        if wrong := np.flatnonzero(~is_valid.reshape(n, -1).all(axis=1)).tolist():
            told = (f"{self.names[stop]!r} has {values[stop]}" for stop in wrong[:_MOST_NAMED])
            raise ValueError(f"{what}: {', '.join(told)}, but needs 0 or more")
        return values

    def loads(self, what: str, given: Any) -> np.ndarray:
        """An array needs an entry for each depot, but a dictionary names only what it means."""
        values = self.amounts(what, given, 0.0, has_kinds=True)
        is_bounded = any(own.capacity != math.inf for own in self._fleet)
        if isinstance(given, Mapping) and is_bounded:
            keyed = self._keyed(what, given) or {}
            for depot in self._depots[1:]:
                check_depot_has_no_load(what[:-1], self.names[depot], keyed.get(depot, 0))
        return values

    def skills(self, what: str, given: Any) -> dict[int, tuple[str, ...]]:
        by_stop = self._by_stop(what, given).items()
        skills = {
            stop: skill_names(f"{what} of {self.names[stop]!r}", own) for stop, own in by_stop
        }
        return {stop: own for stop, own in skills.items() if own}

    def usual(self, what: str, given: Any) -> dict[int, str]:
        outlines = [VehicleOutline(own.name, own.count, own.start, own.end) for own in self._fleet]
        known = list(dict.fromkeys(name for names in names_of(outlines) for name in names))
        if not known:
            raise ValueError(f"{what} needs vehicles with names")
        faults = Faults()
        usual = {
            stop: known[
                faults.check(
                    0, _checks.position, f"{what} of {self.names[stop]!r}", str(name), known
                )
            ]
            for stop, name in self._by_stop(what, given).items()
        }
        faults.refuse()
        return usual

    def details(self, what: str, given: Any) -> dict[int, dict[str, str]]:
        keyed = self._keyed(what, given)
        if keyed is None or not all(isinstance(own, Mapping) for own in keyed.values()):
            raise TypeError(f"{what} must be such as {{'Dairy': {{'phone': '555 0100'}}}}")
        return {p: {str(key): str(text) for key, text in own.items()} for p, own in keyed.items()}

    def _by_stop(self, what: str, given: Any) -> dict[int, Any]:
        if (keyed := self._keyed(what, given)) is None:
            raise TypeError(f"{what} must be a dictionary by stop, not {given!r:.200}")
        return {p: own for p, own in keyed.items() if own is not None and p not in self._depots}

    # Windows

    def windows(self, given: Any, unit: str | None) -> np.ndarray | None:
        """NaN stands for no opening, or no closing. Those of one place are sorted and joined."""
        if given is None:
            return None
        n = len(self.names)
        if (keyed := self._keyed("windows", given)) is not None:
            given = [keyed.get(place) for place in range(n)]
        rows = listed("windows", given.to_numpy() if hasattr(given, "to_numpy") else given, "pairs")
        spans = [as_floats("windows", [] if row is None else row) for row in rows]
        if len(spans) != n or any(own.size and own.shape[-1:] != (2,) for own in spans):
            raise ValueError(
                f"windows needs an opening and a closing, or a list of such pairs, for each of {n} "
                "places, the depot included"
            )
        pairs = [[p for p in own.reshape(-1, 2).tolist() if not np.isnan(p).all()] for own in spans]
        starts = {own.start for own in self._fleet}
        earliest = min(_opening(pairs[start]) for start in starts)
        faults = Faults()
        joined = [
            faults.check([], _joined, name, own, 0.0 if place in starts else earliest, unit)
            for place, (name, own) in enumerate(zip(self.names, pairs))
        ]
        faults.refuse()
        most = max(map(len, joined))
        times = np.array([own + own[-1:] * (most - len(own)) for own in joined])
        return times.reshape(n, 2) if most == 1 else times

    # Ties

    def _relations(self, what: str, given: Any, form: tuple[str, ...]) -> list[list[Any]]:
        shape = f"({', '.join(form)})"
        if hasattr(given, "to_numpy"):
            given = given.to_numpy()
        rows = []
        for entry in [] if given is None else listed(what, given, shape):
            if not isinstance(entry, tuple | list | np.ndarray) or len(entry) != len(form):
                raise TypeError(f"{what} must be a list of {shape}, but holds {entry!r}")
            rows.append([*(stop_position(what, end, self.names) for end in entry[:2]), *entry[2:]])
        return rows

    def shipments(self, given: Any) -> list[tuple[int, int, Any]]:
        checked = []
        for source, target, amount in self._relations("shipments", given, ("from", "to", "amount")):
            what = f"the shipment from {self.names[source]!r} to {self.names[target]!r}"
            if source in self._depots and target in self._depots:
                raise ValueError(f"{what} joins two depots; give it a stop at one of those places")
            checked.append((source, target, _of_each_kind(f"the amount of {what}", amount, False)))
        return checked

    def precedences(self, given: Any, prizes: np.ndarray) -> list[tuple[int, int]]:
        """Those that every plan keeps are left out."""
        starts = {own.start for own in self._fleet}
        ends = {own.end for own in self._fleet if own.end != own.start or len(starts) > 1}
        checked = []
        for before, after in self._relations("precedences", given, ("earlier", "later")):
            what = f"precedences: {self.names[before]!r} before {self.names[after]!r}"
            is_kept = {before} == starts and after != before
            if {after} == ends and before not in self._depots:
                if not np.isnan(prizes[before]):
                    raise ValueError(
                        f"{what} would make an optional stop required; take its prize away"
                    )
            elif not is_kept:
                if before in self._depots or after in self._depots:
                    raise ValueError(f"{what} is impossible, since routes start and end there")
                checked.append((before, after))
        return list(dict.fromkeys(checked))


def _opening(pairs: list[list[float]]) -> float:
    """Of a start, at which none means 0."""
    return min((opens if opens > -np.inf else 0.0 for opens, _ in pairs), default=0.0)


def _joined(
    name: str, pairs: list[list[float]], always: float, unit: str | None
) -> list[list[float]]:
    """A place without an opening is open from `always` on."""
    spans = []
    for opens, closes in pairs or [[np.nan, np.nan]]:
        end = np.inf if math.isnan(closes) else closes
        begin = opens if opens > -np.inf else min(always, end)
        if not abs(begin) <= LARGEST_COST:
            raise ValueError(f"windows: {name!r} opens at {begin}")
        if end < begin:
            early, late = (clock_text(time, unit, with_seconds=True) for time in (end, begin))
            raise ValueError(f"windows: {name!r} closes at {early}, before it opens at {late}")
        spans.append([begin, end])
    joined: list[list[float]] = []
    for begin, end in sorted(spans):
        if joined and begin <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], end)
        else:
            joined.append([begin, end])
    return joined
