"""Large days, made small: districts of a few stops, on random mixes of every rule."""

import gc
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize

from pymoo_medad import MemeticMEDAD, random_movrp
from pymoo_medad.problems.routing import measures
from pymoo_medad.problems.routing.evaluation import measure
from pymoo_medad.problems.routing.movrp import instance_of
from pymoo_medad.search.choice import SearchParameters
from pymoo_medad.search.protocol import Budget
from pymoo_medad.search.routing import districts
from pymoo_medad.search.routing.annealing import Cooling, anneal
from pymoo_medad.search.routing.parameters import (
    LARGE,
    DistrictParameters,
    MoveParameters,
    RoutingParameters,
)
from pymoo_medad.search.routing.permutations import read_permutation
from pymoo_medad.search.routing.plan import Plan
from pymoo_medad.search.routing.rota import Annealer, Rota
from tests.fleets import Oracle, fleets, possible_problem
from tests.search.test_routing import first_episode, new_plan, random_plans

TINY = DistrictParameters(n_stops=6, fewest_routes=1, shortest_job=20)


class InDistricts(MemeticMEDAD):
    search_parameters = SearchParameters(
        routing=replace(
            LARGE,
            districts=TINY,
            iterations_at_total_end=400,
            iterations_at_other_end=200,
            iterations_in_middle=200,
            n_polished=2,
        )
    )


def routes_in(problem, x, stops):
    return sorted(route[:2] for route in problem.plan(x) if route[1][0] in stops)


def having_read(problem, episode, space, x):
    plan = new_plan(problem, episode, space, 0)
    read_permutation(space, plan, x)
    return plan


@settings(max_examples=100)
@given(fleets((25,)), st.integers(0, 99))
def test_districts_are_annealed_apart_and_then_joined(arguments, seed):
    problem = possible_problem(arguments)
    episode, space, report = first_episode(problem, seed)
    start = random_plans(problem, seed)[0].astype(np.uint16)
    if not districts.is_complete(space, having_read(problem, episode, space, start)):
        plan = new_plan(problem, episode, space, seed)
        anneal(space, plan, start, episode.guide, Cooling(0, 1.0, 1.0), MoveParameters(), report)
    whole = having_read(problem, episode, space, start)
    parts = districts.districts_of(space, whole, TINY, np.random.default_rng(seed))
    assert sorted(np.concatenate([own.stops for own in parts])) == space.stops.tolist()
    fleet = space.network.encoding.vehicles["count"]
    assert (sum(own.n_usable for own in parts) == fleet).all()

    results = [(district, start.copy()) for district in parts]
    for district, x in results:
        within = space._replace(stops=district.stops)
        own = replace(episode, terms=episode.terms.copy())
        plan = new_plan(problem, own, within, seed, n_usable=district.n_usable)
        plan = districts.settled_in(within, plan, whole, x)
        cooling = Cooling(100, 30 * space.step, space.step)
        tallied = anneal(within, plan, x, episode.guide, cooling, MoveParameters(), report)

        assert sorted(x.tolist()) == list(range(problem.n_var))
        others = set(space.stops) - set(district.stops)
        assert routes_in(problem, x, others) == routes_in(problem, start, others)
        [true] = measure(space.network, x[None])
        tallied /= np.repeat(space.network.units, measures.N_AGGREGATES)
        if not true[measures.total(measures.FORBIDDEN)]:
            assert tallied[space.criteria].tolist() == true[space.criteria].tolist()

    merged = np.empty_like(start)
    districts.merge(space, new_plan(problem, episode, space, seed), results, merged)
    assert sorted(merged.tolist()) == list(range(problem.n_var))
    expected = [own for part, x in results for own in routes_in(problem, x, part.stops)]
    assert routes_in(problem, merged, space.stops) == sorted(expected)


@pytest.mark.slow
@settings(max_examples=40)
@given(fleets((25,)))
def test_a_run_in_districts_gives_true_points(arguments):
    problem, oracle = possible_problem(arguments), Oracle(arguments)
    result = minimize(problem, InDistricts(), ("n_gen", 4), seed=1)
    for x, f, violation in zip(*result.pop[::40].get("X", "F", "CV")):
        assert oracle.point(problem.plan(x)) == (None if violation > 0 else tuple(f))


def test_the_districts_share_the_slack_of_a_cap():
    problem = random_movrp(40, seed=1)
    episode, space, _ = first_episode(problem, 1)
    x = random_plans(problem, 1)[0].astype(np.uint16)
    criterion = episode.guide
    whole = measure(space.network, x[None])[0, criterion]
    whole *= space.network.units[criterion // measures.N_AGGREGATES]
    read = having_read(problem, episode, space, x)
    parts = districts.districts_of(space, read, TINY, np.random.default_rng(1))
    assert len(parts) > 1
    for slack in (-100, 100):
        shares = []
        for district in parts:
            own = replace(episode, terms=episode.terms.copy())
            own.terms["cap"][criterion] = whole + slack
            within = space._replace(stops=district.stops)
            empty = new_plan(problem, own, within, 1, n_usable=district.n_usable)
            districts.settled_in(within, empty, read, x)
            shares.append(own.terms["cap"][criterion] - whole)
        assert sum(shares) == pytest.approx(slack, rel=1e-4)


def test_neither_threads_nor_a_checkpoint_change_the_result():
    problem = random_movrp(40, seed=2)
    whole = minimize(problem, InDistricts(n_threads=2), ("n_gen", 14), seed=1)
    algorithm = InDistricts(n_threads=1).setup(problem, termination=("n_gen", 14), seed=1)
    for _ in range(5):
        algorithm.next()
    assert np.array_equal(pickle.loads(pickle.dumps(algorithm)).run().F, whole.F)


@pytest.mark.parametrize("kind", [MemeticMEDAD, InDistricts])
def test_a_generations_plans_are_freed_without_the_garbage_collector(kind):
    algorithm = kind(n_threads=1).setup(random_movrp(40, seed=2), seed=1)
    for _ in range(2):
        algorithm.next()
    gc.collect()
    gc.disable()
    try:
        before = sum(type(each) is Plan for each in gc.get_objects())
        algorithm.next()
        assert sum(type(each) is Plan for each in gc.get_objects()) == before
    finally:
        gc.enable()


def test_one_plan_leads_and_then_the_others_work():
    annealers = [Annealer(0, 1), Annealer(1, 1), Annealer(None, 1)]
    rota = Rota(0, 100, RoutingParameters(share_of_lead=0.7, turn_in_lead=10))
    endless = Budget(0.0, math.inf, math.inf)
    ends = [[own.end for own in rota.on_duty(annealers, k, endless)[0]] for k in (0, 1, 10, 69, 71)]
    assert ends == [[0, 1, None], [0], [0, 1, None], [0], [1, None]]


def test_the_routing_search_never_makes_the_prior():
    problem = random_movrp(20, seed=1)
    result = minimize(problem, MemeticMEDAD(), ("n_gen", 2), seed=1, save_history=True)
    restored = pickle.loads(pickle.dumps(result.algorithm))
    assert "prior" not in vars(instance_of(problem))
    assert np.array_equal(restored.eda.prior(3), result.algorithm.eda.prior(3))
