"""Reading the arguments of `MOVRP`, each on its own. `feasibility` looks at them together."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.formats.clock import checked_time_unit, clock_text, time_unit_of
from pymoo_medad.formats.units import unit_in
from pymoo_medad.problems.costs import LARGEST_COST
from pymoo_medad.problems.routing import measures
from pymoo_medad.problems.routing.rules import Rules


def objectives(given: Any, table_names: list[str]) -> list[str]:
    listed = [given] if isinstance(given, str) else _listed("objectives", given, "measures")
    names = [measures.known_name("objectives", name, table_names) for name in listed]
    if not 1 <= len(set(names)) == len(names) <= _checks.MAX_OBJECTIVES:
        raise ValueError(f"objectives must be 1 to {_checks.MAX_OBJECTIVES} different measures")
    return names


def limits(given: Any, table_names: list[str]) -> dict[str, float]:
    if not (given is None or isinstance(given, Mapping)):
        raise TypeError(f"limits must be a dictionary such as {{'makespan': 480}}, not {given!r}")
    checked = {}
    for key, limit in (given or {}).items():
        name = measures.known_name("limits", key, table_names)
        lowest = 0 if measures.table_of(measures.by_name(table_names)[name]) is None else -np.inf
        if limit == np.inf:  # which still makes windows soft, or counts the missed prizes
            limit = LARGEST_COST
        checked[name] = _checks.number(f"the limit of {name!r}", limit, lowest)
    return checked


def clock(given: Any, table_names: list[str]) -> str | None:
    if given is not None:
        return table_names[_checks.position("travel_time", given, table_names)]
    return table_names[0] if len(table_names) == 1 else None


def time_unit(given: Any, travel_time: str | None) -> str | None:
    """A table that is called "minutes" says its own."""
    if given is not None:
        return checked_time_unit(given)
    return time_unit_of(unit_in(travel_time or ""))


def _listed(what: str, given: Any, content: str) -> list[Any]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise TypeError(f"{what} must be a list of {content}, not {given!r}")
    return list(given)


def _by_stop(what: str, given: Any, names: list[str], default: Sequence[float] | float) -> Any:
    """A dictionary, or a pandas table that is indexed by names, as a list in the stops' order."""
    if hasattr(given, "to_numpy") and all(isinstance(label, str) for label in given.index):
        pairs = list(zip(given.index, given.to_numpy()))
    elif isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        return given
    values = {_checks.position(what, stop, names): value for stop, value in pairs}
    if len(values) < len(pairs):
        raise ValueError(f"{what} names a stop twice")
    return [values.get(stop, default) for stop in range(len(names))]


def _as_floats(what: str, given: Any) -> np.ndarray:
    try:
        return np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{what} must hold numbers, or rows of equally many") from None


def amounts(what: str, given: Any, names: list[str], default: float, ends: list[int]) -> np.ndarray:
    """One number for all stops, or one for each place. Those of the routes' ends do not count."""
    values = _as_floats(what, default if given is None else _by_stop(what, given, names, default))
    if values.shape not in ((), (len(names),)):
        raise ValueError(f"{what} must be one number or {len(names)}, but has shape {values.shape}")
    values = np.broadcast_to(values, len(names)).copy()
    values[ends] = default
    is_valid = (values >= 0) & (values <= LARGEST_COST) | (np.isnan(values) & np.isnan(default))
    if not is_valid.all():
        stop = int(is_valid.argmin())
        raise ValueError(f"{what}: {names[stop]!r} has {values[stop]}, but needs 0 or more")
    return values


def check_last_has_no_demand(given: Any, names: list[str], last: int) -> None:
    """An array needs an entry for each end, but a dictionary names only what it means."""
    if isinstance(given, Mapping) and (demand := _by_stop("demands", given, names, 0.0)[last]):
        raise ValueError(
            f"{names[last]!r} has a demand of {demand:g}, but all routes end there; to deliver "
            "it, add a stop at that place with the demand, and give the end none"
        )


def windows(given: Any, names: list[str], depot: int, unit: str | None) -> np.ndarray | None:
    """NaN stands for no opening, or no closing."""
    if given is None:
        return None
    times = _as_floats("windows", _by_stop("windows", given, names, (np.nan, np.nan)))
    if times.shape != (len(names), 2):
        raise ValueError(
            f"windows needs an opening and a closing for each of {len(names)} places, the depot "
            f"included, but has shape {times.shape}"
        )
    opens, closes = times.T
    is_always_open = np.isnan(opens) | (opens == -np.inf)
    departure = 0.0 if is_always_open[depot] else opens[depot]
    closes[np.isnan(closes)] = np.inf
    opens[is_always_open] = np.minimum(departure, closes[is_always_open])
    for name, opening, closing in zip(names, opens, closes):
        if not abs(opening) <= LARGEST_COST:
            raise ValueError(f"windows: {name!r} opens at {opening}")
        if closing < opening:
            early, late = (clock_text(time, unit, with_seconds=True) for time in (closing, opening))
            raise ValueError(f"windows: {name!r} closes at {early}, before it opens at {late}")
    return times


def _stop(what: str, given: Any, names: list[str]) -> int:
    """In an array that also holds amounts, positions are floats."""
    is_whole_float = isinstance(given, float | np.floating) and float(given).is_integer()
    return _checks.position(what, int(given) if is_whole_float else given, names)


def _relations(what: str, given: Any, form: tuple[str, ...], names: list[str]) -> list[list[Any]]:
    shape = f"({', '.join(form)})"
    if hasattr(given, "to_numpy"):
        given = given.to_numpy()
    rows = []
    for entry in [] if given is None else _listed(what, given, shape):
        if not isinstance(entry, tuple | list | np.ndarray) or len(entry) != len(form):
            raise TypeError(f"{what} must be a list of {shape}, but holds {entry!r}")
        rows.append([_stop(what, entry[0], names), _stop(what, entry[1], names), *entry[2:]])
    return rows


def shipments(given: Any, names: list[str], ends: list[int]) -> list[tuple[int, int, float]]:
    checked = []
    for start, end, amount in _relations("shipments", given, ("from", "to", "amount"), names):
        what = f"the shipment from {names[start]!r} to {names[end]!r}"
        if start in ends or end in ends:
            advice = "give it a stop of its own at that place"
            if start == ends[0]:
                advice = "what is loaded at the depot is a demand"
            raise ValueError(f"{what} must join two stops; {advice}")
        checked.append((start, end, _checks.number(f"the amount of {what}", amount, 0)))
    return checked


def precedences(
    given: Any, names: list[str], depot: int, last: int | None, prizes: np.ndarray
) -> list[tuple[int, int]]:
    """Those that every plan keeps are left out."""
    checked = []
    for before, after in _relations("precedences", given, ("earlier", "later"), names):
        what = f"precedences: {names[before]!r} before {names[after]!r}"
        if after == depot or before == last:
            raise ValueError(f"{what} is impossible, since routes start and end there")
        if after == last and before != depot and not np.isnan(prizes[before]):
            raise ValueError(f"{what} would make an optional stop required; take its prize away")
        if before != depot and after != last:
            checked.append((before, after))
    return list(dict.fromkeys(checked))


def routes(given: Any, rules: Rules) -> list[list[int]]:
    """The routes that visit anything. Stops can be left out only if some are optional."""
    names = rules.city_names
    listed = [_listed("each route", route, "stops") for route in _listed("routes", given, "routes")]
    checked = [[_stop("routes", stop, names) for stop in route] for route in listed if route]
    if len(checked) > rules.vehicles:
        raise ValueError(f"there are {len(checked)} routes, but only {rules.vehicles} vehicles")
    unvisited = set(rules.stops.tolist())
    for stop in (stop for route in checked for stop in route):
        if stop in (rules.depot, rules.last):
            raise ValueError(f"routes are given without their ends, but one has {names[stop]!r}")
        if stop not in unvisited:
            raise ValueError(f"the routes visit {names[stop]!r} twice")
        unvisited.remove(stop)
    if unvisited and not rules.has_optional_stops:
        raise ValueError(
            f"no route visits {_checks.listing([names[s] for s in sorted(unvisited)])}"
        )
    return checked
