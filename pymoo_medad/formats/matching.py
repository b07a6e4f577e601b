"""Matching the places of several tables: by name, by location, or else row by row."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from pymoo_medad._checks import listing, name_key
from pymoo_medad.formats.cost_data import CostData, Places, distinct
from pymoo_medad.formats.distances import MEAN_EARTH_RADIUS_KM
from pymoo_medad.formats.source import LOGGER, FormatError
from pymoo_medad.formats.words import counts_up

SAME_PLACE_KM = 0.5  # services move a stop to the nearest road, each in its own way
_SAME_SPOT_KM = 0.025
_CLEARLY_CLOSER = 4  # by this factor, for another order to be believed
_MOST_WORDS = 12  # of a name or an address, that are compared
_MOST_NAMED = 1000


def _is_reply(places: Places) -> bool:
    return places.km_moved is not None


def has_own_names(places: Places) -> bool:
    return places.names is not None and not (_is_reply(places) or counts_up(places.names))


def rows_of(leader: Places, other: Places, may_repeat: bool = False) -> list[int] | None:
    """For each of the leader's places, its row in the other table. None, to go row by row."""
    if other is leader:
        return list(range(leader.count))
    are_located = leader.on_earth and other.on_earth
    has_reply = _is_reply(leader) or _is_reply(other)
    rows = None if are_located and has_reply else _by_name(leader, other, may_repeat)
    if rows is None and are_located and not (has_own_names(leader) and has_own_names(other)):
        rows = _by_location(leader, other, is_binding=has_reply)
    if rows is None and leader.names and other.names:
        rows = _by_words(leader, other)
    if rows is None and leader.count != other.count:
        cause = f"it has {other.count} places, but {leader.origin} has {leader.count}"
        raise FormatError(f"{other.origin}: {cause}")
    return rows


def _identities(places: Places) -> list[list[str]]:
    return [[*map(name_key, labels)] for labels in (places.names, *places.aliases) if labels]


def _by_name(leader: Places, other: Places, may_repeat: bool) -> list[int] | None:
    """By any pair of naming columns, unless it is of mere row numbers beside real names."""
    for own in _identities(leader):
        for theirs in _identities(other):
            counts_rows = counts_up(own) and has_own_names(leader)
            if counts_rows and (has_own_names(other) or leader.count != other.count):
                continue
            if counts_up(theirs) and has_own_names(other) and has_own_names(leader):
                continue
            if own == theirs and all(own):
                return list(range(leader.count))
            index = {key: row for row, key in enumerate(theirs) if key}
            if len(index) == other.count and all(key in index for key in own):
                rows = [index[key] for key in own]
                if may_repeat or len(set(rows)) == len(rows):
                    return rows
    return None


def _by_words(leader: Places, other: Places) -> list[int] | None:
    """By names within longer ones, as "Ash" is in "Ash, 9 Elm St". Or else row by row."""
    assert leader.names and other.names
    are_numbered = [counts_up(places.names or []) for places in (leader, other)]
    if all(are_numbered):
        return None
    are_own = has_own_names(leader) and has_own_names(other)
    alike, within = _rows_within(leader.names, other.names)
    if not any(are_numbered) and (leader.count == other.count or not are_own):
        for labels in (leader.names, *leader.aliases):
            rows = _rows_within(labels, other.names)[1]
            if len(set(rows.values())) == leader.count and not counts_up(labels):
                return [rows[k] for k in range(leader.count)]
    n_moved = sum(row != k for k, row in within.items()) * (not any(are_numbered))
    is_shuffled = any(row != k for k, row in alike.items()) or 2 * n_moved > max(2, len(within))
    if are_own or is_shuffled:
        theirs = set(map(name_key, other.names))
        missing = [name for name in leader.names if name_key(name) not in theirs]
        raise FormatError(
            f"{other.origin}: it has no city {listing(missing, _MOST_NAMED)}, which "
            f"{leader.origin} has; give the places the same names in both"
        )
    return None


def _rows_within(names: list[str], labels: list[str]) -> tuple[dict[int, int], dict[int, int]]:
    """The names that are a label's first part, or the reverse; and all with just one match."""

    def words(text: str) -> tuple[str, ...]:
        return tuple(re.findall(r"\w+", name_key(text))[:_MOST_WORDS])

    def head(text: str) -> tuple[str, ...]:
        return words(re.split(r"[,(]| - ", text)[0])

    def parts(text: str) -> set[tuple[str, ...]]:
        own = words(text)
        return {own[a:b] for a in range(len(own)) for b in range(a + 1, len(own) + 1)}

    heads: dict[tuple[str, ...], set[int]] = {}
    wholes: dict[tuple[str, ...], set[int]] = {}
    pieces: dict[tuple[str, ...], set[int]] = {}
    for row, label in enumerate(labels):
        for index, keys in (
            (heads, [head(label)]),
            (wholes, [words(label)]),
            (pieces, parts(label)),
        ):
            for key in filter(None, keys):
                index.setdefault(key, set()).add(row)
    alike, within = {}, {}
    for k, name in enumerate(names):
        exact = wholes.get(words(name)) or heads.get(words(name)) or wholes.get(head(name), set())
        inner = {row for part in parts(name) for row in wholes.get(part, ())}
        if len(rows := exact or pieces.get(words(name)) or inner) == 1:
            within[k] = min(rows)
        if len(exact) == 1:
            alike[k] = min(exact)
    return alike, within


def in_space(lon_lat: np.ndarray) -> np.ndarray:
    """Points in three dimensions, in km, so that near ones are as far apart as on the ground."""
    lon, lat = np.radians(lon_lat).T
    directions = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return MEAN_EARTH_RADIUS_KM * np.column_stack(directions)


def _by_location(leader: Places, other: Places, is_binding: bool) -> list[int] | None:
    """Two files of points may be two maps. A service's positions must be those of the stops."""
    own, theirs = in_space(leader.maps[0]), in_space(other.maps[0])
    own_moves, their_moves = (
        np.zeros(p.count) + (0 if p.km_moved is None else p.km_moved) for p in (leader, other)
    )
    nearest, rows = KDTree(theirs).query(own)
    slack = _SAME_SPOT_KM
    if leader.count == other.count:
        slack = SAME_PLACE_KM
        rows = np.arange(len(own))
        by_row = np.linalg.norm(own - theirs, axis=1)
        if not np.allclose(by_row, nearest):
            misfit = np.abs(cdist(own, theirs) - own_moves[:, None] - their_moves)
            _, best = linear_sum_assignment(misfit**2)
            moved = best != rows
            is_closer = (
                _CLEARLY_CLOSER * misfit[rows, best][moved].sum() < misfit[rows, rows][moved].sum()
            )
            rows = best if is_closer else rows
    is_far = np.linalg.norm(own - theirs[rows], axis=1) > slack + own_moves + their_moves[rows]
    if not is_far.any():
        return rows.tolist()
    if is_binding:
        names = listing([leader.labels[k] for k in np.flatnonzero(is_far)], _MOST_NAMED)
        raise FormatError(
            f"{other.origin}: none of its places is where {leader.origin} has {names}; ask the "
            "service for the costs between these very places"
        )
    return None


def orders_of(
    leader: Places, others: Sequence[Places], may_repeat: bool = False
) -> list[list[int]]:
    """`rows_of` for several tables. One without names cannot follow two different orders."""
    found = [rows_of(leader, other, may_repeat) for other in others]
    by_row = [other for other, rows in zip(others, found) if rows is None]
    moved = [other for other, rows in zip(others, found) if rows and rows != sorted(rows)]
    if by_row and moved:
        raise FormatError(
            f"{by_row[0].origin}: it names no cities, and {leader.origin} and {moved[0].origin} "
            "list them in different orders; add the names"
        )
    for other in by_row:
        if has_own_names(leader) and other.names:
            LOGGER.info("%s: its rows are taken in the order of %s", other.origin, leader.origin)
    return [rows or list(range(leader.count)) for rows in found]


def completed(places: Places, others: Sequence[Places]) -> Places:
    """With the names and positions that only others have, which are in the same order."""
    best = leader_of([places, *others])
    mapped = [own for own in (places, *others) if own.maps]
    located = max(mapped, key=lambda own: own.on_earth, default=places)
    return replace(best, origin=places.origin, maps=located.maps, on_earth=located.on_earth)


def joined(places: Places, parts: Sequence[CostData], orders: list[list[int]]) -> CostData:
    """The objectives of several tables, between some places."""
    parts = [part.select(rows) for part, rows in zip(parts, orders)]
    tables = [table for part in parts for table in part.tables]
    names = distinct([table.name for table in tables])
    return CostData(
        completed(places, [part.places for part in parts]),
        [table._replace(name=name) for table, name in zip(tables, names)],
        [edge for part in parts for edge in part.required_edges],
    )


def leader_of(everyone: Sequence[Places]) -> Places:
    """The first with the names that one has of its own, or else with any."""
    best = max(everyone, key=lambda own: (has_own_names(own), own.names is not None))
    return next(own for own in everyone if own is best or {*(own.names or [])} == {*best.labels})


def merge(parts: Sequence[CostData]) -> CostData:
    """Join tables of the same cities, in the order of the first that names them."""
    everyone = [part.places for part in parts]
    for other in everyone:
        if other.count != everyone[0].count:
            cause = f"it has {other.count} cities, but {everyone[0].origin} has {everyone[0].count}"
            raise FormatError(f"{other.origin}: {cause}")
    leader = leader_of(everyone)
    return joined(leader, parts, orders_of(leader, everyone)) if len(parts) > 1 else parts[0]


def with_places(data: CostData, places: Places) -> CostData:
    """Give costs the names and positions of a table that is no objective. It may be longer."""
    [rows] = orders_of(data.places, [places])
    if spare := [places.labels[row] for row in np.setdiff1d(range(places.count), rows)[:100]]:
        LOGGER.info("%s: these places have no costs: %s", places.origin, listing(spare))
    places = places.select(rows)
    leader = completed(replace(data.places, maps=[], on_earth=False), [places, data.places])
    return with_map(replace(data, places=leader), places)


def with_map(data: CostData, places: Places) -> CostData:
    """Draw all tables on the map of these places, if they have one."""
    if not places.maps:
        return data
    tables = [table._replace(coordinates=places.maps[0][:, :2]) for table in data.tables]
    return replace(data, tables=tables)
