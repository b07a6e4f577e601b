"""What each part of the edge search adds: the share of the exact front after 2 s, without it."""

from cases import load_case, print_table, share_found, spread
from pymoo.optimize import minimize

from pymoo_medad import MemeticMEDAD
from pymoo_medad.search.choice import SearchParameters
from pymoo_medad.search.edges.parameters import (
    EdgeParameters,
    ImprovementParameters,
    ParetoParameters,
)

CASES = ("kroAC100", "hills45")
SECONDS = 2
SEEDS = (1, 2, 3)
VARIANTS = {
    "everything": EdgeParameters(),
    "no noise": EdgeParameters(improvement=ImprovementParameters(noise=0)),
    "no restarts": EdgeParameters(improvement=ImprovementParameters(share_restarted=0)),
    "no Pareto local search": EdgeParameters(pareto=ParetoParameters(is_enabled=False)),
    "no reversals on directed costs": EdgeParameters(most_skew=0),
}


def cell(name, parameters):
    class Variant(MemeticMEDAD):
        search_parameters = SearchParameters(edges=parameters)

    problem, front = load_case(name)
    runs = [minimize(problem, Variant(), ("time", SECONDS), seed=seed) for seed in SEEDS]
    return spread([share_found(run.F, front) for run in runs], ".1%")


print_table(
    f"variant | {' | '.join(CASES)}",
    ([label, *(cell(name, variant) for name in CASES)] for label, variant in VARIANTS.items()),
)
