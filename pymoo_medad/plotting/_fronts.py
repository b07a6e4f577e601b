"""Fronts in objective space."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike
from pymoo.core.result import Result

from pymoo_medad.formats.front_files import Front
from pymoo_medad.plotting.style import (
    add_front_axes,
    add_legend,
    literal,
    new_figure,
    series_style,
)
from pymoo_medad.results.choice import ByObjective, checked_limits, names_in, rows_within

Plottable: TypeAlias = Result | Front | ArrayLike | None
_GREY = "0.8"
_MOST_LINES = 300
_LONE_DOT = 70  # the size of a front of one point, such as a chosen tour


def plot_fronts(
    fronts: Plottable | Mapping[str, Plottable],
    ax: Axes | None = None,
    *,
    objective_names: Sequence[str] | None = None,
    limits: ByObjective | None = None,
) -> Axes:
    """Draw fronts: as points for up to three objectives, and as parallel coordinates beyond.

    Parameters
    ----------
    fronts
        An array of costs, a pymoo result or a loaded front; or a dictionary of those by name.
    ax
        For three objectives, 3D axes give points and flat axes give parallel coordinates.
    objective_names
        By default those of the first result, or else f1, f2, ...
    limits
        As in `choose`. Each is marked on its axis, and what lies beyond any is grey.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> fronts = {"now": [[1, 9], [4, 4]], "before": [[5, 8]]}
    >>> plot_fronts(fronts, objective_names=["km", "toll"]).get_xlabel()
    'km'
    """
    named = dict(fronts) if isinstance(fronts, Mapping) else {"": fronts}
    points = {}
    names = objective_names
    for label, front in named.items():
        names = names or names_in(front)
        F: Any = getattr(front, "F", front)
        if F is not None and np.size(F) > 0:
            points[str(label)] = np.atleast_2d(np.asarray(F, dtype=float))
    widths = {F.shape[1] for F in points.values()}
    if names:
        widths.add(len(names))
    if len(widths) != 1:
        raise ValueError("give at least one front, and the same objectives for all")
    n_obj = widths.pop()
    names = list(names or [f"f{k + 1}" for k in range(n_obj)])
    labels = [literal(name) for name in names]
    most = checked_limits(limits, names)
    if ax is None:
        ax = add_front_axes(new_figure(), n_obj)

    if n_obj == 2 or (n_obj == 3 and ax.name == "3d"):
        _scatter(ax, list(points.values()), labels, most)
    elif points:
        _parallel_coordinates(ax, list(points.values()), labels, most)
    _name_series(ax, list(points), are_lines=n_obj > 2 and ax.name != "3d")
    return ax


def _name_series(ax: Axes, labels: list[str], are_lines: bool) -> None:
    styles: list[Any] = [series_style(number) for number in range(len(labels))]
    if are_lines:
        handles = [Line2D([], [], color=colour, ls=dash) for colour, _, dash in styles]
        add_legend(ax, handles, labels, loc="upper left", bbox_to_anchor=(1, 1))
    else:
        handles = [Line2D([], [], color=colour, marker=mark, ls="") for colour, mark, _ in styles]
        add_legend(ax, handles, labels, loc="upper right")


def _by_limits(F: np.ndarray, most: np.ndarray, colour: str) -> list[tuple[np.ndarray, str]]:
    """Each part with its colour, in the order of drawing."""
    within = rows_within(F, most)
    parts = [(np.delete(F, within, axis=0), _GREY), (F[within], colour)]
    return [(own, shade) for own, shade in parts if len(own) > 0]


def _scatter(ax: Any, fronts: list[np.ndarray], labels: list[str], most: np.ndarray) -> None:
    for number, F in enumerate(fronts):
        colour, marker, _ = series_style(number)
        size = _LONE_DOT if len(F) == 1 else float(np.clip(3000 / len(F), 3, 22))
        for own, shade in _by_limits(F, most, colour):
            ax.scatter(*own.T, s=size, color=shade, marker=marker, linewidths=0)
    for draw_line, limit in zip((ax.axvline, ax.axhline), most):
        if limit < np.inf and len(labels) == 2:
            draw_line(limit, color="0.4", linestyle=":")
    ax.set(**dict(zip(("xlabel", "ylabel", "zlabel"), labels)))
    ax.locator_params(nbins=6)
    ax.locator_params(axis="x", nbins=4)  # long costs stand side by side there
    ax.grid(alpha=0.3)
    if len(labels) == 3:
        ax.locator_params(nbins=4)
        ax.view_init(elev=22, azim=28)
        ax.set_box_aspect(None, zoom=0.88)
        ax.tick_params(labelsize=8)
        for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
            axis.labelpad = 10


def _parallel_coordinates(
    ax: Axes, fronts: list[np.ndarray], labels: list[str], most: np.ndarray
) -> None:
    everything = np.concatenate(fronts)
    columns = np.arange(len(labels))
    low = everything.min(axis=0)
    span = np.ptp(everything, axis=0)
    for number, F in enumerate(fronts):
        colour, marker, dash = series_style(number)
        for own, shade in _by_limits(F, most, colour):
            shown = own[np.unique(np.linspace(0, len(own) - 1, _MOST_LINES).astype(int))]
            heights = (shown - low) / np.where(span > 0, span, 1)
            if len(labels) == 1:
                ax.scatter(0 * heights, heights, color=shade, marker=marker)
            style = {
                "alpha": float(np.clip(40 / len(shown), 0.15, 0.9)),
                "lw": 2 if len(F) == 1 else 1,
            }
            lines = [np.column_stack([columns, row]) for row in heights]
            ax.add_collection(LineCollection(lines, colors=shade, linestyles=dash, **style))
    for column in np.flatnonzero(most < np.inf).tolist():
        height = np.clip((most[column] - low[column]) / (span[column] or 1), 0, 1)
        ax.plot([column - 0.08, column + 0.08], [height, height], color="black", lw=3)
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        ax.text(column + 0.1, height, f"≤ {most[column]:.6g}", va="center", fontsize=8, bbox=box)
    for column in range(len(labels)):
        ax.plot([column, column], [0, 1], color="0.3", lw=1)
        ax.text(column, -0.02, f"{low[column]:.6g}", ha="center", va="top", fontsize=8)
        ax.text(column, 1.02, f"{low[column] + span[column]:.6g}", ha="center", fontsize=8)
    ax.set_xticks(columns, labels)
    ax.set(
        xlim=(-0.3, len(labels) - 0.7),
        ylim=(-0.08, 1.08),
        yticks=[],
        ylabel="cost, lowest to highest",
    )
