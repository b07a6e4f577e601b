"""A tour or a plan on the earth, as GPX or GeoJSON."""

import json
import math
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad.formats import gpx
from pymoo_medad.formats.antimeridian import cut_at_antimeridian, wrapped
from pymoo_medad.formats.clock import clock_text
from pymoo_medad.formats.own_files import CREATOR
from pymoo_medad.problems.names import city_names
from pymoo_medad.problems.routes import Route, leg_costs
from pymoo_medad.problems.routing.fleet import Fleet
from pymoo_medad.problems.routing.movrp import fleet_of
from pymoo_medad.problems.routing.trips import left_out, trip_of
from pymoo_medad.results.itineraries import tidy

Feature = dict[str, Any]


def positions_of(problem: Problem) -> np.ndarray | None:
    """Longitudes from -180 to 180, and latitudes."""
    lon_lat = getattr(problem, "lon_lat", None)
    if lon_lat is None:
        return None
    lon, lat = np.transpose(lon_lat)
    return np.column_stack([wrapped(lon), lat])


def gpx_points(problem: Problem) -> list[str]:
    return list(map(gpx.route_point, city_names(problem), *np.asarray(positions_of(problem)).T))


def route_title(problem: Problem, number: int) -> str | None:
    return None if fleet_of(problem) is None else f"Vehicle {number + 1}"


def to_gpx(problem: Problem, routes: list[Route]) -> bytes:
    points = gpx_points(problem)
    paths = [[points[place] for place in route.path] for route in routes]
    return gpx.document([(route_title(problem, k), path) for k, path in enumerate(paths)])


def to_geojson(problem: Problem, routes: list[Route]) -> bytes:
    names = city_names(problem)
    lon_lat = np.asarray(positions_of(problem))
    fleet = fleet_of(problem)

    def point(place: int, properties: dict[str, Any]) -> Feature:
        return _feature("Point", lon_lat[place].tolist(), {"name": names[place], **properties})

    features = []
    for number, route in enumerate(routes):
        own = {name: tidy(math.fsum(route.legs(m))) for name, m in leg_costs(problem).items()}
        if fleet is None:
            visits = [{"stop": k + 1} for k in range(len(route.stops))]
        else:
            own["vehicle"] = number + 1
            visits = _visits(fleet, route, number + 1)
        features.append(_line(lon_lat[route.path], own))
        features += map(point, route.stops, visits)
    if fleet is not None:
        features += [point(stop, {"vehicle": None}) for stop in left_out(fleet, routes)]
    document = {"type": "FeatureCollection", "generator": CREATOR, "features": features}
    return json.dumps(document).encode() + b"\n"


def _visits(fleet: Fleet, route: Route, vehicle: int) -> list[dict[str, Any]]:
    visits = []
    for number, call in enumerate(trip_of(fleet, route).calls):
        visit: dict[str, Any] = {"vehicle": vehicle, "stop": number}
        if fleet.rules.has_timetable:
            visit["arrival"] = clock_text(call.arrival, fleet.rules.time_unit)
        visits.append(visit)
    return visits


def _line(points: np.ndarray, properties: dict[str, Any]) -> Feature:
    lines = cut_at_antimeridian(points.tolist())
    if len(lines) == 1:
        return _feature("LineString", lines[0], properties)
    return _feature("MultiLineString", lines, properties)


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
