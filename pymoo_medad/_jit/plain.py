"""Compiling with numba's documented interface alone, for releases that we have not tested.

It gives the same results, but compiles for longer and runs slower.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba.extending import register_jitable

KERNEL_OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True}
_Class = TypeVar("_Class", bound=type)


def register_subroutine(function: Callable[..., Any], **options: Any) -> None:
    register_jitable(error_model="numpy", **options)(function)


def by_reference(cls: _Class) -> _Class:
    return cls


@register_jitable
def prefetch(array: np.ndarray) -> None:
    pass
