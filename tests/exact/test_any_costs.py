"""Proofs hold whatever the costs are. The oracle is Held and Karp's method, in fractions."""

import itertools
import math
import warnings
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_medad import MOTSP, prove_front
from pymoo_medad.exact import held_karp, provers
from tests.routes import meet_demands, routes

ODD_CELLS = (999_999, 2**31 - 1, 1e12, 1e18, 1e30, -1e9, -1e18, 1e-9)


def non_dominated(points):
    front = []
    for point in sorted(set(points)):
        if not any(all(a <= b for a, b in zip(kept, point)) for kept in front):
            front.append(point)
    return front


def leg(problem, s, t):
    """The costs as they are written in decimals, or None where there is no road."""
    costs = problem.costs[:, s, t].tolist()
    return None if math.inf in costs else tuple(Fraction(repr(cost)) for cost in costs)


def plain_front(problem):
    n = problem.n_var
    required = set(problem.required_edges)
    legs = {(s, t): leg(problem, s, t) for s, t in itertools.permutations(range(n), 2)}
    # Whole numbers are as exact as fractions, and far quicker.
    unit = math.lcm(*(Fraction(cost).denominator for own in legs.values() for cost in own or ()))
    legs = {edge: own and [int(cost * unit) for cost in own] for edge, own in legs.items()}

    def extended(points, s, t):
        if legs[s, t] is None:
            return []
        n_required = (s, t) in required or (problem.symmetric and (t, s) in required)
        # The last entry counts the required edges that are still missing.
        return [tuple(a + b for a, b in zip(p, (*legs[s, t], -n_required))) for p in points]

    starts = [problem.first or 0] if problem.closed or problem.first is not None else range(n)
    nothing = (0,) * problem.n_obj + (len(required),)
    paths = {(frozenset([start]), start): [nothing] for start in starts}
    for _ in range(n - 1):
        longer = {}
        for (visited, s), points in paths.items():
            for t in set(range(n)) - visited:
                longer.setdefault((visited | {t}, t), []).extend(extended(points, s, t))
        paths = {state: non_dominated(points) for state, points in longer.items()}
    ends = []
    for (_, last), points in paths.items():
        if problem.last in (None, last):
            ends += extended(points, last, starts[0]) if problem.closed else points
    front = non_dominated(point[:-1] for point in ends if point[-1] == 0)
    return [tuple(Fraction(value, unit) for value in point) for point in front]


def totals(problem, tour):
    stops = [*tour, tour[0]] if problem.closed else tour
    return tuple(map(sum, zip(*(leg(problem, s, t) for s, t in itertools.pairwise(stops)))))


@st.composite
def with_odd_cells(draw, sizes, n_obj):
    problem = draw(routes(sizes, n_obj, ("whole", "ties", "negative", "decimal")))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    costs = problem.costs.round(3)
    for value in draw(st.lists(st.sampled_from(ODD_CELLS), max_size=2)):
        cells = rng.random(costs.shape) < draw(st.sampled_from([0.02, 0.3]))
        if problem.symmetric:
            cells |= cells.transpose(0, 2, 1)
        costs[cells & np.isfinite(costs)] = value
    ends = {name: getattr(problem, name) for name in ("closed", "first", "last")}
    return MOTSP(costs, required_edges=problem.required_edges, **ends)


def prove_from_a_poor_start(problem):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        result = prove_front(problem, [range(problem.n_var)])
    tours = [] if result.X is None else np.atleast_2d(result.X).tolist()
    assert not tours or meet_demands(problem, tours).all()
    return result, [totals(problem, tour) for tour in tours], told


def fit_in_floats(points):
    values = [value for point in points for value in point]
    unit = math.lcm(*(Fraction(value).denominator for value in values))
    return all(abs(value) * unit < 2**51 for value in values)


def assert_same_front(found, true):
    """Point for point, as long as a float can hold the sums."""
    if fit_in_floats(true):
        assert sorted(found) == true
    for point in true:
        limits = [value + abs(value) / 10**14 for value in point]
        assert any(all(a <= b for a, b in zip(own, limits)) for own in found)


@pytest.mark.slow
@settings(max_examples=120)
@given(with_odd_cells((3, 4, 6, 7, 8), (1, 2, 2, 3)))
def test_a_few_cities_are_proven_whatever_their_costs(problem):
    result, found, _ = prove_from_a_poor_start(problem)
    true = plain_front(problem)
    assert_same_front(found, true)
    if result.proven:
        assert (len(found), result.gap) == (len(true), 0)
    else:
        assert not fit_in_floats(true)


@settings(max_examples=120)
@given(with_odd_cells((5, 6, 7, 8), (2,)), st.sampled_from([1, 2]))
@pytest.mark.slow
def test_branch_and_cut_proves_the_front_or_says_that_it_cannot(monkeypatch, problem, n_threads):
    monkeypatch.setattr(held_karp, "MAX_CITIES", 0)
    monkeypatch.setattr(provers, "default_thread_count", lambda: n_threads)
    result, found, told = prove_from_a_poor_start(problem)
    true = plain_front(problem)
    if result.proven:
        assert_same_front(found, true)
        return
    assert told
    assert result.gap > 0
    if result.gap < math.inf:
        n_legs = problem.n_var - (not problem.closed)
        raised = -problem.costs.min(axis=(1, 2)) * n_legs
        F = np.array(found, dtype=float) + raised
        for point in np.array(true, dtype=float) + raised:
            assert (point * (1 + result.gap) * (1 + 1e-12) >= F).all(axis=1).any()


@pytest.mark.parametrize("n", [10, 12, 14])
def test_two_groups_with_a_filler_between_them(n):
    costs = np.random.default_rng(n).integers(1, 100, (2, n, n))
    costs = np.triu(costs) + np.triu(costs).transpose(0, 2, 1)
    group = np.arange(n) < n // 2
    between = group[:, None] != group
    modest, huge = (prove_front(MOTSP(np.where(between, v, costs))) for v in (2000, 999_999))
    assert modest.proven and huge.proven
    assert np.array_equal(modest.F - 2 * 2000, huge.F - 2 * 999_999)


@pytest.mark.slow
def test_tiny_costs_in_most_cells():
    rng = np.random.default_rng(0)
    costs = np.triu(
        np.where(rng.random((2, 13, 13)) < 0.6, 1e-9, rng.integers(1, 999, (2, 13, 13)))
    )
    costs[:, 1, 2] = costs[:, 1, 3] = 900
    problem = MOTSP(costs + costs.transpose(0, 2, 1), required_edges=[(1, 2), (3, 1)], last=5)
    result = prove_front(problem)
    assert result.proven
    found = [totals(problem, tour) for tour in np.atleast_2d(result.X).tolist()]
    assert_same_front(found, plain_front(problem))


def test_a_front_whose_trade_offs_floats_hide_is_not_called_proven():
    costs = np.random.default_rng(0).integers(1, 100, (2, 8, 8)).astype(float)
    costs[:, 0, 1] = -1e18
    with pytest.warns(UserWarning):
        assert not prove_front(MOTSP(costs)).proven


def test_a_path_whose_edges_are_all_required():
    costs = np.random.default_rng(0).integers(1, 100, (2, 9, 9))
    problem = MOTSP(costs, closed=False, required_edges=list(itertools.pairwise(range(9))))
    result = prove_front(problem)
    assert (result.proven, result.X.tolist()) == (True, [list(range(9))])
