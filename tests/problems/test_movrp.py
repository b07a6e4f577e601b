import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_medad import MOVRP, random_movrp
from pymoo_medad.problems.routing.enumeration import all_plans, count_plans
from pymoo_medad.problems.routing.movrp import instance_of
from tests.plans import Plain, mixes, problem_of

NAMES = ["Yard", "Ash", "Birch", "Cedar"]
KM = np.array([[0, 4, 5, 3], [4, 0, 2, 6], [5, 2, 0, 7], [3, 6, 7, 0]])
ALL_DAY = [(0, 99)] * 4


def small(objectives=("km",), costs=None, **arguments):
    return MOVRP(costs or {"km": KM}, objectives, city_names=NAMES, **arguments)


@settings(max_examples=150)
@given(mixes((3, 5, 9)), st.integers(0, 99))
def test_any_permutation_is_measured_as_the_plain_version_does(arguments, seed):
    problem, plain = problem_of(arguments), Plain(arguments)
    X = np.random.default_rng(seed).permuted(np.tile(range(problem.n_var), (12, 1)), axis=1)
    F, G = problem.evaluate(X, return_values_of=["F", "G"])
    for x, f, g in zip(X, F, G):
        routes = problem.routes(x)
        assert len(routes) <= arguments["vehicles"]
        assert problem.routes(problem.encode(routes)) == routes
        values, is_feasible = plain.judge(routes)
        assert (g <= 0).all() == is_feasible
        if values is None:
            continue
        assert problem.measures(x).items() >= values.items()
        assert f.tolist() == [values[name] for name in arguments["objectives"]]
        expected = [
            (vehicle, stop, *(value / 10 for value in visit))
            for vehicle, route in enumerate(routes)
            for stop, visit in zip(route, plain.visits(route)[0])
        ]
        assert problem.schedule(x).tolist() == expected


def test_no_stop_is_reached_after_a_closed_road():
    minutes = np.full((4, 4), 2.0)
    minutes[1, 2] = np.inf
    windows = [(0, 99), (5, 9), (0, 9), (0, np.inf)]
    problem = MOVRP({"minutes": minutes}, ["minutes"], windows=windows, demands=[0, 1, 2, 4])
    assert problem.schedule(problem.encode([[1, 2, 3]])).tolist() == [
        (0, 1, 2, 3, 5, 0, 6),
        (0, 2, np.inf, 0, np.inf, np.inf, 4),
        (0, 3, np.inf, 0, np.inf, 0, 0),
    ]


@given(mixes((2, 4, 5)))
def test_every_plan_is_enumerated_once(arguments):
    problem = problem_of(arguments)
    plans = [sorted(problem.routes(x)) for x in all_plans(instance_of(problem))]
    assert sorted(plans) == sorted(map(sorted, Plain(arguments).all_plans()))
    assert count_plans(instance_of(problem)) == len(plans)


def test_a_breach_grows_with_its_size():
    problem = small(vehicles=3, demands=[0, 3, 3, 3], capacity=4)
    plans = [[[1], [2], [3]], [[1, 2], [3]], [[1, 2, 3]]]
    assert problem.evaluate([*map(problem.encode, plans)])[1].tolist() == [[0], [2], [5]]


def test_both_ways_round_a_route_cost_the_same():
    costs = np.random.default_rng(0).random((40, 40))
    problem = MOVRP([costs + costs.T], ["f1"], vehicles=2)
    forth, back = (problem.encode([range(1, 40)[::step]]) for step in (1, -1))
    assert problem.evaluate(forth) == problem.evaluate(back)
    true = (costs + costs.T)[np.arange(40), np.roll(np.arange(40), -1)].sum()
    assert problem.evaluate(forth) == pytest.approx(true, rel=1e-11)


def test_stops_go_by_name():
    by_name = small(
        ["KM", "missed"],
        {"km": pd.DataFrame(KM, NAMES, NAMES).iloc[::-1]},
        depot="Yard",
        demands=pd.Series({"Cedar": 3, "Ash": 1}),
        windows={"Birch": (9, 20)},
        prizes={"Cedar": 8},
        shipments=[("Ash", "Birch", 6)],
        precedences=[("Yard", "Ash"), ("Ash", "Cedar")],
    )
    assert by_name.demands.tolist() == [0, 1, 0, 3]
    assert (by_name.shipments, by_name.precedences) == ([(1, 2, 6)], [(1, 3)])
    x = by_name.encode([["Ash", "Birch"]])
    assert by_name.evaluate(x)[0].tolist() == [11, 8]
    assert by_name.schedule(x).tolist() == [(0, 1, 4, 0, 4, 0, 6), (0, 2, 6, 3, 9, 0, 0)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"demands": [0, 1, 9, 1], "capacity": 5}, "'Birch' needs a load of 9, .* capacity of 5"),
        ({"shipments": [(1, 2, 9)], "capacity": 5}, "'Ash' needs a load of 9"),
        ({"demands": [0, 1, -1, 1]}, "demands: 'Birch' has -1"),
        ({"demands": [1, 1, 1]}, "demands must be one number or 4"),
        ({"service": {"Ahs": 1}}, "nearest names are 'Ash'"),
        ({"windows": {"Ash": (9, 8)}}, "'Ash' closes at 8, before it opens at 9"),
        (
            {"windows": {"Birch": (0, 4)}},
            "no vehicle can reach 'Birch' before 5, but it closes at 4",
        ),
        ({"windows": ALL_DAY[1:]}, "the depot included"),
        ({"precedences": [(1, 2), (2, 3), (3, 1)]}, "circle through 'Ash', 'Birch', 'Cedar'"),
        ({"precedences": [(1, 2)], "shipments": [(2, 1, 0)]}, "circle through 'Ash', 'Birch'"),
        ({"precedences": [(1, 0)]}, "'Ash' before 'Yard' is impossible"),
        ({"precedences": (1, 2)}, r"list of \(earlier, later\)"),
        ({"shipments": [(0, 2, 9)], "capacity": 5}, "'Birch' needs a load of 9"),
        (
            {"objectives": ["miles"]},
            "no measure 'miles'; the measures are 'km', 'vehicles', .* after 'longest'",
        ),
        ({"objectives": []}, "1 to 32 different measures"),
        ({"limits": {"time": 5}}, "limits: there is no measure 'time'"),
        ({"limits": {"vehicles": -1}}, "at least 0"),
        ({"objectives": ["lateness"]}, "'lateness' needs windows"),
        ({"objectives": ["missed"]}, "'missed' needs prizes"),
        ({"prizes": {"Ash": 3}}, "'Ash' optional, but nothing counts them"),
        ({"costs": {"km": KM, "h": KM}, "windows": ALL_DAY}, "say with travel_time="),
        ({"costs": {"km": -KM}, "windows": ALL_DAY}, "negative costs"),
        ({"costs": {"km": KM, "vehicles": KM}}, "rename the tables"),
        ({"vehicles": 0}, "vehicles must be at least 1"),
        ({"vehicle": 2}, "did you mean 'vehicles'"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        small(**arguments)


def test_what_only_looks_out_of_reach_is_accepted():
    slow = KM + 20 * np.eye(4, k=2)
    small(costs={"km": slow}, windows={"Birch": (0, 6)})  # by way of Ash
    small(["km", "lateness"], windows={"Birch": (0, 1)})
    optional = small(["km", "missed"], windows={"Birch": (0, 1)}, prizes={"Birch": 1})
    assert optional.measures(optional.encode([[1, 3]]))["missed"] == 1


@pytest.mark.parametrize(
    ("routes", "cause"),
    [
        ([[1], [2], [3]], "3 routes, but only 2 vehicles"),
        ([[1, 2], [3, 1]], "visit 'Ash' twice"),
        ([[0, 1, 2, 3]], "without their ends"),
        ([[1, 2]], "no route visits 'Cedar'"),
        ([1, 2, 3], "each route must be a list"),
    ],
)
def test_bad_routes_are_refused(routes, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        small(vehicles=2).encode(routes)


def test_a_problem_is_fixed_and_can_be_copied():
    problem = random_movrp(9, ["km", "missed"], seed=1)
    x = np.arange(problem.n_var)
    stored = pickle.dumps(problem)
    assert stored.count(b"pymoo_medad") == 1
    for twin in (
        pickle.loads(stored),
        copy.deepcopy(problem),
        random_movrp(9, ["km", "missed"], 1),
    ):
        assert twin.measures(x) == problem.measures(x)
    with pytest.raises(AttributeError, match="capacity is fixed"):
        problem.capacity = 1
    with pytest.raises(ValueError, match="read-only"):
        problem.demands[1] = 0
