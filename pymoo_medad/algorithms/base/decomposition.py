"""What MEDAD and MemeticMEDAD share: weight vectors, each with neighbours and an edge model."""

from typing import Any

from pymoo.core.problem import Problem

from pymoo_medad import _checks
from pymoo_medad.algorithms.base.algorithm import TourAlgorithm
from pymoo_medad.algorithms.base.settings import only_by_constructor, setting
from pymoo_medad.model.edges import EdgeModels
from pymoo_medad.model.sampling import MAX_ALPHA, EDASampling
from pymoo_medad.problems.data import ProblemData, examine
from pymoo_medad.search.weights import choose_weights, neighborhoods


class DecompositionAlgorithm(TourAlgorithm):
    """An algorithm that splits the problem into sub-problems, one per weight vector."""

    alpha: float = setting(_checks.number, 0, MAX_ALPHA)
    rho: float = setting(_checks.number, 0, 1)
    n_neighbors: int = setting(_checks.integer, 1)
    normalize: bool = setting(_checks.flag)
    ref_dirs: Any = setting(only_by_constructor)
    neighbors: Any = setting(only_by_constructor)
    costs: Any = setting(only_by_constructor)

    def __init__(
        self, eda: EDASampling, pop_size: int, rho: float, n_neighbors: int, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.eda = eda
        self.__dict__.update(ref_dirs=eda.ref_dirs)
        self.pop_size = pop_size if eda.ref_dirs is None else len(eda.ref_dirs)
        self.alpha = eda.alpha
        self.normalize = eda.normalize
        self.rho = rho
        self.n_neighbors = n_neighbors

    @property
    def _models(self) -> EdgeModels:
        assert self.eda.models is not None
        return self.eda.models

    def _decompose(self, problem: Problem) -> ProblemData:
        """Step 1.1, the weights; Step 1.2, the neighbourhoods; Step 1.3, the models."""
        data = examine(problem, self.eda.costs, self.eda.cost_labels)
        if "_stored" not in vars(self):  # a checkpoint has brought its own
            _checks.model_size(self.pop_size, data.n_cities)
            if self.eda.ref_dirs is not None and self.pop_size != len(self.eda.ref_dirs):
                raise ValueError("pop_size was assigned, but ref_dirs gives the sub-problems")
            ref_dirs = choose_weights(self.eda.ref_dirs, self.pop_size, problem.n_obj)
            self.__dict__.update(
                ref_dirs=ref_dirs, neighbors=neighborhoods(ref_dirs, self.n_neighbors)
            )
            self.eda.models = EdgeModels(data, self.ref_dirs, self.alpha, self.rho, self.normalize)
        return data

    def _unchanging(self) -> list[Any]:
        neighbors = vars(self).get("neighbors")
        return [*super()._unchanging(), self.eda.costs, self.ref_dirs, neighbors]
