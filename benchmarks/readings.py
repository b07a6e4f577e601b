"""Other readings of the paper, and the hypervolume (/ 1e10) that each gives."""

import joblib
import moocore
import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, MOTSP, BicriterionAnt, load_instance

NAMES, SEEDS = ("kroAB100", "kroAB200"), range(1, 9)


def final_front(problem, seed, n_gen=1000, **changes):
    algorithm = MEDAD(**{"steady_state": True, "normalize": False, **changes})
    return minimize(problem, algorithm, ("n_gen", n_gen), seed=seed).F


def every_tour(problem, seed):
    seen = []
    final_front(problem, seed, evaluator=Evaluator(callback=lambda pop: seen.append(pop.get("F"))))
    return np.concatenate(seen)


def truncated_distances(problem, seed):
    exact = MOTSP.from_coordinates(problem.coordinates).costs
    return final_front(MOTSP(np.floor(exact)), seed)


def ants(beta):
    return lambda problem, seed: minimize(problem, BicriterionAnt(beta=beta), seed=seed).F


READINGS = {
    "MEDA/D as we read it": (final_front, SEEDS),
    "an archive of every tour drawn": (every_tour, SEEDS),
    "distances truncated, not rounded": (truncated_distances, SEEDS),
    "2000 generations": (lambda problem, seed: final_front(problem, seed, 2000), SEEDS),
    "BicriterionAnt with beta = 5": (ants(5), SEEDS[:2]),
}

if __name__ == "__main__":
    print(f"| reading | runs | {' | '.join(NAMES)} |\n" + "|---" * (2 + len(NAMES)) + "|")
    for label, (solve, seeds) in READINGS.items():
        cells = []
        for problem in map(load_instance, NAMES):
            fronts = joblib.Parallel(-1)(joblib.delayed(solve)(problem, seed) for seed in seeds)
            volumes = [moocore.hypervolume(F, ref=[3e5, 3e5]) / 1e10 for F in fronts]
            cells.append(f"{np.mean(volumes):.3f} ± {np.std(volumes, ddof=1):.3f}")
        print(f"| {label} | {len(seeds)} | {' | '.join(cells)} |", flush=True)
