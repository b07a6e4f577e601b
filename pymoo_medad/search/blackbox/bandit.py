"""Using each kind of move in proportion to what it pays.

This is adaptive operator selection by probability matching (Goldberg, 1990; Thierens, 2005).
"""

from dataclasses import dataclass, field

import numpy as np

from pymoo_medad.search.blackbox.moves import N_ARMS
from pymoo_medad.search.blackbox.parameters import BanditParameters


@dataclass
class MoveBandit:
    """A fading record of each arm's gains and uses."""

    parameters: BanditParameters
    gains: np.ndarray = field(default_factory=lambda: np.ones(N_ARMS))
    uses: np.ndarray = field(default_factory=lambda: np.ones(N_ARMS))

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        even_share = self.parameters.even_share
        merits = (self.gains / self.uses) ** 2
        chances = (even_share / N_ARMS + (1 - even_share) * merits / merits.sum()).cumsum()
        return chances.searchsorted(rng.random(count) * chances[-1])

    def reward(self, arms: np.ndarray, changes: np.ndarray, has_joined: np.ndarray) -> None:
        """A move pays if it joins the archive, or changes much at little or no loss."""
        tuning = self.parameters
        loss = np.maximum(changes, 0)
        gains = np.minimum(np.abs(changes), 1) * np.exp(-loss / tuning.tolerated_loss)
        gains += tuning.reward_for_joining * has_joined
        self.gains = tuning.memory * self.gains + np.bincount(arms, gains, N_ARMS)
        self.gains += tuning.idle_gain
        self.uses = tuning.memory * self.uses + np.bincount(arms, minlength=N_ARMS)
        self.uses += tuning.idle_uses
