"""What a cell holds: a number, a word, nothing, or a spreadsheet's error."""

import re
from datetime import date, timedelta

Cell = str | int | float | timedelta | date
"""Only workbooks and JSON give others than text. A timedelta is a duration or a time of day."""

SIGNS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
SIGNS.update(zip(map(ord, "０１２３４５６７８９．，－＋"), "0123456789.,-+"))
OTHER_MARK = {".": ",", ",": "."}
NUMBER = {
    mark: re.compile(
        rf"[-+]?(([0-9]+|[1-9][0-9]{{0,2}}([{other} '][0-9]{{3}})+)"
        rf"([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][-+]?[0-9]+)?"
    )
    for mark, other in OTHER_MARK.items()
}
"""By decimal mark."""
INFINITY = re.compile(r"(?i)\+?(inf|infinity|∞)")
_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "null", "none"}
_ERROR = re.compile(r"#(N/[AD]|NV|BEZUG|[A-Z¡¿/0_]{3,12}[!?]|#{2,})|Err:[0-9]{3}")
UNLIMITED = re.compile(r"(?i)unlimited|no limit|unbegrenzt|illimitée?|ilimitad[ao]")
YES = "yes y true 1 x ✓ ✔ ja oui si sí wahr vrai".split()
NO = "no n false 0 nein non falsch faux".split()
_LARGEST_WHOLE = 1e300


class Uncalculated(str):
    """The address of a formula that has no stored value."""


class Pair(str):
    """Two numbers that JSON holds in a list, as text."""


def as_cell(value: object) -> Cell:
    if isinstance(value, timedelta | date | Uncalculated | Pair):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    is_whole = abs(value) < _LARGEST_WHOLE and float(value).is_integer()
    return int(value) if is_whole else value


def marks_that_fit(text: str) -> list[str]:
    """The decimal marks with which the text is a number."""
    text = text.translate(SIGNS)
    return [mark for mark, syntax in NUMBER.items() if syntax.fullmatch(text)]


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(marks_that_fit(cell) or INFINITY.fullmatch(cell))
    return isinstance(cell, int | float)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def is_no_cost(cell: Cell) -> bool:
    """Among costs, a cross is a blank too."""
    return is_blank(cell) or cell in ("x", "X")


def yes_or_no(cell: Cell) -> bool | None:
    """None, if it is neither."""
    word = str(cell).casefold()
    return word in YES if word in (*YES, *NO) else None


def error_in(cell: Cell) -> str | None:
    """What is wrong with a cell whose formula has failed. It never stands for nothing."""
    if isinstance(cell, Uncalculated):
        return (
            f"the formula in {cell} has no stored value; open the workbook in a spreadsheet "
            "program, recalculate and save it"
        )
    if isinstance(cell, str) and _ERROR.fullmatch(cell):
        return f"{cell!r} is the error of a formula; write the value, or empty the cell"
    return None


def address(line: int, column: int) -> str:
    """As a spreadsheet calls a cell. `column` counts from 0."""
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return f"{letters}{line}"
