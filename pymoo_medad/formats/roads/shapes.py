"""The shapes of legs on roads."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from pymoo_medad.formats.roads.engines import TooBigError, engine_for
from pymoo_medad.formats.source import FilePath

Leg = tuple[int, int]
Point = tuple[float, float]


def shapes_on(
    roads: FilePath, profile: str, lon_lat: np.ndarray, legs: Iterable[Leg]
) -> dict[Leg, list[Point]]:
    """From place to place. Legs are asked for in chains, so give them in the order of routes."""
    engine = engine_for(roads, profile)
    chain: list[int] = []
    wanted = dict.fromkeys(legs)
    for source, target in wanted:
        chain += [target] if chain[-1:] == [source] else [source, target]
    shapes = {}
    while len(chain) > 1:
        part = chain[: engine.most_places]
        try:
            reply = engine.route(lon_lat[part])
        except TooBigError:
            if engine.most_places < 4:
                raise
            engine.most_places //= 2
            continue
        try:
            for leg, way in zip(zip(part, part[1:]), reply["routes"][0]["legs"], strict=True):
                if leg in wanted:
                    on_road = [
                        point for step in way["steps"] for point in step["geometry"]["coordinates"]
                    ]
                    shapes[leg] = _line([lon_lat[leg[0]], *on_road, lon_lat[leg[1]]])
        except (KeyError, IndexError, TypeError, ValueError):
            raise ValueError(f"{engine.origin}: its reply has no shapes of roads") from None
        chain = chain[len(part) - 1 :]
    return shapes


def _line(points: list[Any]) -> list[Point]:
    rounded = [(round(float(lon), 6), round(float(lat), 6)) for lon, lat in points]
    line = [point for point, before in zip(rounded, [None, *rounded]) if point != before]
    return line * (2 if len(line) == 1 else 1)
