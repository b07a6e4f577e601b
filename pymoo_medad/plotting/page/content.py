"""The data that the page's script reads."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result
from scipy.linalg import eigh

from pymoo_medad import _checks
from pymoo_medad.formats import gpx
from pymoo_medad.formats.front_files import Front
from pymoo_medad.plotting._maps import maps_of, stretch_of
from pymoo_medad.plotting.page.plans import plans_content
from pymoo_medad.plotting.page.roads import roads_content
from pymoo_medad.plotting.page.tours import tours_content
from pymoo_medad.plotting.page.wording import objectives_in_words
from pymoo_medad.problems.labelled import order_of
from pymoo_medad.problems.names import city_names, notice_of, objective_names, solution_word
from pymoo_medad.problems.renumbering import fitted
from pymoo_medad.problems.routes import leg_costs, routes_of
from pymoo_medad.problems.scales import typical_cost
from pymoo_medad.results.choice import (
    PRINTED_NOISE,
    Choice,
    choose,
    explained_choice,
    representatives,
    rows_within,
)
from pymoo_medad.results.geography import gpx_points
from pymoo_medad.results.ways import positions_of

_MOST_TOURS = 5000
_MOST_NUMBERS = 600_000  # stops and costs, of all tours together
_NUMBERS_PER_COST = 10  # a cost, written out, is as long as this many packed stops
_MOST_CALLS = 40_000  # of all plans together
_LANDMARKS = 400
_LONGEST_LEG = 5.0  # in typical costs; a longer one would squeeze the rest of a layout
_NEGLIGIBLE = 1e-9
_WHY_SEVERAL_MAPS = (
    "Each objective is the length on a map of its own, on which the places lie differently. "
    "All maps show the same tour."
)


def page_content(
    result: Result | Front, problem: Problem, limits: np.ndarray, choice: Choice | None
) -> dict[str, Any]:
    """Without a `choice`, or with one that follows from them, the limits choose."""
    balanced = choose(result)
    F = np.atleast_2d(result.F)
    X = _solutions(result, problem)
    kind = solution_word(problem)
    within = rows_within(F, limits, PRINTED_NOISE)
    if choice is None and len(within) > 0:
        choice = explained_choice(result, None, limits, PRINTED_NOISE)
    chosen = balanced if choice is None else _checks.integer("row", choice.row, 0, len(F) - 1)
    if choice is not None and chosen not in within:
        raise ValueError(f"the {kind} in row {chosen} is not within the limits")
    rows = _rows_shown(F, problem, within, [balanced, chosen])

    maps, notes = _maps_and_notes(problem, list(leg_costs(problem).values()))
    if len(F) > 1:
        notes.append(f"A {kind}'s number is its row in the saved front, from 0.")
    if len(rows) < len(F):
        notes.append(f"The front is thinned: {len(rows):,} of its {len(F):,} {kind}s are shown.")
    is_picked = choice is not None and not choice.is_by_limits
    return {
        "kind": kind,
        "objectives": objectives_in_words(problem, F),
        "names": city_names(problem),
        "F": F[rows].tolist(),
        "rows": rows.tolist(),
        "limits": [limit if limit < np.inf else None for limit in limits.tolist()],
        "picked": int(np.searchsorted(rows, chosen)) if is_picked else None,
        "reason": choice and choice.reason,
        **(tours_content if kind == "tour" else plans_content)(problem, X[rows]),
        "maps": maps,
        "notes": [*filter(None, [notice_of(problem)]), *notes],
        "profile": getattr(problem, "profile", "car"),
        "roads": _roads(problem, X[rows]),
        "gpx": _gpx_parts(problem),
    }


def _rows_shown(F: np.ndarray, problem: Problem, within: np.ndarray, kept: list[int]) -> np.ndarray:
    """With each objective's extremes, a thinned front is scaled as the whole is."""
    if solution_word(problem) == "tour":
        room = _MOST_NUMBERS // (problem.n_var + _NUMBERS_PER_COST * F.shape[1])
    else:
        room = _MOST_CALLS // problem.n_var
    for rows in filter(len, (np.arange(len(F)), within)):
        kept = [*kept, *rows[F[rows].argmin(axis=0)], *rows[F[rows].argmax(axis=0)]]
    return np.union1d(representatives(F, min(_MOST_TOURS, room)), kept)


def _roads(problem: Problem, X: np.ndarray) -> dict[str, Any] | None:
    if getattr(problem, "roads", None) is None:
        return None
    return roads_content(problem, [route for x in X for route in routes_of(problem, x)])


def _solutions(result: Result | Front, problem: Problem) -> np.ndarray:
    """`X` in the problem's numbering."""
    if isinstance(result, Front) and result.routes is not None:
        return fitted(result, problem).X
    X = _checks.tours(result.X, problem.n_var)
    if not isinstance(result, Front):
        return X
    order = order_of(result.city_names, city_names(problem))
    if order is None:
        raise ValueError("the front's cities are not the problem's")
    return np.array(order, dtype=np.uint16)[X]


def _gpx_parts(problem: Problem) -> dict[str, Any] | None:
    if positions_of(problem) is None:
        return None
    return {
        "start": gpx.start(notice_of(problem)),
        "routeStart": gpx.route_start(),
        "points": gpx_points(problem),
        "routeEnd": gpx.ROUTE_END,
        "end": gpx.END,
    }


def _maps_and_notes(
    problem: Problem, matrices: list[np.ndarray]
) -> tuple[list[dict[str, Any]], list[str]]:
    maps = _distinct_maps(problem)
    if len(maps) > 1 and solution_word(problem) == "tour":
        return maps, [_WHY_SEVERAL_MAPS]
    if maps:  # the objectives of plans have no maps of their own
        return [maps[0] | {"title": ""}], []
    if matrices:
        xy = _classical_scaling(matrices[0])
        note = "There are no coordinates, so the cities are laid out from the costs."
    else:
        xy = _circle(problem.n_var)
        note = "There are no coordinates or cost tables, so the elements stand on a circle."
    return [_as_map("", xy, 1.0)], [note]


def _as_map(title: str, xy: np.ndarray, stretch: float) -> dict[str, Any]:
    return {"title": title, "x": xy[:, 0].tolist(), "y": xy[:, 1].tolist(), "stretch": stretch}


def _distinct_maps(problem: Problem) -> list[dict[str, Any]]:
    """One map for each set of points. Several are titled by the objectives that they serve."""
    points: dict[bytes, np.ndarray] = {}
    objectives: dict[bytes, list[str]] = {}
    for name, xy in zip(objective_names(problem), maps_of(problem)):
        if xy is not None:
            points[xy.tobytes()] = xy
            objectives.setdefault(xy.tobytes(), []).append(name)
    maps = []
    for key, xy in points.items():
        title = f"Map for {', '.join(objectives[key])}" if len(points) > 1 else ""
        maps.append(_as_map(title, xy, stretch_of(problem, xy)))
    return maps


def _circle(n: int) -> np.ndarray:
    angles = 2 * np.pi * np.arange(n) / n
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _classical_scaling(matrix: np.ndarray) -> np.ndarray:
    """Points whose distances resemble the costs: landmark MDS (de Silva and Tenenbaum, 2004)."""
    n = len(matrix)
    marks = np.arange(0, n, 1 + n // _LANDMARKS)
    lengths = np.minimum(matrix[marks], matrix[:, marks].T)
    lengths = np.minimum((lengths - lengths.min()) / typical_cost(matrix), _LONGEST_LEG)
    lengths[np.arange(len(marks)), marks] = 0.0
    squares = lengths**2 - (lengths[:, marks] ** 2).mean(axis=1, keepdims=True)
    squares -= squares.mean(axis=0)
    largest_two = [len(marks) - 2, len(marks) - 1]
    values, vectors = eigh(-squares[:, marks] / 2, subset_by_index=largest_two)
    if values[-1] < _NEGLIGIBLE:
        return _circle(n)
    return (squares.T @ vectors / np.sqrt(np.maximum(values, _NEGLIGIBLE)))[:, ::-1]
