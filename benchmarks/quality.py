"""How much of the exact front MemeticMEDAD finds.

    python benchmarks/quality.py routes [CASE ...]  # with the default termination
    python benchmarks/quality.py lkh [CASE ...]     # in a multiple of LKH's time, L, on that case
    python benchmarks/quality.py three [CASE ...]   # three objectives, against LKH
    python benchmarks/quality.py dense [CASE ...]   # 200 cities, in T and at the default stop
    python benchmarks/quality.py large [CASE ...]   # the epsilon to the best known front
    python benchmarks/quality.py huge               # 10 s at 10,000 cities

T is LKH's time on kroAB100. Each case is stored in --out when it ends, and is not run again.
"""

import argparse
import json
import time
from pathlib import Path

import lkh
import moocore
import numpy as np
from cases import (
    ATSP_OPTIMA,
    data_file,
    load_case,
    peak_gigabytes,
    print_table,
    share_found,
    spread,
)
from pymoo.optimize import minimize

from pymoo_medad import MemeticMEDAD, prove_front, random_motsp

ROUTES = ["closed50", "free50", "from50", "between50", "hills45"]
ROUTES += ["chiangmai48", "toulouse38", "country40", "country100", *ATSP_OPTIMA]
# Our own instances. Those of seed 1 were used for tuning.
ROUTES += ["from80-2", "hills70-2", "asymmetric60-2", "streets70-2", "towns120-2"]
# The time limit as a multiple of L
AGAINST_LKH = dict.fromkeys(["kroAB100", "kroAC100", "kroCD100", "ClusterAB100", "dimacs150"], 2)
AGAINST_LKH["kroAB1000"] = 0.2
PROOF_SECONDS = 40


def route_row(name, n_seeds):
    problem, front = load_case(name)
    runs = [minimize(problem, MemeticMEDAD(), seed=seed) for seed in range(1, n_seeds + 1)]
    note = ""
    if front is None:
        proof = prove_front(problem, np.vstack([run.X for run in runs]), PROOF_SECONDS)
        front, note = proof.F, "" if proof.proven else f", gap {proof.gap:.1%}"
    shares = [share_found(run.F, front) for run in runs]
    seconds = np.median([run.exec_time for run in runs])
    symmetric = (random_motsp(problem.n_var, seed=seed) for seed in (1, 2, 3))
    textbook = np.median([minimize(p, MemeticMEDAD(), seed=1).exec_time for p in symmetric])
    complete = f"{shares.count(1)} of {n_seeds}"
    return [
        name,
        f"{len(front)}{note}",
        spread(shares),
        complete,
        f"{seconds:.1f}",
        f"{seconds / textbook:.1f}",
    ]


def lkh_row(name, n_seeds):
    (problem, front), start = load_case(name), time.perf_counter()
    n_sums = 101 if problem.n_var < 500 else 11  # all would take a quarter of an hour
    peer = lkh.weighted_sums(problem, n_sums - 1)
    T, factor = (time.perf_counter() - start) * 101 / n_sums, AGAINST_LKH.get(name, 2)
    early, late = [], []

    def watch(algorithm):
        if time.time() - algorithm.start_time <= T / 3:
            early[-1] = algorithm.archived_costs

    for seed in range(1, n_seeds + 1):
        early.append(None)
        late.append(
            minimize(problem, MemeticMEDAD(), ("time", factor * T), seed=seed, callback=watch).F
        )
    point = peer.max(axis=0) + 0.1 * np.ptp(peer, axis=0)
    volume = np.median([moocore.hypervolume(F, ref=point) for F in late])
    ends = np.max([F.min(axis=0) / peer.min(axis=0) - 1 for F in late], axis=0)
    shares = [
        "-" if front is None else spread([share_found(F, front) for F in fronts])
        for fronts in (early, late)
    ]
    lead = volume / moocore.hypervolume(peer, ref=point) - 1
    return [
        name,
        n_seeds,
        f"{T:.1f}",
        f"{factor:g} L",
        *shares,
        f"{lead:+.2%}" if n_sums == 101 else "-",
        ", ".join(f"{gap:+.3%}" for gap in ends),
    ]


def three_row(name, n_seeds):
    problem, _ = load_case(name)
    T = lkh.unit_of_time()
    weights = np.rint(1000 * np.random.default_rng(1).dirichlet(np.ones(3), 40))
    theirs = (lkh.optima(problem, weights) * weights).sum(axis=1)
    row = [name, f"{T:.1f}"]
    for termination in (("time", T / 3), None):
        runs = [minimize(problem, MemeticMEDAD(), termination, seed=s + 1) for s in range(n_seeds)]
        behind = [((run.F @ weights.T).min(axis=0) / theirs).max() - 1 for run in runs]
        row.append(f"{np.median(behind):.2%} ({max(behind):.2%})")
    seconds = [run.exec_time / T for run in runs]
    return [*row, f"{np.median(seconds):.2f} ({max(seconds):.2f})"]


def large_row(name, n_seeds):
    problem, front = load_case(name)
    if front is None:
        data_file(f"fronts/{name}.txt")
    T = lkh.unit_of_time()
    row = [name, f"{T:.1f}"]
    for seconds in (T / 3, T):
        runs = [
            minimize(problem, MemeticMEDAD(), ("time", seconds), seed=s + 1) for s in range(n_seeds)
        ]
        epsilons = [moocore.epsilon_mult(run.F, front) - 1 for run in runs]
        row.append(f"{np.median(epsilons):.2%} ({max(epsilons):.2%})")
    return row


def dense_row(name, n_seeds):
    problem, T = load_case(name)[0], lkh.unit_of_time()
    proof = prove_front(problem)
    row = [name, len(proof.F), f"{T:.1f}"]
    for termination in (("time", T), None):
        runs = [minimize(problem, MemeticMEDAD(), termination, seed=s + 1) for s in range(n_seeds)]
        row.append(spread([share_found(run.F, proof.F) for run in runs]))
    return [*row, f"{max(run.exec_time for run in runs) / T:.1f}", f"{proof.exec_time / T:.0f}"]


def huge_row(name, n_seeds):
    n = int(name)
    problem, start = random_motsp(n, seed=1), time.perf_counter()
    F = minimize(problem, MemeticMEDAD(), ("time", 10), seed=1).F
    seconds, peak = time.perf_counter() - start, peak_gigabytes()
    expected = 0.7124 * np.sqrt(n) * 3000  # the optimum for uniform points, as n grows
    gaps = ", ".join(f"{gap:+.1%}" for gap in F.min(axis=0) / expected - 1)
    return [n, f"{seconds:.1f}", f"{peak:.2f}", len(F), gaps]


PARTS = {
    "routes": (
        route_row,
        ROUTES,
        "case | points | found (worst seed) | complete | seconds | over a symmetric case's",
    ),
    "lkh": (
        lkh_row,
        AGAINST_LKH,
        "case | seeds | L, s | limit | found at L/3 (worst) | found at the limit (worst) "
        "| hypervolume over LKH's | end points over LKH's, worst seed",
    ),
    "three": (
        three_row,
        ["kroABC100", "kroCDE100", "kroBDE100"],
        "case | T, s | behind at T/3 | behind at the default stop | which comes at, in T",
    ),
    "dense": (
        dense_row,
        ["euclidean200-2", "kroAB200"],
        "case | points | T, s | found in T | at the default stop | which comes by, in T | proof, T",
    ),
    "large": (large_row, ["kroAB200", "kroAB500"], "case | T, s | epsilon at T/3 | epsilon at T"),
    "huge": (
        huge_row,
        ["10000"],
        "cities | seconds | peak GB | points | end points over the expected optimum",
    ),
}


def stored_row(measure, name, n_seeds, path):
    if not path.is_file():
        path.write_text(json.dumps(measure(name, n_seeds)))
    return json.loads(path.read_text())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--out", type=Path, default=Path("results/quality"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for kind in ("euclidean", "asymmetric"):  # compiles
        minimize(random_motsp(20, kind=kind), MemeticMEDAD(), ("time", 0.1))
    measure, cases, header = PARTS[options.part]
    paths = {name: options.out / f"{options.part}_{name}.json" for name in options.cases or cases}
    print_table(
        header, (stored_row(measure, name, options.seeds, path) for name, path in paths.items())
    )
