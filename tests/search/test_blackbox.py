"""The search whose moves are evaluated, and its kernels against plain versions."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

from pymoo_medad import MOTSP, MemeticMEDAD, permutation_nsga2, random_motsp, resume
from pymoo_medad.search.blackbox import annealing, move_model, moves
from pymoo_medad.search.blackbox.move_model import (
    ADJACENT,
    BEFORE,
    DRIFT,
    FOLLOWS,
    PLACE,
    MoveModel,
)
from pymoo_medad.search.blackbox.parameters import (
    AnnealingParameters,
    BlackboxParameters,
    ModelParameters,
)
from pymoo_medad.search.blackbox.tour_hashes import TourHashes
from pymoo_medad.search.choice import SearchParameters
from tests import plain


def moved(tour, move):
    tour, (kind, i, j, k) = list(tour), move
    if kind == moves.SWAP:
        tour[i], tour[k - 1] = tour[k - 1], tour[i]
    else:
        tour[i:k] = tour[i:k][::-1] if kind == moves.REVERSAL else tour[j:k] + tour[i:j]
    return tour


def drawn(low, high, seed, count=4):
    result = np.empty((moves.N_ARMS, count, 4), dtype=np.int64)
    moves.draw_moves(np.arange(moves.N_ARMS), low, high, seed, np.empty(1, np.uint64), result)
    return result


def test_every_insertion_swap_and_reversal_can_be_drawn_and_none_leaves_its_range():
    found = {tuple(moved(range(9), move)) for move in drawn(1, 8, 0, 2000).reshape(-1, 4)}
    assert all(tour[0] == 0 and tour[8] == 8 and tour != tuple(range(9)) for tour in found)
    for i, k in itertools.combinations(range(1, 9), 2):
        for kind, j in (
            (moves.SWAP, 0),
            (moves.REVERSAL, 0),
            (moves.INSERTION, i + 1),
            (moves.INSERTION, k - 1),
        ):
            assert k - i < 2 or tuple(moved(range(9), (kind, i, j, k))) in found


@given(st.integers(3, 9), st.integers(0, 99))
def test_the_best_unseen_move_is_made_and_the_first_of_equals(n, seed):
    parents = np.tile(np.random.default_rng(seed).permutation(n).astype(np.uint16), (12, 1))
    candidates, seen = drawn(0, n, seed), TourHashes()
    known = [moved(parents[0], move) for move in candidates.reshape(-1, 4)[::3]]
    assert seen.add(np.array(known)).tolist() == [t not in known[:k] for k, t in enumerate(known)]
    children, made = parents.copy(), np.empty(12, dtype=np.int64)
    ratings = np.random.default_rng(seed).integers(-1, 2, (12, 4)).astype(float)
    orders = ratings.argsort(axis=1, kind="stable")
    moves.make_best_unseen(
        parents, candidates, ratings, TourHashes(seen.hashes.rows).table(), children, made
    )
    for child, slot, own, order in zip(children, made, candidates, orders):
        assert slot == next((k for k in order if moved(parents[0], own[k]) not in known), -1)
        assert slot < 0 or child.tolist() == moved(parents[0], own[slot])


@given(st.integers(3, 12), st.integers(0, 99))
def test_a_prediction_is_the_change_in_each_tables_sum(n, seed):
    rng, costs = np.random.default_rng(seed), random_motsp(n, 1, seed, kind="asymmetric").costs
    model, tour, candidates = (
        MoveModel(n, 1, costs, 0.5, ModelParameters()),
        rng.permutation(n).astype(np.uint16),
        drawn(0, n, seed),
    )
    model._tables[:] = rng.random(model._tables.shape)
    tables = model._tables.reshape(5, n + 1, n + 1).astype(float)

    zones = np.repeat(range(3), np.diff(np.arange(4) * n // 3))

    def sums(tour):
        legs = list(itertools.pairwise([n, *tour, n]))
        return np.array(
            [
                sum(tables[FOLLOWS][leg] for leg in legs),
                sum(tables[ADJACENT][min(leg), max(leg)] for leg in legs),
                sum(tables[BEFORE][a, b] for a, b in itertools.combinations(tour, 2) if a < b),
                sum(tables[PLACE][city, k] for k, city in enumerate(tour)),
                sum(tables[DRIFT][city, zones[:k]].sum() for k, city in enumerate(tour)),
                sum(costs[0][leg] for leg in legs[1:-1]),
            ]
        )

    expected = np.array(
        [[sums(moved(tour, move)) - sums(tour) for move in own] for own in candidates]
    )
    tours, columns = np.tile(tour, (12, 1)), [0, 1, 2, 3, 4, 7]
    factors, ratings = np.zeros((12, 1, 8)), np.zeros((12, 4))
    factors[:, 0, columns] = rng.random((12, 6))
    wanted = rng.random(12) < 0.8
    move_model._rate(model._with_room(n), tours, candidates, factors, wanted, np.empty(3), ratings)
    predicted = (expected * factors[..., columns]).sum(axis=2)
    np.testing.assert_allclose(ratings, predicted * wanted[:, None], atol=1e-3)

    # A lesson takes each table that the move touches half of the way.
    before, after = np.empty((2, 1, 1, 8))
    lesson = model._with_room(n), tours[:1], candidates[0, :1], np.array([[3.0]])
    move_model._teach_tables(*lesson, 0.5, before)
    move_model._teach_tables(*lesson, 0.0, after)
    np.testing.assert_allclose(before[0, 0, columns], expected[0, 0], atol=1e-4)
    np.testing.assert_allclose(
        after[0, 0, [BEFORE, PLACE]], (expected[0, 0, [BEFORE, PLACE]] + 3) / 2, atol=1e-4
    )


@given(st.integers(3, 12), st.integers(0, 99))
def test_moves_are_merged_unless_they_touch(n, seed):
    parent = np.arange(n, dtype=np.uint16)
    for first, second in drawn(0, n, seed, count=2):
        tour, neighbor = (np.array(moved(parent, move), np.uint16) for move in (first, second))
        apart = np.flatnonzero(tour != parent)[:, None] - np.flatnonzero(neighbor != parent)
        is_free = bool((np.abs(apart) > 1).all())
        expected = np.where(is_free & (neighbor != parent), neighbor, tour)
        assert annealing.merge(tour, neighbor, parent) == is_free
        assert tour.tolist() == expected.tolist()


def test_tours_without_objectives_come_last_by_their_violation():
    outputs = np.array([[1, 2, 3], [np.inf, 0, 1], [np.nan, 0, 2], [0, 0, np.inf]])
    values = annealing.weighted(outputs, np.tile([1.0, 10.0, 0.0], (4, 1)))
    assert values[0] == 21
    assert (np.diff(values) > 0).all()
    table = annealing.weighted_by_each(outputs, np.array([[2.0, 0.0, 1.0], [1.0, 10.0, 0.0]]))
    assert table[0, 0] == 5
    assert np.array_equal(table[1], values)


class Jobs(Problem):
    """Total completion time against the weighted one, with the first job perhaps constrained."""

    def __init__(self, n, **kwargs):
        super().__init__(n_var=n, n_obj=2, vtype=int, **kwargs)
        self.work, self.worth = np.random.default_rng(1).integers(1, 50, (2, n))

    def _evaluate(self, x, out, *args, **kwargs):
        finish = self.work[x].cumsum(axis=1)
        out["F"] = np.column_stack([finish.sum(axis=1), (finish * self.worth[x]).sum(axis=1)])
        if self.n_ieq_constr:
            out["G"] = np.abs(x[:, :6] - np.arange(6)).sum(axis=1)


def solve(problem, n_eval, **kwargs):
    return minimize(problem, MemeticMEDAD(**kwargs), ("n_eval", n_eval), seed=1)


def test_it_beats_nsga2_and_learning_helps():
    problem = Jobs(40)
    nsga2 = minimize(problem, permutation_nsga2(50), ("n_eval", 4000), seed=1).F
    volume = HV(ref_point=1.1 * nsga2.max(axis=0))
    assert volume(solve(problem, 4000).F) > volume(solve(problem, 4000, rho=0).F) > volume(nsga2)


@pytest.mark.parametrize("limit", [1, 30, 101, 777, 3000])
def test_the_limit_holds_exactly_and_no_tour_is_evaluated_twice(limit):
    batches = []
    result = solve(Jobs(20, callback=lambda X, out: batches.append(X)), limit)
    assert result.algorithm.evaluator.n_eval == len(np.unique(np.vstack(batches), axis=0)) == limit
    assert limit < 777 or np.median([len(X) for X in batches]) > 30
    assert list(map(tuple, result.F)) == plain.front_of(Jobs(20).evaluate(np.vstack(batches)))


def test_batches_stay_full_where_most_moves_lead_to_known_tours():
    sizes = []
    solve(Jobs(8, callback=lambda X, out: sizes.append(len(X))), 6000)
    assert np.median(sizes[-50:]) > 36


def test_a_draft_that_has_grown_ages_the_chains_by_as_much():
    algorithm = MemeticMEDAD().setup(Jobs(8), termination=("n_gen", 140), seed=1)
    states = []
    while algorithm.has_next():
        algorithm.next()
        stored = algorithm._search.stored()
        states.append((stored["n_batches"], stored["draft_size"]))
    n_batches, draft_sizes = np.transpose(states[-40:])
    in_batches = draft_sizes[1:] / BlackboxParameters().batch_size
    assert np.median(in_batches) > 1.5
    assert np.diff(n_batches) == pytest.approx(in_batches)


def test_a_run_that_was_cut_within_a_batch_goes_on_unchanged():
    stored = pickle.loads(pickle.dumps(solve(Jobs(15), 777).algorithm))
    plain.assert_same(resume(stored, ("n_eval", 1500)), solve(Jobs(15), 1500))


def test_it_stops_when_every_permutation_has_been_evaluated():
    result, everything = solve(Jobs(5), 10**6), np.array(list(itertools.permutations(range(5))))
    assert result.algorithm.evaluator.n_eval < 200
    assert list(map(tuple, result.F)) == plain.front_of(Jobs(5).evaluate(everything))


@pytest.mark.parametrize("seed", range(1, 9))
def test_it_finds_its_way_to_a_tight_constraint(seed):
    result = minimize(Jobs(25, n_ieq_constr=1), MemeticMEDAD(), ("n_eval", 6000), seed=seed)
    assert (result.X[:, :6] == np.arange(6)).all()


@pytest.mark.parametrize(("values", "share"), [([5, 5, 5, 9], 0.75), ([6, 7, 8, 9], 0.1)])
def test_a_chain_is_steered_less_on_a_plateau(values, share):
    tour = np.arange(6, dtype=np.uint16)
    chain = annealing.AnnealingChain.start(
        AnnealingParameters(), 0, tour, np.array([5.0, 0.0]), n_batches=0, before=None
    )
    neighbors = np.array([np.roll(tour, shift) for shift in range(1, 5)])
    outputs = np.column_stack([values, np.zeros(4)])
    chain.step(neighbors, outputs, np.array([1.0, 0.0]), np.random.default_rng(1))
    assert chain.share_unsteered == share


def test_a_long_run_spreads_over_more_chains():
    class Hasty(MemeticMEDAD):
        search_parameters = SearchParameters(
            blackbox=BlackboxParameters(annealing=AnnealingParameters(batches_per_squared_chain=1))
        )

    def n_chains(n_gen):
        result = minimize(Jobs(20), Hasty(), ("n_gen", n_gen), seed=1)
        return len(result.algorithm._search.stored()["chains"])

    assert [n_chains(n_gen) for n_gen in (10, 42, 120)] == [4, 6, 8]


class Capped(MOTSP):
    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out)
        out["G"] = out["F"][:, 1] - 40_000


@pytest.mark.parametrize("route", [{}, {"first": 3, "last": 9, "required_edges": [(1, 2)]}])
def test_a_subclass_starts_from_the_edge_search(route):
    costs = random_motsp(40, seed=1).costs
    best = minimize(MOTSP(costs, **route), MemeticMEDAD(), ("n_gen", 40), seed=1).F
    result = solve(problem := Capped(costs, n_ieq_constr=1, **route), 1500)
    plain.assert_sound(result, problem)
    assert result.G.max() <= 0
    volume = HV(ref_point=np.array([best[:, 0].max(), 40_000]))
    assert volume(result.F) > 0.995 * volume(best)


class Assignment(Problem):
    def __init__(self, distance, flows):
        super().__init__(n_var=len(distance), n_obj=2, vtype=int)
        self.distance, self.flows = distance.astype(float), flows.astype(float)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = (self.flows[:, x[:, :, None], x[:, None, :]] * self.distance).sum(axis=(2, 3)).T


@pytest.mark.parametrize("seed", [101, 112, 115])  # without scouts, these find no exact point
@pytest.mark.slow
def test_it_leaves_a_front_that_is_only_locally_best(tsplib, seed):
    data = np.load(tsplib.parent / "orders" / "KC10-2fl-4rl.npz")
    problem = Assignment(data["distance"], data["flows"])
    result = minimize(problem, MemeticMEDAD(), ("n_eval", 20_000), seed=seed)
    assert result.F.tolist() == sorted(data["front"].tolist())
