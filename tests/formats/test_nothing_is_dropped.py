"""Whatever a file holds is used, or is named in an error or a remark."""

import io
import json
import logging
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_medad import MOTSP

NAMES = ["Depot", "Alder", "Birch", "Cedar", "Hazel", "Larch", "Maple"]
SPOTS = [(48.1 + k / 7, 9.9 - k * k / 50) for k in range(len(NAMES))]
STRAY = "Quince"


def points(header, extra=()):
    rows = [[name, round(lat, 3), round(lon, 3), *extra] for name, (lat, lon) in zip(NAMES, SPOTS)]
    return [header, *rows] if header else rows


def cost(s, t):
    return 0 if s == t else 10 + 7 * s + 3 * t


MATRIX = [["", *NAMES]] + [[n, *(cost(s, t) for t in range(7))] for s, n in enumerate(NAMES)]
EDGES = [[NAMES[s], NAMES[t], cost(s, t)] for s in range(7) for t in range(s)]
WIDE = ["name", "east", "north", "load", "opens", "closes"]
TABLES = [
    (points(["name", "lat", "lon"]), {}),
    (points(["Ort", "Breite", "Länge", "Last"], [3]), {}),
    (points(["name", "lat", "lon", *"abcdef"], "uvwxyz"), {}),
    (points(WIDE, [3, 8, 17]), {"coordinate_columns": [2, 3]}),
    (points(WIDE, [3, 8, 17]), {"coordinate_columns": ["east", "north"]}),
    (points(None), {"coordinate_columns": ["lat=2", "lon=3"]}),
    ([[name, k * k, 3 * k] for k, name in enumerate(NAMES)], {}),
    (points(None, [3, 8, 17]), {"coordinate_columns": [2, 3]}),
    ([["name", "position"], *([n, f"{lat} {lon}"] for n, lat, lon in points(None))], {}),
    (MATRIX, {}),
    (MATRIX[1:], {}),
    ([row[: k + 1] for k, row in enumerate(MATRIX[1:])], {}),
    ([["km"], *MATRIX, [], ["toll"], *MATRIX], {}),
    ([["from", "to", "km"], *EDGES], {}),
    ([["von", "nach", "km"], *EDGES], {}),
    (EDGES, {"place_columns": [1, 2]}),
]


@pytest.fixture
def account(write, caplog):
    """The places that were read, or None after an error, and all that was said."""

    def account(content, **options):
        caplog.clear()
        with caplog.at_level(logging.INFO):
            try:
                problem = MOTSP.from_files(write(content), **options)
            except ValueError as error:
                return None, str(error)
        return problem, " ".join(caplog.messages)

    return account


def as_workbook(sheets, hidden=()):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def as_file(rows, separator):
    if separator == "xlsx":
        return as_workbook({"stops": rows})
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def is_named(name, line, problem, said):
    used = [*problem.city_names, *problem.objective_names]
    return name in " ".join(used) or name in said or re.search(rf"lines? {line}\b", said)


CELLS = st.sampled_from(["", "", "-", "tbd", "n/a", "see note: 5", 4, 48.5, 9.25, '"'])
SEPARATORS = st.sampled_from([",", ",", ";", "\t", " ", "xlsx"])


@settings(max_examples=500)
@given(st.sampled_from(TABLES), SEPARATORS, st.data())
def test_no_row_of_a_table_vanishes(account, table, separator, data):
    """One row is damaged, or a stray one is added, anywhere."""
    rows, options = table
    rows = list(rows)
    where = data.draw(st.sampled_from([0, 1, 1, 2, len(rows) // 2, len(rows) - 1, len(rows)]))
    tail = data.draw(st.lists(CELLS, max_size=len(rows[-1])))
    gap = [[]] * data.draw(st.integers(0, 1))
    if (
        where < len(rows)
        and rows[where][:1]
        and rows[where][0] in NAMES
        and data.draw(st.booleans())
    ):
        kept = data.draw(st.integers(1, len(rows[where])))
        rows[where : where + 1] = [*gap, rows[where][:kept] + tail[: len(rows[where]) - kept]]
    else:
        rows[where:where] = [*gap, [STRAY, *tail]]
    text = as_file(rows, separator)
    problem, said = account(text, **options)
    if problem is None:
        return
    for line, row in enumerate(rows, start=1):
        if row and row[0] in (*NAMES, STRAY):
            assert is_named(row[0], line, problem, said), (rows, said)


@pytest.mark.parametrize(("rows", "options"), TABLES)
def test_the_undamaged_tables_are_read(account, rows, options):
    problem, said = account(as_file(rows, ","), **options)
    assert problem is not None, said
    assert sorted(problem.city_names) == sorted(NAMES)


RECORDS = [{"name": name, "lat": lat, "lon": lon} for name, (lat, lon) in zip(NAMES, SPOTS)]
FEATURES = [
    {"properties": {"name": name}, "geometry": {"type": "Point", "coordinates": [lon, lat]}}
    for name, (lat, lon) in zip(NAMES, SPOTS)
]
COSTS = [row[1:] for row in MATRIX[1:]]
DOCUMENTS = [
    {"stops": RECORDS},
    {"type": "FeatureCollection", "features": FEATURES},
    {"stops": RECORDS, "km": COSTS},
    {"names": NAMES, "km": COSTS},
    {"code": "Ok", "distances": COSTS},
    {"legs": [dict(zip(("from", "to", "km"), edge)) for edge in EDGES]},
    {name: dict(zip(NAMES, row)) for name, row in zip(NAMES, COSTS)},
]
STRAYS = [
    STRAY,
    [STRAY],
    {"name": STRAY},
    {"name": STRAY, "lat": 48.0, "lon": 9.0},
    {"from": STRAY, "to": "Depot", "km": 5},
    {"properties": {"name": STRAY}, "geometry": None},
    [{"name": f"{STRAY} {k}", "lat": 48.0, "lon": 9.0 + k} for k in range(3)],
    COSTS,
    COSTS[1:],
]


@pytest.mark.parametrize("document", DOCUMENTS, ids=lambda document: "+".join(document)[:20])
def test_no_key_or_record_of_json_vanishes(account, document):
    assert account(json.dumps(document))[0] is not None
    lists = [key for key, value in document.items() if isinstance(value, list)]
    for stray in STRAYS:
        changed = [{**document, STRAY: stray}]
        if STRAY in str(stray):
            changed += [{**document, key: [stray, *document[key]]} for key in lists]
        for key, variant in zip([STRAY, *lists], changed):
            problem, said = account(json.dumps(variant))
            if problem is not None:
                assert is_named(STRAY, 0, problem, said) or key in said, (variant, said)


def tags(tag):
    return "".join(f'<{tag} lat="{lat}" lon="{lon}"/>' for lat, lon in SPOTS)


def arrays(*matrices):
    file = io.BytesIO()
    for matrix in matrices:
        np.save(file, matrix)
    return file.getvalue()


PLACEMARKS = "".join(
    f"<Placemark><Point><coordinates>{lon},{lat}</coordinates></Point></Placemark>"
    for lat, lon in SPOTS
)
NODES = "".join(f"{k + 1} {100 * k} {70 * k * k}\n" for k in range(7))
TSPLIB = f"DIMENSION: 7\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{NODES}"


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (f"<gpx>{tags('wpt')}<rte><rtept><name>{STRAY}</name></rtept></rte></gpx>", STRAY),
        (f"<gpx><rte>{tags('rtept')}</rte><trk>{tags('trkpt')}</trk></gpx>", "track points"),
        (f"{STRAY}\n{TSPLIB}", STRAY),
        (f"{TSPLIB}TOUR_SECTION\n1 2 3 4 5 6 7 -1\n", "TOUR_SECTION"),
        (as_workbook({"km": MATRIX, STRAY: MATRIX}, hidden=[STRAY]), STRAY),
        (as_workbook({"km": MATRIX, STRAY: [["Depot"]]}), STRAY),
        (as_file(points(["name", "lat", "lon", STRAY], [1]), ","), STRAY),
        (as_file([[f"# {STRAY}"], *MATRIX], ","), STRAY),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_the_rest_of_a_file_is_named(account, content, named):
    problem, said = account(content)
    assert problem is not None, said
    assert named in said


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (f"<kml>{PLACEMARKS}<Placemark><name>{STRAY}</name></Placemark></kml>", STRAY),
        (arrays(COSTS, COSTS), "more follows its array"),
    ],
    ids=["placemark", "array"],
)
def test_a_rest_that_would_change_the_tour_stops_the_file(account, content, named):
    problem, said = account(content)
    assert (problem, named in said) == (None, True)
