"""A tour or a plan on the earth, as GPX or GeoJSON."""

import json
import math
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad.formats import gpx
from pymoo_medad.formats.antimeridian import cut_at_antimeridian
from pymoo_medad.formats.clock import clock_text
from pymoo_medad.formats.own_files import CREATOR
from pymoo_medad.problems.names import city_names, notice_of
from pymoo_medad.problems.routes import Route
from pymoo_medad.problems.routing.journeys import Journey, left_out
from pymoo_medad.problems.routing.movrp import instance_of
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.results.itineraries import tidy
from pymoo_medad.results.ways import lines_on_roads, positions_of

Feature = dict[str, Any]


def gpx_points(problem: Problem) -> list[str]:
    return list(map(gpx.route_point, city_names(problem), *np.asarray(positions_of(problem)).T))


def to_gpx(problem: Problem, routes: list[Route]) -> bytes:
    points = gpx_points(problem)
    paths = [[points[place] for place in route.path] for route in routes]
    titles = [route.journey and route.journey.title for route in routes]
    tracks = map(gpx.track, titles, lines_on_roads(problem, routes) or [])
    return gpx.document(list(zip(titles, paths)), list(tracks), notice_of(problem))


def to_geojson(problem: Problem, routes: list[Route]) -> bytes:
    names = city_names(problem)
    lon_lat = np.asarray(positions_of(problem))
    instance = instance_of(problem)

    def point(place: int, properties: dict[str, Any]) -> Feature:
        return _feature("Point", lon_lat[place].tolist(), {"name": names[place], **properties})

    features = []
    about = {"notice": notice} if (notice := notice_of(problem)) else {}
    for route, line in zip(
        routes, lines_on_roads(problem, routes) or [lon_lat[own.path] for own in routes]
    ):
        own: dict[str, Any] = {
            name: tidy(math.fsum(legs)) for name, legs in route.costs(problem).items()
        }
        if instance is None:
            visits = [{"stop": k + 1} for k in range(len(route.stops))]
        else:
            own["vehicle"] = route.journey.key
            visits = _visits(instance.rules, route.journey)
        features.append(_line(line, own | about))
        features += map(point, route.stops, visits)
    if instance is not None:
        skipped = left_out(instance, [route.journey for route in routes])
        features += [point(stop, {"vehicle": None}) for stop in skipped]
    document = {"type": "FeatureCollection", "generator": CREATOR, **about, "features": features}
    return json.dumps(document).encode() + b"\n"


def _visits(rules: Rules, journey: Journey) -> list[dict[str, Any]]:
    """A break has no position, so it goes with the place that the vehicle has left."""
    visits: list[dict[str, Any]] = []
    for call in journey.calls:
        time = clock_text(call.arrival, rules.time_unit)
        if call.task == "break":
            visits[-1].setdefault("breaks after", []).append(time)
            continue
        visits.append({"vehicle": journey.key, "stop": len(visits)})
        if rules.has_timetable:
            visits[-1]["arrival"] = time
        if rules.has_reloads:
            visits[-1]["task"] = call.task
    return visits


def _line(points: np.ndarray, properties: dict[str, Any]) -> Feature:
    lines = cut_at_antimeridian(points.tolist())
    if len(lines) == 1:
        return _feature("LineString", lines[0], properties)
    return _feature("MultiLineString", lines, properties)


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
