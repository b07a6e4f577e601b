"""Which row of a table of stops is the depot."""

import re

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.formats.options import either
from pymoo_medad.formats.routing.stops import Stops
from pymoo_medad.formats.tables.cells import yes_or_no
from pymoo_medad.formats.tables.roles import KIND
from pymoo_medad.formats.words import words_in

_DEPOT = "(?:depot|deposito|betriebshof)"
_BASE = f"(?:{_DEPOT}|warehouse|yard|base|hub|dc|hq|lager|home|start|origin)"
_SURE = re.compile(rf"(?:main |central |the )?{_DEPOT}(?: \d+| [a-z])?")
_NAMED = re.compile(rf"{_DEPOT} (?!road|rd|street|st|lane)\w+")
_LIKELY = re.compile(rf"{_BASE}(?: \d+)?|{_NAMED.pattern}")
_POSSIBLE = re.compile(rf".*\b{_BASE}\b.*")


def find_depot(stops: Stops, given: str | int | None, first_in_costs: str | None) -> int:
    """The row that an option, a column or its name marks; or else the first.

    `first_in_costs` is the place that a table of costs starts with, if no stop is called so.
    """
    marked = marked_depots(stops)
    if given is not None:
        return _checks.position("depot", given, stops.places.labels)
    has_order = _has_order(stops)
    phrases = [" ".join(words_in(name)) for name in stops.places.labels]
    spots = stops.places.maps[0] if stops.places.maps else np.arange(len(phrases))[:, None]

    def called(pattern: re.Pattern[str]) -> list[int]:
        """Of rows at one spot, such as the start and the return, only the first counts."""
        is_free = ~has_order | (pattern is _SURE)
        rows = [k for k, phrase in enumerate(phrases) if is_free[k] and pattern.fullmatch(phrase)]
        _, firsts = np.unique(spots[rows], axis=0, return_index=True)
        return [rows[k] for k in sorted(firsts)]

    sure, likely, possible = called(_SURE), called(_LIKELY), called(_POSSIBLE)
    sure = [row for row in sure if row == 0 or not (has_order[row] and 0 in possible)]
    named_depots = [row for row in likely if phrases[row].startswith("depot")]
    candidates = marked or sorted({*sure, *named_depots} if sure or 0 in likely else ())
    if not candidates and not has_order[0] and (0 in possible or not likely):
        candidates = [0] if first_in_costs is None or 0 in possible else []
    elif not candidates and has_order[0] and first_in_costs is None:
        candidates = (likely or possible) if len(likely or possible) == 1 else []
    if len(candidates) == 1:
        return candidates[0]

    names = stops.places.labels
    if candidates:
        listed = _checks.listing([names[row] for row in candidates])
        cause = f"{listed} all look like depots, but no table of vehicles says which each uses"
    elif has_order[0]:
        cause = f"the first row, {names[0]!r}, would be the depot, but it has an order"
    else:
        cause = f"the first row, {names[0]!r}, would be the depot, but another place looks like it"
    idle = np.flatnonzero(~has_order).tolist() if has_order.any() else []
    offered = [names[row] for row in candidates or dict.fromkeys([*likely, *idle[:2], 0])]
    offered = [*filter(None, [first_in_costs]), *offered][:5]
    remedies = f"put the depot in the first row, or {either('depot', offered)}"
    raise stops.source.error(f"{cause}; {remedies}", stops.table.rows[0].line)


def called_depots(stops: Stops) -> list[int]:
    """Rows without an order that are called "Depot", "Depot 2" or "Depot North"."""
    phrases = [" ".join(words_in(name)) for name in stops.places.labels]
    is_called = [bool(_SURE.fullmatch(own) or _NAMED.fullmatch(own)) for own in phrases]
    return np.flatnonzero(is_called & ~_has_order(stops)).tolist()


def marked_depots(stops: Stops) -> list[int]:
    """By a column such as "type", or "is depot". A warehouse may be a customer too."""
    has_order = _has_order(stops)
    marked = set()
    for column in stops.table.headed(KIND):
        if column.role not in (None, "depot", "pickup"):
            continue
        phrases = [" ".join(words_in(label)) for label in column.labels]
        is_flag = "depot" in column.heading.casefold()
        marks = map(yes_or_no, column.cells) if is_flag else map(_SURE.fullmatch, phrases)
        rows = [row for row, mark in enumerate(marks) if mark]
        bases = [row for row, phrase in enumerate(phrases) if re.fullmatch(_BASE, phrase)]
        if not rows and len(bases) == 1 and not has_order[bases[0]]:
            rows = bases
        if 0 < len(rows) < len(phrases):
            column.role = "depot"
            marked.update(rows)
    return sorted(marked)


def _has_order(stops: Stops) -> np.ndarray:
    """For each row, whether it asks for something that only a customer does."""
    has_order = stops.rules["prizes"] > 0
    for loads in (stops.rules["demands"], stops.rules["pickups"]):
        has_order |= loads is not None and (loads.reshape(len(loads), -1) > 0).any(axis=1)
    for start, _, _ in stops.rules["shipments"]:
        has_order[start] = True
    return np.asarray(has_order)
