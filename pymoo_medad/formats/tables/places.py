"""The names and positions in a table of places."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pymoo_medad._checks import name_key
from pymoo_medad.formats.cost_data import MAX_COORDINATE, MAX_LON_LAT, Places, place_names
from pymoo_medad.formats.options import option
from pymoo_medad.formats.tables.cells import Cell, Pair, is_number
from pymoo_medad.formats.tables.quantities import is_word, spelling_of
from pymoo_medad.formats.tables.records import Column, Table
from pymoo_medad.formats.tables.roles import (
    ADDRESS,
    KIND,
    NAME,
    NOTE,
    NUMBER,
    POSITION,
    axes_in,
    is_known,
)

_NUMBER = r"([-+]?[0-9]{1,12}[.,][0-9]{1,20}|[-+]?[0-9]{1,12}(?![.,]?[0-9]))°?"
_PAIR = re.compile(rf"(?i)(?:point)? ?[(\[]? ?{_NUMBER} ?[,;/ ] ?{_NUMBER} ?[)\]]?")
_STATED_AXIS = re.compile(r"(?i)(lat|lon|x|y)=")
_REGION = 4  # degrees of one region lie this many times as far from 0 as from each other


class Axes(NamedTuple):
    """The columns of each map: x, y and perhaps z; or longitude and latitude.

    A column that is given twice holds both numbers in each cell.
    """

    groups: list[list[Column]]
    on_earth: bool
    is_latitude_first: bool | None = None
    """Within such a cell, if that is known."""

    @property
    def columns(self) -> list[Column]:
        return [column for group in self.groups for column in group]

    @property
    def has_unknown_order(self) -> bool:
        return self.columns[0] is self.columns[1] and self.is_latitude_first is None


def axes_of(table: Table) -> Axes | None:
    """Where the positions are, if the table shows any."""
    if table.source.options.coordinate_columns:
        return _by_option(table)
    return _by_headings(table) or _in_one_cell(table) or _without_header(table)


def _by_option(table: Table) -> Axes:
    """Each entry is a column, perhaps after its axis, as in lat=2."""
    columns = []
    axes = []
    for entry in map(str, table.source.options.coordinate_columns or []):
        stated = _STATED_AXIS.match(entry)
        columns.append(table.chosen("coordinate_columns", entry[stated.end() if stated else 0 :]))
        axes.append(next(iter(axes_in(stated[1] if stated else columns[-1].heading)[0]), None))
    groups = [columns[k : k + 2] for k in range(0, len(columns), 2)]
    for group, first_axis in zip(groups, axes[::2]):
        if first_axis in ("latitude", "y"):
            group.reverse()
    return Axes(groups, "latitude" in axes and "longitude" in axes, axes[0] in ("latitude", "y"))


def _by_headings(table: Table) -> Axes | None:
    """Several pairs are told apart by the rest of their headings, as in x1 and x2."""
    found: dict[str, dict[str, Column]] = {}
    for column in table.columns:
        axes, rest = axes_in(column.heading)
        if len(axes) == 1 and column.role is None and (not rest or column.holds_amounts):
            columns = found.setdefault(axes[0], {})
            columns[rest + "+" * (rest in columns)] = column  # a repeat starts a second pair
    readings = []
    for first, second in (("longitude", "latitude"), ("x", "y")):
        a, b = found.get(first, {}), found.get(second, {})
        groups = [[a[rest], b[rest]] for rest in a if rest in b]
        if len(a) == len(b) == 1:
            groups = [[*a.values(), *b.values()]]
        if first == "x" and len(groups) == 1 and len(found.get("z", {})) == 1:
            groups[0] += found["z"].values()
        if groups:
            readings.append(Axes(groups, first != "x"))
    readings = [axes for axes in readings if any(c.sample for c in axes.columns)] or readings[:1]
    if len(readings) > 1:
        degrees, plane = (axes.groups[0][:2] for axes in readings)
        cause = f"there are two kinds of position; {_both_readings(degrees[0], degrees[1], plane)}"
        raise table.source.error(cause, table.line)
    return readings[0] if readings else None


def _both_readings(lon: Column, lat: Column, plane: Sequence[Column]) -> str:
    on_earth = option("coordinate_columns", [f"lat={lat.title}", f"lon={lon.title}"])
    flat = option("coordinate_columns", [column.title for column in plane])
    return f"for degrees, pass {on_earth}; for x and y on a plane, pass {flat}"


def _halves(cell: Cell) -> list[Cell] | None:
    match = _PAIR.fullmatch(cell) if isinstance(cell, str) and not is_number(cell) else None
    return [number.replace(",", ".") for number in match.groups()] if match else None


def _in_one_cell(table: Table) -> Axes | None:
    """Text has the latitude first, as maps show it, but well-known text has it second."""
    for column in table.unclaimed:
        axes = axes_in(column.heading)[0]
        pairs = [pair for pair in map(_halves, column.sample) if pair]
        is_headed = len(axes) == 2 or POSITION.rank(column.heading) is not None
        may_be = is_headed or ("." in str(pairs) and not is_known(column.heading))
        if 2 * len(pairs) <= len(column.sample) or not may_be:
            continue
        first, second = np.abs(np.array(pairs, dtype=float)).max(axis=0)
        is_latitude_first: bool | None = first <= MAX_LON_LAT[1]
        if len(axes) == 2:
            is_latitude_first = axes[0] in ("latitude", "y")
        elif str(column.sample[0]).lower().startswith("point"):
            is_latitude_first = False
        elif isinstance(column.sample[0], Pair) and max(first, second) <= MAX_LON_LAT[1]:
            is_latitude_first = None
        return Axes([[column, column]], "x" not in axes, is_latitude_first)
    return None


def _without_header(table: Table) -> Axes | None:
    """The numbers after a name or a rising number are pairs of x and y."""
    columns = [c for c in table.columns if c.sample and all(map(is_number, c.sample))]
    if table.header or not columns:
        return None
    labels = columns[0].labels
    if columns[0].index == 0 and len(columns) > 2 and all(map(str.isdecimal, labels)):
        steps = np.diff([float(label) for label in labels])
        is_numbering = (steps > 0).all() if len(columns) % 2 else (steps == 1).all()
        columns = columns[1:] if is_numbering else columns
    diagonal = [row.label(column.index).strip("0.,") for row, column in zip(table.rows, columns)]
    is_faulty_matrix = len(columns) > 2 and not any(diagonal)
    if len(columns) % 2 or len(table.rows) <= len(columns) or is_faulty_matrix:
        return None
    return Axes([columns[k : k + 2] for k in range(0, len(columns), 2)], False)


def _points(axes: Axes, group: list[Column]) -> np.ndarray:
    """With NaN for a blank."""
    expected = "angle" if axes.on_earth else ""
    if group[0] is not group[1]:
        points = np.column_stack([column.numbers(expected) for column in group])
    else:
        halves = [_halves(cell) or [cell, ""] for cell in group[0].cells]
        points = np.column_stack([group[0].numbers("angle", side) for side in zip(*halves)])
        points = points[:, ::-1] if axes.is_latitude_first else points
    limits = MAX_LON_LAT if axes.on_earth else [MAX_COORDINATE] * len(group)
    for column, values, limit, other in zip(group, points.T, limits, ("latitude", "longitude", "")):
        for row, cell in enumerate(column.cells):
            spelling = None if is_number(cell) else spelling_of(cell, expected)
            if spelling and spelling.kind == other:
                column.fault(row, "it has the other axis's compass point")
            elif abs(values[row]) > limit:
                column.fault(row, f"{values[row]:g} is out of range")
    return points


def _refuse_doubts(table: Table, axes: Axes, points: np.ndarray) -> None:
    """For positions that give the costs."""
    x, y = axes.groups[0][:2]
    if axes.has_unknown_order:
        lat, lon = f"lat={x.title}", f"lon={x.title}"
        raise table.source.error(
            f"the pairs in {x.title!r} may start with either; for the latitude, pass "
            f"{option('coordinate_columns', [lat, lon])}; for the longitude, pass "
            f"{option('coordinate_columns', [lon, lat])}"
        )
    if axes.on_earth or table.source.options.coordinate_columns or points.shape[1] > 2 or x.unit:
        return
    reach = np.abs(points).max(axis=0)
    is_in_range = reach.max() <= 180 and reach.min() <= MAX_LON_LAT[1]
    is_regional = reach.max() > max(1, _REGION * np.ptp(points, axis=0).max())
    if is_in_range and is_regional and (points % 1 != 0).mean() > 0.25:
        is_latitude_first = reach[1] > 90 or (reach[0] <= 90 and not x.heading)
        readings = _both_readings(*((y, x) if is_latitude_first else (x, y)), [x, y])
        cause = f"{x.title!r} and {y.title!r} look like degrees of latitude and longitude"
        raise table.source.error(f"{cause}; {readings}", table.rows[0].line)


def read_places(table: Table, axes: Axes | None, needs_positions: bool) -> Places:
    """Beside costs, positions are only for maps, so there they may be missing."""
    for column in axes.columns if axes else []:
        column.role = "position"
    naming = _naming_columns(table)
    if naming:
        table.names = place_names(table.source, naming[0].texts())
        naming[0].role = "name"
    aliases = [column.labels for column in naming]
    if axes is None:
        return Places(table.source.origin, len(table.rows), table.names, aliases)
    table.refuse_header_of_values(axes.groups[0])
    maps = [_points(axes, group) for group in axes.groups]
    is_missing = np.isnan(np.hstack(maps))
    if needs_positions:
        for row, side in np.argwhere(is_missing):
            is_lone = len(table.rows[row].filled) == 1
            advice = "if a line is a note, start it with '# '" if is_lone else ""
            axes.columns[side].fault(row, "it needs a number", advice)
        if len(table.rows) > 1 and not is_missing.any():
            _refuse_doubts(table, axes, maps[0])
    elif is_missing.any() or axes.has_unknown_order:
        table.source.remark("not all places have a clear position, so there are no maps")
        maps = []
    unit = axes.columns[0].unit
    if not axes.on_earth and len({column.unit for column in axes.columns} - {None}) > 1:
        raise table.source.error("the coordinates are not in one unit", table.line)
    on_earth = axes.on_earth and bool(maps)
    return Places(table.source.origin, len(table.rows), table.names, aliases, maps, on_earth, unit)


def _naming_columns(table: Table) -> list[Column]:
    """Those that may identify the places. The first gives their names."""
    stated = [column for column in table.columns if column.role == "name"]
    if len(columns := table.source.options.place_columns or []) == 1 and not stated:
        stated = [table.chosen("place_columns", columns[0])]
    free = table.unclaimed
    names, numbers, addresses = map(table.candidates, (NAME, NUMBER, ADDRESS))

    def is_distinct(column: Column) -> bool:
        return len(set(map(name_key, column.labels)) - {""}) == len(table.rows)

    last = max((c.index for c in table.columns if c.role == "position"), default=0)
    spoken_for = [*table.candidates(NOTE), *table.candidates(KIND), *numbers, *addresses]
    worded = [c for c in free if any(map(_is_like_a_name, c.sample)) and not c.holds_times]
    worded = [column for column in worded if column not in spoken_for]
    leading = [column for column in worded if column.index <= last]
    first = [c for c in free if c.index == 0 and is_distinct(c) and "".join(c.labels).isdecimal()]
    first *= not names
    likely = [*names, *leading, *numbers, *addresses]
    # After the coordinates, words that repeat are remarks.
    candidates = list(dict.fromkeys([*likely, *filter(is_distinct, worded), *first]))
    counting = [str(k + 1) for k in range(len(table.rows))]
    # Mere row numbers say less than other names, but more than an address.
    rivals = [column for column in candidates if column not in addresses]
    telling = [c for c in rivals if is_distinct(c) and c.labels != counting]
    return list(dict.fromkeys([*stated, *telling[:1], *candidates]))


def _is_like_a_name(cell: Cell) -> bool:
    return is_word(cell) and any(map(str.isalpha, str(cell)))
