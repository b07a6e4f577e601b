"""Our cheapest plan for VROOM's input, beside VROOM's own in the same processor time.

python benchmarks/vroom_input.py
"""

import argparse
import contextlib
import io
import json
import tempfile
import time
from pathlib import Path

import numpy as np
import vroom
from cases import data_file
from plans import warm_up

from pymoo_medad.cli import main as command

N_CORES = 2


def ours(path: Path, seconds: float, seed: int, free_breaks: bool) -> dict:
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        out = Path(folder, "out.json")
        options = f"--minimize cost --time {seconds} --seed {seed} --route {out}"
        command(["plan", str(path), *options.split(), *["--free-breaks"] * free_breaks])
        answer = json.loads(out.read_text())
        check(json.loads(path.read_text()), answer, Path(folder, "steps.json"), not free_breaks)
        return answer["summary"]


def check(document: dict, answer: dict, scratch: Path, as_a_start: bool) -> None:
    """VROOM's plan mode must find no violation, and the same cost. A refused start raises."""
    vehicles = {own["id"]: own for own in document["vehicles"]}
    for route in answer["routes"]:
        vehicles[route["vehicle"]]["steps"] = [
            {key: step[key] for key in ("type", "id") if key in step} for step in route["steps"]
        ]
    scratch.write_text(json.dumps(document))
    summary = vroom.Input.from_json(scratch).check().to_dict()["summary"]
    assert (summary["violations"], summary["cost"]) == ([], answer["summary"]["cost"])
    if as_a_start:
        vroom.Input.from_json(scratch).solve(0, nb_threads=N_CORES)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--levels", type=int, nargs="+", default=[1, 5])
    arguments = parser.parse_args()
    warm_up()
    print("| case | VROOM's level | its seconds | ours over its cost, % | with free breaks |")
    print("|---" * 5 + "|")
    for name in ("island50", "island150"):
        path = data_file(f"fleets/files/{name}.json")
        for level in arguments.levels:
            began = time.process_time()
            theirs = vroom.Input.from_json(path).solve(level, nb_threads=N_CORES).summary
            seconds = time.process_time() - began
            cells = [name, str(level), f"{seconds:.1f}"]
            for is_free in (False, True):
                own = [ours(path, seconds / N_CORES, seed, is_free) for seed in arguments.seeds]
                assert max(summary["unassigned"] for summary in own) <= theirs.unassigned
                over = [100 * (summary["cost"] / theirs.cost - 1) for summary in own]
                cells.append(f"{np.mean(over):+.2f} ({max(over):+.2f})")
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
