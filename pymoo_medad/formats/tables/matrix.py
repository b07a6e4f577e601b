"""The costs of the matrices in a table: squares or triangles, with or without names."""

from collections.abc import Sequence

import numpy as np

from pymoo_medad.formats.cost_data import CostData, CostTable, Places, check_size, numbered
from pymoo_medad.formats.matching import merge
from pymoo_medad.formats.source import Fault
from pymoo_medad.formats.tables.cells import Cell, error_in
from pymoo_medad.formats.tables.frames import Frame, holds_costs, is_nothing, key_of
from pymoo_medad.formats.tables.grid import Grid, Row
from pymoo_medad.formats.tables.numbers import BLANKS_CLOSE, blanks_close_roads, read_numbers
from pymoo_medad.formats.tables.quantities import is_amount, is_word
from pymoo_medad.formats.tables.roles import is_known, is_total
from pymoo_medad.formats.tables.surroundings import holds_units, is_note, is_summary
from pymoo_medad.formats.units import unit_in
from pymoo_medad.formats.words import counts_up

_RISING_BY_CHANCE = 4  # costs in a row; more may be the numbers of the cities


def read_matrices(grid: Grid, frames: list[Frame], name: str) -> CostData:
    frames = [_without_totals(grid, frame) for frame in frames]
    check_size(grid.source, max(3, len(frames[0].body)), len(frames), frames[0].body[0].line)
    inside = {row.line for frame in frames for row in [*frame.body, frame.header] if row}
    outside = [row for row in grid.rows if row.line not in inside]
    grid.source.refuse(_stray_costs(grid, frames, outside))
    parts = []
    end = 0
    for frame, default in zip(frames, numbered(name, len(frames))):
        above = [row for row in outside if end < row.line < frame.body[0].line]
        titles = [row.text.strip(" :#") for row in above if len(row.filled) < 3]
        titles = [title for title in titles if any(map(str.isalpha, title)) and len(frames) > 1]
        parts.append(_read_matrix(grid, frame, titles[-1] if titles else default, above))
        end = frame.body[-1].line
    data = merge(parts)
    for row in outside if outside and outside[0].line < frames[0].body[0].line else []:
        sizes = {int(str(cell)) for cell in row.cells if str(cell).isdecimal()}
        wrong = sizes - {data.places.count, *range(len(frames) + 1)}
        if wrong and len(sizes) == len(row.cells) and max(wrong) < 2 * data.places.count:
            cause = f"it states {wrong.pop()} cities, but its matrix has {data.places.count}"
            raise grid.source.error(cause, row.line)
    grid.ignore("titles, notes and totals", outside)
    return data


def side_columns(grid: Grid, frame: Frame) -> Grid | None:
    """The table of places that stands beside the costs, if there is one."""
    if frame.header is None or frame.labels is None:
        return None
    others = [k for k in range(len(frame.header.cells)) if k not in (*frame.costs, frame.labels)]
    if not any(is_known(frame.header.label(k)) for k in others):
        return None
    costs = set(frame.costs)
    header = frame.header._replace(cells=[*frame.header.cells])
    header.cells[frame.labels] = "name"
    rows = [
        row._replace(cells=["" if k in costs else cell for k, cell in enumerate(row.cells)])
        for row in [header, *_without_totals(grid, frame).body]
    ]
    return grid._replace(rows=rows)


def _without_totals(grid: Grid, frame: Frame) -> Frame:
    """A row and a column of totals name each other, as a city's do."""
    header, body, labels, costs = frame
    if header is None or labels is None or not is_summary(grid, body[-1], body[:-1]):
        return frame
    return Frame(header, body[:-1], labels, [k for k in costs if not is_total(header.cell(k))])


def _stray_costs(grid: Grid, frames: list[Frame], outside: list[Row]) -> list[Fault]:
    """Rows and columns of numbers that belong to no matrix."""
    header, body, labels, costs = frames[0]
    faults = []
    below = frames[-1].body[-1].line + 1
    for row in outside:
        n_costs = sum(is_amount(row.cell(k)) for k in costs)
        is_heading = counts_up(row.filled[-len(costs) :]) or (header and row.cells == header.cells)
        is_title = row.line < (header or body[0]).line and not holds_costs(row)
        is_lone_name = labels is not None and row.line == below and len(row.cells) == labels + 1
        if is_heading or is_title or is_total(row.filled[0]) or is_note(row, costs, False, False):
            continue
        least_costs = 2 if row.line > body[0].line else 3
        if n_costs >= least_costs or (is_lone_name and not header):
            name = f"{row.label(labels or 0)!r} has a row but no column"
            faults.append((row.line, "these fit no square matrix" if labels is None else name))
    for header, body, labels, costs in frames:
        if header is None or labels is None:
            continue
        for k in set(range(max(len(row.cells) for row in [header, *body]))) - {labels, *costs}:
            heading = header.label(k)
            numeric = [row for row in body if is_amount(row.cell(k))]
            is_label = min(costs) > k and (k < labels or counts_up([r.cell(k) for r in body]))
            if not numeric or is_label or is_total(heading) or is_known(heading):
                continue
            if heading:
                faults.append((header.line, f"{heading!r} has a column but no row"))
            else:
                cause = f"this row has a number under no heading{grid.cell_at(numeric[0], k)}"
                faults.append((numeric[0].line, cause))
        unread = [header.label(k) for k in range(len(header.cells)) if k not in (labels, *costs)]
        grid.source.ignore("columns beside the costs", list(filter(None, unread)))
    return faults


def _places(grid: Grid, frame: Frame) -> tuple[list[str] | None, list[list[str]]]:
    """The names, and all columns of labels. Beside mere numbers, a column of names says more."""
    header, body, labels, costs = frame
    if labels is None:
        aliases = [[str(cell) for cell in header.cells]] if header else []
        lines = [header.line if header else 0] * len(costs) * 2
    else:
        others = [k for k in range(min(costs)) if k != labels]
        aliases = [[row.label(k) for row in body] for k in (labels, *others)]
        lines = [row.line for row in body]
    listed = [(header.line, header.label(k)) for k in costs if header and labels is not None]
    faults = []
    for group in (listed, list(zip(lines, aliases[0] if aliases else []))):
        seen = set()
        for line, name in group:
            if not name or error_in(name) or key_of(name) in seen:
                cause = f"the city {name!r} is listed twice" if name else "a city has no name"
                faults.append((line, cause))
            seen.add(key_of(name))
    grid.source.refuse(faults)
    worded = (own for own in aliases if len(set(map(key_of, filter(is_word, own)))) == len(own))
    return next(worded, aliases[0] if aliases else None), aliases


def _square_of_cells(grid: Grid, frame: Frame, names: list[str] | None) -> list[list[Cell]]:
    """With the columns in the rows' order. A triangle's rows are moved to where they belong."""
    header, body, labels, costs = frame
    rows = [[row.cell(k) for k in costs] for row in body]
    filled = [[cell for cell in cells if cell != ""] for cells in rows]
    steps = set(np.diff([len(cells) for cells in filled]).tolist())
    n = len(names or rows)
    is_upper = steps == {-1} and len(filled[-1]) <= 1
    if is_upper or (steps == {1} and len(filled[0]) <= 1):
        edge = [cells[0 if is_upper else -1] for cells in filled if cells]
        edge_costs = [cell for cell in edge if not is_nothing(cell)]
        is_even = len(set(edge)) == 1
        side = [*map(str, filled[0] if is_upper else [own[0] for own in filled if own])]
        are_numbers = len(side) > _RISING_BY_CHANCE and all(map(str.isdecimal, side))
        may_be_names = are_numbers and (np.diff([*map(int, side)]) > 0).all()
        if names is None and edge_costs and (is_even or may_be_names):
            cause = "it is unclear where this triangle's costs start; add a diagonal of zeros"
            raise grid.source.error(cause, body[0].line)
        n += names is None and len(edge_costs) > len(edge) / 2
        if len(edge) == n and not is_even and len(edge_costs) > n / 2:
            cause = "this triangle has costs on its diagonal; add the name that has no row"
            raise grid.source.error(cause, body[0].line)
        is_ragged = is_upper and all(cells[0] != "" for cells in rows if any(cells))
        if is_ragged or header is None or labels is None:
            empty: list[list[Cell]] = [[] for _ in range(n - len(rows))]
            if is_upper:
                rows = [[""] * (n - len(cells)) + cells for cells in filled + empty]
            else:
                rows = empty + filled
    for row, cells in zip(body, rows):
        if any(cell != "" for cell in cells[n:]):
            cause = f"a matrix of {n} rows needs {n} numbers in each, not {len(cells)}"
            raise grid.source.error(cause, row.line)
    rows = [cells[:n] + [""] * (n - len(cells)) for cells in rows]
    if header is not None and labels is not None:
        position = {key_of(header.cell(k)): at for at, k in enumerate(costs)}
        strays = [row for row in body if key_of(row.cell(labels)) not in position]
        grid.source.refuse((r.line, f"{r.label(labels)!r} has a row but no column") for r in strays)
        order = [position[key_of(row.cell(labels))] for row in body]
        rows = [[cells[k] for k in order] for cells in rows]
    return rows


def _read_matrix(grid: Grid, frame: Frame, name: str, above: list[Row]) -> CostData:
    source = grid.source
    names, aliases = _places(grid, frame)
    rows = _square_of_cells(grid, frame, names)
    n = len(rows)
    check_size(source, n, line=frame.body[0].line)
    for k, cells in enumerate(rows):
        cells[k] = 0  # whatever it holds
    corner = [frame.header.label(frame.labels)] if frame.header and frame.labels is not None else []
    texts = [str(row.filled[-1]) if holds_units(row) else row.text for row in reversed(above)]
    stated = next(filter(None, map(unit_in, corner + texts)), None)
    values, unit, wrong = read_numbers([cell for own in rows for cell in own], grid, stated, "cost")
    # Without a diagonal, one city of a triangle has no row of its own.
    is_lower = rows[0][-1] == ""
    lines = [row.line for row in frame.body]
    lines = lines[: n - len(lines)] + lines if is_lower else lines + lines[-1:]

    def faults(causes: Sequence[tuple[int, str]]) -> list[Fault]:
        targets = [repr(own) for own in names] if names else [f"city {k + 1}" for k in range(n)]
        return [(lines[k // n], f"the cost to {targets[k % n]}{cause}") for k, cause in causes]

    source.refuse(faults([(k, f": {cause}") for k, cause in wrong.items()]))
    matrix = values.reshape(n, n)
    gaps = _mirror(grid, matrix, lines[0])
    if blanks_close_roads(source.options):
        matrix[np.isnan(matrix)] = np.inf
    else:
        advice = f"write a number, or inf for no road; if blanks mean that, pass {BLANKS_CLOSE}"
        source.refuse(faults([(k, " is missing") for k in np.flatnonzero(gaps)[:10_000]]), [advice])
    return CostData(Places(source.origin, n, names, aliases), [CostTable(name, matrix, unit)])


def _mirror(grid: Grid, matrix: np.ndarray, line: int) -> np.ndarray:
    """Complete a lone triangle. Returns the cells that are missing, each where it was left out."""
    gaps = np.isnan(matrix)
    below = np.tri(len(matrix), k=-1, dtype=bool)
    for half in (below, below.T):
        given = matrix.T[half]
        if gaps[half].all():
            matrix[half] = given
            return gaps & ~half
        is_filler = len(given) > 1 and grid.source.options.no_road is None
        if is_filler and (matrix[half] == 0).all() and (given != 0).all():
            cause = "one triangle is all zeros; leave it empty if costs are the same both ways"
            raise grid.source.error(cause, line)
    return gaps
