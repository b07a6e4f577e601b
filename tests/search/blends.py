"""The one weighted sum that the edge search's kernels are tested on."""

import numpy as np

from pymoo_medad._jit import read_only
from pymoo_medad.search.edges.weighted_costs import WeightedCosts

WEIGHTS = np.array([0.25, 0.75])
PER_UNIT = WEIGHTS / 1024


def blend_of(costs):
    return WeightedCosts(read_only(costs), PER_UNIT, 0.0)
