"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on one sub-problem at a time.

No schedule knows the budget, so a run is good whenever it stops. A chain cools over an episode,
and starts the next from the best tour of another sub-problem. Episodes grow with the run.

A batch tries several moves on each chain. All that pass and do not touch are made together. That
tour is evaluated with the next batch, and given up if it disappoints.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from pymoo_medad._jit import kernel, subroutine
from pymoo_medad.search.blackbox.parameters import AnnealingParameters

_UNUSABLE = 1e15
_LARGEST_VIOLATION = 1e6


@subroutine
def _weighted(outputs: np.ndarray, weights: np.ndarray) -> float:
    value = 0.0
    for k in range(len(weights)):
        value += outputs[k] * weights[k]
    if np.isfinite(value):
        return value
    return _UNUSABLE * (1 + min(outputs[len(outputs) - 1], _LARGEST_VIOLATION))


@kernel
def _fill_values(outputs: np.ndarray, weights: np.ndarray, values: np.ndarray) -> None:
    for i in range(len(weights)):
        rivals = outputs[i % len(outputs)]
        for row in range(len(rivals)):
            values[i, row] = _weighted(rivals[row], weights[i])


def weighted(outputs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Row by row. Outputs are the objectives and the violation. Tours without the former lose."""
    values = np.empty((len(weights), 1))
    _fill_values(outputs[:, None], weights, values)
    return values[:, 0]


def weighted_by_each(outputs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Like `weighted`, with a row for each weight vector and a column for each tour."""
    values = np.empty((len(weights), len(outputs)))
    _fill_values(outputs[None], weights, values)
    return values


@kernel
def merge(tour: np.ndarray, neighbor: np.ndarray, parent: np.ndarray) -> bool:
    """Make the neighbour's move on the tour as well, unless it touches one that has been made."""
    n = len(tour)
    for position in range(n):
        if neighbor[position] != parent[position]:
            for near in range(max(position - 1, 0), min(position + 2, n)):
                if tour[near] != parent[near]:
                    return False
    for position in range(n):
        if neighbor[position] != parent[position]:
            tour[position] = neighbor[position]
    return True


def n_chains_after(n_batches: float, tuning: AnnealingParameters) -> int:
    fewest, most = tuning.chains_range
    return min(max(int(math.sqrt(n_batches / tuning.batches_per_squared_chain)), fewest), most)


def _most_growth(n_elements: int, tuning: AnnealingParameters) -> float:
    return tuning.longest_episode * n_elements**4


@dataclass
class AnnealingChain:
    """One episode of annealing."""

    parameters: AnnealingParameters
    subproblem: int
    tour: np.ndarray
    outputs: np.ndarray | None  # None until a tour of several moves has been evaluated
    safe_tour: np.ndarray  # the last that was evaluated
    safe_outputs: np.ndarray
    length: int  # of the episode, in batches
    penalty: float  # the weight of the violation
    heat: float  # a factor on the first temperature; it rises while episodes are fruitless
    age: float = 0
    is_fruitful: bool = False
    is_restart: bool = False  # unsteered, or the model would lead it back to the known tours
    share_level: float = 0.0  # of the last batch's moves: those that left the sum as it was

    @classmethod
    def start(
        cls,
        tuning: AnnealingParameters,
        subproblem: int,
        tour: np.ndarray,
        outputs: np.ndarray,
        n_batches: float,
        before: "AnnealingChain | None",
    ) -> "AnnealingChain":
        growth = min(tuning.episode_growth * n_batches, _most_growth(len(tour), tuning))
        length = tuning.first_episode + int(growth)
        penalty = heat = 1.0
        if before is not None:
            factor = 1 / tuning.heating if before.is_fruitful else tuning.heating
            penalty = before.penalty
            heat = min(max(before.heat * factor, 1.0), tuning.most_heat)
        return cls(tuning, subproblem, tour, outputs, tour, outputs, length, penalty, heat)

    def restarted(self, rng: np.random.Generator) -> "AnnealingChain":
        """It starts from a random tour instead, and has twice as long."""
        return replace(
            self,
            tour=rng.permutation(self.tour),
            outputs=None,
            safe_outputs=np.full_like(self.safe_outputs, np.inf),
            length=2 * self.length,
            heat=1.0,
            is_restart=True,
        )

    @property
    def is_over(self) -> bool:
        return self.age >= self.length

    @property
    def is_stuck(self) -> bool:
        """Even the hottest episode has found nothing, in a run that is long for its size."""
        is_late = self.length >= _most_growth(len(self.tour), self.parameters)
        return is_late and self.heat >= self.parameters.most_heat and not self.is_fruitful

    @property
    def share_unsteered(self) -> float:
        """Of its moves. A plateau teaches the model nothing, so there it only hides the way out."""
        if self.is_restart:
            return 1.0
        return max(self.share_level, self.parameters.least_share_unsteered)

    @property
    def temperature(self) -> float:
        tuning = self.parameters
        cooling = tuning.cold / tuning.hot / self.heat
        return tuning.hot * self.heat * cooling ** (self.age / self.length)

    def step(
        self, tours: np.ndarray, outputs: np.ndarray, weights: np.ndarray, rng: np.random.Generator
    ) -> None:
        """Take the evaluated neighbours of `tour`."""
        tuning = self.parameters
        parent = self.tour
        own_outputs = self.safe_outputs if self.outputs is None else self.outputs
        rivals = np.concatenate([outputs, [own_outputs, self.safe_outputs]])
        *values, own_value, safe_value = weighted_by_each(rivals, weights[None])[0].tolist()
        if self.outputs is None:
            own_value = np.inf
        self.share_level = values.count(own_value) / max(len(values), 1)
        # Metropolis' rule, as the loss that each tour is allowed. The last is for the parent.
        allowed = rng.exponential(self.temperature, len(tours) + 1).tolist()

        is_kept = own_value <= safe_value + tuning.trust * allowed[-1]
        if is_kept and self.outputs is not None:
            self._settle_on(parent, self.outputs)
        else:
            self._settle_on(self.safe_tour, self.safe_outputs)

        value_to_beat = own_value if is_kept else safe_value
        most_moves = tuning.most_merged if is_kept else 1
        margins = [value - value_to_beat - loss for value, loss in zip(values, allowed)]
        passed = [row for row, margin in enumerate(margins) if margin <= 0]
        passed.sort(key=margins.__getitem__)
        if passed:
            self._settle_on(tours[passed[0]], outputs[passed[0]])
        for row in passed[1:most_moves]:
            merged = self.tour.copy()
            if merge(merged, tours[row], parent):
                self.tour = merged
                self.outputs = None

        self._adapt_penalty()

    def _settle_on(self, tour: np.ndarray, outputs: np.ndarray) -> None:
        self.tour = self.safe_tour = tour
        self.outputs = self.safe_outputs = outputs

    def _adapt_penalty(self) -> None:
        step = self.parameters.penalty_step
        lowest, highest = self.parameters.penalty_range
        is_infeasible = self.safe_outputs[-1] > 0
        factor = step if is_infeasible else 1 / step
        self.penalty = min(max(self.penalty * factor, lowest), highest)
