"""A routing problem as arrays that kernels read.

Each kind of number is counted in whole units: cents for money with two decimals, and a fine binary
grid for arbitrary floats. So sums are exact in any order. Two ways round one route cost the same,
and 0.1 + 0.2 hours is not late for a closing at 0.3. On the grid, amounts are rounded down and
their bounds up, so that three thirds fit into one.
"""

from typing import Any, NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, read_only
from pymoo_medad.problems.routing import measures, relations
from pymoo_medad.problems.routing.encoding import NONE, Encoding, encoding_of
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.tours.sums import decimals_of

_GRID_BITS = 40  # below a typical value, which leaves 13 for sums of them
_FINEST_BITS = 400  # so that the largest cost is still a float
_MOST_SAMPLED = 100_000
_FORBIDDEN_PLANS = 4  # a forbidden leg costs this many of the dearest plan without one

PLACE = np.dtype(
    [
        ("opens", float),
        ("closes", float),
        ("service", float),
        ("demand", float),
        ("shipped", float),  # what is picked up there, less the shipments that end there
        ("prize", float),  # 0 for a required stop
        ("is_required", bool),
    ],
    align=True,
)


class Lists(NamedTuple):
    """A list for each place p: `items[first[p] : first[p + 1]]`."""

    first: np.ndarray
    items: np.ndarray


@by_reference
class Network(NamedTuple):
    """The places, and the costs between them."""

    encoding: Encoding
    tables: np.ndarray
    forbidden_cost: float  # what every table has for a leg that any of them forbids
    places: np.ndarray
    end: int  # of every route; for open ones the depot, which is then free to reach at any time
    clock: int  # the table of travel times, or NONE
    capacity: float
    earlier: Lists  # the stops that must come before
    deliveries: Lists  # where the shipments from there go
    units: np.ndarray  # of each measure, in one of the user's


def as_lists(lists: list[np.ndarray]) -> Lists:
    first = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return Lists(first, np.concatenate(lists).astype(np.int32))


def _lists_of(rules: Rules, arcs: list[tuple[int, int]]) -> Lists:
    arcs_by_tail = relations.graph(rules, arcs)
    return Lists(arcs_by_tail.indptr.astype(np.int64), arcs_by_tail.indices.astype(np.int32))


def _units_per_one(*arrays: np.ndarray) -> float:
    """The unit that numbers of one kind are counted in. The first array has the typical ones."""
    decimals = [decimals_of(np.atleast_2d(array)) for array in arrays]
    if all(decimals):
        return max(own.units_per_one for own in decimals if own)
    for array in arrays:
        sizes = np.abs(array[np.isfinite(array) & (array != 0)])
        if len(sizes) > 0:
            distinct = np.unique(sizes[:: 1 + len(sizes) // _MOST_SAMPLED])
            _, exponent = np.frexp(np.quantile(distinct, 0.5, method="lower"))
            return float(np.ldexp(1.0, min(_GRID_BITS - exponent, _FINEST_BITS)))
    return 1.0


def _counted(values: Any, units_per_one: float, is_bound: bool = False) -> np.ndarray:
    counts = np.multiply(values, units_per_one)
    if units_per_one == 1 or np.frexp(units_per_one)[0] != 0.5:  # decimals, which are no grid
        return np.asarray(np.rint(counts))
    return np.asarray(np.ceil(counts) if is_bound else np.floor(counts))


def _counted_tables(rules: Rules, units: np.ndarray) -> tuple[np.ndarray, float]:
    tables = np.empty(rules.costs.shape)
    for table, costs, own in zip(tables, rules.costs, units):
        table[:] = _counted(costs, own)
    if not rules.closed and rules.last is None:
        tables[:, :, rules.depot] = 0.0
    is_forbidden = np.isinf(tables).any(axis=0)
    tables[:, is_forbidden] = 0.0
    dearest_plan = 2 * len(rules.city_names) * max(tables.max(), -tables.min(), 1.0)
    forbidden_cost = float(_FORBIDDEN_PLANS * dearest_plan)
    tables[:, is_forbidden] = forbidden_cost
    return read_only(tables), forbidden_cost


def network_of(rules: Rules) -> Network:
    n = len(rules.city_names)
    windows = np.tile([0.0, np.inf], (n, 1)) if rules.windows is None else rules.windows
    amounts = np.array([amount for _, _, amount in rules.shipments])
    prizes = np.nan_to_num(rules.prizes)

    table_units = np.array([_units_per_one(table) for table in rules.costs])
    units = np.r_[np.ones(measures.N_FIXED), np.repeat(table_units, 2)]
    clock = NONE
    if rules.travel_time is not None:
        clock = rules.table_names.index(rules.travel_time)
        table_units[clock] = _units_per_one(rules.costs[clock], windows, rules.service)
        timed = [measures.total(clock), measures.longest(clock)]
        units[[*timed, measures.LATENESS, measures.MAKESPAN]] = table_units[clock]
    loads = np.r_[rules.demands, amounts]
    units[measures.OVERLOAD] = load_unit = _units_per_one(loads, np.array([rules.capacity]))
    units[measures.MISSED] = _units_per_one(prizes)

    places = np.zeros(n, dtype=PLACE)
    time_unit = units[measures.LATENESS]
    places["opens"] = _counted(windows[:, 0], time_unit)
    places["opens"][rules.depot] = _counted(windows[rules.depot, 0], time_unit, is_bound=True)
    places["closes"] = _counted(windows[:, 1], time_unit, is_bound=True)
    places["service"] = _counted(rules.service, time_unit)
    places["demand"] = _counted(rules.demands, load_unit)
    places["prize"] = _counted(prizes, units[measures.MISSED])
    places["is_required"] = np.isnan(rules.prizes)
    for start, end, amount in rules.shipments:
        places["shipped"][start] += _counted(amount, load_unit)
        places["shipped"][end] -= _counted(amount, load_unit)
    if not rules.closed and rules.last is None:
        places["closes"][rules.depot] = np.inf

    tables, forbidden_cost = _counted_tables(rules, table_units)
    return Network(
        encoding=encoding_of(rules),
        tables=tables,
        forbidden_cost=forbidden_cost,
        places=places,
        end=rules.depot if rules.last is None else rules.last,
        clock=clock,
        capacity=float(_counted(rules.capacity, load_unit, is_bound=True)),
        earlier=_lists_of(rules, [(b, a) for a, b in relations.ordered_pairs(rules)]),
        deliveries=_lists_of(rules, relations.shipped_pairs(rules)),
        units=units,
    )
