"""The files that a command writes: checked before the search, and never lost after it."""

import tempfile
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from pymoo_medad.cli import tell
from pymoo_medad.formats.atomic import check_writable
from pymoo_medad.formats.own_files import check_replaceable

_KINDS = {"out": "front", "plot": "picture", "route": "route"}


def _is_same_file(a: str, b: str) -> bool:
    paths = [Path(name).expanduser().resolve() for name in (a, b)]
    return paths[0] == paths[1] or (all(map(Path.exists, paths)) and paths[0].samefile(paths[1]))


def check_outputs(
    arguments: Namespace, suffixes: Mapping[str, Sequence[str]], inputs: Sequence[str | None]
) -> None:
    """Refuse now what could not be written after the search. `suffixes` is by option."""
    taken = list(filter(None, [*inputs, arguments.start]))
    for option, allowed in suffixes.items():
        for path in getattr(arguments, option):
            check_writable(path)
            if Path(path).suffix.lower() not in allowed:
                raise ValueError(
                    f"cannot write {path}: its name must end in {' or '.join(allowed)}"
                )
            if any(_is_same_file(path, other) for other in taken):
                raise ValueError(f"cannot write {path}: it is one of the inputs, or another output")
            check_replaceable(path, _KINDS[option])
            taken.append(path)


class Outputs:
    """Writes files. One whose place has gone during the search goes to a temporary folder."""

    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        self.saved: list[str] = []
        self.has_failed = False

    def write(self, option: str, save: Callable[[Path], object]) -> bool:
        """Call `save` with each path of the option, and return whether all are now anywhere."""
        paths = getattr(self._arguments, option)
        are_saved = [self._write(path, _KINDS[option], save) for path in paths]
        return all(are_saved)

    def _write(self, path: str, kind: str, save: Callable[[Path], object]) -> bool:
        try:
            check_replaceable(path, kind)
            save(Path(path))
        except (OSError, ValueError) as error:
            self.has_failed = True
            cause = str(getattr(error, "strerror", None) or error)
            return self._write_elsewhere(path, save, cause.removeprefix(f"cannot write {path}: "))
        self.saved.append(path)
        return True

    def _write_elsewhere(self, path: str, save: Callable[[Path], object], cause: str) -> bool:
        try:
            spare = Path(tempfile.mkdtemp(prefix="pymoo-medad-"), Path(path).name)
            save(spare)
        except (OSError, ValueError):
            tell("error", f"cannot write {path}: {cause}")
            return False
        tell("error", f"cannot write {path}: {cause}; it is saved as {spare} instead")
        self.saved.append(str(spare))
        return True

    def print_saved(self) -> None:
        if self.saved:
            print(f"\nSaved {' and '.join(self.saved)}.")
