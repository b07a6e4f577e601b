"""The routing search: its kernels against plain versions, and its fronts against enumeration."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize

from pymoo_medad import MOVRP, MemeticMEDAD, prove_front
from pymoo_medad._jit import kernel
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.routing import measures
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.evaluation import measure
from pymoo_medad.problems.routing.movrp import fleet_of
from pymoo_medad.search.choice import SearchParameters
from pymoo_medad.search.routing import plan as plans
from pymoo_medad.search.routing.annealing import Cooling, anneal
from pymoo_medad.search.routing.edge_model import lessons_from
from pymoo_medad.search.routing.episodes import EpisodePlanner
from pymoo_medad.search.routing.parameters import (
    EpisodeParameters,
    MoveParameters,
    RoutingParameters,
)
from pymoo_medad.search.routing.permutations import read_permutation
from pymoo_medad.search.routing.positions import best_pair_position, best_position
from pymoo_medad.search.routing.reporting import new_report
from tests.plans import Plain, mixes, problem_of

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


def first_episode(problem, seed):
    fleet = fleet_of(problem)
    archive = Archive(problem.n_var, np.ones(problem.n_obj), 100)
    planner = EpisodePlanner(fleet, archive, EpisodeParameters())
    episode = planner.at_end(problem.n_obj - 1, None, 1000, np.random.default_rng(seed))
    planner.update_terms(episode)
    return episode, planner.terrain(episode.guide), new_report(fleet, archive.index)


def random_plans(problem, seed):
    rng = np.random.default_rng(seed)
    shuffled = [rng.permutation(problem.n_var) for _ in range(3)]
    return np.array([problem.encode(problem.routes(x)) for x in shuffled])


@given(mixes((2, 7)), st.integers(0, 99))
def test_a_lesson_holds_the_edges_between_the_stops_of_a_plan(arguments, seed):
    problem = problem_of(arguments)
    taught = random_plans(problem, seed)
    lessons = lessons_from(fleet_of(problem).network.encoding, taught)
    for x, lesson in zip(taught, lessons, strict=True):
        edges = {edge for route in problem.routes(x) for edge in itertools.pairwise(route)}
        stops = [stop for route in problem.routes(x) for stop in route]
        assert {(stop, lesson[stop]) for stop in stops if lesson[stop] != NONE} == edges


@settings(max_examples=150)
@given(mixes((2, 7, 25)), st.sampled_from([0, 1, 5, 200]), st.integers(0, 99), st.booleans())
def test_an_annealer_keeps_true_account_of_its_plan(arguments, n_iterations, seed, has_absences):
    problem, plain = problem_of(arguments), Plain(arguments)
    episode, terrain, report = first_episode(problem, seed)
    episode.terms["weight"][measures.UNSERVED] = has_absences * terrain.step / 100
    cooling = Cooling(n_iterations, 30 * terrain.step, terrain.step)
    plan = plans.empty_plan(terrain, np.uint64(seed))
    x = episode.permutation
    lessons = lessons_from(terrain.network.encoding, random_plans(problem, seed))
    tuning = MoveParameters(share_grafted=0.3)
    own = anneal(terrain, plan, x, episode.terms, lessons, cooling, tuning, report)

    assert x.tolist() == problem.encode(problem.routes(x)).tolist()
    [true] = measure(terrain.network, x[None])
    if not terrain.is_timed:
        true[measures.MAKESPAN] = 0
    assert own[measures.FORBIDDEN] == true[measures.FORBIDDEN]
    assert true[measures.FORBIDDEN] or (own / terrain.network.units).tolist() == true.tolist()
    points = [plain.point(problem.routes(found)) for found in report.found]
    assert points == [*map(tuple, report.F[: len(points)])]
    assert not any(np.less_equal(a, b).all() for a, b in itertools.permutations(points, 2))


def test_solomons_r103_gets_its_best_known_number_of_vehicles(routing):
    path = routing / "fleet-R103.npz"
    arguments = {name: array.tolist() for name, array in np.load(path).items()}
    problem = MOVRP({"distance": arguments.pop("distance")}, **arguments)
    assert minimize(problem, MemeticMEDAD(), ("n_gen", 10), seed=1).F[:, 1].min() == 13


@kernel
def offer_for(terrain, plan, permutation, terms, tuning, stop):
    read_permutation(terrain, plan, permutation)
    if terrain.ties.partner[stop] == NONE:
        return best_position(terrain, plan, terms, tuning, stop, np.inf).price
    return best_pair_position(terrain, plan, terms, tuning, stop, np.inf).price


def plain_cost(plain, terms, routes):
    """In tenths, with caps on the sums and on each route, but with no prizes."""
    numbers = measures.by_name(["km", "minutes"])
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
        cost += terms[measures.OVERLOAD]["penalty"] * max(max(loads) - plain.capacity, 0)
    for name, value in totals.items():
        term = terms[numbers[name]]
        cost += term["weight"] * value + term["penalty"] * max(value - term["cap"], 0)
    return cost + totals["km"]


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
    arguments["limits"] = {"lateness": math.inf} if "windows" in arguments else {}
    arguments["shipments"] = arguments.get("shipments", [])[:1]
    problem, plain = problem_of(arguments), Plain(arguments)
    episode, terrain, _ = first_episode(problem, seed)
    if terrain.network.units[measures.OVERLOAD] == 1:
        plain.capacity, plain.demands = plain.capacity / 10, np.divide(plain.demands, 10)
        plain.shipments = [(a, b, amount / 10) for a, b, amount in plain.shipments]

    terms = episode.terms
    terms["weight"] = 0
    terms["weight"][[measures.LATENESS, measures.total(1)]] = rng.integers(0, 2, 2)
    terms["penalty"] = rng.integers(0, 4, len(terms))
    terms["cap"] = rng.integers(0, 900, len(terms))
    terms["cap"][measures.VEHICLES] = 1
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
    plan = plans.empty_plan(terrain, np.uint64(0))
    price = offer_for(terrain, plan, np.array(elements, dtype=np.uint16), terms, tuning, new[0])
    cheapest = min(plain_cost(plain, terms, longer) for longer in with_inserted(routes, new))
    assert price == pytest.approx(cheapest - plain_cost(plain, terms, routes))


@given(mixes((2, 7, 25)), st.integers(0, 99))
def test_a_plan_that_is_finished_in_haste_is_whole(arguments, seed):
    problem = problem_of(arguments)
    episode, terrain, report = first_episode(problem, seed)
    plan = plans.empty_plan(terrain, np.uint64(seed), halt=np.ones(1, dtype=bool))
    x = episode.permutation
    lessons = lessons_from(terrain.network.encoding, random_plans(problem, seed))
    cooling = Cooling(5, terrain.step, terrain.step)
    own = anneal(terrain, plan, x, episode.terms, lessons, cooling, MoveParameters(), report)
    assert x.tolist() == problem.encode(problem.routes(x)).tolist()
    assert own[measures.FORBIDDEN] == measure(terrain.network, x[None])[0, measures.FORBIDDEN]
