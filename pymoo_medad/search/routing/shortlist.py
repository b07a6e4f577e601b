"""Insertions under a measure that a user has written, of which nothing can be foreseen.

The positions that are cheapest in all other measures go on a shortlist, and only those are walked.
"""

import numpy as np

from pymoo_medad._jit import subroutine
from pymoo_medad.search.routing.plan import Insertion, Plan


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
