"""Compiling with numba's own compiler, for releases that we have not tested.

It gives the same results, but compiles for longer and runs slower.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import register_jitable

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
KERNEL_OPTIONS: dict[str, Any] = {**_OPTIONS, "nogil": True}


def register_subroutine(function: Callable[..., Any], forceinline: bool, **options: Any) -> None:
    """No inlining is forced: numba would compile each callee again under that option."""
    register_jitable(**_OPTIONS, **options)(function)


def linkable(compiled: Any) -> Any:
    return compiled


@register_jitable
def prefetch(array: np.ndarray) -> None:
    pass
