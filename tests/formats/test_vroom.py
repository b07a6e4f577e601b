"""VROOM's input and answers, against VROOM itself. The days are synthetic."""

import copy
import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_medad import MOVRP, MemeticMEDAD, load_front, save_route
from tests.formats.files import write_all
from tests.test_cli import in_a_scratch_folder, run  # noqa: F401


def random_input(seed, n_jobs=6):
    """Each key is there in some of them."""
    rng = np.random.default_rng(seed)
    epoch = 1_800_000_000 * (seed % 5 == 0)

    def some(**keys):
        return {key: np.array(own).tolist() for key, own in keys.items() if rng.random() < 0.5}

    def task(number):
        opens = epoch + np.sort(rng.choice(12, 2, replace=False)) * 1000
        windows = np.column_stack([opens, opens + 900])[: rng.integers(1, 3)]
        times = some(setup=rng.integers(300), service=rng.integers(600), time_windows=windows)
        return {"id": number, "location_index": int(rng.integers(8))} | times

    def vehicle(number):
        ends = [{"start_index": 0, "end_index": 1}, {"start_index": 0}, {"end_index": 1}]
        rest = {"id": 1, "service": 700} | some(time_windows=[[epoch + 3000, epoch + 6000]])
        paid = some(fixed=500, per_hour=rng.integers(1, 5000), per_km=37, per_task_hour=1100)
        limits = some(max_tasks=5, max_travel_time=4000, max_distance=50000, speed_factor=0.7)
        window = (
            {"time_window": [epoch, epoch + 14000]} if epoch else some(time_window=[500, 14000])
        )
        own = {"id": number, "capacity": [9, 4], "skills": [1] * (number % 2), "costs": paid}
        return (
            own
            | ends[rng.integers(3)]
            | limits
            | window
            | {"breaks": [rest] * int(rng.integers(2))}
        )

    points = rng.uniform(0, 900, (8, 2))
    durations = np.ceil(np.linalg.norm(points[:, None] - points, axis=2)).astype(int)
    order = lambda: some(skills=[1], priority=rng.integers(5))  # noqa: E731
    return {
        "vehicles": [vehicle(k) for k in (7, 8, 9)],
        "jobs": [
            task(k) | order() | {"delivery": [2, 1], "pickup": [int(k % 3), 0]}
            for k in range(n_jobs)
        ],
        "shipments": [
            {"pickup": task(k), "delivery": task(k), "amount": [3, 1]} | order() for k in range(2)
        ],
        "matrices": {
            "car": {"durations": durations.tolist(), "distances": (13 * durations).tolist()}
        },
    }


def as_vroom_sees(document, answer):
    """Each route alone, as the start of a run that has nothing else to try."""
    vroom = pytest.importorskip("vroom")
    costs = []
    for route in answer["routes"]:
        steps = [{"type": s["type"], "id": s["id"]} for s in route["steps"] if "job" in s]
        own = copy.deepcopy(document)
        own["vehicles"] = [
            v | {"steps": steps} for v in own["vehicles"] if v["id"] == route["vehicle"]
        ]
        own["jobs"] = [job for job in own["jobs"] if {"type": "job", "id": job["id"]} in steps]
        own["shipments"] = [
            s
            for s in own.get("shipments", [])
            if {"type": "pickup", "id": s["pickup"]["id"]} in steps
        ]
        Path("one.json").write_text(json.dumps({key: value for key, value in own.items() if value}))
        solution = vroom.Input.from_json("one.json").solve(exploration_level=0, nb_threads=1)
        [theirs] = solution.to_dict()["routes"]
        order = [
            {"type": s["type"], "id": s["id"]}
            for s in theirs["steps"]
            if s["type"] in ("job", "pickup", "delivery")
        ]
        costs.append((route, theirs, order == steps))
    return costs


@pytest.mark.parametrize("seed", range(12))
def test_vroom_accepts_our_answers_at_the_same_cost(seed):
    document = random_input(seed)
    problem = MOVRP.from_files(*write_all({"day.json": document}), objectives="cost")
    result = minimize(problem, MemeticMEDAD(), ("n_gen", 3), seed=1)
    n_compared = 0
    for x, (cost, _) in list(zip(result.X, result.F))[-6:]:
        save_route("out.json", problem, x)
        answer = json.loads(Path("out.json").read_text())
        assert answer["summary"]["cost"] == pytest.approx(cost, abs=3)
        assert problem.plan(load_front("out.json", problem).X[0]) == problem.plan(x)
        for ours, theirs, is_unchanged in as_vroom_sees(document, answer):
            # With a speed factor, VROOM's rounding depends on when the vehicle leaves.
            leeway = 3 * ("speed_factor" in document["vehicles"][ours["vehicle"] - 7])
            assert theirs["cost"] <= ours["cost"] + leeway
            if is_unchanged:
                n_compared += 1
                for key in (
                    "cost",
                    "setup",
                    "service",
                    "duration",
                    "distance",
                    "priority",
                    "delivery",
                    "pickup",
                ):
                    own = theirs.get(key, ours["distance"])
                    assert ours[key] == pytest.approx(
                        own, abs=leeway * (key in ("cost", "duration"))
                    ), key
                for key in ("type", "load", "setup"):
                    assert [s[key] for s in ours["steps"]] == [s[key] for s in theirs["steps"]]
                assert ours["waiting_time"] <= theirs["waiting_time"] + len(ours["steps"])
                for step, following in zip(ours["steps"], ours["steps"][1:]):
                    busy = sum(step[key] for key in ("arrival", "waiting_time", "setup", "service"))
                    driven = following["duration"] - step["duration"]
                    assert following["arrival"] == busy + driven
    assert n_compared > 0


SMALL = {
    "vehicles": [{"id": 4, "start_index": 0, "end_index": 0, "capacity": [2]}],
    "jobs": [
        {"id": 1, "location_index": 1, "amount": [1], "description": "ring 555 0100"},
        {"id": 2, "location_index": 1, "amount": [1]},
        {"id": 3, "location_index": 2, "amount": [2], "priority": 1},
    ],
    "matrix": [[0, 10, 90], [10, 0, 90], [90, 90, 0]],
}


def test_a_priority_counts_before_the_number_of_tasks():
    write_all({"day.json": SMALL})
    assert (
        run("plan", "day.json", "--minimize", "cost", "--route", "out.json", "--out", "f.json") == 0
    )
    answer = json.loads(Path("out.json").read_text())
    assert (answer["code"], answer["summary"]["cost"]) == (0, 180)
    assert [(own["id"], own["type"]) for own in answer["unassigned"]] == [(1, "job"), (2, "job")]
    assert [step["type"] for step in answer["routes"][0]["steps"]] == ["start", "job", "end"]
    assert "555" not in Path("f.json").read_text().partition('"city_names"')[2]
    assert run("plan", "day.json", "--check", "out.json", "--route", "again.json") == 0


@pytest.mark.parametrize(
    ("path", "value", "told"),
    [
        ("jobs 0 service_per_type", {"a": 1}, r"jobs\[0\].service_per_type must be left out"),
        ("jobs 1 service", 1.5, r"jobs\[1\].service must be a whole number"),
        ("jobs 1 id", 1, "job 1 is there twice"),
        ("jobs 1 id", None, r"jobs\[1\] needs 'id'"),
        ("jobs 1 location_index", 3, "reach index 3"),
        ("jobs 1 amount", [1, 1], "of job 2 needs 1 numbers"),
        ("vehicles 0 breaks", [{"id": 1, "max_load": [1]}], "max_load must be left out"),
        ("vehicles 0 costs", {"per_km": 3}, "its profile has no distances"),
        ("vehicles 0 profile", "bike", "matrices.bike.durations is missing"),
    ],
)
def test_a_key_is_refused_by_name(path, value, told):
    document = copy.deepcopy(SMALL)
    group, number, key = path.split()
    document[group][int(number)][key] = value
    with pytest.raises(ValueError, match=told):
        MOVRP.from_files(*write_all({"day.json": document}))


def test_positions_alone_need_a_speed():
    jobs = [{"id": k, "location": [7, 51 + k / 10]} for k in (1, 2)]
    names = write_all({"day.json": {"vehicles": [{"id": 1, "start": [7, 51]}], "jobs": jobs}})
    with pytest.raises(ValueError, match="it has no matrices"):
        MOVRP.from_files(*names)
    assert MOVRP.from_files(*names, speed=36).costs[0, 0, 1] == 11120


def checked_by_vroom(document, number, steps):
    """One vehicle's route in VROOM's plan mode, which keeps breaks where they are."""
    vroom = pytest.importorskip("vroom")
    fleet = [own | {"steps": steps} for own in document["vehicles"] if own["id"] == number]
    Path("one.json").write_text(json.dumps(document | {"vehicles": fleet}))
    return vroom.Input.from_json("one.json").check().to_dict()["routes"][0]


def one_vehicle_with_a_break(seed):
    document = random_input(seed, n_jobs=4)
    del document["shipments"]
    [vehicle] = document["vehicles"] = [document["vehicles"][0]]  # which has all skills
    for key in ("max_tasks", "max_travel_time", "max_distance", "speed_factor"):
        vehicle.pop(key, None)
    # Without a shift, VROOM's plan mode lets no vehicle leave before the first window opens.
    opens = vehicle.setdefault("time_window", [0, 14000])[0] + 1000 * seed
    vehicle["breaks"] = [{"id": 1, "service": 700, "time_windows": [[opens, opens + 3000]]}]
    return document


def test_free_breaks_fit_just_where_vrooms_plan_mode_finds_a_place():
    verdicts = [fits for seed in range(6) for fits in free_verdicts(one_vehicle_with_a_break(seed))]
    assert 20 < sum(verdicts) < len(verdicts) - 20


def free_verdicts(document):
    """Whether each of some routes is feasible, on which VROOM must agree."""
    problem = MOVRP.from_files(*write_all({"day.json": document}), free_breaks=True)
    for jobs in itertools.chain(*(itertools.permutations(range(4), n) for n in (1, 3))):
        steps = [{"type": "job", "id": job} for job in jobs]
        placings = (
            [*steps[:k], {"type": "break", "id": 1}, *steps[k:]] for k in range(len(jobs) + 1)
        )
        fits = any(not checked_by_vroom(document, 7, own)["violations"] for own in placings)
        x = problem.encode([[f"job {job}" for job in jobs]])
        assert (problem.evaluate(x, return_values_of=["G"]) <= 0).all() == fits, jobs
        yield fits
        if fits:
            save_route("out.json", problem, x)
            [ours] = json.loads(Path("out.json").read_text())["routes"]
            given = [{key: s[key] for key in ("type", "id") if key in s} for s in ours["steps"]]
            assert checked_by_vroom(document, 7, given)["violations"] == []


def test_free_breaks_save_the_vehicle_that_a_start_for_vroom_needs(capsys):
    rest = {"id": 1, "service": 600, "time_windows": [[5000, 6000]]}
    vehicle = {"start_index": 0, "end_index": 0, "breaks": [rest], "costs": {"fixed": 1000}}
    document = {
        "vehicles": [vehicle | {"id": k} for k in (1, 2)],
        "jobs": [{"id": k, "location_index": k, "time_windows": [[0, 900]]} for k in (1, 2)],
        "matrices": {"car": {"durations": [[0, 60, 60], [60, 0, 60], [60, 60, 0]]}},
    }
    write_all({"day.json": document})
    for option, n_routes, cost in (("", 2, 2240), ("--free-breaks", 1, 1180)):
        assert run(*f"plan day.json --minimize cost --route out.json {option}".split()) == 0
        assert ("--free-breaks" in capsys.readouterr().out) == (not option)
        answer = json.loads(Path("out.json").read_text())
        assert (answer["summary"]["routes"], answer["summary"]["cost"]) == (n_routes, cost)
        assert all([s["type"] for s in r["steps"]].count("break") == 1 for r in answer["routes"])
