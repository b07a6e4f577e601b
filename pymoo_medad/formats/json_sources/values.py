"""Parsing JSON within limits, and taking numbers and positions from it."""

import json
import math
import re
from collections import Counter
from typing import Any

import numpy as np

from pymoo_medad.formats.source import FormatError, Source
from pymoo_medad.formats.tables.cells import marks_that_fit
from pymoo_medad.formats.tables.roles import axes_in

Record = dict[str, Any]

_START = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{\]"]|-?[0-9.]+\s*,))')
# What makes JSON a script: `var stops = `, `export default ` or `callback(`.
_SCRIPT = re.compile(r"\s*(export default\s|(\w+ +){0,2}[\w$.]+ *[=(])")
_BETWEEN_DOCUMENTS = re.compile(r"\s*")


def _start(text: str) -> int:
    script = _SCRIPT.match(text)
    return script.end() if script else 0


def is_json(text: str) -> bool:
    return _START.match(text, _start(text)) is not None


def parse(source: Source, text: str) -> Any:
    """Several documents, as in JSON Lines, come as one list."""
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
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "a number is too long, or it is nested too deep")
            raise source.error(f"broken JSON ({cause})", getattr(error, "lineno", None)) from None
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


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


def position_in(record: Record) -> list[Any] | None:
    """Longitude and latitude, from the record or from an object in it."""
    for fields in (record, *(value for value in record.values() if isinstance(value, dict))):
        by_axis = {" ".join(axes_in(key)[0]): value for key, value in fields.items()}
        if None not in (position := [by_axis.get("longitude"), by_axis.get("latitude")]):
            return position
    return None


def as_array(source: Source, rows: Any, what: str) -> np.ndarray:
    """Rows of numbers, which may be written as text. null marks a missing road, and becomes inf."""
    if not is_grid(rows) or len(set(map(len, rows))) != 1:
        raise source.error(f"{what} must be equally long rows of numbers")
    for k, row in enumerate(rows):
        for cell in [] if set(map(type, row)) <= {int, float} else row:
            if cell is not None and "." not in marks_that_fit(str(cell).strip().replace(",", "?")):
                raise source.error(f"row {k + 1} of {what} holds {repr(cell)[:40]}, not a number")
    array = np.array([[math.inf if cell is None else cell for cell in row] for row in rows], float)
    if np.isnan(array).any():
        raise source.error(f"{what} holds NaN; write null for a missing road")
    return array
