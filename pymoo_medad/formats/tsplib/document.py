"""The fields and sections of a TSPLIB file."""

import math
import re
from collections.abc import Iterable

import numpy as np

from pymoo_medad.formats.cost_data import check_size
from pymoo_medad.formats.source import Source

_SNIFFED_CHARACTERS = 100_000
_KEYWORDS = {
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "SCALE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION"),
    *("DISPLAY_DATA_SECTION", "TOUR_SECTION", "FIXED_EDGES_SECTION", "EOF"),
}
_KEYWORD = re.compile(r"(?!(?:inf|nan)\b)([a-z][a-z_0-9]*)\s*[:=]?\s*(.*)", re.IGNORECASE)
_SIGN = re.compile(
    r"(?im)^\s*((DIMENSION|EDGE_WEIGHT_TYPE)\s*:|(NODE_COORD|EDGE_WEIGHT|TOUR)_SECTION\b)"
)


def is_tsplib(source: Source) -> bool:
    return _SIGN.search(source.text[:_SNIFFED_CHARACTERS]) is not None


class Document:
    """The fields and sections of a file, each with its line numbers."""

    def __init__(self, source: Source, types: tuple[str, ...], more: Iterable[str] = ()) -> None:
        """`more` are the keywords that are known besides those of tours."""
        self.source = source
        self.values: dict[str, str] = {}
        self.lines: dict[str, int] = {}
        self.sections: dict[str, list[tuple[int, str]]] = {}
        self._types = types
        self._keywords = {*_KEYWORDS, *more}
        section = None
        comments = []
        for number, line in enumerate(source.text.split("\n"), start=1):
            line = line.strip()
            if not line:
                continue
            if line.startswith("#"):
                comments.append(line)
                continue
            if "EOF" in self.lines and line.upper() not in ("EOF", "-1"):
                raise source.error("there is more after EOF", number)
            if match := _KEYWORD.fullmatch(line):
                section = self._take_keyword(match[1].upper(), match[2], number)
            elif section is not None:
                section.append((number, line))
            elif self.lines and "EOF" not in self.lines:
                raise source.error(f"{line[:30]!r} is in no section", number)
            if not self.lines:  # before the first field
                comments.append(line)
        source.ignore("titles and comments", comments)

    def _take_keyword(self, key: str, value: str, line: int) -> list[tuple[int, str]] | None:
        if key not in self._keywords:
            if self.lines or "_" in key:
                raise self.source.error(f"{key} is not supported", line)
            return None  # a title
        if key in self.lines and key not in ("COMMENT", "EOF"):
            raise self.source.error(f"{key} is given twice", line)
        self.lines[key] = line
        self.values[key] = (value.upper().split() or [""])[0]
        if key == "TYPE" and self.values[key] not in self._types:
            supported = " or ".join(self._types)
            raise self.error(key, f"TYPE {value} is not supported here, only {supported}")
        if key == "DIMENSION":
            if not re.fullmatch(r"[0-9]{1,18}", value):
                raise self.error(key, f"DIMENSION must be a whole number, not {value[:30]!r}")
            check_size(self.source, int(value), line=line)
        if key.endswith("_SECTION"):
            self.sections[key] = [(line, value)] if value else []
        return self.sections.get(key)

    def error(self, key: str, cause: str) -> ValueError:
        return self.source.error(cause, self.lines.get(key))

    def require(self, key: str) -> str:
        if key not in self.values:
            raise self.source.error(f"{key} is missing")
        return self.values[key]

    def number(self, key: str) -> float:
        try:
            value = float(self.require(key).replace("_", "?"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(key, f"{key} must be a number")
        return value

    def numbers(self, section: str) -> list[np.ndarray]:
        """The numbers of a section, line by line."""
        self.require(section)
        rows = []
        for number, line in self.sections[section]:
            try:
                rows.append(np.array(line.replace("_", "?").split(), dtype=float))
            except ValueError as error:
                word = str(error).rpartition(": ")[2][:30]
                raise self.source.error(f"{word} is not a number", number) from None
            if np.isnan(rows[-1]).any():
                raise self.source.error("NaN is not a number", number)
        return rows

    def listed(self, section: str) -> np.ndarray:
        """All numbers of a section, without the -1 that may end a list of nodes."""
        values = np.concatenate([np.empty(0), *self.numbers(section)])
        is_ended = section != "EDGE_WEIGHT_SECTION" and values[-1:].tolist() == [-1]
        return values[:-1] if is_ended else values

    def points(self, section: str, n: int, width: int, what: str = "coordinates") -> np.ndarray:
        """The values of a section that has a line for each city."""
        rows = self.numbers(section)
        if len(rows) != n:
            raise self.error(section, f"DIMENSION is {n}, but {section} has {len(rows)} cities")
        points = np.full((n, width), np.nan)
        for (line, _), row in zip(self.sections[section], rows):
            if len(row) != width + 1 or not np.isfinite(row).all():
                raise self.source.error(f"expected a city number and {width} {what}", line)
            if row[0] % 1 or not 1 <= row[0] <= n or not np.isnan(points[int(row[0]) - 1, 0]):
                raise self.source.error(f"city {row[0]:g} is repeated or not in 1 to {n}", line)
            points[int(row[0]) - 1] = row[1:]
        return points
