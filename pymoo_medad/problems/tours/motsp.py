"""The multi-objective travelling salesman problem."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from pymoo.problems.single.traveling_salesman import TravelingSalesman

from pymoo_medad import _checks
from pymoo_medad.formats.cost_data import CostData, CostTable, Places
from pymoo_medad.formats.cost_files import read_cost_files
from pymoo_medad.formats.distances import euclidean, pairwise
from pymoo_medad.formats.matching import merge
from pymoo_medad.formats.options import MAX_SNAP, Options
from pymoo_medad.problems.annotations import (
    as_basis,
    as_cost_units,
    as_labels,
    as_lon_lat,
    as_maps,
    as_points,
)
from pymoo_medad.problems.costs import Donated, as_costs, is_symmetric
from pymoo_medad.problems.fixed import check_assignment, fixed
from pymoo_medad.problems.labelled import align, order_of
from pymoo_medad.problems.stock import evaluation_of, has_methods
from pymoo_medad.problems.tours.constraints import TourConstraints
from pymoo_medad.problems.tours.demands import City, RequiredEdges, checked_constraints
from pymoo_medad.problems.tours.known_fronts import known_front
from pymoo_medad.problems.tours.limits import as_limits, breaches
from pymoo_medad.problems.tours.sums import summation_of

Tables = Sequence[ArrayLike] | Mapping[str, ArrayLike] | np.ndarray
"""One table per objective; as a dictionary, under the objective's name."""
_DEMANDS = ("closed", "first", "last", "required_edges")


class MOTSP(Problem):
    """A travelling salesman problem with one cost matrix per objective.

    Parameters
    ----------
    costs
        m matrices of n x n, or a dictionary of them by objective. Entry [s, t] is the cost of
        going from s to t, and `inf` forbids that edge. The diagonal is ignored. pandas
        DataFrames are matched by their labels, which name the cities.
    closed
        Whether the tour returns to its start. By default it does, unless `last` is given.
    first, last
        The cities that the route starts and ends at, by name or position.
    required_edges
        Pairs of cities that every tour joins, in that direction. On symmetric costs a pair is
        travelled backwards where that gives a better tour, as is a pair that is a set on any costs.
    limits
        The most that some objectives may be, by name. Only tours within them are feasible.
    city_names, objective_names
        Labels for output. They default to "0", "1", ... and "f1", "f2", ...
    coordinates
        For plots: per objective, an (n, 2) array of x and y, or None.
    lon_lat
        For GPX and GeoJSON: each city's longitude and latitude, in degrees.
    cost_units
        For the page: each table's unit, such as "km" or "s", unless its name says so.
    roads, profile
        As in `road_tables`, for maps and exports to follow.
    notice
        A line that maps and exports carry. With `roads`, it credits OpenStreetMap.
    **kwargs
        Passed to pymoo's `Problem`, for subclasses that add constraints or objectives.

    Attributes
    ----------
    costs, city_names, objective_names, coordinates, lon_lat
        The arguments. The costs are fixed once the problem is made.
    symmetric
        Whether every cost is the same in both directions.
    closed, first, last, required_edges, limits
        The demands, with cities by position. Assigning to one raises AttributeError.

    Examples
    --------
    >>> km = [[0, 2, 9, 4], [2, 0, 3, 8], [9, 3, 0, 1], [4, 8, 1, 0]]
    >>> toll = [[0, 7, 1, 5], [7, 0, 6, 1], [1, 6, 0, 4], [5, 1, 4, 0]]
    >>> problem = MOTSP({"km": km, "toll": toll})
    >>> problem.evaluate([0, 1, 2, 3])
    array([10., 22.])
    """

    # Apart from the public attributes, whose names a subclass may use for ends of its own
    _demands: dict[str, Any] = {}
    _limits: list[float] | None = None
    limits: Mapping[str, float] = fixed({})
    lon_lat: np.ndarray | None = None
    closed: bool = True
    first: int | None = None
    last: int | None = None
    required_edges: Sequence[tuple[int, int]] = ()

    def __init__(
        self,
        costs: Tables,
        *,
        closed: bool | None = None,
        first: City | None = None,
        last: City | None = None,
        required_edges: RequiredEdges | None = None,
        limits: Mapping[str, float] | None = None,
        city_names: Sequence[str] | None = None,
        objective_names: Sequence[str] | None = None,
        coordinates: Sequence[ArrayLike | None] | None = None,
        lon_lat: ArrayLike | None = None,
        cost_units: Sequence[str | None] | None = None,
        roads: str | PathLike[str] | None = None,
        profile: str = "car",
        notice: str | None = None,
        **kwargs: Any,
    ) -> None:
        _checks.keywords("MOTSP", kwargs, MOTSP.__init__, Problem.__init__)
        # A subclass may have its names as attributes.
        city_names = getattr(self, "city_names", None) if city_names is None else list(city_names)
        if objective_names is None:
            objective_names = getattr(self, "objective_names", None)
        matrices, labels, keys = align(costs, "cost matrix", city_names=city_names)
        self.costs = as_costs(matrices)
        n_matrices, n, _ = self.costs.shape
        super().__init__(**{"n_obj": n_matrices, **kwargs}, n_var=n, xl=0, xu=n - 1, vtype=int)

        numbers = [str(city) for city in range(n)]
        self.city_names = as_labels("city_names", city_names, labels or numbers)
        default_names = [f"f{k + 1}" for k in range(self.n_obj)]
        for k, key in zip(range(self.n_obj), keys or ()):
            default_names[k] = key
        self.objective_names = as_labels("objective_names", objective_names, default_names)
        self.coordinates = as_maps(coordinates, n_matrices, self.city_names)
        self.cost_units = as_cost_units(cost_units, n_matrices)
        if lon_lat is not None:
            self.lon_lat = as_lon_lat(lon_lat, self.city_names)

        self.__dict__.update(as_basis(roads, profile, notice))

        demands = checked_constraints(
            self.costs, self.city_names, closed, first, last, required_edges
        )
        if not demands.is_plain:
            public = _demands_by_name(demands, range(n))
            self.__dict__.update({name: fixed(value) for name, value in public.items()})
            self._demands = demands.stored()
        most = as_limits(limits, self.objective_names)
        if named := {name: own for name, own in zip(self.objective_names, most) if own < np.inf}:
            self.__dict__.update(limits=fixed(named), _limits=most)
            self.n_ieq_constr += len(named)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in (*_DEMANDS, "limits"):
            is_set = self._limits if name == "limits" else self._demands
            in_force = getattr(self, name) if is_set else None
            check_assignment(name, in_force, not has_methods(self, _STOCK[MOTSP]))
        super().__setattr__(name, value)

    @classmethod
    def from_coordinates(cls, points: Tables, **kwargs: Any) -> "MOTSP":
        """Use the unrounded Euclidean distances within each set of points as one objective.

        Parameters
        ----------
        points
            One set of points per objective, in a list or a dictionary. An array of shape (n, 2m)
            holds x and y for each objective side by side.
        **kwargs
            As in `MOTSP`.

        Returns
        -------
        MOTSP

        Examples
        --------
        >>> MOTSP.from_coordinates([[(0, 0), (3, 0), (3, 4)]]).evaluate([0, 1, 2])
        array([12.])
        """
        if isinstance(points, np.ndarray) and points.ndim == 2 and points.shape[1] % 2 == 0:
            points = np.hsplit(points, points.shape[1] // 2)
        tables, labels, keys = align(points, "point set", False, kwargs.get("city_names"))
        point_sets = [as_points(values, k) for k, values in enumerate(tables)]
        sizes = [len(point_set) for point_set in point_sets]
        if len(set(sizes)) != 1:
            raise ValueError(f"give one set of points per objective, all of one size; got {sizes}")
        _checks.problem_size(sizes[0], len(sizes))
        costs = np.empty((len(sizes), sizes[0], sizes[0]))
        for xy, matrix in zip(point_sets, costs):
            pairwise(euclidean, xy, matrix)
        maps = [xy[:, :2] if xy.shape[1] > 1 else None for xy in point_sets]
        found = _given(coordinates=maps, city_names=labels, objective_names=keys)
        return cls(Donated(costs), **{**found, **kwargs})

    @classmethod
    def from_files(
        cls,
        paths: Sequence[str | PathLike[str]] | str | PathLike[str],
        *,
        rounding: bool | str = True,
        encoding: str | None = None,
        decimal: str | None = None,
        place_columns: Sequence[str | int] | None = None,
        coordinate_columns: Sequence[str | int] | None = None,
        objectives: Sequence[str | int] | None = None,
        no_road: float | str | None = None,
        roads: str | PathLike[str] | None = None,
        profile: str = "car",
        max_snap: float = MAX_SNAP,
        positions: str | PathLike[str] | None = None,
        **kwargs: Any,
    ) -> "MOTSP":
        """Read tables, replies of routing services and TSPLIB files; see docs/formats.md.

        Parameters
        ----------
        paths
            One file or several, each with one objective or more.
        rounding
            Whether distances of TSPLIB files are rounded as the file says. "nearest" rounds them to
            whole numbers, and "dimacs" cuts them to one decimal.
        encoding
            The encoding of text files, such as "cp1251", where it cannot be told.
        decimal
            The decimal mark of tables, "." or ",", where it cannot be told.
        place_columns
            The column that names the places, or the two of an edge list. A column is given by
            its heading, or by its number from 1.
        coordinate_columns
            The columns of x and y, for each objective in turn. "lat=NAME" and "lon=NAME" make
            them degrees.
        objectives
            The cost columns, sheets or other objectives to keep, by name.
        no_road
            The number or text that marks a missing road. With inf, all numbers are real costs.
        roads, profile, max_snap
            As in `road_tables`. Points then give "distance" in km and "duration" in minutes.
        positions
            A file of points for maps and GPX, which is no objective.
        **kwargs
            As in `MOTSP`.

        Returns
        -------
        MOTSP

        Examples
        --------
        >>> _ = Path("roads.csv").write_text("from,to,km,toll\\nA,B,3,1\\nB,C,4,0\\nC,A,5,2\\n")
        >>> problem = MOTSP.from_files("roads.csv")
        >>> problem.city_names, problem.objective_names
        (['A', 'B', 'C'], ['km', 'toll'])
        """
        options = Options(
            rounding=rounding,
            encoding=encoding,
            decimal=decimal,
            place_columns=place_columns,
            coordinate_columns=coordinate_columns,
            objectives=objectives,
            no_road=no_road,
            roads=roads,
            profile=profile,
            max_snap=max_snap,
        )
        data = read_cost_files(paths, options, positions)
        data = replace(data, places=replace(data.places, names=data.places.labels))
        return cls._from_data(
            data, {"objective_names": data.names, "roads": roads, "profile": profile, **kwargs}
        )

    @classmethod
    def from_problems(cls, problems: Sequence[Problem], **kwargs: Any) -> "MOTSP":
        """Combine the objectives of several problems on the same cities.

        Parameters
        ----------
        problems
            pymoo `TravelingSalesman` problems and MOTSPs.
        **kwargs
            As in `MOTSP`.

        Returns
        -------
        MOTSP

        Examples
        --------
        >>> MOTSP.from_problems([random_motsp(8, 1), random_motsp(8, 2)]).n_obj
        3
        """
        parts = [_as_cost_data(each, k) for k, each in enumerate(problems)]
        if not parts:
            raise ValueError("give at least one problem")
        demands = _shared_demands(problems, is_overruled=not kwargs.keys().isdisjoint(_DEMANDS))
        return cls._from_data(merge(parts), {**demands, **kwargs})

    @classmethod
    def _from_data(cls, data: CostData, kwargs: dict[str, Any]) -> "MOTSP":
        if (order := order_of(kwargs.get("city_names"), data.places.names)) is not None:
            data = data.select(order)
        if data.required_edges:
            given = kwargs.get("required_edges")
            kwargs["required_edges"] = [*data.required_edges, *([] if given is None else given)]
        maps = [table.coordinates for table in data.tables]
        found = _given(city_names=data.places.names, coordinates=maps, cost_units=data.units)
        problem = cls([table.matrix for table in data.tables], **{**found, **kwargs})
        if problem.lon_lat is None and data.places.lon_lat is not None:
            problem.lon_lat = data.places.lon_lat
        return problem

    @property
    def symmetric(self) -> bool:
        """Whether every edge costs the same in both directions."""
        return is_symmetric(self.costs)

    def evaluate(self, X: ArrayLike, *args: Any, **kwargs: Any) -> Any:
        """As in pymoo. A permutation that breaks the demands is first made to meet them.

        pymoo's evaluator takes that tour for `X`, so any of its algorithms returns true tours.

        Parameters
        ----------
        X
            A permutation of the cities, or rows of them.
        *args, **kwargs
            As in pymoo's `Problem.evaluate`.

        Returns
        -------
        numpy.ndarray
            The objectives, unless the keywords ask for something else.
        """
        constraints = constraints_of(self)
        tours = constraints.conform(_checks.tours(X, self.n_var)).astype(np.int64)
        if not constraints.directed and constraints.edges and sums_edge_costs(self):
            constraints.turn_forward(tours)
        if np.ndim(X) == 1:
            tours = tours[0]
        out = super().evaluate(tours, *args, **kwargs)
        if isinstance(out, dict) and not constraints.is_plain:
            out.setdefault("X", tours)
        return out

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        costs = np.ascontiguousarray(self.costs, dtype=float)
        tours = _checks.tours(x, costs.shape[1])
        totals = summation_of(costs).totals(costs, tours, constraints_of(self).closed)
        out["F"] = totals[0] if np.ndim(x) == 1 else totals

    def _format_dict(self, out: dict[str, Any], N: int, return_values_of: Any) -> Any:
        """The limits follow a subclass's own constraints, and bind its own objectives."""
        if (limits := limits_of(self)) is not None and out.get("F") is not None:
            G = breaches(_as_columns(out["F"], N), limits)
            own = [] if out.get("G") is None else [_as_columns(out["G"], N)]
            out["G"] = np.hstack([*own, G])
        return super()._format_dict(out, N, return_values_of)

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> np.ndarray | None:
        constraints = constraints_of(self)
        is_textbook = sums_edge_costs(self) and constraints.closed and not constraints.edges
        F = known_front(self.costs) if is_textbook else None
        if F is not None and self._limits is not None:
            F = F[(self._limits >= F).all(axis=1)]
        return F if F is not None and len(F) > 0 else None

    def __deepcopy__(self, memo: dict[int, Any]) -> "MOTSP":
        # save_history copies the problem in every generation.
        if isinstance(self.costs, np.ndarray) and not self.costs.flags.writeable:
            memo[id(self.costs)] = self.costs
        twin = memo[id(self)] = object.__new__(type(self))
        state: Any = self.__getstate__()
        twin.__dict__.update(copy.deepcopy(state, memo))
        return twin

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if isinstance(costs := state.get("costs"), np.ndarray):
            costs.flags.writeable = False


_STOCK = {stock: evaluation_of(stock) for stock in (MOTSP, TravelingSalesman)}


def sums_edge_costs(problem: Problem) -> bool:
    """Whether the objectives are certain to be Eq. 2, with no constraints but its limits."""
    limits = limits_of(problem)
    n_limits = 0 if limits is None else np.count_nonzero(limits < np.inf)
    return any(
        isinstance(problem, stock)
        and has_methods(problem, methods)
        and problem.n_constr == n_limits
        for stock, methods in _STOCK.items()
    )


def limits_of(problem: Problem) -> np.ndarray | None:
    """One for each objective, if any has one. pymoo's wrappers may have changed the objectives."""
    limits = problem._limits if isinstance(problem, MOTSP) else None  # noqa: SLF001
    return None if limits is None or len(limits) != problem.n_obj else np.array(limits)


def _as_columns(values: Any, n_rows: int) -> np.ndarray:
    """pymoo takes a list for columns."""
    table = np.column_stack(values) if isinstance(values, list) else values
    return np.reshape(np.asarray(table, dtype=float), (n_rows, -1))


def constraints_of(problem: Problem) -> TourConstraints:
    """Only a travelling salesman is known to return to the start."""
    if isinstance(problem, MOTSP):
        return TourConstraints(**{"n_cities": problem.n_var, **problem._demands})  # noqa: SLF001
    return TourConstraints(problem.n_var, closed=isinstance(problem, TravelingSalesman))


def _given(**values: Any) -> dict[str, Any]:
    """Leave out what is None, which a subclass's constructor need not take."""
    return {name: value for name, value in values.items() if value is not None}


def _as_cost_data(problem: Problem, k: int) -> CostData:
    if limits_of(problem) is not None:
        raise ValueError(f"problem {k} has limits; give them to from_problems instead")
    if not sums_edge_costs(problem):
        raise TypeError(
            f"problem {k} is a {type(problem).__name__}; only a TravelingSalesman or "
            "an MOTSP without an evaluation of its own can be combined"
        )
    places = Places(f"problem {k}", problem.n_var)
    if not isinstance(problem, MOTSP):
        xy = problem.cities[:, :2] if problem.cities.shape[1] > 1 else None
        return CostData(places, [CostTable("", problem.D, None, xy)])
    maps = [] if problem.lon_lat is None else [problem.lon_lat]
    places = replace(places, names=list(problem.city_names), maps=maps, on_earth=bool(maps))
    pairs = zip(problem.costs, problem.coordinates)
    return CostData(places, [CostTable("", matrix, None, xy) for matrix, xy in pairs])


def _demands_by_name(constraints: TourConstraints, names: Sequence[Any]) -> dict[str, Any]:
    """The demands as `MOTSP` takes them."""
    first = None if constraints.first is None else names[constraints.first]
    last = None if constraints.last is None else names[constraints.last]
    edges = []
    for s, t in constraints.edges:
        kind = frozenset if (s, t) in constraints.either_way else tuple
        edges.append(kind([names[s], names[t]]))
    return {"closed": constraints.closed, "first": first, "last": last, "required_edges": edges}


def _shared_demands(problems: Sequence[Problem], is_overruled: bool) -> dict[str, Any]:
    """The demands of the problems that have any, which must agree."""
    demands = [
        _demands_by_name(constraints_of(problem), problem.city_names)
        for problem in problems
        if not constraints_of(problem).is_plain
    ]
    unordered = [{**own, "required_edges": set(own["required_edges"])} for own in demands]
    if not is_overruled and any(own != unordered[0] for own in unordered):
        raise ValueError(f"the problems demand different routes; give {', '.join(_DEMANDS)}")
    return demands[0] if demands else {}
