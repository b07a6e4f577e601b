"""What can be measured of a route, and the criteria that judge a plan by it.

A route's measures stand in one row. A criterion is a measure's sum over the routes, its largest
value, or its spread.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from pymoo_medad._checks import name_key
from pymoo_medad._jit import inlined

Dimension = Literal["count", "time", "prize", "load", "cost", "load cost", "written", "rate"]


class Measure(NamedTuple):
    """One entry of a route's row."""

    name: str
    dimension: Dimension
    of: int = 0
    """Which table, or which kind of load."""
    is_breach: bool = False
    """A feasible plan has none of it, and users cannot name it."""
    limited: int | None = None
    """The measure whose excess over a vehicle's limit it is."""


_FIXED = [
    Measure("vehicles", "count"),
    Measure("missed", "prize"),
    Measure("lateness", "time"),
    Measure("makespan", "time"),
    Measure("work", "time"),
    Measure("stops", "count"),
    Measure("service", "time"),
    Measure("scatter", "cost"),
    Measure("changes", "count"),
    Measure("broken ties", "count", is_breach=True),
    Measure("required stops left out", "count", is_breach=True),
    Measure("forbidden legs", "count", is_breach=True),
    Measure("stops without the skills", "count", is_breach=True),
    Measure("time past the spans of breaks", "time", is_breach=True),
    Measure("shipments outside their trip", "count", is_breach=True),
]
N_FIXED = len(_FIXED)
VEHICLES, MISSED, LATENESS, MAKESPAN, WORK, STOPS, SERVICE, SCATTER, CHANGES = range(9)
DISORDER, UNSERVED, FORBIDDEN, UNSKILLED, UNRESTED, MISLOADED = range(9, N_FIXED)

SUM, LONGEST, SPREAD = range(3)
N_AGGREGATES = 3
_PREFIXES = ("", "longest ", "spread ")


@inlined
def length(table: int) -> int:
    return N_FIXED + 2 * table


@inlined
def load_cost(table: int) -> int:
    return N_FIXED + 2 * table + 1


@inlined
def total(measure: int) -> int:
    """The criterion that sums a measure."""
    return N_AGGREGATES * measure


def parts_of(criterion: int) -> tuple[int, int]:
    """Its measure and its aggregate."""
    return divmod(criterion, N_AGGREGATES)


class MeasureTable:
    """A problem's measures. A table may have the name of one from "work" on, and then hides it."""

    def __init__(
        self,
        table_names: Sequence[str],
        written_names: Sequence[str] = (),
        rate_names: Sequence[str] = (),
        n_loads: int = 1,
        limited: Iterable[int] = (),
    ) -> None:
        rows = self.rows = list(_FIXED)
        for table, name in enumerate(table_names):
            rows += [Measure(name, "cost", table), Measure(f"load {name}", "load cost", table)]
        self.first_written = len(rows)
        rows += [Measure(name, "written") for name in written_names]
        self.first_rate = len(rows)
        rows += [Measure(name, "rate") for name in rate_names]
        self.first_overload = len(rows)
        rows += [Measure("overload", "load", kind, is_breach=True) for kind in range(n_loads)]
        self.first_excess = len(rows)
        rows += [rows[own]._replace(is_breach=True, limited=own) for own in limited]

        taken = {row.name for row in rows[:WORK]} | {f"longest {name}" for name in table_names}
        if taken & set(table_names):
            raise ValueError(f"rename the tables {[*table_names]}: one has the name of a measure")
        tables = {name: length(table) for table, name in enumerate(table_names)}
        named = {row.name: k for k, row in enumerate(rows) if not row.is_breach and k != MISSED}
        self.of_a_route = tables | named | tables
        self.criteria = {
            prefix + name: total(measure) + aggregate
            for name, measure in self.of_a_route.items()
            for aggregate, prefix in enumerate(_PREFIXES)
        }
        self.criteria |= {name: total(measure) for name, measure in tables.items()}
        self.criteria |= {"makespan": total(MAKESPAN) + LONGEST, "missed": total(MISSED)}

    def row_of(self, criterion: int) -> Measure:
        return self.rows[parts_of(criterion)[0]]

    def check_is_new(self, what: str, name: object, before: int) -> None:
        """For a user's measure, which stands after so many others."""
        if not isinstance(name, str) or not name.strip():
            raise TypeError(f"{what} must be named by texts, not {name!r}")
        if name in (row.name for row in self.rows[:before]) or name.startswith(_PREFIXES[1:]):
            raise ValueError(f"{what}: {name!r} is a measure already; give yours another name")

    def known_name(self, what: str, given: object, of_a_route: bool = False) -> str:
        """The criterion's own spelling, or else the measure's."""
        names = list(self.of_a_route if of_a_route else self.criteria)
        if not isinstance(given, str):
            raise TypeError(f"{what} must be names of measures, not {given!r}")
        alike = [given] if given in names else [n for n in names if name_key(n) == name_key(given)]
        if len(alike) != 1:
            known = ", ".join(map(repr, self.of_a_route))
            more = "" if of_a_route else ", each also after 'longest' or 'spread', and 'missed'"
            raise ValueError(
                f"{what}: there is no measure {given!r}; the measures are {known}{more}"
            )
        return alike[0]

    def is_time(self, name: str, travel_time: str | None) -> bool:
        """Whether the criterion of that name is in the clock's unit."""
        if name not in self.criteria:
            return False
        row = self.row_of(self.criteria[name])
        is_clock = row.dimension == "cost" and self.rows[length(row.of)].name == travel_time
        return is_clock or row.dimension == "time"
