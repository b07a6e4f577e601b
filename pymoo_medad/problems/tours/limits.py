"""A region of interest: the most that each objective of a tour may be."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pymoo_medad import _checks

_BEYOND_ALL = 1e6


def as_limits(given: Any, names: Sequence[str]) -> list[float]:
    """One for each objective, which is inf if it has none."""
    if not (given is None or isinstance(given, Mapping)):
        raise TypeError(f"limits must be a dictionary such as {{{names[0]!r}: 100}}, not {given!r}")
    limits = [math.inf] * len(names)
    for key, limit in (given or {}).items():
        k = _checks.position("limits", key, names)
        if limit is not None and limit != math.inf:
            limits[k] = min(limits[k], _checks.number(f"limits: {names[k]}", limit, -math.inf))
    return limits


def breaches(F: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """pymoo's G: a column for each limit, with the share of it by which a tour is over."""
    is_limited = limits < np.inf
    most = limits[is_limited]
    shares = (F[:, is_limited] - most) / np.where(most == 0, 1.0, np.abs(most))
    # A forbidden edge is counted apart, so that fewer of them are still better.
    return np.asarray(np.where(np.isfinite(shares), shares, _BEYOND_ALL))


def how_near(f: np.ndarray, limits: np.ndarray, names: Sequence[str], kind: str = "tour") -> str:
    """For limits that none meets. `f` are the costs of the nearest."""
    misses = [
        f"{names[k]} {f[k]:.10g} ({f[k] - limits[k]:.4g} over {limits[k]:.10g})"
        for k in np.flatnonzero(f > limits).tolist()
    ]
    return f"no {kind} is within the limits: the nearest has {' and '.join(misses)}"
