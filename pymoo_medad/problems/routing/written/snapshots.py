"""Copies of a user's function, which later changes to the values around it do not reach."""

import dis
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import CellType, CodeType, FunctionType
from typing import Any, NoReturn

import cloudpickle
import numpy as np
from numba.extending import is_jitted

Function = Callable[..., Any]
_OF_A_MODULE = ("__builtins__", "__name__", "__package__")


def codes_in(code: CodeType) -> list[CodeType]:
    """With those of its inner functions and comprehensions."""
    inner = (const for const in code.co_consts if isinstance(const, CodeType))
    return [code, *(own for const in inner for own in codes_in(const))]


def _assigns_outside(function: FunctionType) -> bool:
    steps = (step for code in codes_in(function.__code__) for step in dis.get_instructions(code))
    return any(
        step.opname == "STORE_GLOBAL"
        or (step.opname == "STORE_DEREF" and step.argval in function.__code__.co_freevars)
        for step in steps
    )


def rebound(function: FunctionType, convert: Callable[[Any], Any]) -> FunctionType:
    """A copy, in which all that it takes from around it has been converted."""

    def converted(cell: CellType) -> CellType:
        return cell if cell == CellType() else CellType(convert(cell.cell_contents))

    outer = function.__globals__
    names = {name for code in codes_in(function.__code__) for name in code.co_names}
    namespace = {name: convert(outer[name]) for name in sorted(names & outer.keys())}
    namespace |= {name: outer[name] for name in _OF_A_MODULE if name in outer}
    defaults = tuple(map(convert, function.__defaults__ or ()))
    cells = tuple(map(converted, function.__closure__ or ()))
    twin = FunctionType(function.__code__, namespace, function.__name__, defaults or None, cells)
    twin.__kwdefaults__ = function.__kwdefaults__
    twin.__module__ = function.__module__
    return twin


def snapshot(function: Function) -> Function:
    """It has its own copy of each array, and of each helper of its module."""
    copies: dict[int, Any] = {}

    def copied(value: Any) -> Any:
        if id(value) not in copies:
            is_numbas = is_jitted(value)  # as that, it may check no bounds
            plain = copies[id(value)] = value.py_func if is_numbas else value
            is_own = isinstance(plain, FunctionType) and plain.__module__ == getattr(
                function, "__module__", None
            )
            if is_numbas or (is_own and not _assigns_outside(plain)):
                copies[id(value)] = rebound(plain, copied)
            elif isinstance(value, np.ndarray):
                copies[id(value)] = value.copy()
        return copies[id(value)]

    return copied(function)


@dataclass
class _Unloaded:
    """Stands for a function that cannot be had here. The front beside it still can."""

    stored: tuple[str, bytes]
    cause: str

    def __call__(self, route: Any) -> NoReturn:
        raise RuntimeError(f"{self.cause}; state the problem anew, and pass res.X as sampling=")


def stored(function: Function) -> tuple[str, bytes]:
    """With the Python that can run its code."""
    if isinstance(function, _Unloaded):
        return function.stored
    return sys.implementation.cache_tag, cloudpickle.dumps(function)


def restored(function: tuple[str, bytes]) -> Function:
    python, pickled = function
    if python != sys.implementation.cache_tag:
        return _Unloaded(
            function, f"it was stored with {python}, whose code this Python cannot run"
        )
    try:
        return pickle.loads(pickled)
    except (ImportError, AttributeError) as error:
        return _Unloaded(function, f"it needs what is not here ({error})")
