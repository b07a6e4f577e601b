"""Each objective in a planner's words, and in the unit that a planner thinks in."""

from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad._checks import name_key
from pymoo_medad.formats.units import UNITS, Unit, spelling_of_unit, unit_in
from pymoo_medad.problems.names import objective_names
from pymoo_medad.problems.routing.movrp import rules_of
from pymoo_medad.problems.routing.rules import Rules


class Words(NamedTuple):
    """`best` describes the end of the front, as in "the shortest plan"."""

    label: str
    best: str
    meaning: str = ""


_OF_PLANS = {
    "vehicles": Words("Vehicles", "fewest vehicles", "how many leave the depot"),
    "missed": Words("Prizes missed", "most served", "the prizes of the stops that are left out"),
    "lateness": Words("Lateness", "most punctual", "the time past closing, summed over all calls"),
    "makespan": Words(
        "Length of the day", "soonest done", "from the depot's opening until all vehicles are done"
    ),
    "work": Words("Working time", "least work", "from the latest departure until the route's end"),
    "stops": Words("Stops", "fewest stops", "how many are served"),
    "service": Words("Service time", "least service", "the time spent at stops"),
    "scatter": Words(
        "Scatter", "most compact", "how far a route's stops lie from its most central"
    ),
    "changes": Words("Changes", "most familiar", "the stops that get another vehicle than usual"),
}
_OF_KINDS = {"length": Words("Distance", "shortest"), "time": Words("Driving time", "quickest")}
_PLAIN_NAMES = ("distance", "duration", "time")


def objectives_in_words(problem: Problem, F: np.ndarray) -> list[dict[str, Any]]:
    names = objective_names(problem)
    rules = rules_of(problem)
    tables = names if rules is None else rules.table_names
    stated = dict(zip(tables, getattr(problem, "cost_units", None) or []))
    units = [_unit_of(name, stated, rules) for name in names]
    words = [_words(name, unit, rules) for name, unit in zip(names, units)]
    # Two tables of one kind go by their names.
    words = [own if words.count(own) == 1 else _by_name(name) for own, name in zip(words, names)]
    return [
        {"name": name, **own._asdict(), **_display(unit), "isWhole": bool((values % 1 == 0).all())}
        for name, own, unit, values in zip(names, words, units, F.T)
    ]


def _unit_of(name: str, stated: dict[str, str | None], rules: Rules | None) -> Unit | None:
    if (
        rules is not None
        and rules.measure_table.is_time(name, rules.travel_time)
        and rules.time_unit
    ):
        return UNITS[rules.time_unit]
    table = name if name in stated else name.removeprefix("longest ").removeprefix("spread ")
    return UNITS.get(stated.get(table) or "") or unit_in(table)


def _words(name: str, unit: Unit | None, rules: Rules | None) -> Words:
    if rules is None:
        return _of_table(name, unit)
    if name in rules.table_names:
        return _of_table(name, unit)._replace(meaning="the total of all vehicles")
    if name in _OF_PLANS:
        return _OF_PLANS[name]
    aggregate, _, measure = name.partition(" ")
    if aggregate not in ("longest", "spread") or name not in rules.measure_table.criteria:
        return _by_name(name)  # a rate, or a subclass's own
    label = _words(measure, unit, rules).label
    if aggregate == "spread":
        return Words(
            f"{label}, spread", "most even", "the most of any vehicle in use, less the least"
        )
    return Words(f"{label} of the longest route", "most even", "the most that any one vehicle has")


def _of_table(name: str, unit: Unit | None) -> Words:
    says_no_more = name_key(name) in (*UNITS, *_PLAIN_NAMES)
    return _OF_KINDS.get(unit.kind, _by_name(name)) if unit and says_no_more else _by_name(name)


def _by_name(name: str) -> Words:
    return Words(name, f"least {name}")


def _display(unit: Unit | None) -> dict[str, Any]:
    """Times are shown in minutes and hours, and metres in km. `scale` turns a value into that."""
    if unit is None or unit.kind in ("angle", "clock"):
        return {"unit": "", "scale": 1}
    if unit.kind == "time" or unit == UNITS["m"]:
        return {"unit": spelling_of_unit(Unit(unit.kind)), "scale": float(unit.size)}
    return {"unit": spelling_of_unit(unit), "scale": 1}
