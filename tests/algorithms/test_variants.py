"""The parts of MEDA/D that are passed in: the model, the decomposition and the repair."""

import pickle

import numpy as np
import pytest
from pymoo.core.decomposition import Decomposition
from pymoo.core.repair import Repair
from pymoo.decomposition.pbi import PBI
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.decomposition.weighted_sum import WeightedSum
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, MOTSP, EDASampling, random_motsp, resume
from pymoo_medad.algorithms.scalarizing import Scalarizer
from pymoo_medad.algorithms.tchebycheff import Subproblems
from pymoo_medad.archive.batch import Batch
from pymoo_medad.experiments import run_study

PROBLEM = random_motsp(15, seed=1)
MODES = pytest.mark.parametrize("steady_state", [False, True])


def solve(n_gen=12, problem=PROBLEM, **parts):
    return minimize(problem, MEDAD(pop_size=12, n_neighbors=4, **parts), ("n_gen", n_gen), seed=1)


class Recording(EDASampling):
    def setup(self, problem, ref_dirs):
        super().setup(problem, ref_dirs)
        self.ref_dirs = ref_dirs
        self.models = []  # names that a subclass may well pick

    def sample(self, subproblems, random_state):
        return super().sample(subproblems, random_state)

    def learn(self, subproblems, tours):
        self.models += zip(subproblems, tours)
        super().learn(subproblems, tours)


class Shuffling(EDASampling):
    def setup(self, problem, ref_dirs):
        self.n = problem.n_var

    def sample(self, subproblems, random_state):
        return [random_state.permutation(self.n) for _ in subproblems]


class Swapping(Repair):
    def __init__(self):
        super().__init__()
        self.told = []

    def _do(self, problem, X, subproblems=None, algorithm=None, **kwargs):
        self.told += list(subproblems)
        for tour, i in zip(X, subproblems):
            d = algorithm.eda.prior(i)
            if d[tour[0], tour[2]] < d[tour[0], tour[1]]:
                tour[[1, 2]] = tour[[2, 1]]
        return X


@MODES
@pytest.mark.parametrize("decomposition", [None, PBI()])
def test_a_subclass_that_only_calls_super_changes_nothing(steady_state, decomposition):
    parts = {"steady_state": steady_state, "decomposition": decomposition}
    own = solve(eda=Recording(), **parts)
    assert np.array_equal(own.pop.get("X"), solve(**parts).pop.get("X"))
    assert len(own.algorithm.eda.models) > 12


@MODES
def test_pymoos_tchebicheff_is_eq3(steady_state):
    runs = [solve(steady_state=steady_state, decomposition=own) for own in (None, Tchebicheff())]
    assert np.array_equal(*(run.pop.get("X") for run in runs))


def test_another_decomposition_decides_as_a_plain_loop_does():
    rng = np.random.default_rng(0)
    ref_dirs, scales = rng.dirichlet([1, 1], 9), np.array([2.0, 50.0])
    neighbors = (np.arange(9)[:, None] + np.arange(3)) % 9

    def batch():
        violation = rng.integers(1, 4, 9) * (rng.random(9) < 0.3)
        return Batch(np.zeros((9, 3), np.uint16), rng.random((9, 2)) * scales, 1.0 * violation)

    subproblems = Subproblems(ref_dirs / scales, neighbors, batch(), 0)
    F, violation = subproblems.incumbents.F.copy(), subproblems.incumbents.violation.copy()
    ideal = subproblems.ideal.copy()
    for _ in range(5):
        offers = batch()
        subproblems.offer(offers, 0, 3, 1, False, Scalarizer(PBI(), ref_dirs, ref_dirs / scales))
        for i, (f, breach) in enumerate(zip(offers.F, offers.violation)):
            ideal = ideal if breach else np.minimum(ideal, f)
            for j in neighbors[i]:
                new, old = PBI().do([f, F[j]] / scales, ref_dirs[j], ideal_point=ideal / scales)
                if breach < violation[j] or (breach == 0 and new < old):
                    F[j], violation[j] = f, breach
        assert np.array_equal(subproblems.incumbents.F, F)


@MODES
def test_all_parts_together_by_ask_and_tell_and_from_a_pickle(steady_state):
    def parts():
        own = {"eda": Recording(), "decomposition": WeightedSum(), "repair": Swapping()}
        return {**own, "steady_state": steady_state}

    whole = solve(**parts())
    assert whole.algorithm.repair.told == list(range(12)) * 12
    algorithm = MEDAD(pop_size=12, n_neighbors=4, **parts())
    algorithm.setup(PROBLEM, termination=("n_gen", 12), seed=1)
    for _ in range(5):
        tours = algorithm.ask()
        algorithm.evaluator.eval(PROBLEM, tours)
        algorithm.tell(infills=tours)
    resumed = resume(pickle.loads(pickle.dumps(algorithm)))
    assert np.array_equal(resumed.X, whole.X)
    assert len(resumed.algorithm.eda.models) == len(whole.algorithm.eda.models)


def test_a_study_tells_variants_apart(tmp_path):
    algorithms = {"stock": MEDAD(pop_size=12), "own": MEDAD(pop_size=12, eda=Shuffling())}
    study = run_study({"p": PROBLEM}, algorithms, ("n_gen", 9), tmp_path, seeds=1, n_jobs=1)
    assert study.runs[0].F.min() < study.runs[1].F.min()


@pytest.mark.parametrize("normalize", [False, True])
def test_the_model_as_numbers_follows_the_equations(normalize):
    algorithm = solve(eda=Recording(alpha=2, normalize=normalize), rho=0.3).algorithm
    eda, i = algorithm.eda, 4
    is_edge = ~np.eye(15, dtype=bool)
    scales = np.median(PROBLEM.costs[:, is_edge], axis=1) if normalize else 1
    d = np.tensordot(algorithm.ref_dirs[i] / scales, PROBLEM.costs, 1)
    q = np.ones((15, 15))
    for tour in (tour for k, tour in eda.models if k == i):
        q *= 0.7
        q[tour, np.roll(tour, 1)] += 0.3
        q[np.roll(tour, 1), tour] += 0.3
    p = np.divide(q, d, out=np.zeros_like(q), where=is_edge) ** 2
    for _ in range(2):  # what is returned is the caller's to change
        own = eda.prior(i), eda.learned(i), eda.probabilities(i)
        np.testing.assert_allclose(own, [d, q, p / p.sum(axis=1, keepdims=True)])
        own[0][:] = own[1][:] = 0


def test_a_forbidden_edge_has_no_chance():
    costs = PROBLEM.costs.copy()
    costs[0, 1, 2] = np.inf
    eda = solve(problem=MOTSP(costs), alpha=0).algorithm.eda
    assert (eda.prior(0)[1, 2], eda.probabilities(0)[1, 2]) == (np.inf, 0)
    assert eda.probabilities(0)[1].max() == pytest.approx(1 / 13)


def test_alpha_takes_effect_during_a_run_and_other_settings_raise():
    algorithm = MEDAD(pop_size=12).setup(PROBLEM, termination=("n_gen", 9), seed=1)
    algorithm.next()
    algorithm.alpha = 1
    assert algorithm.eda.alpha == 1
    expected = minimize(PROBLEM, MEDAD(pop_size=12, alpha=1), ("n_gen", 9), seed=1)
    assert np.array_equal(algorithm.run().X, expected.X)
    for owner, name in ((algorithm, "rho"), (algorithm, "eda"), (algorithm.eda, "normalize")):
        with pytest.raises(AttributeError, match=name):
            setattr(owner, name, getattr(owner, name))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "not None"),
        (np.zeros((12, 15)), "not a permutation"),
        (np.tile(np.arange(15), (11, 1)), "gave 11 tours for 12"),
        (np.tile(np.arange(14), (12, 1)), "permutation of 15"),
        ("tours", "city numbers"),
    ],
)
def test_nonsense_from_sample_is_refused(answer, message):
    class Broken(EDASampling):
        def sample(self, subproblems, random_state):
            return answer

    with pytest.raises(ValueError, match=message):
        solve(eda=Broken())


def test_nonsense_for_the_stock_steps_is_refused():
    eda = solve().algorithm.eda
    for subproblems in ([12], [-1], [0.5]):
        with pytest.raises(ValueError, match="numbered 0 to 11"):
            eda.sample(subproblems, np.random.default_rng(0))
    with pytest.raises(ValueError, match="not a permutation"):
        eda.learn([0], [np.arange(15) + 1])
    with pytest.raises(ValueError, match="no models yet"):
        EDASampling().prior(0)


@pytest.mark.parametrize("values", [lambda F: F, lambda F: F[:, 0] * np.nan])
def test_nonsense_from_a_decomposition_is_refused(values):
    class Broken(Decomposition):
        def _do(self, F, weights, **kwargs):
            return values(F)

    with pytest.raises(ValueError, match="Broken must give one number"):
        solve(decomposition=Broken())


def test_parts_of_the_wrong_kind_are_refused():
    for parts in ({"eda": EDASampling}, {"decomposition": "pbi"}):
        with pytest.raises(TypeError, match="must be"):
            MEDAD(**parts)
    with pytest.raises(ValueError, match="pass alpha"):
        MEDAD(eda=EDASampling(), alpha=2)
