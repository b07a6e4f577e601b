"""The plan that the command saves is one that a planner would sign."""

import csv
import re
from pathlib import Path

import pytest

from pymoo_medad import load_front
from tests.test_cli import in_a_scratch_folder, run  # noqa: F401
from tests.test_plan_command import DAY, STOPS, stops  # noqa: F401


def calls(path="day.csv"):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def test_it_keeps_every_window_if_a_plan_does(write):
    rows = [f"S{k},{k % 2 * 30 - 15},{k},{8 + k}:00 - {9 + k}:00" for k in range(6)]
    write("\n".join(["name,x,y,window", "Yard,0,0,8:00 - 18:00", *rows]), "stops.csv")
    assert run("plan", "stops.csv", "--speed", "40", "--out", "f.json", "--route", "day.csv") == 0
    front = load_front("f.json")
    assert front.objective_names == ["distance", "lateness"]
    assert front.F[:, 1].min() == 0 < front.F[:, 1].max()
    assert not any(float(call["lateness (min)"] or 0) for call in calls())


def test_a_column_of_profits_drops_no_order(write, capsys):
    rows = [f"S{k},{k * k},{k % 3},{k}" for k in range(1, 9)]
    write("\n".join(["name,x,y,Profit", "Yard,0,0,", *rows]), "stops.csv")
    assert run("plan", "stops.csv", "--seed", "1", "--route", "day.csv") == 0
    assert len({call["place"] for call in calls()}) == 9
    assert "serves the most stops" in capsys.readouterr().out


def test_it_is_never_the_plan_that_serves_nobody(write):
    write("name,x,y,prize\nYard,0,0,\nAsh,1,0,5\n", "stops.csv")
    assert run("plan", "stops.csv", "--minimize", "distance", "missed", "--route", "day.csv") == 0
    assert [call["place"] for call in calls()] == ["Yard", "Ash", "Yard"]


def test_balance_counts_service(write, capsys):
    write("name,x,y,service\nYard,0,0,\nAsh,1,0,60 min\nElm,0,1,5 min\nOak,1,1,5 min", "stops.csv")
    assert run("plan", "stops.csv", "--speed", "40", "--vehicles", "2") == 0
    assert re.search("Objectives: distance, (makespan|longest work)", capsys.readouterr().out)


def test_without_an_opening_nobody_delivers_at_night(write):
    write(STOPS.replace("8:00 - 17:00", ""), "stops.csv")
    assert run(*DAY, "--route", "day.csv") == 0
    assert min(call["arrival"] for call in calls()) >= "07:00"


def test_a_row_of_the_printed_front(capsys):
    wide = [*DAY, "--minimize", "distance", "longest distance", "--out", "f.json"]
    for row in (0, 1):
        assert run(*wide, "--row", str(row), "--route", "day.csv") == 0
        front = load_front("f.json")
        places = [front.city_names[k] for route in front.routes[row] for k in (0, *route, 0)]
        assert [call["place"] for call in calls()] == places
    assert run(*wide, "--row", "99") != 0
    assert "there is no row 99" in capsys.readouterr().err


@pytest.mark.parametrize("more", [[], ["--vehicles", "2"], ["--prove"]])
def test_a_day_with_one_customer(write, more):
    write("\n".join(STOPS.splitlines()[:3]), "stops.csv")
    files = ["--route", "day.csv", "--plot", "day.png", "--out", "f.csv"]
    assert run("plan", "stops.csv", "--speed", "40", *more, *files) == 0
    assert [call["place"] for call in calls()] == ["Yard", "Ash", "Yard"]
