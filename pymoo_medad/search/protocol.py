"""What `MemeticMEDAD` asks of a search, and what it tells it.

A new search is a package beside `edges` and `blackbox`, with a class that follows `Search`, a
frozen parameters object, and a line in `choice.py`.
"""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from pymoo_medad._parallel import ThreadPool
from pymoo_medad.archive.batch import Batch
from pymoo_medad.archive.non_dominated import Archive
from pymoo_medad.problems.data import ProblemData


class Task(NamedTuple):
    """The problem, its sub-problems, and the user's settings."""

    data: ProblemData
    weights: np.ndarray  # a row per sub-problem, all positive
    neighbors: np.ndarray  # each sub-problem's nearest, itself first
    capacity: int  # of the archive
    normalize: bool
    learning_rate: float


class Budget(NamedTuple):
    """What the termination leaves. Either limit may be infinite."""

    start_time: float
    seconds: float  # from the start
    evaluations_left: float

    @property
    def deadline(self) -> float:
        return self.start_time + self.seconds


class Generation(NamedTuple):
    """What a search may use for one batch."""

    number: int  # the start tours are generation 1
    rng: np.random.Generator
    threads: ThreadPool
    budget: Budget
    repair: Callable[[np.ndarray], np.ndarray] | None  # the user's, which all tours must pass


class Progress(NamedTuple):
    """What an evaluated batch has brought."""

    improved: np.ndarray  # the sub-problems that have a new incumbent
    has_gained: bool


class StoppingRule(NamedTuple):
    """When to stop if the user has set no limit, in generations."""

    patience: int  # without a gain
    most: int


class Search(Protocol):
    """Proposes solutions for the sub-problems, and keeps the best that come back."""

    name: ClassVar[str]
    """By which a checkpoint knows it."""
    incumbents: Batch
    """The best solution of each sub-problem."""
    archive: Archive
    hands_in_all: ClassVar[bool]
    """Whether each solution that it tries counts as an evaluation, or only those that gain."""
    is_exhausted: bool
    """Whether it has nothing new left to propose."""

    def compile(self, threads: ThreadPool) -> None:
        """Get ahead with compiling. The clock is not running yet."""

    def stopping_rule(self) -> StoppingRule:
        """The default termination."""

    def n_start_solutions(self, budget: Budget) -> int:
        """How many solutions the first generation should have."""

    def begin(self, batch: Batch, is_warm: bool) -> None:
        """Take the first generation. It is warm if the user gave some of it."""

    def propose(self, generation: Generation) -> np.ndarray:
        """Return at least one solution to evaluate."""

    def accept(self, batch: Batch, rng: np.random.Generator) -> Progress:
        """Take the proposed solutions, now evaluated."""

    def front(self, count: int) -> Batch:
        """At most `count` of the best solutions; without a feasible one, the least infeasible."""

    def stored(self) -> dict[str, Any]:
        """The state after `begin`, as arrays and numbers."""

    def restore(self, stored: dict[str, Any]) -> None:
        """Take back what `stored` gave, in place of `begin`."""
