"""JSON that people write themselves: arrays, named matrices, and lists of records."""

from typing import Any

import numpy as np

from pymoo_medad.formats.cost_data import CostData, check_names, check_size
from pymoo_medad.formats.json_sources.values import as_array, is_grid
from pymoo_medad.formats.npy import from_array
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables.grid import Grid, Row, as_cell
from pymoo_medad.formats.tables.layouts import read_table


def read_nested_lists(source: Source, rows: list[Any]) -> CostData:
    if not is_grid(rows[0]):
        array = as_array(source, rows, "the array")
        if array.shape[0] != array.shape[1]:
            source.warn(f"the array of shape {array.shape} is taken for points on a plane")
        return from_array(source, array)
    matrices = [as_array(source, part, f"matrix {k + 1}") for k, part in enumerate(rows)]
    if len({matrix.shape for matrix in matrices}) > 1:
        raise source.error("its matrices differ in size")
    return from_array(source, np.array(matrices))


def read_named_matrices(source: Source, document: dict[str, Any]) -> CostData:
    """Each square matrix is an objective. One list of as many strings names the cities."""
    tables = {
        key: rows for key, rows in document.items() if is_grid(rows) and len(rows) == len(rows[0])
    }
    matrices = [as_array(source, rows, repr(key)) for key, rows in tables.items()]
    n = len(matrices[0])
    check_size(source, n, len(matrices))
    if any(matrix.shape != (n, n) for matrix in matrices):
        raise source.error("its matrices differ in size")
    lists = [
        v
        for v in document.values()
        if isinstance(v, list) and {*map(type, v)} == {str} and len(v) == n
    ]
    if len({tuple(names) for names in lists}) > 1:
        raise source.error("it has several different lists of names; keep one")
    if lists:
        check_names(source, lists[0], [None] * n)
    return CostData(matrices, list(tables), [None] * len(matrices), lists[0] if lists else None)


def read_records(source: Source, records: list[dict[str, Any]], options: Options) -> CostData:
    """Objects with the same keys are a table with those headings."""
    keys = list(records[0])
    for number, record in enumerate(records, start=1):
        if record.keys() != records[0].keys():
            raise source.error(f"record {number} has other keys than the first")
    lines = [keys, *([record[key] for key in keys] for record in records)]
    rows = [Row(line, [*map(as_cell, cells)]) for line, cells in enumerate(lines)]
    return read_table(source, Grid(rows, "\t"), options)
