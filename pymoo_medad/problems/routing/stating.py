"""From the arguments of `MOVRP` to its rules."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.problems.annotations import as_basis, as_labels
from pymoo_medad.problems.costs import as_costs
from pymoo_medad.problems.labelled import align
from pymoo_medad.problems.routing import arguments
from pymoo_medad.problems.routing.faults import Faults
from pymoo_medad.problems.routing.feasibility import check_rules
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.vehicle import Vehicle, vehicle_word
from pymoo_medad.problems.routing.vehicle_arguments import FleetReader, as_vehicles, measures_of
from pymoo_medad.problems.tours.motsp import Tables


def stated_rules(given: Mapping[str, Any]) -> dict[str, Any]:
    """The checked fields of `Rules`. Those with a default are there only if they were given."""
    costs, table_names, names = _tables(given["costs"], given["city_names"])
    start = _checks.position("depot", given["depot"], names)
    last = None if given["last"] is None else _checks.position("last", given["last"], names)
    is_closed = _checks.flag("closed", True if given["closed"] is None else given["closed"])
    clock = arguments.clock(given["travel_time"], table_names)
    unit = arguments.time_unit(given["time_unit"], clock)
    capacity = (
        math.inf if given["capacity"] is None else arguments.capacity("capacity", given["capacity"])
    )

    faults = Faults()
    is_number = isinstance(given["vehicles"], Real)
    if is_number:
        vehicles = [Vehicle(count=_checks.integer("vehicles", given["vehicles"], 1))]
    else:
        vehicles = as_vehicles(given["vehicles"])
    defaults = Vehicle(start=start, end=last, closed=is_closed, capacity=capacity)
    table = measures_of(table_names, vehicles, given["route_measures"])
    fleet = FleetReader(costs, table_names, names, defaults).read(vehicles, table, faults)
    values = {
        "costs": costs,
        "table_names": table_names,
        "objective_names": faults.check([], arguments.objectives, given["objectives"], table),
        "city_names": names,
        "depot": start,
        "vehicles": fleet[0].count if is_number else fleet,
        "closed": is_closed if last is None else last == start,  # `last` decides
        "last": None if last == start else last,
        "capacity": capacity,
        "travel_time": clock,
        "time_unit": unit,
        "limits": faults.check({}, arguments.limits, "limits", given["limits"], table),
        **_of_places(given, arguments.Places(names, fleet), unit, faults),
    }
    if given["route_measures"] is not None:
        values["route_measures"] = faults.check(
            {}, arguments.functions, given["route_measures"], table
        )
    faults.refuse()
    values["demands"] = _with_all_kinds(values, fleet, given["demands"] is not None)
    if given["load_names"] is not None:
        values["load_names"] = _load_names(given["load_names"], np.size(values["demands"][0]))
    if given["vroom"] is not None:
        values["vroom"] = _vroom(given["vroom"], len(names))
    values |= as_basis(given["roads"], given["profile"], given["notice"])
    check_rules(Rules(**values))
    return values


def _load_names(given: Any, n_loads: int) -> tuple[str, ...]:
    names = tuple(map(str, arguments.listed("load_names", given, "names")))
    if len(names) != n_loads:
        raise ValueError(f"load_names must have a name for each of {n_loads} kinds of load")
    return names


def _vroom(given: Any, n_places: int) -> dict[str, Any]:
    if not isinstance(given, Mapping) or len(given.get("sites", ())) != n_places:
        raise TypeError("vroom is set by MOVRP.from_files, for VROOM's input")
    return dict(given)


def _tables(
    costs: Tables, city_names: Sequence[str] | None
) -> tuple[np.ndarray, list[str], list[str]]:
    """The matrices, their names, and those of the places."""
    city_names = None if city_names is None else list(city_names)
    matrices, labels, keys = align(costs, "cost matrix", city_names=city_names)
    tables = as_costs(matrices, _checks.PLAN_SIZES)
    n_tables, n, _ = tables.shape
    table_names = as_labels("costs", keys, [f"f{k + 1}" for k in range(n_tables)])
    return tables, table_names, as_labels("city_names", city_names, labels or [*map(str, range(n))])


def _of_places(
    given: Mapping[str, Any], places: arguments.Places, unit: str | None, faults: Faults
) -> dict[str, Any]:
    nothing = np.full(len(places.names), np.nan)
    prizes = faults.check(nothing, places.amounts, "prizes", given["prizes"], np.nan)
    values: dict[str, Any] = {
        "prizes": prizes,
        "demands": faults.check(nothing, places.loads, "demands", given["demands"]),
        "service": faults.check(nothing, places.amounts, "service", given["service"], 0.0),
        "windows": faults.check(None, places.windows, given["windows"], unit),
        "shipments": faults.check([], places.shipments, given["shipments"]),
        "precedences": faults.check([], places.precedences, given["precedences"], prizes),
    }
    optional: dict[str, Any] = {
        "pickups": places.loads,
        "releases": places.amounts,
        "skills": places.skills,
        "usual": places.usual,
        "details": places.details,
    }
    for name, read in optional.items():
        if given[name] is not None:
            values[name] = faults.check(None, read, name, given[name])
    return values


def _with_all_kinds(
    values: dict[str, Any], fleet: tuple[Vehicle, ...], has_demands: bool
) -> np.ndarray:
    """The demands, once all loads and capacities are known to have the same kinds."""
    counts = {"the demands": np.size(values["demands"][0])} if has_demands else {}
    if "pickups" in values:
        counts["the pickups"] = np.size(values["pickups"][0])
    for source, _, amount in values["shipments"]:
        counts[f"a shipment from {values['city_names'][source]!r}"] = np.size(amount)
    for k, vehicle in enumerate(fleet):
        if vehicle.capacity != math.inf:
            whose = (
                ""
                if isinstance(values["vehicles"], int)
                else f" of {vehicle_word(vehicle.name, k)}"
            )
            counts[f"the capacity{whose}"] = np.size(np.asarray(vehicle.capacity))
    first, n_kinds = next(iter(counts.items()), ("", 1))
    if others := [f"{count} in {what}" for what, count in counts.items() if count != n_kinds]:
        kinds = _checks.counted(n_kinds, "kind")
        raise ValueError(f"there must be {kinds} of load, as in {first}, not {', '.join(others)}")
    if has_demands or n_kinds == 1:
        return np.asarray(values["demands"])
    return np.zeros((len(values["demands"]), n_kinds))
