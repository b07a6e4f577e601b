"""Saving a run's front, and loading it as a front or a warm start."""

import inspect
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_medad import __version__
from pymoo_medad._checks import name_key
from pymoo_medad.formats import front_files
from pymoo_medad.formats.atomic import write_atomically
from pymoo_medad.formats.front_files import Front
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tsplib.document import is_tsplib
from pymoo_medad.formats.tsplib.tours import read_tours
from pymoo_medad.problems.names import city_names, objective_names

SUFFIXES = (".csv", ".json")


def package_versions() -> dict[str, str]:
    others = {name: version(name) for name in ("pymoo", "numpy", "numba")}
    return {"pymoo-medad": __version__, **others}


def _plain(attributes: dict[str, Any], names: Any) -> dict[str, Any]:
    values = {name: attributes[name] for name in names if name in attributes}
    values = {k: v.tolist() if isinstance(v, np.generic) else v for k, v in values.items()}
    return {k: v for k, v in values.items() if isinstance(v, bool | int | float) and np.isfinite(v)}


def _describe(result: Any) -> dict[str, Any]:
    algorithm = result.algorithm
    if algorithm is None:  # only `minimize` fills it in
        return {"versions": package_versions()}
    settings = _plain(vars(algorithm), inspect.signature(type(algorithm)).parameters)
    if (ref_dirs := getattr(getattr(algorithm, "eda", None), "ref_dirs", None)) is not None:
        settings["ref_dirs"] = ref_dirs.tolist()
    termination = algorithm.termination
    return {
        "algorithm": type(algorithm).__name__,
        "settings": settings,
        "termination": {
            "name": type(termination).__name__,
            **_plain(vars(termination), ("max_time", "n_max_gen", "n_max_evals")),
        },
        "seed": _plain(vars(algorithm), ["seed"]).get("seed"),
        "n_gen": (algorithm.n_iter or 1) - 1,
        "n_eval": int(algorithm.evaluator.n_eval),
        "seconds": result.exec_time,
        "versions": package_versions(),
    }


def save_front(path: str | PathLike[str], result: Any) -> None:
    """Write the result of `minimize` atomically, as CSV or JSON by the file's suffix."""
    suffix, problem = Path(path).suffix.lower(), result.problem
    if suffix not in SUFFIXES:
        raise ValueError(f"{path} must end in {' or '.join(SUFFIXES)}")
    F, X = ([], []) if result.F is None else (result.F, result.X)
    front = Front(
        F=np.asarray(F, dtype=float).reshape(-1, problem.n_obj),
        X=np.asarray(X, dtype=np.int64).reshape(-1, problem.n_var),
        objective_names=objective_names(problem),
        city_names=city_names(problem),
        info=_describe(result),
    )
    write_atomically(
        path, front_files.to_csv(front) if suffix == ".csv" else front_files.to_json(front)
    )


def load_front(path: str | PathLike[str], problem: Any = None) -> Front:
    """Read a file of `save_front`, or a TSPLIB tour file.

    With `problem`, cities are matched by name, so that `X` is in the problem's numbering and
    can be passed as `sampling=`. A tour file needs `problem`, which also gives it its costs.
    """
    source = Source(path)
    start = "" if source.data.startswith(b"PK\x03\x04") else source.text(names_matter=False)
    if start.lstrip().startswith("{"):
        front = front_files.from_json(source)
    elif start and is_tsplib(source):
        return _load_tours(source, problem)
    else:
        front = front_files.from_csv(source)
    if problem is not None:
        names = city_names(problem)
        if len(front.X) > 0:
            front.X = _positions(source, front.city_names, names)[front.X]
        front.X, front.city_names = front.X.reshape(-1, len(names)), names
    return front


def _positions(source: Source, labels: list[str], names: list[str]) -> np.ndarray:
    if len(labels) != len(names):
        raise source.error(f"its tours have {len(labels)} cities, but the problem has {len(names)}")
    exact = {name: k for k, name in enumerate(names)}
    loose = {name_key(name): k for k, name in enumerate(names)}
    positions = [exact.get(label, loose.get(name_key(label), -1)) for label in labels]
    if -1 in positions:
        raise source.error(f"the problem has no city {labels[positions.index(-1)]!r}")
    return np.array(positions)


def _load_tours(source: Source, problem: Any) -> Front:
    tours = read_tours(source)
    if problem is None:
        raise source.error("a tour file holds no costs; pass the problem too")
    names, numbers = city_names(problem), [str(k + 1) for k in range(problem.n_var)]
    labels = [str(k + 1) for k in range(tours.shape[1])]
    X = _positions(source, labels, names if set(names) == set(numbers) else numbers)[tours]
    return Front(problem.evaluate(X, return_values_of=["F"]), X, objective_names(problem), names)
