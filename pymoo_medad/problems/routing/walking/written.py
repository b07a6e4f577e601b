"""Measures that users write. Each gets a copy of the route, in the user's units."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, subroutine
from pymoo_medad._jit.calling import call_at
from pymoo_medad.problems.costs import LARGEST_COST
from pymoo_medad.problems.routing.measures import LATENESS, length
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.walking.lengths import Roads
from pymoo_medad.problems.routing.walking.walker import Walker
from pymoo_medad.problems.routing.written.calling import PythonCall, take_error

_FUNCTION = np.dtype(
    [(name, int) for name in ("compiled", "python", "reads_times", "reads_legs", "reads_loads")]
)


@by_reference
class Written(NamedTuple):
    """They stand together in a route's row."""

    first: int
    functions: np.ndarray  # addresses; 0 while one is not compiled
    units: np.ndarray
    first_overload: int


def written_of(rules: Rules, units: np.ndarray, calls: Sequence[PythonCall]) -> Written:
    functions = np.array([(0, call.address, 1, 1, 1) for call in calls], dtype=_FUNCTION)
    table = rules.measure_table
    return Written(table.first_written, functions, units, table.first_overload)


def raise_any_failure(*walkers: Walker) -> None:
    """After a kernel, in its thread."""
    if any(walker.has_failed[0] for walker in walkers):
        raise take_error()


@inlined
def _fill_frame(
    written: Written, roads: Roads, walker: Walker, own: np.record, profile: int, n: int
) -> None:
    frame = walker.frame
    n_tables = roads.tables.shape[1]
    n_loads = walker.loads.shape[1]
    for k in range(n):
        walker.frame_places[k] = walker.places[k]
        if own.reads_times:
            note = walker.times[walker.path[k]]
            frame[1 + k] = note.arrival / written.units[LATENESS]
            frame[1 + n + k] = note.start / written.units[LATENESS]
        if k == 0:
            continue
        for table in range(n_tables * own.reads_legs):
            cost = roads.tables[profile, table, walker.places[k - 1], walker.places[k]]
            frame[2 * n + table * (n - 1) + k] = cost / written.units[length(table)]
        at = 1 + 2 * n + n_tables * (n - 1) + (k - 1) * n_loads
        for kind in range(n_loads * own.reads_loads):
            load = max(walker.loads[walker.path[k - 1], kind].load, 0.0)  # a tie may be broken
            frame[at + kind] = load / written.units[written.first_overload + kind]


@subroutine
def walk(written: Written, roads: Roads, walker: Walker, vehicle: int, n_legs: int) -> None:
    """No function sees an unused vehicle, or a forbidden leg."""
    is_real = n_legs > 1 and walker.totals[length(0)] < roads.forbidden_cost / 2
    n_places = n_legs + (walker.places[n_legs] < roads.tables.shape[2] - 1)
    for k in range(len(written.functions)):
        own = written.functions[k]
        measure = written.first + k
        walker.totals[measure] = 0.0
        if not (is_real and walker.is_wanted[measure]) or walker.has_failed[0]:
            continue
        for address in (own.compiled, own.python):
            if address:
                _fill_frame(written, roads, walker, own, roads.profiles[vehicle], n_places)
                walker.frame[0] = np.nan
                call_at(address, vehicle, n_places, walker.frame_places, walker.frame)
                if abs(walker.frame[0]) <= LARGEST_COST:
                    walker.totals[measure] = walker.frame[0] * written.units[measure]
                    break
        else:
            walker.has_failed[0] = True
