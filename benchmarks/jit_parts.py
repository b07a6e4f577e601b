"""What each part of `_jit` gains: the processor time without it, over that with all.

python benchmarks/jit_parts.py [PART ...]

Each variant runs in a new process on one thread, with an empty cache.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

UNLINKED = "_jit.linkable = plain.linkable"
WITHOUT = {
    "skipping idle passes": "compilers._IDLE_PASSES = ()",
    "optimising only kernels": f"del compilers._SubroutineCompiler.compile_extra; {UNLINKED}",
    "plain indexing": "indexing._Lowering._is_element = lambda *_: False",
    "tuples by reference": "_jit.by_reference = lambda cls: cls",
    "shared kernels": UNLINKED,
    "prefetching": "_jit.prefetch = plain.prefetch",
}


def measure(part):
    """The seconds of compiling and of running, for MEDAD, tours and plans."""
    from pymoo.optimize import minimize

    from pymoo_medad import _jit  # noqa: F401
    from pymoo_medad._jit import compilers, indexing, plain  # noqa: F401

    exec(WITHOUT.get(part, ""), locals())
    from pymoo_medad import MEDAD, MemeticMEDAD, random_motsp, random_movrp

    def seconds(problem, algorithm, n_generations):
        began = time.process_time()
        minimize(problem, algorithm, ("n_gen", n_generations), seed=1)
        return time.process_time() - began

    figures = []
    for small, problem, algorithm, n_generations in (
        (random_motsp(20), random_motsp(400, seed=1), MEDAD(), 100),
        (random_motsp(20), random_motsp(100, seed=1), MemeticMEDAD(), 14),
        (random_movrp(20, seed=1), random_movrp(100, seed=1), MemeticMEDAD(), 4),
    ):
        figures.append(seconds(small, algorithm, 12 if small.n_var == 20 else 2))
        figures.append(min(seconds(problem, algorithm, n_generations) for _ in range(3)))
    return [sum(figures[::2]), *figures[1::2]]


def in_new_process(part):
    code = f"import jit_parts; print(jit_parts.measure({part!r}))"
    with tempfile.TemporaryDirectory() as cache:
        settings = {**os.environ, "NUMBA_CACHE_DIR": cache, "NUMBA_NUM_THREADS": "1"}
        command = [sys.executable, "-c", code]
        return json.loads(subprocess.check_output(command, cwd=sys.path[0], env=settings))


if __name__ == "__main__":
    from cases import print_table  # not in the processes that measure: it imports the kernels

    parts = ["nothing", *(sys.argv[1:] or WITHOUT)]
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(in_new_process, parts)
        usual = next(results)
        print_table(
            "without | compiling | MEDAD | tours | plans",
            (
                [part, *(f"{own / whole:.2f}" for own, whole in zip(row, usual))]
                for part, row in zip(parts[1:], results)
            ),
        )
