"""Checking the names and positions that come with a problem."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.formats.roads.engines import is_url, profile_named
from pymoo_medad.formats.roads.tables import CREDIT
from pymoo_medad.formats.units import UNITS
from pymoo_medad.problems.labelled import align


def as_labels(name: str, given: Sequence[str] | None, default: list[str]) -> list[str]:
    if given is None:
        return default
    labels = [str(label) for label in given]
    if len(labels) != len(default) or len(set(labels)) != len(default):
        raise ValueError(f"{name} must hold {len(default)} different names")
    return labels


def as_points(values: Any, k: int) -> np.ndarray:
    try:
        points = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"point set {k} must be equally long rows of numbers") from None
    if points.ndim != 2 or points.shape[1] == 0:
        raise ValueError(f"point set {k} must have a row per city, but has shape {points.shape}")
    if not np.isfinite(points).all():
        raise ValueError(
            f"point set {k}, row {np.argwhere(~np.isfinite(points))[0, 0]}: NaN or inf"
        )
    return points


def as_maps(coordinates: Any, n_matrices: int, names: list[str]) -> list[np.ndarray | None]:
    if coordinates is None:
        return [None] * n_matrices
    tables = align(coordinates, "point set", False, names).tables
    n = len(names)
    maps = [None if xy is None else as_points(xy, k) for k, xy in enumerate(tables)]
    if len(maps) != n_matrices or any(xy is not None and xy.shape != (n, 2) for xy in maps):
        raise ValueError(f"coordinates must hold {n_matrices} entries, each ({n}, 2) or None")
    return maps


def as_lon_lat(lon_lat: Any, names: list[str]) -> np.ndarray:
    points = as_points(align([lon_lat], "lon_lat", False, names).tables[0], 0)
    if points.shape != (len(names), 2) or (np.abs(points) > (360, 90)).any():
        raise ValueError(f"lon_lat must hold a longitude and a latitude for {len(names)} cities")
    return points


def as_cost_units(given: Any, n_tables: int) -> list[str | None]:
    if given is None:
        return [None] * n_tables
    units = [unit if unit is None else _checks.name_key(str(unit)) for unit in given]
    if len(units) != n_tables or not set(units) <= {None, *UNITS}:
        raise ValueError(f"cost_units must be {n_tables} units such as 'km', 'm' or 's', or None")
    return units


def as_basis(roads: Any, profile: Any, notice: Any) -> dict[str, str]:
    """The attributes of those three keywords, as far as they were given."""
    given = {} if notice is None else {"notice": str(notice)}
    if roads is None:
        return given
    roads = os.fspath(roads) if is_url(roads) else str(Path(roads).expanduser().resolve())
    return {"roads": roads, "profile": profile_named(profile), "notice": CREDIT} | given
