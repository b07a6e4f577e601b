"""The hypervolume, right and quick in any units and for any number of objectives."""

import math

import moocore
import numpy as np

_STEPS = 3e8  # comparisons for one estimate
_MOST_BY_DIRECTIONS = 10


def default_reference(F: np.ndarray) -> np.ndarray:
    """10% of the range beyond the worst values."""
    span = np.ptp(F, axis=0)
    return F.max(axis=0) + 0.1 * np.where(span > 0, span, 1.0)


def unit_exponent(F: np.ndarray, reference: np.ndarray) -> int:
    """0, or the power of ten in whose units volumes of these points fit in a float."""
    sides = reference - F.min(axis=0, initial=np.inf)
    size = np.log10(sides).sum() if (sides > 0).all() else 0.0
    return 0 if abs(size) < 250 else round(size)


def hypervolume(F: np.ndarray, reference: np.ndarray, exponent: int = 0) -> float:
    """In units of 10 ** exponent. It is estimated where the exact value would take too long."""
    sides = (reference - F)[(reference > F).all(axis=1)]
    if len(sides) == 0:
        return 0.0
    (count, n_obj), longest = sides.shape, sides.max(axis=0)
    sides, origin = sides / longest, np.zeros(n_obj)
    n_samples = int(np.clip(_STEPS / sides.size, 2**12, 2**16))
    if n_obj == 1:
        share = 1.0
    elif n_obj <= 4 or (n_obj <= 8 and count ** (n_obj / 2 + 0.5) < 1e9):
        share = moocore.hypervolume(-sides, ref=origin)
    elif n_obj <= _MOST_BY_DIRECTIONS and sides.prod(axis=1).sum() > 1:
        share = moocore.hv_approx(-sides, ref=origin, nsamples=n_samples)
    else:
        share = _union_of_boxes(sides, n_samples)
    return float(share * 10 ** (math.fsum(np.log10(longest)) - exponent))


def _union_of_boxes(sides: np.ndarray, n_samples: int) -> float:
    """Karp and Luby's estimate: a point drawn from a box counts 1 / the boxes that hold it."""
    rng, volumes = np.random.default_rng(0), sides.prod(axis=1)
    boxes = rng.choice(len(sides), n_samples, p=volumes / volumes.sum())
    points, columns, total = (
        sides[boxes] * rng.random((n_samples, sides.shape[1])),
        sides.T.copy(),
        0.0,
    )
    for block in np.array_split(points, 1 + n_samples * len(sides) // 2**20):
        inside = np.ones((len(block), len(sides)), dtype=bool)
        for values, limits in zip(block.T, columns):
            inside &= values[:, None] <= limits
        total += (1 / inside.sum(axis=1)).sum()
    return float(volumes.sum() * total / n_samples)
