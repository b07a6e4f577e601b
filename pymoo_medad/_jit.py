"""How kernels are compiled and cached.

Kernels allocate nothing and run without numba's reference counting, whose atomic updates on
shared arrays would make threads wait for each other.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

Index = Any
"""An integer whose width and sign matter to numba: unsigned ones index without a check."""

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _digest(module: str) -> str:
    """Of a module with kernels in it, and of those of that kind that it imports."""
    path = Path(__file__).parents[1] / f"{module.replace('.', '/')}.py"
    source = path.read_text("utf-8") if path.is_file() else ""
    if "pymoo_medad._jit" not in source and module != __name__:
        return ""
    imported = re.findall(r"^from (pymoo_medad[\w.]*) import", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:10]


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    # numba's cache misses a change to a callee in another file, but it is keyed by this name.
    function.__qualname__ += f"_{_digest(function.__module__)}"
    try:
        return numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return numba.njit(nogil=True, **_OPTIONS)(function)


def awaits_caching(compiled: Any) -> bool:
    """Whether a kernel has a cache on disk, but is not in it."""
    folder = compiled.stats.cache_path if hasattr(compiled, "stats") else None
    return folder is not None and not any(
        Path(folder).glob(f"*{compiled.py_func.__qualname__}*.nbi")
    )


def subroutine(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function that kernels call."""
    return register_jitable(**_OPTIONS)(function)


def summing(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a subroutine whose sums may be taken in any order, so that they vectorise."""
    return register_jitable(fastmath={"reassoc", "contract"}, **_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function that kernels call in their innermost loops."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def read_only(array: np.ndarray) -> np.ndarray:
    """Return a read-only view: numba would compile again for each mix of writable arguments."""
    view = array.view()
    view.flags.writeable = False
    return view
