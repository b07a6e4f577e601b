"""Measures that users write. A run gets 10 s for each 100 stops.

python benchmarks/own_measures.py latency     the sum of arrival times, against the best known
python benchmarks/own_measures.py twin        "load distance" written out, against the built-in
python benchmarks/own_measures.py five        five objectives, against NSGA-III
python benchmarks/own_measures.py python      the cost of a function that numba cannot compile
python benchmarks/own_measures.py compiling   the seconds that a new function takes
"""

import functools
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import fleet_cases as cases
import moocore
import numpy as np
import routing_cases
from plans import front, main
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions
from routing_cases import hypervolumes, seconds_for

from pymoo_medad import MOVRP

N_CORES = 2


def arrivals(route):
    return route.arrival[1:-1].sum()


def waiting(route):
    return (route.start - route.arrival).sum()


def load_distance(route):
    return (route.legs[0] * route.loads[:, 0]).sum()


def delay_for(closes):
    return lambda route: max((route.start - closes[route.places]).max(), 0.0)


def chosen(arguments, names):
    return [name for name in names if any(part in name for part in arguments.cases or [""])]


def fronts(problem, arguments):
    seconds = arguments.share * seconds_for(problem)
    return [front(problem, seconds, seed, arguments.set) for seed in arguments.seeds]


def latency(arguments, function=arrivals):
    print("| case | mean, % | worst seed, % | points |\n|---|---|---|---|")
    best = {row["case"]: float(row["best known"]) for row in cases.references(own_measures=True)}
    for name in chosen(arguments, best):
        problem = cases.problem_of(
            cases.keywords_of(name) | {"route_measures": {"latency": function}}
        )
        own = fronts(problem, arguments)
        excess = [100 * (F[:, 0].min(initial=np.inf) / best[name] - 1) for F in own]
        print(f"| {name} | {np.mean(excess):.2f} | {max(excess):.2f} | {len(own[0])} |", flush=True)


def twin(arguments, function=load_distance):
    print("| case | of the built-in's hypervolume | worst seed |\n|---|---|---|")
    for name in chosen(arguments, routing_cases.names(["loads-X"])):
        day = routing_cases.load(name)
        rules = {rule: getattr(day, rule) for rule in ("vehicles", "demands", "capacity")}
        costs = {"distance": day.costs[0]}
        built_in = MOVRP(costs, ["distance", "load distance"], **rules)
        written = MOVRP(costs, ["distance", "twin"], route_measures={"twin": function}, **rules)
        theirs, ours = hypervolumes(
            fronts(built_in, arguments) + fronts(written, arguments)
        ).reshape(2, -1)
        print(
            f"| {name} | {ours.mean() / theirs.mean():.1%} | {ours.min() / theirs.mean():.1%} |",
            flush=True,
        )


def python(arguments):
    warnings.filterwarnings("ignore", "the measure")
    latency(arguments, functools.partial(arrivals))
    twin(arguments, functools.partial(load_distance))


def tenerife(name, **changes):
    keywords = cases.keywords_of(f"cases/{name}.json.gz")
    functions = {"waiting": waiting, "delay": delay_for(np.array(keywords["windows"])[:, 1])}
    return cases.problem_of(keywords | {"route_measures": functions} | changes)


def by_nsga3(name, seconds, seed):
    problem = tenerife(name)
    problem.evaluate(np.arange(problem.n_var))  # which compiles
    algorithm = NSGA3(
        get_reference_directions("das-dennis", problem.n_obj, n_partitions=5),
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
    )
    F, violation = minimize(problem, algorithm, ("time", seconds), seed=seed).pop.get("F", "CV")
    return F[violation[:, 0] <= 0]


def five(arguments):
    print("| case | hypervolume | NSGA-III's | points | km over those of a run for km alone, % |")
    print("|---" * 5 + "|")
    for name in chosen(arguments, ["tenerife50", "tenerife150", "tenerife250"]):
        problem = tenerife(name)
        ours = fronts(problem, arguments)
        limits = problem.limits | {"lateness": np.inf}
        alone = fronts(tenerife(name, objectives=["km"], limits=limits), arguments)
        run = functools.partial(by_nsga3, name, N_CORES * arguments.share * seconds_for(problem))
        with ProcessPoolExecutor(N_CORES) as pool:
            theirs = list(pool.map(run, arguments.seeds))
        union = np.concatenate(ours + theirs)
        units = [(F - union.min(axis=0)) / np.ptp(union, axis=0) for F in ours + theirs]
        volumes = [moocore.hypervolume(F, ref=1.1) if len(F) else 0 for F in units]
        own, other = np.reshape(volumes, (2, -1))
        over = [100 * (F[:, 1].min() / km.min() - 1) for F, km in zip(ours, alone)]
        cells = f"{own.mean():.3f} ({own.min():.3f}) | {other.mean():.3f} | {len(ours[0])}"
        print(f"| {name} | {cells} | {np.mean(over):+.2f} ({max(over):+.2f}) |", flush=True)


def shifted_legs(route):
    into = np.zeros(len(route.places))
    into[1:] = route.legs[0]
    return into.cumsum().sum()


def late_arrival(route):
    return np.percentile(route.arrival, 90)


def longest_legs(route):
    return np.sort(route.legs[0])[-3:].sum()


def idle_or_not(route):
    return np.where(route.start > route.arrival, 1.0, 0.0).sum()


def second_leg(route):
    return sorted(route.legs[0])[1]


CLOSES = np.zeros(51)


def delay(route):
    return max((route.start - CLOSES[route.places]).max(), 0.0)


def tariff(route):
    into = np.concatenate((np.zeros(1), route.legs[0]))
    return np.where(np.clip(into, 1, 9) > 3, route.arrival, 0.0).sum()


def fullest(route):
    return route.loads.sum(axis=1).max()


def stepped(route):
    return np.select([route.arrival > 90, route.arrival > 30], [5.0, 1.0], 0.0).sum()


def curved(route):
    return np.interp(route.arrival, [0.0, 60.0, 240.0], [0.0, 1.0, 9.0]).sum()


def seconds_to_compile(function):
    keywords = cases.keywords_of("cases/latency-CMT1.json.gz")
    warnings.simplefilter("error")  # one that is not compiled must not pass for quick
    problem = cases.problem_of(keywords | {"route_measures": {"latency": function}})
    began = time.time()
    problem.evaluate(np.arange(problem.n_var))
    return time.time() - began


def compiling(arguments):
    """Each function gets a new process, or it would find numpy's parts compiled by the others."""
    usual = arrivals, waiting, load_distance, delay, shifted_legs, late_arrival, longest_legs
    for function in (*usual, idle_or_not, second_leg, tariff, fullest, stepped, curved):
        with ProcessPoolExecutor(1) as process:
            seconds = process.submit(seconds_to_compile, function).result()
        print(f"| {function.__name__} | {seconds:.2f} |", flush=True)


if __name__ == "__main__":
    main(__doc__, latency, twin, five, python, compiling)
