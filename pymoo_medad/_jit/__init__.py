"""How kernels are compiled and cached.

Kernels allocate nothing and run without numba's reference counting, whose atomic updates on
shared arrays would make threads wait for each other.
"""

import ast
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs

from pymoo_medad._jit.healing import is_cached, with_healing
from pymoo_medad._jit.references import by_reference

TESTED_RELEASES = ((0, 62), (0, 68))
"""The oldest and the newest of numba, on which we use its internals."""
PLAIN_VARIABLE = "PYMOO_MEDAD_PLAIN_NUMBA"
_RELEASE = tuple(map(int, re.findall(r"\d+", numba.__version__)[:2]))
USES_INTERNALS = TESTED_RELEASES[0] <= _RELEASE <= TESTED_RELEASES[1]
USES_INTERNALS &= not os.environ.get(PLAIN_VARIABLE)

if USES_INTERNALS:
    from pymoo_medad._jit.compilers import KERNEL_OPTIONS, register_subroutine
    from pymoo_medad._jit.linking import linkable
    from pymoo_medad._jit.prefetching import prefetch
else:
    from pymoo_medad._jit.plain import (
        KERNEL_OPTIONS,
        linkable,
        prefetch,
        register_subroutine,
    )

__all__ = ["by_reference", "prefetch"]

Index = Any
"""An integer whose width and sign matter to numba: unsigned ones index without a check."""

_PACKAGE = "pymoo_medad"
_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^(?:from [\w.]+ import \([^)]*\)|(?:from [\w.]+ )?import .*)", re.MULTILINE)


@cache
def _source_of(module: str) -> str:
    """The text of one of our modules; empty for any other name."""
    stem = _ROOT.joinpath(*module.split("."))
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            return path.read_text("utf-8")
    return ""


@cache
def _imports_of(module: str) -> frozenset[str]:
    """Our modules that this one imports, in any of the ways to write that."""
    names: set[str] = set()
    statements = "\n".join(_IMPORT.findall(_source_of(module)))  # quicker than parsing all
    for node in ast.parse(statements).body:
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            names.add(node.module)
            names.update(f"{node.module}.{alias.name}" for alias in node.names)
    return frozenset(name for name in names if name.startswith(_PACKAGE) and _source_of(name))


@cache
def _digest(module: str) -> str:
    """A digest of all that can get into a kernel of this module.

    That is the module, all that it imports, and so on through each that has kernels itself.
    """
    reached = {module}
    waiting = [module, __name__]
    while waiting:
        for name in _imports_of(waiting.pop()) - reached:
            reached.add(name)
            if __name__ in _source_of(name):
                waiting.append(name)
    reached |= {f"{__name__}.{path.stem}" for path in Path(__file__).parent.glob("*.py")}
    compiler = f"{numba.__version__} {numba.config.BOUNDSCHECK} {USES_INTERNALS}"
    text = "".join([compiler, *map(_source_of, sorted(reached))])
    return hashlib.sha256(text.encode()).hexdigest()[:10]


@cache
def _cache_folder() -> str | None:
    """Where compiled kernels are kept, or None if nothing can be written there.

    It is never the install, numba's own choice: pip would leave those files behind.
    """
    own = platformdirs.user_cache_path(_PACKAGE, appauthor=False) / "kernels"
    for folder in filter(None, [numba.config.CACHE_DIR, own]):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    # numba's cache misses a change to a callee in another file, but it is keyed by this name.
    function.__qualname__ += f"_{_digest(function.__module__)}"
    folder = _cache_folder()
    # numba reads this setting once, here. Other packages' kernels must not see ours.
    users_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder
    try:
        compiled = numba.njit(cache=folder is not None, **KERNEL_OPTIONS)(function)
        return with_healing(compiled) if folder and hasattr(compiled, "stats") else compiled
    except RuntimeError:  # there is no source file to key the cache by
        return numba.njit(**KERNEL_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_setting


def shared_kernel(function: Callable[..., None]) -> Callable[..., None]:
    """Compile a kernel that other kernels may call too. None of them compiles it again."""
    return linkable(kernel(function))


def awaits_caching(compiled: Any) -> bool:
    """Whether a kernel has a cache on disk, but is not in it."""
    if not hasattr(compiled, "stats") or compiled.stats.cache_path is None:
        return False
    return not is_cached(compiled)


def _callable_by_kernels(
    function: Callable[..., Any], *, forceinline: bool = False, fastmath: bool | set[str] = False
) -> Callable[..., Any]:
    """Python still calls the plain function. An option that is not set would be the caller's."""
    register_subroutine(function, forceinline=forceinline, fastmath=fastmath)
    return function


def subroutine(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function that kernels call."""
    return _callable_by_kernels(function)


def summing(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a subroutine whose sums may be taken in any order, so that they vectorise."""
    return _callable_by_kernels(function, fastmath={"reassoc", "contract"})


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function that kernels call in their innermost loops."""
    return _callable_by_kernels(function, forceinline=True)


def read_only(array: np.ndarray) -> np.ndarray:
    """Return a read-only view: numba would compile again for each mix of writable arguments."""
    view = array.view()
    view.flags.writeable = False
    return view
