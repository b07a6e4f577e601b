"""A delivery route from a depot, with no way back: distance against time, on synthetic roads."""

import numpy as np
from pymoo.optimize import minimize

from pymoo_medad import MOTSP, MemeticMEDAD, choose, save_route
from pymoo_medad.plotting import explore_front

# Your own tables would come from MOTSP.from_files("reply.json", ...) or from two DataFrames.
rng, n = np.random.default_rng(3), 30
lon_lat = rng.uniform([9.0, 48.0], [9.6, 48.3], (n, 2))
straight = MOTSP.from_coordinates([lon_lat * [74, 111]]).costs[0]
detour, speed = (
    np.triu(m) + np.triu(m, 1).T
    for m in rng.uniform([[[1.1]], [[25]]], [[[1.5]], [[80]]], (2, n, n))
)
km = straight * detour * rng.uniform(0.97, 1.03, (n, n))  # the two directions differ a little

problem = MOTSP(
    {"km": km.round(1), "hours": (km / speed).round(2)},
    city_names=["Depot", *(f"Shop {k}" for k in range(1, n))],
    lon_lat=lon_lat,
    closed=False,
    first="Depot",
)
res = minimize(problem, MemeticMEDAD(), seed=1)
row = choose(res, weights={"km": 1}, limits={"hours": 3.75})
print(f"Of {len(res.F)} trade-offs, the shortest within 3.75 hours takes {res.F[row].round(2)}:")
print(" > ".join(problem.city_names[city] for city in res.X[row]))

save_route("route.gpx", problem, res.X[row])
explore_front(res, "front.html", row=row)  # needs the extra `explore`
print("Saved route.gpx and front.html")
