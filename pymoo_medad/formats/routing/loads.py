"""Kinds of load: which of the stops' columns each capacity bounds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.formats.tables.cells import error_in
from pymoo_medad.formats.tables.quantities import spelling_of
from pymoo_medad.formats.tables.records import Column, Table
from pymoo_medad.formats.tables.roles import CAPACITY, DEMAND, KIND, PICKUP, Role
from pymoo_medad.formats.tables.schema import giving_a_role, how_to_name, role_key
from pymoo_medad.formats.words import words_in

_GENERIC = {
    *"demand load quantity qty amount size delivery deliver drop order ordered total gross net "
    "number no num count needed required of in per the max maximum vehicle van cargo customer "
    "stop trip up to menge anzahl bedarf".split(),
    *CAPACITY.words.split(),
    *PICKUP.words.split(),
} - {"payload", "nutzlast"}
_TASK = Role("task", "action activity operation direction tasktype servicetype")
_OF_EACH = {"package", "parcel", "item"}  # as in "package weight"
_MEASURES = {
    "weight": "weight wt wgt mass payload nutzlast gewicht poids peso",
    "volume": "volume vol cube volumen",
}
_SIZES = {
    spelling: (measure, size)
    for measure, size, spellings in (
        ("weight", 1.0, "kg kgs kilo kilos kilogram kilograms"),
        ("weight", 1000.0, "t tonne tonnes tonnen"),
        ("weight", 0.001, "g gram grams"),
        ("weight", 0.45359237, "lb lbs pound pounds"),
        ("volume", 1.0, "l ltr litre litres liter liters"),
        ("volume", 1000.0, "m3 cbm"),
        ("volume", 28.316846592, "ft3 cuft"),
    )
    for spelling in spellings.split()
}


class Kind(NamedTuple):
    """What a heading says of a load. "demand" and "capacity" say nothing."""

    name: str
    key: str
    """The same for "kg" and "weight (t)"."""
    size: float | None
    """In kg or litres."""

    def count_of(self, other: "Kind") -> float:
        """How many of these make one of the other."""
        return other.size / self.size if other.size and self.size else 1.0


def kind_in(heading: str) -> Kind:
    spelt = re.sub(r"\b(m|ft) 3\b", r"\g<1>3", " ".join(words_in(heading))).split()
    words = [word for word in dict.fromkeys(spelt) if _GENERIC.isdisjoint((word, _singular(word)))]
    measures = {
        word: key for key, own in _MEASURES.items() for word in words if word in own.split()
    }
    unit = next((word for word in words if word in _SIZES), None)
    others = [_singular(word) for word in words if word not in measures and word != unit]
    if unit is None and not measures:
        return Kind(" ".join(words), " ".join(others), None)
    measure, size = _SIZES[unit] if unit else (next(iter(measures.values())), None)
    others = [word for word in others if word not in _OF_EACH]
    return Kind(" ".join([*others, unit or measure]), " ".join([*others, measure]), size)


def _singular(word: str) -> str:
    return re.sub("(?<=x)es$|(?<=..)s$", "", word)


def kind_of(column: Column) -> Kind:
    """Its cells may name the unit, as in "57 kg"."""
    spelling = spelling_of(next(iter(column.sample), ""), "load")
    by_heading = kind_in(column.heading)
    if spelling is None or (by_heading.key and spelling.kind not in _SIZES):
        return by_heading
    return kind_in(f"{column.heading} {spelling.kind}")


def holds_loads(column: Column) -> bool:
    is_money = column.unit is not None and column.unit.kind.startswith("money")
    is_load = column.holds_mostly(lambda cell: re.match(r"-?[.,]?\d", str(cell)))
    is_load |= bool(column.sample) and all(map(error_in, column.sample))
    return is_load and not (column.holds_times or is_money)


def amounts_in(column: Column) -> np.ndarray:
    """Cells may name their unit, as in "3 crates", if all name the same."""
    column.unit = None
    return column.numbers("load")


def _is_pickup(column: Column) -> bool:
    words = words_in(column.heading)
    return not set(PICKUP.words.split()).isdisjoint([*words, *map(_singular, words)])


def collected_rows(table: Table) -> list[bool]:
    """A column such as "type" may say that a row's amounts are picked up."""
    for column in [*table.candidates(KIND), *table.candidates(_TASK)]:
        if any(marks := [PICKUP.rank(label) is not None for label in column.labels]):
            column.role = "pickup"
            return marks
    return [False] * len(table.rows)


@dataclass
class Load:
    """One kind, and the stops' columns of it."""

    capacity: Kind
    demand: Column | None = None
    pickup: Column | None = None

    @property
    def columns(self) -> list[Column]:
        return [column for column in (self.demand, self.pickup) if column is not None]

    @property
    def kind(self) -> Kind:
        """As the plan counts it."""
        named = [kind for kind in (*map(kind_of, self.columns), self.capacity) if kind.key]
        return next((kind for kind in named if kind.size), named[0] if named else self.capacity)

    def amounts(self, column: Column | None, n: int) -> np.ndarray:
        if column is None:
            return np.zeros(n)
        factor = self.kind.count_of(kind_of(column))
        return np.nan_to_num(amounts_in(column), posinf=np.inf) * factor


def roles_for(capacities: Sequence[Kind]) -> list[str]:
    named = [role_key(kind.name) for kind in capacities if kind.name]
    return ["pickup", *(f"{way} {name}" for name in named for way in ("demand", "pickup"))]


class Loads:
    """Making it claims the columns whose headings name a capacity's kind."""

    def __init__(
        self, table: Table, capacities: Sequence[Kind], stated: dict[str, Column | None]
    ) -> None:
        self._table = table
        self._stated = stated
        chosen = [column for column in table.columns if column.role == "demand"]
        unnamed = [Kind("", "", None)] * max(len(chosen), 1)
        self.all = [
            Load(kind) for kind in (capacities if any(k.key for k in capacities) else unnamed)
        ]
        free = [column for column in table.unclaimed if holds_loads(column)]
        self._pickups = list(filter(_is_pickup, free))
        for column in self._pickups:
            column.role = "pickup?"
        free = [column for column in free if column.role is None]
        if len(chosen) == len(self.all):
            for load, column in zip(self.all, chosen):
                load.demand = column
        for load in (load for load in self.all if load.demand is None and load.capacity.key):
            load.demand = self._matching("demand", load.capacity, chosen + free)
        self._spare = [c for c in chosen if c not in self.demands]
        self._spare += [c for c in free if c.role is None and DEMAND.rank(c.heading) is not None]

    @property
    def demands(self) -> list[Column]:
        return [load.demand for load in self.all if load.demand is not None]

    @property
    def used(self) -> list[Load]:
        """Those that have names are in the order of the stops' columns."""
        used = [load for load in self.all if load.columns]
        used.sort(key=lambda load: load.columns[0].index * bool(load.capacity.key))
        return used or self.all[:1]

    def _matching(self, way: str, kind: Kind, columns: list[Column]) -> Column | None:
        role = f"{way} {role_key(kind.name)}".strip()
        if role in self._stated:
            return self._stated[role]
        alike = [column for column in columns if kind_of(column).key == kind.key]
        if len(alike) > 1:
            ways = "; or ".join(f"pass {how_to_name(role, column)}" for column in alike)
            titles = listing([column.title for column in alike])
            self._table.fault(f"the columns {titles} may each have the role {role!r}; {ways}")
        for column in alike[:1]:
            column.role = way
        return next(iter(alike), None)

    def complete(self, demand: Column | None) -> None:
        """With the column that has the plain role, if no kind has claimed one."""
        unmatched = [load for load in self.all if load.demand is None]
        spare = list(dict.fromkeys([*filter(None, [demand]), *self._spare]))
        spare = [
            column for column in spare if column not in self.demands and column.role != "amount"
        ]
        if len(self.all) == 1 and demand is not None:
            spare = [demand]
        if len(unmatched) == len(spare) == 1 and not (
            unmatched[0].capacity.key and kind_of(spare[0]).key
        ):
            unmatched[0].demand = spare[0]
            spare[0].role = "demand"
        elif any(load.capacity.key for load in unmatched):
            self._refuse("demand", unmatched, spare)
        self._match_pickups()

    def _match_pickups(self) -> None:
        for column in self._pickups:
            column.role = None
        for load in self.all:
            kind = load.capacity if load.capacity.key else load.kind
            load.pickup = self._matching("pickup", kind, self._pickups) if kind.key else None
        spare = [
            column
            for column in self._pickups
            if column.role is None
            and "pickup" not in self._stated
            and (not kind_of(column).key or DEMAND.rank(kind_of(column).name) is not None)
        ]
        spare += filter(None, [self._stated.get("pickup")])
        unmatched = [load for load in self.used if load.pickup is None]
        if len(self.used) > 1:
            self._refuse("pickup", unmatched, [c for c in spare if not kind_of(c).key])
        elif unmatched and "pickup" in self._stated:
            unmatched[0].pickup = self._stated["pickup"]
        elif unmatched:
            is_any = not unmatched[0].kind.key
            fitting = [column for column in spare if is_any or not kind_of(column).key]
            if len(fitting) == 1:
                unmatched[0].pickup = fitting[0]
                fitting[0].role = "pickup"
            else:
                self._refuse("pickup", unmatched, fitting)

    def _refuse(self, way: str, loads: list[Load], columns: list[Column]) -> None:
        for column in columns if loads else []:
            roles = [f"{way} {role_key(load.capacity.name)}".strip() for load in loads]
            cause = f"no heading shows which capacity bounds {column.title!r}"
            self._table.fault(f"{cause}; {giving_a_role(column, roles)}")
