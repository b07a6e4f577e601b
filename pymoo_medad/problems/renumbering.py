"""Fitting a loaded front to a problem, which may list the same places in another order."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad._checks import name_key
from pymoo_medad.formats.front_files import Front
from pymoo_medad.formats.planned_routes import (
    PlannedRoute,
    VehicleOutline,
    breaks_by_position,
    kind_labelled,
    labels_in_use,
)
from pymoo_medad.formats.source import LOGGER
from pymoo_medad.problems.names import city_names, solution_word
from pymoo_medad.problems.routing.movrp import checked_instance
from pymoo_medad.problems.routing.rules import Rules


def fitted(front: Front, problem: Problem) -> Front:
    """The same solutions in the problem's numbering."""
    names = city_names(problem)
    kind = "tour" if front.routes is None else "plan"
    if kind != solution_word(problem):
        raise ValueError(f"the front holds {kind}s, but the problem has {solution_word(problem)}s")
    if front.routes is None:
        X = positions_among(names, front.city_names)[front.X] if len(front.X) > 0 else front.X
        return replace(front, X=X.reshape(-1, len(names)), city_names=names)

    assert front.plans is not None and front.vehicle_names is not None
    rules = checked_instance(problem).rules
    visited = sorted({stop for routes in front.routes for route in routes for stop in route})
    moved = dict(zip(visited, _positions(names, [front.city_names[stop] for stop in visited])))
    plans = [
        [
            for_vehicle(rules, label, [moved[stop] for stop in route.stops], route.breaks)
            for label, route in zip(labels, routes)
        ]
        for labels, routes in zip(front.vehicle_names, front.plans)
    ]
    # A front for a larger fleet has plans for a smaller one too.
    rows = [row for row, routes in enumerate(plans) if _has_vehicles_for(rules, routes)]
    if 0 < len(rows) < len(plans):
        LOGGER.info("%d saved plans need more vehicles", len(plans) - len(rows))
        front = replace(front, F=front.F[rows])
        plans = [plans[row] for row in rows]
    X = np.array([problem.encode(routes) for routes in plans], dtype=np.int64)
    X = X.reshape(-1, problem.n_var)
    return with_plans(
        replace(front, X=X, city_names=names), rules.outlines, [*map(problem.plan, X)]
    )


def with_plans(front: Front, fleet: list[VehicleOutline], plans: list[list[PlannedRoute]]) -> Front:
    routes = [[route.stops for route in plan] for plan in plans]
    labels = [labels_in_use(fleet, plan) for plan in plans]
    return replace(front, routes=routes, plans=plans, vehicle_names=labels)


def for_vehicle(
    rules: Rules, label: str, stops: list[Any], legs: Sequence[int | None]
) -> tuple[int | str, list[Any], Sequence[int | None]]:
    """A route as `encode` takes it. Like vehicles without a name stand for any."""
    [first, *others] = rules.outlines
    is_any = not others and (first.name is None or label.isdecimal())
    kind = 0 if is_any else kind_labelled(rules.outlines, label)
    if kind is None:
        return label, stops, ()
    return kind, stops, breaks_by_position(rules.outlines[kind], legs)


def _has_vehicles_for(rules: Rules, routes: list[Any]) -> bool:
    n_used = Counter(kind for kind, _, _ in routes)
    return all(isinstance(k, int) and n <= rules.fleet[k].count for k, n in n_used.items())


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
