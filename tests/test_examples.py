import csv
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SIGNATURES = {".png": b"\x89PNG", ".pkl": b"\x80", ".gpx": b"<?xml", ".html": b"<!", ".xlsx": b"PK"}


def numbers(pattern, text):
    """The numbers in each match of the pattern's group."""
    found = re.findall(pattern, text)
    assert found, text
    return [[float(number) for number in re.findall(r"\d+\.?\d*", group)] for group in found]


def check_quickstart(out, folder):
    first, middle, last = numbers(r"costs \[(.*?)\]", out)
    assert first[0] < middle[0] < last[0]
    assert first[1] > middle[1] > last[1]


def check_three_objectives(out, folder):
    memetic, published = numbers(r"best per objective \[(.*?)\]", out)
    assert len(memetic) == 3
    assert all(a <= b for a, b in zip(memetic, published))


def check_checkpoint(out, folder):
    assert "equals the uninterrupted run: True" in out


def check_delivery_route(out, folder):
    [[_, hours]] = numbers(r"within 3.75 hours takes \[(.*?)\]", out)
    assert hours <= 3.75
    stops = out.splitlines()[1].split(" > ")
    assert stops[0] == "Depot"
    assert (
        re.findall("<name>(.*?)</name>", (folder / "route.gpx").read_text("utf-8"))[: len(stops)]
        == stops
    )


def check_delivery_day(out, folder):
    [[_, minutes]] = numbers(r"shortest plan has (.*) min", out)
    [[vans, extra]] = numbers(r"by one, (.*) km more", out)
    assert (minutes > 300, vans <= 4, extra > 0) == (True, True, True)


def check_electric_van(out, folder):
    [[diesel_money, diesel_co2]] = numbers(r"With a third diesel van: (.*) kg", out)
    [[money, co2]] = numbers(r"With an electric van: (.*) kg", out)
    assert (money > diesel_money, co2 < 0.9 * diesel_co2) == (True, True)
    assert numbers(r"Each tonne saved costs (\d+)", out)[0][0] > 0


def check_own_objective(out, folder):
    (km, hours), (more_km, fewer_hours) = numbers(r": (.*) tub-hours", out)
    assert km < more_km <= 1.21 * km
    assert fewer_hours < hours / 2


def check_sightseeing(out, folder):
    [[score, whole]] = numbers(r"Five hours score (.*):", out)
    assert 0 < numbers(r"adds (\d+)", out)[0][0] < score < whole


def check_proof(out, folder):
    [[exact, found]] = numbers(r"exact front has (.*) of them", out)
    assert "Proven: True" in out
    assert 0 < found < exact


def check_cluster(out, folder):
    assert len(list(folder.glob("results/rates/runs/*.npz"))) == 32
    assert re.search(r"rho=[\d.]+ has the highest", out)


def check_time_windows(out, folder):
    assert numbers(r"(\d+) trade-offs keep every window", out)[0][0] > 10
    [tour] = numbers(r":\n\[([^]]*)\]", out)
    assert (tour[0], sorted(tour)) == (0, list(range(25)))


def check_custom_problem(out, folder):
    volumes = numbers(r"hypervolume ([\d.]+)", out)
    assert len(volumes) == 3
    memetic, published, nsga2 = volumes
    assert min(memetic, nsga2) > published


def check_compare(out, folder):
    with (folder / "results/compare/runs.csv").open(encoding="utf-8-sig") as file:
        algorithms = Counter(row["algorithm"] for row in csv.DictReader(file))
    assert algorithms == dict.fromkeys(
        ["MEDA/D", "NSGA-II", "NSGA-II from EDASampling", "MOEA/D"], 2
    )
    assert all(name in out for name in algorithms)


def check_table(out, folder):
    table = (folder / "results/table_quick/table1.md").read_text("utf-8")
    assert table.strip() in out
    coverages = numbers(r"synthetic\d+ \| ([\d.]+)", table)
    assert len(coverages) == 2
    assert all(0 <= coverage <= 1 for [coverage] in coverages)


def check_sensitivity(out, folder):
    assert len(re.findall(r"\| \w+=[\d.]+ \| [\d.]+ \| [\d.]+ \|", out)) == 20
    assert numbers(r"alpha=1 (.*)", out) < numbers(r"alpha=3 (.*)", out)


def signs(out):
    """Of each variant against stock MEDA/D, in the tables of the hypervolume."""
    return re.findall(r"± [\d.]+ ([+−≈])", out)


def check_two_opt(out, folder):
    assert signs(out)[0] == "+"  # at equal evaluations; a clock would make the other a timed test


def check_moead_aco(out, folder):
    assert signs(out) == ["≈"]


def check_flow_shop(out, folder):
    assert signs(out) == ["+", "+"]


def check_entropy(out, folder):
    eq3, weighted, pbi, inverted = numbers(r"(?m)bits \[([\d. ]+)\]", out)
    assert eq3[2] < weighted[2] < pbi[2]
    assert max(eq3[-1], pbi[-1]) < 1.1 * min(eq3[-1], pbi[-1]) < eq3[0] / 2
    [eq3], _, [pbi], [inverted] = numbers(r"hypervolume ([\d.]+)", out)
    assert pbi < 0.9 * eq3 < 0.98 * eq3 < inverted


COMMANDS = {
    "two_opt.py --quick": (check_two_opt, []),
    "moead_aco.py": (check_moead_aco, []),
    "flow_shop.py": (check_flow_shop, []),
    "entropy.py": (check_entropy, []),
    "quickstart.py": (check_quickstart, ["front.png"]),
    "three_objectives.py": (check_three_objectives, ["three_objectives.png"]),
    "checkpoint.py": (check_checkpoint, ["checkpoint.pkl"]),
    "delivery_route.py": (check_delivery_route, ["route.gpx", "front.html"]),
    "delivery_day.py": (check_delivery_day, ["day.xlsx"]),
    "electric_van.py": (check_electric_van, []),
    "own_objective.py": (check_own_objective, []),
    "sightseeing.py": (check_sightseeing, []),
    "proof.py": (check_proof, []),
    "cluster.py": (check_cluster, []),
    "time_windows.py": (check_time_windows, []),
    "custom_problem.py --quick": (check_custom_problem, []),
    "compare.py --quick": (check_compare, []),
    "paper.py table --quick": (check_table, ["results/table_quick/fig2.png"]),
    "paper.py sensitivity --quick": (check_sensitivity, ["results/sensitivity_quick/fig3.png"]),
}


def python(folder, *arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.slow
def test_example(tmp_path, command):
    script, *arguments = command.split()
    check, files = COMMANDS[command]
    check(python(tmp_path, ROOT / "examples" / script, *arguments), tmp_path)
    for path in (tmp_path / name for name in files):
        assert path.read_bytes().startswith(SIGNATURES[path.suffix])


def test_every_example_is_run():
    scripts = {path.name for path in (ROOT / "examples").glob("*.py")}
    assert scripts == {command.split()[0] for command in COMMANDS}


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(f"docs/{n}.md" for n in "studies proofs plans fleets measures tours variants".split()),
    ],
)
@pytest.mark.slow
def test_the_code_in_the_docs(tmp_path, page):
    """It runs without a warning, and prints what a comment `# prints: ...` promises."""
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    code = "\n".join(blocks)
    printed = python(tmp_path, "-W", "error::UserWarning", "-c", code).splitlines()
    promised = re.findall(r"# prints: (.*)", code)
    assert promised
    assert set(promised) <= set(printed)
