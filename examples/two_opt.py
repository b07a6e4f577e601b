"""
MEDA/D with 2-opt
=================

*Does a local search on each sub-problem's own weights pay for its time?* A `Repair` is told the
sub-problem of each tour, and `eda.prior` gives that sub-problem's weighted costs.
"""

# %%
import sys

import numba
from pymoo.core.repair import Repair

from pymoo_medad import MEDAD, random_motsp
from pymoo_medad.experiments import run_study


@numba.njit
def two_opt(tour, d):
    """Reverse parts of a closed tour for as long as that shortens it."""
    n = len(tour)
    has_improved = True
    while has_improved:
        has_improved = False
        for i in range(n - 2):
            for j in range(i + 2, n):
                a, b, c, e = tour[i], tour[i + 1], tour[j], tour[(j + 1) % n]
                if d[a, c] + d[b, e] < d[a, b] + d[c, e] - 1e-12:
                    for k in range((j - i) // 2):
                        tour[i + 1 + k], tour[j - k] = tour[j - k], tour[i + 1 + k]
                    has_improved = True


class TwoOpt(Repair):
    def _do(self, problem, X, subproblems=None, algorithm=None, **kwargs):
        for tour, i in zip(X, subproblems):
            two_opt(tour, algorithm.eda.prior(i))
        return X


# %%
# Against stock MEDA/D
# --------------------
# No count of evaluations sees the work within a repair, so they also meet at equal time.

is_quick = "--quick" in sys.argv
for budget in (("n_eval", 2500), ("time", 0.2 if is_quick else 1)):
    study = run_study(
        problems={"synthetic100": random_motsp(100, seed=1)},
        algorithms={"MEDA/D": MEDAD(), "with 2-opt": MEDAD(repair=TwoOpt())},
        termination=budget,
        folder=f"results/two_opt_{budget[0]}",
        seeds=5,
    )
    print(f"# With the budget {budget}\n\n{study.report(indicators=['hv'])}")

# %%
# The answer
# ----------
# For each evaluation it gains much, but not for each second: stock MEDA/D draws dozens of tours in
# the time of one search. `MemeticMEDAD` shows what a quicker local search can do.
