"""
MOEA/D-ACO as a variant
=======================

*Can another algorithm's model take the place of MEDA/D's?* In MOEA/D-ACO (Ke, Zhang and Battiti,
2013) each sub-problem is an ant, and the ants of a group share one matrix of pheromone.

We depart from their paper in four ways, since only the model is replaced:

- Pheromone is laid for the tours that take over a sub-problem. They lay it for those that enter an
  archive of non-dominated tours.
- A tour takes over at most one neighbour, by MEDA/D's Step 2.3.
- Costs are normalised, and the groups are equal runs of weight vectors.
- The result is the last population, and not an archive.
"""

# %%

import numpy as np

from pymoo_medad import MEDAD, EDASampling, random_motsp
from pymoo_medad.experiments import run_study


class Ants(EDASampling):
    def __init__(self, n_groups=3, beta=2, persistence=0.95, greed=0.9, loyalty=0.05):
        super().__init__(alpha=1)
        self.n_groups = n_groups
        self.beta = beta
        self.persistence = persistence
        self.greed = greed  # the chance of taking the most attractive city
        self.loyalty = loyalty  # to the edges of the ant's own best tour

    def setup(self, problem, ref_dirs):
        super().setup(problem, ref_dirs)
        n_ants, n = len(ref_dirs), problem.n_var
        self.distances = np.array([self.prior(i) for i in range(n_ants)])
        self.heuristic = (self.distances + np.eye(n)) ** -self.beta
        self.group = np.arange(n_ants) * self.n_groups // n_ants
        self.pheromone = np.ones((self.n_groups, n, n))
        self.own_edges = np.zeros((n_ants, n, n))

    def sample(self, subproblems, random_state):
        n_ants, n = len(subproblems), self.pheromone.shape[1]
        trails = self.pheromone[self.group[subproblems]]
        trails += self.loyalty * self.pheromone.max() * self.own_edges[subproblems]
        appeal = trails**self.alpha * self.heuristic[subproblems]

        ants = np.arange(n_ants)
        tours = np.empty((n_ants, n), dtype=int)
        tours[:, 0] = random_state.integers(n, size=n_ants)
        is_open = np.ones((n_ants, n))
        for step in range(1, n):
            is_open[ants, tours[:, step - 1]] = 0
            weights = appeal[ants, tours[:, step - 1]] * is_open
            sums = weights.cumsum(axis=1)
            drawn = (sums > random_state.random((n_ants, 1)) * sums[:, -1:]).argmax(axis=1)
            is_greedy = random_state.random(n_ants) < self.greed
            tours[:, step] = np.where(is_greedy, weights.argmax(axis=1), drawn)
        return tours

    def learn(self, subproblems, tours):
        self.pheromone *= self.persistence
        lengths = []
        for i, tour in zip(subproblems, tours):
            edges = np.zeros_like(self.own_edges[i])
            edges[tour, np.roll(tour, 1)] = edges[np.roll(tour, 1), tour] = 1
            lengths.append((self.distances[i] * edges).sum() / 2)
            self.own_edges[i] = edges
            self.pheromone[self.group[i]] += edges / lengths[-1]
        most = (len(tours) + 1) / ((1 - self.persistence) * min(lengths))
        self.pheromone = self.pheromone.clip(most / (2 * tours.shape[1]), most)


# %%
# Against stock MEDA/D
# --------------------

ants = MEDAD(pop_size=24, n_neighbors=10, max_replacements=1, eda=Ants())
study = run_study(
    problems={"synthetic50": random_motsp(50, seed=1)},
    algorithms={"MEDA/D": MEDAD(pop_size=24, n_neighbors=10), "MOEA/D-ACO": ants},
    termination=("n_eval", 12_000),
    folder="results/moead_aco",
    seeds=5,
)
print(study.report(indicators=["hv"]))

# %%
# The answer
# ----------
# Yes, in three short methods. At this budget the test cannot tell the two models apart.
