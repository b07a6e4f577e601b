"""Cells that come with a unit: 68.2 km, 1 hour 5 mins, 0:15, €4.50, or 1°05'28"N."""

import re
from datetime import timedelta
from functools import lru_cache
from typing import NamedTuple

from pymoo_medad.formats.tables.cells import SIGNS, Cell, error_in, is_blank, is_number
from pymoo_medad.formats.units import UNITS, Unit

ANGLES = ("angle", "latitude", "longitude")
_HEMISPHERES = {
    "N": ("latitude", 1),
    "S": ("latitude", -1),
    "E": ("longitude", 1),
    "W": ("longitude", -1),
}
_AMOUNT = r"([0-9][0-9.,]{0,30}(?: [0-9]{3}(?:[.,][0-9]+)?){0,4})"
_SPELLINGS = "|".join(map(re.escape, sorted(UNITS, key=len, reverse=True)))
_TERM = re.compile(rf"(?i){_AMOUNT}\s?({_SPELLINGS})(?![a-z])\.?\s?")
_GOODS = re.compile(rf"{_AMOUNT} ?([^\W\d_]{{1,20}}?3?)(?:(?<=..)e?s)?\.?")
_SPAN = re.compile(r"([0-9]{1,3})[:h]([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
_CURRENCY_FIRST = re.compile(r"([€$£])\s?(.*)")
_HEMISPHERE = re.compile(r"([NSEW])\s?([0-9].*)|([0-9].*?)\s?([NSEW])")
_LONGEST = 60


class Spelling(NamedTuple):
    """The amounts are still text, since the decimal mark is a matter for the whole column."""

    kind: str
    sign: int
    terms: list[tuple[str | float, Unit]]


@lru_cache(maxsize=4096)
def spelling_of(cell: Cell, expected: str = "") -> Spelling | None:
    """None, if the cell is no quantity. A "time", "angle" or "load" may be `expected`."""
    if isinstance(cell, timedelta):
        return _duration(cell.total_seconds())
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    text = cell.translate(SIGNS)
    if match := _SPAN.fullmatch(text):
        return _duration(3600 * int(match[1]) + 60 * int(match[2]) + float(match[3] or 0))
    kind = None
    sign = -1 if text.startswith("-") else 1
    if sign < 0:
        text = text[1:]
    elif (match := _HEMISPHERE.fullmatch(text)) and (expected == "angle" or "°" in text):
        kind, sign = _HEMISPHERES[match[1] or match[4]]
        text = (match[2] or match[3]) + "°" * is_number(match[2] or match[3])
    if match := _CURRENCY_FIRST.fullmatch(text):
        text = match[2] + match[1]
    if expected == "time":
        text = re.sub(r"(?<=[0-9]) ?[m'′](?![a-z])", " min", text)
    if expected == "load" and (match := _GOODS.fullmatch(text.casefold())):
        return Spelling(match[2], sign, [(match[1], Unit(match[2]))])
    matches = list(_TERM.finditer(text))
    if not matches or "".join(match[0] for match in matches) != text:
        return None
    units = [UNITS[match[2].casefold()] for match in matches]
    if len({unit.kind for unit in units}) > 1 or units != sorted(set(units), reverse=True):
        return None
    return Spelling(kind or units[0].kind, sign, [(m[1], unit) for m, unit in zip(matches, units)])


def _duration(seconds: float) -> Spelling:
    """A spreadsheet's 0:15 may be a few microseconds short."""
    minutes, seconds = divmod(round(seconds, 2), 60)
    return Spelling("time", 1, [(minutes, UNITS["min"]), (round(seconds, 2), UNITS["s"])])


def is_amount(cell: Cell) -> bool:
    """A number, with or without a unit."""
    return is_number(cell) or spelling_of(cell) is not None


@lru_cache(maxsize=8192, typed=True)
def is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not (is_blank(cell) or is_amount(cell) or error_in(cell))
