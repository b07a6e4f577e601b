"""All that is needed to open pickles of release 0.1, which named internal classes.

A class that has gone is unpickled as a bag of attributes, from which a checkpoint of the present
state version is made. Classes that are still in place are read as bags, too.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "algorithms.base": "algorithms.fit.algorithm",
    "algorithms.decomposition": "algorithms.fit.decomposition",
    "algorithms.output": "algorithms.fit.output",
    "algorithms.presets": "algorithms.fit.presets",
    "formats.results": "formats.front_files",
    "fronts": "results.saving",
    "indicators": "results.coverage",
}
_GONE = {
    "algorithms.batch": ["Batch"],
    "algorithms.result": ["FrontResult"],
    "algorithms.subproblems": ["Subproblems"],
    "search.frontier": ["Frontier"],
    "search.pareto_search": ["ParetoSearch"],
    "search.store": ["AppendOnly", "TourSet"],
    "search.weighted_sums": ["WeightedSums"],
}


class Bag:
    def __init__(self, rows: Any = None) -> None:  # AppendOnly was pickled as a call
        self.rows = rows


class _OldModules:
    """An import hook that serves the modules of release 0.1 that are no longer there."""

    def find_spec(self, name: str, *args: Any) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        is_old = package == "pymoo_medad" and (rest in _MOVED or rest in _GONE)
        return ModuleSpec(name, self) if is_old else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__.partition(".")[2]
        if name in _MOVED:
            home = vars(import_module(f"pymoo_medad.{_MOVED[name]}"))
            vars(module).update({key: home[key] for key in home if not key.startswith("_")})
        for gone in _GONE.get(name, ()):
            setattr(module, gone, _class_for(gone))


def _class_for(name: str) -> type:
    if name == "Batch":  # a pickled result still uses its front
        return import_module("pymoo_medad.problems.batch").Batch
    if name == "FrontResult":
        return import_module("pymoo_medad.algorithms.fit.lazy_result").FrontResult
    return Bag


def install() -> None:
    sys.meta_path.append(_OldModules())


def upgrade_sampling(state: dict[str, Any]) -> dict[str, Any]:
    state = {**state, "models": None, "cost_labels": None}
    if (models := state.pop("_models")) is not None:
        old, structure = vars(models), dict(vars(models.structure))
        route = {"n_cities": structure.pop("n_cities"), "closed": structure["costs"] is not None}
        structure.update(route=route, sums_costs=structure.pop("cyclic"))
        state["models"] = {**old, "structure": structure, "lessons": old["_lessons"]}
    return state


def upgrade_algorithm(state: dict[str, Any]) -> dict[str, Any]:
    termination = state["termination"]
    state = {
        "repair": None,
        "_cost_labels": None,
        "seconds_spent": getattr(termination, "max_time", 0.0) * getattr(termination, "perc", 0.0),
        **state,
    }
    old = {name: state.pop(name) for name in _INTERNAL if name in state}
    if state["problem"] is not None:
        state["_stored"] = _search_of(old) if state["is_initialized"] else None
    return state


_INTERNAL = (
    *("_team", "_structure", "_offspring", "_models", "_is_warm"),
    *("_subproblems", "_turn", "_keys"),
    *("_heuristic", "_pheromone", "_colony", "_archive"),
    *("_sums", "_pareto", "_order", "_n_visits", "_held"),
)


def _search_of(old: dict[str, Any]) -> dict[str, Any]:
    stored: dict[str, Any] = {"offspring": old["_offspring"] and vars(old["_offspring"])}
    if "_colony" in old:
        tours = {"colony": vars(old["_colony"]), "archive": vars(old["_archive"])}
        return {**stored, **tours, "pheromone": old["_pheromone"]}
    if "_subproblems" in old:
        stored["subproblems"] = {
            **vars(old["_subproblems"]),
            "held": vars(old["_subproblems"].held),
        }
        counters = {"turn": old["_turn"], "keys": old.get("_keys", (0, 0))}
        return {**stored, **counters, "is_warm": old["_is_warm"]}

    def members(tours: Any) -> dict[str, Any]:
        rows = tours.tours._store.rows[tours.tours._rows]
        return {"tours": rows, "F": tours.F, "region": tours.region}

    sums, pareto = old["_sums"], old["_pareto"]
    stored["search"] = {
        "held": vars(old["_held"]),
        "n_visits": old["_n_visits"],
        "sums": {"values": sums.values, "n_visits": sums.n_visits, "optima": sums._optima},
        "archive": members(pareto.archive),
        "pareto": {
            "round": pareto._round,
            "breadth": pareto._breadth,
            "queue": {**members(pareto.frontier), "signatures": pareto.frontier._signatures.rows},
        },
    }
    return stored
