"""From what routing files say, and the user beside them, to the keywords of `MOVRP`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.formats.clock import SECONDS_IN
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.routing.files import read_plan_files
from pymoo_medad.formats.routing.fleets import other_depots
from pymoo_medad.formats.routing.plan_data import PlanData, PlanOptions
from pymoo_medad.formats.source import LOGGER, FilePath
from pymoo_medad.formats.tables.times import seconds_of
from pymoo_medad.problems.routing.arguments import check_depot_has_no_load
from pymoo_medad.problems.routing.rules import rate_names
from pymoo_medad.problems.routing.vehicle import Vehicle
from pymoo_medad.problems.routing.vehicle_arguments import as_vehicles, measures_of


class Day(NamedTuple):
    """The keywords of `MOVRP`, and apart from them the prizes that let any stop be missed."""

    keywords: dict[str, Any]
    prizes: np.ndarray | None = None
    estimate: str | None = None

    def explained(self, refusal: object) -> str:
        """Nobody can tell from a time of arrival that it allows for a detour."""
        return f"{refusal} ({self.estimate})" if self.estimate else str(refusal)

    @property
    def stated(self) -> dict[str, Any]:
        if self.prizes is None:
            return self.keywords
        more = [] if self.counts("missed") else ["missed"]
        return self.keywords | {"prizes": self.prizes, "objectives": [*self.objectives, *more]}

    @property
    def objectives(self) -> list[str]:
        named = self.keywords["objectives"]
        return [named] if isinstance(named, str) else list(named)

    def counts(self, measure: str) -> bool:
        named = [*self.objectives, *self.keywords.get("limits", {})]
        return measure in (_checks.name_key(str(name)) for name in named)

    def lenient(self, priorities: np.ndarray | float = 1.0) -> "Day":
        """A stop keeps any prize of its own."""
        names = self.keywords["city_names"]
        own = self.keywords.get("prizes")
        if isinstance(own, Mapping):
            by_row = {_checks.position("prizes", stop, names): prize for stop, prize in own.items()}
            own = [by_row.get(row) for row in range(len(names))]
        prizes = np.broadcast_to(np.asarray(own, dtype=float), len(names))
        return self._replace(
            prizes=np.where(np.isnan(prizes), np.nan_to_num(priorities, nan=1.0), prizes)
        )


def day_from_files(
    stops: FilePath,
    costs: Sequence[FilePath] | FilePath,
    options: Options,
    plan: PlanOptions,
    objectives: Sequence[str] | str | None,
    given: Mapping[str, Any],
) -> Day:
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
    if not isinstance(given.pop("vehicles", None), Real | None):
        in_force["vehicles"] = as_records(in_force["vehicles"])
    if isinstance(given.get("capacity"), Mapping):
        del given["capacity"]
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
        "roads": options.roads,
        "profile": options.profile,
        "notice": _notice(data, plan),
        **_by_position(data),
        **given,
    }
    keywords["limits"] = data.rules.get("limits", {}) | limits_in_units(
        keywords, given.get("limits")
    )
    keywords["objectives"] = suggested_objectives(keywords) if objectives is None else objectives
    if "demands" in given and "load_names" not in given:
        keywords["load_names"] = None
    _check_the_ends(stops, data.rules, keywords)
    day = Day(keywords, estimate=plan.estimate)
    if data.priorities is None and not plan.may_miss:
        return day
    return day.lenient(1.0 if data.priorities is None else data.priorities)


def _notice(data: PlanData, plan: PlanOptions) -> str | None:
    if not any(table.is_straight for table in data.costs.tables):
        return None
    return f"Distances are straight lines{', and times are estimates' * (plan.speed is not None)}."


def as_records(vehicles: Any) -> list[dict[str, Any]]:
    records = [dict(vars(vehicle)) for vehicle in as_vehicles(vehicles)]
    for own in records:
        own["skills"] = [own["skills"]] if isinstance(own["skills"], str) else own["skills"]
    return records


def _by_position(data: PlanData) -> dict[str, Any]:
    """So that they hold whatever the user calls the places."""
    rules = dict(data.rules)
    rows = {name: row for row, name in enumerate(data.costs.places.labels)}
    for key in ("skills", "usual", "details"):
        rules[key] = {
            rows.get(stop, stop): own for stop, own in (rules.get(key) or {}).items() if own
        } or None
    if isinstance(rules["vehicles"], list):
        rules["vehicles"] = [Vehicle(**own) for own in rules["vehicles"]]
    return rules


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
    """The vehicles' rates, or else the distance, against what it is most likely traded for."""
    tables = list(keywords["costs"])
    clock = keywords.get("travel_time")
    main = next((name for name in tables if name != clock), tables[0])
    prizes = keywords.get("prizes")
    has_windows = keywords.get("windows") is not None
    vehicles = keywords.get("vehicles", 1)
    fleet = (
        [Vehicle(count=int(vehicles))]
        if isinstance(vehicles, int | np.integer)
        else as_vehicles(vehicles)
    )
    first, *more = rate_names([own.rates or {} for own in fleet]) or [main]
    if isinstance(prizes, Mapping) or _at_stops(prizes, keywords, np.nan).any():
        return [first, "missed"]
    if more:
        return [first, more[0]]
    if sum(own.count for own in fleet) != 1:
        # A driver's work is the service as well as the driving.
        has_service = _at_stops(keywords.get("service"), keywords, 0).any() and clock is not None
        balance = "makespan" if has_service else f"longest {clock or main}"
        return [first, "vehicles" if has_windows and first == main else balance]
    if keywords.get("vroom"):  # whose windows are hard
        return [first, "makespan"]
    return [first, "lateness"] if has_windows else tables[:2] if first == main else [first]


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
    fleet = keywords["vehicles"] if isinstance(keywords["vehicles"], list) else []
    has_capacity = keywords.get("capacity") is not None or any(
        own.capacity is not None for own in fleet
    )
    places = (place for own in fleet for place in (own.start, *other_depots(vars(own))))
    ends += [_checks.position("a route's end", own, names) for own in places if own is not None]
    if has_capacity and demands is keywords.get("demands") and demands is not None:
        for end in (end for end in ends if end != ends[0] or fleet):
            check_depot_has_no_load("demand", names[end], demands[end])
    for what, keyword in (("demand", "demands"), ("prize", "prizes")):
        values = in_files.get(keyword)
        if not isinstance(values, np.ndarray):
            continue
        for name in (names[end] for end in dict.fromkeys(ends) if np.any(values[end] > 0)):
            LOGGER.info(
                "%s: the %s of %r is no part of a route, which ends there", path, what, name
            )
    has_loads = _at_stops(in_files.get("demands"), keywords, 0).any() or in_files.get("shipments")
    if has_loads and not has_capacity:
        LOGGER.info("%s: there is no capacity, so a vehicle can carry any load", path)
