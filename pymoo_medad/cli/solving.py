"""What `solve` and `plan` share: from a problem to a saved front, a picture and a route."""

import math
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad._interrupts import Interrupts, one_interrupt
from pymoo_medad.algorithms.base.algorithm import TourAlgorithm
from pymoo_medad.cli import compiling, summary
from pymoo_medad.cli.arguments import ALGORITHMS
from pymoo_medad.cli.choices import make_algorithm, termination_from
from pymoo_medad.cli.choosing import Wishes
from pymoo_medad.cli.outputs import Outputs
from pymoo_medad.cli.searching import search, seed_or_random
from pymoo_medad.problems.data import ProblemData
from pymoo_medad.problems.names import notice_of, solution_word
from pymoo_medad.results import export, saving
from pymoo_medad.results.choice import Choice

_BUDGET_OF_PEERS = "n_gen", 1000  # pymoo's algorithms have no default for tours
_PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".html")


def output_suffixes(kind: str) -> dict[str, tuple[str, ...]]:
    """By option, for a "tour" or a "plan"."""
    return {"out": saving.SUFFIXES, "plot": _PLOT_SUFFIXES, "route": export.SUFFIXES[kind]}


class Job:
    """One run of a command. Making it refuses whatever would fail after the search."""

    def __init__(self, arguments: Namespace, problem: Problem, limits: dict[str, float]) -> None:
        self.arguments = arguments
        self.checked: np.ndarray | None = None
        """The objectives of a user's own solution, which pictures mark."""
        self._limits = limits
        self.outputs = Outputs(arguments)
        self._to_prove: ProblemData | None = None
        self._take(problem)
        self._check_outputs()

    def _take(self, problem: Problem) -> None:
        self.problem = problem
        self.wishes = self._wishes()
        self.algorithm = _make_algorithm(self.arguments, problem, self._starts())
        self.termination = _termination(self.arguments, self.algorithm, problem)

    def _wishes(self) -> Wishes:
        return Wishes(self.arguments, self.problem, self._limits)

    def _starts(self) -> np.ndarray | None:
        start = self.arguments.start
        return None if start is None else saving.load_front(start, self.problem).X

    def _check_outputs(self) -> None:
        arguments = self.arguments
        for path in arguments.route:
            export.check_route_file(path, self.problem)
        if arguments.prove:
            from pymoo_medad.exact.proof import check_provable

            self._to_prove = check_provable(self.problem)

    def run(
        self,
        why_none: Callable[[Result], str],
        print_front: Callable[[Result, Choice | None], None],
    ) -> int:
        """Search, save and print, and return the exit status."""
        arguments = self.arguments
        seed = seed_or_random(arguments.seed)
        with one_interrupt() as interrupts:
            with compiling.notice():
                result = self._search(seed, interrupts)
                if arguments.prove:
                    result = _prove(result, arguments.time, interrupts)
            # From here on Ctrl-C is only noted, so that all outputs are of this run.
            interrupts.may_raise = False
            if result.F is None or not np.isfinite(result.F).all():
                raise ValueError(why_none(result))
            name = ALGORITHMS[arguments.algorithm]
            lines = [summary.run_line(name, result, seed, interrupts.was_pressed)]
            lines += [summary.proof_line(result)] if arguments.prove else []
            self._save_front(result)
            choice = None
            try:
                choice = self.wishes.choose(result)
            finally:  # limits that nothing meets must not cost the user the picture and the summary
                self._save_choice(result, choice)
                print("\n".join(lines))
                print_front(result, choice)
                self.outputs.print_saved()
        return int(self.outputs.has_failed)

    def _search(self, seed: int, interrupts: Interrupts) -> Result:
        with ExitStack() as stack:
            if self._to_prove is not None:
                from pymoo_medad.exact.provers import compiling_proof_aside

                stack.enter_context(compiling_proof_aside(self._to_prove))
            return search(self.algorithm, self.problem, self.termination, seed, interrupts)

    def _save_front(self, result: Result) -> None:
        if not self.outputs.write("out", lambda path: saving.save_front(path, result)):
            print("The front, as JSON:")
            sys.stdout.write(saving.front_bytes(result, ".json").decode())

    def _save_choice(self, result: Result, choice: Choice | None) -> None:
        self.outputs.write("plot", lambda path: self._plot(path, result, choice))
        if choice is not None:
            x = np.atleast_2d(result.X)[choice.row]
            self.outputs.write("route", lambda path: export.save_route(path, self.problem, x))

    def _plot(self, path: Path, result: Result, choice: Choice | None) -> None:
        from matplotlib.figure import Figure

        from pymoo_medad.plotting import plot_fronts
        from pymoo_medad.plotting._plans import add_plan_beside_front
        from pymoo_medad.plotting.page import make_page
        from pymoo_medad.plotting.style import add_front_axes, add_notice, save

        row = None if choice is None else choice.row
        if path.suffix.lower() == ".html":
            make_page(result, self.problem, self.wishes.limits(result), choice, path, self.checked)
            return
        fronts = {ALGORITHMS[self.arguments.algorithm]: result}
        if choice is not None:
            label = "balanced choice" if choice.is_balanced else "chosen"
            fronts[label] = np.atleast_2d(result.F)[[choice.row]]
        if self.checked is not None:
            fronts["checked plan"] = self.checked[None]
        figure = Figure(layout="constrained")
        if row is not None and solution_word(self.problem) == "plan":
            ax = add_plan_beside_front(figure, self.problem, np.atleast_2d(result.X)[row])
        else:
            ax = add_front_axes(figure, self.problem.n_obj)
            add_notice(ax, notice_of(self.problem))
        plot_fronts(fronts, ax, limits=self.wishes.limits(result))
        save(figure, path)


def _make_algorithm(arguments: Namespace, problem: Problem, starts: np.ndarray | None) -> Any:
    algorithm = make_algorithm(arguments.algorithm, problem)
    if starts is not None and isinstance(algorithm, TourAlgorithm):
        return make_algorithm(arguments.algorithm, problem, sampling=starts)
    if arguments.start is not None:
        raise ValueError("--start works with the algorithms memetic, medad and ant")
    return algorithm


def _termination(arguments: Namespace, algorithm: Any, problem: Problem) -> Any:
    if arguments.prove and arguments.evaluations is None:
        from pymoo_medad.exact.provers import short_run

        return short_run(problem, arguments.time or math.inf)
    if isinstance(algorithm, TourAlgorithm):
        return termination_from(arguments)
    return termination_from(arguments) or _BUDGET_OF_PEERS


def _prove(found: Result, time_limit: float | None, interrupts: Interrupts) -> Result:
    """Prove the front in the time that is left. If Ctrl-C comes first, keep it as it is."""
    from pymoo_medad.exact.proof import prove_front

    found.proven = False
    found.gap = math.inf
    if interrupts.was_pressed:
        return found
    time_left = None if time_limit is None else max(time_limit - found.exec_time, 0)
    try:
        interrupts.may_raise = True
        proof = prove_front(found.problem, found, time_left)
        interrupts.may_raise = False
    except KeyboardInterrupt:
        return found
    proof.algorithm = found.algorithm
    proof.exec_time += found.exec_time
    return proof
