"""The stand-ins for numpy in users' compiled functions."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_medad.problems.routing.written import quick_numpy as quick
from pymoo_medad.problems.routing.written.compiling import compiled
from pymoo_medad.problems.routing.written.terse_errors import terse_errors


@numba.njit
def by_stand_ins(values, others, share):
    middles = quick.quantile(values, share), quick.percentile(values, 30), quick.median(values)
    orders = quick.argsort(values), quick.sort(values), quick.unique(values)
    return (
        *orders,
        quick.sorted_list(values),
        quick.isin(values, others),
        quick.diff(values),
        middles,
    )


@given(
    st.lists(st.sampled_from([*range(-9, 30), 0.5, np.nan]), min_size=1, max_size=40),
    st.sampled_from([0.0, 0.1, 0.25, 0.9, 1.0]),
)
def test_they_give_what_numpy_does(numbers, share):
    values, others = np.array(numbers, dtype=float), np.array([1, 2, 7])
    middles = np.quantile(values, share), np.percentile(values, 30), np.median(values)
    orders = np.argsort(values, kind="stable"), np.sort(values), np.unique(values)
    orders += (np.sort(values),)
    expected = *orders, np.isin(values, others), np.diff(values), middles
    found = by_stand_ins(values, others, share)
    known = np.count_nonzero(~np.isnan(values))
    assert found[0][:known].tolist() == expected[0][:known].tolist()
    for own, true in zip(found[1:], expected[1:], strict=True):
        np.testing.assert_allclose(own, true, atol=1e-12)


@numba.njit
def by_choosing(values, bins):
    is_high = values > 3
    return (
        quick.where(is_high, values, 0),
        quick.where(is_high, 1, 2),
        quick.where(is_high, values > 9, False),
        quick.select([values > 9, is_high], [values, -values], 7),
        quick.isclose(values, values[::-1] + 1e-6),
        quick.digitize(values, bins),
        quick.digitize(values, bins[::-1].copy()),
        quick.interp(values, bins, [0, 6, 8, 3]),
        quick.interp(values[0], bins, bins),
    )


@given(st.lists(st.sampled_from([*range(-2, 12), 0.5, np.inf, np.nan]), min_size=1, max_size=12))
def test_their_choices_have_numpys_values_and_types(numbers):
    values, bins = np.array(numbers, dtype=float), np.array([0.0, 3.0, 3.0, 8.0])
    is_high = values > 3
    expected = (
        np.where(is_high, values, 0),
        np.where(is_high, 1, 2),
        np.where(is_high, values > 9, False),
        np.select([values > 9, is_high], [values, -values], 7),
        np.isclose(values, values[::-1] + 1e-6),
        np.digitize(values, bins),
        np.digitize(values, bins[::-1]),
        np.interp(values, bins, [0, 6, 8, 3]),
        np.interp(values[0], bins, bins),
    )
    for own, true in zip(by_choosing(values, bins), expected, strict=True):
        np.testing.assert_array_equal(own, true, strict=True)


def test_an_axis_is_still_checked():
    with terse_errors():
        total = numba.njit(lambda table, axis: table.sum(axis=axis))
        assert total(np.eye(3)[:2], -1).tolist() == [1, 1]
    with pytest.raises(ValueError, match="out of bounds"):
        total(np.eye(3)[:2], 2)


@pytest.mark.slow
def test_other_uses_compile_with_numbas_own():
    assert compiled(lambda route: np.median(route.legs), 2, 1).fields == {"legs"}
