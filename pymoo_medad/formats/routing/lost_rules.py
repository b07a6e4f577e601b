"""What a table of stops says that the plan would not keep. Each such thing is a fault."""

import re

import numpy as np

from pymoo_medad._checks import listing, name_key
from pymoo_medad.formats.routing.stops import TIMED_ROLES, TIMES_OF_DAY, Stops, holds_windows
from pymoo_medad.formats.tables.cells import yes_or_no
from pymoo_medad.formats.tables.records import Column
from pymoo_medad.formats.tables.roles import DEMAND
from pymoo_medad.formats.tables.schema import (
    OUTRANKED,
    giving_a_role,
    how_to_name,
    leaving_out,
)

_LIKE_A_TIME = re.compile(r"(?i)time\b|window|zeit")
_PART_OF_DAY = re.compile(r"(?i)[ap]\.?m\.?|morning|afternoon|evening|(vor|nach)mittags?")
_CANCELLED = re.compile(r"(?i)cancell?ed|storniert|annulée?|cancelad[ao]")
_TIMESTAMP = re.compile(r"(?i)creat|updat|modif|order|book|stamp|receiv|export|zone")


def note_lost_rules(stops: Stops, depots: list[int]) -> None:
    advice = "write what is picked up as a positive amount, under 'pickup' or with a 'ship to'"
    demands = stops.rules["demands"].reshape(len(stops.table.rows), -1)
    for load, amounts in zip(stops.loads.used, demands.T):
        for row in np.setdiff1d(np.flatnonzero(amounts < 0), depots):
            load.columns[0].fault(row, "it is negative", advice)
    days = {name_key(label) for label in stops.labels("day")} - {""}
    if len(days) > 1:
        column = stops.columns["day"]
        cause = f"{column.title!r} has several days, {listing(sorted(days))}"
        stops.table.fault(f"{cause}, but a plan is for one; {leaving_out(column)}")
    for column in stops.table.unclaimed:
        if reason := _why_not_ignored(stops, column):
            stops.table.fault(reason)
        is_flag = _CANCELLED.match(column.heading) is not None
        says_so = yes_or_no if is_flag else _CANCELLED.fullmatch
        for row in np.flatnonzero([bool(says_so(label)) for label in column.labels]):
            column.fault(row, "it is cancelled; delete its row", leaving_out(column))
    _check_capacity_binds(stops)


def _why_not_ignored(stops: Stops, column: Column) -> str | None:
    has_time_unit = column.unit is not None and column.unit.kind in ("time", "clock")
    is_timed = column.holds_amounts and (has_time_unit or _LIKE_A_TIME.search(column.heading))
    if (column.holds_times or is_timed) and not _TIMESTAMP.search(column.heading):
        taken = {*stops.columns, *(TIMES_OF_DAY if "window" in stops.columns else ())}
        roles = ["closes", "opens", "service"] if column.holds_times else ["service", "closes"]
        if holds_windows(column):
            roles = ["window"] * taken.isdisjoint(TIMES_OF_DAY)
        remedies = giving_a_role(column, (role for role in roles if role not in taken))
        return f"{column.title!r} holds times, but has no role; {remedies}"
    is_headed_so = any(role.rank(column.heading) is not None for role in TIMED_ROLES)
    if is_headed_so and any(map(_PART_OF_DAY.fullmatch, column.labels)):
        cause = f"{column.title!r} has parts of the day; write them as in '8:00 - 12:00'"
        return f"{cause}; or {leaving_out(column)}"
    return None


def _check_capacity_binds(stops: Stops) -> None:
    given = stops.plan.given
    has_loads = bool({"amount", "demands", "shipments"} & {*stops.columns, *given})
    has_loads |= any(load.columns for load in stops.loads.all)
    is_empty = any(not column.sample for column in stops.table.headed(DEMAND))
    is_asked = any(column.role == OUTRANKED for column in stops.table.headed(DEMAND))
    if stops.context.capacities and not (has_loads or is_empty or is_asked):
        loads = [column for column in stops.table.unclaimed if column.holds_amounts]
        kinds = stops.context.capacities
        role = "demand" if len(kinds) == 1 else f"demand {kinds[0].name}"
        ways = "".join(f"pass {how_to_name(role, column)}; or " for column in loads)
        cause = "there is a capacity, but no column of demands"
        stops.table.fault(f"{cause}; {ways}give no capacity")
