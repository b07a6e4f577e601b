"""Reading the files of a routing problem: the stops, their costs, and the clock."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad._checks import name_key
from pymoo_medad.formats import cost_files, matching
from pymoo_medad.formats.cost_data import CostData, Places, check_size, distinct, straight_lines
from pymoo_medad.formats.options import Options, option
from pymoo_medad.formats.routing import sheets, solomon, travel_times
from pymoo_medad.formats.routing.depot import find_depot
from pymoo_medad.formats.routing.plan_data import DISTANCE, PlanData, PlanOptions
from pymoo_medad.formats.routing.stops import Stops
from pymoo_medad.formats.routing.vrplib_files import read_vrplib
from pymoo_medad.formats.routing.windows import Times, usual_service
from pymoo_medad.formats.source import FilePath, Source
from pymoo_medad.formats.tables.depots import with_depot, with_first_rows
from pymoo_medad.formats.tables.frames import labelled_frame
from pymoo_medad.formats.tables.grid import Grid, grid_of_records
from pymoo_medad.formats.tables.layouts import places_in, unknown_layout
from pymoo_medad.formats.tables.matrix import side_columns
from pymoo_medad.formats.tables.records import Table
from pymoo_medad.formats.tsplib.document import is_tsplib


def read_plan_files(
    stops: FilePath, costs: Sequence[FilePath], options: Options, plan: PlanOptions
) -> PlanData:
    source = Source(stops, options)
    parts, depots = _read_costs(costs, options)
    if (data := _read_library(source)) is not None:
        data = _complete_library(source, data, parts, plan)
    else:
        data = _read_own(source, parts, depots, plan)
    plan.check_units_are_used()
    return data


def _read_costs(paths: Sequence[FilePath], options: Options) -> tuple[list[CostData], list[Grid]]:
    """A file with one record has the depot. The options that name columns are for the stops."""
    place_columns = options.place_columns if len(options.place_columns or []) == 2 else None
    options = replace(options, coordinate_columns=None, place_columns=place_columns, columns={})
    parts = []
    depots = []
    for source in (Source(path, options) for path in paths):
        contents = cost_files.contents_of(source)
        tables = [Table(grid) for grid in contents.grids if len(grid.rows) <= 3]
        is_one_record = len(contents.grids) == len(tables) == 1 and len(tables[0].rows) == 1
        if is_one_record and tables[0].n_axes >= 2:
            depots += contents.grids
        else:
            parts.append(cost_files.read_source(source, contents))
    return parts, depots


def _read_library(source: Source) -> PlanData | None:
    if cost_files.is_binary(source):
        return None
    if is_tsplib(source):
        return read_vrplib(source)
    return solomon.read_instance(source)


def _complete_library(
    source: Source, data: PlanData, parts: list[CostData], plan: PlanOptions
) -> PlanData:
    if source.options.columns or plan.sheet or plan.shift:
        raise source.error("it is a library's instance, with no columns, sheets or shift to name")
    rules = data.rules
    if "capacity" in plan.given and not {"demands", "shipments"} & {*rules, *plan.given}:
        raise source.error("there is a capacity, but the file has no demands; give no capacity")
    costs = travel_times.completed(source, matching.merge([data.costs, *parts]), plan)
    if parts and costs.places.names != data.costs.places.names:
        costs = costs.select(matching.orders_of(data.costs.places, [costs.places])[0])
    clock, unit = travel_times.find_clock(costs, plan)
    rules |= {"travel_time": clock and clock.name, "time_unit": unit}
    if plan.depot is not None:
        rules["depot"] = _checks.position("depot", plan.depot, costs.places.labels)
    if plan.service is not None:
        rules.setdefault("service", usual_service(plan.service, unit, None))
    return PlanData(costs, rules)


def _read_own(
    source: Source, parts: list[CostData], depots: list[Grid], plan: PlanOptions
) -> PlanData:
    contents = cost_files.contents_of(source)
    own_parts, grids = cost_files.sort_out(source, contents, prefers_stops=True)
    settings = sheets.settings_in(source, contents.settings, plan)
    for name in ("depot", "service", "speed"):
        if name in settings and getattr(plan, name) is None:
            setattr(plan, name, settings.pop(name))
        settings.pop(name, None)
    plan.given = {**plan.given, **settings}
    if not grids and len(contents.grids) == 1:
        [matrix] = contents.grids
        frame = labelled_frame(matrix, matrix.rows)
        grids = list(filter(None, [frame and side_columns(matrix, frame)]))
    parts = own_parts + parts
    cost_names = frozenset(name_key(name) for part in parts for name in part.places.names or [])
    grids = with_depot(grids)
    grid = sheets.table_of_stops(source, grids, plan, cost_names)
    others = [other for other in grids if other is not grid]
    source.ignore("tables without stops or costs", [other.source.title for other in others])
    if grid is not None:
        table = Table(_with_depots(grid, depots, plan, cost_names))
        stops = Stops(table, plan, cost_names, has_costs=bool(parts))
        costs = _costs_of(stops, parts, others)
    elif own_parts:
        costs = _without_table(own_parts, parts[len(own_parts) :])
        names = grid_of_records(source, [{"name": name} for name in costs.places.labels])
        stops = Stops(Table(names), plan, cost_names, has_costs=True)
    else:
        raise unknown_layout(grids[0])

    named = [part.places for part in parts if matching.has_own_names(part.places)]
    first = named[0].labels[0] if named else ""
    is_spare = any(part.places.count > costs.places.count for part in parts)
    is_spare &= name_key(first) not in _keys_in(stops.table.grid)
    has_addresses = grid is None and costs.places.km_moved is not None
    given = 0 if has_addresses and plan.depot is None else plan.depot
    depot = find_depot(stops, given, first if first and is_spare else None)
    stops.check(depot)
    if stops.rules["demands"].any():
        sheets.refuse_lost_capacity(others, plan)
    costs = travel_times.completed(source, costs, plan)
    rules = stops.rules | settings | _times(stops, costs, plan, depot) | {"depot": depot}
    stops.finish()
    return PlanData(costs, rules)


def _with_depots(
    grid: Grid, depots: list[Grid], plan: PlanOptions, cost_names: frozenset[str]
) -> Grid:
    """The depot may have a file of its own, or stand only in the costs."""
    for depot in depots:
        grid = with_first_rows(grid, depot)
    key = name_key(str(plan.depot))
    if isinstance(plan.depot, str) and key in cost_names - _keys_in(grid):
        grid = with_first_rows(grid, grid_of_records(grid.source, [{"name": str(plan.depot)}]))
    return grid


def _keys_in(grid: Grid) -> set[str]:
    return {name_key(str(cell)) for row in grid.rows for cell in row.cells}


def _without_table(own: list[CostData], others: list[CostData]) -> CostData:
    """A first file of costs has the stops too. One of points gives only their positions."""
    first = matching.merge(own)
    if not first.places.maps or first.places.km_moved is not None:
        return matching.merge([first, *others])
    if others:
        return _joined(first.places, others)
    if len(first.tables) > 1:
        return first
    return replace(first, tables=[first.tables[0]._replace(name=DISTANCE)])


def _costs_of(stops: Stops, parts: list[CostData], others: list[Grid]) -> CostData:
    """In the order of the stops. Another sheet may have their positions."""
    source = stops.source
    places = stops.places
    check_size(source, places.count, line=stops.table.line)
    for grid in [] if places.maps else others:
        if Table(grid).n_axes >= 2 and (located := places_in(grid, gives_costs=False)):
            rows = matching.orders_of(places, [located], may_repeat=True)[0]
            places = matching.completed(places, [located.select(rows)])
            break
    if parts:
        return _joined(places, parts)
    if not places.maps:
        numeric = [column.title for column in stops.table.unclaimed if column.holds_amounts]
        example = f"; or name them, as in {option('coordinate_columns', numeric[:2])}"
        stops.table.refuse_faults()
        raise source.error(
            "the stops have no positions, and there are no costs; add a file of costs, or the "
            f"columns latitude and longitude, or x and y{example * (len(numeric) > 1)}"
        )
    unit = " in km" if places.on_earth else ""
    source.remark(f"there are no costs, so {DISTANCE!r} is along straight lines{unit}")
    # A faulty position is refused with all other faults.
    points = np.nan_to_num(places.maps[0], posinf=0, neginf=0)
    return straight_lines(source, replace(places, maps=[points]), DISTANCE)


def _joined(places: Places, parts: list[CostData]) -> CostData:
    """Two orders of one customer share a row of the costs, which may have more places too."""
    orders = matching.orders_of(places, [part.places for part in parts], may_repeat=True)
    if places.on_earth:
        spots = matching.in_space(places.maps[0])
        for rows, part in zip(orders, parts):
            first_with = {row: k for k, row in reversed(list(enumerate(rows)))}
            apart = np.linalg.norm(spots - spots[[first_with[row] for row in rows]], axis=1)
            for k in np.flatnonzero(apart > matching.SAME_PLACE_KM):
                cause = f"two stops, far apart, share its {part.places.labels[rows[k]]!r}"
                raise ValueError(f"{part.places.origin}: {cause}; give each a name of its own")
    data = matching.joined(places, parts, orders)
    is_counted = places.names is None or (
        places.names == [str(k + 1) for k in range(places.count)]
        and matching.has_own_names(data.places)
    )
    names = distinct(data.places.labels) if is_counted else places.names
    return matching.with_map(replace(data, places=replace(data.places, names=names)), places)


def _times(stops: Stops, costs: CostData, plan: PlanOptions, depot: int) -> dict[str, Any]:
    clock, unit = travel_times.find_clock(costs, plan)
    rules: dict[str, Any] = {"travel_time": clock and clock.name, "time_unit": unit}
    if clock is not None and unit is not None:
        stops.source.remark(f"the clock runs on {clock.name!r}, in {unit}")
    if not (times := Times(stops, plan)):
        return rules
    if clock is None or (unit is None and times.need_a_unit):
        stops.table.fault(travel_times.no_unit(clock) if clock else travel_times.no_clock(costs))
        return rules
    windows = times.windows(unit, depot, clock.matrix[depot])
    service = times.service(unit, depot)
    if windows is not None and service[depot] > 0:
        stops.source.remark("the depot's service is for loading, so vehicles leave that much later")
        windows[depot, 0] = np.nan_to_num(windows[depot, 0]) + service[depot]
    return rules | {"windows": windows, "service": service}
