"""Which row of the front a command saves."""

from argparse import Namespace
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad.problems.names import solution_word
from pymoo_medad.results.choice import checked_limits, checked_weights, choose

_PRINTED_NOISE = 1e-9  # a limit that is typed as a figure was printed must admit that row
_PROMISES = {"missed": "serves the most stops", "lateness": "keeps the windows best"}


def tightest(limits: Iterable[tuple[str, float]]) -> dict[str, float]:
    """A limit that is given twice holds both times."""
    return dict(sorted(limits, key=lambda limit: -limit[1]))


class Choice(NamedTuple):
    """`title` is "Balanced" or "Chosen"."""

    row: int
    title: str
    reason: str = ""


class Wishes:
    """What the options say of the choice. Making it refuses those that make no sense."""

    def __init__(self, arguments: Namespace, problem: Problem, limits: dict[str, float]) -> None:
        self.weights = dict(arguments.weight)
        self.limits = limits
        self._row = arguments.row
        self._problem = problem
        self._has_picked_objectives = getattr(arguments, "minimize", True) is None
        checked_weights(self.weights, problem.objective_names)
        self._most = checked_limits(limits, problem.objective_names)
        if self._row is not None and (self.weights or limits):
            raise ValueError(
                "--row names the choice, so it goes without --weight or an objective's --limit"
            )

    def choose(self, result: Result) -> Choice:
        F = np.atleast_2d(result.F)
        kind = solution_word(self._problem)
        if self._row is not None:
            if self._row >= len(F):
                raise ValueError(
                    f"there is no row {self._row}; the {kind}s are in 0 to {len(F) - 1}"
                )
            return Choice(self._row, "Chosen")
        most = self._most + _PRINTED_NOISE * np.abs(np.nan_to_num(self._most, posinf=0))
        rows = np.flatnonzero((most >= F).all(axis=1))
        if len(rows) == 0:
            choose(result, limits=self.limits)  # which says how near the front comes
        title = "Chosen" if self.weights or self.limits else "Balanced"
        reason = ""
        if kind == "plan" and not self.weights:
            X = np.atleast_2d(result.X)
            rows = np.array([row for row in rows if self._problem.routes(X[row])] or rows)
            for k, name in enumerate(self._problem.objective_names):
                # Nobody has asked to trade these away.
                if name in _PROMISES and self._has_picked_objectives and len(rows) > 1:
                    rows = rows[F[rows, k] == F[rows, k].min()]
                    title, reason = "Chosen", f"it {_PROMISES[name]}"
        weights = checked_weights(self.weights, self._problem.objective_names)
        return Choice(int(rows[choose(F[rows], weights)]), title, reason)
