"""Synthetic replies, in the shapes that the services document."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_medad import MOTSP

METRES = [[0, 500, 700], [510, 0, None], [690, 300, 0]]
SECONDS = [[0, 50, 75], [52, 0, None], [70, 31, 0]]
COSTS = np.nan_to_num(np.array([METRES, SECONDS], dtype=float), nan=np.inf)
NAMES, LON_LAT = ["Ash", "Birch", "Cedar"], [[9.5, 48.1], [9.6, 48.2], [9.7, 48.0]]
WAYPOINTS = [{"name": name, "location": point} for name, point in zip(NAMES, LON_LAT)]
LOCATIONS = [{"lon": lon, "lat": lat} for lon, lat in LON_LAT]
CELLS = [(s, t, METRES[s][t], SECONDS[s][t]) for s, t in np.ndindex(3, 3)]
VALHALLA = [{"from_index": s, "to_index": t, "distance": m, "time": d} for s, t, m, d in CELLS]
ELEMENTS = [
    {"status": "ZERO_RESULTS"}
    if m is None
    else {"status": "OK", "distance": {"value": m}, "duration": {"value": d}}
    for _, _, m, d in CELLS
]
ROUTES = [
    {
        key: value
        for key, value in zip(("originIndex", "destinationIndex", "distanceMeters"), cell)
        if value
    }
    | ({"condition": "ROUTE_NOT_FOUND"} if cell[3] is None else {"duration": f"{cell[3]}s"})
    | {"status": {}}
    for cell in CELLS[::-1]
]
TABLES = {"distances": METRES, "durations": SECONDS}
REPLIES = {
    "osrm": {"code": "Ok", **TABLES, "sources": WAYPOINTS, "destinations": WAYPOINTS},
    "openrouteservice": {**TABLES, "sources": WAYPOINTS, "destinations": WAYPOINTS, "metadata": {}},
    "valhalla": {
        "sources_to_targets": [VALHALLA[:3], VALHALLA[3:6], VALHALLA[6:]],
        "sources": LOCATIONS,
        "targets": LOCATIONS,
    },
    "older valhalla": {
        "sources_to_targets": VALHALLA,
        "sources": [LOCATIONS],
        "targets": [LOCATIONS],
    },
    "short valhalla": {"sources_to_targets": TABLES, "units": "kilometers"},
    "graphhopper": {"distances": METRES, "times": SECONDS, "weights": SECONDS, "info": {}},
    "graphhopper batch": {
        "status": "finished",
        "solution": {"distances": METRES, "times": SECONDS},
    },
    "google": {
        "origin_addresses": NAMES,
        "destination_addresses": NAMES,
        "rows": [{"elements": ELEMENTS[k : k + 3]} for k in (0, 3, 6)],
        "status": "OK",
    },
    "google routes": ROUTES,
}
FEATURES = [
    {
        "type": "Feature",
        "properties": {"Name": n},
        "geometry": {"type": "Point", "coordinates": [*p, 5]},
    }
    for n, p in zip(NAMES, LON_LAT)
]
GEOJSON = {"type": "FeatureCollection", "features": FEATURES}
GPX = "".join(
    f'<wpt lat="{p[1]}" lon="{p[0]}"><name>{n}</name></wpt>' for n, p in zip(NAMES, LON_LAT)
)
GPX = f'<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">{GPX}</gpx>'


@pytest.fixture
def read(write):
    def read(document, **options):
        text = document if isinstance(document, str) else json.dumps(document, indent=1)
        return MOTSP.from_files(write(text, "reply.json"), **options)

    return read


@pytest.mark.parametrize("service", REPLIES)
def test_each_service(read, service):
    problem, text = read(REPLIES[service]), json.dumps(REPLIES[service])
    assert np.array_equal(problem.costs, COSTS)
    assert problem.objective_names == ["distance", "duration"]
    assert problem.city_names == (NAMES if "Ash" in text else ["1", "2", "3"])
    assert np.array_equal(problem.lon_lat, LON_LAT if "48.1" in text else None)


def test_street_names_may_repeat_and_yield_to_the_users(read, write):
    streets = [
        {"name": name, "location": p} for name, p in zip(["High St", "", "High St"], LON_LAT)
    ]
    reply = {**TABLES, "sources": streets, "destinations": streets}
    assert read(reply).city_names == ["High St", "2", "High St_2"]
    assert read(reply, positions=write(GPX, "stops.gpx")).city_names == NAMES


def test_plain_json(read):
    assert np.array_equal(read(METRES).costs, COSTS[:1])
    assert np.array_equal(read([METRES, SECONDS]).costs, COSTS)
    problem = read({"names": NAMES, "m": METRES, "s": SECONDS}, objectives=["s"])
    assert (problem.costs.tolist(), problem.city_names) == (COSTS[1:].tolist(), NAMES)


@pytest.mark.parametrize(
    "document",
    [
        GEOJSON,
        GPX,
        GPX.replace("wpt", "rtept").replace('1">', '1"><rte>', 1).replace("</gpx", "</rte></gpx"),
    ]
    + [[{"name": name, **location} for name, location in zip(NAMES, LOCATIONS)]],
)
def test_points(read, document):
    problem = read(document)
    assert (problem.city_names, problem.lon_lat.tolist()) == (NAMES, LON_LAT)
    assert problem.costs[0, 0, 1] == pytest.approx(13.37, abs=0.01)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"code": "TooBig", "message": "Too many"}, "error reply.*TooBig: Too many"),
        ({"error": {"code": 6004, "message": "Too many"}}, "error reply.*6004: Too many"),
        ({"error_code": 154, "error": "Too far", "status_code": 400}, "error reply.*Too far"),
        ({"message": "Bad key", "hints": []}, "error reply.*Bad key"),
        ({"rows": [], "status": "REQUEST_DENIED", "error_message": "No"}, "error reply.*DENIED"),
        ([{"error": {"code": 400, "message": "No origins"}}], "error reply.*No origins"),
        (
            [*ROUTES, {"originIndex": 1, "status": {"code": 5, "message": "Lost"}}],
            "error reply.*Lost",
        ),
        ({"distances": METRES[:2]}, "sources differ from the destinations: 2 against 3"),
        ({**REPLIES["osrm"], "destinations": WAYPOINTS[::-1]}, "sources differ"),
        ({**REPLIES["google"], "origin_addresses": ["a", "b", "c"]}, "sources differ"),
        ({"times": [[5, 6, 7]] * 3}, "sources differ.*diagonal"),
        ([*ROUTES, {"originIndex": 10**9, "destinationIndex": 10**9}], "elements, but there are"),
        ({"value": 1}, "found a JSON object with the keys 'value'"),
        ([[0, 1, "2 km"]] * 3, "row 1 of the array holds '2 km'"),
        ('{"distances": [[0, 1]', "line 1: broken JSON"),
        ("[" * 100_000, "nested too deep"),
        ({**GEOJSON, "crs": {"properties": {"name": "EPSG:25832"}}}, "WGS 84"),
        (GPX.replace("48.1", "148.1"), "out of range"),
        (GPX.replace("?>", '?><!DOCTYPE gpx [<!ENTITY a "b">]>').replace("Ash", "&a;"), "entities"),
        ('{"A": {"B": 1}, "B": {"C": 2}, "A": {"C": 3}}', "the key 'A' is given twice"),
        ({"A": {"B": 1, "C": 1}, "B": {"C": 2}, "D": {}}, "no road leads to or from 'D'"),
        ("<kml></kml>", "has no points"),
        ("<html></html>", "only GPX and KML"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_error_says_what_was_found(read, document, cause):
    with pytest.raises(ValueError, match=f"reply.json.*{cause}"):
        read(document)


SAMPLES = [GPX, *map(json.dumps, [*REPLIES.values(), GEOJSON, METRES])]
PIECES = ["null", "[]", "{}", '""', "-1", "1e999", "9" * 400, "true", ",", '"', "<", "]"]


@settings(max_examples=300)
@given(st.sampled_from(SAMPLES), st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES))
def test_damage_gives_costs_or_a_value_error(read, text, where, length, piece):
    start = int(where * len(text))
    try:
        assert read(text[:start] + piece + text[start + length :]).n_var in (3, 4)
    except ValueError as error:
        assert "reply.json" in str(error) or "cost matrix" in str(error)


EDGES = [{"from": NAMES[s], "to": NAMES[t], "m": m or "inf"} for s, t, m, _ in CELLS if s != t]
STOPS = [{"name": name, **location} for name, location in zip(NAMES, LOCATIONS)]
FLAT = [0 if m is None else m for _, _, m, _ in CELLS]
HERE = {"numOrigins": 3, "numDestinations": 3, "distances": FLAT}


@pytest.mark.parametrize(
    "document",
    [
        {"code": "NORTH-7", "status": "draft", "cities": NAMES, "metres": METRES},
        {"code": "NORTH-7", "cities": NAMES, "distances": METRES},
        {"stops": STOPS, "metres": METRES},
        {"stops": STOPS, "distances": METRES},
        {"names": NAMES, "m": [[cell and str(cell) for cell in row] for row in METRES]},
        {"result": {"legs": EDGES}, "version": 2},
        {"stops": STOPS[::-1], "legs": EDGES},
        {name: dict(zip(NAMES, [m or "inf" for m in row])) for name, row in zip(NAMES, METRES)},
        {"names": NAMES, "matrix": None, **HERE, "errorCodes": [0, 0, 0, 0, 0, 1, 0, 0, 0]},
        "".join(json.dumps(edge) + "\n" for edge in EDGES),
        f"const legs = {json.dumps(EDGES)};\n",
        f"show({json.dumps(EDGES)})",
    ],
    ids=lambda value: str(value)[:40],
)
def test_json_of_any_make_keeps_its_names(read, document):
    problem = read(document)
    assert (problem.costs.tolist(), problem.city_names) == (COSTS[:1].tolist(), NAMES)
    assert np.array_equal(problem.lon_lat, LON_LAT if "48.1" in str(document) else None)


KML = "".join(
    f"<Placemark><name>{n}</name><Point><coordinates> {x},{y},0 </coordinates></Point></Placemark>"
    for n, (x, y) in zip(NAMES, LON_LAT)
)
MULTIPOINTS = [
    {"properties": {"name": n}, "geometry": {"type": "MultiPoint", "coordinates": [p]}}
    for n, p in zip(NAMES, LON_LAT)
]


@pytest.mark.parametrize(
    "document",
    [
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{KML}</Folder></kml>',
        GPX.replace("wpt", "trkpt"),
        {**GEOJSON, "features": MULTIPOINTS},
        "\n".join(map(json.dumps, FEATURES)),
        dict(zip(NAMES, LOCATIONS)),
        [{"name": name, "position": spot} for name, spot in zip(NAMES, LOCATIONS)],
        [STOPS[0], {**STOPS[1], "note": "ring twice"}, STOPS[2]],
    ],
    ids=lambda value: str(value)[:40],
)
def test_points_of_any_make(read, document):
    problem = read(document)
    assert (problem.city_names, problem.lon_lat.tolist()) == (NAMES, LON_LAT)


def test_google_routes_with_numbers_for_enums_and_static_durations(read):
    elements = [
        {"origin_index": s, "destination_index": t}
        | ({"condition": 2} if m is None else {"condition": 1, "distance_meters": m})
        | ({} if m is None else {"static_duration": f"{seconds}s"})
        for s, t, m, seconds in CELLS
    ]
    assert np.array_equal(read(elements).costs, COSTS)
    with pytest.raises(ValueError, match="twice; if these are several replies"):
        read(elements + elements)


def block(rows, columns):
    return {
        "origin_addresses": [NAMES[s] for s in rows],
        "destination_addresses": [NAMES[t] for t in columns],
        "rows": [{"elements": [ELEMENTS[3 * s + t] for t in columns]} for s in rows],
    }


def test_replies_are_joined_by_their_places(read):
    blocks = [block(rows, columns) for rows in ([0], [2, 1]) for columns in ([0, 1], [2])]
    problem = read(blocks)
    assert (problem.costs.tolist(), problem.city_names) == (COSTS.tolist(), NAMES)
    with pytest.raises(ValueError, match="3 replies, but none from 'Birch' to 'Cedar'"):
        read(blocks[:-1])
    with pytest.raises(ValueError, match="do not tell their places apart"):
        read([TABLES, TABLES])


@pytest.mark.parametrize(("cell", "cost"), [(-0.3, 0), (2**31 - 1, np.inf)])
def test_a_reply_has_noise_between_neighbours_and_fillers_for_no_road(read, cell, cost):
    rows = [[cell if own is None else own for own in row] for row in METRES]
    assert read({"code": "Ok", "distances": rows}).costs[0, 1, 2] == cost


def test_a_filler_in_a_users_table_is_pointed_out(read):
    rows = [[2**31 - 1 if cost is None else cost for cost in row] for row in METRES]
    with pytest.raises(ValueError, match="no_road=2147483647"):
        read(rows)
    assert np.array_equal(read(rows, no_road=2**31 - 1).costs, COSTS[:1])


def test_a_stop_that_is_far_from_any_road_is_named(read):
    spots = [{**spot, "distance": moved} for spot, moved in zip(WAYPOINTS, [4, 43180, 90])]
    with pytest.raises(ValueError, match=r"far to reach a road: 'Birch \(43.2 km\)';"):
        read({**TABLES, "sources": spots, "destinations": spots})


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
@pytest.mark.parametrize("streets", [NAMES, NAMES[::-1], ["Ash", "Ash", "Weir"], [""] * 3])
def test_replies_are_matched_by_position_and_not_by_street(write, streets, order):
    spots = [
        {"name": street, "location": [LON_LAT[k][0] + 0.001, LON_LAT[k][1]]}
        for street, k in zip(streets, order)
    ]
    seconds = [[SECONDS[s][t] for t in order] for s in order]
    by_car = {"distances": METRES, "sources": WAYPOINTS, "destinations": WAYPOINTS}
    by_bike = {"durations": seconds, "sources": spots, "destinations": spots}
    problem = MOTSP.from_files([write(json.dumps(by_car)), write(json.dumps(by_bike), "b.json")])
    assert (problem.costs.tolist(), problem.city_names) == (COSTS.tolist(), NAMES)


def test_unnamed_points_are_matched_by_position(write):
    def points(rows, name):
        return write("lon,lat\n" + "".join(f"{lon},{lat}\n" for lon, lat in rows), name)

    first = points(LON_LAT, "a.csv")
    problem = MOTSP.from_files([first, points(LON_LAT[1:] + LON_LAT[:1], "b.csv")])
    assert np.array_equal(*problem.costs)
    elsewhere = points(np.add(LON_LAT, 1), "b.csv")
    costs = MOTSP.from_files([first, elsewhere]).costs
    assert np.array_equal(costs[1], MOTSP.from_files(elsewhere).costs[0])
