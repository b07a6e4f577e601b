"""What an install and the first compile leave behind, and what they read."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pymoo_medad
from pymoo_medad import _jit
from pymoo_medad._jit import helper
from pymoo_medad.search.edges import loading

PACKAGE = Path(pymoo_medad.__file__).parent
RUN_A_KERNEL = (
    "import numba, numpy as np\n"
    "from pymoo_medad.problems.tours import kernels\n"
    "print(kernels.tour_costs(np.ones((1, 3, 3)), np.array([[0, 1, 2]], 'uint16')))\n"
    "assert not numba.config.CACHE_DIR\n"
)


@pytest.fixture
def install(tmp_path):
    folder = tmp_path / "site" / "pymoo_medad"
    shutil.copytree(PACKAGE, folder, ignore=shutil.ignore_patterns("__pycache__"))
    return folder


@pytest.mark.skipif(sys.platform != "linux", reason="it moves the cache folder as Linux does")
@pytest.mark.parametrize("is_writable", [True, False])
def test_kernels_are_cached_for_the_user_or_not_at_all(tmp_path, install, is_writable):
    cache = tmp_path / "cache"
    if not is_writable:
        cache.write_text("a file, in which no folder can be made")
    environment = {**os.environ, "XDG_CACHE_HOME": str(cache), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", RUN_A_KERNEL]
    assert subprocess.check_output(command, env=environment, cwd=install.parent) == b"[[3.]]\n"
    assert not list(install.rglob("*.nb?"))
    assert bool(list(tmp_path.rglob("*.nbi"))) == is_writable


@pytest.mark.parametrize(
    "statement",
    [
        "from pymoo_medad.made_up import callee",
        "from pymoo_medad.made_up.callee import f",
        "from pymoo_medad.made_up import (\n    callee as other,\n)",
        "import pymoo_medad.made_up.callee",
    ],
)
def test_the_cache_key_follows_every_kind_of_import(monkeypatch, statement):
    def digest(constant):
        sources = {
            "pymoo_medad.made_up.caller": statement,
            "pymoo_medad.made_up.callee": "import pymoo_medad._jit, pymoo_medad.made_up.limits",
            "pymoo_medad.made_up.limits": f"SIZE = {constant}",
        }
        monkeypatch.setattr(_jit, "_source_of", lambda module: sources.get(module, ""))
        monkeypatch.setattr(_jit, "_imports_of", imports_of)
        return _jit._digest.__wrapped__("pymoo_medad.made_up.caller")

    imports_of = _jit._imports_of.__wrapped__
    assert digest(1) == digest(1) != digest(2)


def test_the_compiling_helper_ignores_the_working_folder_and_odd_path_entries(
    tmp_path, monkeypatch
):
    (tmp_path / "random.py").write_text("open('was_run', 'w').close()\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path, Path("lib")])
    with helper._start(loading._compile_helpers_half) as process:
        assert process.wait() == 0
    assert not (tmp_path / "was_run").exists()
