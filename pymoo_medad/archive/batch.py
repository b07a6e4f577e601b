"""Tours with their costs, as arrays, and their conversion to and from pymoo's populations."""

from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population

from pymoo_medad.problems.data import ProblemData


@dataclass
class Batch:
    """Evaluated solutions, a row each."""

    tours: np.ndarray
    F: np.ndarray
    violation: np.ndarray
    """pymoo's constraint violation plus the number of forbidden edges; 0 if feasible."""
    individuals: np.ndarray | None = None
    """Kept if the problem evaluated the tours, for whatever else it stored in them. A dict of
    attributes stands for an individual that has not been built."""

    @classmethod
    def from_population(
        cls, pop: Population, tours: np.ndarray, data: ProblemData, tolerance: float | None
    ) -> "Batch":
        """A violation up to `tolerance`, by default each individual's own, counts as none."""
        F = np.array([individual.F for individual in pop], dtype=float).reshape(len(pop), -1)
        violation = _unusable(tours, F, data)
        for row, individual in enumerate(pop):
            unusable = violation[row] > 0
            if np.size(individual.G) or np.size(individual.H):
                violation[row] += _violation_of(individual, tolerance)
            if unusable:  # so that pymoo, too, takes it for infeasible
                individual.config = {**individual.config, "cache": True}
                individual.CV = violation[row : row + 1].copy()
        return cls(tours, F, violation, np.asarray(pop).copy())

    @classmethod
    def from_outputs(
        cls, tours: np.ndarray, F: np.ndarray, G: np.ndarray, data: ProblemData, generation: int
    ) -> "Batch":
        """What `from_population` would give, for a problem with no other outputs."""
        violation = _unusable(tours, F, data)
        shared = {"n_gen": generation, "n_iter": generation}
        attributes = [shared] * len(tours)
        if G.size > 0:
            excess = np.maximum(G, 0).sum(axis=1)
            violation += np.where(np.isnan(excess), np.inf, excess)
            attributes = [{"G": own, **shared} for own in G]
        return cls(tours, np.ascontiguousarray(F), violation, np.array(attributes, dtype=object))

    @classmethod
    def from_costs(cls, tours: np.ndarray, data: ProblemData) -> "Batch":
        F = data.sum_costs(tours)
        return cls(tours, F, data.violations(tours, F))

    @classmethod
    def from_plans(cls, plans: np.ndarray, data: ProblemData) -> "Batch":
        assert data.routing is not None
        F, G = data.routing.evaluate(plans)
        return cls(plans, np.ascontiguousarray(F), np.maximum(G, 0).sum(axis=1))

    @classmethod
    def restored(cls, stored: dict[str, Any] | None) -> "Batch | None":
        return None if stored is None else cls(**stored)

    def stored(self) -> dict[str, Any]:
        return dict(vars(self))

    def __len__(self) -> int:
        return len(self.tours)

    def __getitem__(self, rows: Any) -> "Batch":
        individuals = None if self.individuals is None else self.individuals[rows]
        return Batch(self.tours[rows], self.F[rows], self.violation[rows], individuals)

    def __setitem__(self, rows: Any, other: "Batch") -> None:
        self.tours[rows] = other.tours
        self.F[rows] = other.F
        self.violation[rows] = other.violation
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
        config = default_config()
        X = self.tours.astype(np.int64)
        F = self.F.copy()
        CV = self.violation[:, None].copy()
        pop = np.full(len(self), None) if self.individuals is None else self.individuals.copy()
        for row, individual in enumerate(pop):
            if not isinstance(individual, Individual):
                pop[row] = individual = Individual(config, **(individual or {}))
                individual.X = X[row]
                individual.F = F[row]
                individual.CV = CV[row]
                individual.evaluated.update("FGH")
        return pop.view(Population)


def _unusable(tours: np.ndarray, F: np.ndarray, data: ProblemData) -> np.ndarray:
    """The forbidden edges of each tour; or else infinity, if an objective is not finite."""
    violation = data.count_forbidden_edges(tours)
    violation[(violation == 0) & ~np.isfinite(F).all(axis=1)] = np.inf
    return violation


def _violation_of(individual: Individual, tolerance: float | None) -> float:
    if tolerance is None:
        tolerance = individual.config.get("cv_eps", 0.0)
    violation = individual.CV[0]
    if np.isnan(violation):
        return np.inf
    return violation if violation > tolerance else 0.0


def unevaluated(tours: np.ndarray, generation: int) -> Population:
    config = default_config()
    pop = np.full(len(tours), None)
    for row, tour in enumerate(tours):
        pop[row] = Individual(config, X=tour.astype(np.int64), n_gen=generation, n_iter=generation)
    return pop.view(Population)
