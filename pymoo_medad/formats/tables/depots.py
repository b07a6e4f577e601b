"""Depots that stand in a table of their own."""

import math
import re

from pymoo_medad.formats.tables.cells import Cell, is_number
from pymoo_medad.formats.tables.grid import Grid, Row
from pymoo_medad.formats.tables.records import Column, Table
from pymoo_medad.formats.tables.roles import NAMING, STOP_ROLES, axes_in

_TITLE = re.compile(r"(?i)(d[eé]p[oô]t|warehouse|start|origin|base|yard|hub|home|lager)s?")
_NAME = re.compile(r"(?i)(d[eé]p[oô]t|warehouse|yard|hub|lager)([ _]?name)?")
_MARK = "is depot"


def is_depots(grid: Grid) -> bool:
    return _TITLE.fullmatch(grid.source.title) is not None


def with_depot(grids: list[Grid]) -> list[Grid]:
    """The records of a sheet or key such as "depot" come first in each of the other tables."""
    depots = list(filter(is_depots, grids))
    others = [grid for grid in grids if grid not in depots]
    for depot in depots if others else []:
        others = [with_first_rows(grid, depot) for grid in others]
    return others or grids


def _meaning(column: Column) -> str:
    """The same for two headings of one role."""
    if _NAME.fullmatch(column.heading):
        return "name"
    roles = (role.name for role in (*NAMING, *STOP_ROLES) if role.rank(column.heading) is not None)
    return " ".join(axes_in(column.heading)[0]) or next(roles, column.heading.casefold())


def with_first_rows(grid: Grid, depots: Grid) -> Grid:
    """Each cell goes under the heading of its role. A column "depot" marks the rows."""
    table, added = Table(grid), Table(depots)
    added.keep_records()
    if table.header is None or added.header is None:
        blamed = grid if table.header is None else depots
        raise blamed.source.error("stops and depots each need a header, and a row below it")
    headings: list[Cell] = [column.heading for column in table.columns]
    columns = {
        _meaning(own): own for own in reversed(table.columns) if not _NAME.fullmatch(own.heading)
    }
    naming = next((columns[role.name].index for role in NAMING if role.name in columns), 0)
    targets = []
    for column in added.columns:
        twin = columns.get(_meaning(column))
        if twin is not None and None not in (twin.unit, column.unit) and twin.unit != column.unit:
            cause = f"{column.heading!r} and the stops' {twin.heading!r} are not in one unit"
            raise depots.source.error(cause, added.line)
        targets.append(len(headings) if twin is None else twin.index)
        headings += [column.heading] * (twin is None)
    headings += [_MARK] * (_MARK not in headings)
    rows = []
    for row in _with_numbers(added):
        cells: list[Cell] = ["yes" * (heading == _MARK) for heading in headings]
        for target, cell in zip(targets, row.cells):
            cells[target] = cell
        names = (row.cell(c.index) for c in added.columns if _meaning(c) in ("name", "id"))
        cells[naming] = cells[naming] or next(filter(None, names), depots.source.title or "Depot")
        rows.append(Row(table.header.line, cells))
    start = grid.rows.index(table.rows[0]) if table.rows else len(grid.rows)
    top = [Row(r.line, headings) if r is table.header else r for r in grid.rows[:start]]
    return grid._replace(rows=top + rows + grid.rows[start:])


def _with_numbers(table: Table) -> list[Row]:
    """Positions are read in their own file, which may have another decimal mark."""
    rows = [row._replace(cells=[*map(row.cell, range(len(table.columns)))]) for row in table.rows]
    for column in table.columns:
        if len(axes_in(column.heading)[0]) == 1 and all(map(is_number, column.sample)):
            for row, value in zip(rows, column.numbers().tolist()):
                row.cells[column.index] = "" if math.isnan(value) else value
        elif len(axes_in(column.heading)[0]) == 1:
            column.numbers("angle")
    table.refuse_faults()
    return rows
