"""From a table of vehicles to the keywords of each `Vehicle`, in the units of the day."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.formats.cost_data import CostData
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.roads.costs import by_profile, in_km_and_minutes, with_roads
from pymoo_medad.formats.roads.engines import profile_named
from pymoo_medad.formats.routing import vehicle_measures
from pymoo_medad.formats.routing.loads import amounts_in, kind_in
from pymoo_medad.formats.routing.plan_data import PlanOptions, Vehicles
from pymoo_medad.formats.routing.stops import Stops
from pymoo_medad.formats.routing.vehicle_measures import Clock
from pymoo_medad.formats.routing.vehicle_table import VehicleTable
from pymoo_medad.formats.routing.vehicle_times import add_times
from pymoo_medad.formats.routing.windows import Times
from pymoo_medad.formats.tables.cells import is_blank


def other_depots(vehicle: Mapping[str, Any]) -> list[Any]:
    """Its end and its reloads."""
    reloads = vehicle.get("reloads")
    if reloads is None or reloads is True:
        reloads = []
    return [vehicle.get("end"), *([reloads] if np.isscalar(reloads) else reloads)]


def _tidy(value: float) -> float:
    """Without the noise of a change of units."""
    return float(f"{value:.14g}")


def common_capacity(stops: Stops, plan: PlanOptions) -> Any:
    """`capacity=`, with a number for each of the stops' kinds of load."""
    given = plan.given.get("capacity")
    if not isinstance(given, Mapping):
        return given
    by_key = {kind_in(str(name)).key: (kind_in(str(name)), own) for name, own in given.items()}
    capacities = []
    for load in stops.loads.used:
        kind, most = by_key.get(load.capacity.key, (load.kind, np.inf))
        capacities.append(_tidy(most * load.kind.count_of(kind)))
    return capacities


def on_roads(
    costs: CostData,
    options: Options,
    vehicles: Vehicles,
    table: VehicleTable | None,
    spare: set[int],
) -> CostData:
    """The first profile gives the problem's tables, and vehicles of another get their own."""
    if table is not None and (column := table.columns.get("profile")):
        for row, (own, label) in enumerate(zip(vehicles, column.texts())):
            try:
                own["profile"] = None if is_blank(label) else profile_named(label)
            except ValueError as error:
                column.fault(row, str(error))
        column.table.refuse_faults()
    profiles = [profile_named(own.get("profile") or options.profile) for own in vehicles or [{}]]
    tables = by_profile(costs.places, options, profiles, spare)
    costs = with_roads(costs, tables[profiles[0]])
    labels = costs.places.labels
    own_costs = {key: dict(zip(costs.names, in_km_and_minutes(own))) for key, own in tables.items()}
    for own, profile in zip(vehicles, profiles):
        named = [place for place in (own.get("start"), *other_depots(own)) if place is not None]
        depots = {_checks.position("a route's end", place, labels) for place in named}
        tables[profile].refuse(sorted(depots & tables[profile].faults.keys()), labels)
        if profile != profiles[0]:
            own["costs"] = own_costs[profile] | dict(own.get("costs") or {})
    return costs


def complete(
    vehicles: Vehicles,
    table: VehicleTable,
    stops: Stops,
    times: Times,
    clock: Clock,
    plan: PlanOptions,
) -> None:
    _add_capacities(vehicles, table, stops, plan)
    add_times(vehicles, table, times.of_vehicles, clock, plan)
    _add_measures(vehicles, table, clock, plan)
    _add_speeds(vehicles, table, clock, plan)
    for column in table.with_role("profile") if table.table.source.options.roads is None else []:
        column.role = None


def _add_capacities(
    vehicles: Vehicles, table: VehicleTable, stops: Stops, plan: PlanOptions
) -> None:
    """A blank is `capacity=`, or else no limit."""
    by_key = table.capacities_by_kind()
    common = common_capacity(stops, plan)
    loads = stops.loads.used
    if common is not None and np.size(common) != len(loads):
        raise ValueError(f"the stops have {len(loads)} kinds of load; give a capacity for each")
    defaults = np.broadcast_to(np.inf if common is None else common, len(loads))
    for row, own in enumerate(vehicles):
        own["capacity"] = []
        for load, default in zip(loads, defaults.tolist()):
            most = by_key[load.capacity.key][row] if load.capacity.key in by_key else np.nan
            own["capacity"].append(
                default if np.isnan(most) else _tidy(most * load.kind.count_of(load.capacity))
            )
    bounding = {load.capacity.key for load in loads}
    for column, key in zip(table.with_role("capacity"), by_key):
        column.role = column.role if key in bounding else None


def _add_measures(vehicles: Vehicles, table: VehicleTable, clock: Clock, plan: PlanOptions) -> None:
    rates = vehicle_measures.read_rates(table.with_role("rate"), clock)
    limits = [vehicle_measures.read_limit(own, clock, plan) for own in table.with_role("limit")]
    for column in table.table.unclaimed:
        names = [*clock.costs.names, *next(iter(rates), {})]
        if measure := vehicle_measures.limited_measure(column, names):
            column.role = "limit"
            limits.append((measure, amounts_in(column)))
    for row, own in enumerate(vehicles):
        own["rates"] = {
            name: {measure: _tidy(factor) for measure, factor in factors.items()}
            for name, factors in (rates[row] if rates else {}).items()
        }
        own["limits"] = {}
        for measure, values in (limit for limit in limits if np.isfinite(limit[1][row])):
            own["limits"][measure] = min(_tidy(values[row]), own["limits"].get(measure, np.inf))


def _add_speeds(vehicles: Vehicles, table: VehicleTable, clock: Clock, plan: PlanOptions) -> None:
    """They count only where the travel times come from a speed."""
    speeds = table.speeds()
    if plan.speed is None or clock.table is None:
        for column in table.with_role("speed"):
            column.role = None
        return
    others = set(speeds[np.isfinite(speeds)].tolist()) - {plan.speed}
    tables = {speed: clock.table.matrix * (plan.speed / speed) for speed in others}
    for own, speed in zip(vehicles, speeds.tolist()):
        own |= {"costs": {clock.table.name: tables[speed]}} if speed in tables else {}
