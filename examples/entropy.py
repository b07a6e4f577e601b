"""
Watching a model learn
======================

*How quickly does an edge model settle, and does that depend on the decomposition?* A callback reads
one sub-problem's chances as numbers in each generation.
"""

# %%

import matplotlib.pyplot as plt
import numpy as np
from pymoo.core.callback import Callback
from pymoo.decomposition.pbi import PBI
from pymoo.decomposition.weighted_sum import WeightedSum
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from scipy.stats import entropy

from pymoo_medad import MEDAD, random_motsp
from pymoo_medad.plotting import plot_edges

WATCHED = 45  # of 50 sub-problems, one that mostly weighs the first objective


class Entropy(Callback):
    """The mean entropy of the next city, in bits."""

    def __init__(self):
        super().__init__()
        self.bits = []

    def notify(self, algorithm):
        self.bits.append(entropy(algorithm.eda.probabilities(WATCHED), base=2, axis=1).mean())


class InvertedPBI(PBI):
    """PBI takes weights for a direction, but a high weight in Eq. 4 seeks a low value."""

    def _do(self, F, weights, **kwargs):
        return super()._do(F, 1 / (weights + 1e-6), **kwargs)


problem = random_motsp(40, seed=1)
budget = ("n_gen", 500)
decompositions = {"Eq. 3": None, "weighted sum": WeightedSum(), "PBI": PBI()}
decompositions["inverted PBI"] = InvertedPBI()
runs = {
    name: [
        minimize(problem, MEDAD(pop_size=50, decomposition=own), budget, seed=k, callback=Entropy())
        for k in range(5)
    ]
    for name, own in decompositions.items()
}

# %%
# The entropy
# -----------

worst = np.vstack([res.F for results in runs.values() for res in results]).max(axis=0)
for name, results in runs.items():
    bits = np.mean([res.algorithm.callback.bits for res in results], axis=0)
    volumes = [HV(ref_point=np.full(2, 1.1))(res.F / worst) for res in results]
    spread = f"{np.mean(volumes):.4f} ± {np.std(volumes, ddof=1):.4f}"
    print(f"{name:12} bits {bits[[0, 9, 39, -1]].round(3)}, hypervolume {spread}")
    plt.semilogx(1 + np.arange(len(bits)), bits, label=name)
plt.gca().set(xlabel="generation", ylabel="entropy in bits, mean of five seeds")
plt.legend()
plt.show()

# %%
# The edges
# ---------
# A shorter run with the same seed is the start of the longer one.

figure, axes = plt.subplots(4, 3, figsize=(12, 13), layout="constrained")
for row, (name, own) in zip(axes, decompositions.items()):
    for ax, n_gen in zip(row, (5, budget[1] // 5, budget[1])):
        res = minimize(problem, MEDAD(pop_size=50, decomposition=own), ("n_gen", n_gen), seed=0)
        plot_edges(res.algorithm, WATCHED, ax).set_title(f"{name}, generation {n_gen}")
plt.show()

# %%
# The answer
# ----------
# All end at about the same entropy, once the model holds little but its best tour. Under Eq. 3 it
# settles sooner than under the weighted sum. Plain PBI is the slowest, and its front much the
# worst; with inverted weights it is close to Eq. 3.
