"""The weighted sums that are aimed at the gaps of a large front."""

from dataclasses import replace

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_medad import MemeticMEDAD, random_motsp
from pymoo_medad.archive.batch import Batch
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.search.edges.filling import find_gaps
from pymoo_medad.search.edges.weighted_sums import WeightedSums
from pymoo_medad.search.weights import neighborhoods, positive, spread_weights


def gaps_of(F, count):
    """Each tour holds the number of its point."""
    n_obj = F.shape[1]
    weights = positive(spread_weights(11, n_obj))
    sums = WeightedSums(weights, neighborhoods(weights, 3), np.ones(n_obj), np.zeros(n_obj), 3)
    archive = Archive(3, np.ones(n_obj), 1000)
    tours = np.repeat(np.arange(len(F), dtype=np.uint16)[:, None], 3, axis=1)
    archive.add(Batch(tours, F, np.zeros(len(F))), sums.offer(F)[1])
    return find_gaps(archive, sums, count, np.random.default_rng(0)), weights


def test_the_widest_gap_gets_the_normal_of_the_hull_below_it():
    in_a_dent = [2.4, 5.9]
    F = np.array([[1.9, 7], [2, 6], in_a_dent, [8, 3], [9, 2.9]])
    gaps, _ = gaps_of(F, 5)
    assert len(gaps) == 3  # one for each edge of the hull
    assert gaps[0].weights == pytest.approx([1 / 3, 2 / 3])


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_a_gap_starts_from_its_best_tour_in_the_nearest_subproblem(n_obj):
    F = 1 / np.random.default_rng(1).dirichlet(np.ones(n_obj), 50)
    gaps, weights = gaps_of(F, 6)
    assert len(gaps) == 6
    for gap in gaps:
        assert (gap.weights.sum(), gap.weights.min() > 0) == (pytest.approx(1), True)
        assert F[gap.start[0]] @ gap.weights == pytest.approx((F @ gap.weights).min())
        assert gap.subproblem == np.linalg.norm(weights - gap.weights, axis=1).argmin()


def test_with_three_objectives_only_a_clear_lead_puts_off_the_stop():
    problem = random_motsp(14, n_obj=3, seed=1)
    search = minimize(problem, MemeticMEDAD(), ("n_gen", 3), seed=1).algorithm._search
    for share, is_gain in ((0.0001, False), (0.05, True)):
        best = search.incumbents[[0]]
        F = best.F * (1 - share)
        assert search.accept(replace(best, F=F)).has_gained == is_gain
        assert (search.archive.F == F).all(axis=1).any()
