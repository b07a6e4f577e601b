"""Time at one place: windows, service, setup, reloading, releases and shifts."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined
from pymoo_medad.problems.routing.counting import counted, units_per_one
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import LATENESS
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.walking.walker import Walker

_PLACE = np.dtype(
    [
        ("opens", float),
        ("first_closes", float),
        ("closes", float),  # for good
        ("service", float),
        ("release", float),
        ("setup", float),
        ("site", int),
        ("is_stop", int),
    ]
)
_VEHICLE = np.dtype([("opens", float), ("closes", float), ("reload_time", float)])


@by_reference
class Clock(NamedTuple):
    """The times of places and vehicles."""

    table: int  # of the travel times, or NONE
    places: np.ndarray
    windows: np.ndarray  # as `Rules.spans`
    vehicles: np.ndarray
    opening: float  # from which the makespan counts
    has_releases: bool


class Service(NamedTuple):
    """A vehicle's time at a place."""

    start: float
    leaves: float
    lateness: float


def time_units(rules: Rules, tables: list[np.ndarray]) -> float:
    of_vehicles = [np.r_[own.shift, own.reload_time, np.ravel(own.breaks)] for own in rules.fleet]
    releases = 0.0 if rules.releases is None else rules.releases
    others = rules.spans.ravel(), rules.service, rules.setups, releases, np.concatenate(of_vehicles)
    return units_per_one(*tables, *others)


def clock_of(rules: Rules, units: np.ndarray) -> Clock:
    unit = units[LATENESS]
    spans = np.concatenate([rules.spans, np.full_like(rules.spans[:1], [-np.inf, np.inf])])
    windows = np.stack([counted(spans[..., 0], unit), counted(spans[..., 1], unit, True)], axis=2)
    places = np.zeros(len(windows), dtype=_PLACE)
    places["opens"], places["first_closes"] = windows[:, 0].T
    places["closes"] = windows[:, -1, 1]
    places["service"][:-1] = counted(rules.service, unit)
    places["setup"][:-1] = counted(rules.setups, unit)
    places["site"][:-1] = rules.sites
    places["release"] = -np.inf
    if rules.releases is not None:
        places["release"][:-1] = np.fmax(counted(rules.releases, unit), -np.inf)
    places["is_stop"][rules.stops] = 1

    vehicles = np.zeros(len(rules.fleet), dtype=_VEHICLE)
    vehicles["opens"] = counted(list(map(rules.opening_of, rules.fleet)), unit, is_bound=True)
    vehicles["closes"] = counted([own.shift[1] for own in rules.fleet], unit, is_bound=True)
    vehicles["reload_time"] = counted([own.reload_time for own in rules.fleet], unit)
    table = NONE if rules.travel_time is None else rules.table_names.index(rules.travel_time)
    opening = float(vehicles["opens"].min())
    return Clock(table, places, windows, vehicles, opening, rules.releases is not None)


@inlined
def note_releases(clock: Clock, walker: Walker, n_legs: int) -> None:
    latest = walker.ready[n_legs] = -np.inf
    for k in range(n_legs - 1, -1, -1):
        place = clock.places[walker.places[k]]
        walker.ready[k] = -np.inf if place.is_stop else latest
        latest = max(latest, place.release) if place.is_stop else -np.inf


@inlined
def departure(clock: Clock, walker: Walker, vehicle: int) -> Service:
    leaves = max(clock.vehicles[vehicle].opens, walker.ready[0], walker.put_off_to[0])
    return Service(leaves, leaves, 0.0)


@inlined
def serve(clock: Clock, vehicle: int, place: int, arrival: float) -> Service:
    """At a stop or a reload. It starts in the first window that has not closed."""
    own = clock.places[place]
    start = max(arrival, own.opens)
    for k in range(1, clock.windows.shape[1]):
        if start > clock.windows[place, k - 1, 1]:
            start = max(start, clock.windows[place, k, 0])
    stay = own.service if own.is_stop else clock.vehicles[vehicle].reload_time
    return Service(start, start + stay, max(start - own.closes, 0.0))


@inlined
def setup_after(clock: Clock, before: int, place: int) -> float:
    own = clock.places[place]
    return own.setup * (own.site != clock.places[before].site)


@inlined
def call(
    clock: Clock, walker: Walker, vehicle: int, k: int, n_legs: int, arrival: float
) -> Service:
    """At position k of a route."""
    own = serve(clock, vehicle, walker.places[k], max(arrival, walker.ready[k]))
    if k < n_legs:
        leaves = own.leaves + setup_after(clock, walker.places[k - 1], walker.places[k])
        return Service(own.start, leaves, own.lateness)
    past_shift = arrival - clock.vehicles[vehicle].closes
    return Service(own.start, own.start, max(own.lateness, past_shift))


@inlined
def latest_start(clock: Clock, place: int, by: float, start: float) -> float:
    """The last one until `by` that is no more late than `start` is."""
    closes = clock.places[place].first_closes
    for k in range(1, clock.windows.shape[1]):
        if clock.windows[place, k, 0] <= by:
            closes = clock.windows[place, k, 1]
    return max(min(by, closes), start)
