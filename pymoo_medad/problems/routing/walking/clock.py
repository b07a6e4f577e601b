"""Time along a route. A vehicle leaves at the opening, waits where it is early, and may be late."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined
from pymoo_medad.problems.routing.measures import LATENESS, MAKESPAN
from pymoo_medad.problems.routing.network import Network

FIELDS = [
    ("start", float),  # of the service
    ("leaves", float),
    ("drive", float),  # the time to the next node
    ("latest", float),  # the last arrival that makes nothing later than it is
    ("time_to_end", float),  # from the arrival, if there were no waiting
    ("earliest_end", float),  # that the openings from here on allow
]


class Service(NamedTuple):
    """A vehicle's time at a place, and the lateness that it has gathered until then."""

    place: int
    start: float
    leaves: float
    lateness: float


@inlined
def lateness_at(network: Network, place: int, start: float) -> float:
    return max(start - network.places[place].closes, 0.0)


@inlined
def arrival_at(network: Network, before: Service, place: int) -> float:
    return before.leaves + network.tables[network.clock, before.place, place]


@inlined
def departure(network: Network, place: int) -> Service:
    opens = network.places[place].opens
    return Service(place, opens, opens, 0.0)


@inlined
def step(network: Network, before: Service, place: int) -> Service:
    start = max(arrival_at(network, before, place), network.places[place].opens)
    lateness = before.lateness + lateness_at(network, place, start)
    return Service(place, start, start + network.places[place].service, lateness)


@inlined
def note(network: Network, node: np.record, service: Service, next_place: int) -> None:
    node.start = service.start
    node.leaves = service.leaves
    node.drive = network.tables[network.clock, node.place, next_place]


@inlined
def finish(
    network: Network, nodes: np.ndarray, first: int, last: int, end: Service, totals: np.ndarray
) -> None:
    """Write the route's measures, and sum up for each node what comes after it."""
    is_used = nodes[first].next != last
    totals[LATENESS] = end.lateness * is_used
    totals[MAKESPAN] = (end.start - nodes[first].leaves) * is_used

    node = nodes[last]
    node.start = end.start if is_used else -np.inf
    node.latest = max(network.places[node.place].closes, node.start)
    node.time_to_end = 0.0
    node.earliest_end = network.places[node.place].opens
    while node.previous != first:
        follower = node
        node = nodes[node.previous]
        place = network.places[node.place]
        busy = place.service + node.drive
        node.latest = min(max(place.closes, node.start), follower.latest - busy)
        node.time_to_end = busy + follower.time_to_end
        node.earliest_end = max(place.opens + node.time_to_end, follower.earliest_end)


@inlined
def leaving(node: np.record) -> Service:
    """The vehicle at a node that has been walked, with no lateness counted yet."""
    return Service(node.place, node.start, node.leaves, 0.0)


@inlined
def end_after(node: np.record, arrival: float) -> float:
    """When the route would end, if the vehicle arrived at this node then."""
    return max(arrival + node.time_to_end, node.earliest_end)
