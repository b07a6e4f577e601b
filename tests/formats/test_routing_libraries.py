"""The files of VRPLIB, Solomon, Li and Lim, OPLib and TSPLIB's SOP."""

import traceback

import numpy as np
import pytest
import vrplib
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_medad import MOVRP, load_front

HEAD = "NAME: a\nTYPE: {}\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n{}"
NODES = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1\n"
CVRP = HEAD.format("CVRP", "CAPACITY: 9\n") + NODES + "DEMAND_SECTION\n1 0\n2 4\n3 6\n"
OP = HEAD.format("OP", "COST_LIMIT: 8\n") + NODES + "NODE_SCORE_SECTION\n1 0\n2 4\n3 6\n"
SOP = """NAME: a\nTYPE: SOP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n4
0 1 2 9\n-1 0 -1 3\n-1 4 0 5\n-1 -1 -1 0\nEOF\n"""
SOLOMON = """A\n\nVEHICLE\nNUMBER CAPACITY\n2 9\n\nCUSTOMER\nCUST NO. XCOORD. YCOORD.\n
0 0 0 0 0 99 0\n1 3 4 4 10 20 2.5\n2 1 1 6 0 50 1\n"""
LI_LIM = "2 9 1\n0 0 0 0 0 99 0 0 0\n1 3 4 -4 10 20 2 2 0\n2 1 1 4 0 50 1 0 1\n"


@pytest.mark.parametrize(
    ("text", "routes", "distance", "expected"),
    [
        (CVRP, [[1], [2]], 12, {"demands": [0, 4, 6], "capacity": 9, "vehicles": 2}),
        (OP, [[2]], 2, {"limits": {"distance": 8}, "objective_names": ["distance", "missed"]}),
        (SOP, [[2, 1]], 9, {"last": 3, "precedences": [(2, 1)]}),
        (SOLOMON, [[1], [2]], 10 + 8**0.5, {"service": [0, 2.5, 1], "vehicles": 2}),
        (LI_LIM, [[2, 1]], 5 + 2**0.5 + 13**0.5, {"shipments": [(2, 1, 4)], "demands": [0] * 3}),
    ],
)
def test_each_format(write, text, routes, distance, expected):
    problem = MOVRP.from_files(write(text, "instance.txt"))
    x = problem.encode(routes)
    assert problem.measures(x)["distance"] == pytest.approx(distance)
    assert problem.evaluate(x, return_values_of=["G"]).max() <= 0
    np.testing.assert_equal({name: getattr(problem, name) for name in expected}, expected)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("DEPOT_SECTION\n1\n2\n-1\n", "no vehicle uses the depot 2"),
        ("BACKHAUL_SECTION\n1 0\n2 1\n3 0\n", "BACKHAUL_SECTION"),
        ("CAPACITY_SECTION\n1 9\n2 5\n", "CAPACITY needs one number"),
        ("VEHICLES_DEPOT_SECTION\n1 1\n2 3\n", "cannot have the node 3"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(write, more, message):
    with pytest.raises(ValueError, match=message):
        MOVRP.from_files(write(CVRP + more, "a.vrp"))


@pytest.mark.parametrize("pattern", ["X-n101-k25.vrp", "C1_10_1.vrp", "ORTEC*", "R201.txt"])
def test_public_files_agree_with_the_vrplib_package(routing, pattern):
    [path] = (routing / "files").glob(pattern)
    theirs = vrplib.read_instance(path, "solomon" if pattern == "R201.txt" else "vrplib")
    ours = MOVRP.from_files(path, rounding=False)
    np.testing.assert_allclose(ours.costs[0], theirs["edge_weight"], atol=1e-6)
    np.testing.assert_equal(ours.demands, theirs["demand"])
    np.testing.assert_equal(ours.windows, theirs.get("time_window"))
    assert ours.capacity == theirs["capacity"]


def test_a_public_solution_has_its_published_cost(routing):
    problem = MOVRP.from_files(routing / "files/X-n101-k25.vrp", objectives="distance")
    assert load_front(routing / "files/X-n101-k25.sol", problem).F.tolist() == [[27591]]


@settings(max_examples=300)
@given(
    st.sampled_from([CVRP, OP, SOP, SOLOMON, LI_LIM]),
    st.floats(0, 1),
    st.integers(0, 12),
    st.sampled_from(
        ["", " ", "\n", "-", "-1", "0", "7", ".5", "1e400", "nan", "9" * 400, "x", ":"]
    ),
)
def test_a_damaged_file_is_read_or_gets_a_clear_error(write, text, share, n_cut, inserted):
    at = int(share * len(text))
    try:
        problem = MOVRP.from_files(write(text[:at] + inserted + text[at + n_cut :], "a.txt"))
    except ValueError as error:
        # It comes from a check of ours, and is no accident within numpy.
        raised_in = traceback.extract_tb(error.__traceback__)[-1]
        assert "pymoo_medad" in raised_in.filename and raised_in.line.startswith("raise")
    else:
        assert not np.isnan(problem.evaluate(np.arange(problem.n_var))[0]).any()


@pytest.mark.parametrize(
    ("change", "rounding", "cost"),
    [
        (("", ""), True, 1),
        (("", ""), "dimacs", 1.4),
        (("EUC_2D", "EXACT_2D"), True, 2**0.5),
        (("NAME: a", "COMMENT: 524.61"), True, 2**0.5),
        (("NAME: a", "COMMENT: 524.61"), "nearest", 1),
    ],
)
def test_each_library_has_its_rounding(write, change, rounding, cost):
    problem = MOVRP.from_files(write(CVRP.replace(*change), "a.vrp"), rounding=rounding)
    assert problem.costs[0, 0, 2] == pytest.approx(cost)


def test_a_solution_of_oplib(write):
    text = "NAME: a\nTYPE: OP\nDIMENSION: 3\nROUTE_COST: 2\nNODE_SEQUENCE_SECTION\n1\n3\n-1\nEOF\n"
    front = load_front(write(text, "a.sol"), MOVRP.from_files(write(OP, "a.oplib")))
    assert (front.routes, front.F.tolist()) == ([[[2]]], [[2, 4]])


def test_a_solution_whose_cost_is_of_another_rounding_is_pointed_out(write):
    problem = MOVRP.from_files(write(CVRP, "a.vrp"))
    with pytest.warns(UserWarning, match="states the cost 12.83, but on this problem it has 12"):
        load_front(write("Route #1: 1\nRoute #2: 2\nCost 12.83\n", "a.sol"), problem)
