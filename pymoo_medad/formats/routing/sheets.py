"""Which of a file's tables has the stops, and what the rest of the file says of the fleet."""

import re
from typing import Any

from pymoo_medad import _checks
from pymoo_medad._checks import name_key
from pymoo_medad.formats.contents import Contents
from pymoo_medad.formats.json_sources.records import flattened
from pymoo_medad.formats.json_sources.values import is_grid, is_list_of
from pymoo_medad.formats.options import either, option
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables.depots import is_depots
from pymoo_medad.formats.tables.grid import Grid, grid_of_records
from pymoo_medad.formats.tables.layouts import is_fleet, is_titled_fleet
from pymoo_medad.formats.tables.records import Table
from pymoo_medad.formats.tables.roles import (
    CAPACITY,
    SERVICE,
    STOP_ROLES,
    VEHICLE_ROLES,
    Role,
    axes_in,
)

_SETTINGS = {
    "capacity": CAPACITY,
    "vehicles": Role("vehicle", "numvehicle nvehicle vehiclecount fleetsize"),
    "depot": Role("depot", "depotindex"),
    "service": SERVICE,
    "speed": Role("speed", "speedkmh"),
}
_OF_PEOPLE = re.compile("(?i)driver|fahrer")


def _has_rules(table: Table) -> bool:
    return bool(table.headed(*(role for role in STOP_ROLES if role.name not in ("day", "vehicle"))))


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


def take_fleets(source: Source, contents: Contents, plan: PlanOptions) -> list[Grid]:
    """Take the tables of vehicles out of a file's contents."""
    for key, value in list(contents.settings.items()):
        records = [value] if isinstance(value, dict) else value
        if _SETTINGS["vehicles"].rank(key) is not None and is_list_of(dict, records):
            del contents.settings[key]  # a lone record is no table to JSON's reader
            contents.grids.append(
                grid_of_records(source.part("key", key), [*map(flattened, records)])
            )
    is_alone = len(contents.grids) + len(contents.costs) == 1
    fleets = [
        grid
        for grid in contents.grids
        if name_key(grid.source.title) not in ("", name_key(plan.sheet or ""))
        and not (is_alone or is_depots(grid))
        and (is_titled_fleet(grid) or (is_fleet(Table(grid)) and Table(grid).n_axes < 2))
    ]
    contents.grids = [grid for grid in contents.grids if not any(grid is own for own in fleets)]
    return fleets


def _has_rules_of_vehicles(table: Table) -> bool:
    has_numbers = any(
        own.holds_amounts and not axes_in(own.heading)[0] for own in table.columns[1:]
    )
    is_a_list = len(table.columns) == 1
    return bool(
        table.header and (table.headed(CAPACITY, *VEHICLE_ROLES[1:]) or has_numbers or is_a_list)
    )


def table_of_vehicles(source: Source, fleets: list[Grid]) -> Grid | None:
    """Mere names and positions say nothing of a fleet. A list of drivers needs capacities."""
    tables = [own for own in map(Table, fleets) if _has_rules_of_vehicles(own)]
    tables = [
        own for own in tables if not _OF_PEOPLE.search(own.source.title) or own.headed(CAPACITY)
    ]
    candidates = [own.grid for own in [t for t in tables if t.headed(CAPACITY)] or tables]
    if len(candidates) > 1:
        titles = _checks.listing([grid.source.title for grid in candidates])
        raise source.error(f"{titles} may each hold the vehicles; join them, or keep only one")
    return next(iter(candidates), None)


def refuse_lost_capacity(others: list[Grid], plan: PlanOptions) -> None:
    """For stops with loads. A number of vehicles stands in place of a table of them."""
    for table in map(Table, others if "capacity" not in plan.given else []):
        for column in table.headed(CAPACITY):
            if column.holds_amounts:
                least = min(column.numbers("load"), default=0)
                raise table.source.error(
                    "the vehicles have a capacity, but others are given in their place; give none, "
                    f"or pass {option('capacity', float(least))}"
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
            raise source.error(f"{key!r} must be one value; for vehicles that differ, list them")
        settings[name] = value
    return settings
