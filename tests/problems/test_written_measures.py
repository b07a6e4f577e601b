"""Measures that users write."""

import copy
import functools
import pickle
import sys
import warnings

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, MOVRP, MemeticMEDAD, load_front, random_movrp, resume, save_front
from pymoo_medad.experiments import run_study
from pymoo_medad.problems.routing.movrp import instance_of
from pymoo_medad.search.routing import annealing
from pymoo_medad.search.routing.parameters import MoveParameters
from tests.fleets import Oracle, fleets, possible_problem
from tests.search.test_routing import (
    NeverEnumerating,
    assert_front_of_oracle,
    first_episode,
    new_plan,
)

pytestmark = pytest.mark.filterwarnings("ignore:No feasible plan")
in_python = pytest.mark.filterwarnings("ignore:the measure .* runs as plain Python")
KM = [[0, 4, 5, 3], [4, 0, 2, 6], [5, 2, 0, 7], [3, 6, 7, 0]]


def everything(route):
    """It tells each field, and each position in it, from the others."""
    value = 3.0 * route.vehicle + route.arrival[0]
    for k in range(1, len(route.places)):
        value += (
            k * (route.places[k] % 3) + route.arrival[k] - 2 * (route.start[k] - route.arrival[k])
        )
        value += route.legs[0, k - 1] * route.loads[k - 1, 1] - k * route.legs[1, k - 1]
        value += route.loads[k - 1, 0]
    return value


def arrivals(route):
    return route.arrival[1:-1].sum()


def with_own(arguments, use, function=functools.partial(everything)):  # noqa: B008
    arguments = copy.deepcopy(arguments) | {"route_measures": {"own": function}}
    van = arguments["vehicles"][0]
    if use == "rate":
        van["rates"]["money"]["own"] = 0.1
    elif use == "limit":
        van["limits"] = {"own": 300}
    first = {"rate": "money", "limit": "longest own"}.get(use, use)
    arguments["objectives"] = list(dict.fromkeys([first, arguments["objectives"][-1]]))
    return arguments


USES = st.sampled_from(["own", "longest own", "spread own", "rate", "limit"])


def day(function, n_stops=12, **changes):
    return random_movrp(n_stops, ["km", "own"], seed=1, route_measures={"own": function}, **changes)


def briefly(problem, algorithm=MemeticMEDAD):
    return minimize(problem, algorithm(), ("n_gen", 3), seed=1)


def assert_as_in_the_oracle(arguments):
    problem, oracle = possible_problem(arguments), Oracle(arguments)
    rng = np.random.default_rng(0)
    for _ in range(40):
        x = rng.permutation(problem.n_var)
        F, G = problem.evaluate(x, return_values_of=["F", "G"])
        values, is_feasible = oracle.judge(problem.plan(x))
        assert is_feasible == (G <= 0).all()
        assert values is None or F.tolist() == [values[name] for name in arguments["objectives"]]


@in_python
@settings(max_examples=30)
@given(fleets((3, 5), (2,)), USES)
def test_a_function_sees_the_route_of_any_fleet(arguments, use):
    assert_as_in_the_oracle(with_own(arguments, use))


@pytest.mark.slow
@pytest.mark.filterwarnings("error:the measure")
@settings(max_examples=8)
@given(fleets((5,), (2,), (1, 2)), USES, st.sampled_from([MemeticMEDAD, NeverEnumerating]))
def test_five_stops_get_the_enumerated_front(arguments, use, algorithm):
    arguments = with_own(arguments, use, everything)
    assert_as_in_the_oracle(arguments)
    assert_front_of_oracle(minimize(possible_problem(arguments), algorithm(), seed=1), arguments)


@pytest.mark.filterwarnings("error")
def test_helpers_arrays_and_defaults_compile_and_the_search_does_not_again():
    weights = np.arange(13.0)

    def weighted(places, times):
        return (weights[places[1:]] * (np.diff(times) + times[:-1])).sum()

    checked_by_nobody = numba.njit(lambda legs: legs[0, 0])

    def own(route, scale=weights):
        return weighted(route.places, route.arrival) * scale[2] + checked_by_nobody(route.legs)

    briefly(random_movrp(12, seed=1))
    result = briefly(day(own))
    assert len(annealing._anneal.signatures) == 1
    problem, x = result.problem, result.X[0]
    visits = problem.schedule(x)
    first_legs = sum(problem.costs[0][0, stops[0]] for stops in problem.routes(x))
    assert result.F[0, 1] == pytest.approx(2 * visits.stop @ visits.arrival + first_legs)


def test_what_numba_cannot_compile_runs_and_says_why_once():
    prices = {place: place / 10 for place in range(13)}
    problem = day(lambda route: max([prices[place] for place in route.places]))
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        result = briefly(problem)
        briefly(problem, MEDAD)
    [warning] = [str(own.message) for own in said if "own" in str(own.message)]
    assert "the measure 'own' runs as plain Python" in warning
    assert "prices[place]" in warning
    expected = [sum(map(max, problem.routes(x))) / 10 for x in result.X]
    assert result.F[:, 1].tolist() == expected


def overwrites(route):
    route.arrival[0] = 1.0
    return 0.0


def sorts(route):
    route.places.sort()
    return 0.0


FAULTS = {
    "raised ZeroDivisionError": lambda route: 1 // (route.vehicle * len(route.places)),
    "raised IndexError": lambda route: route.arrival[10**9],
    "read-only": overwrites,
    "is read-only": sorts,
    "gave nan": lambda route: np.nan,
    "gave inf": lambda route: np.inf,
    "gave None": lambda route: None,
    "gave '3'": lambda route: "3",
    "gave array": lambda route: route.arrival,
    "a route has no 'arrivals'": lambda route: route.arrivals,
    "raised RecursionError": lambda route: FAULTS["raised RecursionError"](route),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_function_is_named(message):
    with pytest.raises(ValueError, match=f"(?s)the measure 'own' .*{message}.* for the route '0'"):
        briefly(day(FAULTS[message]))


FEW = np.zeros(2)


@numba.njit
def unchecked(k):
    return FEW[k]


@in_python
@pytest.mark.parametrize(
    ("message", "fault"),
    [
        ("IndexError", lambda route: FEW[route.places].sum()),
        ("IndexError", lambda route: unchecked(10**9)),
        ("IndexError", lambda route: route.arrival.flat[10**9]),
        ("gave np.float64\\(nan", lambda route: route.arrival[0] * np.nan),
        ("read-only", sorts),
    ],
)
def test_a_fault_that_only_the_search_meets_is_named(message, fault):
    def own(route):
        is_rare = len(route.places) == 4 and route.places[1] + route.places[2] == 7
        return fault(route) if is_rare else route.arrival[-1]

    problem = day(own, vehicles=6, windows=None)
    instance_of(problem).compile_measures()
    with pytest.raises(ValueError, match=f"the measure 'own' .*{message}"):
        minimize(problem, MemeticMEDAD(), seed=1)


@in_python
def test_ctrl_c_within_a_function_stops_the_run():
    calls = []

    def own(route):
        calls.append(route)
        if len(calls) > 500:
            raise KeyboardInterrupt
        return 1

    with pytest.raises(KeyboardInterrupt):
        briefly(day(own))
    assert len(calls) == 501


def test_times_need_a_clock():
    late = {"late": lambda route: (route.arrival > 5).sum()}
    with pytest.raises(ValueError, match="'late' .* travel_time="):
        briefly(MOVRP({"km": KM, "toll": KM}, ["km", "late"], route_measures=late))


@pytest.mark.parametrize(
    ("functions", "message"),
    [
        (arrivals, "must be such as"),
        ({"own": 3}, "'own' must be a function"),
        ({"work": arrivals}, "'work' is a measure already"),
        ({"km": arrivals}, "'km' is a measure already"),
        ({"longest wait": arrivals}, "is a measure already"),
    ],
)
def test_bad_arguments(functions, message):
    with pytest.raises((TypeError, ValueError), match=message):
        MOVRP({"km": KM}, "km", route_measures=functions)


@in_python
@pytest.mark.parametrize("scale", [1e-30, 0.1, 1e30])
def test_no_size_of_value_is_lost_and_rounding_breaks_no_limit(scale):
    function = functools.partial(lambda route: scale * sum(route.places[1:-1] ** 2) ** 2)
    options = {"vehicles": 3, "route_measures": {"own": function}, "limits": {"own": 116 * scale}}
    for algorithm in (MemeticMEDAD, NeverEnumerating):
        F = briefly(MOVRP({"km": KM}, ["km", "own"], **options), algorithm).F
        np.testing.assert_allclose(F, [[17, 106 * scale], [24, 98 * scale]], rtol=1e-12)


def test_a_problem_keeps_the_values_that_its_function_had():
    weights = np.ones(13)
    problems = []
    for factor in (1, 2):
        problems.append(day(lambda route: factor * weights[route.places].sum()))  # noqa: B023
        weights *= 10
    x = problems[0].encode([range(1, 13)])
    assert [problem.measures(x)["own"] for problem in problems] == [14, 280]


def test_a_checkpoint_runs_on_and_a_front_loads_without_the_function(tmp_path, monkeypatch):
    weight = np.array([2.0])
    problem = day(lambda route: weight[0] * arrivals(route))
    half = briefly(problem)
    stored = pickle.dumps(half.algorithm)
    assert b"pymoo_medad.problems.routing.written" not in stored
    whole = minimize(problem, MemeticMEDAD(), ("n_gen", 5), seed=1)
    assert np.array_equal(resume(pickle.loads(stored), ("n_gen", 5)).F, whole.F)
    save_front(tmp_path / "front.json", half)
    assert np.array_equal(load_front(tmp_path / "front.json").F, half.F)

    monkeypatch.setattr(sys.implementation, "cache_tag", "another")
    elsewhere = pickle.loads(pickle.dumps(pickle.loads(stored).problem))
    assert elsewhere.routes(half.X[0]) == problem.routes(half.X[0])
    with pytest.raises(ValueError, match="'own' .* this Python cannot run"):
        elsewhere.measures(half.X[0])


@pytest.mark.slow
def test_a_study_runs_again_only_when_a_function_has_changed(tmp_path):
    def study(problem):
        options = {"seeds": [1], "termination": ("n_gen", 2), "folder": tmp_path, "n_jobs": 1}
        [run] = run_study({"day": problem}, {"ours": MemeticMEDAD()}, **options).runs
        return run

    def scaled(factor):
        weight = np.array([factor])
        return day(lambda route: weight[0] * arrivals(route))

    first = study(scaled(1.0))
    used = scaled(1.0)
    briefly(used)
    assert study(used).seconds == first.seconds
    assert study(scaled(100.0)).F[:, 1].min() > 50 * first.F[:, 1].min()


def is_misplaced(allowed, route):
    """Stop 1 may only follow some places."""
    return sum(b == 1 and a not in allowed for a, b in zip(route.places, route.places[1:]))


@in_python
@pytest.mark.parametrize("seed", range(5))
def test_under_a_limit_an_insertion_is_the_cheapest_that_keeps_it(seed):
    rng = np.random.default_rng(seed)
    km = rng.integers(100, 200, (40, 40))
    route = rng.permutation(range(2, 40)).tolist()
    detours = {a: km[a, 1] + km[1, b] - km[a, b] for a, b in zip([0, *route], [*route, 0])}
    dearest = sorted(detours, key=detours.get)[-3:]  # which no shortlist would have
    own = {"own": functools.partial(is_misplaced, dearest)}
    problem = MOVRP({"km": km}, ["km"], route_measures=own, limits={"longest own": 0})
    episode, space, report = first_episode(problem, seed)
    episode.terms["penalty"] *= 1e6
    x = np.array([0, *route, 0], dtype=np.uint16)
    plan = new_plan(problem, episode, space, seed)
    cooling, tuning = annealing.Cooling(0, 1.0, 1.0), MoveParameters(blink_rate=0.0)
    annealing.anneal(space, plan, x, episode.guide, cooling, tuning, report)
    before = x[x.tolist().index(1) - 1]
    assert before in dearest and detours[before] == detours[dearest[0]]
