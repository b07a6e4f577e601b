"""Each vehicle's day, as timetables, itineraries, summaries and pictures show it."""

import math
from typing import Literal, NamedTuple

import numpy as np

from pymoo_medad.formats.clock import SECONDS_IN
from pymoo_medad.formats.planned_routes import PlannedRoute, labels_in_use
from pymoo_medad.problems.routing.evaluation import Walked, walked_routes
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.measures import LATENESS, WORK
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.vehicle import VehicleType

NO_PLACE = -1
Task = Literal["start", "stop", "reload", "break", "end"]


class Call(NamedTuple):
    """A vehicle at a place or on a break. Without a clock the times are NaN."""

    task: Task
    place: int
    """NO_PLACE for a break."""
    arrival: float
    wait: float
    start: float
    departure: float
    opens: float
    """Of the window in which it starts, or else of the last."""
    closes: float
    lateness: float
    load: np.ndarray
    """Of each kind, on leaving."""
    unloaded: np.ndarray
    collected: np.ndarray

    @property
    def late_span(self) -> tuple[float, float]:
        """An open route's last stop may be late by the end of its service."""
        until = self.start if self.start > self.closes else self.departure
        return until - self.lateness, until


class Journey(NamedTuple):
    """One route in use."""

    label: str
    """The vehicle's name, with its number if there are several. Without a name, only that."""
    vehicle: VehicleType
    route: PlannedRoute
    calls: list[Call]
    """With those at its ends."""
    legs: dict[str, np.ndarray]
    """By table, the cost of reaching each call. A break costs nothing."""
    measures: dict[str, float]
    latest_departure: float
    """Leaving then adds no lateness, and ends the route no later."""

    @property
    def title(self) -> str:
        return title_of(self.label)

    @property
    def key(self) -> int | str:
        """For a column or a property."""
        return key_of(self.vehicle, self.label)

    @property
    def path(self) -> list[int]:
        return [call.place for call in self.calls if call.task != "break"]

    @property
    def peak_load(self) -> np.ndarray:
        return np.asarray(np.max([call.load for call in self.calls], axis=0))


def title_of(label: str) -> str:
    return f"Vehicle {label}" if label.isdecimal() else label


def key_of(vehicle: VehicleType, label: str) -> int | str:
    return int(label) if vehicle.name is None and label.isdecimal() else label


def tick_of(instance: RoutingInstance, seconds: int = 60) -> float:
    """What `walked_routes` rounds a departure to, for the times that drivers are told."""
    rules = instance.rules
    if not rules.leaves_late:
        return 0.0
    if rules.time_unit is None:
        return 1.0
    return max(seconds * instance.network.units[WORK] / SECONDS_IN[rules.time_unit], 1.0)


def journeys_of(
    instance: RoutingInstance, plan: np.ndarray, tick: float | None = None
) -> list[Journey]:
    """Of a checked permutation."""
    tick = tick_of(instance) if tick is None else tick
    walks = list(walked_routes(instance.network, plan, tick=tick))
    labels = labels_in_use(instance.rules.outlines, [walked.route for walked in walks])
    return [journey_of(instance, label, walked) for label, walked in zip(labels, walks)]


def left_out(instance: RoutingInstance, journeys: list[Journey]) -> list[int]:
    visited = {stop for journey in journeys for stop in journey.route.stops}
    return [stop for stop in instance.rules.stops.tolist() if stop not in visited]


def journey_of(instance: RoutingInstance, label: str, walked: Walked) -> Journey:
    rules = instance.rules
    units = instance.network.units
    vehicle = rules.fleet[walked.route.vehicle]
    path = [vehicle.start, *walked.route.stops, *([] if vehicle.end is None else [vehicle.end])]
    calls = _calls_at_places(instance, vehicle, path, walked)
    legs = np.array([np.append(0.0, table[path[:-1], path[1:]]) for table in vehicle.tables])
    for k in reversed(vehicle.break_order):
        if (leg := walked.route.breaks[k]) is not None:
            begins = walked.break_starts[k] / units[LATENESS]
            begins = begins if np.isfinite(calls[leg].departure) else math.inf
            earliest, latest, length = vehicle.breaks[k]
            times = begins, 0.0, begins, begins + length, earliest, latest, 0.0
            nothing = np.zeros(rules.n_loads)
            calls.insert(
                leg + 1, Call("break", NO_PLACE, *times, calls[leg].load, nothing, nothing)
            )
            legs = np.insert(legs, leg + 1, 0.0, axis=1)

    values = (walked.totals / units).tolist()
    measures = {name: values[own] for name, own in rules.measure_table.of_a_route.items()}
    latest = (walked.times["start"][-1] - walked.totals[WORK]) / units[WORK]
    by_table = dict(zip(rules.table_names, legs))
    return Journey(label, vehicle, walked.route, calls, by_table, measures, float(latest))


def _calls_at_places(
    instance: RoutingInstance, vehicle: VehicleType, path: list[int], walked: Walked
) -> list[Call]:
    network = instance.network
    notes = walked.times[: len(path)]
    arrival, start, leaves = notes["arrival"], notes["start"], notes["start"] + notes["stay"]
    spans = network.clock.windows[path]
    is_past = start[:, None] > spans[:, :-1, 1]
    opens, closes = spans[np.arange(len(path)), is_past.sum(axis=1)].T
    wait = start - arrival
    is_cut_off = np.append(
        False, np.cumsum(notes["drive"][:-1] == network.roads.forbidden_cost) > 0
    )
    arrival[is_cut_off] = start[is_cut_off] = leaves[is_cut_off] = np.inf
    wait[is_cut_off] = 0.0
    lateness = np.subtract(start, closes, out=np.zeros(len(path)), where=start > closes)
    lateness[0] = 0.0
    shift_ends = network.clock.vehicles["closes"][walked.route.vehicle]
    if vehicle.end is None:
        lateness[-1] += leaves[-1] - shift_ends if leaves[-1] > shift_ends else 0.0
    elif arrival[-1] > shift_ends:
        lateness[-1] = max(lateness[-1], arrival[-1] - shift_ends)
    times = (
        np.array([arrival, wait, start, leaves, opens, closes, lateness]) / network.units[LATENESS]
    )
    if instance.rules.travel_time is None:
        times[:4] = np.nan

    first = network.loads.first_overload
    loads = (
        walked.loads["load"][: len(path)] / network.units[first : first + instance.rules.n_loads]
    )
    tasks: list[Task] = ["reload" if place in vehicle.reloads else "stop" for place in path]
    tasks[0] = "start"
    if vehicle.end is not None:
        tasks[-1] = "end"
        loads[-1] = loads[-2]
    goods = _goods(instance.rules, path, tasks, loads)
    return list(map(Call, tasks, path, *times.tolist(), loads, *goods))


def _goods(rules: Rules, path: list[int], tasks: list[Task], loads: np.ndarray) -> np.ndarray:
    """What is unloaded at each call, and what is taken on. A depot gets all that is on board."""
    goods = rules.handled[:, path]
    for k in (k for k, task in enumerate(tasks) if task != "stop"):
        goods[0, k] = loads[k - 1] * (k > 0)
        goods[1, k] = loads[k] * (tasks[k] != "end")
    return goods


def timetable(instance: RoutingInstance, plan: np.ndarray) -> np.recarray:
    """A record for each call between the ends. Each kind of load has a field."""
    rules = instance.rules
    loads = ["load", *(f"load_{kind + 1}" for kind in range(1, rules.n_loads))]
    numbers = ["arrival", "wait", "start", "lateness", *loads]
    words = ["name", "task"] if rules.has_fleet else []
    fields = [("vehicle", int), ("stop", int), *((name, float) for name in numbers)]
    rows = [
        (
            k,
            c.place,
            c.arrival,
            c.wait,
            c.start,
            c.lateness,
            *c.load,
            *[own.title, c.task][: len(words)],
        )
        for k, own in enumerate(journeys_of(instance, plan, tick=0.0))
        for c in own.calls
        if c.task not in ("start", "end")
    ]
    return np.array(rows, dtype=fields + [(name, object) for name in words]).view(np.recarray)
