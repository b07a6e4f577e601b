"""The costs between the stops of a table: from files, or along straight lines."""

from dataclasses import replace

import numpy as np

from pymoo_medad.formats import matching
from pymoo_medad.formats.cost_data import CostData, Places, check_size, distinct, straight_lines
from pymoo_medad.formats.options import option
from pymoo_medad.formats.routing.plan_data import DISTANCE
from pymoo_medad.formats.routing.stops import Stops
from pymoo_medad.formats.tables.grid import Grid
from pymoo_medad.formats.tables.layouts import places_in
from pymoo_medad.formats.tables.records import Table


def without_table(own: list[CostData], others: list[CostData]) -> CostData:
    """A first file of costs has the stops too. One of points gives only their positions."""
    first = matching.merge(own)
    if not first.places.maps or first.places.km_moved is not None:
        return matching.merge([first, *others])
    if others:
        return _joined(first.places, others)
    if len(first.tables) > 1:
        return first
    return replace(first, tables=[first.tables[0]._replace(name=DISTANCE)])


def costs_of(stops: Stops, parts: list[CostData], others: list[Grid]) -> CostData:
    """In the order of the stops. Another sheet may have their positions."""
    source = stops.source
    places = stops.places
    check_size(source, places.count, line=stops.table.line)
    for grid in [] if places.maps else others:
        if Table(grid).n_axes >= 2 and (located := places_in(grid, gives_costs=False)):
            rows = matching.orders_of(places, [located], may_repeat=True)[0]
            places = matching.completed(places, [located.select(rows)])
            break
    if parts:
        return _joined(places, parts)
    if not places.maps:
        numeric = [column.title for column in stops.table.unclaimed if column.holds_amounts]
        example = f"; or name them, as in {option('coordinate_columns', numeric[:2])}"
        stops.table.refuse_faults()
        raise source.error(
            "the stops have no positions, and there are no costs; add a file of costs, or the "
            f"columns latitude and longitude, or x and y{example * (len(numeric) > 1)}"
        )
    if source.options.roads is None:
        unit = " in km" if places.on_earth else ""
        source.remark(f"there are no costs, so {DISTANCE!r} is along straight lines{unit}")
    # A faulty position is refused with all other faults.
    points = np.nan_to_num(places.maps[0], posinf=0, neginf=0)
    return straight_lines(source, replace(places, maps=[points]), DISTANCE)


def _joined(places: Places, parts: list[CostData]) -> CostData:
    """Two orders of one customer share a row of the costs, which may have more places too."""
    orders = matching.orders_of(places, [part.places for part in parts], may_repeat=True)
    if places.on_earth:
        spots = matching.in_space(places.maps[0])
        for rows, part in zip(orders, parts):
            first_with = {row: k for k, row in reversed(list(enumerate(rows)))}
            apart = np.linalg.norm(spots - spots[[first_with[row] for row in rows]], axis=1)
            for k in np.flatnonzero(apart > matching.SAME_PLACE_KM):
                cause = f"two stops, far apart, share its {part.places.labels[rows[k]]!r}"
                raise ValueError(f"{part.places.origin}: {cause}; give each a name of its own")
    data = matching.joined(places, parts, orders)
    is_counted = places.names is None or (
        places.names == [str(k + 1) for k in range(places.count)]
        and matching.has_own_names(data.places)
    )
    names = distinct(data.places.labels) if is_counted else places.names
    return matching.with_map(replace(data, places=replace(data.places, names=names)), places)
