"""Measuring plans, and the timetable of one."""

import itertools
from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import kernel, subroutine
from pymoo_medad.problems.routing.encoding import NONE, decode
from pymoo_medad.problems.routing.measures import (
    DISORDER,
    FORBIDDEN,
    LATENESS,
    MAKESPAN,
    MISSED,
    N_FIXED,
    OVERLOAD,
    UNSERVED,
    VEHICLES,
    longest,
    total,
)
from pymoo_medad.problems.routing.network import Network


class Visit(NamedTuple):
    """A vehicle at a place. `start` is that of the service, and `load` what it leaves with."""

    stop: int
    arrival: float
    wait: float
    start: float
    lateness: float
    load: float


VISIT = np.dtype([("vehicle", int), *Visit.__annotations__.items()])


@subroutine
def _add_lengths(network: Network, path: np.ndarray, row: np.ndarray) -> None:
    for table in range(len(network.tables)):
        length = 0.0
        for k in range(1, len(path)):
            leg = network.tables[table, path[k - 1], path[k]]
            length += leg
            row[FORBIDDEN] += table == 0 and leg == network.forbidden_cost
        row[total(table)] += length
        is_first = row[VEHICLES] == 0
        if is_first or length > row[longest(table)]:
            row[longest(table)] = length


@subroutine
def _add_times(network: Network, path: np.ndarray, row: np.ndarray) -> None:
    departure = network.places[path[0]].opens
    now = departure
    for k in range(1, len(path)):
        place = network.places[path[k]]
        now += network.tables[network.clock, path[k - 1], path[k]]
        now = max(now, place.opens)
        row[LATENESS] += max(now - place.closes, 0.0)
        now += place.service
    row[MAKESPAN] = max(row[MAKESPAN], now - departure)


@subroutine
def _add_overload(network: Network, stops: np.ndarray, row: np.ndarray) -> None:
    load = 0.0
    for stop in stops:
        load += network.places[stop].demand
    peak = load
    for stop in stops:
        load += network.places[stop].shipped - network.places[stop].demand
        peak = max(peak, load)
    row[OVERLOAD] += max(peak - network.capacity, 0.0)


@subroutine
def _add_disorder(network: Network, stops: np.ndarray, rank: np.ndarray, row: np.ndarray) -> None:
    """`rank` is 0 for every place, before and after."""
    earlier = network.earlier
    deliveries = network.deliveries
    for k, stop in enumerate(stops):
        rank[stop] = k + 1
    for stop in stops:
        for other in earlier.items[earlier.first[stop] : earlier.first[stop + 1]]:
            row[DISORDER] += not 0 < rank[other] < rank[stop]
        for other in deliveries.items[deliveries.first[stop] : deliveries.first[stop + 1]]:
            row[DISORDER] += rank[other] == 0
    for stop in stops:
        rank[stop] = 0


@kernel
def _measure(
    network: Network, plans: np.ndarray, path: np.ndarray, rank: np.ndarray, rows: np.ndarray
) -> None:
    encoding = network.encoding
    path[0] = encoding.depot
    for number, plan in enumerate(plans):
        row = rows[number]
        start = 0
        while plan[start] != encoding.depot:
            start += 1
        size = 1
        is_skipping = False
        for step in range(1, encoding.size + 1):  # round to the depot again, which ends a route
            element = plan[(start + step) % encoding.size]
            if element == encoding.depot or element >= encoding.n_places:
                if size > 1:
                    path[size] = network.end
                    _add_lengths(network, path[: size + 1], row)
                    if network.clock != NONE:
                        _add_times(network, path[: size + 1], row)
                    _add_overload(network, path[1:size], row)
                    _add_disorder(network, path[1:size], rank, row)
                    row[VEHICLES] += 1
                size = 1
                is_skipping = element == encoding.skip_mark
            elif element == encoding.last:
                continue
            elif is_skipping:
                row[MISSED] += network.places[element].prize
                row[UNSERVED] += network.places[element].is_required
            else:
                path[size] = element
                size += 1


def measure(network: Network, plans: np.ndarray) -> np.ndarray:
    """A row of all measures, in the user's units, for each of some checked permutations."""
    n = network.encoding.n_places
    rows = np.zeros((len(plans), len(network.units)))
    plans = np.ascontiguousarray(plans, dtype=np.uint16)  # another type would be compiled anew
    _measure(network, plans, np.zeros(n + 1, dtype=np.int64), np.zeros(n, dtype=np.int64), rows)
    rows[rows[:, FORBIDDEN] > 0, N_FIXED:] = np.inf
    return rows / network.units


def timetable(network: Network, plan: np.ndarray) -> np.recarray:
    """A record for each visit. Its times are NaN if the problem has no clock."""
    visits = [
        (vehicle, *visit)
        for vehicle, route in enumerate(decode(network.encoding, plan))
        for visit in visits_along(network, [network.encoding.depot, *route])[1:]
    ]
    return np.array(visits, dtype=VISIT).view(np.recarray)


def visits_along(network: Network, path: list[int]) -> list[Visit]:
    """In the user's units. The path starts at the depot, and may include the route's end."""
    places = network.places
    time_unit = float(network.units[LATENESS])
    load_unit = float(network.units[OVERLOAD])
    now = np.nan if network.clock == NONE else float(places["opens"][path[0]])
    load = float(places["demand"][path].sum())
    visits = [Visit(path[0], now / time_unit, 0 * now, now / time_unit, 0.0, load / load_unit)]
    for before, stop in itertools.pairwise(path):
        opens, closes, service, demand, shipped, *_ = places[stop].item()
        leg = float(network.tables[network.clock, before, stop])
        arrival = now + (np.inf if leg == network.forbidden_cost else leg)
        start = max(arrival, opens)
        wait = 0.0 if start == arrival else start - arrival
        lateness = start - closes if start > closes else 0.0
        load += shipped - demand
        now = start + service
        times = [time / time_unit for time in (arrival, wait, start, lateness)]
        visits.append(Visit._make([stop, *times, load / load_unit]))
    return visits
