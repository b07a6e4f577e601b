"""CSV that is safe to open in a spreadsheet, whichever separator that expects."""

import re
from collections.abc import Iterable

# A cell may start after any separator, since quotes count only at the start of a cell.
_CELL_START = r"(?<![^;|\t\r\n])"
_FORMULA = r"""(?=[ "]*[-=+@'\t\r])"""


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
