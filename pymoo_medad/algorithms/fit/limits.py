"""Finding the limits in a termination, for searches that must stop within a generation."""

import math
from typing import TypeAlias

from pymoo.core.termination import TerminateIfAny, Termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_time import TimeBasedTermination
from pymoo.util.misc import termination_from_tuple

Limit: TypeAlias = Termination | tuple[str, float | str]


def as_termination(given: Limit) -> Termination:
    try:
        termination = termination_from_tuple(given)
    except Exception:  # pymoo raises nothing more specific
        termination = None
    if not isinstance(termination, Termination):
        raise ValueError(
            f"termination must be like ('n_eval', 1000) or ('time', 10), not {given!r}"
        )
    return termination


def time_limit(termination: Termination) -> float:
    """The seconds after which the termination is certain to stop the run."""
    return _limit(termination, TimeBasedTermination, "max_time")


def evaluation_limit(termination: Termination) -> float:
    return _limit(termination, MaximumFunctionCallTermination, "n_max_evals")


def _limit(termination: Termination, kind: type, attribute: str) -> float:
    if isinstance(termination, kind):
        value = getattr(termination, attribute)
        return math.inf if value is None else float(value)
    parts: tuple[Termination, ...] = ()
    if isinstance(termination, TerminationCollection):
        parts = termination.terminations
    elif isinstance(termination, TerminateIfAny | DefaultTermination):
        parts = termination.criteria
    return min((_limit(part, kind, attribute) for part in parts), default=math.inf)
