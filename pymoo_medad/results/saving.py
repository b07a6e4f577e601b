"""Saving a run's front, and loading it as a front or a warm start."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad.formats import fleet_front_files, front_files, plan_front_files
from pymoo_medad.formats.atomic import write_atomically
from pymoo_medad.formats.front_files import FLEETS_VERSION, PLANS_VERSION, Front
from pymoo_medad.formats.options import ROUNDINGS
from pymoo_medad.formats.plan_front_files import SavedPlans
from pymoo_medad.formats.routing.itineraries import Itinerary, read_itinerary
from pymoo_medad.formats.routing.plan_data import COST
from pymoo_medad.formats.routing.solutions import is_solution, read_solution
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables import workbook
from pymoo_medad.formats.tables.delimited import text_grid
from pymoo_medad.formats.tables.grid import Grid
from pymoo_medad.formats.tsplib.document import is_tsplib
from pymoo_medad.formats.tsplib.tours import read_tours, tsplib_numbers
from pymoo_medad.problems.names import city_names, objective_names, solution_word
from pymoo_medad.problems.renumbering import fitted, positions_among, with_plans
from pymoo_medad.problems.routes import objectives_of
from pymoo_medad.problems.routing.encoding import encode, encoding_for
from pymoo_medad.problems.routing.given_plans import given_routes
from pymoo_medad.problems.routing.movrp import has_stock_evaluation, rules_of
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.tours.motsp import constraints_of, sums_edge_costs
from pymoo_medad.results.description import describe

SUFFIXES = (".csv", ".json")
_COST_TOLERANCE = 1e-5
_SCALES = (1, 10, 100, 1000)  # some libraries state a cost without its decimal point
_OF_PLANS: dict[int, Any] = {PLANS_VERSION: plan_front_files, FLEETS_VERSION: fleet_front_files}


def save_front(path: str | PathLike[str], result: Result) -> None:
    """Write a front atomically.

    Parameters
    ----------
    path
        `.csv` gives a row for each tour or plan. `.json` also keeps the algorithm, its settings and
        seed.
    result
        What `minimize` or `prove_front` has returned.

    Examples
    --------
    >>> save_front("front.csv", prove_front(random_motsp(4, seed=1)))
    >>> Path("front.csv").read_text().splitlines()[0]
    'f1,f2,stop_1,stop_2,stop_3,stop_4'
    """
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise ValueError(f"{path} must end in {' or '.join(SUFFIXES)}")
    if result.CV is not None and np.min(result.CV) > 0:
        kind = solution_word(result.problem)
        warnings.warn(f"the {kind}s in {path} break the constraints", stacklevel=2)
    write_atomically(path, front_bytes(result, suffix))


def front_bytes(result: Result, suffix: str) -> bytes:
    problem = result.problem
    F, X = ([], []) if result.F is None else (result.F, result.X)
    front = Front(
        F=np.asarray(F, dtype=float).reshape(-1, problem.n_obj),
        X=np.asarray(X, dtype=np.int64).reshape(-1, problem.n_var),
        objective_names=objective_names(problem),
        city_names=city_names(problem),
        info=describe(result),
    )
    rules = rules_of(problem)
    if rules is None:
        return front_files.to_csv(front) if suffix == ".csv" else front_files.to_json(front)
    plans = SavedPlans(
        F=front.F,
        routes=[problem.plan(x) for x in front.X],
        objective_names=front.objective_names,
        city_names=front.city_names,
        fleet=rules.outlines,
        has_optional_stops=rules.has_optional_stops,
        info=front.info,
    )
    files = _OF_PLANS[PLANS_VERSION if plans.fits_version_2 else FLEETS_VERSION]
    return bytes(files.to_csv(plans) if suffix == ".csv" else files.to_json(plans))


def load_front(path: str | PathLike[str], problem: Problem | None = None) -> Front:
    """Read a file of `save_front`, an itinerary, a tour, or a solution of VRPLIB or VROOM.

    Parameters
    ----------
    path
        The file. A CSV may have been through a spreadsheet.
    problem
        With it, cities are matched by name, so that `X` is in the problem's numbering and can be
        passed as `sampling=`. `F` is then worked out anew, unless the problem has an evaluation of
        its own. Plans that need more vehicles than it has are left out. Any file but a saved
        front needs it.

    Returns
    -------
    Front
        It has `F`, `X`, `objective_names`, `city_names`, `info`, and for plans `routes`, `plans`
        and `vehicle_names`.

    Examples
    --------
    >>> problem = random_motsp(8, seed=1)
    >>> save_front("front.json", prove_front(problem))
    >>> load_front("front.json", problem).info["proven"]
    True
    """
    source = Source(path)
    rules = None if problem is None else rules_of(problem)
    if (grid := front_files.as_written(source)) is not None:
        front = _from_csv(source, grid)
    elif (itinerary := read_itinerary(source, rules.vroom if rules else None)) is not None:
        return _load_itinerary(source, problem, itinerary)
    elif source.data.startswith(workbook.MAGIC):
        sheets = workbook.read_sheets(source)
        sheet, *others = [grid for grid in sheets if len(grid.rows[-1].cells) > 1] or sheets
        if others:
            raise source.error("several sheets hold tables; keep only the front")
        front = _from_csv(source, sheet)
    elif source.text.lstrip().startswith("{"):
        front = _from_json(source)
    elif is_solution(source):
        return _load_solution(source, problem)
    elif is_tsplib(source):
        return _load_tours(source, problem)
    else:
        front = _from_csv(source, text_grid(source))
    with _blaming(source):
        return (
            front if problem is None else _with_true_costs(source, fitted(front, problem), problem)
        )


@contextmanager
def _blaming(source: Source) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise source.error(str(error)) from None


def _from_csv(source: Source, grid: Grid) -> Front:
    table = front_files.table_in(source, grid)
    if table.version in _OF_PLANS:
        return _encoded(_OF_PLANS[table.version].from_csv(source, table))
    return front_files.from_csv(source, table)


def _from_json(source: Source) -> Front:
    version, document = front_files.json_document(source)
    if version in _OF_PLANS:
        return _encoded(_OF_PLANS[version].from_json(source, document))
    return front_files.from_json(source, document)


def _encoded(plans: SavedPlans) -> Front:
    n_places = max(len(plans.city_names), 1)  # an empty CSV names none
    encoding = encoding_for(n_places, plans.fleet, plans.has_optional_stops)
    X = np.array([encode(encoding, routes) for routes in plans.routes], dtype=np.int64)
    X = X.reshape(len(plans.F), encoding.size)
    front = Front(plans.F, X, plans.objective_names, plans.city_names, plans.info)
    return with_plans(front, plans.fleet, plans.routes)


def _with_true_costs(source: Source, front: Front, problem: Problem) -> Front:
    """A row may have been edited, or the problem's costs have changed since."""
    if len(front.X) == 0 or not (has_stock_evaluation(problem) or sums_edge_costs(problem)):
        return front  # an evaluation of the user's own may be slow, or count its calls
    F = objectives_of(problem, front.X)
    if F.shape != front.F.shape or not np.allclose(F, front.F):
        source.remark("its costs are not the problem's, so they are worked out anew")
    return replace(front, F=F, objective_names=objective_names(problem))


def _load_solution(source: Source, problem: Problem | None) -> Front:
    routes, stated = read_solution(source)
    rules = _rules_for_a_plan(source, problem)
    assert problem is not None
    # Route k is for vehicle k.
    firsts = np.cumsum([vehicle.count for vehicle in rules.fleet[:-1]])
    kinds = np.searchsorted(firsts, np.arange(len(routes)), side="right").tolist()
    front = _one_plan(source, problem, list(zip(kinds, routes)))
    measures = problem.measures(front.X[0])
    cost = measures.get(COST, measures[problem.table_names[0]])
    scaled = np.divide(np.nan if stated is None else stated, _SCALES)
    if stated is not None and not np.isclose(cost, scaled, _COST_TOLERANCE, atol=0.006).any():
        ways = " or ".join(f"rounding={way!r}" for way in (False, *ROUNDINGS))
        warnings.warn(
            f"{source.origin}: it states the cost {stated:g}, but on this problem it has "
            f"{cost:g}; libraries differ in how they round distances, so try {ways}",
            stacklevel=3,
        )
    return front


def _rules_for_a_plan(source: Source, problem: Problem | None) -> Rules:
    rules = None if problem is None else rules_of(problem)
    if rules is None:
        raise source.error("it holds one plan without its costs; pass its MOVRP too")
    return rules


def _load_itinerary(source: Source, problem: Problem | None, itinerary: Itinerary) -> Front:
    rules = _rules_for_a_plan(source, problem)
    with _blaming(source):
        routes = given_routes(rules, itinerary).checked()
    return _one_plan(source, problem, list(routes.values()))


def _one_plan(source: Source, problem: Problem, routes: Sequence[Any]) -> Front:
    with _blaming(source):
        X = problem.encode(routes)[None]
    front = Front(objectives_of(problem, X), X, objective_names(problem), city_names(problem))
    return with_plans(front, _rules_for_a_plan(source, problem).outlines, [problem.plan(X[0])])


def _load_tours(source: Source, problem: Problem | None) -> Front:
    tours = read_tours(source)
    if problem is None:
        raise source.error("a tour file holds no costs; pass the problem too")
    if rules_of(problem) is not None:
        raise source.error("it holds tours, but the problem has plans")
    names = city_names(problem)
    labels = [str(k + 1) for k in range(tours.shape[1])]
    with _blaming(source):
        positions = positions_among(tsplib_numbers(names), labels)
    X = constraints_of(problem).conform(positions[tours])
    return Front(objectives_of(problem, X), X, objective_names(problem), names)
