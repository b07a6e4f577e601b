"""What each part of the edge search adds: the share of the exact front after 2 s, without it."""

from contextlib import nullcontext
from unittest.mock import patch

import numpy as np
from cases import load_case, print_table, share_found
from pymoo.optimize import minimize

from pymoo_medad import MemeticMEDAD
from pymoo_medad.search.edges import pareto_search, search, views

CASES, SECONDS, SEEDS = ("kroAC100", "hills45"), 2, (1, 2, 3)
VARIANTS = {
    "everything": nullcontext(),
    "no noise": patch.object(search, "_NOISE", 0),
    "no restarts": patch.object(search, "_SHARE_RESTARTED", 0),
    "no Pareto local search": patch.object(
        pareto_search.ParetoSearch, "plan", lambda *_: pareto_search.Plan([], [], [])
    ),
    "no reversals on directed costs": patch.object(views, "_MOST_SKEW", 0),
}


def cell(name, change):
    problem, front = load_case(name)
    with change:
        runs = [minimize(problem, MemeticMEDAD(), ("time", SECONDS), seed=seed) for seed in SEEDS]
    shares = [share_found(run.F, front) for run in runs]
    return f"{np.median(shares):.1%} ({min(shares):.1%})"


print_table(
    f"variant | {' | '.join(CASES)}",
    ([label, *(cell(name, change) for name in CASES)] for label, change in VARIANTS.items()),
)
