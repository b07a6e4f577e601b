"""Which row of the front a command saves."""

from argparse import Namespace
from collections.abc import Iterable

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad._checks import name_key
from pymoo_medad.problems.names import solution_word
from pymoo_medad.results.choice import (
    PRINTED_NOISE,
    Choice,
    checked_limits,
    checked_weights,
    explained_choice,
    rows_within,
)

_PROMISES = {
    "missed": "it serves the most stops",
    "lateness": "it keeps the windows best",
    "changes": "it moves the fewest stops to other vehicles",
}


def tightest(limits: Iterable[tuple[str, float]]) -> dict[str, float]:
    """A limit that is given twice holds both times."""
    return dict(sorted(limits, key=lambda limit: -limit[1]))


class Wishes:
    """What the options say of the choice. Making it refuses those that make no sense."""

    def __init__(
        self,
        arguments: Namespace,
        problem: Problem,
        limits: dict[str, float],
        misses_least: bool = False,
    ) -> None:
        self._misses_least = misses_least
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
    def _promises(self) -> list[str]:
        """The objectives that nobody has asked to trade away."""
        names = self._problem.objective_names
        named = {name_key(name) for name in (*self._weights, *self._limits)}
        if self._row is not None:
            return []
        if self._has_picked_objectives and not named:
            return [name for name in _PROMISES if name in names]
        return ["missed"] * (self._misses_least and "missed" in {*names} - named)

    def limits(self, result: Result) -> np.ndarray:
        """The most of each objective."""
        names = self._problem.objective_names
        F = np.atleast_2d(result.F)
        most = checked_limits(self._limits, names)
        for k in map(names.index, self._promises):
            most[k] = F[rows_within(F, most, PRINTED_NOISE), k].min(initial=np.inf)
        return most

    def choose(self, result: Result) -> Choice:
        n_rows = len(np.atleast_2d(result.F))
        if self._row is not None and self._row >= n_rows:
            kind = solution_word(self._problem)
            raise ValueError(f"there is no row {self._row}; the {kind}s are in 0 to {n_rows - 1}")
        if self._row is not None:
            return Choice(self._row, "--row names it", is_by_limits=False)
        choice = explained_choice(result, self._weights, self.limits(result), PRINTED_NOISE)
        kept = " and ".join(_PROMISES[name] for name in self._promises)
        return choice._replace(reason=kept) if kept else choice
