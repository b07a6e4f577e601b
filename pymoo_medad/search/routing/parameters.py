"""The tuning of the routing search.

Temperatures are in steps: the typical extra cost of going to a stop's tenth nearest neighbour, and
not to its nearest. Penalties are in natural rates, at which a typical amount costs one step.
"""

from dataclasses import dataclass
from typing import NamedTuple

from pymoo_medad._jit import by_reference


@by_reference
class MoveParameters(NamedTuple):
    """What the kernels read."""

    mean_removed: float = 10.0
    mean_removed_on_the_clock: float = 15.0
    longest_string: int = 10
    share_of_long_strings: float = 0.1
    long_string: int = 30
    share_of_split_strings: float = 0.5
    """These leave some stops in their middle."""
    share_of_whole_groups: float = 0.3
    """How often the stops that must share a route with a removed one go with it."""
    blink_rate: float = 0.01
    """How often an insertion overlooks the best position so far."""

    share_completed: float = 1.0
    """Other steps are given up once they are sure to be undone. These may yet extend the front."""

    n_near: int = 10
    """An insertion first looks beside this many of the nearest visited stops,"""
    near_enough: float = 0.5
    """and no further if that costs less than this share of the way to the last of them."""

    fewest_tried: float = 3.0
    range_of_tried: float = 4.0
    """A user's function is asked about at least so many positions, and up to so many times more."""

    most_invited: int = 8
    """Optional stops near the ruin that are offered a place."""
    share_invited_afar: float = 0.5
    most_optimism: float = 4.0
    """A prize may count up to this many times, since a stop makes its neighbours cheaper."""
    share_forced: float = 0.1

    # With several kinds of vehicle, the shares of the steps that ...
    share_reassigned: float = 0.15
    """give a route to another kind before the ruin,"""
    share_to_unused: float = 0.5
    share_given_up: float = 0.4
    """and of those, that also dissolve a route nearby;"""
    share_opened: float = 0.05
    """start a new route, whatever it costs;"""
    share_refitted: float = 0.3
    """and end by looking for a cheaper vehicle for each changed route."""

    share_of_reloads_left: float = 0.5
    """Of those in a removed string."""
    share_of_shifted_reloads: float = 0.1
    share_pinned: float = 0.1
    """Of the moves of segments, which try other legs for breaks instead."""

    n_segment_trials: int = 8
    blind_moves: float = 2.0
    """Over the number of stops: how often one is made at any cost, for the plan that it meets."""
    longest_segment: int = 30

    penalty_step: float = 0.002
    share_within_caps: float = 0.5
    """The penalties adapt until the current plan keeps each cap this often."""


@dataclass(frozen=True)
class EpisodeParameters:
    """How long and how hot the sub-problems are annealed, and under which penalties."""

    temperatures: tuple[float, float] = (0.6, 0.01)
    """The hottest and the coldest."""
    usual_extra: float = 0.35
    """In steps: by how much a plan's legs are longer than those to the nearest stops. Where that is
    more, temperatures rise with it,"""
    most_roughness: float = 4.0
    """up to this many times."""
    iterations_per_stop_when_hottest: int = 300
    """A shorter episode starts cooler, or it would not find its way back."""
    first_iterations_per_stop: int = 30
    growth: float = 3.0
    """Of each episode at an end of the front over the one before."""
    most_growths: int = 6
    longest_share_of_run: float = 0.3
    """For an episode between the ends."""
    polishing_temperatures: tuple[float, float] = (0.02, 0.3)

    first_penalty_in_slopes: tuple[float, float] = (0.5, 20.0)
    """Between the ends, in mean slopes of the front. A short episode has no time to adapt it."""
    least_penalty: float = 0.01
    least_load_penalty: float = 0.01
    most_penalty: tuple[float, float] = (30.0, 3000.0)
    """At an episode's start, and at its end."""
    disorder_penalty: float = 1000.0
    skills_penalty: float = 1e5
    tie_breaker: float = 1e-3
    """The weight of the guiding table beside a rate, which may be nothing for some vehicles."""
    lead: float = 30.0
    """An end's objective counts this many times as much as the guiding total."""
    strictness_growth: float = 10.0
    """Of the penalties, for each episode that ends with no feasible plan known."""
    least_jitter: float = 0.01
    """Of the caps, as a share of the front's range."""

    # A front by vehicles has few plans, so episodes between its ends often rebuild a part of one.
    few_plans: int = 20
    share_shaken: float = 0.7
    share_of_routes_kept: float = 0.6

    # Attempts to do with one vehicle fewer
    attempt_iterations_per_stop: int = 100
    attempt_growth: float = 1.5
    """For each episode that has passed at that end."""
    absence_weight: float = 1.0
    """What it costs to leave a stop out, for each step that it has been absent."""
    first_absences: float = 10.0
    penalty_beside_absences: float = 1e6


@dataclass(frozen=True)
class DistrictParameters:
    """How a plan is split."""

    n_stops: int = 200
    fewest_routes: int = 6
    """A district has about so many stops, or more where routes are long."""
    shortest_job: int = 1000
    """In iterations. Fewer are not spread over all districts."""
    share_of_mending: float = 0.5


@dataclass(frozen=True)
class RoutingParameters:
    """How a generation's iterations are shared, and when the search stops."""

    moves: MoveParameters = MoveParameters()
    episodes: EpisodeParameters = EpisodeParameters()
    districts: DistrictParameters | None = None

    iterations_at_total_end: int = 8000
    share_completed_at_total_end: float = 0.0
    iterations_at_other_end: int = 4000
    most_other_ends: int = 2
    """Any more share the iterations of so many, or the total's end would fall behind."""
    n_middle_annealers: int = 2
    iterations_in_middle: int = 2000
    n_polished: int = 8
    iterations_of_polishing: int = 250
    full_effort_from: int = 50
    """With fewer stops, a generation has fewer iterations."""
    stops_per_generation: int = 700
    """With more, it has its usual iterations for each so many stops."""
    share_in_attempts: float = 1.0
    """Of an end's iterations."""
    effort_with_compiled_measures: float = 0.5
    effort_with_python_measures: float = 0.02

    share_of_lead: float = 0.0
    """Of the run. It goes to one plan, from which the front then grows."""
    turn_in_lead: int = 10
    """Meanwhile the other annealers work in every so many generations,"""
    easy_attempt: float = 0.05
    """and an attempt also until it has used this share of its iterations."""

    most_enumerated: int = 50_000
    patience: float = 2.5
    most_generations: float = 5.5
    """Both are times the square root of the stops, of which at least `full_effort_from` count."""
    effort_on_the_clock: float = 0.6
    """The share of both that is left there, since steps are larger and slower."""


LARGE_FROM = 400
LARGE = RoutingParameters(
    # All districts must keep their caps at once, so penalties are higher and steadier.
    moves=MoveParameters(penalty_step=0.0005, share_within_caps=0.85),
    episodes=EpisodeParameters(
        least_load_penalty=30.0,
        temperatures=(0.5, 0.03),  # each stop has few iterations, so none go to the last polish
        growth=10.0,  # the last episode should have nearly all of the time
        few_plans=0,
    ),
    districts=DistrictParameters(),
    share_in_attempts=0.25,  # an attempt takes the whole plan, and its steps are slow
    effort_on_the_clock=1.0,
    share_of_lead=0.7,
)
"""For days of `LARGE_FROM` stops or more."""
