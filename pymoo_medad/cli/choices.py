"""From arguments to problems, algorithms and terminations."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from pymoo.core.problem import Problem

import pymoo_medad
from pymoo_medad._checks import TypedName
from pymoo_medad.problems.tours.instances import INSTANCE_NAME, load_instance
from pymoo_medad.problems.tours.motsp import MOTSP, constraints_of
from pymoo_medad.problems.tours.reach import why_unreachable
from pymoo_medad.problems.tours.synthetic import random_motsp

_TEXT_OPTIONS = ("encoding", "decimal")
_TABLE_OPTIONS = ("place_columns", "coordinate_columns", "objectives", "no_road", "positions")
_DEMO_CITIES = 60


def problems_from(arguments: Namespace) -> dict[str, MOTSP]:
    """The problems, each under the name of what it was read from."""
    problems = _read(arguments)
    for problem in problems.values():
        cause = why_unreachable(problem.costs, constraints_of(problem), problem.city_names)
        if cause is not None:
            raise ValueError(cause)
    return problems


def _read(arguments: Namespace) -> dict[str, MOTSP]:
    inputs = arguments.inputs
    if arguments.demo == bool(inputs):
        raise ValueError("give either cost files, an instance name such as kroAB100, or --demo")
    demands = _demands(arguments)
    reading = {name: getattr(arguments, name) for name in (*_TEXT_OPTIONS, *_TABLE_OPTIONS)}
    roads = road_options(arguments)

    if arguments.demo:
        if roads:
            raise ValueError("--roads is for files, not for --demo")
        for name in _TABLE_OPTIONS:
            if reading[name] is not None:
                raise ValueError(f"--{name.replace('_', '-')} is for files, not for --demo")
        demo = random_motsp(_DEMO_CITIES, seed=1, objective_names=["distance", "toll"], **demands)
        return {"synthetic demo": demo}
    if all(INSTANCE_NAME.fullmatch(name) and not Path(name).is_file() for name in inputs):
        if arguments.rounding is not True:
            raise ValueError("named instances are always rounded; give their files instead")
        return {name: load_instance(name, **reading, **roads, **demands) for name in inputs}
    problem = MOTSP.from_files(inputs, rounding=arguments.rounding, **reading, **roads, **demands)
    return {" + ".join(Path(name).name for name in inputs): problem}


def road_options(arguments: Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in ("roads", "profile", "max_snap")}
    given = {name: value for name, value in given.items() if value is not None}
    if given and "roads" not in given:
        raise ValueError("--profile and --max-snap go with --roads")
    return given


def _demands(arguments: Namespace) -> dict[str, Any]:
    demands: dict[str, Any] = {}
    if arguments.open:
        demands["closed"] = False
    for end in ("first", "last"):
        if getattr(arguments, end) is not None:
            demands[end] = TypedName(getattr(arguments, end))
    return demands


def termination_from(arguments: Namespace) -> tuple[str, float] | None:
    if arguments.time is not None:
        return "time", arguments.time
    if arguments.evaluations is not None:
        return "n_eval", arguments.evaluations
    return None


def make_algorithm(name: str, problem: Problem, **kwargs: Any) -> Any:
    if name == "moead":
        return pymoo_medad.permutation_moead(problem.n_obj, **kwargs)
    if name == "nsga2-eda":
        kwargs.setdefault("sampling", pymoo_medad.EDASampling())
    if name.startswith("nsga2"):
        return pymoo_medad.permutation_nsga2(**kwargs)
    classes = {"memetic": "MemeticMEDAD", "medad": "MEDAD", "ant": "BicriterionAnt"}
    return getattr(pymoo_medad, classes[name])(**kwargs)
