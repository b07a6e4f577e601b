"""All that a user says about a routing problem, once it is checked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pymoo_medad.formats.clock import amount_text, clock_text, duration_text
from pymoo_medad.formats.planned_routes import VehicleOutline, names_of
from pymoo_medad.problems.routing import measures
from pymoo_medad.problems.routing.measures import LATENESS, WORK, MeasureTable, parts_of, total
from pymoo_medad.problems.routing.vehicle import ALL_DAY, Vehicle, VehicleType, vehicle_word


class Shipment(NamedTuple):
    """One end may be a depot."""

    source: int
    target: int
    amount: np.ndarray


@dataclass(frozen=True)
class Rules:
    """`MOVRP` describes the fields. Places go by position, and arrays have the shape given.

    Pickles store the fields by name, so one that is added needs a default.
    """

    costs: np.ndarray
    table_names: list[str]
    objective_names: list[str]
    city_names: list[str]
    depot: int
    vehicles: int | tuple[Vehicle, ...]
    closed: bool
    last: int | None
    demands: np.ndarray
    capacity: float | tuple[float, ...]
    shipments: list[tuple[int, int, Any]]
    precedences: list[tuple[int, int]]
    travel_time: str | None
    time_unit: str | None
    windows: np.ndarray | None
    service: np.ndarray
    prizes: np.ndarray
    limits: dict[str, float]
    pickups: np.ndarray | None = None
    releases: np.ndarray | None = None
    skills: dict[int, tuple[str, ...]] = field(default_factory=dict)
    usual: dict[int, str] = field(default_factory=dict)
    route_measures: dict[str, Callable[..., Any]] = field(default_factory=dict)
    load_names: tuple[str, ...] = ()
    details: dict[int, dict[str, str]] = field(default_factory=dict)
    vroom: dict[str, Any] | None = None
    roads: str | None = None
    profile: str = "car"
    notice: str | None = None

    # Vehicles and places

    @property
    def has_fleet(self) -> bool:
        """Whether its vehicles were given one by one, and not as a number."""
        return not isinstance(self.vehicles, int)

    @cached_property
    def fleet(self) -> list[VehicleType]:
        if not isinstance(self.vehicles, int):
            return [self._type_of(**vars(vehicle)) for vehicle in self.vehicles]
        end = self.depot if self.closed else self.last
        alike = Vehicle(None, self.vehicles, self.depot, end, capacity=self.capacity, shift=ALL_DAY)
        return [self._type_of(**vars(alike))]

    def _type_of(
        self, closed: bool, capacity: Any, costs: Any, limits: Any, rates: Any, **others: Any
    ) -> VehicleType:
        return VehicleType(
            capacity=np.broadcast_to(capacity, self.n_loads),
            tables=[(costs or {}).get(*named) for named in zip(self.table_names, self.costs)],
            limits=limits or {},
            rates=rates or {},
            **others,
        )

    @property
    def n_vehicles(self) -> int:
        return sum(vehicle.count for vehicle in self.fleet)

    @cached_property
    def outlines(self) -> list[VehicleOutline]:
        return [vehicle.outline for vehicle in self.fleet]

    def vehicle_word(self, kind: int) -> str:
        return vehicle_word(self.fleet[kind].name, kind)

    def is_change(self, kind: int, stop: int) -> bool:
        return stop in self.usual and self.usual[stop] not in self._vehicle_names[kind]

    @cached_property
    def _vehicle_names(self) -> list[list[str]]:
        return names_of(self.outlines)

    @cached_property
    def depots(self) -> list[int]:
        return list(dict.fromkeys(place for vehicle in self.fleet for place in vehicle.depots))

    @cached_property
    def stops(self) -> np.ndarray:
        return np.setdiff1d(np.arange(len(self.city_names)), self.depots)

    @property
    def has_optional_stops(self) -> bool:
        return not np.isnan(self.prizes[self.stops]).all()

    @property
    def has_forbidden_legs(self) -> bool:
        own = (table for vehicle in self.fleet for table in vehicle.tables)
        return any(table.max() == np.inf for table in {t.ctypes.data: t for t in own}.values())

    # Loads

    @property
    def n_loads(self) -> int:
        return self.deliveries.shape[1]

    @property
    def deliveries(self) -> np.ndarray:
        """The demands, with a column for each kind of load."""
        return self.demands.reshape(len(self.city_names), -1)

    @property
    def collections(self) -> np.ndarray:
        """The pickups, likewise."""
        shape = self.deliveries.shape
        return np.zeros(shape) if self.pickups is None else self.pickups.reshape(shape)

    @cached_property
    def all_shipments(self) -> list[Shipment]:
        return [Shipment(a, b, np.atleast_1d(amount)) for a, b, amount in self.shipments]

    @property
    def has_loads(self) -> bool:
        is_shipping = any(shipment.amount.any() for shipment in self.all_shipments)
        return bool(self.demands.any() or self.collections.any()) or is_shipping

    @cached_property
    def handled(self) -> np.ndarray:
        """(2, places, kinds): what is unloaded at each stop, and what is collected."""
        goods = np.array([self.deliveries, self.collections])
        for source, target, amount in self.all_shipments:
            goods[0, target] += amount
            goods[1, source] += amount
        return goods

    @property
    def has_reloads(self) -> bool:
        return any(vehicle.reloads for vehicle in self.fleet)

    # Times

    @cached_property
    def spans(self) -> np.ndarray:
        """(places, windows, 2). A place with fewer windows than another repeats its last."""
        n = len(self.city_names)
        windows = np.tile([0.0, np.inf], (n, 1)) if self.windows is None else self.windows
        return windows.reshape(n, -1, 2)

    @property
    def setups(self) -> np.ndarray:
        """Times before the service, which a vehicle saves if it was at that site already."""
        return np.array(self.vroom["setups"]) if self.vroom else np.zeros(len(self.city_names))

    @property
    def sites(self) -> np.ndarray:
        return np.array(self.vroom["sites"]) if self.vroom else np.arange(len(self.city_names))

    def drives_of(self, vehicle: VehicleType) -> np.ndarray:
        return vehicle.tables[self.table_names.index(str(self.travel_time))]

    def opening_of(self, vehicle: VehicleType) -> float:
        return max(float(self.spans[vehicle.start, 0, 0]), vehicle.shift[0])

    @cached_property
    def opening(self) -> float:
        """The earliest of any vehicle."""
        return min(map(self.opening_of, self.fleet))

    @property
    def has_closings(self) -> bool:
        return self.windows is not None or any(own.shift[1] < np.inf for own in self.fleet)

    @property
    def has_breaks(self) -> bool:
        return any(vehicle.breaks for vehicle in self.fleet)

    @property
    def has_times(self) -> bool:
        """Whether any rule speaks of time."""
        timed = (own.shift != ALL_DAY or own.breaks or own.reload_time for own in self.fleet)
        has_arrays = self.windows is not None or self.releases is not None
        return bool(has_arrays or self.service.any() or any(timed))

    @property
    def has_timetable(self) -> bool:
        """Whether the clock counts time, as against running on the only table by default."""
        return self.travel_time is not None and (self.has_times or self.time_unit is not None)

    @property
    def leaves_late(self) -> bool:
        """Whether waiting costs something, so that drivers are told their latest departure."""
        return self.has_timetable and (WORK in self.measured or self.vroom is not None)

    def may_be_late(self, vehicle: VehicleType) -> bool:
        """Whether something counts its lateness."""
        return LATENESS in self.measured_of(vehicle)

    # Measures

    @cached_property
    def _named(self) -> MeasureTable:
        rates = rate_names([own.rates for own in self.fleet])
        return MeasureTable(self.table_names, [*self.route_measures], rates)

    @cached_property
    def measure_table(self) -> MeasureTable:
        limited = sorted({measure for own in self.route_limits for measure in own})
        rates = rate_names([own.rates for own in self.fleet])
        return MeasureTable(self.table_names, [*self.route_measures], rates, self.n_loads, limited)

    @property
    def objectives(self) -> list[int]:
        return [self._named.criteria[name] for name in self.objective_names]

    def measured_of(self, vehicle: VehicleType) -> set[int]:
        """The measures of its routes that objectives and limits depend on."""
        named = self._named
        counted = {
            parts_of(named.criteria[name])[0] for name in [*self.objective_names, *self.limits]
        }
        counted |= {named.of_a_route[name] for name in vehicle.limits}
        rates = [
            parts for name, parts in vehicle.rates.items() if named.of_a_route[name] in counted
        ]
        return counted | {named.of_a_route[name] for parts in rates for name in parts}

    @cached_property
    def measured(self) -> set[int]:
        return set().union(*map(self.measured_of, self.fleet))

    @cached_property
    def written(self) -> list[int]:
        """Those of the measured that are a user's functions."""
        return sorted(own for own in self.measured if self._named.rows[own].dimension == "written")

    @cached_property
    def route_limits(self) -> list[dict[int, float]]:
        """Of each vehicle, by measure. Where only some may be late, the others' limit is 0."""
        has_soft_windows = LATENESS in self.measured
        return [
            {self._named.of_a_route[name]: most for name, most in vehicle.limits.items()}
            | ({LATENESS: 0.0} if has_soft_windows and not self.may_be_late(vehicle) else {})
            for vehicle in self.fleet
        ]

    def bounds(self) -> dict[int, float]:
        """The most that each constrained criterion may be, in the order of pymoo's `G`."""
        table = self.measure_table
        depots = set(self.depots)
        n_at_depots = sum(a in depots or b in depots for a, b, _ in self.shipments)
        has_capacity = np.min([vehicle.capacity for vehicle in self.fleet], axis=0) < np.inf
        can_be_broken = {
            **dict(enumerate(has_capacity, start=table.first_overload)),
            LATENESS: self.has_closings and LATENESS not in self.measured,
            measures.DISORDER: self.precedences or len(self.shipments) > n_at_depots,
            measures.UNSERVED: self.has_optional_stops and np.isnan(self.prizes[self.stops]).any(),
            measures.FORBIDDEN: self.has_forbidden_legs,
            measures.UNSKILLED: self.skills,
            measures.UNRESTED: self.has_breaks,
            measures.MISLOADED: n_at_depots or (self.shipments and self.has_reloads),
            **dict.fromkeys(range(table.first_excess, len(table.rows)), True),
        }
        bounds = {total(breach): 0.0 for breach, can in can_be_broken.items() if can}
        return bounds | {table.criteria[name]: limit for name, limit in self.limits.items()}

    # In words

    def load_heading(self, word: str, kind: int) -> str:
        """Such as "unload kg"."""
        if self.n_loads == 1:
            return word
        return f"{word} {self.load_names[kind] if self.load_names else kind + 1}"

    def goods_text(self, amounts: Any, kind: int | None = None) -> str:
        """Such as "57 kg, 2 cages", without the kinds of which there is none; or of one kind."""
        if not self.load_names:
            return load_text(amounts)
        names = self.load_names if kind is None else [self.load_names[kind]]
        named = zip(np.atleast_1d(amounts).tolist(), names)
        return ", ".join(f"{amount_text(own)} {name}" for own, name in named if own) or "0"

    def time_text(self, time: float) -> str:
        return clock_text(time, self.time_unit, with_seconds=True)

    def windows_of(self, place: int) -> list[tuple[float, float]]:
        return list(dict.fromkeys((opens, closes) for opens, closes in self.spans[place].tolist()))

    def window_text(self, place: int) -> str:
        """Empty for a place that is open whenever a vehicle can come."""
        return " or ".join(self._span_text(*window) for window in self.windows_of(place))

    def _span_text(self, opens: float, closes: float) -> str:
        first, last = (clock_text(time, self.time_unit) for time in (opens, closes))
        if closes < np.inf:
            return f"{first} to {last}" if opens > self.opening else f"by {last}"
        return f"from {first}" if opens > self.opening else ""

    def measure_text(self, name: str, value: float) -> str:
        """Rounded up, so that the figure, typed as a limit, admits the value."""
        if self.time_unit is not None and self._named.is_time(name, self.travel_time):
            return duration_text(value, self.time_unit, rounds_up=True)
        return amount_text(value, rounds_up=True)


def rate_names(of_vehicles: list[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(name for rates in of_vehicles for name in rates))


def load_text(amounts: Any) -> str:
    """Several kinds of load stand side by side."""
    return " / ".join(map(amount_text, np.atleast_1d(amounts).tolist()))
