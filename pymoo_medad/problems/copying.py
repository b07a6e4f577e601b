"""Copying a problem so that the copy can still evaluate."""

import copy
from typing import Any

from pymoo.core.problem import Problem


def working_copy(problem: Problem, memo: dict[int, Any] | None = None) -> Problem:
    """A deep copy that shares what pymoo would drop: the runner, and excluded attributes."""
    memo = {} if memo is None else memo
    if id(problem) in memo:
        return memo[id(problem)]
    shared = {
        name: vars(problem)[name]
        for name in ("elementwise_runner", *(problem.exclude_from_serialization or ()))
        if name in vars(problem)
    }
    memo.update({id(value): value for value in shared.values()})
    for name in ("__object__", "__super__"):  # what one of pymoo's wrappers wraps
        if name in vars(problem):
            memo[id(vars(problem)[name])] = vars(problem)[name]
    twin = copy.deepcopy(problem, memo)
    twin.__dict__.update(shared)
    return twin
