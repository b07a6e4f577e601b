"""A setting that is assigned during a run takes effect, or raises."""

import numpy as np
import pytest

from pymoo_medad import MEDAD, BicriterionAnt, MemeticMEDAD, random_motsp

PROBLEM = random_motsp(20, seed=1)


def tours_after(algorithm, **settings):
    algorithm.setup(PROBLEM, termination=("n_gen", 9), seed=1)
    algorithm.next()
    for name, value in settings.items():
        setattr(algorithm, name, value)
    return algorithm.run().X


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        (MEDAD, {"max_replacements": 1}),
        (MEDAD, {"steady_state": True}),
        (BicriterionAnt, {"alpha": 3.0}),
        (BicriterionAnt, {"rho": 0.9}),
    ],
)
def test_a_live_setting_changes_the_run(kind, settings):
    [(name, value)] = settings.items()
    assert getattr(kind(), name) != value
    assert not np.array_equal(tours_after(kind()), tours_after(kind(), **settings))


@pytest.mark.parametrize("kind", [MEDAD, MemeticMEDAD])
@pytest.mark.parametrize("name", ["pop_size", "n_neighbors"])
def test_another_setting_raises(kind, name):
    with pytest.raises(AttributeError, match=name):
        tours_after(kind(), **{name: 7})


def test_an_assigned_value_is_checked():
    with pytest.raises(ValueError, match="rho"):
        tours_after(BicriterionAnt(), rho=7)
