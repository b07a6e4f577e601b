"""The multi-objective vehicle routing problem."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from pymoo_medad import _checks
from pymoo_medad.formats.options import MAX_SNAP, Options
from pymoo_medad.formats.planned_routes import PlannedRoute
from pymoo_medad.formats.routing.plan_data import PlanOptions
from pymoo_medad.formats.source import FilePath
from pymoo_medad.problems.annotations import as_cost_units, as_labels, as_lon_lat, as_maps
from pymoo_medad.problems.fixed import check_assignment, fixed
from pymoo_medad.problems.routes import Route
from pymoo_medad.problems.routing import encoding, evaluation, journeys
from pymoo_medad.problems.routing.feasibility import UnservableError
from pymoo_medad.problems.routing.instance import RoutingInstance
from pymoo_medad.problems.routing.measures import MAKESPAN, WORK, parts_of
from pymoo_medad.problems.routing.plan_arguments import checked_routes
from pymoo_medad.problems.routing.reading import day_from_files
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.stating import stated_rules
from pymoo_medad.problems.routing.vehicle import Vehicle
from pymoo_medad.problems.routing.written import snapshots
from pymoo_medad.problems.stock import evaluation_of, has_methods
from pymoo_medad.problems.tours.demands import City
from pymoo_medad.problems.tours.motsp import Tables

PerStop = ArrayLike | Mapping[City, Any]
"""A value for each place, or a dictionary of them by name or position."""
_RULES = {field.name for field in fields(Rules)}
_RULES_VERSION = 2  # of a pickle; version 1 has no number, and none of the fields with defaults


class MOVRP(Problem):
    """Routes from depots, with any of vehicles, loads, time windows and optional stops.

    A solution is a permutation of the places and of marks between routes; `plan` reads it. Broken
    rules are pymoo constraints that grow with the breach. docs/plans.md and docs/fleets.md have the
    full meanings.

    Parameters
    ----------
    costs
        Square tables by name, as `MOTSP` takes them. `inf` forbids a leg.
    objectives
        Measures to minimise: a table's name, a vehicle's rate, "vehicles", "missed", "lateness",
        "makespan", "work", "stops", "service", "load NAME", "scatter" or "changes". Each is summed
        over the routes, unless "longest" or "spread" stands before it.
    depot
        Where routes start. Places go by name or position.
    vehicles
        The most that may be used, if all are alike. Or a list of `Vehicle`, for which `depot`,
        `closed`, `last` and `capacity` are the defaults.
    closed, last
        Routes return to the depot. With `closed=False` they end at their last stop, and with
        `last` they all end there.
    demands, pickups, capacity
        What is brought to each stop from the depot, what is taken back, and the most that a
        vehicle may carry. Each may have several kinds of load.
    shipments
        (from, to, amount): one vehicle visits both in that order, or neither is visited. One end
        may be a depot.
    precedences
        (a, b): if b is visited, a comes earlier on the same route.
    travel_time
        The table that the clock runs on; by default the only one.
    time_unit
        That table's "seconds", "minutes" or "hours", unless its name says so. With it, output has
        clock times, and 0 is midnight.
    windows
        An opening and a closing for each place, or a list of such pairs. Vehicles leave when the
        depot opens, and wait for an opening. Closings are hard unless "lateness" is counted.
    releases
        When each stop's goods are ready. Its trip leaves no earlier.
    skills, usual
        By stop, the skills that its vehicle needs, and the name of the one that usually comes.
    service
        The time spent at a stop: one number, or one for each place.
    prizes
        A number makes a stop optional, and NaN keeps it required. "missed" sums those left out.
    route_measures
        Measures of your own by name, each a function from a route to a number; see
        docs/measures.md.
    limits
        The most that some measures may be, by name.
    load_names, details
        For itineraries: what each kind of load is called, and by stop, texts such as
        `{"phone": "555 0100"}`. No saved front or page of one has the details.
    vroom
        What `from_files` keeps of VROOM's input, to follow its rules and to answer it.
    city_names, coordinates, lon_lat, cost_units, roads, profile, notice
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

    pickups: np.ndarray | None = None
    releases: np.ndarray | None = None
    skills: Mapping[int, tuple[str, ...]] | None = None
    usual: Mapping[int, str] | None = None
    route_measures: Mapping[str, Callable[[Any], float]] | None = None
    roads: str | None = None
    notice: str | None = None
    load_names: tuple[str, ...] | None = None
    details: Mapping[int, Mapping[str, str]] | None = None

    def __init__(
        self,
        costs: Tables,
        objectives: Sequence[str] | str,
        *,
        depot: City = 0,
        vehicles: int | Vehicle | Sequence[Vehicle] = 1,
        closed: bool | None = None,
        last: City | None = None,
        demands: PerStop | None = None,
        pickups: PerStop | None = None,
        capacity: ArrayLike | None = None,
        shipments: Iterable[tuple[City, City, ArrayLike]] | None = None,
        precedences: Iterable[tuple[City, City]] | None = None,
        travel_time: str | None = None,
        time_unit: str | None = None,
        windows: PerStop | None = None,
        service: PerStop | None = None,
        releases: PerStop | None = None,
        skills: Mapping[City, Iterable[str]] | None = None,
        usual: Mapping[City, str] | None = None,
        prizes: PerStop | None = None,
        route_measures: Mapping[str, Callable[[Any], float]] | None = None,
        limits: Mapping[str, float] | None = None,
        load_names: Sequence[str] | None = None,
        details: Mapping[City, Mapping[str, str]] | None = None,
        vroom: Mapping[str, Any] | None = None,
        city_names: Sequence[str] | None = None,
        coordinates: ArrayLike | Sequence[ArrayLike | None] | None = None,
        lon_lat: ArrayLike | None = None,
        cost_units: Sequence[str | None] | None = None,
        roads: FilePath | None = None,
        profile: str = "car",
        notice: str | None = None,
        **kwargs: Any,
    ) -> None:
        _checks.keywords("MOVRP", kwargs, MOVRP.__init__, Problem.__init__)
        if city_names is None:  # a subclass may have them as an attribute
            city_names = getattr(self, "city_names", None)
        own_labels = getattr(self, "objective_names", None)
        self._rules = stated_rules(locals())  # plain values: a pickle names no internal class
        self._adopt_rules()
        self.__dict__.update({name: fixed(value) for name, value in self._rules.items()})
        if own_labels is not None:
            self.__dict__["objective_names"] = list(own_labels)
        tables, names = self._rules["costs"], self._rules["city_names"]
        size = self._instance.encoding.size
        counts = {
            "n_obj": len(self._instance.objectives),
            "n_ieq_constr": len(self._instance.bounds),
        }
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
        depots: FilePath | None = None,
        fleet: FilePath | None = None,
        objectives: Sequence[str] | str | None = None,
        columns: Mapping[str, str | int | list[str] | None] | None = None,
        units: Mapping[str, str] | None = None,
        sheet: str | None = None,
        speed: float | None = None,
        detour: float | None = None,
        shift: str | None = None,
        breaks: Sequence[str] | str = (),
        free_breaks: bool = False,
        reload: str | bool = False,
        allow_missed: bool = False,
        rounding: bool | str = True,
        encoding: str | None = None,
        decimal: str | None = None,
        place_columns: Sequence[str | int] | None = None,
        coordinate_columns: Sequence[str | int] | None = None,
        no_road: float | str | None = None,
        roads: FilePath | None = None,
        profile: str = "car",
        max_snap: float = MAX_SNAP,
        **kwargs: Any,
    ) -> "MOVRP":
        """Read a table of stops and its costs, or a library's instance; see docs/plan-files.md.

        Parameters
        ----------
        stops
            A table with a row for each stop, as CSV, xlsx or JSON. Or VROOM's input, or a file of
            VRPLIB, Solomon, Cordeau, Li and Lim, OPLib or TSPLIB.
        costs
            Any files that `MOTSP.from_files` reads. Without them, "distance" is a straight line.
        depots, fleet
            Tables of the depots and of the vehicles, unless they are sheets beside the stops.
        objectives
            By default the two measures that the data suggests.
        columns
            The heading of each role whose column cannot be told, or None to leave it out.
            "ignore" takes a list of headings.
        units
            The unit of a column of times, or of a table of costs, by its name: "seconds",
            "minutes", "hours", "days", "clock" for 830 or 8.30, "m", "km" or "miles".
        sheet
            The workbook's sheet with the stops, if several could be.
        speed
            In km/h. It adds the table "duration" to costs without travel times.
        detour
            How many times longer roads are than the distances, for those times. By default 1.6 for
            straight lines between latitudes and longitudes, and else 1.
        roads, profile, max_snap
            As in `road_tables`. They give "distance" in km and "duration" in minutes.
        shift
            The depot's window, such as "8:00" or "8:00 - 17:00", in place of the table's.
        breaks
            For vehicles that have none, such as "30 min 11:30-13:00".
        free_breaks
            For VROOM's input: a break may go wherever it fits. VROOM may then refuse the plan as a
            start.
        reload
            True lets them reload where they start, and "20 min" says how long that takes.
        allow_missed
            Makes every stop optional, at its priority or 1, and "missed" an objective.
        rounding, encoding, decimal, place_columns, coordinate_columns, no_road
            As in `MOTSP.from_files`.
        **kwargs
            As in `MOVRP`, in place of what the files say. One `service` is for the stops that have
            none. It and the limits of times may be written as "15 min" or "8 h". `capacity` may be
            a dictionary by the stops' headings.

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
            roads=roads,
            profile=profile,
            max_snap=max_snap,
            columns=columns or {},
        )
        plan = PlanOptions(
            sheet,
            speed,
            shift,
            units or {},
            depots=depots,
            fleet=fleet,
            breaks=breaks,
            free_breaks=free_breaks,
            reload=reload,
            detour=detour,
            may_miss=allow_missed,
        )
        day = day_from_files(stops, costs, options, plan, objectives, kwargs)
        try:
            return cls(**day.stated)
        except UnservableError as error:
            raise UnservableError(day.explained(error)) from None

    def _adopt_rules(self) -> None:
        for value in self._rules.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self._instance = RoutingInstance(Rules(**self._rules))

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _RULES and "_rules" in vars(self):
            has_own_evaluation = not has_methods(self, _STOCK)
            if name == "city_names":
                value = fixed(as_labels(name, value, self._rules[name]))
                self._rules = {**self._rules, name: list(value)}
                self._adopt_rules()
            elif not (name == "objective_names" and has_own_evaluation):
                check_assignment(name, self._rules.get(name), has_own_evaluation)
        super().__setattr__(name, value)

    def plan(self, x: ArrayLike) -> list[PlannedRoute]:
        """The route of each vehicle in use.

        Parameters
        ----------
        x
            One solution, such as `res.X[0]`.

        Returns
        -------
        list
            Each route has `vehicle`, its position in `vehicles`; `stops`, the positions of its
            stops and reloads without its ends; and `breaks`, for each of the vehicle's breaks the
            leg on which it is taken, from 0, or None.
        """
        return evaluation.decode(self._instance.network, self._one_plan(x))

    def routes(self, x: ArrayLike) -> list[list[int]]:
        """The stops of each vehicle in use.

        Parameters
        ----------
        x
            One solution.

        Returns
        -------
        list of list of int
            The `stops` of each route of `plan`.
        """
        return [route.stops for route in self.plan(x)]

    def encode(self, routes: Iterable[Any]) -> np.ndarray:
        """Turn routes into a solution, such as a warm start for `sampling=`.

        Parameters
        ----------
        routes
            What `plan` gives, or for each route (vehicle, stops), all by name or position. If the
            vehicles are alike, the stops will do. A break without a leg is taken if it is needed,
            where it costs least time.

        Returns
        -------
        numpy.ndarray
            A permutation, in which the stops of no route are left out.
        """
        checked = checked_routes(routes, self._instance.rules)
        return np.array(encoding.encode(self._instance.encoding, checked))

    def measures(self, x: ArrayLike) -> dict[str, float]:
        """Measure one solution in every way.

        Parameters
        ----------
        x
            One solution.

        Returns
        -------
        dict
            Each measure by name, also after "longest" and "spread". "makespan" and "work" are
            there only if the problem has a clock.
        """
        rules = self._instance.rules
        [row] = evaluation.measure(self._instance.network, self._one_plan(x)[None])
        unknown = (MAKESPAN, WORK) if rules.travel_time is None else ()
        criteria = rules.measure_table.criteria.items()
        return {name: float(row[k]) for name, k in criteria if parts_of(k)[0] not in unknown}

    def schedule(self, x: ArrayLike) -> np.recarray:
        """The timetable of one solution.

        Parameters
        ----------
        x
            One solution.

        Returns
        -------
        numpy.recarray
            For each visit: `vehicle`, its route's position in `plan`; `stop`, `arrival`, `wait`,
            `start`, `lateness`, and the `load` on leaving, then `load_2` and so on. With a list of
            vehicles there is also the vehicle's `name`, and the `task`: "stop", "reload", or
            "break" with the stop -1. `pandas.DataFrame` takes it as it is.
        """
        return journeys.timetable(self._instance, self._one_plan(x))

    def travelled_routes(self, x: ArrayLike) -> list[Route]:
        """Internal: the routes with their ends, for exports and maps."""
        routes = []
        for journey in journeys.journeys_of(self._instance, self._one_plan(x)):
            is_closed = journey.vehicle.end == journey.vehicle.start
            routes.append(
                Route(np.array(journey.path[: -1 if is_closed else None]), is_closed, journey)
            )
        return routes

    def _one_plan(self, x: ArrayLike) -> np.ndarray:
        plans = _checks.tours(x, self._instance.encoding.size, "plan")
        if len(plans) != 1:
            raise ValueError(f"give one plan, such as res.X[0], not {len(plans)}")
        return plans[0]

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        F, G = self._instance.evaluate(_checks.tours(x, self._instance.encoding.size, "plan"))
        rows = 0 if np.ndim(x) == 1 else slice(None)
        out["F"] = F[rows]
        if self._instance.bounds:
            out["G"] = G[rows]

    def _state(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        del state["_instance"]
        return state

    def __getstate__(self) -> dict[str, Any]:
        return _with_functions(self._state(), snapshots.stored) | {"_rules_version": _RULES_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.pop("_rules_version", 1) > _RULES_VERSION:
            raise ValueError("a later release of pymoo-medad has stored this problem; upgrade it")
        self.__dict__.update(_with_fixed_rules(_with_functions(state, snapshots.restored)))
        self._adopt_rules()

    def __deepcopy__(self, memo: dict[int, Any]) -> "MOVRP":
        # save_history copies the problem in every generation.
        functions = self._rules.get("route_measures", {}).values()
        shared = self._rules["costs"], self._rules["vehicles"], *functions
        memo.update({id(value): value for value in (self._rules, *shared)})
        twin = memo[id(self)] = object.__new__(type(self))
        has_stock_state = type(self).__getstate__ is MOVRP.__getstate__
        state = copy.deepcopy(self._state() if has_stock_state else self.__getstate__(), memo)
        state |= {name: vars(self)[name] for name in ("_rules", "route_measures") if name in state}
        twin.__dict__.update(_with_fixed_rules(state), _instance=self._instance)
        return twin


_STOCK = evaluation_of(MOVRP)


def _with_functions(state: dict[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    if "route_measures" not in state["_rules"]:
        return state
    functions = {name: convert(own) for name, own in state["_rules"]["route_measures"].items()}
    return state | {
        "route_measures": functions,
        "_rules": state["_rules"] | {"route_measures": functions},
    }


def _with_fixed_rules(state: dict[str, Any]) -> dict[str, Any]:
    """The attributes that are the rules, and not a subclass's own under such a name."""
    rules = state["_rules"]
    kept = [name for name in rules if isinstance(state.get(name), list | dict)]
    return state | {name: fixed(state[name]) for name in kept if rules[name] == state[name]}


def _maps(coordinates: Any, n_tables: int, names: list[str]) -> list[np.ndarray | None]:
    is_one_map = getattr(coordinates, "ndim", 0) == 2 or (
        isinstance(coordinates, list | tuple) and all(np.ndim(row) == 1 for row in coordinates)
    )
    return as_maps([coordinates] * n_tables if is_one_map else coordinates, n_tables, names)


def instance_of(problem: Problem) -> RoutingInstance | None:
    return problem._instance if isinstance(problem, MOVRP) else None  # noqa: SLF001


def checked_instance(problem: Problem) -> RoutingInstance:
    instance = instance_of(problem)
    if instance is None:
        raise TypeError(f"plans are the solutions of a MOVRP, not of a {type(problem).__name__}")
    return instance


def rules_of(problem: Problem) -> Rules | None:
    instance = instance_of(problem)
    return None if instance is None else instance.rules


def has_stock_evaluation(problem: Problem) -> bool:
    """Whether the objectives and constraints are certain to be those of a `MOVRP`'s rules."""
    instance = instance_of(problem)
    if instance is None or not has_methods(problem, _STOCK):
        return False
    return (problem.n_obj, problem.n_constr) == (len(instance.objectives), len(instance.bounds))
