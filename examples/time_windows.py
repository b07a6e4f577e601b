"""A round from a depot on which each stop must be reached within its time window."""

import numpy as np
from pymoo.optimize import minimize

from pymoo_medad import MOTSP, MemeticMEDAD, random_motsp


class WithWindows(MOTSP):
    """The matrices give the objectives, and the lateness is a constraint. Waiting is allowed."""

    def __init__(self, minutes, toll, opens, closes):
        super().__init__({"minutes": minutes, "toll": toll}, first=0, n_ieq_constr=1)
        self.opens, self.closes = opens, closes

    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out)  # each row of x is a tour that starts at the depot
        clock = late = np.zeros(len(x))
        for here, there in zip(x.T, x.T[1:]):
            clock = np.maximum(clock + self.costs[0, here, there], self.opens[there])
            late = late + np.maximum(clock - self.closes[there], 0)
        out["G"] = late  # how late, not just whether: that shows the search the way


# Synthetic data, with windows of three hours around one possible round
minutes, toll = np.rint(random_motsp(25, seed=1).costs / 100)
arrival = np.r_[0, np.diagonal(minutes, 1).cumsum()]
problem = WithWindows(minutes, toll, arrival - 90, arrival + 90)

res = minimize(problem, MemeticMEDAD(), ("n_eval", 20_000), seed=1)
print(f"{len(res.F)} trade-offs keep every window. The quickest has the costs {res.F[0]}:")
print(res.X[0])
