"""The scalar sub-problems of Eq. 3, each with its best tour (Steps 2.2 and 2.3)."""

from typing import Any, NamedTuple

import numpy as np

from pymoo_medad._jit import inlined, kernel
from pymoo_medad._rng import below, open_stream
from pymoo_medad.algorithms.scalarizing import Scalarizer
from pymoo_medad.archive.batch import Batch

_SCORED_AHEAD = 256  # tours, in steady state, where an update may make the rest useless


@inlined
def _tchebycheff(weights: np.ndarray, f: np.ndarray, ideal: np.ndarray) -> float:
    """Eq. 3."""
    value = 0.0
    for k in range(len(weights)):
        value = max(value, weights[k] * (f[k] - ideal[k]))
    return value


class _Incumbents(NamedTuple):
    """The sub-problems, and the costs of their tours."""

    weights: np.ndarray
    neighbors: np.ndarray
    ideal: np.ndarray
    F: np.ndarray
    violation: np.ndarray


class _Offers(NamedTuple):
    """New tours, in the order of the sub-problems that drew them."""

    F: np.ndarray
    violation: np.ndarray
    first: int  # the sub-problem that drew the first tour
    stop_at_stale: bool
    max_replacements: int
    key: int
    scores: np.ndarray  # another decomposition's, for each tour and neighbour; or no rows


class _Scratch(NamedTuple):
    """The kernel's working memory."""

    stream: np.ndarray
    values: np.ndarray  # Eq. 3 for each incumbent
    worse: np.ndarray  # the slots of the neighbours that a tour beats
    stale: np.ndarray  # whether each sub-problem has been updated


class Update(NamedTuple):
    """What offering a batch has changed."""

    n_done: int  # the number of tours dealt with
    subproblems: np.ndarray  # those that were updated, in order
    tours: np.ndarray  # and their new tours


@kernel
def _offer(
    incumbents: _Incumbents, offers: _Offers, scratch: _Scratch, replaced: np.ndarray
) -> tuple[int, int]:
    weights, neighbors, ideal, incumbent_F, incumbent_violation = incumbents
    F, violation, first, stop_at_stale, max_replacements, key, scores = offers
    stream, values, worse, stale = scratch
    is_scored = len(scores) > 0  # then `values` are given too, and z* stays where it is
    for k in range(len(weights)):
        if not is_scored:
            values[k] = _tchebycheff(weights[k], incumbent_F[k], ideal)
        stale[k] = 0
    n_replaced = 0
    for row in range(len(F)):
        i = first + row
        f = F[row]
        if stop_at_stale and stale[i]:
            return row, n_replaced

        feasible = violation[row] == 0
        if feasible:  # Step 2.2
            moved = False
            for k in range(len(ideal)):
                if f[k] < ideal[k]:
                    ideal[k] = f[k]
                    moved = True
            if moved:
                for k in range(len(weights)):
                    values[k] = _tchebycheff(weights[k], incumbent_F[k], ideal)

        n_worse = 0  # Step 2.3
        for slot in range(neighbors.shape[1]):
            j = np.uint64(neighbors[i, slot])
            value = scores[row, slot] if is_scored else _tchebycheff(weights[j], f, ideal)
            if violation[row] < incumbent_violation[j] or (feasible and value < values[j]):
                worse[n_worse] = slot
                n_worse += 1
        stream[0] = open_stream(key, i)
        for _ in range(min(max_replacements, n_worse)):
            pick = below(stream, 0, n_worse)
            slot = worse[pick]
            winner = neighbors[i, slot]
            n_worse -= 1
            worse[pick] = worse[n_worse]
            for k in range(len(ideal)):
                incumbent_F[winner, k] = f[k]
            incumbent_violation[winner] = violation[row]
            values[winner] = (
                scores[row, slot] if is_scored else _tchebycheff(weights[winner], f, ideal)
            )
            stale[winner] = 1
            replaced[0, n_replaced] = winner
            replaced[1, n_replaced] = row
            n_replaced += 1
    return len(F), n_replaced


def _allot(weights: np.ndarray, batch: Batch, ideal: np.ndarray, n_given: int) -> np.ndarray:
    """Give each sub-problem the best of the first `n_given` tours, or one of the random rest.

    The random tours go where a given one fits worst. A few good tours held by all would beat
    every early sample, and the search would never leave them.
    """
    gaps = np.zeros((n_given, len(ideal)))
    violation = batch.violation[:n_given]
    np.subtract(batch.F[:n_given], ideal, out=gaps, where=violation[:, None] == 0)
    rows = np.array([np.lexsort((gaps @ w, (gaps * w).max(axis=1), violation))[0] for w in weights])
    by_fit = np.argsort(np.ptp(gaps[rows] * weights, axis=1), kind="stable")
    repeats = np.delete(by_fit, np.unique(rows[by_fit], return_index=True)[1])
    spare = repeats[::-1][: len(batch) - n_given]
    rows[spare] = n_given + np.arange(len(spare))
    return rows


class Subproblems:
    """Each sub-problem's tour, and the reference point z*. Feasible tours come first.

    `weights` are the paper's, divided by each objective's scale. The first `n_given` tours of
    `batch` are the user's.
    """

    def __init__(
        self, weights: np.ndarray, neighbors: np.ndarray, batch: Batch, n_given: int
    ) -> None:
        self.weights = weights
        self.neighbors = neighbors
        self.ideal = batch.F[batch.violation == 0].min(axis=0, initial=np.inf)
        rows = np.arange(len(weights))
        if n_given > 0 or len(batch) > len(weights):
            rows = _allot(weights, batch, self.ideal, n_given or len(batch))
        self.incumbents = batch[rows]
        self.holds_given = rows < n_given

    def stored(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name) for name in ("weights", "ideal", "holds_given")}
        return {**arrays, "incumbents": self.incumbents.stored()}

    @classmethod
    def restored(cls, stored: dict[str, Any], neighbors: np.ndarray) -> "Subproblems":
        subproblems = cls(stored["weights"], neighbors, Batch(**stored["incumbents"]), 0)
        subproblems.ideal = stored["ideal"]
        subproblems.holds_given = stored["holds_given"]
        return subproblems

    def offer(
        self,
        batch: Batch,
        first: int,
        max_replacements: int,
        key: int,
        stop_at_stale: bool = False,
        scalarizer: Scalarizer | None = None,
    ) -> Update:
        """Steps 2.2 and 2.3 for the tours of sub-problems `first`, `first + 1`, ...

        With `stop_at_stale` it stops before a tour whose own sub-problem has just been updated,
        or earlier.
        """
        rule = stop_at_stale, max_replacements, key
        if scalarizer is None:
            return self._offer(batch, first, *rule, np.empty((0, 0)), np.empty(len(self.weights)))
        updates: list[Update] = []
        n_done = 0
        while n_done < len(batch) and not (stop_at_stale and updates):
            rest = batch[n_done : n_done + _SCORED_AHEAD if stop_at_stale else None]
            stretch = rest[: self._move_ideal(rest)]
            own = first + n_done + np.arange(len(stretch))
            scores = scalarizer.values(
                stretch.F, stretch.violation, self.neighbors[own], self.ideal
            )
            each = np.arange(len(self.weights))[:, None]
            values = scalarizer.values(
                self.incumbents.F, self.incumbents.violation, each, self.ideal
            )
            updates.append(self._offer(stretch, first + n_done, *rule, scores, values.ravel()))
            n_done += updates[-1].n_done
        _, subproblems, tours = zip(*updates)
        return Update(n_done, np.concatenate(subproblems), np.concatenate(tours))

    def _move_ideal(self, batch: Batch) -> int:
        """Step 2.2 for the first tour. Returns how many tours come before z* moves again."""
        if batch.violation[0] == 0:
            np.minimum(self.ideal, batch.F[0], out=self.ideal)
        moves = (batch.violation == 0) & (self.ideal > batch.F).any(axis=1)
        return int(moves.argmax()) if moves.any() else len(batch)

    def _offer(
        self,
        batch: Batch,
        first: int,
        stop_at_stale: bool,
        max_replacements: int,
        key: int,
        scores: np.ndarray,
        values: np.ndarray,
    ) -> Update:
        count = len(self.weights)
        incumbents = self.incumbents
        max_replacements = min(max_replacements, self.neighbors.shape[1])
        replaced = np.empty((2, len(batch) * max_replacements), dtype=np.int64)
        n_done, n_replaced = _offer(
            _Incumbents(
                self.weights, self.neighbors, self.ideal, incumbents.F, incumbents.violation
            ),
            _Offers(batch.F, batch.violation, first, stop_at_stale, max_replacements, key, scores),
            _Scratch(np.empty(1, np.uint64), values, *np.empty((2, count), np.int64)),
            replaced,
        )
        if n_replaced == 0:
            return Update(n_done, replaced[0, :0], batch.tours[:0])
        updated = replaced[0, :n_replaced].copy()
        winners = batch[replaced[1, :n_replaced]]
        incumbents[updated] = winners  # of several for one sub-problem, the last stays
        self.holds_given[updated] = False
        return Update(n_done, updated, winners.tours)
