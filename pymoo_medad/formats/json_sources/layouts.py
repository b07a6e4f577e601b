"""What a JSON file holds: replies of routing services, matrices, and records for tables."""

from typing import Any

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.formats.contents import Contents
from pymoo_medad.formats.cost_data import CostData, CostTable, Places, check_size
from pymoo_medad.formats.json_sources import records, replies, services
from pymoo_medad.formats.json_sources.values import (
    Record,
    as_array,
    is_grid,
    is_list_of,
    is_square,
    parse,
)
from pymoo_medad.formats.npy import from_array
from pymoo_medad.formats.source import FormatError, Source
from pymoo_medad.formats.tables.cells import as_cell
from pymoo_medad.formats.tables.grid import Row, as_grid, grid_of_records, trimmed
from pymoo_medad.formats.tables.quantities import is_word
from pymoo_medad.formats.tables.roles import NAMING, STOP_ROLES, is_known

_KEYS_SHOWN = 8
# They describe the file, and hold none of its places.
_ABOUT_THE_FILE = "bbox bounds center centre crs hints info meta metadata regionDefinition viewport"


def read_json(source: Source) -> Contents:
    document = parse(source, source.text)
    contents = Contents()
    try:
        _add(contents, source, document)
    except FormatError:
        raise
    except KeyError as error:
        raise source.error(f"found {_describe(document)}, in which {error} is missing") from None
    except (AttributeError, IndexError, OverflowError, RecursionError, TypeError, ValueError):
        cause = f"found {_describe(document)}, with a value of an unexpected kind"
        raise source.error(cause) from None
    if not (contents.grids or contents.costs):
        for reply in document if isinstance(document, list) else [document]:
            services.check_for_error(source, reply if isinstance(reply, dict) else {})
        raise source.error(
            f"found {_describe(document)}; expected a routing service's matrix, GeoJSON points, "
            "square arrays of numbers, or a list of records"
        )
    return contents


def _add(contents: Contents, source: Source, value: Any) -> None:
    if is_grid(value) and is_list_of(dict, value[0]):  # several lists of records
        value = [record for own in value for record in own]
    if is_grid(value):
        _add_arrays(contents, source, value)
    elif is_list_of(dict, value) and services.is_google_routes(value):
        contents.costs.append(replies.as_costs(source, services.read_google_routes(source, value)))
    elif is_list_of(dict, value) and len(value) > 1:
        _add_objects(contents, source, value)
    elif is_list_of(dict, value) or isinstance(value, dict):
        _add_object(contents, source, value[0] if isinstance(value, list) else value)
    elif isinstance(value, list) and any(isinstance(item, list | dict) for item in value):
        raise source.error("the items of this list are not all of one kind")


def _add_arrays(contents: Contents, source: Source, rows: list[Any]) -> None:
    if is_grid(rows[0]):
        matrices = [as_array(source, part, f"matrix {k + 1}") for k, part in enumerate(rows)]
        if len({matrix.shape for matrix in matrices}) > 1:
            raise source.error("its matrices differ in size")
        contents.costs.append(from_array(source, np.array(matrices)))
    elif is_square(rows) and not any(is_word(as_cell(cell)) for cell in rows[0]):
        check_size(source, len(rows))
        table = CostTable(source.title or source.stem, as_array(source, rows, "the array"))
        contents.costs.append(CostData(Places(source.origin, len(rows)), [table]))
    else:
        cells: list[Row] = [trimmed(k + 1, [*map(as_cell, row)]) for k, row in enumerate(rows)]
        contents.grids.append(as_grid(source, cells))


def _add_objects(contents: Contents, source: Source, items: list[Record]) -> None:
    if all(map(records.is_geojson, items)):
        features = [feature for item in items for feature in item.get("features", [item])]
        collection = {"type": "", "crs": items[0].get("crs"), "features": features}
        _add_object(contents, source, collection)
        return
    blocks = [services.read_reply(source, item) for item in items]
    if not any(blocks):
        contents.grids.append(grid_of_records(source, [*map(records.flattened, items)]))
        return
    for item, block in zip(items, blocks):
        if block is None:
            services.check_for_error(source, item)
            raise source.error(f"found {_describe(item)} among its replies")
    whole = replies.join(source, [block for block in blocks if block])
    contents.costs.append(replies.as_costs(source, whole))


def _add_object(contents: Contents, source: Source, document: Record) -> None:
    beside = dict(document)
    if reply := services.read_reply(source, document):
        contents.costs.append(replies.as_costs(source, reply))
        beside = {key: value for key, value in document.items() if key not in services.KEYS}
    elif records.is_geojson(document):
        contents.grids.append(grid_of_records(source, records.of_geojson(source, document)))
        beside = {key: value for key, value in document.items() if key not in records.GEOJSON_KEYS}
    elif listed := records.by_name(source, document):
        contents.grids.append(grid_of_records(source, listed))
        return
    elif records.is_one_place(document):
        contents.grids.append(grid_of_records(source, [records.flattened(document)]))
        return
    _add_keys(contents, source, beside)


def _add_keys(contents: Contents, source: Source, document: Record) -> None:
    """Lists with an entry for each place are the columns of one table."""
    document = {key: own for key, own in document.items() if key not in _ABOUT_THE_FILE.split()}
    sizes = [len(rows) for key, rows in document.items() if is_square(rows) and not _is_role(key)]
    sizes += [data.places.count for data in contents.costs]
    listed = {key: own for key, own in document.items() if is_list_of(dict, own) and len(own) > 1}
    lists = {key: own for key, own in document.items() if _is_column(key, own)}
    n = next(iter(sizes), max(map(len, (listed or lists).values()), default=0))
    columns = {key: own for key, own in lists.items() if len(own) == n > 1}
    if not (sizes or listed) and (len(columns) < 2 or not any(map(is_known, columns))):
        columns = {}  # a lone array is a table in itself
    rows = [dict(zip(columns, own)) for own in zip(*columns.values())]
    if rows and (key := next((key for key, own in listed.items() if len(own) == n), None)):
        document[key] = [row | record for row, record in zip(rows, listed[key])]
    elif rows:
        contents.grids.append(grid_of_records(source, [*map(records.flattened, rows)]))
    for key, value in document.items():
        n_parts = len(contents.grids) + len(contents.costs)
        is_stray = (sizes or listed) and is_grid(value) and len(value) != n and not is_square(value)
        if key not in columns and not is_stray:
            _add(contents, source.part("key", key), value)
        if key not in columns and n_parts == len(contents.grids) + len(contents.costs):
            contents.settings[key] = value


def _is_role(key: str) -> bool:
    return any(role.rank(key) == 0 for role in (*NAMING, *STOP_ROLES)) or "window" in key.lower()


def _is_column(key: str, value: Any) -> bool:
    if not isinstance(value, list) or dict in map(type, value):
        return False
    return not is_grid(value) or (len(value[0]) == 2 and (len(value) != 2 or _is_role(key)))


def _describe(document: Any) -> str:
    if isinstance(document, dict):
        keys = [key[:30] for key in document]
        return f"a JSON object with the keys {listing(keys, _KEYS_SHOWN)}"
    return f"a JSON list of {len(document)} items"
