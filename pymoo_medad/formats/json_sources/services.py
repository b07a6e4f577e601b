"""The matrix replies of routing services. Each gives distance and duration, in its own units."""

from typing import Any

import numpy as np

from pymoo_medad.formats.json_sources.replies import Place, Reply, not_all_to_all
from pymoo_medad.formats.json_sources.values import (
    Record,
    as_array,
    is_grid,
    is_list_of,
    is_square,
    position_in,
)
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.units import KILOMETRES, METRES, SECONDS, UNITS, Unit

_ARRAYS = ("distances", "durations", "times", "weights")
_ERROR_KEYS = ("code", "status", "error_code", "error", "message", "error_message")
_GOOD_STATES = ("ok", "finished", "200")
_HERE_BREAKS_A_RULE = 3  # there is a route, but it goes against an option of the request
_SIGNS = {"sources", "code", "info", "metadata", "weights", "sources_to_targets"}  # of a service
_LONG_IN_MINUTES = 120  # for a usual leg, so that such durations are seconds
_GOOGLE_NO_ROUTE = ("ROUTE_NOT_FOUND", 2)  # by name, and by number
KEYS = {
    *_ARRAYS,
    *("travelTimes", "sources_to_targets", "rows"),
    *("sources", "destinations", "targets", "numOrigins", "numDestinations"),
    *("origin_addresses", "destination_addresses", "originAddresses", "destinationAddresses"),
    *("code", "status", "errorCodes", "fallback_speed_cells", "units"),
}
"""The keys of a reply that are read."""


def check_for_error(source: Source, reply: Record) -> None:
    """For a document in which no costs were found."""
    states = [str(reply.get(key, "ok")).lower() for key in ("code", "status")]
    if set(states) - set(_GOOD_STATES) or {"error", "message"} & reply.keys():
        error = reply["error"] if isinstance(reply.get("error"), dict) else reply
        said = ": ".join(str(error[key]) for key in _ERROR_KEYS if error.get(key))
        raise source.error(f"this is a routing service's error reply, with no costs: {said[:300]}")


def read_reply(source: Source, document: Record) -> Reply | None:
    """None, if no service answers in this way."""
    if "sources_to_targets" in document:
        return _read_valhalla(source, document)
    if is_list_of(dict, document.get("rows")) and "elements" in document["rows"][0]:
        return _read_google_distance_matrix(source, document)
    if "numOrigins" in document:
        return _read_here(source, document)
    if any(is_grid(document.get(key)) for key in _ARRAYS) and not _is_home_made(document):
        return _read_arrays(source, document)
    return None


def _is_home_made(document: Record) -> bool:
    if _SIGNS & document.keys():
        return False
    has_names = any(is_list_of(str, value) for value in document.values())
    has_other_costs = any(is_square(rows) for key, rows in document.items() if key not in _ARRAYS)
    return has_names or has_other_costs


def _read_arrays(source: Source, reply: Record) -> Reply:
    """OSRM, openrouteservice, GraphHopper, and Valhalla's short form."""
    tables = {
        "distance": reply.get("distances"),
        "duration": reply.get("durations", reply.get("times")),
    }
    tables = {name: rows for name, rows in tables.items() if rows is not None}
    spare = ["times"] * ("durations" in reply) + ["weights"] * bool(tables)
    source.ignore("keys", [key for key in spare if key in reply])
    sources = _places(reply.get("sources"))
    destinations = _places(reply.get("destinations", reply.get("targets")))
    found = Reply(tables or {"weight": reply["weights"]}, sources, destinations)
    found.units = _units(source, reply, tables)
    found.doubtful = [(start, end) for start, end in reply.get("fallback_speed_cells") or []]
    found.doubt = "the service found no road, and gives a straight line"
    return found


def _units(source: Source, reply: Record, tables: Record) -> dict[str, Unit | None]:
    """Valhalla and openrouteservice state their unit of length. People's own files may have any."""
    query = (reply.get("metadata") or {}).get("query") or {}
    stated = UNITS.get(str(reply.get("units", query.get("units"))).lower())
    units: dict[str, Unit | None] = {"distance": None, "duration": None}
    if _SIGNS & reply.keys() or source.title == "solution":
        units = {
            "distance": KILOMETRES if "sources_to_targets" in reply else METRES,
            "duration": SECONDS,
        }
    elif np.median(as_array(source, tables.get("duration", [[0]]), "the times")) > _LONG_IN_MINUTES:
        units["duration"] = SECONDS
    if stated is not None:
        units["distance" if stated.kind == "length" else "duration"] = stated
    return units


def _places(entries: Any) -> list[Place]:
    if is_grid(entries):  # older Valhalla wraps them once more
        entries = entries[0]
    # An entry is null where no road is near.
    return [_place(entry) if isinstance(entry, dict) else Place("") for entry in entries or []]


def _place(entry: Record) -> Place:
    position = position_in(entry) or entry.get("location")
    lon_lat = tuple(map(float, position[:2])) if position else None
    metres_to_road = entry.get("distance") or entry.get("snapped_distance") or 0
    return Place(str(entry.get("name") or ""), lon_lat, float(metres_to_road))


def _read_valhalla(source: Source, reply: Record) -> Reply:
    cells = reply["sources_to_targets"]
    if isinstance(cells, dict):
        return _read_arrays(source, {**reply, **cells})
    if isinstance(cells[0], dict):  # one list, row by row
        rows: dict[int, list[Any]] = {}
        for cell in sorted(cells, key=lambda cell: (cell["from_index"], cell["to_index"])):
            rows.setdefault(cell["from_index"], []).append(cell)
        cells = list(rows.values())
    tables = {
        "distances": [[cell["distance"] for cell in row] for row in cells],
        "durations": [[cell["time"] for cell in row] for row in cells],
    }
    if "locations" in reply:  # a request may give the same ones for both ends
        reply.setdefault("sources", reply.pop("locations"))
    return _read_arrays(source, {**reply, **tables})


def _read_here(source: Source, reply: Record) -> Reply:
    """HERE gives each table as one list, row by row."""
    height = int(reply["numOrigins"])
    width = int(reply["numDestinations"])
    lists = {"distance": reply.get("distances"), "duration": reply.get("travelTimes")}
    first = lists["distance"] or reply["travelTimes"]
    codes = reply.get("errorCodes") or [0] * len(first)
    tables = {}
    for name, costs in lists.items():
        if costs is None:
            continue
        if not len(costs) == len(codes) == height * width:
            raise source.error("its tables and places differ in size")
        found = [
            cost if code in (0, _HERE_BREAKS_A_RULE) else None for cost, code in zip(costs, codes)
        ]
        tables[name] = [found[start : start + width] for start in range(0, len(found), width)]
    doubtful = [divmod(k, width) for k, code in enumerate(codes) if code == _HERE_BREAKS_A_RULE]
    return Reply(tables, doubtful=doubtful, doubt="the route breaks an option of the request")


def _read_google_distance_matrix(source: Source, reply: Record) -> Reply:
    def is_found(cell: Record) -> bool:
        status = cell.get("status", "OK")
        if status not in ("OK", "ZERO_RESULTS", "NOT_FOUND"):
            raise source.error(f"the service gave {status!r} for some roads; ask it for them again")
        return bool(status == "OK")

    def table(key: str) -> list[list[Any]]:
        return [[cell[key]["value"] if is_found(cell) else None for cell in row] for row in rows]

    def addresses(end: str) -> list[Place]:
        names: Any = reply.get(f"{end}_addresses", reply.get(f"{end}Addresses", []))
        return [Place(str(name)) for name in names]

    rows = [row["elements"] for row in reply["rows"]]
    timed = "duration"
    if all("duration_in_traffic" in cell for row in rows for cell in row if is_found(cell)):
        timed = "duration_in_traffic"
        source.remark("the durations are those in traffic")
    tables = {"distance": table("distance"), "duration": table(timed)}
    return Reply(tables, addresses("origin"), addresses("destination"))


def is_google_routes(records: list[Record]) -> bool:
    indices = {"originIndex", "destinationIndex", "origin_index", "destination_index"}
    has_index = any(not indices.isdisjoint(record) for record in records)
    # A list of edges that someone made may be numbered in the same way.
    fields = {"condition", "status", "duration", "distanceMeters", "distance_meters"}
    return has_index and any(not fields.isdisjoint(record) for record in records)


def read_google_routes(source: Source, records: list[Record]) -> Reply:
    """The elements come in any order, and leave out each field that is zero."""
    elements = _elements_by_edge(source, records)
    n_rows, n_columns = (1 + max(side) for side in zip(*elements))
    if n_rows != n_columns:
        raise not_all_to_all(source, f": {n_rows} against {n_columns}")
    n_roads = sum(start != end for start, end in elements)
    if n_roads < n_rows * (n_rows - 1) or min(map(min, elements)) < 0:
        cause = f"{n_rows} places need {n_rows**2} elements, but there are {len(elements)}"
        raise source.error(cause)

    given = {key for element in elements.values() for key in element}
    timed = "duration" if "duration" in given else "staticduration"
    fields = {"distance": "distancemeters", "duration": timed}

    def cost(start: int, end: int, key: str) -> float | None:
        element = elements.get((start, end), {})
        is_empty = element.keys().isdisjoint({"condition", *fields.values()})
        if is_empty or element.get("condition") in _GOOGLE_NO_ROUTE:
            return None
        value = element.get(key, 0)
        if isinstance(value, dict):  # a duration as the client libraries write it
            value = value.get("seconds", 0)
        return float(str(value).removesuffix("s"))

    tables = {
        name: [[cost(start, end, key) for end in range(n_rows)] for start in range(n_rows)]
        for name, key in fields.items()
        if key in given
    }
    if not tables:
        raise source.error("its elements have no distanceMeters, duration or staticDuration")
    used = {"originindex", "destinationindex", "status", "condition", *fields.values()}
    keys = dict.fromkeys(key for record in records for key in record)
    source.ignore("keys", [key for key in keys if _plain(key) not in used])
    return Reply(tables)


def _plain(key: str) -> str:
    """The same for Google's two ways to spell a field."""
    return key.replace("_", "").lower()


def _elements_by_edge(source: Source, records: list[Record]) -> dict[tuple[int, int], Record]:
    elements = {}
    for record in records:
        element = {_plain(key): value for key, value in record.items()}
        status = element.get("status") or {}
        if element.get("error") or status.get("code"):
            check_for_error(source, {"error": element.get("error") or status})
        edge = (element.get("originindex", 0), element.get("destinationindex", 0))
        if edge in elements:
            raise source.error(
                f"the element from {edge[0]} to {edge[1]} is there twice; if these are several "
                "replies, which each count from 0, number their places as in the whole matrix"
            )
        elements[edge] = element
    return elements
