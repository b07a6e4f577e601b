"""Start tours from the edge search, for a problem with matrices and an evaluation of its own."""

from dataclasses import replace

import numpy as np

from pymoo_medad._threads import Team
from pymoo_medad.problems.batch import Batch
from pymoo_medad.problems.costs import is_symmetric
from pymoo_medad.problems.scales import objective_scales
from pymoo_medad.search.edges.search import EdgeSearch
from pymoo_medad.search.edges.weighted_sums import spreading_order
from pymoo_medad.search.settings import Settings

_MOST_SEEDS = 3000
_SWEEPS = 3


def edge_seeds(
    settings: Settings, start: np.ndarray, rng: np.random.Generator, team: Team, deadline: float
) -> np.ndarray:
    """The front of the matrices in `settings`, in an order that covers it early."""
    costs = settings.structure.prior
    assert costs is not None
    structure = replace(
        settings.structure, costs=costs, sums_costs=True, symmetric=is_symmetric(costs)
    )
    search = EdgeSearch(settings._replace(structure=structure), objective_scales(costs, True))
    search.begin(Batch.from_costs(start, structure), is_warm=False)
    for _ in range(_SWEEPS * (1 + len(settings.weights) // 8)):
        search.accept(Batch.from_costs(found := search.propose(rng, team, deadline), structure))
    front = search.front(_MOST_SEEDS)
    spread = spreading_order(np.nan_to_num(front.F, posinf=0) / search.archive.scales)
    tours = np.concatenate([front.tours[spread], found])
    if structure.symmetric:  # to the problem, the direction may matter
        backwards = np.roll(tours[:, ::-1], int(structure.route.closed), axis=1)
        tours = np.stack([tours, backwards], axis=1).reshape(-1, tours.shape[1])
    return structure.route.conform(tours)
