"""Slow and obviously right versions of what the kernels do, and assertions built on them."""

import itertools

import numpy as np
from scipy import stats


def tour_cost(costs, tour):
    tour = [int(city) for city in tour]
    return np.array([sum(m[s, t] for s, t in zip(tour, tour[1:] + tour[:1])) for m in costs])


def dominates(a, b):
    return bool(np.all(a <= b) and np.any(a < b))


def front_of(points):
    front = []
    for point in sorted(set(map(tuple, points))):
        if not any(all(x <= y for x, y in zip(other, point)) for other in front):
            front.append(point)
    return front


def exact_front(costs):
    n = costs.shape[1]
    tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, n))])
    F = costs[:, tours, np.roll(tours, -1, axis=1)].sum(axis=2).T
    F, front = np.unique(F[np.isfinite(F).all(axis=1)], axis=0), []
    while len(F):  # the lexicographic minimum is never dominated
        front.append(tuple(F[0]))
        F = F[(F[0] > F).any(axis=1)]
    return front


def edges(tour, symmetric):
    pairs = zip(map(int, tour), map(int, np.roll(tour, -1)))
    return frozenset(frozenset(pair) if symmetric else pair for pair in pairs)


def learn(q, tour, rho, symmetric):
    """Eq. 6, with q0 = 1."""
    inside = np.zeros(q.shape, dtype=bool)
    inside[tour, np.roll(tour, -1)] = True
    return (1 - rho) * q + rho * (inside | inside.T if symmetric else inside)


def eq7(q, costs, weights, alpha):
    """Eq. 4 and the numerator of Eq. 7."""
    d = np.tensordot(weights, costs, axes=1)
    np.fill_diagonal(d, 1.0)
    return (q / d) ** alpha


def fit_of_tours(tours, weights):
    """The p-value of the tours having been drawn by Step 2.1 from the edge weights.

    Each step, with cities in order of weight, gives a randomised probability integral transform.
    These are independent and uniform if, and only if, every step has the right distribution.
    """
    rng, (count, n) = np.random.default_rng(0), tours.shape
    rows, unvisited, values = np.arange(count), np.ones(tours.shape, dtype=bool), []
    order = np.argsort(weights, axis=1)
    rank = np.argsort(order, axis=1)
    for step in range(n - 2):
        here, chosen = tours[:, step], tours[:, step + 1]
        unvisited[rows, here] = False
        p = np.take_along_axis(weights[here] * unvisited, order[here], axis=1)
        p /= p.sum(axis=1, keepdims=True)
        at = rank[here, chosen]
        values.append(p.cumsum(axis=1)[rows, at] - rng.random(count) * p[rows, at])
    # Narrow bins at the low end watch the rare, light edges.
    bins = np.r_[-1e-9, 0.001, 0.003, 0.01, 0.025, np.linspace(0.05, 1 + 1e-9, 20)]
    counts = np.histogram(np.concatenate(values), bins)[0]
    return stats.chisquare(counts, counts.sum() * np.diff(bins) / np.ptp(bins)).pvalue


def assert_sound(result, problem):
    X, F = np.atleast_2d(result.X), np.atleast_2d(result.F)
    assert X.dtype.kind == "i"
    assert (np.sort(X, axis=1) == np.arange(problem.n_var)).all()
    assert np.isfinite(F).all()
    assert np.array_equal(
        F,
        problem.evaluate(X, return_values_of=[*"FGH"], return_as_dictionary=True)["F"].reshape(
            F.shape
        ),
    )
    assert list(map(tuple, F)) == front_of(F)


def assert_same(a, b):
    assert np.array_equal(a.X, b.X)
    assert np.array_equal(a.F, b.F)
