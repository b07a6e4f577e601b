"""Setting annealers their tasks: which plan to start from, under which caps, and for how long.

Fronts of plans are seldom convex, so a sub-problem is no weighted sum. It minimises one guiding
total under caps on the objectives, which is the epsilon-constraint method with penalties.
"""

import copy
import math
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from pymoo_medad.archive.batch import Batch
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.formats.planned_routes import PlannedRoute
from pymoo_medad.problems.routing import measures
from pymoo_medad.problems.routing.encoding import STOP, encode
from pymoo_medad.problems.routing.evaluation import decode
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.measures import N_AGGREGATES, length, total
from pymoo_medad.search.routing.natural_rates import typical_amount, written_amounts
from pymoo_medad.search.routing.parameters import RoutingParameters
from pymoo_medad.search.routing.space import SearchSpace, space_of
from pymoo_medad.search.routing.terms import TERM
from pymoo_medad.search.routing.ties import ties_of

VEHICLES = total(measures.VEHICLES)
_UNSERVED = total(measures.UNSERVED)
_MAY_VANISH = [total(own) for own in (measures.LATENESS, measures.MISSED, measures.CHANGES)]
_MOST_STRICTNESS = 1e9


@dataclass
class Episode:
    """One annealing, which may last for many generations."""

    permutation: np.ndarray
    guide: int  # a criterion
    terms: np.ndarray
    rates: np.ndarray  # the natural penalty of each criterion
    temperatures: tuple[float, float]
    n_iterations: float
    is_at_total_end: bool = False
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


class EpisodePlanner:
    """Makes episodes from the archive."""

    def __init__(
        self, instance: RoutingInstance, archive: Archive, parameters: RoutingParameters
    ) -> None:
        self._instance = instance
        self._archive = archive
        self._tuning = parameters.episodes
        self._least_penalties = np.full(
            N_AGGREGATES * len(instance.network.units), self._tuning.least_penalty
        )
        loads = instance.network.loads
        overloads = [total(loads.first_overload + k) for k in range(loads.demands.shape[1])]
        self._least_penalties[overloads] = self._tuning.least_load_penalty
        self._ties = ties_of(instance.rules)
        self._spaces: dict[int, SearchSpace] = {}
        self._objectives = np.array(instance.objectives)
        self._units = np.repeat(instance.network.units, N_AGGREGATES)
        self._totals = [own for own in instance.objectives if instance.grows_with_the_way(own)]
        self._rates: dict[int, np.ndarray] = {}
        self._tables: dict[int, int] = {}
        self.strictness = 1.0

    def space(self, guide: int) -> SearchSpace:
        if guide not in self._tables:
            self._tables[guide] = self._instance.table_behind(guide)
        return self._space_of_table(self._tables[guide])

    def _space_of_table(self, table: int) -> SearchSpace:
        if table not in self._spaces:
            self._spaces[table] = space_of(self._instance, self._ties, table)
        return self._spaces[table]

    # The kinds of episode

    def at_end(
        self, k: int, start: Batch | None, n_iterations: float, rng: np.random.Generator
    ) -> Episode:
        """Minimise objective k, and the guiding total as far as that allows."""
        objective = self._instance.objectives[k]
        episode = self._from_plan(start, self._guide(objective, rng), n_iterations)
        if objective in self._totals:
            return replace(episode, is_at_total_end=True)
        best = None if start is None or start.violation[0] > 0 else start.F[0, k]
        if objective == VEHICLES and best is not None:
            self._cap(episode, VEHICLES, best)
        elif objective in _MAY_VANISH and not best:  # it may well come to nothing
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
        episode.terms["weight"][_UNSERVED] = tuning.absence_weight * episode.rates[_UNSERVED]
        episode.absences = np.full(self._instance.encoding.n_places, tuning.first_absences)
        return episode

    def near(self, row: int, n_iterations: float, rng: np.random.Generator) -> Episode:
        """Improve on a point near a member of the archive. The sparser that is, the less near."""
        F = self._archive.F
        chosen = rng.choice(self._objectives)
        start = self._archive.members(np.array([row]))
        episode = self._from_plan(start, self._guide(chosen, rng), n_iterations)
        if VEHICLES in self._objectives and len(F) < self._tuning.few_plans:
            self._shake(episode, rng)
        ranges = np.ptp(F, axis=0) * self._units[self._objectives]
        spacing = len(F) ** (-1 / max(F.shape[1] - 1, 1))
        jitter = max(spacing, self._tuning.least_jitter) * rng.uniform(-1, 1, F.shape[1])
        points = np.array([F[row], F.min(axis=0)]) * self._units[self._objectives]
        caps = np.maximum(points[0] + jitter * ranges, points[1])

        guiding = self._objectives == episode.guide
        for objective, cap, own_range in zip(self._objectives, caps, ranges):
            if objective == episode.guide:
                continue
            self._cap(episode, objective, round(cap) if objective == VEHICLES else cap)
            if guiding.any() and own_range > 0 and objective != VEHICLES:
                slope = episode.terms["weight"][episode.guide] * ranges[guiding][0] / own_range
                steepness = _between(self._tuning.first_penalty_in_slopes, rng.random())
                episode.terms["penalty"][objective] = slope * steepness
        if not guiding.any():
            self._push(episode, chosen)
        return episode

    def polishing(self, n_iterations: int, rng: np.random.Generator) -> Episode:
        """A few cool steps from any member: a Pareto local search, with sampled neighbours."""
        episode = self.near(int(rng.integers(len(self._archive))), n_iterations, rng)
        step = episode.temperatures[1] / self._tuning.temperatures[1]
        temperature = step * _between(self._tuning.polishing_temperatures, rng.random())
        episode.temperatures = temperature, temperature
        episode.progress = rng.random()  # so that the penalties vary
        return episode

    # Their parts

    def _guide(self, objective: int, rng: np.random.Generator) -> int:
        """An objective that can guide, if there is one; by preference this, or one of its table."""
        if objective in self._totals:
            return int(objective)
        of_table = total(length(self.space(objective).guide))
        if of_table in self._totals or not self._totals:
            return of_table
        return int(rng.choice(np.array(self._totals)))

    def _from_plan(self, start: Batch | None, guide: int, n_iterations: float) -> Episode:
        """With the problem's own constraints for caps."""
        tuning = self._tuning
        permutation = self._partial_plan([]) if start is None else start.tours[0].copy()
        space = self.space(guide)
        duration = n_iterations / (len(space.stops) * tuning.iterations_per_stop_when_hottest)
        hottest, coldest = tuning.temperatures
        hottest = max(hottest * math.sqrt(min(duration, 1.0)), coldest)
        terms = self._no_terms()
        step = space.step * self._roughness(space, start)
        temperatures = step * hottest, step * coldest
        rates = self._natural_rates(guide, None if start is None else permutation)
        terms["weight"][total(length(space.guide))] = tuning.tie_breaker
        terms["weight"][guide] = rates[guide]
        episode = Episode(permutation, guide, terms, rates, temperatures, n_iterations)
        for criterion, bound in self._instance.bounds.items():
            self._cap(episode, criterion, bound * self._units[criterion])
        return episode

    def _roughness(self, space: SearchSpace, plan: Batch | None) -> float:
        """Windows and skills keep near stops apart. Then moves are larger, and need more heat."""
        if plan is None or plan.violation[0] > 0:
            return 1.0
        tour = plan.tours[0].astype(int)
        is_visited = space.network.encoding.elements["role"][tour] == STOP
        is_visited &= np.cumsum(tour == space.network.encoding.skip_mark) == 0
        at = np.flatnonzero(is_visited[:-1] & is_visited[1:])
        if len(at) == 0:
            return 1.0
        legs = space.costs_from[:, tour[at], [tour[at + 1], space.neighbors[tour[at], 1]]].min(
            axis=0
        )
        usual, most = self._tuning.usual_extra, self._tuning.most_roughness
        extra = np.minimum((legs[0] - legs[1]) / space.step, most)
        return float(np.clip(extra.mean() / usual, 1.0, most))

    def _natural_rates(self, guide: int, plan: np.ndarray | None) -> np.ndarray:
        if guide not in self._rates or self._instance.rules.written:
            written = written_amounts(self._instance, self.space(guide), plan)
            amounts = np.ones(len(self._units))
            for criterion in {
                *self._instance.objectives,
                *self._instance.bounds,
                guide,
                *map(total, written),
            }:
                own, _ = measures.parts_of(criterion)
                amounts[criterion] = typical_amount(self._instance, own, self._step_of, written)
            self._rates[guide] = self.space(guide).step / amounts
        return self._rates[guide].copy()

    def _step_of(self, table: int) -> float:
        return self._space_of_table(table).step

    def _cap(self, episode: Episode, criterion: int, cap: float) -> None:
        term = episode.terms[criterion]
        term["cap"] = min(term["cap"], cap)
        term["penalty"] = episode.rates[criterion] * self.strictness * self._tuning.most_penalty[0]
        if criterion == VEHICLES:
            routes = decode(self._instance.network, episode.permutation)
            if len(routes) > term["cap"]:
                largest = sorted(routes, key=lambda route: -len(route.stops))[: int(term["cap"])]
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
            routes = decode(self._instance.network, episode.permutation)
            kept = [route for route in routes if rng.random() < tuning.share_of_routes_kept]
            episode.permutation = self._partial_plan(kept)

    def _partial_plan(self, routes: list[PlannedRoute]) -> np.ndarray:
        """Empty routes stand in for the stops that the annealer has yet to insert."""
        encoding = self._instance.encoding
        elements = encode(encoding, [route._replace(breaks=()) for route in routes])
        elements += [encoding.anchor] * (encoding.size - len(elements))
        return np.array(elements, dtype=np.uint16)

    # While an episode runs

    def update_terms(self, episode: Episode) -> None:
        """Penalties may rise as an episode goes on."""
        tuning = self._tuning
        terms = episode.terms
        rates = episode.rates * self.strictness
        is_capped = terms["cap"] < np.inf
        terms["least_penalty"] = is_capped * rates * self._least_penalties
        terms["most_penalty"] = is_capped * rates * _between(tuning.most_penalty, episode.progress)
        of_counts = {  # no single step mends a breach of these
            VEHICLES: tuning.disorder_penalty,
            total(measures.DISORDER): tuning.disorder_penalty,
            total(measures.MISLOADED): tuning.disorder_penalty,
            total(measures.UNSKILLED): tuning.skills_penalty,
        }
        for criterion, penalty in of_counts.items():
            fixed = is_capped[criterion] * rates[criterion] * penalty
            terms["least_penalty"][criterion] = terms["most_penalty"][criterion] = fixed
        if episode.is_attempt:  # a stop that does not fit must rather stay out
            fixed = is_capped * rates * tuning.penalty_beside_absences
            terms["least_penalty"] = terms["most_penalty"] = fixed
        terms["penalty"] = np.clip(terms["penalty"], terms["least_penalty"], terms["most_penalty"])

    def slopes(self, episode: Episode) -> np.ndarray:
        """By how much each of the user's functions may grow with a detour."""
        first = self._instance.network.written.first
        functions = first + np.arange(len(self._instance.rules.route_measures))
        lead = episode.rates[episode.guide] / episode.terms["weight"][episode.guide]
        return np.asarray(lead / episode.rates[N_AGGREGATES * functions])

    @property
    def stored_criteria(self) -> list[int]:
        """In an order that no new measure changes."""
        tables = [total(length(table)) for table in range(len(self._instance.rules.table_names))]
        return [
            *self._instance.objectives,
            *self._instance.bounds,
            *tables,
            _UNSERVED,
            *map(total, self._instance.rules.written),
        ]

    def stored(self, episode: Episode) -> dict[str, Any]:
        criteria = self.stored_criteria
        own = {"terms": episode.terms[criteria], "rates": episode.rates[criteria]}
        return asdict(episode) | own | {"guide": criteria.index(episode.guide)}

    def restored(self, stored: dict[str, Any]) -> Episode:
        criteria = self.stored_criteria
        guide = criteria[stored["guide"]]
        terms, rates = self._no_terms(), self._natural_rates(guide, None)
        terms[criteria] = stored["terms"]
        rates[criteria] = stored["rates"]
        own = {field.name: copy.deepcopy(stored[field.name]) for field in fields(Episode)}
        return replace(Episode(**own), guide=guide, terms=terms, rates=rates)

    def _no_terms(self) -> np.ndarray:
        terms = np.zeros(len(self._units), dtype=TERM)
        terms["cap"] = np.inf
        return terms

    def note_end_of_episode(self) -> None:
        stricter = min(self.strictness * self._tuning.strictness_growth, _MOST_STRICTNESS)
        if len(self._archive) == 0:
            self.strictness = stricter
