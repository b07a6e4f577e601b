"""Load along a route.

Demands are on board from the start of their trip, pickups until its end, and a shipment between its
two ends. A trip's overload is that of its fullest leg.
"""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined
from pymoo_medad.problems.routing.counting import counted, units_per_one
from pymoo_medad.problems.routing.measures import length, load_cost
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.walking.lengths import Roads
from pymoo_medad.problems.routing.walking.walker import Walker

NOTES = np.dtype(
    [
        ("load", float),  # on leaving
        ("peak_before", float),  # on the trip's legs up to the next node
        ("peak_after", float),  # and on those from here on
    ]
)


@by_reference
class Loads(NamedTuple):
    """Each array's last axis is the kind of load."""

    demands: np.ndarray
    gains: np.ndarray  # what is picked up at a place, less the shipments that end there
    capacities: np.ndarray
    is_stop: np.ndarray
    first_overload: int
    only_falls: bool  # then the start's `load` is a route's peak, and nothing else is noted
    cost_scales: np.ndarray  # for each table, from units of cost times load to those of the measure


def load_units(rules: Rules) -> np.ndarray:
    amounts = np.vstack(
        [rules.deliveries, rules.collections, *(s.amount for s in rules.all_shipments)]
    )
    capacities = np.array([vehicle.capacity for vehicle in rules.fleet])
    return np.array(list(map(units_per_one, amounts.T, capacities.T)))


def loads_of(rules: Rules, units: np.ndarray) -> Loads:
    first = rules.measure_table.first_overload
    own = units[first : first + rules.n_loads]
    nowhere = np.zeros((1, rules.n_loads))
    demands = np.vstack([counted(rules.deliveries, own), nowhere])
    gains = np.vstack([counted(rules.collections, own), nowhere])
    is_stop = np.isin(np.arange(len(demands)), rules.stops)
    for source, target, amount in rules.all_shipments:
        if is_stop[source]:
            gains[source] += counted(amount, own)
            gains[target] -= counted(amount, own) * is_stop[target]
        else:
            demands[target] += counted(amount, own)
    capacities = counted([vehicle.capacity for vehicle in rules.fleet], own, is_bound=True)
    tables = range(len(rules.table_names))
    scales = np.array([units[load_cost(t)] / (units[length(t)] * own[0]) for t in tables])
    only_falls = not (gains.any() or rules.has_reloads)
    return Loads(demands, gains, capacities, is_stop, first, only_falls, scales)


@inlined
def overload(loads: Loads, vehicle: int, kind: int, peak: float) -> float:
    return max(peak - loads.capacities[vehicle, kind], 0.0)


@inlined
def _walk_trip(
    loads: Loads, walker: Walker, kind: int, first: int, last: int, load: float
) -> float:
    """Note the legs from one position to another, and return their peak."""
    peak = load
    for k in range(first, last):
        place = walker.places[k]
        load += loads.gains[place, kind] - loads.demands[place, kind]
        peak = max(peak, load)
        note = walker.loads[walker.path[k], kind]
        note.load = load
        note.peak_before = peak
    highest = -np.inf
    for k in range(last - 1, first - 1, -1):
        note = walker.loads[walker.path[k], kind]
        highest = max(highest, note.load)
        note.peak_after = highest
    return peak


@inlined
def _weigh_legs(loads: Loads, roads: Roads, walker: Walker, vehicle: int, n_legs: int) -> None:
    profile = roads.profiles[vehicle]
    for table in range(len(loads.cost_scales)):
        own = 0.0
        for leg in range(n_legs):
            cost = roads.tables[profile, table, walker.places[leg], walker.places[leg + 1]]
            own += cost * walker.loads[walker.path[leg], 0].load
        walker.totals[load_cost(table)] = np.rint(own * loads.cost_scales[table])


@inlined
def walk(loads: Loads, roads: Roads, walker: Walker, vehicle: int, n_legs: int) -> None:
    weighs_legs = walker.is_wanted[load_cost(0)]
    for kind in range(loads.demands.shape[1]):
        excess = demand = 0.0
        first = 0
        for k in range(1, n_legs + 1):
            place = walker.places[k]
            demand += loads.demands[place, kind]
            if not loads.is_stop[place]:
                peak = walker.loads[walker.path[first], kind].load = demand
                if weighs_legs or not loads.only_falls:
                    peak = _walk_trip(loads, walker, kind, first, k, demand)
                excess += overload(loads, vehicle, kind, peak)
                demand = 0.0
                first = k
        walker.totals[loads.first_overload + kind] = excess
    if weighs_legs:
        _weigh_legs(loads, roads, walker, vehicle, n_legs)


@inlined
def added_overload(loads: Loads, vehicle: int, kind: int, note: np.record, stop: int) -> float:
    """If the stop followed a node that has been walked."""
    before = max(note.peak_before, note.peak_after)
    peak = max(
        note.peak_before + loads.demands[stop, kind], note.peak_after + loads.gains[stop, kind]
    )
    return overload(loads, vehicle, kind, peak) - overload(loads, vehicle, kind, before)
