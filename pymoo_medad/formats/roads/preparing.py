"""Preparing a map for OSRM, once for each content, profile and version of OSRM."""

import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_dir

from pymoo_medad._progress import progress_bar
from pymoo_medad.formats.atomic import write_atomically

_BASE = "map.osrm"
_SIZES = "sizes.json"
_ABANDONED_AFTER = 24 * 3600  # seconds; a killed process leaves its folder
_STEPS = {"extract": "reading its roads", "contract": "finding shortcuts"}


def prepared(map_file: Path, profile: Path) -> Path:
    """The base name of OSRM's files. A folder gets its final name only once it is whole."""
    cache = Path(user_cache_dir("pymoo-medad"), "roads")
    cache.mkdir(parents=True, exist_ok=True)
    folder = cache / f"{_digest(map_file, cache)}-{profile.stem}-{version('osrm-bindings')}"
    if _is_whole(folder):
        return folder / _BASE
    for old in cache.glob("preparing-*"):
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > _ABANDONED_AFTER:
                shutil.rmtree(old)
    with tempfile.TemporaryDirectory(prefix="preparing-", dir=cache) as scratch:
        draft = Path(scratch, "draft")
        draft.mkdir()
        _prepare(map_file, profile, draft)
        (draft / _SIZES).write_text(json.dumps(_sizes(draft)))
        with suppress(OSError):  # another process may have been quicker
            if folder.exists() and not _is_whole(folder):
                folder.rename(Path(scratch, "damaged"))
        try:
            draft.rename(folder)
        except OSError:
            if not _is_whole(folder):
                raise
    return folder / _BASE


def _sizes(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in folder.glob(f"{_BASE}*")}


def _is_whole(folder: Path) -> bool:
    with suppress(OSError, ValueError):
        return bool(json.loads((folder / _SIZES).read_text()) == _sizes(folder))
    return False


def _digest(path: Path, cache: Path) -> str:
    """Of the content. It is noted for a file that stays as it is, since maps are large."""
    status = path.stat()
    stamp = repr((path, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    note = cache / f"{hashlib.sha256(os.fsencode(path)).hexdigest()[:24]}.json"
    with suppress(OSError, ValueError, KeyError):
        return str(json.loads(note.read_text())[stamp])
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(2**20):
            digest.update(chunk)
    write_atomically(note, json.dumps({stamp: digest.hexdigest()[:24]}).encode())
    return digest.hexdigest()[:24]


def _prepare(map_file: Path, profile: Path, folder: Path) -> None:
    arguments = {
        "extract": ["--profile", _quoted(profile), "--output", _BASE, _quoted(map_file)],
        "contract": [_BASE],
    }
    print(
        f"Preparing {map_file.name} for {profile.stem}; later runs start at once.", file=sys.stderr
    )
    log = folder.parent / "log"
    shown = {"bar_format": "Step {n} of {total}, {desc}: {elapsed}", "leave": False}
    with progress_bar(total=len(_STEPS), disable=not sys.stderr.isatty(), **shown) as bar:
        for step, words in _STEPS.items():
            bar.update()
            bar.set_description_str(words)
            with log.open("wb") as file:
                command = [sys.executable, "-m", "osrm", step, *arguments[step]]
                process = subprocess.Popen(
                    command, stdout=file, stderr=file, cwd=folder, start_new_session=True
                )
            try:
                while process.poll() is None:
                    time.sleep(0.05)
                    bar.refresh()
            finally:
                if process.poll() is None:  # its child does the work
                    getattr(os, "killpg", os.kill)(process.pid, signal.SIGTERM)
                    process.wait()
            if process.returncode != 0:
                raise ValueError(
                    f"{map_file}: OSRM cannot prepare it for {profile.stem}: {_cause(log)}"
                )


def _quoted(path: Path) -> str:
    """OSRM reads a path only up to its first blank, unless it is in quotes."""
    return '"' + re.sub(r'["\\]', r"\\\g<0>", str(path)) + '"'


def _cause(log: Path) -> str:
    text = re.sub(r"\x1b\[[0-9;]*m", "", log.read_text(errors="replace"))
    told = re.findall(r"(?:\[error\]|what\(\):)\s*(.+)", text)
    return (
        f"{told[-1][:300]}; it must be OpenStreetMap's .osm.pbf or .osm"
        if told
        else "it was stopped, perhaps for lack of memory"
    )
