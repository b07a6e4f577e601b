"""Load along a route. Demands are on board from the start, and a shipment between its two ends."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined
from pymoo_medad.problems.routing.network import Network

FIELDS = [
    ("load", float),  # on leaving
    ("peak_before", float),  # of the load, on the legs up to the next node
    ("peak_after", float),  # and on the legs from here on
]


class Cargo(NamedTuple):
    """The load counts from that at the departure, which only the route's end tells."""

    delivered: float
    change: float
    peak_change: float


@inlined
def departure() -> Cargo:
    return Cargo(0.0, 0.0, 0.0)


@inlined
def step(network: Network, before: Cargo, place: int) -> Cargo:
    demand = network.places[place].demand
    change = before.change + (network.places[place].shipped - demand)
    return Cargo(before.delivered + demand, change, max(before.peak_change, change))


@inlined
def note(node: np.record, cargo: Cargo) -> None:
    node.load = cargo.change
    node.peak_before = cargo.peak_change


@inlined
def finish(nodes: np.ndarray, first: int, last: int, end: Cargo) -> None:
    """Add the load at the departure to what was noted, and sum up what comes after each node."""
    nodes[last].load = end.delivered + end.change
    highest = -np.inf
    at = last
    while at != first:
        at = nodes[at].previous
        node = nodes[at]
        node.load += end.delivered
        node.peak_before += end.delivered
        highest = max(highest, node.load)
        node.peak_after = highest


@inlined
def peak_of(end: Cargo) -> float:
    return end.delivered + end.peak_change


@inlined
def peak_with(network: Network, after: np.record, stop: int) -> float:
    """The route's peak, if the stop followed a node that has been walked."""
    place = network.places[stop]
    return max(after.peak_before + place.demand, after.peak_after + place.shipped)


@inlined
def overload(network: Network, peak: float) -> float:
    return max(peak - network.capacity, 0.0)
