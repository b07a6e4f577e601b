"""Reading cost files: telling each one's format, and joining them."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from pymoo_medad.formats import npy
from pymoo_medad.formats.contents import Contents
from pymoo_medad.formats.cost_data import CostData, Places, check_size, straight_lines
from pymoo_medad.formats.json_sources.layouts import read_json
from pymoo_medad.formats.json_sources.values import is_json
from pymoo_medad.formats.matching import merge, with_places
from pymoo_medad.formats.missing_roads import close_roads
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.own_files import starts_like
from pymoo_medad.formats.roads.costs import by_profile, with_roads
from pymoo_medad.formats.source import FilePath, Source
from pymoo_medad.formats.tables import workbook
from pymoo_medad.formats.tables.delimited import text_grid
from pymoo_medad.formats.tables.depots import with_depot
from pymoo_medad.formats.tables.grid import Grid
from pymoo_medad.formats.tables.layouts import costs_in, places_in, unknown_layout
from pymoo_medad.formats.tsplib.document import is_tsplib
from pymoo_medad.formats.tsplib.instances import read_instance
from pymoo_medad.formats.xml_sources import is_xml, read_xml


def is_binary(source: Source) -> bool:
    return source.data.startswith((npy.MAGIC, *workbook.MAGIC))


def contents_of(source: Source) -> Contents:
    """By what the file shows, whatever its name."""
    if source.data.startswith(npy.MAGIC):
        return Contents(costs=[npy.read_npy(source)])
    if source.data.startswith(workbook.MAGIC):
        return Contents(workbook.read_sheets(source))
    if starts_like("front", source.data):
        raise source.error(
            "this is a saved front, which holds no costs; give the files that it was made from, "
            "and go on from it with load_front or --start"
        )
    if is_xml(source.text):
        return Contents([read_xml(source)])
    if is_json(source.text):
        return read_json(source)
    if is_tsplib(source):
        return Contents(costs=[read_instance(source)])
    return Contents([text_grid(source)])


def _n_tables(grids: list[Grid]) -> int:
    """A sheet with one column is no rival to another."""
    return sum(any(len(row.filled) > 1 for row in grid.rows) for grid in grids)


def sort_out(
    source: Source, contents: Contents, prefers_stops: bool = False
) -> tuple[list[CostData], list[Grid]]:
    """The costs that a file holds, and its other tables."""
    is_alone = _n_tables(contents.grids) + len(contents.costs) <= 1
    parts = list(contents.costs)
    others = []
    for grid in contents.grids:
        name = source.stem if is_alone and is_binary(source) else grid.source.title or source.stem
        if (data := costs_in(grid, name, is_alone, prefers_stops)) is not None:
            parts.append(data)
        else:
            others.append(grid)
    for data in parts:
        close_roads(source, data)
    return parts, others


def read_source(source: Source, contents: Contents) -> CostData:
    """Points are an objective too, except beside the costs of JSON."""
    is_workbook = source.data.startswith(workbook.MAGIC)
    titles = [grid.source.title for grid in contents.grids]
    if is_workbook and (picked := source.options.pick(titles)):
        source.ignore("sheets", [title for k, title in enumerate(titles) if k not in picked])
        contents.grids = [contents.grids[k] for k in picked]
        if len(picked) == 1 < len(titles):
            source.stem = titles[picked[0]]
    parts, grids = sort_out(source, contents)
    source.ignore("keys", list(contents.settings))
    gives_costs = is_workbook or not parts
    beside: list[Places] = []
    unread = []
    grids = with_depot(grids)
    is_alone = _n_tables(grids) + len(parts) <= 1
    for grid in grids:
        if (places := places_in(grid, gives_costs)) is None:
            unread.append(grid)
        elif gives_costs:
            name = source.stem if is_alone else grid.source.title or source.stem
            parts.append(straight_lines(grid.source, places, name))
        else:
            beside.append(places)
    if not parts:
        raise unknown_layout(unread[0])
    source.ignore("tables without costs or positions", [grid.source.title for grid in unread])
    if is_workbook:
        origins = [grid.source.origin for grid in contents.grids]
        parts.sort(key=lambda data: origins.index(data.places.origin))
    data = merge(parts)
    for places in beside:
        data = with_places(data, places)
    return data


def read_objectives(paths: Sequence[FilePath], options: Options) -> list[CostData]:
    if not paths:
        raise ValueError("give at least one file")
    parts = []
    n_obj = 0
    for path in paths:
        source = Source(path, options)
        n_picked = len(options.picked)
        data = read_source(source, contents_of(source))
        # Or else sheets or columns have been chosen.
        if len(options.picked) == n_picked and (picked := options.pick(data.names)):
            data = replace(data, tables=[data.tables[k] for k in picked])
        parts.append(data)
        n_obj += len(data.tables)
        check_size(source, data.places.count, n_obj)
    options.check_all_picked()
    return parts


def _read_positions(path: FilePath, options: Options) -> Places:
    """The options that name columns of points are for this file."""
    place_columns = options.place_columns if len(options.place_columns or []) == 1 else None
    source = Source(path, replace(options, objectives=None, place_columns=place_columns))
    parts, grids = sort_out(source, contents_of(source))
    found = [places_in(grid, gives_costs=False) for grid in with_depot(grids)]
    for places in (*found, *(data.places for data in parts)):
        if places is not None and places.maps:
            return places
    raise source.error("positions must be points, but this file holds only costs")


def read_cost_files(
    paths: Sequence[FilePath] | FilePath, options: Options, positions: FilePath | None = None
) -> CostData:
    files = [paths] if isinstance(paths, str | PathLike) else list(paths)
    if options.roads is not None:
        return _on_roads(
            read_cost_files(files, replace(options, roads=None, objectives=None), positions),
            options,
        )
    if positions is None:
        return merge(read_objectives(files, options))
    data = merge(read_objectives(files, replace(options, coordinate_columns=None)))
    return with_places(data, _read_positions(positions, options))


def _on_roads(data: CostData, options: Options) -> CostData:
    [tables] = by_profile(data.places, options, [options.profile]).values()
    data = with_roads(data, tables)
    picked = options.pick(data.names)
    options.check_all_picked()
    return replace(data, tables=[data.tables[k] for k in picked] or data.tables)
