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


def ours(path: Path, seconds: float, seed: int) -> dict:
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        out = Path(folder, "out.json")
        options = f"--minimize cost --time {seconds} --seed {seed} --route {out}"
        command(["plan", str(path), *options.split()])
        return json.loads(out.read_text())["summary"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--levels", type=int, nargs="+", default=[1, 5])
    arguments = parser.parse_args()
    warm_up()
    print("| case | VROOM's level | its seconds | ours over its cost, % | unassigned |")
    print("|---" * 5 + "|")
    for name in ("island50", "island150"):
        path = data_file(f"fleets/files/{name}.json")
        for level in arguments.levels:
            began = time.process_time()
            theirs = vroom.Input.from_json(path).solve(level, nb_threads=N_CORES).summary
            seconds = time.process_time() - began
            own = [ours(path, seconds / N_CORES, seed) for seed in arguments.seeds]
            over = [100 * (summary["cost"] / theirs.cost - 1) for summary in own]
            left = f"{max(summary['unassigned'] for summary in own)} against {theirs.unassigned}"
            cells = f"{seconds:.1f} | {np.mean(over):+.2f} ({max(over):+.2f}) | {left}"
            print(f"| {name} | {level} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
