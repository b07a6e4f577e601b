"""A user's file: its bytes, its text, and errors that say where.

A doubt about a file has one of three outcomes. What a person would read in one way is read so. Two
readings that give different plans raise an `error`. What cannot change the result gets a `remark`.
"""

import copy
import gzip
import io
import logging
import os
import re
import zlib
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

import chardet

from pymoo_medad._checks import listing
from pymoo_medad.formats.options import Options, option

FilePath = str | os.PathLike[str]
Fault = tuple[int, str]
"""A line, and what is wrong in it."""

LOGGER = logging.getLogger("pymoo_medad")
MAX_BYTES = 512 * 2**20
_MOST_IGNORED = 30
_MOST_FAULTS = 50  # that are spelt out


class FormatError(ValueError):
    """A file is broken, ambiguous or of a kind that is not supported."""


class Source:
    """The content of a file, unpacked if it is gzipped, and the way to tell the user about it."""

    def __init__(self, path: FilePath, options: Options | None = None) -> None:
        self.path = Path(path).expanduser()
        self.options = options or Options()
        self.origin = str(self.path)
        self.stem = Path(re.sub(r"(?i)\.gz$", "", self.path.name)).stem
        self.title = ""
        """Of the sheet or key, if this is a part of the file."""
        self.row_word = "line"
        if self.path.stat().st_size > MAX_BYTES:
            raise self.too_large()
        with self.path.open("rb") as file:
            self.data = self._read(file)
        if self.data.startswith(b"\x1f\x8b"):
            try:
                with gzip.open(io.BytesIO(self.data)) as unpacked:
                    self.data = self._read(unpacked)
            except (OSError, EOFError, zlib.error) as error:
                raise self.error(f"broken gzip file ({error})") from None

    def part(self, kind: str, title: str) -> "Source":
        """A sheet or a key of this file."""
        part = copy.copy(self)
        part.origin = f"{self.origin}, {kind} {title[:60]!r}"
        part.title = title
        return part

    def error(self, cause: str, line: int | None = None) -> FormatError:
        where = f", {self.row_word} {line}" if line else ""
        return FormatError(f"{self.origin}{where}: {cause}")

    def refuse(self, faults: Iterable[Fault], advice: Iterable[str] = ()) -> None:
        """Raise one error for all the faults, if there are any."""
        listed = sorted(set(faults), key=lambda fault: (fault[0], fault[1]))
        if not listed:
            return
        (line, cause), *others = listed[:_MOST_FAULTS]
        parts = [cause, *(f"{self.row_word} {line}: {cause}" for line, cause in others)]
        if rest := sorted({line for line, _ in listed[_MOST_FAULTS:]}):
            parts.append(f"more is wrong in the {self.row_word}s {listing(rest, 1000)}")
        raise self.error("; ".join([*parts, *dict.fromkeys(advice)]), line)

    def remark(self, message: str) -> None:
        """Log what cannot change the result. The command prints it."""
        LOGGER.info("%s: %s", self.origin, message)

    def ignore(self, what: str, names: Sequence[object], fate: str = "") -> None:
        if names:
            self.remark(f"these {what} are ignored: {listing(names, _MOST_IGNORED)}{fate}")

    def too_large(self) -> FormatError:
        return self.error(f"its content passes the limit of {MAX_BYTES // 2**20} MiB")

    def _read(self, file: io.BufferedIOBase) -> bytes:
        """A pipe states no size, and a gzip may state a false one."""
        if len(data := file.read(MAX_BYTES + 1)) > MAX_BYTES:
            raise self.too_large()
        return data

    @cached_property
    def text(self) -> str:
        """With \\n for every kind of line end."""
        encoding = self.options.encoding or _encoding_of(self.data)
        other = option("encoding", "cp1250" if "1252" in encoding else "cp1252")
        try:
            text = self.data.decode(encoding)
        except LookupError:
            raise ValueError(f"unknown encoding {encoding!r}") from None
        except UnicodeError:
            cause = f"this is not a text in {encoding}, nor an xlsx or npy file"
            raise self.error(f"{cause}; name its encoding, as in {other}") from None
        if not (text.isascii() or encoding.lower().startswith("utf")):
            self.remark(f"read as {encoding}; if names look wrong, name another, as in {other}")
        text = text.lstrip("\ufeff").rstrip("\x1a").replace("\0", "")
        return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(data: bytes) -> str:
    in_use_today = chardet.EncodingEra.MODERN_WEB
    found = chardet.detect(data, encoding_era=in_use_today, max_bytes=MAX_BYTES)
    return found["encoding"] or "utf-8"
