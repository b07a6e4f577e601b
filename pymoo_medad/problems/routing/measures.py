"""What can be measured of a plan, and where each measure stands in a row of them all."""

from collections.abc import Sequence

from pymoo_medad._checks import name_key
from pymoo_medad._jit import inlined

VEHICLES, MISSED, LATENESS, MAKESPAN = range(4)
# Breaches, which a feasible plan does not have
OVERLOAD, DISORDER, UNSERVED, FORBIDDEN = range(4, 8)
N_FIXED = 8
"""After these come the total and the longest route of each table."""

_FIXED_NAMES = {"vehicles": VEHICLES, "missed": MISSED, "lateness": LATENESS, "makespan": MAKESPAN}


@inlined
def total(table: int) -> int:
    return N_FIXED + 2 * table


@inlined
def longest(table: int) -> int:
    return N_FIXED + 2 * table + 1


def table_of(measure: int) -> int | None:
    return None if measure < N_FIXED else (measure - N_FIXED) // 2


@inlined
def is_total(measure: int) -> bool:
    return measure >= N_FIXED and (measure - N_FIXED) % 2 == 0


@inlined
def is_of_worst_route(measure: int) -> bool:
    return measure == MAKESPAN or (measure >= N_FIXED and not is_total(measure))


def is_time(name: str, travel_time: str | None) -> bool:
    """Whether the measure of that name is in the clock's unit."""
    return name in ("lateness", "makespan", travel_time, f"longest {travel_time}")


def by_name(table_names: Sequence[str]) -> dict[str, int]:
    """The measures that a user can name."""
    measures = {}
    for table, name in enumerate(table_names):
        measures[name] = total(table)
        measures[f"longest {name}"] = longest(table)
    measures.update(_FIXED_NAMES)
    if len(measures) < 2 * len(table_names) + len(_FIXED_NAMES):
        raise ValueError(f"rename the tables {list(table_names)}: one has the name of a measure")
    return measures


def known_name(what: str, given: object, table_names: Sequence[str]) -> str:
    """The measure's own spelling."""
    names = list(by_name(table_names))
    if not isinstance(given, str):
        raise TypeError(f"{what} must be names of measures, not {given!r}")
    if given in names:
        return given
    alike = [name for name in names if name_key(name) == name_key(given)]
    if len(alike) != 1:
        known = ", ".join(map(repr, names))
        raise ValueError(f"{what}: there is no measure {given!r}; the measures are {known}")
    return alike[0]
