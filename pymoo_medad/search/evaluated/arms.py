"""Using each kind of move in proportion to what it pays."""

from dataclasses import dataclass, field

import numpy as np

from pymoo_medad.search.evaluated.moves import N_ARMS

_EVEN_SHARE = 0.08  # of all moves, which keeps every arm's record fresh
_MEMORY = 0.99
_TOLERATED_LOSS = 0.3  # in mean changes of a move
_FOR_JOINING = 0.5


@dataclass
class Arms:
    gains: np.ndarray = field(default_factory=lambda: np.ones(N_ARMS))
    uses: np.ndarray = field(default_factory=lambda: np.ones(N_ARMS))

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        rates = (self.gains / self.uses) ** 2
        chances = (_EVEN_SHARE / N_ARMS + (1 - _EVEN_SHARE) * rates / rates.sum()).cumsum()
        return np.searchsorted(chances, rng.random(count) * chances[-1])

    def reward(self, arms: np.ndarray, changes: np.ndarray, has_joined: np.ndarray) -> None:
        """A move pays if it joins the archive, or changes much at little or no loss."""
        gains = np.minimum(np.abs(changes), 1) * np.exp(-np.maximum(changes, 0) / _TOLERATED_LOSS)
        gains += _FOR_JOINING * has_joined
        self.gains = _MEMORY * self.gains + np.bincount(arms, gains, N_ARMS) + 1e-4
        self.uses = _MEMORY * self.uses + np.bincount(arms, minlength=N_ARMS) + 1e-2
