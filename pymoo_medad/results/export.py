"""One solution as a file for a map, a phone, another solver or a spreadsheet."""

import itertools
from collections.abc import Callable
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from pymoo_medad.formats.atomic import write_atomically
from pymoo_medad.formats.routing.plan_data import COST
from pymoo_medad.formats.routing.solutions import write_solution
from pymoo_medad.formats.tsplib.tours import write_tour
from pymoo_medad.problems.names import city_names, solution_word
from pymoo_medad.problems.routes import Route, routes_of
from pymoo_medad.problems.routing.movrp import checked_instance
from pymoo_medad.results import drivers_page, geography, itineraries, vroom_answer, workbook
from pymoo_medad.results.ways import positions_of

Writer = Callable[[Problem, list[Route]], bytes]


def save_route(path: str | PathLike[str], problem: Problem, tour: ArrayLike) -> None:
    """Write one tour or plan atomically, in the format of the file's suffix.

    Parameters
    ----------
    path
        `.gpx` gives a GPX route for each vehicle, `.geojson` lines with their stops, and `.csv` an
        itinerary with each leg's costs and the running totals. A tour may be a TSPLIB `.tour`. A
        plan may be a workbook (`.xlsx`), a page for drivers (`.html`), a VRPLIB `.sol`, or the
        answer to VROOM's input (`.json`).
    problem
        It gives the names, the costs and the positions.
    tour
        One row of a result's `X`. A closed tour is written with its return to the start.

    Examples
    --------
    >>> km = [[0, 2, 9], [2, 0, 3], [9, 3, 0]]
    >>> save_route("route.csv", MOTSP({"km": km}, city_names=["A", "B", "C"]), [0, 1, 2])
    >>> print(Path("route.csv").read_text())
    stop,place,km,total km
    1,A,0,0
    2,B,2,2
    3,C,3,5
    4,A,9,14
    """
    suffix = check_route_file(path, problem)
    routes = routes_of(problem, np.asarray(tour))
    for route in routes:
        _check_roads(problem, route)
    write_atomically(path, _WRITERS[solution_word(problem)][suffix](problem, routes))


def check_route_file(path: str | PathLike[str], problem: Problem) -> str:
    """Return the suffix, if the problem can be written in that format."""
    suffix = Path(path).suffix.lower()
    kind = solution_word(problem)
    if suffix not in SUFFIXES[kind]:
        raise ValueError(f"cannot write {path}: its name must end in {' or '.join(SUFFIXES[kind])}")
    if suffix in _ON_EARTH and positions_of(problem) is None:
        raise ValueError(f"cannot write {path}: {_NO_POSITIONS[kind]}")
    if suffix == ".json" and checked_instance(problem).rules.vroom is None:
        cause = (
            "it would be VROOM's answer, but the input is not VROOM's; --out saves a front as JSON"
        )
        raise ValueError(f"cannot write {path}: {cause}")
    return suffix


def _check_roads(problem: Problem, route: Route) -> None:
    names = city_names(problem)
    costs = route.costs(problem).values()
    for leg, (s, t) in enumerate(itertools.pairwise(route.path)):
        if any(own[leg] == np.inf for own in costs):
            edge = f"{names[s]!r} to {names[t]!r}"
            raise ValueError(f"the {solution_word(problem)} takes the forbidden edge {edge}")


def _tsplib_tour(problem: Problem, routes: list[Route]) -> bytes:
    (route,) = routes
    return write_tour(route.stops.tolist(), city_names(problem), route.closed)


def _vrplib_solution(problem: Problem, routes: list[Route]) -> bytes:
    """Route k is for vehicle k. The cost is that measure, or else the first table's total."""
    stops: list[list[int]] = []
    for route in routes:
        kinds_before = checked_instance(problem).rules.fleet[: route.journey.route.vehicle]
        stops += [[]] * (sum(vehicle.count for vehicle in kinds_before) - len(stops))
        stops.append(route.journey.route.stops)
    name = (
        COST
        if COST in checked_instance(problem).rules.measure_table.of_a_route
        else problem.table_names[0]
    )
    return write_solution(
        stops, sum(route.journey.measures[name] for route in routes), problem.notice
    )


_ON_EARTH: dict[str, Writer] = {".gpx": geography.to_gpx, ".geojson": geography.to_geojson}
_WRITERS: dict[str, dict[str, Writer]] = {
    "tour": {**_ON_EARTH, ".tour": _tsplib_tour, ".csv": itineraries.tour_csv},
    "plan": {
        ".csv": itineraries.plan_csv,
        ".xlsx": workbook.plan_xlsx,
        ".html": drivers_page.drivers_html,
        **_ON_EARTH,
        ".sol": _vrplib_solution,
        ".json": vroom_answer.to_vroom,
    },
}
SUFFIXES = {kind: tuple(writers) for kind, writers in _WRITERS.items()}
_NO_POSITIONS = {
    "tour": "the cities have no latitudes and longitudes; give them with positions= or "
    "--positions for files, or with lon_lat= in MOTSP",
    "plan": "the stops have no latitudes and longitudes; give them as columns of the table of "
    "stops, or with lon_lat= in MOVRP",
}
