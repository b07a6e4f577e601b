"""The problems that users really have."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.single.flowshop_scheduling import create_random_flowshop_problem
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem
from pymoo.util.ref_dirs import get_reference_directions

from pymoo_medad import MEDAD, MOTSP, MemeticMEDAD, random_motsp
from tests import plain


def solve(problem, algorithm, n_gen=12):
    return minimize(problem, algorithm, ("n_gen", n_gen), seed=1)


class Positions(ElementwiseProblem):
    """Rotating or reversing a solution changes its objectives."""

    def __init__(self, **kwargs):
        super().__init__(n_var=8, n_obj=2, **kwargs)

    def _evaluate(self, x, out, *args, **kwargs):
        late = list(x).index(5)
        out["F"], out["first"] = [late + x[-1], late + x[1]], x[0]


class Capped(MOTSP):
    def __init__(self, costs, cap):
        super().__init__(costs, n_ieq_constr=1, n_eq_constr=1)
        self.cap = cap

    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out)
        out["G"], out["H"] = out["F"][:, 1] - self.cap, x[:, 0] % 2


class Doubled(MOTSP):
    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out)
        out["F"] = 2 * out["F"] + x[:, :1]


def test_a_problem_in_which_position_matters(make):
    result = solve(Positions(), make(), 40)
    plain.assert_sound(result, Positions())
    assert np.array_equal(result.opt.get("first"), result.X[:, 0])


def test_the_first_element_is_learned():
    algorithm = solve(Positions(), MEDAD(pop_size=30, rho=0.3), 100).algorithm
    assert (algorithm.off.get("X")[:, 0] == 5).mean() > 0.6


def test_an_overridden_evaluation_is_what_counts(make, problem):
    doubled = Doubled(problem.costs)
    plain.assert_sound(solve(doubled, make()), doubled)
    problem._evaluate = doubled._evaluate
    plain.assert_sound(solve(problem, make()), doubled)


def test_parallel_runners_get_whole_generations():
    sizes = []

    def runner(function, X):
        sizes.append(len(X))
        return [function(x) for x in X]

    solve(Positions(elementwise_runner=runner), MEDAD(pop_size=30), 4)
    assert sizes == [30] * 4


def test_costs_supply_the_prior(make):
    tsp = random_motsp(30, seed=1)

    class Hidden(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = tsp.evaluate(x)

    hidden = Hidden(n_var=30, n_obj=2, vtype=int)
    flat, guided = (solve(hidden, make(costs=c), 3).F.min(axis=0) for c in (None, tsp.costs))
    assert (guided < 0.8 * flat).all()
    with pytest.raises(ValueError, match="costs has shape"):
        make(costs=np.ones((2, 5, 5))).setup(hidden)


def test_constraints_feasible_first(make, problem):
    cap = np.median(solve(problem, make(), 20).F[:, 1])
    capped = Capped(problem.costs, cap)
    result = solve(capped, make(), 30)
    plain.assert_sound(result, capped)
    assert (result.F[:, 1] <= cap).all()
    assert (result.X[:, 0] % 2 == 0).all()
    assert np.array_equal(result.G[:, 0], result.F[:, 1] - cap)


def test_without_a_feasible_solution_the_result_is_empty(make, problem):
    capped = Capped(problem.costs, 0)
    assert solve(capped, make()).X is None
    least = solve(capped, make(return_least_infeasible=True))
    assert len(least.X) == 1
    assert least.CV[0, 0] >= least.F[0, 1] > 0


@pytest.mark.parametrize("name", ["zdt1", "sphere"])
def test_a_continuous_problem_is_refused(make, name):
    with pytest.raises(TypeError, match="continuous"):
        make().setup(get_problem(name))


def test_cities_numbered_from_1_are_refused():
    with pytest.raises(ValueError, match="start at 0"):
        MEDAD().setup(Positions(xl=1, xu=8))


def test_pymoos_traveling_salesman(make_decomposing):
    problem = create_random_tsp_problem(20)
    result = solve(problem, make_decomposing())
    assert result.X.shape == (20,)
    plain.assert_sound(result, problem)


def test_pymoos_flow_shop():
    problem = create_random_flowshop_problem(3, 8)
    plain.assert_sound(solve(problem, MEDAD(pop_size=10)), problem)


def test_pymoos_reference_directions(make_decomposing):
    problem = random_motsp(15, 3, seed=1)
    result = solve(
        problem, make_decomposing(get_reference_directions("das-dennis", 3, n_partitions=4))
    )
    assert len(result.pop) == 15
    plain.assert_sound(result, problem)


@pytest.mark.slow
@given(
    n=st.integers(3, 14),
    n_obj=st.integers(1, 10),
    pop_size=st.integers(1, 12),
    kind=st.sampled_from(["euclidean", "asymmetric"]),
    seed=st.integers(0, 100),
)
def test_any_small_problem_gives_a_sound_result(make_decomposing, n, n_obj, pop_size, kind, seed):
    problem = random_motsp(n, n_obj, seed, kind=kind)
    plain.assert_sound(solve(problem, make_decomposing(pop_size=pop_size), 4), problem)


def test_scaling_one_objective_gives_the_same_tours(make, problem):
    scaled = MOTSP(problem.costs * np.array([1, 1024])[:, None, None])
    assert np.array_equal(solve(scaled, make(), 25).X, solve(problem, make(), 25).X)


@pytest.mark.parametrize("filler", [np.nan, np.inf, -5, 1e9])
def test_the_diagonal_is_ignored(make, problem, filler):
    filled = MOTSP(np.where(np.eye(25, dtype=bool), filler, problem.costs))
    plain.assert_same(solve(filled, make()), solve(problem, make()))


def twin_cities(costs):
    return costs[:, np.arange(25) // 2][:, :, np.arange(25) // 2]


@pytest.mark.parametrize(
    "change",
    [
        lambda costs: costs * 1e-9,
        lambda costs: costs * 1e12,
        lambda costs: costs * np.array([1e-9, 1e12])[:, None, None],
        lambda costs: costs - 150,
        lambda costs: costs - 1e6,
        lambda costs: np.where(costs < 120, 0, costs),
        lambda costs: np.where(costs > 250, 1e9, costs),
        lambda costs: [costs[0], np.ones((25, 25))],
        lambda costs: [costs[0], np.zeros((25, 25))],
        twin_cities,
    ],
)
def test_awkward_costs_are_still_optimised(make, problem, change):
    awkward = MOTSP(change(problem.costs))
    start, result = solve(awkward, make(), 1), solve(awkward, make(), 20)
    plain.assert_sound(result, awkward)
    best = solve(MOTSP(awkward.costs[:1]), MemeticMEDAD(pop_size=4), 4).F[0]
    assert result.F[0, 0] - best < 0.35 * (start.F[0, 0] - best)


def test_all_costs_zero(make):
    assert solve(MOTSP(np.zeros((2, 15, 15))), make()).F.tolist() == [[0, 0]]


@pytest.mark.parametrize("symmetric", [True, False])
def test_forbidden_edges_are_never_used(make, problem, symmetric):
    forbidden = np.random.default_rng(0).random((25, 25)) < 0.35
    costs = problem.costs.copy()
    costs[1, forbidden | forbidden.T if symmetric else forbidden] = np.inf
    plain.assert_sound(solve(MOTSP(costs), make(), 20), MOTSP(costs))


@pytest.mark.parametrize("n", [5, 25])
def test_with_no_allowed_tour_the_result_is_empty(make, n):
    costs = random_motsp(n, seed=1).costs.copy()
    costs[0, 2] = np.inf
    result = solve(MOTSP(costs), make())
    assert result.X is None
    assert result.F is None


@pytest.mark.parametrize(
    "kwargs", [{"alpha": 0}, {"alpha": 20}, {"alpha": 100}, {"rho": 0}, {"rho": 1}]
)
def test_the_ends_of_each_range(make, problem, kwargs):
    plain.assert_sound(solve(problem, make(**kwargs), 30), problem)


@pytest.mark.slow
def test_20000_generations_in_which_every_tour_is_learned():
    class EverBetter(Problem):
        calls = 0

        def _evaluate(self, x, out, *args, **kwargs):
            self.calls += 1
            out["F"] = np.full((len(x), 2), -self.calls)

    costs = random_motsp(12, seed=1).costs
    algorithm = MEDAD(pop_size=1, alpha=20, costs=costs)
    algorithm = solve(EverBetter(n_var=12, n_obj=2), algorithm, 20_000).algorithm
    assert len(algorithm._models._lessons) == 19_999
    assert np.isfinite(algorithm._models._tables.line[:, :12]).all()
    assert np.array_equal(algorithm.off.get("X"), algorithm.pop.get("X"))
