"""The figures of a study, as rows of named values."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any, NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike
from pymoo.indicators.igd_plus import IGDPlus
from scipy import stats

from pymoo_medad.experiments.folder import Runs
from pymoo_medad.results.coverage import Coverage
from pymoo_medad.results.hypervolume import default_reference, hypervolume, unit_exponent

Row = dict[str, Any]
SIGNIFICANCE = 0.05
MEASURES = ("hypervolume", "igd_plus", "epsilon", "points", "evaluations", "seconds")
ReferencePoints = ArrayLike | Mapping[str, ArrayLike] | None


class Indicator(NamedTuple):
    """A measure of a front's quality."""

    key: str  # in a row
    title: str
    is_higher_better: bool


INDICATORS = {
    "hv": Indicator("hypervolume", "Hypervolume", is_higher_better=True),
    "igd+": Indicator("igd_plus", "IGD+", is_higher_better=False),
    "epsilon": Indicator("epsilon", "Additive epsilon", is_higher_better=False),
}


def reference_point(study: Runs, problem: str, given: ReferencePoints) -> np.ndarray:
    n_obj = len(study.objective_names[problem])
    given = given.get(problem) if isinstance(given, Mapping) else given
    if given is not None:
        point = np.asarray(given, dtype=float)
        if point.shape != (n_obj,) or not np.isfinite(point).all():
            raise ValueError(f"the reference point of {problem} needs {n_obj} finite values")
        return point
    F = _all_points(study, problem)
    return default_reference(F) if len(F) else np.zeros(n_obj)


def _all_points(study: Runs, problem: str) -> np.ndarray:
    empty = np.empty((0, len(study.objective_names[problem])))
    return np.concatenate([empty, *(run.F for run in study.finished(problem) if run.F is not None)])


def volume_exponent(study: Runs, problem: str, point: np.ndarray) -> int:
    return unit_exponent(_all_points(study, problem), point)


def _distances(F: np.ndarray, best: np.ndarray) -> tuple[float, float]:
    """IGD+, and the additive epsilon."""
    if len(F) == 0:
        return np.nan, np.nan
    if F.shape[1] == 1:
        return (float(F.min() - best.min()),) * 2
    return float(IGDPlus(best)(F)), float(moocore.epsilon_additive(F, ref=best))


def measure_runs(study: Runs, ref_points: dict[str, np.ndarray]) -> list[Row]:
    """Distances are to the known front, or else to the best points of all runs on the problem."""
    rows = []
    for problem, point in ref_points.items():
        best = _all_points(study, problem)
        exponent = volume_exponent(study, problem, point)
        if problem in study.known_fronts:
            best = np.array(study.known_fronts[problem])
        elif len(best) > 0:
            best = best[[best.argmin()]] if len(point) == 1 else moocore.filter_dominated(best)
        for run in study.finished(problem):
            assert run.F is not None
            volume = hypervolume(run.F, point, exponent)
            n_eval = np.nan if run.is_added else run.n_eval
            values = (volume, *_distances(run.F, best), len(run.F), n_eval, run.seconds)
            names = {"problem": problem, "algorithm": run.algorithm, "seed": run.seed}
            rows.append({**names, **dict(zip(MEASURES, values))})
    return rows


def by_algorithm(measured: list[Row]) -> dict[tuple[str, str], list[Row]]:
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in measured:
        groups.setdefault((row["problem"], row["algorithm"]), []).append(row)
    return groups


def _mean_and_std(name: str, values: list[float]) -> Row:
    size = max(map(abs, values), default=0.0) or 1.0  # the square of a hypervolume may overflow
    mean = std = np.nan
    if len(values) > 0:
        mean = float(np.mean(values))
    if len(values) > 1:
        std = float(size * np.std(np.divide(values, size), ddof=1))
    return {f"{name}_mean": mean, f"{name}_std": std}


def summarize(measured: list[Row]) -> list[Row]:
    summary = []
    for (problem, algorithm), rows in by_algorithm(measured).items():
        summary.append({"problem": problem, "algorithm": algorithm, "runs": len(rows)})
        for name in MEASURES:
            summary[-1].update(_mean_and_std(name, [row[name] for row in rows]))
    return summary


def compare_pairs(study: Runs, measured: list[Row]) -> list[Row]:
    """Coverage between runs of one seed, and a Mann-Whitney test on the hypervolumes.

    The p-values are adjusted by Benjamini-Hochberg, over all pairs of the study.
    """
    groups = by_algorithm(measured)
    pairs = []
    for (problem, a), (other_problem, b) in combinations(groups, 2):
        if problem != other_problem:
            continue
        of_b = {run.seed: run.F for run in study.finished(problem, b)}
        fronts = [(r.F, of_b[r.seed]) for r in study.finished(problem, a) if r.seed in of_b]
        x, y = ([row["hypervolume"] for row in groups[problem, name]] for name in (a, b))
        test = stats.mannwhitneyu(x, y)
        pairs.append(
            {
                "problem": problem,
                "A": a,
                "B": b,
                **_mean_and_std("coverage_ab", [Coverage(B)(A) for A, B in fronts]),
                **_mean_and_std("coverage_ba", [Coverage(A)(B) for A, B in fronts]),
                "chance_a_higher": float(test.statistic) / (len(x) * len(y)),
                "p": float(np.nan_to_num(test.pvalue, nan=1.0)),
            }
        )
    if pairs:
        adjusted = np.atleast_1d(stats.false_discovery_control([pair["p"] for pair in pairs]))
        for pair, p in zip(pairs, adjusted):
            pair["p_adjusted"] = float(p)
    return pairs
