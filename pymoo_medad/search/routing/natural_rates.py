"""How much of each measure is worth one step, which sets the scale of its weight and penalty."""

from collections.abc import Callable, Mapping

import numpy as np

from pymoo_medad.problems.routing import evaluation, measures
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.measures import MISSED, SERVICE, length, total
from pymoo_medad.search.routing.space import SearchSpace

_MOST_PRIZE_RATIO = 50  # of the typical one to the smallest, which a huge one must not hide
_STOPS_ON_BOARD = 5
_N_MOVES = 16
_N_NEAR = 10


def _typical(amounts: np.ndarray) -> float:
    return float(amounts[amounts > 0].mean()) if (amounts > 0).any() else 1.0


def typical_amount(
    instance: RoutingInstance,
    measure: int,
    step_of: Callable[[int], float],
    written: Mapping[int, float],
) -> float:
    """In the network's units. `step_of` gives that of a table, and `written` those of functions."""
    network = instance.network
    row = instance.rules.measure_table.rows[measure]
    loads = network.loads.demands + np.abs(network.loads.gains)
    if row.limited is not None:
        return typical_amount(instance, row.limited, step_of, written)
    if row.dimension == "written":
        return written.get(measure, 1.0)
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
        amounts = (
            shares[p] * typical_amount(instance, p, step_of, written) for p in of_the_way or parts
        )
        return float(sum(amounts)) or 1.0
    return 1.0 if row.dimension == "count" else step_of(instance.table_behind(total(measure)))


def written_amounts(
    instance: RoutingInstance, space: SearchSpace, plan: np.ndarray | None
) -> dict[int, float]:
    """By how much each function changes for a step, as stops are moved beside near ones.

    Where it does not change around the plan, a random plan is asked.
    """
    rng = np.random.default_rng(0)
    written = instance.rules.written
    amounts: dict[int, float] = {}
    for start in (plan, rng.permutation(instance.encoding.size)):
        if start is None or len(amounts) == len(written):
            continue
        plans = np.array([start, *(_with_a_move(space, start, rng) for _ in range(_N_MOVES))])
        rows = evaluation.measure(instance.network, plans, written)
        wanted = [length(space.guide), *written]
        values = np.nan_to_num(rows[:, [*map(total, wanted)]], posinf=np.nan)
        changes = np.abs(values[1:] - values[0]) * instance.network.units[wanted]
        detour, *others = (np.median(own[own > 0]) if (own > 0).any() else 0 for own in changes.T)
        n_steps = detour / space.step or 1.0
        amounts = {m: change / n_steps for m, change in zip(written, others) if change} | amounts
    return {measure: instance.network.units[measure] for measure in written} | amounts


def _with_a_move(space: SearchSpace, plan: np.ndarray, rng: np.random.Generator) -> list[int]:
    stop = space.stops[rng.integers(len(space.stops))]
    near = space.neighbors[stop, 1 : _N_NEAR + 1]
    moved = plan.tolist()
    if len(near) > 0:
        moved.remove(stop)
        moved.insert(moved.index(near[rng.integers(len(near))]) + 1, stop)
    return moved
