"""
A route from your own tables
============================

*What is the shortest way from the depot to all 29 shops that takes at most 3.75 hours?*
"""

# %%
# The tables
# ----------
# Yours would come from a spreadsheet or a routing service. Here we make up two, with the places
# down the side and along the top, and a list of their positions.

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from pymoo.optimize import minimize

from pymoo_medad import MOTSP, MemeticMEDAD, choose, save_route
from pymoo_medad.plotting import explore_front, plot_fronts, plot_tour


def write_table(path, headings, rows):
    lines = [",".join([name, *map(str, row)]) for name, row in zip(names, rows)]
    Path(path).write_text("\n".join([",".join(["name", *headings]), *lines]), "utf-8")


def both_ways(table):
    return np.triu(table) + np.triu(table, 1).T


n = 30
rng = np.random.default_rng(3)
names = ["Depot", *(f"Shop {k}" for k in range(1, n))]
lon_lat = rng.uniform([9.0, 48.0], [9.6, 48.3], (n, 2))
straight = MOTSP.from_coordinates([lon_lat * [74, 111]]).costs[0]
km = straight * both_ways(rng.uniform(1.1, 1.5, (n, n)))
speed = both_ways(rng.uniform(25, 80, (n, n)))

write_table("km.csv", names, km.round(1))
write_table("hours.csv", names, (km / speed).round(2))
write_table("shops.csv", ["lon", "lat"], lon_lat.round(5))

# %%
# The front
# ---------
# Each file is one objective, named after it. The route starts at the depot, and need not return.

problem = MOTSP.from_files(
    ["km.csv", "hours.csv"], positions="shops.csv", first="Depot", closed=False
)
res = minimize(problem, MemeticMEDAD(), seed=1)

# %%
# Now choose: the hours have a limit, and within it only the distance counts.

row = choose(res, weights={"km": 1}, limits={"hours": 3.75})

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.5), layout="constrained")
plot_fronts({"all trade-offs": res, "chosen": res.F[[row]]}, left)
left.axhline(3.75, color="grey", linestyle=":")
plot_tour(problem, res.X[row], right)
plt.show()

# %%
# The answer
# ----------
# The GPX file opens on a phone. The page shows every other route.

save_route("route.gpx", problem, res.X[row])
explore_front(res, "front.html", row=row)

print(f"Of {len(res.F)} trade-offs, the shortest within 3.75 hours takes {res.F[row].round(2)}:")
print(" > ".join(problem.city_names[city] for city in res.X[row]))

# %%
# The command does the same::
#
#     pymoo-medad solve km.csv hours.csv --positions shops.csv --first Depot --open \
#         --weight km=1 --limit hours=3.75 --route route.gpx --plot front.html
