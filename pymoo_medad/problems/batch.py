"""Tours with their costs, as arrays, and their conversion to and from pymoo's populations."""

from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from pymoo_medad.problems.structure import Structure


@dataclass
class Batch:
    tours: np.ndarray
    F: np.ndarray
    violation: np.ndarray
    """pymoo's constraint violation plus the number of forbidden edges; 0 if feasible."""
    individuals: np.ndarray | None = None
    """Kept if pymoo evaluated the tours, for whatever else the problem stored in them."""

    @classmethod
    def from_population(
        cls, pop: Population, tours: np.ndarray, structure: Structure, tolerance: float | None
    ) -> "Batch":
        """A violation up to `tolerance`, by default each individual's own, counts as none."""
        F = np.array([individual.F for individual in pop], dtype=float).reshape(len(pop), -1)
        violation = structure.count_forbidden_edges(tours)
        violation[(violation == 0) & ~np.isfinite(F).all(axis=1)] = np.inf
        for row, individual in enumerate(pop):
            unusable = violation[row] > 0
            if np.size(individual.G) or np.size(individual.H):
                limit = individual.config.get("cv_eps", 0.0) if tolerance is None else tolerance
                if not (own := individual.CV[0]) <= limit:
                    violation[row] += np.inf if np.isnan(own) else own
            if unusable:  # so that pymoo, too, takes it for infeasible
                individual.config = {**individual.config, "cache": True}
                individual.CV = violation[row : row + 1].copy()
        return cls(tours, F, violation, np.asarray(pop).copy())

    @classmethod
    def from_costs(cls, tours: np.ndarray, structure: Structure) -> "Batch":
        return cls(tours, structure.sum_costs(tours), structure.count_forbidden_edges(tours))

    def stored(self) -> dict[str, Any]:
        return dict(vars(self))

    def __len__(self) -> int:
        return len(self.tours)

    def __getitem__(self, rows: Any) -> "Batch":
        individuals = None if self.individuals is None else self.individuals[rows]
        return Batch(self.tours[rows], self.F[rows], self.violation[rows], individuals)

    def __setitem__(self, rows: Any, other: "Batch") -> None:
        self.tours[rows], self.F[rows], self.violation[rows] = other.tours, other.F, other.violation
        if self.individuals is None and other.individuals is not None:
            self.individuals = np.full(len(self), None)
        if self.individuals is not None:
            self.individuals[rows] = other.individuals

    def joined(self, other: "Batch") -> "Batch":
        both = self[np.r_[np.arange(len(self)), np.zeros(len(other), dtype=int)]]
        both[len(self) :] = other
        return both

    def front(self) -> "Batch":
        """One tour per non-dominated point, sorted; or else the least infeasible tour."""
        rows = np.flatnonzero(self.violation == 0)
        if len(rows) == 0:
            return self[[self.violation.argmin()]]
        rows = rows[np.lexsort(self.F[rows].T[::-1])]
        if self.F.shape[1] == 1:
            return self[rows[:1]]
        return self[rows[moocore.is_nondominated(self.F[rows])]]

    def to_population(self) -> Population:
        config, X = default_config(), self.tours.astype(np.int64)
        F, CV = self.F.copy(), self.violation[:, None].copy()
        pop = np.full(len(self), None) if self.individuals is None else self.individuals.copy()
        for row, individual in enumerate(pop):
            if individual is None:
                pop[row] = individual = Individual(config)
                individual.X, individual.F, individual.CV = X[row], F[row], CV[row]
                individual.evaluated.update("FGH")
        return pop.view(Population)


def unevaluated(tours: np.ndarray, generation: int) -> Population:
    config, pop = default_config(), np.full(len(tours), None)
    for row, tour in enumerate(tours):
        pop[row] = Individual(config, X=tour.astype(np.int64), n_gen=generation, n_iter=generation)
    return pop.view(Population)


def objectives_of(problem: Problem, tours: np.ndarray) -> np.ndarray:
    """pymoo's wrappers fail unless the constraints are asked for, too."""
    out = problem.evaluate(tours, return_values_of=["F", "G", "H"], return_as_dictionary=True)
    return np.reshape(out["F"], (len(tours), -1))
