import json
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from pymoo_medad import MOTSP, __version__, load_front
from pymoo_medad.cli import main, solving
from pymoo_medad.cli.arguments import ALGORITHMS
from pymoo_medad.cli.summary import proof_line
from pymoo_medad.exact import provers

ROADS = str(Path(__file__).parent / "samples" / "roads.csv")


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    try:
        return main(arguments)
    except SystemExit as exit:
        return exit.code


def test_solve(capsys):
    assert run("solve", ROADS, "--seed", "1", "--out", "front.csv", "--plot", "front.png") == 0
    out, err = capsys.readouterr()
    front = load_front("front.csv", MOTSP.from_files([ROADS]))
    assert f"MemeticMEDAD found {len(front.F)} non-dominated tours" in out
    assert f"Best km: km {front.F[0, 0]:g}, toll {front.F[0, 1]:g}\n  Ash > " in out
    assert "Balanced: km" in out
    read = f"Read {len(front.city_names)} places from roads.csv: 'Ash' to {front.city_names[-1]!r}."
    assert out.splitlines()[:2] == [read, "Objectives: km, toll."]
    assert all("compiling" in line for line in err.splitlines())
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ALGORITHMS)
def test_each_algorithm(name):
    assert (
        run("solve", "--demo", "--algorithm", name, "--evaluations", "300", "--out", "f.json") == 0
    )
    assert load_front("f.json").info["n_eval"] >= 300


def test_a_warm_start():
    assert run("solve", "--demo", "--time", "0.2", "--out", "a.json") == 0
    assert run("solve", "--demo", "--evaluations", "1", "--start", "a.json", "--out", "b.csv") == 0
    assert np.array_equal(load_front("a.json").F, load_front("b.csv").F)


def test_an_instance_name(tsplib, capsys):
    assert run("solve", "KROab100", "--time", "0.1") == 0
    assert "Best kroB100" in capsys.readouterr().out


@pytest.mark.slow
def test_compare(capsys):
    assert (
        run(
            "compare",
            ROADS,
            "--algorithms",
            "medad",
            "nsga2",
            "--seeds",
            "2",
            "--evaluations",
            "250",
            "--jobs",
            "1",
        )
        == 0
    )
    assert "NSGA-II" in capsys.readouterr().out
    assert Path("study/report.tex").is_file()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "required"),
        (["solve"], "give either"),
        (["solve", ROADS, "--demo"], "give either"),
        (["solve", "missing.csv"], "missing.csv: No such file"),
        (["solve", "."], "directory"),
        (["solve", __file__], "test_cli.py"),
        (["solve", "--demo", "--time", "-1"], "positive number"),
        (["solve", "--demo", "--seed", "x"], "whole number"),
        (["solve", "--demo", "--algorithm", "best"], "not one of"),
        (["solve", ROADS, "--encoding", "klingon"], "unknown encoding"),
        (["solve", "--demo", "--time", "9999", "--out", "no/front.csv"], "does not exist"),
        (["solve", "--demo", "--time", "9999", "--out", "front.txt"], ".csv or .json"),
        (["solve", "--demo", "--time", "9999", "--plot", "."], "folder"),
        (["solve", ROADS, "--out", ROADS], "cannot write"),
        (["solve", "--demo", "--start", ROADS], "stop_1"),
        (["solve", ROADS, "--first", "Ahs"], "nearest names are 'Ash'"),
        (["solve", "--demo", "--time", "9999", "--route", "r.gpx"], "no latitudes"),
        (["solve", "--demo", "--time", "9999", "--limit", "tol=3"], "nearest names are 'toll'"),
        (["solve", "--demo", "--weight", "toll"], "name and a number"),
        (["solve", ROADS, "--objectives", "time"], "no objective 'time'"),
        (["compare", "--demo", "--ref-point", "1"], "2 finite values"),
    ],
)
def test_a_mistake_gives_one_line(capsys, arguments, cause):
    assert run(*arguments) != 0
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err


def test_version_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "pymoo_medad", "--version"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == f"pymoo-medad {__version__}\n"
    assert "numpy" not in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("size", [(24, 80), (0, 0)])
def test_a_terminal_shows_progress_and_ctrl_c_saves_the_front(size):
    import fcntl
    import os
    import pty
    import struct
    import termios

    terminal, stderr = pty.openpty()
    fcntl.ioctl(stderr, termios.TIOCSWINSZ, struct.pack("4H", *size, 0, 0))
    command = [
        sys.executable,
        *["-m", "pymoo_medad", "solve", "--demo", "--time", "200", "--out", "f.csv"],
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True) as process:
        os.close(stderr)
        shown = b""
        while shown.count(b"Searching") < 3:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        assert "interrupted" in process.communicate(timeout=60)[0]
    os.close(terminal)
    assert process.returncode == 130
    assert len(load_front("f.csv").F) > 5


def test_from_a_path_to_a_proven_chosen_route(capsys):
    arguments = [
        "--first",
        "birch",
        "--last",
        "Ash",
        "--prove",
        "--weight",
        "km=1",
        "--route",
        "r.csv",
    ]
    assert run("solve", ROADS, *arguments, "--out", "f.json", "--plot", "f.html") == 0
    out, front = capsys.readouterr().out, load_front("f.json")
    assert "Proven: these are all the best trade-offs." in out
    assert f"Chosen: km {front.F[0, 0]:g}" in out
    assert f"gives up: km +0 (0.0%), toll +{np.ptp(front.F[:, 1]):g}" in out
    assert (front.info["proven"], front.info["route"]["closed"]) == (True, False)
    stops = [line.split(",")[1] for line in Path("r.csv").read_text("utf-8").splitlines()[1:]]
    assert stops == [front.city_names[city] for city in front.X[0]]
    assert (stops[0], stops[-1]) == ("Birch", "Ash")
    assert Path("f.html").read_text("utf-8").startswith("<!DOCTYPE html>")


def test_a_limit_that_no_tour_meets_still_saves_the_front(capsys):
    assert run("solve", ROADS, "--open", "--limit", "km=1", "--out", "f.csv") == 1
    assert "no tour is within the limits: the nearest has km" in capsys.readouterr().err
    assert len(load_front("f.csv").F) > 0


def test_a_gap_is_rounded_up():
    proof = SimpleNamespace(proven=False, gap=0.002501)
    assert "within 0.26% of the best" in proof_line(proof)


def test_an_end_may_be_counted_from_1():
    names = MOTSP.from_files(ROADS).city_names
    assert run("solve", ROADS, "--first", "1", "--last", "3", "--out", "f.json") == 0
    front = load_front("f.json")
    assert {(front.city_names[x[0]], front.city_names[x[-1]]) for x in front.X} == {
        (names[0], names[2])
    }


def test_an_unreachable_stop_is_named_before_the_search(capsys):
    km = [[None if 2 in (s, t) else s + t for t in range(4)] for s in range(4)]
    Path("a.json").write_text(json.dumps({"cities": ["A", "B", "Gull Islet", "D"], "km": km}))
    assert run("solve", "a.json", "--time", "9999") == 1
    out, err = capsys.readouterr()
    assert out == ""
    assert "no tour can visit 'Gull Islet'" in err


@pytest.fixture
def vanishing_folder(monkeypatch):
    Path("results").mkdir()
    search = solving.search

    def search_and_remove(*arguments):
        Path("results").rmdir()
        return search(*arguments)

    monkeypatch.setattr(solving, "search", search_and_remove)


def test_files_whose_folder_has_gone_are_saved_elsewhere(vanishing_folder, monkeypatch, capsys):
    monkeypatch.setattr(tempfile, "tempdir", str(Path.cwd()))
    assert run("solve", ROADS, "--out", "results/f.csv", "--route", "results/r.csv") == 1
    (front,) = Path.cwd().glob("*/f.csv")
    (route,) = Path.cwd().glob("*/r.csv")
    out, err = capsys.readouterr()
    assert f"Saved {front} and {route}." in out
    assert f"cannot write results/f.csv: No such file or directory; it is saved as {front}" in err
    assert len(load_front(front).F) > 0


def test_a_front_that_can_be_saved_nowhere_is_printed(vanishing_folder, monkeypatch, capsys):
    monkeypatch.setattr(tempfile, "tempdir", "results")
    assert run("solve", ROADS, "--out", "results/f.csv") == 1
    out = capsys.readouterr().out
    Path("f.json").write_text(out[out.index("{") : out.rindex("}") + 1])
    assert f"found {len(load_front('f.json').F)} non-dominated" in out


@pytest.mark.parametrize("first_press", ["__init__", "run"])
def test_more_ctrl_c_during_a_proof_does_not_lose_the_file(monkeypatch, first_press):
    def pressing_before(function):
        def pressing(*arguments):
            signal.raise_signal(signal.SIGINT)
            return function(*arguments)

        return pressing

    steps = [(provers.Prover, first_press), (provers.Prover, "conclude")]
    for owner, name in [*steps, (solving.saving, "save_front")]:
        monkeypatch.setattr(owner, name, pressing_before(getattr(owner, name)))
    assert run("solve", "--demo", "--prove", "--evaluations", "500", "--out", "f.json") == 130
    front = load_front("f.json")
    assert len(front.F) > 1
    assert front.info["proven"] is False
