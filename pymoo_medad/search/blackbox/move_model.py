"""What a move will cost, learned from every move that has been evaluated.

Five tables each explain the change of every objective on their own: by which element follows
which, by which are neighbours, by which comes before which, by where each stands, and by how far
each drifts through a third of the positions. A regression per kind of move then weighs them, and
the user's costs, by how well they have predicted. So the model comes to rest on what matters in the
problem at hand. A sub-problem's model is the sum of the objectives' models under its weights.
"""

from typing import Any, NamedTuple

import numpy as np

from pymoo_medad._jit import by_reference, inlined, kernel, read_only, subroutine, summing
from pymoo_medad.problems.scales import typical_cost
from pymoo_medad.search.blackbox.moves import N_KINDS, REVERSAL, SWAP, source
from pymoo_medad.search.blackbox.parameters import ModelParameters

FOLLOWS, ADJACENT, BEFORE, PLACE, DRIFT = range(5)
_N_TABLES = 5
N_ZONES = 3
_MOST_ENTRIES = 2**16  # per table; past 255 elements, pairs share entries
_MOST_PAIRS = 120
_FORBIDDEN = 1e9
# What is known of a move beside the tables' predictions
_LOG_LENGTH, _N_FORBIDDEN, _FIRST_COST = range(3)


@by_reference
class _Model(NamedTuple):
    """The tables, and room to describe one move."""

    tables: np.ndarray  # (tables, outputs, entries)
    costs: np.ndarray  # the user's matrices, if any
    entries: np.ndarray  # (tables, room): those that one move changes,
    amounts: np.ndarray  # and by how much
    counts: np.ndarray


@inlined
def _note(model: _Model, table: int, a: int, b: int, n: int, amount: int) -> None:
    slot = np.uint64(model.counts[table])
    model.entries[table, slot] = (a * (n + 1) + b) & (_MOST_ENTRIES - 1)
    model.amounts[table, slot] = amount
    model.counts[table] += 1


@inlined
def _note_drift(model: _Model, element: int, start: int, end: int, zone: int, n: int) -> None:
    low = zone * n // N_ZONES
    high = (zone + 1) * n // N_ZONES
    way = min(max(end, low), high) - min(max(start, low), high)
    if way != 0:
        _note(model, DRIFT, element, zone, n, way)


@inlined
def _note_edge(model: _Model, a: int, b: int, n: int, sign: int, changes: np.ndarray) -> None:
    """The edge from a to b comes, or with a negative sign goes. n stands for either end."""
    _note(model, FOLLOWS, a, b, n, sign)
    if max(a, b) < n:
        for matrix in range(len(model.costs)):
            cost = model.costs[matrix, a, b]
            if cost == np.inf:
                changes[_N_FORBIDDEN] += sign
            else:
                changes[_FIRST_COST + matrix] += sign * cost


@inlined
def _note_pairs(model: _Model, tour: np.ndarray, kind: int, i: int, j: int, k: int) -> None:
    """List the pairs of elements whose order the move turns round."""
    early_stop = k if kind in (SWAP, REVERSAL) else j
    for early in range(i, early_stop):
        first_late = j
        if kind == REVERSAL or (kind == SWAP and early == i):
            first_late = early + 1
        elif kind == SWAP:
            first_late = max(k - 1, early + 1)
        for late in range(first_late, k):
            if model.counts[BEFORE] == _MOST_PAIRS:
                return
            a = np.int64(tour[early])
            b = np.int64(tour[late])
            sign = 1 if b < a else -1
            _note(model, BEFORE, min(a, b), max(a, b), len(tour), sign)


@subroutine
def _describe(model: _Model, tour: np.ndarray, move: np.ndarray, changes: np.ndarray) -> None:
    """List the entries of the tables that the move changes, and fill in `changes`."""
    n = len(tour)
    kind = move[0]
    i = move[1]
    j = move[2]
    k = move[3]
    for table in range(_N_TABLES):
        model.counts[table] = 0
    for slot in range(len(changes)):
        changes[slot] = 0.0
    changes[_LOG_LENGTH] = np.log(k - i)

    origin = i - 1
    for position in range(i, k + 1):
        previous = origin
        origin = source(kind, i, j, k, position) if position < k else k
        if origin != position:
            _note(model, PLACE, np.int64(tour[origin]), position, n, 1)
            _note(model, PLACE, np.int64(tour[origin]), origin, n, -1)
            for zone in range(N_ZONES):
                _note_drift(model, np.int64(tour[origin]), origin, position, zone, n)
        if origin == previous + 1:
            continue
        for sign in range(-1, 2, 2):  # one edge goes, and one comes
            left = previous if sign > 0 else origin - 1
            at = position if sign > 0 else origin
            a = np.int64(tour[left]) if left >= 0 else n
            b = np.int64(tour[origin]) if origin < n else n
            _note_edge(model, a, b, n, sign, changes)
            if kind != REVERSAL or at in (i, k):  # within a reversal, neighbours stay neighbours
                _note(model, ADJACENT, min(a, b), max(a, b), n, sign)
    _note_pairs(model, tour, kind, i, j, k)


@summing
def _predicted(model: _Model, table: int, output: int) -> float:
    """What one table makes of the move that has been described."""
    total = 0.0
    for k in range(model.counts[table]):
        total += model.tables[table, output, model.entries[table, k]] * model.amounts[table, k]
    return total


@kernel
def _rate(
    model: _Model,
    tours: np.ndarray,
    moves: np.ndarray,
    factors: np.ndarray,
    is_wanted: np.ndarray,
    changes: np.ndarray,
    ratings: np.ndarray,
) -> None:
    """Sum each table's prediction and then the changes, times `factors[row, output]`."""
    for row in range(len(tours)):
        if not is_wanted[row]:
            continue
        for slot in range(moves.shape[1]):
            _describe(model, tours[row], moves[row, slot], changes)
            rating = _FORBIDDEN * changes[_N_FORBIDDEN]
            for output in range(factors.shape[1]):
                for table in range(_N_TABLES):
                    factor = factors[row, output, table]
                    if factor != 0:  # as for the violation of a problem that has none
                        rating += factor * _predicted(model, table, output)
                for k in range(len(changes)):
                    rating += factors[row, output, _N_TABLES + k] * changes[k]
            ratings[row, slot] = rating


@kernel
def _teach_tables(
    model: _Model,
    tours: np.ndarray,
    moves: np.ndarray,
    deltas: np.ndarray,
    rate: float,
    inputs: np.ndarray,
) -> None:
    """Move each table's prediction the share `rate` of the way to `deltas[row]`.

    `inputs[row, output]` gets what each had predicted, followed by the changes.
    """
    for row in range(len(tours)):
        _describe(model, tours[row], moves[row], inputs[row, 0, _N_TABLES:])
        for output in range(deltas.shape[1]):
            for column in range(_N_TABLES, inputs.shape[2]):
                inputs[row, output, column] = inputs[row, 0, column]
            for table in range(_N_TABLES):
                inputs[row, output, table] = _predicted(model, table, output)
                norm = 0.0
                for k in range(model.counts[table]):
                    norm += model.amounts[table, k] ** 2
                step = rate * (deltas[row, output] - inputs[row, output, table]) / norm
                for k in range(model.counts[table]):
                    entry = model.entries[table, k]
                    model.tables[table, output, entry] += step * model.amounts[table, k]


class MoveModel:
    """Predicts what moves do.

    Tables learn by normalised least mean squares (Nagumo and Noda, 1967), and are stacked by ridge
    regression.
    """

    def __init__(
        self, n: int, n_outputs: int, costs: np.ndarray | None, rho: float, tuning: ModelParameters
    ) -> None:
        self.rho = rho
        self._parameters = tuning
        if costs is None:
            costs = np.empty((0, n, n))
        self._costs = read_only(costs)
        typical_costs = [typical_cost(matrix) for matrix in costs]
        self._units = np.array([1.0] * (_N_TABLES + _FIRST_COST) + typical_costs)
        size = min((n + 1) ** 2, _MOST_ENTRIES)
        self._tables = np.zeros((_N_TABLES, n_outputs, size), dtype=np.float32)
        # Per kind and output, the products of the predictions, a constant and the true change
        self._moments = np.zeros((N_KINDS, n_outputs, len(self._units) + 2, len(self._units) + 2))

    def __deepcopy__(self, memo: dict[int, Any]) -> "MoveModel":
        twin = object.__new__(MoveModel)
        twin.__dict__.update(vars(self), _tables=self._tables.copy(), _moments=self._moments.copy())
        return twin

    def stored(self) -> dict[str, Any]:
        return {"tables": self._tables, "moments": self._moments}

    def restore(self, stored: dict[str, Any]) -> None:
        self._tables = stored["tables"].copy()
        self._moments = stored["moments"].copy()

    def _with_room(self, n: int) -> _Model:
        room = _N_TABLES, N_ZONES * n + _MOST_PAIRS
        entries = np.empty(room, np.uint32)
        amounts = np.empty(room, np.float32)
        return _Model(self._tables, self._costs, entries, amounts, np.empty(_N_TABLES, np.int64))

    def _factors(self) -> np.ndarray:
        """Per kind and output, the regression's factor on each prediction and change."""
        products = self._moments[..., :-1, :-1].copy()
        diagonal = np.einsum("koii->koi", products)  # a view
        diagonal += self._parameters.ridge * diagonal + (diagonal == 0)
        factors = np.linalg.solve(products, self._moments[..., :-1, -1:])[..., :-1, 0]
        factors[..., _N_TABLES + _LOG_LENGTH] *= self._parameters.trust_in_length
        return factors / self._units

    def rate(
        self, tours: np.ndarray, moves: np.ndarray, weights: np.ndarray, is_wanted: np.ndarray
    ) -> np.ndarray:
        """The weighted change, up to a constant, for each of each tour's moves of one kind.

        The moves of a tour that is not wanted are all rated 0.
        """
        factors = np.ascontiguousarray(self._factors()[moves[:, 0, 0]] * weights[:, :, None])
        changes = np.empty(len(self._units) - _N_TABLES)
        ratings = np.zeros(moves.shape[:2])
        _rate(self._with_room(tours.shape[1]), tours, moves, factors, is_wanted, changes, ratings)
        return ratings

    def learn(self, tours: np.ndarray, moves: np.ndarray, deltas: np.ndarray) -> None:
        """Each tour's move has changed the outputs by `deltas`, which are finite."""
        if self.rho == 0 or len(tours) == 0:
            return
        inputs = np.empty((*deltas.shape, len(self._units)))
        _teach_tables(self._with_room(tours.shape[1]), tours, moves, deltas, self.rho, inputs)
        rows = np.ones((deltas.shape[1], len(tours), len(self._units) + 2))
        rows[..., :-2] = inputs.swapaxes(0, 1) / self._units
        rows[..., -1] = deltas.T
        is_of_kind = moves[:, 0] == np.arange(N_KINDS)[:, None, None, None]
        self._moments *= self._parameters.memory
        self._moments += (rows.swapaxes(1, 2) * is_of_kind) @ rows
