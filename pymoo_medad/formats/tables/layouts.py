"""Which layout a table shows. One reader follows from that, and its errors are final."""

import re

from pymoo_medad.formats.cost_data import CostData, Places
from pymoo_medad.formats.options import option
from pymoo_medad.formats.source import FormatError
from pymoo_medad.formats.tables.edges import ends_by_content, ends_by_heading, read_edges
from pymoo_medad.formats.tables.frames import frames_in, labelled_frame
from pymoo_medad.formats.tables.grid import Grid
from pymoo_medad.formats.tables.matrix import read_matrices
from pymoo_medad.formats.tables.places import axes_of, read_places
from pymoo_medad.formats.tables.records import Table
from pymoo_medad.formats.tables.roles import CAPACITY, DEMAND, is_known

_FLEET = re.compile(r"(?i)^(vehicle|fleet|driver|vans?$|truck|fahrzeug|fahrer|v[ée]hicul)")


def costs_in(grid: Grid, name: str, is_alone: bool, prefers_stops: bool = False) -> CostData | None:
    """Those of a matrix or an edge list. None, for a table of places or of anything else.

    A table that `is_alone` in its file is there for a reason. A sheet among others may be anything.
    """
    if labelled_frame(grid, grid.rows):
        return read_matrices(grid, frames_in(grid, is_alone), name)
    table = Table(grid)
    if ends := ends_by_heading(table, prefers_stops):
        return read_edges(table, ends)
    options = grid.source.options
    if options.coordinate_columns or table.n_axes >= 2:
        return None
    if frames := frames_in(grid, is_sure=False):
        return read_matrices(grid, frames, name)
    if ends := ends_by_content(table):
        return read_edges(table, ends)
    has_roles = any(is_known(column.heading) for column in table.columns) or bool(options.columns)
    if is_alone and not has_roles and (frames := frames_in(grid, is_sure=True)):
        return read_matrices(grid, frames, name)
    return None


def places_in(grid: Grid, gives_costs: bool) -> Places | None:
    """None, if the table shows no places. Only where it `gives_costs` do they need positions."""
    table = Table(grid)
    table.keep_records()
    axes = axes_of(table)
    if (axes is None and gives_costs) or (grid.source.title and is_fleet(table)):
        return None
    table.drop_filtered_rows()
    places = read_places(table, axes, gives_costs)
    table.finish()
    return places if places.names or places.maps else None


def is_titled_fleet(grid: Grid) -> bool:
    return _FLEET.search(grid.source.title) is not None


def is_fleet(table: Table) -> bool:
    """Whether its rows are vehicles or drivers, which may have names and positions too."""
    has_only_capacity = bool(table.headed(CAPACITY)) and not table.headed(DEMAND)
    return is_titled_fleet(table.grid) or has_only_capacity


def unknown_layout(grid: Grid) -> FormatError:
    width = max(len(row.cells) for row in grid.rows)
    first = grid.rows[0]
    start = ", ".join(str(cell)[:20] for cell in first.cells[:6])
    numeric = [column.title for column in Table(grid).columns if column.holds_amounts]
    example = f", as in {option('coordinate_columns', numeric[-2:])}" * (len(numeric) > 1)
    return grid.source.error(
        f"found {len(grid.rows)} rows of up to {width} cells, starting with {start!r}, which is no "
        "square matrix, and has no positions under known headings; for edges, head the two "
        f"columns of places 'from' and 'to'; for points, name their columns{example}",
        first.line,
    )
