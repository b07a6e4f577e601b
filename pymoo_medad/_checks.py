"""Size limits, and the argument checks that the whole package shares."""

import difflib
import inspect
import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

MIN_CITIES = 3
MAX_CITIES = 20_000
TOUR_SIZES = range(MIN_CITIES, MAX_CITIES + 1)
PLAN_SIZES = range(2, 10_001)
MAX_OBJECTIVES = 32
MAX_COST_CELLS = 1_000_000_000
MAX_POP_SIZE = 10_000
MAX_MODEL_ROWS = 20_000_000


class TypedName(str):
    """A name from the command line, where a number that is no name counts the places from 1."""


def listing(names: Sequence[object], most: int = 5) -> str:
    """The first few names, quoted, for a message."""
    shown = ", ".join(map(repr, names[:most]))
    if len(names) > most:
        return f"{shown} and {len(names) - most} more"
    return shown


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}" if count == 1 else f"{count} {thing}s"


def integer(name: str, value: Any, low: int, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    return int(number(name, value, low, high))


def number(name: str, value: Any, low: float, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not (math.isfinite(value) and low <= float(value) <= high):
        allowed = f"at least {low}" if high == math.inf else f"between {low} and {high}"
        raise ValueError(f"{name} must be {allowed}, not {value}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def keywords(owner: str, given: Iterable[str], *takers: Callable[..., Any]) -> None:
    """Refuse keywords that none of `takers` names: pymoo swallows misspelt ones."""
    known = {name for taker in takers for name in inspect.signature(taker).parameters}
    known -= {"self", "kwargs"}
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            raise TypeError(f"{owner} got an unexpected argument {name!r}{hint}")


def position(what: str, given: Any, names: Sequence[str]) -> int:
    """Find a city or an objective by its name, or by its position if `given` is an integer."""
    if isinstance(given, Integral) and not isinstance(given, bool):
        if not 0 <= int(given) < len(names):
            hint = f"; to give a name, write {str(given)!r}" if str(given) in names else ""
            raise ValueError(f"{what}: position {given} is not in 0 to {len(names) - 1}{hint}")
        return int(given)
    if not isinstance(given, str):
        raise TypeError(f"{what} must be a name or a position, not {given!r}")
    if given in names:
        return names.index(given)
    keys = [name_key(name) for name in names]
    if keys.count(name_key(given)) == 1:
        return keys.index(name_key(given))
    if isinstance(given, TypedName) and _counts_to_a_place(given, names):
        return int(given) - 1
    close = difflib.get_close_matches(name_key(given), keys, n=3, cutoff=0)
    nearest = ", ".join(repr(names[keys.index(key)]) for key in close)
    raise ValueError(f"{what}: there is no {given!r}; the nearest names are {nearest}")


def _counts_to_a_place(text: str, names: Sequence[str]) -> bool:
    """Where names are numbers, one that is not among them is a slip, not a count."""
    is_in_range = text.isdecimal() and 1 <= int(text) <= len(names)
    return is_in_range and not any(name.isdecimal() for name in names)


def name_key(name: str) -> str:
    """Names that differ only in letter case, spacing or Unicode form are one name."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def problem_size(n_cities: int, n_obj: int = 1, sizes: range = TOUR_SIZES) -> None:
    if n_cities not in sizes:
        what, things = ("problem", "cities") if sizes == TOUR_SIZES else ("plan", "places")
        raise ValueError(f"a {what} needs {sizes[0]} to {sizes[-1]} {things}, not {n_cities}")
    if not 1 <= n_obj <= MAX_OBJECTIVES:
        raise ValueError(f"a problem needs 1 to {MAX_OBJECTIVES} objectives, not {n_obj}")
    if n_obj * n_cities**2 > MAX_COST_CELLS:
        raise ValueError(
            f"{n_obj} matrices of {n_cities} cities pass the limit of {MAX_COST_CELLS:,} costs"
        )


def model_size(n_models: int, n_cities: int) -> None:
    if n_models * n_cities > MAX_MODEL_ROWS:
        raise ValueError(
            f"{n_models} sub-problems times {n_cities} cities pass the limit of "
            f"{MAX_MODEL_ROWS:,}; lower pop_size"
        )


def tours(values: Any, n_cities: int, what: str = "tour") -> np.ndarray:
    """Return one tour or many as rows of uint16, once each is known to be a permutation."""
    try:
        rows = np.atleast_2d(np.asarray(values))
        if rows.dtype.kind not in "iu":
            rows = rows.astype(float)
    except (TypeError, ValueError):
        raise ValueError(f"each {what} must be a row of {n_cities} city numbers") from None
    if rows.ndim != 2 or rows.shape[1] != n_cities:
        raise ValueError(
            f"each {what} must be a permutation of {n_cities} cities; got shape {rows.shape}"
        )
    wrong = (np.sort(rows, axis=1) != np.arange(n_cities)).any(axis=1)
    if wrong.any():
        row = int(wrong.argmax())
        missing = np.setdiff1d(np.arange(n_cities), rows[row])[0]
        raise ValueError(
            f"{what} {row} is not a permutation of 0 to {n_cities - 1}: city {missing} is missing"
        )
    return np.ascontiguousarray(rows, dtype=np.uint16)
