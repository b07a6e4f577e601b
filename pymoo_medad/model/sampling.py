"""The edge models as a pymoo operator: the one place where `MEDAD` samples and learns."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from pymoo_medad import _checks
from pymoo_medad._parallel import ThreadPool
from pymoo_medad._rng import new_key
from pymoo_medad.model.edges import EdgeModels
from pymoo_medad.problems.data import ProblemData, as_prior, examine
from pymoo_medad.problems.stock import has_methods
from pymoo_medad.problems.tours.motsp import Tables
from pymoo_medad.search.weights import as_ref_dirs, choose_weights

MAX_ALPHA = 100
_FIXED = ("ref_dirs", "normalize", "costs")


class _Turn(NamedTuple):
    """What an algorithm lends for one call of `sample`."""

    random_state: np.random.Generator
    key: int
    threads: ThreadPool


class EDASampling(Sampling):
    """MEDA/D's edge models, one per weight vector: it samples (Eq. 7) and learns (Eq. 6).

    For a variant, override any of `setup`, `sample` and `learn`, and pass it as `MEDAD(eda=)`. A
    run's own is `res.algorithm.eda`. In `NSGA2(sampling=EDASampling())` it draws from the prior.

    Parameters
    ----------
    ref_dirs
        Weight vectors, which the samples take in turn. By default they are evenly spread, one
        per sample.
    alpha
        The exponent of Eq. 7. Assigning to it during a run rebuilds the models.
    normalize
        Whether each objective is divided by its typical edge cost.
    costs
        Matrices for the prior, in place of the problem's own.

    Examples
    --------
    >>> problem = random_motsp(20, seed=1)
    >>> EDASampling()(problem, 5, seed=1).get("X").shape
    (5, 20)
    >>> eda = minimize(problem, MEDAD(pop_size=5), ("n_gen", 5), seed=1).algorithm.eda
    >>> eda.probabilities(2).shape
    (20, 20)
    """

    ref_dirs: np.ndarray | None = None
    alpha = 3.0
    normalize = True
    costs: np.ndarray | None = None
    cost_labels: list[str] | None = None
    _edge_models: EdgeModels | None = None
    _rho = 0.1  # an algorithm sets its own
    _is_running = False
    _turn: _Turn | None = None

    def __init__(
        self,
        ref_dirs: ArrayLike | None = None,
        *,
        alpha: float = 3.0,
        normalize: bool = True,
        costs: Tables | None = None,
    ) -> None:
        super().__init__()
        self.ref_dirs = None if ref_dirs is None else as_ref_dirs(ref_dirs)
        self.alpha = alpha
        self.normalize = normalize
        self.costs = costs  # type: ignore[assignment]

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _FIXED and self._is_running:
            raise AttributeError(f"{name} is fixed once a run is set up; make a new EDASampling")
        if name == "costs":
            value, self.cost_labels = as_prior(value)
        if name == "normalize":
            value = _checks.flag(name, value)
        if name == "alpha":
            value = _checks.number(name, value, 0, MAX_ALPHA)
            if self._edge_models is not None:
                self._edge_models.set_alpha(value)
        super().__setattr__(name, value)

    # The steps that a variant may override

    def setup(self, problem: Problem, ref_dirs: np.ndarray) -> None:
        """Step 1.3: give each sub-problem a model that has learned nothing.

        Parameters
        ----------
        problem
            The problem of the run.
        ref_dirs
            The weight vectors, a row for each sub-problem.
        """
        data = examine(problem, self.costs, self.cost_labels)
        weights = choose_weights(as_ref_dirs(ref_dirs), 0, problem.n_obj)
        if np.allclose(weights, ref_dirs, rtol=1e-12, atol=0):  # they keep every bit
            weights = np.array(ref_dirs, dtype=float, order="C")
        self._edge_models = EdgeModels(data, weights, self.alpha, self._rho, self.normalize)

    def sample(self, subproblems: np.ndarray, random_state: np.random.Generator) -> np.ndarray:
        """Step 2.1: draw a tour for each of the sub-problems.

        Parameters
        ----------
        subproblems
            Rows of `ref_dirs`: all in turn, or in steady state just one.
        random_state
            The source of all randomness, so that a seed decides the run.

        Returns
        -------
        numpy.ndarray
            A permutation in each row.
        """
        chosen = self._checked(subproblems)
        turn, self._turn = self._turn, None  # a second call must draw other tours
        if turn is None or turn.random_state is not random_state:
            turn = _Turn(random_state, new_key(random_state), ThreadPool(1))
        return _draw(self._models, chosen, turn.key, turn.threads).astype(np.int64)

    def learn(self, subproblems: np.ndarray, tours: np.ndarray) -> None:
        """Step 2.4: each of the sub-problems has a new best tour (Eq. 6).

        Parameters
        ----------
        subproblems
            In the order of the updates. One may come several times.
        tours
            The new tour of each.
        """
        chosen = self._checked(subproblems)
        learned = _checks.tours(tours, self._models.data.n_cities, "tour to learn")
        if len(learned) != len(chosen):
            raise ValueError(f"{len(chosen)} sub-problems cannot learn {len(learned)} tours")
        self._models.learn(chosen, learned.copy())

    # The models as numbers

    def prior(self, i: int) -> np.ndarray:
        """A sub-problem's weighted costs d (Eq. 4).

        Parameters
        ----------
        i
            Its row in `ref_dirs`.

        Returns
        -------
        numpy.ndarray
            n x n, with `inf` for an edge that no tour may take.
        """
        return self._models.distances(self._checked([i]).item())

    def learned(self, i: int) -> np.ndarray:
        """What a sub-problem has learned: q of Eq. 5 and 6, which starts at 1.

        Parameters
        ----------
        i
            Its row in `ref_dirs`.

        Returns
        -------
        numpy.ndarray
            n x n.
        """
        return self._models.strengths(self._checked([i]).item())[:-1]

    def probabilities(self, i: int) -> np.ndarray:
        """A sub-problem's chances p of each next city (Eq. 7), before any is visited.

        Parameters
        ----------
        i
            Its row in `ref_dirs`.

        Returns
        -------
        numpy.ndarray
            n x n. Each row sums to 1.
        """
        return _chances(self.learned(i), self.prior(i), self.alpha)

    @property
    def _models(self) -> EdgeModels:
        if self._edge_models is None:
            raise ValueError(
                "this EDASampling has no models yet; read res.algorithm.eda after a run, or call "
                "super().setup(problem, ref_dirs) first"
            )
        return self._edge_models

    def _checked(self, subproblems: ArrayLike) -> np.ndarray:
        count = len(self._models.weights)
        chosen = np.array(subproblems, ndmin=1)
        are_whole = chosen.dtype.kind in "iu" or chosen.size == 0
        if chosen.ndim > 1 or not are_whole or not ((chosen >= 0) & (chosen < count)).all():
            raise ValueError(f"sub-problems are numbered 0 to {count - 1}, not {subproblems!r}")
        return chosen.astype(np.int64)

    # As pymoo's Sampling

    def _do(
        self,
        problem: Problem,
        n_samples: int,
        *args: Any,
        random_state: np.random.Generator | None = None,
        **kwargs: Any,
    ) -> np.ndarray:
        n_samples = _checks.integer("n_samples", n_samples, 1)
        data = examine(problem, self.costs, self.cost_labels)
        eda = self
        if self._edge_models is None or not _same_prior(self._models.data, data):
            count = min(n_samples, _checks.MAX_POP_SIZE)
            eda = copy.copy(self)
            start(eda, problem, choose_weights(self.ref_dirs, count, problem.n_obj), 0.0)

        count = len(models_of(eda).weights)
        chosen = np.arange(n_samples) % count
        if n_samples < count:
            chosen = np.linspace(0, count - 1, n_samples).round().astype(np.int64)
        rng = random_state or np.random.default_rng()
        tours = sampled(eda, chosen, rng, new_key(rng), ThreadPool())
        return data.constraints.conform(tours).astype(np.int64)

    # Copies and pickles

    def __getstate__(self) -> dict[str, Any]:
        stored = None if self._edge_models is None else self._edge_models.stored()
        return {**vars(self), "_edge_models": stored}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_edge_models" not in state:
            from pymoo_medad._legacy.upgrades import upgrade_sampling

            state = upgrade_sampling(state)
        self.__dict__.update(state)
        if state["_edge_models"] is not None:
            self._edge_models = EdgeModels.restored(state["_edge_models"])

    def __deepcopy__(self, memo: dict[int, Any]) -> "EDASampling":
        twin = memo[id(self)] = object.__new__(type(self))
        twin.__dict__.update(copy.deepcopy(vars(self), memo))
        return twin


_STOCK_STEPS = {name: getattr(EDASampling, name) for name in ("setup", "sample", "learn")}

# ruff: noqa: SLF001
# An algorithm's side of the three steps, which keeps these names free for subclasses.


def is_stock(eda: EDASampling) -> bool:
    return has_methods(eda, _STOCK_STEPS)


def models_of(eda: EDASampling) -> EdgeModels:
    return eda._models


def start(eda: EDASampling, problem: Problem, ref_dirs: np.ndarray, rho: float) -> None:
    """The edge models are there for the steps that a subclass has not overridden."""
    eda.__dict__.update(_edge_models=None, _is_running=False, _rho=rho)
    eda.setup(problem, ref_dirs.copy())
    if eda._edge_models is None:
        EDASampling.setup(eda, problem, ref_dirs)
    if (len(eda._models.weights), eda._models.data.n_cities) != (len(ref_dirs), problem.n_var):
        raise ValueError(f"{type(eda).__name__}.setup has changed the size of the models")
    eda._is_running = True


@contextmanager
def _lending(eda: EDASampling, turn: _Turn) -> Iterator[None]:
    eda._turn = turn
    try:
        yield
    finally:
        del eda._turn


def sampled(
    eda: EDASampling,
    subproblems: np.ndarray,
    random_state: np.random.Generator,
    key: int,
    threads: ThreadPool,
) -> np.ndarray:
    """Valid tours. With the `key`, a subclass that only calls `super()` draws what stock does."""
    if is_stock(eda):
        return _draw(eda._models, subproblems, key, threads)
    with _lending(eda, _Turn(random_state, key, threads)):
        answer = eda.sample(subproblems.copy(), random_state)
    step = f"{type(eda).__name__}.sample"
    if answer is None:
        raise ValueError(f"{step} must return a tour for each sub-problem, not None")
    tours = _checks.tours(answer, eda._models.data.n_cities, f"tour of {step}")
    if len(tours) != len(subproblems):
        raise ValueError(f"{step} gave {len(tours)} tours for {len(subproblems)} sub-problems")
    return tours.copy()


def _draw(models: EdgeModels, subproblems: np.ndarray, key: int, threads: ThreadPool) -> np.ndarray:
    """A sub-problem has its own random stream, unless it comes twice."""
    do_ascend = len(subproblems) == 1 or (np.diff(subproblems) > 0).all()
    streams = None if do_ascend else np.arange(len(subproblems))
    return models.draw(subproblems, key, threads, streams)


def _chances(strengths: np.ndarray, distances: np.ndarray, alpha: float) -> np.ndarray:
    """Eq. 7. If a row has decayed to nothing, the prior decides; if that forbids all, chance."""
    is_other = ~np.eye(len(distances), dtype=bool)
    closeness = np.divide(1, distances, out=np.zeros_like(distances), where=is_other)
    appeal = strengths * closeness if alpha > 0 else closeness
    for fallback in (closeness, is_other):
        appeal = np.where(appeal.any(axis=1, keepdims=True), appeal, fallback)
    weights = (appeal / appeal.max(axis=1, keepdims=True)) ** alpha * (appeal > 0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _same_prior(a: ProblemData, b: ProblemData) -> bool:
    if a.prior is None or b.prior is None:
        return a.prior is b.prior and a.constraints == b.constraints
    return a.constraints == b.constraints and np.array_equal(a.prior, b.prior)
