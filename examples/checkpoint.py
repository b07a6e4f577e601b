"""Stop a run, store it, and go on later."""

import os
import pickle
from pathlib import Path

import numpy as np
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, random_motsp, resume

problem = random_motsp(50, seed=1)
algorithm = MEDAD().setup(problem, termination=("n_gen", 200), seed=1)
for _ in range(80):
    algorithm.next()

# Write beside it, then rename: a full disk or a crash must not destroy the last good checkpoint.
with open("checkpoint.new", "wb") as file:
    pickle.dump(algorithm, file)
    file.flush()
    os.fsync(file.fileno())
os.replace("checkpoint.new", "checkpoint.pkl")

# Later, in any process, and here with a higher limit. A pickle can run code: load only your own.
resumed = resume(pickle.loads(Path("checkpoint.pkl").read_bytes()), ("n_gen", 300))

whole = minimize(problem, MEDAD(), ("n_gen", 300), seed=1)
print("The resumed run equals the uninterrupted run:", np.array_equal(resumed.X, whole.X))
