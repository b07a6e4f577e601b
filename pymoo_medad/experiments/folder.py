"""The study folder: study.json lists the runs, and runs/ holds one npz file for each."""

import io
import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_medad.formats.atomic import write_atomically

FORMAT = "pymoo-medad study"
VERSION = 1
ADDED = "added-"
"""Starts the key of a front from elsewhere."""


@dataclass
class Run:
    """One run of a study.

    Attributes
    ----------
    problem, algorithm : str
        Their names.
    seed : int
    key : str
        A digest of all that decides the run, which names its file.
    F, X : numpy.ndarray or None
        The front. Both are None if the run has failed or is still to be done.
    seconds : float
    n_eval : int
    error : str or None
        Why it has failed.

    Examples
    --------
    >>> problems = {"small": random_motsp(8, seed=1)}
    >>> study = run_study(problems, {"MEDA/D": MEDAD()}, ("n_gen", 2), "study", seeds=1, n_jobs=1)
    >>> study.runs[0].F.shape[1], study.runs[0].error
    (2, None)
    """

    problem: str
    algorithm: str
    seed: int
    key: str
    F: np.ndarray | None = None
    X: np.ndarray | None = None
    seconds: float = float("nan")
    n_eval: int = 0
    error: str | None = None

    @property
    def is_added(self) -> bool:
        """Whether it is a front from elsewhere, which has no `X`, time or evaluations."""
        return self.key.startswith(ADDED)


class StudyFolder:
    """Reads and writes the files of one study."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._manifest = path / "study.json"

    def _run_file(self, run: Run) -> Path:
        return self.path / "runs" / f"{run.key}.npz"

    def read_manifest(self) -> dict[str, Any]:
        try:
            manifest = json.loads(self._manifest.read_bytes())
        except ValueError as error:
            raise ValueError(f"{self._manifest} is broken: {error}") from None
        if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
            raise ValueError(f"{self._manifest} does not describe a pymoo-medad study")
        if manifest.get("version") != VERSION:
            raise ValueError(
                f"{self._manifest} has version {manifest.get('version')}, "
                f"but this release reads version {VERSION}"
            )
        return manifest

    def read_runs(self) -> list[Run]:
        """A new folder has none."""
        listed = self.read_manifest()["runs"] if self._manifest.exists() else []
        runs = [Run(**entry) for entry in listed]
        for run in runs:
            self.load(run)
        return runs

    def write_manifest(self, runs: list[Run], details: dict[str, Any]) -> None:
        if self._manifest.exists():
            self.read_manifest()  # never overwrite what is not ours
        (self.path / "runs").mkdir(parents=True, exist_ok=True)
        fields = ("problem", "algorithm", "seed", "key", "error")
        listed = [{name: getattr(run, name) for name in fields} for run in runs]
        manifest = {"format": FORMAT, "version": VERSION, **details, "runs": listed}
        write_atomically(self._manifest, json.dumps(manifest, indent=1).encode())

    def save(self, run: Run) -> None:
        assert run.F is not None and run.X is not None
        buffer = io.BytesIO()
        np.savez_compressed(
            buffer, version=VERSION, F=run.F, X=run.X, seconds=run.seconds, n_eval=run.n_eval
        )
        write_atomically(self._run_file(run), buffer.getvalue())

    def load(self, run: Run) -> None:
        """Fill in the run's result, if a sound one is stored."""
        try:
            with np.load(io.BytesIO(self._run_file(run).read_bytes())) as stored:
                values = stored["F"], stored["X"], float(stored["seconds"]), int(stored["n_eval"])
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return
        run.F, run.X, run.seconds, run.n_eval = values
        run.error = None


@dataclass
class Runs:
    """What a study holds, which is all that its statistics need."""

    folder: Path
    runs: list[Run]
    objective_names: dict[str, list[str]]
    known_fronts: dict[str, list[list[float]]] = field(default_factory=dict)
    is_timed: bool | None = None
    """Whether only the clock has limited the runs. Earlier releases have not kept that."""
    uncounted: list[list[str]] = field(default_factory=list)
    """The problems and algorithms whose evaluations are no measure of their work."""

    @property
    def algorithms(self) -> list[str]:
        return list(dict.fromkeys(run.algorithm for run in self.runs))

    @property
    def failures(self) -> list[Run]:
        return [run for run in self.runs if run.error is not None]

    def finished(self, problem: str, algorithm: str | None = None) -> list[Run]:
        """The runs that have a result, on one problem."""
        return [
            run
            for run in self.runs
            if run.F is not None and run.problem == problem and algorithm in (None, run.algorithm)
        ]
