"""What a user demands of a tour: whether it returns, its ends, and edges that it must use."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad.problems.costs import is_symmetric

City = str | int
"""A name, or a position."""


@dataclass(frozen=True)
class Route:
    """Demands that `checked_route` has found to agree with each other."""

    n_cities: int
    closed: bool = True
    first: int | None = None
    last: int | None = None
    edges: tuple[tuple[int, int], ...] = ()
    directed: bool = False
    """Whether `edges` must be travelled in the given direction."""

    @property
    def is_plain(self) -> bool:
        return self.closed and self.first is None and not self.edges

    @cached_property
    def chains(self) -> list[list[int]]:
        """The runs of cities that `edges` tie together. A path's last city is in one, too."""
        linked: dict[int, list[int]] = {} if self.last is None else {self.last: []}
        for s, t in self.edges:
            linked.setdefault(s, []).append(t)
            linked.setdefault(t, []).extend([] if self.directed else [s])
        entered = {t for _, t in self.edges}
        is_head = {s: s not in entered if self.directed else len(linked[s]) < 2 for s in linked}
        chains, placed = [], set()
        for city in sorted(linked, key=lambda s: not is_head[s]):  # a ring has no head
            chain, ahead = [], [city]
            while ahead := [t for t in ahead if t not in placed]:
                chain.append(ahead[0])
                placed.add(ahead[0])
                ahead = linked[ahead[0]]
            chains += [chain] if chain else []
        return chains

    def stored(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def legs(self, tours: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cities that each leg leaves and reaches."""
        if self.closed:
            return tours, np.roll(tours, -1, axis=-1)
        return tours[..., :-1], tours[..., 1:]

    def conform(self, tours: np.ndarray) -> np.ndarray:
        """Return the tours that any permutations stand for. One that meets the demands is kept.

        Each chain is gathered where its first member stands. Then the tour is rotated to start at
        `first`, and the chain of `last` goes to the end.
        """
        if self.first is None and not self.chains:
            return tours
        n, rows = self.n_cities, np.arange(len(tours))[:, None]
        place = np.empty(tours.shape, dtype=np.int64)
        place[rows, tours] = np.arange(n)
        if self.first is not None:
            place = (place - place[:, [self.first]]) % n
        key = place * n
        for chain in self.chains:
            steps, at = np.arange(len(chain)), place[:, chain].min(axis=1, keepdims=True)
            forward = np.ones(at.shape, dtype=bool)
            if not self.closed and self.first in chain:
                forward[:] = chain[0] == self.first
            elif self.last in chain:
                forward[:], at[:] = chain[-1] == self.last, n
            elif not self.directed:
                ahead = place[:, chain[1:2]] - place[:, chain[:1]]
                forward = 2 * (ahead % n) <= n if self.closed else ahead > 0
            key[:, chain] = at * n + np.where(forward, steps, steps[::-1])
        conformed = np.argsort(key, axis=1)
        if self.closed:  # the start may lie within a chain
            home = (conformed == place.argmin(axis=1)[:, None]).argmax(axis=1)
            conformed = conformed[rows, (home[:, None] + np.arange(n)) % n]
        return conformed.astype(tours.dtype)


def checked_route(
    costs: np.ndarray,
    names: Sequence[str],
    closed: bool | None,
    first: City | None,
    last: City | None,
    required_edges: Iterable[Sequence[City]] | None,
) -> Route:
    """Look the cities up, and refuse demands that contradict each other or the costs."""
    closed = last is None if closed is None else _checks.flag("closed", closed)
    start = None if first is None else _checks.position("first", first, names)
    end = None if last is None else _checks.position("last", last, names)
    if end is not None and closed:
        raise ValueError(f"a closed tour has no last city, but last is {names[end]!r}")
    if end is not None and start == end:
        raise ValueError(
            f"first and last are both {names[end]!r}; for a round trip from it, give first alone"
        )
    edges = [_as_edge(edge, names) for edge in ([] if required_edges is None else required_edges)]
    directed = bool(edges) and not is_symmetric(costs)
    unique = {edge if directed else frozenset(edge): edge for edge in edges}
    route = Route(len(names), closed, start, end, tuple(unique.values()), directed)
    _check_edges(route, costs, names)
    _check_chains(route, names)
    return route


def _as_edge(edge: Any, names: Sequence[str]) -> tuple[int, int]:
    if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) != 2:
        raise TypeError(f"required_edges must be a list of pairs of cities, but holds {edge!r}")
    s, t = (_checks.position("required_edges", city, names) for city in edge)
    if s == t:
        raise ValueError(f"a required edge leads from {names[s]!r} to itself")
    return s, t


def _check_edges(route: Route, costs: np.ndarray, names: Sequence[str]) -> None:
    """A city has room for two edges, or for one each way. A path's end has one less."""
    taken: dict[tuple[int, int], list[str]] = {}
    for side, city in enumerate([route.last, route.first]):
        if city is not None and not route.closed:
            taken[city, side * route.directed] = [f"being the {('last', 'first')[side]} city"]
    for s, t in route.edges:
        label = f"the required edge {names[s]!r} to {names[t]!r}"
        if np.isinf(costs[:, s, t]).any():
            raise ValueError(f"{label} is forbidden by the costs")
        for side, city in enumerate([s, t]):
            demands = taken.setdefault((city, side * route.directed), [])
            demands.append(label)
            if len(demands) > 2 - route.directed:
                raise ValueError(f"{names[city]!r} cannot have all of: {'; '.join(demands)}")


def _check_chains(route: Route, names: Sequence[str]) -> None:
    edges = set(route.edges) | (set() if route.directed else {(t, s) for s, t in route.edges})
    for chain in route.chains:
        is_whole = len(chain) == route.n_cities
        listed = ", ".join(repr(names[city]) for city in chain[:10]) + ", ..." * (len(chain) > 10)
        is_ring = (chain[-1], chain[0]) in edges and len(chain) > 2 - route.directed
        if is_ring and not (is_whole and route.closed):
            cause = "but a path does not return" if is_whole else "which leaves other cities out"
            raise ValueError(f"the required edges form a ring of {listed}, {cause}")
        if route.first in chain and route.last in chain and not is_whole:
            raise ValueError(
                f"the required edges join first and last through {listed}, "
                "which leaves other cities out"
            )
