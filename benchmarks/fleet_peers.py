"""Money against CO2, beside eight runs of a peer that share our processor time.

python benchmarks/fleet_peers.py island50 valley100

VROOM takes the islands, which have breaks, and PyVRP the valleys, which have reloads. Their weights
span our front, which spares them the search for those. Their plans are measured by our problem.
"""

import argparse
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from typing import Any

import fleet_cases as cases
import numpy as np
import pyvrp
import vroom
from plans import front, warm_up
from pyvrp.stop import MaxRuntime
from routing_cases import hypervolumes, seconds_for

from pymoo_medad import MOVRP, Vehicle

NAMES = ["island50", "island150", "island250", "valley100", "valley200"]
N_RUNS = 8
N_CORES = 2
VROOM_LEVELS = range(6)
WHOLE_COST = {"vroom": 1e8, "pyvrp": 1e10}  # of a plan, since the peers take whole numbers
Routes = list[tuple[int, list[int]]]


def load(name: str) -> MOVRP:
    return cases.problem_of(cases.keywords_of(f"cases/{name}.json.gz"))


def rate(vehicle: Vehicle, weights: np.ndarray, measure: str) -> float:
    return weights @ [vehicle.rates[name].get(measure, 0) for name in ("money", "co2")]


def table(problem: MOVRP, vehicle: Vehicle, name: str) -> np.ndarray:
    return vehicle.costs.get(name, problem.costs[problem.table_names.index(name)]).astype(int)


def stops_of(problem: MOVRP) -> list[int]:
    depots = {place for own in problem.vehicles for place in (own.start, *own.reloads)}
    return [place for place in range(len(problem.city_names)) if place not in depots]


def windows_of(problem: MOVRP, stop: int) -> list[tuple[int, int]]:
    pairs = np.minimum(problem.windows[stop], 86_400).astype(int).reshape(-1, 2).tolist()
    return list(dict.fromkeys(map(tuple, pairs)))


def by_vroom(name: str, weights: np.ndarray, seconds: float, level: int) -> Routes:
    problem = load(name)
    day = vroom.Input()
    skills = sorted({skill for own in problem.vehicles for skill in own.skills})
    kinds = [kind for kind, own in enumerate(problem.vehicles) for _ in range(own.count)]
    for kind, own in enumerate(problem.vehicles):
        day.set_durations_matrix(str(kind), table(problem, own, "duration").tolist())
        day.set_distances_matrix(str(kind), table(problem, own, "distance").tolist())
    for number, kind in enumerate(kinds):
        own = problem.vehicles[kind]
        per = {"vehicles": 1, "duration": 3600, "distance": 1000}
        costs = [round(size * rate(own, weights, measure)) for measure, size in per.items()]
        breaks = [
            vroom.Break(k, [vroom.TimeWindow(int(earliest), int(latest))], int(length))
            for k, (earliest, latest, length) in enumerate(own.breaks)
        ]
        vehicle = vroom.Vehicle(
            number,
            own.start,
            own.end,
            str(kind),
            capacity=[*map(int, own.capacity)],
            skills={*map(skills.index, own.skills)},
            time_window=vroom.TimeWindow(*map(int, own.shift)),
            breaks=breaks,
            costs=vroom.VehicleCosts(*costs),
            max_distance=int(own.limits.get("distance", 2**32 - 1)),
        )
        day.add_vehicle(vehicle)
    for stop in stops_of(problem):
        job = vroom.Job(
            stop,
            stop,
            default_service=int(problem.service[stop]),
            delivery=vroom.Amount(problem.demands[stop].astype(int).tolist()),
            pickup=vroom.Amount(problem.pickups[stop].astype(int).tolist()),
            skills={*map(skills.index, problem.skills.get(stop, []))},
            time_windows=[vroom.TimeWindow(*pair) for pair in windows_of(problem, stop)],
        )
        day.add_job(job)
    steps = day.solve(level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    by_vehicle = steps[steps["type"] == "job"].groupby("vehicle_id")["id"]
    return [(kinds[number], stops.tolist()) for number, stops in by_vehicle]


def level_that_fills(name: str, weights: np.ndarray, seconds: float) -> int:
    for level in VROOM_LEVELS:
        began = time.process_time()
        by_vroom(name, weights, 2 * seconds, level)
        if time.process_time() - began >= seconds:
            return level
    return VROOM_LEVELS[-1]


def by_pyvrp(name: str, weights: np.ndarray, seconds: float, seed: int) -> Routes:
    warnings.simplefilter("ignore")
    problem = load(name)
    stops = stops_of(problem)
    clients = [
        pyvrp.Client(
            stop,
            problem.demands[stop].astype(int).tolist(),
            problem.pickups[stop].astype(int).tolist(),
            int(problem.service[stop]),
            *windows_of(problem, stop)[0],
        )
        for stop in stops
    ]
    kinds = [
        pyvrp.VehicleType(
            own.count,
            [*map(int, own.capacity)],
            own.start,
            own.end,
            round(rate(own, weights, "vehicles")),
            *map(int, own.shift),
            shift_duration=int(own.limits["work"]),
            unit_distance_cost=round(rate(own, weights, "distance")),
            unit_duration_cost=round(rate(own, weights, "work")),
            profile=kind,
            reload_depots=list(own.reloads),
        )
        for kind, own in enumerate(problem.vehicles)
    ]
    tables: Any = (
        [table(problem, own, key) for own in problem.vehicles] for key in problem.table_names
    )
    locations = [pyvrp.Location(0, 0) for _ in problem.city_names]
    depots = [pyvrp.Depot(place) for place in range(stops[0])]
    data = pyvrp.ProblemData(locations, clients, depots, kinds, *tables)
    # Its penalties must be able to outweigh costs of this size.
    params = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=WHOLE_COST["pyvrp"] / 100))
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False, params=params).best
    return [
        (route.vehicle_type(), [stops[v.idx] if v.is_client() else v.idx for v in route][1:-1])
        for route in best.routes()
    ]


def peers_front(name: str, ours: np.ndarray, seconds: float, seed: int) -> np.ndarray:
    problem = load(name)
    shares = np.linspace(0, 1, N_RUNS)
    weights = np.column_stack([1 - shares, shares]) / np.ptp(ours, axis=0)
    peer = "vroom" if name.startswith("island") else "pyvrp"
    weights *= WHOLE_COST[peer] / (weights @ ours.T).min(axis=1, keepdims=True)
    each = seconds * N_CORES / N_RUNS
    if peer == "vroom":
        solve, settings = by_vroom, [level_that_fills(name, weights[0], each)] * N_RUNS
    else:
        solve, settings = by_pyvrp, range(N_RUNS * seed, N_RUNS * (seed + 1))
    with ProcessPoolExecutor(N_CORES) as pool:
        plans = list(pool.map(solve, [name] * N_RUNS, weights, [each] * N_RUNS, settings))
    wanted = set(stops_of(problem))
    whole = [plan for plan in plans if wanted <= {stop for _, own in plan for stop in own}]
    F, G = problem.evaluate(np.array([*map(problem.encode, whole)]), return_values_of=["F", "G"])
    return F[(G <= 0).all(axis=1)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    arguments = parser.parse_args()
    warm_up()
    print("| case | hypervolume | the peer's | least lead | money over theirs, % | their plans |")
    print("|---" * 6 + "|")
    for name in arguments.names:
        problem = load(name)
        seconds = seconds_for(problem)
        ours = [front(problem, seconds, seed, []) for seed in arguments.seeds]
        if name.startswith("island"):  # VROOM has no seed
            theirs = [peers_front(name, ours[0], seconds, 0)] * len(ours)
        else:
            theirs = [peers_front(name, F, seconds, seed) for F, seed in zip(ours, arguments.seeds)]
        own, other = hypervolumes(ours + theirs).reshape(2, -1)
        money = [
            100 * (a[:, 0].min() / b[:, 0].min(initial=np.inf) - 1) for a, b in zip(ours, theirs)
        ]
        cells = f"{own.mean():.3f} | {other.mean():.3f} | {(own - other).min():+.3f}"
        cheapest = f"{np.mean(money):+.2f} ({max(money):+.2f})"
        print(f"| {name} | {cells} | {cheapest} | {min(map(len, theirs))} |", flush=True)


if __name__ == "__main__":
    main()
