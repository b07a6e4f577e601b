"""A kernel whose files in the cache are damaged is compiled anew.

numba would end every run in a traceback, or load the damaged machine code.
"""

import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any


def _files_of(compiled: Any, suffix: str) -> list[Path]:
    return list(Path(compiled.stats.cache_path).glob(f"*{compiled.py_func.__qualname__}*{suffix}"))


def is_cached(compiled: Any) -> bool:
    return bool(_files_of(compiled, ".nbi"))


def _checksum(code: Path) -> bytes:
    return b"%08x" % zlib.crc32(code.read_bytes())


def _is_damaged(code: Path) -> bool:
    """A file without a checksum is one that another process has only just written."""
    try:
        return code.with_suffix(".sum").read_bytes() != _checksum(code)
    except OSError:
        return False


def _forget(compiled: Any) -> None:
    for path in _files_of(compiled, ""):
        with suppress(OSError):
            path.unlink()


def with_healing(compiled: Any) -> Any:
    """For a dispatcher that has a cache. Its `compile` also loads from there."""
    load_or_compile = compiled.compile

    def compile_soundly(signature: Any) -> Any:
        if any(map(_is_damaged, _files_of(compiled, ".nbc"))):
            _forget(compiled)
        n_compiled = compiled.stats.cache_misses.total()
        try:
            entry = load_or_compile(signature)
        except Exception:  # a damaged index, or a full disk; any other cause comes again
            _forget(compiled)
            entry = load_or_compile(signature)
        if compiled.stats.cache_misses.total() > n_compiled:
            for code in _files_of(compiled, ".nbc"):
                with suppress(OSError):
                    code.with_suffix(".sum").write_bytes(_checksum(code))
        return entry

    compiled.compile = compile_soundly
    return compiled
