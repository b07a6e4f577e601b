"""A user's table of stops: the role of each column, and its loads, prizes and rules."""

import re
from typing import Any

import numpy as np

from pymoo_medad._checks import listing, name_key
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.tables.cells import is_blank, is_number
from pymoo_medad.formats.tables.places import axes_of, read_places
from pymoo_medad.formats.tables.quantities import spelling_of
from pymoo_medad.formats.tables.records import Column, Table
from pymoo_medad.formats.tables.roles import (
    DEMAND,
    NAMING,
    PICKUP,
    SHIP_TO,
    STOP_ROLES,
    Role,
    keys_of,
)
from pymoo_medad.formats.tables.schema import IGNORE, claim, claim_stated, how_to_name
from pymoo_medad.formats.tables.times import ends_of_window, is_date
from pymoo_medad.formats.units import UNITS, Unit

TIMES_OF_DAY = ("opens", "closes", "window")
_ROLE_NAMES = ["name", *(role.name for role in STOP_ROLES)]
_VAGUE = {"from", "to", "after", "before", "start", "end", "time", "when", "hours", "deliverytime"}
_PAIRS = ({"from", "to"}, {"start", "end"})
_LIST_SEPARATOR = re.compile(r"[;,|\n]")
_LIKE_A_TIME = re.compile(r"(?i)time\b|window|zeit")
_TIMESTAMP = re.compile(r"(?i)creat|updat|modif|order|book|stamp|receiv|export|zone")
_TO_THE_DEPOT = "for goods that go back to the depot, add a row for each at the depot's position"


class Stops:
    """The rows of the stops, and the column of each role."""

    def __init__(
        self, table: Table, plan: PlanOptions, cost_names: frozenset[str], has_costs: bool
    ) -> None:
        self.table = table
        self.source = table.source
        self._plan = plan
        table.keep_records(cost_names)
        table.drop_filtered_rows()
        stated = claim_stated(table, _ROLE_NAMES)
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
            if role in (*TIMES_OF_DAY, "service"):
                column.unit = plan.unit_of(role, column.heading, column.title) or _time_unit(column)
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
        columns = claim(self.table, STOP_ROLES, stated, self._fits)
        for end in (columns[role] for role in ("opens", "closes") if role in columns):
            if "window" in columns:
                window = columns["window"]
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
            return column.holds_amounts if is_paired else _holds_windows(column)
        if role.name == "ship to":  # or else it names the stops themselves
            return bool(self.table.headed(*NAMING)) or not all(column.labels)
        if role.name == key == "amount":
            return self._amount_is_shipped
        if role.name == "day":
            return all(not is_number(cell) for cell in column.sample)
        if role is DEMAND:
            kinds = [column.unit, *(spelling_of(cell) for cell in column.sample[:3])]
            is_money = any(own is not None and own.kind.startswith("money") for own in kinds)
            if is_money or (key == "amount" and self._amount_is_shipped):
                return False
        is_listed = role.rank(column.heading) == 0 or role.lists(column.heading)
        return is_listed or any(re.search(r"\d", str(cell)) for cell in column.sample)

    def labels(self, role: str) -> list[str]:
        """With "" for each cell that holds nothing, and for all if there is no such column."""
        if role not in self.columns:
            return [""] * len(self.table.rows)
        return ["" if is_blank(text) else text for text in self.columns[role].texts()]

    def _numbers(self, role: str) -> np.ndarray:
        """Cells may name their unit, as in "3 crates", if all name the same."""
        if role not in self.columns:
            return np.full(len(self.table.rows), np.nan)
        self.columns[role].unit = None
        return self.columns[role].numbers("load")

    def _rules(self) -> dict[str, Any]:
        """All but the times, as keywords of `MOVRP`."""
        demands = np.nan_to_num(self._numbers("demand"), posinf=np.inf)
        shipments = self._shipments(demands)
        earlier = self._stops_named_in("after")
        return {
            "demands": demands,
            "prizes": self._numbers("prize"),
            "shipments": shipments,
            "precedences": [(before, row) for row, own in enumerate(earlier) for before in own],
        }

    def _shipments(self, demands: np.ndarray) -> list[tuple[int, int, float]]:
        """Without a column of amounts, a stop's demand is what it ships, and is taken away."""
        amounts = self._numbers("amount")
        shipments = []
        for row, targets in enumerate(self._stops_named_in("ship to")):
            if len(targets) > 1:
                self.columns["ship to"].fault(row, "give each shipment a row of its own")
            if not targets and amounts[row] > 0:
                self.columns["amount"].fault(row, "it has an amount, but ships to no stop")
            for target in targets[:1]:
                if "amount" not in self.columns:
                    amounts[row], demands[row] = demands[row], 0.0
                shipments.append((row, target, float(np.nan_to_num(amounts[row]))))
        arriving = np.zeros_like(demands)
        for _, target, amount in shipments:
            arriving[target] += amount
        demands[np.isclose(demands, -arriving, atol=0)] = 0.0  # some write it again, negative
        if shipments and "amount" not in self.columns and "demand" in self.columns:
            self.source.remark(f"a stop that ships, ships its {self.columns['demand'].title!r}")
        return shipments

    def _stops_named_in(self, role: str) -> list[list[int]]:
        """For each row, the rows that its cell names: by name, or by a column such as "id"."""
        labels = self.labels(role)
        indices = []
        for names in self.places.aliases if any(labels) else []:
            index: dict[str, list[int]] = {}
            for row, name in enumerate(names):
                index.setdefault(name_key(name), []).append(row)
            indices.append(index)

        def rows_called(name: str) -> list[int]:
            return next((index[name_key(name)] for index in indices if name_key(name) in index), [])

        def stops_in(row: int, label: str) -> list[int]:
            names = [label] if rows_called(label) else _LIST_SEPARATOR.split(label)
            names = [name.strip() for name in names if name.strip()]
            for name in (name for name in names if len(rows_called(name)) != 1):
                how_many = "several stops are" if rows_called(name) else "no stop is"
                cause = f"it names {name!r}, but {how_many} called so"
                self.columns[role].fault(row, cause, leaving_out(self.columns[role]))
            return [rows_called(name)[0] for name in names if rows_called(name)]

        return [stops_in(row, label) if label else [] for row, label in enumerate(labels)]

    def check(self, depot: int) -> None:
        """Refuse the rules that would be lost."""
        for row in np.flatnonzero(self.rules["demands"] < 0):
            advice = "to pick goods up, write a positive amount and a column 'ship to'"
            if row != depot:
                self.columns["demand"].fault(row, "it is negative", f"{advice}; {_TO_THE_DEPOT}")
        for start, end, _ in self.rules["shipments"]:
            if end == depot:
                advice = f"{_TO_THE_DEPOT}, and ship to that"
                self.columns["ship to"].fault(start, "no shipment can end at the depot", advice)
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
            if _holds_windows(column):
                roles = ["window"] * taken.isdisjoint(TIMES_OF_DAY)
            ways = [f"pass {how_to_name(role, column)}; or " for role in roles if role not in taken]
            remedies = "".join(ways) + leaving_out(column)
            return f"{column.title!r} holds times, but has no role; {remedies}"
        is_pickup = PICKUP.rank(column.heading) is not None and column.holds_amounts
        if is_pickup and "capacity" in self._plan.given:
            return f"{column.title!r} holds pickups, which no plan counts; {leaving_out(column)}"
        return None

    def _check_capacity_binds(self) -> None:
        given = self._plan.given
        has_loads = {"demand", "amount", "demands", "shipments"} & {*self.columns, *given}
        is_empty = any(not column.sample for column in self.table.headed(DEMAND))
        if "capacity" in given and not (has_loads or is_empty):
            loads = [column for column in self.table.unclaimed if column.holds_amounts]
            ways = "".join(f"pass {how_to_name('demand', column)}; or " for column in loads)
            cause = "there is a capacity, but no column of demands"
            self.table.fault(f"{cause}; {ways}give no capacity")

    def finish(self) -> None:
        self.table.refuse_faults()
        read = {column.role: column for column in self.table.columns}
        named = [f"{role} {read[role].title!r}" for role in _ROLE_NAMES if role in read]
        if named and self.table.header:
            self.source.remark(f"columns read: {', '.join(named)}")
        self.table.finish()


def _time_unit(column: Column) -> Unit | None:
    """The heading "hours" is that of opening hours, and "service (m)" means minutes."""
    kind = column.unit and column.unit.kind
    if column.role == "service":
        return UNITS["min"] if kind == "length" else column.unit if kind == "time" else None
    is_stated = kind in ("time", "clock") and name_key(column.heading) != "hours"
    return column.unit if is_stated else None


def leaving_out(column: Column) -> str:
    return f"to leave the column out, pass {how_to_name(IGNORE, column)}"


def _holds_windows(column: Column) -> bool:
    def is_window(text: str) -> bool:
        try:
            return not is_date(text) and any(ends_of_window(text))
        except ValueError:
            return False

    return 2 * sum(is_window(str(cell)) for cell in column.sample) > len(column.sample)
