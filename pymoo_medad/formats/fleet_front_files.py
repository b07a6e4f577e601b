"""Result files of version 3: a front of plans for vehicles that have names, breaks or reloads."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from pymoo_medad.formats.front_files import (
    FLEETS_VERSION,
    Table,
    cost_cells,
    json_bytes,
    name_cells,
    noted_csv,
    numbered_headings,
)
from pymoo_medad.formats.plan_front_files import SavedPlans, read_json, whole
from pymoo_medad.formats.planned_routes import (
    PlannedRoute,
    VehicleOutline,
    breaks_by_position,
    labels_in_use,
)
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.spreadsheet import unguarded

_TASKS = ("vehicle", "start", "stop", "reload", "break", "end")
Step = tuple[str, str]


def _step_in(cell: str) -> Step:
    """Such as "reload: Hub". A stop stands alone, unless its name would read as another step."""
    task, colon, name = cell.partition(": ")
    return (task, name) if task in _TASKS and (colon or task == "break") else ("stop", cell)


def _cell_of(step: Step) -> str:
    task, name = step
    return task if task == "break" else name if _step_in(name) == step else f"{task}: {name}"


def _steps(plans: SavedPlans, routes: list[PlannedRoute]) -> Iterator[Step]:
    names = plans.city_names
    for label, route in zip(labels_in_use(plans.fleet, routes), routes):
        vehicle = plans.fleet[route.vehicle]
        yield "vehicle", label
        for leg, place in enumerate([vehicle.start, *route.stops]):
            yield (
                "reload" if leg and place in vehicle.reloads else "stop" if leg else "start",
                names[place],
            )
            yield from [("break", "")] * list(route.breaks).count(leg)
        if vehicle.end is not None:
            yield "end", names[vehicle.end]


def to_csv(plans: SavedPlans) -> bytes:
    """A row lists each vehicle in use, and then what it does."""
    listings = [name_cells([*map(_cell_of, _steps(plans, routes))]) for routes in plans.routes]
    width = max([1, *map(len, listings)])
    header = [*name_cells(plans.objective_names), *numbered_headings(FLEETS_VERSION, width)]
    rows = ([*cost_cells(f), *own, *[""] * (width - len(own))] for f, own in zip(plans.F, listings))
    return noted_csv(header, rows, plans.info)


class _CsvReader:
    """It numbers places as they appear, and takes each vehicle for a kind of its own."""

    def __init__(self) -> None:
        self.places: dict[str, int] = {}
        self.fleet: dict[str, VehicleOutline] = {}

    def routes(self, cells: list[str]) -> list[PlannedRoute]:
        steps = [_step_in(unguarded(cell)) for cell in cells]
        firsts = [k for k, (task, _) in enumerate(steps) if task == "vehicle" or k == 0]
        return [self._route(steps[a:b]) for a, b in itertools.pairwise([*firsts, len(steps)])]

    def _route(self, steps: list[Step]) -> PlannedRoute:
        tasks = [task for task, _ in steps]
        if tasks[:2] != ["vehicle", "start"] or "start" in tasks[2:] or "end" in tasks[:-1]:
            raise ValueError(
                "has a route that is not its vehicle, its start, its visits and its end"
            )
        label = steps[0][1]
        path: list[int] = []
        legs, reloads = [], []
        for task, name in steps[1:]:
            if task == "break":
                legs.append(len(path) - 1)
            else:
                path.append(self.places.setdefault(name, len(self.places)))
                reloads += path[-1:] * (task == "reload")
        end = path.pop() if tasks[-1] == "end" else None
        known = self.fleet.setdefault(label, VehicleOutline(label, 1, path[0], end))
        if (known.start, known.end) != (path[0], end):
            raise ValueError(f"lets {label!r} start or end elsewhere than above")
        self.fleet[label] = known._replace(
            reloads=list(dict.fromkeys([*known.reloads, *reloads])),
            break_order=range(max(len(known.break_order), len(legs))),
        )
        return PlannedRoute(list(self.fleet).index(label), path[1:], legs)


def from_csv(source: Source, table: Table) -> SavedPlans:
    """A place that no plan visits is not in the file, nor is a vehicle that none uses."""
    reader = _CsvReader()
    plans = []
    for row in table.rows:
        try:
            plans.append(reader.routes([str(c) for c in row.cells[table.numbered] if c != ""]))
        except ValueError as error:
            raise source.error(f"this plan {error}", row.line) from None
    fleet = list(reader.fleet.values()) or [VehicleOutline(None, 1, 0, None)]
    plans = [
        [own._replace(breaks=breaks_by_position(fleet[own.vehicle], own.breaks)) for own in routes]
        for routes in plans
    ]
    F, objectives = table.costs(source, table.numbered.start)
    return SavedPlans(F, plans, objectives, list(reader.places), fleet).checked(source, table)


def to_json(plans: SavedPlans) -> bytes:
    fields = {
        "objective_names": plans.objective_names,
        "city_names": plans.city_names,
        "vehicles": [own._asdict() for own in plans.fleet],
        "has_optional_stops": plans.has_optional_stops,
    }
    routes = [
        [
            {"name": label, **own._asdict()}
            for label, own in zip(labels_in_use(plans.fleet, plan), plan)
        ]
        for plan in plans.routes
    ]
    return json_bytes(
        FLEETS_VERSION, plans.info | fields, {"F": plans.F.tolist(), "routes": routes}
    )


def _outline(given: dict[str, Any], n_places: int) -> VehicleOutline:
    if sorted(order := given["break_order"]) != list(range(len(order))):
        raise ValueError(order)
    return VehicleOutline(
        name=None if given["name"] is None else str(given["name"]),
        number=whole(given["number"], np.inf),
        start=whole(given["start"], n_places),
        end=None if given["end"] is None else whole(given["end"], n_places),
        reloads=[whole(place, n_places) for place in given["reloads"]],
        break_order=order,
    )


def from_json(source: Source, document: dict[str, Any]) -> SavedPlans:
    def routes_in(n_places: int) -> tuple[list[VehicleOutline], list[list[PlannedRoute]]]:
        def route(given: dict[str, Any]) -> PlannedRoute:
            stops = [whole(stop, n_places) for stop in given["stops"]]
            legs = [None if leg is None else whole(leg, len(stops) + 1) for leg in given["breaks"]]
            return PlannedRoute(whole(given["vehicle"], len(fleet)), stops, legs)

        fleet = [_outline(given, n_places) for given in document.pop("vehicles")]
        return fleet, [list(map(route, plan)) for plan in document.pop("routes")]

    return read_json(source, document, routes_in)
