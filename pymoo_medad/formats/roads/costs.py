"""Road tables as the costs of files: in km and minutes, in place of straight lines."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from pymoo_medad.formats.cost_data import CostData, CostTable, Places, distinct
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.roads.engines import is_url, profile_named
from pymoo_medad.formats.roads.tables import CREDIT, RoadTables, tables_on
from pymoo_medad.formats.source import LOGGER
from pymoo_medad.formats.units import KILOMETRES, MINUTES

_TOLD_FROM = 100  # metres from a road


def by_profile(
    places: Places, options: Options, profiles: Sequence[str], spare: Collection[int] = ()
) -> dict[str, RoadTables]:
    """A place is refused if no profile reaches it, unless it is `spare`."""
    assert options.roads is not None
    if places.lon_lat is None:
        raise ValueError(f"{places.origin}: roads need a latitude and a longitude for each place")
    tables = {
        profile: tables_on(options.roads, profile, places.lon_lat, options.max_snap)
        for profile in dict.fromkeys(map(profile_named, profiles))
    }
    first, *others = tables.values()
    lost = [row for row in first.faults if all(row in own.faults for own in others)]
    first.refuse([row for row in lost if row not in spare], places.labels)
    if is_url(options.roads) and any(
        np.array_equal(first.duration, own.duration) for own in others
    ):
        raise ValueError(
            f"{first.origin}: it gives the same times for {' and '.join(tables)}, since a server "
            "has one profile; write {profile} in its URL where the addresses differ, or give a map"
        )
    for profile, own in tables.items():
        moved = [
            row for row in np.flatnonzero(own.metres_moved > _TOLD_FROM) if row not in own.faults
        ]
        for fate, rows in (
            ("is moved over 100 m to a road", moved),
            ("cannot be reached", own.faults),
        ):
            if names := [repr(places.labels[row]) for row in rows if row not in spare]:
                LOGGER.info(
                    "%s: by %s, each of these %s: %s", own.origin, profile, fate, ", ".join(names)
                )
    LOGGER.info("%s: 'distance' is in km and 'duration' in minutes. %s", first.origin, CREDIT)
    return tables


def in_km_and_minutes(tables: RoadTables) -> list[np.ndarray]:
    return [np.round(tables.distance / 1000, 4), np.round(tables.duration / 60, 3)]


def with_roads(data: CostData, tables: RoadTables) -> CostData:
    km, minutes = in_km_and_minutes(tables)
    others = [table for table in data.tables if not table.is_straight]
    names = distinct(["distance", "duration", *(table.name for table in others)])
    lon_lat = data.places.lon_lat
    own = [
        CostTable("", km, KILOMETRES, lon_lat),
        CostTable("", minutes, MINUTES, lon_lat),
        *others,
    ]
    return replace(data, tables=[table._replace(name=name) for table, name in zip(own, names)])
