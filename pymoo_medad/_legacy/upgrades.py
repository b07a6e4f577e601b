"""Bringing the state in old pickles up to the present version, one version at a time."""

from typing import Any

State = dict[str, Any]

# Version 1 pickled the search as it was. Later versions keep it under "_stored", as arrays.
_SEARCH_ATTRIBUTES = (
    *("_team", "_structure", "_offspring", "_models", "_is_warm"),
    *("_subproblems", "_turn", "_keys"),
    *("_heuristic", "_pheromone", "_colony", "_archive"),
    *("_sums", "_pareto", "_order", "_n_visits", "_held"),
)
_WORDS_OF_VERSION_3 = {
    "arms": "bandit",
    "held": "incumbents",
    "is_scout": "is_restart",
    "n_steps": "n_batches",
    "n_visits": "n_improvements",
    "pool": "frontier",
    "seen": "evaluated",
    "steps": "mean_change",
    "walker": "chain",
    "walkers": "chains",
}


class Bag:
    """The attributes of an object whose class has gone."""

    def __new__(cls, *arguments: Any) -> "Bag":
        return super().__new__(cls)  # a named tuple is pickled with its fields as arguments

    def __init__(self, rows: Any = None) -> None:
        self.rows = rows  # AppendOnly was pickled as a call with its rows


def upgrade_algorithm(state: State) -> State:
    """Return the state of a checkpoint as the present version has it."""
    if state["state_version"] == 1:
        state = _algorithm_from_version_1(state)
    if state["state_version"] <= 2:
        state = _algorithm_from_version_2(state)
    return _algorithm_from_version_3(state)


def upgrade_sampling(state: State) -> State:
    """Return the state of an `EDASampling` of an earlier release as it is stored now."""
    state = dict(state if "models" in state else _sampling_from_version_1(state))
    models = state.pop("models")
    stored = models and {**models, "normalize": state["normalize"]}
    return {**state, "_edge_models": stored, "_is_running": models is not None}


def _sampling_from_version_1(state: State) -> State:
    state = {**state, "models": None, "cost_labels": None}
    models = state.pop("_models")
    if models is not None:
        data = dict(vars(models.structure))
        data["route"] = {"n_cities": data.pop("n_cities"), "closed": data["costs"] is not None}
        data["sums_costs"] = data.pop("cyclic")
        state["models"] = {**vars(models), "structure": data, "lessons": models._lessons}
    return state


def _algorithm_from_version_3(state: State) -> State:
    """Version 4 has parts that are passed in, and `eda` alone keeps its settings.

    It also lays out a routing episode's terms anew, so each annealer starts its next episode.
    """
    for annealer in (state.get("_stored") or {}).get("search", {}).get("annealers", []):
        annealer["episode"] = None
    if "eda" not in state:
        return state
    kept = {name: value for name, value in state.items() if name not in ("alpha", "normalize")}
    parts = {"decomposition": None} if "steady_state" in state else {}
    return {**kept, **parts, "given_ref_dirs": state["eda"].ref_dirs}


def _algorithm_from_version_2(state: State) -> State:
    """Version 3 names the search, knows which generation has ended, and has other words."""
    state = {"last_finished": 0, **state}
    if state.get("_stored"):
        stored = state["_stored"] = _renamed(state["_stored"])
        if "search" in stored:
            stored["search_name"] = "blackbox" if "chains" in stored["search"] else "edges"
    return state


def _renamed(value: Any) -> Any:
    if isinstance(value, dict):
        return {_WORDS_OF_VERSION_3.get(key, key): _renamed(own) for key, own in value.items()}
    if isinstance(value, list):
        return [_renamed(item) for item in value]
    return value


def _algorithm_from_version_1(state: State) -> State:
    termination = state["termination"]
    seconds_spent = getattr(termination, "max_time", 0.0) * getattr(termination, "perc", 0.0)
    state = {"repair": None, "_cost_labels": None, "seconds_spent": seconds_spent, **state}
    old = {name: state.pop(name) for name in _SEARCH_ATTRIBUTES if name in state}
    if state["problem"] is not None:
        state["_stored"] = _stored_run(old) if state["is_initialized"] else None
    return state


def _stored_run(old: State) -> State:
    offspring = None if old["_offspring"] is None else vars(old["_offspring"])
    if "_colony" in old:
        return {"offspring": offspring, **_stored_colony(old)}
    if "_subproblems" in old:
        return {"offspring": offspring, **_stored_medad(old)}
    return {"offspring": offspring, "search": _stored_edge_search(old)}


def _stored_colony(old: State) -> State:
    return {
        "colony": vars(old["_colony"]),
        "archive": vars(old["_archive"]),
        "pheromone": old["_pheromone"],
    }


def _stored_medad(old: State) -> State:
    subproblems = old["_subproblems"]
    return {
        "subproblems": {**vars(subproblems), "held": vars(subproblems.held)},
        "turn": old["_turn"],
        "keys": old.get("_keys", (0, 0)),
        "is_warm": old["_is_warm"],
    }


def _stored_edge_search(old: State) -> State:
    sums = old["_sums"]
    pareto = old["_pareto"]
    queue = {**_members(pareto.frontier), "signatures": pareto.frontier._signatures.rows}
    return {
        "held": vars(old["_held"]),
        "n_visits": old["_n_visits"],
        "is_warm": True,
        "sums": {"values": sums.values, "n_visits": sums.n_visits, "optima": sums._optima},
        "archive": _members(pareto.archive),
        "pareto": {"round": pareto._round, "breadth": pareto._breadth, "queue": queue},
    }


def _members(archive: Any) -> State:
    tours = archive.tours._store.rows[archive.tours._rows]
    return {"tours": tours, "F": archive.F, "region": archive.region}
