"""A generation of the evaluated search: a batch of moves, from walkers and from the pool."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from pymoo_medad._rng import new_key
from pymoo_medad.problems.batch import Batch
from pymoo_medad.problems.scales import spreads
from pymoo_medad.search.archive import Archive
from pymoo_medad.search.archive.dominance import FrontIndex
from pymoo_medad.search.evaluated.arms import Arms
from pymoo_medad.search.evaluated.moves import draw_moves, make_first_unseen
from pymoo_medad.search.evaluated.pool import Pool
from pymoo_medad.search.evaluated.seen import Seen
from pymoo_medad.search.evaluated.walkers import Walker, weighted
from pymoo_medad.search.settings import Settings

_BATCH = 48
_N_WALKERS = 4
_POOL_SHARES = 0.15, 0.5  # of a batch: 5 / n within these, since a neighbourhood grows with n
_CANDIDATES = 20  # moves that the model rates for each that is evaluated
_LARGEST_LESSON = 1.7  # in mean changes: how bad a bad move is matters little
_SEEDS_PAY = 0.1  # seeds are tried while this share of them joins the archive
_UNSTEERED = 0.1
_MOST_DRAFTS = 20
_EXHAUSTED = 8  # the tries that it counts for if all of a tour's candidates have been seen


class Model(Protocol):
    def rate(self, tours: np.ndarray, moves: np.ndarray, weights: np.ndarray) -> np.ndarray: ...
    def learn(self, tours: np.ndarray, moves: np.ndarray, deltas: np.ndarray) -> None: ...
    def stored(self) -> dict[str, Any]: ...
    def restore(self, stored: dict[str, Any]) -> None: ...


class Proposal(NamedTuple):
    """A batch of tours, and where each came from."""

    tours: np.ndarray
    parents: np.ndarray
    outputs: np.ndarray  # of the parents; NaN for a walker's
    weights: np.ndarray
    walker: np.ndarray  # -1 for a member of the pool
    arm: np.ndarray  # -1 if the tour is not one move from its parent
    moves: np.ndarray


def _outputs(batch: Batch) -> np.ndarray:
    return np.column_stack([batch.F, batch.violation])


class EvaluatedSearch:
    def __init__(self, settings: Settings, model: Model, normalize: bool) -> None:
        self._weights, self._route = settings.weights, settings.structure.route
        self._model, self._normalize = model, normalize
        n, n_obj = self._route.n_cities, settings.weights.shape[1]
        self.archive = Archive(n, np.ones(n_obj), settings.capacity)
        self.seeds = self._asked = np.empty((0, n), dtype=np.uint16)
        self.is_exhausted = False
        self._seen, self._arms = Seen(), Arms()
        self._pool = Pool(self.seeds, np.empty((0, n_obj)), np.empty(0))
        self._walkers: list[Walker] = []
        self._steps = np.ones(n_obj + 1)  # the mean size of a move's change to each output
        self._scales = np.ones(n_obj)
        self._n_steps = 0
        self._proposal: Proposal | None = None
        self._answers: Batch | None = None  # the part of a batch that a limit has let through

    def stored(self) -> dict[str, Any]:
        return {
            "held": self.held.stored(),
            "archive": self.archive.stored(),
            "model": self._model.stored(),
            "walkers": [vars(walker) for walker in self._walkers],
            "pool": vars(self._pool),
            "arms": vars(self._arms),
            "seen": self._seen.hashes.rows,
            "proposal": self._proposal and self._proposal._asdict(),
            "answers": self._answers and self._answers.stored(),
            "asked": self._asked,
            "seeds": self.seeds,
            "steps": self._steps,
            "scales": self._scales,
            "n_steps": self._n_steps,
        }

    def restore(self, stored: dict[str, Any]) -> None:
        self.held: Batch = Batch(**stored["held"])
        self.archive.restore(stored["archive"])
        self._model.restore(stored["model"])
        self._walkers = [Walker(**walker) for walker in stored["walkers"]]
        self._pool, self._arms = Pool(**stored["pool"]), Arms(**stored["arms"])
        self._seen = Seen(stored["seen"])
        self._proposal = stored["proposal"] and Proposal(**stored["proposal"])
        self._answers = stored["answers"] and Batch(**stored["answers"])
        self._asked, self.seeds = stored["asked"], stored["seeds"]
        self._scales = stored["scales"]
        self._steps, self._n_steps = stored["steps"], stored["n_steps"]

    def begin(self, batch: Batch, is_warm: bool) -> None:
        self.held = batch[np.arange(len(self._weights)) % len(batch)]
        self._steps = spreads(_outputs(batch)) / 10
        self._scales = self._steps[:-1].copy() if self._normalize else self._scales
        self._seen.add(batch.tours)
        self._keep(batch)

    def _scaled(self, subproblems: Any, penalty: Any = 0.0) -> np.ndarray:
        """The weights of the outputs, under which a mean move changes the sum by about 1."""
        weights = self._weights[subproblems] / self._scales
        weights /= (weights @ self._steps[:-1])[:, None]
        if len(self.archive) == 0:  # until a tour is feasible, nothing else counts
            weights, penalty = 0 * weights, 1.0
        return np.column_stack([weights, np.broadcast_to(penalty / self._steps[-1], len(weights))])

    def _front_index(self) -> FrontIndex:
        return self.archive.index._replace(per_unit=1 / self._steps[:-1])

    def propose(
        self, rng: np.random.Generator, finished: Callable[[np.ndarray], np.ndarray], room: float
    ) -> np.ndarray:
        """Return up to `room` tours that are new to the evaluator; if there is none, an old one."""
        if self._answers is None:
            self._asked = self._next_batch(rng, finished)
        rest = self._asked[len(self._answers or ()) :]
        return rest[: int(min(room, len(rest)))]

    def _next_batch(
        self, rng: np.random.Generator, finished: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        self._proposal = None
        while len(self.seeds) > 0:
            tours, self.seeds = finished(self.seeds[:_BATCH].copy()), self.seeds[_BATCH:]
            if (is_new := self._seen.add(tours)).any():
                return tours[is_new]
        for attempt in range(_MOST_DRAFTS):
            draft = self._draft(rng)
            if 2 * attempt >= _MOST_DRAFTS:  # nothing new is left nearby
                rng.permuted(draft.tours, axis=1, out=draft.tours)
                draft.arm[:] = -1
            tours = finished(draft.tours.copy())
            is_new, is_changed = self._seen.add(tours), (tours != draft.tours).any(axis=1)
            self._seen.add(draft.tours[is_changed])  # so that they are not drafted again
            draft.arm[is_changed] = -1
            if is_new.any():
                self._proposal = Proposal(*(part[is_new] for part in draft._replace(tours=tours)))
                return self._proposal.tours
        self.is_exhausted = True
        return self.held.tours[:1].copy()

    def _draft(self, rng: np.random.Generator) -> Proposal:
        walkers, pool, route = self._renewed_walkers(rng), self._pool, self._route
        count = int(_BATCH * np.clip(5 / route.n_cities, *_POOL_SHARES)) if len(pool.F) else 0
        members = pool.draw(count, self._front_index(), rng) if count else np.empty(0, dtype=int)
        walker = np.arange(_BATCH - count) % len(walkers)
        penalties = np.array([each.penalty for each in walkers])
        parents = np.vstack(
            [np.array([each.tour for each in walkers])[walker], pool.tours[members]]
        )
        outputs = np.full((_BATCH, len(self._steps)), np.nan)
        outputs[len(walker) :] = np.column_stack([pool.F[members], np.zeros(count)])
        weights = self._scaled(
            [*(walkers[k].subproblem for k in walker), *self._regions(pool.F[members])],
            np.append(penalties[walker], np.full(count, penalties.mean())),
        )

        arm, moves = (
            self._arms.draw(_BATCH, rng),
            np.empty((_BATCH, _CANDIDATES, 4), dtype=np.int64),
        )
        low = int(route.first is not None)
        high = max(route.n_cities - (route.last is not None), low + 2)
        draw_moves(arm, low, high, new_key(rng), np.empty(1, dtype=np.uint64), moves)
        order = np.argsort(self._model.rate(parents, moves, weights), axis=1, kind="stable")
        # Some go unsteered, or the model would hide what it has not learned, as on a plateau.
        is_unsteered = rng.random(_BATCH) < _UNSTEERED
        is_unsteered[: len(walker)] |= np.array([each.is_scout for each in walkers])[walker]
        order[is_unsteered] = np.arange(_CANDIDATES)
        tours, made = np.empty_like(parents), np.empty(_BATCH, dtype=np.int64)
        make_first_unseen(parents, moves, order, self._seen.table(), tours, made)
        pool.wear(members[made[len(walker) :] < 0], _EXHAUSTED)
        for row, each in enumerate(walkers):  # each walker has the row of its number
            if each.outputs is None:
                tours[row], arm[row] = each.tour, -1
        walker = np.append(walker, np.full(count, -1))
        return Proposal(
            tours, parents, outputs, weights, walker, arm, moves[np.arange(_BATCH), made]
        )

    def _regions(self, F: np.ndarray) -> np.ndarray:
        """For each point, the sub-problem to whose best value it comes closest."""
        weights = self._scaled(slice(None))[:, :-1]
        return (F @ weights.T - weighted(self.held.F, weights)).argmin(axis=1)

    def _renewed_walkers(self, rng: np.random.Generator) -> list[Walker]:
        """The walkers share the weights between them, and often go to the ends."""
        walkers, (size, n_obj) = self._walkers, self._weights.shape
        for k in range(_N_WALKERS):
            before = walkers[k] if k < len(walkers) else None
            if before is None or before.age >= before.length:
                share = np.clip(0.5 + 1.2 * ((k + rng.random()) / _N_WALKERS - 0.5), 0, 1)
                leading = self._weights[:, rng.integers(n_obj) if n_obj > 2 else 0]
                i = int(np.argsort(leading, kind="stable")[round(share * (size - 1))])
                start = self.held[[i]]
                new = Walker.start(i, start.tours[0], _outputs(start)[0], self._n_steps, before)
                is_stuck = before is not None and before.is_stuck and len(self.archive) > 0
                walkers[k : k + 1] = [new.as_scout(rng) if is_stuck else new]
        return walkers

    def accept(self, batch: Batch, rng: np.random.Generator) -> tuple[np.ndarray, bool]:
        """Return the sub-problems that have a new tour, and whether the front has improved."""
        batch = batch if self._answers is None else self._answers.joined(batch)
        self._answers = batch if len(batch) < len(self._asked) else None
        if self._answers is not None:
            return np.empty(0, dtype=np.int64), False
        improved, joined = self._keep(batch)
        if self._proposal is not None:
            self._learn(self._proposal, batch, joined, rng)
        elif len(joined) < _SEEDS_PAY * len(batch):
            self.seeds = self.seeds[: 0 if len(self.archive) else len(self.seeds) // 2]
        return improved, len(joined) + len(improved) > 0

    def _keep(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        """Return the sub-problems that have a new tour, and the rows that joined the archive."""
        feasible = np.flatnonzero(batch.violation == 0)
        joined = feasible[self.archive.add(batch[feasible], np.zeros(len(feasible)))]
        self._pool.add(batch.tours[feasible], batch.F[feasible], self._front_index())
        rows = joined if len(self.archive) else np.array([batch.violation.argmin()])
        if len(rows) == 0:
            return rows, joined
        weights = self._scaled(slice(None))
        values = weighted(_outputs(batch)[rows], weights[:, None])
        violation, held = batch.violation[rows[0]], self.held.violation
        is_better = values.min(axis=1) < weighted(_outputs(self.held), weights)
        improved = np.flatnonzero((violation < held) | (violation == held) & is_better)
        self.held[improved] = batch[rows[values.argmin(axis=1)[improved]]]
        return improved, joined

    def _learn(
        self, proposal: Proposal, batch: Batch, joined: np.ndarray, rng: np.random.Generator
    ) -> None:
        outputs = _outputs(batch)
        for k, walker in enumerate(self._walkers):
            rows = np.flatnonzero(proposal.walker == k)
            walker.is_fruitful |= k in proposal.walker[joined]
            if len(rows) and walker.outputs is None and (batch.tours[rows[0]] == walker.tour).all():
                walker.outputs, rows = outputs[rows[0]], rows[1:]
            if walker.outputs is not None:
                proposal.outputs[rows] = walker.outputs
            weights = self._scaled([walker.subproblem], walker.penalty)[0]
            walker.step(batch.tours[rows], outputs[rows], weights, rng)
        self._n_steps += 1

        is_known = np.isfinite(outputs).all(axis=1) & np.isfinite(proposal.outputs).all(axis=1)
        rows = np.flatnonzero(is_known & (proposal.arm >= 0))
        if len(rows) > 0:
            deltas = outputs[rows] - proposal.outputs[rows]
            sizes = np.abs(deltas).sum(axis=0) / np.maximum(np.count_nonzero(deltas, axis=0), 1)
            self._steps = np.where(sizes > 0, 0.95 * self._steps + 0.05 * sizes, self._steps)
            limit = _LARGEST_LESSON * self._steps
            self._model.learn(
                proposal.parents[rows], proposal.moves[rows], np.clip(deltas, -limit, limit)
            )
            changes = (deltas * proposal.weights[rows]).sum(axis=1)
            self._arms.reward(proposal.arm[rows], changes, (rows[:, None] == joined).any(axis=1))

    def front(self, count: int) -> Batch:
        """The best tours; without a feasible one, the least infeasible."""
        archive, others = self.archive, self.held
        if self._answers is not None:
            archive, others = copy.deepcopy(archive), others.joined(self._answers)
            feasible = self._answers[self._answers.violation == 0]
            archive.add(feasible, np.zeros(len(feasible)))
        return archive.select(count) if len(archive) else others.front()
