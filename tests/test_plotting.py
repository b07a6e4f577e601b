from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, MOTSP, MOVRP, plotting, random_motsp
from pymoo_medad.plotting import plot_plan, plot_timeline
from pymoo_medad.problems.routing.town import delivery_day


@pytest.fixture(autouse=True)
def draw_and_close():
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def solve(problem, **kwargs):
    return minimize(problem, MEDAD(pop_size=10), ("n_gen", 20), seed=1, **kwargs)


@pytest.mark.parametrize("n_obj", [1, 2, 3, 5])
def test_fronts(n_obj):
    result = solve(random_motsp(9, n_obj, seed=1))
    ax = plotting.plot_fronts({"_a": result, r"$\bad$": result.F + 1, "empty": None})
    assert (ax.name == "3d") == (n_obj == 3)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_a", r"\$\bad\$"]


def test_limits_are_marked_on_their_axes_and_grey_out_the_rest():
    ax = plotting.plot_fronts([[0, 8, 1, 1], [4, 0, 2, 0], [2, 1, 0, 3]], limits={"f2": 2})
    beyond, within = ([line[1, 1] for line in own.get_segments()] for own in ax.collections)
    assert (beyond, within) == ([1], [0, 1 / 8])
    assert (1.1, 0.25) in [text.get_position() for text in ax.texts if text.get_text() == "≤ 2"]


def test_given_axes_are_used():
    ax = plt.subplot()
    assert plotting.plot_fronts([[1, 2], [2, 1]], ax, objective_names=["km", "h"]) is ax
    assert ax.collections[0].get_offsets().tolist() == [[1, 2], [2, 1]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("km", "h")


def test_long_costs_do_not_overlap_on_small_axes():
    figure, ax = plt.subplots(figsize=(4, 3), layout="constrained")
    plotting.plot_fronts(np.array([[30_000, 270_000], [290_000, 30_000]]), ax)
    figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))


def test_a_tour_on_each_map():
    points = np.random.default_rng(0).random((2, 4, 2))
    problem = MOTSP.from_coordinates(points, city_names=["$a_b$", r"$\x$", "c", "d"])
    for xy, ax in zip(points, plotting.plot_tour_maps(problem, [2, 0, 1, 3]), strict=True):
        assert np.array_equal(ax.lines[0].get_xydata(), xy[[2, 0, 1, 3, 2]])
        assert r"\$a_b\$" in [text.get_text() for text in ax.texts]
    with pytest.raises(ValueError, match="no coordinates"):
        plotting.plot_tour(MOTSP(problem.costs), range(4))


def test_convergence():
    problem = random_motsp(20, seed=1)
    x, y = plotting.plot_convergence(solve(problem, save_history=True)).lines[0].get_data()
    assert list(x) == list(range(10, 201, 10))
    assert y[-1] > y[0]
    with pytest.raises(ValueError, match="save_history"):
        plotting.plot_convergence(solve(problem))


def test_learned_edges():
    mapped, bare = (solve(random_motsp(20, seed=1, kind=kind)) for kind in ("euclidean", "matrix"))
    assert len(plotting.plot_edges(mapped.algorithm, 3).collections[0].get_segments()) >= 20
    assert plotting.plot_edges(bare.algorithm, 3).images[0].get_array().max() > 0.1


@pytest.fixture
def day():
    arguments = delivery_day() | {"objectives": ["km", "missed", "lateness"], "prizes": 1}
    arguments["city_names"][1] = r"$\bad$"
    problem = MOVRP(**arguments)
    return problem, problem.encode([range(1, 20), range(20, 40)])


def assert_labels_apart(ax):
    ax.figure.canvas.draw()
    boxes = [
        text.get_window_extent() for text in ax.texts if text.get_visible() and text.get_text()
    ]
    assert len(boxes) > 20
    assert not any(box.count_overlaps(boxes[:k]) for k, box in enumerate(boxes))


def test_a_plan_has_a_colour_for_each_vehicle_and_skipped_stops_in_grey(day):
    ax = plot_plan(*day)
    lines = {line.get_label(): line for line in ax.lines}
    np.testing.assert_equal(lines["vehicle 2"].get_xydata(), day[0].lon_lat[[0, *range(20, 40), 0]])
    np.testing.assert_equal(lines["left out"].get_xydata(), day[0].lon_lat[40:])
    assert len({line.get_color() for line in ax.lines}) == 4
    assert_labels_apart(ax)


def test_a_timeline_shows_the_schedule(day):
    problem, x = day
    ax = plot_timeline(problem, x)
    visits = problem.schedule(x)

    def lengths(kind):
        bars = [own.get_segments() for own in ax.collections if own.get_label() == kind]
        return [end[0] - start[0] for segments in bars for start, end in segments]

    assert lengths("service") == pytest.approx(problem.service[visits.stop])
    assert lengths("waiting") == pytest.approx(visits.wait[visits.wait > 0])
    assert lengths("late") == pytest.approx(visits.lateness[visits.lateness > 0])
    assert_labels_apart(ax)
    assert "09:00" in [label.get_text() for label in ax.get_xticklabels()]


@pytest.mark.parametrize("plot", [plot_plan, plot_timeline])
def test_staying_at_home_is_drawn_and_a_tour_is_refused(day, plot):
    plot(day[0], day[0].encode([])).figure.canvas.draw()
    with pytest.raises(TypeError, match="MOVRP"):
        plot(random_motsp(4), [0, 1, 2, 3])
