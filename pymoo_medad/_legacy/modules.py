"""Stand-ins for the modules that old pickles name, and that are no longer there.

A pickle names each class by its module. When a public class moves, add its old home here.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

_PACKAGE = "pymoo_medad"
_GONE = "_legacy.upgrades:Bag"
_PRESETS = {
    name: f"algorithms.presets:{name}" for name in ("permutation_moead", "permutation_nsga2")
}

# For each old module, where its names are now
_OLD_MODULES: dict[str, dict[str, str]] = {
    # Release 0.1
    "_threads": {"Team": _GONE},
    "algorithms.batch": {"Batch": "archive.batch:Batch"},
    "algorithms.output": {"ArchiveOutput": "algorithms.base.output:ArchiveOutput"},
    "algorithms.result": {"FrontResult": "algorithms.base.result:FrontResult"},
    "algorithms.subproblems": {"Subproblems": _GONE},
    "formats.results": {"Front": "formats.front_files:Front"},
    "indicators": {"Coverage": "results.coverage:Coverage"},
    "model.edge_models": {"EdgeModels": _GONE},
    "model.pheromone": {"Heuristic": _GONE},
    "problems.structure": {"Structure": _GONE},
    "search.archive": {"Archive": _GONE},
    "search.frontier": {"Frontier": _GONE},
    "search.pareto_search": {"ParetoSearch": _GONE},
    "search.store": {"AppendOnly": _GONE, "TourSet": _GONE},
    "search.weighted_sums": {"WeightedSums": _GONE},
    # Release 0.2
    "algorithms.fit": {},
    "algorithms.fit.output": {"ArchiveOutput": "algorithms.base.output:ArchiveOutput"},
    "algorithms.fit.presets": _PRESETS,
    "algorithms.fit.resuming": {"resume": "algorithms.base.resuming:resume"},
    "algorithms.fit.settling": {"UntilSettled": "algorithms.base.stopping:StagnationTermination"},
    "problems.instances": {"load_instance": "problems.tours.instances:load_instance"},
    "problems.motsp": {"MOTSP": "problems.tours.motsp:MOTSP"},
    "problems.synthetic": {"random_motsp": "problems.tours.synthetic:random_motsp"},
}


def register_old_modules() -> None:
    """Make the old names importable. Nothing is loaded until one of them is looked up."""
    for name, homes in _OLD_MODULES.items():
        stand_in = ModuleType(f"{_PACKAGE}.{name}")
        vars(stand_in)["__getattr__"] = partial(_look_up, homes)
        sys.modules.setdefault(stand_in.__name__, stand_in)


def _look_up(homes: dict[str, str], name: str) -> Any:
    if name not in homes:
        raise AttributeError(name)
    module, _, new_name = homes[name].partition(":")
    return getattr(import_module(f"{_PACKAGE}.{module}"), new_name)
