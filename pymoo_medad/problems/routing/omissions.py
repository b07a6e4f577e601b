"""Why a plan leaves a stop out."""

import numpy as np

from pymoo_medad.formats.planned_routes import PlannedRoute
from pymoo_medad.problems.routing import measures, relations
from pymoo_medad.problems.routing.encoding import encode
from pymoo_medad.problems.routing.evaluation import measure
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.obstacles import obstacles
from pymoo_medad.problems.routing.rules import Rules

_MOST_STEPS = 50_000_000  # of walking, for all stops together
_FEWEST_TRIED = 10
_WORDS = {
    measures.LATENESS: "a window or a shift",
    measures.UNRESTED: "the time of a break",
    measures.DISORDER: "the order of the stops",
    measures.MISLOADED: "a shipment's trip",
    measures.FORBIDDEN: "a closed road",
    measures.UNSKILLED: "its need of skills",
}


def why_left_out(
    instance: RoutingInstance, routes: list[PlannedRoute], stops: list[int]
) -> dict[int, str]:
    """Each is tried beside the nearest stops and on each vehicle, with any partners."""
    if not stops:
        return {}
    rules = instance.rules
    encoding = instance.encoding
    reasons = obstacles(rules)
    plan = np.array(encode(encoding, [route._replace(breaks=()) for route in routes]))
    visited = np.intersect1d([stop for own in routes for stop in own.stops], rules.stops).astype(
        int
    )
    n_tried = max(_MOST_STEPS // (len(stops) * encoding.size), _FEWEST_TRIED)
    pairs = relations.shipped_pairs(rules)
    for stop in (stop for stop in stops if stop not in reasons):
        group = list(dict.fromkeys(end for pair in pairs if stop in pair for end in pair)) or [stop]
        others = plan[~np.isin(plan, group)]
        nearest = visited[np.argsort(rules.costs[0][visited, stop])[:n_tried]]
        after = np.flatnonzero(np.isin(others, [*nearest, *encoding.marks[:n_tried]]))
        trials = np.array([np.insert(others, at + 1, group) for at in after])
        reasons[stop] = _reason(instance, measure(instance.network, trials, instance.measured))
    return {stop: reasons[stop] for stop in stops}


def _reason(instance: RoutingInstance, rows: np.ndarray) -> str:
    """From the trials that break the fewest rules. A vehicle without the skills is no trial."""
    breaches = list(instance.bounds)
    is_broken = rows[:, breaches] > list(instance.bounds.values())
    counts = is_broken.sum(axis=1) + len(breaches) * (
        rows[:, measures.total(measures.UNSKILLED)] > 0
    )
    if counts.min() == 0:
        return "it would fit, at a higher cost"
    broken = np.flatnonzero(is_broken[counts == counts.min()].any(axis=0))
    words = dict.fromkeys(_rule_in_words(instance.rules, breaches[k]) for k in broken)
    return f"beside the other stops, it would break {', or '.join(words)}"


def _rule_in_words(rules: Rules, breach: int) -> str:
    table = rules.measure_table
    row = table.row_of(breach)
    if row.dimension == "load":
        return rules.load_heading("the capacity", row.of).replace("capacity ", "capacity in ")
    name = next((name for name in rules.limits if table.criteria[name] == breach), row.name)
    is_limit = name in rules.limits or row.limited not in (None, measures.LATENESS)
    return (
        f"the limit of {name!r}"
        if is_limit
        else _WORDS[row.limited or measures.parts_of(breach)[0]]
    )
