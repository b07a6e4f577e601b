"""Random fleets under any mix of rules, and what the rules mean, worked out plainly.

All times, costs and loads are whole numbers.
"""

import itertools
import math
from functools import cache
from types import SimpleNamespace

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from pymoo_medad import MOVRP, Vehicle

FEATURES = """depots loads pickups windows several shifts breaks skills reloads releases tables
limits usual shipments depot_shipments precedences prizes roads""".split()
OF_A_ROUTE = ["km", "minutes", "money", "co2", "work", "stops", "service", "load km", "scatter"]


def _vehicle(rng, name, features, n, depots, n_stops):
    def has(feature):
        return feature in features and rng.random() < 0.7

    own = {"name": name, "count": int(rng.choice([1, 1, 2])), "start": int(rng.choice(depots))}
    own |= [{}, {}, {"closed": False}, {"end": int(rng.choice(depots))}][rng.integers(4)]
    money = {"vehicles": int(rng.integers(30)), "km": 0.25, "work": int(rng.integers(3)) / 2}
    own["rates"] = {"money": money}
    if name == "van" or rng.random() < 0.7:
        own["rates"]["co2"] = {"km": int(rng.integers(1, 9)) / 10, "load km": 0.01}
    if "loads" in features:
        own["capacity"] = tuple(rng.integers(6, 5 + 2 * n_stops, 2).tolist())
    if has("shifts"):
        own["shift"] = int(rng.integers(20)), int(rng.integers(20, 40) * n_stops)
    if has("breaks"):
        firsts = [int(rng.integers(20, 40)), int(rng.integers(70, 90))][: rng.choice([1, 1, 2])]
        own["breaks"] = [
            (t, t + int(rng.integers(25)), int(rng.integers(12))) for t in firsts[::-1]
        ]
    if has("reloads"):
        own["reloads"] = sorted({int(rng.choice(depots)) for _ in range(2)})
        own["reload_time"] = int(rng.integers(6))
    if has("tables"):
        own["costs"] = {str(rng.choice(["km", "minutes"])): _table(rng, n)}
    if has("limits"):
        measure = str(rng.choice(["km", "work", "stops", "money", "makespan"]))
        own["limits"] = {measure: 3 if measure == "stops" else int(rng.integers(12, 25) * n_stops)}
    own["skills"] = ["cold", "lift"] if name == "van" else ["cold"][: rng.integers(2)]
    return own


def _table(rng, n):
    return rng.integers(1, 20, (n, n)) * (1 - np.eye(n))


def random_fleet(n_stops, features, n_kinds, n_obj, seed):
    """The arguments of `MOVRP`, with those of each `Vehicle`. There may be no feasible plan."""
    rng = np.random.default_rng(seed)
    n = n_stops + 1 + ("depots" in features)
    places = rng.permutation(n).tolist()
    names = ["van", "bike", "truck"][:n_kinds]
    vehicles = [_vehicle(rng, name, features, n, places[n_stops:], n_stops) for name in names]
    vehicles[0]["end"] = places[-1]  # so that each of those places is a depot
    vehicles[0].pop("closed", None)
    vehicles[-1]["start"] = places[n_stops]
    stops = places[:n_stops]
    costs = {"km": _table(rng, n), "minutes": _table(rng, n)}
    given = {"costs": costs, "travel_time": "minutes", "vehicles": vehicles}
    given["service"] = rng.integers(0, 6, n)
    measures = [*OF_A_ROUTE, "vehicles"]

    def pair():
        return sorted(rng.choice(stops, 2, replace=False).tolist(), key=stops.index)

    if "roads" in features:
        costs["km"][(rng.random((n, n)) < 0.1) & ~np.eye(n, dtype=bool)] = math.inf
        measures.remove("scatter")
    given["demands"] = rng.integers(0, 5, (n, 2))
    if "pickups" in features:
        given["pickups"] = rng.integers(0, 4, (n, 2))
    if features & {"windows", "several"}:
        opens = rng.integers(0, 10 * n_stops, n)
        spans = [[(int(t), int(t + rng.integers(20, 20 * n_stops + 1)))] for t in opens]
        for stop in stops * ("several" in features):
            first = spans[stop][0][0]
            spans[stop] = [(first, first + 8), (first + 25, first + 40 + 10 * n_stops)]
        for depot in places[n_stops:]:
            spans[depot] = [(int(rng.integers(10)), 9999)]
        given["windows"] = spans
        measures += ["lateness"] * 2
    if "releases" in features:
        given["releases"] = {stop: int(rng.integers(40)) for stop in stops[::2]}
    if "skills" in features:
        given["skills"] = {stops[0]: ["cold"], stops[-1]: ["cold", "lift"]}
    if "usual" in features:
        given["usual"] = {stop: str(rng.choice(names)) for stop in stops[1:]}
        measures += ["changes"] * 2
    given["shipments"] = [(*pair(), (1, 2)) for _ in range(2 * ("shipments" in features))]
    if "depot_shipments" in features:
        given["shipments"] += [
            (vehicles[0]["start"], stops[0], (2, 0)),
            (stops[1], places[-1], (0, 1)),
        ]
    if "precedences" in features:
        given["precedences"] = [pair()]

    prefixes = ["", "", "", "longest ", "spread "]
    drawn = [rng.choice(prefixes) + name for name in rng.permutation(measures)]
    drawn = [name for name in drawn if not name.endswith((" vehicles", " lateness"))]
    drawn.insert(rng.integers(len(drawn)), "makespan")
    given["objectives"] = [str(name) for name in dict.fromkeys(drawn)][:n_obj]
    if "prizes" in features:
        given["prizes"] = {stop: int(rng.integers(1, 30)) for stop in stops[::2]}
        given["objectives"][-1] = "missed"
    return given


def fleets(n_stops, n_obj=(2, 3), n_kinds=(1, 2, 2, 3)):
    chosen = st.lists(st.booleans(), min_size=len(FEATURES), max_size=len(FEATURES))
    features = chosen.map(lambda flags: set(itertools.compress(FEATURES, flags)))
    sizes = map(st.sampled_from, (n_kinds, n_obj))
    return st.builds(random_fleet, st.sampled_from(n_stops), features, *sizes, st.integers(0, 9999))


def fleet_problem(given):
    return MOVRP(**given | {"vehicles": [Vehicle(**own) for own in given["vehicles"]]})


def possible_problem(given):
    try:
        return fleet_problem(given)
    except ValueError as error:
        assume("with 'van', " not in str(error))
        raise


class Oracle:
    """A route is (vehicle, stops, breaks), as `MOVRP.plan` gives it."""

    def __init__(self, given):
        self.given = given
        self.vehicles = given["vehicles"]
        n = len(given["service"])
        self.depots = {place for own in self.vehicles for place in self._depots_of(own)}
        self.stops = [place for place in range(n) if place not in self.depots]
        self.windows = given.get("windows", [[(0, math.inf)]] * n)
        self.pickups = given.get("pickups", np.zeros((n, 2), dtype=int))
        self.opening = min(map(self._opening_of, self.vehicles))
        self._judge_route = cache(self._judge_route)

    def _depots_of(self, own):
        return [own["start"], *own.get("reloads", []), *self._end_of(own)]

    def _end_of(self, own):
        return [own.get("end", own["start"])] if own.get("closed", True) else []

    def _opening_of(self, own):
        return max(self.windows[own["start"]][0][0], own.get("shift", [0])[0])

    def _table(self, own, name):
        return (self.given["costs"] | own.get("costs", {}))[name]

    def _trip_from(self, path, k):
        return list(itertools.takewhile(lambda place: place not in self.depots, path[k + 1 :]))

    def _release(self, path, k):
        releases = self.given.get("releases", {})
        return max([releases.get(stop, 0) for stop in self._trip_from(path, k)], default=0)

    def drive(self, own, path, breaks, departure):
        """The arrivals, the lateness, the end, and whether each break is in time."""
        spans = sorted(zip(own.get("breaks", []), breaks))
        now, arrivals, lateness, is_rested = departure, [], 0, True
        for leg, (here, there) in enumerate(itertools.pairwise(path)):
            to_drive = self._table(own, "minutes")[here, there]
            for (earliest, latest, length), taken_on in spans:
                if taken_on == leg:
                    to_drive -= min(to_drive, max(earliest - now, 0))
                    now = max(now, earliest)
                    is_rested &= now <= latest
                    now += length
            now += to_drive
            arrivals.append(now)
            if there in self.depots:
                now = max(now, self._release(path, leg + 1))
            still_open = [opens for opens, closes in self.windows[there] if now <= closes]
            lateness += 0 if still_open else now - self.windows[there][-1][1]
            now = max(now, *still_open[:1], now)
            if there not in self.depots:
                now += self.given["service"][there]
            elif leg < len(path) - 2:
                now += own["reload_time"]
        done = arrivals[-1] if self._end_of(own) else now
        lateness += max(done - own.get("shift", [0, math.inf])[1], 0)
        is_rested &= all(now <= latest for (_, latest, _), leg in spans if leg is None)
        return arrivals, lateness, now, is_rested

    def loads(self, path):
        """On each leg."""
        loads = []
        for leg in range(len(path) - 1):
            origin = max(k for k in range(leg + 1) if path[k] in self.depots)
            trip = self._trip_from(path, origin)
            behind, ahead = trip[: leg - origin], trip[leg - origin :]
            load = self.given["demands"][ahead].sum(axis=0) + self.pickups[behind].sum(axis=0)
            for source, target, amount in self.given["shipments"]:
                is_loaded = source in behind or (source in self.depots and target in trip)
                if is_loaded and target not in behind:
                    load = load + amount
            loads.append(load)
        return loads

    def _keeps_ties(self, path):
        for source, target, _ in self.given["shipments"]:
            for k, place in enumerate(path):
                trip = self._trip_from(path, k) if place in self.depots else []
                whole = [place, *trip, *path[k + len(trip) + 1 : k + len(trip) + 2]]
                if source in trip and target not in whole[whole.index(source) + 1 :]:
                    return False
                if target in trip and source not in whole[: whole.index(target)]:
                    return False
        pairs = self.given.get("precedences", [])
        return all(a in path[: path.index(b)] for a, b in pairs if b in path)

    def path_of(self, vehicle, visits):
        own = self.vehicles[vehicle]
        return [own["start"], *visits, *self._end_of(own)]

    def departure(self, vehicle, path):
        return max(self._opening_of(self.vehicles[vehicle]), self._release(path, 0))

    def _view(self, vehicle, path, legs, arrivals):
        starts = arrivals[:1]
        for k, (place, arrival) in enumerate(zip(path[1:], arrivals[1:]), start=1):
            ready = max(arrival, self._release(path, k) * (place in self.depots))
            still_open = [opens for opens, closes in self.windows[place] if ready <= closes]
            starts.append(max([ready, *still_open[:1]]))
        fields = {"places": path, "legs": [*legs.values()], "loads": self.loads(path)}
        fields |= {"arrival": arrivals, "start": starts}
        return SimpleNamespace(vehicle=vehicle, **{k: np.array(own) for k, own in fields.items()})

    def _judge_route(self, vehicle, visits, breaks):
        """Its measures, or None if they mean nothing, and whether it keeps the rules."""
        own = self.vehicles[vehicle]
        path = self.path_of(vehicle, visits)
        stops = [place for place in visits if place not in self.depots]
        legs = {name: self._table(own, name)[path[:-1], path[1:]] for name in ("km", "minutes")}
        if np.isinf(legs["km"]).any() or not self._keeps_ties(path):
            return None, False
        departure = self.departure(vehicle, path)
        arrivals, lateness, end, is_rested = self.drive(own, path, breaks, departure)
        if not is_rested:
            return None, False
        route = self._view(vehicle, path, legs, [departure, *arrivals])
        while self.drive(own, path, breaks, departure + 1)[1:] == (lateness, end, True):
            departure += 1
        loads = self.loads(path)
        usual = self.given.get("usual", {})
        values = {
            "vehicles": 1,
            "lateness": lateness,
            "makespan": end - self.opening,
            "work": end - departure,
            "stops": len(stops),
            "service": self.given["service"][stops].sum(),
            "scatter": min(self._table(own, "km")[stop, stops].sum() for stop in stops),
            "changes": sum(usual.get(stop, own["name"]) != own["name"] for stop in stops),
        }
        for name, costs in legs.items():
            values[name] = costs.sum()
            values[f"load {name}"] = sum(cost * load[0] for cost, load in zip(costs, loads))
        values |= {name: f(route) for name, f in self.given.get("route_measures", {}).items()}
        for name in ("money", "co2"):
            parts = own["rates"].get(name, {}).items()
            values[name] = round(sum(rate * values[part] for part, rate in parts), 6)
        needs = {skill for stop in stops for skill in self.given.get("skills", {}).get(stop, [])}
        return values, (
            (np.array(loads) <= own.get("capacity", math.inf)).all()
            and needs <= set(own["skills"])
            and all(values[name] <= most for name, most in own.get("limits", {}).items())
            and (lateness == 0 or "lateness" in self.given["objectives"])
        )

    def judge(self, plan):
        """Each measure by name, or None, and whether the plan is feasible."""
        judged = [self._judge_route(kind, (*visits,), (*breaks,)) for kind, visits, breaks in plan]
        if any(values is None for values, _ in judged):
            return None, False
        prizes = self.given.get("prizes", {})
        left_out = set(self.stops) - {stop for _, visits, _ in plan for stop in visits}
        totals = {}
        others = ["load minutes", "vehicles", "lateness", "makespan", "changes"]
        for name in [*OF_A_ROUTE, *others, *self.given.get("route_measures", {})]:
            values = [own[name] for own, _ in judged] or [0]
            totals[name] = round(sum(values), 6)
            totals[f"longest {name}"] = max(values)
            totals[f"spread {name}"] = round(max(values) - min(values), 6)
        totals["makespan"] = totals["longest makespan"]
        totals["missed"] = sum(prizes.get(stop, 0) for stop in left_out)
        return totals, all(is_kept for _, is_kept in judged) and left_out <= set(prizes)

    def point(self, plan):
        values, is_feasible = self.judge(plan)
        return tuple(values[name] for name in self.given["objectives"]) if is_feasible else None

    def feasible_routes(self, vehicle, stops):
        """One for each set of values of the measures that count."""
        own = self.vehicles[vehicle]
        counted = [
            name.removeprefix("longest ").removeprefix("spread ")
            for name in self.given["objectives"]
        ]
        found = {}
        for order in itertools.permutations(stops):
            for reloads in itertools.product(
                [None, *own.get("reloads", [])], repeat=len(order) - 1
            ):
                pairs = zip(order, [*reloads, None])
                visits = tuple(place for pair in pairs for place in pair if place is not None)
                legs = [*range(len(visits) + len(self._end_of(own))), None]
                for breaks in itertools.product(legs, repeat=len(own.get("breaks", []))):
                    in_turn = [
                        legs.index(leg) for _, leg in sorted(zip(own.get("breaks", []), breaks))
                    ]
                    if in_turn != sorted(in_turn):
                        continue
                    values, is_kept = self._judge_route(vehicle, visits, breaks)
                    if is_kept:
                        found[tuple(map(values.get, counted))] = vehicle, visits, breaks
        return list(found.values())

    def front(self):
        routes_of = cache(self.feasible_routes)

        def plans(stops, counts):
            """The first stop is left out, or on a route with some of the others."""
            if not stops:
                yield []
                return
            if stops[0] in self.given.get("prizes", {}):
                yield from plans(stops[1:], counts)
            for size, kind in itertools.product(range(len(stops)), np.flatnonzero(counts).tolist()):
                for company in itertools.combinations(stops[1:], size):
                    rest = [stop for stop in stops[1:] if stop not in company]
                    for others in plans(rest, counts - (np.arange(len(counts)) == kind)):
                        yield from ([own, *others] for own in routes_of(kind, (stops[0], *company)))

        counts = np.array([own["count"] for own in self.vehicles])
        front = []
        for point in sorted(set(map(self.point, plans(self.stops, counts)))):
            if not any(all(a <= b for a, b in zip(kept, point)) for kept in front):
                front.append(point)
        return front


def bakery(order=range(12), **changes):
    """A synthetic day with awkward names, whose places may be listed in another order."""
    names = ["Bakery", "Hub", "break", "end: here", "=1+1", *(f"Shop {k}" for k in range(7))]
    points = np.random.default_rng(3).uniform(0, 9, (12, 2))[list(order)]
    km = np.linalg.norm(points[:, None] - points, axis=2).round(1)
    day = {"shift": (420, 900), "breaks": [(480, 560, 20)]}
    van = {"money": {"vehicles": 30, "km": 0.2, "work": 0.3}, "co2": {"km": 0.25}}
    bike = {"money": {"vehicles": 25, "work": 0.3}, "co2": {"km": 0.01}}
    vehicles = [
        Vehicle("<i>van", 2, "Bakery", capacity=(90, 20), rates=van, **day),
        Vehicle(
            "=bike",
            start="Hub",
            closed=False,
            capacity=(20, 6),
            reloads=["Hub"],
            reload_time=5,
            costs={"minutes": 4 * km},
            rates=bike,
            **day,
        ),
    ]
    arguments = {
        "costs": {"km": km, "minutes": 2 * km},
        "objectives": ["money", "co2"],
        "vehicles": vehicles,
        "demands": dict.fromkeys(names[2:], (8, 2)),
        "windows": {"Shop 1": [(420, 440), (520, 640)]},
        "service": 10,
        "travel_time": "minutes",
        "city_names": [names[k] for k in order],
        "lon_lat": 9 + points / 100,
    }
    return MOVRP(**arguments | changes)
