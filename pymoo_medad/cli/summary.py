"""What a command prints of a front."""

import math
import re
import textwrap

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad._checks import counted
from pymoo_medad.archive.selection import end_rows
from pymoo_medad.problems.names import city_names, objective_names, solution_word
from pymoo_medad.problems.routes import routes_of
from pymoo_medad.results.choice import Choice

_WIDTH = 100
INDENT = "  "
_GLUE = "\0"  # stands for a blank within a name, where a line must not break
_NOISE = 1e-9


def run_line(algorithm: str, result: Result, seed: int, is_interrupted: bool) -> str:
    count = len(np.atleast_2d(result.F))
    kind = solution_word(result.problem)
    size = f"{len(city_names(result.problem))} {'cities' if kind == 'tour' else 'places'}"
    remark = ", interrupted" if is_interrupted else ""
    return (
        f"{algorithm} found {counted(count, f'non-dominated {kind}')} of {size} in "
        f"{result.exec_time:.1f} s (seed {seed}{remark})."
    )


def proof_line(proof: Result) -> str:
    """The gap is rounded up, to two digits that count."""
    if proof.proven:
        return "Proven: these are all the best trade-offs."
    if proof.gap == math.inf:
        return "Not proven: it was stopped before any bound was found."
    percent = 100 * proof.gap
    decimals = max(1, 1 - math.floor(math.log10(max(percent, _NOISE))))
    rounded = math.ceil(percent * 10**decimals - _NOISE) / 10**decimals
    return f"These are within {rounded:.{decimals}f}% of the best trade-offs, in every objective."


def choice_title(choice: Choice) -> str:
    return "Balanced" if choice.is_balanced else "Chosen"


def print_best(problem: Problem, F: np.ndarray, X: np.ndarray) -> None:
    for name, row in zip(objective_names(problem), end_rows(F)):
        print_solution(f"Best {name}", problem, F[row], X[row])


def print_solution(title: str, problem: Problem, f: np.ndarray, solution: np.ndarray) -> None:
    costs = [f"{name} {value:.10g}" for name, value in zip(objective_names(problem), f)]
    print("\n" + printable(f"{title}: {', '.join(costs)}"))
    names = city_names(problem)
    for route in routes_of(problem, solution):
        print_names([names[city] for city in route.path], " > ")


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot steer the terminal."""
    return re.sub("[\0-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def print_names(names: list[str], separator: str) -> None:
    text = separator.join(printable(name).replace(" ", _GLUE) for name in names)
    width = _WIDTH - len(INDENT)
    for line in textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False):
        print(INDENT + line.replace(_GLUE, " "))


def print_price(problem: Problem, F: np.ndarray, row: int) -> None:
    prices = []
    for name, value, best in zip(objective_names(problem), F[row], F.min(axis=0)):
        price = f"{name} +{value - best:.6g}"
        if best > 0:
            price += f" ({value / best - 1:.1%})"
        prices.append(price)
    print(f"{INDENT}Against each objective's best it gives up: {printable(', '.join(prices))}")
