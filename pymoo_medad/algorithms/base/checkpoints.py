"""Copies and checkpoints of a `TourAlgorithm`.

A checkpoint holds pymoo's attributes and the user's settings as they are, and the search as plain
arrays under "_stored". It names no internal class, so those are free to change.
"""

import copy
from collections.abc import Iterable
from typing import Any

from pymoo.core.algorithm import Algorithm

from pymoo_medad.algorithms.base.output import ArchiveOutput
from pymoo_medad.algorithms.base.stopping import StagnationTermination
from pymoo_medad.problems.copying import working_copy

STATE_VERSION = 4

State = dict[str, Any]


def checkpoint_of(algorithm: Algorithm, left_out: Iterable[str]) -> State:
    """The algorithm's attributes, with our own stopping rule and columns as plain values."""
    state = _copyable_attributes(algorithm)
    for name in left_out:
        state.pop(name, None)
    if isinstance(algorithm.termination, StagnationTermination):
        state["termination"] = vars(algorithm.termination)
    if isinstance(algorithm.output, ArchiveOutput):
        state["output"] = len(algorithm.output.best)
        if algorithm.display is not None and algorithm.display.output is algorithm.output:
            state["display"] = copy.copy(state["display"])
            state["display"].output = None
    return {**state, "state_version": STATE_VERSION}


def attributes_from(checkpoint: State) -> State:
    """Undo `checkpoint_of`, for a checkpoint of any release up to this one."""
    version = checkpoint.get("state_version")
    if version not in range(1, STATE_VERSION + 1):
        raise ValueError(
            f"this checkpoint has state version {version}, but this release of pymoo-medad "
            f"reads versions up to {STATE_VERSION}; upgrade it"
        )
    state = dict(checkpoint)
    if version != STATE_VERSION:
        from pymoo_medad._legacy.upgrades import upgrade_algorithm

        state = upgrade_algorithm(state)

    if isinstance(values := state["termination"], dict):
        state["termination"] = StagnationTermination(values["patience"], values["n_max_gen"])
        vars(state["termination"]).update(values)
    if isinstance(n_obj := state["output"], int):
        state["output"] = ArchiveOutput(n_obj)
        if state["display"] is not None and state["display"].output is None:
            state["display"].output = state["output"]
    return state


def deep_copy(algorithm: Algorithm, shared: Iterable[Any], memo: dict[int, Any]) -> Any:
    """A copy that shares the history, and whatever else no run writes to."""
    for value in (*shared, *(algorithm.history or ())):
        memo[id(value)] = value
    twin = memo[id(algorithm)] = object.__new__(type(algorithm))
    if algorithm.problem is not None:
        working_copy(algorithm.problem, memo)
    vars(twin).update(copy.deepcopy(_copyable_attributes(algorithm), memo))
    return twin


def _copyable_attributes(algorithm: Algorithm) -> State:
    state = {**vars(algorithm), "_views": {}}
    if getattr(algorithm.display, "progress", None) is not None:
        state["display"] = copy.copy(algorithm.display)
        state["display"].progress = None  # a live progress bar holds a generator
    return state
