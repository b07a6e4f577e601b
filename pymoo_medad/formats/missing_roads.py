"""Numbers that stand for a missing road."""

import re

import numpy as np

from pymoo_medad.formats.cost_data import CostData, CostTable
from pymoo_medad.formats.options import option
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.units import unit_in

# Programs write the largest number of a type where there is no road.
FILLERS = [2.0**31 - 1, 2.0**32 - 1, 2.0**63, 2.0**64, float(np.finfo(float).max)]
# How many times the next largest cost a number must be, to be taken for a filler that people type
_TYPED_FILLERS = {"9{3,}": 2, "10{4,}": 50, "[0-9]{7,}": 10_000}
_MOST_ZEROS_TRIED = 100


def close_roads(source: Source, data: CostData) -> None:
    """Make the cost `no_road` infinite. Without that option, refuse a cost that looks like it."""
    no_road = source.options.no_road
    are_straight_lines = data.places.maps and data.places.km_moved is None
    for table in [] if are_straight_lines else data.tables:
        np.fill_diagonal(table.matrix, 0.0)
        if no_road is None and (cost := _suspect(table)) is not None:
            cells = np.argwhere((table.matrix == cost) & ~np.eye(len(table.matrix), dtype=bool))
            start, end = (data.places.labels[k] for k in cells[0])
            shown = int(cost) if abs(cost) < 1e20 else cost
            raise source.error(
                f"{table.name!r} is {shown} from {start!r} to {end!r}, and so in {len(cells)} "
                f"cells; if that means no road, pass {option('no_road', shown)}; if it is a real "
                f"cost, pass {option('no_road', 'inf')}"
            )
        if no_road is not None and not isinstance(no_road, str):
            table.matrix[table.matrix == no_road] = np.inf
            np.fill_diagonal(table.matrix, 0.0)


def _suspect(table: CostTable) -> float | None:
    matrix = table.matrix
    lowest = float(matrix.min())
    is_only_negative = lowest < 0 and (matrix[matrix < 0] == lowest).all()
    if is_only_negative and re.fullmatch(r"-(1|9{2,}|10{3,})", f"{lowest:.15g}"):
        return lowest
    largest = float(matrix.max(where=np.isfinite(matrix), initial=0))
    below = matrix.max(where=matrix < largest, initial=0)
    for digits, factor in _TYPED_FILLERS.items():
        if re.fullmatch(digits, f"{largest:.0f}") and largest >= factor * below > 0:
            return largest
    if largest in FILLERS:
        return largest
    return 0.0 if _has_zeros_between_far_places(table) else None


def _has_zeros_between_far_places(table: CostTable) -> bool:
    """No way is free between places whose other ways differ much. A toll may well be."""
    unit = table.unit or unit_in(table.name)
    is_travel = unit.kind in ("length", "time") if unit else re.search("(?i)dist|time", table.name)
    matrix = table.matrix
    if not is_travel or np.count_nonzero(matrix == 0) == len(matrix):
        return False
    for s, t in np.argwhere(np.triu((matrix == 0) & (matrix.T == 0), 1))[:_MOST_ZEROS_TRIED]:
        a, b = matrix[[s, t]]
        usable = np.isfinite(a + b) & (a + b > 0)
        a, b = a[usable], b[usable]
        # Rounding to whole numbers parts neighbours by 1 or 2.
        if len(a) > 0 and np.abs(a - b).max() > max(2, np.mean(a + b) / 4):
            return True
    return False
