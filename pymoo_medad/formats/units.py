"""The units of lengths, times, angles and money that files may state."""

import re
from fractions import Fraction
from typing import NamedTuple

from pymoo_medad.formats.words import words_in


class Unit(NamedTuple):
    """`size` is in km, minutes or degrees, which are what mixed units are turned into."""

    kind: str
    size: Fraction = Fraction(1)


def _spelt(*entries: tuple[str, str, str]) -> dict[str, Unit]:
    """Units by their spellings, from entries of a kind, a size and its spellings."""
    return {
        spelling: Unit(kind, Fraction(size))
        for kind, size, spellings in entries
        for spelling in spellings.split()
    }


UNITS = _spelt(
    ("length", "1", "km kms kilometre kilometres kilometer kilometers"),
    ("length", "0.001", "m metre metres meter meters"),
    ("length", "1.609344", "mi mile miles"),
    ("length", "0.0003048", "ft feet"),
    ("time", "1440", "d day days"),
    ("time", "60", "h hr hrs hour hours std stunden heures horas"),
    ("time", "1", "min mins minute minutes minuten minutos minuti"),
    ("time", "1/60", "s sec secs second seconds sekunden secondes segundos secondi seconden"),
    ("time", "1/60000", "ms milliseconds"),
    ("clock", "1", "clock hhmm"),  # 830 or 8.30 for half past eight
    ("angle", "1", "° º deg degree degrees"),
    ("angle", "1/60", "' ′ ’"),
    ("angle", "1/3600", "\" ″ ” ''"),
    ("money in euros", "1", "€ eur"),
    ("money in dollars", "1", "$ usd"),
    ("money in pounds", "1", "£ gbp"),
)
MINUTES = UNITS["min"]
SECONDS = UNITS["s"]
KILOMETRES = UNITS["km"]
METRES = UNITS["m"]

_NO_UNITS_IN_HEADINGS = {"second", "d", "day", "days", "clock"}
_LONGEST_ABBREVIATION = 3


def spelling_of_unit(unit: Unit | None) -> str | None:
    return next((spelling for spelling, own in UNITS.items() if own == unit), None)


def unit_in(heading: str) -> Unit | None:
    """The one unit that a heading or a name has, as in "time (s)" or "driving_minutes"."""
    if sign := re.search("[€$£°]", heading):
        return UNITS[sign[0]]
    heading = re.sub(r"(?i)['’]s|(?<=ing)[ _]hours", "", heading)  # as in "opening hours"
    words = words_in(re.sub(r"(?i)h?h[:.]mm", "hhmm", heading))
    # Further ahead, an abbreviation is rather a word, as in "min distance".
    spelt_out = [word for word in words[:-1] if len(word) > _LONGEST_ABBREVIATION or word == "km"]
    candidates = {*spelt_out, *words[-1:]} - _NO_UNITS_IN_HEADINGS
    found = {UNITS[word] for word in candidates if word in UNITS}
    return found.pop() if len(found) == 1 else None
