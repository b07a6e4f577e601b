"""
A model of positions
====================

*In a flow shop it matters where a job stands, and hardly which job it follows. Does MEDA/D do
better there if each sub-problem learns positions in place of edges?*
"""

# %%

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad import MEDAD, EDASampling
from pymoo_medad.experiments import run_study


class FlowShop(Problem):
    """The makespan against the total flow time, for synthetic jobs."""

    def __init__(self, n_jobs, n_machines, seed):
        super().__init__(n_var=n_jobs, n_obj=2, xl=0, xu=n_jobs - 1, vtype=int)
        self.times = np.random.default_rng(seed).integers(1, 100, (n_machines, n_jobs))

    def _evaluate(self, X, out, *args, **kwargs):
        done = np.zeros(X.shape)
        for times in self.times[:, X]:
            work = times.cumsum(axis=1)
            done = work + np.maximum.accumulate(done - work + times, axis=1)
        out["F"] = np.column_stack([done[:, -1], done.sum(axis=1)])


class Positions(EDASampling):
    """Each sub-problem keeps a mean position for each job, and sorts the jobs by it, with noise."""

    def __init__(self, rate=0.5, noise=0.04):
        super().__init__()
        self.rate = rate
        self.noise = noise

    def setup(self, problem, ref_dirs):
        self.means = np.full((len(ref_dirs), problem.n_var), 0.5)

    def sample(self, subproblems, random_state):
        means = self.means[subproblems]
        # Heavy tails move a few jobs far, and leave the others in their order.
        return np.argsort(means + self.noise * random_state.standard_t(2, means.shape), axis=1)

    def learn(self, subproblems, tours):
        for i, order in zip(subproblems, tours):
            positions = np.argsort(order) / len(order)
            self.means[i] += self.rate * (positions - self.means[i])


# %%
# Against stock MEDA/D
# --------------------

study = run_study(
    problems={f"{n} jobs": FlowShop(n, 10, seed=n) for n in (20, 50)},
    algorithms={"edges": MEDAD(pop_size=50), "positions": MEDAD(pop_size=50, eda=Positions())},
    termination=("n_eval", 20_000),
    folder="results/flow_shop",
    seeds=5,
)
print(study.report(indicators=["hv"]))

# %%
# The answer
# ----------
# Yes, on both shops. `MemeticMEDAD` finds out by itself which of the two matters.
