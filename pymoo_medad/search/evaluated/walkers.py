"""A few tours that are annealed, each on one sub-problem at a time.

No schedule knows the budget, so a run is good whenever it stops. A walker cools over an episode,
and starts the next from the best tour of another sub-problem. Episodes grow with the run.
"""

from dataclasses import dataclass

import numpy as np

N_WALKERS = 4
_FIRST_EPISODE, _GROWTH = 20, 0.25  # in steps, and as a share of the steps so far
_HOT, _COLD = 0.5, 0.05  # the share of steps that go uphill
_PENALTY_STEP = 1.1
_UNUSABLE = 1e15


def weighted(outputs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Outputs are the objectives and then the violation. Tours without objectives come last."""
    is_usable = np.isfinite(outputs).all(axis=-1)
    values = (np.where(is_usable[..., None], outputs, 0.0) * weights).sum(axis=-1)
    return np.where(is_usable, values, _UNUSABLE * (1 + np.minimum(outputs[..., -1], 1e6)))


@dataclass
class Walkers:
    tours: np.ndarray
    outputs: np.ndarray
    subproblem: np.ndarray
    temperature: np.ndarray
    penalty: np.ndarray  # the weight of the violation
    began: np.ndarray  # the steps at which each episode began, and ends
    ends: np.ndarray

    @classmethod
    def idle(cls, n: int, n_obj: int) -> "Walkers":
        tours, outputs = np.zeros((N_WALKERS, n), np.uint16), np.zeros((N_WALKERS, n_obj + 1))
        subproblem, began, ends = np.zeros((3, N_WALKERS), dtype=np.int64)
        return cls(tours, outputs, subproblem, np.full(N_WALKERS, 0.01), np.ones(N_WALKERS), began, ends)

    def start(self, walker: int, subproblem: int, tour: np.ndarray, outputs: np.ndarray, step: int) -> None:
        self.subproblem[walker], self.tours[walker], self.outputs[walker] = subproblem, tour, outputs
        self.began[walker], self.ends[walker] = step, step + _FIRST_EPISODE + int(_GROWTH * step)

    def step(
        self, walker: int, tours: np.ndarray, outputs: np.ndarray, weights: np.ndarray, step: int, chance: float
    ) -> None:
        """Go to the best of the tours, if the temperature allows it."""
        values = weighted(outputs, weights)
        best = values.argmin()
        rise = values[best] - weighted(self.outputs[walker], weights)
        goes = rise <= -self.temperature[walker] * np.log(1 - chance)
        if goes:
            self.tours[walker], self.outputs[walker] = tours[best], outputs[best]
        if rise > 0:  # steer the temperature towards the wanted share
            done = (step - self.began[walker]) / (self.ends[walker] - self.began[walker])
            wanted = _HOT * (_COLD / _HOT) ** done
            factor = np.exp(_GAIN * (wanted - goes))
            self.temperature[walker] = np.clip(self.temperature[walker] * factor, 1e-9, 1e3)
        factor = _PENALTY_STEP if self.outputs[walker, -1] > 0 else 1 / _PENALTY_STEP
        self.penalty[walker] = np.clip(self.penalty[walker] * factor, 1e-2, 1e4)
_GAIN=0.5
