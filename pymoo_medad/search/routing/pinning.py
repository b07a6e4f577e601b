"""Trying other legs for a route's breaks than the quickest."""

from pymoo_medad._jit import subroutine
from pymoo_medad._rng import below
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.search.routing.plan import Plan, touch
from pymoo_medad.search.routing.refreshing import refresh
from pymoo_medad.search.routing.ruin import random_stop
from pymoo_medad.search.routing.space import SearchSpace


@subroutine
def pin_breaks(space: SearchSpace, plan: Plan) -> bool:
    """Fix the first few on random legs, until the route next changes. Returns whether it did."""
    route = plan.nodes[random_stop(space, plan)].route
    if route == NONE:
        return False
    vehicle = space.network.encoding.vehicles[plan.routes[route].vehicle]
    if vehicle.n_breaks == 0:
        return False
    touch(plan, route)
    n_legs = plan.routes[route].size + (vehicle.end != space.n_places)
    leg = 0
    for k in range(1 + below(plan.random, 0, vehicle.n_breaks)):
        leg += below(plan.random, 0, n_legs - leg)
        plan.pinned[route, k] = leg
    refresh(space, plan, route)
    return True
