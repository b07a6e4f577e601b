"""Cordeau's instances with several depots, with or without windows."""

import re

import numpy as np

from pymoo_medad.formats.cost_data import Places, straight_lines
from pymoo_medad.formats.routing.plan_data import DISTANCE, PlanData
from pymoo_medad.formats.routing.solomon import (
    NUMBER,
    SNIFFED_CHARACTERS,
    Lines,
    lines_of,
    numbers_in,
)
from pymoo_medad.formats.source import Source

# Four whole numbers, two for each depot, and the first customer
_START = re.compile(
    rf"\s*(?:[0-9]+[ \t]+){{3}}[0-9]+\s*\n(?:[ \t]*{NUMBER}[ \t]+{NUMBER}\s*\n)+\s*[01]\s"
)
_DEPOTS, _DEPOTS_AND_WINDOWS = 2, 6


def read_instance(source: Source) -> PlanData | None:
    """None, for another layout. The depots come after the customers, as in the file."""
    if not _START.match(source.text[:SNIFFED_CHARACTERS]):
        return None
    first, *lines = lines_of(source.text)
    kind, count, n_stops, n_depots = map(int, first[1].split())
    if kind not in (_DEPOTS, _DEPOTS_AND_WINDOWS):
        raise source.error(f"this is Cordeau's type {kind}; only 2 and 6, for depots, are read")
    if len(lines) != n_stops + 2 * n_depots or count == 0:
        cause = (
            f"Cordeau's layout needs vehicles, and lines for {n_stops} stops and {n_depots} depots"
        )
        raise source.error(cause, first[0])
    limits = numbers_in(source, lines[:n_depots], "the most time, capacity")
    nodes = _columns(source, lines[n_depots:], slice(5), "number, x, y, service, demand")
    for row in np.flatnonzero(nodes[:, 0] != np.arange(1, len(nodes) + 1)):
        raise source.error(f"expected node {row + 1}", lines[n_depots + row][0])

    vehicles = [
        {"count": count, "start": n_stops + k, "capacity": capacity}
        | ({"limits": {"work": most}} if most else {})
        for k, (most, capacity) in enumerate(limits.tolist())
    ]
    rules = {"vehicles": vehicles, "depot": n_stops, "service": nodes[:, 3], "demands": nodes[:, 4]}
    if kind == _DEPOTS_AND_WINDOWS:
        rules["windows"] = _columns(source, lines[n_depots:], slice(-2, None), "opening, closing")
    names = [str(k + 1) for k in range(len(nodes))]
    places = Places(source.origin, len(nodes), names, maps=[nodes[:, 1:3]])
    return PlanData(straight_lines(source, places, DISTANCE), rules)


def _columns(source: Source, lines: Lines, which: slice, meanings: str) -> np.ndarray:
    """Between the first five and the last two stand the days of a periodic problem."""
    return numbers_in(source, [(k, " ".join(own.split()[which])) for k, own in lines], meanings)
