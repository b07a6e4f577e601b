"""How much of each measure is worth one step, which sets the scale of its weight and penalty."""

from collections.abc import Callable

import numpy as np

from pymoo_medad.problems.routing import measures
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.measures import MISSED, SERVICE, total

_MOST_PRIZE_RATIO = 50  # of the typical one to the smallest, which a huge one must not hide
_STOPS_ON_BOARD = 5


def _typical(amounts: np.ndarray) -> float:
    return float(amounts[amounts > 0].mean()) if (amounts > 0).any() else 1.0


def typical_amount(
    instance: RoutingInstance, measure: int, step_of: Callable[[int], float]
) -> float:
    """In the network's units. `step_of` gives that of a table."""
    network = instance.network
    row = instance.rules.measure_table.rows[measure]
    loads = network.loads.demands + np.abs(network.loads.gains)
    if row.limited is not None:
        return typical_amount(instance, row.limited, step_of)
    if measure == MISSED:
        prizes = network.visits.prizes
        return min(
            _typical(prizes), _MOST_PRIZE_RATIO * prizes.min(where=prizes > 0, initial=np.inf)
        )
    if measure == SERVICE:
        return _typical(network.visits.service)
    if row.dimension == "load":
        return _typical(loads[:, row.of])
    if row.dimension == "load cost":
        on_board = _STOPS_ON_BOARD * _typical(loads[:, 0])
        return float(step_of(row.of) * on_board * network.loads.cost_scales[row.of])
    if row.dimension == "rate":
        shares = np.abs(instance.shares[:, measure]).mean(axis=0)
        parts = np.flatnonzero(shares).tolist()
        of_the_way = [part for part in parts if part >= measures.N_FIXED or part == measures.WORK]
        amounts = (shares[p] * typical_amount(instance, p, step_of) for p in of_the_way or parts)
        return float(sum(amounts)) or 1.0
    return 1.0 if row.dimension == "count" else step_of(instance.table_behind(total(measure)))
