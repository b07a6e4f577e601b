"""CSV and xlsx in which text stays text, whichever separator a spreadsheet expects."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from pymoo_medad.formats.clock import clock_text

# A cell may start after any separator, since quotes count only at the start of a cell.
_CELL_START = r"(?<![^;|\t\r\n])"
_FORMULA = r"""(?=[ "]*[-=+@'\t\r])"""
_NARROWEST, _WIDEST = 8, 40  # of a column, in characters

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


def xlsx_bytes(sheets: Mapping[str, Sequence[Sequence[Value]]]) -> bytes:
    """A workbook of tables by title, each with a header."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for line, values in enumerate(rows, start=1):
            for column, value in enumerate(values, start=1):
                _fill(sheet.cell(line, column), value)
        for heading, values in zip(sheet[1], zip(*rows)):
            heading.font = Font(bold=True)
            longest = max(len(value) for value in values if isinstance(value, str))
            width = min(max(longest + 2, _NARROWEST), _WIDEST)
            sheet.column_dimensions[heading.column_letter].width = width
        sheet.freeze_panes = "A2"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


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
