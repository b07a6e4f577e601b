"""From a front to the few tours, or the one, that a user takes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.result import Result

from pymoo_medad import _checks
from pymoo_medad.archive.selection import representative_rows
from pymoo_medad.formats.front_files import Front
from pymoo_medad.problems.names import objective_names, solution_word
from pymoo_medad.problems.scales import to_unit_range
from pymoo_medad.problems.tours.limits import how_near

ByObjective = Mapping[str, float] | Mapping[int, float] | Mapping[str | int, float] | ArrayLike

PRINTED_NOISE = 1e-9  # a limit that is typed as a figure was printed must admit that row
_SUM_NOISE = 1e-13  # the share by which a sum of floats may pass a limit that it equals
_TIE_DECIMALS = 12  # scores are rounded, or the objectives' units would break ties


class Choice(NamedTuple):
    """`reason` follows "because"."""

    row: int
    reason: str
    is_by_limits: bool = True
    """Whether the limits alone lead to it."""
    is_balanced: bool = False
    """Among the whole front."""


def representatives(F: Result | Front | ArrayLike, k: int) -> np.ndarray:
    """Pick a few tours that cover the front and include its end points.

    With up to three objectives each further tour is the one that adds the most hypervolume. With
    more, or for over 1000 tours, it is the one farthest from all before. Units do not matter.

    Parameters
    ----------
    F
        A result, a loaded front or an array of costs.
    k
        How many tours to pick.

    Returns
    -------
    numpy.ndarray
        Their rows, ascending.

    Examples
    --------
    >>> representatives([[0, 10], [1, 9], [3, 3], [9, 1], [10, 0]], 3)
    array([0, 2, 4])
    """
    return representative_rows(_costs_of(F), _checks.integer("k", k, 1))


def choose(
    result: Result | Front | ArrayLike,
    weights: ByObjective | None = None,
    limits: ByObjective | None = None,
    *,
    ref_point: ByObjective | None = None,
) -> int:
    """Find the best compromise within the limits.

    Each objective is scaled to run from 0 to 1 over the tours within the limits. The tour chosen
    is the one whose worst weighted objective is best, so units do not matter.

    Without weights, if just one objective has no limit, the best in that is chosen. Otherwise all
    matter equally. A plan that serves nobody is then the last resort.

    Parameters
    ----------
    result
        A result, a loaded front or an array of costs.
    weights
        How much each objective matters, by name or position. One that is left out only breaks
        ties.
    limits
        The most that each objective may be, in its own units.
    ref_point
        What one hopes for, in the objectives' own units. The tour chosen is the one whose worst
        scaled excess over it is least (Wierzbicki's achievement function).

    Returns
    -------
    int
        The tour's row of `X` and `F`.

    Examples
    --------
    >>> F = [[10, 90], [14, 40], [30, 20]]
    >>> choose(F)
    1
    >>> choose(F, limits={"f2": 25})
    2
    >>> choose(F, ref_point=[9, 80])
    0
    """
    return explained_choice(result, weights, limits, ref_point=ref_point).row


def explained_choice(
    result: Result | Front | ArrayLike,
    weights: ByObjective | None,
    limits: ByObjective | None,
    noise: float = _SUM_NOISE,
    ref_point: ByObjective | None = None,
) -> Choice:
    """The page's choice.js has the same rule for limits."""
    F = _costs_of(result)
    names = names_in(result) or [f"f{k + 1}" for k in range(F.shape[1])]
    most = checked_limits(limits, names)
    rows = rows_within(F, most, noise)
    if len(rows) == 0:
        raise ValueError(_how_near(F, most, names, _word_for(result)))
    is_free = most == np.inf
    within = "" if is_free.all() else " within the limits"
    importance = checked_weights(weights, names)
    if ref_point is not None:
        hopes = _by_objective("ref_point", ref_point, names, default=np.inf, lowest=-np.inf)
        row = _achieving(F, rows, hopes, np.ones(len(names)) if importance is None else importance)
        return Choice(row, f"it is the nearest to the reference point{within}", is_by_limits=False)
    if importance is not None:
        row = _compromise(F, rows, importance)
        return Choice(row, f"it suits the weights best{within}", is_by_limits=False)

    has_one_free = is_free.sum() == 1
    importance = is_free * 1.0 if has_one_free else np.ones(len(names))
    row = _compromise(F, rows, importance)
    if len(rows) > 1 and _serves_nobody(result, row):
        row = _compromise(F, rows[rows != row], importance)
    if has_one_free:
        return Choice(row, f"it is the best in {names[is_free.argmax()]}{within}")
    reason = f"no other{within} is as near to the best in every way"
    return Choice(row, reason, is_balanced=not within)


def rows_within(F: np.ndarray, most: np.ndarray, noise: float = _SUM_NOISE) -> np.ndarray:
    return np.flatnonzero((most >= F - noise * np.abs(F)).all(axis=1))


def _compromise(F: np.ndarray, rows: np.ndarray, importance: np.ndarray) -> int:
    scaled = to_unit_range(F[rows])
    worst_weighted = (scaled * importance / importance.max()).max(axis=1)
    tie_break = scaled.sum(axis=1)
    ranking = np.lexsort(np.round([tie_break, worst_weighted], _TIE_DECIMALS))
    return int(rows[ranking[0]])


def _achieving(F: np.ndarray, rows: np.ndarray, hopes: np.ndarray, importance: np.ndarray) -> int:
    """An objective without a hope or a weight only breaks ties."""
    counts = (hopes < np.inf) & (importance > 0)
    if not counts.any():
        raise ValueError("ref_point needs a value for an objective that has a weight")
    span = np.ptp(F[rows], axis=0)
    counts = counts & (span > 0) if (counts & (span > 0)).any() else counts
    excess = (F[rows] - hopes)[:, counts] / np.where(span > 0, span, 1)[counts]
    worst = (excess * importance[counts] / importance.max()).max(axis=1)
    tie_break = to_unit_range(F[rows]).sum(axis=1)
    return int(rows[np.lexsort(np.round([tie_break, worst], _TIE_DECIMALS))[0]])


def _serves_nobody(front: Any, row: int) -> bool:
    if isinstance(front, Front):
        return front.routes is not None and not front.routes[row]
    return _word_for(front) == "plan" and not front.problem.routes(np.atleast_2d(front.X)[row])


def names_in(front: object) -> list[str] | None:
    """The objectives of a result or a loaded front. An array has no names."""
    problem = getattr(front, "problem", None)
    if problem is not None:
        return objective_names(problem)
    return getattr(front, "objective_names", None)


def _word_for(front: object) -> str:
    if getattr(front, "routes", None) is not None:
        return "plan"
    return solution_word(getattr(front, "problem", None))


def checked_weights(weights: ByObjective | None, names: list[str]) -> np.ndarray | None:
    if weights is None or (isinstance(weights, Mapping) and not weights):
        return None
    values = _by_objective("weights", weights, names, default=0.0, lowest=0)
    if not values.any():
        raise ValueError("at least one weight must be above 0")
    return values


def checked_limits(limits: ByObjective | None, names: list[str]) -> np.ndarray:
    return _by_objective("limits", limits, names, default=np.inf, lowest=-np.inf)


def _by_objective(
    what: str, given: ByObjective | None, names: list[str], default: float, lowest: float
) -> np.ndarray:
    """One checked value per objective."""
    values = np.full(len(names), default)
    if given is not None and not isinstance(given, Mapping):
        in_order = np.asarray(given, dtype=object)
        if in_order.shape != values.shape:
            raise ValueError(f"{what} must be a dictionary, or hold {len(names)} values")
        given = dict(enumerate(in_order))
    for key, value in (given or {}).items():
        k = _checks.position(what, key, names)
        if value is not None and value != default:
            values[k] = _checks.number(f"{what}: {names[k]}", value, lowest)
    return values


def _costs_of(front: Result | Front | ArrayLike) -> np.ndarray:
    values: Any = getattr(front, "F", front)
    if values is None or np.size(values) == 0:
        raise ValueError(f"the front holds no {_word_for(front)}")
    F = np.atleast_2d(np.asarray(values, dtype=float))
    if F.ndim != 2 or not np.isfinite(F).all():
        raise ValueError("a front must be rows of finite costs")
    return F


def _how_near(F: np.ndarray, most: np.ndarray, names: list[str], kind: str) -> str:
    """The message for limits that no tour meets."""
    span = np.ptp(F, axis=0)
    excess = np.maximum(F - most, 0) / np.where(span > 0, span, 1)
    nearest = F[excess.max(axis=1).argmin()]
    message = how_near(nearest, most, names, kind)
    bests = [f"{names[k]} {F[:, k].min():.10g}" for k in np.flatnonzero(most < np.inf)]
    if len(bests) > 1:
        message += f"; the best of each on its own is {', '.join(bests)}"
    return message
