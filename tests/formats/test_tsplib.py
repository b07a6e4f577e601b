import csv
import gzip
import os
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_medad import MOTSP, load_front
from pymoo_medad.formats import source

_LENGTHS = Path(os.environ.get("PYMOO_MEDAD_DATA", "absent")) / "lengths.csv"
ROWS = (
    list(csv.DictReader(_LENGTHS.read_text("utf-8").splitlines())) if _LENGTHS.is_file() else [{}]
)
POINTS = (
    "NAME: t\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 2.5 0\n3 3 4\nEOF\n"
)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.get("file"))
def test_known_lengths(tsplib, write, row):
    path = tsplib / row["file"]
    if "FIXED_EDGES_SECTION" in (text := path.read_text("utf-8")):
        assert MOTSP.from_files([path]).required_edges == [(0, 213)]
        path = write(re.sub(r"FIXED_EDGES_SECTION[^N]*", "", text))
    problem = MOTSP.from_files([path])
    assert problem.evaluate(range(int(row["n_cities"]))) == int(row["length_in_file_order"])
    if row["length_of_opt_tour"]:
        assert (
            int(row["length_of_opt_tour"]) == load_front(path.with_suffix(".opt.tour"), problem).F
        )


@pytest.mark.parametrize(
    ("kind", "point", "rounded", "exact"),
    [
        ("EUC_2D", "1.5 2", 3, 2.5),
        ("EUC_3D", "1 2 2.25", 3, 10.0625**0.5),
        ("MAN_2D", "1.25 -1.25", 3, 2.5),
        ("MAN_3D", "1 2 3.25", 6, 6.25),
        ("MAX_2D", "1 -4.5", 5, 4.5),
        ("MAX_3D", "1 2 7.25", 7, 7.25),
        ("CEIL_2D", "0 2.125", 3, 2.125),
        ("ATT", "0 10", 4, 10**0.5),
        ("GEO", "0 1.30", 167, 6378.388 * 3.141592 / 120),
        ("GEOM", "0 1.5", 166986, 6378388 * np.pi / 120),
    ],
)
def test_each_metric_with_and_without_rounding(write, kind, point, rounded, exact):
    origin = " 0" * len(point.split())
    path = write(
        f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}\n"
        f"NODE_COORD_SECTION\n1{origin}\n3{origin}\n2 {point}"
    )
    assert MOTSP.from_files([path]).costs[0, 0, 1] == rounded
    assert MOTSP.from_files([path], rounding=False).costs[0, 0, 1] == pytest.approx(exact)


LAYOUTS = ["FULL_MATRIX"] + [
    f"{half}{diagonal}_{way}"
    for half in ("UPPER", "LOWER")
    for diagonal in ("", "_DIAG")
    for way in ("ROW", "COL")
]


@pytest.mark.parametrize("layout", LAYOUTS)
@given(n=st.integers(3, 7), per_line=st.integers(1, 9))
def test_each_matrix_layout(write, layout, n, per_line):
    matrix = np.triu(np.random.default_rng(n).integers(1, 99, (n, n)), 1)
    matrix += matrix.T
    words = []
    for outer, inner in np.ndindex(n, n):
        row, column = (inner, outer) if "COL" in layout else (outer, inner)
        in_half = row < column if "UPPER" in layout else row > column
        if "FULL" in layout or in_half or ("DIAG" in layout and row == column):
            words.append(f"{matrix[row, column]}{' ' if len(words) % per_line else chr(10)}")
    head = f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    head += f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    assert np.array_equal(MOTSP.from_files([write(head + "".join(words))]).costs[0], matrix)


def test_display_coordinates_are_for_plots_only(write):
    problem = MOTSP.from_files(
        [write(POINTS.replace("EOF", "DISPLAY_DATA_SECTION\n1 7 7\n2 8 8\n3 9 9"))]
    )
    assert problem.coordinates[0][:, 0].tolist() == [7, 8, 9]
    assert problem.costs[0, 0, 2] == 5


@pytest.mark.parametrize(
    "content",
    [
        POINTS.lower(),
        POINTS.replace("\n", "\r\n\r\n"),
        POINTS.replace(":", " : ").replace(" ", "\t "),
        POINTS.replace("\nEOF\n", ""),
        "My cities\n" + POINTS,
        POINTS.encode("utf-16"),
        POINTS.encode("utf-16-be"),
        POINTS.encode("utf-8-sig"),
        ("COMMENT: Grötschel\n" + POINTS).encode("cp1252"),
        gzip.compress(POINTS.encode(), mtime=0),
    ],
)
def test_files_as_people_save_them(write, content):
    assert MOTSP.from_files([write(content)]).costs[0].tolist() == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("TSP", "CVRP", "line 2: TYPE CVRP is not supported"),
        ("EUC_2D", "XRAY1", "line 4: EDGE_WEIGHT_TYPE XRAY1 is not supported"),
        ("EOF", "DEMAND_SECTION\n1 1", "line 9: DEMAND_SECTION is not supported"),
        ("DIMENSION: 3", "DIMENSION: 4", "line 5: DIMENSION is 4, but NODE_COORD_SECTION has 3"),
        ("DIMENSION: 3", "DIMENSION: 999999999", "line 3: a problem needs 3 to 20000 cities"),
        ("DIMENSION: 3", "DIMENSION: three", "line 3: DIMENSION must be a whole number"),
        ("DIMENSION: 3\n", "", "DIMENSION is missing"),
        ("2.5", "2,5", "line 7: '2,5' is not a number"),
        ("2.5", "nan", "line 7: NaN"),
        ("2.5 0", "2.5", "line 7: expected a city number and 2 coordinates"),
        ("3 3 4", "2 3 4", "line 8: city 2 is repeated"),
        ("EOF", "FIXED_EDGES_SECTION\n1 4\n-1", "line 9: FIXED_EDGES_SECTION must hold pairs"),
        ("EOF", "EOF\n4 1 1", "line 10: there is more after EOF"),
    ],
)
def test_broken_files_name_the_line_and_the_cause(write, old, new, cause):
    with pytest.raises(ValueError, match=f"t.tsp.*{cause}"):
        MOTSP.from_files([write(POINTS.replace(old, new), "t.tsp")])


def test_gzip_files_that_are_too_large_or_cut_short(write, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    with pytest.raises(ValueError, match="limit of 1 MiB"):
        MOTSP.from_files([write(gzip.compress(b" " * 3_000_000))])
    with pytest.raises(ValueError, match="broken gzip"):
        MOTSP.from_files([write(gzip.compress(POINTS.encode())[:-9])])


@given(st.integers(0, len(POINTS)), st.integers(0, 12), st.text("0123456789 .-:\nEOFe", max_size=4))
def test_damage_gives_a_problem_or_an_error_that_names_the_file(write, start, length, inserted):
    path = write(POINTS[:start] + inserted + POINTS[start + length :])
    try:
        problem = MOTSP.from_files([path])
    except ValueError as error:
        assert str(path) in str(error)
    else:
        assert problem.n_var == 3
