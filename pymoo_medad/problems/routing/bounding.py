"""The least that any route of a vehicle through a stop takes."""

import numpy as np

from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.vehicle import VehicleType

_ROUNDING = 1e-9  # of a sum; a closer call is left to the search


def passes(values: np.ndarray, bounds: np.ndarray | float) -> np.ndarray:
    return np.asarray(values > bounds + _ROUNDING * np.abs(np.nan_to_num(bounds, neginf=0)))


class Alone:
    """For one table. On real roads, the way through another stop may be the quicker."""

    def __init__(
        self,
        rules: Rules,
        vehicle: VehicleType,
        table: np.ndarray,
        service: np.ndarray | float = 0.0,
    ) -> None:
        self._stops = rules.stops
        self._vehicle = vehicle
        self._table = table
        self._service = np.broadcast_to(service, len(table))
        self._opens = self._releases = self._never = np.full(len(table), -np.inf)
        self._departure = 0.0

    @classmethod
    def on_the_clock(cls, rules: Rules, vehicle: VehicleType) -> "Alone":
        alone = cls(rules, vehicle, rules.drives_of(vehicle), rules.service)
        alone._opens = rules.spans[:, 0, 0]
        alone._departure = rules.opening_of(vehicle)
        if rules.releases is not None:
            alone._releases = np.nan_to_num(rules.releases, nan=-np.inf)
        return alone

    def _least(self, table: np.ndarray, first: np.ndarray, opens: np.ndarray) -> np.ndarray:
        """The least cost of reaching each place, from that of the first leg (Dijkstra)."""
        arrival = first.copy()
        passable = [*self._stops, *self._vehicle.reloads]
        waiting = np.full(len(table), np.inf)
        waiting[passable] = 0.0
        for _ in passable:
            place = (arrival + waiting).argmin()
            if waiting[place] or arrival[place] == np.inf:
                break
            waiting[place] = np.inf
            departure = max(arrival[place], opens[place]) + self._service[place]
            arrival = np.minimum(arrival, departure + table[place])
        return arrival

    def onward(self, direct: np.ndarray) -> np.ndarray:
        return self._least(self._table, direct, self._opens)

    def done(self, arrivals: np.ndarray) -> np.ndarray:
        return np.asarray(np.maximum(arrivals, self._opens) + self._service)

    def arrivals(self, unless_by: np.ndarray | float = -np.inf) -> np.ndarray:
        """Where the direct leg is in time `unless_by` then, no quicker way is looked for."""
        table = self._table
        vehicle = self._vehicle
        direct = np.maximum(self._departure, self._releases) + table[vehicle.start]
        if not passes(direct, unless_by)[self._stops].any():
            return np.asarray(direct)
        arrivals = self.onward(self._departure + table[vehicle.start])
        if self._releases is self._never:
            return arrivals
        from_depots = table[[vehicle.start, *vehicle.reloads]].min(axis=0)
        shortest = np.nan_to_num(self._least(table, from_depots, self._never), posinf=0)
        return np.maximum(arrivals, self._releases + shortest)

    def ends(self, unless_by: float) -> np.ndarray:
        end = self._vehicle.end
        direct = np.zeros(len(self._table)) if end is None else self._table[:, end]
        straight = self.done(self.arrivals(np.inf)) + direct
        if not passes(straight, unless_by)[self._stops].any():
            return np.asarray(straight)
        back = self._least(np.ascontiguousarray(self._table.T), direct, self._never)
        return np.asarray(self.done(self.arrivals()) + back)
