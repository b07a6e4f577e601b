"""A generation of the evaluated search: one batch of moves, from walkers and from the archive."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from pymoo_medad._rng import new_key
from pymoo_medad.problems.batch import Batch
from pymoo_medad.problems.scales import spreads
from pymoo_medad.search.archive import Archive
from pymoo_medad.search.evaluated import walkers
from pymoo_medad.search.evaluated.moves import N_ARMS, draw_moves, make_first_unseen
from pymoo_medad.search.evaluated.seen import Seen
from pymoo_medad.search.evaluated.walkers import Walkers, weighted
from pymoo_medad.search.settings import Settings

BATCH = 48
_SHARE_FROM_ARCHIVE = 0.25
_CANDIDATES = 16
_LEAST_SHARE = 0.15  # of all moves, spread evenly over the arms
_ARM_MEMORY = 0.99
_SEEDS_PAY = 0.1  # seeds are tried while this share of them joins the archive


class Model(Protocol):
    def rate(self, tours: np.ndarray, moves: np.ndarray, weights: np.ndarray) -> np.ndarray: ...
    def learn(self, tours: np.ndarray, moves: np.ndarray, deltas: np.ndarray) -> None: ...
    def stored(self) -> dict[str, Any]: ...
    def restore(self, stored: dict[str, Any]) -> None: ...


class Proposal(NamedTuple):
    """Per proposed tour, where it came from."""

    parents: np.ndarray
    outputs: np.ndarray  # of the parents
    weights: np.ndarray
    walker: np.ndarray  # -1 for a member of the archive
    arm: np.ndarray  # -1 if it is not one move from its parent
    moves: np.ndarray


def _outputs(batch: Batch) -> np.ndarray:
    return np.column_stack([batch.F, batch.violation])


class EvaluatedSearch:
    def __init__(self, settings: Settings, model: Model, normalize: bool) -> None:
        self._weights, self._route = settings.weights, settings.structure.route
        self._model, self._normalize = model, normalize
        n, n_obj = self._route.n_cities, settings.weights.shape[1]
        self.archive = Archive(n, np.ones(n_obj), settings.capacity)  # `region` counts the tries
        self.seeds = np.empty((0, n), dtype=np.uint16)
        self.is_exhausted = False
        self._seen = Seen()
        self._walkers = Walkers.idle(n, n_obj)
        self._payoffs = np.ones((2, N_ARMS))  # what each arm has gained, and its uses
        self._steps = np.ones(n_obj + 1)  # the mean size of a move's change
        self._n_steps = 0
        self._proposal: Proposal | None = None

    def stored(self) -> dict[str, Any]:
        return {
            "held": self.held.stored(),
            "archive": self.archive.stored(),
            "model": self._model.stored(),
            "walkers": vars(self._walkers),
            "proposal": self._proposal and self._proposal._asdict(),
            "seen": self._seen.hashes.rows,
            "seeds": self.seeds,
            "payoffs": self._payoffs,
            "steps": self._steps,
            "n_steps": self._n_steps,
        }

    def restore(self, stored: dict[str, Any]) -> None:
        self.held: Batch = Batch(**stored["held"])
        self.archive.restore(stored["archive"])
        self._model.restore(stored["model"])
        self._walkers, self._seen = Walkers(**stored["walkers"]), Seen(stored["seen"])
        self._proposal = stored["proposal"] and Proposal(**stored["proposal"])
        self.seeds, self._payoffs = stored["seeds"], stored["payoffs"]
        self._steps, self._n_steps = stored["steps"], stored["n_steps"]

    def begin(self, batch: Batch, is_warm: bool) -> None:
        self.held = batch[np.arange(len(self._weights)) % len(batch)]
        self._steps = spreads(_outputs(batch)) / 10
        self._seen.add(batch.tours)
        self.keep(batch)

    def _scaled(self, subproblems: Any, penalty: Any = 0.0) -> np.ndarray:
        """The weights of the outputs. Objectives are measured by the range of the front."""
        F, weights = self.archive.F, self._weights[subproblems]
        scales = np.maximum(_RANGE * np.ptp(F, axis=0) if len(F) else 0.0, self._steps[:-1])
        size = (self._steps[:-1] / scales).mean()
        weights = weights / (scales * size if self._normalize else self._steps[:-1].mean())
        return np.column_stack([weights, np.broadcast_to(penalty / self._steps[-1], len(weights))])

    def propose(
        self, rng: np.random.Generator, repaired: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """Return tours that have not been evaluated; if there are none, one that has."""
        self._proposal = None
        while len(self.seeds) > 0:
            tours, self.seeds = repaired(self.seeds[:BATCH].copy()), self.seeds[BATCH:]
            if (is_new := self._seen.add(tours)).any():
                return tours[is_new]
        for _ in range(20):
            proposal, drafts = self._draft(rng)
            tours = repaired(self._route.conform(drafts))
            is_new, is_changed = self._seen.add(tours), (tours != drafts).any(axis=1)
            self._seen.add(drafts[is_changed])  # so that they are not drafted again
            proposal.arm[is_changed] = -1
            if is_new.any():
                self._proposal = Proposal(*(column[is_new] for column in proposal))
                return tours[is_new]
        self.is_exhausted = True
        return self.held.tours[:1].copy()

    def _draft(self, rng: np.random.Generator) -> tuple[Proposal, np.ndarray]:
        parents, outputs, weights, walker = self._choose_parents(rng)
        rates = (self._payoffs[0] / self._payoffs[1]) ** _POWER
        arm = rng.choice(N_ARMS, BATCH, p=_LEAST_SHARE / N_ARMS + (1 - _LEAST_SHARE) * rates / rates.sum())
        route, moves = self._route, np.empty((BATCH, _CANDIDATES, 4), dtype=np.int64)
        low = int(route.first is not None)
        high = max(route.n_cities - (route.last is not None), low + 2)
        draw_moves(arm, low, high, new_key(rng), np.empty(1, dtype=np.uint64), moves)
        order = np.argsort(self._model.rate(parents, moves, weights), axis=1, kind="stable")
        drafts, made = np.empty_like(parents), np.empty(BATCH, dtype=np.int64)
        make_first_unseen(parents.copy(), moves, order, self._seen.table(), drafts, made)
        arm[made < 0] = -1
        return Proposal(parents, outputs, weights, walker, arm, moves[np.arange(BATCH), made]), drafts

    def _choose_parents(self, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
        own, archive = self._walkers, self.archive
        for walker in np.flatnonzero(own.ends <= self._n_steps):
            i = self._next_subproblem(walker, rng)
            own.start(walker, i, self.held.tours[i], _outputs(self.held[[i]])[0], self._n_steps)
        count = int(BATCH * _SHARE_FROM_ARCHIVE) if len(archive) else 0
        walker = np.arange(BATCH - count) % len(own.tours)
        weights = self._scaled(own.subproblem[walker], own.penalty[walker])
        # Pareto local search goes on with the members that it has tried least.
        members = np.argsort((archive.region + _EVEN) * rng.exponential(size=len(archive)))[:count]
        members = np.resize(members, count)
        archive.region[members] = np.minimum(archive.region[members], 30_000) + 1
        leanings = self._scaled(rng.integers(len(self._weights), size=count), own.penalty.mean())
        return (
            np.concatenate([own.tours[walker], archive.tours[members]]),
            np.concatenate([own.outputs[walker], np.c_[archive.F[members], np.zeros(count)]]),
            np.concatenate([weights, leanings]),
            np.concatenate([walker, np.full(count, -1)]),
        )

    def _next_subproblem(self, walker: int, rng: np.random.Generator) -> int:
        """The walkers share the weights between them, and often go to the ends."""
        n_obj, count = self._weights.shape[1], walkers.N_WALKERS
        leading = rng.integers(n_obj) if n_obj > 2 else 0
        share = (walker + 0.5 + _JIT * (rng.random() - 0.5)) / count
        share = np.clip(0.5 + _STRETCH * (share - 0.5), 0, 1)
        return int(np.argsort(self._weights[:, leading])[round(share * (len(self._weights) - 1))])

    def keep(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        """Return the sub-problems that have a new tour, and the rows that joined the archive."""
        feasible = np.flatnonzero(batch.violation == 0)
        joined = feasible[self.archive.add(batch[feasible], np.zeros(len(feasible)))]
        rows = joined if len(self.archive) else batch.violation.argmin(keepdims=True)
        if len(rows) == 0:
            return rows, joined
        weights = self._scaled(slice(None))
        values = weighted(_outputs(batch)[rows], weights[:, None])
        violation, held = batch.violation[rows[0]], self.held.violation
        is_better = values.min(axis=1) < weighted(_outputs(self.held), weights)
        improved = np.flatnonzero((violation < held) | (violation == held) & is_better)
        self.held[improved] = batch[rows[values.argmin(axis=1)[improved]]]
        return improved, joined

    def accept(self, batch: Batch, rng: np.random.Generator) -> tuple[np.ndarray, bool]:
        """Return the sub-problems that have a new tour, and whether the front has improved."""
        improved, joined = self.keep(batch)
        if self._proposal is not None:
            self._learn(self._proposal, batch, joined, rng)
        elif len(joined) < _SEEDS_PAY * len(batch) and len(self.archive) > 0:
            self.seeds = self.seeds[:0]
        return improved, len(joined) + len(improved) > 0

    def _learn(self, proposal: Proposal, batch: Batch, joined: np.ndarray, rng: np.random.Generator) -> None:
        outputs = _outputs(batch)
        for walker in np.unique(proposal.walker[proposal.walker >= 0]):
            rows = np.flatnonzero(proposal.walker == walker)
            weights = proposal.weights[rows[0]]
            self._walkers.step(walker, batch.tours[rows], outputs[rows], weights, self._n_steps, rng.random())
        self._n_steps += 1

        is_known = np.isfinite(outputs).all(axis=1) & np.isfinite(proposal.outputs).all(axis=1)
        rows = np.flatnonzero(is_known & (proposal.arm >= 0))
        if len(rows) == 0:
            return
        deltas = outputs[rows] - proposal.outputs[rows]
        sizes = np.abs(deltas).mean(axis=0)
        self._steps = np.where(sizes > 0, 0.95 * self._steps + 0.05 * sizes, self._steps)
        limit = _CLIP * self._steps
        self._model.learn(proposal.parents[rows], proposal.moves[rows], np.clip(deltas, -limit, limit))
        gain = np.maximum(-(deltas * proposal.weights[rows]).sum(axis=1), 0) ** _GP
        gain = gain / max(gain.mean(), 1e-300) * (gain > 0).mean() + np.isin(rows, joined)
        self._payoffs *= _ARM_MEMORY
        self._payoffs[0] += np.bincount(proposal.arm[rows], gain, N_ARMS) + 1e-4
        self._payoffs[1] += np.bincount(proposal.arm[rows], minlength=N_ARMS) + 1e-2

    def front(self, count: int) -> Batch:
        return self.archive.select(count)
_RANGE=1.0;_POWER=1.0;_EVEN=10;_JIT=1.0;_STRETCH=1.2;_CLIP=3;_GP=1.0
