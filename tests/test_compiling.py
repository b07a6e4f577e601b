"""What our additions to numba's compiler must keep as Python has it."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from pymoo_medad._jit import (
    USES_INTERNALS,
    by_reference,
    inlined,
    kernel,
    shared_kernel,
    subroutine,
)

PLACE = np.dtype([("opens", float), ("rank", np.int16)])


@by_reference
class Limits(NamedTuple):
    most: np.ndarray
    is_strict: bool


@by_reference
class Ledger(NamedTuple):
    limits: Limits
    cube: np.ndarray
    places: np.ndarray
    flags: np.ndarray
    scale: float


@subroutine
def _scaled(ledger, row, factor):
    return ledger.cube[1, np.uint16(row), 2] * ledger.scale * factor


@inlined
def _is_over(ledger, row):
    return ledger.limits.is_strict and _scaled(ledger, row, 2) > ledger.limits.most[row]


@shared_kernel
def number_row(ledger, row):
    ledger.cube[0, row, 1] = row


def fill(ledger):
    for row in range(len(ledger.places)):
        ledger.places[row]["opens"] = _scaled(ledger, row, 3)
        ledger.flags[row] = _is_over(ledger, row)
        number_row(ledger, np.int16(row))
        ledger.cube[2][row][0] = ledger.places[row]["rank"]


def new_ledger(most_type):
    places = np.zeros(4, PLACE)
    places["rank"] = [5, -6, 7, 8]
    cube = np.arange(60, dtype=np.float32).reshape(3, 4, 5)
    limits = Limits(np.array([0, 99, 0, 99], most_type), True)
    return Ledger(limits, cube, places, np.zeros(8, bool)[::2], 0.5)


compiled_fill = kernel(fill)


@pytest.mark.parametrize("most_type", [np.int8, float])
def test_a_kernel_reads_and_writes_what_python_does(most_type):
    plain, compiled = new_ledger(most_type), new_ledger(most_type)
    fill(plain)
    compiled_fill(compiled)
    assert plain.flags.tolist() == [True, False, True, False]
    assert plain.cube[0, :, 1].tolist() == [0, 1, 2, 3]
    for name in ("cube", "places", "flags"):
        np.testing.assert_array_equal(getattr(compiled, name), getattr(plain, name))


@pytest.mark.skipif(not USES_INTERNALS, reason="this numba gets its own compiler")
def test_the_bounds_check_refuses_a_negative_index():
    code = (
        "import numpy; from pymoo_medad._jit import kernel\n"
        "read = kernel(lambda row, index: row[index])\n"
        "print(read(numpy.arange(3), 2)); read(numpy.arange(3), -1)"
    )
    environment = {**os.environ, "NUMBA_BOUNDSCHECK": "1"}
    run = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert run.stdout.strip() == b"2"
    assert b"IndexError" in run.stderr


FILL = """
from tests.test_compiling import compiled_fill, new_ledger
compiled_fill(ledger := new_ledger(float))
print(ledger.flags.tolist())
"""


def python(code, **variables):
    root = Path(__file__).parents[1]
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=root, env=os.environ | variables, text=True)


LINKED = pytest.mark.skipif(not USES_INTERNALS, reason="its caller has a copy, so it is never read")


@pytest.mark.parametrize(
    "name", ["fill*.nbi", "fill*.nbc", pytest.param("number_row*.nbc", marks=LINKED)]
)
def test_a_damaged_cache_heals(tmp_path, name):
    sound = python(FILL, NUMBA_CACHE_DIR=str(tmp_path))
    [path] = tmp_path.rglob(f"*{name}")
    path.write_bytes(path.read_bytes()[:-40] + bytes(40))
    assert python(FILL, NUMBA_CACHE_DIR=str(tmp_path)) == sound
    assert not path.read_bytes().endswith(bytes(40))


def test_an_error_in_a_shared_kernel_reaches_python():
    @shared_kernel
    def refuse(number):
        if number > 2:
            raise ValueError("too large")

    caller = kernel(lambda number: refuse(number + 1))
    caller(1)
    with pytest.raises(ValueError, match="too large"):
        caller(2)


def test_an_unknown_numba_is_used_without_its_internals(tmp_path):
    pretending = "import numba, sys; numba.__version__ = '0.999.0'"
    loaded = "print('pymoo_medad._jit.compilers' in sys.modules)"
    out = python(pretending + FILL + loaded, NUMBA_CACHE_DIR=str(tmp_path))
    assert out.splitlines() == ["[True, False, True, False]", "False"]
