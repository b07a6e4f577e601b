"""Where the matrices of a table are: their headers, their labels and their rows of costs."""

from itertools import takewhile
from typing import NamedTuple

import numpy as np

from pymoo_medad._checks import name_key
from pymoo_medad.formats.tables.cells import Cell, error_in, is_no_cost, is_number
from pymoo_medad.formats.tables.grid import MAX_TITLE_ROWS, Grid, Row
from pymoo_medad.formats.tables.quantities import is_amount, is_word
from pymoo_medad.formats.tables.roles import is_total
from pymoo_medad.formats.words import counts_up

_EDGE = 6  # columns at each side, among which labels and remarks are looked for
_SURE_COUNT = 10  # so many costs do not count up by chance


class Frame(NamedTuple):
    """One matrix. The header's cells stand above the cells that they name."""

    header: Row | None
    body: list[Row]
    labels: int | None
    """The column that names the rows."""
    costs: list[int]
    """The columns of costs."""


def key_of(cell: Cell) -> str:
    return name_key(str(cell))


def is_nothing(cell: Cell) -> bool:
    """As a diagonal holds."""
    return is_no_cost(cell) or not str(cell).strip("0.,")


def holds_costs(row: Row) -> bool:
    """Whether the numbers outweigh the words, of which a label alone is no sign."""
    first, *others = row.cells[: 2 * _EDGE] + row.cells[2 * _EDGE :][-_EDGE:]
    n_words = sum(map(is_word, others))
    n_words += n_words > 0 and is_word(first)
    is_remark = is_total(first) or str(first).endswith(":")
    return sum(map(is_amount, [first, *others])) >= max(1, n_words) and not is_remark


def frames_in(grid: Grid, is_sure: bool) -> list[Frame]:
    """Unless the table `is_sure` to hold costs, a matrix without labels needs an even diagonal."""
    frames: list[Frame] = []
    rows = grid.rows
    while rows:
        frame = labelled_frame(grid, rows)
        if frame is None and frames and frames[-1].header:  # one header may serve them all
            frame = labelled_frame(grid, [frames[-1].header, *rows])
        if (frame := frame or _bare_frame(rows, is_sure)) is None:
            break
        frames.append(frame)
        rows = [row for row in rows if row.line > frame.body[-1].line]
    return frames


def labelled_frame(grid: Grid, rows: list[Row]) -> Frame | None:
    """A header that repeats a column of labels shows where the costs are, even in a triangle."""
    for start, header in enumerate(rows[:MAX_TITLE_ROWS]):
        below = rows[start + 1 : start + len(header.cells) + 2]
        keys = {key_of(cell) for cell in header.filled}
        if len(keys) < 2 or len(below) < 2:
            continue
        width = max(len(row.cells) for row in below)
        has_no_diagonal = any(len(row.cells) == 1 for row in below[: len(header.cells)])
        width += has_no_diagonal and header.cell(0) == below[0].cell(0)
        for column in sorted({*range(width)[:_EDGE], *range(width)[-2:]}):
            labels = [key_of(row.cell(column)) for row in below]
            if 2 * len(keys.intersection(labels)) < max(4, len(keys) - _EDGE):
                continue
            aligned = _aligned(grid, header, set(labels) - {""}, column, width)
            frame = _below(aligned, rows[start + 1 :], column)
            if _is_labelled(grid, frame, is_shifted=aligned is not header):
                return frame
    return None


def _aligned(grid: Grid, header: Row, labels: set[str], column: int, width: int) -> Row:
    """A header may lack the corner, or between blanks have several words in it."""
    names = [cell for cell in header.cells if key_of(cell) in labels]
    lacks_corner = header.cell(column) in names[:1] and len(header.cells) <= width
    lacks_corner &= len({*map(key_of, names)}) == len(names)
    lacks_corner &= 2 * len(names) > len(header.cells) + 1  # or else it is an edge
    if lacks_corner and (len(header.cells) < width or not any(map(is_amount, header.cells))):
        return header._replace(cells=["", *header.cells])
    if grid.delimiter == " " and len(header.cells) != width and not is_number(header.cell(0)):
        return header._replace(cells=[""] * (column + 1) + names)
    return header


def _below(header: Row, rows: list[Row], column: int) -> Frame:
    """The rows that the header names, until one comes again."""
    keys = {key_of(cell) for k, cell in enumerate(header.cells) if k != column} - {""}
    body: dict[str, Row] = {}
    for row in rows:
        if (key := key_of(row.cell(column))) in body:
            break
        if key in keys:
            body[key] = row
    costs = [k for k, cell in enumerate(header.cells) if k != column and key_of(cell) in body]
    return Frame(header, list(body.values()), column, costs)


def _is_labelled(grid: Grid, frame: Frame, is_shifted: bool) -> bool:
    header, body, column, costs = frame
    assert header is not None and column is not None
    cells = [row.cell(k) for row in body[:_EDGE] for k in costs[:_EDGE]]
    if len(body) < 2 or sum(map(is_amount, cells)) <= sum(map(is_word, cells)) / 2:
        return False
    names = [header.cell(k) for k in costs]
    if not all(is_amount(name) or is_no_cost(name) for name in names):
        return True
    # The first row and column of a symmetric matrix are alike too.
    corner = header.cell(column)
    are_numbers = all(str(name).isdecimal() for name in names) and len(names) == len(body)
    is_whole = sum(map(is_amount, header.cells)) == len(names)
    if is_amount(corner) or error_in(corner) or not (are_numbers and is_whole):
        return False
    if is_shifted:
        return names == [row.cell(column) for row in body]
    by_name = {key_of(header.cell(k)): k for k in costs}
    diagonal = {row.cell(by_name[key_of(row.cell(column))]) for row in body}
    is_counted = counts_up([*sorted(int(str(name)) for name in names)])
    is_triangle = any(len(row.filled) < len(body) for row in body)
    is_heading = is_counted or corner == "" or not is_no_cost(corner)
    if is_triangle or (corner not in diagonal and is_heading):
        return True
    if corner not in diagonal or (is_counted and len(body) < _SURE_COUNT):
        raise grid.source.error(
            "this row may hold city numbers or costs; in its first cell, write a word such as "
            "'city' if they are city numbers, or 0 if they are costs",
            header.line,
        )
    return is_counted


def _bare_frame(rows: list[Row], is_sure: bool) -> Frame | None:
    """Rows of costs that make a square or a triangle, with names above, at the left or nowhere."""
    start = next((k for k, row in enumerate(rows[:MAX_TITLE_ROWS]) if holds_costs(row)), len(rows))
    while _is_lead_in(rows[start : start + 3]):
        start += 1
    run = list(takewhile(holds_costs, rows[start:]))
    if len(run) < 2:
        return None
    header = rows[start - 1] if start > 0 else None
    if _is_numbered_triangle(run):
        return Frame(None, run, 0, [*range(1, max(len(row.cells) for row in run))])
    top = run[0].filled
    if len(top) > 2 and _heads(top, run[1:]):
        header, *run = run
    labels, costs = _columns_of_costs(header, run)
    counts = [sum(row.cell(k) != "" for k in costs) for row in run]
    steps = np.diff(counts)
    n = len(costs)
    is_triangle = n > 1 and abs(steps[: n - 1].sum()) == n - 1 and len(set(steps[: n - 1])) == 1
    if not is_triangle and len(run) < n + 1 and len(run) in counts:
        n = len(run)  # a row that is too long is a fault within it
    if len(run) != n and not _is_stacked(run, costs):
        return None
    body = run[:n]
    if is_triangle and labels is not None:  # without a diagonal, one name has no costs
        lone = rows[start - 1 : start] if steps[0] > 0 else rows[start + n : start + n + 1]
        is_name = bool(lone) and len(lone[0].cells) == labels + 1
        if is_name and not _has_even_diagonal(body, costs, steps[0]):
            return Frame(None, sorted(body + lone), labels, costs)
    is_even = _has_even_diagonal(body, costs, steps[0] if is_triangle else 0)
    is_list = not is_even and counts_up([row.cell(0) for row in body]) and labels is None
    if not (is_even or is_triangle or (is_sure and not is_list and n > 2)):
        return None
    header = _as_header(header, labels, costs, n, is_triangle)
    if header is not None and labels is not None and not is_even:
        return None  # records, whose headings are not their names
    return Frame(header, body, labels, costs)


def _is_numbered_triangle(run: list[Row]) -> bool:
    """Without a diagonal, so that the first or the last row has only its number."""
    counts = [len(row.filled) for row in run]
    is_slanted = counts_up(counts) or counts_up(counts[::-1])
    are_apart = all(row.cell(0) != "" == row.cell(1) for row in run)
    return len(run) > 2 and is_slanted and (are_apart or counts_up([row.cell(0) for row in run]))


def _heads(numbers: list[Cell], rows: list[Row]) -> bool:
    """Whether the first row of numbers names the cities of the rows below it."""
    n = len(numbers)
    counts = [len(row.filled) for row in rows]
    if counts_up(numbers) and sorted(counts) in ([*range(1, n)], [*range(1, n + 1)]):
        return True  # of a triangle
    if len(rows) < n or len(rows[0].cells) not in (n, n + 1):
        return False
    are_names = len({str(cell) for cell in numbers if str(cell).isdecimal()}) == n == len(rows)
    return counts_up(numbers) or (are_names and _has_even_diagonal(rows, [*range(n)]))


def _is_lead_in(rows: list[Row]) -> bool:
    """A title with a number, or the numbers of cities and of matrices."""
    lengths = [sum(map(is_amount, row.cells[:_EDGE])) for row in rows]
    if len(rows) < 3 or len(rows[0].cells) > 2 or lengths == [1, 2, 3]:
        return False
    return lengths[2] > 2 and lengths[0] + 1 < max(lengths[1:])


def _columns_of_costs(header: Row | None, run: list[Row]) -> tuple[int | None, list[int]]:
    """The column of labels, and those of costs, which leaves out remarks and totals."""

    def holds_words(column: int) -> bool:
        cells = [row.cell(column) for row in run[:MAX_TITLE_ROWS]]
        return sum(map(is_word, cells)) > sum(map(is_amount, cells))

    width = max(len(row.cells) for row in run)
    while width > 2 and (holds_words(width - 1) or (header and is_total(header.cell(width - 1)))):
        width -= 1
    worded = [column for column in range(min(_EDGE, width - 1)) if holds_words(column)]
    if not worded and width == len(run) + 1:
        has_zeros = len(run) > 2 and all(is_nothing(row.cell(k + 1)) for k, row in enumerate(run))
        worded = [0] * (has_zeros or counts_up([row.cell(0) for row in run]))
    used = {k for row in run for k, cell in enumerate(row.cells) if cell != ""}
    costs = [k for k in range(max(worded, default=-1) + 1, width) if k in used]
    if len(costs) == len(run) + 1 and counts_up([row.cell(costs[0]) for row in run]):
        del costs[0]
    return max(worded, key=lambda k: len({row.cell(k) for row in run}), default=None), costs


def _has_even_diagonal(body: list[Row], costs: list[int], slope: int = 0) -> bool:
    """Whether half of it is one value, or nothing. In a triangle, it is the slanted edge."""
    diagonal = [row.cell(column) for row, column in zip(body, costs)]
    if slope:
        filled = [[cell for k in costs if (cell := row.cell(k)) != ""] for row in body]
        diagonal = [cells[-1 if slope > 0 else 0] for cells in filled]
    values = ["" if is_nothing(cell) else str(cell) for cell in diagonal]
    return max(map(values.count, values[:3])) > len(values) * (0.75 if slope else 0.5)


def _is_stacked(run: list[Row], costs: list[int]) -> bool:
    """With no title between matrices, an empty line or zeros on the diagonal show their ends."""
    n = len(costs)
    if n < 3 or len(run) <= n:
        return False
    is_apart = run[n].line > run[n - 1].line + 1 and len(run) >= 2 * n - 1
    diagonal = (row.label(costs[k % n]).strip("0.,") for k, row in enumerate(run))
    return is_apart or (len(run) % n == 0 and not any(diagonal))


def _as_header(
    row: Row | None, labels: int | None, costs: list[int], n: int, is_triangle: bool
) -> Row | None:
    """The row above the costs, if it has a name for each city."""
    names = [] if row is None else [cell for cell in row.filled if not is_total(cell)]
    most_spare = labels is not None or is_triangle
    if row is None or len(names) < 3 or len(names) - n not in (0, most_spare):
        return None
    if labels is not None:
        return None if counts_up(names[-n:]) else row
    return row._replace(cells=[*names])
