"""The edge models as a pymoo operator."""

import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from pymoo_medad import _checks, _version1
from pymoo_medad._rng import new_key
from pymoo_medad._threads import Team
from pymoo_medad.model.edge_models import EdgeModels
from pymoo_medad.model.weights import as_ref_dirs, choose_weights
from pymoo_medad.problems.motsp import Tables
from pymoo_medad.problems.structure import Structure, as_prior, examine

MAX_ALPHA = 100


class EDASampling(Sampling):
    """Draws tours from MEDA/D's edge models (Eq. 7 and Step 2.1), one model per weight vector.

    On its own, as in `NSGA2(sampling=EDASampling())`, it draws from the prior. The one that
    `MEDAD` samples through, `algorithm.eda`, draws from what the run has learned.

    Parameters
    ----------
    ref_dirs
        Weight vectors, which the samples take in turn. By default they are evenly spread, one
        per sample.
    alpha
        The exponent of Eq. 7.
    normalize
        Whether each objective is divided by its typical edge cost.
    costs
        Matrices for the prior, in place of the problem's own.
    """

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
        self.alpha = _checks.number("alpha", alpha, 0, MAX_ALPHA)
        self.normalize = _checks.flag("normalize", normalize)
        self.costs, self.cost_labels = as_prior(costs)
        self.models: EdgeModels | None = None
        """Internal: the models that an algorithm teaches."""

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "models": None if self.models is None else self.models.stored()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = state if "models" in state else _version1.upgrade_sampling(state)
        self.__dict__.update(state, models=state["models"] and EdgeModels.restored(state["models"]))

    def __deepcopy__(self, memo: dict[int, Any]) -> "EDASampling":
        twin = memo[id(self)] = object.__new__(type(self))
        twin.__dict__.update(copy.deepcopy(vars(self), memo))
        return twin

    def _do(
        self,
        problem: Problem,
        n_samples: int,
        *args: Any,
        random_state: np.random.Generator | None = None,
        **kwargs: Any,
    ) -> np.ndarray:
        n_samples = _checks.integer("n_samples", n_samples, 1)
        structure, models = examine(problem, self.costs, self.cost_labels), self.models
        if models is None or not _same_prior(models.structure, structure):
            count = min(n_samples, _checks.MAX_POP_SIZE)
            weights = choose_weights(self.ref_dirs, count, problem.n_obj)
            models = EdgeModels(structure, weights, self.alpha, 0.0, self.normalize)

        streams = np.arange(n_samples)
        chosen = streams % len(models.weights)
        if n_samples < len(models.weights):
            chosen = np.linspace(0, len(models.weights) - 1, n_samples).round().astype(np.int64)
        key = new_key(random_state or np.random.default_rng())
        return structure.route.conform(models.draw(chosen, key, Team(), streams)).astype(np.int64)


def _same_prior(a: Structure, b: Structure) -> bool:
    if a.prior is None or b.prior is None:
        return a.prior is b.prior and a.route == b.route
    return a.route == b.route and np.array_equal(a.prior, b.prior)
