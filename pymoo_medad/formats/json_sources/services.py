"""The matrix replies of routing services. Each gives distance and duration, in its own units."""

import math
from typing import Any, NamedTuple

import numpy as np

from pymoo_medad.formats.cost_data import CostData, check_size, place_names
from pymoo_medad.formats.json_sources.values import as_array
from pymoo_medad.formats.source import Source

_DIFFER = "the sources differ from the destinations"
_ADVICE = "ask the service for all places to all places"


class Place(NamedTuple):
    name: str
    lon_lat: list[float] | None


def check_for_error(source: Source, reply: Any) -> None:
    reply = reply[0] if isinstance(reply, list) and len(reply) == 1 else reply
    if not isinstance(reply, dict):
        return
    states = [reply.get(key, "OK") for key in ("code", "status")]
    has_failed = any(str(state).lower() not in ("ok", "finished", "200") for state in states)
    has_costs = any(reply.get(key) for key in ("distances", "durations", "times", "solution"))
    if not has_costs and (has_failed or {"error", "message"} & reply.keys()):
        error = reply["error"] if isinstance(reply.get("error"), dict) else reply
        keys = ("code", "status", "error_code", "error", "message", "error_message")
        said = ": ".join(str(error[key]) for key in keys if error.get(key))
        raise source.error(f"this is a routing service's error reply, with no costs: {said[:300]}")


def read_arrays(source: Source, reply: dict[str, Any]) -> CostData:
    """OSRM, openrouteservice, GraphHopper, and Valhalla's short form."""
    tables = {
        "distance": reply.get("distances"),
        "duration": reply.get("durations", reply.get("times")),
    }
    tables = {name: rows for name, rows in tables.items() if rows is not None}
    if reply.get("fallback_speed_cells"):
        source.warn("some costs are the service's straight-line estimates (fallback_speed_cells)")
    ends = [_places(reply.get("sources")), _places(reply.get("destinations", reply.get("targets")))]
    return _as_data(source, tables or {"weight": reply["weights"]}, *ends)


def read_valhalla(source: Source, reply: dict[str, Any]) -> CostData:
    cells = reply["sources_to_targets"]
    if isinstance(cells, dict):
        return read_arrays(source, {**reply, **cells})
    if isinstance(cells[0], dict):  # one list, row by row
        rows: dict[int, list[Any]] = {}
        for cell in sorted(cells, key=lambda cell: (cell["from_index"], cell["to_index"])):
            rows.setdefault(cell["from_index"], []).append(cell)
        cells = list(rows.values())
    tables = {
        name: [[cell[key] for cell in row] for row in cells]
        for name, key in (("distances", "distance"), ("durations", "time"))
    }
    return read_arrays(source, {"sources": reply.get("locations"), **reply, **tables})


def read_google_distance_matrix(source: Source, reply: dict[str, Any]) -> CostData:
    rows = [row["elements"] for row in reply["rows"]]
    found = [cell for row in rows for cell in row if cell.get("status", "OK") == "OK"]
    timed = (
        "duration_in_traffic"
        if all("duration_in_traffic" in cell for cell in found)
        else "duration"
    )
    if timed != "duration":
        source.warn("the durations are those in traffic")
    tables = {
        name: [
            [c[key]["value"] if c.get("status", "OK") == "OK" else None for c in row]
            for row in rows
        ]
        for name, key in (("distance", "distance"), ("duration", timed))
    }
    origins, destinations = (
        [
            Place(str(name), None)
            for name in reply.get(f"{end}_addresses", reply.get(f"{end}Addresses", []))
        ]
        for end in ("origin", "destination")
    )
    return _as_data(source, tables, origins, destinations)


def read_google_routes(source: Source, elements: list[dict[str, Any]]) -> CostData:
    """The elements come in any order, and leave out each field that is zero."""
    for element in elements:
        if status := element.get("error") or (element.get("status") or {}).get("code"):
            check_for_error(
                source, {"error": element.get("error") or element["status"], "code": status}
            )
    cells = {(e.get("originIndex", 0), e.get("destinationIndex", 0)): e for e in elements}
    n_rows, n_columns = (1 + max(side) for side in zip(*cells))
    if n_rows != n_columns:
        raise source.error(f"{_DIFFER}: {n_rows} against {n_columns}; {_ADVICE}")
    if len(cells) < n_rows * (n_rows - 1) or min(map(min, cells)) < 0:
        raise source.error(f"{n_rows} places need {n_rows**2} elements, but there are {len(cells)}")

    def cost(s: int, t: int, key: str) -> float | None:
        element = cells[s, t] if s != t else cells.get((s, t), {})
        if (
            element.get("condition") == "ROUTE_NOT_FOUND"
            or not {"distanceMeters", "duration", "condition"} & element.keys()
        ):
            return None
        return float(str(element.get(key, 0)).removesuffix("s"))

    tables = {
        name: [[cost(s, t, key) for t in range(n_rows)] for s in range(n_rows)]
        for name, key in (("distance", "distanceMeters"), ("duration", "duration"))
        if any(key in element for element in elements)
    }
    return _as_data(source, tables, [], [])


def _places(entries: Any) -> list[Place]:
    if entries and isinstance(entries[0], list):  # older Valhalla wraps them once more
        entries = entries[0]
    places = []
    for entry in entries or []:
        entry = entry if isinstance(entry, dict) else {}  # null where no road is near
        lon_lat = entry.get("location") or (
            [entry["lon"], entry["lat"]] if "lon" in entry else None
        )
        places.append(Place(str(entry.get("name") or ""), lon_lat and [*map(float, lon_lat[:2])]))
    return places


def _is_same(a: Place, b: Place) -> bool:
    if a.lon_lat and b.lon_lat:
        return math.dist(a.lon_lat, b.lon_lat) < 1e-6
    return a.name == b.name


def _as_data(
    source: Source, tables: dict[str, Any], sources: list[Place], targets: list[Place]
) -> CostData:
    matrices = [as_array(source, rows, f"the {name}s") for name, rows in tables.items()]
    n, n_columns = matrices[0].shape
    if n != n_columns:
        raise source.error(f"{_DIFFER}: {n} against {n_columns}; {_ADVICE}")
    if any(matrix.shape != (n, n) for matrix in matrices) or len(sources) not in (0, n):
        raise source.error("its tables and places differ in size")
    check_size(source, n, len(matrices))
    for k, pair in enumerate(zip(sources, targets)):
        if not _is_same(*pair):
            raise source.error(f"{_DIFFER}, from number {k + 1} on; {_ADVICE}")
    if not targets and 0 < np.median(matrices[0].diagonal()) < np.inf:
        raise source.error(f"{_DIFFER}, since the diagonal is not zero; {_ADVICE}")
    lon_lat = None
    if sources and all(place.lon_lat for place in sources):
        lon_lat = as_array(source, [place.lon_lat for place in sources], "the positions")
        if lon_lat.shape != (n, 2) or (np.abs(lon_lat) > (360, 90)).any():
            raise source.error("a position is no longitude and latitude")
    names = place_names(source, [place.name for place in sources])
    return CostData(
        matrices, list(tables), [lon_lat] * len(matrices), names, lon_lat, has_loose_names=True
    )
