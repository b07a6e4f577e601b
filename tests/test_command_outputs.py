"""A command replaces only its own earlier outputs, and leaves those of one run, whole."""

import os
import signal
from pathlib import Path

import pytest

from pymoo_medad import MOVRP, MemeticMEDAD, load_front
from pymoo_medad.results import saving
from tests.formats.files import workbook
from tests.test_cli import in_a_scratch_folder, run  # noqa: F401
from tests.test_plan_command import DAY, STOPS, stops  # noqa: F401

QUICK = [*DAY, "--evaluations", "20"]
OUTPUTS = [
    *(("--out", suffix) for suffix in ("csv", "json")),
    *(("--plot", suffix) for suffix in ("png", "svg", "pdf", "html")),
    *(("--route", suffix) for suffix in ("csv", "xlsx", "gpx", "geojson", "sol")),
]


@pytest.mark.parametrize(("option", "suffix"), OUTPUTS)
def test_an_output_replaces_its_own_kind_and_nothing_else(capsys, option, suffix):
    path = Path(f"day.{suffix}")
    assert run(*QUICK, option, path.name) == run(*QUICK, option, path.name) == 0
    mine = workbook(orders=STOPS) if suffix == "xlsx" else STOPS.encode()
    path.write_bytes(mine)
    assert run(*QUICK, option, path.name) != 0
    assert path.read_bytes() == mine
    assert "choose another name" in capsys.readouterr().err


@pytest.mark.parametrize(("first", "second"), [("--out", "--route"), ("--route", "--out")])
def test_a_front_and_an_itinerary_do_not_replace_each_other(first, second):
    assert run(*QUICK, first, "day.csv") == 0
    before = Path("day.csv").read_bytes()
    assert run(*QUICK, second, "day.csv") != 0
    assert Path("day.csv").read_bytes() == before


def test_an_input_is_never_replaced_under_any_name(capsys):
    assert run(*QUICK, "--out", "front.csv") == 0
    os.link("front.csv", "twin.csv")
    assert run(*QUICK, "--start", "front.csv", "--out", "twin.csv") != 0
    assert "one of the inputs" in capsys.readouterr().err


def test_each_output_may_be_given_several_times():
    names = ["a.csv", "b.gpx", "c.xlsx"]
    assert run(*QUICK, *(word for name in names for word in ("--route", name))) == 0
    assert all(Path(name).stat().st_size > 0 for name in names)


def test_a_comparison_leaves_others_files_alone(capsys):
    Path("study").mkdir()
    Path("study/report.md").write_text("# My thesis\n")
    assert run("compare", "--demo", "--seeds", "1", "--evaluations", "200", "--out", "study") != 0
    assert [path.name for path in Path("study").iterdir()] == ["report.md"]
    assert Path("study/report.md").read_text() == "# My thesis\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("is_saving", [False, True])
def test_a_signal_leaves_all_outputs_of_one_run(monkeypatch, number, is_saving):
    owner, name = (saving, "save_front") if is_saving else (MemeticMEDAD, "next")

    def interrupted(*arguments, step=getattr(owner, name)):  # noqa: B008
        step(*arguments)
        if is_saving or (arguments[0].n_iter == 3 and "Yard" in arguments[0].problem.city_names):
            signal.raise_signal(number)

    monkeypatch.setattr(owner, name, interrupted)
    budget = ["--evaluations", "20"] if is_saving else ["--time", "200"]
    assert run(*DAY, *budget, "--out", "front.json", "--route", "day.csv") == 128 + number
    problem = MOVRP.from_files("stops.csv", speed=40, vehicles=3)
    [routes] = load_front("day.csv", problem).routes
    assert sorted(routes) in map(sorted, load_front("front.json").routes)
