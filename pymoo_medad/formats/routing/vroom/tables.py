"""The costs between the places of VROOM's input, for each profile."""

import numpy as np

from pymoo_medad.formats.cost_data import Places, straight_lines
from pymoo_medad.formats.json_sources.values import Record, as_array
from pymoo_medad.formats.options import option
from pymoo_medad.formats.roads.costs import by_profile
from pymoo_medad.formats.roads.engines import profile_named
from pymoo_medad.formats.routing import travel_times
from pymoo_medad.formats.routing.plan_data import DISTANCE, DURATION, PlanOptions
from pymoo_medad.formats.source import Source

TRAVEL_COST = "travel cost"
_TABLES = {"distances": DISTANCE, "durations": DURATION, "costs": TRAVEL_COST}
Tables = dict[str, np.ndarray]


def matrices_in(source: Source, document: Record) -> Record:
    old = {"car": {"durations": document["matrix"]}} if "matrix" in document else {}
    matrices = document.get("matrices", old)
    if not isinstance(matrices, dict) or not all(isinstance(m, dict) for m in matrices.values()):
        raise source.error("matrices must have an object for each profile")
    return matrices


def given_tables(source: Source, matrices: Record, profile: str, indices: list[int]) -> Tables:
    if "durations" not in matrices.get(profile, {}):
        raise source.error(f"matrices.{profile}.durations is missing")
    tables = {}
    for key in (key for key in _TABLES if matrices[profile].get(key) is not None):
        path = f"matrices.{profile}.{key}"
        matrix = as_array(source, matrices[profile][key], path)
        if matrix.shape[0] != matrix.shape[1] or len(matrix) <= max(indices) or matrix.min() < 0:
            raise source.error(f"{path} must be square, from 0, and reach index {max(indices)}")
        tables[_TABLES[key]] = matrix[np.ix_(indices, indices)]
    return tables


def computed_tables(
    source: Source, places: Places, profiles: list[str], spare: list[int], plan: PlanOptions
) -> dict[str, Tables]:
    """By profile, in whole metres and seconds."""
    if source.options.roads is not None:
        tables = by_profile(places, source.options, profiles, spare)
        found = {name: tables[profile_named(name)] for name in profiles}
        return {
            name: {DISTANCE: np.rint(own.distance), DURATION: np.rint(own.duration)}
            for name, own in found.items()
        }
    if plan.speed is None:
        ways = f"give a map with --roads, or a speed in km/h, as in {option('speed', 40)}"
        raise source.error(f"it has no matrices; {ways}")
    km, minutes = travel_times.completed(
        source, straight_lines(source, places, DISTANCE), plan
    ).tables
    return {
        name: {DISTANCE: np.rint(1000 * km.matrix), DURATION: np.rint(60 * minutes.matrix)}
        for name in profiles
    }
