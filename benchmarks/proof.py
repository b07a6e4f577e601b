"""prove_front beside the epsilon-constraint method on OR-Tools' CP-SAT.

    python benchmarks/proof.py [CASE ...] [--peer-seconds S]

T is the time of LKH's 101 sums on kroAB100. Our time includes the heuristic's run.
"""

import argparse
import itertools
import time

import lkh
import numpy as np
from cases import load_case, print_table
from ortools.sat.python import cp_model

from pymoo_medad import prove_front, random_motsp
from pymoo_medad.exact import held_karp

WITH_PEER = ["closed30", "chiangmai48", "toulouse38", "country40"]
CASES = [*WITH_PEER, "closed50", "free50", "from50", "between50", "hills45", "country100"]
CASES += ["kroAB100", "kroAC100", "kroCD100"]


def epsilon_constraint(costs, seconds):
    """One program per point: the least f1, and then f2, below the last point's f2."""
    n, deadline, points = costs.shape[1], time.perf_counter() + seconds, []
    while True:
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        arcs = [(s, t, model.new_bool_var("")) for s, t in itertools.permutations(range(n), 2)]
        model.add_circuit(arcs)
        f1, f2 = (sum(int(matrix[s, t]) * used for s, t, used in arcs) for matrix in costs)
        if points:
            model.add(f2 < points[-1][1])
        model.minimize(f1)
        # Its quickest setting on two cores. Without these cuts it takes dozens of times as long.
        solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
        solver.parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 0.01)
        if (status := solver.solve(model)) != cp_model.OPTIMAL:
            return points, status == cp_model.INFEASIBLE
        points = [point for point in points if point[0] < solver.value(f1)]
        points.append((solver.value(f1), solver.value(f2)))


def row_of(name, T, peer_seconds):
    problem, front = load_case(name)
    proof, peer = prove_front(problem), ["-", "-"]
    if name in WITH_PEER:
        start = time.perf_counter()
        points, is_done = epsilon_constraint(problem.costs, peer_seconds)
        seconds = time.perf_counter() - start
        peer = [f"{seconds:.1f}" + f", stopped at {len(points)} points" * (not is_done)]
        peer.append("over " * (not is_done) + f"{seconds / proof.exec_time:.0f}")
    is_same = proof.proven and proof.F.tolist() == sorted(front.tolist())
    return [
        name,
        len(proof.F),
        "yes" if is_same else "NO",
        f"{proof.exec_time:.2f}",
        f"{proof.exec_time / T:.2f}",
        *peer,
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--peer-seconds", type=float, default=200)
    options = parser.parse_args()
    for kind in ("euclidean", "asymmetric"):  # compiles
        prove_front(random_motsp(held_karp.MAX_CITIES + 1, kind=kind))
    kro, start = load_case("kroAB100")[0], time.perf_counter()
    lkh.weighted_sums(kro)
    T = time.perf_counter() - start
    print(f"T is {T:.1f} s.\n")
    print_table(
        "case | points | as published | seconds | in T | CP-SAT, seconds | times faster",
        (row_of(name, T, options.peer_seconds) for name in options.cases),
    )
    print()
    proofs = ((limit, prove_front(kro, time_limit=limit)) for limit in np.array([0.3, 1, 3]) * T)
    print_table(
        "kroAB100's limit | seconds over the limit | gap",
        ([f"{limit / T:g} T", f"{p.exec_time - limit:.2f}", f"{p.gap:.2%}"] for limit, p in proofs),
    )
