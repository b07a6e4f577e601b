"""The `pymoo-medad` command. Heavy packages are imported only once the arguments are sound."""

import atexit
import gc
import io
import os
import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from pymoo_medad._interrupts import one_interrupt
from pymoo_medad.cli.arguments import PROGRAM, build_parser

_SIGNALLED = 128  # a shell's exit status is this plus the signal's number


def tell(kind: str, message: object) -> None:
    """Print one line to standard error."""
    print(f"{PROGRAM}: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def _show_warning(message: Warning | str, *args: Any, **kwargs: Any) -> None:
    tell("warning", message)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    if argv is None:  # the process is ours, and a last collection would take 0.3 s
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # city names may not fit the console
    with one_interrupt(is_terminated_too=True) as interrupts:
        status = _run(arguments)
    return status if interrupts.signal is None else _SIGNALLED + interrupts.signal


def _run(arguments: Namespace) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            command = import_module(f"{__name__}.{arguments.command}")
            status: int = command.run(arguments)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        tell("stopped", "interrupted")
        return _SIGNALLED + signal.SIGINT
    except BrokenPipeError:  # as in `pymoo-medad ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error
        tell("error", cause)
    except (ValueError, TypeError, ImportError) as error:
        tell("error", error)
    except MemoryError:
        tell("error", "out of memory")
    return 1
