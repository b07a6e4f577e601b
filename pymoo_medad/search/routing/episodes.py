"""Setting annealers their tasks: which plan to start from, under which caps, and for how long.

Fronts of plans are seldom convex, so a sub-problem is no weighted sum. It minimises one table's
total under caps on the objectives, which is the epsilon-constraint method with penalties.
"""

import math
from dataclasses import dataclass

import numpy as np

from pymoo_medad.archive.batch import Batch
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.routing import measures
from pymoo_medad.problems.routing.encoding import decode, encode
from pymoo_medad.problems.routing.fleet import Fleet
from pymoo_medad.problems.routing.measures import (
    DISORDER,
    LATENESS,
    MISSED,
    OVERLOAD,
    UNSERVED,
    VEHICLES,
)
from pymoo_medad.problems.scales import to_unit_range
from pymoo_medad.search.routing.parameters import EpisodeParameters
from pymoo_medad.search.routing.terms import TERM
from pymoo_medad.search.routing.terrain import Terrain, terrain_of, ties_of

_MOST_PRIZE_RATIO = 50  # of the typical one to the smallest, which a huge one must not hide
_MOST_STRICTNESS = 1e9


@dataclass
class Episode:
    """One annealing, which may last for many generations."""

    permutation: np.ndarray
    guide: int
    terms: np.ndarray
    rates: np.ndarray  # the natural penalty of each measure
    temperatures: tuple[float, float]
    n_iterations: float
    aim: np.ndarray  # where on the front it works, with each objective from 0 to 1
    progress: float = 0.0
    absences: np.ndarray | None = None  # of each place, if stops may be left out for a while

    @property
    def is_attempt(self) -> bool:
        """Whether it tries to do with one vehicle fewer."""
        return self.absences is not None

    def temperature(self, progress: float) -> float:
        return _between(self.temperatures, progress)


def _between(ends: tuple[float, float], share: float) -> float:
    """On a logarithmic scale."""
    return float(ends[0] * (ends[1] / ends[0]) ** share)


def _typical(amounts: np.ndarray) -> float:
    return float(amounts[amounts > 0].mean()) if (amounts > 0).any() else 1.0


class EpisodePlanner:
    """Makes episodes from the archive."""

    def __init__(self, fleet: Fleet, archive: Archive, tuning: EpisodeParameters) -> None:
        self._fleet = fleet
        self._archive = archive
        self._tuning = tuning
        self._ties = ties_of(fleet)
        self._terrains: dict[int, Terrain] = {}
        self._objectives = np.array(fleet.objectives)
        self._units = fleet.network.units
        self.strictness = 1.0

    def terrain(self, guide: int) -> Terrain:
        if guide not in self._terrains:
            self._terrains[guide] = terrain_of(self._fleet, self._ties, guide)
        return self._terrains[guide]

    # The kinds of episode

    def at_end(
        self, k: int, start: Batch | None, n_iterations: float, rng: np.random.Generator
    ) -> Episode:
        """Minimise objective k, and the guiding total as far as that allows."""
        objective = self._fleet.objectives[k]
        aim = 1.0 - np.eye(len(self._objectives))[k]
        episode = self._from_plan(start, self._guide(objective, rng), n_iterations, aim)
        if measures.is_total(objective):
            return episode
        best = None if start is None or start.violation[0] > 0 else start.F[0, k]
        if objective == VEHICLES and best is not None:
            self._cap(episode, VEHICLES, best)
        elif objective in (LATENESS, MISSED) and not best:  # it may well come to nothing
            self._cap(episode, objective, 0.0)
        else:
            self._push(episode, objective)
        return episode

    def within_the_rules(self, rng: np.random.Generator) -> Episode:
        """A greedy plan that breaks no rule if it can help it, in case the time is soon up."""
        episode = self.at_end(0, None, 1, rng)
        episode.rates = episode.rates * self._tuning.penalty_beside_absences
        episode.terms["penalty"] = np.inf  # `update_terms` lowers it to the most
        return episode

    def with_fewer_vehicles(
        self, k: int, start: Batch, n_iterations: float, rng: np.random.Generator
    ) -> Episode:
        """Give up the smallest route of the plan at end k, which is that of the vehicles."""
        tuning = self._tuning
        episode = self.at_end(k, start, n_iterations, rng)
        self._cap(episode, VEHICLES, start.F[0, k] - 1)
        episode.terms["weight"][UNSERVED] = tuning.absence_weight * episode.rates[UNSERVED]
        episode.absences = np.full(self._fleet.encoding.n_places, tuning.first_absences)
        return episode

    def near(self, row: int, n_iterations: float, rng: np.random.Generator) -> Episode:
        """Improve on a point near a member of the archive. The sparser that is, the less near."""
        F = self._archive.F
        chosen = rng.choice(self._objectives)
        start = self._archive.members(np.array([row]))
        aim = to_unit_range(F)[row]
        episode = self._from_plan(start, self._guide(chosen, rng), n_iterations, aim)
        if VEHICLES in self._objectives and len(F) < self._tuning.few_plans:
            self._shake(episode, rng)
        ranges = np.ptp(F, axis=0) * self._units[self._objectives]
        spacing = len(F) ** (-1 / max(F.shape[1] - 1, 1))
        jitter = max(spacing, self._tuning.least_jitter) * rng.uniform(-1, 1, F.shape[1])
        points = np.array([F[row], F.min(axis=0)]) * self._units[self._objectives]
        caps = np.maximum(points[0] + jitter * ranges, points[1])

        guiding = self._objectives == measures.total(episode.guide)
        for objective, cap, own_range in zip(self._objectives, caps, ranges):
            if objective == measures.total(episode.guide):
                continue
            self._cap(episode, objective, round(cap) if objective == VEHICLES else cap)
            if guiding.any() and own_range > 0 and objective != VEHICLES:
                slope = ranges[guiding][0] / own_range
                steepness = _between(self._tuning.first_penalty_in_slopes, rng.random())
                episode.terms["penalty"][objective] = slope * steepness
        if not guiding.any():
            self._push(episode, chosen)
        return episode

    def polishing(self, n_iterations: int, rng: np.random.Generator) -> Episode:
        """A few cool steps from any member: a Pareto local search, with sampled neighbours."""
        episode = self.near(int(rng.integers(len(self._archive))), n_iterations, rng)
        step = episode.temperatures[1] / self._tuning.coldest
        temperature = step * _between(self._tuning.polishing_temperatures, rng.random())
        episode.temperatures = temperature, temperature
        episode.progress = rng.random()  # so that the penalties vary
        return episode

    # Their parts

    def _guide(self, objective: int, rng: np.random.Generator) -> int:
        """A table whose total is an objective, if there is one; by preference this objective."""
        totals = [measures.table_of(own) for own in self._objectives if measures.is_total(own)]
        table = self._fleet.table_behind(objective)
        return table if table in totals or not totals else int(rng.choice(np.array(totals)))

    def _from_plan(
        self, start: Batch | None, guide: int, n_iterations: float, aim: np.ndarray
    ) -> Episode:
        """With the problem's own constraints for caps."""
        tuning = self._tuning
        permutation = self._partial_plan([]) if start is None else start.tours[0].copy()
        terrain = self.terrain(guide)
        length = n_iterations / (len(terrain.stops) * tuning.iterations_per_stop_when_hottest)
        hottest = max(tuning.hottest * math.sqrt(min(length, 1.0)), tuning.coldest)
        terms = np.zeros(len(self._units), dtype=TERM)
        terms["cap"] = np.inf
        temperatures = terrain.step * hottest, terrain.step * tuning.coldest
        rates = self._rates(guide)
        episode = Episode(permutation, guide, terms, rates, temperatures, n_iterations, aim)
        for measure, bound in self._fleet.bounds.items():
            self._cap(episode, measure, bound * self._units[measure])
        return episode

    def _rates(self, guide: int) -> np.ndarray:
        network = self._fleet.network
        places = network.places
        amounts = np.ones(len(self._units))
        prizes = places["prize"]
        smallest = prizes.min(where=prizes > 0, initial=np.inf)
        amounts[MISSED] = min(_typical(prizes), _MOST_PRIZE_RATIO * smallest)
        amounts[OVERLOAD] = _typical(places["demand"] + np.abs(places["shipped"]))
        for measure in {*self._fleet.objectives, *self._fleet.bounds}:
            if measure in (LATENESS, measures.MAKESPAN) or measure >= measures.N_FIXED:
                amounts[measure] = self.terrain(self._fleet.table_behind(measure)).step
        return self.terrain(guide).step / amounts

    def _cap(self, episode: Episode, measure: int, cap: float) -> None:
        term = episode.terms[measure]
        term["cap"] = min(term["cap"], cap)
        term["penalty"] = episode.rates[measure] * self.strictness * self._tuning.most_penalty[0]
        if measure == VEHICLES:
            routes = decode(self._fleet.encoding, episode.permutation)
            if len(routes) > term["cap"]:
                largest = sorted(routes, key=len, reverse=True)[: int(term["cap"])]
                episode.permutation = self._partial_plan(largest)

    def _push(self, episode: Episode, objective: int) -> None:
        """Let an objective lead, so that the guiding total does little more than break ties.

        The temperature and the penalties rise with its weight. Otherwise the plan would freeze
        before an idle vehicle has taken its share.
        """
        lead = self._tuning.lead
        episode.terms["weight"][objective] = lead * episode.rates[objective]
        if objective != VEHICLES:  # a count gives no way down, so the total must still guide
            episode.rates = lead * episode.rates
            episode.temperatures = lead * episode.temperatures[0], lead * episode.temperatures[1]
            episode.terms["penalty"] *= lead

    def _shake(self, episode: Episode, rng: np.random.Generator) -> None:
        """Give up some routes, or each size of fleet would keep the shape that it had first."""
        tuning = self._tuning
        if rng.random() < tuning.share_shaken:
            routes = decode(self._fleet.encoding, episode.permutation)
            kept = [route for route in routes if rng.random() < tuning.share_of_routes_kept]
            episode.permutation = self._partial_plan(kept)

    def _partial_plan(self, routes: list[list[int]]) -> np.ndarray:
        """Empty routes stand in for the stops that the annealer has yet to insert."""
        encoding = self._fleet.encoding
        elements = encode(encoding, routes)
        elements += [encoding.depot] * (encoding.size - len(elements))
        return np.array(elements, dtype=np.uint16)

    # While an episode runs

    def update_terms(self, episode: Episode) -> None:
        """Penalties may rise as an episode goes on."""
        tuning = self._tuning
        terms = episode.terms
        rates = episode.rates * self.strictness
        is_capped = terms["cap"] < np.inf
        terms["least_penalty"] = is_capped * rates * tuning.least_penalty
        terms["most_penalty"] = is_capped * rates * _between(tuning.most_penalty, episode.progress)
        for measure in (VEHICLES, DISORDER):  # no single step mends a breach of these
            fixed = is_capped[measure] * rates[measure] * tuning.disorder_penalty
            terms["least_penalty"][measure] = terms["most_penalty"][measure] = fixed
        if episode.is_attempt:  # a stop that does not fit must rather stay out
            fixed = is_capped * rates * tuning.penalty_beside_absences
            terms["least_penalty"] = terms["most_penalty"] = fixed
        terms["penalty"] = np.clip(terms["penalty"], terms["least_penalty"], terms["most_penalty"])

    def note_end_of_episode(self) -> None:
        stricter = min(self.strictness * self._tuning.strictness_growth, _MOST_STRICTNESS)
        if len(self._archive) == 0:
            self.strictness = stricter
