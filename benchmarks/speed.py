"""MEDAD's speed, scaling, memory and start-up. Name the parts to run; the default is all."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import moocore
import plain_medad
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.optimize import minimize

from pymoo_medad import MEDAD, EDASampling, load_instance, permutation_moead, permutation_nsga2

BUDGET = "n_gen", 1000
IMPORTS = "import numba, pymoo.optimize, pymoo.core.algorithm"


def timed(job):
    start = time.perf_counter()
    result = job()
    return time.perf_counter() - start, result


def decomposed():
    """pymoo's decompositions in place of Eq. 3, beside one run of NSGA-II."""
    problem = load_instance("kroAB100")
    minimize(problem, MEDAD(), ("n_gen", 3))
    peer = minimize(problem, permutation_nsga2(), BUDGET, seed=1).exec_time
    algorithms = {
        "MEDAD()": MEDAD(),
        "with Tchebicheff()": MEDAD(decomposition=Tchebicheff()),
        "the same, in steady state": MEDAD(decomposition=Tchebicheff(), steady_state=True),
    }
    print("| solver | times faster than NSGA-II | hypervolume / 1e10 |\n|---|---|---|")
    for name, algorithm in algorithms.items():
        results = [minimize(problem, algorithm, BUDGET, seed=seed) for seed in (1, 2, 3)]
        ratios = [peer / result.exec_time for result in results]
        volumes = [moocore.hypervolume(result.F, ref=[3e5, 3e5]) / 1e10 for result in results]
        speed = f"{statistics.median(ratios):.1f} ({min(ratios):.1f})"
        print(f"| {name} | {speed} | {statistics.median(volumes):.3f} ({min(volumes):.3f}) |")


def peers():
    """Three rounds, each with every quick solver, so that a noisy machine slows all alike."""
    problem = load_instance("kroAB100")

    def pymoo(algorithm):
        return lambda seed: minimize(problem, algorithm, BUDGET, seed=seed).F

    solvers = {  # the solver, its runs per round, and its rounds
        "MEDAD()": (pymoo(MEDAD()), 5, 3),
        "MEDAD(n_threads=1)": (pymoo(MEDAD(n_threads=1)), 2, 3),
        "MEDAD(steady_state=True)": (pymoo(MEDAD(steady_state=True)), 2, 3),
        "the paper as plain numba loops": (
            lambda s: plain_medad.solve(problem.costs, 1000, s),
            1,
            3,
        ),
        "NSGA-II": (pymoo(permutation_nsga2()), 1, 3),
        "NSGA-II, duplicates allowed": (pymoo(permutation_nsga2(eliminate_duplicates=False)), 1, 1),
        "NSGA-II from EDASampling": (pymoo(permutation_nsga2(sampling=EDASampling())), 1, 1),
        "MOEA/D": (pymoo(permutation_moead()), 1, 1),
    }
    minimize(problem, MEDAD(), ("n_gen", 3))
    plain_medad.solve(problem.costs, 2, 0)
    runs = {name: [] for name in solvers}
    for turn in range(3):
        for name, (solve, count, n_rounds) in solvers.items():
            for _ in range(count if turn < n_rounds else 0):
                runs[name].append(timed(lambda: solve(len(runs[name]) + 1)))  # noqa: B023

    seconds = {name: statistics.median(t for t, _ in own) for name, own in runs.items()}
    print("| solver | runs | median seconds | times faster than NSGA-II | hypervolume / 1e10 |")
    print("|---" * 5 + "|")
    for name, own in runs.items():
        volume = statistics.mean(moocore.hypervolume(F, ref=[3e5, 3e5]) for _, F in own) / 1e10
        ratio = seconds["NSGA-II"] / seconds[name]
        print(f"| {name} | {len(own)} | {seconds[name]:.2f} | {ratio:.1f} | {volume:.3f} |")


def in_new_process(code, **environment):
    """Return what the code prints, the process's seconds, and its peak memory in MB."""
    code += "\nprint([line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0])"
    command, env = [sys.executable, "-c", code], {**os.environ, **environment}
    seconds, output = timed(lambda: subprocess.check_output(command, env=env, text=True).split())
    return output[:-1], seconds, int(output[-1]) * 1.024 / 1000


def run_code(algorithm, problem, n_gen, options=""):
    return (
        "from pymoo.optimize import minimize\n"
        f"from pymoo_medad import {algorithm}, load_instance, random_motsp\n"
        f"minimize(random_motsp(12), {algorithm}(), ('n_gen', 3))\n"
        f"print(minimize({problem}, {algorithm}(), ('n_gen', {n_gen}), seed=1{options}).exec_time)"
    )


def scaling(sizes=(100, 200, 500, 1000)):
    print(
        "| cities | seconds | growth since the first | n squared | peak MB |\n" + "|---" * 5 + "|"
    )
    first = None
    for n in sizes:
        (seconds,), _, peak = in_new_process(run_code("MEDAD", f"random_motsp({n}, seed=1)", 1000))
        first = first or float(seconds)
        growth = f"{float(seconds) / first:.1f} | {(n / sizes[0]) ** 2:.0f}"
        print(f"| {n} | {float(seconds):.1f} | {growth} | {peak:.0f} |", flush=True)


def huge():
    scaling([5000])


def history():
    for algorithm in ("MEDAD", "MemeticMEDAD"):
        code = run_code(algorithm, "load_instance('kroAB100')", 200, ", save_history=True")
        print(f"{algorithm}, 200 generations of history: peak {in_new_process(code)[2]:.0f} MB")


def startup():
    """What a tiny run adds to a process that only imports pymoo and numba."""
    for algorithm in ("MEDAD", "MemeticMEDAD"):
        code = run_code(algorithm, "random_motsp(12)", 16)
        with tempfile.TemporaryDirectory() as cache:
            first, *later = (
                in_new_process(code, NUMBA_CACHE_DIR=cache)[1] - in_new_process(IMPORTS)[1]
                for _ in range(6)
            )
        added = statistics.median(later)
        print(f"{algorithm}: the first run adds {first:.1f} s, later ones {added:.2f} s")


def first_run():
    """Each command on a new install, against a process that only imports pymoo and numba."""
    print("| command | first, s | times the imports' | later, s |\n|---|---|---|---|")
    limits = {"solve --demo": "0.01", "plan --demo": "0.2", "solve --demo --prove": "1"}
    for command, seconds in limits.items():
        arguments = [*command.split(), "--time", seconds]
        code = f"import sys; sys.argv[1:] = {arguments}; from pymoo_medad.cli import main; main()"
        imports = statistics.median(in_new_process(IMPORTS)[1] for _ in range(5))
        with tempfile.TemporaryDirectory() as cache:
            first, later = (in_new_process(code, NUMBA_CACHE_DIR=cache)[1] for _ in range(2))
        print(f"| `{command}` | {first:.1f} | {first / imports:.0f} | {later:.1f} |", flush=True)


def busy():
    """Two threads against one, beside processes that never rest."""
    problem = load_instance("kroAB100")
    minimize(problem, MEDAD(), ("n_gen", 3))
    for n_rivals in (1, 2, 4):
        rivals = [
            subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(n_rivals)
        ]
        try:
            pairs = [
                [minimize(problem, MEDAD(n_threads=k), seed=1).exec_time for k in (1, 2)]
                for _ in range(3)
            ]
        finally:
            for rival in rivals:
                rival.kill()
                rival.wait()
        ratios = [two / one for one, two in pairs]
        print(
            f"{n_rivals} busy: two threads take {statistics.median(ratios):.2f} of one's time, "
            f"at worst {max(ratios):.2f}"
        )


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (peers, decomposed, scaling, history, startup, first_run, busy, huge)
    }
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"unknown part {unknown.pop()!r}; the parts are {', '.join(parts)}")
    for name in sys.argv[1:] or parts:
        print(f"\n## {name}\n", flush=True)
        parts[name]()
