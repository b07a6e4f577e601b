"""Which of a file's tables has the stops, and what the rest of the file says of the fleet."""

from typing import Any

from pymoo_medad import _checks
from pymoo_medad._checks import name_key
from pymoo_medad.formats.json_sources.values import is_grid
from pymoo_medad.formats.options import either, option
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables.grid import Grid
from pymoo_medad.formats.tables.layouts import is_fleet
from pymoo_medad.formats.tables.records import Table
from pymoo_medad.formats.tables.roles import CAPACITY, SERVICE, STOP_ROLES, Role

_SETTINGS = {
    "capacity": CAPACITY,
    "vehicles": Role("vehicle", "numvehicle nvehicle vehiclecount fleetsize"),
    "depot": Role("depot", "depotindex"),
    "service": SERVICE,
    "speed": Role("speed", "speedkmh"),
}


def _has_rules(table: Table) -> bool:
    return bool(table.headed(*(role for role in STOP_ROLES if role.name != "day")))


def words_of(grid: Grid) -> set[str]:
    """Those of the records, among which the names are."""
    return {name_key(cell) for row in grid.rows[1:] for cell in row.cells if isinstance(cell, str)}


def table_of_stops(
    source: Source, grids: list[Grid], plan: PlanOptions, cost_names: frozenset[str]
) -> Grid | None:
    """Several tables that could each be it are refused."""
    titles = [grid.source.title for grid in grids]
    if plan.sheet is not None:
        if not any(titles):
            raise source.error("it has no sheet of stops to choose")
        return grids[_checks.position("sheet", plan.sheet, titles)]
    tables = [Table(grid) for grid in grids]
    tables = [table for table in tables if not (table.source.title and is_fleet(table))]
    if len(tables) == 1 and not cost_names:
        return tables[0].grid
    located = [table for table in tables if table.n_axes >= 2]
    known = cost_names.union(*(words_of(table.grid) for table in located)) - {""}
    named = [table for table in tables if len(words_of(table.grid) & known) > 1 or table in located]
    candidates = (
        [table for table in tables if name_key(table.source.title) == "stops"]
        or [table for table in named if _has_rules(table)]
        or named
        or [table for table in tables if _has_rules(table) or len(grids) == 1]
    )
    if len(candidates) > 1:
        titles = [table.source.title for table in candidates]
        ways = either("sheet", titles)
        raise source.error(f"{_checks.listing(titles)} may each hold the stops; {ways}")
    return candidates[0].grid if candidates else None


def refuse_lost_capacity(others: list[Grid], plan: PlanOptions) -> None:
    """For stops with loads. A table of vehicles is not read, so an option must stand for it."""
    for table in map(Table, others if "capacity" not in plan.given else []):
        for column in table.headed(CAPACITY):
            if column.holds_amounts:
                least = min(column.numbers("load"), default=0)
                raise table.source.error(
                    "the vehicles have a capacity, but a table of them is not read; pass "
                    f"{option('capacity', float(least))} and {option('vehicles', len(table.rows))}"
                )


def settings_in(source: Source, keys: dict[str, Any], plan: PlanOptions) -> dict[str, Any]:
    """What the keys of JSON say of the fleet. An option stands in place of one."""
    settings: dict[str, Any] = {}
    for key, value in keys.items():
        name = next((name for name, role in _SETTINGS.items() if role.rank(key) is not None), None)
        if name is None or name in plan.given or value is None:
            if is_grid(value) and any(isinstance(cell, int | float) for cell in value[0]):
                raise source.error(f"the numbers under {key!r} have no role; take the key out")
            source.ignore("keys", [key])
            continue
        if isinstance(value, list) and name == "capacity" and len(set(map(str, value))) == 1:
            settings.setdefault("vehicles", len(value))
            value = value[0]
        if isinstance(value, list | dict):
            raise source.error(f"{key!r} must be one value, since all vehicles are alike")
        settings[name] = value
    return settings
