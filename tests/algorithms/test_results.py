"""What a result says, and the tours that it holds."""

from fractions import Fraction

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_medad import MOTSP, random_motsp

NAMES = list("abcdefghi")


def solve(problem, algorithm, n_gen=5):
    return minimize(problem, algorithm, ("n_gen", n_gen), seed=1)


@pytest.mark.parametrize("seed", range(6))
def test_decimal_costs_are_summed_exactly(make, seed):
    rng = np.random.default_rng(seed)
    tenths = np.triu([rng.choice([1, 2, 7, 23], (6, 6)), rng.integers(1, 90, (6, 6))], 1)
    tenths += tenths.transpose(0, 2, 1)
    result = solve(MOTSP(tenths / 10), make(), 12)
    sums = [tenths[:, tour, np.roll(tour, -1)].sum(axis=1) for tour in result.X]
    assert result.F.tolist() == [[float(Fraction(int(s), 10)) for s in row] for row in sums]
    assert not any((a <= b).all() for a in sums for b in sums if a is not b)


@pytest.mark.parametrize("chain", ["ceg", "gec"])
def test_a_chain_of_required_edges_is_travelled_as_given(make, chain):
    edges = list(zip(chain, chain[1:]))
    problem = MOTSP(
        random_motsp(9, seed=1).costs, city_names=NAMES, first="a", required_edges=edges
    )
    for tour in solve(problem, make()).X:
        assert chain in "".join(NAMES[city] for city in tour)


def test_a_required_edge_given_as_a_set_goes_either_way(make):
    minutes = 50 * (1 - np.eye(5))
    minutes[[1, 2, 3, 4, 0], [0, 1, 2, 3, 4]] = 1
    problem = MOTSP([minutes, minutes.T], required_edges=[{0, 1}])
    assert solve(problem, make(), 20).F.min(axis=0).tolist() == [5, 5]


def test_assigning_a_demand_is_not_passed_over():
    problem = random_motsp(8, seed=1)
    with pytest.raises(AttributeError, match="first is fixed"):
        problem.first = 3


def test_success_and_message(make):
    costs = random_motsp(9, seed=1).costs.copy()
    result = solve(MOTSP(costs), make())
    assert (result.success, result.message) == (True, "Optimization terminated successfully.")
    costs[:, 4] = costs[:, :, 4] = np.inf
    with pytest.warns(UserWarning, match="no tour can visit 'e'"):
        result = solve(MOTSP(costs, city_names=NAMES), make())
    assert result.success is False
    assert result.message.startswith("No feasible solution")
