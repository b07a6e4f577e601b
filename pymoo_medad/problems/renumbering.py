"""Fitting a loaded front to a problem, which may list the same places in another order."""

from dataclasses import replace

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad._checks import name_key
from pymoo_medad.formats.front_files import Front
from pymoo_medad.formats.source import LOGGER
from pymoo_medad.problems.names import city_names, solution_word


def fitted(front: Front, problem: Problem) -> Front:
    """The same solutions in the problem's numbering."""
    names = city_names(problem)
    kind = "tour" if front.routes is None else "plan"
    if kind != solution_word(problem):
        raise ValueError(f"the front holds {kind}s, but the problem has {solution_word(problem)}s")
    if front.routes is None:
        X = positions_among(names, front.city_names)[front.X] if len(front.X) > 0 else front.X
        return replace(front, X=X.reshape(-1, len(names)), city_names=names)

    # A front for a larger fleet has plans for a smaller one too.
    fitting = [row for row, routes in enumerate(front.routes) if len(routes) <= problem.vehicles]
    if 0 < len(fitting) < len(front.routes):
        LOGGER.info("%d saved plans need more vehicles", len(front.routes) - len(fitting))
        front = replace(front, F=front.F[fitting], routes=[front.routes[row] for row in fitting])
    assert front.routes is not None
    visited = sorted({stop for routes in front.routes for route in routes for stop in route})
    moved = dict(zip(visited, _positions(names, [front.city_names[stop] for stop in visited])))
    plans = [[[moved[stop] for stop in route] for route in routes] for routes in front.routes]
    X = np.array([problem.encode(routes) for routes in plans], dtype=np.int64)
    return replace(front, X=X.reshape(-1, problem.n_var), city_names=names, routes=plans)


def positions_among(names: list[str], labels: list[str]) -> np.ndarray:
    """Where each of a tour's labels stands among the problem's names."""
    if len(labels) != len(names):
        raise ValueError(f"its tours have {len(labels)} cities, but the problem has {len(names)}")
    return np.array(_positions(names, labels))


def _positions(names: list[str], labels: list[str]) -> list[int]:
    exact = {name: k for k, name in enumerate(names)}
    loose = {name_key(name): k for k, name in enumerate(names)}
    positions = [exact.get(label, loose.get(name_key(label), -1)) for label in labels]
    if -1 in positions:
        raise ValueError(f"the problem has no city {labels[positions.index(-1)]!r}")
    return positions
