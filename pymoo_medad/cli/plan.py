"""`pymoo-medad plan`."""

import math
import shlex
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
from pymoo_medad.cli import compiling
from pymoo_medad.cli.arguments import PROGRAM
from pymoo_medad.cli.checking import print_checked
from pymoo_medad.cli.choices import road_options
from pymoo_medad.cli.choosing import tightest
from pymoo_medad.cli.outputs import check_outputs
from pymoo_medad.cli.planning import PlanJob
from pymoo_medad.cli.reading import collecting_remarks, print_what_was_read
from pymoo_medad.cli.replanning import starting_from
from pymoo_medad.cli.rules_summary import rules_lines
from pymoo_medad.cli.solving import output_suffixes
from pymoo_medad.formats.atomic import write_atomically
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.routing.template import template_bytes
from pymoo_medad.formats.tables.schema import IGNORE
from pymoo_medad.problems.routing.diagnosis import NONE_FOUND, why_infeasible
from pymoo_medad.problems.routing.feasibility import UnservableError
from pymoo_medad.problems.routing.movrp import MOVRP, checked_instance
from pymoo_medad.problems.routing.obstacles import why_impossible
from pymoo_medad.problems.routing.reading import Day, day_from_files, limits_in_units
from pymoo_medad.problems.routing.town import delivery_day, mixed_day
from pymoo_medad.problems.routing.vehicle_arguments import measures_of

_LONGEST_SECOND_SEARCH = 5  # seconds
_READING = ("encoding", "decimal", "place_columns", "coordinate_columns", "no_road")
_OF_TIMES = ("service", "travel_time", "time_unit")
_OF_THE_FLEET = ("shift", "depots", "fleet", "breaks", "free_breaks", "reload")
_OF_THE_DAY = ("sheet", "speed", "detour", *_OF_THE_FLEET)
_FOR_FILES = (*_READING, "column", "unit", "roads", *_OF_THE_DAY, *_OF_TIMES)
_OR_MISS = "--allow-missed plans the stops that fit"


def run(arguments: Namespace) -> int:
    if arguments.template is not None:
        return _write_template(arguments)
    inputs = [*arguments.inputs, arguments.depots, arguments.fleet, arguments.check]
    check_outputs(arguments, output_suffixes("plan"), inputs)
    if arguments.demo == bool(arguments.inputs):
        raise ValueError("give either a table of stops and any cost files, or --demo")
    with collecting_remarks() as remarks, compiling.notice():
        day = _demo(arguments) if arguments.demo else _read(arguments)
        try:
            day, start = starting_from(day, arguments.start)
            job = PlanJob(arguments, day, _bind_limits(day, arguments.limit), start)
        except UnservableError as error:
            raise ValueError(f"{day.explained(error)}; {_OR_MISS}") from None
    rules = checked_instance(job.problem).rules
    if cause := why_impossible(rules):
        raise ValueError(f"{day.explained(cause)}; {_OR_MISS}")

    origin = " + ".join(Path(name).name for name in arguments.inputs) or "synthetic demo"
    hint = "" if arguments.minimize else " (--minimize picks others)"
    print_what_was_read(
        {origin: job.problem}, [*rules_lines(job.problem), *dict.fromkeys(remarks)], hint
    )
    if job.plan:
        print_checked(arguments.check, job.problem, job.plan)
    warnings.filterwarnings("ignore", NONE_FOUND)  # it becomes the error
    return job.run(partial(_why_none, day), job.print_front)


def _write_template(arguments: Namespace) -> int:
    path = Path(arguments.template).expanduser()
    if arguments.inputs or arguments.demo or path.suffix.lower() != ".xlsx":
        raise ValueError("--template goes alone, with a name that ends in .xlsx")
    if path.exists():
        raise ValueError(f"cannot write {path}: a file of that name is there; choose another name")
    write_atomically(path, template_bytes())
    print(f"Saved {path}. Its sheet 'Help' explains each column. To plan it:")
    print(f"  {PROGRAM} plan {shlex.quote(str(path))} --route routes.xlsx --route drivers.html")
    return 0


def _fleet(arguments: Namespace) -> dict[str, Any]:
    """What the options say of the vehicles, as keywords of `MOVRP`."""
    given = {name: getattr(arguments, name) for name in ("vehicles", "depot", "last")}
    for end in ("depot", "last"):
        given[end] = given[end] and TypedName(given[end])
    capacities = dict(arguments.capacity)
    if "" in capacities and len(capacities) > 1:
        raise ValueError("each of several capacities needs its column, as in --capacity kg=900")
    given["capacity"] = capacities.get("", capacities or None)
    if arguments.open:
        given["closed"] = False
    return {name: value for name, value in given.items() if value is not None}


def _read(arguments: Namespace) -> Day:
    stops, *costs = arguments.inputs
    reading = {name: getattr(arguments, name) for name in _READING}
    columns: dict[str, Any] = {role: heading or None for role, heading in arguments.column}
    for role in columns.keys() & {IGNORE, "capacity"}:
        columns[role] = [heading for own, heading in arguments.column if own == role]
    options = Options(
        rounding=arguments.rounding, columns=columns, **reading, **road_options(arguments)
    )
    of_the_day = {name: getattr(arguments, name) for name in _OF_THE_DAY}
    plan = PlanOptions(units=dict(arguments.unit), may_miss=arguments.allow_missed, **of_the_day)
    given = _fleet(arguments)
    for name in _OF_TIMES:
        if getattr(arguments, name) is not None:
            given[name] = getattr(arguments, name)
    return day_from_files(stops, costs, options, plan, arguments.minimize, given)


def _demo(arguments: Namespace) -> Day:
    """With a number or a capacity, the vehicles are alike."""
    for name in _FOR_FILES:
        if getattr(arguments, name) not in (None, [], False):
            flag = name.replace("_", "-").replace("breaks", "break")
            raise ValueError(f"--{flag} is for files, not for --demo")
    given = _fleet(arguments)
    keywords = (
        delivery_day() if given.keys() & {"vehicles", "capacity", "depot"} else mixed_day()
    ) | given
    keywords["objectives"] = arguments.minimize or keywords["objectives"]
    return Day(keywords).lenient() if arguments.allow_missed else Day(keywords)


def _bind_limits(day: Day, given: list[tuple[str, str]]) -> dict[str, float]:
    """Add to the problem the limits on measures that are no objectives, and return the others."""
    keywords = day.keywords
    table = measures_of(list(keywords["costs"]), keywords.get("vehicles"), None)
    wanted = day.stated["objectives"]
    objectives = [table.known_name("--minimize", name) for name in wanted]
    limits = tightest(
        own for pair in given for own in limits_in_units(keywords, dict([pair])).items()
    )
    binding = {name: limit for name, limit in limits.items() if name not in objectives}
    keywords["limits"] = keywords.get("limits", {}) | binding
    return {name: limit for name, limit in limits.items() if name in objectives}


def _why_none(day: Day, result: Result) -> str:
    attempts = result.algorithm.pop
    best = attempts.get("X")[attempts.get("CV").argmin()]
    is_proven = getattr(result, "proven", False)
    cause = _nearest_to_limits(day.stated, result)
    cause = cause or why_infeasible(checked_instance(result.problem), best, is_proven) or NONE_FOUND
    cause = cause.replace(NONE_FOUND, "No feasible plan exists.") if is_proven else cause
    return f"{day.explained(cause.removesuffix('.'))}. The option {_OR_MISS}."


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
