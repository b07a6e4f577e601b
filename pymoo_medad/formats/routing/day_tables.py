"""Finding a day's tables among its files and sheets: stops, depots, vehicles and costs."""

from dataclasses import dataclass, field
from typing import Any

from pymoo_medad._checks import listing, name_key
from pymoo_medad.formats import cost_files
from pymoo_medad.formats.cost_data import CostData
from pymoo_medad.formats.routing import sheets
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.source import FilePath, Source
from pymoo_medad.formats.tables.depots import is_depots, with_first_rows
from pymoo_medad.formats.tables.frames import labelled_frame
from pymoo_medad.formats.tables.grid import Grid
from pymoo_medad.formats.tables.layouts import is_titled_fleet, unknown_layout
from pymoo_medad.formats.tables.matrix import side_columns
from pymoo_medad.formats.tables.records import Table


@dataclass
class DayTables:
    """Without `stops`, the first file has costs, which name the places."""

    own_costs: list[CostData]
    cost_names: frozenset[str]
    settings: dict[str, Any]
    stops: Grid | None = None
    vehicles: Grid | None = None
    depots: list[Grid] = field(default_factory=list)
    others: list[Grid] = field(default_factory=list)
    """Those with positions have the depots too."""
    replaced_fleets: list[Grid] = field(default_factory=list)


def find_tables(
    source: Source, parts: list[CostData], depots: list[Grid], plan: PlanOptions
) -> DayTables:
    """`parts` and `depots` are from the other files."""
    contents = cost_files.contents_of(source)
    fleets = sheets.take_fleets(source, contents, plan)
    own_costs, grids = cost_files.sort_out(source, contents, prefers_stops=True)
    if not grids and len(contents.grids) == 1:
        [matrix] = contents.grids
        frame = labelled_frame(matrix, matrix.rows)
        grids = list(filter(None, [frame and side_columns(matrix, frame)]))
    names = (name for part in own_costs + parts for name in part.places.names or [])
    day = DayTables(own_costs, frozenset(map(name_key, names)), _settings(source, contents, plan))

    sheets_of_depots = [] if all(map(is_depots, grids)) else list(filter(is_depots, grids))
    grids = [grid for grid in grids if not (sheets_of_depots and is_depots(grid))]
    day.depots = [*sheets_of_depots, *depots]
    if plan.depots is not None:
        day.depots = [_table_in(plan.depots, source, "depots")]
    day.stops = sheets.table_of_stops(source, grids, plan, day.cost_names)
    if day.stops is None and not own_costs:
        raise unknown_layout((grids or fleets)[0])

    if plan.fleet is not None:
        if "vehicles" in plan.given:
            raise ValueError("give the vehicles either as a fleet's table, or by an option")
        day.vehicles = _table_in(plan.fleet, source, "vehicles")
    elif "vehicles" in plan.given:
        day.replaced_fleets = [] if plan.own_fleet else fleets
    else:
        day.vehicles = sheets.table_of_vehicles(source, fleets)
    others = [
        grid for grid in [*grids, *fleets] if grid is not day.stops and grid is not day.vehicles
    ]
    source.ignore("tables without stops or costs", [grid.source.title for grid in others])
    for grid in (own for own in grids if own is not day.stops and Table(own).n_axes >= 2):
        for depot in day.depots:
            grid = with_first_rows(grid, depot)
        day.others.append(grid)
    return day


def _settings(source: Source, contents: Any, plan: PlanOptions) -> dict[str, Any]:
    """What JSON says beside its tables. The options take it up."""
    settings = sheets.settings_in(source, contents.settings, plan)
    for name in ("depot", "service", "speed"):
        if name in settings and getattr(plan, name) is None:
            setattr(plan, name, settings[name])
        settings.pop(name, None)
    plan.given = {**plan.given, **settings}
    return settings


def _table_in(path: FilePath, beside: Source, what: str) -> Grid:
    source = Source(path, beside.options)
    contents = cost_files.contents_of(source)
    grids = contents.grids or sheets.take_fleets(source, contents, PlanOptions())
    titled = list(filter(is_depots if what == "depots" else is_titled_fleet, grids))
    if len(titled or grids) != 1:
        titles = listing([grid.source.title for grid in grids]) or "none"
        raise source.error(f"it must have one table of {what}, but has {titles}")
    return (titled or grids)[0]
