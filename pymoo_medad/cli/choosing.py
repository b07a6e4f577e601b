"""Which row of the front a command saves."""

from argparse import Namespace
from collections.abc import Iterable

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad.problems.names import solution_word
from pymoo_medad.results.choice import (
    PRINTED_NOISE,
    Choice,
    checked_limits,
    checked_weights,
    explained_choice,
)

_PROMISES = {"missed": "it serves the most stops", "lateness": "it keeps the windows best"}


def tightest(limits: Iterable[tuple[str, float]]) -> dict[str, float]:
    """A limit that is given twice holds both times."""
    return dict(sorted(limits, key=lambda limit: -limit[1]))


class Wishes:
    """What the options say of the choice. Making it refuses those that make no sense."""

    def __init__(self, arguments: Namespace, problem: Problem, limits: dict[str, float]) -> None:
        self._weights = dict(arguments.weight)
        self._limits = limits
        self._row = arguments.row
        self._problem = problem
        self._has_picked_objectives = getattr(arguments, "minimize", True) is None
        checked_weights(self._weights, problem.objective_names)
        checked_limits(limits, problem.objective_names)
        if self._row is not None and (self._weights or limits):
            raise ValueError(
                "--row names the choice, so it goes without --weight or an objective's --limit"
            )

    @property
    def _promise(self) -> str | None:
        """The objective that nobody has asked to trade away."""
        is_unasked = not (self._weights or self._limits) and self._row is None
        names = self._problem.objective_names if is_unasked and self._has_picked_objectives else []
        return next((name for name in names if name in _PROMISES), None)

    def limits(self, result: Result) -> np.ndarray:
        """The most of each objective."""
        names = self._problem.objective_names
        if self._promise is None:
            return checked_limits(self._limits, names)
        least = np.atleast_2d(result.F)[:, names.index(self._promise)].min()
        return checked_limits({self._promise: least}, names)

    def choose(self, result: Result) -> Choice:
        n_rows = len(np.atleast_2d(result.F))
        if self._row is not None and self._row >= n_rows:
            kind = solution_word(self._problem)
            raise ValueError(f"there is no row {self._row}; the {kind}s are in 0 to {n_rows - 1}")
        if self._row is not None:
            return Choice(self._row, "--row names it", is_by_limits=False)
        choice = explained_choice(result, self._weights, self.limits(result), PRINTED_NOISE)
        return choice if self._promise is None else choice._replace(reason=_PROMISES[self._promise])
