"""A list of edges: two columns of places, and a column for each objective."""

import re

import numpy as np

from pymoo_medad._checks import name_key
from pymoo_medad.formats.cost_data import CostData, CostTable, Places, check_size
from pymoo_medad.formats.options import option
from pymoo_medad.formats.tables.cells import NO, YES, error_in, is_blank, is_number
from pymoo_medad.formats.tables.numbers import BLANKS_CLOSE, blanks_close_roads
from pymoo_medad.formats.tables.quantities import is_amount
from pymoo_medad.formats.tables.records import Column, Table
from pymoo_medad.formats.tables.roles import FROM, NAME, TO, Role, axes_in, is_known
from pymoo_medad.formats.words import counts_up, words_in

_LEAST_SHARED = 1 / 3  # of the places, that stand in both columns of a list of edges
# What a cell can say of its road
_STATES = {
    "forward": "oneway forward forwards einbahn",
    "backward": "reverse backward backwards",
    "both": "both bothways twoway bidirectional undirected",
    "closed": "closed blocked forbidden impassable gesperrt",
    "open": "open ok offen",
}
# The columns that say it, and the states that their yes and no stand for
_RULES = [
    (Role("oneway", "isoneway directed einbahn einbahnstrasse sensunique"), "forward", "both"),
    (Role("twoway", "bidirectional bothway bothdirection undirected symmetric"), "both", "forward"),
    (Role("closed", "isclosed roadclosed blocked forbidden gesperrt"), "closed", "open"),
    (Role("open", "isopen allowed passable available"), "open", "closed"),
    (Role("direction", "dir status state"), "", ""),
]
_LIKE_A_RULE = re.compile(r"(?i)\b(closed|blocked|one.?way|gesperrt|einbahn|no entry)")
_ROW_NUMBER = Role("id", "no nr number", "id", "edge road leg link")


def ends_by_heading(table: Table, prefers_stops: bool) -> list[Column] | None:
    """A table of stops, or of shifts, may have "from" and "to" too: over times."""
    options = table.source.options
    if len(options.place_columns or []) == 2:
        return [table.chosen("place_columns", column) for column in options.place_columns or []]
    ends = [next(iter(table.headed(role)), None) for role in (FROM, TO)]
    start, end = ends
    if start is None or end is None or start.holds_times or not start.sample:
        return None
    has_places = table.n_axes > 0 or any(column not in ends for column in table.headed(NAME))
    has_no_costs = not any(c.holds_amounts and not is_known(c.heading) for c in table.columns)
    is_window = prefers_stops and start.holds_amounts and (has_places or has_no_costs)
    return None if is_window and not _draw_on_one_set(start, end, by_heading=True) else [start, end]


def ends_by_content(table: Table) -> list[Column] | None:
    """The first two columns, if they draw on one set of places, as no list of points does."""
    columns = [column for column in table.columns if column.sample]
    if len(columns) > 3 and table.header and counts_up(columns[0].labels):
        del columns[0]  # the rows' numbers
    return columns[:2] if len(columns) > 2 and _draw_on_one_set(columns[0], columns[1]) else None


def _draw_on_one_set(start: Column, end: Column, by_heading: bool = False) -> bool:
    edges = [(name_key(a), name_key(b)) for a, b in zip(start.labels, end.labels) if a and b]
    starts, ends = ({edge[side] for edge in edges} for side in (0, 1))
    places = starts | ends
    numbers = [place for place in places if is_number(place)]
    if not all(map(str.isdecimal, numbers)):
        return False
    if numbers and len(starts) == len(edges):  # whole coordinates, more likely
        return False
    if by_heading and not len(set(edges)) == len(edges) >= len(places) * (len(places) - 1) / 2 > 3:
        return False
    return len(places) <= len(edges) and len(starts & ends) >= _LEAST_SHARED * len(places) > 0


def _states(table: Table) -> list[set[str]]:
    """What the columns such as "oneway" say of each row."""
    states: list[set[str]] = [set() for _ in table.rows]
    spelt = {word: state for state, words in _STATES.items() for word in words.split()}
    for column in table.unclaimed:
        for role, if_yes, if_no in _RULES:
            if role.rank(column.heading) is None or (not if_yes and not _has_states(column, spelt)):
                continue
            column.role = role.name
            known = spelt | dict.fromkeys([*YES, "t"], if_yes) | dict.fromkeys([*NO, "f"], if_no)
            for row, label in enumerate(column.texts()):
                word = "reverse" if label == "-1" else "".join(words_in(label))  # OpenStreetMap's
                word = word or label
                states[row].add(if_no if is_blank(label) else known.get(word, ""))
                if not is_blank(label) and not known.get(word):
                    column.fault(row, f"{label!r} is not yes, no, one-way, both, open or closed")
    return states


def _has_states(column: Column, spelt: dict[str, str]) -> bool:
    return any("".join(words_in(label)) in spelt for label in column.labels)


def _cost_columns(table: Table, ends: list[Column]) -> list[Column]:
    """Row numbers, positions, and unnamed columns before the places are no costs."""
    free = [
        column
        for column in table.unclaimed
        if _ROW_NUMBER.rank(column.heading) is None
        and not {"latitude", "longitude"} & set(axes_in(column.heading)[0])
        and (column.heading or column.index > ends[0].index)
    ]
    picked = table.source.options.pick([c.heading for c in free], [c.index + 1 for c in free])
    columns = [free[k] for k in picked]
    if not picked:
        columns = [c for c in free if any(is_amount(cell) or error_in(cell) for cell in c.sample)]
        remedy = option("objectives", [column.title for column in columns])
        for column in (column for column in free if column not in columns):
            for row in (k for k, text in enumerate(column.labels) if _LIKE_A_RULE.search(text)):
                advice = f"if the words mean nothing for the roads, pass {remedy}"
                column.fault(row, "write inf for a closed road, or add a column 'oneway'", advice)
    if not columns or (table.header and not all(column.heading for column in columns)):
        raise table.source.error("an edge list needs cost columns, each with a name", table.line)
    return columns


def _places(ends: list[Column]) -> tuple[list[str], np.ndarray]:
    """The names in the order in which they first appear, and each row's two places as numbers."""
    numbers: dict[str, int] = {}
    names: list[str] = []
    edges = []
    for row, labels in enumerate(zip(*(column.texts() for column in ends))):
        for column, label in zip(ends, labels):
            if not label:
                column.fault(row, "it needs a city")
            if numbers.setdefault(name_key(label), len(names)) == len(names):
                names.append(label)
        edges.append([numbers[name_key(label)] for label in labels])
    return names, np.array(edges, dtype=np.int64).reshape(-1, 2)


def read_edges(table: Table, ends: list[Column]) -> CostData:
    source = table.source
    table.keep_records()
    for column in ends:
        column.role = "place"
    states = _states(table)
    columns = _cost_columns(table, ends)
    table.refuse_header_of_values(ends + columns)
    names, edges = _places(ends)
    is_reversed = np.array(["backward" in own for own in states], dtype=bool)
    s, t = np.where(is_reversed[:, None], edges[:, ::-1], edges).T
    is_closed = np.array(["closed" in own for own in states], dtype=bool)
    values = np.empty((len(columns), len(s)))
    for column, own in zip(columns, values):
        column.role = "cost"
        cells = ["inf" if closed else cell for cell, closed in zip(column.cells, is_closed)]
        own[:] = column.numbers("cost", [0 if a == b else cell for cell, a, b in zip(cells, s, t)])
        for row in [] if blanks_close_roads(source.options) else np.flatnonzero(np.isnan(own)):
            advice = f"if blanks mean no road, pass {BLANKS_CLOSE}"
            column.fault(row, "it needs a number, or inf to forbid the edge", advice)
    table.refuse_faults()
    values[np.isnan(values)] = np.inf

    n = len(names)
    check_size(source, n, len(columns), table.line)
    costs = np.full((len(columns), n, n), np.inf)
    is_listed = np.eye(n, dtype=bool)
    is_listed[s, t] = True
    lacks_way_back = ~is_listed[t, s]
    if any(own & {"forward", "backward", "both"} for own in states):
        lacks_way_back &= [not own & {"forward", "backward"} for own in states]
    elif not lacks_way_back[s != t].all():
        for row in np.flatnonzero(lacks_way_back):
            advice = "add each way back, with inf if it is forbidden; or add a column 'oneway'"
            way = f"{names[t[row]]!r} to {names[s[row]]!r} is missing"
            ends[0].fault(row, f"other edges are listed both ways, but {way}", advice)
    costs[:, t[lacks_way_back], s[lacks_way_back]] = values[:, lacks_way_back]
    costs[:, s[::-1], t[::-1]] = values[:, ::-1]  # of two rows for one edge, the first stands
    for k, row in np.argwhere(values != costs[:, s, t]):
        columns[k].fault(row, "it differs from an earlier row for this edge")
    table.finish()
    if n_missing := np.count_nonzero(~(is_listed | is_listed.T)) // 2:
        source.remark(f"{n_missing} pairs of places are not listed, so no road joins them")
    titles = [column.heading or f"column {column.index + 1}" for column in columns]
    tables = map(CostTable, titles, costs, [column.unit for column in columns])
    return CostData(Places(source.origin, n, names), list(tables))
