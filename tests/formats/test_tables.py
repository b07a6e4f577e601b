import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_medad import MOTSP

MATRIX = [[0, 12.5, 7, 30], [12.5, 0, 9, 4], [7, 9, 0, 11], [30, 4, 11, 0]]
NAMES = ["Köln", "Den Haag", "Ulm", "Bern"]
BARE = "0,12.5,7,30\n12.5,0,9,4\n7,9,0,11\n30,4,11,0\n"
HEADER = ",Köln,Den Haag,Ulm,Bern\n"
ROWS = "".join(f"{name},{line}\n" for name, line in zip(NAMES, BARE.split()))
NAMED = HEADER + ROWS
EDGES = "from,to,km,toll\nA,B,1,10\nA,C,2,20\nB,C,3,30\n"


def read(*paths, **kwargs):
    return MOTSP.from_files(paths, **kwargs)


def labelled(lines):
    return HEADER + "".join(f"{name},{line}\n" for name, line in zip(NAMES, lines.split("/")))


@pytest.mark.parametrize(
    "content",
    [
        NAMED,
        ROWS,
        HEADER[1:] + BARE,
        HEADER[1:] + ROWS,
        "from/to" + NAMED,
        "Distances in km, 2024\n\n" + NAMED + ",,,,\n\n",
        "Distances,,,,\n" + NAMED,
        "sep=;\n" + NAMED.replace(",", ";"),
        NAMED.replace(",", ";").replace(".", ","),
        NAMED.replace(",", "\t"),
        NAMED.replace(",", " , "),
        NAMED.replace("Den Haag", '"Den Haag"').replace(",", "   "),
        NAMED.replace("\n", ",\r\n"),
        NAMED.replace("\n", "\r"),
        NAMED.replace("12.5", '"12,5"'),
        "".join(f",{line}\n" for line in NAMED.splitlines()),
        HEADER.upper() + ROWS,
        NAMED.encode("utf-8-sig"),
        NAMED.encode("utf-16"),
        NAMED.encode("utf-16-le"),
        labelled(",12.5,7,30/12.5,,9,4/7,9,,11/30,4,11,"),
        labelled("-,12.5,7,30/12.5,-,9,4/7,9,-,11/30,4,11,-"),
        labelled("0/12.5,0/7,9,0/30,4,11,0"),
        labelled(",,,/12.5,,,/7,9,,/30,4,11,"),
        labelled("0,12.5,7,30/,0,9,4/,,0,11/,,,0"),
        labelled(",12.5,7,30/,,9,4/,,,11/,,,"),
        labelled("-,12.5,7,30/-,-,9,4/-,-,-,11/-,-,-,-"),
        ",Bern,Ulm,Köln,Den Haag\n"
        "Köln,30,7,0,12.5\nDen Haag,4,9,12.5,0\nUlm,11,0,7,9\nBern,0,11,30,4",
    ],
)
def test_a_matrix_with_names(write, content):
    problem = read(write(content, "km.csv"))
    assert problem.costs[0].tolist() == MATRIX
    assert (problem.city_names, problem.objective_names) == (NAMES, ["km"])


@pytest.mark.parametrize(
    "content",
    [
        BARE,
        "Road distances\n" + BARE,
        "# saved by numpy\n" + BARE.replace(",", " "),
        "Distances of four towns in km\n" + BARE.replace(",", " "),
        "4\n" + BARE.replace(",", " "),
        BARE.replace(",", " ").replace(".", ","),
        ",12.5,7,30\n12.5,,9,4\n7,9,,11\n30,4,11,\n",
        "0\n12.5 0\n7 9 0\n30 4 11 0",
        "12.5\n7,9\n30,4,11",
        "0 12.5 7 30\n0 9 4\n0 11\n0",
        ",12.5,7,30\n,,9,4\n,,,11\n,,,",
        "1,2,3,4\n" + BARE,
        BARE[1:],
        ",1,2,3,4\n" + "".join(f"{k},{line}\n" for k, line in enumerate(BARE.split(), start=1)),
    ],
)
def test_a_matrix_without_names(write, content):
    problem = read(write(content))
    assert problem.costs[0].tolist() == MATRIX
    assert problem.city_names == ["1", "2", "3", "4"]


def test_code_pages(write, caplog):
    with caplog.at_level("INFO"):
        assert read(write(NAMED.encode("cp1252"))).city_names == NAMES
    assert "read as " in caplog.text
    for name, encoding in (("Москва", "cp1251"), ("Łódź", "cp1250"), ("서울", "cp949")):
        path = write(NAMED.replace("Köln", name).encode(encoding))
        assert read(path).costs.tolist() == [MATRIX]
        assert read(path, encoding=encoding).city_names[0] == name


def test_thousands_separators(write):
    path = write("0;1.250;900\n1.250;0;2.000\n900;2.000;0")
    with pytest.raises(ValueError, match="line 1: .*'1.250' may have a decimal mark or a"):
        read(path)
    assert read(path, decimal=",").costs[0, 0, 1] == 1250
    assert read(path, decimal=".").costs[0, 0, 1] == 1.25
    assert read(write("0;1.250;9,5\n1 250;0;2\n9;2;0")).costs[0, :2, :2].tolist() == [
        [0, 1250],
        [1250, 0],
    ]


def test_cities_may_be_called_x_and_y(write):
    assert read(write(",x,y,z\nx,0,1,2\ny,1,0,3\nz,2,3,0")).costs[0, 1, 2] == 3


def test_city_numbers_beside_an_empty_corner(write):
    problem = read(write(",70,10,35\n70,0,1,2\n10,1,0,3\n35,2,3,0"))
    assert problem.city_names == ["70", "10", "35"]


def test_a_column_of_remarks_and_a_name_on_two_lines(write):
    problem = read(write('from,to,km,note\n"A\na",B,1,ok\nA a,C,2,\nB,C,3,ok'))
    assert (problem.objective_names, problem.city_names[0]) == (["km"], "A\na")


def test_xlsx(tmp_path):
    book = openpyxl.Workbook()
    book.active["B1"] = "Distances"
    for row in [
        [],
        [None, None, *NAMES],
        *([None, name, *costs] for name, costs in zip(NAMES, MATRIX)),
    ]:
        book.active.append(row)
    book.save(tmp_path / "km.xlsx")
    problem = read(tmp_path / "km.xlsx")
    assert (problem.costs[0].tolist(), problem.city_names) == (MATRIX, NAMES)
    book.copy_worksheet(book.active)
    book.save(tmp_path / "km.xlsx")
    assert read(tmp_path / "km.xlsx").costs.tolist() == [MATRIX, MATRIX]


def test_npy(tmp_path, write):
    for array, n_obj in ((MATRIX, 1), ([MATRIX, MATRIX], 2), ([(0, 0), (12.5, 0), (1, 1)], 1)):
        np.save(tmp_path / "a.npy", array)
        assert read(tmp_path / "a.npy").costs[:, 0, 1].tolist() == [12.5] * n_obj
    with pytest.raises(ValueError, match="broken npy"):
        read(write((tmp_path / "a.npy").read_bytes()[:-8]))
    np.save(tmp_path / "a.npy", np.array(MATRIX, dtype=object))
    with pytest.raises(ValueError, match="one of objects"):
        read(tmp_path / "a.npy")


@pytest.mark.parametrize(
    "content",
    [
        "name,x,y\nA,0,0\nB,3,0\nC,3,4",
        "Depots\n\nID; Y (km); X (km); City; people\n7;0;0;A;5\n8;0,0;3,0;B;6\n9;4;3;C;7",
        "x y z shop\n0 0 0 A\n3 0 0 B\n3 0 4 C",
    ],
)
def test_points(write, content):
    problem = read(write(content))
    assert problem.costs[0].tolist() == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
    assert problem.city_names == ["A", "B", "C"]


def test_latitude_and_longitude(write):
    problem = read(write("Longitude,Latitude\n0,0\n90,0\n45,90"))
    np.testing.assert_allclose(problem.costs[0, 0, 1:], 10007.557, rtol=1e-6)
    assert problem.coordinates[0][1].tolist() == [90, 0]


def test_edge_lists(write):
    problem = read(write(EDGES))
    assert (problem.objective_names, problem.city_names) == (["km", "toll"], ["A", "B", "C"])
    assert problem.costs[1].tolist() == [[0, 10, 20], [10, 0, 30], [20, 30, 0]]
    directed = read(write(EDGES + "b,a,4,40\nC,A,5,50\nC,B,inf,inf\nC,C,,"))
    assert directed.costs[0].tolist() == [[0, 1, 2], [4, 0, 3], [5, np.inf, 0]]
    assert read(write(EDGES + "C,D,1,1")).costs[0, 3].tolist() == [np.inf, np.inf, 1, 0]


def test_files_are_matched_by_city_name(write):
    points = write("city,x,y\nc,3,4\n a ,0,0\nB,3,0", "map.csv")
    problem = read(write(EDGES), points)
    assert problem.objective_names == ["km", "toll", "map"]
    assert problem.costs[2, 0].tolist() == [0, 3, 5]
    assert problem.coordinates[2][2].tolist() == [3, 4]
    with pytest.raises(ValueError, match="map.csv: it has no city 'Z'"):
        read(write(EDGES.replace("C", "Z")), points)
    with pytest.raises(ValueError, match="has 3 cities, but .* has 4"):
        read(write(NAMED), points)
    with pytest.raises(ValueError, match="bare.csv: it names no cities"):
        read(write(EDGES), points, write("0,1,2\n1,0,3\n2,3,0", "bare.csv"))


def test_tsplib_numbers_match_numbers_and_yield_to_names(write):
    tsp = write(
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4", "a.tsp"
    )
    assert read(tsp, write(EDGES)).city_names == ["A", "B", "C"]
    numbered = read(tsp, write("id,x,y\n3,3,4\n1,0,0\n2,3,0"))
    assert numbered.city_names == ["1", "2", "3"]
    assert np.array_equal(numbered.costs[0], numbered.costs[1])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text|neither UTF-8"),
        (b"PK\x03\x04 broken", "xlsx"),
        ("just some words", "no square matrix"),
        (NAMED.replace(",9,4", ",9 km,4"), "line 3: .*'9 km' is not a number"),
        (NAMED.replace("0,12.5,7", "0,abc,7"), "line 2: .*'abc' is not a number"),
        (BARE.replace("0,12.5,7", "0,abc,7"), "line 1: .*'abc' is not a number"),
        (BARE.replace("0,12.5", "0,#REF!"), "line 1: .*'#REF!' is the error of a formula"),
        (NAMED.replace(",9,4", ",,4"), "line 3: the cost to 'Ulm' is missing"),
        (NAMED.replace(",9,4", ",nan,4"), "line 3: the cost to 'Ulm' is missing"),
        (BARE.replace("0,11\n", "0,11,5\n"), "line 3: a matrix of 4 rows needs 4 numbers"),
        (BARE.replace("7,9,0,11\n", ""), "found 3 rows of up to 4 cells"),
        (NAMED.replace("Ulm,7,9,0,11\n", ""), "line 1: 'Ulm' has a column but no row"),
        (NAMED.replace("\nUlm", "\nUlmm"), "line 4: 'Ulmm' has a row but no column"),
        (NAMED.replace("Ulm", "Bern"), "line 5: 'Bern' has a row but no column"),
        ("0,1,2\n0,0,3\n0,0,0", "one triangle is all zeros"),
        (",1,2,3\n1,,4,5\n2,4,,6\n3,5,6,", "line 1: this row may hold city numbers or costs"),
        ("0;1,5;2\n1.5;0;3\n2;3;0", "line 2: .*'1.5' is not a number with the decimal mark"),
        ("a,b\n1,2\n3,4\n5,6\n7,8", "found 5 rows of up to 2 cells.*coordinate_columns"),
        ("name,x,y\nA,0,0\nB,3\nC,3,4", "line 3: 'B': 'y' .cell C3.: it needs a number"),
        ("name,x,y\nA,0,0\nB,3,5,1\nC,3,4", "line 3: this row has 4 cells"),
        ("lat,lon\n0,0\n100,0\n1,1", "line 3: 'lat' .*100 is out of range"),
        (EDGES + "A,B,1,11", "line 5: 'toll' .*differs"),
        (EDGES + "B,A,1,10", "line 3: .*'C' to 'A' is missing"),
        (EDGES + "A,,1,10", "line 5: 'to' .*needs a city"),
        ("from,to\nA,B\nB,C", "cost columns"),
    ],
)
def test_broken_and_ambiguous_tables(write, content, cause):
    with pytest.raises(ValueError, match=f"costs.csv.*({cause})"):
        read(write(content))


@given(
    names=st.lists(
        st.from_regex(r"[BCDÄé][a-z,;\"' .]{0,6}k", fullmatch=True),
        min_size=3,
        max_size=7,
        unique_by=lambda name: name.replace(" ", ""),
    ),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    labels=st.sampled_from(["none", "top", "side", "both"]),
    seed=st.integers(0, 99),
)
def test_any_saved_matrix_reads_back(write, names, delimiter, encoding, labels, seed):
    n = len(names)
    matrix = np.random.default_rng(seed).normal(0, 1000, (n, n)).round(2) * (1 - np.eye(n))
    rows = [[str(x).replace(".", "," if delimiter == ";" else ".") for x in row] for row in matrix]
    if labels in ("side", "both"):
        rows = [[name, *row] for name, row in zip(names, rows)]
    if labels in ("top", "both"):
        rows.insert(0, [""] * (labels == "both") + names)
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    problem = read(write(text.getvalue().encode(encoding)))
    assert np.array_equal(problem.costs[0], matrix)
    assert labels == "none" or problem.city_names == names


@given(
    st.sampled_from([NAMED, BARE, EDGES]),
    st.integers(0, 90),
    st.integers(0, 30),
    st.text('01,;."\n x-', max_size=5),
)
def test_damage_gives_a_problem_or_an_error_that_names_the_file(
    write, text, start, length, inserted
):
    path = write(text[:start] + inserted + text[start + length :])
    try:
        problem = read(path)
    except ValueError as error:
        assert str(path) in str(error)
    else:
        assert 3 <= problem.n_var <= 5


def test_a_semicolon_in_a_name_is_no_delimiter(write):
    problem = read(write(",A,B;b,C\nA,0,1,2\nB;b,3,0,4\nC,5,6,0\n"))
    assert problem.city_names == ["A", "B;b", "C"]
