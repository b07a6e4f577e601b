"""The stops that no plan can serve, however many vehicles it has, each with its reason."""

import numpy as np

from pymoo_medad.formats.clock import amount_text
from pymoo_medad.problems.routing import relations
from pymoo_medad.problems.routing.rules import Rules

_ROUNDING = 1e-9  # of a sum; a closer call is left to the search
_MOST_SPELT_OUT = 200


def _passes(values: np.ndarray, bounds: np.ndarray | float) -> np.ndarray:
    return np.asarray(values > bounds + _ROUNDING * np.abs(np.nan_to_num(bounds, neginf=0)))


def too_heavy(rules: Rules) -> dict[int, str]:
    arriving = rules.demands.copy()
    leaving = np.zeros_like(arriving)
    for start, end, amount in rules.shipments:
        leaving[start] += amount
        arriving[end] += amount
    loads = np.maximum(arriving, leaving)
    return {
        stop: f"{rules.city_names[stop]!r} needs a load of {loads[stop]:g}, which is above the "
        f"capacity of {amount_text(rules.capacity)}"
        for stop in np.flatnonzero(_passes(loads, rules.capacity)).tolist()
    }


def _least(
    rules: Rules, table: np.ndarray, first: np.ndarray, opens: np.ndarray, service: np.ndarray
) -> np.ndarray:
    """The least cost of reaching each place, by Dijkstra's method, from that of the first leg.

    On real roads, the way through another stop may be the quicker.
    """
    arrival = first.copy()
    waiting = np.full(len(table), np.inf)
    waiting[rules.stops] = 0.0
    for _ in rules.stops:
        stop = (arrival + waiting).argmin()
        if waiting[stop] or arrival[stop] == np.inf:
            break
        waiting[stop] = np.inf
        departure = max(arrival[stop], opens[stop]) + service[stop]
        arrival = np.minimum(arrival, departure + table[stop])
    return arrival


class _Alone:
    """The least that a table adds up to on a route through each stop."""

    def __init__(self, rules: Rules, name: str, is_clock: bool = False) -> None:
        self._rules = rules
        self._table = rules.costs[rules.table_names.index(name)]
        self._never = np.full(len(self._table), -np.inf)
        windows = rules.windows if is_clock else None
        self._opens = self._never if windows is None else windows[:, 0]
        self._service = rules.service * is_clock
        self.start = 0.0 if windows is None else windows[rules.depot, 0]

    def arrivals(self, unless_by: np.ndarray | float = -np.inf) -> np.ndarray:
        """Where the direct leg is in time `unless_by` then, no quicker way is looked for."""
        direct = self.start + self._table[self._rules.depot]
        if not _passes(direct, unless_by)[self._rules.stops].any():
            return direct
        return _least(self._rules, self._table, direct, self._opens, self._service)

    def ends(self, unless_by: float) -> np.ndarray:
        rules = self._rules
        direct = np.zeros(len(self._table)) if rules.end is None else self._table[:, rules.end]
        done = np.maximum(self.arrivals(np.inf), self._opens) + self._service
        if not _passes(done + direct, unless_by)[rules.stops].any():
            return np.asarray(done + direct)
        back = _least(
            rules, np.ascontiguousarray(self._table.T), direct, self._never, self._service
        )
        return np.asarray(np.maximum(self.arrivals(), self._opens) + self._service + back)


def out_of_reach(rules: Rules) -> dict[int, str]:
    if rules.windows is None or not rules.has_hard_windows:
        return {}
    closes = rules.windows[:, 1]
    arrival = _Alone(rules, str(rules.travel_time), is_clock=True).arrivals(unless_by=closes)
    return {
        stop: f"no vehicle can reach {rules.city_names[stop]!r} before "
        f"{rules.time_text(arrival[stop])}, but it closes at {rules.time_text(closes[stop])}"
        for stop in rules.stops[_passes(arrival, closes)[rules.stops]].tolist()
        if arrival[stop] < np.inf
    }


def _cut_off(rules: Rules) -> dict[int, str]:
    if rules.costs.max() < np.inf:
        return {}
    steps = np.where(np.isinf(rules.costs).any(axis=0), np.inf, 0.0)
    nothing = np.zeros(len(steps))
    there = _least(rules, steps, steps[rules.depot], nothing, nothing)
    back = (
        nothing
        if rules.end is None
        else _least(rules, steps.T, steps[:, rules.end], nothing, nothing)
    )
    return {
        stop: f"no road leads {'to' if there[stop] else 'on from'} {rules.city_names[stop]!r}"
        for stop in rules.stops[(there + back)[rules.stops] > 0].tolist()
    }


def _no_way_back(rules: Rules) -> dict[int, str]:
    if rules.windows is None or not rules.has_hard_windows or rules.end is None:
        return {}
    closes = rules.windows[rules.end, 1]
    back = _Alone(rules, str(rules.travel_time), is_clock=True).ends(unless_by=closes)
    return {
        stop: f"from {rules.city_names[stop]!r} no vehicle is at {rules.city_names[rules.end]!r} "
        f"before {rules.time_text(back[stop])}, but that closes at {rules.time_text(closes)}"
        for stop in rules.stops[_passes(back, closes)[rules.stops]].tolist()
    }


def _over_a_limit(rules: Rules) -> dict[int, str]:
    causes = {}
    for name, limit in rules.limits.items():
        table = rules.travel_time if name == "makespan" else name.removeprefix("longest ")
        if table not in rules.table_names or rules.costs[rules.table_names.index(table)].min() < 0:
            continue
        alone = _Alone(rules, table, is_clock=name == "makespan")
        least = alone.ends(unless_by=alone.start + limit) - alone.start
        for stop in rules.stops[_passes(least, limit)[rules.stops]].tolist():
            causes[stop] = (
                f"for {rules.city_names[stop]!r} alone, {name!r} is "
                f"{rules.measure_text(name, least[stop])}, over the limit of "
                f"{rules.measure_text(name, limit)}"
            )
    return causes


def _too_late_after_another(rules: Rules) -> dict[int, str]:
    pairs = relations.ordered_pairs(rules)
    if rules.windows is None or not rules.has_hard_windows or not pairs:
        return {}
    times = rules.costs[rules.table_names.index(str(rules.travel_time))]
    opens, closes = rules.windows.T
    arrival = _Alone(rules, str(rules.travel_time), is_clock=True).arrivals()
    done = np.maximum(arrival, opens) + rules.service
    causes = {}
    for before, after in pairs:
        if _passes(done[before] + times[before, after], closes[after]):
            direct = done[before] + times[before]
            earliest = _least(rules, times, direct, opens, rules.service)[after]
            if _passes(earliest, closes[after]):
                causes[after] = (
                    f"after {rules.city_names[before]!r}, no vehicle can reach "
                    f"{rules.city_names[after]!r} before {rules.time_text(earliest)}, but it "
                    f"closes at {rules.time_text(closes[after])}"
                )
        if len(causes) >= _MOST_SPELT_OUT:
            break
    return causes


def obstacles(rules: Rules) -> dict[int, str]:
    """All that can be told without a search. Of a stop's reasons, the plainest stands."""
    kinds = (
        _over_a_limit,
        _too_late_after_another,
        _no_way_back,
        out_of_reach,
        too_heavy,
        _cut_off,
    )
    return dict(
        sorted({stop: cause for kind in kinds for stop, cause in kind(rules).items()}.items())
    )


def why_impossible(rules: Rules) -> str | None:
    """Names every stop that a plan must serve, and cannot."""
    is_needed = relations.needed_stops(rules)
    causes = {stop: cause for stop, cause in obstacles(rules).items() if is_needed[stop]}
    if not causes:
        return None
    told = list(causes.values())[:_MOST_SPELT_OUT]
    if others := [rules.city_names[stop] for stop in list(causes)[_MOST_SPELT_OUT:]]:
        told.append(f"nor can {', '.join(map(repr, others))} be served")
    return "; ".join(told)
