"""Calling a user's function from a kernel, in Python.

Python has the last word: it also gets each route on which the compiled function has failed.
"""

import ctypes
import math
import threading
from numbers import Real

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad._jit.calling import Callback
from pymoo_medad.problems.costs import LARGEST_COST
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.written.views import RouteView, fields_in, frame_size

_PENDING = threading.local()  # no exception can pass through a kernel
_BYTES = 8


class PythonCall:
    """Kernels may call its `address` for as long as it lives."""

    def __init__(self, rules: Rules, name: str) -> None:
        self._rules = rules
        self._name = name
        self._function = rules.route_measures[name]
        self._sizes = len(rules.table_names), rules.n_loads
        self._callback = Callback(self._call)
        self.address = ctypes.cast(self._callback, ctypes.c_void_p).value

    def _call(self, vehicle: int, n_places: int, places_at: int, frame_at: int) -> None:
        try:
            size = frame_size(n_places, *self._sizes)
            places = np.frombuffer(ctypes.string_at(places_at, _BYTES * n_places), np.int64)
            frame = np.frombuffer(ctypes.string_at(frame_at, _BYTES * size))
            fields = fields_in(vehicle, places, frame, *self._sizes)
            route = RouteView(fields, has_clock=self._rules.travel_time is not None)
            ctypes.c_double.from_address(frame_at).value = self._value(route, places)
        except BaseException as error:
            _PENDING.error = error

    def _value(self, route: RouteView, places: np.ndarray) -> float:
        try:
            value = self._function(route)
        except Exception as error:
            raise self._fault(f"raised {type(error).__name__} ({error})", places) from error
        value = value[()] if isinstance(value, np.ndarray) else value
        if not (isinstance(value, Real | np.bool_) and math.fabs(value) <= LARGEST_COST):
            raise self._fault(f"must return a finite number, but gave {value!r:.80}", places)
        return float(value)

    def _fault(self, what: str, places: np.ndarray) -> ValueError:
        names = listing([self._rules.city_names[place] for place in places])
        return ValueError(f"the measure {self._name!r} {what} for the route {names}")


def take_error() -> BaseException:
    """Of this thread's last call, which gave no result. Only Ctrl-C can do that unrecorded."""
    return vars(_PENDING).pop("error", KeyboardInterrupt())
