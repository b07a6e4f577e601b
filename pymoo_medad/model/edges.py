"""One probabilistic edge model per weight vector."""

import copy
import threading
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from pymoo_medad import _checks
from pymoo_medad._parallel import ThreadPool
from pymoo_medad.model import memory
from pymoo_medad.model.draw import draw, new_scratch
from pymoo_medad.model.prior import FORBIDDEN, SHORTEST, prior_lengths
from pymoo_medad.problems.data import ProblemData
from pymoo_medad.problems.scales import objective_scales

_MOST_REMEMBERED = 2**25  # numbers of the matrices Q that have been read


class EdgeModels:
    """The matrices P of Eq. 7.

    The models are a function of the tours they have learned. A copy or a pickle holds only
    those lessons, and replays them when it is first used. That keeps `save_history` small, and
    checkpoints independent of the memory layout.
    """

    def __init__(
        self, data: ProblemData, weights: np.ndarray, alpha: float, rho: float, normalize: bool
    ) -> None:
        _checks.model_size(len(weights), data.n_cities)
        self.data = data
        self.alpha = alpha
        self.rho = rho
        self._normalize = normalize
        n_priors = 1 if data.given_prior is None else len(data.given_prior)
        n_priors = n_priors if data.of_plans is None else data.of_plans.n_obj
        if n_priors != weights.shape[1]:  # the prior does not go by objective
            weights = np.full((len(weights), n_priors), 1 / n_priors)
        self.weights = weights
        self._lessons: list[tuple[np.ndarray, np.ndarray]] = []
        self._forget_tables()

    @cached_property
    def scales(self) -> np.ndarray:
        """Found when first needed: it reads all costs, and a memetic run may never draw a tour."""
        prior = self.data.prior
        return np.ones(1) if prior is None else objective_scales(prior, self._normalize)

    def _forget_tables(self) -> None:
        self._tables: memory.Memory | None = None
        self._n_taught = 0
        self._per_thread = threading.local()
        self._read: dict[int, tuple[np.ndarray, int]] = {}  # a model's Q, after so many lessons

    def set_alpha(self, alpha: float) -> None:
        if alpha != self.alpha:
            self.alpha = alpha
            self._forget_tables()

    def stored(self) -> dict[str, Any]:
        settings = {name: getattr(self, name) for name in ("weights", "alpha", "rho")}
        settings["scales"] = vars(self).get("scales")
        settings["normalize"] = self._normalize
        return {**settings, "structure": self.data.stored(), "lessons": list(self._lessons)}

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "EdgeModels":
        models = object.__new__(cls)
        models.data = ProblemData.restored(stored["structure"])
        models.weights = stored["weights"]
        if stored["scales"] is not None:
            models.scales = stored["scales"]
        models.alpha = stored["alpha"]
        models.rho = stored["rho"]
        models._normalize = stored["normalize"]
        models._lessons = list(stored["lessons"])
        models._forget_tables()
        return models

    def __deepcopy__(self, memo: dict[int, Any]) -> "EdgeModels":
        twin = copy.copy(self)
        vars(twin)["_lessons"] = list(self._lessons)
        twin._forget_tables()  # noqa: SLF001
        return twin

    def learn(self, models: np.ndarray, tours: np.ndarray) -> None:
        """Eq. 6, in order: `models[j]` learns `tours[j]`. Both arrays are kept."""
        if len(models) > 0 and self.rho > 0:
            self._lessons.append((models, tours))

    def draw(
        self,
        models: np.ndarray,
        key: int,
        threads: ThreadPool,
        streams: np.ndarray | None = None,
        finish: Callable[[np.ndarray, int], None] | None = None,
    ) -> np.ndarray:
        """Step 2.1: a tour from each of `models`, which strictly ascend unless `streams` is given.

        Each thread first teaches its share of the models what is due, which keeps them in its
        own cache. It ends with `finish(its tours, their first row)`.
        """
        n = self.data.n_cities
        count = len(models)
        built, teach = self._catch_up(threads)
        tours = np.empty((count, n), dtype=np.uint16)
        streams = models if streams is None else streams
        if teach is not None and streams is not models:  # two threads may share a model
            teach(0, len(self.weights))
            teach = None

        def draw_share(first: int, stop: int) -> None:
            if teach is not None:
                lowest = models[first] if first > 0 else 0
                beyond = models[stop] if stop < count else len(self.weights)
                teach(lowest, beyond)
            if not hasattr(self._per_thread, "scratch"):
                self._per_thread.scratch = new_scratch(n)
            share = tours[first:stop]
            draw(
                built, self._per_thread.scratch, models[first:stop], streams[first:stop], key, share
            )
            if finish is not None:
                finish(share, first)

        threads.split(draw_share, count, n)
        self._tables = built
        self._n_taught = len(self._lessons)
        return tours

    def _catch_up(
        self, threads: ThreadPool
    ) -> tuple[memory.Memory, Callable[[int, int], None] | None]:
        """Take the tables, with a function that teaches a range of models the latest lesson.

        The caller puts the tables back once all have learned it. After an interruption they are
        therefore rebuilt, not left half taught.
        """
        built = self._tables
        self._tables = None
        n = self.data.n_cities
        count = len(self.weights)
        if built is None:
            lengths = prior_lengths(self.data.prior, self.scales, self.data.constraints)
            built = memory.allocate(lengths, np.array(self.weights), self.alpha)
            threads.split(partial(memory.initialize, built), count, n * n)
            self._n_taught = 0
        teach = None
        # With alpha = 0 even a q of zero weighs 1, so Q must not reach the sampler.
        for models, tours in self._lessons[self._n_taught :] if self.alpha > 0 else []:
            if teach is not None:
                teach(0, count)
            # Unpickled arrays may be read-only, for which numba would compile again.
            models = models.copy()
            tours = tours.copy()
            memory.make_room(built, models)
            teach = partial(self._teach, built, models, tours)
        return built, teach

    def _teach(
        self, built: memory.Memory, models: np.ndarray, tours: np.ndarray, first: int, stop: int
    ) -> None:
        cyclic = self.data.cyclic
        symmetric = self.data.symmetric
        memory.learn(built, models, tours, first, stop, self.rho, cyclic, symmetric)

    def forget_all_but(self, n_batches: int) -> None:
        """Start again from the prior and the latest calls of `learn`."""
        if len(self._lessons) > n_batches:
            self._lessons = self._lessons[-n_batches:]
            self._forget_tables()

    def strengths(self, model: int) -> np.ndarray:
        """Return one model's Q in full, for q0 = 1. Row n is that of the first city."""
        n = self.data.n_cities
        q, n_seen = self._read.pop(model, None) or (np.ones((n + 1, n)), 0)
        for models, tours in self._lessons[n_seen:]:
            for tour in tours[models == model].astype(int):
                previous = np.roll(tour, 1)
                if not self.data.cyclic:
                    previous[0] = n
                q *= 1 - self.rho
                q[previous, tour] += self.rho
                if self.data.symmetric:
                    q[tour[previous < n], previous[previous < n]] += self.rho
        if len(self._read) * q.size < _MOST_REMEMBERED:
            self._read[model] = q.copy(), len(self._lessons)
        return q

    @cached_property
    def _exact_lengths(self) -> np.ndarray:
        lengths = prior_lengths(self.data.prior, self.scales, self.data.constraints, np.float64)
        return lengths[:-1, :-1]

    def distances(self, model: int) -> np.ndarray:
        """Return one model's D in full. Costs that are not normalised keep their unit."""
        distances = np.maximum(self._exact_lengths @ self.weights[model], SHORTEST)
        distances[distances >= FORBIDDEN / 2] = np.inf
        np.fill_diagonal(distances, 0.0)
        return np.asarray(distances if self._normalize else distances * self.scales[0])
