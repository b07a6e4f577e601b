"""What a JSON front says of the run that made it."""

import inspect
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad import __version__
from pymoo_medad.model.sampling import EDASampling
from pymoo_medad.problems.names import notice_of
from pymoo_medad.problems.tours.motsp import MOTSP, constraints_of


def package_versions() -> dict[str, str]:
    others = {name: version(name) for name in ("pymoo", "numpy", "numba")}
    return {"pymoo-medad": __version__, **others}


def describe(result: Result) -> dict[str, Any]:
    about = {"notice": notice} if (notice := notice_of(result.problem)) else {}
    return {**about, **_run(result), **_demands(result.problem), **_proof(result)}


def _run(result: Result) -> dict[str, Any]:
    algorithm = result.algorithm
    if algorithm is None:  # only `minimize` fills it in
        return {"versions": package_versions()}
    settings = _numbers_of(algorithm, inspect.signature(type(algorithm)).parameters)
    ref_dirs = getattr(algorithm, "given_ref_dirs", None)
    if ref_dirs is not None:
        settings["ref_dirs"] = ref_dirs.tolist()
    for part in ("eda", "decomposition", "repair"):
        kind = type(vars(algorithm).get(part))
        if hasattr(algorithm, "eda") and kind not in (type(None), EDASampling):
            settings[part] = kind.__name__
    termination = algorithm.termination
    limits = _numbers_of(termination, ["max_time", "n_max_gen", "n_max_evals"])
    return {
        "algorithm": type(algorithm).__name__,
        "settings": settings,
        "termination": {"name": type(termination).__name__, **limits},
        "seed": _numbers_of(algorithm, ["seed"]).get("seed"),
        "n_gen": (algorithm.n_iter or 1) - 1,
        "n_eval": int(algorithm.evaluator.n_eval),
        "seconds": result.exec_time,
        "versions": package_versions(),
    }


def _numbers_of(owner: object, names: Iterable[str]) -> dict[str, Any]:
    """Those of the named attributes that are flags or finite numbers."""
    numbers = {}
    for name in names:
        value = getattr(owner, name, None)
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, bool | int | float) and np.isfinite(value):
            numbers[name] = value
    return numbers


def _demands(problem: Problem) -> dict[str, Any]:
    constraints = constraints_of(problem)
    if not isinstance(problem, MOTSP) or constraints.is_plain:
        return {}
    route = {
        "closed": constraints.closed,
        "first": constraints.first,
        "last": constraints.last,
        "required_edges": constraints.edges,
    }
    if constraints.either_way:
        route["either_way"] = constraints.either_way
    return {"route": route}


def _proof(result: Result) -> dict[str, Any]:
    if not hasattr(result, "proven"):
        return {}
    gap = result.gap if result.gap < np.inf else None
    return {"proven": result.proven, "gap": gap}
