import moocore
import numpy as np
import pytest

from pymoo_medad.results import hypervolume as module
from pymoo_medad.results.hypervolume import default_reference, hypervolume


@pytest.mark.parametrize(
    ("n_obj", "count"), [(2, 50), (5, 50), (6, 500), (8, 110), (9, 40), (14, 14)]
)
def test_it_is_right_in_any_units(n_obj, count):
    F = 1 - np.random.default_rng(0).dirichlet(np.ones(n_obj), count) ** 0.5
    point, units = default_reference(F), 10.0 ** (np.arange(n_obj) % 7 - 3)
    exact = moocore.hypervolume(F, ref=point)
    assert hypervolume(F * units, point * units) == pytest.approx(exact * units.prod(), rel=0.02)


def test_32_objectives_by_inclusion_and_exclusion():
    a, b = np.random.default_rng(0).uniform(0.9, 1, (2, 32))
    exact = a.prod() + b.prod() - np.minimum(a, b).prod()
    assert hypervolume(-np.array([a, b]), np.zeros(32)) == pytest.approx(exact, rel=0.01)
    assert module.unit_exponent(-np.array([a, b]) * 1e20, np.zeros(32)) in (639, 640)


def test_a_point_counts_only_for_the_first_box_that_holds_it():
    rng = np.random.default_rng(0)
    sides, boxes = rng.random((30, 4)), rng.integers(30, size=500)
    points = sides[boxes] * rng.random((500, 4))
    firsts = [(point <= sides).all(axis=1).argmax() for point in points]
    assert 0 < module.count_first(sides, boxes, points) == np.count_nonzero(firsts == boxes) < 500
