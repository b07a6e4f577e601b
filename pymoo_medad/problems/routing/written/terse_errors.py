"""Errors without numbers in their texts. Python words them, when it gets the route next."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable
from numba.np import arraymath, arrayobj


@register_jitable
def _refuse_shapes(source: Any, target: Any) -> None:
    raise ValueError("cannot assign slice from input of different size")


@register_jitable
def _check_axis(array: np.ndarray, axis: Any) -> None:
    if axis is not None:
        for own in axis if isinstance(axis, tuple) else (axis,):
            if not -array.ndim <= own < array.ndim:
                raise ValueError("axis is out of bounds")


@contextmanager
def _replacing(module: ModuleType, name: str, own: Any) -> Iterator[None]:
    original = getattr(module, name, None)
    setattr(module, name, own)
    try:
        yield
    finally:
        setattr(module, name, original)


@contextmanager
def terse_errors() -> Iterator[None]:
    """numba would compile much of `str`, to word the errors of slices and axes."""
    with (
        global_compiler_lock,
        _replacing(arrayobj, "raise_with_shape_context", _refuse_shapes),
        _replacing(arraymath, "check_axis_bounds", _check_axis),
    ):
        yield
