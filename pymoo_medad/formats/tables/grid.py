"""A sheet or a text table as rows of cells that know their position."""

import copy
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables.cells import Cell, address, as_cell

MAX_TITLE_ROWS = 30
_SHOWN_CHARACTERS = 40
_RULE = re.compile(r"[-–—=_─+|: ]*")


class Row(NamedTuple):
    """The cells of a line, up to the last that holds something."""

    line: int
    cells: list[Cell]
    hidden_by: str = ""
    """A "filter" or a "hand", if the workbook does not show it."""

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def label(self, column: int) -> str:
        return str(self.cell(column))

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def text(self) -> str:
        return " ".join(map(str, self.filled))


class Grid(NamedTuple):
    """The rows that hold something. The delimiter hints at the decimal mark."""

    source: Source
    rows: list[Row]
    delimiter: str = "\t"
    margin: int = 0
    """The empty columns at the left, which the rows are without."""

    def cell_at(self, row: Row, column: int) -> str:
        """For a message. The records of JSON have no cells."""
        is_sheet = self.source.row_word == "line"
        return f" (cell {address(row.line, self.margin + column)})" if is_sheet else ""

    def ignore(self, what: str, rows: Iterable[Row]) -> None:
        excerpts = [f"line {row.line}: {row.text[:_SHOWN_CHARACTERS]}" for row in rows]
        self.source.ignore(what, excerpts)


def as_grid(source: Source, rows: list[Row], delimiter: str = "\t") -> Grid:
    """Without empty rows, comments, lines drawn across, and empty columns at the left."""
    comments = {row.line for row in rows if len(row.cells) == 1 and row.label(0).startswith("# ")}
    Grid(source, rows).ignore("comments", (row for row in rows if row.line in comments))
    rows = [row for row in rows if row.line not in comments and not _is_drawn(row)]
    if not rows:
        raise source.error("the file is empty")
    margin = min(next(k for k, cell in enumerate(row.cells) if cell != "") for row in rows)
    if margin:
        rows = [row._replace(cells=row.cells[margin:]) for row in rows]
    return Grid(source, rows, delimiter, margin)


def grid_of_records(source: Source, records: Sequence[Mapping[str, object]]) -> Grid:
    """The keys are the headings."""
    source = copy.copy(source)
    source.row_word = "record"
    keys = list(dict.fromkeys(key for record in records for key in record))
    rows = [Row(0, [*keys])]
    for number, record in enumerate(records, start=1):
        rows.append(trimmed(number, [as_cell(record.get(key)) for key in keys]))
    source.refuse((row.line, "it is empty") for row in rows[1:] if not row.cells)
    return Grid(source, rows)


def _is_drawn(row: Row) -> bool:
    return all(_RULE.fullmatch(str(cell)) for cell in row.cells)


def trimmed(line: int, cells: list[Cell]) -> Row:
    while cells and cells[-1] == "":
        cells.pop()
    return Row(line, cells)
