"""A study reuses a run only if its code is as it was, and charges nobody for compiling."""

import subprocess
import sys
import time

import numba
import pytest
from pymoo.core.repair import Repair

from pymoo_medad import MEDAD, random_motsp
from pymoo_medad.experiments import run_study

SCRIPT = """
from pymoo.core.problem import ElementwiseProblem
from pymoo_medad import permutation_nsga2
from pymoo_medad.experiments import run_study
{top}

class Mine(ElementwiseProblem):
    def _evaluate(self, x, out, *args, **kwargs):
        {inner}
        out["F"] = [{call}, 1.0]

problems = {{"mine": Mine(n_var=5, n_obj=2, xl=0, xu=4, vtype=int)}}
study = run_study(problems, {{"a": permutation_nsga2()}}, ("n_gen", 1), "study", seeds=1, n_jobs=1)
print(study.runs[0].F[0, 0])
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("top", "inner", "call"),
    [("import helper", "", "helper.cost()"), ("", "from helper import cost", "cost()")],
)
def test_an_edited_helper_is_run_again(tmp_path, top, inner, call):
    (tmp_path / "main.py").write_text(SCRIPT.format(top=top, inner=inner, call=call))
    for cost in ("1.0", "22.0"):
        (tmp_path / "helper.py").write_text(f"def cost():\n    return {cost}\n")
        out = subprocess.check_output([sys.executable, "main.py"], cwd=tmp_path, text=True)
        assert out.split()[-1] == cost


class Compiling(Repair):
    """It compiles anew in each generation, and notes for how long."""

    def __init__(self, log):
        super().__init__()
        self.log = log

    def _do(self, problem, X, **kwargs):
        began = time.perf_counter()
        numba.njit(lambda tours: tours.copy()).compile((numba.typeof(X),))
        with self.log.open("a") as file:
            print(time.perf_counter() - began, file=file)
        return X


def test_the_seconds_of_a_run_are_without_compiling(tmp_path):
    log = tmp_path / "log"
    algorithms = {"a": MEDAD(pop_size=10, repair=Compiling(log))}
    problems = {"p": random_motsp(8, seed=1)}
    study = run_study(problems, algorithms, ("n_gen", 3), tmp_path, seeds=1, n_jobs=1)
    assert study.runs[0].seconds < sum(map(float, log.read_text().split())) / 2
