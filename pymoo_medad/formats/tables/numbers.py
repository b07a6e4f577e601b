"""The numbers of one column or matrix, as people write them: 1.5 or 1,5, with a unit or without."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pymoo_medad._checks import name_key
from pymoo_medad.formats.options import Options, option
from pymoo_medad.formats.tables.cells import (
    INFINITY,
    NUMBER,
    OTHER_MARK,
    SIGNS,
    UNLIMITED,
    Cell,
    error_in,
    is_blank,
    is_no_cost,
    is_number,
    marks_that_fit,
)
from pymoo_medad.formats.tables.grid import Grid
from pymoo_medad.formats.tables.quantities import ANGLES, Spelling, spelling_of
from pymoo_medad.formats.units import Unit

BLANKS_CLOSE = option("no_road", "")
_MARKS = frozenset(".,．，")
_PLAIN = {mark: re.compile(rf"[-+0-9{mark}eE;]*") for mark in OTHER_MARK}
_CHUNK = 500  # cells that numpy converts at once


class Numbers(NamedTuple):
    """NaN stands for a blank cell, and for a wrong one."""

    values: np.ndarray
    unit: Unit | None
    faults: dict[int, str]
    """By position."""


def read_numbers(
    cells: Sequence[Cell], grid: Grid, unit: Unit | None = None, expected: str = ""
) -> Numbers:
    """`unit` is what a heading states. A "time", "angle", "load" or "cost" may be `expected`."""
    mark, faults = _decimal_mark(cells, grid, expected)
    no_road = grid.source.options.no_road if expected == "cost" else None
    values = np.full(len(cells), np.nan)
    quantities: dict[int, tuple[Spelling, Fraction]] = {}
    for start in range(0, len(cells), _CHUNK):
        chunk = cells[start : start + _CHUNK]
        if _PLAIN[mark].fullmatch(text := ";".join(map(str, chunk))):
            with suppress(ValueError):  # a blank, or something for the slow path to name
                plain = np.array(text.replace(",", ".").split(";"), dtype=float)
                values[start : start + len(chunk)] = plain
                continue
        for k, cell in enumerate(chunk, start):
            try:
                if is_blank(cell) or (expected == "cost" and is_no_cost(cell)):
                    continue
                if isinstance(no_road, str) and name_key(str(cell)) == name_key(no_road):
                    values[k] = np.inf
                elif not is_number(cell) and (spelling := spelling_of(cell, expected)):
                    quantities[k] = spelling, _size_of(spelling, mark)
                else:
                    values[k] = _parse(cell, mark)
            except ValueError as error:
                faults[k] = error_in(cell) or str(error)
    if quantities:
        unit = _in_one_unit(cells, quantities, unit, Numbers(values, unit, faults))
    return Numbers(values, unit, faults)


def blanks_close_roads(options: Options) -> bool:
    return isinstance(options.no_road, str) and is_no_cost(options.no_road)


def _parse(cell: Cell, mark: str) -> float:
    text = str(cell).translate(SIGNS)
    if isinstance(cell, int | float):
        return float(text)
    if NUMBER[mark].fullmatch(text):
        return float(re.sub(f"[{OTHER_MARK[mark]} ']", "", text).replace(",", "."))
    if INFINITY.fullmatch(text) or UNLIMITED.fullmatch(text):
        return np.inf
    hint = f" with the decimal mark {mark!r}, which those around it have" if is_number(text) else ""
    raise ValueError(f"{str(cell)[:40]!r} is not a number{hint}")


def _size_of(spelling: Spelling, mark: str) -> Fraction:
    terms = (Fraction(str(_parse(amount, mark))) * unit.size for amount, unit in spelling.terms)
    return spelling.sign * sum(terms, Fraction(0))


def _in_one_unit(
    cells: Sequence[Cell],
    quantities: dict[int, tuple[Spelling, Fraction]],
    stated: Unit | None,
    numbers: Numbers,
) -> Unit:
    """Fill in the quantities: in the stated unit, or their own if they share one, or the base."""
    kinds = {k: "angle" if s.kind in ANGLES else s.kind for k, (s, _) in quantities.items()}
    first = next(iter(quantities))
    spelt = [spelling.terms for spelling, size in quantities.values() if size]
    sizes = {unit.size for terms in spelt for _, unit in terms}
    is_shared = len(sizes) == 1 and kinds[first] != "angle"
    unit = Unit(kinds[first], sizes.pop() if is_shared else Fraction(1))
    bare = np.flatnonzero(np.isfinite(numbers.values) & (numbers.values != 0))
    if stated is not None and stated.kind == unit.kind:
        unit = stated
    elif len(bare) > 0 and unit.kind != "angle":
        numbers.faults[first] = (
            f"{str(cells[first])!r} is not a number like {str(cells[bare[0]])!r}; give all a unit, "
            "or none"
        )
    for k, (_, size) in quantities.items():
        numbers.values[k] = size / unit.size
        if kinds[k] != unit.kind:
            numbers.faults[k] = f"{str(cells[k])!r} and {str(cells[first])!r} are not in one unit"
    return unit


def _with_marks(cells: Iterable[Cell], expected: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each number that has a point or a comma, with its position and the marks that fit it."""
    for k, cell in enumerate(cells):
        if isinstance(cell, str) and not _MARKS.isdisjoint(cell):
            spelling = None if is_number(cell) else spelling_of(cell, expected)
            for text in [amount for amount, _ in spelling.terms] if spelling else [cell]:
                if isinstance(text, str) and not _MARKS.isdisjoint(text):
                    yield k, text.translate(SIGNS), marks_that_fit(text)


def _decimal_mark(cells: Sequence[Cell], grid: Grid, expected: str) -> tuple[str, dict[int, str]]:
    """The first number that can be read in only one way decides. Also returns any doubt."""
    doubtful: dict[int, str] = {}
    for k, text, marks in _with_marks(cells, expected):
        if len(marks) == 1:
            return marks[0], {}
        if marks:
            doubtful[k] = text
    if not doubtful or grid.source.options.decimal:
        return grid.source.options.decimal or ".", {}

    first, text = next(iter(doubtful.items()))
    sign = "." if "." in text else ","
    usual = "," if grid.delimiter == ";" else "."
    others = _with_marks((cell for row in grid.rows for cell in row.cells), "")
    elsewhere = next((marks[0] for _, _, marks in others if len(marks) == 1), None)
    if elsewhere == usual != sign:
        return usual, {}
    is_usual_csv = grid.delimiter == "," and sign == "."
    may_group = not is_usual_csv and _is_among_hundreds(cells, doubtful.values())
    if expected == "angle" or (sign == (elsewhere or usual) and not may_group):
        return sign, {}
    return sign, {
        first: f"{text!r} may have a decimal mark or a thousands separator; for a decimal, pass "
        f"{option('decimal', sign)}; for thousands, pass {option('decimal', OTHER_MARK[sign])}"
    }


def _is_among_hundreds(cells: Sequence[Cell], doubtful: Iterable[str]) -> bool:
    """Whether the whole numbers are just those too small for a separator, and dwarf the others."""
    amounts = (re.fullmatch(r"([0-9]{1,9}) ?\D*", str(cell)) for cell in cells)
    whole = [int(match[1]) for match in amounts if match and int(match[1]) > 0]
    thousands = [abs(int(re.split("[.,]", text)[0])) for text in doubtful]
    return 100 <= max(whole, default=0) < 1000 and bool(np.median(whole) > np.median(thousands))
