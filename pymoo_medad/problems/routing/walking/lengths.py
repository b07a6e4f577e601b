"""What a route's legs add up to in each table."""

import numpy as np

from pymoo_medad._jit import inlined
from pymoo_medad.problems.routing.measures import longest, total
from pymoo_medad.problems.routing.network import Network


@inlined
def along(network: Network, table: int, nodes: np.ndarray, first: int, last: int) -> float:
    length = 0.0
    at = first
    while at != last:
        node = nodes[at]
        length += network.tables[table, node.place, nodes[node.next].place]
        at = node.next
    return length


@inlined
def record(totals: np.ndarray, table: int, length: float) -> None:
    """A route is its own longest."""
    totals[total(table)] = length
    totals[longest(table)] = length


@inlined
def n_forbidden(network: Network, totals: np.ndarray) -> float:
    """One forbidden leg outweighs all others together, so a total tells how many it holds."""
    return np.rint(totals[total(0)] / network.forbidden_cost)
