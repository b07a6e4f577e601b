"""The roads of a page. Legs share most of them, so each stretch between junctions is there once."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad.formats.roads.shapes import Point
from pymoo_medad.problems.routes import Route
from pymoo_medad.results.ways import shapes_of, ways_of

_PER_DEGREE = 100_000  # about a metre
_TOLERANCE = 4  # in those units


def roads_content(problem: Problem, routes: list[Route]) -> dict[str, Any] | None:
    """A stretch lists its steps from (0, 0). A leg lists its stretches, with ~k for k backwards."""
    shapes = shapes_of(problem, (way for route in routes for way in ways_of(problem, route)))
    if shapes is None:
        return None
    neighbours: dict[Point, set[Point]] = defaultdict(set)
    junctions = set()
    for shape in shapes.values():
        junctions |= {shape[0], shape[-1]}
        junctions |= {b for a, b, c in zip(shape, shape[1:], shape[2:]) if a == c}
        for a, b in pairwise(shape):
            neighbours[a].add(b)
            neighbours[b].add(a)
    junctions |= {point for point, own in neighbours.items() if len(own) != 2}

    numbers: dict[tuple[Point, Point], int] = {}  # by its first step, from either end
    stretches: list[list[int]] = []
    legs = {}
    for way, shape in shapes.items():
        own = []
        for first, last in pairwise(k for k, point in enumerate(shape) if point in junctions):
            if (shape[first], shape[first + 1]) not in numbers:
                numbers[shape[last], shape[last - 1]] = ~len(stretches)
                numbers[shape[first], shape[first + 1]] = len(stretches)
                stretches.append(_steps(shape[first : last + 1]))
            own.append(numbers[shape[first], shape[first + 1]])
        legs[" ".join(map(str, way))] = own
    return {"perDegree": _PER_DEGREE, "stretches": stretches, "legs": legs}


def _steps(shape: list[Point]) -> list[int]:
    points = _simplified(np.array(shape) * _PER_DEGREE).round().astype(int)
    return list(np.diff(points, axis=0, prepend=[(0, 0)]).ravel().tolist())


def _simplified(points: np.ndarray) -> np.ndarray:
    """By Douglas and Peucker's method."""
    kept = {0, len(points) - 1}
    spans = [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            chord, inner = points[last] - points[first], points[first + 1 : last] - points[first]
            shares = np.clip(inner @ chord / max(chord @ chord, 1e-9), 0, 1)
            errors = np.linalg.norm(inner - shares[:, None] * chord, axis=1)
            if errors.max() > _TOLERANCE:
                kept.add(middle := first + 1 + int(errors.argmax()))
                spans += [(first, middle), (middle, last)]
    return points[sorted(kept)]
