"""The points of GPX and KML files, as a table."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables.grid import Grid, grid_of_records
from pymoo_medad.formats.tables.roles import located

_START = re.compile(r"\s*<(\?xml|!|(\w+:)?(gpx|kml)|html)")
_MOST_TAGS = 5_000_000
# The first kind that a file has gives the places.
_GPX_POINTS = {"waypoints": "wpt", "route points": "rtept", "track points": "trkpt"}
_KML_SHAPES = ("LineString", "Polygon", "Track", "Model")

Record = dict[str, str]


def is_xml(text: str) -> bool:
    return _START.match(text) is not None


def read_xml(source: Source) -> Grid:
    root = _parse(source, source.text)
    kind = root.tag.rpartition("}")[2]
    if kind not in ("gpx", "kml"):
        raise source.error(f"found XML of the kind <{kind[:30]}>, but only GPX and KML are read")
    points = _gpx_points(source, root) if kind == "gpx" else _kml_points(source, root)
    if not points:
        raise source.error(f"this {kind.upper()} file has no points")
    return grid_of_records(source, points)


def _parse(source: Source, text: str) -> Element:
    if text.count("<") > _MOST_TAGS:
        raise source.error(f"it passes the limit of {_MOST_TAGS:,} XML tags")
    try:
        root: Element = fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise source.error("XML with a DOCTYPE or entities is not read") from None
    except ParseError as error:
        raise source.error(f"broken XML ({error})") from None
    return root


def _name(element: Element) -> str:
    return element.findtext("{*}name", "").strip()


def _gpx_points(source: Source, root: Element) -> list[Record]:
    """Beside waypoints, a route or a track is a line between them."""
    points: list[Record] = []
    for kind, tag in _GPX_POINTS.items():
        found = [
            {"name": _name(element), "lat": element.get("lat", ""), "lon": element.get("lon", "")}
            for element in root.iterfind(".//{*}" + tag)
        ]
        if points:
            source.ignore(kind, [point["name"] or k + 1 for k, point in enumerate(found)])
            continue
        points = found
        if tag != "wpt" and len(points) > 1 and points[-1] in (points[0], points[0] | {"name": ""}):
            source.remark(f"the last of its {kind} is the way back to the first")
            points.pop()
    return points


def _kml_points(source: Source, root: Element) -> list[Record]:
    """A placemark with no shape at all is a stop that lacks its position."""
    points = []
    shapes = []
    for number, placemark in enumerate(root.iterfind(".//{*}Placemark"), start=1):
        spots = [spot.findtext("{*}coordinates", "") for spot in placemark.iterfind(".//{*}Point")]
        has_shape = any(placemark.findall(".//{*}" + shape) for shape in _KML_SHAPES)
        fields = {
            data.get("name", ""): data.findtext("{*}value") or data.text or ""
            for tag in ("Data", "SimpleData")
            for data in placemark.iterfind(".//{*}" + tag)
        }
        for spot in spots or [""] * (not has_shape):
            position = spot.split(",")
            lon, lat = position[:2] if len(position) in (2, 3) else ("", "")  # a height may follow
            points.append(located({"name": _name(placemark)} | fields, lon, lat))
        if has_shape:
            shapes.append(_name(placemark) or number)
    source.ignore("lines and areas", shapes)
    source.ignore("links to other files", [*map(_name, root.iterfind(".//{*}NetworkLink"))])
    return points
