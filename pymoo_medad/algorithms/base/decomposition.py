"""What MEDAD and MemeticMEDAD share: weight vectors, each with neighbours and an edge model."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from pymoo_medad import _checks
from pymoo_medad.algorithms.base.algorithm import TourAlgorithm
from pymoo_medad.algorithms.base.settings import only_by_constructor, setting
from pymoo_medad.model.edges import EdgeModels
from pymoo_medad.model.sampling import EDASampling, is_stock, models_of, start
from pymoo_medad.problems.data import ProblemData, check_is_permutation_problem, examine
from pymoo_medad.search.weights import as_ref_dirs, choose_weights, neighborhoods


def _checked_eda(name: str, eda: Any) -> EDASampling:
    if not isinstance(eda, EDASampling):
        raise TypeError(f"{name} must be an EDASampling object, not {eda!r}")
    return eda


def _of_eda(name: str) -> Any:
    """A setting that the algorithm's `eda` keeps."""
    return property(
        lambda self: getattr(self.eda, name), lambda self, value: setattr(self.eda, name, value)
    )


class DecompositionAlgorithm(TourAlgorithm):
    """An algorithm that splits the problem into sub-problems, one per weight vector."""

    rho: float = setting(_checks.number, 0, 1)
    n_neighbors: int = setting(_checks.integer, 1)
    eda: EDASampling = setting(_checked_eda)
    ref_dirs: Any = setting(only_by_constructor)
    neighbors: Any = setting(only_by_constructor)
    costs: Any = setting(only_by_constructor)
    alpha = _of_eda("alpha")
    normalize = _of_eda("normalize")
    given_ref_dirs: np.ndarray | None
    """Internal: the user's own."""

    def __init__(
        self,
        ref_dirs: ArrayLike | None,
        eda: EDASampling,
        pop_size: int,
        rho: float,
        n_neighbors: int,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.eda = eda
        given = eda.ref_dirs if ref_dirs is None else as_ref_dirs(ref_dirs)
        self.__dict__.update(ref_dirs=given, given_ref_dirs=given)
        self.pop_size = pop_size if given is None else len(given)
        self.rho = rho
        self.n_neighbors = n_neighbors

    @property
    def _models(self) -> EdgeModels:
        return models_of(self.eda)

    def _decompose(self, problem: Problem) -> ProblemData:
        """Step 1.1, the weights; Step 1.2, the neighbourhoods; Step 1.3, the models."""
        eda = self.eda
        if "_stored" in vars(self):  # a checkpoint has brought its own
            return examine(problem, eda.costs, eda.cost_labels)
        check_is_permutation_problem(problem)
        _checks.model_size(self.pop_size, problem.n_var)
        given = eda.ref_dirs if self.given_ref_dirs is None else self.given_ref_dirs
        if given is not None and self.pop_size != len(given):
            raise ValueError(f"pop_size is {self.pop_size}, but there are {len(given)} ref_dirs")
        ref_dirs = choose_weights(given, self.pop_size, problem.n_obj)
        self.__dict__.update(ref_dirs=ref_dirs, neighbors=neighborhoods(ref_dirs, self.n_neighbors))
        data = None if is_stock(eda) else examine(problem, eda.costs, eda.cost_labels)
        start(eda, problem, ref_dirs, self.rho)
        return data or self._models.data

    def _unchanging(self) -> list[Any]:
        neighbors = vars(self).get("neighbors")
        return [*super()._unchanging(), self.eda.costs, self.ref_dirs, neighbors]
