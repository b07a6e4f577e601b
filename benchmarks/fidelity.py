"""The mean hypervolume (/ 1e10) of MEDAD's defaults over 10 seeds, beside Table I and the truth."""

import runpy
from pathlib import Path

import moocore
import numpy as np
from cases import print_table, share_found
from joblib import Parallel, delayed
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, load_instance


def volume(F):
    return moocore.hypervolume(F, ref=[3e5, 3e5]) / 1e10


def front_of(problem, seed):
    return minimize(problem, MEDAD(), seed=seed).F


def row_of(name, paper):
    problem = load_instance(name)
    fronts = Parallel(-1)(delayed(front_of)(problem, seed) for seed in range(1, 11))
    mean, exact, truth = np.mean([volume(F) for F in fronts]), problem.pareto_front(), ["-"] * 4
    if exact is not None:
        found = np.mean([share_found(F, exact) for F in fronts])
        # By this factor a front must shrink to match every exact point.
        factor = np.mean([moocore.epsilon_mult(F, ref=exact) for F in fronts])
        truth = [len(exact), f"{volume(exact):.3f}", f"{found:.2%}", f"{factor - 1:.1%}"]
    return [name, f"{mean:.3f}", f"{paper:.3f}", f"{mean / paper - 1:+.2%}", *truth]


if __name__ == "__main__":
    published = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "paper.py"))[
        "PUBLISHED"
    ]
    print_table(
        "instance | MEDAD() | paper | difference | exact points | their hypervolume | found | gap",
        (row_of(name, values[2]) for name, values in published.items()),
    )
