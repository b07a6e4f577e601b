"""Writing routes as GPX."""

from xml.sax.saxutils import escape

import numpy as np

from pymoo_medad.formats.spreadsheet import xml_characters

_START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" creator="pymoo-medad" xmlns="http://www.topografix.com/GPX/1/1">\n'
)
END = "</gpx>\n"
ROUTE_END = " </rte>\n"


def start(notice: str | None) -> str:
    return _START + (f" <metadata><desc>{_text(notice)}</desc></metadata>\n" if notice else "")


def route_start(title: str | None = None) -> str:
    return " <rte>\n" if title is None else f" <rte>\n  <name>{_text(title)}</name>\n"


def route_point(name: str, lon: float, lat: float) -> str:
    east, north = (np.format_float_positional(degrees, trim="0") for degrees in (lon, lat))
    return f'  <rtept lat="{north}" lon="{east}"><name>{_text(name)}</name></rtept>\n'


def _text(text: str) -> str:
    return escape(xml_characters(text), {"\r": "&#13;"})


def track(title: str | None, points: np.ndarray) -> str:
    lines = "".join(f'   <trkpt lat="{lat:.6f}" lon="{lon:.6f}"/>\n' for lon, lat in points)
    return (
        f"{route_start(title).replace('<rte>', '<trk>')}  <trkseg>\n{lines}  </trkseg>\n </trk>\n"
    )


def document(
    routes: list[tuple[str | None, list[str]]], tracks: list[str], notice: str | None
) -> bytes:
    """A GPX file of routes, each a title and a list of what `route_point` gives."""
    body = [route_start(title) + "".join(points) + ROUTE_END for title, points in routes]
    return "".join([start(notice), *body, *tracks, END]).encode()
