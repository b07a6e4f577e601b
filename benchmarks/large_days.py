"""Large days: the shortest plan of our front, in per cent above the best known.

python benchmarks/large_days.py peer [CASE ...]   30 s on two cores, beside PyVRP's 60 s on one
python benchmarks/large_days.py largest           Antwerp1 in 60 s, with the peak of memory
python benchmarks/large_days.py steps             the time of a step, at 300 and 3000 stops

`peer` also draws quality against processor time, into --picture.
"""

import argparse
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from cases import data_file, peak_gigabytes, print_table
from matplotlib.figure import Figure
from plans import warm_up
from pymoo.optimize import minimize

from pymoo_medad import MOVRP, MemeticMEDAD
from pymoo_medad.search.routing import stretches

BEST_KNOWN = {
    "large/X-n856-k95": 88965,
    "files/X-n1001-k43": 72355,
    "large/R2_10_1": 36881.0,
    "large/RC1_10_1": 45790.7,
    "large/Antwerp1": 477277,
}
SECONDS = 30
N_CORES = 2


def has_windows(case):
    return "_10_" in case


def load(case):
    path = data_file(f"routing/{case}.vrp")
    if has_windows(case):
        return MOVRP.from_files(path, objectives=["distance", "vehicles"], rounding="dimacs")
    return MOVRP.from_files(path, objectives=["distance", "longest distance"])


def ours(case, seconds, seed):
    """The processor's seconds and the excess after each generation, and the front."""
    course = []

    def watch(algorithm):
        shortest = algorithm.archived_costs[:, 0].min(initial=np.inf)
        excess = 100 * (shortest / BEST_KNOWN[case] - 1)
        course.append((N_CORES * (time.time() - algorithm.start_time), excess))

    result = minimize(load(case), MemeticMEDAD(), ("time", seconds), seed=seed, callback=watch)
    return np.array(course), result.F


def theirs(case):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    warnings.simplefilter("ignore")
    rounding, scale = ("dimacs", 10) if has_windows(case) else ("round", 1)
    data = pyvrp.read(data_file(f"routing/{case}.vrp"), rounding)
    stats = pyvrp.solve(data, MaxRuntime(N_CORES * SECONDS), seed=1).stats
    costs = np.array([own.best_cost if own.best_feas else np.inf for own in stats.data])
    return np.column_stack(
        [np.cumsum(stats.runtimes), 100 * (costs / scale / BEST_KNOWN[case] - 1)]
    )


def peer(options):
    cases = [case for case in BEST_KNOWN if case.split("/")[1] in options.cases]
    cases = cases or list(BEST_KNOWN)[:-1]
    with ProcessPoolExecutor(N_CORES) as pool:
        peers = list(pool.map(theirs, cases))
    warm_up()
    figure = Figure(figsize=(2.6 * len(cases), 2.8), layout="constrained")
    axes = figure.subplots(1, len(cases), sharey=True, squeeze=False)[0]
    rows = []
    for case, other, ax in zip(cases, peers, axes):
        courses, fronts = zip(*(ours(case, SECONDS, seed) for seed in options.seeds))
        for k, course in enumerate(courses):
            ax.step(*course.T, where="post", color="C0", label=None if k else "MemeticMEDAD")
        ax.step(*other.T, where="post", color="C1", linestyle="--", label="PyVRP")
        ax.set(title=case.split("/")[1], xlabel="processor seconds", ylim=(0, 8))
        ends = [course[-1, 1] for course in courses]
        cells = f"{np.mean(ends):.2f} ({max(ends):.2f})", min(map(len, fronts))
        rows.append([case.split("/")[1], *cells, f"{other[-1, 1]:.2f}"])
    axes[0].set_ylabel("% above the best known")
    axes[0].legend()
    figure.savefig(options.picture, dpi=110)
    print_table("case | ours: mean (worst) | fewest points | PyVRP", rows)


def largest(options):
    warm_up()
    for seed in options.seeds:
        course, front = ours("large/Antwerp1", 2 * SECONDS, seed)
        print(f"{course[-1, 1]:.2f}%, {len(front)} points, {peak_gigabytes():.2f} GB", flush=True)


def steps(options):
    """On the first stops of Antwerp1, with all that a generation takes besides its steps."""
    warm_up()
    whole = load("large/Antwerp1")
    counts = []
    anneal = stretches.anneal

    def counting(space, plan, permutation, guide, cooling, *rest):
        counts.append(cooling.n_iterations)
        return anneal(space, plan, permutation, guide, cooling, *rest)

    stretches.anneal = counting
    for n in (301, 3001):
        rules = {"vehicles": n // 10, "demands": whole.demands[:n], "capacity": whole.capacity}
        problem = MOVRP({"distance": whole.costs[0][:n, :n]}, "distance", **rules)
        algorithm = MemeticMEDAD().setup(problem, seed=1)
        for _ in range(4):
            algorithm.next()
        counts.clear()
        began = time.process_time()
        while sum(counts) < 500_000:
            algorithm.next()
        print(f"{n - 1} stops: {1e6 * (time.process_time() - began) / sum(counts):.1f} µs a step")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peer, largest, steps)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--picture", default="large_days.png")
    arguments = parser.parse_args()
    parts[arguments.part](arguments)
