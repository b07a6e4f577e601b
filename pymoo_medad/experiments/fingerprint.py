"""A digest of everything that decides a run, the same in every process.

Pickles will not do: they name a class, but do not notice that its code has been edited.
"""

import dis
import functools
import hashlib
import sys
import sysconfig
import time
import types
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

_SIMPLE = (type(None), bool, int, float, complex, str, bytes, range, slice, type(...), np.generic)
_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_LOADED_AT = [time.time()]


def fingerprint(value: Any) -> str:
    digest = _Digest()
    digest.add(value)
    return digest.sha.hexdigest()


def _module_of(definition: Any) -> str:
    if isinstance(definition, types.ModuleType):
        return definition.__name__
    return getattr(definition, "__module__", None) or "builtins"


def _file_of(module: str) -> str:
    return getattr(sys.modules.get(module), "__dict__", {}).get("__file__") or ""


def _is_users_module(name: str) -> bool:
    """Installed code is known by its name and its file; the user's own by its content."""
    if name.partition(".")[0] in (*sys.stdlib_module_names, "pymoo", "pymoo_medad"):
        return False
    return not _file_of(name).startswith(_INSTALLED)


def _is_users(definition: Any) -> bool:
    return _is_users_module(_module_of(definition))


def _text_of(module: str) -> bytes:
    """Its source, if that is at hand. A script may be edited to add a run, so its own is not."""
    path = Path(_file_of(module))
    is_library = module != "__main__" and module.partition(".")[0] not in sys.stdlib_module_names
    return path.read_bytes() if is_library and path.suffix == ".py" and path.is_file() else b""


@functools.cache
def own_code() -> str:
    """A checkout of this package may be edited without a new version."""
    paths = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, paths))).hexdigest()


def forget_edited_modules() -> None:
    """For a worker that outlives a study: it must not run the next one with yesterday's code."""
    users = [name for name in list(sys.modules) if _is_users_module(name) and _text_of(name)]
    edited = max((Path(_file_of(name)).stat().st_mtime for name in users), default=0)
    if edited > _LOADED_AT[0]:
        _LOADED_AT[0] = edited
        for name in users:
            del sys.modules[name]


def _imported_within(function: types.FunctionType) -> list[types.ModuleType]:
    """The user's modules that a function imports in its own body."""
    modules = []
    codes = [function.__code__]
    for code in codes:
        codes += [const for const in code.co_consts if isinstance(const, types.CodeType)]
        steps = list(dis.get_instructions(code))
        for k, step in enumerate(steps):
            if step.opname == "IMPORT_NAME":
                level, names = (own.argval for own in steps[k - 2 : k])
                with suppress(Exception):  # the run will report it
                    modules.append(__import__(step.argval, function.__globals__, {}, names, level))
    return modules


def _names_in(code: types.CodeType) -> set[str]:
    nested = (_names_in(const) for const in code.co_consts if isinstance(const, types.CodeType))
    return set(code.co_names).union(*nested)


class _Digest:
    """A hash that takes any object apart, down to its numbers, strings and code."""

    def __init__(self) -> None:
        self.sha = hashlib.sha256()
        self._open: list[int] = []
        self._modules: set[str] = set()

    def _write(self, text: str) -> None:
        self.sha.update(f"{len(text)}:{text}".encode(errors="backslashreplace"))

    def add(self, value: Any) -> None:
        self._write(type(value).__qualname__)
        if isinstance(value, _SIMPLE):
            self._write(repr(value))
        elif isinstance(value, np.ndarray) and value.dtype != object:
            self._write(f"{value.dtype}{value.shape}")
            self.sha.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        elif id(value) in self._open:
            self._write(f"cycle {self._open.index(id(value))}")
        else:
            self._open.append(id(value))
            parts = self._parts(value)
            self._write(str(len(parts)))
            for part in parts:
                self.add(part)
            self._open.pop()

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if isinstance(value, np.ndarray):
            return [value.tolist(), getattr(value, "__dict__", None)]
        if isinstance(value, dict):
            return sorted(value.items(), key=lambda item: fingerprint(item[0]))
        if isinstance(value, set | frozenset):
            return sorted(map(fingerprint, value))
        if isinstance(value, types.ModuleType):
            return self._module_parts(value)
        if isinstance(value, types.CodeType):
            return [value.co_code, value.co_consts, value.co_names]
        if isinstance(value, types.MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if isinstance(value, type):
            members = vars(value).items() if _is_users(value) else ()
            own = {k: v for k, v in members if callable(v) or not k.startswith(("__", "_abc"))}
            own.pop("__annotate_func__", None)
            return [*self._name_and_file(value), value.__bases__, own]
        if isinstance(value, types.FunctionType):
            return self._function_parts(value)
        if isinstance(value, Problem):
            # Its pickle may leave data out. Its runner changes nothing, nor does pymoo's cache of
            # `pareto_front()`.
            return [type(value), {**vars(value), "elementwise_runner": None, "cache": None}]
        if hasattr(value, "py_func"):  # compiled by numba
            return [value.py_func]
        try:
            return [type(value), value.__reduce_ex__(4)[1:3], *self._items(value)]
        except Exception:  # a lock, a pool or a file: it holds no setting
            return [type(value)]

    def _module_parts(self, module: types.ModuleType) -> list[Any]:
        """Any of a user's module may be reached through its name, so all its code counts."""
        name = module.__name__
        if name in self._modules or not _is_users(module):
            return [name]
        self._modules.add(name)
        members = [own for key, own in vars(module).items() if not key.startswith("__")]
        code = [own for own in members if callable(own) or isinstance(own, types.ModuleType)]
        return [name, _text_of(name), list(filter(_is_users, code))]

    @staticmethod
    def _name_and_file(definition: Any) -> list[Any]:
        text = b"" if _is_users(definition) else _text_of(_module_of(definition))
        return [definition.__module__, definition.__qualname__, hashlib.sha256(text).digest()]

    @staticmethod
    def _items(value: Any) -> list[Any]:
        reduced = value.__reduce_ex__(4)
        return [reduced] if isinstance(reduced, str) else [list(x or ()) for x in reduced[3:5]]

    def _function_parts(self, function: types.FunctionType) -> list[Any]:
        parts = self._name_and_file(function)
        parts += [cell.cell_contents for cell in function.__closure__ or ()]
        if not _is_users(function):
            return parts
        names = _names_in(function.__code__)
        used = {name: function.__globals__[name] for name in names & function.__globals__.keys()}
        modules = [own for own in used.values() if isinstance(own, types.ModuleType)]
        modules = sorted(modules, key=_module_of) + _imported_within(function)
        # A setting such as `config.RATE` may have been assigned since the import.
        settings = [
            {n: vars(m)[n] for n in names & vars(m).keys()} for m in modules if _is_users(m)
        ]
        code = [function.__code__, function.__defaults__, function.__kwdefaults__]
        return [*parts, *code, used, modules, settings]
