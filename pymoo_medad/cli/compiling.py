"""Telling the user why the very first run waits."""

import sys
from contextlib import AbstractContextManager

from numba.core import event

from pymoo_medad.cli.arguments import PROGRAM


class _Notice(event.Listener):
    """Prints one line when numba starts to compile."""

    is_given = False

    def on_start(self, started: event.Event) -> None:
        if not self.is_given:
            self.is_given = True
            print(
                f"{PROGRAM}: compiling for this machine; later runs start at once", file=sys.stderr
            )

    def on_end(self, ended: event.Event) -> None:
        pass


_NOTICE = _Notice()


def notice() -> AbstractContextManager[object]:
    return event.install_listener("numba:compile", _NOTICE)
