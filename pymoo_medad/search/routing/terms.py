"""A sub-problem's cost: for each measure a weight, and a penalty on what passes its cap.

The cap of a longest route or of the makespan holds for every route, so that shortening any of the
long ones pays. The guiding table's total has the weight 1, which is not written down.
"""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad.problems.routing.measures import (
    FORBIDDEN,
    MAKESPAN,
    VEHICLES,
    longest,
    total,
)
from pymoo_medad.problems.routing.walking import lengths
from pymoo_medad.search.routing.plan import Plan
from pymoo_medad.search.routing.terrain import Terrain

TERM = np.dtype(
    [(name, float) for name in ("weight", "cap", "penalty", "least_penalty", "most_penalty")]
)


@inlined
def counts(term: np.record) -> bool:
    return term.weight > 0 or term.penalty > 0


@inlined
def _rise_above(level: float, before: float, after: float) -> float:
    return max(after - level, 0.0) - max(before - level, 0.0)


@inlined
def charge(term: np.record, before: float, extra: float) -> float:
    """For adding to a sum over all routes."""
    return term.weight * extra + term.penalty * _rise_above(term.cap, before, before + extra)


@inlined
def route_charge(term: np.record, worst: float, before: float, after: float) -> float:
    """For changing one route, where `worst` is the value of the worst."""
    above_cap = _rise_above(term.cap, before, after)
    return term.weight * _rise_above(worst, before, after) + term.penalty * above_cap


@inlined
def _tally_worst(plan: Plan, measure: int, cap: float, tallies: np.ndarray) -> None:
    worst = -np.inf if plan.sums[VEHICLES] > 0 else 0.0
    excess = 0.0
    for route in range(plan.counts[0].routes):
        if plan.routes[route].size > 0:
            worst = max(worst, plan.values[route, measure])
            excess += max(plan.values[route, measure] - cap, 0.0)
    tallies[0, measure] = worst
    tallies[1, measure] = excess


@subroutine
def tally(terrain: Terrain, plan: Plan, terms: np.ndarray, tallies: np.ndarray) -> None:
    """Write the plan's measures into the first row, and their excesses into the second."""
    for measure in range(len(terms)):
        tallies[0, measure] = plan.sums[measure]
        tallies[1, measure] = max(plan.sums[measure] - terms[measure].cap, 0.0)
    if terrain.is_timed:
        _tally_worst(plan, MAKESPAN, terms[MAKESPAN].cap, tallies)
    for table in range(len(terrain.network.tables)):
        _tally_worst(plan, longest(table), terms[longest(table)].cap, tallies)
    tallies[0, FORBIDDEN] = lengths.n_forbidden(terrain.network, plan.sums)


@inlined
def cost_of(terrain: Terrain, terms: np.ndarray, tallies: np.ndarray) -> float:
    cost = tallies[0, total(terrain.guide)]
    for measure in range(len(terms)):
        term = terms[measure]
        cost += term.weight * tallies[0, measure] + term.penalty * tallies[1, measure]
    return cost


@inlined
def adapt_penalties(terms: np.ndarray, excesses: np.ndarray, up: float, down: float) -> None:
    for measure in range(len(terms)):
        term = terms[measure]
        factor = up if excesses[measure] > 0 else down
        term.penalty = min(max(term.penalty * factor, term.least_penalty), term.most_penalty)
