"""One cell that holds a time of day or a window, as people write them.

Each function raises a ValueError with the cause, to which its caller adds the place.
"""

import datetime
import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from pymoo_medad.formats.clock import DAY
from pymoo_medad.formats.tables.cells import Cell
from pymoo_medad.formats.tables.quantities import spelling_of

_LONGEST = 120
_LAST_HOUR = 48  # timetables write 25:30 for the next morning

_DATE = (
    r"[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2}(?:[0-9]{2})?"
)
_MERIDIEM = r"([ap])\.? ?(?:m\.?)?"
_TIME = re.compile(
    rf"(?:(?P<date>{_DATE})(?:t|,? )|(?P<days>[0-9]{{1,2}}) days?, )?"
    r"(?P<hours>[0-9]{1,2})"
    r"(?:(?P<mark>[:.h])?(?P<minutes>[0-9]{2})(?::(?P<seconds>[0-9]{2}(?:[.,][0-9]{1,9})?))?)?"
    rf" ?(?:(?P<meridiem>{_MERIDIEM})|(?P<word>h|hrs|uhr|o'clock))?"
    r"(?(date) ?(?P<zone>z|utc|[-+][0-9]{2}:?[0-9]{2})?|(?:\+(?P<later>[0-9]))?)"
)
_NAMED_TIMES = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_ANY_TIME = {"any", "any time", "anytime", "all day", "always", "24h", "24 h", "24/7"}
_BETWEEN = re.compile(r" ?(?:[-–—−~/]|\.\.) ?| (?:to|until|till|and|bis|à|a|al|tot) ")
_BETWEEN_WINDOWS = [
    re.compile(pattern)
    for pattern in (r"\n", r"(?i)[;&|\n]|, | \+ | (?:and|or|und|oder|et|ou|y) ", "[,;]", "/")
]
_MOST_WINDOWS = 20
_ONLY_CLOSING = re.compile(r"(?:before|by|until|till|bis|vor|avant|<=?|≤|[-–—]) ?(.+)")
_ONLY_OPENING = re.compile(r"(?:after|from|ab|nach|après|>=?|≥) ?(.+)|(.+?) ?[-–—]")
_OPENING_WORD = re.compile(r"^(?:from|between|von|de|van) ")
_BARE = re.compile(r"[0-9]{1,15}(?:[.,][0-9]{1,20})?")


class Moment(NamedTuple):
    """A time of day. The date stays text, since its order is a matter for the whole table."""

    seconds: float
    date: str = ""
    zone: str = ""
    may_be_pm: bool = False
    """It has neither AM nor PM, nor is it written as on a clock of 24 hours."""


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).casefold().split())


def moment_of(cell: Cell) -> Moment | None:
    """None, if the cell is no clock time. A bare number is none, and nor is a date alone."""
    if isinstance(cell, datetime.timedelta):
        seconds = round(cell.total_seconds())  # a spreadsheet's 8:30 may be a little short
        return Moment(seconds, may_be_pm=0 < seconds < DAY / 2)
    if isinstance(cell, datetime.datetime):
        since_midnight = cell - datetime.datetime.combine(cell, datetime.time())
        return Moment(round(since_midnight.total_seconds()), cell.date().isoformat())
    plain = _plain(str(cell))
    match = _TIME.fullmatch(_NAMED_TIMES.get(plain, plain))
    if match is None:
        return None
    is_marked = match["meridiem"] or match["word"] or match["date"]
    if not is_marked and match["mark"] not in (":", "h"):
        return None
    hours = int(match["hours"])
    minutes = int(match["minutes"] or 0)
    seconds = round(float((match["seconds"] or "0").replace(",", ".")))
    if hours > (12 if match["meridiem"] else _LAST_HOUR) or minutes >= 60 or seconds > 60:
        raise ValueError(f"{cell!r} is no time of day")
    if match["meridiem"]:
        hours = hours % 12 + 12 * match["meridiem"].startswith("p")
    total = int(match["days"] or match["later"] or 0) * DAY + hours * 3600 + minutes * 60 + seconds
    may_be_pm = not is_marked and 0 < total < DAY / 2
    return Moment(total, match["date"] or "", match["zone"] or "", may_be_pm)


def is_date(cell: Cell) -> bool:
    """One without a time of day."""
    has_one_separator = len(set(re.findall("[-/.]", str(cell)))) == 1  # unlike 8.30-17
    return has_one_separator and re.fullmatch(_DATE, str(cell)) is not None


def has_clock_time(cell: Cell) -> bool:
    """As a time, or in a window."""
    with suppress(ValueError):
        return bool(moment_of(cell) or any(map(moment_of, windows_in(str(cell))[0])))
    return False


def means_any_time(text: str) -> bool:
    return _plain(text) in _ANY_TIME


def _is_time(text: str) -> bool:
    return _BARE.fullmatch(text) is not None or moment_of(text) is not None


def ends_of_window(text: str) -> tuple[str, str]:
    """The opening and the closing as texts, of which one may be empty."""
    plain = _plain(text).strip("[]() ")
    if means_any_time(plain):
        return "", ""
    whole = _OPENING_WORD.sub("", plain)
    for separator in _BETWEEN.finditer(whole):
        opening = whole[: separator.start()]
        closing = whole[separator.end() :]
        if _is_time(opening) and _is_time(closing):
            return _sharing_words(opening, closing)
    if (match := _ONLY_CLOSING.fullmatch(plain)) and _is_time(match[1]):
        return "", match[1]
    if (match := _ONLY_OPENING.fullmatch(plain)) and _is_time(match[1] or match[2]):
        return match[1] or match[2], ""
    raise ValueError(
        f"{text!r} is no window such as '8:00 - 12:30', 'before 12:30' or 'after 8:00'"
    )


def windows_in(text: str) -> list[tuple[str, str]]:
    """The ends of each of a cell's windows."""
    for separator in _BETWEEN_WINDOWS:
        with suppress(ValueError):
            parts = filter(str.strip, separator.split(text[: _MOST_WINDOWS * _LONGEST]))
            return [ends_of_window(part) for part in parts] or [ends_of_window(text)]
    return [ends_of_window(text)]


def _sharing_words(opening: str, closing: str) -> tuple[str, str]:
    """In 1:30 - 4:00 PM both ends are PM. A date at the opening is the closing's, too."""
    first = _TIME.fullmatch(opening)
    second = _TIME.fullmatch(closing)
    if first is None or second is None:
        return opening, closing
    is_unmarked = not (first["meridiem"] or first["word"])
    if is_unmarked and second["word"]:
        opening += " h"
    elif is_unmarked and second["meridiem"] and 1 <= int(first["hours"]) <= 12:
        starts, ends = ((int(m["hours"]) % 12, m["minutes"] or "00") for m in (first, second))
        is_pm = second["meridiem"].startswith("p") == (starts <= ends)
        opening += " pm" if is_pm else " am"
    if first["meridiem"] and _BARE.fullmatch(closing) and int(second["hours"]) <= 12:
        closing = f"{second['hours']}:{second['minutes'] or '00'}"
    if first["date"] and not second["date"]:
        closing = f"{first['date']} {closing}"
    return opening, closing


def seconds_of(text: str) -> float | None:
    """For an option's 15 min, 1 h 30 min, 1h30 or 0:15. None, if it is no duration with a unit."""
    spelling = spelling_of(_plain(text), "time")
    if spelling is None or spelling.kind != "time" or spelling.sign < 0:
        return None
    with suppress(ValueError):
        amounts = [(float(str(amount).replace(",", ".")), unit) for amount, unit in spelling.terms]
        return sum(amount * float(60 * unit.size) for amount, unit in amounts)
    return None


def day_numbers(dates: set[str]) -> dict[str, int]:
    """Each date's days after the first. Of day/month and month/day, the closer dates are meant."""
    readings = []
    for is_day_first in (True, False):
        with suppress(ValueError):
            readings.append({date: _ordinal(date, is_day_first) for date in dates})
    if not readings:
        raise ValueError(f"not all of these are dates: {', '.join(sorted(dates)[:5])}")
    days = min(readings, key=lambda days: max(days.values()) - min(days.values()))
    return {date: day - min(days.values()) for date, day in days.items()}


def _ordinal(date: str, is_day_first: bool) -> int:
    parts = re.split("[-/.]", date)
    if len(parts[0]) == 4:
        year, month, day = map(int, parts)
    else:
        day, month, year = map(int, parts)
        year += 2000 * (year < 100)
        if not is_day_first:
            day, month = month, day
    return datetime.date(year, month, day).toordinal()
