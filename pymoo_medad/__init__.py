"""MEDA/D and a memetic solver for the multi-objective TSP, as a pymoo plugin."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pymoo_medad._legacy.modules import register_old_modules

__version__ = "0.4.0"
register_old_modules()

if TYPE_CHECKING:
    from pymoo_medad.algorithms.base.resuming import resume
    from pymoo_medad.algorithms.bicriterion_ant import BicriterionAnt
    from pymoo_medad.algorithms.medad import MEDAD
    from pymoo_medad.algorithms.memetic import MemeticMEDAD
    from pymoo_medad.algorithms.presets import permutation_moead, permutation_nsga2
    from pymoo_medad.exact.proof import prove_front
    from pymoo_medad.formats.roads.tables import road_tables
    from pymoo_medad.model.sampling import EDASampling
    from pymoo_medad.problems.routing.movrp import MOVRP
    from pymoo_medad.problems.routing.synthetic import random_movrp
    from pymoo_medad.problems.routing.vehicle import Vehicle
    from pymoo_medad.problems.tours.instances import load_instance
    from pymoo_medad.problems.tours.motsp import MOTSP
    from pymoo_medad.problems.tours.synthetic import random_motsp
    from pymoo_medad.results.choice import choose, representatives
    from pymoo_medad.results.coverage import Coverage
    from pymoo_medad.results.export import save_route
    from pymoo_medad.results.saving import load_front, save_front

# Imported on first use, so that `pymoo-medad --help` does not wait for pymoo and numba.
_HOMES = {
    "BicriterionAnt": "algorithms.bicriterion_ant",
    "Coverage": "results.coverage",
    "EDASampling": "model.sampling",
    "MEDAD": "algorithms.medad",
    "MOTSP": "problems.tours.motsp",
    "MOVRP": "problems.routing.movrp",
    "MemeticMEDAD": "algorithms.memetic",
    "Vehicle": "problems.routing.vehicle",
    "choose": "results.choice",
    "prove_front": "exact.proof",
    "representatives": "results.choice",
    "resume": "algorithms.base.resuming",
    "road_tables": "formats.roads.tables",
    "save_route": "results.export",
    "load_front": "results.saving",
    "load_instance": "problems.tours.instances",
    "permutation_moead": "algorithms.presets",
    "permutation_nsga2": "algorithms.presets",
    "random_motsp": "problems.tours.synthetic",
    "random_movrp": "problems.routing.synthetic",
    "save_front": "results.saving",
}

__all__ = [
    "MEDAD",
    "MOTSP",
    "MOVRP",
    "BicriterionAnt",
    "Coverage",
    "EDASampling",
    "MemeticMEDAD",
    "Vehicle",
    "choose",
    "load_front",
    "load_instance",
    "permutation_moead",
    "permutation_nsga2",
    "prove_front",
    "random_motsp",
    "random_movrp",
    "representatives",
    "resume",
    "road_tables",
    "save_front",
    "save_route",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
