"""Gathering what is wrong with a problem, so that it is refused for all causes at once."""

from collections.abc import Callable
from typing import Any


class Faults:
    """The errors so far."""

    def __init__(self) -> None:
        self._errors: list[tuple[type[Exception], str]] = []

    def add(self, cause: str) -> None:
        self._errors.append((ValueError, cause))

    def check(self, instead: Any, read: Callable[..., Any], *arguments: Any) -> Any:
        """What `read` gives, or else a value with which the other checks can go on."""
        try:
            return read(*arguments)
        except (TypeError, ValueError) as error:
            self._errors.append(
                (TypeError if isinstance(error, TypeError) else ValueError, str(error))
            )
            return instead

    def refuse(self) -> None:
        if self._errors:
            kinds, causes = zip(*self._errors)
            raise (ValueError if ValueError in kinds else TypeError)(
                "; ".join(dict.fromkeys(causes))
            )
