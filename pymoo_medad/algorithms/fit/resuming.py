"""Going on with a stored run."""

import copy
import time

from pymoo.core.algorithm import Algorithm
from pymoo.core.callback import Callback
from pymoo.core.result import Result
from pymoo.util.display.display import Display

from pymoo_medad.algorithms.fit.limits import Limit, as_termination, time_limit
from pymoo_medad.problems.copying import working_copy


def wake_snapshot(algorithm: Algorithm) -> None:
    """pymoo takes a history entry before it counts the generation, and without three parts."""
    if algorithm.callback is None:
        algorithm.history, algorithm.callback = [], Callback()
        algorithm.display = Display(algorithm.output)
        algorithm.n_iter += 1


def resume(stored: Algorithm | Result, termination: Limit | None = None) -> Result:
    """Go on with a copy of a stored run, to the result that it would have had without the stop.

    Parameters
    ----------
    stored
        An unpickled checkpoint, `res.algorithm` or an entry of `res.history`. It is not changed.
        A history entry has lost its callback, its display and the history before it.
    termination
        The limit of the whole run, counted from its start, such as ("n_gen", 2000). The time
        for which it lay stored does not count. By default, the run's own limit.
    """
    stored = stored.algorithm if isinstance(stored, Result) else stored
    if not isinstance(stored, Algorithm):
        raise TypeError(
            f"resume takes an algorithm, such as res.algorithm or an unpickled checkpoint, "
            f"not {type(stored).__name__}"
        )
    if stored.problem is None:
        raise ValueError("this algorithm has not been set up; start it with minimize")
    memo = {id(entry): entry for entry in stored.history or ()}
    working_copy(stored.problem, memo)
    algorithm = copy.deepcopy(stored, memo)
    wake_snapshot(algorithm)
    if termination is not None:
        algorithm.termination = copy.deepcopy(as_termination(termination))
    if hasattr(algorithm, "load_kernels") and time_limit(algorithm.termination) < float("inf"):
        algorithm.load_kernels()
    if algorithm.is_initialized:
        algorithm.start_time = time.time() - getattr(algorithm, "seconds_spent", 0.0)
        if termination is not None:  # as it would have been told at the last generation's end
            algorithm.n_iter -= 1
            algorithm.termination.update(algorithm)
            algorithm.n_iter += 1
    while algorithm.has_next():
        algorithm.next()
    result = algorithm.result()
    result.algorithm = algorithm
    return result
