"""Insertions under a measure that a user has written, of which nothing can be foreseen.

The positions that are cheapest in all other measures go on a shortlist, and only those are walked.
But while the measure is only capped, and keeps its cap, it can only add to a price. Then the other
measures give a bound, and each position is walked that may yet be the cheapest.
"""

import numpy as np

from pymoo_medad._jit import inlined, subroutine
from pymoo_medad.problems.routing.measures import LONGEST, SPREAD, total
from pymoo_medad.search.routing.plan import Insertion, Plan
from pymoo_medad.search.routing.space import SearchSpace


@inlined
def needs_shortlist(space: SearchSpace, plan: Plan) -> bool:
    """Whether a user's function could make an insertion cheaper than it seems."""
    is_needed = False
    for measure in space.unforeseen:
        summed, longest = plan.terms[total(measure)], plan.terms[total(measure) + LONGEST]
        spread = plan.terms[total(measure) + SPREAD]
        is_needed |= summed.weight > 0 or plan.sums[measure] > summed.cap
        is_needed |= longest.weight > 0 or plan.accepted[total(measure) + LONGEST] > longest.cap
        is_needed |= spread.weight > 0 or spread.cap < np.inf
    return is_needed


@subroutine
def put_on_shortlist(plan: Plan, insertion: Insertion, price: float) -> float:
    """Returns the price that another must now be below."""
    counts = plan.counts[0]
    entries = plan.shortlist
    slot = counts.shortlisted
    for k in range(counts.shortlisted):
        if (
            entries[k].first,
            entries[k].after,
            entries[k].second,
            entries[k].second_after,
        ) == insertion:
            return np.inf
        if slot == counts.most_tried or (slot < k and entries[k].price > entries[slot].price):
            slot = k
    counts.shortlisted = max(counts.shortlisted, slot + 1)
    entry = entries[slot]
    entry.price = price
    entry.first, entry.after, entry.second, entry.second_after = insertion
    if counts.shortlisted < counts.most_tried:
        return np.inf
    for k in range(counts.shortlisted):
        price = max(price, entries[k].price)
    return price
