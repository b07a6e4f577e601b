"""What a move will cost, learned from every move that has been evaluated.

Four tables each explain the change of every objective on their own: by which element follows
which, by which are neighbours, by which comes before which, and by where each stands. A regression
per kind of move then weighs them, and the user's costs, by how well they have predicted. So the
model comes to rest on what matters in the problem at hand. A sub-problem's model is the sum of the
objectives' models under its weights.
"""

from typing import Any, NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel, read_only, subroutine
from pymoo_medad.problems.scales import typical_cost
from pymoo_medad.search.evaluated.moves import N_KINDS, REVERSAL, SWAP, source

FOLLOWS, ADJACENT, BEFORE, PLACE = range(4)
_N_TABLES = 4
_MOST_ENTRIES = 2**16  # per table; past 255 elements, pairs share entries
_MOST_PAIRS = 120
_MEMORY = 0.995  # per batch, of the regression
_FORBIDDEN = 1e9


class _Model(NamedTuple):
    tables: np.ndarray  # (4, outputs, entries)
    costs: np.ndarray  # the user's matrices, if any
    entries: np.ndarray  # (4, room): what one move changes in each table; negative if it is lost
    counts: np.ndarray


@inlined
def _note(model: _Model, table: int, a: int, b: int, n: int, sign: int) -> None:
    entry = (a * (n + 1) + b) & (_MOST_ENTRIES - 1)
    model.entries[table, model.counts[table]] = sign * (entry + 1)
    model.counts[table] += 1


@subroutine
def _describe(model: _Model, tour: np.ndarray, move: np.ndarray, changes: np.ndarray) -> None:
    """List the entries that the move changes. `changes` gets the log of its length, how many
    forbidden edges it adds, and what it adds to each of the user's costs."""
    n, kind, i, j, k = len(tour), move[0], move[1], move[2], move[3]
    for table in range(_N_TABLES):
        model.counts[table] = 0
    for slot in range(len(changes)):
        changes[slot] = 0.0 if slot else np.log(k - i)
    origin = i - 1
    for position in range(i, k + 1):
        previous, origin = origin, source(kind, i, j, k, position) if position < k else k
        if origin != position:
            _note(model, PLACE, np.int64(tour[origin]), position, n, 1)
            _note(model, PLACE, np.int64(tour[origin]), origin, n, -1)
        for sign in range(-1, 2 if origin != previous + 1 else -1, 2):  # an edge goes, one comes
            left = previous if sign > 0 else origin - 1
            a = np.int64(tour[left]) if left >= 0 else n
            b = np.int64(tour[origin]) if origin < n else n
            _note(model, FOLLOWS, a, b, n, sign)
            if kind != REVERSAL or (position if sign > 0 else origin) in (i, k):
                _note(model, ADJACENT, min(a, b), max(a, b), n, sign)
            for matrix in range(len(model.costs) if max(a, b) < n else 0):
                cost = model.costs[matrix, a, b]
                changes[1 if cost == np.inf else 2 + matrix] += sign * (
                    1 if cost == np.inf else cost
                )
    for early in range(i, k if kind in (SWAP, REVERSAL) else j):
        first = early + 1 if kind == REVERSAL or kind == SWAP and early == i else j
        for late in range(max(k - 1, early + 1) if kind == SWAP and early > i else first, k):
            if model.counts[BEFORE] == _MOST_PAIRS:
                return
            a, b = np.int64(tour[early]), np.int64(tour[late])
            _note(model, BEFORE, min(a, b), max(a, b), n, 1 if b < a else -1)


@kernel
def _predict(
    model: _Model,
    tours: np.ndarray,
    moves: np.ndarray,
    deltas: np.ndarray,
    rate: float,
    result: np.ndarray,
) -> None:
    """Fill `result[row, slot, output]` with each table's prediction, followed by the changes.

    With a `rate`, each table then moves that share of the way to `deltas[row]`.
    """
    for row in range(len(tours)):
        for slot in range(moves.shape[1]):
            own = result[row, slot]
            _describe(model, tours[row], moves[row, slot], own[0, _N_TABLES:])
            for output in range(len(own)):
                for column in range(_N_TABLES, own.shape[1]):
                    own[output, column] = own[0, column]
                for table in range(_N_TABLES):
                    values, entries = model.tables[table, output], model.entries[table]
                    total, count = 0.0, model.counts[table]
                    for entry in entries[:count]:
                        total += values[np.uint64(abs(entry) - 1)] * np.sign(entry)
                    own[output, table] = total
                    for entry in entries[: count if rate > 0 else 0]:
                        step = rate * (deltas[row, output] - total) / count
                        values[abs(entry) - 1] += step * np.sign(entry)


class MoveModel:
    def __init__(self, n: int, n_outputs: int, costs: np.ndarray | None, rho: float) -> None:
        self.rho = rho
        self._costs = read_only(np.empty((0, n, n)) if costs is None else costs)
        self._units = np.array([1.0] * (_N_TABLES + 2) + [typical_cost(c) for c in self._costs])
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
        self._tables, self._moments = stored["tables"].copy(), stored["moments"].copy()

    def _inputs(
        self, tours: np.ndarray, moves: np.ndarray, deltas: np.ndarray, rate: float
    ) -> np.ndarray:
        entries = np.empty((_N_TABLES, 2 * tours.shape[1] + 2 + _MOST_PAIRS), dtype=np.int32)
        model = _Model(self._tables, self._costs, entries, np.empty(_N_TABLES, dtype=np.int64))
        result = np.empty((*moves.shape[:2], self._tables.shape[1], len(self._units)))
        _predict(model, tours, moves, deltas, rate, result)
        return result / self._units

    def rate(self, tours: np.ndarray, moves: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The weighted change, up to a constant, for each of each tour's moves of one kind."""
        inputs = self._inputs(tours, moves, weights, 0.0)
        products, targets = self._moments[..., :-1, :-1], self._moments[..., :-1, -1:]
        ridge = 0.01 * products * np.eye(products.shape[-1])
        ridge += np.eye(products.shape[-1]) * (ridge == 0)
        factors = np.linalg.solve(products + ridge, targets)[moves[:, 0, 0], :, :-1, 0]
        factors[..., _N_TABLES] *= 0.5  # or only the shortest moves would be tried
        predicted = np.einsum("rsoi,roi->rs", inputs, factors * weights[:, :, None])
        return predicted + _FORBIDDEN * inputs[:, :, 0, _N_TABLES + 1]

    def learn(self, tours: np.ndarray, moves: np.ndarray, deltas: np.ndarray) -> None:
        """Each tour's move has changed the outputs by `deltas`, which are finite."""
        if self.rho > 0 and len(tours) > 0:
            inputs = self._inputs(tours, moves[:, None].copy(), deltas, self.rho)[:, 0]
            rows = np.dstack([inputs, np.ones(deltas.shape), deltas])
            self._moments *= _MEMORY
            np.add.at(self._moments, moves[:, 0], rows[..., None] * rows[..., None, :])
