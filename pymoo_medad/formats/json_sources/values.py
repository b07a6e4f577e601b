"""Parsing JSON within limits, and taking numbers and positions from it."""

import json
import math
import re
from collections import Counter
from typing import Any

import numpy as np

from pymoo_medad.formats.source import FormatError, Source

Record = dict[str, Any]

MAX_DEPTH = 50
_START = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{\]"]|-?[0-9.]+\s*,))')
# What makes JSON a script: `var stops = `, `export default ` or `callback(`.
_SCRIPT = re.compile(r"\s*(export default\s|(\w+ +){0,2}[\w$.]+ *[=(])")
_BETWEEN_DOCUMENTS = re.compile(r"\s*")
_TEXT = re.compile(rb'"(?:[^"\\]|\\.)*(?:"|\\?\Z)', re.DOTALL)
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_NUMBER = re.compile(r"\s*[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\s*")
_LON_KEYS = ("lon", "lng", "long", "longitude")
_LAT_KEYS = ("lat", "latitude")


def _start(text: str) -> int:
    script = _SCRIPT.match(text)
    return script.end() if script else 0


def is_json(text: str) -> bool:
    return _START.match(text, _start(text)) is not None


def parse(source: Source, text: str) -> Any:
    """Several documents, as in JSON Lines, come as one list."""
    _check_depth(source, text)
    position = _start(text)
    text = text.rstrip("); \t\n") if position else text.rstrip()
    decoder = json.JSONDecoder(object_pairs_hook=lambda pairs: _as_record(source, pairs))
    documents = []
    while position < len(text):
        space = _BETWEEN_DOCUMENTS.match(text, position)
        try:
            document, position = decoder.raw_decode(text, space.end() if space else position)
        except FormatError:
            raise
        except ValueError as error:
            cause = getattr(error, "msg", "a number is too long")
            raise source.error(f"broken JSON ({cause})", getattr(error, "lineno", None)) from None
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def _check_depth(source: Source, text: str) -> None:
    brackets = _TEXT.sub(b"", text.encode(errors="replace")).translate(None, _ALL_BUT_BRACKETS)
    opens = np.isin(np.frombuffer(brackets, np.uint8), list(b"[{"))
    depths = np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32)
    if depths.max(initial=0) > MAX_DEPTH:
        raise source.error(f"its JSON is nested more than {MAX_DEPTH} deep")


def _as_record(source: Source, pairs: list[tuple[str, Any]]) -> Record:
    record = dict(pairs)
    if len(record) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise source.error(f"the key {key[:60]!r} is given twice in one object")
    return record


def is_list_of(kind: type, value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) == {kind}


def is_grid(value: Any) -> bool:
    return is_list_of(list, value)


def is_square(value: Any) -> bool:
    return is_grid(value) and len(value) == len(value[0])


def _first_of(record: Record, keys: tuple[str, ...]) -> Any:
    fields = {key.lower(): value for key, value in record.items() if value is not None}
    return next((fields[key] for key in keys if key in fields), None)


def position_in(record: Record) -> list[Any] | None:
    """Longitude and latitude, from the record or from an object in it."""
    inner = [value for value in record.values() if isinstance(value, dict)]
    for fields in (record, *inner):
        position = [_first_of(fields, _LON_KEYS), _first_of(fields, _LAT_KEYS)]
        if None not in position:
            return position
    return None


def as_array(source: Source, rows: Any, what: str) -> np.ndarray:
    """Rows of numbers, which may be written as text. null marks a missing road, and becomes inf."""
    if not is_grid(rows) or len(set(map(len, rows))) != 1:
        raise source.error(f"{what} must be equally long rows of numbers")
    array = np.empty((len(rows), len(rows[0])))
    for k, row in enumerate(rows):
        if set(map(type, row)) <= {int, float}:
            array[k] = row
        else:
            array[k] = [_as_number(source, cell, f"row {k + 1} of {what}") for cell in row]
    if np.isnan(array).any():
        raise source.error(f"{what} holds NaN; write null for a missing road")
    return array


def _as_number(source: Source, cell: Any, where: str) -> float:
    if cell is None:
        return math.inf
    if type(cell) in (int, float) or (isinstance(cell, str) and _NUMBER.fullmatch(cell)):
        return float(cell)
    raise source.error(f"{where} holds {repr(cell)[:40]}, not a number")
