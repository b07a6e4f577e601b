"""The stand-ins for numpy in users' compiled functions."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_medad.problems.routing.written import quick_numpy as quick
from pymoo_medad.problems.routing.written.compiling import compiled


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


@pytest.mark.slow
def test_other_uses_compile_with_numbas_own():
    assert compiled(lambda route: np.median(route.legs), 2, 1).fields == {"legs"}
