import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
COMMANDS = {
    "quickstart.py": "Saved front.png",
    "three_objectives.py": "Saved",
    "checkpoint.py": "equals the uninterrupted run: True",
    "delivery_route.py": "Depot > Shop",
    "time_windows.py": "keep every window",
    "custom_problem.py --quick": "NSGA-II",
    "compare.py --quick": "MOEA/D",
    "paper.py table --quick": "fig2.png",
    "paper.py sensitivity --quick": "fig3.png",
}


def python(folder, *arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


@pytest.mark.parametrize("command", COMMANDS)
def test_example(tmp_path, command):
    script, *arguments = command.split()
    assert COMMANDS[command] in python(tmp_path, ROOT / "examples" / script, *arguments)


def test_every_example_is_run():
    scripts = {path.name for path in (ROOT / "examples").glob("*.py")}
    assert scripts == {command.split()[0] for command in COMMANDS}


@pytest.mark.parametrize("page", ["README.md", "docs/studies.md", "docs/proofs.md"])
def test_the_code_in_the_docs(tmp_path, page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert python(tmp_path, "-c", "\n".join(blocks)).strip()
