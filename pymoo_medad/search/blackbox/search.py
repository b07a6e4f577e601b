"""The search for any permutation problem, in which every move costs an evaluation.

Each batch holds moves from a few annealing chains, each on one weighted sum, and from Pareto local
search. A bandit picks the kind of each move, and a learned model the most promising of that kind.
No tour is evaluated twice.

A tour's outputs are its objectives, followed by its constraint violation.
"""

import copy
import math
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pymoo_medad._parallel import ThreadPool
from pymoo_medad._rng import new_key
from pymoo_medad.archive.batch import Batch
from pymoo_medad.archive.dominance import FrontIndex
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.scales import spreads
from pymoo_medad.search.blackbox.annealing import (
    AnnealingChain,
    n_chains_after,
    weighted,
    weighted_by_each,
)
from pymoo_medad.search.blackbox.bandit import MoveBandit
from pymoo_medad.search.blackbox.frontier import Frontier
from pymoo_medad.search.blackbox.move_model import MoveModel
from pymoo_medad.search.blackbox.moves import MOVE_FIELDS, draw_moves, make_best_unseen
from pymoo_medad.search.blackbox.parameters import BlackboxParameters
from pymoo_medad.search.blackbox.seeds import seeds_for
from pymoo_medad.search.blackbox.tour_hashes import TourHashes
from pymoo_medad.search.edges.loading import compile_side_by_side
from pymoo_medad.search.protocol import Budget, Generation, Progress, StoppingRule, Task

_NONE = -1


class Proposal(NamedTuple):
    """A batch of tours, and where each came from. Rows of the chains come first."""

    tours: np.ndarray
    parents: np.ndarray
    outputs: np.ndarray  # of the parents; NaN for a chain's
    weights: np.ndarray
    chain: np.ndarray  # _NONE for a member of the frontier
    arm: np.ndarray  # _NONE if the tour is not one move from its parent
    moves: np.ndarray


def _outputs(batch: Batch) -> np.ndarray:
    return np.concatenate([batch.F, batch.violation[:, None]], axis=1)


class BlackboxSearch:
    """A `Search` that knows nothing of a problem but what its evaluations show."""

    name: ClassVar[str] = "blackbox"
    hands_in_all: ClassVar[bool] = True
    incumbents: Batch

    def __init__(self, task: Task, parameters: BlackboxParameters) -> None:
        n = task.data.n_cities
        n_obj = task.weights.shape[1]
        no_tours = np.empty((0, n), dtype=np.uint16)
        self._task = task
        self._parameters = parameters
        self.archive = Archive(n, np.ones(n_obj), task.capacity)
        self.is_exhausted = False

        self._chains: list[AnnealingChain] = []
        self._frontier = Frontier(parameters.frontier, no_tours, np.empty((0, n_obj)), np.empty(0))
        self._bandit = MoveBandit(parameters.bandit)
        self._model = MoveModel(n, n_obj + 1, task.data.prior, task.learning_rate, parameters.model)
        self._evaluated = TourHashes()
        self._seeds = no_tours

        self._scales = np.ones(n_obj)
        self._set_mean_change(np.ones(n_obj + 1))
        self._n_batches = 0.0
        self._draft_size = parameters.batch_size

        self._proposal: Proposal | None = None
        self._asked = no_tours
        self._answers: Batch | None = None  # the part of a batch that a limit has let through

    def compile(self, threads: ThreadPool) -> None:
        data = self._task.data
        if data.prior is not None and data.routing is None:  # for the seeds
            compile_side_by_side(threads)

    def stopping_rule(self) -> StoppingRule:
        return StoppingRule(self._parameters.patience, self._parameters.most_generations)

    def n_start_solutions(self, budget: Budget) -> int:
        affordable = max(self._parameters.start_share_of_budget * budget.evaluations_left, 1)
        if budget.seconds < math.inf:
            affordable = min(affordable, self._parameters.n_start_tours_if_timed)
        return int(min(len(self._task.weights), affordable))

    def begin(self, batch: Batch, is_warm: bool) -> None:
        self.incumbents = batch[np.arange(len(self._task.weights)) % len(batch)]
        mean_change = spreads(_outputs(batch)) / self._parameters.moves_per_spread
        if self._task.normalize:
            self._scales = mean_change[:-1].copy()
        self._set_mean_change(mean_change)
        self._evaluated.add(batch.tours)
        self._keep(batch)

    # Proposing

    def propose(self, generation: Generation) -> np.ndarray:
        """Return tours that are new to the evaluator; if there is none, an old one."""
        if generation.number == 2 and self._task.data.prior is not None:
            start = self.incumbents.tours
            self._seeds = seeds_for(self._task, start, generation, self._parameters.seeds)
        if self._answers is None:
            self._asked = self._next_batch(generation)
            unanswered = self._asked
        else:
            unanswered = self._asked[len(self._answers) :]
        return unanswered[: int(min(generation.budget.evaluations_left, len(unanswered)))]

    def _next_batch(self, generation: Generation) -> np.ndarray:
        tuning = self._parameters
        self._proposal = None
        while len(self._seeds) > 0:
            tours = self._finished(self._seeds[: tuning.batch_size], generation)
            self._seeds = self._seeds[tuning.batch_size :]
            is_new = self._evaluated.add(tours)
            if is_new.any():
                return tours[is_new]

        for attempt in range(tuning.most_drafts):
            draft = self._draft(generation.rng)
            if 2 * attempt >= tuning.most_drafts:  # nothing new is left nearby
                generation.rng.permuted(draft.tours, axis=1, out=draft.tours)
                draft.arm[:] = _NONE
            tours = self._finished(draft.tours, generation)
            is_new = self._evaluated.add(tours)
            is_changed = (tours != draft.tours).any(axis=1)
            if is_changed.any():
                self._evaluated.add(draft.tours[is_changed])  # so that they are not drafted again
                draft.arm[is_changed] = _NONE
            (new,) = is_new.nonzero()
            if len(new) > 0:
                self._adapt_draft_size(len(new) / len(tours))
                self._proposal = Proposal(*(part[new] for part in draft._replace(tours=tours)))
                return self._proposal.tours
        self.is_exhausted = True
        return self.incumbents.tours[:1].copy()

    def _adapt_draft_size(self, share_new: float) -> None:
        """Where many moves lead to known tours, more are drafted: each batch has a fixed cost."""
        tuning = self._parameters
        self._draft_size = int(tuning.batch_size / max(share_new, tuning.least_share_new))

    def _finished(self, drafts: np.ndarray, generation: Generation) -> np.ndarray:
        """The tours as they will be evaluated."""
        data = self._task.data
        tours = drafts.copy()
        if generation.repair is not None:  # it may care about positions, so nothing is rotated
            return generation.repair(data.constraints.conform(tours))
        data.standardize(tours)
        return tours

    def _draft(self, rng: np.random.Generator) -> Proposal:
        """Pick parents from the chains and the frontier, and make a move on each."""
        size = self._draft_size
        self._renew_chains(rng)
        chains = self._chains
        frontier = self._frontier
        members = frontier.draw(size, self._front_index(), rng)
        n_of_chains = size - len(members)

        chain = np.full(size, _NONE)
        chain[:n_of_chains] = np.arange(n_of_chains) % len(chains)
        owners = chain[:n_of_chains]
        parents = np.concatenate(
            [np.array([each.tour for each in chains])[owners], frontier.tours[members]]
        )
        outputs = np.full((size, len(self._mean_change)), np.nan)
        outputs[n_of_chains:, :-1] = frontier.F[members]
        outputs[n_of_chains:, -1] = 0.0

        subproblems = np.array([each.subproblem for each in chains])[owners]
        subproblems = np.concatenate([subproblems, self._regions(frontier.F[members])])
        penalties = [each.penalty for each in chains]
        penalties.append(sum(penalties) / len(chains))  # the frontier's, at _NONE
        weights = self._output_weights(subproblems, np.array(penalties)[chain])

        arm = self._bandit.draw(size, rng)
        moves = self._random_moves(arm, rng)
        shares = [each.share_unsteered for each in chains]
        shares.append(self._parameters.annealing.least_share_unsteered)  # the frontier's
        is_steered = rng.random(size) >= np.array(shares)[chain]
        ratings = self._model.rate(parents, moves, weights, is_steered)

        tours = np.empty_like(parents)
        made = np.empty(size, dtype=np.int64)
        make_best_unseen(parents, moves, ratings, self._evaluated.table(), tours, made)
        frontier.mark_exhausted(members[made[n_of_chains:] < 0])
        for row, each in enumerate(chains):
            if each.outputs is None:  # its own tour is still to be evaluated
                tours[row] = each.tour
                arm[row] = _NONE
        return Proposal(tours, parents, outputs, weights, chain, arm, moves[np.arange(size), made])

    def _random_moves(self, arms: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Several moves of each arm, which leave fixed ends alone."""
        constraints = self._task.data.constraints
        low = int(constraints.first is not None)
        high = max(constraints.n_cities - (constraints.last is not None), low + 2)
        moves = np.empty((len(arms), self._parameters.n_rated_moves, MOVE_FIELDS), dtype=np.int64)
        draw_moves(arms, low, high, new_key(rng), np.empty(1, dtype=np.uint64), moves)
        return moves

    def _renew_chains(self, rng: np.random.Generator) -> None:
        """A chain whose episode is over starts again, from another sub-problem's incumbent."""
        tuning = self._parameters.annealing
        n_chains = n_chains_after(self._n_batches, tuning)
        for k in range(n_chains):
            before = self._chains[k] if k < len(self._chains) else None
            if before is not None and not before.is_over:
                continue
            subproblem = self._subproblem_for(k, n_chains, rng)
            start = self.incumbents[[subproblem]]
            chain = AnnealingChain.start(
                tuning, subproblem, start.tours[0], _outputs(start)[0], self._n_batches, before
            )
            if before is not None and before.is_stuck and len(self.archive) > 0:
                chain = chain.restarted(rng)
            self._chains[k : k + 1] = [chain]

    def _subproblem_for(self, chain: int, n_chains: int, rng: np.random.Generator) -> int:
        """Each chain has its own stretch of the weights."""
        tuning = self._parameters.annealing
        weights = self._task.weights
        n_obj = weights.shape[1]
        from_middle = (chain + rng.random()) / n_chains - 0.5
        share = np.clip(0.5 + tuning.reach_of_weights * from_middle, 0, 1)
        objective = rng.integers(n_obj) if n_obj > 2 else 0
        by_weight = np.argsort(weights[:, objective], kind="stable")
        return int(by_weight[round(share * (len(weights) - 1))])

    def _set_mean_change(self, mean_change: np.ndarray) -> None:
        """It also sets the weights, under which a mean move changes the sum by about 1."""
        self._mean_change = mean_change
        weights = self._task.weights / self._scales
        self._weights = np.zeros((len(weights), len(mean_change)))
        self._weights[:, :-1] = weights / (weights @ mean_change[:-1])[:, None]

    def _output_weights(self, subproblems: Any = slice(None), penalty: Any = 0.0) -> np.ndarray:
        weights = self._weights[subproblems].copy()
        if len(self.archive) == 0:  # until a tour is feasible, nothing else counts
            weights[:] = 0.0
            penalty = 1.0
        weights[:, -1] = penalty / self._mean_change[-1]
        return weights

    def _front_index(self) -> FrontIndex:
        return self.archive.index._replace(per_unit=1 / self._mean_change[:-1])

    def _regions(self, F: np.ndarray) -> np.ndarray:
        """For each point, the sub-problem to whose best value it comes closest."""
        best = weighted(_outputs(self.incumbents), self._weights)
        return (F @ self._weights[:, :-1].T - best).argmin(axis=1)

    # Accepting

    def accept(self, batch: Batch, rng: np.random.Generator) -> Progress:
        if self._answers is not None:
            batch = self._answers.joined(batch)
        if len(batch) < len(self._asked):
            self._answers = batch
            return Progress(np.empty(0, dtype=np.int64), has_gained=False)
        self._answers = None

        improved, joined = self._keep(batch)
        if self._proposal is not None:
            self._step_chains(self._proposal, batch, joined, rng)
            self._learn(self._proposal, batch, joined)
        elif len(joined) < self._parameters.seeds.least_yield * len(batch):
            n_kept = 0 if len(self.archive) > 0 else len(self._seeds) // 2
            self._seeds = self._seeds[:n_kept]
        return Progress(improved, has_gained=len(joined) + len(improved) > 0)

    def _keep(self, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        """Return the sub-problems that have a new tour, and the rows that joined the archive."""
        (rows,) = (batch.violation == 0).nonzero()
        feasible = batch[rows]
        joined = rows[self.archive.add(feasible, np.zeros(len(rows)))]
        self._frontier.add(feasible.tours, feasible.F, self._front_index())

        rivals = joined if len(self.archive) > 0 else np.array([batch.violation.argmin()])
        if len(rivals) == 0:
            return rivals, joined
        weights = self._output_weights()
        values = weighted_by_each(_outputs(batch)[rivals], weights)
        is_better = values.min(axis=1) < weighted(_outputs(self.incumbents), weights)
        violation = batch.violation[rivals[0]]
        is_less_infeasible = violation < self.incumbents.violation
        is_as_feasible = violation == self.incumbents.violation
        improved = np.flatnonzero(is_less_infeasible | (is_as_feasible & is_better))
        self.incumbents[improved] = batch[rivals[values.argmin(axis=1)[improved]]]
        return improved, joined

    def _step_chains(
        self, proposal: Proposal, batch: Batch, joined: np.ndarray, rng: np.random.Generator
    ) -> None:
        """This also fills in the outputs of the parents that came from chains."""
        outputs = _outputs(batch)
        subproblems = [chain.subproblem for chain in self._chains]
        weights = self._output_weights(
            subproblems, np.array([chain.penalty for chain in self._chains])
        )
        # A draft that has grown counts for more, or chains that circle would be slow to start anew.
        elapsed = self._draft_size / self._parameters.batch_size
        fruitful = proposal.chain[joined].tolist()
        for k, chain in enumerate(self._chains):
            (rows,) = (proposal.chain == k).nonzero()
            chain.is_fruitful |= k in fruitful
            if len(rows) and chain.outputs is None and (batch.tours[rows[0]] == chain.tour).all():
                chain.outputs = outputs[rows[0]]
                rows = rows[1:]
            if chain.outputs is not None:
                proposal.outputs[rows] = chain.outputs
            chain.step(batch.tours[rows], outputs[rows], weights[k], rng)
            chain.age += elapsed
        self._n_batches += elapsed

    def _learn(self, proposal: Proposal, batch: Batch, joined: np.ndarray) -> None:
        """Teach the model and the bandit what each move has changed."""
        tuning = self._parameters
        outputs = _outputs(batch)
        is_known = (np.isfinite(outputs) & np.isfinite(proposal.outputs)).all(axis=1)
        rows = np.flatnonzero(is_known & (proposal.arm != _NONE))
        if len(rows) == 0:
            return
        changes = outputs[rows] - proposal.outputs[rows]

        sizes = np.abs(changes).sum(axis=0) / np.maximum((changes != 0).sum(axis=0), 1)
        updated = tuning.change_memory * self._mean_change + tuning.change_update * sizes
        self._set_mean_change(np.where(sizes > 0, updated, self._mean_change))

        limit = tuning.model.largest_lesson * self._mean_change
        lessons = changes.clip(-limit, limit)
        self._model.learn(proposal.parents[rows], proposal.moves[rows], lessons)

        weighted_changes = (changes * proposal.weights[rows]).sum(axis=1)
        has_joined = (rows[:, None] == joined).any(axis=1)
        self._bandit.reward(proposal.arm[rows], weighted_changes, has_joined)

    def front(self, count: int) -> Batch:
        archive = self.archive
        others = self.incumbents
        if self._answers is not None:  # they count, but must not change how the run goes on
            archive = copy.deepcopy(archive)
            others = others.joined(self._answers)
            feasible = self._answers[self._answers.violation == 0]
            archive.add(feasible, np.zeros(len(feasible)))
        return archive.select(count) if len(archive) > 0 else others.front()

    # Checkpoints

    def stored(self) -> dict[str, Any]:
        proposal = None if self._proposal is None else self._proposal._asdict()
        answers = None if self._answers is None else self._answers.stored()
        return {
            "incumbents": self.incumbents.stored(),
            "archive": self.archive.stored(),
            "model": self._model.stored(),
            "chains": [_state_of(chain) for chain in self._chains],
            "frontier": _state_of(self._frontier),
            "bandit": _state_of(self._bandit),
            "evaluated": self._evaluated.hashes.rows,
            "proposal": proposal,
            "answers": answers,
            "asked": self._asked,
            "seeds": self._seeds,
            "mean_change": self._mean_change,
            "scales": self._scales,
            "n_batches": self._n_batches,
            "draft_size": self._draft_size,
        }

    def restore(self, stored: dict[str, Any]) -> None:
        tuning = self._parameters
        self.incumbents = Batch(**stored["incumbents"])
        self.archive.restore(stored["archive"])
        self._model.restore(stored["model"])
        self._chains = [AnnealingChain(tuning.annealing, **chain) for chain in stored["chains"]]
        self._frontier = Frontier(tuning.frontier, **stored["frontier"])
        self._bandit = MoveBandit(tuning.bandit, **stored["bandit"])
        self._evaluated = TourHashes(stored["evaluated"])
        if stored["proposal"] is not None:
            self._proposal = Proposal(**stored["proposal"])
        self._answers = Batch.restored(stored["answers"])
        self._asked = stored["asked"]
        self._seeds = stored["seeds"]
        self._scales = stored["scales"]
        self._set_mean_change(stored["mean_change"])
        self._n_batches = stored["n_batches"]
        self._draft_size = stored.get("draft_size", tuning.batch_size)


def _state_of(part: AnnealingChain | Frontier | MoveBandit) -> dict[str, Any]:
    return {name: value for name, value in vars(part).items() if name != "parameters"}
