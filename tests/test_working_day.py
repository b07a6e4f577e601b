"""A planner's week with the command: checking, planning again, and what goes out. All synthetic."""

import csv
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from pymoo_medad import MOVRP, Vehicle, load_front, save_route
from tests.test_cli import in_a_scratch_folder, run  # noqa: F401

NOTE = '=1+1 <script>alert("x")</script>'
FLEET = """name,count,capacity kg,shift,skills,max km,money per day,money per km,money per hour
Van,3,60,7:00-17:00,,,40,0.3,30
A/B: [cold],1,60,7:00-17:00,chilled,70,70,0.5,30
"""
DAY = [
    "plan",
    "stops.csv",
    "--fleet",
    "fleet.csv",
    "--speed",
    "40",
    "--seed",
    "1",
    "--evaluations",
    "300",
]


def write_stops(numbers=range(1, 17), kg=10):
    rows = [
        ["name", "lat", "lon", "kg", "window", "service", "needs", "phone", "notes"],
        ["Yard", 51, 7],
    ]
    for k in numbers:
        lat, lon = np.random.default_rng(k).uniform((50.95, 6.95), (51.05, 7.05)).round(4)
        window = "10:00-12:00" if k % 2 else "10:30-15:00"
        rows.append(
            [
                f"S{k}",
                lat,
                lon,
                kg,
                window,
                10,
                "chilled" * (k == 1),
                f"+44 (0)20 7946 0{k:03}",
                NOTE,
            ]
        )
    with Path("stops.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)


@pytest.fixture(autouse=True)
def files(in_a_scratch_folder):  # noqa: F811
    write_stops()
    Path("fleet.csv").write_text(FLEET)


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def vehicles_in(path):
    return {row["place"]: row["vehicle"] for row in rows_of(path) if row["place"] != "Yard"}


@pytest.mark.slow
def test_what_goes_out(capsys):
    outputs = "--route day.csv --route day.xlsx --route drivers.html"
    outputs += " --out f.csv --out f.json --plot f.html"
    for _ in range(2):  # each replaces its earlier self
        assert run(*DAY, *outputs.split()) == 0
    assert "3 x Van: from 'Yard'; capacity 60; shift from 07:00 to 17:00" in capsys.readouterr().out
    rows = rows_of("day.csv")
    first = next(row for row in rows if row["place"] == "S1")
    assert (first["unload"], first["notes"], first["vehicle"]) == ("10", f"'{NOTE}", "A/B: [cold]")
    assert all(
        row["departure"] == row["latest departure"] > "09:00" for row in rows if row["stop"] == "0"
    )
    assert all(row["lateness (min)"] == "0" for row in rows)
    for name in ("f.csv", "f.json", "f.html"):
        assert not re.search(r"7946 0|alert\(", Path(name).read_text())

    book = openpyxl.load_workbook("day.xlsx")
    header, *lines, total, _, (notice, *_) = book["summary"].values
    assert notice == "Distances are straight lines, and times are estimates."
    assert book.sheetnames[2:] == [line[0].replace("A/B: [cold]", "A B cold") for line in lines]
    total = dict(zip(header, total))
    assert (total["stops"], total["load"]) == (16, 160)
    assert total["distance (km)"] == pytest.approx(
        sum(float(row["distance"]) for row in rows), abs=0.01
    )
    assert np.abs(load_front("f.json").F[:, 0] - total["money"]).min() < 0.01
    assert total["working hours"] > total["driving hours"] + 16 / 6 - 0.02
    for sheet in book:
        assert (str(sheet.page_setup.paperSize), sheet.sheet_properties.pageSetUpPr.fitToPage) == (
            sheet.PAPERSIZE_A4,
            True,
        )
        assert not [cell for row in sheet for cell in row if cell.data_type == "f"]
    assert run(*DAY, "--check", "day.xlsx") == 0
    assert "It keeps every rule." in capsys.readouterr().out


def test_the_times_are_the_earliest_where_waiting_is_free():
    assert run(*DAY, "--minimize", "distance", "--route", "day.csv") == 0
    assert {row["departure"] for row in rows_of("day.csv") if row["stop"] == "0"} == {"07:00"}


def test_a_check_tells_each_breach(capsys):
    order = [("van 1", k) for k in (2, 4, 6, 8, 10, 12, 14, 1, 3, 5)] + [
        ("Van 2", k) for k in (7, 9, 11, 13, 2)
    ]
    Path("mine.csv").write_text("Driver;Customer\n" + "".join(f"{who};s{k}\n" for who, k in order))
    assert run(*DAY, "--check", "mine.csv", "--plot", "f.html", "--plot", "f.svg") == 0
    out = capsys.readouterr().out
    for line in (
        "van 1 at 'S14': a load of 100 kg is over the capacity of 60 kg",
        "van 1 at 'S1': the stop needs 'chilled'",
        "van 1 at 'S5': late by",
        "Van 2 at 'S2': a second visit, after that of van 1",
        "No vehicle visits 'S15'",
        "Against the checked plan, which breaks rules:",
    ):
        assert line in out
    assert "checked plan" in Path("f.svg").read_text()
    assert re.search(r'"checked":\[\d', Path("f.html").read_text())
    Path("mine.csv").write_text("vehicle,place\nVan 1,S99\nLorry,S1\n")
    assert run(*DAY, "--check", "mine.csv") == 1
    assert re.search("no 'S99'.*no 'Lorry'", capsys.readouterr().err)


def test_a_check_says_what_the_front_saves(capsys):
    Path("line.csv").write_text("name,x,y\nYard,0,0\nA,1,0\nB,2,0\nC,3,0\n")
    Path("mine.csv").write_text("vehicle,place\n1,B\n1,A\n1,C\n")
    assert run("plan", "line.csv", "--check", "mine.csv") == 0
    out = capsys.readouterr().out
    assert "mine.csv: distance 8, vehicles 1." in out
    assert "The chosen plan saves distance 2 (25.0%)." in out


@pytest.mark.slow
@pytest.mark.parametrize(
    "fleet", [["--fleet", "fleet.csv"], ["--vehicles", "4", "--capacity", "60"]]
)
def test_planning_again_moves_no_other_stop(fleet, capsys):
    day = [*DAY[:2], *fleet, *DAY[4:]]
    assert run(*day, "--route", "day.csv") == 0
    write_stops([*range(1, 5), *range(6, 19)])
    assert run(*day, "--start", "day.csv", "--route", "again.csv") == 0
    assert re.search("gone: 'S5'.*new to it: 'S17', 'S18'", capsys.readouterr().out, re.S)
    before, after = vehicles_in("day.csv"), vehicles_in("again.csv")
    del before["S5"]
    assert after.keys() - before.keys() == {"S17", "S18"}
    assert before.items() <= after.items()


def test_vehicles_keep_their_names_and_one_may_break_down():
    write_stops(range(2, 8))
    Path("day.csv").write_text("vehicle,place\nVan 3,S2\nVan 3,S3\nVan 2,S4\nLorry,S5\nVan 9,S6\n")
    assert run(*DAY, "--start", "day.csv", "--route", "again.csv") == 0
    after = vehicles_in("again.csv")
    assert ([after[name] for name in ("S2", "S3", "S4")], len(after)) == (
        ["Van 3", "Van 3", "Van 2"],
        6,
    )


@pytest.mark.slow
def test_a_day_that_does_not_fit(capsys):
    write_stops(kg=20)
    text = Path("stops.csv").read_text()
    Path("stops.csv").write_text(text.replace(",20,10:30-15:00", ",61,10:30-15:00", 1))
    assert run(*DAY) == 1
    assert "--allow-missed" in capsys.readouterr().err
    for stops in (Path("stops.csv").read_text(), text):
        Path("stops.csv").write_text(stops)
        assert run(*DAY, "--allow-missed", "--minimize", "money", "--route", "day.csv") == 0
        out = capsys.readouterr().out
        assert len(vehicles_in("day.csv")) == 12
        assert "it would break the capacity" in out
        assert ("S2: with 'Van', 'S2' needs a load of 61 kg" in out) == (stops != text)


@pytest.mark.slow
def test_a_day_that_fits_misses_nothing():
    assert run(*DAY, "--allow-missed", "--route", "day.csv") == 0
    assert len(vehicles_in("day.csv")) == 16


def test_the_template_runs_as_it_is(capsys):
    assert run("plan", "--template", "day.xlsx") == 0
    book = openpyxl.load_workbook("day.xlsx")
    explained = {row[:2] for row in book["Help"].values if row[2]}
    assert explained >= {(s.title, cell.value) for s in book.worksheets[:3] for cell in s[1]}
    assert run("plan", "day.xlsx", "--evaluations", "200") == 0
    assert "Objectives: money, co2" in capsys.readouterr().out
    assert run("plan", "--template", "day.xlsx") == 1


def test_the_drivers_page_on_a_phone(browser):
    n = 101
    points = np.random.default_rng(1).uniform((7, 51), (7.2, 51.2), (n, 2))
    names = ["Yard", '"><img src=x onerror=alert(1)>' + "W" * 60, *map(str, range(2, n))]
    details = {"phone": '+44 (0)20 7946 0001 or 555-0100"><b>', "notes": NOTE + " Ring twice." * 10}
    problem = MOVRP(
        {"minutes": 100 * np.linalg.norm(points[:, None] - points, axis=2)},
        "minutes",
        vehicles=[Vehicle("<i>Van", 2)],
        city_names=names,
        lon_lat=points,
        demands=3,
        details=dict.fromkeys(range(1, n), details),
    )
    save_route("drivers.html", problem, problem.encode([range(1, 50), range(50, n)]))
    assert Path("drivers.html").stat().st_size < 300_000
    page = browser.new_page(viewport={"width": 390, "height": 800}, offline=True)
    page.goto(Path("drivers.html").resolve().as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator("script, img, i").count() == 0
    first = page.locator("li.stop").first
    assert all(text in first.inner_text() for text in (names[1], NOTE, "unload 3"))
    links = [own.get_attribute("href") for own in first.locator("a").all()]
    assert links[:2] == ["tel:+442079460001", "tel:5550100"]
    assert links[2].endswith(f"destination={points[1, 1]:.6f}%2C{points[1, 0]:.6f}")
    page.get_by_role("link", name="<i>Van 2").click()
    assert page.locator("li.stop:visible").count() == 51
    page.close()


def test_a_plan_to_check_may_head_its_columns_with_name(capsys):
    Path("line.csv").write_text("name,x,y\nDepot,0,0\nAsh,3,0\nElm,3,4\n")
    Path("mine.csv").write_text("Vehicle name;Stop_Name\n1;Ash\n1;Elm\n")
    assert run("plan", "line.csv", "--check", "mine.csv") == 0
    assert "mine.csv: distance 12" in capsys.readouterr().out
