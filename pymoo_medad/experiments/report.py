"""A study's tables and plots."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pymoo_medad import _checks
from pymoo_medad._interrupts import uninterrupted
from pymoo_medad.experiments import budgets, statistics
from pymoo_medad.experiments.folder import Runs
from pymoo_medad.experiments.ranking import rank
from pymoo_medad.experiments.statistics import Row
from pymoo_medad.experiments.typesetting import Table, latex, latex_float, markdown, plus_minus
from pymoo_medad.formats.atomic import write_atomically
from pymoo_medad.formats.own_files import check_replaceable
from pymoo_medad.formats.spreadsheet import cell, csv_bytes
from pymoo_medad.results.choice import representatives

_LONGEST_FILE_NAME = 60
_UNEQUAL = "unequal budgets"


def _summary_table(summary: list[Row]) -> Table:
    table = [
        ["problem", "algorithm", "runs", "hypervolume", "IGD+", "points", "evaluations", "seconds"]
    ]
    for row in summary:
        hypervolume, igd_plus, seconds = (
            plus_minus(row[f"{name}_mean"], row[f"{name}_std"], digits)
            for name, digits in (("hypervolume", 4), ("igd_plus", 3), ("seconds", 3))
        )
        counts = [
            f"{row[f'{name}_mean']:.0f}".replace("nan", "n/a") for name in ("points", "evaluations")
        ]
        names = [row["problem"], row["algorithm"], str(row["runs"])]
        table.append([*names, hypervolume, igd_plus, *counts, seconds])
    return table


def _pair_table(study: Runs, pairs: list[Row]) -> Table:
    table = [["problem", "A", "B", "C(A, B)", "C(B, A)", "adjusted p", "higher hypervolume"]]
    for pair in pairs:
        coverage = [
            f"{pair[f'{name}_mean']:.3f} ± {pair[f'{name}_std']:.3f}".removesuffix(" ± nan")
            for name in ("coverage_ab", "coverage_ba")
        ]
        winner = pair["A"] if pair["chance_a_higher"] > 0.5 else pair["B"]
        verdict = winner if pair["p_adjusted"] < statistics.SIGNIFICANCE else "undecided"
        if not budgets.are_comparable(study, pair["problem"], pair["A"], pair["B"]):
            verdict = _UNEQUAL
        table.append(
            [pair["problem"], pair["A"], pair["B"], *coverage, f"{pair['p_adjusted']:.2g}", verdict]
        )
    return table


def _missing_table(study: Runs) -> Table:
    table = [["problem", "algorithm", "seed", "cause"]]
    for run in study.runs:
        if run.F is None:
            table.append([run.problem, run.algorithm, str(run.seed), run.error or "not run yet"])
    return table


def _reference_table(study: Runs, points: dict[str, np.ndarray]) -> Table:
    table = [["problem", "point of the hypervolume", "its unit", "distances to"]]
    for name, point in points.items():
        unit = f"1e{statistics.volume_exponent(study, name, point)}".removesuffix("e0")
        against = "the exact front" if name in study.known_fronts else "the best of all runs"
        table.append([name, ", ".join(f"{value:.8g}" for value in point), unit, against])
    return table


def _csv(rows: list[Row]) -> bytes:
    lines = [rows[0], *(row.values() for row in rows)] if rows else []
    return csv_bytes(map(cell, values) for values in lines)


def check_folder(folder: Path) -> None:
    """Refuse a folder in which a report would replace the user's own files."""
    for name in ("report.md", "report.tex", "tables.tex", "runs.csv", "summary.csv", "pairs.csv"):
        check_replaceable(folder / name, "report")


def checked_indicators(given: Sequence[str] | str) -> list[statistics.Indicator]:
    names = list(statistics.INDICATORS)
    wanted = [given] if isinstance(given, str) else given
    chosen = dict.fromkeys(names[_checks.position("indicators", str(own), names)] for own in wanted)
    return [statistics.INDICATORS[name] for name in chosen]


def _thinned(study: Runs, max_points: int) -> Runs:
    runs = [
        run
        if run.F is None or len(run.F) <= max_points
        else replace(run, F=run.F[representatives(run.F, max_points)])
        for run in study.runs
    ]
    return replace(study, runs=runs)


def write_report(
    study: Runs,
    ref_point: statistics.ReferencePoints,
    plots: bool,
    baseline: str | None,
    indicators: Sequence[str] | str,
    max_points: int | None,
) -> str:
    chosen = checked_indicators(indicators)
    baseline = study.algorithms[_checks.position("baseline", baseline or 0, study.algorithms)]
    if max_points is not None:
        study = _thinned(study, _checks.integer("max_points", max_points, 1))
    points = {
        name: statistics.reference_point(study, name, ref_point) for name in study.objective_names
    }
    measured = statistics.measure_runs(study, points)
    summary = statistics.summarize(measured)
    pairs = statistics.compare_pairs(study, measured)
    tables = {"Results (mean ± standard deviation)": _summary_table(summary)}
    if pairs:
        tables["Coverage and rank tests"] = _pair_table(study, pairs)
    if any(run.F is None for run in study.runs):
        tables["Runs without a result"] = _missing_table(study)
    tables["References"] = _reference_table(study, points)

    as_markdown = {title: markdown(table) for title, table in tables.items()}
    as_latex = {title: latex(table) for title, table in tables.items()}
    thinning = f" Each front is thinned to {max_points} points." if max_points else ""
    floats = ["% Results (mean ± standard deviation), as floats for a paper\n"]
    for indicator in chosen:
        table, caption = rank(study, measured, indicator, baseline)
        n_totals = len(table) - 1 - len(points)
        as_markdown[indicator.title] = markdown(table, caption + thinning)
        as_latex[indicator.title] = latex(table, n_totals)
        floats.append(latex_float(as_latex[indicator.title], caption + thinning))
    if not all(budgets.are_comparable(study, problem, *study.algorithms) for problem in points):
        as_markdown["Unequal budgets"] = f"{budgets.ADVICE}\n"

    text = "\n".join(f"## {title}\n\n{part}" for title, part in as_markdown.items())
    files = {
        "report.md": text.encode(errors="backslashreplace"),
        "report.tex": "\n".join(f"% {title}\n{part}" for title, part in as_latex.items()).encode(),
        "tables.tex": "\n".join(floats).encode(),
        "runs.csv": _csv(measured),
        "summary.csv": _csv(summary),
        "pairs.csv": _csv(pairs),
    }
    check_folder(study.folder)
    had_report = (study.folder / "report.md").exists()
    with uninterrupted():
        for name, content in files.items():
            write_atomically(study.folder / name, content)
        for number, problem in enumerate(points if plots else [], start=1):
            _plot(study, problem, number, measured, had_report)
    return text


def _plot(study: Runs, problem: str, number: int, measured: list[Row], had_report: bool) -> None:
    """Each algorithm's median front, beside the spread of its hypervolumes."""
    from matplotlib.figure import Figure

    from pymoo_medad.plotting import plot_fronts
    from pymoo_medad.plotting.style import add_front_axes, literal, save

    fronts = {}
    volumes = {}
    for (name, algorithm), rows in statistics.by_algorithm(measured).items():
        if name == problem:
            values = volumes[algorithm] = [row["hypervolume"] for row in rows]
            median = sorted(range(len(values)), key=values.__getitem__)[len(values) // 2]
            fronts[algorithm] = study.finished(problem, algorithm)[median].F
    if not fronts:
        return
    names = study.objective_names[problem]
    figure = Figure(figsize=(11, 4.8), layout="constrained")
    left = plot_fronts(fronts, add_front_axes(figure, len(names), 121), objective_names=names)
    left.set_title(f"{literal(problem)}: the run of median hypervolume")
    right = figure.add_subplot(122, ylabel="hypervolume", title="All runs")
    right.boxplot(list(volumes.values()), medianprops={"color": "black"})
    right.set_xticks(range(1, len(volumes) + 1), map(literal, volumes), rotation=30, ha="right")
    safe_name = re.sub("[^A-Za-z0-9]+", "_", problem)[:_LONGEST_FILE_NAME]
    path = study.folder / f"{number:02}_{safe_name}.png"
    # Earlier releases' pictures have no mark of ours, but lie beside their report.
    if not had_report:
        check_replaceable(path, "picture")
    save(figure, path)
