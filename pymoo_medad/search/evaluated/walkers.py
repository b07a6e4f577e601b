"""A few tours that are annealed, each on one sub-problem at a time.

No schedule knows the budget, so a run is good whenever it stops. A walker cools over an episode,
and starts the next from the best tour of another sub-problem. Episodes grow with the run.

A batch tries several moves on each walker. All that pass and do not touch are made together. That
tour is evaluated with the next batch, and given up if it disappoints.
"""

from dataclasses import dataclass, replace

import numpy as np

_FIRST_EPISODE, _GROWTH = 10, 0.25  # in steps, and as a share of the steps so far
_LONGEST_EPISODE = 0.15  # times the square of the number of elements
_HOT, _COLD = 0.25, 0.05  # temperatures, in mean changes of a move
_HEATING, _MOST_HEAT = 1.4, 6.0
_MOST_MERGED = 6
_TRUST = 3.0  # the temperature's factor for a tour of several moves
_PENALTY_STEP = 1.1
_UNUSABLE = 1e15


def weighted(outputs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Outputs are the objectives and then the violation. Tours without objectives come last."""
    if np.isfinite(outputs).all():
        return (outputs * weights).sum(axis=-1)
    is_usable = np.isfinite(outputs).all(axis=-1)
    values = (np.where(is_usable[..., None], outputs, 0.0) * weights).sum(axis=-1)
    return np.where(is_usable, values, _UNUSABLE * (1 + np.minimum(outputs[..., -1], 1e6)))


@dataclass
class Walker:
    subproblem: int
    tour: np.ndarray
    outputs: np.ndarray | None  # None until a tour of several moves has been evaluated
    safe_tour: np.ndarray  # the last that was evaluated
    safe_outputs: np.ndarray
    length: int  # of the episode, in steps
    penalty: float  # the weight of the violation
    heat: float  # a factor on the first temperature; it rises while episodes are fruitless
    age: int = 0
    is_fruitful: bool = False
    is_scout: bool = False  # unsteered, or the model would lead it back to the known tours

    @classmethod
    def start(
        cls,
        subproblem: int,
        tour: np.ndarray,
        outputs: np.ndarray,
        n_steps: int,
        before: "Walker | None",
    ) -> "Walker":
        length = _FIRST_EPISODE + int(min(_GROWTH * n_steps, _LONGEST_EPISODE * len(tour) ** 2))
        penalty, heat = 1.0, 1.0
        if before is not None:
            factor = 1 / _HEATING if before.is_fruitful else _HEATING
            penalty, heat = before.penalty, min(max(before.heat * factor, 1.0), _MOST_HEAT)
        return cls(subproblem, tour, outputs, tour, outputs, length, penalty, heat)

    @property
    def is_stuck(self) -> bool:
        """Even the hottest episode has found nothing, in a run that is long for its size."""
        is_late = self.length >= _LONGEST_EPISODE * len(self.tour) ** 2
        return is_late and self.heat >= _MOST_HEAT and not self.is_fruitful

    def as_scout(self, rng: np.random.Generator) -> "Walker":
        """It starts from a random tour instead, and has twice as long."""
        return replace(
            self,
            tour=rng.permutation(self.tour),
            outputs=None,
            safe_outputs=np.full_like(self.safe_outputs, np.inf),
            length=2 * self.length,
            heat=1.0,
            is_scout=True,
        )

    @property
    def temperature(self) -> float:
        return _HOT * self.heat * (_COLD / _HOT / self.heat) ** (self.age / self.length)

    def step(
        self, tours: np.ndarray, outputs: np.ndarray, weights: np.ndarray, rng: np.random.Generator
    ) -> None:
        """Take the evaluated neighbours of `tour`."""
        values, safe = weighted(outputs, weights), weighted(self.safe_outputs, weights)
        own = np.inf if self.outputs is None else weighted(self.outputs, weights)
        luck = self.temperature * rng.exponential(size=len(values) + 1)
        base, is_kept = self.tour, own <= safe + _TRUST * luck[-1]
        if is_kept and self.outputs is not None:
            self.safe_tour, self.safe_outputs = self.tour, self.outputs
        self.tour, self.outputs = self.safe_tour, self.safe_outputs
        margins = values - (own if is_kept else safe) - luck[:-1]
        passed = np.argsort(margins)[
            : min(np.count_nonzero(margins <= 0), _MOST_MERGED if is_kept else 1)
        ]
        if len(passed) > 0:
            self.tour = self.safe_tour = tours[passed[0]]
            self.outputs = self.safe_outputs = outputs[passed[0]]
        for row in passed[1:]:
            changed, taken = tours[row] != base, self.tour != base
            if not (
                (changed & taken).any()
                or (changed[1:] & taken[:-1]).any()
                or (changed[:-1] & taken[1:]).any()
            ):
                self.tour, self.outputs = np.where(changed, tours[row], self.tour), None
        factor = _PENALTY_STEP if self.safe_outputs[-1] > 0 else 1 / _PENALTY_STEP
        self.penalty, self.age = min(max(self.penalty * factor, 1e-2), 1e4), self.age + 1
