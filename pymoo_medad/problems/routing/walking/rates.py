"""Measures that follow from a route's others: rates, and the excess over a vehicle's limits."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined
from pymoo_medad.problems.routing.counting import counted_limit
from pymoo_medad.problems.routing.rules import Rules


@by_reference
class Rates(NamedTuple):
    """The rates and the excesses each stand together in a route's row."""

    first_rate: int
    parts: np.ndarray  # the measures that any rate counts
    factors: np.ndarray  # (vehicles, rates, parts), from whole units to whole units
    first_excess: int
    limited: np.ndarray  # the measures that any vehicle limits
    limits: np.ndarray  # (vehicles, limited)


def factors_of(rules: Rules) -> np.ndarray:
    """(vehicles, rates, the measures before them), in the user's units."""
    table = rules.measure_table
    factors = np.zeros(
        (len(rules.fleet), table.first_overload - table.first_rate, table.first_rate)
    )
    for kind, vehicle in enumerate(rules.fleet):
        for name, parts in vehicle.rates.items():
            for part, factor in parts.items():
                rate = table.of_a_route[name] - table.first_rate
                factors[kind, rate, table.of_a_route[part]] = factor
    return factors


def rates_of(rules: Rules, units: np.ndarray) -> Rates:
    table = rules.measure_table
    factors = factors_of(rules)
    parts = np.flatnonzero(factors.any(axis=(0, 1)))
    of_rates = units[table.first_rate : table.first_overload, None]
    factors = np.ascontiguousarray(factors[:, :, parts] * of_rates / units[parts])
    limited = [row.limited for row in table.rows if row.limited is not None]
    limits = [
        [counted_limit(own[m], units[m]) if m in own else np.inf for m in limited]
        for own in rules.route_limits
    ]
    arrays = np.array(limited, dtype=int), np.array(limits, dtype=float)
    return Rates(table.first_rate, parts, factors, table.first_excess, *arrays)


@inlined
def derive(rates: Rates, vehicle: int, totals: np.ndarray) -> None:
    for rate in range(rates.factors.shape[1]):
        value = 0.0
        for k in range(len(rates.parts)):
            value += rates.factors[vehicle, rate, k] * totals[rates.parts[k]]
        totals[rates.first_rate + rate] = np.rint(value)
    for k in range(len(rates.limited)):
        excess = totals[rates.limited[k]] - rates.limits[vehicle, k]
        totals[rates.first_excess + k] = max(excess, 0.0)
