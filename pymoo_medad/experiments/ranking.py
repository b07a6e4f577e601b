"""The table of a paper: each algorithm against a baseline, on one indicator."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from pymoo_medad.experiments.budgets import are_comparable
from pymoo_medad.experiments.folder import Runs
from pymoo_medad.experiments.statistics import SIGNIFICANCE, Indicator, Row, by_algorithm
from pymoo_medad.experiments.typesetting import Bold, Table, power_of_ten

_SIGNS = "+−≈"
_UNEQUAL = "?"
_DIGITS_OF_SPREAD = 2
_LEAST_DIGITS, _MOST_DIGITS = 3, 10  # of a mean

Samples = dict[str, np.ndarray]
"""An indicator's values on one problem, by algorithm."""


class Ranking(NamedTuple):
    """A row for each problem, and a column for each algorithm."""

    table: Table
    caption: str


def rank(study: Runs, measured: list[Row], indicator: Indicator, baseline: str) -> Ranking:
    algorithms = sorted(study.algorithms, key=lambda name: name != baseline)
    samples: dict[str, Samples] = {problem: {} for problem in study.objective_names}
    for (problem, algorithm), rows in by_algorithm(measured).items():
        values = np.array([row[indicator.key] for row in rows])
        samples[problem][algorithm] = np.where(np.isnan(values), np.inf, values)  # no feasible tour
    signs = _signs(study, samples, indicator, baseline)
    fair = [problem for problem, own in samples.items() if are_comparable(study, problem, *own)]

    table = [["problem", *algorithms]]
    for problem, own in samples.items():
        exponent, decimals = _precision(own)
        best = min((_loss(values, indicator) for values in own.values()), default=math.inf)
        table.append([f"{problem} {power_of_ten(exponent)}".strip()])
        for name in algorithms:
            text = f"{_figures(own.get(name), exponent, decimals)} {signs.get((problem, name), '')}"
            is_best = name in own and _loss(own[name], indicator) == best < math.inf
            is_winner = is_best and problem in fair and len(own) > 1
            table[-1].append(Bold(text.strip()) if is_winner else text.strip())

    direction = "higher" if indicator.is_higher_better else "lower"
    caption = f"{indicator.title}: mean ± standard deviation; {direction} is better."
    if len(algorithms) > 1:
        table.append(["/".join(_SIGNS), "", *(_totals(signs, name) for name in algorithms[1:])])
        caption += (
            f" The best mean is bold. +, − and ≈ mean better than, worse than and not told apart "
            f"from {baseline} (Mann-Whitney at {SIGNIFICANCE}, adjusted by Benjamini-Hochberg)."
        )
        complete = [
            samples[problem] for problem in fair if len(samples[problem]) == len(algorithms)
        ]
        caption += _add_friedman(table, complete, algorithms, indicator)
    if _UNEQUAL in signs.values():
        caption += f" {_UNEQUAL} marks unequal budgets, between which no winner is named."
    return Ranking(table, caption)


def _loss(values: np.ndarray, indicator: Indicator) -> float:
    mean = float(np.mean(np.sort(values)))  # in one order, so that equal values tie
    return -mean if indicator.is_higher_better else mean


def _signs(
    study: Runs, samples: dict[str, Samples], indicator: Indicator, baseline: str
) -> dict[tuple[str, str], str]:
    signs = {}
    p_values = {}
    for problem, own in samples.items():
        for name in (name for name in own if name != baseline and baseline in own):
            if not are_comparable(study, problem, name, baseline):
                signs[problem, name] = _UNEQUAL
                continue
            test = stats.mannwhitneyu(own[name], own[baseline])
            is_higher = 2 * test.statistic > len(own[name]) * len(own[baseline])
            signs[problem, name] = "+" if is_higher == indicator.is_higher_better else "−"
            p_values[problem, name] = np.nan_to_num(test.pvalue, nan=1.0)
    adjusted = np.atleast_1d(stats.false_discovery_control([*p_values.values()] or [1.0]))
    return signs | {cell: "≈" for cell, p in zip(p_values, adjusted) if p >= SIGNIFICANCE}


def _totals(signs: dict[tuple[str, str], str], algorithm: str) -> str:
    own = [sign for (_, name), sign in signs.items() if name == algorithm]
    return "/".join(str(own.count(sign)) for sign in _SIGNS)


def _add_friedman(
    table: Table, complete: list[Samples], algorithms: list[str], indicator: Indicator
) -> str:
    """Add the mean ranks over the problems on which all ran alike. Returns their caption."""
    if not complete:
        return ""
    losses = [[_loss(own[name], indicator) for name in algorithms] for own in complete]
    ranks = stats.rankdata(losses, axis=1)
    table.append(["Friedman rank", *(f"{mean:.2f}" for mean in ranks.mean(axis=0))])
    caption = f" Ranks are means over {len(complete)} of the problems; 1 is the best."
    if len(algorithms) > 2 and len(complete) > 1 and np.ptp(ranks) > 0:
        caption += f" Friedman's test gives p = {stats.friedmanchisquare(*ranks.T).pvalue:.2g}."
    return caption


def _precision(samples: Samples) -> tuple[int, int]:
    """A row's power of ten, and the decimals that show two digits of its least spread."""
    finite = [values for values in samples.values() if np.isfinite(values).all()]
    size = max((abs(values.mean()) for values in finite), default=0.0) or 1.0
    magnitude = math.floor(math.log10(size))
    exponent = 0 if -2 <= magnitude <= 3 else magnitude
    means = np.unique([values.mean() / size for values in finite])
    spreads = [(values / size).std(ddof=1) for values in finite if np.ptp(values) > 0]
    least = size * min(spreads or np.diff(means).tolist() or [1.0])
    digits = magnitude - math.floor(math.log10(least)) + _DIGITS_OF_SPREAD
    digits = min(max(digits, _LEAST_DIGITS), _MOST_DIGITS)
    return exponent, max(0, digits - 1 - magnitude + exponent)


def _figures(values: np.ndarray | None, exponent: int, decimals: int) -> str:
    if values is None or not np.isfinite(values).all():
        return "n/a"
    scaled = values / 10.0**exponent
    figures = [scaled.mean(), scaled.std(ddof=1)] if len(values) > 1 else scaled
    return " ± ".join(f"{figure:.{decimals}f}" for figure in figures)
