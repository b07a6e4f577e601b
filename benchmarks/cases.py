"""The benchmarks' instances, their reference fronts, and the share of one that is found."""

import os
import string
import sys
from pathlib import Path

import numpy as np

from pymoo_medad import MOTSP, load_instance, prove_front, random_motsp


def data_path(name):
    """A path beside the folder of TSPLIB files."""
    return Path(os.environ.get("PYMOO_MEDAD_DATA", "tsplib")).resolve().parent / name


def data_file(name):
    if not data_path(name).exists():
        raise SystemExit(f"skipped: there is no {data_path(name)}; see docs/benchmarks.md")
    return data_path(name)


def peak_gigabytes():
    """Of this process. Windows has no module that tells."""
    import resource

    bytes_each = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_each / 1e9


ATSP_OPTIMA = {
    "br17": 39,
    "ftv33": 1286,
    "ry48p": 14422,
    "ft53": 6905,
    "ft70": 38673,
    "kro124p": 36230,
}
# The kind of instance that is generated for a synthetic case without a file
_STAND_INS = {kind: kind for kind in ("free", "from", "between", "hills")}
_STAND_INS |= {"closed": "euclidean", "country": "towns"}


def load_case(name):
    """Return the problem, and its exact or best-known front, or None.

    A name with a seed, such as towns120-2, is one of our own synthetic instances.
    """
    if name in ATSP_OPTIMA:
        path = data_file(f"tsplib/{name}.atsp")
        return MOTSP.from_files(path), np.array([[ATSP_OPTIMA[name]]])
    if name.startswith("kro"):
        size = name.lstrip(string.ascii_letters)
        for letter in name[3 : -len(size)] if int(size) > 200 else "":  # these are not downloaded
            data_file(f"tsplib/kro{letter}{size}.tsp")
        problem = load_instance(name)
        path = data_path(f"fronts/{name}.txt")
        return problem, np.loadtxt(path) if path.is_file() else problem.pareto_front()
    if "-" in name:
        size, seed = name.split("-")
        kind = size.rstrip("0123456789")
        return synthetic(kind, int(size.removeprefix(kind)), int(seed)), None
    kind = name.rstrip(string.digits)
    if kind in _STAND_INS and not data_path(f"cases/{name}.npz").exists():
        problem = synthetic(_STAND_INS[kind], int(name.removeprefix(kind)), seed=3)
        return problem, prove_front(problem).F
    data = np.load(data_file(f"cases/{name}.npz"))
    route = {}
    if "start" in data:
        first, last = (None if data[end] < 0 else int(data[end]) for end in ("start", "end"))
        route = {"closed": False, "first": first, "last": last}
    problem = MOTSP(data["costs"], **route)
    return problem, data["front"].astype(float) if "front" in data else prove_front(problem).F


def synthetic(kind, n, seed):
    rng = np.random.default_rng(seed)
    if kind == "free":
        return random_motsp(n, seed=seed, closed=False)
    if kind in ("from", "between"):
        return random_motsp(n, seed=seed, closed=False, first=0, last=1 if kind != "from" else None)
    if kind == "hills":
        return MOTSP(np.rint(random_motsp(n, seed=seed).costs * rng.uniform(0.97, 1.03, (2, n, n))))
    if kind == "towns":  # tight clusters, and times that follow the distances
        centres = rng.uniform(0, 1e5, (n // 8, 2))[rng.integers(n // 8, size=n)]
        xy = centres + rng.normal(0, 1, (n, 2)) * rng.uniform(200, 3000, (n, 1))
        metres = MOTSP.from_coordinates([xy]).costs[0] * _both_ways(rng.uniform(1.1, 1.4, (n, n)))
        seconds = metres**0.9 / 7 * _both_ways(rng.uniform(0.9, 1.1, (n, n)))
        return MOTSP(np.rint([metres, seconds] * rng.uniform(0.985, 1.015, (2, n, n))))
    if kind == "streets":
        return _streets(n, rng)
    return random_motsp(n, seed=seed, kind=kind)


def _both_ways(matrix):
    return np.triu(matrix) + np.triu(matrix, 1).T


def _streets(n, rng, side=30):
    """The quickest ways through a grid in which a fifth of the lanes are closed."""
    from scipy.sparse.csgraph import dijkstra

    corners = np.indices((side, side)).reshape(2, -1).T
    is_lane = np.abs(corners[:, None] - corners).sum(axis=2) == 1
    metres = is_lane * _both_ways(rng.uniform(80, 200, is_lane.shape))
    seconds = metres / _both_ways(rng.choice([4, 8, 14], is_lane.shape))
    seconds *= np.where(rng.random(is_lane.shape) < 0.2, 100, 1)
    stops = rng.choice(side * side, n, replace=False)
    times, before = dijkstra(seconds, indices=stops, return_predecessors=True)
    lengths = np.zeros(times.shape)
    for row, order in enumerate(np.argsort(times, axis=1)):
        for corner in order[1:]:
            came = before[row, corner]
            lengths[row, corner] = lengths[row, came] + metres[came, corner]
    return MOTSP(np.rint([lengths[:, stops], times[:, stops]]))


def share_found(F, reference):
    """The share of reference points, of one or two objectives, that F equals or dominates."""
    F = np.atleast_2d(F)
    F = F[np.argsort(F[:, 0])]
    last = np.searchsorted(F[:, 0], reference[:, 0], side="right") - 1
    return float(np.mean((last >= 0) & (F[last, -1] <= reference[:, -1])))


def spread(values, style=".2%"):
    """The median, and the least in brackets."""
    return f"{np.median(values):{style}} ({min(values):{style}})"


def print_table(header, rows):
    print(f"| {header} |\n" + "|---" * (header.count("|") + 1) + "|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
