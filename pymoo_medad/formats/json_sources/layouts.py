"""Which layout a JSON file has."""

import re
from typing import Any

from pymoo_medad.formats.cost_data import CostData
from pymoo_medad.formats.json_sources import plain, services
from pymoo_medad.formats.json_sources.geojson import read_geojson
from pymoo_medad.formats.json_sources.values import is_grid, parse
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.source import FormatError, Source

_START = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{\]"]|-?[0-9.]+\s*,))')
_ARRAYS = ("distances", "durations", "times", "weights")


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def read_json(source: Source, text: str, options: Options) -> CostData:
    document = parse(source, text)
    try:
        return _choose(source, document, options)
    except FormatError:
        raise
    except KeyError as error:
        raise source.error(f"found {_describe(document)}, in which {error} is missing") from None
    except (AttributeError, IndexError, OverflowError, TypeError, ValueError):
        cause = f"found {_describe(document)}, with a value of an unexpected kind"
        raise source.error(cause) from None


def _choose(source: Source, document: Any, options: Options) -> CostData:
    services.check_for_error(source, document)
    if is_grid(document):
        return plain.read_nested_lists(source, document)
    if isinstance(document, list) and {*map(type, document)} == {dict}:
        if any("originIndex" in entry or "destinationIndex" in entry for entry in document):
            return services.read_google_routes(source, document)
        return plain.read_records(source, document, options)
    if isinstance(document, dict):
        document = document.get("solution", document)  # GraphHopper's batch reply
        squares = [k for k, rows in document.items() if is_grid(rows) and len(rows) == len(rows[0])]
        has_names = any(isinstance(v, list) and {*map(type, v)} == {str} for v in document.values())
        is_reply = {"sources", "code", "info"} & document.keys() or not (
            has_names or set(squares) - set(_ARRAYS)
        )
        if "sources_to_targets" in document:
            return services.read_valhalla(source, document)
        if document.get("rows") and "elements" in document["rows"][0]:
            return services.read_google_distance_matrix(source, document)
        if is_reply and any(is_grid(document.get(key)) for key in _ARRAYS):
            return services.read_arrays(source, document)
        if (
            "type" in document
            and {"features", "geometry", "geometries", "coordinates"} & document.keys()
        ):
            return read_geojson(source, document)
        if squares:
            return plain.read_named_matrices(source, document)
    raise source.error(
        f"found {_describe(document)}; expected a routing service's matrix, GeoJSON points, "
        "square arrays of numbers, or a list of records"
    )


def _describe(document: Any) -> str:
    if isinstance(document, dict):
        return (
            f"a JSON object with the keys {', '.join(repr(key[:30]) for key in list(document)[:8])}"
        )
    return f"a JSON list of {len(document)} items"
