import moocore
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pymoo.optimize import minimize

from pymoo_medad import MemeticMEDAD, choose, load_front, random_motsp, representatives, save_front
from pymoo_medad.formats.front_files import Front

F = np.array([[100, 9.0], [110, 8.2], [130, 7.6], [160, 7.2], [200, 7.0]])
FRONT = Front(F, np.zeros((5, 3)), ["km", "hours"], [*"abc"])


@pytest.mark.parametrize(
    ("weights", "limits", "row"),
    [
        (None, None, 2),
        ({"km": 1}, None, 0),
        ({"KM": 1}, {"hours": 8}, 2),
        ({1: 1}, {0: 160}, 3),
        ([4, 1], None, 1),
        (None, [None, 7.0], 4),
    ],
)
def test_choosing(weights, limits, row):
    assert choose(FRONT, weights, limits) == row


@given(st.floats(1e-6, 1e6), st.floats(0.01, 100))
@example(65552.5, 0.5)  # a tie
def test_weights_do_not_depend_on_units(unit, weight):
    assert choose(F * [1, unit], [1, weight]) == choose(F, [1, weight])


@pytest.mark.parametrize(
    ("wishes", "cause"),
    [
        ({"limits": {"hours": 6.5}}, r"nearest has hours 7 \(0.5 over 6.5\)"),
        (
            {"limits": {"hours": 7.5, "km": 125}},
            "km 130 .* and hours 7.6 .*on its own is km 100, hours 7",
        ),
        ({"weights": {"huors": 1}}, "nearest names are 'hours'"),
        ({"weights": {"km": -1}}, "at least 0"),
        ({"weights": {"km": 0}}, "above 0"),
        ({"limits": [1]}, "2 values"),
    ],
)
def test_wishes_that_cannot_be_met(wishes, cause):
    with pytest.raises(ValueError, match=cause):
        choose(FRONT, **wishes)


def test_results_and_loaded_fronts(tmp_path):
    problem = random_motsp(15, seed=1, objective_names=["km", "hours"])
    result = minimize(problem, MemeticMEDAD(), ("n_gen", 4), seed=1)
    save_front(tmp_path / "f.csv", result)
    for front in (result, load_front(tmp_path / "f.csv")):
        assert choose(front, {"hours": 1}) == len(result.F) - 1


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("power", [0.5, 1, 2])
def test_representatives_are_the_greedy_choice_after_the_ends(n_obj, power):
    points = np.random.default_rng(0).dirichlet(np.ones(n_obj), 150) ** power
    points = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    rows = list(points.argmin(axis=0))
    while len(rows) < 12:
        volumes = [moocore.hypervolume(points[[*rows, k]], ref=1.1) for k in range(150)]
        rows.append(np.argmax(volumes))
    assert representatives(points * 10.0 ** np.arange(n_obj), 12).tolist() == sorted(rows)


@given(st.integers(1, 7), st.integers(1, 60), st.integers(1, 70), st.integers(0, 99))
def test_representatives_are_as_many_as_asked_for_with_the_ends(n_obj, count, k, seed):
    points = np.random.default_rng(seed).integers(6, size=(count, n_obj))
    rows = representatives(points, k)
    assert len(set(rows)) == len(rows) == min(k, count)
    assert k < n_obj or np.array_equal(points[rows].min(axis=0), points.min(axis=0))


def test_a_small_archive_gives_the_representatives_of_the_full_run():
    problem = random_motsp(25, 3, seed=1)
    full, small = (
        minimize(problem, MemeticMEDAD(archive_size=k), ("n_gen", 16), seed=1) for k in (20_000, 30)
    )
    assert np.array_equal(small.F, full.F[representatives(full, 30)])


def test_with_one_objective_left_free_the_best_in_it_is_chosen():
    F = [[10, 90, 5], [14, 40, 5], [20, 30, 5], [30, 20, 4]]
    assert choose(F, limits={"f2": 90, "f3": 5}) == 0
    assert choose(F, limits={"f1": 25, "f3": 5}) == 2
    assert choose([f[:2] for f in F], limits={"f1": 99, "f2": 99}) == 1
    assert choose(F, weights=[1, 1, 0], limits={"f2": 90, "f3": 5}) == 1
