"""Giving each column of a table at most one of some declared roles."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from pymoo_medad import _checks
from pymoo_medad.formats.options import either, option
from pymoo_medad.formats.tables.records import Column, Table
from pymoo_medad.formats.tables.roles import Role

IGNORE = "ignore"
OUTRANKED = "outranked"
"""The role of a column whose own has gone to another."""


def how_to_name(role: str, column: Column) -> str:
    return option("columns", {role: column.title})


def leaving_out(column: Column) -> str:
    return f"to leave the column out, pass {how_to_name(IGNORE, column)}"


def giving_a_role(column: Column, roles: Iterable[str]) -> str:
    """A remedy for each role, and one for none."""
    ways = [f"pass {how_to_name(role, column)}" for role in roles]
    return "; or ".join([*ways, leaving_out(column)])


def role_key(given: object) -> str:
    return _checks.name_key(re.sub("[-_]", " ", str(given)))


def claim_stated(
    table: Table, names: Sequence[str], columns: Mapping[str, Any]
) -> dict[str, Column | None]:
    """The roles that `columns=` gives. None stands for one that it takes away."""
    stated: dict[str, Column | None] = {}
    known = [*names, IGNORE]
    for given, headings in columns.items():
        role = known[_checks.position("columns", role_key(given), known)]
        for heading in headings if isinstance(headings, list | tuple) else [headings]:
            column = None if heading in (None, "") else table.chosen(f"the {role}", heading)
            stated[role] = column
            if column is not None:
                column.role = role
    return stated


def claim(
    table: Table,
    roles: Sequence[Role],
    stated: dict[str, Column | None],
    fits: Callable[[Column, Role], bool],
) -> dict[str, Column]:
    """The column of each role that the table has. Among several, a role's own name wins."""
    rivals: dict[Role, list[Column]] = {}
    for column in table.unclaimed:
        fitting = [r for r in roles if r.rank(column.heading) is not None and fits(column, r)]
        if role := min(fitting, key=lambda role: not role.lists(column.heading), default=None):
            rivals.setdefault(role, []).append(column)
    claimed = {role: column for role, column in stated.items() if column and role != IGNORE}
    for role, columns in rivals.items():
        named_so = [column for column in columns if role.rank(column.heading) == 0]
        if role.name in stated or named_so:
            for column in columns:
                column.role = OUTRANKED
        if role.name in stated:
            continue
        best, *others = named_so or columns
        if others:
            titles = _checks.listing([column.title for column in (best, *others)])
            remedies = either("columns", [{role.name: own.title} for own in (best, *others)])
            cause = f"the columns {titles} may each have the role {role.name!r}; {remedies}"
            raise table.source.error(cause, table.line)
        best.role = role.name
        claimed[role.name] = best
    return claimed


def claim_numbered(
    table: Table, roles: Sequence[Role], fits: Callable[[Column, Role], bool]
) -> dict[str, Column]:
    """Headings such as "window 2" give the role "window 2". Number 1 gives the plain role."""
    claimed: dict[str, Column] = {}
    for column in table.unclaimed:
        if len(numbers := re.findall("[0-9]+", column.heading)) == 1 and len(numbers[0]) == 1:
            plain = re.sub("[0-9]", " ", column.heading)
            for role in (r for r in roles if r.rank(plain) is not None and fits(column, r)):
                name = f"{role.name} {numbers[0]}".removesuffix(" 1")
                if name not in claimed and column.role is None:
                    column.role = name
                    claimed[name] = column
    return claimed
