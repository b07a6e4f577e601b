"""`plan --check`: what a user's plan breaks, and what the front saves."""

import sys

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad.cli.plan_summary import shown_measures
from pymoo_medad.cli.summary import INDENT, printable
from pymoo_medad.formats.routing.itineraries import read_itinerary
from pymoo_medad.formats.routing.solutions import is_solution
from pymoo_medad.formats.source import Source
from pymoo_medad.problems.routing.breaches import CheckedPlan, check_plan
from pymoo_medad.problems.routing.given_plans import given_routes
from pymoo_medad.problems.routing.movrp import checked_instance
from pymoo_medad.results.choice import PRINTED_NOISE, Choice, rows_within
from pymoo_medad.results.itineraries import journey_line
from pymoo_medad.results.saving import load_front


def read_checked(path: str, problem: Problem) -> CheckedPlan:
    instance = checked_instance(problem)
    rules = instance.rules
    source = Source(path)
    if (itinerary := read_itinerary(source, rules.vroom)) is None:
        if not is_solution(source):
            raise source.error("a plan to check needs the columns 'vehicle' and 'place'")
        front = load_front(path, problem)
        assert front.plans is not None and front.vehicle_names is not None
        named = zip(front.vehicle_names[0], front.plans[0])
        itinerary = {label: [rules.city_names[k] for k in own.stops] for label, own in named}
    try:
        return check_plan(instance, given_routes(rules, itinerary))
    except ValueError as error:
        raise source.error(str(error)) from None


def print_checked(path: str, problem: Problem, plan: CheckedPlan) -> None:
    rules = checked_instance(problem).rules
    values = [
        f"{name} {rules.measure_text(name, plan.measures[name])}" for name in shown_measures(rules)
    ]
    lines = [f"The checked plan, {path}: {', '.join(values)}."]
    lines += [f"{INDENT}{own.title}: {journey_line(problem, own)}" for own in plan.journeys]
    count = len(plan.breaches)
    lines.append(f"It has {count} breach{'es' * (count > 1)}:" if count else "It keeps every rule.")
    lines += [INDENT + breach for breach in plan.breaches]
    print("", *map(printable, lines), "", sep="\n")
    sys.stdout.flush()


def print_savings(plan: CheckedPlan, result: Result, choice: Choice | None) -> None:
    """Of the chosen plan, and of the one that gains most without a loss in any objective."""
    rules = checked_instance(result.problem).rules
    F = np.atleast_2d(result.F)
    own = np.array([plan.measures[name] for name in rules.objective_names])
    if not np.isfinite(own).all():
        return
    rows = {} if choice is None else {choice.row: "The chosen plan"}
    if len(no_worse := rows_within(F, own, PRINTED_NOISE)) > 0:
        best = int(no_worse[(F[no_worse] / np.where(own, np.abs(own), 1)).sum(axis=1).argmin()])
        rows.setdefault(best, f"Row {best}")
    print(f"\nAgainst the checked plan{', which breaks rules' * bool(plan.breaches)}:")
    for row, title in rows.items():
        parts = []
        for name, before, after in zip(rules.objective_names, own, F[row]):
            share = f" ({abs(after / before - 1):.1%})" if before > 0 else ""
            if not np.isclose(before, after):
                amount = rules.measure_text(name, abs(before - after))
                parts.append(f"{'saves' if after < before else 'adds'} {name} {amount}{share}")
        print(printable(f"{INDENT}{title} {', and '.join(parts) or 'saves nothing'}."))
