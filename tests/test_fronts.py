import json
import os
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, MOTSP, load_front, random_motsp, save_front
from pymoo_medad.formats.atomic import write_atomically

SAMPLES = Path(__file__).parent / "samples"
NAMES = ["=1+1", "'quoted", "-5", "Köln, Süd", "$a_b$", "007", 'a "b"', "# 1"]


@pytest.fixture
def result():
    problem = MOTSP(
        random_motsp(8, seed=1).costs / 7, city_names=NAMES, objective_names=["@km", "toll"]
    )
    return minimize(problem, MEDAD(pop_size=20, rho=0.2), ("n_gen", 10), seed=3)


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_a_saved_front_loads_back_by_city_name(result, tmp_path, suffix):
    path = tmp_path / f"front{suffix}"
    save_front(path, result)
    front = load_front(path)
    assert np.array_equal(front.F, result.F)
    assert np.array_equal(np.array(front.city_names)[front.X], np.array(NAMES)[result.X])
    assert front.objective_names == ["@km", "toll"]

    mirrored = MOTSP(result.problem.costs[:, ::-1, ::-1], city_names=NAMES[::-1])
    warm = minimize(mirrored, MEDAD(sampling=load_front(path, mirrored).X), ("n_gen", 1), seed=1)
    np.testing.assert_allclose(warm.F[0], result.F[0])
    with pytest.raises(ValueError, match="the problem has no city"):
        load_front(path, random_motsp(8))


def test_no_csv_cell_is_a_formula(result, tmp_path):
    save_front(tmp_path / "front.csv", result)
    text = (tmp_path / "front.csv").read_text("utf-8-sig")
    assert text.startswith("'@km,toll,stop_1,")
    assert ",'=1+1," in text
    assert ",=" not in text


def test_json_says_how_the_front_was_made(result, tmp_path):
    save_front(tmp_path / "front.json", result)
    info = load_front(tmp_path / "front.json").info
    assert (info["algorithm"], info["seed"], info["settings"]["rho"]) == ("MEDAD", 3, 0.2)
    assert {"pymoo-medad", "pymoo", "numpy", "numba"} == set(info["versions"])


@pytest.mark.parametrize("name", ["front_v1.csv", "front_v1.json"])
def test_version_1_opens(name):
    problem = MOTSP.from_files([SAMPLES / "roads.csv"])
    front = load_front(SAMPLES / name, problem)
    assert len(front.F) > 1
    assert np.array_equal(front.F, problem.evaluate(front.X))


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"version": 4}, "version 4"), ({"format": "x"}, "not a front"), ({"F": [[1]]}, "do not fit")],
)
def test_other_json_is_refused(write, change, cause):
    document = json.loads((SAMPLES / "front_v1.json").read_bytes())
    with pytest.raises(ValueError, match=cause):
        load_front(write(json.dumps({**document, **change})))


def test_a_column_of_remarks_is_no_city(write):
    assert load_front(write("km,stop_1,stop_2,stop_3,note\n1,A,B,C,ok")).city_names == [*"ABC"]


def test_a_broken_tour_is_named(write):
    with pytest.raises(ValueError, match="line 3: this tour"):
        load_front(write("km,stop_1,stop_2,stop_3\n1,A,B,C\n2,A,B,B"))


def test_a_failed_write_leaves_the_old_file(result, write, monkeypatch, tmp_path):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    path = write("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="costs.csv"):
        save_front(path, result)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text("utf-8") == "old"


def test_a_file_that_is_open_elsewhere_is_waited_for_and_then_named(tmp_path, monkeypatch):
    refusals = iter([True, False, *[True] * 9])

    def replace(draft, target, replace=Path.replace):
        if next(refusals):
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", replace)
    write_atomically(tmp_path / "a.csv", b"first")
    with pytest.raises(PermissionError, match="open in another program"):
        write_atomically(tmp_path / "a.csv", b"second")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"first"]
