"""CSV and xlsx in which text stays text, whichever separator a spreadsheet expects."""

import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from pymoo_medad.formats.clock import clock_text
from pymoo_medad.formats.cost_data import distinct
from pymoo_medad.formats.own_files import CREATOR, workbook_mark

# A cell may start after any separator, since quotes count only at the start of a cell.
_CELL_START = r"(?<![^;|\t\r\n])"
_FORMULA = r"""(?=[ "]*[-=+@'\t\r])"""
_NARROWEST, _WIDEST = 6, 40  # of a column, in characters
_WIDEST_UPRIGHT = 115  # of a page
_LONGEST_TITLE = 27  # which leaves room for a number
_LINE_HEIGHT = 15  # set for each row, since not all programs let one grow with its text
_MOST_LINES = 27  # a row is at most 409 points high
_TYPEFACE = "Calibri"

Value = str | int | float | timedelta | None
"""Of a cell. A timedelta is a time of day, counted from the first midnight."""


def guarded(text: str) -> str:
    """Keep a spreadsheet from taking the text, or a part of it, for a formula."""
    return re.sub(_CELL_START + _FORMULA, "'", text)


def unguarded(text: str) -> str:
    return re.sub(f"{_CELL_START}'{_FORMULA}", "", text)


def cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = guarded(value)
    needs_quotes = re.search(r'[,;|"\t\r\n]|^\s|\s$|^$', text)
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def csv_bytes(lines: Iterable[Iterable[str]]) -> bytes:
    """Join cells that have been through `cell`."""
    text = "".join(",".join(cells) + "\n" for cells in lines)
    # Excel needs the mark.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def xml_characters(text: str) -> str:
    """XML has no way to write most control characters."""
    return re.sub("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", "\ufffd", text)


class Sheet(NamedTuple):
    """A table with a header, below any lines of text."""

    rows: Sequence[Sequence[Value]]
    lines: Sequence[str] = ()
    has_total: bool = False
    footnote: str = ""


def xlsx_bytes(sheets: Sequence[tuple[str, Sheet]]) -> bytes:
    """Each sheet has a title, and prints as wide as a page of A4."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, (_, sheet) in zip(_sheet_titles([title for title, _ in sheets]), sheets):
        _lay_out(book.create_sheet(title), sheet)
    book.properties.creator = CREATOR
    book.properties.description = workbook_mark(len(sheets))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _sheet_titles(wanted: list[str]) -> list[str]:
    """Excel takes 31 characters, and none of a few."""
    titles = (re.sub(r"[][:*?/\\\s]+", " ", xml_characters(own)) for own in wanted)
    return distinct(["History", *(own[:_LONGEST_TITLE].strip(" '") or "sheet" for own in titles)])[
        1:
    ]


def _lay_out(target: Any, sheet: Sheet) -> None:
    from openpyxl.styles import Alignment, Border, Font, Side

    top = len(sheet.lines) + 1
    widths = [_width(values) for values in zip(*sheet.rows)]
    wrapped = Alignment(horizontal="left", vertical="top", wrap_text=True)
    ruled = Border(bottom=Side("thin", color="BBBBBB"))
    for line, values in enumerate(sheet.rows, start=top):
        for column, value in enumerate(values, start=1):
            _fill(cell := target.cell(line, column), value)
            cell.alignment, cell.border = wrapped, ruled
            if line == top or (sheet.has_total and line == top + len(sheet.rows) - 1):
                cell.font = Font(_TYPEFACE, 11, bold=True)
        n_lines = (_n_lines(own, width) for own, width in zip(values, widths))
        target.row_dimensions[line].height = _LINE_HEIGHT * max(n_lines) + 3
    for heading, width in zip(target[top], widths):
        target.column_dimensions[heading.column_letter].width = width
    for line, text in enumerate(sheet.lines, start=1):
        _fill(cell := target.cell(line, 1), text)
        cell.alignment = wrapped
        cell.font = Font(_TYPEFACE, 13 if line == 1 else 11, bold=line == 1)
        target.merge_cells(start_row=line, end_row=line, start_column=1, end_column=len(widths))
        target.row_dimensions[line].height = 1.3 * _LINE_HEIGHT * _n_lines(text, sum(widths))
    if sheet.footnote:
        _fill(target.cell(top + len(sheet.rows) + 1, 1), sheet.footnote)
    target.freeze_panes = f"A{top + 1}"
    target.print_title_rows = f"{top}:{top}"
    target.sheet_properties.pageSetUpPr.fitToPage = True
    target.page_setup.paperSize = target.PAPERSIZE_A4
    target.page_setup.fitToHeight = 0
    target.page_setup.orientation = "landscape" if sum(widths) > _WIDEST_UPRIGHT else "portrait"


def _n_lines(value: Value, width: int) -> int:
    lines = value.split("\n") if isinstance(value, str) else [""]
    return min(sum(len(textwrap.wrap(line, width - 2)) or 1 for line in lines), _MOST_LINES)


def _width(values: Sequence[Value]) -> int:
    texts = (f"{value:.10g}" if isinstance(value, float) else str(value or "") for value in values)
    longest = max(len(line) for text in texts for line in text.split("\n"))
    return min(max(longest + 2, _NARROWEST), _WIDEST)


def _fill(target: Any, value: Value) -> None:
    if isinstance(value, str):
        # A spreadsheet would take _x000D_ for the character that it spells.
        target.value = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", xml_characters(value))
        target.data_type = "s"  # or "=1+1" would be a formula, and "#N/A" an error
    elif isinstance(value, timedelta) and value.days < 0:  # which a spreadsheet shows as ####
        _fill(target, clock_text(value.total_seconds(), "seconds"))
    elif isinstance(value, timedelta):
        target.value = value if value.days else (datetime.min + value).time()
        target.number_format = "[h]:mm" if value.days else "hh:mm"
    else:
        target.value = value
