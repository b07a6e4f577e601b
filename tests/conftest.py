import os
import shutil
import signal
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from pymoo_medad import MEDAD, MemeticMEDAD, prove_front, random_motsp, random_movrp

os.environ["MPLBACKEND"] = "Agg"
matplotlib.use("Agg")
# A shell's background job ignores Ctrl-C, and so would the runs that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def _share_the_compiling():
    """Each worker fills its part of the kernels' cache, or all would compile the same at once."""
    if "PYTEST_XDIST_WORKER" not in os.environ:
        return
    parts = [
        lambda: MemeticMEDAD(n_threads=1).setup(random_motsp(12)).load_kernels(),
        lambda: MemeticMEDAD(n_threads=1).setup(random_movrp(12)).load_kernels(),
        lambda: prove_front(random_motsp(14, seed=1)),
        lambda: MEDAD(n_threads=1).setup(random_motsp(12)).load_kernels(),
    ]
    worker = int(os.environ["PYTEST_XDIST_WORKER"].removeprefix("gw"))
    for part in parts[worker :: int(os.environ["PYTEST_XDIST_WORKER_COUNT"])]:
        part()


@pytest.fixture
def tsplib():
    folder = os.environ.get("PYMOO_MEDAD_DATA")
    if not folder or not (Path(folder) / "lengths.csv").is_file():
        pytest.skip("PYMOO_MEDAD_DATA does not name the folder of TSPLIB files and lengths.csv")
    return Path(folder)


@pytest.fixture
def write(tmp_path):
    def write(content, name="costs.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def routing(tsplib):
    folder = tsplib.parent / "routing"
    if not folder.is_dir():
        pytest.skip("there is no folder routing beside that of PYMOO_MEDAD_DATA")
    return folder


@pytest.fixture
def fleets(routing):
    return routing.parent / "fleets"


@pytest.fixture(scope="module")
def browser():
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
