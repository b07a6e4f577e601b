"""Sharing the first compiling of the routing search between two processes."""

from collections.abc import Callable

import numpy as np

from pymoo_medad._jit.helper import compiling_aside
from pymoo_medad.archive.batch import Batch
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.data import examine
from pymoo_medad.problems.routing.evaluation import measure_plans
from pymoo_medad.problems.routing.synthetic import random_movrp
from pymoo_medad.search.routing.annealing import take_apart
from pymoo_medad.search.routing.episodes import EpisodePlanner
from pymoo_medad.search.routing.parameters import MoveParameters, RoutingParameters
from pymoo_medad.search.routing.permutations import read_permutation, write_permutation
from pymoo_medad.search.routing.plan import empty_plan
from pymoo_medad.search.routing.terms import tariffs_of


def _compile_all_but_the_annealer() -> None:
    """What the annealer links to comes first."""
    problem = random_movrp(4, seed=0)
    data = examine(problem)
    assert data.routing is not None
    archive = Archive(problem.n_var, np.ones(problem.n_obj), 1)
    planner = EpisodePlanner(data.routing, archive, RoutingParameters())
    episode = planner.within_the_rules(np.random.default_rng(0))
    space = planner.space(episode.guide)
    tariffs = tariffs_of(data.routing, space.guide, episode.terms)
    plan = empty_plan(space, episode.terms, tariffs, np.uint64(0))
    read_permutation(space, plan, episode.permutation)
    write_permutation(space, plan, episode.permutation)
    take_apart(space, plan, MoveParameters())

    batch = Batch.from_plans(np.arange(problem.n_var, dtype=np.uint16)[None], data)
    for _ in range(2):
        archive.add(batch, np.zeros(1))
    batch.front()


def compile_side_by_side(compile_annealer: Callable[[], object]) -> None:
    with compiling_aside(measure_plans, _compile_all_but_the_annealer) as has_help:
        if has_help:
            compile_annealer()
