"""From what routing files say, and the user beside them, to the keywords of `MOVRP`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.formats.clock import SECONDS_IN
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.routing.files import read_plan_files
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.source import LOGGER, FilePath
from pymoo_medad.formats.tables.times import seconds_of
from pymoo_medad.problems.routing.arguments import check_depot_has_no_load
from pymoo_medad.problems.routing.vehicle_arguments import measures_of


def keywords_from_files(
    stops: FilePath,
    costs: Sequence[FilePath] | FilePath,
    options: Options,
    plan: PlanOptions,
    objectives: Sequence[str] | str | None,
    given: Mapping[str, Any],
) -> dict[str, Any]:
    """What is `given` stands in place of what the files say. Limits are added to theirs."""
    if not isinstance(stops, str | PathLike):
        raise TypeError(f"stops must be the path of one file, not {stops!r}; costs come second")
    given = dict(given)
    for_reader = {name: given.pop(name, None) for name in ("depot", "travel_time", "time_unit")}
    if isinstance(given.get("service"), str | Real):
        for_reader["service"] = given.pop("service")
    in_force = {name: own for name, own in given.items() if own is not None}
    if np.array_equal(in_force.get("capacity", 0), np.inf):
        del in_force["capacity"]
    plan = replace(plan, **for_reader, given=in_force)
    cost_paths = [costs] if isinstance(costs, str | PathLike) else list(costs or [])
    data = read_plan_files(stops, cost_paths, replace(options, sizes=_checks.PLAN_SIZES), plan)
    if data.costs.required_edges:
        raise ValueError("the costs have fixed edges, which a plan does not support")

    keywords = {
        "costs": {table.name: table.matrix for table in data.costs.tables},
        "city_names": data.costs.places.labels,
        "coordinates": [table.coordinates for table in data.costs.tables],
        "lon_lat": data.costs.places.lon_lat,
        "cost_units": data.costs.units,
        **data.rules,
        **given,
    }
    keywords["limits"] = data.rules.get("limits", {}) | limits_in_units(
        keywords, given.get("limits")
    )
    keywords["objectives"] = suggested_objectives(keywords) if objectives is None else objectives
    _check_the_ends(stops, data.rules, keywords)
    return keywords


def limits_in_units(keywords: Mapping[str, Any], given: Any) -> dict[str, float]:
    """By the measures' own names. The limit of a time may be a text such as "8 h"."""
    if not (given is None or isinstance(given, Mapping)):
        raise TypeError(f"limits must be a dictionary such as {{'makespan': '8 h'}}, not {given!r}")
    clock = keywords.get("travel_time")
    unit = keywords.get("time_unit")
    table = measures_of(
        list(keywords["costs"]), keywords.get("vehicles"), keywords.get("route_measures")
    )
    limits = {}
    for key, limit in (given or {}).items():
        name = table.known_name("limits", key)
        with suppress(ValueError):
            limit = float(limit) if isinstance(limit, str) else limit
        if isinstance(limit, str):
            seconds = seconds_of(limit)
            if seconds is None or unit is None or not table.is_time(name, clock):
                how = "a number, or a duration such as 8h" if unit else "a number"
                raise ValueError(f"the limit of {name!r} must be {how}, not {limit!r}")
            limit = seconds / SECONDS_IN[unit]
        limits[name] = limit
    return limits


def suggested_objectives(keywords: Mapping[str, Any]) -> list[str]:
    """The distance, against what it is most likely to be traded for."""
    tables = list(keywords["costs"])
    clock = keywords.get("travel_time")
    main = next((name for name in tables if name != clock), tables[0])
    prizes = keywords.get("prizes")
    has_windows = keywords.get("windows") is not None
    if isinstance(prizes, Mapping) or _at_stops(prizes, keywords, np.nan).any():
        return [main, "missed"]
    if keywords.get("vehicles", 1) != 1:
        # A driver's work is the service as well as the driving.
        has_service = _at_stops(keywords.get("service"), keywords, 0).any() and clock is not None
        balance = "makespan" if has_service else f"longest {clock or main}"
        return [main, "vehicles" if has_windows else balance]
    return [main, "lateness"] if has_windows else tables[:2]


def _at_stops(values: Any, keywords: Mapping[str, Any], nothing: float) -> np.ndarray:
    """For each place but the depot, whether it has a value other than `nothing`."""
    n = len(keywords["city_names"])
    try:
        numbers = np.broadcast_to(np.asarray(nothing if values is None else values, dtype=float), n)
    except (TypeError, ValueError):
        return np.ones(n - 1, dtype=bool)  # `MOVRP` says what is wrong with them
    is_given = ~np.isclose(numbers, nothing, atol=0, equal_nan=True)
    return np.delete(is_given, keywords.get("depot", 0))


def _check_the_ends(
    path: FilePath, in_files: Mapping[str, Any], keywords: Mapping[str, Any]
) -> None:
    names = list(keywords["city_names"])
    ends = [keywords.get("depot", 0)]
    if keywords.get("last") is not None:
        ends.append(_checks.position("last", keywords["last"], names))
    demands = in_files.get("demands")
    has_capacity = keywords.get("capacity") is not None
    if ends[-1] != ends[0] and demands is keywords.get("demands") and has_capacity:
        check_depot_has_no_load(
            "demand", names[ends[-1]], demands is not None and demands[ends[-1]]
        )
    for what, keyword in (("demand", "demands"), ("prize", "prizes")):
        values = in_files.get(keyword)
        if not isinstance(values, np.ndarray):
            continue
        for name in (names[end] for end in ends if values[end] > 0):
            LOGGER.info(
                "%s: the %s of %r is no part of a route, which ends there", path, what, name
            )
    has_loads = _at_stops(in_files.get("demands"), keywords, 0).any() or in_files.get("shipments")
    if has_loads and not has_capacity:
        LOGGER.info("%s: there is no capacity, so a vehicle can carry any load", path)
