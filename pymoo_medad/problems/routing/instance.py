"""What algorithms know of a routing problem."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from pymoo_medad.problems.routing import encoding as roles
from pymoo_medad.problems.routing.compiled_measures import speed_up
from pymoo_medad.problems.routing.encoding import encoding_for
from pymoo_medad.problems.routing.evaluation import measure
from pymoo_medad.problems.routing.measures import (
    FORBIDDEN,
    SPREAD,
    SUM,
    WORK,
    length,
    load_cost,
    parts_of,
    total,
)
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.walking.network import Network, network_of
from pymoo_medad.problems.routing.walking.rates import factors_of
from pymoo_medad.problems.routing.written.calling import PythonCall
from pymoo_medad.problems.scales import typical_cost


class RoutingInstance:
    """The rules, and all that follows from them. It never changes, so copies share it."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        n_places = len(rules.city_names)
        self.encoding = encoding_for(n_places, rules.outlines, rules.has_optional_stops)
        self.objectives = rules.objectives
        self.bounds = rules.bounds()
        self.measured = rules.measured | {parts_of(criterion)[0] for criterion in self.bounds}
        """The measures that objectives and constraints depend on."""
        self._calls = [PythonCall(rules, name) for name in rules.route_measures]
        self._compiled: list[Any] | None = None

    def __deepcopy__(self, memo: dict[int, Any]) -> "RoutingInstance":
        return self

    def __reduce__(self) -> tuple[type, tuple[Rules]]:
        """What has been worked out so far must not change a study's fingerprint."""
        return RoutingInstance, (replace(self.rules),)

    @cached_property
    def network(self) -> Network:
        return network_of(self.rules, self.encoding, self._calls)

    def compile_measures(self) -> bool:
        """Those that the user has written, once. Returns whether all that count are compiled."""
        if self._compiled is None:
            self._compiled = speed_up(self.rules, self.network) if self.rules.written else []
        return len(self._compiled) == len(self.rules.written)

    def evaluate(self, plans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """pymoo's F and G."""
        self.compile_measures()
        rows = measure(self.network, plans, self.measured)
        return rows[:, self.objectives], rows[:, list(self.bounds)] - list(self.bounds.values())

    @cached_property
    def shares(self) -> np.ndarray:
        """(vehicles, measures, measures before the rates): what each counts of those, in units."""
        table = self.rules.measure_table
        units = self.network.units
        shares = np.zeros((len(self.rules.fleet), len(units), table.first_rate))
        shares[:, : table.first_rate] = np.eye(table.first_rate)
        shares[:, table.first_rate : table.first_overload] = factors_of(self.rules)
        return shares * units[:, None] / units[: table.first_rate]

    @cached_property
    def slopes(self) -> np.ndarray:
        """(vehicles, measures, tables): by how much each grows with a detour, if nothing waits."""
        tables = range(len(self.rules.table_names))
        slopes = self.shares[:, :, [length(table) for table in tables]]
        if self.rules.travel_time is not None:
            slopes[:, :, self.network.clock.table] += self.shares[:, :, WORK]
        return slopes

    @cached_property
    def has_rewards(self) -> bool:
        """Whether a rate that is counted has a part below 0."""
        return bool((self.shares[:, sorted(self.measured)] < 0).any())

    def grows_with_the_way(self, criterion: int) -> bool:
        """Whether it is a sum that each detour adds to, so that it can guide a search."""
        measure, aggregate = parts_of(criterion)
        slopes = self.slopes[:, measure]
        return bool(aggregate == SUM and slopes.any() and slopes.min() >= 0)

    @cached_property
    def _typical_costs(self) -> np.ndarray:
        return np.array([typical_cost(table[:-1, :-1]) for table in self.network.roads.tables[0]])

    def _own_table(self, criterion: int) -> int | None:
        measure, _ = parts_of(criterion)
        row = self.rules.measure_table.rows[measure]
        if row.limited is not None:
            return self._own_table(total(row.limited))
        if row.dimension == "time" and self.rules.travel_time is not None:
            return self.network.clock.table
        if row.dimension in ("cost", "load cost"):
            return row.of
        load_costs = [load_cost(table) for table in range(len(self.rules.table_names))]
        shares = np.abs(self.shares[:, measure, load_costs]).mean(axis=0)
        if (slopes := np.abs(self.slopes[:, measure]).mean(axis=0)).any() or shares.any():
            return int(np.argmax((slopes if slopes.any() else shares) * self._typical_costs))
        return None

    def table_behind(self, criterion: int) -> int:
        """The table that says most about it, or else about the problem's other criteria."""
        named = [own for own in self.bounds if not self.rules.measure_table.row_of(own).is_breach]
        others = sorted([*self.objectives, *named], key=lambda own: own < total(length(0)))
        tables = map(self._own_table, [criterion, *others])
        return next((table for table in tables if table is not None), 0)

    @cached_property
    def tour_costs(self) -> np.ndarray | None:
        """If the problem is only a tour, the matrices whose sums are its objectives."""
        vehicle = self.rules.fleet[0]
        tables = {length(table): costs for table, costs in enumerate(vehicle.tables)}
        parts = [parts_of(objective) for objective in self.objectives]
        are_lengths = all(measure in tables and how != SPREAD for measure, how in parts)
        is_one_full_route = self.encoding.size == self.encoding.n_places and not vehicle.reloads
        if not (is_one_full_route and are_lengths) or self.bounds.keys() - {total(FORBIDDEN)}:
            return None
        costs = np.array([tables[measure] for measure, _ in parts])
        costs[:, np.isinf(vehicle.tables).any(axis=0)] = np.inf
        costs.flags.writeable = False
        return costs

    @cached_property
    def prior(self) -> np.ndarray:
        """For each objective, what it costs for one element of a permutation to follow another."""
        encoding = self.encoding
        role, which = encoding.elements["role"], encoding.elements["which"]
        is_mark = (role != roles.STOP) & (np.arange(encoding.size) >= encoding.n_places)
        is_mark[encoding.anchor] = True
        vehicles = encoding.vehicles[np.where(role == roles.VEHICLE, which, 0)]
        origins = np.where(is_mark, vehicles["start"], np.arange(encoding.size))
        targets = np.where(is_mark, vehicles["end"], np.arange(encoding.size))
        if (is_reload := role == roles.RELOAD).any():
            most_reloads = encoding.reloads[encoding.vehicles["n_reloads"].argmax()]
            origins[is_reload] = targets[is_reload] = most_reloads[which[is_reload]]
        is_no_place = np.isin(role, [roles.BREAK, roles.SHELF])

        prior = np.empty((len(self.objectives), encoding.size, encoding.size))
        for matrix, objective in zip(prior, self.objectives):
            table = self.network.roads.tables[:, self.table_behind(objective)].min(axis=0)
            matrix[:] = table[np.ix_(origins, targets)]
            # These steps are no legs. If they were free, the models would take no other.
            typical = typical_cost(table[:-1, :-1])
            matrix[np.ix_(is_mark, is_mark)] = typical
            matrix[:, (targets == encoding.n_places) | is_no_place] = typical
            matrix[(role == roles.SKIP) | is_no_place] = typical
            # Together, the many marks of reloads draw a stop as one place does.
            matrix[np.ix_(~is_mark, is_reload)] *= max(encoding.reloads_per_choice, 1)
            np.fill_diagonal(matrix, 0.0)
        return prior
