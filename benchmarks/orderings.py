"""MemeticMEDAD against pymoo's NSGA-II and MOEA/D on problems that are no plain tours.

    python benchmarks/orderings.py [PROBLEM ...] [--solvers NAME ...] [--seeds N] [--jobs N]

Each run has one core, and is stored in --out when it ends. MOEA/D takes over an hour in all.
--long N adds N seeds of ours with a million evaluations, rated on the scale of the other runs.
"""

import argparse
import itertools
import time
from pathlib import Path

import joblib
import moocore
import numpy as np
from cases import print_table, share_found, spread
from ordering_problems import load_ordering
from pymoo.optimize import minimize
from scipy.stats import mannwhitneyu

from pymoo_medad import MEDAD, MemeticMEDAD, permutation_moead, permutation_nsga2

PROBLEMS = [f"ta0{k}1" for k in range(6)]
PROBLEMS += [f"KC10-2fl-{kind}" for kind in ("1rl", "1uni", "3uni", "4rl")]
PROBLEMS += ["assignment30", "machine40", "deliveries50", "windows40"]
EARLY, FULL, LONG = 10_000, 50_000, 1_000_000
SOLVERS = {
    "ours": lambda p: MemeticMEDAD(costs=p.costs, n_threads=1),
    "rho0": lambda p: MemeticMEDAD(costs=p.costs, n_threads=1, rho=0),
    "medad": lambda p: MEDAD(pop_size=100, costs=p.costs, n_threads=1),
    "nsga50": lambda p: permutation_nsga2(50),
    "nsga100": lambda p: permutation_nsga2(100),
    "moead50": lambda p: permutation_moead(2, 50),
    "moead100": lambda p: permutation_moead(2, 100),
}


def run(name, solver, seed, path):
    problem = load_ordering(name)
    if problem.n_constr and solver.startswith("moead"):
        return  # pymoo's MOEA/D takes no constraints
    minimize(problem, SOLVERS[solver](problem), ("n_gen", 3))  # compiles
    algorithm = SOLVERS[solver](problem).setup(problem, termination=("n_eval", FULL), seed=seed)
    fronts, start = {}, time.perf_counter()
    for budget in (EARLY, FULL):
        while algorithm.has_next() and algorithm.evaluator.n_eval < budget:
            algorithm.next()
        F, feasible = algorithm.opt.get("F", "feas")
        fronts[str(budget)] = F[feasible]
    np.savez(path, seconds=time.perf_counter() - start, **fronts)


def run_long(name, seed, path):
    problem = load_ordering(name)
    np.save(path, minimize(problem, SOLVERS["ours"](problem), ("n_eval", LONG), seed=seed).F)


def share_of_best(name, fronts, best_known, volume):
    if best_known is None:
        return "-"
    if name.startswith("KC"):
        return spread([share_found(F, best_known) for F in fronts], ".1%")
    return spread([volume(F) / volume(best_known) for F in fronts], ".1%")


def rows_of(name, folder):
    runs = {s: [dict(np.load(p)) for p in folder.glob(f"{name}_{s}_*.npz")] for s in SOLVERS}
    runs, best_known = {s: own for s, own in runs.items() if own}, load_ordering(name).best_known
    for budget in (EARLY, FULL):
        fronts = {solver: [run[str(budget)] for run in own] for solver, own in runs.items()}
        known = [] if best_known is None else [best_known]
        points = np.vstack([*itertools.chain(*fronts.values()), *known])
        low, span = points.min(axis=0), np.ptp(points, axis=0)

        def volume(F, low=low, span=span):
            return moocore.hypervolume((F - low) / span, ref=[1.1, 1.1]) if len(F) else 0.0

        volumes = {solver: [volume(F) for F in own] for solver, own in fronts.items()}
        median = {solver: np.median(own) for solver, own in volumes.items()}
        ours = volumes["ours"]
        peers = [
            max(sizes, key=median.get)
            for kind in ("nsga", "moead")
            if (sizes := [solver for solver in median if solver.startswith(kind)])
        ]
        p = max(mannwhitneyu(ours, volumes[peer], alternative="greater").pvalue for peer in peers)
        seconds = {s: np.median([run["seconds"] for run in runs[s]]) for s in ("ours", *peers)}
        yield [
            name,
            budget,
            spread(ours, ".3f"),
            *(f"{median[s]:.3f}" if s in median else "-" for s in ("rho0", "medad")),
            *[*(f"{median[peer]:.3f}" for peer in peers), "-"][:2],
            f"{p:.2g}",
            share_of_best(name, fronts["ours"], best_known, volume),
            f"{seconds.pop('ours') / min(seconds.values()):.2f}" if budget == FULL else "",
        ]
    if long := [np.load(path) for path in folder.glob(f"{name}_long_*.npy")]:
        share = share_of_best(name, long, best_known, volume)
        yield [name, LONG, spread([volume(F) for F in long], ".3f"), *"-----", share, ""]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=PROBLEMS)
    parser.add_argument("--solvers", nargs="*", default=list(SOLVERS), choices=SOLVERS)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--long", type=int, default=0, metavar="N")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--out", type=Path, default=Path("results/orderings"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    joblib.Parallel(options.jobs)(
        joblib.delayed(run)(name, solver, seed, path)
        for seed in range(1, options.seeds + 1)
        for name, solver in itertools.product(options.problems, options.solvers)
        if not (path := options.out / f"{name}_{solver}_{seed}.npz").exists()
    )
    joblib.Parallel(options.jobs)(
        joblib.delayed(run_long)(name, seed, path)
        for seed, name in itertools.product(range(1, options.long + 1), options.problems)
        if not (path := options.out / f"{name}_long_{seed}.npy").exists()
    )
    print_table(
        "problem | evaluations | ours (worst seed) | rho=0 | MEDAD | NSGA-II | MOEA/D | p "
        "| of the best known (worst seed) | time / quicker peer's",
        (row for name in options.problems for row in rows_of(name, options.out)),
    )
