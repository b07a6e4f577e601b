"""What a walk along a route reads and writes."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference


@by_reference
class Walker(NamedTuple):
    """A route, and what each rule notes along it.

    Position 0 is the start, and leg k leads from position k to k + 1. Notes go by node, so that
    the search can keep those of all its routes. They sum up the route before and after each node,
    so that an insertion is priced without another walk (Vidal, Crainic, Gendreau and Prins).
    """

    # By position
    places: np.ndarray
    path: np.ndarray  # the nodes
    ready: np.ndarray  # the latest release in the trip that starts there
    # By node
    times: np.ndarray
    loads: np.ndarray  # and by kind of load
    # By break
    pinned: np.ndarray  # the leg that is fixed for it, or NONE
    taken: np.ndarray  # the leg on which it is taken, or NONE
    break_starts: np.ndarray
    # By the number of breaks that a way along the route has had
    ways: np.ndarray
    ways_legs: np.ndarray
    # For a user's function
    frame_places: np.ndarray
    frame: np.ndarray
    has_failed: np.ndarray

    put_off_to: np.ndarray  # a later departure for the route just walked, whose breaks stay
    passed: np.ndarray  # the number of the last check of order that came by each place
    totals: np.ndarray  # the route's measures
    is_wanted: np.ndarray  # for each measure; a walk may leave the others out
