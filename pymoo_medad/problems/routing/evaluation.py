"""Measuring plans, and walking the routes of one."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import kernel
from pymoo_medad.formats.planned_routes import PlannedRoute
from pymoo_medad.problems.routing.counting import UNROUNDED, without_noise
from pymoo_medad.problems.routing.encoding import NONE, SKIP, read_route
from pymoo_medad.problems.routing.measures import (
    DISORDER,
    FORBIDDEN,
    LONGEST,
    MISSED,
    N_AGGREGATES,
    N_FIXED,
    SPREAD,
    SUM,
    UNRESTED,
    UNSERVED,
    VEHICLES,
    WORK,
    load_cost,
    total,
)
from pymoo_medad.problems.routing.walking import order
from pymoo_medad.problems.routing.walking.network import Network
from pymoo_medad.problems.routing.walking.walk import new_walker, walk
from pymoo_medad.problems.routing.walking.walker import Walker
from pymoo_medad.problems.routing.walking.written import raise_any_failure


class Walked(NamedTuple):
    """A route in use, in the network's units. The notes are by position, with both ends."""

    route: PlannedRoute
    totals: np.ndarray
    times: np.ndarray
    loads: np.ndarray
    break_starts: list[float]
    """As the vehicle lists its breaks."""


@kernel
def measure_plans(
    network: Network, walker: Walker, plans: np.ndarray, first: int, rows: np.ndarray
) -> tuple[int, int]:
    """Write each measure's sum, largest and least value.

    With `first`, only the route of the mark at that position is walked. Returns what `read_route`
    gave last.
    """
    encoding = network.encoding
    n_legs = at = 0
    for number in range(len(plans)):
        plan = plans[number]
        row = rows[number]
        at = max(first, 0)
        while first == NONE and plan[at] != encoding.anchor:
            at += 1
        while True:
            mark = encoding.elements[plan[at]]
            n_legs, at = read_route(encoding, plan, at, walker.places, walker.pinned)
            if mark.role == SKIP:
                for k in range(1, n_legs):
                    row[MISSED, SUM] += network.visits.prizes[walker.places[k]]
                    row[UNSERVED, SUM] += network.visits.is_required[walker.places[k]]
            elif n_legs > 1:
                walk(network, walker, mark.which, n_legs)
                walker.totals[DISORDER] = order.disorder(network.order, walker, n_legs)
                is_first = row[VEHICLES, SUM] == 0
                for measure in range(len(row)):
                    value = walker.totals[measure]
                    row[measure, SUM] += value
                    row[measure, LONGEST] = value if is_first else max(row[measure, LONGEST], value)
                    row[measure, SPREAD] = value if is_first else min(row[measure, SPREAD], value)
            if first != NONE or plan[at] == encoding.anchor:
                break
    return n_legs, at


def _as_kernels_take(plans: np.ndarray) -> np.ndarray:
    return np.require(plans, np.uint16, ["C", "W"])  # another type would be compiled anew


def measure(network: Network, plans: np.ndarray, wanted: Iterable[int] | None = None) -> np.ndarray:
    """A row of criteria in the user's units, for each of some checked permutations.

    Only those of the `wanted` measures are sure to be there; by default all are.
    """
    n_measures = len(network.units)
    walker = new_walker(network, range(n_measures) if wanted is None else wanted)
    rows = np.zeros((len(plans), n_measures, N_AGGREGATES))
    measure_plans(network, walker, _as_kernels_take(plans), NONE, rows)
    raise_any_failure(walker)
    rows[:, :, SPREAD] = rows[:, :, LONGEST] - rows[:, :, SPREAD]  # exact in whole units
    rows /= network.units[:, None]
    if (is_noisy := network.units == UNROUNDED).any():
        sizes = np.abs(rows[:, is_noisy])
        sizes[:, :, SPREAD] += sizes[:, :, LONGEST]
        rows[:, is_noisy] = without_noise(rows[:, is_noisy], sizes)
    criteria = rows.reshape(len(plans), -1)
    of_tables = slice(total(N_FIXED), total(network.loads.first_overload))
    criteria[criteria[:, total(FORBIDDEN)] > 0, of_tables] = np.inf
    return criteria


def walked_routes(
    network: Network, plan: np.ndarray, wanted: Iterable[int] | None = None, tick: float = 0.0
) -> Iterator[Walked]:
    """Those of a checked permutation, by kind of vehicle, and else in their order.

    With a `tick`, the times are for the latest departure, rounded down to so many units.
    """
    encoding = network.encoding
    n_measures = len(network.units)
    wanted = range(n_measures) if wanted is None else [*wanted, UNRESTED, load_cost(0)]
    walker = new_walker(network, wanted)
    plans = _as_kernels_take(np.roll(plan, -int(np.argmax(plan == encoding.anchor)))[None])
    positions = np.flatnonzero(np.isin(plans[0], encoding.marks))
    kinds = encoding.elements["which"][plans[0, positions]]
    rows = np.zeros((1, n_measures, N_AGGREGATES))
    for kind, first in sorted(zip(kinds.tolist(), positions.tolist())):
        n_legs, _ = measure_plans(network, walker, plans, first, rows)
        raise_any_failure(walker)
        if n_legs > 1:
            turns = np.argsort(encoding.break_orders[kind, : network.breaks.counts[kind]])
            legs = [None if leg == NONE else leg for leg in walker.taken[turns].tolist()]
            route = PlannedRoute(kind, walker.places[1:n_legs].tolist(), legs)
            totals = walker.totals.copy()
            if tick > 0:
                latest = walker.times["start"][n_legs] - totals[WORK]
                walker.put_off_to[0] = latest // tick * tick
                measure_plans(network, walker, plans, first, rows)
                walker.put_off_to[0] = -np.inf
            times, loads = (own[: n_legs + 1].copy() for own in (walker.times, walker.loads))
            yield Walked(route, totals, times, loads, walker.break_starts[turns].tolist())


def decode(network: Network, plan: np.ndarray) -> list[PlannedRoute]:
    return [walked.route for walked in walked_routes(network, plan, wanted=())]
