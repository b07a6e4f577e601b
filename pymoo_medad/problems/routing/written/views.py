"""A route as a user's function sees it."""

from typing import Any, NamedTuple, NoReturn

import numpy as np


class Fields(NamedTuple):
    """docs/measures.md describes them. Compiled code gets this tuple itself."""

    vehicle: int
    places: np.ndarray
    legs: np.ndarray
    loads: np.ndarray
    arrival: np.ndarray
    start: np.ndarray


TIMES = frozenset({"arrival", "start"})


def frame_size(n_places: int, n_tables: int, n_loads: int) -> int:
    """A frame has the result, the arrivals, the starts, the legs and the loads, with no gaps."""
    return 1 + 2 * n_places + (n_tables + n_loads) * (n_places - 1)


def fields_in(
    vehicle: int, places: np.ndarray, frame: np.ndarray, n_tables: int, n_loads: int
) -> Fields:
    n = len(places)
    first_leg = 1 + 2 * n
    first_load = first_leg + n_tables * (n - 1)
    legs = frame[first_leg:first_load].reshape((n_tables, n - 1))
    loads = frame[first_load:].reshape((n - 1, n_loads))
    return Fields(vehicle, places, legs, loads, frame[1 : 1 + n], frame[1 + n : first_leg])


class RouteView:
    """Its fields can only be read, and only by name."""

    def __init__(self, fields: Fields, has_clock: bool) -> None:
        vars(self).update(zip(Fields._fields, fields))
        for name in () if has_clock else TIMES:
            del vars(self)[name]

    def __getattr__(self, name: str) -> NoReturn:
        if name in TIMES:
            raise AttributeError(f"{name!r} needs a clock; say with travel_time= which table it is")
        raise AttributeError(f"a route has no {name!r}, but {', '.join(Fields._fields)}")

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("a route is read-only")

    def __repr__(self) -> str:
        return f"route({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"
