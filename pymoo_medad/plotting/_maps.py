"""Tours and edge models on a map of the cities."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from pymoo_medad import _checks
from pymoo_medad.plotting.labels import add_labels
from pymoo_medad.plotting.style import COLOURS, add_notice, literal, new_figure, series_style
from pymoo_medad.problems.names import city_names, notice_of, objective_names
from pymoo_medad.problems.routes import Route, objectives_of, routes_of
from pymoo_medad.results.ways import lines_on_roads, positions_of

_MAPS_IN_A_ROW = 3
_MOST_NAMES = 40
_MOST_STRETCH = 10  # of a map near a pole
_WEAKEST_SHOWN = 0.02


def maps_of(problem: Problem) -> list[np.ndarray | None]:
    """Per objective its own points, or else the first that the problem has."""
    maps = list(getattr(problem, "coordinates", [getattr(problem, "cities", None)]))
    maps += [None] * (problem.n_obj - len(maps))
    fallback = next((xy for xy in maps if xy is not None), getattr(problem, "lon_lat", None))
    return [fallback if xy is None else xy for xy in maps[: problem.n_obj]]


def stretch_of(problem: Problem, xy: np.ndarray) -> float:
    """Away from the equator, a degree of latitude is longer than one of longitude."""
    lon_lat: Any = getattr(problem, "lon_lat", None)
    if not np.array_equal(xy, lon_lat):
        return 1.0
    return float(1 / max(np.cos(np.radians(xy[:, 1].mean())), 1 / _MOST_STRETCH))


def lines_on(xy: np.ndarray, problem: Problem, routes: list[Route]) -> list[np.ndarray]:
    """Along the roads, on a map of longitudes and latitudes."""
    is_on_earth = np.array_equal(xy, np.asarray(positions_of(problem)))
    return (is_on_earth and lines_on_roads(problem, routes)) or [xy[own.path] for own in routes]


def plot_tour(
    problem: Problem, tour: ArrayLike, ax: Axes | None = None, *, objective: int = 0
) -> Axes:
    """Draw a tour on a map. A square marks its start, and an arrow its direction.

    Parameters
    ----------
    problem
        It must have coordinates.
    tour
        One row of a result's `X`.
    ax
        Where to draw. By default, on a new figure.
    objective
        The position of the objective whose map and cost are shown.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> problem = MOTSP.from_coordinates({"km": [(0, 0), (3, 0), (3, 4)]})
    >>> plot_tour(problem, [0, 1, 2]).get_title()
    'km: 12'
    """
    objective = _checks.integer("objective", objective, 0, problem.n_obj - 1)
    solution = np.asarray(tour)
    routes = routes_of(problem, solution)
    xy = maps_of(problem)[objective]
    if xy is None:
        raise ValueError("this problem has no coordinates to draw a tour on")
    if ax is None:
        ax = new_figure().add_subplot()
    for number, line in enumerate(lines_on(xy[:, :2], problem, routes)):
        colour, _, _ = series_style(number)
        _draw_path(ax, line, colour)
    add_notice(ax, notice_of(problem))
    _draw_cities(ax, problem, xy)
    cost = objectives_of(problem, np.atleast_2d(solution).astype(int))[0, objective]
    ax.set_title(f"{literal(objective_names(problem)[objective])}: {cost:.8g}")
    return ax


def plot_tour_maps(
    problem: Problem, tour: ArrayLike, axes: Sequence[Axes] | None = None
) -> list[Axes]:
    """Draw a tour on each objective's map.

    Parameters
    ----------
    problem, tour
        As in `plot_tour`.
    axes
        One for each objective. By default, those of a new figure.

    Returns
    -------
    list of matplotlib.axes.Axes

    Examples
    --------
    >>> len(plot_tour_maps(random_motsp(5, seed=1), [0, 1, 2, 3, 4]))
    2
    """
    if axes is None:
        n_columns = min(problem.n_obj, _MAPS_IN_A_ROW)
        n_rows = math.ceil(problem.n_obj / n_columns)
        figure = new_figure(4.8 * n_columns, 4 * n_rows)
        axes = [figure.add_subplot(n_rows, n_columns, k + 1) for k in range(problem.n_obj)]
    if len(axes) != problem.n_obj:
        raise ValueError(f"give {problem.n_obj} axes, one per objective")
    return [plot_tour(problem, tour, ax, objective=k) for k, ax in enumerate(axes)]


def plot_edges(
    algorithm: Algorithm, subproblem: int, ax: Axes | None = None, *, objective: int | None = None
) -> Axes:
    """Draw what one sub-problem has learned: its Q, less the start value.

    A problem without coordinates gets a picture of the matrix.

    Parameters
    ----------
    algorithm
        The `MEDAD` or `MemeticMEDAD` that has run: `res.algorithm`.
    subproblem
        The row of its weight vector in `algorithm.ref_dirs`.
    ax
        Where to draw. By default, on a new figure.
    objective
        Whose map to use. By default, that of the objective which the sub-problem weighs most.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> res = minimize(random_motsp(20, seed=1), MEDAD(pop_size=5), ("n_gen", 5), seed=1)
    >>> plot_edges(res.algorithm, 2).get_title()
    'Sub-problem 2, weights 0.50, 0.50'
    """
    if not hasattr(algorithm, "eda") or algorithm.problem is None:
        raise ValueError("give the MEDAD or MemeticMEDAD that has run: res.algorithm")
    problem = algorithm.problem
    subproblem = _checks.integer("subproblem", subproblem, 0, len(algorithm.ref_dirs) - 1)
    weights = algorithm.ref_dirs[subproblem]
    if objective is None:
        objective = int(weights.argmax())
    xy = maps_of(problem)[_checks.integer("objective", objective, 0, problem.n_obj - 1)]
    strengths = algorithm.eda.learned(subproblem)
    learned = strengths - strengths.min()

    if ax is None:
        ax = new_figure().add_subplot()
    drawn: Any
    if xy is None:
        drawn = ax.imshow(learned, cmap="Blues", vmin=0, vmax=1)
        ax.set(xlabel="to city", ylabel="from city")
    else:
        drawn = _draw_edges(ax, learned, xy)
        _draw_cities(ax, problem, xy)
    ax.figure.colorbar(drawn, ax=ax, label="learned strength")
    ax.set_title(f"Sub-problem {subproblem}, weights {', '.join(f'{w:.2f}' for w in weights)}")
    return ax


def _draw_path(ax: Axes, points: np.ndarray, colour: str) -> None:
    ax.plot(*points.T, color=colour, lw=1.2)
    ax.plot(*points[0], marker="s", color=COLOURS[1], ms=8, zorder=4)
    ax.annotate("", points[1], points[0], arrowprops={"arrowstyle": "-|>", "color": COLOURS[1]})


def _draw_edges(ax: Axes, learned: np.ndarray, xy: np.ndarray) -> LineCollection:
    """The strongest edges come last, and so lie on top."""
    undirected = np.triu(np.maximum(learned, learned.T))
    edges = np.argwhere(undirected > _WEAKEST_SHOWN)
    strength = undirected[tuple(edges.T)]
    order = np.argsort(strength)
    segments = list(xy[edges[order], :2])
    widths = 0.6 + 2 * strength[order]
    lines = LineCollection(segments, array=strength[order], cmap="Blues", lw=widths)
    lines.set_clim(0, 1)
    ax.add_collection(lines)
    return lines


def _draw_cities(ax: Axes, problem: Problem, xy: np.ndarray) -> None:
    dot_size = float(np.clip(1200 / len(xy), 1, 18))
    ax.scatter(xy[:, 0], xy[:, 1], s=dot_size, color="0.15", zorder=3)
    if len(xy) <= _MOST_NAMES:
        add_labels(ax, city_names(problem), xy[:, :2])
    ax.set(xlabel="x", ylabel="y")
    ax.margins(0.08)
    ax.set_aspect("equal", adjustable="datalim")
