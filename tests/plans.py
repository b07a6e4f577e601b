"""Random routing problems as plain arguments, and what they mean, worked out plainly."""

import itertools
import math
import warnings
from fractions import Fraction

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from pymoo_medad import MOVRP

FEATURES = ["loads", "windows", "service", "shipments", "precedences", "prizes", "limit", "roads"]


def random_arguments(n_stops, features, ending, n_obj, vehicles, scale, seed):
    """Numbers are whole ones divided by `scale`. The problem may have no feasible plan."""
    rng = np.random.default_rng(seed)
    n = n_stops + 1 + (ending == "last")
    depot, *stops = rng.permutation(n).tolist()
    costs = {name: rng.integers(1, 40, (n, n)) / scale for name in ("km", "minutes")}
    arguments = {"costs": costs, "depot": depot, "vehicles": vehicles, "travel_time": "minutes"}
    arguments["closed"] = ending == "closed"
    if ending == "last":
        arguments["last"] = stops.pop()
    measures = ["km", "minutes", "longest km", "longest minutes", "vehicles", "makespan"]
    rank = dict(zip(stops, rng.permutation(n_stops)))

    def pairs(count):
        chosen = (rng.choice(stops, 2, replace=False).tolist() for _ in range(count))
        return [tuple(sorted(pair, key=rank.get)) for pair in chosen]

    if "roads" in features:
        costs["km"][rng.random((n, n)) < 0.15] = math.inf
    if "loads" in features:
        arguments["demands"] = rng.integers(0, 6, n) / scale
        arguments["capacity"] = int(rng.integers(9, 10 + 4 * n_stops // vehicles)) / scale
    if "windows" in features:
        opens = rng.integers(0, 15 * n_stops // vehicles, n)
        closes = opens + rng.integers(40, 40 + 15 * n_stops, n)
        opens[depot] = 3
        closes[[depot, arguments.get("last", depot)]] += 20 * n_stops
        arguments["windows"] = np.column_stack([opens, closes]) / scale
        measures += ["lateness"] * 2
    if "service" in features:
        arguments["service"] = rng.integers(0, 9, n) / scale
    if "shipments" in features:
        arguments["shipments"] = [(*pair, 2 / scale) for pair in pairs(1 + n_stops // 5)]
    if "precedences" in features:
        arguments["precedences"] = pairs(1 + n_stops // 4)
    objectives = list(dict.fromkeys(rng.permutation(measures).tolist()))[:n_obj]
    limits = {}
    if "limit" in features:
        name = str(rng.choice(measures))
        limits[name] = 2 if name == "vehicles" else int(rng.integers(10, 25) * n_stops) / scale
    if "prizes" in features:
        arguments["prizes"] = np.where(rng.random(n) < 0.7, rng.integers(0, 30, n) / scale, np.nan)
        arguments["prizes"][stops[0]] = 5
        if rng.random() < 0.7:
            objectives[-1] = "missed"
        else:
            limits["missed"] = 4 * n_stops / scale
    return {**arguments, "objectives": objectives, "limits": limits}


def mixes(n_stops, n_obj=(2, 3)):
    return st.builds(
        random_arguments,
        st.sampled_from(n_stops),
        st.lists(st.booleans(), min_size=8, max_size=8).map(
            lambda chosen: set(itertools.compress(FEATURES, chosen))
        ),
        st.sampled_from(["closed", "open", "last"]),
        st.sampled_from(n_obj),
        st.sampled_from([1, 2, 3]),
        st.sampled_from([1, 10]),
        st.integers(0, 9999),
    )


def problem_of(arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return MOVRP(**arguments)
        except ValueError as error:
            assume("above the capacity" not in str(error))
            raise


class Plain:
    """The meaning of MOVRP's arguments, in whole tenths."""

    def __init__(self, arguments):
        def tenths(name, default):
            values = arguments.get(name, np.full(n, default))
            return np.rint(10 * np.array(values, dtype=float)).tolist()

        self.arguments = arguments
        self.costs = {
            name: np.rint(10 * table).tolist() for name, table in arguments["costs"].items()
        }
        n = len(self.costs["km"])
        self.depot = arguments["depot"]
        self.end = [self.depot] if arguments["closed"] else []
        if "last" in arguments:
            self.end = [arguments["last"]]
        self.stops = [stop for stop in range(n) if stop not in (self.depot, *self.end)]
        self.demands = tenths("demands", 0)
        self.service = tenths("service", 0)
        self.prizes = tenths("prizes", math.nan)
        self.windows = tenths("windows", 0) if "windows" in arguments else [(0, math.inf)] * n
        self.capacity = np.rint(10 * arguments.get("capacity", math.inf))
        self.shipments = [(a, b, round(10 * load)) for a, b, load in arguments.get("shipments", [])]

    def visits(self, route):
        """Each stop's arrival, wait, start, lateness and load; the end's time and lateness."""
        now = self.windows[self.depot][0]
        load = sum(self.demands[stop] for stop in route)
        visits = []
        for before, stop in itertools.pairwise([self.depot, *route]):
            opens, closes = self.windows[stop]
            arrival = now + self.costs["minutes"][before][stop]
            start = max(arrival, opens)
            load -= self.demands[stop]
            load += sum(amount * ((a == stop) - (b == stop)) for a, b, amount in self.shipments)
            visits.append((arrival, start - arrival, start, max(start - closes, 0), load))
            now = start + self.service[stop]
        if not self.end:
            return visits, now, 0
        now += self.costs["minutes"][route[-1]][self.end[0]]
        now = max(now, self.windows[self.end[0]][0])
        return visits, now, max(now - self.windows[self.end[0]][1], 0)

    def judge(self, routes):
        """The measures as fractions, and whether the plan is feasible."""
        visited = {stop for route in routes for stop in route}
        left_out = [self.prizes[stop] for stop in self.stops if stop not in visited]
        is_feasible = not any(map(math.isnan, left_out))
        values = {"vehicles": 10 * len(routes), "missed": np.nansum(left_out)}
        values |= {"lateness": 0, "makespan": 0}
        for name, table in self.costs.items():
            paths = (itertools.pairwise([self.depot, *route, *self.end]) for route in routes)
            lengths = [sum(table[s][t] for s, t in path) for path in paths]
            if math.inf in lengths:
                return None, False
            values[name] = sum(lengths)
            values[f"longest {name}"] = max(lengths, default=0)
        pairs = [*self.arguments.get("precedences", []), *((a, b) for a, b, _ in self.shipments)]
        for route in routes:
            visits, done, late_at_end = self.visits(route)
            values["lateness"] += late_at_end + sum(visit[3] for visit in visits)
            values["makespan"] = max(values["makespan"], done - self.windows[self.depot][0])
            loads = [sum(self.demands[stop] for stop in route), *(visit[4] for visit in visits)]
            is_feasible &= max(loads) <= self.capacity
            is_feasible &= all(a in route[: route.index(b)] for a, b in pairs if b in route)
            is_feasible &= all(b in route for a, b, _ in self.shipments if a in route)
        values = {name: float(Fraction(int(value), 10)) for name, value in values.items()}
        limits = self.arguments["limits"]
        if "lateness" not in self.arguments["objectives"]:
            limits = {"lateness": 0, **limits}
        return values, is_feasible and all(values[name] <= most for name, most in limits.items())

    def all_plans(self):
        optional = [stop for stop in self.stops if not math.isnan(self.prizes[stop])]
        for count in range(len(optional) + 1):
            for left_out in itertools.combinations(optional, count):
                stops = [stop for stop in self.stops if stop not in left_out]
                yield from self._plans_of(stops, self.arguments["vehicles"])

    def _plans_of(self, stops, vehicles):
        """The first stop's route, and then the others."""
        if not stops:
            yield []
        elif vehicles > 0:
            for count in range(len(stops)) if vehicles > 1 else [len(stops) - 1]:
                for company in itertools.combinations(stops[1:], count):
                    rest = [stop for stop in stops[1:] if stop not in company]
                    for others in self._plans_of(rest, vehicles - 1):
                        for route in itertools.permutations([stops[0], *company]):
                            yield [list(route), *others]

    def point(self, routes):
        """The objectives, or None if the plan is infeasible."""
        values, is_feasible = self.judge(routes)
        return tuple(values[name] for name in self.arguments["objectives"]) if is_feasible else None

    def front(self):
        front = []
        for point in sorted(set(map(self.point, self.all_plans())) - {None}):
            if not any(all(a <= b for a, b in zip(kept, point)) for kept in front):
                front.append(point)
        return front
