"""Where two readings give different plans, the error names each, and each remedy works."""

import datetime
import re

import numpy as np
import pytest

from tests.formats.files import read_by_command, read_in_python, remedies, workbook, write_all
from tests.formats.test_readings import COSTS, HOURS, KM, SECONDS, google, osrm, records, stops
from tests.test_cli import in_a_scratch_folder  # noqa: F401

SPEED = {"speed": 40}
FIVE = ",A,B,C,D\nA,0,10,{0},30\nB,10,0,40,50\nC,{0},40,0,12\nD,30,50,12,0"
HERE = {"numOrigins": 3, "numDestinations": 3, "distances": np.ravel(COSTS).tolist()}
FLAT = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0.1 0.2\n2 0.9 0.1\n3 0.5 0.4"
DEGREES = "Yard,151.2012,-33.8012\nAsh,151.2034,-33.4412\nBirch,151.2056,-34.1612"
PAIRS = [{"name": own["name"], "location": [own["lon"], own["lat"]]} for own in records()]
METRES = ",Yard,Ash,Birch\nYard,0,5000,6000\nAsh,7000,0,3000\nBirch,8000,4000,0"
VANS = "id,capacity\nVan 1,20\nVan 2,20"


def beside(table, costs, name="costs.txt"):
    return {"stops.csv": stops(*table), name: costs}


# The command, the files, options that are given anyway, words of the error, and its remedies
DOUBTS = [
    ("solve", FIVE.format(-1), {}, "-1 from 'A' to 'C'", 2),
    ("solve", FIVE.format(-999), {}, "-999 from 'A' to 'C'", 2),
    ("solve", FIVE.format(9999), {}, "9999 from 'A' to 'C'", 2),
    ("solve", FIVE.format(1e6), {}, "1000000 from 'A' to 'C'", 2),
    ("solve", FIVE.format(2**31 - 1), {}, "2147483647 from 'A' to 'C'", 2),
    ("solve", {"km.csv": FIVE.format(0)}, {}, "0 from 'A' to 'C'", 2),
    ("solve", FIVE.format(""), {}, "line 2: the cost to 'C' is missing; line 4", 1),
    ("solve", "c;A;B;C\nA;0;800;1,200\nB;800;0;700\nC;1,200;700;0", {}, "'1,200' may have", 2),
    ("solve", "0\t800\t1.200\n800\t0\t700\n1.200\t700\t0", {}, "'1.200' may have", 2),
    ("solve", FLAT, {}, "flattens", 2),
    ("solve", DEGREES, {}, "look like degrees", 2),
    ("solve", "name,x,y,lat,lon\nA,0,0,45,5\nB,3,0,46,5\nC,3,4,45,6", {}, "two kinds", 2),
    ("solve", "shop,e,n\nA,0,0\nB,3,0\nC,3,4\nD,1,1", {}, "no square matrix", 1),
    ("solve", "from,to,km,note\nA,B,1,\nB,C,2,closed in May\nC,A,3,", {}, "cell D3", 1),
    ("solve", {"r.json": HERE | {"errorCodes": [0, 3] + [0] * 7}}, {}, "breaks an option", 2),
    ("solve", {"r.json": SECONDS | {"fallback_speed_cells": [[0, 1]]}}, {}, "found no road", 2),
    ("plan", f"name,x,y\n{DEGREES}", {}, "'x' and 'y' look like degrees", 2),
    ("plan", {"s.json": PAIRS}, {}, "pairs in 'location'", 2),
    ("plan", "name,x,y,demand\nAsh,0,0,4\nElm,1,0,0\nOak,0,1,2", {}, "'Ash'.*has an order", 2),
    ("plan", "name,x,y\nDepot 1,0,0\nDepot 2,9,9\nAsh,1,2", {}, "all look like depots", 2),
    ("plan", "name,x,y\nAsh,0,0\nWarehouse,9,9\nElm,1,2", {}, "another place looks like it", 2),
    ("plan", {"s.csv": "name\nAsh\nBirch", "km.csv": KM}, {}, "another place looks like it", 2),
    ("plan", stops("litres_booked,age", "0,0", "9,2", "8,3"), {"capacity": 20}, "no column of", 2),
    ("plan", stops("crates,package_weight", "0,0", "1,2", "3,4"), {}, "may each have", 2),
    (
        "plan",
        stops("kg,returns,empties", "0,0,0", "1,2,1", "3,4,1"),
        {"capacity": 20},
        "which capacity",
        2,
    ),
    (
        "plan",
        stops("kg", "800", '"1,200"', "700").replace("45.1", "46").replace("5.1", "6"),
        {"depot": "Yard"},
        "cell D3",
        2,
    ),
    (
        "plan",
        stops("opens,gate", "7:00,19:00", "8:00,10:00", "9:00,12:00"),
        SPEED,
        "'gate' holds times",
        3,
    ),
    ("plan", stops("gate", "7:00-19:00", "8:00-10:00", ""), SPEED, "'gate' holds times", 2),
    ("plan", stops("time", "", "10", "20"), SPEED, "'time' holds times", 3),
    ("plan", stops("delivery date", "", "2027-03-01", "2027-03-02"), {}, "several days", 1),
    ("plan", stops("due", "", "2027-03-01", "2027-03-02"), SPEED, "no time of day", 1),
    ("plan", stops("window,closes", "7:00-19:00,18:00", ",", ","), SPEED, "may each give", 2),
    ("plan", stops("after", "", "Elm", "Oak"), {}, "line 3.*'Elm'.*line 4.*'Oak'", 1),
    ("plan", beside(("opens,closes", "0,1020", "0,900", "600,990"), SECONDS), {}, "1020", 2),
    ("plan", stops("opens,closes", "0,61200", "0,33000", "0,33000"), SPEED, "61200", 2),
    ("plan", stops("opens,closes", "600,1200", "700,1000", "800,1100"), SPEED, "on the clock", 2),
    ("plan", stops("opens,closes", "8,17", "8.20,12", "9,17"), SPEED, "on the clock or hours", 2),
    ("plan", stops("service", "", "600", "300"), SPEED, "bare times such as 600", 2),
    ("plan", beside(("service", "", "2", "1"), HOURS, "hours.csv"), {}, "bare times such as 2", 3),
    ("plan", beside(("opens", "8:00", "", ""), KM, "time.csv"), {}, "unit of 'time' is unknown", 3),
    ("plan", beside(("a", *"123"), METRES, "distance.csv"), SPEED, "metres or km", 2),
    ("plan", stops("opens", "8:00", "", ""), {}, "give a speed", 1),
    (
        "plan",
        {"s.xlsx": workbook(Mon=stops("kg", *"012"), Tue=stops("kg", *"034"))},
        {},
        "may each hold",
        2,
    ),
]


def typed(options):
    return " ".join(f"--{name} {value}" for name, value in options.items())


def essence(problem):
    names = "costs depot demands pickups windows service time_unit".split()
    return repr([np.asarray(getattr(problem, name, None)).tolist() for name in names])


@pytest.mark.parametrize(
    ("command", "files", "given", "words", "n_remedies"), DOUBTS, ids=[own[3] for own in DOUBTS]
)
def test_each_remedy_works_and_gives_its_own_reading(command, files, given, words, n_remedies):
    names = write_all(files)
    with pytest.raises(ValueError, match=f"{names[0]}|{names[-1]}") as refusal:
        read_in_python(command, names, **given)
    assert re.search(words, str(refusal.value))
    readings = set()
    for keywords, options in remedies(refusal.value):
        problem = read_in_python(command, names, **given, **keywords)
        pasted = read_by_command(command, names, f"{typed(given)} {options}")
        assert essence(pasted) == essence(problem)
        readings.add(essence(problem))
    assert len(readings) == n_remedies


def test_a_sheet_of_vehicles_is_not_passed_over():
    names = write_all({"s.xlsx": workbook(Vehicles=VANS, Orders=stops("kg", *"012"))})
    assert read_in_python("plan", names).vehicles[0].capacity == 20
    with pytest.raises(ValueError, match="sheet 'Vehicles'.*have a capacity") as refusal:
        read_in_python("plan", names, vehicles=2)
    options = " ".join(typed for _, typed in remedies(refusal.value))
    problem = read_by_command("plan", names, f"--vehicles 2 {options}")
    assert (problem.capacity, problem.vehicles) == (20, 2)


def hide_a_row(book):
    book["a"].row_dimensions[3].hidden = True


SHUFFLED = google(["Yard, 1 Mill Rd", "Ash, 9 Elm St", "2 Low St"], [2, 0, 1])
CORDEAU = "2 3 4 2\n0 60\n0 60\n" + "".join(f"{k} {k} {k * k} 0 5 1 2 1 2\n" for k in range(1, 5))
REFUSALS = [
    (
        stops("demand", "0", "#N/A", "#REF!"),
        r"line 3: 'Ash': 'demand' \(cell D3\): '#N/A'.*cell D4",
    ),
    (stops("closes", "18:00", "#N/A", ""), "cell D3.*error of a formula"),
    (stops("demand", *"012").replace("Ash", "#N/A"), "cell A3.*error of a formula"),
    (stops("demand,opens", "0,8:00", "x,soon", "lots,8:75"), "D3.*E3.*D4.*E4"),
    (stops("demand", *"012") + "The Rose and Crown", "'The Rose and Crown'.*needs a number"),
    (stops("demand", *"012") + "\nElm", "'Elm'.*needs a number"),
    (stops("demand", *"046") + "Total,,,2", "'Total'.*needs a number"),
    ("Depot,45,5.2,0\n" + stops("demand", *"012"), "line 1: it has numbers like the records"),
    (stops("demand", "0", "1,5", "2"), "line 3: this row has 5 cells"),
    (stops("demand", "0", "-1", "2"), "negative.*under 'pickup'"),
    ({"s.xlsx": workbook(hide_a_row, a=stops("demand", *"012"))}, "line 3: this row is hidden"),
    ({"s.xlsx": workbook(a=stops("demand", "0", "=1+1", "2"))}, "formula in D3 has no stored"),
    ({"s.xlsx": workbook(a=stops("kg", *"012"), km=KM.replace("4", "four"))}, "sheet 'km', line 4"),
    ({"s.json": {"stops": records(), "pickups_deliveries": [[1, 2]]}}, "'pickups_deliveries'"),
    ({"s.json": {"stops": records(), "capacities": [4, 9]}}, "must be one value"),
    (beside(("a", *"123"), KM.replace("Ash", "Elm").replace("Birch", "Oak")), "'Ash', 'Birch'"),
    (beside(("a", *"123"), SHUFFLED), "has no city"),
    (beside(("a", *"123"), osrm([0, 1, 2], shifts=(0, 0.02, 0))), "none of its places is where"),
    (beside(("a", *"123"), osrm([0, 1, 2], moved=(4, 43180, 4))), r"\(43.2 km\)"),
    ({"s.csv": stops("a", *"123").replace("Birch", "Ash"), "km.csv": KM}, "two stops, far apart"),
    (CORDEAU, "Cordeau's layout"),
    ("1 0 0 0\n2 3 4 5\n3 1 1 2\n4 7 2 3\n5 9 9 1\n6 2 8 4", "no positions"),
    ("km,stop_1,stop_2,stop_3\n5,A,B,C", "saved front.*--start"),
    ("name,x,y\n" + "".join(f"S{k},{k},0\n" for k in range(10001)), "2 to 10000 places, not 10001"),
]


@pytest.mark.parametrize(("files", "words"), REFUSALS, ids=[words for _, words in REFUSALS])
def test_what_would_be_lost_is_refused_with_all_its_rows(files, words):
    with pytest.raises(ValueError, match=words):
        read_in_python("plan", write_all(files), **SPEED)


def test_the_demand_of_the_last_place_is_not_dropped():
    names = write_all(stops("demand", *"049"))
    with pytest.raises(
        ValueError, match="'Birch' has a demand of 9, but routes start or end there"
    ):
        read_in_python("plan", names, last="Birch", capacity=9)


def test_times_in_a_sheet_of_drivers_are_no_roads():
    shifts = [["Driver", "From", "To", "Wage"]]
    shifts += [[f"D{k}", datetime.time(k), datetime.time(k + 8), 38] for k in (6, 7, 8)]
    names = write_all({"s.xlsx": workbook(Orders=stops("a", *"123"), Drivers=shifts)})
    assert read_in_python("plan", names).table_names == ["distance"]
