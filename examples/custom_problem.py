"""Ours against NSGA-II on two synthetic problems that are no plain TSP. --quick takes seconds."""

import sys

import numpy as np
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, MemeticMEDAD, permutation_nsga2, random_motsp


class Deliveries(Problem):
    """A round from a depot: its length against the total lateness. Edges matter most."""

    def __init__(self, n: int) -> None:
        super().__init__(n_var=n, n_obj=2, xl=0, xu=n - 1, vtype=int)
        self.distance = random_motsp(n + 1, n_obj=1, seed=1).costs[0]  # the depot is city n
        self.due = np.random.default_rng(1).uniform(0, 400 * n, n)

    def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        route = np.pad(x, ((0, 0), (1, 1)), constant_values=self.n_var)
        arrival = self.distance[route[:, :-1], route[:, 1:]].cumsum(axis=1)
        lateness = np.maximum(arrival[:, :-1] - self.due[x], 0).sum(axis=1)
        out["F"] = np.column_stack([arrival[:, -1], lateness])


class FlowShop(Problem):
    """Jobs through five machines: makespan against total flow time. Positions matter most."""

    def __init__(self, n: int) -> None:
        super().__init__(n_var=n, n_obj=2, xl=0, xu=n - 1, vtype=int)
        self.times = np.random.default_rng(1).integers(1, 100, (5, n))

    def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        finish = np.zeros(x.shape)
        for times in self.times[:, x]:
            busy = times.cumsum(axis=1)
            finish = busy + np.maximum.accumulate(finish - busy + times, axis=1)
        out["F"] = np.column_stack([finish[:, -1], finish.sum(axis=1)])


n_eval, seeds = (500, [1]) if "--quick" in sys.argv else (30_000, [1, 2, 3, 4, 5])
deliveries = Deliveries(50)
# `costs` tells our algorithms which elements are near each other.
for problem, costs in ((deliveries, [deliveries.distance[:-1, :-1]]), (FlowShop(30), None)):
    algorithms = {
        "memetic": MemeticMEDAD(costs=costs),
        "MEDA/D": MEDAD(pop_size=100, costs=costs),
        "NSGA-II": permutation_nsga2(100),
    }
    fronts = {
        name: [minimize(problem, algorithm, ("n_eval", n_eval), seed=seed).F for seed in seeds]
        for name, algorithm in algorithms.items()
    }
    points = np.vstack([F for runs in fronts.values() for F in runs])
    low, span = points.min(axis=0), np.ptp(points, axis=0)
    print(f"{problem.name()}, median of {len(seeds)} runs of {n_eval} evaluations")
    for name, runs in fronts.items():
        volume = np.median([HV(ref_point=np.full(2, 1.1))((F - low) / span) for F in runs])
        best = np.median([F.min(axis=0) for F in runs], axis=0)
        print(f"  {name:8} hypervolume {volume:.3f}, best objectives {best.round().tolist()}")
