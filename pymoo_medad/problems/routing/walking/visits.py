"""What each stop adds to its route, wherever it stands: work, and a wrong vehicle."""

from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined
from pymoo_medad.problems.routing.counting import counted
from pymoo_medad.problems.routing.measures import CHANGES, MISSED, SERVICE, STOPS, UNSKILLED
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.walking.walker import Walker

MEASURES = (STOPS, SERVICE, CHANGES, UNSKILLED)


@by_reference
class Visits(NamedTuple):
    """By place, or by vehicle and place."""

    is_stop: np.ndarray
    is_required: np.ndarray
    prizes: np.ndarray  # 0 for a required stop
    service: np.ndarray
    is_change: np.ndarray
    is_unskilled: np.ndarray


def visits_of(rules: Rules, units: np.ndarray) -> Visits:
    n = len(rules.city_names) + 1
    is_change, is_unskilled = np.zeros((2, len(rules.fleet), n), dtype=bool)
    for kind, vehicle in enumerate(rules.fleet):
        for stop in rules.usual:
            is_change[kind, stop] = rules.is_change(kind, stop)
        for stop, skills in rules.skills.items():
            is_unskilled[kind, stop] = not set(skills) <= set(vehicle.skills)
    return Visits(
        is_stop=np.isin(np.arange(n), rules.stops),
        is_required=np.append(np.isnan(rules.prizes), False),
        prizes=np.append(counted(np.nan_to_num(rules.prizes), units[MISSED]), 0.0),
        service=np.append(counted(rules.service, units[SERVICE]), 0.0),
        is_change=is_change,
        is_unskilled=is_unskilled,
    )


@inlined
def add(visits: Visits, vehicle: int, place: int, sign: int, totals: np.ndarray) -> None:
    totals[STOPS] += sign * visits.is_stop[place]
    totals[SERVICE] += sign * visits.service[place]
    totals[CHANGES] += sign * visits.is_change[vehicle, place]
    totals[UNSKILLED] += sign * visits.is_unskilled[vehicle, place]


@inlined
def walk(visits: Visits, walker: Walker, vehicle: int, n_legs: int) -> None:
    for measure in MEASURES:
        walker.totals[measure] = 0.0
    for k in range(1, n_legs):
        add(visits, vehicle, walker.places[k], 1, walker.totals)
