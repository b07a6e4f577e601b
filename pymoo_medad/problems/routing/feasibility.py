"""Refusing rules that make no sense together, or that no plan can keep."""

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.problems.routing import obstacles, relations
from pymoo_medad.problems.routing.rules import Rules


def check_rules(rules: Rules) -> None:
    _check_measures(rules)
    if circle := relations.circle(rules):
        names = listing([rules.city_names[stop] for stop in circle])
        raise ValueError(f"the precedences and shipments run in a circle through {names}")
    is_needed = relations.needed_stops(rules)
    if any(is_needed[stop] for stop in obstacles.too_heavy(rules) | obstacles.out_of_reach(rules)):
        raise ValueError(obstacles.why_impossible(rules))


def _check_measures(rules: Rules) -> None:
    if rules.counts("lateness") and rules.windows is None:
        raise ValueError("'lateness' needs windows")
    needs_clock = rules.windows is not None or rules.service.any() or rules.counts("makespan")
    if needs_clock and rules.travel_time is None:
        tables = listing(rules.table_names)
        raise ValueError(f"say with travel_time= which table the clock runs on: {tables}")
    if needs_clock and rules.costs[rules.table_names.index(str(rules.travel_time))].min() < 0:
        raise ValueError(f"the clock cannot run on {rules.travel_time!r}, which has negative costs")
    if rules.has_optional_stops and not rules.counts("missed"):
        optional = [rules.city_names[s] for s in rules.stops if not np.isnan(rules.prizes[s])]
        raise ValueError(
            f"prizes make {listing(optional)} optional, but nothing counts them; make 'missed' an "
            "objective, or give it a limit"
        )
    if "missed" in rules.objective_names and not rules.has_optional_stops:
        raise ValueError("'missed' needs prizes, which make stops optional")
