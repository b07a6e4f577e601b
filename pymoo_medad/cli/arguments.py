"""The command's arguments."""

import argparse
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

from pymoo_medad import __version__

PROGRAM = "pymoo-medad"
ALGORITHMS = {
    "memetic": "MemeticMEDAD",
    "medad": "MEDA/D",
    "ant": "BicriterionAnt",
    "nsga2": "NSGA-II",
    "nsga2-eda": "NSGA-II from EDASampling",
    "moead": "MOEA/D",
}
_ALIASES = {
    "memeticmedad": "memetic",
    "bicriterionant": "ant",
    "nsgaii": "nsga2",
    "nsga2eda": "nsga2-eda",
}
_CHOICES = ", ".join(ALGORITHMS)
_REPEATED: dict[str, Any] = {"action": "append", "default": []}


class _Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, without the usage."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{PROGRAM}: error: {message} (see {self.prog} --help)\n")


def _algorithm(text: str) -> str:
    letters = "".join(filter(str.isalnum, text.lower()))
    if (name := _ALIASES.get(letters, letters)) not in ALGORITHMS:
        raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(ALGORITHMS)}")
    return name


def _seconds(text: str) -> float:
    try:
        seconds = sum(float(part) * 60**k for k, part in enumerate(reversed(text.split(":"))))
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")
    return seconds


def _whole_number(lowest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < lowest:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {lowest}")
        return int(text)

    return parse


def _named_number(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    with suppress(ValueError):
        if name and math.isfinite(float(value)):
            return name, float(value)
    raise argparse.ArgumentTypeError(f"{text!r} is not a name and a number, as in km=1.5")


def _pair_such_as(example: str) -> Callable[[str], tuple[str, str]]:
    def parse(text: str) -> tuple[str, str]:
        name, _, value = text.rpartition("=")
        if not (name and value):
            raise argparse.ArgumentTypeError(f"{text!r} is not {example}")
        return name, value

    return parse


def _capacity(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    with suppress(ValueError):
        return name, float(value)
    raise argparse.ArgumentTypeError(f"{text!r} is no number, nor such as kg=900")


def _role_and_heading(text: str) -> tuple[str, str]:
    role, equals, heading = text.partition("=")
    if not (role and equals):
        raise argparse.ArgumentTypeError(f"{text!r} is not ROLE=HEADING, as in demand=Boxes")
    return role, heading


def _add_inputs_and_budget(parser: Any, inputs_help: str, demo_help: str) -> None:
    parser.add_argument("inputs", nargs="*", metavar="INPUT", help=inputs_help)
    parser.add_argument("--demo", action="store_true", help=demo_help)
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("--time", type=_seconds, metavar="SECONDS", help="time limit of a run")
    budget.add_argument(
        "--evaluations",
        type=_whole_number(1),
        metavar="N",
        help="or a limit on evaluations; memetic also stops by itself",
    )


def _add_reading(parser: Any) -> Any:
    reading = parser.add_argument_group("reading files")
    reading.add_argument(
        "--no-rounding", action="store_false", dest="rounding", help="keep TSPLIB distances exact"
    )
    reading.add_argument(
        "--rounding",
        choices=["nearest", "dimacs"],
        default=True,
        help="round them to whole numbers, or cut them to one decimal",
    )
    reading.add_argument("--encoding", help="of text files that are not Unicode, such as cp1251")
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")
    columns: dict[str, Any] = {"nargs": "+", "metavar": "COLUMN"}
    reading.add_argument(
        "--place-columns",
        **columns,
        help="of names, or the two of an edge list; by heading or from 1",
    )
    reading.add_argument("--coordinate-columns", **columns, help="of x and y, or as lat=B lon=C")
    reading.add_argument(
        "--no-road",
        metavar="VALUE",
        help="what marks a missing road, such as -1; inf if nothing does",
    )
    roads = parser.add_argument_group("real roads")
    roads.add_argument("--roads", metavar="MAP", help="an .osm.pbf file, or an OSRM server's URL")
    roads.add_argument("--profile", metavar="NAME", help="car, bicycle or foot (default: car)")
    roads.add_argument(
        "--max-snap", type=float, metavar="METRES", help="from a place to its road (default: 500)"
    )
    return reading


def _add_tour_problem(parser: Any, inputs_help: str) -> None:
    _add_inputs_and_budget(parser, inputs_help, "use a synthetic 60-city case")
    reading = _add_reading(parser)
    reading.add_argument(
        "--objectives", nargs="+", metavar="NAME", help="columns or sheets to keep"
    )
    reading.add_argument("--positions", metavar="FILE", help="points for maps, but no objective")
    route = parser.add_argument_group("the route")
    route.add_argument("--open", action="store_true", help="do not return to the start")
    route.add_argument("--first", metavar="CITY", help="start here; a name, or a number from 1")
    route.add_argument("--last", metavar="CITY", help="end here, which implies --open")


def _add_search_and_outputs(parser: Any, start_help: str) -> None:
    parser.add_argument(
        "--algorithm", type=_algorithm, default="memetic", help=f"{_CHOICES} (default: memetic)"
    )
    parser.add_argument(
        "--seed", type=_whole_number(0), help="default: a random one, which is printed"
    )
    parser.add_argument("--start", metavar="FILE", help=f"a saved front or {start_help} to improve")
    parser.add_argument(
        "--out", **_REPEATED, metavar="FILE", help="save the front as .csv or .json"
    )
    parser.add_argument(
        "--plot",
        **_REPEATED,
        metavar="FILE",
        help="save its picture as .png, .svg or .pdf, or a page as .html",
    )
    parser.add_argument("--prove", action="store_true", help="prove that no trade-off is missing")


def _add_choice(parser: Any, kind: str, limit: dict[str, Any], suffixes: str) -> None:
    choice = parser.add_argument_group(f"choosing one {kind}")
    choice.add_argument(
        "--weight",
        type=_named_number,
        **_REPEATED,
        metavar="NAME=W",
        help="how much an objective matters; weights are not prices, since each objective is first "
        "scaled to run from 0 to 1 over the front",
    )
    choice.add_argument("--limit", **_REPEATED, **limit)
    choice.add_argument(
        "--row",
        type=_whole_number(0),
        metavar="N",
        help="that row of the printed front, which the same --seed gives again without --time",
    )
    choice.add_argument(
        "--route", **_REPEATED, metavar="FILE", help=f"save it as {suffixes}; it may be repeated"
    )


def _add_solve(commands: Any) -> None:
    solve = commands.add_parser(
        "solve", help="find the best trade-offs for one tour", allow_abbrev=False
    )
    _add_tour_problem(solve, "one cost file per objective, or a name such as kroAB100")
    _add_search_and_outputs(solve, "a tour file")
    limit = {"type": _named_number, "metavar": "NAME=MAX", "help": "the most that it may be"}
    _add_choice(solve, "tour", limit, ".gpx, .geojson, .tour or .csv")


def _add_plan(commands: Any) -> None:
    plan = commands.add_parser(
        "plan", help="plan routes with vehicles, windows, loads or prizes", allow_abbrev=False
    )
    _add_inputs_and_budget(
        plan,
        "a table of stops and any cost files; or a workbook, VROOM's input or a library's file",
        "use a synthetic delivery day, with a mixed fleet",
    )
    plan.add_argument("--template", metavar="FILE", help="write a workbook to fill in, as .xlsx")
    plan.add_argument(
        "--minimize",
        "--objectives",
        nargs="+",
        metavar="MEASURE",
        help="a table's or a rate's name, 'longest NAME', vehicles, work, makespan and more "
        "(default: the pair that the data suggests)",
    )
    _add_search_and_outputs(plan, "an itinerary or .sol file")
    plan.add_argument(
        "--check", metavar="FILE", help="measure a plan with the columns vehicle and place"
    )
    plan.add_argument(
        "--allow-missed", action="store_true", help="leave out the stops that do not fit"
    )

    fleet = plan.add_argument_group("the vehicles")
    fleet.add_argument("--fleet", metavar="FILE", help="a table with a row for each kind")
    fleet.add_argument("--depots", metavar="FILE", help="a table of their depots")
    fleet.add_argument(
        "--vehicles", type=_whole_number(1), metavar="N", help="the most to use (default: 1)"
    )
    fleet.add_argument(
        "--capacity",
        type=_capacity,
        **_REPEATED,
        metavar="LOAD",
        help="the most that one carries; or kg=900, for each column",
    )
    fleet.add_argument(
        "--break", **_REPEATED, dest="breaks", metavar="BREAK", help="such as '30min 11:30-13:00'"
    )
    fleet.add_argument(
        "--free-breaks", action="store_true", help="for VROOM's input: put each where it fits best"
    )
    fleet.add_argument(
        "--reload", nargs="?", const=True, default=False, metavar="TIME", help="make several trips"
    )
    fleet.add_argument("--depot", metavar="STOP", help="start here; a name, or a number from 1")
    fleet.add_argument("--open", action="store_true", help="do not return to the depot")
    fleet.add_argument("--last", metavar="STOP", help="end every route here")

    clock = plan.add_argument_group("the clock")
    clock.add_argument("--speed", type=float, metavar="KM/H", help="without travel times")
    clock.add_argument(
        "--detour", type=float, metavar="FACTOR", help="of roads over straight lines (default: 1.6)"
    )
    clock.add_argument("--shift", metavar="TIME", help="the depot's 8:00, or 8:00-17:00")
    clock.add_argument("--service", metavar="TIME", help="at stops that state none, such as 10min")
    clock.add_argument("--travel-time", metavar="TABLE", help="the table of travel times")
    clock.add_argument("--time-unit", metavar="UNIT", help="its seconds, minutes or hours")

    reading = _add_reading(plan)
    reading.add_argument(
        "--column",
        type=_role_and_heading,
        **_REPEATED,
        metavar="ROLE=HEADING",
        help="where a heading does not show its role, as in demand=Eggs or ignore=Price",
    )
    reading.add_argument(
        "--unit",
        type=_pair_such_as("NAME=UNIT, as in service=seconds"),
        **_REPEATED,
        metavar="NAME=UNIT",
        help="of a column of times or a table of costs: seconds, minutes, hours, days, clock, m, "
        "km or miles",
    )
    reading.add_argument("--sheet", help="the workbook's sheet with the stops")

    limit = {
        "type": _pair_such_as("a name and a limit, as in makespan=8h"),
        "metavar": "MEASURE=MAX",
        "help": "such as makespan=8h; on a measure that is no objective, it binds the search",
    }
    _add_choice(plan, "plan", limit, ".csv, .xlsx, .html, .gpx, .geojson, .sol or VROOM's .json")


def _add_compare(commands: Any) -> None:
    compare = commands.add_parser(
        "compare", help="compare algorithms over seeds", allow_abbrev=False
    )
    _add_tour_problem(compare, "instance names, each a problem; or the cost files of one problem")
    compare.add_argument(
        "--algorithms",
        type=_algorithm,
        nargs="+",
        default=["medad", "nsga2", "moead"],
        metavar="NAME",
        help=f"of {_CHOICES} (default: medad nsga2 moead, with 25000 evaluations)",
    )
    compare.add_argument(
        "--seeds", type=_whole_number(1), default=5, metavar="N", help="runs of each (default: 5)"
    )
    compare.add_argument(
        "--out", default="study", metavar="FOLDER", help="study folder (default: study)"
    )
    compare.add_argument(
        "--jobs",
        type=_whole_number(1),
        default=-1,
        metavar="N",
        help="processes (default: one per core)",
    )
    compare.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    compare.add_argument(
        "--ref-point", type=float, nargs="+", metavar="F", help="of the hypervolume"
    )
    compare.add_argument(
        "--baseline", metavar="NAME", help="the algorithm to test against (default: the first)"
    )
    compare.add_argument(
        "--indicators",
        nargs="+",
        type=str.lower,
        choices=("hv", "igd+", "epsilon"),
        default=["hv", "igd+"],
        help="each gets a table for a paper (default: hv igd+)",
    )
    compare.add_argument(
        "--max-points", type=_whole_number(1), metavar="N", help="thin each front to so many first"
    )


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=PROGRAM, description="Find the best trade-offs for tours and routes.")
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    _add_solve(commands)
    _add_plan(commands)
    _add_compare(commands)
    return parser
