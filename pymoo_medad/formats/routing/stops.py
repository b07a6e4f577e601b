"""A user's table of stops: the role of each column, and its loads, prizes and rules."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pymoo_medad._checks import listing, name_key
from pymoo_medad.formats.cost_data import distinct
from pymoo_medad.formats.routing.loads import Kind, Loads, amounts_in, collected_rows, roles_for
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.routing.skills import skill_key, skills_in
from pymoo_medad.formats.tables.cells import Cell, is_blank, is_number
from pymoo_medad.formats.tables.places import axes_of, read_places
from pymoo_medad.formats.tables.quantities import spelling_of
from pymoo_medad.formats.tables.records import Column, Table
from pymoo_medad.formats.tables.roles import DEMAND, NAMING, SHIP_TO, STOP_ROLES, Role, keys_of
from pymoo_medad.formats.tables.schema import (
    OUTRANKED,
    claim,
    claim_numbered,
    claim_stated,
    how_to_name,
    leaving_out,
)
from pymoo_medad.formats.tables.times import is_date, windows_in
from pymoo_medad.formats.units import UNITS, Unit

TIMES_OF_DAY = ("opens", "closes", "window")
TIMED_ROLES = [role for role in STOP_ROLES if role.name in TIMES_OF_DAY]
_ROLE_NAMES = ["name", *(role.name for role in STOP_ROLES)]
_VAGUE = {"from", "to", "after", "before", "start", "end", "time", "when", "hours", "deliverytime"}
_PAIRS = ({"from", "to"}, {"start", "end"})
_PRIORITIES = {"low": 1, "normal": 2, "medium": 2, "high": 3, "urgent": 4}
_LEVEL = re.compile(r"(?i)express|standard|economy|premium|regular|normal|(same|next).day")
LIST_SEPARATOR = re.compile(r"[;,|\n]")


class Context(NamedTuple):
    """What the rest of the day says, by which headings are understood."""

    cost_names: frozenset[str]
    has_costs: bool
    columns: Mapping[str, Any]
    """The part of `columns=` that is for the stops."""
    capacities: Sequence[Kind]
    vehicle_names: frozenset[str]
    skills: frozenset[str]
    """The keys of those that vehicles have."""


class Stops:
    """The rows of the stops, and the column of each role."""

    def __init__(self, table: Table, plan: PlanOptions, context: Context) -> None:
        self.table = table
        self.source = table.source
        self.plan = plan
        self.context = context
        has_costs = context.has_costs
        table.keep_records(context.cost_names)
        table.drop_filtered_rows()
        names = [*_ROLE_NAMES, *roles_for(context.capacities)]
        stated = claim_stated(table, names, context.columns)
        axes = axes_of(table)
        for column in axes.columns if axes else []:
            column.role = "position"
        if axes and len(axes.groups) > 1 and not has_costs:
            raise self.source.error(
                "a row has several positions, but is one stop; name its two columns with "
                "coordinate_columns= or --coordinate-columns. Each end of a shipment needs a row",
                table.line,
            )
        self.columns = self._claim(stated)
        self.places = read_places(table, axes, needs_positions=not has_costs)
        for role, column in self.columns.items():
            if role.partition(" ")[0] in (*TIMES_OF_DAY, "release", "service"):
                column.unit = plan.unit_of(role, column.heading, column.title) or time_unit_in(
                    column
                )
        self.rules = self._rules()

    def _claim(self, stated: dict[str, Column | None]) -> dict[str, Column]:
        if stated.get("window"):
            stated = {"opens": None, "closes": None, **stated}
        elif stated.get("opens") or stated.get("closes"):
            stated = {"window": None, **stated}
        # Beside shipments and another column of demands, "amount" is what is shipped.
        keys = [keys_of(column.heading)[0] for column in self.table.unclaimed]
        n_loads = sum(DEMAND.rank(key) is not None for key in keys) + bool(stated.get("demand"))
        ships = "ship to" in stated or any(SHIP_TO.rank(key) is not None for key in keys)
        self._amount_is_shipped = ships and n_loads > 1
        numbered = claim_numbered(self.table, TIMED_ROLES, self._fits)
        self.loads = Loads(self.table, self.context.capacities, stated)
        if self.loads.demands or len(self.loads.all) > 1:
            stated = {**stated, "demand": None}
        columns = claim(self.table, STOP_ROLES, numbered | stated, self._fits)
        self.loads.complete(columns.get("demand"))
        for end in (columns[role] for role in ("opens", "closes") if role in columns):
            window = columns.get("window")
            if window and any(
                not (is_blank(a) or is_blank(b)) for a, b in zip(window.cells, end.cells)
            ):
                raise self.source.error(
                    f"the columns {window.title!r} and {end.title!r} may each give the windows; "
                    f"pass {how_to_name('window', window)}; or pass "
                    f"{how_to_name(str(end.role), end)}",
                    self.table.line,
                )
        return columns

    def _fits(self, column: Column, role: Role) -> bool:
        """A heading such as "to" may stand over times or over places, and "amount" over money."""
        key = keys_of(column.heading)[0]
        if role.name in TIMES_OF_DAY and key in _VAGUE and not column.holds_times:
            keys = {keys_of(other.heading)[0] for other in self.table.columns}
            is_paired = any(key in pair and pair <= keys for pair in _PAIRS)
            return column.holds_amounts if is_paired else holds_windows(column)
        if role.name == "ship to":  # or else it names the stops themselves
            return bool(self.table.headed(*NAMING)) or not all(column.labels)
        if role.name == key == "amount":
            return self._amount_is_shipped
        if role.name in ("needs", "vehicle", "usual", "priority"):
            return self._fits_the_fleet(column, role)
        if role.name == "after" and self._names_skills(column):
            return False
        if role.name == "day":
            return all(not is_number(cell) for cell in column.sample)
        if role is DEMAND:
            kinds = [column.unit, *(spelling_of(cell) for cell in column.sample[:3])]
            is_money = any(own is not None and own.kind.startswith("money") for own in kinds)
            if is_money or (key == "amount" and self._amount_is_shipped):
                return False
        if role.name == "service" and column.holds_mostly(lambda cell: _LEVEL.match(str(cell))):
            return column.may_hold_numbers
        is_listed = role.rank(column.heading) == 0 or role.lists(column.heading)
        return is_listed or column.may_hold_numbers

    def _names_skills(self, column: Column) -> bool:
        named = {skill_key(name) for cell in column.sample for name in skills_in(cell)}
        return not named.isdisjoint(self.context.skills)

    def _fits_the_fleet(self, column: Column, role: Role) -> bool:
        """A column "driver" is a mere note, unless the vehicles are called so."""
        known = self.context.vehicle_names
        if role.name == "priority":
            return self.plan.may_miss
        if role.name == "needs":
            return self._names_skills(column) or (bool(known) and role.rank(column.heading) == 0)
        stems = {re.sub(r" ?\d+$", "", name_key(str(cell))) for cell in column.sample}
        is_named = not known.isdisjoint([*stems, *map(name_key, column.labels)])
        has_several = bool(known) or self.plan.given.get("vehicles", 1) != 1
        return is_named or (has_several and role.rank(column.heading) == 0)

    def labels(self, role: str) -> list[str]:
        """With "" for each cell that holds nothing, and for all if there is no such column."""
        if role not in self.columns:
            return [""] * len(self.table.rows)
        return ["" if is_blank(text) else text for text in self.columns[role].texts()]

    def _numbers(self, role: str) -> np.ndarray:
        column = self.columns.get(role)
        return np.full(len(self.table.rows), np.nan) if column is None else amounts_in(column)

    def priorities(self) -> np.ndarray:
        if (column := self.columns.get("priority")) is None:
            return self._numbers("priority")
        return column.numbers("", [_PRIORITIES.get(name_key(str(c)), c) for c in column.cells])

    def _rules(self) -> dict[str, Any]:
        """The loads, prizes and ties, as keywords of `MOVRP`."""
        n = len(self.table.rows)
        loads = self.loads.used
        demands = np.column_stack([load.amounts(load.demand, n) for load in loads])
        pickups = np.column_stack([load.amounts(load.pickup, n) for load in loads])
        shipments = self._shipments(demands)
        if demands.any() and not (shipments or pickups.any()):
            collected = collected_rows(self.table)
            pickups[collected], demands[collected] = np.abs(demands[collected]), 0.0
        earlier = self._stops_named_in("after")
        kinds = 0 if len(loads) == 1 else slice(None)
        names = [load.kind.name for load in loads]
        return {
            "demands": demands[:, kinds],
            "pickups": pickups[:, kinds] if pickups.any() else None,
            "load_names": names if all(names) else None,
            "prizes": self._numbers("prize"),
            "shipments": shipments,
            "precedences": [(before, row) for row, own in enumerate(earlier) for before in own],
        }

    def _shipments(self, demands: np.ndarray) -> list[tuple[int, int, list[float]]]:
        """Without a column of amounts, a stop's demand is what it ships, and is taken away."""
        amounts = self._numbers("amount")
        shipments = []
        if "amount" in self.columns and demands.shape[1] > 1:
            cause = "there are several kinds of load, so write what is shipped in their columns"
            self.table.fault(f"{cause}; {leaving_out(self.columns['amount'])}")
        for row, targets in enumerate(self._stops_named_in("ship to")):
            if len(targets) > 1:
                self.columns["ship to"].fault(row, "give each shipment a row of its own")
            if not targets and amounts[row] > 0:
                self.columns["amount"].fault(row, "it has an amount, but ships to no stop")
            for target in targets[:1]:
                shipped = [float(np.nan_to_num(amounts[row]))]
                if "amount" not in self.columns:
                    shipped, demands[row] = demands[row].tolist(), 0.0
                shipments.append((row, target, shipped))
        arriving = np.zeros_like(demands)
        for _, target, amount in shipments:
            arriving[target] += amount
        demands[np.isclose(demands, -arriving, atol=0)] = 0.0  # some write it again, negative
        if shipments and "amount" not in self.columns and self.loads.demands:
            titles = listing([column.title for column in self.loads.demands])
            self.source.remark(f"a stop that ships, ships its {titles}")
        return shipments

    @cached_property
    def _indices(self) -> list[dict[str, list[int]]]:
        indices: list[dict[str, list[int]]] = []
        for names in [*self.places.aliases, self.places.labels]:
            indices.append({})
            for row, name in enumerate(names):
                indices[-1].setdefault(name_key(name), []).append(row)
        return indices

    def rows_called(self, name: str) -> list[int]:
        """By name, or by a column such as "id"."""
        return next((own[name_key(name)] for own in self._indices if name_key(name) in own), [])

    def rows_in(self, column: Column, row: int) -> list[int]:
        """Those that a cell of any table names."""
        label = column.table.rows[row].label(column.index)
        names = [label] if self.rows_called(label) else LIST_SEPARATOR.split(label)
        names = [name.strip() for name in names if name.strip()]
        for name in (name for name in names if len(self.rows_called(name)) != 1):
            how_many = "several stops are" if self.rows_called(name) else "no stop is"
            if column.table is not self.table:
                how_many = how_many.replace("stop", "place")
            column.fault(row, f"it names {name!r}, but {how_many} called so", leaving_out(column))
        return [self.rows_called(name)[0] for name in names if self.rows_called(name)]

    def _stops_named_in(self, role: str) -> list[list[int]]:
        labels = enumerate(self.labels(role))
        return [self.rows_in(self.columns[role], row) if label else [] for row, label in labels]

    def details(self) -> dict[str, dict[str, str]]:
        """By stop, its cells in the columns that have no role."""
        columns = [
            own for own in self.table.columns if own.role in (None, OUTRANKED) and own.sample
        ]
        headings = distinct([own.heading or f"column {own.title}" for own in columns])
        by_stop = zip(self.places.labels, zip(*(column.labels for column in columns)))
        return {name: dict(zip(headings, texts)) for name, texts in by_stop}

    def finish(self) -> None:
        self.table.refuse_errors()
        order = {role: k for k, role in enumerate([*_ROLE_NAMES[:2], "pickup", *_ROLE_NAMES[2:]])}
        roles = {
            own: re.sub(r" \d$|(?<=demand) .*|(?<=pickup) .*", "", own.role or "")
            for own in self.table.columns
        }
        read = sorted(
            (own for own in roles if roles[own] in order), key=lambda own: order[roles[own]]
        )
        if read and self.table.header:
            named = [f"{column.role} {column.title!r}" for column in read]
            self.source.remark(f"columns read: {', '.join(named)}")
        self.table.finish("; itineraries carry them")


def time_unit_in(column: Column) -> Unit | None:
    """The heading "hours" is that of opening hours, and "service (m)" means minutes."""
    kind = column.unit and column.unit.kind
    if column.role == "service":
        return UNITS["min"] if kind == "length" else column.unit if kind == "time" else None
    is_stated = kind in ("time", "clock") and name_key(column.heading) != "hours"
    return column.unit if is_stated else None


def holds_windows(column: Column) -> bool:
    def is_window(cell: Cell) -> bool:
        try:
            return not is_date(cell) and any(windows_in(str(cell))[0])
        except ValueError:
            return False

    return column.holds_mostly(is_window)
