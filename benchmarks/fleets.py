"""Fleets that differ. A run gets 10 s for each 100 stops.

python benchmarks/fleets.py best [PART OF A NAME ...]   the end of the front against the best known
python benchmarks/fleets.py large                       1000 stops and 50 vehicles, in 5 s
"""

import argparse
import time
from collections import defaultdict

import fleet_cases as cases
import numpy as np
from cases import peak_gigabytes
from plans import front, main
from routing_cases import seconds_for


def best(arguments: argparse.Namespace) -> None:
    print("| case | family | mean, % | worst seed, % | PyVRP, % |\n|---|---|---|---|---|")
    by_family = defaultdict(list)
    for row in cases.references():
        if not any(part in row["case"] + row["family"] for part in arguments.cases or [""]):
            continue
        problem = cases.problem_of(cases.keywords_of(row["case"]))
        seconds = arguments.share * seconds_for(problem)
        column = problem.objective_names.index(row["measure"])
        fronts = (front(problem, seconds, seed, arguments.set) for seed in arguments.seeds)
        ends = np.array([F[:, column].min(initial=np.inf) for F in fronts])
        excess = 100 * (ends / float(row["best known"]) - 1)
        by_family[row["family"]].append(excess)
        cells = f"{excess.mean():.2f} | {excess.max():.2f} | {row['PyVRP, per cent above']}"
        print(f"| {row['case']} | {row['family']} | {cells} |", flush=True)
    for family, rows in by_family.items():
        print(f"| mean | {family} | {np.mean(rows):.2f} | {np.mean(rows, axis=0).max():.2f} | |")


def large(arguments: argparse.Namespace) -> None:
    print(
        "| seed | stating and solving, s | plans | least money | peak GB |\n|---|---|---|---|---|"
    )
    for seed in arguments.seeds:
        keywords = cases.large_day(seed)
        began = time.time()
        problem = cases.problem_of(keywords)
        F = front(problem, 5 * arguments.share - (time.time() - began), seed, arguments.set)
        cells = f"{time.time() - began:.2f} | {len(F)} | {F[:, 0].min(initial=np.inf):.0f}"
        print(f"| {seed} | {cells} | {peak_gigabytes():.2f} |", flush=True)


if __name__ == "__main__":
    main(__doc__, best, large)
