"""All that works for tours works for plans."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_medad import (
    MEDAD,
    MOTSP,
    MOVRP,
    BicriterionAnt,
    MemeticMEDAD,
    choose,
    load_front,
    permutation_nsga2,
    prove_front,
    random_motsp,
    random_movrp,
    representatives,
    resume,
    save_front,
)
from pymoo_medad.experiments import run_study
from pymoo_medad.problems.routing.diagnosis import why_infeasible
from pymoo_medad.problems.routing.movrp import instance_of
from pymoo_medad.search.routing import annealing
from tests import plain

SAMPLES = Path(__file__).parents[1] / "samples"
KM = {"km": [[0, 4, 5, 3], [4, 0, 2, 6], [5, 2, 0, 7], [3, 6, 7, 0]]}


@pytest.fixture
def day():
    return random_movrp(16, ["km", "missed"], seed=1)


def solve(problem, algorithm, n_gen=6, **kwargs):
    return minimize(problem, algorithm, ("n_gen", n_gen), seed=1, **kwargs)


def assert_sound(result, problem):
    F, G = problem.evaluate(result.X, return_values_of=["F", "G"])
    assert np.array_equal(F, result.F)
    assert (G <= 0).all()
    assert not any((a <= b).all() and (a < b).any() for a in F for b in F)


@pytest.mark.parametrize("make", [MemeticMEDAD, MEDAD, BicriterionAnt, permutation_nsga2])
def test_every_algorithm_finds_sound_plans(day, make):
    assert_sound(solve(day, make(pop_size=30), 20), day)


def test_medad_is_guided_by_the_costs():
    problem = random_movrp(40, seed=1, windows=None, capacity=None)
    guided, blind = (solve(problem, MEDAD(pop_size=20, alpha=alpha), 5) for alpha in (3, 0))
    assert guided.F[:, 0].min() < 0.7 * blind.F[:, 0].min()


def test_the_thread_count_changes_nothing(day):
    plain.assert_same(*(solve(day, MemeticMEDAD(n_threads=count)) for count in (1, 3)))


def test_ask_and_tell_give_the_result_of_minimize(day):
    algorithm = MemeticMEDAD().setup(day, termination=("n_gen", 6), seed=1)
    while algorithm.has_next():
        pop = algorithm.ask()
        algorithm.tell(algorithm.evaluator.eval(day, pop))
    plain.assert_same(algorithm.result(), solve(day, MemeticMEDAD()))


def test_a_stored_run_goes_on_as_the_uninterrupted_one(day, capsys):
    seen = []
    options = {
        "save_history": True,
        "verbose": True,
        "callback": lambda run: seen.append(run.n_gen),
    }
    early = solve(day, MemeticMEDAD(), 5, **options)
    assert seen == [1, 2, 3, 4, 5]
    assert capsys.readouterr().out.splitlines()[-1].split()[0] == "5"
    whole = solve(day, MemeticMEDAD(), 9)
    checkpoint = pickle.dumps(solve(day, MemeticMEDAD(), 4).algorithm)
    assert b"pymoo_medad.search" not in checkpoint
    for stored in (early.history[2], pickle.loads(checkpoint)):
        for _ in range(2):
            plain.assert_same(resume(stored, ("n_gen", 9)), whole)


def test_copies_of_a_run_or_a_problem_compile_nothing_anew(day):
    result = solve(day, MemeticMEDAD(), 3, save_history=True)
    resume(result.history[1], ("n_gen", 4))
    resume(pickle.loads(pickle.dumps(result.algorithm)), ("n_gen", 4))
    solve(pickle.loads(pickle.dumps(day)), MemeticMEDAD(), 3)
    assert len(annealing._anneal.signatures) == 1


def test_the_sample_checkpoint_keeps_its_front_and_runs_on():
    algorithm = pickle.loads((SAMPLES / "checkpoint_v3_routing.pkl").read_bytes())
    before = algorithm.result()
    assert_sound(before, algorithm.problem)
    after = resume(algorithm)
    assert (algorithm.n_gen, after.algorithm.n_gen) == (5, 9)
    assert all((f >= after.F).all(axis=1).any() for f in before.F)


def test_a_warm_start_is_kept_and_an_infeasible_one_mended(tmp_path):
    problem = random_movrp(30, seed=2)
    first = solve(problem, MemeticMEDAD(), 8)
    save_front(tmp_path / "plans.json", first)
    start = load_front(tmp_path / "plans.json", problem).X
    plain.assert_same(solve(problem, MemeticMEDAD(sampling=start), 1), first)
    overloaded = problem.encode([range(1, 31)])
    assert_sound(solve(problem, MemeticMEDAD(sampling=[overloaded]), 8), problem)


class ApartAndTaxed(MOVRP):
    """Stops 1 and 2 may not share a vehicle, and each vehicle costs 5 km."""

    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out)
        plans = [self.routes(row) for row in x]
        out["F"][:, 0] += [5 * len(routes) for routes in plans]
        out["G"] = np.array([sum({1, 2} <= set(route) for route in routes) for routes in plans])


@pytest.mark.parametrize("termination", [("n_eval", 1500), ("time", 0.5)])
def test_a_subclass_is_judged_by_its_own_evaluation(termination):
    costs = np.rint(random_motsp(25, 1, seed=1).costs)
    arguments = {"objectives": ["f1", "longest f1"], "vehicles": 3}
    problem = ApartAndTaxed(costs, n_ieq_constr=1, **arguments)
    result = minimize(problem, MemeticMEDAD(), termination, seed=1)
    assert_sound(result, problem)
    if termination[0] == "n_eval":
        stock = solve(MOVRP(costs, **arguments), MemeticMEDAD())
        assert result.F[:, 0].min() < 1.3 * stock.F[:, 0].min()


@pytest.mark.parametrize("ends", [{}, {"closed": False}, {"last": 7}])
def test_a_plan_that_is_only_a_tour_gets_the_edge_search(ends):
    costs = np.rint(random_motsp(30, seed=1).costs)
    problem = MOVRP(costs, ["f1", "longest f2"], depot=3, **ends)
    result = solve(problem, MemeticMEDAD(pop_size=10))
    plain.assert_same(result, solve(MOTSP(costs, first=3, **ends), MemeticMEDAD(pop_size=10)))
    assert np.array_equal(problem.evaluate(result.X), result.F)


def test_choosing_and_studies(day, tmp_path):
    result = solve(day, MemeticMEDAD())
    row = choose(result, weights={"km": 1}, limits={"missed": 100})
    assert result.F[row, 0] == result.F[result.F[:, 1] <= 100, 0].min()
    assert len(representatives(result.F, 5)) == 5
    algorithms = {"ours": MemeticMEDAD(), "NSGA-II": permutation_nsga2(10)}
    study = run_study({"day": day}, algorithms, ("n_gen", 6), tmp_path, seeds=[1], n_jobs=1)
    assert np.array_equal(study.runs[0].F, result.F)


def test_a_proof_of_many_stops_is_refused(day):
    with pytest.raises(ValueError, match="a proof tries every plan.*this problem has 16"):
        prove_front(day)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (
            {"demands": 3, "capacity": 4},
            "capacity by 5 in all; demands of 9 need at least 3 vehicles",
        ),
        (
            {"windows": {"Ash": (0, 4), "Cedar": (0, 4)}},
            "late at 'Ash', by 5 in all; .*to add a vehicle",
        ),
        ({"limits": {"km": 10}}, "'km' is over the limit of 10; .*to allow more time.$"),
        (
            {"precedences": [("Ash", "Cedar")], "windows": {"Cedar": (0, 3)}},
            "after 'Ash', no vehicle can reach 'Cedar' before 10, but it closes at 3",
        ),
    ],
)
def test_without_a_feasible_plan_it_says_what_would_help(arguments, advice):
    problem = MOVRP(KM, ["km"], city_names=["Yard", "Ash", "Birch", "Cedar"], **arguments)
    with pytest.warns(UserWarning, match=f"No feasible plan was found.*{advice}"):
        result = minimize(problem, MemeticMEDAD(), seed=1)
    assert (result.X, result.success) == (None, False)


def test_stops_that_are_left_out_and_forbidden_legs_are_named():
    km = np.where(np.eye(4, k=1), np.inf, KM["km"])
    problem = MOVRP({"km": km}, ["km", "missed"], city_names="YABC", prizes={"A": 1})
    for routes, advice in (([[3]], "leaves out 'B';"), ([[2, 3]], "forbidden legs 'B to C'")):
        assert advice in why_infeasible(
            instance_of(problem), problem.encode(routes).astype(np.uint16)
        )


def test_a_search_that_finds_no_feasible_plan_ends_and_says_why():
    problem = random_movrp(20, seed=1, capacity=20, windows=None)
    with pytest.warns(UserWarning, match="need at least . vehicles"):
        assert minimize(problem, MemeticMEDAD(), seed=1).X is None


def test_tours_never_wait_for_the_kernels_of_plans():
    code = (
        "from pymoo.optimize import minimize; import pymoo_medad as p\n"
        "minimize(p.random_motsp(15, seed=1), p.MemeticMEDAD(), ('time', 0.1))\n"
        "from pymoo_medad.search.routing.annealing import _anneal\n"
        "from pymoo_medad.problems.routing.evaluation import measure_plans\n"
        "assert not (_anneal.signatures or measure_plans.signatures)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
