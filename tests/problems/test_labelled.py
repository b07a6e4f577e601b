import numpy as np
import pandas as pd
import pytest

from pymoo_medad import MOTSP, EDASampling, random_motsp

NAMES, OTHER = list("abcde"), list("cadeb")
KM = pd.DataFrame(random_motsp(5, 1, seed=1, kind="asymmetric").costs[0], NAMES, NAMES)


def test_tables_are_matched_by_label():
    problem = MOTSP({"km": KM[OTHER], "toll": KM.loc[OTHER, NAMES[::-1]].rename(str.upper)})
    assert (problem.city_names, problem.objective_names) == (NAMES, ["km", "toll"])
    assert np.array_equal(problem.costs, [KM, KM])
    assert np.array_equal(MOTSP([KM], city_names=OTHER).costs[0], KM.loc[OTHER, OTHER])


def test_tables_without_labels_go_by_position():
    bare = pd.DataFrame(KM.to_numpy())
    problem = MOTSP([bare, KM.reset_index(drop=True), KM.to_numpy()])
    assert (problem.city_names, problem.costs.tolist()) == (NAMES, [KM.to_numpy().tolist()] * 3)
    order = [2, 0, 3, 4, 1]
    assert np.array_equal(*MOTSP([bare, bare.loc[order, order]]).costs)
    assert np.array_equal(MOTSP([bare[order]]).costs[0], KM)


def test_labels_within_longer_ones_are_matched_and_others_are_refused():
    shuffled = KM[NAMES[::-1]]
    assert np.array_equal(MOTSP([shuffled.add_prefix("to ")]).costs[0], KM)
    with pytest.raises(ValueError, match=NAMES[0]):
        MOTSP([shuffled.set_axis(list("vwxyz"), axis=1)])


def test_points_problems_and_priors_are_matched_too():
    xy = pd.DataFrame(np.random.default_rng(0).random((5, 2)), NAMES)
    problem = MOTSP.from_coordinates({"x": xy, "y": xy.loc[OTHER]})
    assert (problem.city_names, problem.objective_names) == (NAMES, ["x", "y"])
    assert np.array_equal(*problem.costs)
    assert np.array_equal(MOTSP([KM], coordinates=[xy.loc[OTHER]]).coordinates[0], xy)
    assert np.array_equal(*MOTSP.from_problems([MOTSP([KM]), MOTSP([KM.loc[OTHER, OTHER]])]).costs)
    draws = [
        EDASampling(costs=[c])(MOTSP([KM]), 9, seed=1).get("X") for c in (KM, KM.loc[OTHER, OTHER])
    ]
    assert np.array_equal(*draws)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ([KM, KM.rename(index={"a": "z"}, columns={"a": "z"})], "matrix 1: it has no city 'a'"),
        ([KM.rename(columns={"a": "z"})], "no city 'a'"),
        ([KM.rename(index={"a": "b"})], "'b' is listed twice"),
        ([KM, KM.loc[OTHER, OTHER], KM.to_numpy()], "matrix 2: it names no cities"),
    ],
)
def test_labels_that_do_not_match_are_named(tables, cause):
    with pytest.raises(ValueError, match=cause):
        MOTSP(tables)
