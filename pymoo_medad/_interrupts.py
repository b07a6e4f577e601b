"""Ctrl-C that stops a search, but cannot stop the saving of what it has found."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_DEFAULTS: dict[int, Any] = {
    signal.SIGINT: signal.default_int_handler,
    signal.SIGTERM: signal.SIG_DFL,
}


class Interrupts:
    """A handler of Ctrl-C that raises KeyboardInterrupt once at the most."""

    def __init__(self) -> None:
        self.signal: int | None = None
        self.may_raise = True

    @property
    def was_pressed(self) -> bool:
        return self.signal is not None

    def __call__(self, number: int, frame: Any) -> None:
        self.signal = self.signal or number
        if self.may_raise:
            self.may_raise = False
            raise KeyboardInterrupt


@contextmanager
def one_interrupt(is_terminated_too: bool = False) -> Iterator[Interrupts]:
    """Within this, only the first Ctrl-C raises. A program's own handlers are left in place."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    for handler in map(signal.getsignal, _DEFAULTS if is_main_thread else ()):
        if isinstance(handler, Interrupts):
            yield handler
            return
    interrupts = Interrupts()
    wanted = list(_DEFAULTS)[: 1 + is_terminated_too] if is_main_thread else []
    taken = [number for number in wanted if signal.getsignal(number) is _DEFAULTS[number]]
    for number in taken:
        signal.signal(number, interrupts)
    try:
        yield interrupts
    finally:
        for number in taken:
            signal.signal(number, _DEFAULTS[number])


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A Ctrl-C within this raises only after it, so that files which belong together do."""
    with one_interrupt() as interrupts:
        may_raise, interrupts.may_raise = interrupts.may_raise, False
        yield
        if may_raise and interrupts.was_pressed:
            raise KeyboardInterrupt
        interrupts.may_raise = may_raise
