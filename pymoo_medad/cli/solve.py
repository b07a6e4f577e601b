"""`pymoo-medad solve`."""

import secrets
import signal
import sys
import textwrap
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.decomposition.asf import ASF

from pymoo_medad._progress import progress_bar
from pymoo_medad.algorithms.fit.algorithm import TourAlgorithm
from pymoo_medad.cli import INTERRUPTED
from pymoo_medad.cli.arguments import ALGORITHMS
from pymoo_medad.cli.choices import make_algorithm, problems_from, termination_from
from pymoo_medad.formats.atomic import check_writable
from pymoo_medad.problems.motsp import MOTSP
from pymoo_medad.results.saving import SUFFIXES, load_front, save_front

_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def run(arguments: Namespace) -> int:
    _check_outputs(arguments)
    problems = problems_from(arguments)
    if len(problems) > 1:
        raise ValueError("solve takes one instance name; combine objectives as in kroAB100")
    (problem,) = problems.values()
    seed = secrets.randbelow(10**6) if arguments.seed is None else arguments.seed
    result, interrupted = _search(_make_algorithm(arguments, problem), problem, arguments, seed)

    if result.F is None or not np.isfinite(result.F).all():
        raise ValueError("no tour was found that avoids every forbidden edge")
    F, X = np.atleast_2d(result.F), np.atleast_2d(result.X)
    balanced = _balanced(F)
    if arguments.out:
        save_front(arguments.out, result)
    if arguments.plot:
        _plot(Path(arguments.plot), problem, F, balanced, ALGORITHMS[arguments.algorithm])
    print(
        f"{ALGORITHMS[arguments.algorithm]} found {len(F)} non-dominated "
        f"{'tour' if len(F) == 1 else 'tours'} of {problem.n_var} cities in "
        f"{result.exec_time:.1f} s (seed {seed}{', interrupted' * interrupted})."
    )
    for k, name in enumerate(problem.objective_names):
        best = np.lexsort((F.sum(axis=1), F[:, k]))[0]
        _print_tour(f"Best {name}", problem, F[best], X[best])
    if problem.n_obj > 1:
        _print_tour("Balanced", problem, F[balanced], X[balanced])
    if saved := [path for path in (arguments.out, arguments.plot) if path]:
        print(f"\nSaved {' and '.join(saved)}.")
    return INTERRUPTED if interrupted else 0


def _check_outputs(arguments: Namespace) -> None:
    for path, suffixes in ((arguments.out, SUFFIXES), (arguments.plot, _PICTURE_SUFFIXES)):
        if path is None:
            continue
        check_writable(path)
        if Path(path).suffix.lower() not in suffixes:
            raise ValueError(f"cannot write {path}: its name must end in {' or '.join(suffixes)}")
        if any(Path(path).resolve() == Path(name).resolve() for name in arguments.inputs):
            raise ValueError(f"cannot write {path}: it is one of the cost files")


def _make_algorithm(arguments: Namespace, problem: MOTSP) -> Any:
    if arguments.start is None:
        return make_algorithm(arguments.algorithm, problem)
    tours = load_front(arguments.start, problem).X
    algorithm = make_algorithm(arguments.algorithm, problem, sampling=tours)
    if not isinstance(algorithm, TourAlgorithm):
        raise ValueError("--start works with the algorithms memetic, medad and ant")
    return algorithm


def _search(algorithm: Any, problem: MOTSP, arguments: Namespace, seed: int) -> tuple[Any, bool]:
    """Run until the termination or Ctrl-C, and say whether it was Ctrl-C."""
    termination = termination_from(arguments)
    if termination is None and not isinstance(algorithm, TourAlgorithm):
        termination = "n_gen", 1000
    interrupts: list[int] = []
    with progress_bar(
        total=100,
        desc="Preparing (the very first run compiles)",
        bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}",
        leave=False,
        disable=not sys.stderr.isatty(),
    ) as bar:
        algorithm.setup(problem, termination=termination, seed=seed)
        if isinstance(algorithm, TourAlgorithm):
            algorithm.load_kernels()
        algorithm.next()
        before = signal.signal(signal.SIGINT, lambda number, frame: interrupts.append(number))
        try:
            bar.reset()
            bar.set_description_str("Searching")
            while algorithm.has_next() and not interrupts:
                algorithm.next()
                bar.update(min(100, 100 * algorithm.termination.perc) - bar.n)
            result = algorithm.result()
        finally:
            signal.signal(signal.SIGINT, before)
    result.algorithm = algorithm
    return result, bool(interrupts)


def _balanced(F: np.ndarray) -> int:
    """The tour whose worst objective, on the range of the front, is best."""
    span = np.ptp(F, axis=0)
    relative = (F - F.min(axis=0)) / np.where(span > 0, span, 1)
    return int(ASF().do(relative, np.ones(F.shape[1])).argmin())


def _print_tour(title: str, problem: MOTSP, f: np.ndarray, tour: np.ndarray) -> None:
    costs = ", ".join(f"{name} {value:.10g}" for name, value in zip(problem.objective_names, f))
    route = " > ".join(problem.city_names[city].replace(" ", "\0") for city in [*tour, tour[0]])
    lines = textwrap.wrap(route, 98, break_long_words=False, break_on_hyphens=False)
    print(f"\n{title}: {costs}", *(line.replace("\0", " ") for line in lines), sep="\n  ")


def _plot(path: Path, problem: MOTSP, F: np.ndarray, balanced: int, label: str) -> None:
    from matplotlib.figure import Figure

    from pymoo_medad.plotting import plot_fronts
    from pymoo_medad.plotting.style import add_front_axes, save

    figure = Figure(layout="constrained")
    fronts = {label: F, "balanced choice": F[[balanced]]}
    plot_fronts(
        fronts, add_front_axes(figure, problem.n_obj), objective_names=problem.objective_names
    )
    save(figure, path)
