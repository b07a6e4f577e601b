"""A table with one record in each row: its header, its columns, and the rows that are none."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from pymoo_medad import _checks
from pymoo_medad._checks import name_key
from pymoo_medad.formats.source import Fault
from pymoo_medad.formats.tables.cells import Cell, error_in, is_blank, is_number, yes_or_no
from pymoo_medad.formats.tables.grid import MAX_TITLE_ROWS, Grid, Row
from pymoo_medad.formats.tables.numbers import read_numbers
from pymoo_medad.formats.tables.quantities import is_amount, is_word
from pymoo_medad.formats.tables.roles import Role, axes_in, is_known
from pymoo_medad.formats.tables.surroundings import holds_units, is_note, is_summary
from pymoo_medad.formats.tables.times import has_clock_time
from pymoo_medad.formats.units import Unit, unit_in

MOST_COLUMNS = 200  # a wider table is a matrix
_SNIFFED_ROWS = 50
_UNREAD = (None, "ignore", "outranked")


class Column:
    """The cells under one heading. Each column has its own unit."""

    def __init__(self, table: "Table", index: int, heading: str, unit: Unit | None) -> None:
        self.table = table
        self.index = index
        self.heading = heading
        self.unit = unit
        self.role: str | None = None
        """Set once it is claimed."""
        self._faulty: set[int | np.integer] = set()

    @property
    def title(self) -> str:
        """By which an option can name it."""
        is_unique = [column.heading for column in self.table.columns].count(self.heading) == 1
        return self.heading if self.heading and is_unique else str(self.index + 1)

    @property
    def cells(self) -> list[Cell]:
        return [row.cell(self.index) for row in self.table.rows]

    @property
    def labels(self) -> list[str]:
        return [row.label(self.index) for row in self.table.rows]

    @cached_property
    def sample(self) -> list[Cell]:
        """The first cells that hold something."""
        return [cell for cell in self.cells if not is_blank(cell)][:_SNIFFED_ROWS]

    def holds_mostly(self, is_of_the_kind: Callable[[Cell], object]) -> bool:
        """A formula's error is of no kind, and must not cost the column its role."""
        sound = [cell for cell in self.sample if not error_in(cell)]
        return 2 * sum(bool(is_of_the_kind(cell)) for cell in sound) > len(sound)

    @property
    def holds_amounts(self) -> bool:
        return self.holds_mostly(is_amount)

    @property
    def holds_times(self) -> bool:
        """Clock times, or windows of them."""
        return self.holds_mostly(has_clock_time)

    @property
    def holds_yes_or_no(self) -> bool:
        return all(yes_or_no(cell) is not None or error_in(cell) for cell in self.sample)

    @property
    def may_hold_numbers(self) -> bool:
        return any(re.search(r"\d", str(cell)) or error_in(cell) for cell in self.sample)

    def texts(self) -> list[str]:
        """The labels, of which none may be a spreadsheet's error."""
        for row, cell in enumerate(self.cells):
            if cause := error_in(cell):
                self.fault(row, cause)
        return self.labels

    def numbers(self, expected: str = "", cells: Sequence[Cell] | None = None) -> np.ndarray:
        """In `unit`, which the cells may state, and NaN for a blank. A wrong cell is a fault."""
        cells = self.cells if cells is None else cells
        values, self.unit, faults = read_numbers(cells, self.table.grid, self.unit, expected)
        for row, cause in faults.items():
            self.fault(row, cause)
        return values

    def fault(self, row: int | np.integer, cause: str, advice: str = "") -> None:
        """Only a cell's first fault is told."""
        table = self.table
        record = table.rows[row]
        name = f"{table.names[row][:60]!r}: " if table.names else ""
        where = f"{name}{self.heading or self.title!r}{table.grid.cell_at(record, self.index)}"
        if row not in self._faulty:
            self._faulty.add(row)
            table.fault(f"{where}: {cause}", record.line, advice)


class Table:
    """Making one says and raises nothing, so it also serves to see what a grid shows."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.source = grid.source
        self.names: list[str] | None = None
        """For messages."""
        self._faults: list[Fault] = []
        self._advice: list[str] = []
        top = _header_position(grid)
        self.header = None if top is None else grid.rows[top]
        start = _first_record(grid) if top is None else top + 1
        self.above = grid.rows[: start if top is None else top]
        self.rows = grid.rows[start:]
        self.outside: list[Row] = []
        self.columns = self._columns()

    @property
    def line(self) -> int:
        return (self.header or self.grid.rows[0]).line

    def _columns(self) -> list[Column]:
        """The row below the header may hold units, or the headings of a group's parts."""
        width = min(max(len(row.cells) for row in self.grid.rows[len(self.above) :]), MOST_COLUMNS)
        if self.header is None:
            return [Column(self, k, "", None) for k in range(width)]
        headings = [self.header.label(k) for k in range(width)]
        if self.rows and _is_second_header(self.rows[0], headings):
            parts = self.rows.pop(0)
            headings = [parts.label(k) or heading for k, heading in enumerate(headings)]
        units = Row(0, [])
        if self.rows and len(self.header.cells) > 1 and holds_units(self.rows[0]):
            units = self.rows.pop(0)
        return [
            Column(self, k, heading, unit_in(units.label(k)) or unit_in(heading))
            for k, heading in enumerate(headings)
        ]

    def keep_records(self, known_names: frozenset[str] = frozenset()) -> None:
        """Set aside totals, notes and repeats of the header. All other rows must be records."""
        numeric = [column.index for column in self.columns if column.holds_amounts]
        for row in self.above:
            if sum(is_number(row.cell(k)) for k in numeric) >= 2:
                cause = "it has numbers like the records, but is not one of them; move or delete it"
                self.fault(cause, row.line)
        records: list[Row] = []
        previous = self.header
        n_joined = sum(row.line == self.line for row in self.rows) * bool(self.header)  # as depots
        for row in self.rows:
            follows_note = previous in self.outside[-1:]
            is_apart = previous is not None and row.line > previous.line + 1
            is_outside = (self.header is not None and row.cells == self.header.cells) or (
                name_key(str(row.filled[0])) not in known_names
                and len(self.columns) > 1
                and (
                    is_summary(self.grid, row, records[n_joined:])
                    or is_note(row, numeric, is_apart, follows_note)
                )
            )
            (self.outside if is_outside else records).append(row)
            previous = row
        self.rows = records
        for row in records if self.header else []:
            self._check_width(row)

    def _check_width(self, row: Row) -> None:
        """A number past the last heading shows a stray separator, which has moved other cells."""
        width = max(column.index for column in self.columns if column.heading) + 1
        if self.source.row_word == "line" and any(map(is_amount, row.cells[width:])):
            cause = f"this row has {len(row.cells)} cells, but the header has {width}"
            self.fault(cause, row.line)

    def drop_filtered_rows(self) -> None:
        for row in self.rows:
            if row.hidden_by == "hand":
                self.fault("this row is hidden; unhide it to visit it, or delete it", row.line)
        self.grid.ignore("filtered rows", (row for row in self.rows if row.hidden_by == "filter"))
        self.rows = [row for row in self.rows if row.hidden_by != "filter"]

    def chosen(self, what: str, given: str | int) -> Column:
        """A column by its heading, or by its number from 1."""
        headings = [column.heading for column in self.columns]
        text = str(given)
        if text not in headings and text.isdecimal() and 1 <= int(text) <= len(headings):
            return self.columns[int(text) - 1]
        try:
            return self.columns[_checks.position(what, text, headings)]
        except ValueError as error:
            raise self.source.error(str(error), self.line) from None

    @property
    def unclaimed(self) -> list[Column]:
        return [column for column in self.columns if column.role is None and column.sample]

    def headed(self, *roles: Role) -> list[Column]:
        """The columns whose headings fit any of the roles."""
        return [c for c in self.columns if any(role.rank(c.heading) is not None for role in roles)]

    def candidates(self, role: Role) -> list[Column]:
        """The unclaimed columns whose headings fit the role, the surest first."""
        ranks = {column: role.rank(column.heading) for column in self.unclaimed}
        return sorted((c for c in ranks if ranks[c] is not None), key=lambda c: ranks[c] or 0)

    @property
    def n_axes(self) -> int:
        return sum(len(axes_in(column.heading)[0]) for column in self.columns)

    def refuse_header_of_values(self, columns: Sequence[Column]) -> None:
        """A record with words in place of its numbers must not pass for the header."""
        headings = [column.heading for column in dict.fromkeys(columns)]
        recurs = any(column.heading in column.labels for column in columns)
        is_unclear = recurs or len(set(headings)) < len(headings) or not all(map(is_word, headings))
        if self.header and is_unclear and not any(map(is_known, headings)):
            cause = "this may be the header, or a record with faulty cells; write one of the two"
            self.fault(f"{self.header.text[:40]!r}: {cause}")

    def fault(self, cause: str, line: int | None = None, advice: str = "") -> None:
        """Note what is wrong with a row, or else the header, to refuse it with all the others."""
        self._faults.append((self.line if line is None else line, cause))
        self._advice.append(advice)

    def refuse_faults(self) -> None:
        self.source.refuse(self._faults, filter(None, self._advice))

    def refuse_errors(self) -> None:
        """Those of formulas, in all columns that have a role."""
        for column in self.columns:
            if column.role not in _UNREAD:
                column.texts()
        self.refuse_faults()

    def finish(self, fate: str = "") -> None:
        """Raise all faults, or else list what was not read."""
        self.refuse_faults()
        self.grid.ignore("titles, notes and totals", self.above + self.outside)
        unread = [own for own in self.columns if own.role in _UNREAD]
        self.source.ignore("columns", [column.title for column in unread if column.sample], fate)


def _amounts_in(row: Row) -> list[bool]:
    return [*map(is_amount, row.cells[:MOST_COLUMNS])]


def _n_amounts(row: Row) -> int:
    return sum(_amounts_in(row))


def _usual_width(grid: Grid) -> int:
    return int(np.median([len(row.cells) for row in grid.rows[-_SNIFFED_ROWS:]]))


def _first_record(grid: Grid) -> int:
    """The first row that has about as many cells and numbers as those in the middle."""
    top = grid.rows[: MAX_TITLE_ROWS + 1]
    counts = [_n_amounts(row) for row in top]
    enough = max(1.0, float(np.median(counts[len(top) // 2 :])) / 2)
    width = _usual_width(grid)
    fitting = (
        k for k, row in enumerate(top) if len(row.cells) >= width - 1 and counts[k] >= enough
    )
    return next(fitting, 0)


def _header_position(grid: Grid) -> int | None:
    """The row with the most known headings; or else the last row of words above the records."""
    if grid.source.row_word == "record":
        return 0
    stated = {name_key(heading) for heading in grid.source.options.headings}
    width = _usual_width(grid)
    first_record = _first_record(grid)
    merits = {}
    for k, row in enumerate(grid.rows[: min(MAX_TITLE_ROWS, len(grid.rows) - 1)]):
        words = {str(cell) for cell in row.cells[:MOST_COLUMNS] if is_word(cell)}
        n_known = sum(is_known(word) or name_key(word) in stated for word in words)
        # Between blanks, a title falls into as many cells as it has words.
        is_title = grid.delimiter == " " and not width <= len(row.cells) == len(set(row.cells))
        is_wide = len(row.cells) == width or (len(row.cells) > width and grid.delimiter != " ")
        if _n_amounts(row) and _amounts_in(row) == _amounts_in(grid.rows[k + 1]):
            continue  # a record, whatever its names are
        if n_known >= 2 and not is_title:
            merits[k] = max(n_known - _n_amounts(row), 1), len(words), -k
        elif n_known and is_wide and _n_amounts(row) == 0:
            merits[k] = 1, len(words), -k
        elif k < first_record and is_wide and words:
            merits[k] = 0, len(words), k
    return max(merits, key=merits.__getitem__, default=None)


def _is_second_header(row: Row, headings: list[str]) -> bool:
    """As "from" and "to" are below "window"."""
    fills_a_gap = any(heading == "" and row.cell(k) != "" for k, heading in enumerate(headings))
    are_headings = all(
        is_known(str(cell)) and not re.search(r"\d", str(cell)) for cell in row.filled
    )
    return fills_a_gap and are_headings and len(row.filled) > 1
