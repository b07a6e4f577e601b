"""`pymoo-medad solve`."""

from argparse import Namespace

import numpy as np
from pymoo.core.result import Result

from pymoo_medad.cli import summary
from pymoo_medad.cli.choices import problems_from
from pymoo_medad.cli.choosing import tightest
from pymoo_medad.cli.outputs import check_outputs
from pymoo_medad.cli.reading import collecting_remarks, print_what_was_read
from pymoo_medad.cli.solving import Job, output_suffixes
from pymoo_medad.results.choice import Choice


def run(arguments: Namespace) -> int:
    check_outputs(arguments, output_suffixes("tour"), [*arguments.inputs, arguments.positions])
    with collecting_remarks() as remarks:
        problems = problems_from(arguments)
    if len(problems) > 1:
        raise ValueError("solve takes one instance name; combine objectives as in kroAB100")
    (problem,) = problems.values()
    job = Job(arguments, problem, tightest(arguments.limit))
    print_what_was_read(problems, remarks)
    return job.run(_why_none, _print_front)


def _why_none(result: Result) -> str:
    verb = "exists" if getattr(result, "proven", False) else "was found"
    return f"no tour {verb} that avoids every forbidden edge"


def _print_front(result: Result, choice: Choice | None) -> None:
    """The best of each objective, and the chosen tour."""
    problem = result.problem
    F = np.atleast_2d(result.F)
    X = np.atleast_2d(result.X)
    summary.print_best(problem, F, X)
    if choice is not None and problem.n_obj > 1:
        summary.print_solution(summary.choice_title(choice), problem, F[choice.row], X[choice.row])
        summary.print_price(problem, F, choice.row)
        where = f"It is row {choice.row} of the rows 0 to {len(F) - 1}"
        print(summary.INDENT + summary.printable(f"{where}, chosen because {choice.reason}."))
