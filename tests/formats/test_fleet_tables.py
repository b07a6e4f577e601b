"""Days with tables of depots and vehicles. The data is synthetic."""

import csv
import io
import itertools
import math

import numpy as np
import pytest

from pymoo_medad import MOVRP, Vehicle, load_front
from tests.formats.files import cells_of, read_by_command, remedies, workbook, write_all
from tests.test_cli import in_a_scratch_folder  # noqa: F401

STOPS = """name,lat,lon,kg,cages,pickup cages,window,service,needs,phone
Ash,51.0,7.1,50,1,,"8:00 - 11:30, 14:00 - 17:00",10,,555 0101
Birch,51.1,7.0,80,2,1,8:00 - 12:00,10,chilled,555 0102
Cedar,51.05,7.05,20,1,2,,15,,
"""
DEPOTS = "name,lat,lon\nNorth,51.1,7.1\nSouth,50.95,7.0\nSpare,50.9,7.2\n"
FIELDS = {
    "name": ["Van", "Chiller"],
    "count": ["2", "1"],
    "start": ["North", "North"],
    "end": ["", "South"],
    "capacity kg": ["900", "2500"],
    "capacity cages": ["12", "26"],
    "shift": ["7:00 - 17:00", "6:30 - 16:00"],
    "break": ["30 min", ""],
    "break window": ["11:30 - 13:00", ""],
    "skills": ["", "chilled"],
    "reloads": ["North", ""],
    "reload time": ["20 min", ""],
    "max work": ["9h", "8h"],
    "max km": ["", "190"],
    "money per day": ["40", "70"],
    "money per km": ["0.3", "0.5"],
    "money per hour": ["30", "33"],
    "co2 per km": ["0.23", "0.55"],
}


def text_of(rows, separator=","):
    csv.writer(file := io.StringIO(), delimiter=separator).writerows(rows)
    return file.getvalue()


def fleet_text(without=(), more=None):
    fields = {key: own for key, own in FIELDS.items() if key not in without} | (more or {})
    return text_of([fields, *zip(*fields.values())])


def read(stops=STOPS, depots=DEPOTS, fleet=None, **options):
    write_all({"stops.csv": stops, "depots.csv": depots, "fleet.csv": fleet or fleet_text()})
    files = {"depots": "depots.csv", "fleet": "fleet.csv", "speed": 40}
    return MOVRP.from_files("stops.csv", **files | options)


def said_by(problem):
    names = ("city_names", "objective_names", "skills", "details")
    arrays = [
        np.round(own, 9).tolist() for own in (problem.demands, problem.pickups, problem.windows)
    ]
    return [getattr(problem, name) for name in names], arrays, problem.vehicles


def test_three_tables_state_the_day():
    problem = read()
    assert problem.city_names == ["North", "South", "Ash", "Birch", "Cedar"]
    assert problem.objective_names == ["money", "co2"]
    van, chiller = problem.vehicles
    assert van == Vehicle(
        "Van", 2, 0, 0, True, (900, 12), (420, 1020), ((690, 780, 30),), (), (0,), 20, {},
        {"work": 540}, {"money": {"vehicles": 40, "distance": 0.3, "work": 0.5},
        "co2": {"distance": 0.23}},
    )  # fmt: skip
    assert (chiller.end, chiller.breaks, chiller.limits) == (1, (), {"work": 480, "distance": 190})
    assert problem.demands[2:].tolist() == [[50, 1], [80, 2], [20, 1]]
    assert problem.pickups[2:].tolist() == [[0, 0], [0, 1], [0, 2]]
    assert problem.windows[2].tolist() == [[480, 690], [840, 1020]]
    assert (problem.skills, problem.details[3]) == ({3: ("chilled",)}, {"phone": "555 0102"})


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_workbook_has_them_in_any_order(order):
    texts = [("Stops", STOPS), ("depots", DEPOTS), ("VEHICLES", fleet_text())]
    sheets = {
        title: [["Monday"], []]
        + [
            [cell if "," in cell else cells_of(cell + ",")[0][0] for cell in row]
            for row in csv.reader(io.StringIO(text))
        ]
        for title, text in map(texts.__getitem__, order)
    }
    write_all({"day.xlsx": workbook(Notes=[["Ask about Friday"]], **sheets)})
    assert said_by(MOVRP.from_files("day.xlsx", speed=40)) == said_by(read())


def test_semicolons_commas_capitals_and_titles():
    def saved(text):
        rows = [[cell.replace(".", ",") for cell in row] for row in csv.reader(io.StringIO(text))]
        rows = [
            ["Week 12"],
            [],
            [cell.upper().replace("PHONE", "phone") for cell in rows[0]],
            *rows[1:],
            [],
        ]
        return text_of(rows, ";").encode("utf-16")

    assert said_by(read(*map(saved, (STOPS, DEPOTS, fleet_text())))) == said_by(read())
    assert read(depots=saved(DEPOTS)).lon_lat.tolist() == read().lon_lat.tolist()


@pytest.mark.parametrize(
    ("without", "more"),
    [
        (["capacity kg"], {"Payload (t)": ["0.9", "2.5"]}),
        (["capacity kg"], {"max weight": ["900 kg", "2500 kg"]}),
        (["capacity kg", "capacity cages"], {"kg": ["900", "2500"], "cage": ["12", "26"]}),
        ([], {"weight": ["2100", "5000"], "plate": ["AB 1", "AB 2"], "max height": ["2", "3"]}),
        (["shift"], {"shift start": ["7:00", "6:30"], "shift end": ["5:00 PM", "4:00 PM"]}),
        (["shift"], {"Start time": ["07:00:00", "06:30:00"], "End time": ["5:00", "4:00"]}),
        (["shift"], {"Working hours": ["7-17", "6:30-16:00"]}),
        (["break", "break window"], {"lunch": ["30 min 11:30-13:00", "no"]}),
        (["break"], {"break (min)": ["30", "0"]}),
        (["break"], {"Break length": ["0:30", "-"]}),
        (["break window"], {"break from": ["11:30", ""], "break until": ["1:00", ""]}),
        (["start", "end"], {"start depot": ["north", "NORTH"], "end_depot": ["", "south"]}),
        (["start", "end"], {"from": ["North", "North"], "to": ["North", "South"]}),
        (["reloads"], {"reload": ["yes", "no"]}),
        (["reloads"], {}),
        (["skills"], {"Chilled": ["no", "yes"]}),
        (["max work"], {"max hours": ["9", "8"]}),
        (["max work"], {"max working time": ["540", "480"]}),
        (["max work"], {"Max hours per day": ["9:00", "8:00"]}),
        (["max km"], {"range": ["", "190 km"]}),
        (["money per day"], {"fixed cost": ["€40", "€70"]}),
        (["money per km"], {"€/km": ["0.3", "0.5"]}),
        (["money per km"], {"cents per km": ["30", "50"]}),
        (["money per km"], {"fuel cost per 100 km": ["20", "30"], "toll cost/km": ["0.1", "0.2"]}),
        (["money per hour"], {"Hourly rate": ["30", "33"]}),
        (["co2 per km"], {"CO2 (kg/km)": ["0.23", "0.55"]}),
        (["name"], {"vehicle type": ["Van", "Chiller"]}),
        (["count"], {"available": ["2", "1"]}),
    ],
)
def test_other_headings_give_the_same_fleet(without, more):
    ours, expected = read(fleet=fleet_text(without, more)), read()
    assert said_by(ours) == said_by(expected)


def test_the_order_of_the_capacities_does_not_matter():
    problem = read(fleet=fleet_text(["capacity kg"], {"capacity kg": ["900", "2500"]}))
    assert dict(zip(problem.load_names, problem.vehicles[0].capacity)) == {"kg": 900, "cages": 12}
    assert dict(zip(problem.load_names, problem.demands[2])) == {"kg": 50, "cages": 1}


@pytest.mark.parametrize(
    ("more", "told"),
    [
        ({"start": ["Nord", "North"]}, "'Van': 'start' .cell C2.: it names 'Nord', but no place"),
        ({"start": ["Ash", "North"]}, "'Ash' has a demand"),
        ({"start": ["", ""]}, "all look like depots"),
        ({"count": ["1.5", "-1"]}, "B2.: it must be a whole.*B3"),
        ({"count": ["0", "0"]}, "no vehicle is available"),
        ({"break window": ["", ""]}, "a break needs a length, and a 'break window'"),
        ({"break": ["", ""]}, "a break needs a length such as"),
        ({"shift": ["7-12, 13-17", "6-16"]}, "a vehicle has one shift"),
        ({"capacity kg": ["#REF!", "heavy"]}, "#REF!.*heavy"),
        ({"money per km": ["inf", "2"]}, "a rate must be finite"),
        ({"money per moon": ["1", "2"]}, "is for no day, hour, km"),
        ({"depart by": ["8:00", "9:00"]}, "holds times, but has no role"),
        ({"skills": ["", "frozen"]}, "'Birch' needs the skills 'chilled'"),
    ],
)
def test_a_faulty_fleet_is_refused(more, told):
    with pytest.raises(ValueError, match=told):
        read(fleet=fleet_text((), more))


@pytest.mark.parametrize(
    ("stops", "more"),
    [
        (STOPS.replace(",cages,pickup cages", ",boxes,pickup cages"), {}),
        (STOPS.replace("pickup cages", "returns"), {}),
        (STOPS, {"reload time": ["2", ""]}),
        (STOPS, {"money per moon": ["1", "2"]}),
    ],
)
def test_each_remedy_works(stops, more):
    with pytest.raises(ValueError) as refusal:
        read(stops, fleet=fleet_text((), more))
    assert remedies(refusal.value)
    for options, typed in remedies(refusal.value):
        files = f"--depots depots.csv --fleet fleet.csv --speed 40 {typed}"
        by_command = read_by_command("plan", ["stops.csv"], files)
        assert by_command.vehicles == read(stops, fleet=fleet_text((), more), **options).vehicles


def with_column(heading, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(STOPS.splitlines(), [heading, *cells]))


def test_a_stop_names_its_vehicle():
    problem = read(with_column("vehicle", "van 2", "", "Van"))

    def is_feasible(*routes):
        return (problem.evaluate(problem.encode(routes))[1] <= 0).all()

    assert is_feasible(("Van 2", ["Ash"]), ("Van 1", ["Cedar"]), ("Chiller", ["Birch"]))
    assert is_feasible(("Van 2", ["Ash", "Cedar"]), ("Chiller", ["Birch"]))
    assert not is_feasible(("Van 1", ["Ash", "Cedar"]), ("Chiller", ["Birch"]))
    assert not is_feasible(("Van 2", ["Ash"]), ("Chiller", ["Birch", "Cedar"]))
    with pytest.raises(ValueError, match="'Ash'.*no vehicle is called 'Van 3'"):
        read(with_column("vehicle", "Van 3", "", ""))


def test_usual_vehicles_releases_and_priorities():
    problem = read(with_column("usual vehicle", "Van 2", "Chiller", "Van"))
    x = problem.encode([("Van 1", ["Ash", "Cedar"]), ("Chiller", ["Birch"])])
    assert problem.measures(x)["changes"] == 1
    assert np.nan_to_num(read(with_column("release", "9:15", "", "")).releases)[2] == 555
    problem = read(with_column("priority", "5", "", "high"), allow_missed=True)
    assert (problem.prizes[2:].tolist(), problem.objective_names[-1]) == ([5, 1, 3], "missed")


@pytest.mark.parametrize(
    "columns",
    [
        'window\n"8:00-12:00; 14:00-17:00"',
        "window\n8-12 and 2-5",
        "window\n8:00-12:00/14:00-17:00",
        "window 1,window 2\n8:00-12:00,14:00-17:00",
        "opens,closes,opens 2,closes 2\n8:00,12:00,14:00,17:00",
    ],
)
def test_several_windows(columns):
    headings, cells = columns.split("\n")
    write_all(f"name,x,y,{headings}\nDepot,0,0\nAsh,1,1,{cells}\n")
    assert MOVRP.from_files("stops.csv", speed=40).windows[1].tolist() == [[480, 720], [840, 1020]]


def test_depots_have_hours_in_columns_of_their_own():
    problem = read(depots="Depot,lat,lon,opens,closes\nNorth,51.1,7.1,7:30,18:00\nSouth,51,7,,\n")
    assert problem.windows[0, 0].tolist() == [450, 1080]


def test_nurses_start_at_home_and_have_their_own_speeds():
    write_all(
        {
            "stops.csv": "name,lat,lon\nAsh,51,7.1\nBirch,51.1,7\n",
            "staff.csv": "name,lat,lon,speed,returns\nOne,51,7,40,yes\nTwo,51.2,7,10,no\n",
        }
    )
    problem = MOVRP.from_files("stops.csv", fleet="staff.csv")
    assert problem.city_names == ["Start of One", "Start of Two", "Ash", "Birch"]
    one, two = problem.vehicles
    assert (one.end, two.start, two.end) == (0, 1, None)
    assert two.costs["duration"] == pytest.approx(4 * problem.costs[1])


def test_like_vehicles_need_no_table():
    write_all(STOPS.replace("\n", "\nYard,51,7\n", 1))
    options = "--speed 40 --vehicles 2 --capacity cages=12 --capacity kg=900 --shift 7:00-17:00"
    for typed in (
        "30min 11:30-13:00",
        "11:30 - 1:00, 30 min",
        "0.5h between 11:30 and 13:00",
        "30 11:30-13:00",
        "11:30-13:00=30min",
    ):
        problem = read_by_command("plan", ["stops.csv"], f"{options} --break '{typed}' --reload 20")
        [own] = problem.vehicles
        assert (own.count, own.capacity, own.breaks) == (2, (900, 12), ((690, 780, 30),)), typed
        assert (own.reloads, own.reload_time) == ((0,), 20)
    [own] = read_by_command("plan", ["stops.csv"], f"{options} --break 12:00-12:45 --open").vehicles
    assert (own.breaks, own.shift) == (((720, 720, 45),), (420, 1020))
    with pytest.raises(ValueError, match="a break must be such as"):
        read_by_command("plan", ["stops.csv"], f"{options} --break 30min")


def test_json_has_the_three_tables():
    stops = [{"name": "Ash", "x": 1, "y": 2, "kg": 5}, {"name": "Birch", "x": 3, "y": 1, "kg": 7}]
    vehicles = [{"name": "Van", "count": 2, "capacity_kg": 8, "costPerKm": 2}]
    write_all({"day.json": {"depot": {"x": 0, "y": 0}, "stops": stops, "vehicles": vehicles}})
    [van] = MOVRP.from_files("day.json", units={"distance": "m"}).vehicles
    assert (van.count, van.capacity, van.rates) == (2, 8, {"cost": {"distance": 0.002}})


def test_the_sample_day(fleets):
    stops, km, minutes, depots, fleet = (
        fleets / f"day/{name}.csv" for name in "stops km minutes depots vehicles".split()
    )
    problem = MOVRP.from_files(stops, [km, minutes], depots=depots, fleet=fleet)
    assert [(own.name, own.count) for own in problem.vehicles] == [
        ("Van", 2),
        ("Chiller", 1),
        ("Electric", 2),
    ]
    assert problem.vehicles[2].limits == {"work": 360, "km": 90}


@pytest.mark.filterwarnings("error")
def test_published_solutions_of_fleets(fleets):
    rows = csv.DictReader((fleets / "reference.csv").read_text().splitlines())
    solved = [row for row in rows if row["case"].endswith(".vrp")]
    assert len(solved) > 10
    for row in solved:
        path = fleets / row["case"]
        problem = MOVRP.from_files(path)
        x = load_front(path.with_suffix(".sol"), problem).X[0]
        assert (problem.evaluate(x)[1] <= 0).all(), path.name
        value = problem.measures(x)[row["measure"].replace("money", "cost")]
        assert value == pytest.approx(float(row["best known"]), abs=0.02), path.name


def test_cordeaus_layout():
    lines = [
        "6 2 2 2",
        "90 10",
        "0 20",
        "1 0 3 5 4 1 2 1 2 10 50",
        "2 4 0 1 6 1 2 1 2 0 60",
        "3 0 0 0 0 0 0 0 99",
        "4 4 3 0 0 0 0 0 99",
    ]
    problem = MOVRP.from_files(*write_all({"p.txt": "\n".join(lines)}))
    fleet = [(own.count, own.start, own.capacity, own.limits) for own in problem.vehicles]
    assert fleet == [(2, 2, 10, {"work": 90}), (2, 3, 20, {})]
    assert (problem.demands[:2].tolist(), problem.service[:2].tolist()) == ([4, 6], [5, 1])
    assert (problem.windows[0].tolist(), problem.costs[0][0, 1]) == ([10, 50], math.hypot(3, 4))
    with pytest.raises(ValueError, match="Cordeau's type 1"):
        MOVRP.from_files(*write_all({"p.txt": "1" + "\n".join(lines)[1:]}))


def stops_with(heading, cells):
    rows = csv.reader(io.StringIO(STOPS))
    return text_of([*row, cell] for row, cell in zip(rows, [heading, *cells]))


def who_may_serve(problem, stop):
    needs = set(problem.skills.get(problem.city_names.index(stop), ()))
    return [own.name for own in problem.vehicles if needs <= set(own.skills)]


@pytest.mark.parametrize(
    ("heading", "cells", "more"),
    [
        ("tail lift", ["yes", "", "no"], {"Tail Lift": ["", "x"]}),
        ("needs tail lift", ["✓", "", ""], {"has tail-lift": ["no", "yes"]}),
        ("Taillift required?", ["TRUE", "", "FALSE"], {"skills": ["", "chilled, tail_lift"]}),
        ("depot", ["South", "-", ""], {"start": ["North", "South"]}),
        ("vehicle", ["chiller", "", "any"], {}),
    ],
)
def test_a_stop_keeps_its_need_however_it_is_spelt(heading, cells, more):
    problem = read(stops_with(heading, cells), fleet=fleet_text(more=more))
    assert who_may_serve(problem, "Ash") == ["Chiller"]
    assert who_may_serve(problem, "Cedar") == ["Van", "Chiller"]


def test_skills_that_differ_in_a_sign_stay_apart():
    fleet = fleet_text(more={"skills": ["75t", "7.5 t"]})
    assert who_may_serve(read(STOPS.replace("chilled", "7.5t"), fleet=fleet), "Birch") == [
        "Chiller"
    ]


def test_like_vehicles_take_the_names_that_stops_call_them_by():
    names = write_all(
        {"s.csv": "name,x,y,vehicle\nDepot,0,0,\nAsh,1,0,Red\nElm,0,1,Blue\nOak,1,1,"}
    )
    problem = MOVRP.from_files(*names, vehicles=3)
    served = [who_may_serve(problem, stop) for stop in ("Ash", "Elm", "Oak")]
    assert served == [["Red"], ["Blue"], ["Red", "Blue", "Spare"]]


@pytest.mark.parametrize(
    ("heading", "cells", "names"),
    [
        ("available", ["no", ""], ["Chiller"]),
        ("available", ["Workshop", "yes"], ["Chiller"]),
        ("Status", ["in repair", "OK"], ["Chiller"]),
        ("Status", ["leased", "active"], ["Van", "Chiller"]),
    ],
)
def test_a_vehicle_that_is_off_is_not_planned(heading, cells, names):
    assert [own.name for own in read(fleet=fleet_text(more={heading: cells})).vehicles] == names


def test_limits_in_words_and_on_trips():
    more = {"capacity kg": ["unlimited", "2500"], "max km": ["No limit", "190"]}
    van, chiller = read(fleet=fleet_text(more=more | {"max trips": ["1", ""]})).vehicles
    assert (van.capacity, van.limits, van.reloads) == ((math.inf, 12), {"work": 540}, ())
    assert chiller.limits["distance"] == 190


@pytest.mark.parametrize(
    ("stops", "more", "told"),
    [
        (STOPS, {"skills": ["#N/A", "chilled"]}, "'skills'.* error of a formula"),
        (STOPS, {"available": ["#REF!", "yes"]}, "'available'.* error of a formula"),
        (STOPS, {"returns": ["#N/A", "yes"]}, "'returns'.* error of a formula"),
        (STOPS, {"money per km": ["#N/A", "#N/A"]}, "'money per km'.* error of a formula"),
        (STOPS.replace("chilled", "#N/A"), {}, "'needs'.* error of a formula"),
        (stops_with("crane", ["#N/A", "yes", ""]), {"crane": ["no", "yes"]}, "error of a formula"),
        (stops_with("depot", ["North", "Suoth", ""]), {"start": ["North", "South"]}, "'Suoth'"),
        (STOPS, {"available": ["maybe", "yes"]}, "it must be yes or no"),
        (STOPS, {"max trips": ["2", ""]}, "makes one trip, or"),
    ],
)
def test_no_rule_is_lost_to_a_cell_that_cannot_be_read(stops, more, told):
    with pytest.raises(ValueError, match=told):
        read(stops, fleet=fleet_text(more=more))


@pytest.mark.parametrize("skills", ["cold", ["cold"]])
def test_what_a_stop_requires_is_a_skill_if_a_vehicle_has_it(skills):
    names = write_all({"s.csv": "name,x,y,requires\nDepot,0,0,\nAsh,1,0,cold\nElm,0,1,"})
    fleet = [Vehicle("van"), Vehicle("chiller", skills=skills)]
    assert who_may_serve(MOVRP.from_files(*names, vehicles=fleet), "Ash") == ["chiller"]
