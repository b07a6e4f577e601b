"""`pymoo-medad compare`."""

import math
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from pymoo_medad import _checks
from pymoo_medad.cli.arguments import ALGORITHMS
from pymoo_medad.cli.choices import make_algorithm, problems_from, termination_from
from pymoo_medad.cli.reading import collecting_remarks, print_what_was_read
from pymoo_medad.experiments import run_study
from pymoo_medad.experiments.folder import StudyFolder
from pymoo_medad.experiments.report import check_folder

_DEFAULT_BUDGET = "n_eval", 25_000


def run(arguments: Namespace) -> int:
    with collecting_remarks() as remarks:
        problems = problems_from(arguments)
    point = arguments.ref_point
    for name, problem in problems.items():
        if point and (len(point) != problem.n_obj or not all(map(math.isfinite, point))):
            raise ValueError(f"--ref-point needs {problem.n_obj} finite values for {name}")
    check_folder(Path(arguments.out))
    baseline = _baseline(arguments)
    print_what_was_read(problems, remarks)

    study = run_study(
        problems,
        {ALGORITHMS[name]: partial(make_algorithm, name) for name in arguments.algorithms},
        termination_from(arguments) or _DEFAULT_BUDGET,
        arguments.out,
        seeds=arguments.seeds,
        n_jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        progress=sys.stderr.isatty(),
    )
    tables = {name: getattr(arguments, name) for name in ("indicators", "max_points")}
    print(f"\n{study.report(point, baseline=baseline, **tables)}")
    print(f"The runs, tables and plots are in {study.folder}.")
    return 1 if study.failures else 0


def _baseline(arguments: Namespace) -> str | None:
    """By its name in `--algorithms`, or in the report; or that of fronts added to the folder."""
    if arguments.baseline is None:
        return None
    added = [run.algorithm for run in StudyFolder(Path(arguments.out)).read_runs() if run.is_added]
    names = [*(ALGORITHMS[name] for name in arguments.algorithms), *added]
    given = ALGORITHMS.get(arguments.baseline.lower(), arguments.baseline)
    return str(names[_checks.position("--baseline", given, names)])
