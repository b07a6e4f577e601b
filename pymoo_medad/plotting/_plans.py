"""A plan on a map, and as a timeline."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, MultipleLocator
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from pymoo_medad.formats.clock import SECONDS_IN, clock_text, tick_step
from pymoo_medad.plotting._maps import lines_on, maps_of, stretch_of
from pymoo_medad.plotting.labels import add_labels
from pymoo_medad.plotting.style import add_notice, literal, new_figure, vehicle_colour
from pymoo_medad.problems.routes import routes_of
from pymoo_medad.problems.routing.journeys import Journey, left_out
from pymoo_medad.problems.routing.movrp import checked_instance
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.results.itineraries import call_name

_MOST_NAMES = 60
_MOST_IN_LEGEND = 12
_MOST_VEHICLE_TICKS = 25
_INCHES_PER_CALL = 0.16
_HEIGHTS = (3, 16)  # of a timeline, in inches
_LEFT_OUT = "0.7"
_BARS: dict[str, dict[str, Any]] = {
    "window": {"color": "0.88", "lw": 6},
    "driving": {"lw": 1.2},
    "waiting": {"lw": 1.2, "ls": ":"},
    "service": {"lw": 5},
    "break": {"lw": 5, "alpha": 0.35},
    "late": {"color": "red", "lw": 2},
}


def plot_plan(problem: Problem, plan: ArrayLike, ax: Axes | None = None) -> Axes:
    """Draw a plan on a map, with a colour for each vehicle and the skipped stops in grey.

    Parameters
    ----------
    problem
        A `MOVRP` with coordinates.
    plan
        One row of a result's `X`.
    ax
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> problem = random_movrp(4, ["vehicles"], seed=1)
    >>> plot_plan(problem, problem.encode([[1, 2], [3, 4]])).get_title()
    'vehicles 2'
    """
    instance = checked_instance(problem)
    rules = instance.rules
    routes = routes_of(problem, np.asarray(plan))
    points = maps_of(problem)[0]
    if points is None:
        raise ValueError("this problem has no coordinates to draw a plan on")
    xy = points[:, :2]
    if ax is None:
        ax = new_figure(8, 6).add_subplot()

    dot = float(np.clip(40 / np.sqrt(len(xy)), 1.5, 5))
    for number, (route, path) in enumerate(zip(routes, lines_on(xy, problem, routes))):
        colour = vehicle_colour(number)
        is_stop = np.isin(path @ (1, 1j), xy[route.path].round(6) @ (1, 1j)) | (
            len(path) == len(route.path)
        )
        marks: dict[str, Any] = {"marker": "o", "ms": dot, "markevery": is_stop.tolist()}
        ax.plot(*path.T, color=colour, lw=1.2, label=_name_of(route.journey), **marks)
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": 0, "shrinkB": 0}
        ax.annotate("", path[:2].mean(axis=0), path[0], arrowprops=arrow)
    if skipped := left_out(instance, [route.journey for route in routes]):
        ax.plot(*xy[skipped].T, "o", color=_LEFT_OUT, ms=dot, label="left out")
    if 0 < len(ax.lines) <= _MOST_IN_LEGEND:
        # Given outright, or a name that begins with "_" would be left out.
        keys = list(ax.lines), [str(line.get_label()) for line in ax.lines]
        ax.legend(*keys, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)
    ax.plot(*xy[rules.depots].T, "s", color="0.1", ms=8)
    if len(xy) <= _MOST_NAMES:
        labels = add_labels(ax, rules.city_names, xy)
        for stop in skipped:
            labels[stop].set_color("0.5")

    values = problem.measures(plan)
    scores = [f"{name} {rules.measure_text(name, values[name])}" for name in rules.objective_names]
    ax.set(title=literal(", ".join(scores)), xticks=[], yticks=[])
    add_notice(ax, rules.notice)
    ax.margins(0.08)
    ax.set_aspect(stretch_of(problem, points), adjustable="datalim")
    return ax


def plot_timeline(problem: Problem, plan: ArrayLike, ax: Axes | None = None) -> Axes:
    """Draw each vehicle's driving, waiting and service against the windows, a line for each call.

    Parameters
    ----------
    problem
        A `MOVRP` with travel times.
    plan, ax
        As in `plot_plan`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> problem = random_movrp(4, seed=1)
    >>> ax = plot_timeline(problem, problem.encode([[1, 2], [3, 4]]))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['vehicle 1', 'vehicle 2']
    """
    rules = checked_instance(problem).rules
    if rules.travel_time is None:
        raise ValueError("this problem has no clock; name its table with travel_time=")
    journeys = [route.journey for route in routes_of(problem, np.asarray(plan))]
    if not all(np.isfinite(journey.calls[-1].arrival) for journey in journeys):
        raise ValueError("the plan takes a forbidden edge, so it has no times")
    first_rows = np.cumsum([0, *(len(journey.calls) for journey in journeys)])
    if ax is None:
        ax = new_figure(8, _timeline_height(first_rows[-1])).add_subplot()

    begin = rules.opening
    span = max((journey.calls[-1].departure - begin for journey in journeys), default=0) or 1.0
    end = begin + 1.15 * span  # with room for the last names
    for number, journey in enumerate(journeys):
        for kind, segments in _bars(rules, journey, first_rows[number], end).items():
            style = {"color": vehicle_colour(number), **_BARS[kind]}
            ax.add_collection(LineCollection(segments, label=kind, **style))
    if first_rows[-1] * _INCHES_PER_CALL <= _HEIGHTS[1]:
        calls = [call for journey in journeys for call in journey.calls]
        rows = np.setdiff1d(np.arange(len(calls)), first_rows)  # a start needs no name
        names = [call_name(rules, calls[row]) for row in rows]
        ends = np.array([(calls[row].departure, row) for row in rows])
        add_labels(ax, names, ends, sides=[(1, 0), (-1, 0)])

    ax.set(xlim=(begin, end), ylim=(first_rows[-1] + 0.5, -0.5))
    add_notice(ax, rules.notice)
    _add_axes_and_legend(ax, rules, [*map(_name_of, journeys)], first_rows)
    return ax


def _name_of(journey: Journey) -> str:
    return literal(journey.title.lower() if journey.vehicle.name is None else journey.title)


def _timeline_height(n_calls: int) -> float:
    return float(np.clip(1 + _INCHES_PER_CALL * n_calls, *_HEIGHTS))


def _bars(rules: Rules, journey: Journey, top: int, end: float) -> dict[str, list[Any]]:
    """The segments of each kind. Driving leads down from one call's line to the next."""
    bars: dict[str, list[Any]] = {kind: [] for kind in _BARS}
    for row, (before, call) in enumerate(zip(journey.calls, journey.calls[1:]), start=top + 1):
        task = "break" if call.task == "break" else "service"
        spans = [("waiting", call.arrival, call.start), (task, call.start, call.departure)]
        if call.task != "break" and rules.window_text(call.place):
            spans += [("window", a, min(b, end)) for a, b in rules.windows_of(call.place)]
        if call.lateness > 0:
            spans.append(("late", *call.late_span))
        bars["driving"].append([(before.departure, row - 1), (call.arrival, row)])
        for kind, left, right in spans:
            if left < right:
                bars[kind].append([(left, row), (right, row)])
    return bars


def _add_axes_and_legend(ax: Axes, rules: Rules, names: list[str], first_rows: np.ndarray) -> None:
    middles = ((first_rows[:-1] + first_rows[1:]) / 2).tolist()
    ax.yaxis.set_major_locator(FixedLocator(middles, nbins=_MOST_VEHICLE_TICKS))
    titles = dict(zip(middles, names))
    ax.yaxis.set_major_formatter(lambda row, _: titles.get(row, ""))
    ax.tick_params(axis="y", length=0)
    for row in first_rows[1:-1]:
        ax.axhline(row + 0.2, color="0.8", lw=0.5)
    if (unit := rules.time_unit) is None:
        ax.set_xlabel(literal(rules.travel_time))
    else:
        seconds = tick_step(np.ptp(ax.get_xlim()) * SECONDS_IN[unit])
        ax.xaxis.set_major_locator(MultipleLocator(seconds / SECONDS_IN[unit]))
        ax.xaxis.set_major_formatter(lambda time, _: clock_text(time, unit))
    keys = [
        Line2D([], [], label=kind, **{"color": "0.3", **style})
        for kind, style in _BARS.items()
        if kind != "break" or rules.has_breaks
    ]
    above: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "frameon": False}
    ax.legend(handles=keys, ncols=len(keys), fontsize=8, **above)


def add_plan_beside_front(figure: Figure, problem: Problem, plan: np.ndarray) -> Axes:
    """Draw what the problem has of a map and a timeline, and return empty axes for the front."""
    has_map = maps_of(problem)[0] is not None
    heights = [5.0]
    if checked_instance(problem).rules.has_timetable:
        n_calls = sum(len(route.journey.calls) for route in routes_of(problem, plan))
        heights.append(_timeline_height(n_calls))
    figure.set_size_inches(13 if has_map else 8, sum(heights))
    widths = [2, 3] if has_map else [1]
    grid = figure.add_gridspec(
        len(heights), len(widths), height_ratios=heights, width_ratios=widths
    )
    ax = figure.add_subplot(grid[0, 0], projection="3d" if problem.n_obj == 3 else None)
    if has_map:
        plot_plan(problem, plan, figure.add_subplot(grid[0, 1]))
    if len(heights) > 1:
        plot_timeline(problem, plan, figure.add_subplot(grid[1, :]))
    return ax
