"""`pymoo-medad plan`."""

import math
import warnings
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.result import Result
from pymoo.optimize import minimize

from pymoo_medad._checks import TypedName
from pymoo_medad.algorithms.memetic import MemeticMEDAD
from pymoo_medad.cli import plan_summary
from pymoo_medad.cli.choosing import tightest
from pymoo_medad.cli.outputs import check_outputs
from pymoo_medad.cli.reading import collecting_remarks, print_what_was_read
from pymoo_medad.cli.solving import Job, output_suffixes
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.tables.schema import IGNORE
from pymoo_medad.problems.routing.diagnosis import NONE_FOUND, why_infeasible
from pymoo_medad.problems.routing.movrp import MOVRP, checked_instance
from pymoo_medad.problems.routing.obstacles import why_impossible
from pymoo_medad.problems.routing.reading import keywords_from_files, limits_in_units
from pymoo_medad.problems.routing.town import delivery_day
from pymoo_medad.problems.routing.vehicle_arguments import measures_of

_LONGEST_SECOND_SEARCH = 5  # seconds
_READING = ("encoding", "decimal", "place_columns", "coordinate_columns", "no_road")
_OF_TIMES = ("service", "travel_time", "time_unit")
_FOR_FILES = (*_READING, "column", "unit", "sheet", "speed", "shift", *_OF_TIMES)


def run(arguments: Namespace) -> int:
    check_outputs(arguments, output_suffixes("plan"), arguments.inputs)
    if arguments.demo == bool(arguments.inputs):
        raise ValueError("give either a table of stops and any cost files, or --demo")
    with collecting_remarks() as remarks:
        keywords = _demo(arguments) if arguments.demo else _read(arguments)
        limits = _bind_limits(keywords, arguments.limit)
        problem = MOVRP(**keywords)
        if cause := why_impossible(checked_instance(problem).rules):
            raise ValueError(cause)
        job = Job(arguments, problem, limits)

    origin = " + ".join(Path(name).name for name in arguments.inputs) or "synthetic demo"
    hint = "" if arguments.minimize else " (--minimize picks others)"
    rules = plan_summary.rules_line(checked_instance(problem).rules)
    print_what_was_read({origin: problem}, [rules, *remarks], hint)
    warnings.filterwarnings("ignore", NONE_FOUND)  # it becomes the error
    return job.run(partial(_why_none, keywords), plan_summary.print_front)


def _fleet(arguments: Namespace) -> dict[str, Any]:
    """What the options say of the vehicles, as keywords of `MOVRP`."""
    given = {name: getattr(arguments, name) for name in ("vehicles", "capacity", "depot", "last")}
    for end in ("depot", "last"):
        given[end] = given[end] and TypedName(given[end])
    if arguments.open:
        given["closed"] = False
    return {name: value for name, value in given.items() if value is not None}


def _read(arguments: Namespace) -> dict[str, Any]:
    stops, *costs = arguments.inputs
    reading = {name: getattr(arguments, name) for name in _READING}
    columns: dict[str, Any] = {role: heading or None for role, heading in arguments.column}
    if IGNORE in columns:
        columns[IGNORE] = [heading for role, heading in arguments.column if role == IGNORE]
    options = Options(rounding=arguments.rounding, columns=columns, **reading)
    plan = PlanOptions(arguments.sheet, arguments.speed, arguments.shift, dict(arguments.unit))
    given = _fleet(arguments)
    for name in ("service", "travel_time", "time_unit"):
        if getattr(arguments, name) is not None:
            given[name] = getattr(arguments, name)
    return keywords_from_files(stops, costs, options, plan, arguments.minimize, given)


def _demo(arguments: Namespace) -> dict[str, Any]:
    for name in _FOR_FILES:
        if getattr(arguments, name) not in (None, []):
            raise ValueError(f"--{name.replace('_', '-')} is for files, not for --demo")
    keywords = delivery_day() | _fleet(arguments)
    keywords["objectives"] = arguments.minimize or keywords["objectives"]
    return keywords


def _bind_limits(keywords: dict[str, Any], given: list[tuple[str, str]]) -> dict[str, float]:
    """Add to the problem the limits on measures that are no objectives, and return the others."""
    table = measures_of(list(keywords["costs"]), keywords.get("vehicles"), None)
    wanted = keywords["objectives"]
    objectives = [table.known_name("--minimize", name) for name in wanted]
    limits = tightest(
        own for pair in given for own in limits_in_units(keywords, dict([pair])).items()
    )
    binding = {name: limit for name, limit in limits.items() if name not in objectives}
    keywords["limits"] = keywords.get("limits", {}) | binding
    return {name: limit for name, limit in limits.items() if name in objectives}


def _why_none(keywords: dict[str, Any], result: Result) -> str:
    attempts = result.algorithm.pop
    best = attempts.get("X")[attempts.get("CV").argmin()]
    is_proven = getattr(result, "proven", False)
    cause = _nearest_to_limits(keywords, result)
    cause = cause or why_infeasible(checked_instance(result.problem), best, is_proven) or NONE_FOUND
    return cause.replace(NONE_FOUND, "No feasible plan exists.") if is_proven else cause


def _nearest_to_limits(keywords: dict[str, Any], result: Result) -> str | None:
    """A search for the limited measures tells how low they can be. A failed attempt does not."""
    rules = checked_instance(result.problem).rules
    if not rules.limits:
        return None
    kept = {name: math.inf for name in rules.objective_names if name in ("lateness", "missed")}
    keywords = keywords | {"objectives": list(rules.limits), "limits": kept}
    freed = MOVRP(**keywords)
    seconds = min(max(result.exec_time, 0.5), _LONGEST_SECOND_SEARCH)
    F = minimize(freed, MemeticMEDAD(), ("time", seconds), seed=0).F
    if F is None:
        return None
    most = np.array(list(rules.limits.values()))
    F = np.atleast_2d(F)
    nearest = F[((F - most) / np.maximum(np.abs(most), 1e-9)).max(axis=1).argmin()]
    misses = [
        f"{name!r} is {rules.measure_text(name, value)}, over the limit of "
        f"{rules.measure_text(name, limit)}"
        for (name, limit), value in zip(rules.limits.items(), nearest)
        if value > limit
    ]
    if not misses:
        return f"{NONE_FOUND} One exists, so allow more time."
    return f"{NONE_FOUND} In the nearest, {' and '.join(misses)}; raise that."
