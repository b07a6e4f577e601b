"""The multi-objective vehicle routing problem."""

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from pymoo_medad import _checks
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.source import FilePath
from pymoo_medad.problems.annotations import as_cost_units, as_labels, as_lon_lat, as_maps
from pymoo_medad.problems.costs import as_costs
from pymoo_medad.problems.fixed import check_assignment, fixed
from pymoo_medad.problems.labelled import align
from pymoo_medad.problems.routes import Route
from pymoo_medad.problems.routing import arguments, encoding, evaluation, measures
from pymoo_medad.problems.routing.feasibility import check_rules
from pymoo_medad.problems.routing.fleet import Fleet
from pymoo_medad.problems.routing.reading import keywords_from_files
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.stock import evaluation_of, has_methods
from pymoo_medad.problems.tours.demands import City
from pymoo_medad.problems.tours.motsp import Tables

PerStop = ArrayLike | Mapping[City, Any]
"""A value for each place, or a dictionary of them by name or position."""
_RULES = {field.name for field in fields(Rules)}


class MOVRP(Problem):
    """Routes from a depot, with any of vehicles, loads, time windows and optional stops.

    A solution is a permutation of the places and of marks between routes; `routes` reads it. Broken
    rules are pymoo constraints that grow with the breach. docs/plans.md has the full meanings.

    Parameters
    ----------
    costs
        Square tables by name, as `MOTSP` takes them. `inf` forbids a leg.
    objectives
        Measures to minimise: a table's name for its total, "longest NAME" for that of the worst
        route, "vehicles", "missed", "lateness" or "makespan".
    depot
        Where every route starts. Places go by name or position.
    vehicles
        The most that may be used. They are all alike.
    closed, last
        Routes return to the depot. With `closed=False` they end at their last stop, and with
        `last` they all end there.
    demands, capacity
        What is loaded at the depot for each stop, and the most that a vehicle may carry.
    shipments
        (from, to, amount): one vehicle visits both in that order, or neither is visited.
    precedences
        (a, b): if b is visited, a comes earlier on the same route.
    travel_time
        The table that the clock runs on; by default the only one.
    time_unit
        That table's "seconds", "minutes" or "hours", unless its name says so. With it, output has
        clock times, and 0 is midnight.
    windows
        An opening and a closing for each place. Vehicles leave when the depot opens, and wait for
        an opening. Closings are hard unless "lateness" is an objective or has a limit.
    service
        The time spent at a stop: one number, or one for each place.
    prizes
        A number makes a stop optional, and NaN keeps it required. "missed" sums those left out.
    limits
        The most that some measures may be, by name.
    city_names, coordinates, lon_lat, cost_units
        As in `MOTSP`. `coordinates` may also be one (n, 2) array.
    **kwargs
        Passed to pymoo's `Problem`, for subclasses that add constraints or objectives.

    Attributes
    ----------
    costs, table_names, objective_names, depot, vehicles, demands, windows, ...
        The arguments, with places by position. All but `city_names` are fixed: assigning to one
        raises AttributeError.

    Examples
    --------
    >>> km = [[0, 4, 5, 3], [4, 0, 2, 6], [5, 2, 0, 7], [3, 6, 7, 0]]
    >>> problem = MOVRP({"km": km}, ["km", "longest km"], vehicles=2)
    >>> result = minimize(problem, MemeticMEDAD(), seed=1)
    >>> result.F
    array([[16., 16.],
           [17., 11.]])
    >>> sorted(map(sorted, problem.routes(result.X[1])))
    [[1, 2], [3]]
    """

    def __init__(
        self,
        costs: Tables,
        objectives: Sequence[str] | str,
        *,
        depot: City = 0,
        vehicles: int = 1,
        closed: bool | None = None,
        last: City | None = None,
        demands: PerStop | None = None,
        capacity: float | None = None,
        shipments: Iterable[tuple[City, City, float]] | None = None,
        precedences: Iterable[tuple[City, City]] | None = None,
        travel_time: str | None = None,
        time_unit: str | None = None,
        windows: PerStop | None = None,
        service: PerStop | None = None,
        prizes: PerStop | None = None,
        limits: Mapping[str, float] | None = None,
        city_names: Sequence[str] | None = None,
        coordinates: ArrayLike | Sequence[ArrayLike | None] | None = None,
        lon_lat: ArrayLike | None = None,
        cost_units: Sequence[str | None] | None = None,
        **kwargs: Any,
    ) -> None:
        _checks.keywords("MOVRP", kwargs, MOVRP.__init__, Problem.__init__)
        if city_names is None:  # a subclass may have them as an attribute
            city_names = getattr(self, "city_names", None)
        own_labels = getattr(self, "objective_names", None)
        tables, table_names, names = _tables(costs, city_names)
        start = _checks.position("depot", depot, names)
        end = None if last is None else _checks.position("last", last, names)
        returns = _checks.flag("closed", True if closed is None else closed)
        if end is not None:  # it decides, whatever `closed` says
            returns = end == start
            end = None if returns else end
        ends = [start] if end is None else [start, end]

        def per_stop(what: str, given: Any, default: float) -> np.ndarray:
            return arguments.amounts(what, given, names, default, ends)

        stop_prizes = per_stop("prizes", prizes, np.nan)
        is_unbounded = capacity is None or np.array_equal(capacity, math.inf)
        if end is not None and demands is not None and not is_unbounded:
            arguments.check_last_has_no_demand(demands, names, end)
        clock = arguments.clock(travel_time, table_names)
        unit = arguments.time_unit(time_unit, clock)
        rules = Rules(
            costs=tables,
            table_names=table_names,
            objective_names=arguments.objectives(objectives, table_names),
            city_names=names,
            depot=start,
            vehicles=_checks.integer("vehicles", vehicles, 1),
            closed=returns,
            last=end,
            demands=per_stop("demands", demands, 0.0),
            capacity=math.inf if is_unbounded else _checks.number("capacity", capacity, 0),
            shipments=arguments.shipments(shipments, names, ends),
            precedences=arguments.precedences(precedences, names, start, end, stop_prizes),
            travel_time=clock,
            time_unit=unit,
            windows=arguments.windows(windows, names, start, unit),
            service=per_stop("service", service, 0.0),
            prizes=stop_prizes,
            limits=arguments.limits(limits, table_names),
        )
        check_rules(rules)

        self._rules = vars(rules)  # plain values, so that a pickle names no internal class
        self._adopt_rules()
        self.__dict__.update({name: fixed(value) for name, value in self._rules.items()})
        if own_labels is not None:
            self.__dict__["objective_names"] = list(own_labels)
        size = self._fleet.encoding.size
        counts = {"n_obj": len(rules.objectives), "n_ieq_constr": len(self._fleet.bounds)}
        super().__init__(**{**counts, **kwargs}, n_var=size, xl=0, xu=size - 1, vtype=int)
        self.coordinates = _maps(coordinates, len(tables), names)
        self.lon_lat = None if lon_lat is None else as_lon_lat(lon_lat, names)
        self.cost_units = as_cost_units(cost_units, len(tables))

    @classmethod
    def from_files(
        cls,
        stops: FilePath,
        costs: Sequence[FilePath] | FilePath = (),
        *,
        objectives: Sequence[str] | str | None = None,
        columns: Mapping[str, str | int | list[str] | None] | None = None,
        units: Mapping[str, str] | None = None,
        sheet: str | None = None,
        speed: float | None = None,
        shift: str | None = None,
        rounding: bool | str = True,
        encoding: str | None = None,
        decimal: str | None = None,
        place_columns: Sequence[str | int] | None = None,
        coordinate_columns: Sequence[str | int] | None = None,
        no_road: float | str | None = None,
        **kwargs: Any,
    ) -> "MOVRP":
        """Read a table of stops and its costs, or a library's instance; see docs/plan-files.md.

        Parameters
        ----------
        stops
            A table with a row for each stop, as CSV, xlsx or JSON. Or a file of VRPLIB, Solomon,
            Li and Lim, OPLib or TSPLIB.
        costs
            Any files that `MOTSP.from_files` reads. Without them, "distance" is a straight line.
        objectives
            By default the two measures that the data suggests.
        columns
            The heading of each role whose column cannot be told, or None to leave it out. The
            roles are "name", "demand", "opens", "closes", "window", "service", "prize", "after",
            "ship to" and "amount". "ignore" takes a list of headings.
        units
            The unit of a column of times, or of a table of costs, by its name: "seconds",
            "minutes", "hours", "days", "clock" for 830 or 8.30, "m", "km" or "miles".
        sheet
            The workbook's sheet with the stops, if several could be.
        speed
            In km/h. It adds the table "duration" to costs without travel times.
        shift
            The depot's window, such as "8:00" or "8:00 - 17:00", in place of the table's.
        rounding, encoding, decimal, place_columns, coordinate_columns, no_road
            As in `MOTSP.from_files`.
        **kwargs
            As in `MOVRP`, in place of what the files say. One `service` is for the stops that have
            none. It and the limits of times may be written as "15 min" or "8 h".

        Returns
        -------
        MOVRP
            Its times are in the unit of the table of travel times, which is its `time_unit`.

        Examples
        --------
        >>> rows = ["name,lat,lon,window", "Yard,51,7,8:00-17:00", "A,51,7.1,", "B,51.1,7,by 9:00"]
        >>> _ = Path("stops.csv").write_text("\\n".join(rows))
        >>> problem = MOVRP.from_files("stops.csv", speed=40, vehicles=2)
        >>> problem.objective_names, problem.time_unit, problem.windows[2].tolist()
        (['distance', 'vehicles'], 'minutes', [480.0, 540.0])
        """
        options = Options(
            rounding=rounding,
            encoding=encoding,
            decimal=decimal,
            place_columns=place_columns,
            coordinate_columns=coordinate_columns,
            no_road=no_road,
            columns=columns or {},
        )
        plan = PlanOptions(sheet, speed, shift, units or {})
        return cls(**keywords_from_files(stops, costs, options, plan, objectives, kwargs))

    def _adopt_rules(self) -> None:
        for value in self._rules.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self._fleet = Fleet(Rules(**self._rules))

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _RULES and "_rules" in vars(self):
            has_own_evaluation = not has_methods(self, _STOCK)
            if name == "city_names":
                value = fixed(as_labels(name, value, self._rules[name]))
                self._rules = {**self._rules, name: list(value)}
                self._adopt_rules()
            elif not (name == "objective_names" and has_own_evaluation):
                check_assignment(name, self._rules[name], has_own_evaluation)
        super().__setattr__(name, value)

    def routes(self, x: ArrayLike) -> list[list[int]]:
        """The stops of each vehicle in use.

        Parameters
        ----------
        x
            One solution, such as `res.X[0]`.

        Returns
        -------
        list of list of int
            Positions in the order of the visits, without the depot or `last`.
        """
        return encoding.decode(self._fleet.encoding, self._one_plan(x))

    def encode(self, routes: Iterable[Iterable[City]]) -> np.ndarray:
        """Turn routes into a solution, such as a warm start for `sampling=`.

        Parameters
        ----------
        routes
            For each vehicle its stops by name or position, without the depot or `last`.

        Returns
        -------
        numpy.ndarray
            A permutation, in which the stops of no route are left out.
        """
        checked = arguments.routes(routes, self._fleet.rules)
        return np.array(encoding.encode(self._fleet.encoding, checked))

    def measures(self, x: ArrayLike) -> dict[str, float]:
        """Measure one solution in every way.

        Parameters
        ----------
        x
            One solution.

        Returns
        -------
        dict
            Each measure by name. "makespan" is there only if the problem has a clock.
        """
        rules = self._fleet.rules
        [row] = evaluation.measure(self._fleet.network, self._one_plan(x)[None])
        values = {name: float(row[k]) for name, k in measures.by_name(rules.table_names).items()}
        if rules.travel_time is None:
            del values["makespan"]
        return values

    def schedule(self, x: ArrayLike) -> np.recarray:
        """The timetable of one solution.

        Parameters
        ----------
        x
            One solution.

        Returns
        -------
        numpy.recarray
            For each visit: `vehicle`, `stop`, `arrival`, `wait`, `start`, `lateness`, and the
            `load` on leaving. `pandas.DataFrame` takes it as it is.
        """
        return evaluation.timetable(self._fleet.network, self._one_plan(x))

    def travelled_routes(self, x: ArrayLike) -> list[Route]:
        """Internal: the routes with their ends, for exports and maps."""
        rules = self._fleet.rules
        end = [] if rules.last is None else [rules.last]
        return [
            Route(np.array([rules.depot, *stops, *end]), rules.closed) for stops in self.routes(x)
        ]

    def _one_plan(self, x: ArrayLike) -> np.ndarray:
        plans = _checks.tours(x, self._fleet.encoding.size, "plan")
        if len(plans) != 1:
            raise ValueError(f"give one plan, such as res.X[0], not {len(plans)}")
        return plans[0]

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        F, G = self._fleet.evaluate(_checks.tours(x, self._fleet.encoding.size, "plan"))
        rows = 0 if np.ndim(x) == 1 else slice(None)
        out["F"] = F[rows]
        if self._fleet.bounds:
            out["G"] = G[rows]

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        del state["_fleet"]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(_with_fixed_rules(state))
        self._adopt_rules()

    def __deepcopy__(self, memo: dict[int, Any]) -> "MOVRP":
        # save_history copies the problem in every generation.
        memo.update({id(value): value for value in (self._rules, self._rules["costs"])})
        twin = memo[id(self)] = object.__new__(type(self))
        state = _with_fixed_rules(copy.deepcopy(self.__getstate__(), memo))
        twin.__dict__.update(state, _fleet=self._fleet)
        return twin


_STOCK = evaluation_of(MOVRP)


def _with_fixed_rules(state: dict[str, Any]) -> dict[str, Any]:
    """The attributes that are the rules, and not a subclass's own under such a name."""
    rules = state["_rules"]
    kept = [name for name in rules if isinstance(state.get(name), list | dict)]
    return state | {name: fixed(state[name]) for name in kept if rules[name] == state[name]}


def _tables(
    costs: Tables, city_names: Sequence[str] | None
) -> tuple[np.ndarray, list[str], list[str]]:
    """The matrices, their names, and those of the places."""
    city_names = None if city_names is None else list(city_names)
    matrices, labels, keys = align(costs, "cost matrix", city_names=city_names)
    tables = as_costs(matrices, _checks.PLAN_SIZES)
    n_tables, n, _ = tables.shape
    table_names = as_labels("costs", keys, [f"f{k + 1}" for k in range(n_tables)])
    return tables, table_names, as_labels("city_names", city_names, labels or [*map(str, range(n))])


def _maps(coordinates: Any, n_tables: int, names: list[str]) -> list[np.ndarray | None]:
    is_one_map = getattr(coordinates, "ndim", 0) == 2 or (
        isinstance(coordinates, list | tuple) and all(np.ndim(row) == 1 for row in coordinates)
    )
    return as_maps([coordinates] * n_tables if is_one_map else coordinates, n_tables, names)


def fleet_of(problem: Problem) -> Fleet | None:
    return problem._fleet if isinstance(problem, MOVRP) else None  # noqa: SLF001


def rules_of(problem: Problem) -> Rules | None:
    fleet = fleet_of(problem)
    return None if fleet is None else fleet.rules


def has_stock_evaluation(problem: Problem) -> bool:
    """Whether the objectives and constraints are certain to be those of a `MOVRP`'s rules."""
    fleet = fleet_of(problem)
    if fleet is None or not has_methods(problem, _STOCK):
        return False
    return (problem.n_obj, problem.n_constr) == (len(fleet.objectives), len(fleet.bounds))
