"""Start solutions from a quicker search, for a problem with costs and an evaluation of its own."""

import time
from dataclasses import replace

import numpy as np

from pymoo_medad.archive.batch import Batch
from pymoo_medad.problems.costs import is_symmetric
from pymoo_medad.problems.scales import to_unit_range
from pymoo_medad.search.blackbox.parameters import SeedParameters
from pymoo_medad.search.edges.parameters import EdgeParameters
from pymoo_medad.search.edges.search import EdgeSearch
from pymoo_medad.search.protocol import Generation, Task
from pymoo_medad.search.routing.parameters import RoutingParameters
from pymoo_medad.search.routing.search import RoutingSearch
from pymoo_medad.search.weights import neighborhoods, positive, spread_weights, spreading_order


def seeds_for(
    task: Task, start: np.ndarray, generation: Generation, tuning: SeedParameters
) -> np.ndarray:
    """Good solutions to what is known of the problem, in an order that covers their front early."""
    budget = generation.budget._replace(seconds=tuning.share_of_time * generation.budget.seconds)
    search = _edge_seeds if task.data.routing is None else _routing_seeds
    return search(task, start, generation._replace(budget=budget), tuning)


def _routing_seeds(
    task: Task, start: np.ndarray, generation: Generation, tuning: SeedParameters
) -> np.ndarray:
    assert task.data.routing is not None
    weights = positive(spread_weights(tuning.n_weights, len(task.data.routing.objectives)))
    search = RoutingSearch(task._replace(weights=weights), RoutingParameters())
    search.begin(Batch.from_plans(start, task.data), is_warm=False)
    for _ in range(tuning.n_routing_generations):
        search.accept(Batch.from_plans(search.propose(generation), task.data))
        if search.is_exhausted or time.time() >= generation.budget.deadline:
            break
    front = search.front(tuning.most)
    return front.tours[spreading_order(to_unit_range(np.nan_to_num(front.F, posinf=0)))]


def _edge_seeds(
    task: Task, start: np.ndarray, generation: Generation, tuning: SeedParameters
) -> np.ndarray:
    """The front of the prior's matrices."""
    task = _task_of_sums(task, tuning)
    data = task.data
    search = EdgeSearch(task, EdgeParameters(enumerates_tiny_problems=False))
    search.begin(Batch.from_costs(start, data), is_warm=False)
    for _ in range(tuning.n_sweeps * (1 + len(task.weights) // tuning.weights_per_generation)):
        latest = search.propose(generation)
        search.accept(Batch.from_costs(latest, data))

    front = search.front(tuning.most)
    order = spreading_order(np.nan_to_num(front.F, posinf=0) / search.archive.scales)
    tours = np.concatenate([front.tours[order], latest])
    if data.symmetric:  # to the problem, the direction may matter
        backwards = np.roll(tours[:, ::-1], int(data.constraints.closed), axis=1)
        tours = np.stack([tours, backwards], axis=1).reshape(-1, data.n_cities)
    return data.constraints.conform(tours)


def _task_of_sums(task: Task, tuning: SeedParameters) -> Task:
    """The same tours, as if the objectives were the sums of the prior."""
    costs = task.data.prior
    assert costs is not None
    count = tuning.n_weights if len(costs) > 1 else tuning.n_weights_of_one_matrix
    weights = spread_weights(count, len(costs))
    return task._replace(
        data=replace(task.data, costs=costs, sums_costs=True, symmetric=is_symmetric(costs)),
        weights=positive(weights),
        neighbors=neighborhoods(weights, tuning.n_neighbors),
        normalize=True,
    )
