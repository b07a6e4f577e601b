"""Result files: a front of tours as CSV or JSON, and what those of plans share with them."""

import csv
import io
import itertools
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pymoo_medad.formats.json_sources.values import parse
from pymoo_medad.formats.planned_routes import PlannedRoute
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.spreadsheet import cell, csv_bytes, unguarded
from pymoo_medad.formats.tables.cells import is_number
from pymoo_medad.formats.tables.grid import MAX_TITLE_ROWS, Grid, Row
from pymoo_medad.formats.tables.numbers import read_numbers

JSON_FORMAT = "pymoo-medad front"
TOURS_VERSION = 1
PLANS_VERSION = 2
FLEETS_VERSION = 3
# A CSV has no room for a version field; the names of its numbered columns stand for one.
_NUMBERED = {TOURS_VERSION: "stop_{}", PLANS_VERSION: "place_{}", FLEETS_VERSION: "step_{}"}
_NOTICE = "notice"


@dataclass
class Front:
    """The tours or plans of a front and their costs, as `load_front` returns them.

    Attributes
    ----------
    F
        The costs, a row for each tour or plan.
    X
        The tours, as positions in `city_names`; or the plans, as `MOVRP` encodes them.
    objective_names, city_names
        The names of the columns of `F`, and of the cities.
    info
        From a JSON file: the algorithm, its settings, the seed and package versions.
    routes
        For each plan what `MOVRP.routes` gives, as positions in `city_names`. None for tours.
    plans, vehicle_names
        For each plan what `MOVRP.plan` gives, and the name of each of its vehicles.

    Examples
    --------
    >>> front = Front(np.array([[7.0, 2.0]]), np.array([[0, 2, 1]]), ["km", "toll"], list("ABC"))
    >>> [front.city_names[city] for city in front.X[0]]
    ['A', 'C', 'B']
    """

    F: np.ndarray
    X: np.ndarray
    objective_names: list[str]
    city_names: list[str]
    info: dict[str, Any] = field(default_factory=dict)
    routes: list[list[list[int]]] | None = None
    plans: list[list[PlannedRoute]] | None = None
    vehicle_names: list[list[str]] | None = None


def numbered_headings(version: int, count: int) -> list[str]:
    return [_NUMBERED[version].format(k + 1) for k in range(count)]


def noted_csv(header: list[str], rows: Iterable[list[str]], info: Mapping[str, Any]) -> bytes:
    """What must be said of a front's costs stands in a last column, in the first row."""
    if _NOTICE in info:
        header = [*header, _NOTICE]
        cells = itertools.chain([cell(info[_NOTICE])], itertools.repeat(""))
        rows = ([*row, own] for row, own in zip(rows, cells))
    return csv_bytes(itertools.chain([header], rows))


def name_cells(names: list[str]) -> list[str]:
    for name in names:
        if re.search("[\0\ud800-\udfff]", name):
            raise ValueError(f"a CSV file cannot hold the name {name!r}; save the front as JSON")
    return [cell(name) for name in names]


def cost_cells(f: np.ndarray) -> list[str]:
    return [repr(value).removesuffix(".0") for value in f.tolist()]


def to_csv(front: Front) -> bytes:
    labels = np.array(name_cells(front.city_names), dtype=object)
    header = name_cells(front.objective_names) + numbered_headings(TOURS_VERSION, len(labels))
    rows = (cost_cells(f) + labels[tour].tolist() for f, tour in zip(front.F, front.X))
    return csv_bytes(itertools.chain([header], rows))


def to_json(front: Front) -> bytes:
    names = {"objective_names": front.objective_names, "city_names": front.city_names}
    tables = {"F": front.F.tolist(), "X": map(np.ndarray.tolist, front.X)}
    return json_bytes(TOURS_VERSION, front.info | names, tables)


def json_bytes(version: int, fields: dict[str, Any], tables: Mapping[str, Iterable[Any]]) -> bytes:
    """A line for each field, and for each row of a table."""
    document = {"format": JSON_FORMAT, "version": version, **fields}
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items()]
    for key, rows in tables.items():
        body = ",".join(f"\n  {json.dumps(row, separators=(',', ':'))}" for row in rows)
        lines.append(f' "{key}": [{body}\n ]')
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def json_document(source: Source) -> tuple[int, dict[str, Any]]:
    """The version, and all else."""
    document = parse(source, source.text)
    if not isinstance(document, dict) or document.pop("format", None) != JSON_FORMAT:
        raise source.error("this JSON is not a front saved by pymoo-medad")
    if (version := document.pop("version", None)) not in list(_NUMBERED):
        known = f"versions 1 to {max(_NUMBERED)}"
        raise source.error(f"it has version {version!r}, but this release reads {known}")
    return version, document


def from_json(source: Source, document: dict[str, Any]) -> Front:
    try:
        objectives = [str(name) for name in document.pop("objective_names")]
        cities = [str(name) for name in document.pop("city_names")]
        F = np.array(document.pop("F"), dtype=float)
        X = np.array(document.pop("X"), dtype=float)
        F = F.reshape(len(X), len(objectives))
        X = X.reshape(len(X), len(cities))
    except KeyError as error:
        raise source.error(f"{error} is missing") from None
    except (TypeError, ValueError, OverflowError):
        raise source.error("F and X do not fit the objectives and cities") from None
    if (np.sort(X, axis=1) != np.arange(len(cities))).any() or np.isnan(F).any():
        raise source.error("a tour does not visit each city once, or lacks a cost")
    return Front(F, X.astype(np.int64), objectives, cities, document)


def as_written(source: Source) -> Grid | None:
    """The cells of a CSV that is as `to_csv` left it, with any blanks and line ends in names."""
    try:
        reader = csv.reader(io.StringIO(source.data.decode("utf-8-sig"), newline=""), strict=True)
        header = next(reader)
        *_, last = ["", *(text for text in header if text != _NOTICE)]
        if not any(
            heading.format(1) in header[1:] and last.startswith(heading.format(""))
            for heading in _NUMBERED.values()
        ):
            return None
        rows = [Row(1, [*header]), *(Row(reader.line_num, [*cells]) for cells in reader)]
    except (UnicodeError, csv.Error, StopIteration):
        return None
    is_intact = all(len(row.cells) == len(header) and is_number(row.cell(0)) for row in rows[1:])
    return Grid(source, rows, ",") if is_intact else None


class Table(NamedTuple):
    """A saved front's CSV. `numbered` are the columns of its places."""

    version: int
    header: Row
    rows: list[Row]
    numbered: slice
    grid: Grid

    def costs(self, source: Source, n_obj: int) -> tuple[np.ndarray, list[str]]:
        """`F` from the first columns, and their names."""
        cells = [row.cell(k) for row in self.rows for k in range(n_obj)]
        # Among the places' names, none tells the decimal mark.
        values, _, faults = read_numbers(cells, self.grid._replace(rows=[]))
        missing = np.flatnonzero(np.isnan(values)).tolist()
        faults = dict.fromkeys(missing, "a cost is missing") | faults
        source.refuse((self.rows[k // n_obj].line, cause) for k, cause in faults.items())
        F = values.reshape(len(self.rows), n_obj)
        return F, [unguarded(self.header.label(k)) for k in range(n_obj)]


def table_in(source: Source, grid: Grid) -> Table:
    for start, header in enumerate(grid.rows[:MAX_TITLE_ROWS]):
        if (found := _numbered_columns(header)) is not None:
            version, numbered = found
            grid.ignore("titles", grid.rows[:start])
            source.ignore(
                "columns", [own for own in header.cells[numbered.stop :] if own != _NOTICE]
            )
            return Table(version, header, grid.rows[start + 1 :], numbered, grid)
    columns = " or ".join(f"{heading.format(1)}, ..." for heading in _NUMBERED.values())
    raise source.error(f"a saved front has the columns {columns}", grid.rows[0].line)


def _numbered_columns(header: Row) -> tuple[int, slice] | None:
    """With their version. They are the last of their kind, since an objective may have any name."""
    headings = [str(text).lower() for text in header.cells]
    versions = {heading.format(1): version for version, heading in _NUMBERED.items()}
    starts = [k for k in range(1, len(headings)) if headings[k] in versions]
    if not starts:
        return None
    start = starts[-1]
    version = versions[headings[start]]
    count = 1
    while header.label(start + count).lower() == _NUMBERED[version].format(count + 1):
        count += 1
    return version, slice(start, start + count)


def from_csv(source: Source, table: Table) -> Front:
    """The cities are numbered in the order of the first tour."""
    n = table.numbered.stop - table.numbered.start
    first_tour = table.rows[0].cells[table.numbered] if table.rows else []
    numbers = {str(name): k for k, name in enumerate(first_tour)}
    X = np.empty((len(table.rows), n), dtype=np.int64)
    for k, row in enumerate(table.rows):
        tour = [numbers.get(str(name), -1) for name in row.cells[table.numbered]]
        if sorted(tour) != list(range(n)):
            raise source.error(f"this tour does not visit each of the {n} cities once", row.line)
        X[k] = tour
    F, objectives = table.costs(source, table.numbered.start)
    return Front(F, X, objectives, [unguarded(name) for name in numbers])
