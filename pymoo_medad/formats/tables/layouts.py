"""Tables of costs: which kind a table is, and the two kinds with a header of keywords."""

import re

import numpy as np

from pymoo_medad._checks import name_key
from pymoo_medad.formats import distances
from pymoo_medad.formats.cost_data import CostData, check_names, check_size
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables.grid import Grid, Row, read_grid
from pymoo_medad.formats.tables.matrix import has_matching_labels, read_matrix
from pymoo_medad.formats.tables.numbers import decimal_mark, is_number, parse_numbers

_MAX_TITLE_ROWS = 30
_SYNONYMS = {
    "from": ("from", "source", "origin", "fromcity", "cityfrom"),
    "to": ("to", "target", "destination", "tocity", "cityto"),
    "x": ("x", "xcoord", "xcoordinate", "easting"),
    "y": ("y", "ycoord", "ycoordinate", "northing"),
    "z": ("z", "zcoord", "zcoordinate"),
    "latitude": ("lat", "latitude"),
    "longitude": ("lon", "lng", "long", "longitude"),
    "name": ("name", "cityname"),
    "city": ("city", "town", "place", "location", "stop", "label"),
    "id": ("id", "node", "cityid", "no", "nr", "number"),
}
_KEYWORDS = {word: keyword for keyword, words in _SYNONYMS.items() for word in words}


def read_table(source: Source, encoding: str | None, decimal: str | None) -> CostData:
    grid = read_grid(source, encoding)
    for start, header in enumerate(grid.rows[:_MAX_TITLE_ROWS]):
        keywords = [_keyword(str(cell)) for cell in header.cells[:100]]
        for needed in (("from", "to"), ("latitude", "longitude"), ("x", "y")):
            body = grid.rows[start + 1 :]
            if not set(needed) <= set(keywords) or has_matching_labels(header, body):
                continue
            if grid.delimiter == " " and body and len(body[0].cells) != len(header.cells):
                continue  # a title such as "Costs from city to city"
            table = _Table(source, Grid(body, grid.delimiter), header, keywords, decimal)
            return _read_edges(table) if "from" in needed else _read_points(table, needed)
    return read_matrix(source, grid, decimal)


def _keyword(heading: str) -> str | None:
    without_unit = re.sub(r"[(\[].*[)\]]", "", name_key(heading))
    return _KEYWORDS.get(re.sub(r"[\W_]", "", without_unit))


class _Table:
    def __init__(
        self,
        source: Source,
        grid: Grid,
        header: Row,
        keywords: list[str | None],
        decimal: str | None,
    ) -> None:
        self.source, self.rows, self.header = source, grid.rows, header
        self._delimiter, self._keywords, self._decimal = grid.delimiter, keywords, decimal
        for row in self.rows:
            if len(row.cells) > len(header.cells):
                cause = (
                    f"this row has {len(row.cells)} cells, but the header has {len(header.cells)}"
                )
                raise source.error(cause, row.line)

    def column(self, keyword: str) -> int | None:
        if self._keywords.count(keyword) > 1:
            raise self.source.error(f"two columns stand for {keyword!r}", self.header.line)
        return self._keywords.index(keyword) if keyword in self._keywords else None

    def columns(self, *keywords: str) -> list[int]:
        return [column for column in map(self.column, keywords) if column is not None]

    def numbers(self, columns: list[int]) -> np.ndarray:
        cells = ((row.line, row.cell(column)) for row in self.rows for column in columns)
        mark = self._decimal or decimal_mark(self.source, self._delimiter, cells)
        values = np.empty((len(self.rows), len(columns)))
        for k, row in enumerate(self.rows):
            values[k] = parse_numbers(self.source, row.line, [row.cell(c) for c in columns], mark)
        return values

    def refuse(self, wrong: np.ndarray, columns: list[int], complaint: str) -> None:
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            heading = self.header.label(columns[column])
            raise self.source.error(f"{heading!r} {complaint}", self.rows[row].line)


def _read_points(table: _Table, axes: tuple[str, str]) -> CostData:
    source, rows, on_earth = table.source, table.rows, "latitude" in axes
    if on_earth and len(table.columns("x", "y")) == 2:
        raise source.error("there are both x/y and latitude/longitude; keep one", table.header.line)
    check_size(source, len(rows), line=table.header.line)
    columns = table.columns(*axes) if on_earth else table.columns(*axes, "z")
    points = table.numbers(columns)
    table.refuse(~np.isfinite(points), columns, "needs a number")
    if on_earth:
        table.refuse(np.abs(points) > (90, 360), columns, "is out of range")

    others = [k for k in range(len(table.header.cells)) if k not in columns]
    with_words = [
        k for k in others if any(r.cell(k) != "" and not is_number(r.cell(k)) for r in rows)
    ]
    labelled = table.columns("name", "city") + with_words[:1] + table.columns("id")
    names = [row.label(labelled[0]) for row in rows] if labelled else None
    if names is not None:
        check_names(source, names, [row.line for row in rows])
    matrix = distances.pairwise(
        distances.great_circle_km if on_earth else distances.euclidean, points
    )
    return CostData(
        [matrix], [source.stem], [points[:, ::-1] if on_earth else points[:, :2]], names
    )


def _read_edges(table: _Table) -> CostData:
    source, rows, header = table.source, table.rows, table.header
    ends = table.columns("from", "to")
    # Row numbers, and unnamed columns before the cities, are no costs.
    columns = [
        k
        for k in range(len(header.cells))
        if k not in ends + table.columns("id")
        and (header.cell(k) != "" or (k > min(ends) and any(row.cell(k) != "" for row in rows)))
    ]
    for k in [k for k in columns if not any(is_number(row.cell(k)) for row in rows)]:
        if any(character.isdigit() for row in rows for character in row.label(k)):
            continue  # costs with units, perhaps: they get an error
        source.warn(f"the column {header.label(k)!r} holds no numbers, so it is left out")
        columns.remove(k)
    if not columns or any(header.cell(k) == "" for k in columns):
        raise source.error("an edge list needs cost columns, each with a name", header.line)
    numbers: dict[str, int] = {}
    names: list[str] = []
    edges = np.empty((len(rows), 2), dtype=np.int64)
    for k, row in enumerate(rows):
        for side, column in enumerate(ends):
            if (key := name_key(row.label(column))) not in numbers:
                numbers[key] = len(names)
                names.append(row.label(column))
            edges[k, side] = numbers[key]
    table.refuse(edges == numbers.get("", -1), ends, "needs a city")
    n = len(names)
    check_size(source, n, len(columns), header.line)
    values, (s, t) = table.numbers(columns), edges.T
    values[s == t] = 0.0
    table.refuse(np.isnan(values), columns, "needs a number, or inf to forbid the edge")

    costs, listed = np.full((len(columns), n, n), np.inf), np.eye(n, dtype=bool)
    costs[:, s[::-1], t[::-1]], listed[s, t] = values[::-1].T, True
    table.refuse(values != costs[:, s, t].T, columns, "differs from an earlier row for this edge")
    one_way = ~listed[t, s]
    if one_way[s != t].all():
        costs[:, t, s] = values.T
    elif one_way.any():
        k = int(one_way.argmax())
        raise source.error(
            f"other edges are listed both ways, but {names[t[k]]!r} to {names[s[k]]!r} is missing; "
            "add it, with the cost inf if it is forbidden",
            rows[k].line,
        )
    if n_missing := np.count_nonzero(~(listed | listed.T)) // 2:
        source.warn(f"{n_missing} pairs of cities are not listed, so those edges are forbidden")
    return CostData(list(costs), [header.label(k) for k in columns], [None] * len(columns), names)
