"""Result files of version 2: a front of plans as CSV or JSON."""

import itertools
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pymoo_medad.formats.front_files import (
    PLANS_VERSION,
    Table,
    cost_cells,
    json_bytes,
    name_cells,
    noted_csv,
    numbered_headings,
)
from pymoo_medad.formats.planned_routes import PlannedRoute, VehicleOutline, depots_of
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.spreadsheet import unguarded

Routes = list[PlannedRoute]
_END = "routes_end_at"


@dataclass
class SavedPlans:
    """Places go by position in `city_names`."""

    F: np.ndarray
    routes: list[Routes]
    objective_names: list[str]
    city_names: list[str]
    fleet: list[VehicleOutline]
    has_optional_stops: bool = True
    info: dict[str, Any] = field(default_factory=dict)

    @property
    def fits_version_2(self) -> bool:
        [first, *others] = self.fleet
        return not (others or first.name or first.reloads or first.break_order)

    def _stops_of(self, routes: Routes) -> list[int]:
        return [p for own in routes for p in own.stops if p not in self.fleet[own.vehicle].reloads]

    @property
    def _stops(self) -> set[int]:
        return set(range(len(self.city_names))) - depots_of(self.fleet)

    def fault_of(self, routes: Routes) -> str | None:
        visited = self._stops_of(routes)
        stops = self._stops
        if len(set(visited) & stops) < len(visited):
            return "visits a place twice, or one that is no stop"
        if len(visited) < len(stops) and not self.has_optional_stops:
            return "leaves out a stop"
        n_used = Counter(route.vehicle for route in routes)
        if any(count > self.fleet[kind].number for kind, count in n_used.items()):
            return "has too many routes"
        for route in routes:
            is_stop = [False, *(place in stops for place in route.stops), False]
            if not all(a or b for a, b in itertools.pairwise(is_stop)):
                return "has a route or a trip without stops"
            if len(route.breaks) != len(self.fleet[route.vehicle].break_order):
                return "has other breaks than its vehicles"
        return None

    def checked(self, source: Source, table: Table) -> "SavedPlans":
        """Of a CSV, which does not say whether stops are optional."""
        for row, routes in zip(table.rows, self.routes):
            if fault := self.fault_of(routes):
                raise source.error(f"this plan {fault}", row.line)
        n_stops = len(self._stops)
        skips = any(len(self._stops_of(routes)) < n_stops for routes in self.routes)
        return replace(self, has_optional_stops=skips)


def to_csv(plans: SavedPlans) -> bytes:
    """A row lists its plan's routes in turn, each from the depot."""
    labels = name_cells(plans.city_names)
    [vehicle] = plans.fleet
    end = "" if vehicle.end is None else labels[vehicle.end]
    depot = labels[vehicle.start]
    listings = [
        [name for own in routes for name in (depot, *map(labels.__getitem__, own.stops))] or [depot]
        for routes in plans.routes
    ]
    width = max(map(len, listings), default=1)
    header = [*name_cells(plans.objective_names), _END, *numbered_headings(PLANS_VERSION, width)]
    rows = (
        [*cost_cells(f), end, *places, *[""] * (width - len(places))]
        for f, places in zip(plans.F, listings)
    )
    return noted_csv(header, rows, plans.info)


def from_csv(source: Source, table: Table) -> SavedPlans:
    """The places are numbered as they appear. One that no plan visits is not in the file."""
    n_obj = table.numbered.start - 1
    if n_obj < 1 or table.header.label(n_obj).lower() != _END:
        raise source.error(f"the places must follow the costs and {_END!r}", table.header.line)
    numbers: dict[str, int] = {}
    ends = set()
    plans = []
    for row in table.rows:
        labels = [str(label) for label in row.cells[table.numbered] if label != ""]
        places = [numbers.setdefault(label, len(numbers)) for label in labels]
        if places[:1] != [0]:
            raise source.error("this plan does not start at the depot", row.line)
        groups = itertools.groupby(places, key=lambda place: place != 0)
        plans.append([PlannedRoute(0, list(route)) for is_stop, route in groups if is_stop])
        ends.add(row.label(n_obj))
        if len(ends) > 1:
            raise source.error("these routes end elsewhere than those above", row.line)
    end = next((numbers.setdefault(label, len(numbers)) for label in ends if label), None)
    fleet = [VehicleOutline(None, max([1, *map(len, plans)]), 0, end)]
    F, objectives = table.costs(source, n_obj)
    names = [unguarded(name) for name in numbers]
    return SavedPlans(F, plans, objectives, names, fleet).checked(source, table)


def to_json(plans: SavedPlans) -> bytes:
    [vehicle] = plans.fleet
    fields = {
        "objective_names": plans.objective_names,
        "city_names": plans.city_names,
        "depot": vehicle.start,
        "end": vehicle.end,
        "vehicles": vehicle.number,
        "has_optional_stops": plans.has_optional_stops,
    }
    tables = {
        "F": plans.F.tolist(),
        "routes": [[own.stops for own in plan] for plan in plans.routes],
    }
    return json_bytes(PLANS_VERSION, plans.info | fields, tables)


def from_json(source: Source, document: dict[str, Any]) -> SavedPlans:
    def routes_in(n_places: int) -> tuple[list[VehicleOutline], list[Routes]]:
        routes = [
            [PlannedRoute(0, [whole(stop, n_places) for stop in route]) for route in plan]
            for plan in document.pop("routes")
        ]
        count = whole(document.pop("vehicles"), np.inf)
        depot = whole(document.pop("depot"), n_places)
        end = document.pop("end")
        end = None if end is None else whole(end, n_places)
        return [VehicleOutline(None, count, depot, end)], routes

    return read_json(source, document, routes_in)


def read_json(
    source: Source,
    document: dict[str, Any],
    routes_in: Callable[[int], tuple[list[VehicleOutline], list[Routes]]],
) -> SavedPlans:
    """`routes_in` takes its own keys out of the document, given the number of places."""
    try:
        objectives = [str(name) for name in document.pop("objective_names")]
        names = [str(name) for name in document.pop("city_names")]
        [first, *others], routes = routes_in(len(names))
        F = np.array(document.pop("F"), dtype=float).reshape(len(routes), len(objectives))
        has_optional_stops = document.pop("has_optional_stops") is True
        plans = SavedPlans(
            F, routes, objectives, names, [first, *others], has_optional_stops, document
        )
    except KeyError as error:
        raise source.error(f"{error} is missing") from None
    except (TypeError, ValueError, OverflowError):
        raise source.error("F and the routes do not fit the objectives and places") from None
    for row, (f, own) in enumerate(zip(plans.F, plans.routes)):
        if fault := "lacks a cost" if np.isnan(f).any() else plans.fault_of(own):
            raise source.error(f"the plan in row {row} {fault}")
    return plans


def whole(value: Any, above: float) -> int:
    if isinstance(value, bool) or value != int(value) or not 0 <= value < above:
        raise ValueError(value)
    return int(value)
