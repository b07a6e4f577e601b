"""
An objective of your own
========================

*Our ice cream softens on the way. How much further must we drive so that less of it does?*
"""

# %%
# The objective
# -------------
# It is a function of one route: the tubs for each shop, times the hours that they ride. We make
# up 40 shops, a few of which take far more than the others.

import matplotlib.pyplot as plt
import numpy as np
from pymoo.optimize import minimize
from scipy.spatial.distance import cdist

from pymoo_medad import MOVRP, MemeticMEDAD, choose
from pymoo_medad.plotting import plot_fronts, plot_plan

rng = np.random.default_rng(4)
points = np.vstack([(0, 0), rng.uniform(-12, 12, (40, 2))])
km = cdist(points, points).round(1)
tubs = np.append(0, rng.choice([2, 3, 30], 40, p=[0.45, 0.4, 0.15]))


def softening(route):
    total = 0.0
    for place, arrival in zip(route.places, route.arrival):
        total += tubs[place] * (arrival - route.start[0]) / 60
    return total


# %%
# The front
# ---------
# Its name now stands among the objectives like any other.

problem = MOVRP(
    {"km": km, "minutes": 2 * km},
    objectives=["km", "softening"],
    route_measures={"softening": softening},
    vehicles=3,
    travel_time="minutes",
    service=8,
    coordinates=points,
)
res = minimize(problem, MemeticMEDAD(), seed=1)

limits = {"km": round(1.2 * res.F[0, 0])}
fresher = choose(res, limits=limits)

figure, axes = plt.subplots(1, 3, figsize=(14, 4.5), layout="constrained")
plot_fronts(res, axes[0], limits=limits)
for row, ax in zip((0, fresher), axes[1:]):
    plot_plan(problem, res.X[row], ax).get_legend().remove()
    ax.scatter(*points[tubs > 10].T, s=200, facecolors="none", edgecolors="black")
plt.show()

# %%
# The answer
# ----------
# The rings are the large orders. The second plan takes more vans, and reaches them early.

for title, row in (("The shortest plan", 0), ("With a fifth more", fresher)):
    print(f"{title}: {res.F[row, 0]:.0f} km, and {res.F[row, 1]:.0f} tub-hours.")
