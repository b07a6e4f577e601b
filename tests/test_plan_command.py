import csv
import re
import signal
from pathlib import Path

import numpy as np
import pytest

from pymoo_medad import MemeticMEDAD, load_front
from pymoo_medad.cli.arguments import ALGORITHMS
from tests.test_cli import in_a_scratch_folder, run  # noqa: F401

STOPS = """name,lat,lon,crates,window,service,notes
Yard,51,7,,8:00 - 17:00,,
Ash,51,7.1,3,8:00 - 8:30,15 min,ring twice
Birch,51.1,7,4,8:00 - 8:30,15 min,
Cedar,51.05,7.05,5,10:00 - 12:00,10 min,
Elm,50.9,7,2,,,
"""
DAY = ["plan", "stops.csv", "--speed", "40", "--vehicles", "3", "--seed", "1"]
ALONE = [*DAY, "--vehicles", "1", "--minimize", "distance"]


@pytest.fixture(autouse=True)
def stops(write):
    write(STOPS, "stops.csv")


def test_from_a_sheet_to_each_drivers_route(capsys):
    files = ["--out", "plans.json", "--plot", "plans.png", "--route", "day.csv"]
    assert run(*DAY, "--capacity", "10", "--minimize", "distance", "longest distance", *files) == 0
    out = capsys.readouterr().out
    assert (
        "Rules: up to 3 vehicles from 'Yard'; capacity 10; demands of 14 in all; 3 windows" in out
    )
    assert re.search("ignored.*'notes'|'notes'.*ignored", out)
    assert "along straight lines" in out

    front = load_front("plans.json")
    row = int(re.search(r"Balanced plan, row (\d+)", out)[1])
    with Path("day.csv").open() as file:
        calls = [(call["arrival"], call["place"]) for call in csv.DictReader(file)]
    assert re.findall(r"\n  (\d\d:\d\d)  (\w+)", out) == calls
    places = [front.city_names[k] for route in front.routes[row] for k in (0, *route, 0)]
    assert [place for _, place in calls] == places
    assert Path("plans.png").read_bytes().startswith(b"\x89PNG")


def test_the_objectives_are_suggested_and_printed(capsys):
    assert run(*DAY) == 0
    assert "Objectives: distance, vehicles (--minimize picks others)." in capsys.readouterr().out


def test_a_limit_binds_the_search_unless_it_is_on_an_objective(capsys):
    def front(*more):
        assert (
            run(*DAY, *"--detour 1 --minimize distance vehicles --out f.json".split(), *more) == 0
        )
        return load_front("f.json").F

    free = front()
    assert front("--limit", "longest duration=40min")[:, 0].min() > free[:, 0].min()
    assert front("--limit", "lateness=1h")[:, 1].min() == 1 < free[:, 1].min()
    assert "\nLate:\n" in capsys.readouterr().out
    assert np.array_equal(front("--limit", "vehicles=2"), free)


@pytest.mark.parametrize("command", [DAY, ["solve", "stops.csv"]])
def test_a_name_cannot_steer_the_terminal(write, capsys, command):
    write(STOPS.replace("Ash", "\x1b[2JAsh"), "stops.csv")
    assert run(*command) == 0
    out = capsys.readouterr().out
    assert ("\x1b" in out, r"\x1b[2JAsh" in out) == (False, True)


def test_stops_left_out_are_listed(write, capsys):
    write("name,x,y,prize\nYard,0,0,\nAsh,1,0,5\nFar Elm,50,0,2\n", "stops.csv")
    assert (
        run("plan", "stops.csv", "--limit", "distance=10", "--weight", "missed=1", "--prove") == 0
    )
    out = capsys.readouterr().out
    assert "Yard > Ash > Yard\n\nLeft out, with prizes of 2 in all:\n  Far Elm: it would fit" in out
    assert "Proven" in out


@pytest.mark.parametrize("name", ALGORITHMS)
def test_each_algorithm_runs_on_plans(name, capsys):
    status = run(
        *DAY, "--minimize", "distance", "lateness", "--algorithm", name, "--evaluations", "300"
    )
    assert (status, "Vehicle 1:" in capsys.readouterr().out) == (0, True)


def test_the_demo_has_a_real_choice_and_a_solution_starts_another_run():
    assert run("plan", "--demo", "--evaluations", "100", "--out", "a.csv", "--route", "a.sol") == 0
    F = load_front("a.csv").F
    assert len(F) > 10
    assert (F.max(axis=0) > 1.2 * F.min(axis=0)).all()
    assert run("plan", "--demo", "--evaluations", "1", "--start", "a.sol", "--out", "b.csv") == 0
    assert load_front("b.csv").F[0].tolist() in F.tolist()


def test_ctrl_c_keeps_the_plans_so_far(monkeypatch, capsys):
    def pressing(algorithm, step=MemeticMEDAD.next):
        step(algorithm)
        if algorithm.n_iter == 4 and "Yard" in algorithm.problem.city_names:  # not the rehearsal
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(MemeticMEDAD, "next", pressing)
    assert run("plan", "--demo", "--time", "200", "--out", "f.json", "--route", "day.xlsx") == 130
    assert "interrupted" in capsys.readouterr().out
    assert len(load_front("f.json").F) > 1
    assert Path("day.xlsx").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan"], "give either"),
        (["plan", "stops.csv"], "give a speed"),
        (["plan", "--demo", "--speed", "3"], "--speed is for files"),
        (ALONE, "No feasible plan was found.*late at.*add a vehicle"),
        ([*ALONE, "--prove"], "No feasible plan exists"),
        ([*DAY, "--capacity", "4"], "'Cedar'"),
        ([*DAY, "--minimize", "fuel"], "no measure 'fuel'; the measures are 'distance'"),
        ([*DAY, "--limit", "distance=8h"], "must be a number"),
        ([*DAY, "--limit", "distance=1"], "no plan is within the limits"),
        ([*DAY, "--column", "demand=boxes"], "'boxes'"),
        ([*DAY, "--route", "stops.csv"], "one of the inputs"),
        ([*DAY, "--route", "day.tour"], "must end in"),
    ],
)
def test_an_error_is_one_line_with_its_cause(arguments, message, capsys):
    assert run(*arguments) == 1
    [line] = [line for line in capsys.readouterr().err.splitlines() if "compiling" not in line]
    assert re.search(message, line)


def test_the_sample_day(routing):
    files = [str(routing / "day" / name) for name in ("stops.csv", "reply.json")]
    assert run("plan", *files, "--vehicles", "4", "--capacity", "40", "--out", "f.json") == 0
    assert load_front("f.json").F[0].tolist() == [236562, 2]


def test_a_vehicles_line_names_each_total_before_its_value(tmp_path, capsys):
    (tmp_path / "stops.csv").write_text("name,demand\nYard,0\nAsh,4\nBirch,6\n")
    (tmp_path / "km.csv").write_text(",Yard,Ash,Birch\nYard,0,5,6\nAsh,5,0,3\nBirch,6,3,0\n")
    assert run("plan", "stops.csv", "km.csv", "--objectives", "km") == 0
    assert "Vehicle 1: 2 stops, km 14, load 10\n" in capsys.readouterr().out
