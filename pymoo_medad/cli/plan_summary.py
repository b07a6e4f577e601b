"""What `plan` prints for a dispatcher."""

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad.cli.summary import INDENT, choice_title, print_names, printable
from pymoo_medad.formats.clock import amount_text, clock_text, duration_text
from pymoo_medad.problems.routing.journeys import Call, journeys_of, left_out
from pymoo_medad.problems.routing.movrp import checked_instance
from pymoo_medad.problems.routing.omissions import why_left_out
from pymoo_medad.problems.routing.rules import Rules, load_text
from pymoo_medad.results.choice import Choice, representatives
from pymoo_medad.results.itineraries import call_name, call_remark, journey_line

_N_REPRESENTATIVES = 7
_WIDEST_NAME = 40  # that the columns after it make room for


def shown_measures(rules: Rules) -> list[str]:
    """The objectives, and what else a planner asks of each plan."""
    names = [*rules.objective_names, *rules.limits, *["changes"] * bool(rules.usual), "vehicles"]
    if any(vehicle.rates for vehicle in rules.fleet):
        names.append(rules.table_names[0])
    return list(dict.fromkeys([*names, *["makespan"] * rules.has_timetable]))


def print_front(result: Result, choice: Choice | None) -> None:
    row = None if choice is None else choice.row
    X = np.atleast_2d(result.X)
    rows = representatives(result, _N_REPRESENTATIVES).tolist()
    _print_plans(result.problem, X, sorted({*rows, rows[0] if row is None else row}), row)
    if len(X) == 1 and result.problem.n_obj > 1:
        print(f"{INDENT}It is best in every objective. Other measures may show a trade-off.")
    if choice is not None:
        heading = f"{choice_title(choice)} plan, row {row}, because {printable(choice.reason)}"
        print(f"\n{heading if len(X) > 1 else 'The plan'}:")
        _print_plan(result.problem, X[choice.row])
    if notice := result.problem.notice:
        print(f"\n{printable(notice)}")


def _print_plans(problem: Problem, X: np.ndarray, rows: list[int], chosen: int | None) -> None:
    rules = checked_instance(problem).rules
    names = shown_measures(rules)
    table = [["", "row", *names]]
    for row in rows:
        values = problem.measures(X[row])
        cells = [rules.measure_text(name, values[name]) for name in names]
        table.append([">" if row == chosen else "", str(row), *cells])
    print()
    _print_table(table)


def _print_table(table: list[list[str]], text_columns: tuple[int, ...] = ()) -> None:
    table = [[printable(text) for text in cells] for cells in table]
    widths = [min(max(map(len, column)), _WIDEST_NAME) for column in zip(*table)]
    for cells in table:
        padded = [
            text.ljust(width) if k in text_columns else text.rjust(width)
            for k, (text, width) in enumerate(zip(cells, widths))
        ]
        print((INDENT + "  ".join(padded)).rstrip())


def _print_plan(problem: Problem, x: np.ndarray) -> None:
    instance = checked_instance(problem)
    rules = instance.rules
    names = rules.city_names
    journeys = journeys_of(instance, x)
    if not journeys:
        print(f"{INDENT}No vehicle leaves the depot.")
    for journey in journeys:
        print(f"\n{printable(journey.title)}: {printable(journey_line(problem, journey))}")
        if rules.has_timetable:
            _print_table(
                [_call_cells(rules, call) for call in journey.calls], text_columns=(1, 2, 4)
            )
        else:
            print_names([call_name(rules, call) for call in journey.calls], " > ")

    if skipped := left_out(instance, journeys):
        print(f"\nLeft out, with prizes of {amount_text(rules.prizes[skipped].sum())} in all:")
        by_reason: dict[str, list[str]] = {}
        for stop, reason in why_left_out(
            instance, [own.route for own in journeys], skipped
        ).items():
            by_reason.setdefault(reason, []).append(names[stop])
        for reason, own in by_reason.items():
            print(INDENT + printable(f"{', '.join(own)}: {reason}."))
    if late := [call for journey in journeys for call in journey.calls if call.lateness > 0]:
        print("\nLate:")
        unit = rules.time_unit
        print_names([f"{names[c.place]} by {duration_text(c.lateness, unit)}" for c in late], ", ")


def _call_cells(rules: Rules, call: Call) -> list[str]:
    unit = rules.time_unit
    load = f"load {load_text(call.load)}" if rules.has_loads else ""
    remark = call_remark(rules, call)
    window = "" if call.task == "break" else rules.window_text(call.place)
    return [clock_text(call.arrival, unit), call_name(rules, call), window, load, remark]
