"""Text tables and spreadsheets as rows of cells."""

import csv
import io
import re
import zipfile
from typing import NamedTuple

from pymoo_medad.formats.source import MAX_BYTES, Source
from pymoo_medad.formats.tables.numbers import Cell, is_number

_MAX_SHEET_CELLS = 50_000_000
_SPACED_DECIMAL_COMMAS = re.compile(r"[0-9],[0-9]+ +[-+]?[0-9]|[0-9] +[-+]?[0-9]+,[0-9]")


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def label(self, column: int) -> str:
        return str(self.cell(column))

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


class Grid(NamedTuple):
    rows: list[Row]
    delimiter: str


def read_grid(source: Source, encoding: str | None = None) -> Grid:
    """Return the rows that hold something, trimmed, without empty columns at either side."""
    if source.data.startswith(b"PK\x03\x04"):
        rows, delimiter = _sheet_rows(source), "\t"
    elif source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("old .xls and encrypted workbooks are not supported; save it as .xlsx")
    else:
        rows, delimiter = _text_rows(source, source.text(encoding))
    rows = [row for row in rows if row.cells and not _is_comment(row)]
    if not rows:
        raise source.error("the file is empty")
    margin = min(next(k for k, cell in enumerate(row.cells) if cell != "") for row in rows)
    return Grid([Row(row.line, row.cells[margin:]) for row in rows] if margin else rows, delimiter)


def _trimmed(line: int, cells: list[Cell]) -> Row:
    while cells and cells[-1] == "":
        cells.pop()
    return Row(line, cells)


def _is_comment(row: Row) -> bool:
    return len(row.cells) == 1 and row.label(0).startswith("# ")


def _delimiter(lines: list[str]) -> str:
    sample = [re.sub(r'"[^"]*"', "q", line[:5000]) for line in lines[-60:] if line.strip()]
    for delimiter in "\t;|,":
        if 2 * sum(delimiter in line for line in sample) >= max(1, len(sample)):
            spaced = sum(_SPACED_DECIMAL_COMMAS.search(line) is not None for line in sample)
            last_words = sample[-1].split()[1:]
            if delimiter == "," and spaced and last_words and all(map(is_number, last_words)):
                break
            return delimiter
    return " "


def _text_rows(source: Source, text: str) -> tuple[list[Row], str]:
    lines = text.rstrip().split("\n")
    if stated := re.fullmatch(r'(?i)"?sep=(.)"?\s*', lines[0]):  # Excel's hint
        delimiter, lines[0] = stated[1], ""
    else:
        delimiter = _delimiter(lines)
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip().removeprefix("# ") for line in lines]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [_trimmed(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise source.error(str(error), reader.line_num) from None
    return rows, delimiter


def _sheet_rows(source: Source) -> list[Row]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            too_large = sum(member.file_size for member in archive.infolist()) > MAX_BYTES
        sheets: dict[str, list[Row]] = {}
        if not too_large:
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            n_cells = 0
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # some programs state them wrongly
                for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                    if too_large := (n_cells := n_cells + len(values)) > _MAX_SHEET_CELLS:
                        break
                    if (row := _trimmed(line, [_sheet_cell(value) for value in values])).cells:
                        sheets.setdefault(sheet.title, []).append(row)
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise source.error(f"this is not a readable xlsx workbook ({error})") from None
    if too_large:
        raise source.too_large()
    tables = {name: rows for name, rows in sheets.items() if any(len(r.filled) > 1 for r in rows)}
    if len(tables) > 1:
        raise source.error(f"the sheets {', '.join(tables)} all hold tables; keep one per file")
    return next(iter(tables.values()), [])


def _sheet_cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return int(value) if float(value).is_integer() else value
    return "" if value is None else str(value).strip()
