"""A sub-problem's cost: for each criterion a weight, and a penalty on what passes its cap.

The cap of a longest route holds for every route, so that shortening any of the long ones pays. That
of a spread is a band around the middle of the two extremes, and holds likewise.
"""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.measures import (
    LONGEST,
    N_AGGREGATES,
    SERVICE,
    SPREAD,
    STOPS,
    SUM,
    VEHICLES,
    WORK,
    total,
)
from pymoo_medad.search.routing.plan import Plan, active_terms
from pymoo_medad.search.routing.space import SearchSpace

TERM = np.dtype(
    [(name, float) for name in ("weight", "cap", "penalty", "least_penalty", "most_penalty")]
)
_TARIFF = np.dtype(
    [(name, float) for name in ("per_detour", "per_route", "per_visit", "per_service", "per_idle")]
)


def tariffs_of(instance: RoutingInstance, guide: int, terms: np.ndarray) -> np.ndarray:
    """What the weights alone make each vehicle pay, which is the least that an insertion costs."""
    weights = terms["weight"][SUM::N_AGGREGATES]
    tariffs = np.zeros(len(instance.shares), dtype=_TARIFF)
    if active_terms(terms)[:, SPREAD].any() or instance.has_rewards:
        tariffs["per_visit"] = -np.inf  # then a longer route may be the cheaper
        return tariffs
    prices = weights @ instance.shares
    tariffs["per_detour"] = instance.slopes[:, :, guide] @ weights
    tariffs["per_route"] = prices[:, VEHICLES]
    tariffs["per_visit"] = prices[:, STOPS]
    tariffs["per_service"] = prices[:, SERVICE] + prices[:, WORK]
    tariffs["per_idle"] = prices[:, WORK]
    return tariffs


@inlined
def _rise_above(level: float, before: float, after: float) -> float:
    return max(after - level, 0.0) - max(before - level, 0.0)


@inlined
def charge(term: np.record, before: float, extra: float) -> float:
    """For adding to a sum over all routes."""
    return term.weight * extra + term.penalty * _rise_above(term.cap, before, before + extra)


@inlined
def affordable(term: np.record, before: float, budget: float) -> float:
    """No more than this can be added to a sum for that charge."""
    free = max(term.cap - before, 0.0) if term.penalty > 0 else 0.0
    return (budget + term.penalty * free) / (term.weight + term.penalty)


@inlined
def _band(term: np.record, top: float, spread: float) -> tuple[float, float]:
    middle = top - spread / 2
    return middle - term.cap / 2, middle + term.cap / 2


@subroutine
def price_of_route(space: SearchSpace, plan: Plan, route: int, totals: np.ndarray) -> float:
    """What the cost would rise by, if the route had these measures."""
    price = 0.0
    for criterion in space.priced:
        measure = criterion // N_AGGREGATES
        term = plan.terms[criterion]
        before = plan.values[route, measure]
        after = totals[measure]
        if criterion == total(measure):
            price += charge(term, plan.sums[measure], after - before)
            continue
        top = plan.accepted[total(measure) + LONGEST]
        price += term.weight * _rise_above(top, before, after)
        high = term.cap
        if criterion == total(measure) + SPREAD:
            spread = plan.accepted[criterion]
            low, high = _band(term, top, spread)
            was = before if plan.routes[route].size > 0 else top
            price += term.weight * _rise_above(spread - top, -was, -after)
            price += term.penalty * _rise_above(-low, -was, -after)
        price += term.penalty * _rise_above(high, before, after)
    return price


@inlined
def _tally_extremes(plan: Plan, criterion: int, tallies: np.ndarray) -> None:
    measure = criterion // N_AGGREGATES
    top = plan.outside[measure].top if plan.sums[VEHICLES] > 0 else 0.0
    bottom = plan.outside[measure].bottom if plan.sums[VEHICLES] > 0 else 0.0
    for k in range(plan.counts[0].open):
        if plan.routes[plan.open_routes[k]].size > 0:
            top = max(top, plan.values[plan.open_routes[k], measure])
            bottom = min(bottom, plan.values[plan.open_routes[k], measure])
    tallies[0, total(measure) + LONGEST] = top
    tallies[0, total(measure) + SPREAD] = top - bottom
    low, high = -np.inf, plan.terms[criterion].cap
    if criterion == total(measure) + SPREAD:
        low, high = _band(plan.terms[criterion], top, top - bottom)
    excess = 0.0
    for k in range(plan.counts[0].open if top > high else 0):
        if plan.routes[plan.open_routes[k]].size > 0:
            value = plan.values[plan.open_routes[k], measure]
            excess += max(value - high, low - value, 0.0)
    tallies[1, criterion] = excess


@subroutine
def tally(space: SearchSpace, plan: Plan, tallies: np.ndarray) -> None:
    """Write the plan's criteria into the first row, and their excesses into the second."""
    for measure in space.unforeseen:  # a running sum of floats would drift
        plan.sums[measure] = plan.outside[measure].sum
        for k in range(plan.counts[0].open):
            plan.sums[measure] += plan.values[plan.open_routes[k], measure]
    for criterion in space.criteria:
        if criterion % N_AGGREGATES == SUM:
            tallies[0, criterion] = plan.sums[criterion // N_AGGREGATES]
            tallies[1, criterion] = max(tallies[0, criterion] - plan.terms[criterion].cap, 0.0)
        else:
            _tally_extremes(plan, criterion, tallies)


@subroutine
def cost_of(space: SearchSpace, plan: Plan, tallies: np.ndarray) -> float:
    cost = 0.0
    for criterion in space.criteria:
        term = plan.terms[criterion]
        cost += term.weight * tallies[0, criterion] + term.penalty * tallies[1, criterion]
    return cost


@inlined
def adapt_penalties(
    space: SearchSpace, plan: Plan, excesses: np.ndarray, up: float, down: float
) -> None:
    for criterion in space.criteria:
        term = plan.terms[criterion]
        factor = up if excesses[criterion] > 0 else down
        term.penalty = min(max(term.penalty * factor, term.least_penalty), term.most_penalty)


@inlined
def keeps_caps(space: SearchSpace, excesses: np.ndarray) -> bool:
    is_kept = True
    for criterion in space.criteria:
        is_kept &= excesses[criterion] == 0
    return is_kept
