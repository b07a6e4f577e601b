"""The tuning of the black-box search.

Temperatures and distances from the front are in mean changes: what one move does to an objective.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class AnnealingParameters:
    """How the annealing chains cool and start again."""

    chains_range: tuple[int, int] = (4, 8)
    batches_per_squared_chain: float = 60
    """A long run spreads over more chains, as the square root of its length."""
    reach_of_weights: float = 1.2
    """Above 1, chains are more often sent to the ends of the front."""

    # An episode's length, in batches; a draft that has grown counts for more than one
    first_episode: int = 10
    episode_growth: float = 0.25
    """As a share of the batches so far."""
    longest_episode: float = 0.0015
    """Times the fourth power of the number of elements: only small problems gain by a limit."""

    hot: float = 0.25
    cold: float = 0.05
    heating: float = 1.4
    """The factor on the first temperature after a fruitless episode."""
    most_heat: float = 6.0
    least_share_unsteered: float = 0.1
    """Of the moves, or the model would hide what it has not learned."""

    most_merged: int = 6
    """Moves that are made together."""
    trust: float = 3.0
    """The factor on the temperature for a tour of several moves."""

    penalty_step: float = 1.1
    penalty_range: tuple[float, float] = (1e-2, 1e4)


@dataclass(frozen=True)
class FrontierParameters:
    """Which tours Pareto local search goes on from."""

    capacity: int = 1000
    share_kept: float = 0.75
    """When it is full."""
    near: float = 1.0
    """How far behind the front a tour may join."""
    far: float = 3.0
    """Distances past this need not be told apart."""
    wear: float = 3.0
    """n * n tries count as much as lying this far behind the front."""
    temperature: float = 0.01
    tries_if_exhausted: int = 8
    """What a try counts for if all of its moves had been seen."""

    # The frontier's share of a batch is this over n, within the range: neighbourhoods grow with n.
    share_times_size: float = 5
    share_range: tuple[float, float] = (0.15, 0.5)


@dataclass(frozen=True)
class BanditParameters:
    """How the kinds of move are rewarded."""

    even_share: float = 0.08
    """Of all moves, which keeps every arm's record fresh."""
    memory: float = 0.99
    tolerated_loss: float = 0.3
    reward_for_joining: float = 0.5
    # What each batch adds to the record of every arm, so that none dies out
    idle_gain: float = 1e-4
    idle_uses: float = 1e-2


@dataclass(frozen=True)
class ModelParameters:
    """How the model of moves learns, and how far it is trusted."""

    memory: float = 0.995
    """Of the regression, per batch."""
    ridge: float = 0.01
    trust_in_length: float = 0.5
    """With full trust in what a move's length costs, only the shortest would be tried."""
    largest_lesson: float = 1.7
    """How bad a bad move is matters little."""


@dataclass(frozen=True)
class SeedParameters:
    """How start tours are taken from the edge search, where the problem has matrices."""

    share_of_time: float = 1 / 3
    n_weights: int = 64
    n_weights_of_one_matrix: int = 8
    n_neighbors: int = 5
    n_routing_generations: int = 20
    n_sweeps: int = 3
    weights_per_generation: int = 8
    most: int = 3000
    least_yield: float = 0.1
    """Seeds are tried while this share of them joins the archive."""


@dataclass(frozen=True)
class BlackboxParameters:
    """All that is tuned in `BlackboxSearch`."""

    annealing: AnnealingParameters = AnnealingParameters()
    frontier: FrontierParameters = FrontierParameters()
    bandit: BanditParameters = BanditParameters()
    model: ModelParameters = ModelParameters()
    seeds: SeedParameters = SeedParameters()

    batch_size: int = 48
    least_share_new: float = 0.4
    """Drafts grow to make up for known tours, but no further than if this share were new."""
    n_rated_moves: int = 20
    """For each that is evaluated."""
    most_drafts: int = 20
    """Tries at a batch with a new tour in it. The second half of them shuffle at random."""

    moves_per_spread: float = 10
    """The first guess at a mean change is the start tours' spread, divided by this."""
    change_memory: float = 0.95
    change_update: float = 0.05

    # Random start tours get only a part of a budget that is small, or unknown.
    start_share_of_budget: float = 0.25
    n_start_tours_if_timed: int = 16

    # The default stop, in generations
    patience: int = 400
    most_generations: int = 2000
