"""Refusing rules that make no sense together, or that no plan can keep."""

from collections.abc import Iterator

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.problems.routing import obstacles, relations
from pymoo_medad.problems.routing.measures import (
    CHANGES,
    LATENESS,
    MAKESPAN,
    MISSED,
    WORK,
    parts_of,
)
from pymoo_medad.problems.routing.rules import Rules


class UnservableError(ValueError):
    """Some stops fit no vehicle."""


def check_rules(rules: Rules) -> None:
    if causes := [*_senseless_measures(rules), *_senseless_clock(rules)]:
        raise ValueError("; ".join(causes))
    causes = list(_senseless_ties(rules))
    if obstacles.rules_out_a_plan(rules):
        raise UnservableError("; ".join([*causes, str(obstacles.why_impossible(rules))]))
    if causes:
        raise ValueError("; ".join(causes))


def _senseless_measures(rules: Rules) -> Iterator[str]:
    named = [*rules.objective_names, *rules.limits]
    if "lateness" in named and not rules.has_closings:
        yield "'lateness' needs windows or shifts"
    if rules.has_optional_stops and MISSED not in rules.measured:
        optional = [rules.city_names[s] for s in rules.stops if not np.isnan(rules.prizes[s])]
        yield (
            f"prizes make {listing(optional)} optional, but nothing counts them; make 'missed' an "
            "objective, or give it a limit"
        )
    if "missed" in rules.objective_names and not rules.has_optional_stops:
        yield "'missed' needs prizes, which make stops optional"
    if CHANGES in (parts_of(own)[0] for own in rules.objectives) and not rules.usual:
        yield "'changes' needs usual=, the vehicle that usually serves each stop"


def _senseless_clock(rules: Rules) -> Iterator[str]:
    if not (rules.has_times or rules.measured & {LATENESS, MAKESPAN, WORK}):
        return
    if rules.travel_time is None:
        yield f"say with travel_time= which table the clock runs on: {listing(rules.table_names)}"
    elif any(rules.drives_of(vehicle).min() < 0 for vehicle in rules.fleet):
        yield f"the clock cannot run on {rules.travel_time!r}, which has negative costs"


def _senseless_ties(rules: Rules) -> Iterator[str]:
    names = rules.city_names
    if circle := relations.circle(rules):
        through = listing([names[stop] for stop in circle])
        yield f"the precedences and shipments run in a circle through {through}"
    for side, way in enumerate(("from", "to")):
        for stop, depots in relations.depots_shipped(rules, side).items():
            if len(depots) > 1:
                yield (
                    f"{names[stop]!r} has shipments {way} {listing([names[d] for d in depots])}, "
                    "but is visited once; give it a stop for each"
                )
