"""What all pictures share."""

import colorsys
import io
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from pymoo_medad.formats.atomic import write_atomically
from pymoo_medad.formats.own_files import CREATOR

# Okabe and Ito's palette for colour-blind readers. Markers and dashes differ as well.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
DASHES = ("-", "--", "-.", ":")
_GOLDEN_SHARE = 0.381966


def series_style(number: int) -> tuple[str, str, str]:
    return (
        COLOURS[number % len(COLOURS)],
        MARKERS[number % len(MARKERS)],
        DASHES[number % len(DASHES)],
    )


def vehicle_colour(number: int) -> str:
    """Past the palette, hues follow the golden angle, so that no two are the same."""
    if number < len(COLOURS) - 1:  # black is for the depot
        return COLOURS[number]
    return to_hex(colorsys.hsv_to_rgb(number * _GOLDEN_SHARE % 1, 0.75, 0.5 + 0.15 * (number % 3)))


def literal(text: object) -> str:
    """Keep matplotlib from reading $...$ as mathematics."""
    return str(text).replace("$", r"\$")


def new_figure(width: float = 6.4, height: float = 4.8) -> Figure:
    import matplotlib.pyplot as plt

    return plt.figure(figsize=(width, height), layout="constrained")


def add_front_axes(figure: Figure, n_obj: int, position: int = 111) -> Axes:
    projection = "3d" if n_obj == 3 else None
    return figure.add_subplot(position, projection=projection)


def add_legend(ax: Axes, handles: list[Any], labels: list[str], **kwargs: Any) -> Any:
    """Label the series that have a name, also one that starts with an underscore."""
    if not any(labels):
        return None
    legend = ax.legend(handles, ["name"] * len(labels), **kwargs)
    for text, label in zip(legend.get_texts(), labels):
        text.set_text(literal(label))
    return legend


def save(figure: Figure, path: Path) -> None:
    buffer = io.BytesIO()
    kind = path.suffix[1:].lower()
    metadata = {"Software" if kind == "png" else "Creator": CREATOR}
    figure.savefig(buffer, format=kind, dpi=130, metadata=metadata)
    write_atomically(path, buffer.getvalue())


def add_notice(ax: Axes, notice: str | None) -> None:
    if notice:
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1}
        corner: dict[str, Any] = {"xycoords": "axes fraction", "ha": "right", "va": "bottom"}
        ax.annotate(literal(notice), (0.995, 0.005), fontsize=7, color="0.3", bbox=box, **corner)
