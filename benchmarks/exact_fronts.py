"""Prove the fronts of the paper's instances, and store them in the package.

It goes on where it stopped: a stored front is skipped, and Ctrl-C keeps the tours found so far.
"""

import itertools
import sys
from pathlib import Path

import numpy as np

from pymoo_medad import load_instance, prove_front
from pymoo_medad.problems.tours.known_fronts import FOLDER, digest

UNFINISHED = Path("results/exact_fronts")

NAMES = [f"kro{a}{b}100" for a, b in itertools.combinations("ABCDE", 2)] + ["kroAB150", "kroAB200"]

for name in NAMES:
    problem, tours = load_instance(name), UNFINISHED / f"{name}.npy"
    path = FOLDER / f"{name}_{digest(problem.costs)}.txt"
    if path.is_file():
        continue
    proof = prove_front(problem, np.load(tours) if tours.is_file() else None)
    if not proof.proven:
        UNFINISHED.mkdir(parents=True, exist_ok=True)
        np.save(tours, proof.X)
        sys.exit(f"{name} is stopped, with a gap of {proof.gap:.2%}")
    FOLDER.mkdir(exist_ok=True)
    np.savetxt(path, proof.F, fmt="%d", header=f"the front of {name}, proven by prove_front")
    print(f"{name}: {len(proof.F)} points in {proof.exec_time:.0f} s", flush=True)
