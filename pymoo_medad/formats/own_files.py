"""Telling our earlier outputs, which a new one may replace, from the user's own files."""

import re
import zipfile
from pathlib import Path

from pymoo_medad.formats.source import FilePath

CREATOR = "pymoo-medad"
_SNIFFED_BYTES = 10_000
_FRONT = (
    rb'\W*"format": *"pymoo-medad front"'
    rb'|[^\n]+?[,;\t]"?(stop_1\W+stop_2|routes_end_at\W+place_1|step_1)\b'
)
# How a file of each kind starts
_SIGNS = {
    "front": _FRONT,
    "route": rb"\W*(vehicle\W+)?stop\W+place\b.*total "
    rb'|\W*(vehicle\W+)?stop\W+place\s*\n|[^>]*>\s*<gpx [^>]*creator="pymoo-medad"'
    rb'|\{"type": "FeatureCollection", "generator": "pymoo-medad"'
    rb'|\{"code": 0, "generator": "pymoo-medad"|<!DOCTYPE html>[^\0]*"pymoo-medad drivers"'
    rb"|NAME : route\nTYPE : TOUR|(Route #\d+:[ \d]*\n)+(Cost |Route #|$)|Cost 0\n",
    "picture": rb"(?s)(\x89PNG|%PDF|<\?xml|<!DOCTYPE html>).*pymoo-medad(?! drivers)",
    "report": "## Results \\(mean ±|% Results \\(mean ±|\\W*problem,(algorithm|A,B),".encode(),
}


def starts_like(kind: str, data: bytes) -> bool:
    return re.match(_SIGNS[kind], data[:_SNIFFED_BYTES].replace(b"\0", b"")) is not None


def check_replaceable(path: FilePath, kind: str) -> None:
    """Only an earlier output of the same kind is, or an empty file."""
    target = Path(path).expanduser()
    if not target.is_file() or target.stat().st_size == 0:
        return
    with target.open("rb") as file:
        start = file.read(_SNIFFED_BYTES)
        if start.startswith(b"%PDF"):  # it names its creator at the end
            file.seek(max(0, target.stat().st_size - 20 * _SNIFFED_BYTES))
            start = b"%PDF" + CREATOR.encode() * (b"(pymoo-medad)" in file.read())
    if not (starts_like(kind, start) or (kind == "route" and _is_itinerary_workbook(target))):
        raise ValueError(
            f"cannot write {path}: a file of that name is there, and is no earlier {kind} of ours; "
            "choose another name, or delete it"
        )


def workbook_mark(n_sheets: int) -> str:
    return f"{n_sheets} sheets by {CREATOR}"


def _is_itinerary_workbook(path: Path) -> bool:
    """It has no sheet that we would not write."""
    try:
        with zipfile.ZipFile(path) as archive:
            titles = re.findall(rb'<sheet [^>]*?name="([^"]*)"', archive.read("xl/workbook.xml"))
            about = archive.read("docProps/core.xml")
    except (zipfile.BadZipFile, KeyError):
        return False
    is_marked = titles[:1] == [b"itinerary"] and f">{workbook_mark(len(titles))}<".encode() in about
    return is_marked or titles in ([b"itinerary"], [b"itinerary", b"left out"])
