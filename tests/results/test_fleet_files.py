"""Files and pictures of a fleet name its vehicles, and keep their breaks and reloads."""

import csv
import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_medad import MemeticMEDAD, load_front, resume, save_front, save_route
from pymoo_medad.plotting import plot_plan, plot_timeline
from tests.fleets import bakery

SAMPLES = Path(__file__).parents[1] / "samples"
SHOPS = [f"Shop {k}" for k in range(7)]
BY_HAND = [("<i>van", SHOPS, [2]), ("=bike", ["break", "end: here", "Hub", "=1+1"])]


@pytest.fixture(scope="module")
def result():
    return minimize(bakery(), MemeticMEDAD(), ("n_gen", 5), seed=1)


def by_name(names, plans):
    return [
        [(kind, [names[s] for s in stops], breaks) for kind, stops, breaks in own] for own in plans
    ]


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_a_front_opens_alone_and_for_places_in_another_order(result, tmp_path, suffix):
    plans = by_name(result.problem.city_names, map(result.problem.plan, result.X))
    assert any("Hub" in stops and breaks != [None] for own in plans for _, stops, breaks in own)
    save_front(path := tmp_path / f"front.{suffix}", result)

    alone = load_front(path)
    assert np.array_equal(alone.F, result.F)
    assert [[r[1:] for r in own] for own in by_name(alone.city_names, alone.plans)] == [
        [r[1:] for r in own] for own in plans
    ]
    assert (alone.vehicle_names[0][0], alone.vehicle_names[-1]) == ("<i>van 1", ["=bike"])

    problem = bakery(range(12)[::-1])
    fitted = load_front(path, problem)
    assert np.array_equal(fitted.F, result.F)
    assert by_name(problem.city_names, map(problem.plan, fitted.X)) == plans


def test_plans_for_a_vehicle_that_has_gone_are_left_out(result, tmp_path):
    save_front(path := tmp_path / "front.json", result)
    van, bike = result.problem.vehicles
    front = load_front(path, bakery(vehicles=[replace(van, name="new"), bike]))
    assert 0 < len(front.X) < len(result.X)
    assert {name for names in front.vehicle_names for name in names} == {"=bike"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("start: Hub", "Hub", "not its vehicle, its start"),
        ("Shop 2", "Shop 3", "visits a place twice"),
    ],
)
def test_a_damaged_front_is_refused_by_line(tmp_path, old, new, cause):
    text = (SAMPLES / "front_v3.csv").read_text("utf-8-sig")
    (tmp_path / "front.csv").write_text(text.replace(old, new))
    with pytest.raises(ValueError, match=f"line .*{cause}"):
        load_front(tmp_path / "front.csv")


@pytest.mark.parametrize("name", ["front_v3.csv", "front_v3.json"])
def test_the_samples_open(name):
    alone, fitted = load_front(SAMPLES / name), load_front(SAMPLES / name, bakery())
    assert len(alone.F) > 2
    assert np.array_equal(alone.F, fitted.F)
    assert alone.vehicle_names == fitted.vehicle_names


def test_the_sample_checkpoint_keeps_its_front_and_runs_on():
    algorithm = pickle.loads((SAMPLES / "checkpoint_v4_fleet.pkl").read_bytes())
    before = algorithm.result()
    assert np.array_equal(bakery().evaluate(before.X)[0], before.F)
    after = resume(algorithm)
    assert (algorithm.n_gen, after.algorithm.n_gen) == (4, 7)
    assert all((f >= after.F).all(axis=1).any() for f in before.F)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "sol"])
def test_one_plan_is_read_back(tmp_path, suffix):
    problem = bakery()
    x = problem.encode([own[:2] for own in BY_HAND] if suffix == "sol" else BY_HAND)
    save_route(tmp_path / f"plan.{suffix}", problem, x)
    assert load_front(tmp_path / f"plan.{suffix}", problem).plans == [problem.plan(x)]


def test_an_itinerary_has_names_tasks_and_each_vehicles_own_costs(tmp_path):
    problem = bakery()
    x = problem.encode(BY_HAND)
    save_route(tmp_path / "plan.csv", problem, x)
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert [row["vehicle"] for row in rows] == ["<i>van 1"] * 10 + ["'=bike"] * (len(rows) - 10)
    assert [row["task"] for row in rows[:5]] == ["start", "stop", "stop", "break", "stop"]
    [reload] = [row for row in rows if row["task"] == "reload"]
    assert (reload["place"], reload["load 1"], reload["load 2"]) == ("Hub", "8", "2")
    assert float(rows[-1]["total minutes"]) == pytest.approx(4 * float(rows[-1]["total km"]))

    save_route(tmp_path / "plan.geojson", problem, x)
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    _, bike = [own["properties"] for own in features if "km" in own["properties"]]
    assert (bike["vehicle"], bike["minutes"]) == ("=bike", float(rows[-1]["total minutes"]))
    save_route(tmp_path / "plan.gpx", problem, x)
    assert "&lt;i&gt;van 1" in (tmp_path / "plan.gpx").read_text()


def test_pictures_name_the_vehicles():
    problem = bakery()
    x = problem.encode(BY_HAND)
    legend = plot_plan(problem, x).get_legend()
    timeline = plot_timeline(problem, x)
    for texts in (legend.get_texts(), timeline.get_yticklabels()):
        assert [text.get_text() for text in texts] == ["<i>van 1", "=bike"]
    assert {"Break of 20 min", "Hub (reload)"} <= {text.get_text() for text in timeline.texts}
