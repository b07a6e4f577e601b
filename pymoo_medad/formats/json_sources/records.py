"""JSON objects as the rows of a table: plain records, objects by name, and GeoJSON's points."""

from typing import Any

from pymoo_medad.formats.json_sources.values import Record, is_list_of, position_in
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables.cells import Pair
from pymoo_medad.formats.tables.roles import POSITION, axes_in, is_known, located

_CONTENT = {"features", "geometry", "geometries", "coordinates"}
GEOJSON_KEYS = {"type", "properties", "crs", *_CONTENT}


def flattened(record: Record, prefix: str = "") -> Record:
    """An inner object gives a column for each of its keys, and a list gives one cell."""
    flat: Record = {}
    for key, value in record.items():
        heading = f"{prefix} {key}".strip()
        while isinstance(value, list) and len(value) == 1:
            value = value[0]
        if isinstance(value, dict):
            # Its own keys say enough, unless another column has them too.
            is_plain = all(map(is_known, value)) and value.keys().isdisjoint({*record, *flat})
            flat |= flattened(value, "" if is_plain and not is_known(key) else heading)
        else:
            flat[heading] = _as_text(value) if isinstance(value, list) else value
    return flat


def _as_text(items: list[Any]) -> str:
    if any(isinstance(item, list) for item in items):
        return ", ".join(_as_text(item) if isinstance(item, list) else str(item) for item in items)
    are_numbers_or_times = all(str(item).lstrip("-")[:1].isdigit() for item in items)
    if len(items) == 2 and are_numbers_or_times:
        return Pair(f"{items[0]} / {items[1]}")
    return "; ".join(map(str, items))


def is_one_place(document: Record) -> bool:
    """Whether it has one position, and is no wrapper of other places."""
    flat = flattened(document)
    n_axes = sum(len(axes_in(key)[0]) for key in flat)
    has_pair = any(
        isinstance(own, Pair) and POSITION.rank(key) is not None for key, own in flat.items()
    )
    lists = {key: own for key, own in document.items() if isinstance(own, list)}
    holds_many = any(len(own) > 2 or is_list_of(dict, own) for own in lists.values())
    is_wrapper = all(isinstance(own, dict) and not is_known(key) for key, own in document.items())
    return (2 <= n_axes <= 3 or has_pair) and not (holds_many or is_wrapper)


def by_name(source: Source, document: Record) -> list[Record] | None:
    """If each key is a place, with its position or with its costs to the others."""
    if not is_list_of(dict, list(document.values())) or len(document) < 2:
        return None
    if all(document.keys().isdisjoint(ends) for ends in document.values()):
        if not any(position_in(own) or {"x", "demand"} & own.keys() for own in document.values()):
            return None
        return [flattened({"name": name, **fields}) for name, fields in document.items()]
    name = source.title or source.stem
    listed = [
        (start, end, costs if isinstance(costs, dict | None) else {name: costs})
        for start, ends in document.items()
        for end, costs in ends.items()
    ]
    no_road = dict.fromkeys(next((costs for _, _, costs in listed if costs), {}), "inf")
    edges = [{"from": start, "to": end, **(costs or no_road)} for start, end, costs in listed]
    named = {edge[side] for edge in edges for side in ("from", "to")}
    if lost := [place for place in document if place not in named]:
        raise source.error(f"no road leads to or from {lost[0]!r}")
    return edges


def is_geojson(document: Record) -> bool:
    """A stop's record may have a "type" and "coordinates" too."""
    kinds = ("", "Feature", "FeatureCollection", "GeometryCollection", "Point", "MultiPoint")
    is_shape = document.get("type") in (*kinds, "LineString", "Polygon")
    return is_shape and not _CONTENT.isdisjoint(document)


def of_geojson(source: Source, document: Record) -> list[Record]:
    """A feature without geometry is a stop that lacks its position."""
    system = str(((document.get("crs") or {}).get("properties") or {}).get("name", "CRS84"))
    if not system.endswith(("CRS84", "4326")):
        raise source.error(f"its coordinates are in {system[:60]}; export them as WGS 84")
    points = []
    shapes = []
    features: Any = document.get("features", document.get("geometries", [document]))
    for number, feature in enumerate(features, start=1):
        geometry = feature.get("geometry", feature)
        if not geometry or "type" not in geometry:
            geometry = {"type": "Point", "coordinates": ["", ""]}
        fields = flattened(feature.get("properties") or {})
        fields |= {key: feature[key] for key in ("name", "id") if key in feature.keys() - fields}
        if geometry.get("type") not in ("Point", "MultiPoint"):
            shapes.append(f"{fields.get('name', number)} ({geometry.get('type')})")
            continue
        spots = geometry["coordinates"]
        for lon, lat, *_ in [spots] if geometry["type"] == "Point" else spots:
            points.append(located(fields, lon, lat))
    if not points:
        raise source.error(f"found GeoJSON with no points, but {len(shapes)} other features")
    source.ignore("lines and areas", shapes)
    return points
