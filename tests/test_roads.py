"""Real roads, from OSRM's engine and its server on loopback; and servers that fail, as mocks."""

import csv
import json
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import gpxpy
import numpy as np
import openpyxl
import pytest

from pymoo_medad import MOTSP, MOVRP, load_front, road_tables
from pymoo_medad.formats.distances import great_circle_km
from pymoo_medad.formats.roads import engines, preparing
from tests.test_cli import in_a_scratch_folder, run  # noqa: F401

POINTS = [(9.52, 47.14), (9.51, 47.17), (9.53, 47.11)]


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("a cache")


@pytest.fixture
def region(tsplib, cache, monkeypatch):
    """The map, and OSRM's own tables for some places on it."""
    pytest.importorskip("osrm", reason="it needs the extra roads, and Python 3.12")
    monkeypatch.setattr(preparing, "user_cache_dir", lambda name: cache / name)
    folder = tsplib.parent / "roads"
    return folder / "liechtenstein.osm.pbf", np.load(folder / "liechtenstein.npz")


@pytest.fixture
def routed(region):
    """Starts a real server with some options, and gives its URL."""
    osrm = Path(pytest.importorskip("osrm").__file__).parent
    base = preparing.prepared(region[0].resolve(), osrm / "share/profiles/car.lua")
    servers = []

    def start(*options):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        command = [
            osrm / "bin/osrm-routed",
            base.name,
            "-i",
            "127.0.0.1",
            "-p",
            str(port),
            *options,
        ]
        servers.append(subprocess.Popen(command, cwd=base.parent, stdout=subprocess.DEVNULL))
        for _ in range(200):
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.05)
        return f"http://127.0.0.1:{port}"

    yield start
    for server in servers:
        server.kill()
        server.wait()


@pytest.fixture
def mock():
    """Starts a server that answers by a function, and gives its URL and the paths that it got."""
    servers = []

    def start(status=200, body=b"", headers=(), pause=0.0):
        paths = []

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                paths.append(self.path)
                time.sleep(pause)
                self.send_response(status)
                for header in headers:
                    self.send_header(*header)
                with suppress(OSError):
                    self.end_headers()
                    self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

            def log_message(self, *args):
                pass

        servers.append(HTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=servers[-1].serve_forever, args=[0.01], daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}", paths

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def write_stops(lon_lat):
    rows = [f"S{k},{lat},{lon}\n" for k, (lon, lat) in enumerate(lon_lat)]
    Path("stops.csv").write_text("".join(["name,lat,lon\n", *rows]))


def km_along(lon_lat):
    points = np.array(lon_lat)[:, ::-1]
    return sum(great_circle_km(a[None], b[None]).item() for a, b in zip(points, points[1:]))


@pytest.mark.parametrize("profile", ["car", "bicycle"])
def test_tables_are_osrms_own(region, profile):
    path, known = region
    tables = road_tables(known["lon_lat"], path, profile)
    assert tables["distance"] == pytest.approx(known[f"{profile}_metres"], rel=0.01, abs=1)
    assert tables["duration"] == pytest.approx(known[f"{profile}_seconds"], rel=0.01, abs=1)


def test_a_walk_is_slow_and_a_map_is_prepared_once(region, capsys):
    tables = road_tables(POINTS, region[0], "foot")
    assert 3 < 3.6 * tables["distance"].sum() / tables["duration"].sum() < 6
    assert "Preparing" in capsys.readouterr().err
    Path('my "map".osm.pbf').write_bytes(region[0].read_bytes())
    road_tables(POINTS, 'my "map".osm.pbf', "foot")
    assert capsys.readouterr().err == ""
    assert [path.name for path in Path().iterdir()] == ['my "map".osm.pbf']


def test_killed_concurrent_and_damaged_preparations(region):
    Path("a map.osm.pbf").write_bytes(region[0].read_bytes())
    code = f"import pymoo_medad; print(pymoo_medad.road_tables({POINTS}, 'a map.osm.pbf'))"
    cache = Path("cache").resolve()

    def start():
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(
            [sys.executable, "-c", code], env=os.environ | {"XDG_CACHE_HOME": str(cache)}, **options
        )

    for stop in (signal.SIGINT, signal.SIGKILL):
        process = start()
        assert b"Preparing" in process.stderr.readline()
        time.sleep(0.3)
        process.send_signal(stop)
        process.communicate()
        assert len(list(cache.rglob("preparing-*"))) == (stop == signal.SIGKILL)
    [answer] = {process.communicate()[0] for process in [start(), start()]}
    assert b"duration" in answer
    [graph] = cache.glob("*/roads/*-car-*/*.hsgr")
    graph.write_bytes(b"cut short")
    assert start().communicate()[0] == answer


def test_a_file_that_is_no_map(region):
    Path("map.osm.pbf").write_text("<html>Not found</html>")
    with pytest.raises(ValueError, match="map.osm.pbf: OSRM cannot prepare it"):
        road_tables(POINTS, "map.osm.pbf")


def test_places_without_a_road_are_refused_together(region):
    write_stops([*POINTS, (47.15, 9.515), (2.35, 48.85), (9.60, 47.06), (47.17, 9.51)])
    told = "swapped: 'S3', 'S6'; .*off the map: 'S4' .*far from any road: 'S5' .*--max-snap"
    with pytest.raises(ValueError, match=told) as refusal:
        MOVRP.from_files("stops.csv", roads=region[0])
    write_stops([*POINTS, (9.60, 47.06)])
    assert (
        run("solve", "stops.csv", "--roads", str(region[0]), *str(refusal.value).split()[-2:]) == 0
    )


def test_a_server_gives_the_same_for_1000_places(region, routed):
    path, known = region
    lon_lat = np.resize(known["lon_lat"], (1000, 2))
    expected = road_tables(lon_lat, path)
    np.testing.assert_allclose(
        [*road_tables(lon_lat, routed()).values()], [*expected.values()], atol=0.2
    )
    small = road_tables(lon_lat[:50], routed("--max-table-size", "10") + "/table/v1/driving/")
    np.testing.assert_allclose(small["duration"], expected["duration"][:50, :50], atol=0.2)


@pytest.mark.parametrize("source", ["map", "server"])
@pytest.mark.parametrize("command", ["plan", "solve"])
def test_outputs_follow_the_roads(region, routed, source, command):
    write_stops(region[1]["lon_lat"][:25])
    roads = str(region[0]) if source == "map" else routed("--max-viaroute-size", "12")
    outputs = "--route r.csv --route r.gpx --route r.geojson --plot p.svg --plot p.html"
    assert (
        run(command, "stops.csv", "--roads", roads, "--evaluations", "200", *outputs.split()) == 0
    )
    km = sum(
        float(row["distance"])
        for row in csv.DictReader(Path("r.csv").read_text("utf-8-sig").splitlines())
    )
    line = json.loads(Path("r.geojson").read_text())["features"][0]["geometry"]["coordinates"]
    assert km < km_along(line) < 1.02 * km + 0.06 * 25  # with the steps to the doors
    [track] = gpxpy.parse(Path("r.gpx").read_text()).tracks
    assert [[p.longitude, p.latitude] for p in track.segments[0].points] == line
    for name in ("r.gpx", "r.geojson", "p.svg", "p.html"):
        assert "OpenStreetMap contributors" in Path(name).read_text()
    assert Path("p.html").stat().st_size < 300_000


def test_each_vehicle_has_its_profile(region, routed):
    path, known = region
    write_stops(known["lon_lat"][:8])
    Path("fleet.csv").write_text("name,start,profile\nVan,S0,\nBike,S0,Bike\n")
    problem = MOVRP.from_files("stops.csv", fleet="fleet.csv", roads=path)
    assert 60 * problem.costs[1] == pytest.approx(known["car_seconds"][:8, :8], abs=1)
    assert 60 * problem.vehicles[1].costs["duration"] == pytest.approx(
        known["bicycle_seconds"][:8, :8], abs=1
    )
    with pytest.raises(ValueError, match="same times for car and bicycle"):
        MOVRP.from_files("stops.csv", fleet="fleet.csv", roads=routed())
    jobs = [{"id": k, "location": known["lon_lat"][k].tolist()} for k in (1, 2)]
    vehicles = [{"id": 1, "profile": "bike", "start": known["lon_lat"][0].tolist()}]
    Path("day.json").write_text(json.dumps({"jobs": jobs, "vehicles": vehicles}))
    assert MOVRP.from_files("day.json", roads=path).costs[1] == pytest.approx(
        known["bicycle_seconds"][:3, :3], abs=1
    )


def test_the_page_draws_the_roads_offline(region, browser):
    write_stops(region[1]["lon_lat"][:30])
    options = "--vehicles 3 --evaluations 300 --row 0 --plot p.html --route r.gpx".split()
    assert run("plan", "stops.csv", "--roads", str(region[0]), *options) == 0
    page = browser.new_page(offline=True)
    page.goto(Path("p.html").resolve().as_uri())
    assert page.locator(".map .route").first.get_attribute("d").count("L") > 200
    assert "OpenStreetMap" in page.inner_text("#notes")
    with page.expect_download() as download:
        page.click("#gpx")
    ours, full = (gpxpy.parse(Path(own).read_text()) for own in (download.value.path(), "r.gpx"))
    assert ours.length_2d() == pytest.approx(full.length_2d(), rel=0.02)
    page.close()


def reply_with(durations):
    tables = dict.fromkeys(["durations", "distances"], durations)
    return {"code": "Ok", "sources": [{"distance": 3}] * 3, **tables}


def test_a_server_needs_no_extra_and_gets_no_proxy(mock, monkeypatch):
    url, paths = mock(body=reply_with([[0, -0.3, 2], [3, 0, 4], [5, 6, 0]]))
    proxy, proxied = mock()
    monkeypatch.setenv("http_proxy", proxy)
    monkeypatch.setitem(sys.modules, "osrm", None)
    write_stops(POINTS)
    problem = MOTSP.from_files(
        "stops.csv", roads=f"{url}/{{profile}}?key=1", objectives=["distance"]
    )
    assert (1000 * problem.costs).tolist() == [[[0, 0, 2], [3, 0, 4], [5, 6, 0]]]
    assert (
        re.fullmatch(r"/car/table/v1/driving/9.520000,47.140000;.*&key=1", *paths) and not proxied
    )
    with pytest.raises(ImportError, match=r"pip install 'pymoo-medad\[roads\]'"):
        road_tables(POINTS, "stops.csv")


def test_servers_that_fail(mock, monkeypatch):
    monkeypatch.setattr(engines, "PATIENCE", 0.2)
    elsewhere, reached = mock()
    with socket.create_server(("127.0.0.1", 0)) as free:
        down = f"http://user:secret@127.0.0.1:{free.getsockname()[1]}"
    for url, told in (
        (down, "cannot be reached"),
        (mock(pause=0.5)[0], "has not answered within 0.2 s"),
        (mock(502, b"<html>")[0], "status 502"),
        (mock(400, {"code": "InvalidQuery", "message": "malformed"})[0], "InvalidQuery: malformed"),
        (mock(302, headers=[("Location", elsewhere)])[0], "a redirect"),
        (mock(body={"code": "Ok"})[0], "no tables"),
        (mock(body=reply_with([[0, 1, None], [1, 0, None], [2, 2, 0]]))[0], "cut off.*'place 2'"),
    ):
        with pytest.raises(ValueError, match=f"^http://127.*{told}"):
            road_tables(POINTS, url)
    assert not reached


def test_straight_lines_allow_for_roads_and_say_so(capsys):
    write_stops(POINTS)
    for detour, minutes_per_km in ((None, 1.6), (1, 1)):
        km, minutes = MOVRP.from_files("stops.csv", speed=60, detour=detour).costs
        assert minutes == pytest.approx(minutes_per_km * km)
    names = [f"r.{suffix}" for suffix in "csv gpx geojson html sol xlsx".split()]
    options = [
        f"--route={name}" for name in names
    ] + "--plot p.html --plot p.svg --out f.json --out f.csv".split()
    assert run("plan", "stops.csv", "--speed", "40", *options) == 0
    texts = [Path(name).read_text() for name in (*names[:-1], "p.html", "p.svg", "f.json", "f.csv")]
    texts += [str(list(sheet.values)) for sheet in openpyxl.load_workbook("r.xlsx")]
    for text in (*texts, capsys.readouterr().out):
        assert "Distances are straight lines, and times are estimates." in text
    assert load_front("f.csv").F.tolist() == load_front("f.json").F.tolist()


def test_a_refusal_names_the_detour_that_may_have_caused_it(capsys):
    Path("stops.csv").write_text(
        "name,lat,lon,opens,closes\nYard,45,5,8:00,17:00\nNorth,45.36,5,8:00,9:10\n"
    )
    day = "plan stops.csv --speed 40 --minimize distance".split()
    with pytest.raises(ValueError, match=r"09:36.*--speed 40 and --detour 1\.6"):
        MOVRP.from_files("stops.csv", speed=40, objectives="distance")
    assert run(*day) != 0
    assert "--speed 40 and --detour 1.6" in capsys.readouterr().err
    assert run(*day, "--detour", "1") == 0
