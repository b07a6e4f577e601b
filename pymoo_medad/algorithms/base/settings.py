"""An algorithm's settings, each of which takes effect when it is assigned, or raises."""

from collections.abc import Callable
from typing import Any


class Setting:
    """Checks what is assigned. With no `__get__`, reading it is as quick as any attribute."""

    def __init__(self, check: Callable[..., Any], *bounds: Any, is_live: bool = False) -> None:
        """`check` takes the name, the value and the bounds. A run reads a live one at each use."""
        self._check = check
        self._bounds = bounds
        self._is_live = is_live

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, algorithm: Any, value: Any) -> None:
        if not self._is_live and vars(algorithm).get("problem") is not None:
            raise AttributeError(
                f"{self._name} is fixed once a run is set up; make a new "
                f"{type(algorithm).__name__}, and pass it this one's tours as sampling="
            )
        vars(algorithm)[self._name] = self._check(self._name, value, *self._bounds)


def setting(check: Callable[..., Any], *bounds: Any, is_live: bool = False) -> Any:
    """A `Setting`, which type checkers take for the value that it holds."""
    return Setting(check, *bounds, is_live=is_live)


def only_by_constructor(name: str, value: Any) -> None:
    raise AttributeError(f"{name} cannot be assigned; pass {name}= when the algorithm is made")
