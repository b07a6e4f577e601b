"""All that a user says about a routing problem, once it is checked."""

from dataclasses import dataclass

import numpy as np

from pymoo_medad.formats.clock import amount_text, clock_text, duration_text
from pymoo_medad.problems.routing import measures


@dataclass(frozen=True)
class Rules:
    """`MOVRP` describes the fields. Here stops go by position, and nothing is left to a default."""

    costs: np.ndarray
    table_names: list[str]
    objective_names: list[str]
    city_names: list[str]
    depot: int
    vehicles: int
    closed: bool
    last: int | None
    demands: np.ndarray
    capacity: float
    shipments: list[tuple[int, int, float]]
    precedences: list[tuple[int, int]]
    travel_time: str | None
    time_unit: str | None
    windows: np.ndarray | None
    service: np.ndarray
    prizes: np.ndarray
    limits: dict[str, float]

    @property
    def stops(self) -> np.ndarray:
        """The places that are neither the depot nor `last`."""
        ends = [self.depot] if self.last is None else [self.depot, self.last]
        return np.setdiff1d(np.arange(len(self.city_names)), ends)

    @property
    def has_optional_stops(self) -> bool:
        return not np.isnan(self.prizes[self.stops]).all()

    @property
    def has_hard_windows(self) -> bool:
        return self.windows is not None and not self.counts("lateness")

    @property
    def has_timetable(self) -> bool:
        """Whether the clock counts time, as against running on the only table by default."""
        has_times = self.windows is not None or self.time_unit is not None or self.service.any()
        return self.travel_time is not None and bool(has_times)

    @property
    def has_loads(self) -> bool:
        return bool(self.demands.any()) or any(amount for _, _, amount in self.shipments)

    @property
    def end(self) -> int | None:
        """Of every route, unless they are open."""
        return self.depot if self.closed else self.last

    @property
    def objectives(self) -> list[int]:
        known = measures.by_name(self.table_names)
        return [known[name] for name in self.objective_names]

    def time_text(self, time: float) -> str:
        return clock_text(time, self.time_unit, with_seconds=True)

    def window_text(self, place: int) -> str:
        """Empty for a place that is open whenever a vehicle can come."""
        if self.windows is None:
            return ""
        opens, closes = (clock_text(time, self.time_unit) for time in self.windows[place])
        opens_late = self.windows[place, 0] > self.windows[self.depot, 0]
        if self.windows[place, 1] < np.inf:
            return f"{opens} to {closes}" if opens_late else f"by {closes}"
        return f"from {opens}" if opens_late else ""

    def measure_text(self, name: str, value: float) -> str:
        """Rounded up, so that the figure, typed as a limit, admits the value."""
        if self.time_unit is not None and measures.is_time(name, self.travel_time):
            return duration_text(value, self.time_unit, rounds_up=True)
        return amount_text(value, rounds_up=True)

    def counts(self, measure: str) -> bool:
        return measure in self.objective_names or measure in self.limits

    def bounds(self) -> dict[int, float]:
        """The most that each constrained measure may be, in the order of pymoo's `G`."""
        can_be_broken = {
            measures.OVERLOAD: self.capacity < np.inf,
            measures.LATENESS: self.has_hard_windows,
            measures.DISORDER: bool(self.shipments or self.precedences),
            measures.UNSERVED: self.has_optional_stops and np.isnan(self.prizes[self.stops]).any(),
            measures.FORBIDDEN: self.costs.max() == np.inf,
        }
        bounds = {breach: 0.0 for breach, can in can_be_broken.items() if can}
        known = measures.by_name(self.table_names)
        return bounds | {known[name]: limit for name, limit in self.limits.items()}
