"""The wrappers that pymoo ships, around our algorithms and problems."""

import numpy as np
import pytest
from pymoo.constraints.adaptive import AdaptiveConstraintHandling
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.constraints.from_bounds import ConstraintsFromBounds
from pymoo.core.algorithm import MetaAlgorithm
from pymoo.core.repair import Repair
from pymoo.decomposition.weighted_sum import WeightedSum
from pymoo.optimize import minimize
from pymoo.problems.multi_to_single import MultiToSingleObjective
from pymoo.problems.zero_to_one import ZeroToOne

from pymoo_medad import MEDAD, MOTSP, load_front, random_motsp, save_front
from pymoo_medad.experiments import run_study
from tests import plain


class AtLeast(MOTSP):
    def __init__(self, n_obj=2, **kwargs):
        names = ["km", "toll"][:n_obj]
        costs = random_motsp(10, n_obj, seed=1).costs
        super().__init__(costs, n_ieq_constr=1, objective_names=names, **kwargs)

    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out)
        out["G"] = 15000 - out["F"][:, :1]


@pytest.mark.parametrize(
    "wrap", [MetaAlgorithm, AdaptiveConstraintHandling, AdaptiveEpsilonConstraintHandling]
)
def test_a_wrapped_algorithm_returns_feasible_tours_and_counts(make, wrap):
    problem = AtLeast()
    result = minimize(problem, wrap(make()), ("n_eval", 300), seed=1)
    assert problem.evaluate(result.X)[1].max() <= 0
    plain.assert_same(result, minimize(problem, make(), ("n_eval", 300), seed=1))
    closed = MOTSP(np.where(np.arange(6)[:, None] == 2, np.inf, np.ones((2, 6, 6))))
    assert minimize(closed, wrap(make()), ("n_gen", 3), seed=1).X is None


@pytest.mark.parametrize(
    ("problem", "names"),
    [
        (ConstraintsAsObjective(AtLeast(first=4)), ["constraint violation", "km", "toll"]),
        (ConstraintsAsObjective(AtLeast(1), append=False), ["constraint violation"]),
        (ConstraintsAsPenalty(AtLeast(1)), ["km"]),
        (ConstraintsFromBounds(random_motsp(10, seed=1)), ["f1", "f2"]),
        (MultiToSingleObjective(AtLeast(), WeightedSum(), {"weights": np.ones(2)}), ["f1"]),
    ],
)
def test_a_wrapped_problem_is_saved_under_the_right_names(
    make_decomposing, tmp_path, problem, names
):
    result = minimize(problem, make_decomposing(), ("n_gen", 4), seed=1, save_history=True)
    plain.assert_sound(result, problem)
    for path in (tmp_path / "f.csv", tmp_path / "f.json"):
        save_front(path, result)
        assert load_front(path).objective_names == names
        assert np.array_equal(load_front(path).F, np.atleast_2d(result.F))


def test_a_study_of_a_wrapped_problem(tmp_path):
    problems = {"p": ConstraintsAsObjective(AtLeast())}
    study = run_study(
        problems, {"a": MEDAD(pop_size=4)}, ("n_gen", 2), tmp_path, seeds=1, progress=False
    )
    assert study.runs[0].F.shape[1] == 3
    assert "Results" in study.report(plots=False)


def test_a_problem_scaled_to_the_unit_cube_is_refused(make):
    with pytest.raises((TypeError, ValueError), match="permutation"):
        minimize(ZeroToOne(random_motsp(10, seed=1)), make(), ("n_gen", 2))


class SevenFirst(Repair):
    def _do(self, problem, X, **kwargs):
        return np.array([[7, *x[x != 7]] for x in X])


def test_repair_decides_what_is_evaluated(make, any_problem):
    evaluated = []
    any_problem.callback = lambda X, out: evaluated.extend(X[:, 0])
    result = minimize(any_problem, make(repair=SevenFirst()), ("n_gen", 8), seed=1)
    assert set(evaluated) == set(result.X[:, 0]) == {7}
    plain.assert_sound(result, any_problem)
    with pytest.raises(TypeError, match="Repair object"):
        make(repair=sorted)
