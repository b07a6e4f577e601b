"""Fleets that differ: each rule and measure against the oracle, and what is refused."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_medad import MOVRP, Vehicle
from pymoo_medad.problems.routing.enumeration import all_plans, count_plans
from pymoo_medad.problems.routing.movrp import instance_of
from tests.fleets import Oracle, fleet_problem, fleets, possible_problem

NAMES = ["Yard", "Hub", "Ash", "Birch", "Cedar"]
MINUTES = 10 * (1 - np.eye(5))


def small(vehicles, objectives="minutes", **arguments):
    return MOVRP({"minutes": MINUTES}, objectives, vehicles=vehicles, city_names=NAMES, **arguments)


def van(**arguments):
    return Vehicle(**{"name": "van", "end": "Hub", **arguments})


@settings(max_examples=120)
@given(fleets((2, 5, 7)), st.integers(0, 99))
def test_any_permutation_is_measured_as_the_oracle_does(arguments, seed):
    problem, oracle = possible_problem(arguments), Oracle(arguments)
    drawn = np.random.default_rng(seed).permuted(np.tile(range(problem.n_var), (6, 1)), axis=1)
    with_free_breaks = [problem.encode([own[:2] for own in problem.plan(x)]) for x in drawn]
    X = np.array([*drawn, *with_free_breaks])
    for x, f, g in zip(X, *problem.evaluate(X, return_values_of=["F", "G"])):
        plan = problem.plan(x)
        assert problem.plan(problem.encode(plan)) == plan
        values, is_feasible = oracle.judge(plan)
        assert (g <= 0).all() == is_feasible
        if values is None:
            continue
        has_closed_roads = np.isinf(arguments["costs"]["km"]).any()
        compared = [name for name in values if not (has_closed_roads and "scatter" in name)]
        measures = problem.measures(x)
        assert [measures[name] for name in compared] == [values[name] for name in compared]
        assert f.tolist() == [values[name] for name in arguments["objectives"]]

        schedule = problem.schedule(x)
        for number, (kind, stops, breaks) in enumerate(plan):
            rows = schedule[(schedule.vehicle == number) & (schedule.task != "break")]
            path = oracle.path_of(kind, stops)
            arrivals, *_ = oracle.drive(
                oracle.vehicles[kind], path, breaks, oracle.departure(kind, path)
            )
            assert (rows.stop.tolist(), rows.arrival.tolist()) == (stops, arrivals[: len(stops)])
            loads = np.array(oracle.loads(path))[1:].tolist()
            assert np.column_stack([rows.load, rows.load_2]).tolist()[: len(loads)] == loads


@settings(max_examples=60)
@given(fleets((3,)), st.integers(0, 99))
def test_free_breaks_keep_the_rules_if_any_legs_do(arguments, seed):
    vehicles = [own | {"limits": {}} for own in arguments["vehicles"]]
    arguments = arguments | {"vehicles": vehicles, "objectives": ["km"], "prizes": {}}
    problem = possible_problem(arguments)
    X = all_plans(instance_of(problem))
    X = X[(problem.evaluate(X, return_values_of=["G"]).reshape(len(X), -1) <= 0).all(axis=1)]
    for x in np.random.default_rng(seed).permutation(X)[:10]:
        freed = problem.encode([route[:2] for route in problem.plan(x)])
        assert Oracle(arguments).judge(problem.plan(freed))[1]


@given(fleets((2, 3)))
def test_every_plan_is_counted_and_enumerated_once(arguments):
    instance = instance_of(possible_problem(arguments))
    X = all_plans(instance)
    assert count_plans(instance) == len(X) == len(np.unique(X, axis=0))
    assert (np.sort(X, axis=1) == np.arange(X.shape[1])).all()


@settings(max_examples=150)
@given(fleets((2, 3)))
def test_only_what_has_no_plan_is_refused(arguments):
    try:
        fleet_problem(arguments)
    except ValueError:
        assert Oracle(arguments).front() == []


def test_a_day_with_a_reload_a_release_and_a_break():
    vehicle = van(
        shift=(480, 600), reloads=["Hub"], reload_time=5, breaks=[(520, 560, 15)], capacity=4
    )
    problem = small([vehicle], demands=[0, 0, 3, 4, 0], pickups={"Ash": 2}, releases={"Birch": 510})
    x = problem.encode([("van", ["Ash", "Hub", "Birch", "Cedar"], [2])])
    assert pd.DataFrame(problem.schedule(x)).to_numpy().tolist() == [
        [0, 2, 490, 0, 490, 0, 2, "van", "stop"],
        [0, 1, 500, 10, 510, 0, 4, "van", "reload"],
        [0, -1, 520, 0, 520, 0, 4, "van", "break"],
        [0, 3, 540, 0, 540, 0, 0, "van", "stop"],
        [0, 4, 550, 0, 550, 0, 0, "van", "stop"],
    ]
    assert [problem.measures(x)[name] for name in ("makespan", "work")] == [80, 70]


def test_the_problems_ends_and_capacity_are_defaults():
    fleet = [Vehicle(), Vehicle(start="Hub", capacity=9), Vehicle(closed=False)]
    problem = small(fleet, last="Hub", capacity=5)
    assert [(own.start, own.end, own.capacity) for own in problem.vehicles] == [
        (0, 1, 5),
        (1, 1, 9),
        (0, None, 5),
    ]
    elsewhere = small([Vehicle(start="Hub")])
    assert sorted(elsewhere.routes(np.arange(elsewhere.n_var))[0]) == [0, 2, 3, 4]


def test_a_rate_may_count_another_and_a_table_hides_a_measure():
    rates = {"money": {"vehicles": 1, "co2": 0.1}, "co2": {"work": 0.2}}
    problem = MOVRP({"work": MINUTES}, ["money"], vehicles=[Vehicle(rates=rates)], service=99)
    values = problem.measures(np.arange(5))
    assert (values["work"], values["co2"], values["money"]) == (50, 10, 2)


def test_only_a_vehicle_whose_lateness_counts_may_be_late():
    fleet = [van(limits={"lateness": 5}), Vehicle("bike")]
    problem = small(fleet, windows={"Ash": (0, 17)})
    plans = [[(who, ["Birch", "Ash", "Cedar"])] for who in ("van", "bike")]
    assert (problem.evaluate([*map(problem.encode, plans)])[1].max(axis=1) > 0).tolist() == [
        False,
        True,
    ]


def test_a_vehicles_own_table_goes_by_its_labels():
    slow = pd.DataFrame(MINUTES * np.arange(1, 6), NAMES, NAMES).iloc[::-1, ::-1]
    problem = small([van(costs={"minutes": slow})])
    assert (
        problem.measures(problem.encode([["Ash", "Birch", "Cedar"]]))["minutes"]
        == 30 + 40 + 50 + 20
    )


def test_all_causes_are_named_at_once():
    with pytest.raises(ValueError, match="count") as refusal:
        small(
            [van(count=0, shift=(9, 8)), Vehicle("bike", start="Hib")],
            demands={"Ash": -1, "Cedar": -2},
        )
    for cause in (
        "'van': count",
        "'van': shift",
        "'bike': start",
        "'Ash' has -1",
        "'Cedar' has -2",
    ):
        assert cause in str(refusal.value)

    fleet = [van(skills=["cold"], capacity=5), Vehicle("bike", shift=(0, 15))]
    with pytest.raises(ValueError, match="Ash") as refusal:
        small(fleet, skills={"Ash": ["cold"], "Cedar": ["lift"]}, demands={"Ash": 6, "Birch": 7})
    assert str(refusal.value).split("; ") == [
        "with 'van', 'Ash' needs a load of 6, which is above the capacity of 5, and with 'bike', "
        "'Ash' needs the skills 'cold'",
        "with 'van', 'Birch' needs a load of 7, which is above the capacity of 5, and with 'bike', "
        "from 'Birch' no vehicle is at 'Yard' before 00:20, but the shift ends at 00:15",
        "with 'van', 'Cedar' needs the skills 'lift', and with 'bike', "
        "'Cedar' needs the skills 'lift'",
    ]


@pytest.mark.parametrize(
    ("vehicle", "arguments", "cause"),
    [
        (
            {"capacity": (5, 5)},
            {"demands": 1},
            "1 kind of load, as in the demands, not 2 in the capacity of 'van'",
        ),
        ({"breaks": (1, 2, 3)}, {}, r"list of \(earliest, latest, length\)"),
        ({"breaks": [(5, 2, 3)]}, {}, "a latest that is no earlier"),
        ({"breaks": [(1, 2, 3)], "shift": (5, 99)}, {}, "before the shift opens"),
        ({"costs": {"km": MINUTES}}, {}, "'van': costs: there is no 'km'"),
        ({"costs": {"minutes": MINUTES[1:, 1:]}}, {}, "the problem's places"),
        ({"limits": {"hours": 8}}, {}, "'van': limits: there is no measure 'hours'"),
        ({"limits": {"minutes": 15}}, {}, "for 'Ash' alone, 'minutes' is 20 min"),
        ({"rates": {"money": 5}}, {}, "rates must be such as"),
        ({"rates": {"work": {"stops": 1}}}, {}, "'work' is a measure already"),
        ({"rates": {"a": {"b": 1}, "b": {"a": 1}}}, {}, "counts itself"),
        ({}, {"usual": {"Ash": "vna"}}, "usual of 'Ash': there is no 'vna'"),
        ({}, {"objectives": "changes"}, "'changes' needs usual="),
        (
            {},
            {"releases": {"Ash": 50}, "windows": {"Ash": [(0, 9), (20, 55)]}},
            "reach 'Ash' before 01:00",
        ),
        ({}, {"shipments": [("Hub", "Ash", 1)]}, "from 'Hub', where trips do not start"),
        ({}, {"shipments": [("Yard", "Hub", 1)]}, "joins two depots"),
        ({"reloads": ["Hub"]}, {"shipments": [(0, 2, 1), (1, 2, 1)]}, "is visited once"),
        ({"capacity": 9}, {"demands": {"Hub": 3}}, "'Hub' has a demand of 3"),
    ],
)
def test_bad_input_is_refused_with_its_cause(vehicle, arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        small([van(**vehicle)], **arguments)


@pytest.mark.parametrize(
    ("routes", "cause"),
    [
        ([[2, 3, 4]], r"give each route as \(vehicle, stops\)"),
        ([("van", [2]), ("van", [3, 4])], "2 routes for 'van', but only 1"),
        ([("bike", [2, 1, 3, 4])], "at which 'bike' cannot reload"),
        ([("van", [2, 1, 1, 3, 4])], "a trip without stops"),
        ([("van", [2, 3, 4], [4])], "the leg of a break must be between 0 and 3"),
        ([("lorry", [2, 3, 4])], "there is no 'lorry'"),
    ],
)
def test_bad_routes_are_refused(routes, cause):
    problem = small([van(reloads=["Hub"], breaks=[(5, 50, 5)]), Vehicle("bike")])
    with pytest.raises(ValueError, match=cause):
        problem.encode(routes)


def test_a_fleet_is_fixed_and_can_be_copied():
    rates = {"money": {"minutes": 2}}
    problem = small([van(rates=rates, costs={"minutes": 2 * MINUTES})], skills={})
    rates["money"]["minutes"] = 5
    x = np.arange(problem.n_var)
    for twin in (problem, pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        assert twin.measures(x)["money"] == 160
    with pytest.raises(AttributeError, match="pickups is fixed"):
        problem.pickups = 1
    with pytest.raises(TypeError, match="fixed"):
        problem.vehicles[0].rates["money"]["minutes"] = 3


def test_a_spread_has_no_rounding_error():
    km = np.array([[0, 0.15, 0.05], [0.15, 0, 1], [0.05, 1, 0]])
    problem = MOVRP({"km": km}, ["km", "spread km"], vehicles=2)
    assert problem.evaluate(problem.encode([[1], [2]])).tolist()[1] == 0.2
