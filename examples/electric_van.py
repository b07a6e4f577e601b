"""
Should the next van be electric?
================================

*Two diesel vans are no longer enough. If the third is electric, what does a tonne of CO2 cost?*
"""

# %%
# The day
# -------
# We make up 45 shops, most of them in town. Some need their goods before noon.

import matplotlib.pyplot as plt
import numpy as np
from pymoo.optimize import minimize
from scipy.spatial.distance import cdist

from pymoo_medad import MOVRP, MemeticMEDAD, Vehicle
from pymoo_medad.plotting import plot_fronts, plot_plan, plot_timeline

rng = np.random.default_rng(2)
points = np.vstack([(0, 0), rng.normal(0, 5, (27, 2)), rng.normal(0, 18, (18, 2))])
km = (1.3 * cdist(points, points)).round(1)
day = {
    "costs": {"km": km, "minutes": np.ceil(1.4 * km)},
    "objectives": ["money", "co2"],
    "travel_time": "minutes",
    "coordinates": points,
    "demands": rng.integers(20, 90, len(points)),
    "service": 15,
    "windows": dict.fromkeys(range(1, len(points), 4), (8 * 60, 12 * 60)),
}

# %%
# The vans
# --------
# A rate is a measure of your own. Money counts a van's day, its kilometres and its driver's
# minutes. The electric van is dearer to own, cheaper to run, carries less, and goes 140 km.

hours = {"shift": (7 * 60, 17 * 60), "breaks": [(11 * 60, 13 * 60, 30)]}
diesel = {"money": {"vehicles": 45, "km": 0.24, "work": 0.4}, "co2": {"km": 0.25}}
battery = {"money": {"vehicles": 75, "km": 0.10, "work": 0.4}, "co2": {"km": 0.06}}
fleets = {
    "a third diesel van": [Vehicle("diesel", 3, capacity=1000, rates=diesel, **hours)],
    "an electric van": [
        Vehicle("diesel", 2, capacity=1000, rates=diesel, **hours),
        Vehicle("electric", capacity=750, limits={"km": 140}, rates=battery, **hours),
    ],
}
results = {
    name: minimize(MOVRP(**day, vehicles=fleet), MemeticMEDAD(), ("time", 4), seed=1)
    for name, fleet in fleets.items()
}

# %%
# The fronts
# ----------
# Each fleet has its own. The first row of a front is its cheapest plan.

mixed = results["an electric van"]
figure, (left, right) = plt.subplots(1, 2, figsize=(12, 5), layout="constrained")
plot_fronts(results, left).set(xlabel="money a day", ylabel="CO2, kg a day")
plot_plan(mixed.problem, mixed.X[0], right)
plt.show()

plot_timeline(mixed.problem, mixed.X[0])
plt.show()

# %%
# The answer
# ----------

for name, res in results.items():
    print(f"With {name}: {res.F[0, 0]:.0f} a day, and {res.F[0, 1]:.0f} kg of CO2.")
extra_money, extra_co2 = mixed.F[0] - results["a third diesel van"].F[0]
print(f"Each tonne saved costs {1000 * extra_money / -extra_co2:.0f}.")
