"""The quality of MOVRP's fronts, each figure read from one run's front.

python benchmarks/plans.py best [PART OF A NAME ...]   against the best known values
python benchmarks/plans.py exact                       the share of the exact fronts, in 2 s
python benchmarks/plans.py ablation --set moves.blink_rate=0.0 n_polished=0

`--set` changes parameters of the search. In an ablation each is a variant, and + joins several.
"""

import argparse
import ast
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np
import routing_cases as cases
from exact_plans import exact_cases
from pymoo.optimize import minimize

from pymoo_medad import MOVRP, MemeticMEDAD, random_movrp
from pymoo_medad.search.choice import SearchParameters


def changed(parameters: Any, path: list[str], value: Any) -> Any:
    name, *rest = path
    values = {name: changed(getattr(parameters, name), rest, value) if rest else value}
    return (
        replace(parameters, **values) if is_dataclass(parameters) else parameters._replace(**values)
    )


def front(problem: MOVRP, seconds: float, seed: int, settings: list[str]) -> np.ndarray:
    parameters = SearchParameters()
    for setting in settings:
        path, value = setting.split("=")
        parameters = changed(parameters, ["routing", *path.split(".")], ast.literal_eval(value))
    tuned = type("Tuned", (MemeticMEDAD,), {"search_parameters": parameters})
    F = minimize(problem, tuned(), ("time", seconds), seed=seed).F
    return np.empty((0, problem.n_obj)) if F is None else np.reshape(F, (-1, problem.n_obj))


def warm_up() -> None:
    """Load the kernels, so that no run pays for it."""
    minimize(random_movrp(20, seed=0), MemeticMEDAD(), ("time", 0.1))


def excess(problem: MOVRP, F: np.ndarray, reference: dict[str, str]) -> float:
    """In per cent, by how much the front falls short. For prizes, of those collected."""
    columns = dict(zip(problem.objective_names, F.T))
    values = columns[reference["measure"]]
    if reference["within"]:
        values = values[columns[reference["within"]] <= float(reference["at most"])]
    best = float(reference["value"])
    whole = np.nansum(problem.prizes) - best if reference["measure"] == "missed" else best
    return 100 * (values.min(initial=np.inf) - best) / whole


def best(arguments: argparse.Namespace) -> None:
    print("| case | measure | within | median, % | worst, % | points | fewest vehicles |")
    print("|---|---|---|---|---|---|---|")
    for name in cases.names(arguments.cases):
        problem = cases.load(name)
        seconds = arguments.share * cases.seconds_for(problem)
        fronts = [front(problem, seconds, seed, arguments.set) for seed in arguments.seeds]
        if not cases.references(name):
            ends = np.median([F.min(axis=0, initial=np.inf) for F in fronts], axis=0)
            print(f"| {name} | no best known value; our ends are {ends.round(2).tolist()} |")
        for reference in cases.references(name):
            figures = [excess(problem, F, reference) for F in fronts]
            within = f"{reference['within']} {reference['at most']}".strip()
            fewest = [F[:, 1].min(initial=np.inf) for F in fronts if "vehicles" in within]
            print(
                f"| {name} | {reference['measure']} | {within} | {np.median(figures):+.2f} "
                f"| {max(figures):+.2f} | {np.median([len(F) for F in fronts]):.0f} "
                f"| {', '.join(f'{count:g}' for count in fewest)} |",
                flush=True,
            )


def exact(arguments: argparse.Namespace) -> None:
    print("| case | points | found in each seed |\n|---|---|---|")
    for name, problem, true in exact_cases():
        shares = []
        for seed in arguments.seeds:
            F = front(problem, 2, seed, arguments.set)
            shares.append(np.isclose(true[:, None], F).all(axis=2).any(axis=1).mean())
        print(f"| {name} | {len(true)} | {', '.join(f'{s:.1%}' for s in shares)} |")


def ablation(arguments: argparse.Namespace) -> None:
    """Each variant's mean loss of hypervolume, in per cent of that of all runs together."""
    variants = [[], *(variant.split("+") for variant in arguments.set)]
    print("| case | as it is |", " | ".join(arguments.set), "|")
    print("|---" * (1 + len(variants)) + "|")
    table = []
    for name in cases.names(arguments.cases):
        problem = cases.load(name)
        seconds = arguments.share * cases.seconds_for(problem)
        fronts = [[front(problem, seconds, s, own) for s in arguments.seeds] for own in variants]
        volumes = cases.hypervolumes([F for own in fronts for F in own])
        table.append(100 - 100 * volumes.reshape(len(variants), -1).mean(axis=1))
        print(f"| {name} |", " | ".join(f"{loss:.2f}" for loss in table[-1]), "|", flush=True)
    print("| mean |", " | ".join(f"{loss:.2f}" for loss in np.mean(table, axis=0)), "|")


def main(description: str | None, *parts: Any) -> None:
    tables = {table.__name__: table for table in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("table", choices=tables)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--share", type=float, default=1.0, help="of the usual time")
    parser.add_argument("--set", nargs="+", default=[])
    arguments = parser.parse_args()
    warm_up()
    tables[arguments.table](arguments)


if __name__ == "__main__":
    main(__doc__, best, exact, ablation)
