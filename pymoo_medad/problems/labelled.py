"""Tables that carry their cities' names, such as pandas DataFrames. pandas is never imported."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from pymoo_medad._checks import name_key
from pymoo_medad.formats.cost_data import Places
from pymoo_medad.formats.matching import leader_of, orders_of, rows_of


class Aligned(NamedTuple):
    """Tables in one order of cities, with the names that their labels and keys give."""

    tables: Any
    city_names: list[str] | None
    objective_names: list[str] | None


def is_labelled(table: Any) -> bool:
    return hasattr(table, "index") and hasattr(table, "columns")


def align(
    tables: Any, what: str, square: bool = True, city_names: Sequence[str] | None = None
) -> Aligned:
    """Put labelled matrices, or lists of points, in one order of cities.

    That is the order of `city_names` if the labels are those names, and else the first table's.
    """
    keys = None
    if isinstance(tables, Mapping):
        keys = [str(key) for key in tables]
        tables = list(tables.values())
    if is_labelled(tables):
        raise TypeError(f"put a single {what} in a list or a dictionary, as in [table]")
    if not isinstance(tables, list | tuple) or not any(map(is_labelled, tables)):
        return Aligned(tables, None, keys)

    origins = [f"{what} {key!r}" for key in keys or range(len(tables))]
    values, labels = zip(*(_take_apart(*pair, square) for pair in zip(tables, origins)))
    if len({len(table) for table in values if table is not None}) > 1:
        raise ValueError(f"each {what} must have the same cities, but their sizes differ")

    given = [k for k, table in enumerate(values) if table is not None]
    everyone = [Places(origins[k], len(values[k]), labels[k]) for k in given]
    names = leader_of(everyone).names
    with _advising():
        orders = dict(zip(given, orders_of(leader_of(everyone), everyone)))
    aligned = [_reordered(table, orders.get(k), square) for k, table in enumerate(values)]

    wanted_order = order_of(city_names, names)
    if wanted_order is not None:
        aligned = [_reordered(table, wanted_order, square) for table in aligned]
        names = [str(name) for name in city_names or ()]
    return Aligned(aligned, names, keys)


def _reordered(table: Any, order: list[int] | None, square: bool) -> Any:
    if table is None or order is None or order == sorted(order):
        return table
    if square:
        return np.asarray(table)[np.ix_(order, order)]
    return np.asarray(table)[order]


def order_of(wanted: Sequence[str] | None, labels: Sequence[str] | None) -> list[int] | None:
    """Where each wanted name is among the labels, if they are the same names."""
    if wanted is None or labels is None or len(wanted) != len(labels):
        return None
    for key in (str, lambda name: name_key(str(name))):
        position = {key(name): k for k, name in enumerate(labels)}
        order = [position.get(key(name), -1) for name in wanted]
        if sorted(order) == list(range(len(labels))):
            return order
    return None


@contextmanager
def _advising() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{error}; or to go by position, pass it with .to_numpy()") from None


def _take_apart(table: Any, origin: str, square: bool) -> tuple[Any, list[str] | None]:
    if not is_labelled(table):
        return table, None
    values = np.asarray(table)
    rows = [str(label) for label in table.index]
    columns = [str(label) for label in table.columns] if square else rows
    for labels in (rows, columns):
        if len(set(labels)) < len(labels):
            twice = next(name for name in labels if labels.count(name) > 1)
            raise ValueError(f"{origin}: the city {twice!r} is listed twice")
    if not square or len(rows) != len(columns):
        return values, rows
    sides = Places(f"{origin}'s index", len(rows), rows), Places(origin, len(rows), columns)
    with _advising():
        order = rows_of(*sides)
    return (values, leader_of(sides).names) if order is None else (values[:, order], rows)
