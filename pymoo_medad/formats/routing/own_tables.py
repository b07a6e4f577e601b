"""Reading a user's own day, from its tables of stops, depots and vehicles."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad._checks import name_key
from pymoo_medad.formats import matching
from pymoo_medad.formats.cost_data import CostData
from pymoo_medad.formats.routing import fleets, sheets, travel_times
from pymoo_medad.formats.routing.assignments import assigned
from pymoo_medad.formats.routing.day_tables import DayTables, find_tables
from pymoo_medad.formats.routing.depot import called_depots, find_depot, marked_depots
from pymoo_medad.formats.routing.loads import kind_in
from pymoo_medad.formats.routing.lost_rules import note_lost_rules
from pymoo_medad.formats.routing.plan_data import PlanData, PlanOptions
from pymoo_medad.formats.routing.skills import skill_key
from pymoo_medad.formats.routing.stop_costs import costs_of, without_table
from pymoo_medad.formats.routing.stops import Context, Stops
from pymoo_medad.formats.routing.vehicle_measures import Clock
from pymoo_medad.formats.routing.vehicle_table import ROLE_NAMES, VehicleTable, load_kinds_of
from pymoo_medad.formats.routing.vehicle_times import spans_of
from pymoo_medad.formats.routing.windows import Times
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables.depots import with_first_rows
from pymoo_medad.formats.tables.grid import Grid, grid_of_records
from pymoo_medad.formats.tables.records import Table
from pymoo_medad.formats.tables.roles import NAMING
from pymoo_medad.formats.tables.schema import IGNORE, role_key


def read_own(
    source: Source, parts: list[CostData], depots: list[Grid], plan: PlanOptions
) -> PlanData:
    day = find_tables(source, parts, depots, plan)
    if day.stops is None:
        costs = without_table(day.own_costs, parts)
        grid = grid_of_records(source, [{"name": name} for name in costs.places.labels])
        day.depots = []
    else:
        grid = day.stops
    parts = day.own_costs + parts
    stops, table = _read_tables(grid, day, plan, has_costs=bool(parts))
    if day.stops is not None:
        costs = costs_of(stops, parts, day.others)

    vehicles = plan.own_fleet if table is None else table.vehicles(stops)
    if table is not None:
        table.table.refuse_faults()
    starts = _rows_of(stops, [own.get("start") for own in vehicles])
    if len(starts) < max(len(vehicles), 1) or plan.depot is not None:
        starts.insert(0, _default_depot(stops, day, parts, costs, plan))
    ends = [place for own in vehicles for place in fleets.other_depots(own)]
    used = [*starts, *_rows_of(stops, [*ends, plan.given.get("last")])]
    note_lost_rules(stops, used)
    if stops.rules["demands"].any():
        sheets.refuse_lost_capacity(day.replaced_fleets, plan)
    unused = {*marked_depots(stops), *called_depots(stops) * bool(vehicles)} - {*used}

    if source.options.roads is not None:
        stops.table.refuse_faults()
        costs = fleets.on_roads(costs, source.options, vehicles, table, unused)
    costs = travel_times.completed(source, costs, plan, table.speeds() if table else None)
    clock = Clock(costs, *travel_times.find_clock(costs, plan))
    times = Times(stops, plan, spans_of(table, plan) if table else None)
    rules = day.settings | stops.rules | _times(stops, times, clock, list(dict.fromkeys(starts)))
    rules |= {"depot": starts[0], "capacity": fleets.common_capacity(stops, plan)}
    if table is not None:
        fleets.complete(vehicles, table, stops, times, clock, plan)
    rules |= assigned(stops, vehicles or plan.given.get("vehicles", 1), table)
    priorities = stops.priorities() if plan.may_miss else None
    rules["details"] = stops.details() or None
    stops.finish()
    if table is not None:
        table.finish()
    is_by_position = any(
        isinstance(own, int) for own in [*ends, *(v.get("start") for v in vehicles)]
    )
    return _without(source, PlanData(costs, rules, priorities), set() if is_by_position else unused)


def _keys_in(*grids: Grid) -> set[str]:
    return {name_key(str(cell)) for grid in grids for row in grid.rows for cell in row.cells}


def _read_tables(
    grid: Grid, day: DayTables, plan: PlanOptions, has_costs: bool
) -> tuple[Stops, VehicleTable | None]:
    """A depot may have a table of its own, or stand only among the vehicles or in the costs."""
    for depots in day.depots:
        grid = with_first_rows(grid, depots)
    of_stops, of_vehicles = _columns_by_table(grid, day.vehicles)
    table = None
    named = [plan.depot] if isinstance(plan.depot, str) else []
    if day.vehicles is not None:
        words = _names_in(grid) | day.cost_names
        table = VehicleTable(day.vehicles, plan, of_vehicles, words, load_kinds_of(Table(grid)))
        named += table.place_names()
        if (homes := table.homes()) is not None:
            grid = with_first_rows(grid, homes)
    only_in_costs = day.cost_names - _keys_in(grid)
    if missing := [
        {"name": name} for name in dict.fromkeys(named) if name_key(name) in only_in_costs
    ]:
        grid = with_first_rows(grid, grid_of_records(grid.source, missing))

    capacity = plan.given.get("capacity")
    kinds = [kind_in(str(name)) for name in capacity] if isinstance(capacity, Mapping) else []
    kinds = kinds or [kind_in("")] * (capacity is not None)
    vehicle_names = [own.get("name") for own in plan.own_fleet] if table is None else table.names
    skills = {skill_key(str(skill)) for own in plan.own_fleet for skill in own.get("skills") or ()}
    context = Context(
        cost_names=day.cost_names,
        has_costs=has_costs,
        columns=of_stops,
        capacities=(table and table.capacities) or kinds,
        vehicle_names=frozenset(name_key(name or "vehicle") for name in vehicle_names),
        skills=frozenset(skills) if table is None else table.known_skills,
    )
    return Stops(Table(grid), plan, context), table


def _names_in(grid: Grid) -> set[str]:
    """The cells that may name a place."""
    table = Table(grid)
    naming = table.headed(*NAMING) or table.columns[:1]
    return sheets.words_of(grid) | {name_key(label) for own in naming for label in own.labels}


def _columns_by_table(stops: Grid, vehicles: Grid | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """`columns=`, for the stops and for the vehicles."""
    given = dict(stops.source.options.columns)
    if vehicles is None:
        return given, {}
    own = {role: given.pop(role) for role in list(given) if role_key(role) in ROLE_NAMES}
    ignored = given.pop(IGNORE, None) or []
    ignored = ignored if isinstance(ignored, list | tuple) else [ignored]
    of_stops, of_vehicles = (
        {name_key(c.heading) for c in Table(g).columns} for g in (stops, vehicles)
    )
    own[IGNORE] = [title for title in ignored if name_key(str(title)) in of_vehicles]
    given[IGNORE] = [t for t in ignored if t not in own[IGNORE] or name_key(str(t)) in of_stops]
    return given, own


def _rows_of(stops: Stops, places: list[Any]) -> list[int]:
    labels = stops.places.labels
    return [_checks.position("a route's end", own, labels) for own in places if own is not None]


def _default_depot(
    stops: Stops, day: DayTables, parts: list[CostData], costs: CostData, plan: PlanOptions
) -> int:
    named = [part.places for part in parts if matching.has_own_names(part.places)]
    first = named[0].labels[0] if named else ""
    is_spare = any(part.places.count > costs.places.count for part in parts)
    is_spare &= name_key(first) not in _keys_in(stops.table.grid)
    has_addresses = day.stops is None and costs.places.km_moved is not None
    given = 0 if has_addresses and plan.depot is None else plan.depot
    return find_depot(stops, given, first if first and is_spare else None)


def _times(stops: Stops, times: Times, clock: Clock, starts: list[int]) -> dict[str, Any]:
    costs, table, unit = clock
    rules: dict[str, Any] = {"travel_time": table and table.name, "time_unit": unit}
    if table is not None and unit is not None:
        stops.source.remark(f"the clock runs on {table.name!r}, in {unit}")
    if not times:
        return rules
    if table is None or (unit is None and times.need_a_unit):
        stops.table.fault(travel_times.no_time(costs, table, "stops"))
        return rules
    return rules | times.rules(unit, starts, table.matrix[starts].min(axis=0))


def _without(source: Source, data: PlanData, depots: set[int]) -> PlanData:
    """A depot that no vehicle uses is not visited."""
    if not depots:
        return data
    labels = data.costs.places.labels
    gone = [labels[row] for row in sorted(depots)]
    source.ignore("depots, which no vehicle uses,", gone)
    kept = [row for row in range(len(labels)) if row not in depots]
    rules = dict(data.rules)
    for key, value in data.rules.items():
        if isinstance(value, np.ndarray):
            rules[key] = value[kept]
        elif key in ("shipments", "precedences"):
            rules[key] = [(labels[a], labels[b], *more) for a, b, *more in value]
        elif isinstance(value, dict):
            rules[key] = {name: own for name, own in value.items() if name not in gone}
    for own in rules["vehicles"] if isinstance(rules.get("vehicles"), list) else []:
        tables = (own.get("costs") or {}).items()
        own["costs"] = {name: np.asarray(matrix)[np.ix_(kept, kept)] for name, matrix in tables}
    rules["depot"] = kept.index(rules["depot"])
    priorities = None if data.priorities is None else data.priorities[kept]
    return PlanData(data.costs.select(kept), rules, priorities)
