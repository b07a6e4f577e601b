"""Tables as people have them. All data here is synthetic."""

import json
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_medad import MOTSP

NAMES = ["Ash", "Birch", "Cedar", "Elm"]
KM = [[0, 12, 7, 30], [13, 0, 9, 4], [7, 9, 0, 11], [31, 4, 11, 0]]
TOLL = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
PLANE = [[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]]
LAT_LON = [(48.125, 9.5), (47.5, 8.25), (49.25, 10.75), (48.75, 7.125)]
PAIRS = [(s, t) for s in range(4) for t in range(s + 1, 4)]


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def named(matrix, corner=""):
    return [[corner, *NAMES], *([name, *row] for name, row in zip(NAMES, matrix))]


def edges(names=NAMES):
    return [[names[s], names[t], PLANE[s][t], TOLL[s][t]] for s, t in PAIRS]


read = MOTSP.from_files


def test_the_shared_inputs(tsplib):
    folder = tsplib.parent / "inputs"
    for name, costs in json.loads((folder / "expected.json").read_text("utf-8")).items():
        expected = np.nan_to_num(np.array(costs, dtype=float), nan=np.inf)
        np.testing.assert_allclose(MOTSP.from_files(folder / name).costs, expected, atol=1e-3)
    with pytest.raises(ValueError, match="no_road=-1"):
        read(folder / "minus_one_for_no_road.csv")
    with pytest.raises(ValueError, match="rounding=False"):
        read(folder / "unit_square.tsp")
    assert (read(folder / "unit_square.tsp", rounding=False).costs % 1).any()


def with_column(rows, at, cells):
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells)]


SUMS = ["Total", *np.sum(KM, axis=0)]
ROW_SUMS = ["Total", *np.sum(KM, axis=1), np.sum(KM)]


@pytest.mark.parametrize(
    "content",
    [
        lines(named(KM)) + "\nSource: survey, March 2024\n",
        lines(named(KM)) + "* measured by bicycle\nand checked\n",
        lines([*named(KM), SUMS]),
        lines(with_column(named(KM), 5, ROW_SUMS)),
        lines(with_column([*named(KM), SUMS], 5, ROW_SUMS)),
        lines([named(KM)[0], ["", *["km"] * 4], *named(KM)[1:]]),
        lines(with_column(named(KM), 0, ["no", 1, 2, 3, 4])),
        lines(with_column(named(KM), 1, ["code", "A1", "B2", "C3", "E4"])),
        lines(with_column(named(KM), 5, ["remarks", "", "ferry", "", "steep"])),
        lines(with_column(named(KM), 3, [""] * 5)),
        lines(named(KM)).translate(str.maketrans("0123456789", "０１２３４５６７８９")),
        lines(named(KM), "，"),
    ],
)
def test_what_surrounds_a_matrix(write, content):
    problem = read(write(content))
    assert (problem.costs.tolist(), problem.city_names) == ([KM], NAMES)


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (lines(KM, " ") + "\n" + lines(TOLL, " "), ["costs_1", "costs_2"]),
        ("4 2\n" + lines(KM + TOLL, " "), ["costs_1", "costs_2"]),
        (lines([["km"], *named(KM), [], ["toll"], *named(TOLL)]), ["km", "toll"]),
        (lines([*named(KM), *named(TOLL)], ";"), ["costs_1", "costs_2"]),
        (lines([["km:"], *KM, ["toll:"], *TOLL], "\t") + "\nSource: ours", ["km", "toll"]),
    ],
)
def test_stacked_matrices(write, content, names):
    problem = MOTSP.from_files(write(content))
    assert (problem.costs.tolist(), problem.objective_names) == ([KM, TOLL], names)


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (lines([["von", "nach", "km", "Maut"], *edges()], ";"), ["km", "Maut"]),
        (lines([["a", "b", "m", "t"], ["", "", "[m]", "[s]"], *edges()]), ["m", "t"]),
        (lines([["Legs"], ["a", "b", "m", "t"], *edges(), ["Total", "", 24, 21]]), ["m", "t"]),
        (lines(edges()), ["column 3", "column 4"]),
        (lines(edges([10, 20, 30, 40]), " "), ["column 3", "column 4"]),
    ],
)
def test_edge_lists_under_any_headings(write, content, names):
    problem = read(write(content))
    assert (problem.costs.tolist(), problem.objective_names) == ([PLANE, TOLL], names)


CORNERS = [(0, 0), (3, 0), (3, 4), (0, 4)]


@pytest.mark.parametrize(
    ("rows", "n_obj"),
    [
        (CORNERS, 1),
        ([(name, *xy) for name, xy in zip(NAMES, CORNERS)], 1),
        ([(k + 1, *xy) for k, xy in enumerate(CORNERS)], 1),
        (
            [("Ort", "Rechtswert", "Hochwert"), *((n, *xy) for n, xy in zip(NAMES, CORNERS))],
            1,
        ),
        ([("x1", "y1", "x2", "y2"), *((*xy, *xy) for xy in CORNERS)], 2),
        ([("x_km", "x_toll", "y_km", "y_toll"), *((x, x, y, y) for x, y in CORNERS)], 2),
        ([("x", "y"), ("m", "m"), *CORNERS, (), ("Measured in May",)], 1),
    ],
)
def test_points_on_a_plane(write, rows, n_obj):
    assert read(write(lines(rows))).costs.tolist() == [PLANE] * n_obj


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Ort;Breite;Länge", "{0};{1}"),
        ("ciudad;Longitud;Latitud", "{1};{0}"),
        ("città;Latitudine (°);Longitudine (°)", "{0};{1}"),
        ("miasto;Szerokość geograficzna;Długość geograficzna", "{0};{1}"),
        ("город;Широта;Долгота", "{0};{1}"),
        ("plaats;breedtegraad;lengtegraad", "{0};{1}"),
        ("name;lon/lat", "{1} {0}"),
        ("name;LatLng", "({0},{1})"),
        ("name;GPS", "{0}, {1}"),
        ("name;WKT", "POINT ({1} {0})"),
    ],
)
def test_points_on_earth(write, header, cells):
    rows = [f"{name};{cells.format(*point)}" for name, point in zip(NAMES, LAT_LON)]
    problem = read(write("\n".join([header, *rows])))
    assert (problem.lon_lat[:, ::-1].tolist(), problem.city_names) == ([*map(list, LAT_LON)], NAMES)
    assert problem.costs[0, 0, 1] == pytest.approx(116.37, abs=0.01)


def test_an_array_with_a_pair_of_coordinates_per_objective(tmp_path):
    array = np.hstack([CORNERS * 2, np.multiply(CORNERS * 2, 2)]) + 1.0
    np.save(tmp_path / "a.npy", array)
    for problem in (read(tmp_path / "a.npy"), MOTSP.from_coordinates(array)):
        assert problem.costs[:, 0, 2].tolist() == [5, 10]


def test_options_settle_what_is_ambiguous(write):
    path = write(
        lines([("shop", "staff", "e", "n"), *((n, 9, *xy) for n, xy in zip(NAMES, CORNERS))])
    )
    with pytest.raises(ValueError, match="found 5 rows of up to 4 cells.*coordinate_columns="):
        read(path)
    assert read(path, coordinate_columns=["e", "n"]).costs.tolist() == [PLANE]
    assert read(path, coordinate_columns=["lat=4", "lon=3"]).lon_lat[1].tolist() == [3, 0]
    with pytest.raises(ValueError, match="there is no 'east'"):
        read(path, coordinate_columns=["east", "n"])

    path = write(
        lines([("leg", "a", "b", "m", "t"), *([k, *row] for k, row in enumerate(edges()))])
    )
    problem = read(path, place_columns=["a", "b"], objectives=["t", 4])
    assert (problem.costs.tolist(), problem.objective_names) == ([TOLL, PLANE], ["t", "m"])
    with pytest.raises(ValueError, match="no objective 'time'; the files have 'leg', 'm', 't'"):
        read(path, place_columns=["a", "b"], objectives=["time"])


@pytest.mark.parametrize("mark", [-1, 0, "99999", "closed", "", "-"])
def test_a_value_for_no_road(write, mark):
    matrix = [list(row) for row in KM]
    matrix[1][2] = mark
    path = write(lines(named(matrix)))
    assert np.argwhere(np.isinf(read(path, no_road=mark).costs)).tolist() == [[0, 1, 2]]
    if mark == -1:
        assert read(path, no_road="inf").costs[0, 1, 2] == -1


@pytest.mark.parametrize("frame", ["{}{}\nSource: our survey of May\n", "{},km,km,km\n{}"])
def test_a_faulty_cell_is_blamed_and_not_what_surrounds_the_table(write, frame):
    with pytest.raises(ValueError, match="'3o' is not a number"):
        read(write(frame.format("city,A,B,C\n", "A,0,1,2\nB,1,0,3o\nC,2,3,0\n")))


def test_positions_are_no_objective(write):
    rows = [("name", "lat", "lon"), ("Fir", 1, 1), *((n, *p) for n, p in zip(NAMES, LAT_LON))]
    positions = write(lines(rows[:1] + rows[:0:-1]), "p.csv")
    problem = read(write(lines(named(KM))), positions=positions)
    assert (problem.costs.tolist(), problem.objective_names) == ([KM], ["costs"])
    assert problem.lon_lat[1].tolist() == problem.coordinates[0][1].tolist() == [8.25, 47.5]
    with pytest.raises(ValueError, match="only costs"):
        read(write(lines(named(KM))), positions=write(lines(named(KM)), "p.csv"))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_one_objective_per_sheet(tmp_path):
    toll = [named(TOLL)[0], *named(TOLL)[:0:-1]]
    path = workbook(tmp_path / "a.xlsx", km=named(KM), toll=toll, about=[["made", "in May"]])
    assert read(path, objectives=["toll"]).objective_names == ["toll"]
    problem = read(path)
    assert (problem.costs.tolist(), problem.objective_names) == ([KM, TOLL], ["km", "toll"])


@pytest.mark.parametrize(("stored", "is_read"), [(None, False), (0, False), (13, True)])
def test_a_formula_needs_its_stored_value(tmp_path, stored, is_read):
    rows = named(KM)
    rows[2][1] = "=C2+1"
    with zipfile.ZipFile(workbook(tmp_path / "a.xlsx", km=rows)) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(path := tmp_path / "b.xlsx", "w") as book:
        for name, data in parts.items():
            value = b"<v/>" if stored is None else b"<v>%d</v>" % stored
            book.writestr(name, re.sub(rb"<v ?/>|<v></v>", value, data))
    if is_read:
        assert read(path).costs.tolist() == [KM]
    else:
        with pytest.raises(ValueError, match="formula in B3 has no stored value.*recalculate"):
            read(path)


@pytest.mark.parametrize(
    "content",
    [
        lines([("name", "x", "y"), ("A", 0, 0), ("B", 3, 0), ("C", 3, 4), ("Den Haag",)]),
        lines([(5.5, 1, 9), (2.5, 8, 3), (7, 7, 1), (1, 2, 2), (9, 4, 6)]),
        "5\n" + lines(KM) + "\n" + lines(TOLL),
        lines(KM) + "\n" + lines(TOLL[:3]),
    ],
)
def test_a_faulty_table_is_not_guessed_into_another(write, content):
    with pytest.raises(ValueError, match="costs.csv"):
        MOTSP.from_files(write(content))


@given(
    st.integers(4, 9),
    st.integers(1, 3),
    st.sampled_from(",;\t "),
    st.booleans(),
    st.integers(0, 99),
)
def test_any_edge_list_and_any_stack_read_back(write, n, n_obj, separator, is_stack, seed):
    costs = np.random.default_rng(seed).integers(1, 999, (n_obj, n, n)) * (1 - np.eye(n, dtype=int))
    if is_stack:
        text = "\n".join(lines(matrix, separator) for matrix in costs)
    else:
        text = lines(([s, t, *costs[:, s, t]] for s, t in np.ndindex(n, n) if s != t), separator)
    assert np.array_equal(MOTSP.from_files(write(text)).costs, costs)


def test_labels_on_the_right_are_matched_with_the_header(write):
    problem = MOTSP.from_files(write("C,B,A,\n2,1,0,A\n4,0,3,B\n0,6,5,C\n"))
    order = [problem.city_names.index(name) for name in "ABC"]
    assert problem.costs[0][np.ix_(order, order)].tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


def test_the_shared_inputs_with_units_and_labels(tsplib):
    folder = tsplib.parent / "more_inputs"
    if not (folder / "expected.json").is_file():
        pytest.skip("there is no folder more_inputs beside PYMOO_MEDAD_DATA")
    for name, costs in json.loads((folder / "expected.json").read_text("utf-8")).items():
        problem = MOTSP.from_files(folder / name)
        np.testing.assert_allclose(problem.costs, costs, rtol=1e-5, err_msg=name)
        assert problem.city_names[:2] == (["1", "2"] if "here" in name else ["Alder", "Birch"])


@pytest.mark.parametrize(
    ("spelled", "scale"),
    [
        (lambda v: f"{v} km", 1),
        (lambda v: f"{v}m", 1),
        (lambda v: f"€{v}", 1),
        (lambda v: f"{v * 100} m" if v < 10 else f'"{v // 10},{v % 10} km"', 0.1),
        (lambda v: f"{v // 6} hours {v % 6 * 10} mins" if v > 5 else f"{v * 10} min", 10),
        (lambda v: f"{v} mi" if v else 0, 1),
    ],
)
def test_costs_with_units(write, spelled, scale):
    cells = [[spelled(value) for value in row] for row in KM]
    listed = [[NAMES[s], NAMES[t], cells[s][t]] for s, t in np.ndindex(4, 4) if s != t]
    for rows in (named(cells), [["from", "to", "cost"], *listed]):
        problem = read(write(lines(rows)))
        np.testing.assert_allclose(problem.costs[0], np.multiply(KM, scale), rtol=1e-15)
        assert problem.city_names == NAMES


def test_units_of_two_kinds_are_refused(write):
    text = lines(named([[f"{value} km" for value in row] for row in KM]))
    with pytest.raises(ValueError, match="line 5: .*'31 min' and '12 km' are not in one unit"):
        read(write(text.replace("31 km", "31 min")))


def test_degrees_minutes_and_seconds(write):
    rows = [("A", "1°30'36″N", "0°45'W"), ("B", "S 0°25.5'", "1.5° E"), ("C", "-2°06'", 3.25)]
    problem = read(write(lines([("name", "lat", "lon"), *rows])))
    assert problem.lon_lat.tolist() == [[-0.75, 1.51], [1.5, -0.425], [3.25, -2.1]]
    with pytest.raises(
        ValueError, match="line 2: 'A': 'lat' .* has the other axis's compass point"
    ):
        read(write(lines([("name", "lon", "lat"), *rows])))


@pytest.mark.parametrize("n", [3, 4, 5, 9, 40])
@pytest.mark.parametrize("diagonal", [0, 1])
@pytest.mark.parametrize("heading", ["{name}", "{number}", "P{number}"])
def test_a_triangle_with_several_columns_of_labels(write, n, diagonal, heading):
    costs = np.tril(np.random.default_rng(n).integers(1, 900, (n, n)), -1)
    names = [f"Stop {chr(65 + k)}{k}" for k in range(n)]
    headings = [heading.format(name=name, number=k + 1) for k, name in enumerate(names)]
    rows = [[k + 1, names[k], f"P{k + 1}", *costs[k, : k + diagonal]] for k in range(n)]
    problem = read(write(lines([["no", "place", "code", *headings], *rows])))
    assert np.array_equal(problem.costs[0], costs + costs.T)
    assert problem.city_names == (headings if heading.startswith("P") else names)


@pytest.mark.parametrize("dashes", ["-", "--", "-----", "=====", ":---:"])
def test_a_row_of_dashes_under_a_header(write, dashes):
    points = [(name, *spot) for name, spot in zip(NAMES, LAT_LON)]
    for header, rows in (
        (["name", "lat", "lon"], points),
        (["Ort", "Breite", "Länge"], points),
        (["from", "to", "km", "toll"], edges()),
    ):
        assert read(write(lines([header, [dashes] * len(header), *rows]))).city_names == NAMES


@pytest.mark.parametrize("columns", [[2, 3], ["east", "north"]])
def test_a_first_row_that_lacks_its_last_cells_is_a_stop(write, columns):
    rows = [(name, *spot, 3, 8, 17) for name, spot in zip(NAMES, LAT_LON)]
    text = lines([("name", "east", "north", "load", "opens", "closes"), ("Depot", 5, 9), *rows])
    assert read(write(text), coordinate_columns=columns).city_names == ["Depot", *NAMES]


def test_names_come_before_codes_and_may_repeat(write):
    rows = [
        (f"C{k}", name, *spot, f"0{k}:30") for k, (name, spot) in enumerate(zip(NAMES, LAT_LON))
    ]
    text = lines([("id", "customer", "lat", "lon", "opens"), *rows])
    assert read(write(text)).city_names == NAMES
    assert read(write(text.replace("Elm", "Ash"))).city_names == ["C0", "C1", "C2", "C3"]
    text = lines([("name", "lat", "lon"), *(row[1:4] for row in rows)]).replace("Elm", "Ash")
    assert read(write(text)).city_names == [*NAMES[:3], "Ash_2"]


def test_a_lone_point_among_small_numbers_is_a_decimal_mark(write):
    path = write(lines(named(KM), "\t").replace("30", "7.112"))
    assert read(path).costs[0, 0, 3] == 7.112
    assert read(path, decimal=",").costs[0, 0, 3] == 7112


def test_a_fixed_edge_has_a_direction_only_in_an_atsp_file(write):
    text = "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    text += f"EDGE_WEIGHT_SECTION\n{lines(PLANE, ' ')}FIXED_EDGES_SECTION\n1 2\n-1\n"
    backwards = np.array([[0, 3, 2, 1]])
    for kind in ("TSP", "ATSP"):
        paths = [write(text.replace("TSP", kind), "a.tsp"), write(lines(KM))]
        is_kept = read(paths).evaluate(backwards)[0, 1] == 30 + 11 + 9 + 13
        assert is_kept == (kind == "TSP")
