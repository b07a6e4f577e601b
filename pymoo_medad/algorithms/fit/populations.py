"""Populations that are built when they are read: an `Individual` per tour would cost more than
the search."""

from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from pymoo_medad.problems.batch import Batch


class LazyPopulations(Algorithm):
    _views: dict[str, Population | None]
    _offspring: Batch | None

    def _population(self) -> Batch:
        raise NotImplementedError

    def _front(self) -> Batch:
        return self._population().front()

    def _set_optimum(self) -> None:
        pass  # `opt` is worked out when it is read

    def _view(self, name: str) -> Population | None:
        if self.is_initialized and name not in self._views:
            source = {"pop": self._population, "opt": self._front, "off": lambda: self._offspring}
            batch = source[name]()
            self._views[name] = None if batch is None else batch.to_population()
        return self._views.get(name)

    def _refuse_assignment(self, value: Population | None) -> None:
        if value is not None:
            raise AttributeError("pop, off and opt cannot be assigned; pass tours as sampling=")

    pop = property(lambda self: self._view("pop"), _refuse_assignment)
    off = property(lambda self: self._view("off"), _refuse_assignment)
    opt = property(lambda self: self._view("opt"), _refuse_assignment)
