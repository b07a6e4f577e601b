"""Plans as itineraries, maps and saved fronts."""

import csv
import datetime
import json
from pathlib import Path

import geojson
import gpxpy
import numpy as np
import openpyxl
import pytest
import vrplib
from hypothesis import given
from hypothesis import strategies as st

from pymoo_medad import MOVRP, load_front, prove_front, random_motsp, save_front, save_route
from pymoo_medad.formats.spreadsheet import unguarded
from pymoo_medad.problems.routes import routes_of
from tests.plans import mixes, problem_of

SAMPLES = Path(__file__).parents[1] / "samples"
NAMES = ["Yard", "=1+1", "<b>Köln</b>, Süd", "#N/A", "007"]
ROUTES = [[1, 2], [3]]
pytestmark = pytest.mark.filterwarnings("ignore:No feasible plan")


def day(order=range(5), **changes):
    order = list(order)
    minutes = 10 * np.abs(np.subtract.outer(order, order))
    arguments = {
        "depot": "Yard",
        "vehicles": 2,
        "city_names": [NAMES[k] for k in order],
        "demands": dict(zip(NAMES[1:], [1, 2, 3, 4])),
        "windows": dict(zip(NAMES, [(1380, 1600), (1380, 1410), (1450, 1460), (1380, 1400)])),
        "service": 5,
        "prizes": {"007": 9},
        "lon_lat": [(7 + k / 10, 51) for k in order],
    }
    objectives = ["minutes", "missed", "lateness"]
    return MOVRP({"minutes": minutes}, objectives, **arguments | changes)


@pytest.fixture
def saved(tmp_path):
    def saved(suffix, problem=None):
        problem = problem or day()
        save_route(tmp_path / f"plan{suffix}", problem, problem.encode(ROUTES))
        return tmp_path / f"plan{suffix}"

    return saved


def columns_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {heading: [*map(unguarded, cells)] for heading, *cells in zip(*csv.reader(file))}


def test_the_itinerary_is_in_clock_times(saved):
    columns = columns_of(saved(".csv"))
    assert columns["vehicle"] == [*"1111222"]
    assert columns["place"] == [NAMES[k] for k in (0, 1, 2, 0, 0, 3, 0)]
    assert columns["arrival"] == ["23:00", "23:10", "23:25", "00:35+1", "23:00", "23:30", "00:05+1"]
    assert columns["latest departure"] == ["23:20", "", "", "", "23:00", "", ""]
    assert columns["wait (min)"] == ["0", "0", "45", "0", "0", "0", "0"]
    assert columns["lateness (min)"] == ["0", "0", "0", "0", "0", "10", "0"]
    assert columns["load"] == [*"3200300"]
    assert columns["total minutes"] == ["0", "10", "20", "40", "0", "30", "60"]


def test_a_workbook_has_real_times_and_names_as_text(saved):
    book = openpyxl.load_workbook(saved(".xlsx"))
    columns = {heading.value: cells for heading, *cells in book["itinerary"].columns}
    assert [cell.value for cell in columns["place"]] == [NAMES[k] for k in (0, 1, 2, 0, 0, 3, 0)]
    assert {cell.data_type for cell in columns["place"]} == {"s"}
    arrivals = [cell.value for cell in columns["arrival"][2:4]]
    assert arrivals == [datetime.time(23, 25), datetime.timedelta(days=1, minutes=35)]
    assert list(book["left out"].values)[1:] == [("007", 9, "it would fit, at a higher cost")]


def test_maps_have_a_route_for_each_vehicle(saved):
    routes = gpxpy.parse(saved(".gpx").read_text("utf-8")).routes
    assert {route.name: [NAMES.index(p.name) for p in route.points] for route in routes} == {
        "Vehicle 1": [0, 1, 2, 0],
        "Vehicle 2": [0, 3, 0],
    }
    collection = geojson.loads(saved(".geojson").read_text("utf-8"))
    assert collection.is_valid
    lines = [f.properties for f in collection.features if f.geometry.type == "LineString"]
    assert lines == [{"minutes": 40, "vehicle": 1}, {"minutes": 60, "vehicle": 2}]
    assert collection.features[-1].properties == {"name": "007", "vehicle": None}


@pytest.mark.parametrize(("changes", "cost"), [({}, 100), ({"last": "007", "prizes": 1}, 80)])
def test_a_solution_is_read_back(saved, changes, cost):
    problem = day(**changes)
    assert vrplib.read_solution(saved(".sol", problem)) == {"routes": ROUTES, "cost": cost}
    assert load_front(saved(".sol", problem), problem).routes == [ROUTES]


def test_formats_that_do_not_fit_are_refused(saved):
    with pytest.raises(ValueError, match=r"must end in \.csv or \.xlsx"):
        saved(".tour")
    with pytest.raises(ValueError, match="the stops have no latitudes"):
        saved(".gpx", day(lon_lat=None))


def lateness_and_end(problem, path, departure):
    now, lateness = departure, 0
    clock = problem.costs[problem.table_names.index(problem.travel_time)]
    for before, place in zip(path, path[1:]):
        now += clock[before, place]
        if place not in (problem.depot, problem.last):
            now = max(now, problem.windows[place, 0])
        lateness += max(now - problem.windows[place, 1], 0)
        now += problem.service[place]
    return np.array([lateness, now])


@given(mixes((7,)).filter(lambda arguments: "windows" in arguments), st.integers(0, 99))
def test_the_latest_departure_is_the_last_that_makes_nothing_later(arguments, seed):
    problem = problem_of(arguments)
    for route in routes_of(problem, np.random.default_rng(seed).permutation(problem.n_var)):
        trip = route.journey
        if np.isfinite(trip.calls[-1].arrival):
            departures = trip.calls[0].start, trip.latest_departure, trip.latest_departure + 0.01
            early, latest, later = (lateness_and_end(problem, route.path, t) for t in departures)
            assert early[1] == pytest.approx(trip.calls[-1].departure)
            assert latest == pytest.approx(early, abs=1e-6)
            assert (later > early + 0.005).any()


def by_name(front):
    return [[[front.city_names[s] for s in route] for route in plan] for plan in front.routes]


@given(mixes((4,), (1, 2, 3)), st.sampled_from([".csv", ".json"]))
def test_a_saved_front_is_loaded_whole(tmp_path, arguments, suffix):
    problem = problem_of(arguments)
    result = prove_front(problem)
    save_front(path := tmp_path / f"plans{suffix}", result)
    front, alone = load_front(path, problem), load_front(path)
    X = [] if result.X is None else np.atleast_2d(result.X)
    assert front.routes == [problem.routes(x) for x in X] == [problem.routes(x) for x in front.X]
    assert front.F.ravel().tolist() == np.ravel([] if result.F is None else result.F).tolist()
    assert by_name(alone) == by_name(front)
    assert suffix == ".csv" or np.array_equal(alone.X, front.X)


@pytest.mark.parametrize("name", ["front_v2.csv", "front_v2.json"])
def test_the_samples_open_for_stops_in_another_order(name):
    problem = day([3, 1, 0, 4, 2])
    front = load_front(SAMPLES / name, problem)
    np.testing.assert_equal(problem.evaluate(front.X, return_values_of=["F"]), front.F)
    np.testing.assert_equal(prove_front(problem, load_front(SAMPLES / name)).F, front.F)
    assert front.objective_names == problem.objective_names


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"routes": [[[1, 2, 1]]], "F": [[1, 2, 3]]}, "row 0 visits a place twice"),
        ({"routes": [[[1, 2, 9]]], "F": [[1, 2, 3]]}, "do not fit"),
        ({"routes": [[[1], [2], [3]]], "F": [[1, 2, 3]]}, "too many routes"),
        ({"has_optional_stops": False}, "leaves out a stop"),
        ({"version": 4}, "has version 4"),
    ],
)
def test_a_damaged_front_is_refused(write, changes, message):
    document = json.loads((SAMPLES / "front_v2.json").read_text("utf-8")) | changes
    with pytest.raises(ValueError, match=message):
        load_front(write(json.dumps(document), "plans.json"))


def test_tours_and_plans_are_not_mixed_up():
    with pytest.raises(ValueError, match="holds plans, but the problem has tours"):
        load_front(SAMPLES / "front_v2.json", random_motsp(5))
    with pytest.raises(ValueError, match="holds tours, but the problem has plans"):
        load_front(SAMPLES / "front_v1.json", day())


def test_a_loaded_front_has_the_costs_of_todays_problem(write):
    km = np.array([[0, 1, 2], [1, 0, 4], [2, 4, 0]])
    text = "km,routes_end_at,place_1,place_2,place_3,place_4\n99,Y,Y,A,B,\n98,Y,Y,A,Y,B\n"
    for vehicles, F in ((2, [[7], [6]]), (1, [[7]])):
        problem = MOVRP({"km": km}, ["km"], vehicles=vehicles, city_names=list("YAB"))
        assert load_front(write(text), problem).F.tolist() == F
