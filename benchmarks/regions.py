"""What a region of interest gains, on the kro pairs within f1 <= 50,000 and f2 <= 70,000.

python benchmarks/regions.py search kroAB100 kroCD100    its exact points found, limited or not
python benchmarks/regions.py proof kroAB100              the time of its proof, against the whole
"""

import argparse

import numpy as np
from pymoo.optimize import minimize

from pymoo_medad import MOTSP, MemeticMEDAD, load_instance, prove_front

LIMITS = (50_000, 70_000)


def both(name: str) -> tuple[MOTSP, MOTSP]:
    whole = load_instance(name)
    return whole, MOTSP(whole.costs, limits=dict(zip(("f1", "f2"), LIMITS)))


def share(F: np.ndarray | None, exact: np.ndarray) -> float:
    found = set() if F is None else set(map(tuple, F))
    return 100 * len(found & set(map(tuple, exact))) / len(exact)


def search(name: str, seeds: list[int], seconds: float) -> str:
    whole, limited = both(name)
    exact = limited.pareto_front()
    cells = [name, str(len(exact))]
    for problem, limit in ((limited, seconds), (whole, 2 * seconds), (limited, None)):
        termination = None if limit is None else ("time", limit)
        results = [minimize(problem, MemeticMEDAD(), termination, seed=seed) for seed in seeds]
        shares = [share(result.F, exact) for result in results]
        cells.append(f"{np.median(shares):.1f} ({min(shares):.1f})")
    return " | ".join([*cells, f"{np.median([result.exec_time for result in results]):.1f}"])


def proof(name: str) -> str:
    whole, limited = both(name)
    prove_front(limited, time_limit=1)  # loads the kernels
    of_whole, of_region = prove_front(whole), prove_front(limited)
    assert of_region.proven and np.array_equal(of_region.F, limited.pareto_front())
    return f"{name} | {of_region.exec_time / of_whole.exec_time:.2f} | {of_whole.exec_time:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["search", "proof"])
    parser.add_argument("names", nargs="+")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--seconds", type=float, default=1.0, help="T, of a limited run")
    arguments = parser.parse_args()
    if arguments.what == "search":
        print("| case | points | limited, T | unlimited, 2 T | limited, default stop | its s |")
    else:
        print("| case | region against whole | whole, s |")
    for name in arguments.names:
        is_search = arguments.what == "search"
        row = search(name, arguments.seeds, arguments.seconds) if is_search else proof(name)
        print(f"| {row} |", flush=True)


if __name__ == "__main__":
    main()
