"""The line that a leg takes on a map: along the roads if the problem has any, or else straight."""

import warnings
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad.formats.antimeridian import wrapped
from pymoo_medad.formats.roads.shapes import Leg, Point, shapes_on
from pymoo_medad.problems.routes import Route

Way = tuple[str, int, int]
"""A profile, and a leg."""


def positions_of(problem: Problem) -> np.ndarray | None:
    """Longitudes from -180 to 180, and latitudes."""
    lon_lat = getattr(problem, "lon_lat", None)
    if lon_lat is None:
        return None
    lon, lat = np.transpose(lon_lat)
    return np.column_stack([wrapped(lon), lat])


def ways_of(problem: Problem, route: Route) -> list[Way]:
    own = route.journey and route.journey.vehicle.profile
    profile = own or getattr(problem, "profile", "car")
    return [(profile, *leg) for leg in pairwise(route.path.tolist())]


def shapes_of(problem: Problem, ways: Iterable[Way]) -> dict[Way, list[Point]] | None:
    """None without roads. If they fail after the search, the picture is still worth having."""
    roads, lon_lat = getattr(problem, "roads", None), positions_of(problem)
    if roads is None or lon_lat is None:
        return None
    by_profile: dict[str, list[Leg]] = {}
    for profile, source, target in ways:
        by_profile.setdefault(profile, []).append((source, target))
    try:
        return {
            (profile, *leg): shape
            for profile, legs in by_profile.items()
            for leg, shape in shapes_on(roads, profile, lon_lat, legs).items()
        }
    except (ImportError, OSError, ValueError) as error:
        warnings.warn(f"{error}; so the routes are drawn as straight lines", stacklevel=2)
        return None


def lines_on_roads(problem: Problem, routes: list[Route]) -> list[np.ndarray] | None:
    """Each route's longitudes and latitudes."""
    ways = [ways_of(problem, route) for route in routes]
    if (shapes := shapes_of(problem, (way for own in ways for way in own))) is None:
        return None
    return [
        np.array([shapes[own[0]][0], *(point for way in own for point in shapes[way][1:])])
        for own in ways
    ]
