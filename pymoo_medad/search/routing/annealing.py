"""Simulated annealing on one sub-problem, by ruin and recreate and by moves of segments."""

import math
from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel, subroutine
from pymoo_medad._rng import uniform
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import UNSERVED, total
from pymoo_medad.search.routing.absences import allows_absences, call_absent, count_absences
from pymoo_medad.search.routing.edge_model import graft
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.permutations import read_permutation, write_permutation
from pymoo_medad.search.routing.plan import Plan
from pymoo_medad.search.routing.recreate import recreate
from pymoo_medad.search.routing.refreshing import (
    count_disorder,
    keep,
    undo,
)
from pymoo_medad.search.routing.reporting import Report, offer
from pymoo_medad.search.routing.ruin import ruin, set_waiting
from pymoo_medad.search.routing.segments import move_segment
from pymoo_medad.search.routing.terms import adapt_penalties, cost_of, tally
from pymoo_medad.search.routing.terrain import Terrain

_CURRENT, _CANDIDATE = range(2)


class Cooling(NamedTuple):
    """A stretch of an episode, over which the temperature falls by the same factor each time."""

    n_iterations: int
    first_temperature: float
    last_temperature: float


@inlined
def _allowance(plan: Plan, temperature: float) -> float:
    """By how much the next step may raise the cost: the Metropolis rule, drawn in advance."""
    return -temperature * math.log(1.0 - uniform(plan.random, 0))


@subroutine
def _judge(
    terrain: Terrain,
    plan: Plan,
    terms: np.ndarray,
    tallies: np.ndarray,
    report: Report,
    most: float,
) -> None:
    """Keep the step if the plan now costs at most `most`, and undo it if not."""
    candidate = tallies[_CANDIDATE]
    if terrain.has_ties:
        count_disorder(terrain, plan)
    tally(terrain, plan, terms, candidate)
    if allows_absences(terms):
        candidate[0, UNSERVED] = count_absences(terrain, plan, 0.0)
    if candidate[0, UNSERVED] == 0:
        offer(terrain, plan, candidate[0], report)
    if cost_of(terrain, terms, candidate) > most:
        undo(terrain, plan)
        return
    keep(terrain, plan, candidate[0])
    for row in range(2):
        for measure in range(len(terms)):
            tallies[_CURRENT, row, measure] = candidate[row, measure]


@kernel
def _anneal(
    terrain: Terrain,
    plan: Plan,
    permutation: np.ndarray,
    terms: np.ndarray,
    lessons: np.ndarray,
    cooling: Cooling,
    tuning: MoveParameters,
    tallies: np.ndarray,
    report: Report,
) -> None:
    read_permutation(terrain, plan, permutation)
    is_new = plan.counts[0].routes == 0
    for stop in terrain.stops:
        if plan.nodes[stop].route == NONE and (is_new or terrain.ties.is_needed[stop]):
            set_waiting(terrain, plan, stop, terrain.has_ties)
    recreate(terrain, plan, terms, tuning)
    _judge(terrain, plan, terms, tallies, report, np.inf)

    current = tallies[_CURRENT]
    temperature = cooling.first_temperature
    decay = (cooling.last_temperature / temperature) ** (1 / max(cooling.n_iterations, 1))
    up = 1 + tuning.penalty_step * tuning.share_within_caps
    down = 1 - tuning.penalty_step * (1 - tuning.share_within_caps)
    for _ in range(cooling.n_iterations):
        if plan.halt[0]:
            break
        most = cost_of(terrain, terms, current) + _allowance(plan, temperature)
        tries_graft = uniform(plan.random, 0) < tuning.share_grafted
        if not (tries_graft and graft(terrain, plan, lessons, tuning)):
            ruin(terrain, plan, tuning)
        if allows_absences(terms):
            call_absent(terrain, plan)
        recreate(terrain, plan, terms, tuning)
        _judge(terrain, plan, terms, tallies, report, most)

        most = cost_of(terrain, terms, current) + _allowance(plan, temperature)
        most_added = most - current[0, total(terrain.guide)]  # if all else fell to nothing
        for _ in range(tuning.n_segment_trials):
            if move_segment(terrain, plan, tuning, most_added):
                _judge(terrain, plan, terms, tallies, report, most)
                break

        adapt_penalties(terms, current[1], up, down)
        if allows_absences(terms):
            current[0, UNSERVED] = count_absences(terrain, plan, 1.0)
        temperature *= decay

    if current[0, UNSERVED] > 0:  # a permutation has every stop that is needed
        weight = terms[UNSERVED].weight
        terms[UNSERVED].weight = 0.0
        call_absent(terrain, plan)
        recreate(terrain, plan, terms, tuning)
        _judge(terrain, plan, terms, tallies, report, np.inf)
        terms[UNSERVED].weight = weight
    write_permutation(terrain, plan, permutation)


def anneal(
    terrain: Terrain,
    plan: Plan,
    permutation: np.ndarray,
    terms: np.ndarray,
    lessons: np.ndarray,
    cooling: Cooling,
    tuning: MoveParameters,
    report: Report,
) -> np.ndarray:
    """Go on from a permutation that starts at the depot, in an empty `plan`.

    Stops that it lacks and needs are inserted first. The permutation and the penalties are changed
    in place. Returns the last plan's measures, in the network's units.
    """
    tallies = np.zeros((2, 2, len(terms)))
    _anneal(terrain, plan, permutation, terms, lessons, cooling, tuning, tallies, report)
    return tallies[_CURRENT, 0]
