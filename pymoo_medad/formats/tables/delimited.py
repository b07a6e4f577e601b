"""A text table: its separator, its quotation marks, and its cells."""

import csv
import re
from collections.abc import Iterator

from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables.cells import is_number
from pymoo_medad.formats.tables.grid import Grid, Row, as_grid, trimmed
from pymoo_medad.formats.words import counts_up

_SPACED_DECIMAL_COMMAS = re.compile(r"[0-9],[0-9]+ +[-+]?[0-9]|[0-9] +[-+]?[0-9]+,[0-9]")
_NUMBERS_AFTER_NAME = re.compile(r"\s-?\d.*\s-?\d")
_EDGE = re.compile(r"\s*\S+\s+\S+\s+[0-9.]+\s*")
_SNIFFED_LINES = 60
_SNIFFED_CHARACTERS = 5000  # of each line
_MOST_LINES = 200  # of one row


def text_grid(source: Source) -> Grid:
    lines = source.text.rstrip().split("\n")
    if stated := re.fullmatch(r'(?i)"?sep=([^"])"?\s*', lines[0]):  # Excel's hint
        delimiter = stated[1]
        lines[0] = ""
    else:
        delimiter = _delimiter(lines)
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
        first = next((k for k, line in enumerate(lines) if not line.startswith("#")), 0)
        if first > 0:  # numpy writes the header as a comment
            lines[first - 1] = lines[first - 1].removeprefix("# ")
    try:
        grid = as_grid(source, list(_rows(lines, delimiter)), delimiter)
    except csv.Error as error:
        raise source.error(str(error)) from None
    n_numbered = int(last) if (last := grid.rows[-1].label(0)).isdecimal() and len(last) < 9 else 0
    header, *body = grid.rows[-n_numbered - 1 :]
    lacks_corner = {len(row.cells) for row in body} == {len(header.cells) + 1}
    if delimiter == " " and lacks_corner and counts_up([row.cell(0) for row in body]):
        header.cells.insert(0, "")  # R numbers its rows so
    return grid


def _delimiter(lines: list[str]) -> str:
    """The one that most of the last lines have. `csv.Sniffer` takes the comma in A;1,5;2,5."""
    last_lines = [line[:_SNIFFED_CHARACTERS] for line in lines[-_SNIFFED_LINES:] if line.strip()]
    sample = [re.sub(r'"[^"]*"', "q", line) for line in last_lines if not line.startswith("# ")]
    commas = {line.count(",") for line in sample}
    is_ruled_by_commas = len(commas) == 1 and min(commas) >= 2
    for delimiter in "\t;|,，":
        if is_ruled_by_commas and not all(delimiter in line for line in sample):
            continue  # it is only a part of some names
        if 2 * sum(delimiter in line for line in sample) >= max(1, len(sample)):
            if delimiter == "," and _has_spaced_decimal_commas(sample):
                break
            return delimiter
    # Under a lone heading, a line is one name, whatever blanks it has.
    is_one_column = len(sample) > 2 and not any(map(_NUMBERS_AFTER_NAME.search, sample))
    is_one_column &= sum(map(bool, map(_EDGE.fullmatch, sample))) < max(3, len(sample) - 3)
    has_lone_heading = is_one_column and re.fullmatch(r"\s*[^\W\d]+\s*", lines[0]) is not None
    return "\t" if has_lone_heading else " "


def _has_spaced_decimal_commas(sample: list[str]) -> bool:
    last_words = sample[-1].split()[1:]
    ends_in_numbers = bool(last_words) and all(map(is_number, last_words))
    return ends_in_numbers and any(map(_SPACED_DECIMAL_COMMAS.search, sample))


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    start = 0
    while start < len(lines):
        if lines[start].startswith("# ") and delimiter == " ":
            cells, n_lines = [lines[start]], 1
        else:
            cells, n_lines = _record(lines, start, delimiter)
        yield trimmed(start + 1, [cell.strip() for cell in cells])
        start += n_lines


def _record(lines: list[str], start: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of the row that starts at a line, and how many lines it has."""
    end = min(start + _MOST_LINES, len(lines))
    following = (f"{lines[k]}\n" if k < end else "" for k in range(start, end + 1))
    reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True)
    cells = next(reader)
    own = lines[start : start + reader.line_num]
    is_unclosed = start + reader.line_num > end
    if is_unclosed or any(_is_a_row_too(own[0], line, delimiter) for line in own[1:]):
        return _with_stray_quote(own[0], delimiter), 1
    return cells, reader.line_num


def _with_stray_quote(line: str, delimiter: str) -> list[str]:
    """A quotation mark that does not close within the line is a part of the text."""
    separator = re.escape(delimiter)
    cells = re.findall(rf' *(?:"((?:[^"]|"")*)" *|([^{separator}]*))(?:{separator}|$)', line)
    return [quoted.replace('""', '"') or plain for quoted, plain in cells]


def _is_a_row_too(first: str, line: str, delimiter: str) -> bool:
    """Whether a line within quotes is a row, and no long text: it has numbers like the first."""
    rows = [_with_stray_quote(text, delimiter) for text in (first, line)]
    above, own = ({k for k, cell in enumerate(row) if re.match(r"-?\d", cell)} for row in rows)
    is_alike = len(rows[0]) == len(rows[1]) > 2 and (bool(above & own) or not above)
    return len(above & own) >= 2 or is_alike
