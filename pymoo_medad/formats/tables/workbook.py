"""The sheets of an xlsx workbook, with their cells as the spreadsheet shows them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from pymoo_medad.formats.source import MAX_BYTES, FormatError, Source
from pymoo_medad.formats.tables.cells import Cell, Uncalculated, as_cell
from pymoo_medad.formats.tables.grid import Grid, Row, as_grid, trimmed

MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_CELLS = 50_000_000
_LONGEST_TIME = timedelta(days=30)  # after the epoch; a later cell is a date
# openpyxl's streaming reader tells none of these.
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*\br="([0-9]+)"')
_FILTER = re.compile(rb"<(\w+:)?filterColumn")


def read_sheets(source: Source) -> list[Grid]:
    """The visible sheets that hold something."""
    if not source.data.startswith(MAGIC[0]) or b"opendocument" in source.data[:100]:
        raise source.error(".ods, old .xls and encrypted workbooks are not read; save it as .xlsx")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it cannot keep
            sheets = dict(_sheets(source))
    except FormatError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise source.error(f"this is not a readable xlsx workbook ({error})") from None
    source.ignore("hidden sheets", [title for title, rows in sheets.items() if rows is None])
    grids = [as_grid(source.part("sheet", title), rows) for title, rows in sheets.items() if rows]
    if not grids:
        raise source.error("the workbook is empty")
    return grids


def _sheets(source: Source) -> Iterator[tuple[str, list[Row] | None]]:
    """None stands for the rows of a hidden one."""
    from openpyxl import load_workbook
    from openpyxl.reader.excel import ExcelReader

    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise source.too_large()
        parts = {name: archive.read(name) for name in archive.namelist() if name.endswith(".xml")}
    reader = ExcelReader(io.BytesIO(source.data), read_only=True, data_only=True)
    reader.read()
    xml_of = {
        sheet.name: parts.get(link.target, b"") for sheet, link in reader.parser.find_sheets()
    }
    is_stale = any(_NEVER_CALCULATED.search(parts[name]) for name in parts if "workbook" in name)
    has_table_filter = any(_FILTER.search(parts[name]) for name in parts if "tables/" in name)
    for page in reader.wb.worksheets:
        if page.sheet_state != "visible":
            yield page.title, None
            continue
        xml = xml_of[page.title]
        rows = _values(source, page)
        if _FORMULA.search(xml):
            formulas = load_workbook(io.BytesIO(source.data), read_only=True)[page.title]
            _mark_uncalculated(rows, page, formulas, is_stale)
        _fill_merged(rows, _MERGED.findall(xml))
        hidden = set(map(int, _HIDDEN_ROW.findall(xml)))
        hider = "filter" if has_table_filter or _FILTER.search(xml) else "hand"
        shown = (trimmed(line, cells) for line, cells in enumerate(rows, start=1) if cells)
        filled = (row for row in shown if row.cells)
        yield page.title, [row._replace(hidden_by=hider * (row.line in hidden)) for row in filled]


def _values(source: Source, page: Any) -> list[list[Cell]]:
    page.reset_dimensions()  # some programs state them wrongly
    rows = []
    n_cells = 0
    for cells in page.iter_rows():
        n_cells += 1 + len(cells)
        if n_cells > _MAX_CELLS:
            raise source.too_large()
        rows.append([_value(cell, page.parent.epoch) for cell in cells])
    return rows


def _value(cell: Any, epoch: datetime) -> Cell:
    value = cell.value
    if isinstance(value, str) and "_x" in value:
        from openpyxl.utils.escape import unescape

        return unescape(value).replace("\r\n", "\n").strip()
    if isinstance(value, time):
        return datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, datetime) and value - epoch < _LONGEST_TIME:
        from openpyxl.utils.datetime import to_excel

        return timedelta(days=to_excel(value, epoch))
    if isinstance(value, datetime) and "h" not in cell.number_format.lower():
        return value.date() if value.time() == time() else value
    return as_cell(value)


def _mark_uncalculated(rows: list[list[Cell]], values: Any, formulas: Any, is_stale: bool) -> None:
    """Some libraries store no value for a formula, and others store 0 for all."""
    formulas.reset_dimensions()
    pairs = [
        (stored, written)
        for both in zip(values.iter_rows(), formulas.iter_rows())
        for stored, written in zip(*both)
        if written.data_type == "f"
    ]
    are_all_zero = is_stale and all(stored.value == 0 for stored, _ in pairs)
    for stored, written in pairs:
        if are_all_zero or (stored.value is None and stored.data_type != "str"):  # an empty text
            rows[written.row - 1][written.column - 1] = Uncalculated(written.coordinate)


def _fill_merged(rows: list[list[Cell]], ranges: list[bytes]) -> None:
    """A cell that is merged downwards holds for each of its rows. Sideways it is still one cell."""
    from openpyxl.utils.cell import range_boundaries

    for merged in ranges:
        column, top, _, bottom = range_boundaries(merged.decode())
        value = rows[top - 1][column - 1 : column] if top <= len(rows) else []
        for cells in rows[top:bottom] if value else []:
            if any(cell != "" for cell in cells):  # or else it only makes one row taller
                cells += [""] * (column - len(cells))
                cells[column - 1 : column] = value
