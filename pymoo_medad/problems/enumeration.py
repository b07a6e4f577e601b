"""Instances so small that trying every tour is quicker than searching."""

import numpy as np

from pymoo_medad.problems.structure import Structure


def _has_fixed_start(structure: Structure) -> bool:
    return structure.cyclic or structure.route.first is not None


def is_enumerable(structure: Structure, n_obj: int) -> bool:
    # With many objectives, most of the time would go into filtering dominated tours.
    return structure.n_cities - _has_fixed_start(structure) <= (9 if n_obj <= 3 else 6)


def all_tours(n_cities: int, symmetric: bool) -> np.ndarray:
    tours = np.zeros((1, 1), dtype=np.uint16)
    for city in range(1, n_cities):
        tours = np.concatenate([np.insert(tours, at, city, axis=1) for at in range(1, city + 1)])
    return np.ascontiguousarray(tours[tours[:, 1] < tours[:, -1]] if symmetric else tours)


def all_orders(n: int) -> np.ndarray:
    return all_tours(n + 1, symmetric=False)[:, 1:] - np.uint16(1)


def all_routes(structure: Structure) -> np.ndarray:
    """Every solution that meets the route's demands, in its standard form; some more than once."""
    n, route = structure.n_cities, structure.route
    tours = (
        all_tours(n, structure.symmetric and route.closed)
        if _has_fixed_start(structure)
        else all_orders(n)
    )
    structure.standardize(tours)
    return tours
