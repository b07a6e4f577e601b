"""A routing problem as arrays that kernels read, in whole units."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference
from pymoo_medad.problems.routing import counting
from pymoo_medad.problems.routing.encoding import Encoding
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.walking.breaks import Breaks, breaks_of
from pymoo_medad.problems.routing.walking.clock import Clock, clock_of, time_units
from pymoo_medad.problems.routing.walking.lengths import Roads, roads_of, versions_of
from pymoo_medad.problems.routing.walking.load import Loads, load_units, loads_of
from pymoo_medad.problems.routing.walking.order import Order, order_of
from pymoo_medad.problems.routing.walking.rates import Rates, factors_of, rates_of
from pymoo_medad.problems.routing.walking.visits import Visits, visits_of
from pymoo_medad.problems.routing.walking.written import Written, written_of
from pymoo_medad.problems.routing.written.calling import PythonCall


@by_reference
class Network(NamedTuple):
    """Each rule's arrays. Those by place have one place more, at which open routes end."""

    encoding: Encoding
    units: np.ndarray  # of each measure, in one of the user's
    roads: Roads
    visits: Visits
    loads: Loads
    order: Order
    clock: Clock
    breaks: Breaks
    written: Written
    rates: Rates


def network_of(rules: Rules, encoding: Encoding, calls: Sequence[PythonCall]) -> Network:
    """`calls` must outlive it."""
    units = _units(rules)
    return Network(
        encoding=encoding,
        units=units,
        roads=roads_of(rules, units),
        visits=visits_of(rules, units),
        loads=loads_of(rules, units),
        order=order_of(rules),
        clock=clock_of(rules, units),
        breaks=breaks_of(rules, units),
        written=written_of(rules, units, calls),
        rates=rates_of(rules, units),
    )


def _bases(rules: Rules) -> dict[tuple[str, int], tuple[float, float]]:
    """The unit and the typical size of each dimension but that of rates."""
    prizes = np.nan_to_num(rules.prizes)
    bases = {
        ("count", 0): (1.0, 1.0),
        ("time", 0): (1.0, 1.0),
        ("written", 0): (counting.UNROUNDED, 1.0),
    }
    bases["prize", 0] = counting.units_per_one(prizes), counting.typical_size(prizes)
    load = counting.typical_size(rules.demands, rules.collections, *(s[2] for s in rules.shipments))
    for kind, unit in enumerate(load_units(rules)):
        bases["load", kind] = unit, load
    for table, name in enumerate(rules.table_names):
        versions = versions_of(rules, table)
        is_clock = name == rules.travel_time
        unit = time_units(rules, versions) if is_clock else counting.units_per_one(*versions)
        size = counting.typical_size(*versions)
        bases["cost", table] = unit, size
        if is_clock:
            bases["time", 0] = unit, size
        factors = [unit, bases["load", 0][0]]
        bases["load cost", table] = counting.units_of_products([factors], size * load), size * load
    return bases


def _units(rules: Rules) -> np.ndarray:
    table = rules.measure_table
    bases = _bases(rules)
    units, sizes = np.array(
        [bases[row.dimension, row.of] for row in table.rows[: table.first_rate]]
    ).T
    of_rates = []
    for factors in factors_of(rules).transpose(1, 2, 0):
        pairs = [
            [unit, counting.units_per_one(own)] for unit, own in zip(units, factors) if own.any()
        ]
        typical = counting.typical_size(np.abs(factors).max(axis=1) @ sizes)
        of_rates.append(counting.units_of_products(pairs, typical))
    known = [*units, *of_rates]
    for row in table.rows[table.first_overload :]:
        known.append(bases["load", row.of][0] if row.limited is None else known[row.limited])
    return np.array(known)
