"""Reading the files of a routing problem: the stops, their costs, and the clock."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pymoo_medad import _checks
from pymoo_medad.formats import cost_files, matching
from pymoo_medad.formats.cost_data import CostData
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.routing import cordeau, solomon, travel_times
from pymoo_medad.formats.routing.own_tables import read_own
from pymoo_medad.formats.routing.plan_data import PlanData, PlanOptions
from pymoo_medad.formats.routing.vehicle_times import with_options
from pymoo_medad.formats.routing.vroom.reading import read_vroom
from pymoo_medad.formats.routing.vrplib_files import read_vrplib
from pymoo_medad.formats.routing.windows import usual_service
from pymoo_medad.formats.source import FilePath, Source
from pymoo_medad.formats.tables.grid import Grid
from pymoo_medad.formats.tables.records import Table
from pymoo_medad.formats.tsplib.document import is_tsplib


def read_plan_files(
    stops: FilePath, costs: Sequence[FilePath], options: Options, plan: PlanOptions
) -> PlanData:
    source = Source(stops, options)
    parts, depots = _read_costs(costs, options)
    if (data := _read_library(source)) is not None:
        data = _complete_library(source, data, parts, plan)
    elif (data := read_vroom(source, parts, plan)) is None:
        data = read_own(source, parts, depots, plan)
    data.rules["vehicles"] = with_options(data.rules, plan)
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
    return cordeau.read_instance(source) or solomon.read_instance(source)


def _complete_library(
    source: Source, data: PlanData, parts: list[CostData], plan: PlanOptions
) -> PlanData:
    if source.options.columns or plan.sheet or plan.shift or plan.depots or plan.fleet:
        raise source.error(
            "it is a library's instance, with no columns, sheets, shift or fleet to name"
        )
    if source.options.roads is not None:
        raise source.error("it is a library's instance, with no positions on any roads")
    rules = data.rules
    kinds = rules["vehicles"] if isinstance(rules["vehicles"], list) else []
    if len(kinds) > 1 and (plan.given.keys() & {"vehicles", "capacity"} or plan.depot is not None):
        raise source.error("its vehicles differ, so they take no number, capacity or depot")
    if kinds and not plan.own_fleet:
        for option, key in (("vehicles", "count"), ("capacity", "capacity")):
            kinds[0] |= {key: plan.given[option]} if option in plan.given else {}
    else:
        rules["vehicles"] = plan.given.get("vehicles", rules["vehicles"])
    if isinstance(plan.given.get("capacity"), Mapping):
        raise source.error("its one kind of load has no name; give the capacity as a number")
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
