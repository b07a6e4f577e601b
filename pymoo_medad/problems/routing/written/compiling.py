"""Compiling a user's function apart from the search, and with every index checked."""

import linecache
import re
import warnings
from contextlib import nullcontext
from functools import cache
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from pymoo_medad._jit.calling import SIGNATURE
from pymoo_medad.problems.routing.written.quick_numpy import (
    checked_jit,
    quick_numpy,
    sorted_list,
)
from pymoo_medad.problems.routing.written.snapshots import Function, codes_in, rebound
from pymoo_medad.problems.routing.written.terse_errors import terse_errors
from pymoo_medad.problems.routing.written.views import Fields, fields_in, frame_size

_REAL = (types.Integer, types.Float, types.Boolean)
_PREAMBLE = re.compile(r"Failed in \w+ mode pipeline.*|\x1b\[[\d;]*m")
_PLACE = re.compile(r'File "(.*)", line (\d+)')
_UNCHECKED = {"flat", "nditer", "as_strided", "ctypes", "put", "put_along_axis", "take_along_axis"}
_LONGEST_REASON = 200


class UncompilableError(Exception):
    """Its text says why."""


class Compiled(NamedTuple):
    """The machine code leaves the frame's result alone if the function raises."""

    code: Any
    fields: set[str]
    """It can read no others, since it does not name them."""


def _with_helpers(function: Function, numpy: ModuleType, words: set[str]) -> Any:
    """numba calls only what it has compiled. The names in their code are added to `words`."""
    dispatchers: dict[FunctionType, Any] = {}

    def jitted(value: Any) -> Any:
        if value is np:
            return numpy
        value = getattr(value, "py_func", value)
        if not isinstance(value, FunctionType) or str(value.__module__).startswith(
            ("numpy", "numba")
        ):
            return value
        if value not in dispatchers:
            dispatchers[value] = value  # so none calls itself, which could overflow the stack
            for code in codes_in(value.__code__):
                words.update(code.co_names)
            twin = rebound(value, jitted)
            if numpy is not np:
                twin.__globals__.setdefault("sorted", sorted_list)
            dispatchers[value] = checked_jit(twin)
        return dispatchers[value]

    return jitted(function)


@cache
def _shared() -> tuple[Any, Any]:
    return checked_jit(fields_in), checked_jit(frame_size)


def _machine_code(own: Any, n_tables: int, n_loads: int) -> Any:
    fields_of, size_of = _shared()

    @checked_jit
    def measure(vehicle: int, places: np.ndarray, frame: np.ndarray) -> Any:
        return own(fields_of(vehicle, places, frame, n_tables, n_loads))

    arrays = (types.Array(kind, 1, "C", readonly=True) for kind in (types.int64, types.float64))
    measure.compile((types.int64, *arrays))
    measure.disable_compile()
    if not isinstance(result := measure.nopython_signatures[0].return_type, _REAL):
        raise UncompilableError(f"it returns {result}")

    def call(vehicle: int, n_places: int, places: Any, frame: Any) -> None:
        numbers = numba.carray(frame, size_of(n_places, n_tables, n_loads), np.float64)
        try:  # noqa: SIM105 (for numba)
            numbers[0] = measure(vehicle, numba.carray(places, n_places, np.int64), numbers)
        except Exception:
            pass

    return numba.cfunc(SIGNATURE)(call)


def _reason(error: Exception) -> str:
    """The first line of numba's long text, with the line of code that it points to."""
    text = _PREAMBLE.sub("", str(error))
    cause = next(filter(str.strip, text.splitlines()), type(error).__name__).strip("- :")
    place = _PLACE.search(text)
    line = linecache.getline(place[1], int(place[2])).strip() if place else ""
    return f"numba cannot compile {f'`{line}`' if line else 'it'} ({cause[:_LONGEST_REASON]})"


def compiled(function: Function, n_tables: int, n_loads: int) -> Compiled:
    if not isinstance(function, FunctionType):
        raise UncompilableError(f"it is a {type(function).__name__}, and no plain function")
    if numba.config.BOUNDSCHECK == 0:
        raise UncompilableError("NUMBA_BOUNDSCHECK=0 would let it read past an array's end")
    try:
        return _compiled_with(quick_numpy(), function, n_tables, n_loads)
    except UncompilableError:
        return _compiled_with(np, function, n_tables, n_loads)


def _compiled_with(numpy: ModuleType, function: Function, n_tables: int, n_loads: int) -> Compiled:
    words: set[str] = set()
    own = _with_helpers(function, numpy, words)
    if unchecked := words & _UNCHECKED:
        raise UncompilableError(f"numba would check no indices in {min(unchecked)!r}")
    try:
        with warnings.catch_warnings(), nullcontext() if numpy is np else terse_errors():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            code = _machine_code(own, n_tables, n_loads)
    except Exception as error:  # numba has many kinds for what it does not support
        raise UncompilableError(_reason(error)) from None
    return Compiled(code, set(Fields._fields) if "getattr" in words else words & {*Fields._fields})
