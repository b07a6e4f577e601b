"""The rows that people put around a table: units, notes and totals. A doubtful one is none."""

import re
from collections.abc import Sequence

import numpy as np

from pymoo_medad._checks import name_key
from pymoo_medad.formats.tables.cells import Uncalculated, is_blank
from pymoo_medad.formats.tables.grid import Grid, Row
from pymoo_medad.formats.tables.numbers import read_numbers
from pymoo_medad.formats.tables.quantities import is_amount, is_word
from pymoo_medad.formats.tables.roles import is_total
from pymoo_medad.formats.units import UNITS

_OTHER_UNIT = re.compile(
    r"[(\[].{0,20}[)\]]|units?|einheit|unité|unidad|unità|cm|k?g|t|l|lbs?|m[3³]|pcs|kwh|chf|%|grad"
    r"|h?h:mm(:ss)?|wgs ?84"
)
_STAMP = re.compile(
    r"(?i)\w+ed by \D+|end of \w+|"
    r"(last )?(updated|exported|created|printed|generated|date|datum|stand|as of)( on| at)? "
    r"[0-9]{1,4}([-/.][0-9]{1,4}){2}( [0-9:]+)?"
)
_ROUNDING_OF_SUMS = 1e-3
_WORDS_IN_NAMES = 3  # a sentence has more


def holds_units(row: Row) -> bool:
    words = [name_key(str(cell)) for cell in row.cells if not is_blank(cell)]
    bare = [word.removeprefix("in ").rstrip(".:") for word in words]
    return bool(bare) and all(word in UNITS or _OTHER_UNIT.fullmatch(word) for word in bare)


def is_note(row: Row, numeric: Sequence[int], is_apart: bool, follows_note: bool) -> bool:
    """`numeric` are the columns in which records have numbers. A lone name is no note."""
    first, *others = row.filled
    n_numbers = sum(is_amount(row.cell(column)) for column in numeric)
    if not is_word(first) or n_numbers >= 2 or (others and not numeric):
        return False
    text = str(first)
    is_marked = re.search(r"^[^\w\"']|[^\W\d]:( |$)", text) is not None
    if _STAMP.fullmatch(row.text):
        return True
    if n_numbers:
        return text.endswith(":")
    words = row.text.split()
    n_lower = sum(word.islower() for word in words)
    is_sentence = len(words) > _WORDS_IN_NAMES and n_lower >= 2
    is_phrase = (is_apart and len(words) >= _WORDS_IN_NAMES) or follows_note
    return is_marked or (len(others) < 2 and (is_sentence or (is_phrase and n_lower > 0)))


def is_summary(grid: Grid, row: Row, above: Sequence[Row]) -> bool:
    """Whether a row holds totals. A stop may be called Total too, so its numbers must show it."""
    name = next(filter(is_word, row.cells[:3]), "")
    is_unnamed = not name and row.cell(0) == "" and row is grid.rows[-1]
    if len(above) < 2 or not (is_unnamed or is_total(name)):
        return False
    are_sums = []
    exceeds = has_gap = False
    for column in range(max(len(row.cells), len(above[0].cells))):
        cells = [other.cell(column) for other in (*above, row)]
        *values, own = read_numbers(cells, grid).values
        numbers = np.array(values)[np.isfinite(values)]
        if np.isfinite(own) and len(numbers) > 0:
            summaries = [numbers.sum(), numbers.mean(), np.sum(numbers) / len(values)]
            are_sums.append(np.isclose(own, summaries, rtol=_ROUNDING_OF_SUMS).any())
            exceeds |= bool(own > numbers.max())
        has_gap |= len(numbers) == len(values) and isinstance(cells[-1], Uncalculated)
        has_gap |= len(numbers) == len(values) and is_blank(cells[-1])
    if is_unnamed:
        return has_gap and exceeds and all(are_sums)
    return (all(are_sums) and (exceeds or not are_sums)) or (has_gap and exceeds)
