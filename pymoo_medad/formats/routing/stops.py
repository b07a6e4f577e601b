"""A user's table of stops: the role of each column, and its loads, prizes and rules."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pymoo_medad._checks import listing, name_key
from pymoo_medad.formats.cost_data import distinct
from pymoo_medad.formats.routing.loads import Kind, Loads, amounts_in, roles_for
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.tables.cells import is_blank, is_number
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
_ROLE_NAMES = ["name", *(role.name for role in STOP_ROLES)]
_VAGUE = {"from", "to", "after", "before", "start", "end", "time", "when", "hours", "deliverytime"}
_PAIRS = ({"from", "to"}, {"start", "end"})
_PRIORITIES = {"low": 1, "normal": 2, "medium": 2, "high": 3, "urgent": 4}
LIST_SEPARATOR = re.compile(r"[;,|\n]")
_LIKE_A_TIME = re.compile(r"(?i)time\b|window|zeit")
_TIMESTAMP = re.compile(r"(?i)creat|updat|modif|order|book|stamp|receiv|export|zone")


class Context(NamedTuple):
    """What the rest of the day says, by which headings are understood."""

    cost_names: frozenset[str]
    has_costs: bool
    columns: Mapping[str, Any]
    """The part of `columns=` that is for the stops."""
    capacities: Sequence[Kind]
    vehicle_names: frozenset[str]
    skills: frozenset[str]


class Stops:
    """The rows of the stops, and the column of each role."""

    def __init__(self, table: Table, plan: PlanOptions, context: Context) -> None:
        self.table = table
        self.source = table.source
        self._plan = plan
        self._context = context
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
        timed = [role for role in STOP_ROLES if role.name in TIMES_OF_DAY]
        numbered = claim_numbered(self.table, timed, self._fits)
        self.loads = Loads(self.table, self._context.capacities, stated)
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
        is_listed = role.rank(column.heading) == 0 or role.lists(column.heading)
        return is_listed or any(re.search(r"\d", str(cell)) for cell in column.sample)

    def _names_skills(self, column: Column) -> bool:
        named = {
            name_key(n).rstrip(".")
            for cell in column.sample
            for n in LIST_SEPARATOR.split(str(cell))
        }
        return not named.isdisjoint(self._context.skills)

    def _fits_the_fleet(self, column: Column, role: Role) -> bool:
        """A column "driver" is a mere note, unless the vehicles are called so."""
        known = self._context.vehicle_names
        if role.name == "priority":
            return self._plan.may_miss
        if role.name == "needs":
            return self._names_skills(column) or (bool(known) and role.rank(column.heading) == 0)
        stems = {re.sub(r" ?\d+$", "", name_key(str(cell))) for cell in column.sample}
        is_named = not known.isdisjoint([*stems, *map(name_key, column.labels)])
        has_several = bool(known) or self._plan.given.get("vehicles", 1) != 1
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

    def check(self, depots: list[int]) -> None:
        """Refuse the rules that would be lost."""
        advice = "write what is picked up as a positive amount, under 'pickup' or with a 'ship to'"
        demands = self.rules["demands"].reshape(len(self.table.rows), -1)
        for load, amounts in zip(self.loads.used, demands.T):
            for row in np.setdiff1d(np.flatnonzero(amounts < 0), depots):
                load.columns[0].fault(row, "it is negative", advice)
        days = {name_key(label) for label in self.labels("day")} - {""}
        if len(days) > 1:
            column = self.columns["day"]
            cause = f"{column.title!r} has several days, {listing(sorted(days))}"
            self.table.fault(f"{cause}, but a plan is for one; {leaving_out(column)}")
        for cause in filter(None, map(self._why_not_ignored, self.table.unclaimed)):
            self.table.fault(cause)
        self._check_capacity_binds()

    def _why_not_ignored(self, column: Column) -> str | None:
        has_time_unit = column.unit is not None and column.unit.kind in ("time", "clock")
        is_timed = column.holds_amounts and (has_time_unit or _LIKE_A_TIME.search(column.heading))
        if (column.holds_times or is_timed) and not _TIMESTAMP.search(column.heading):
            taken = {*self.columns, *(TIMES_OF_DAY if "window" in self.columns else ())}
            roles = ["closes", "opens", "service"] if column.holds_times else ["service", "closes"]
            if holds_windows(column):
                roles = ["window"] * taken.isdisjoint(TIMES_OF_DAY)
            ways = [f"pass {how_to_name(role, column)}; or " for role in roles if role not in taken]
            remedies = "".join(ways) + leaving_out(column)
            return f"{column.title!r} holds times, but has no role; {remedies}"
        return None

    def _check_capacity_binds(self) -> None:
        given = self._plan.given
        has_loads = bool({"amount", "demands", "shipments"} & {*self.columns, *given})
        has_loads |= any(load.columns for load in self.loads.all)
        is_empty = any(not column.sample for column in self.table.headed(DEMAND))
        is_asked = any(column.role == OUTRANKED for column in self.table.headed(DEMAND))
        if self._context.capacities and not (has_loads or is_empty or is_asked):
            loads = [column for column in self.table.unclaimed if column.holds_amounts]
            kinds = self._context.capacities
            role = "demand" if len(kinds) == 1 else f"demand {kinds[0].name}"
            ways = "".join(f"pass {how_to_name(role, column)}; or " for column in loads)
            cause = "there is a capacity, but no column of demands"
            self.table.fault(f"{cause}; {ways}give no capacity")

    def details(self) -> dict[str, dict[str, str]]:
        """By stop, its cells in the columns that have no role."""
        columns = [
            own for own in self.table.columns if own.role in (None, OUTRANKED) and own.sample
        ]
        headings = distinct([own.heading or f"column {own.title}" for own in columns])
        by_stop = zip(self.places.labels, zip(*(column.labels for column in columns)))
        return {name: dict(zip(headings, texts)) for name, texts in by_stop}

    def finish(self) -> None:
        self.table.refuse_faults()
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
    def is_window(text: str) -> bool:
        try:
            return not is_date(text) and any(windows_in(text)[0])
        except ValueError:
            return False

    return 2 * sum(is_window(str(cell)) for cell in column.sample) > len(column.sample)
