"""Shipments and precedences: some stops need another before them, or on the same route."""

import numpy as np

from pymoo_medad._jit import inlined
from pymoo_medad.problems.routing.network import Network


@inlined
def disorder(network: Network, nodes: np.ndarray, first: int, last: int) -> float:
    """How many ties a walked route breaks. No other node may still have this route's number."""
    earlier = network.earlier
    deliveries = network.deliveries
    route = nodes[first].route
    n_broken = 0.0
    stop = nodes[first].next
    while stop != last:
        for entry in range(earlier.first[stop], earlier.first[stop + 1]):
            other = nodes[earlier.items[entry]]
            n_broken += other.route != route or other.rank > nodes[stop].rank
        for entry in range(deliveries.first[stop], deliveries.first[stop + 1]):
            n_broken += nodes[deliveries.items[entry]].route != route
        stop = nodes[stop].next
    return n_broken
