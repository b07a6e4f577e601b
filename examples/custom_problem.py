"""
A problem of your own
=====================

*In which order should thirty jobs go through five machines? Can a solver for tours help?*
"""

# %%
# The problem
# -----------
# Any pymoo `Problem` works if its variables are a permutation. `_evaluate` gets many orders at
# once, a row each. We want the last job done early, and also all jobs done early in sum.

import sys

import matplotlib.pyplot as plt
import numpy as np
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, MemeticMEDAD, choose, permutation_nsga2
from pymoo_medad.plotting import plot_fronts


class FlowShop(Problem):
    """Every job goes through all machines in turn, and no job overtakes another."""

    objective_names = ("makespan", "flow time")

    def __init__(self, minutes):
        n_jobs = minutes.shape[1]
        super().__init__(n_var=n_jobs, n_obj=2, xl=0, xu=n_jobs - 1, vtype=int)
        self.minutes = minutes

    def _evaluate(self, x, out, *args, **kwargs):
        finish = np.zeros(x.shape)
        for minutes in self.minutes[:, x]:  # one machine after the other
            busy = minutes.cumsum(axis=1)
            idle = np.maximum.accumulate(finish - busy + minutes, axis=1)
            finish = busy + idle
        out["F"] = np.column_stack([finish[:, -1], finish.sum(axis=1)])


problem = FlowShop(np.random.default_rng(1).integers(1, 100, (5, 30)))

# %%
# For a rule, pass `n_ieq_constr=1` and set `out["G"]` to the amount by which it is broken. An
# amount shows the search the way, which a plain yes or no cannot. If a table says which elements
# go well one after the other, pass it to the algorithm as `costs=`.
#
# Three algorithms
# ----------------

budget = ("n_eval", 500 if "--quick" in sys.argv else 20_000)
algorithms = {
    "MemeticMEDAD": MemeticMEDAD(),
    "MEDA/D": MEDAD(pop_size=100),
    "NSGA-II": permutation_nsga2(100),
}
results = {name: minimize(problem, own, budget, seed=1) for name, own in algorithms.items()}
plot_fronts(results)
plt.show()

worst = np.vstack([res.F for res in results.values()]).max(axis=0)
for name, res in results.items():
    print(f"{name:12} hypervolume {HV(ref_point=np.full(2, 1.05))(res.F / worst):.4f}")

# %%
# The answer
# ----------
# Yes. `MemeticMEDAD` is level with NSGA-II here, and which of the two is ahead depends on the seed.
# It learns from its evaluations what matters in a problem, which here is a job's position. The
# published MEDA/D knows only which job follows which, and falls far behind both.

best = results["MemeticMEDAD"]
row = choose(best)
print(f"A balanced order, with the costs {best.F[row]}:\n{best.X[row]}")
