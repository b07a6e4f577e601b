"""The tuning of the edge search.

Bands and slack are in mean edge costs of a sub-problem's best tour. A tuple "by round" is read at
the number of the round of Pareto local search, and at its last entry from then on.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class ImprovementParameters:
    """How iterated Lin-Kernighan search is run on the sub-problems."""

    per_generation: int = 12
    per_generation_within_limits: int = 8
    """A region has few sub-problems, and its rounds of Pareto local search come sooner."""
    first_sweep_within_limits: int = 48
    """So many sub-problems are enough to show where the region lies."""
    share_restarted: float = 0.35
    """These start from a new greedy tour, not from the incumbent."""
    noise: float = 0.07
    """The largest share by which edge costs are disturbed, which leads to new local optima."""
    share_varied_at_ends: float = 0.5
    """The end points need exact weights, too."""
    n_nearest_weights: int = 3
    """The neighbours towards which the weights may lean, by up to half of the way."""

    most_gaps: int = 48
    """Further jobs in a generation, in proportion to the backlog of Pareto local search."""
    most_gaps_with_more_objectives: int = 110
    effort_in_gaps: float = 0.5
    noise_in_gaps: float = 0.04
    """So that a gap which stays open is not given the very same sum again."""

    kicks_per_city: float = 0.38
    fewest_kicks: int = 18
    most_kicks: int = 400
    path_kick_divisor: int = 3
    """A path gets fewer kicks, since its free ends make each dearer."""

    n_candidates: int = 5
    """The edges that each city takes from its candidate set."""
    most_candidates: int = 12
    """A sub-problem's later turns draw their number up to this: some optima need a rare edge."""
    n_inherited: int = 3
    """The further edges that a city may take from the neighbours' tours."""

    ends_lag_from: int = 300
    """Past this many cities the end points fall behind. They get more kicks, and each result is
    recombined with the incumbent, which makes new tours more useful than noise."""
    most_effort_at_ends: float = 3
    share_restarted_at_lagging_ends: float = 0.7
    share_varied_at_lagging_ends: float = 0.2

    # What each level of breadth, a sign of time to spare, adds
    kicks_per_breadth: float = 0.15
    noise_per_breadth: float = 1 / 8


@dataclass(frozen=True)
class ParetoParameters:
    """How Pareto local search fills the front between the sub-problems."""

    is_enabled: bool = True

    opening_moves: tuple[int, ...] = (6, 9)
    """The most edges in a move, in the first rounds. Then wide and deep rounds alternate."""
    bands: tuple[float, ...] = tuple(0.05 * 1.5**k for k in range(7))
    """How far behind the front the wide rounds reach, in turn."""
    wide_moves: int = 5
    deep_moves: tuple[int, ...] = (9, 7, 10, 8)
    band_for_optima: float = 0.15
    """A local optimum may lead somewhere new, so it may lie further behind than a neighbour."""
    slacks: tuple[float, ...] = (0.28, 0.28, 0.33, 0.42)
    """By round: how much a partial move may lose."""
    steps_per_start: tuple[int, ...] = (700,)
    """By round. The search from one edge is cut off here; more rounds find more than long ones."""
    stride: int = 2
    """One in so many edges of a job's first tour starts a search. Breadth lowers it."""

    slack_per_lag: float = 0.65
    """A tour that already lags behind the best of its region may lose that much less."""
    least_slack: float = 0.1

    n_candidates: tuple[int, ...] = (4,)
    """By round. The edges that each city takes from its candidate set."""
    most_edges_per_city: int = 12
    most_reported: int = 1024
    """By one job, which tries the cheapest exchanges first."""
    n_sampled_tours: int = 40
    """The nearby archive members whose edges a move may add."""

    # The work of a generation, in steps along partial moves
    steps_per_pair_of_cities: int = 250
    steps_range: tuple[int, int] = (500_000, 6_000_000)
    n_full_jobs: int = 6
    job_overhead: int = 10_000
    job_overhead_per_city: int = 100
    first_guess_per_city: float = 20.0
    """The steps that a tour takes, until that has been measured."""

    # A round ends when the queue is nearly empty.
    shortest_round: int = 5
    longest_round: float = math.inf
    """In generations, after the opening. What is then left in the queue is dropped."""
    nearly_empty: int = 50
    members_per_leftover: int = 50
    most_per_round: int = 2_000_000
    queue_per_archive_slot: int = 3
    hopeless_queue: int = 2_000_000
    """In tours times cities."""

    # Breadth rises while rounds end at once, as on small instances, whose fronts also bulge more.
    most_breadth: int = 8
    slack_growth: float = 1.4
    narrow_rounds_within_limits: int = 16
    """A region's rounds end at once because it is small, which is no sign of time to spare."""


@dataclass(frozen=True)
class CrossingParameters:
    """How near tours are mixed, with two symmetric objectives."""

    cities: range = range(120, 301)
    """With fewer, moves alone find as much in the time."""
    cities_per_job: int = 13
    """A generation has a job for each so many."""
    n_near: int = 700
    """A job draws its tours from so many members of the archive around one,"""
    share_around_new: float = 0.5
    n_new: int = 50
    """which is this often among so many newest."""
    n_optima: int = 8
    n_first: int = 12
    n_later: int = 48
    """The recent local optima and the first members are mixed with all the others."""


@dataclass(frozen=True)
class EdgeParameters:
    """All that is tuned in `EdgeSearch`."""

    improvement: ImprovementParameters = ImprovementParameters()
    pareto: ParetoParameters = ParetoParameters()
    crossing: CrossingParameters = CrossingParameters()

    most_skew: float = 0.2
    """Directed costs are also searched on their mean over both directions, up to this median of
    |there - back| / (there + back). Independent costs have 0.33."""
    enumerates_tiny_problems: bool = True
    margin_of_limits: float = 1.0
    """In typical costs: tours so far beyond the limits are still explored, and lead back in."""

    # The default stop: generations per city, and the range that they are kept in
    patience_per_city: float = 1.2
    patience_range: tuple[int, int] = (95, 130)
    generations_per_city: float = 4.2
    generations_range: tuple[int, int] = (320, 450)

    # With three objectives or more, new points never run out, so only a clear lead is a gain.
    least_lead: float = 0.003
    """As a share of the weighted sum."""
    stop_with_more_objectives: tuple[int, int] = (12, 60)
    """The patience, and the most generations."""


DENSE_CITIES = range(170, 301)
DENSE = EdgeParameters(
    ImprovementParameters(
        per_generation=32, most_gaps=96, noise=0.05, noise_in_gaps=0.06, n_inherited=4
    ),
    ParetoParameters(
        bands=(0.015, 0.025, 0.04, 0.06),
        band_for_optima=0.2,
        steps_per_start=(350, 350, 350, 350, 350, 700),
        n_candidates=(3, 3, 3, 3, 3, 4),
        most_reported=150,
        n_sampled_tours=20,
        steps_range=(500_000, 2_400_000),
        longest_round=16,
    ),
    generations_range=(180, 180),
)
"""For two symmetric objectives on so many cities. A band behind such a front holds too many tours
to explore, and what is missing lies in families that only a new local optimum reaches."""
