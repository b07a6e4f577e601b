"""Attributes of a problem that nobody can change without effect."""

from typing import Any, NoReturn

import numpy as np

_CHANGES = (
    "__setitem__ __delitem__ __iadd__ __imul__ __ior__ append clear extend insert pop popitem"
)
_CHANGES += " remove reverse setdefault sort update"


def _refuse(self: Any, *args: Any, **kwargs: Any) -> NoReturn:
    raise TypeError("a problem's rules are fixed; make a new problem")


def _fixed_kind(kind: type) -> type:
    """Its copies and pickles are of the plain kind."""
    methods: dict[str, Any] = {name: _refuse for name in _CHANGES.split() if hasattr(kind, name)}
    methods["__reduce_ex__"] = lambda self, protocol: (kind, (kind(self),))
    return type(f"Fixed{kind.__name__.title()}", (kind,), methods)


_FIXED_KINDS = {kind: _fixed_kind(kind) for kind in (list, dict)}


def fixed(value: Any) -> Any:
    """A list or a dictionary that cannot be changed in place. Anything else stays as it is."""
    return _FIXED_KINDS[type(value)](value) if type(value) in _FIXED_KINDS else value


def check_assignment(name: str, in_force: Any, has_own_evaluation: bool) -> None:
    """A subclass with an evaluation of its own may use the name of a rule that is not in force."""
    if isinstance(in_force, np.ndarray):
        is_unused = not np.nan_to_num(in_force).any()
    else:
        is_unused = in_force is None or in_force is True or in_force in (np.inf, [], (), {})
    if not (has_own_evaluation and is_unused):
        raise AttributeError(f"{name} is fixed once a problem is made; make a new one to change it")
