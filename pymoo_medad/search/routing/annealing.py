"""Simulated annealing on one sub-problem, by ruin and recreate and by moves of segments."""

import math
from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel, shared_kernel, subroutine
from pymoo_medad._rng import uniform
from pymoo_medad.problems.routing.encoding import NONE
from pymoo_medad.problems.routing.measures import DISORDER, UNSERVED, VEHICLES, total
from pymoo_medad.problems.routing.walking.written import raise_any_failure
from pymoo_medad.search.routing.absences import allows_absences, call_absent, count_absences
from pymoo_medad.search.routing.parameters import MoveParameters
from pymoo_medad.search.routing.permutations import is_blank, read_permutation, write_permutation
from pymoo_medad.search.routing.pinning import pin_breaks
from pymoo_medad.search.routing.plan import Plan
from pymoo_medad.search.routing.reassigning import open_route, reassign, refit
from pymoo_medad.search.routing.recreate import recreate
from pymoo_medad.search.routing.refreshing import count_disorder, keep, refresh_touched, undo
from pymoo_medad.search.routing.reloads import shift_reload
from pymoo_medad.search.routing.reporting import Report, offer
from pymoo_medad.search.routing.ruin import random_stop, ruin, set_waiting
from pymoo_medad.search.routing.segments import move_segment
from pymoo_medad.search.routing.shortlist import needs_shortlist
from pymoo_medad.search.routing.space import SearchSpace
from pymoo_medad.search.routing.terms import adapt_penalties, cost_of, keeps_caps, tally

_CURRENT, _CANDIDATE = range(2)


class Cooling(NamedTuple):
    """A stretch of an episode, over which the temperature falls by the same factor each time."""

    n_iterations: int
    first_temperature: float
    last_temperature: float
    n_mending: int = 0
    """Up to so many more follow, until the plan keeps its caps. If it kept them only at the start,
    the stretch is then void. Forcing it back would cost more than the stretch has gained."""


@inlined
def _allowance(plan: Plan, temperature: float) -> float:
    """By how much the next step may raise the cost: the Metropolis rule, drawn in advance."""
    return -temperature * math.log(1.0 - uniform(plan.random, 0))


@inlined
def _happens(plan: Plan, share: float) -> bool:
    return uniform(plan.random, 0) < share


@subroutine
def _judge(
    space: SearchSpace, plan: Plan, tallies: np.ndarray, report: Report, most: float
) -> None:
    """Keep the step if the plan now costs at most `most`, and undo it if not."""
    candidate = tallies[_CANDIDATE]
    if space.has_ties:
        count_disorder(space, plan)
    tally(space, plan, candidate)
    if allows_absences(plan):
        candidate[0, total(UNSERVED)] = count_absences(space, plan, 0.0)
    if candidate[0, total(UNSERVED)] == 0:
        offer(space, plan, candidate[0], report)
    if cost_of(space, plan, candidate) > most:
        undo(space, plan)
        return
    keep(space, plan, candidate[0])
    for row in range(2):
        for criterion in space.criteria:
            tallies[_CURRENT, row, criterion] = candidate[row, criterion]


@inlined
def _budget(space: SearchSpace, plan: Plan, tallies: np.ndarray, most: float) -> float:
    """What the insertions may cost, if each is sure to raise the cost."""
    has_gains = space.has_optional_stops or plan.tariffs[0].per_visit < 0
    has_gains |= needs_shortlist(space, plan)
    if has_gains or allows_absences(plan) or plan.sums[DISORDER] > 0:
        return np.inf
    tally(space, plan, tallies[_CANDIDATE])
    budget = most - cost_of(space, plan, tallies[_CANDIDATE])
    return budget if budget > 0 else np.inf


@subroutine
def _rebuild(
    space: SearchSpace,
    plan: Plan,
    tuning: MoveParameters,
    tallies: np.ndarray,
    report: Report,
    most: float,
) -> None:
    """Insert the waiting stops, and judge the step."""
    if space.depends_on_order:
        refresh_touched(space, plan)
    is_refitted = len(plan.tariffs) > 1 and _happens(plan, tuning.share_refitted)
    is_thorough = is_refitted or _happens(plan, tuning.share_completed)
    if not recreate(
        space, plan, tuning, np.inf if is_thorough else _budget(space, plan, tallies, most)
    ):
        undo(space, plan)
        return
    if is_refitted:
        refit(space, plan)
    _judge(space, plan, tallies, report, most)


@shared_kernel
def take_apart(space: SearchSpace, plan: Plan, tuning: MoveParameters) -> None:
    seed = random_stop(space, plan)
    is_mixed = len(plan.tariffs) > 1
    if is_mixed and _happens(plan, tuning.share_reassigned):
        reassign(space, plan, tuning, seed)
    if space.has_reloads and _happens(plan, tuning.share_of_shifted_reloads):
        shift_reload(space, plan, seed)
    ruin(space, plan, tuning, seed)
    if is_mixed and _happens(plan, tuning.share_opened):
        open_route(space, plan)


@inlined
def _make_small_move(
    space: SearchSpace, plan: Plan, tuning: MoveParameters, most_added: float
) -> bool:
    if space.pins_breaks and _happens(plan, tuning.share_pinned):
        return pin_breaks(space, plan)
    if space.has_reloads and _happens(plan, tuning.share_of_shifted_reloads):
        shift_reload(space, plan, random_stop(space, plan))
        refresh_touched(space, plan)
        return True
    is_blind = _happens(plan, tuning.blind_moves / len(space.stops))
    is_made = False
    for _ in range(tuning.n_segment_trials):
        is_made = is_made or move_segment(space, plan, tuning, np.inf if is_blind else most_added)
    return is_made


@kernel
def _anneal(
    space: SearchSpace,
    plan: Plan,
    permutation: np.ndarray,
    guide: int,
    cooling: Cooling,
    tuning: MoveParameters,
    tallies: np.ndarray,
    report: Report,
) -> None:
    if is_blank(space, plan):
        read_permutation(space, plan, permutation)
    is_new = plan.sums[VEHICLES] == 0
    for stop in space.stops:
        if plan.nodes[stop].route == NONE and (is_new or space.ties.is_needed[stop]):
            set_waiting(space, plan, stop, space.has_ties)
    _rebuild(space, plan, tuning, tallies, report, np.inf)

    current = tallies[_CURRENT]
    must_keep_caps = cooling.n_mending > 0 and keeps_caps(space, current[1])
    temperature = cooling.first_temperature
    decay = (cooling.last_temperature / temperature) ** (1 / max(cooling.n_iterations, 1))
    up = 1 + tuning.penalty_step * tuning.share_within_caps
    down = 1 - tuning.penalty_step * (1 - tuning.share_within_caps)
    for n_done in range(cooling.n_iterations + cooling.n_mending):
        if plan.halt[0] or (n_done >= cooling.n_iterations and keeps_caps(space, current[1])):
            break
        most = cost_of(space, plan, current) + _allowance(plan, temperature)
        take_apart(space, plan, tuning)
        if allows_absences(plan):
            call_absent(space, plan)
        _rebuild(space, plan, tuning, tallies, report, most)

        most = cost_of(space, plan, current) + _allowance(plan, temperature)
        most_added = most - plan.terms[guide].weight * current[0, guide]  # if all else fell away
        if _make_small_move(space, plan, tuning, most_added):
            _judge(space, plan, tallies, report, most)

        adapt_penalties(space, plan, current[1], up, down)
        if allows_absences(plan):
            current[0, total(UNSERVED)] = count_absences(space, plan, 1.0)
        temperature *= decay

    if must_keep_caps and not keeps_caps(space, current[1]):
        return
    if current[0, total(UNSERVED)] > 0:  # a permutation has every stop that is needed
        absences = plan.terms[total(UNSERVED)]
        weight = absences.weight
        absences.weight = 0.0
        call_absent(space, plan)
        _rebuild(space, plan, tuning, tallies, report, np.inf)
        absences.weight = weight
    write_permutation(space, plan, permutation)


def anneal(
    space: SearchSpace,
    plan: Plan,
    permutation: np.ndarray,
    guide: int,
    cooling: Cooling,
    tuning: MoveParameters,
    report: Report,
) -> np.ndarray:
    """Go on from a permutation that starts with the anchor, unless `plan` has read it.

    Stops that it lacks and needs are inserted first. `guide` is the criterion that leads. The
    permutation and the penalties are changed in place. Returns the last plan's criteria, in the
    network's units.
    """
    tallies = np.zeros((2, 2, len(plan.terms)))
    _anneal(space, plan, permutation, guide, cooling, tuning, tallies, report)
    raise_any_failure(plan.walker, plan.trial)
    return tallies[_CURRENT, 0]
