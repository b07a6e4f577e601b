"""The one walk along a route, for evaluation, timetables and the search."""

from collections.abc import Iterable

import numpy as np

from pymoo_medad._jit import inlined, shared_kernel
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import (
    LATENESS,
    MAKESPAN,
    MISLOADED,
    STOPS,
    UNRESTED,
    VEHICLES,
    WORK,
    load_cost,
)
from pymoo_medad.problems.routing.walking import (
    breaks,
    lengths,
    load,
    order,
    rates,
    timing,
    visits,
    written,
)
from pymoo_medad.problems.routing.walking.network import Network
from pymoo_medad.problems.routing.walking.walker import Walker
from pymoo_medad.problems.routing.written.views import frame_size


def longest_route(network: Network) -> int:
    """In positions. There may be a reload after each stop."""
    return 2 * network.encoding.n_places + 2


def new_walker(network: Network, wanted: Iterable[int], n_nodes: int | None = None) -> Walker:
    """By default a position is its own node."""
    n_positions = longest_route(network)
    n_breaks = network.breaks.spans.shape[1]
    is_wanted = np.zeros(len(network.units), dtype=bool)
    is_wanted[list(wanted)] = True
    # One measure stands for all those of a pass.
    is_wanted[STOPS] = is_wanted[[*visits.MEASURES, WORK]].any()
    is_wanted[LATENESS] = is_wanted[[LATENESS, MAKESPAN, WORK, UNRESTED]].any()
    first = network.written.first
    functions = network.written.functions
    called = functions[is_wanted[first : first + len(functions)]]
    is_wanted[LATENESS] |= called["reads_times"].any()
    is_wanted[LATENESS] &= network.clock.table != NONE
    load_costs = [load_cost(table) for table in range(network.roads.tables.shape[1])]
    is_wanted[load_cost(0)] = is_wanted[load_costs].any() or called["reads_loads"].any()
    n_loads = network.loads.demands.shape[1]
    n_framed = n_positions if len(called) else 1
    return Walker(
        places=np.zeros(n_positions, dtype=int),
        path=np.arange(n_positions),
        ready=np.full(n_positions, -np.inf),
        times=np.zeros(n_nodes or n_positions, dtype=timing.NOTES),
        loads=np.zeros((n_nodes or n_positions, n_loads), dtype=load.NOTES),
        pinned=np.full(n_breaks, NONE),
        taken=np.full(n_breaks, NONE),
        break_starts=np.zeros(n_breaks),
        ways=np.zeros(n_breaks + 1, dtype=breaks.WAY),
        ways_legs=np.zeros((n_breaks + 1, n_breaks), dtype=int),
        frame_places=np.zeros(n_framed, dtype=np.int64),
        frame=np.zeros(frame_size(n_framed, len(load_costs), n_loads)),
        has_failed=np.zeros(1, dtype=bool),
        put_off_to=np.full(1, -np.inf),
        passed=np.zeros(network.encoding.n_places + 1, dtype=int),
        totals=np.zeros(len(network.units)),
        is_wanted=is_wanted,
    )


@inlined
def derive(network: Network, vehicle: int, totals: np.ndarray) -> None:
    """Write the measures that follow from the others."""
    lengths.derive(network.roads, totals)
    rates.derive(network.rates, vehicle, totals)


@shared_kernel
def walk(network: Network, walker: Walker, vehicle: int, n_legs: int) -> None:
    """Write the notes of `walker.places`, and the route's measures but its disorder."""
    roads = network.roads
    totals = walker.totals
    totals[VEHICLES] = 1.0
    lengths.walk(roads, walker, vehicle, n_legs, network.visits.is_stop)
    load.walk(network.loads, roads, walker, vehicle, n_legs)
    if walker.is_wanted[STOPS]:
        visits.walk(network.visits, walker, vehicle, n_legs)
    if walker.is_wanted[MISLOADED]:
        order.walk(network.order, walker, n_legs)
    if walker.is_wanted[LATENESS]:
        drives = roads.tables[roads.profiles[vehicle], network.clock.table]
        timing.walk(network.clock, network.breaks, network.order, drives, walker, vehicle, n_legs)
    if len(network.written.functions) > 0:
        written.walk(network.written, roads, walker, vehicle, n_legs)
    derive(network, vehicle, totals)
    if n_legs == 1:  # an unused vehicle costs nothing
        for measure in range(len(totals)):
            totals[measure] = 0.0
