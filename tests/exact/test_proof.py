import _thread
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from pymoo_medad import (
    MEDAD,
    MOTSP,
    MemeticMEDAD,
    load_front,
    load_instance,
    prove_front,
    random_motsp,
    save_front,
)
from pymoo_medad.exact import branching, held_karp, provers, scheduler, zones
from pymoo_medad.exact.staircase import CLEAR, Staircase
from pymoo_medad.exact.units import as_units
from pymoo_medad.problems.data import examine
from tests import plain
from tests.routes import assert_exact, routes, true_front

VALUES = ("whole", "ties", "negative", "decimal", "float")
tiny_and_huge = routes((3, 4, 5), (1, 2), ("huge",))  # too far apart for a bound to tell
small = routes((3, 4, 6, 7, 8, 8), (1, 2, 2, 2), VALUES, (0, 0, 0.2, 0.5))


@settings(max_examples=150)
@given(st.one_of(small, small, tiny_and_huge))
def test_from_one_poor_tour_it_proves_the_enumerated_front(problem):
    result = prove_front(problem, [range(problem.n_var)])
    assert (result.proven, result.gap) == (True, 0)
    assert_exact(result, problem)


@settings(max_examples=80)
@given(small, st.sampled_from([None, 0.3, 0.05]))
def test_a_gap_holds_against_the_true_front(problem, target):
    data, front = examine(problem), true_front(problem)
    tours = np.random.default_rng(0).permuted(np.tile(range(problem.n_var), (5, 1)), axis=1)
    staircase = Staircase(as_units(data))
    staircase.add_tours(data.constraints.conform(tours.astype(np.uint16)))
    staircase.apply_cheapest_edges()
    work = scheduler.ZoneScheduler(staircase, 1, np.zeros(1, dtype=bool))
    work.clear(target) if target else work.bound()
    assert target is None or staircase.gap <= target
    if len(front) and staircase.gap < np.inf:
        raised = -problem.costs.min(axis=(1, 2)) * (problem.n_var - (not problem.closed))
        F = problem.evaluate(staircase.tours()) + raised
        for f in front + raised:
            assert (f * (1 + staircase.gap) + 1e-9 >= F).all(axis=1).any()


@pytest.mark.parametrize("kind", ["euclidean", "asymmetric"])
def test_no_proof_depends_on_the_solver_being_right(monkeypatch, kind):
    """The inverse is spoiled, so that the duals are wrong: that may only cost time."""
    search, rng = branching.search, np.random.default_rng(0)

    def spoiled(edges, stack, *args):
        stack.inverse[0] *= rng.uniform(0.99, 1.01, stack.inverse[0].shape)
        return search(edges, stack, *args)

    monkeypatch.setattr(branching, "search", spoiled)
    monkeypatch.setattr(held_karp, "MAX_CITIES", 0)
    problem = random_motsp(6, seed=3, kind=kind)
    result = prove_front(problem, [range(6)])
    assert result.proven
    assert_exact(result, problem)


@pytest.mark.parametrize("kind", ["euclidean", "matrix", "asymmetric"])
def test_the_root_against_a_library_solver(kind):
    """The simplex kernel reaches the optimum of its rows, and these include all subtour cuts."""
    from scipy.optimize import linprog

    n = 11
    units = as_units(examine(random_motsp(n, seed=4, kind=kind)))
    corner = np.array([7.0, 7.0])
    task = zones.Task(corner[None], np.empty((0, n), np.uint16), 0.5, 1.0, False)
    clearing = zones.ZoneSolver(units, task, np.zeros(1, dtype=bool))
    line, (s, t) = clearing.run().line, units.pairs

    def optimum(rows, limits):
        ends = [np.equal.outer(range(n), side) * 1.0 for side in (s, t)]
        degrees = sum(ends) / 2 if units.symmetric else np.vstack(ends)
        upper = np.vstack([units.costs[:, s, t], *rows])
        return linprog(
            np.r_[np.zeros(len(s)), 1],
            np.column_stack([upper, np.r_[-1, -1, np.zeros(len(rows))]]),
            np.r_[corner, limits],
            np.column_stack([degrees, np.zeros(len(degrees))]),
            np.ones(len(degrees)),
            [(0, 1)] * len(s) + [(None, None)],
        ).fun

    stack, first = clearing._stack, clearing._first_cut
    labels, limits = clearing._labels[: stack.counts[0, 0] - first], stack.rows[0, 0, first:]
    own = optimum(list(zones.coefficients(labels, s, t)), limits[: len(labels)])
    assert line.bound - 7 == pytest.approx(own, abs=1e-7)
    sets = [c for size in range(2, 6) for c in itertools.combinations(range(n), size)]
    subtours = optimum([np.isin(s, c) & np.isin(t, c) for c in sets], [len(c) - 1 for c in sets])
    assert own > subtours - 0.01


@pytest.mark.parametrize("seed", range(6))
def test_every_cut_holds_for_good_tours(seed):
    problem = random_motsp(40, seed=seed)
    units = as_units(examine(problem))
    X = minimize(problem, MemeticMEDAD(), ("n_gen", 15), seed=1).X
    n_combs = 0
    for f in problem.evaluate(X[:: len(X) // 8]):
        corner = f * units.steps
        task = zones.Task(corner[None], X[:1].astype(np.uint16), 0.5, 1.0, False)
        clearing = zones.ZoneSolver(units, task, np.zeros(1, dtype=bool))
        clearing.run()
        rows = range(clearing._first_cut, clearing._stack.counts[0, 0])
        for label, limit in zip(clearing._labels, clearing._stack.rows[0, 0, rows]):
            assert zones.coefficients(label, X, np.roll(X, 1, axis=1)).sum(axis=1).max() <= limit
            teeth = [label >> 1 == tooth for tooth in set(label >> 1) - {0}]
            assert all(sorted(label[tooth] & 1) == [0, 1] for tooth in teeth)
            assert len(teeth) % 2 == 1 or not teeth
            assert limit == (label & 1).sum() + (len(teeth) // 2 if teeth else -1)
            n_combs += bool(teeth)
    assert n_combs > 0


@pytest.mark.parametrize(
    "name",
    ["closed30", "closed50", "free50", "from50", "between50", "hills45"]
    + ["chiangmai48", "toulouse38", "country40"],
)
@pytest.mark.slow
def test_the_published_cases(tsplib, name):
    data = np.load(tsplib.parent / "cases" / f"{name}.npz")
    ends = {
        end: int(data[key]) for end, key in (("first", "start"), ("last", "end")) if key in data
    }
    route = {end: city for end, city in ends.items() if city >= 0}
    result = prove_front(MOTSP(data["costs"], closed=not ends, **route))
    assert result.proven
    assert result.F.tolist() == sorted(data["front"].tolist())


@pytest.mark.parametrize("name", ["kroAB100", "kroAC100", "kroCD100"])
def test_the_stored_fronts_are_the_published_ones(tsplib, name):
    published = np.loadtxt(tsplib.parent / "fronts" / f"{name}.txt")
    assert load_instance(name).pareto_front().tolist() == sorted(published.tolist())


@pytest.mark.parametrize(
    ("name", "count", "optima"),
    [("kroAB150", 5145, [26524, 26130]), ("kroAB200", 8915, [29368, 29437])],
)
def test_the_larger_stored_fronts_cover_the_best_known(tsplib, name, count, optima):
    front = load_instance(name).pareto_front()
    assert (len(front), front.min(axis=0).tolist()) == (count, optima)
    known = np.loadtxt(tsplib.parent / "fronts" / f"{name}.txt")
    nearest = front[np.searchsorted(front[:, 0], known[:, 0], side="right") - 1]
    assert (nearest <= known).all()


def test_which_problems_have_a_stored_front(tsplib):
    optima = dict(zip("ABCDE", (21282, 22141, 20749, 21294, 22068)))
    for a, b in itertools.permutations(optima, 2):
        assert load_instance(f"kro{a}{b}100").ideal_point().tolist() == [optima[a], optima[b]]
    for problem in (random_motsp(100), load_instance("kroAB100", closed=False)):
        assert problem.pareto_front() is None


def test_ctrl_c_returns_the_front_so_far_with_its_gap(monkeypatch):
    clear = scheduler.ZoneScheduler.clear

    def interrupted(self, gap):
        if gap == CLEAR:
            _thread.interrupt_main()
        clear(self, gap)

    problem = random_motsp(45, seed=1)
    exact = prove_front(problem).F
    monkeypatch.setattr(scheduler.ZoneScheduler, "clear", interrupted)
    result = prove_front(problem)
    assert not result.proven
    assert 0 < result.gap <= provers._GAPS[-1]
    assert all((f * (1 + result.gap) >= result.F).all(axis=1).any() for f in exact)
    plain.assert_sound(result, problem)


def test_no_time_at_all_gives_the_start_and_a_wide_gap():
    problem = random_motsp(20, seed=1)
    start = minimize(problem, MEDAD(), ("n_gen", 5), seed=1)
    result = prove_front(problem, start, time_limit=0)
    plain.assert_same(result, start)
    assert not result.proven
    assert 0.1 < result.gap < np.inf


def test_a_proof_is_saved_and_a_loaded_front_starts_one(tmp_path):
    problem = random_motsp(14, seed=1)
    result = prove_front(problem)
    save_front(tmp_path / "f.json", result)
    info = load_front(tmp_path / "f.json").info
    assert (info["proven"], info["gap"]) == (True, 0)
    save_front(tmp_path / "f.csv", result)
    plain.assert_same(prove_front(problem, load_front(tmp_path / "f.csv"), time_limit=0), result)


class Late(Problem):
    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = np.column_stack([x @ np.arange(self.n_var), x[:, ::2].sum(axis=1)])
        out["G"] = x[:, 0] - 2.0


def test_other_problems_are_enumerated_or_refused():
    three = random_motsp(7, 3, seed=1, closed=False)
    assert_exact(prove_front(three), three)
    late = Late(n_var=6, n_obj=2, n_ieq_constr=1, vtype=int)
    F, G = late.evaluate(np.array(list(itertools.permutations(range(6)))))
    result = prove_front(late)
    assert result.proven
    assert list(map(tuple, result.F)) == plain.front_of(F[G[:, 0] <= 0])
    with pytest.raises(ValueError, match="3 objectives, and its 20 cities are too many"):
        prove_front(random_motsp(20, 3))
    with pytest.raises(ValueError, match="evaluation of its own"):
        prove_front(Late(n_var=20, n_obj=2, n_ieq_constr=1, vtype=int))
    with pytest.raises(ValueError, match="time_limit"):
        prove_front(three, time_limit=-1)
