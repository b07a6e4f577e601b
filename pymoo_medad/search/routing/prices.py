"""What an insertion would add to a sub-problem's cost.

Each function gives up once the price has reached `enough`. So a price of `enough` or more is only
known to be that high.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import (
    LATENESS,
    MAKESPAN,
    OVERLOAD,
    VEHICLES,
    longest,
    total,
)
from pymoo_medad.problems.routing.walking import clock, load
from pymoo_medad.search.routing.plan import Plan, detour, is_stop, start_of
from pymoo_medad.search.routing.terms import charge, counts, route_charge
from pymoo_medad.search.routing.terrain import Terrain


class Insertion(NamedTuple):
    """A stop after a node. A partner, unless it is NONE, goes after the same or a later node."""

    stop: int
    after: int
    partner: int
    partner_after: int


@inlined
def extra_length(terrain: Terrain, plan: Plan, table: int, insertion: Insertion) -> float:
    stop, after, partner, partner_after = insertion
    extra = detour(terrain, plan, table, stop, after)
    if partner == NONE:
        return extra
    if partner_after != after:
        return extra + detour(terrain, plan, table, partner, partner_after)
    costs = terrain.network.tables[table]
    following = plan.nodes[plan.nodes[after].next].place
    return extra + costs[stop, partner] + costs[partner, following] - costs[stop, following]


@inlined
def price_of_lengths(
    terrain: Terrain, plan: Plan, terms: np.ndarray, insertion: Insertion
) -> float:
    """All but the guiding weight."""
    route = plan.nodes[insertion.after].route
    price = 0.0
    if plan.routes[route].size == 0:
        price += charge(terms[VEHICLES], plan.sums[VEHICLES], 1.0)
    for table in range(len(terrain.network.tables)):
        of_all = total(table)
        of_worst = longest(table)
        if counts(terms[of_all]) or counts(terms[of_worst]):
            extra = extra_length(terrain, plan, table, insertion)
            before = plan.values[route, of_all]
            price += charge(terms[of_all], plan.sums[of_all], extra)
            price += route_charge(terms[of_worst], plan.accepted[of_worst], before, before + extra)
    return price


@inlined
def price_of_load(
    terrain: Terrain, plan: Plan, terms: np.ndarray, route: int, peak: float
) -> float:
    overload = load.overload(terrain.network, peak)
    return terms[OVERLOAD].penalty * (overload - plan.values[route, OVERLOAD])


@inlined
def price_of_lateness(plan: Plan, terms: np.ndarray, extra: float) -> float:
    return charge(terms[LATENESS], plan.sums[LATENESS], extra)


@inlined
def price_of_delay(
    terrain: Terrain, plan: Plan, terms: np.ndarray, last: clock.Service, at: int, enough: float
) -> float:
    """For the times, if the vehicle goes from the last new stop to the node `at`.

    It takes no credit for arriving sooner than before, which only odd travel times allow.
    """
    network = terrain.network
    node = plan.nodes[at]
    arrival = clock.arrival_at(network, last, node.place)
    price = 0.0
    if counts(terms[MAKESPAN]):
        departure = plan.nodes[start_of(terrain, node.route)].leaves
        duration = clock.end_after(node, arrival) - departure
        before = plan.values[node.route, MAKESPAN]
        price = route_charge(terms[MAKESPAN], plan.accepted[MAKESPAN], before, duration)

    lateness = last.lateness
    while arrival > node.latest:
        # Whatever passes `latest` is sure to be added, here or further on.
        at_least = price + price_of_lateness(plan, terms, lateness + arrival - node.latest)
        if at_least >= enough:
            return at_least
        was_late = clock.lateness_at(network, node.place, node.start)
        lateness += clock.lateness_at(network, node.place, arrival) - was_late
        if not is_stop(terrain, at):
            break
        arrival += network.places[node.place].service + node.drive
        at = node.next
        node = plan.nodes[at]
    return price + price_of_lateness(plan, terms, lateness)


@inlined
def price_of_stop(
    terrain: Terrain, plan: Plan, terms: np.ndarray, stop: int, after: int, enough: float
) -> float:
    """All but the guiding weight."""
    node = plan.nodes[after]
    peak = plan.routes[node.route].peak + terrain.network.places[stop].demand
    if terrain.has_ties:
        peak = load.peak_with(terrain.network, node, stop)
    price = price_of_load(terrain, plan, terms, node.route, peak)
    if terrain.is_timed and price < enough:
        served = clock.step(terrain.network, clock.leaving(node), stop)
        price += price_of_delay(terrain, plan, terms, served, node.next, enough - price)
    if price < enough:
        price += price_of_lengths(terrain, plan, terms, Insertion(stop, after, NONE, NONE))
    return price
