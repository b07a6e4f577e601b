"""The routing search: its kernels against plain versions, and its fronts against enumeration."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, MOVRP, MemeticMEDAD, permutation_nsga2, prove_front
from pymoo_medad._jit import kernel
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.routing import measures
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.evaluation import measure
from pymoo_medad.problems.routing.measures import total
from pymoo_medad.problems.routing.movrp import instance_of
from pymoo_medad.search.choice import SearchParameters
from pymoo_medad.search.routing import plan as plans
from pymoo_medad.search.routing.annealing import Cooling, anneal
from pymoo_medad.search.routing.episodes import EpisodePlanner
from pymoo_medad.search.routing.pairs import best_pair_position
from pymoo_medad.search.routing.parameters import (
    MoveParameters,
    RoutingParameters,
)
from pymoo_medad.search.routing.permutations import read_permutation
from pymoo_medad.search.routing.positions import best_position
from pymoo_medad.search.routing.reporting import new_report
from pymoo_medad.search.routing.terms import tariffs_of
from tests.fleets import Oracle, fleets, possible_problem
from tests.plans import Plain, mixes, problem_of, random_arguments

pytestmark = pytest.mark.filterwarnings("ignore:No feasible plan")


class NeverEnumerating(MemeticMEDAD):
    search_parameters = SearchParameters(routing=RoutingParameters(most_enumerated=0))


def assert_exact(result, arguments):
    plain = Plain(arguments)
    X = [] if result.X is None else np.atleast_2d(result.X)
    points = [plain.point(result.problem.routes(x)) for x in X]
    assert points == plain.front()
    assert not points or np.atleast_2d(result.F).tolist() == [*map(list, points)]


@settings(max_examples=25)
@given(mixes((6,)))
def test_six_stops_get_the_enumerated_front(arguments):
    assert_exact(minimize(problem_of(arguments), MemeticMEDAD(), seed=1), arguments)


@settings(max_examples=25)
@given(mixes((2, 4, 5), (1, 2, 3)))
def test_a_few_stops_are_proven(arguments):
    proof = prove_front(problem_of(arguments))
    assert (proof.proven, proof.gap) == (True, 0)
    assert_exact(proof, arguments)


@pytest.mark.slow
@settings(max_examples=100)
@given(mixes((6,), (1, 2, 3)))
def test_the_search_itself_finds_the_enumerated_front(arguments):
    assert_exact(minimize(problem_of(arguments), NeverEnumerating(), seed=1), arguments)


@pytest.mark.parametrize("seed", range(4))
def test_optional_stops_that_cannot_all_be_served_together_are_left_out(seed):
    arguments = random_arguments(
        6, {"shipments", "windows", "loads", "prizes"}, "closed", 1, 1, 1, 17
    )
    assert_exact(minimize(problem_of(arguments), NeverEnumerating(), seed=seed), arguments)


def assert_front_of_oracle(result, arguments):
    oracle = Oracle(arguments)
    X = [] if result.X is None else np.atleast_2d(result.X)
    points = [oracle.point(result.problem.plan(x)) for x in X]
    assert points == oracle.front()
    assert not points or np.atleast_2d(result.F).tolist() == [*map(list, points)]


@settings(max_examples=20)
@given(fleets((3,), (1, 2, 3)))
def test_a_fleet_with_a_few_stops_is_proven(arguments):
    assert_front_of_oracle(prove_front(possible_problem(arguments)), arguments)


@pytest.mark.slow
@settings(max_examples=25)
@given(
    fleets((5,), (2,), (1, 2)), st.sampled_from([MemeticMEDAD, NeverEnumerating, NeverEnumerating])
)
def test_a_fleet_with_five_stops_gets_the_enumerated_front(arguments, algorithm):
    assert_front_of_oracle(minimize(possible_problem(arguments), algorithm(), seed=1), arguments)


@settings(max_examples=15)
@given(fleets((5,)), st.sampled_from([MEDAD, permutation_nsga2]))
def test_other_algorithms_run_on_any_fleet(arguments, algorithm):
    problem, oracle = possible_problem(arguments), Oracle(arguments)
    result = minimize(problem, algorithm(pop_size=10), ("n_gen", 5), seed=1)
    for x, f, violation in zip(*result.pop.get("X", "F", "CV")):
        assert oracle.point(problem.plan(x)) == (None if violation > 0 else tuple(f))


def first_episode(problem, seed):
    instance = instance_of(problem)
    archive = Archive(problem.n_var, np.ones(problem.n_obj), 100)
    planner = EpisodePlanner(instance, archive, RoutingParameters())
    episode = planner.at_end(problem.n_obj - 1, None, 1000, np.random.default_rng(seed))
    planner.update_terms(episode)
    return episode, planner.space(episode.guide), new_report(instance, archive.index)


def random_plans(problem, seed):
    rng = np.random.default_rng(seed)
    shuffled = [rng.permutation(problem.n_var) for _ in range(3)]
    return np.array([problem.encode(problem.plan(x)) for x in shuffled])


def new_plan(problem, episode, space, seed, **more):
    tariffs = tariffs_of(instance_of(problem), space.guide, episode.terms)
    return plans.empty_plan(space, episode.terms, tariffs, np.uint64(seed), **more)


def annealed(problem, n_iterations, seed, has_absences=False, **more):
    """The last plan, once its criteria are found to be as the annealer says, and the report."""
    episode, space, report = first_episode(problem, seed)
    episode.terms["weight"][total(measures.UNSERVED)] = has_absences * space.step / 100
    cooling = Cooling(n_iterations, 30 * space.step, space.step)
    plan = new_plan(problem, episode, space, seed, **more)
    x = episode.permutation
    tuning = MoveParameters(share_completed=0.5, share_pinned=0.5)
    own = anneal(space, plan, x, episode.guide, cooling, tuning, report)

    assert sorted(x.tolist()) == list(range(problem.n_var))
    [true] = measure(space.network, x[None])
    own /= np.repeat(space.network.units, measures.N_AGGREGATES)
    compared = [total(measures.FORBIDDEN)] if true[total(measures.FORBIDDEN)] else space.criteria
    assert own[compared].tolist() == true[compared].tolist()
    return x, report


@settings(max_examples=150)
@given(fleets((2, 7, 25)), st.sampled_from([0, 1, 5, 200]), st.integers(0, 99), st.booleans())
def test_an_annealer_keeps_true_account_of_a_fleet(arguments, n_iterations, seed, has_absences):
    problem, oracle = possible_problem(arguments), Oracle(arguments)
    _, report = annealed(problem, n_iterations, seed, has_absences)
    points = [oracle.point(problem.plan(found)) for found in report.found[:3]]
    assert points == [*map(tuple, report.F[: len(points)])]


@settings(max_examples=150)
@given(mixes((2, 7, 25)), st.sampled_from([0, 1, 5, 200]), st.integers(0, 99), st.booleans())
def test_an_annealer_keeps_true_account_of_its_plan(arguments, n_iterations, seed, has_absences):
    problem, plain = problem_of(arguments), Plain(arguments)
    x, report = annealed(problem, n_iterations, seed, has_absences)
    assert x.tolist() == problem.encode(problem.routes(x)).tolist()
    points = [plain.point(problem.routes(found)) for found in report.found]
    assert points == [*map(tuple, report.F[: len(points)])]
    assert not any(np.less_equal(a, b).all() for a, b in itertools.permutations(points, 2))


def test_solomons_r103_gets_its_best_known_number_of_vehicles(routing):
    path = routing / "fleet-R103.npz"
    arguments = {name: array.tolist() for name, array in np.load(path).items()}
    problem = MOVRP({"distance": arguments.pop("distance")}, **arguments)
    assert minimize(problem, MemeticMEDAD(), ("n_gen", 10), seed=1).F[:, 1].min() == 13


@kernel
def offer_for(space, plan, permutation, tuning, stop):
    read_permutation(space, plan, permutation)
    if space.ties.partner[stop] == NONE:
        return best_position(space, plan, tuning, stop, np.inf).price
    return best_pair_position(space, plan, tuning, stop, np.inf).price


def plain_cost(plain, table, terms, routes):
    """In tenths, with caps on the sums and on each route, but with no prizes."""
    numbers = table.criteria
    cost = 0
    totals = dict.fromkeys(["km", "minutes", "lateness", "vehicles"], 0)
    for route in filter(None, routes):
        values = {name: round(10 * value) for name, value in plain.judge([route])[0].items()}
        values["vehicles"] = 1
        for name in totals:
            totals[name] += values[name]
        for name in ("longest km", "longest minutes", "makespan"):
            term = terms[numbers[name]]
            cost += term["penalty"] * max(values[name] - term["cap"], 0)
        loads = [sum(plain.demands[s] for s in route), *(v[4] for v in plain.visits(route)[0])]
        cost += terms[total(table.first_overload)]["penalty"] * max(max(loads) - plain.capacity, 0)
    for name, value in totals.items():
        term = terms[numbers[name]]
        cost += term["weight"] * value + term["penalty"] * max(value - term["cap"], 0)
    return cost


def with_inserted(routes, stops):
    for k, route in enumerate(routes):
        for gaps in itertools.combinations_with_replacement(range(len(route) + 1), len(stops)):
            longer = list(route)
            for gap, stop in reversed([*zip(gaps, stops)]):
                longer.insert(gap, stop)
            yield [*routes[:k], longer, *routes[k + 1 :]]


@pytest.mark.slow
@settings(max_examples=300)
@given(mixes((8,)), st.integers(0, 999))
def test_an_insertion_is_the_cheapest_of_all(arguments, seed):
    rng = np.random.default_rng(seed)
    n = len(arguments["costs"]["km"])
    # With the triangle inequality no insertion gains anything, which the pruning relies on.
    costs = {name: rng.integers(100, 200, (n, n)) / 10 for name in ("km", "minutes")}
    arguments = {**arguments, "costs": costs, "precedences": [], "objectives": ["km", "makespan"]}
    arguments.pop("prizes", None)
    counted = [
        "minutes",
        "longest km",
        "longest minutes",
        "vehicles",
        *["lateness"] * ("windows" in arguments),
    ]
    arguments["limits"] = dict.fromkeys(counted, math.inf)
    arguments["shipments"] = arguments.get("shipments", [])[:1]
    problem, plain = problem_of(arguments), Plain(arguments)
    episode, space, _ = first_episode(problem, seed)
    table = instance_of(problem).rules.measure_table
    if space.network.units[table.first_overload] == 1:
        plain.capacity, plain.demands = plain.capacity / 10, np.divide(plain.demands, 10)
        plain.shipments = [(a, b, amount / 10) for a, b, amount in plain.shipments]

    terms = episode.terms
    named = [table.criteria[name] for name in ("km", "makespan", *counted)]
    capped = [*named, total(table.first_overload)]
    terms["weight"] = 0
    terms["weight"][[total(measures.LATENESS), table.criteria["minutes"]]] = rng.integers(0, 2, 2)
    terms["weight"][table.criteria["km"]] = 1
    terms["penalty"][capped] = rng.integers(0, 4, len(capped))
    terms["cap"][named] = rng.integers(0, 900, len(named))
    terms["cap"][[total(measures.VEHICLES), capped[-1]]] = 1, 0
    pair = [stop for a, b, _ in plain.shipments for stop in (a, b)]
    new = pair if pair and seed % 2 else [next(s for s in plain.stops if s not in pair)]
    routes = [[] for _ in range(arguments["vehicles"])]
    for stop in rng.permutation(plain.stops).tolist():
        if stop not in new + pair:
            routes[rng.integers(len(routes))].append(stop)
    if new != pair:
        routes[0] = [*pair[:1], *routes[0], *pair[1:]]

    elements = [element for route in routes for element in (plain.depot, *route)]
    tuning = MoveParameters(blink_rate=0.0)
    plan = new_plan(problem, episode, space, 0)
    price = offer_for(space, plan, np.array(elements, dtype=np.uint16), tuning, new[0])
    cheapest = min(plain_cost(plain, table, terms, longer) for longer in with_inserted(routes, new))
    assert price == pytest.approx(cheapest - plain_cost(plain, table, terms, routes))


@given(
    st.one_of(mixes((2, 7, 25)).map(problem_of), fleets((7,)).map(possible_problem)),
    st.integers(0, 99),
)
def test_a_plan_that_is_finished_in_haste_is_whole(problem, seed):
    x, _ = annealed(problem, 5, seed, halt=np.ones(1, dtype=bool))
    assert measure(instance_of(problem).network, x[None])[0, total(measures.UNSERVED)] == 0
