"""A user's table of vehicles: the role of each column, and what each row says of places."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from pymoo_medad._checks import name_key
from pymoo_medad.formats.routing.loads import Kind, amounts_in, holds_loads, kind_in, kind_of
from pymoo_medad.formats.routing.plan_data import PlanOptions, Vehicles
from pymoo_medad.formats.routing.skills import skill_key, skills_in
from pymoo_medad.formats.routing.stops import Stops
from pymoo_medad.formats.routing.vehicle_measures import is_limit, is_rate
from pymoo_medad.formats.tables.cells import Cell, is_blank, yes_or_no
from pymoo_medad.formats.tables.grid import Grid, grid_of_records
from pymoo_medad.formats.tables.records import Column, Table
from pymoo_medad.formats.tables.roles import CAPACITY, DEMAND, VEHICLE_ROLES, Role, axes_in, keys_of
from pymoo_medad.formats.tables.schema import (
    claim,
    claim_numbered,
    claim_stated,
    giving_a_role,
    leaving_out,
)
from pymoo_medad.formats.words import counts_up, words_in

ROLE_NAMES = ["capacity", *(role.name for role in VEHICLE_ROLES)]
_LABEL, *_ROLES = VEHICLE_ROLES
_BREAK_ROLES = [role for role in _ROLES if role.name.startswith("break")]
_BREAK_WORDS = {"break", "breaks", "lunch", "pause", "rest"}
_ANYWHERE = {"anywhere", "any", "open", "last stop", "no return"}
_SHIFT_ROLES = ("shift", "shift start", "shift end")
_ON = re.compile("ok|on|active|available|ready|working|in (service|use)|aktiv|verfugbar")
_OFF = re.compile(
    "off( road| duty)?|inactive|(un|not )available|out of (service|order)|broken( down)?|sold|sick"
    "|(in )?(repair|workshop|garage|maintenance)|(on )?(holiday|leave)|inaktiv|werkstatt|defekt"
)
_MOST_COUNTED = 100  # a larger "number" names a vehicle
_KM_PER_MILE = 1.609344


class VehicleTable:
    """`stop_words` are the cells of the stops, and `stop_kinds` the loads that they may have."""

    def __init__(
        self,
        grid: Grid,
        plan: PlanOptions,
        columns: Mapping[str, Any],
        stop_words: set[str],
        stop_kinds: set[str],
    ) -> None:
        table = self.table = Table(grid)
        if table.header is None:
            raise grid.source.error("the vehicles need a header, such as name, count, capacity")
        table.keep_records()
        table.drop_filtered_rows()
        self._plan = plan
        self._stop_words = stop_words
        stated = claim_stated(table, ROLE_NAMES, columns)
        for column in table.unclaimed:
            column.role = _role_by_words(column)
        numbered = claim_numbered(table, _BREAK_ROLES, self._fits)
        self.columns = claim(table, _ROLES, numbered | stated, self._fits)
        self._claim_capacities(stop_kinds)
        self._counts = self._drop_unavailable()
        self.names = self._names()
        table.names = [name or f"vehicle {k + 1}" for k, name in enumerate(self.names)]
        self.skills = self._skills()
        self._own_places: dict[tuple[str, int], str] = {}

    def with_role(self, role: str) -> list[Column]:
        return [column for column in self.table.columns if column.role == role]

    def _fits(self, column: Column, role: Role) -> bool:
        """A heading such as "start" may stand over places or over times."""
        name = role.name
        if _BREAK_WORDS.isdisjoint(words_in(column.heading)) == name.startswith("break"):
            return False
        names_places = all(name_key(str(cell)) in self._stop_words for cell in column.sample)
        is_timed = column.holds_times or (column.holds_amounts and not names_places)
        if name in ("start", "end", "reloads"):
            return not is_timed or (name == "reloads" and column.holds_yes_or_no)
        if name in ("shift start", "shift end", "reload time", "speed", "max trips"):
            return column.may_hold_numbers
        if name == "shift":
            return not column.holds_amounts
        if name == "count" and keys_of(column.heading)[0] == "number":
            is_small = all(own.isdecimal() and int(own) < _MOST_COUNTED for own in column.labels)
            return is_small and not (len(column.labels) > 1 and counts_up(column.labels))
        if name == "count":
            return column.holds_amounts or role.rank(column.heading) == 0
        if name == "available":
            states = {_is_on(cell) for cell in column.sample} - {None}
            if keys_of(column.heading)[0] == "status":  # which may be "leased" just as well
                return False in states
            return bool(states) or column.holds_yes_or_no or column.holds_amounts
        return name != "returns" or column.holds_yes_or_no

    def _claim_capacities(self, stop_kinds: set[str]) -> None:
        """Beside "capacity kg", a plain "weight" is the vehicle's own."""
        for is_plain in (False, True):
            for column in (c for c in self.table.unclaimed if holds_loads(c) or c.role is None):
                words = set(words_in(column.heading))
                key = kind_of(column).key
                is_load = key in stop_kinds or DEMAND.rank(key) is not None
                is_sure = not words.isdisjoint(CAPACITY.words.split()) and (is_load or not key)
                is_sure |= words & {"capacity", "load"} != set() and "battery" not in words
                is_sure |= is_load and not words.isdisjoint({"max", "maximum"})
                is_new = key not in [kind.key for kind in self.capacities]
                is_timed = column.unit is not None and column.unit.kind == "time"
                may_be = is_plain and is_load and bool(key) and is_new and holds_loads(column)
                if (is_sure or may_be) and not (is_timed or column.holds_times or "time" in words):
                    column.role = "capacity"
        keys = [kind.key for kind in self.capacities]
        for column, key in zip(self.with_role("capacity"), keys):
            if keys.count(key) > 1 or (len(keys) > 1 and not key):
                cause = (
                    f"{column.title!r} must name a kind of load of its own, as 'capacity kg' does"
                )
                self.table.fault(f"{cause}; {leaving_out(column)}")

    @property
    def capacities(self) -> list[Kind]:
        return [kind_of(column) for column in self.with_role("capacity")]

    def capacities_by_kind(self) -> dict[str, np.ndarray]:
        """With NaN for a blank."""
        return {kind_of(column).key: amounts_in(column) for column in self.with_role("capacity")}

    def _drop_unavailable(self) -> list[int]:
        """Returns the counts of the others."""
        counts = np.ones(len(self.table.rows))
        for column in filter(None, map(self.columns.get, ("count", "available"))):
            if column.role == "available" and (column.holds_yes_or_no or not column.holds_amounts):
                states = [_is_on(label) for label in column.texts()]
                for row in np.flatnonzero([state is None for state in states]):
                    column.fault(row, "it must be yes or no", leaving_out(column))
                counts *= [state is not False for state in states]
                continue
            numbers = amounts_in(column)
            counts = np.where(np.isnan(numbers), counts, numbers)
            for row in np.flatnonzero(
                ~np.isfinite(counts) | (counts < 0) | (np.rint(counts) != counts)
            ):
                column.fault(row, "it must be a whole number of vehicles")
        self.table.refuse_faults()
        rows = self.table.rows
        self.table.grid.ignore("vehicles that are off", (r for r, n in zip(rows, counts) if n == 0))
        self.table.rows = [row for row, count in zip(rows, counts) if count > 0]
        if not self.table.rows:
            raise self.table.source.error("no vehicle is available")
        return counts[counts > 0].astype(int).tolist()

    def _names(self) -> list[str | None]:
        """By preference from a column that tells all rows apart."""
        ranked = self.table.candidates(_LABEL)
        ranked += [own for own in self.table.unclaimed if own.index == 0 and not own.holds_times]
        telling = [
            c for c in ranked if len({*c.labels}) == len(c.labels) and not counts_up(c.labels)
        ]
        if (column := self.columns.get("label") or next(iter(telling + ranked), None)) is None:
            return [None] * len(self._counts)
        column.role = "label"
        if counts_up(column.labels) and column.labels[0] == "1" and max(self._counts) == 1:
            return [None] * len(self._counts)
        return [name or None for name in column.texts()]

    def _skills(self) -> list[list[str]]:
        """A column of yes and no is one skill."""
        listed = self.columns.get("skills")
        skills = [*map(skills_in, listed.cells if listed else [""] * len(self.names))]
        self.flags = [column for column in self.table.unclaimed if column.holds_yes_or_no]
        for column in self.flags:
            for own, cell in zip(skills, column.cells):
                own += [name_key(column.heading)] * bool(yes_or_no(cell))
        return skills

    @property
    def known_skills(self) -> frozenset[str]:
        """Their keys."""
        flags = [column.heading for column in self.flags]
        return frozenset(skill_key(skill) for own in (flags, *self.skills) for skill in own)

    # Places

    def place_names(self) -> list[str]:
        columns = filter(None, map(self.columns.get, ("start", "end", "reloads")))
        return [label for column in columns for label in column.labels if label]

    def homes(self) -> Grid | None:
        """The places that its rows give by position, as a table of depots."""
        records: dict[tuple[Any, ...], dict[str, Any]] = {}
        for side in ("start", "end"):
            columns = [c for c in self.with_role("position") if _side_of(c) == side]
            named = self.columns.get(side)
            for row, title in enumerate(self.table.names or []):
                position = {axes_in(own.heading)[0][0]: own.cells[row] for own in columns}
                name = named.labels[row] if named else ""
                if not all(map(is_blank, position.values())) and name_key(
                    name
                ) not in self._stop_words - {""}:
                    record = {"name": name or f"{side.capitalize()} of {title}", **position}
                    own = records.setdefault((name, *position.values()), record)
                    self._own_places[side, row] = own["name"]
        if not records:
            return None
        homes = grid_of_records(self.table.source, list(records.values()))
        return homes._replace(delimiter=self.table.grid.delimiter)

    def vehicles(self, stops: Stops) -> Vehicles:
        """With all that needs no costs and no clock. `reloads=True` is for the start."""
        vehicles = []
        for row, (name, count, skills) in enumerate(zip(self.names, self._counts, self.skills)):
            own: dict[str, Any] = {"name": name, "count": count, "skills": skills}
            for role in ("start", "end", "reloads", "returns"):
                own |= self._ends(stops, role, row)
            vehicles.append(own)
        if column := self.columns.get("max trips"):
            _limit_trips(vehicles, column, bool(self._plan.reload))
        return vehicles

    def _ends(self, stops: Stops, role: str, row: int) -> dict[str, Any]:
        if (role, row) in self._own_places:
            return {role: self._own_places[role, row]}
        column = self.columns.get(role)
        if column is None or is_blank(cell := column.cells[row]):
            return {}
        is_place = role != "returns" and bool(stops.rows_called(str(cell)))
        if role == "returns":
            return {"closed": yes_or_no(cell)}
        if role == "end" and not is_place and name_key(str(cell)) in _ANYWHERE:
            return {"closed": False}
        if role == "reloads" and not is_place and yes_or_no(cell) is not None:
            return {role: yes_or_no(cell) or ()}
        places = [stops.places.labels[place] for place in stops.rows_in(column, row)]
        if role != "reloads" and len(places) > 1:
            column.fault(row, "it must be one place")
        return {role: places if role == "reloads" else next(iter(places), None)}

    def speeds(self) -> np.ndarray:
        """In km/h, with NaN for none."""
        if (column := self.columns.get("speed")) is None:
            return np.full(len(self.names), np.nan)
        are_miles = ["mph" in f"{column.heading} {cell}".casefold() for cell in column.cells]
        bare = [
            re.sub("(?i) ?(km/?h|kph|mph)$", "", c) if isinstance(c, str) else c
            for c in column.cells
        ]
        column.unit = None
        speeds = column.numbers("", bare) * np.where(are_miles, _KM_PER_MILE, 1)
        for row in np.flatnonzero((speeds <= 0) | np.isinf(speeds)):
            column.fault(row, "it must be above 0")
        self.table.refuse_faults()
        return speeds

    def finish(self) -> None:
        """Refuse the rules that would be lost."""
        for column in (own for own in self.table.unclaimed if own.holds_times):
            roles = (own for own in _SHIFT_ROLES if own not in self.columns)
            remedies = giving_a_role(column, roles)
            self.table.fault(f"{column.title!r} holds times, but has no role; {remedies}")
        self.table.refuse_errors()
        self.table.finish()


def _is_on(cell: Cell) -> bool | None:
    """None, if it is unclear. A blank takes no vehicle out."""
    word = " ".join(words_in(str(cell)))
    if _OFF.fullmatch(word):
        return False
    return True if is_blank(cell) or _ON.fullmatch(word) else yes_or_no(cell)


def _limit_trips(vehicles: Vehicles, column: Column, all_reload: bool) -> None:
    """A vehicle makes one trip, or any number."""
    for row, (own, most) in enumerate(zip(vehicles, amounts_in(column))):
        if most == 1 and not all_reload:
            own["reloads"] = ()
        elif np.isfinite(most):
            cause = "a vehicle makes one trip, or with 'reloads' any number"
            column.fault(row, cause, leaving_out(column))


def _role_by_words(column: Column) -> str | None:
    if len(axes_in(column.heading)[0]) == 1 and column.holds_amounts:
        return "position"
    return "limit" if is_limit(column) else "rate" if is_rate(column) else None


def _side_of(column: Column) -> str:
    return "end" if {"end", "to", "finish"} & set(words_in(column.heading)) else "start"


def load_kinds_of(table: Table) -> set[str]:
    """Those that the stops' headings may name."""
    keys = {kind_in(column.heading).key for column in table.columns if holds_loads(column)}
    return keys - {"", "id", "x", "y"}
