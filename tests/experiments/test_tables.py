"""The tables for a paper. All fronts here are synthetic."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from pymoo_medad import MEDAD, MemeticMEDAD, random_motsp
from pymoo_medad.experiments import load_study, run_study
from tests.test_cli import in_a_scratch_folder, run  # noqa: F401

PROBLEMS = {"p_1": random_motsp(15, seed=1), "p 2": random_motsp(15, seed=2)}


def small_study(problems=PROBLEMS, budget=("n_eval", 100), **algorithms):
    algorithms = algorithms or {"ours": MEDAD(pop_size=10)}
    return run_study(problems, algorithms, budget, "study", seeds=5, n_jobs=1, progress=False)


@pytest.fixture
def study():
    study = small_study()
    for own in list(study.runs):
        for name, shift in (("better", -9000), ("twin", 0), ("worse & co", 9000)):
            study.add(own.problem, name, own.seed, own.F + shift)
    return study


def table_of(report, title):
    lines = report.split(f"## {title}\n\n")[1].split("\n\n")[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in (lines[0], *lines[2:])]


@pytest.mark.parametrize(
    ("indicator", "title"),
    [("hv", "Hypervolume"), ("IGD+", "IGD+"), ("epsilon", "Additive epsilon")],
)
def test_signs_totals_and_ranks_are_against_the_baseline(study, indicator, title):
    report = study.report(plots=False, baseline="twin", indicators=[indicator])
    header, *rows, totals, ranks = table_of(report, title)
    assert header == ["problem", "twin", "ours", "better", r"worse \& co"]
    for row in rows:
        assert [cell.strip("*")[-1] for cell in row[2:]] == ["≈", "+", "−"]
        assert [cell.startswith("**") for cell in row[1:]] == [False, False, True, False]
    assert totals[2:] == ["0/0/2", "2/0/0", "0/2/0"]
    assert ranks == ["Friedman rank", "2.50", "2.50", "1.00", "4.00"]


def test_the_digits_show_the_spread():
    study = small_study({"p": PROBLEMS["p_1"]})
    for seed in range(3):
        study.add("p", "steady", seed, [[-seed / 1000, 0]])
    report = study.report([1e5, 1e5], plots=False, indicators="hv")
    assert table_of(report, "Hypervolume")[1][::2] == [
        "p (×10¹⁰)",
        "**1.000000010 ± 0.000000010 +**",
    ]


def test_thinning_comes_before_all_figures(study):
    report = study.report(plots=False, max_points=2)
    assert {row[5] for row in table_of(report, "Results (mean ± standard deviation)")[1:]} == {"2"}
    assert max(len(own.F) for own in study.runs) > 2


def test_added_fronts_stay_in_the_folder(study):
    def added(study):
        return {own.key: own.F.tolist() for own in study.runs if own.algorithm != "ours"}

    assert len(added(small_study({"p_1": PROBLEMS["p_1"]}))) == 15
    assert added(small_study()) == added(load_study("study")) == added(study)
    study.add("p_1", "twin", 1, [[1, 2]])
    assert len(added(load_study("study"))) == 30


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("p_3", "other", 1, [[1, 2]]), "p_3"),
        (("p_1", "ours", 9, [[1, 2]]), "another name"),
        (("p_1", "other", 1, [[1, 2, 3]]), "rows of 2"),
        (("p_1", "other", 1, [[1, np.nan]]), "finite"),
    ],
)
def test_a_front_that_does_not_fit_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        small_study().add(*arguments)


@pytest.mark.parametrize(
    ("budget", "other"),
    [(("n_eval", 200), MemeticMEDAD(pop_size=10)), (("n_gen", 5), MEDAD(pop_size=200))],
)
def test_no_winner_is_named_between_unequal_budgets(budget, other):
    small_study(budget=budget, ours=MEDAD(pop_size=10), other=other)
    report = load_study("study").report(plots=False)
    assert {row[-1] for row in table_of(report, "Coverage and rank tests")[1:]} == {
        "unequal budgets"
    }
    assert [row[2][-1] for row in table_of(report, "Hypervolume")[1:3]] == ["?", "?"]
    assert "**" not in report and "Friedman rank" not in report
    assert "Compare at equal time" in report


def test_at_equal_time_all_are_compared():
    algorithms = {"ours": MEDAD(pop_size=10), "other": MemeticMEDAD(pop_size=10)}
    report = small_study({"p": PROBLEMS["p_1"]}, ("time", 0.02), **algorithms).report(plots=False)
    assert "unequal" not in report and "Friedman rank" in report


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_tables_compile(study):
    study.report(plots=False, indicators=["hv", "igd+", "epsilon"])
    assert len(re.findall(r"\\textbf", (study.folder / "tables.tex").read_text())) == 6
    body = r"\input{tables}\begin{table}\input{report}\end{table}"
    document = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (study.folder / "paper.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=study.folder, capture_output=True)
    assert done.returncode == 0, done.stdout[-800:]


def test_the_command_has_the_same_options(capsys):
    command = ["compare", "--demo", "--algorithms", "medad", "ant", "--evaluations", "500"]
    options = ["--seeds", "2", "--jobs", "1", "--indicators", "epsilon", "--max-points", "5"]
    assert run(*command, *options, "--baseline", "nsga2") == 1
    assert run(*command, *options, "--baseline", "ant") == 0
    out = capsys.readouterr().out
    assert table_of(out, "Additive epsilon")[0][2] == "MEDA/D"
    assert "## Hypervolume" not in out and "thinned to 5 points" in out
