"""The page's main steps in Firefox, which Playwright drives only in a build of its own."""

import shutil

import numpy as np
import pytest

from pymoo_medad import choose
from pymoo_medad.plotting import explore_front

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def firefox():
    if (program := shutil.which("firefox-esr") or shutil.which("firefox")) is None:
        pytest.skip("firefox is not on the PATH")
    from marionette_driver.marionette import Marionette

    driver = Marionette(bin=program, headless=True, gecko_log="-", port=0)
    driver.start_session()
    yield driver
    driver.cleanup()


@pytest.fixture(params=[390, 1280])
def find(firefox, tmp_path, request, day):
    """Opens the day's page. A window may be wider than a phone at the least."""
    explore_front(day, tmp_path / "day.html")
    firefox.set_window_rect(width=request.param, height=900)
    firefox.navigate((tmp_path / "day.html").as_uri())
    return lambda selector: firefox.find_element("css selector", selector)


def test_mouse_keys_and_back(firefox, find, day):
    from marionette_driver.keys import Keys

    assert find("#title").text == f"Plan {choose(day)}"
    last = len(day.F) - 1
    mouse = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    mouse.pointer_move(0, 0, origin=find(f".dot[data-row='{last}']")).perform()
    assert find("#title").text == f"Preview of plan {last}"
    mouse.click().perform()
    firefox.actions.sequence("key", "keys").send_keys(Keys.LEFT).perform()
    assert find("#title").text == f"Plan {last - 1}"

    find("#limit2").send_keys("4h", Keys.ENTER)
    firefox.navigate("about:blank")
    firefox.go_back()
    row = np.flatnonzero(day.F[:, 1] <= 240)[0]
    assert (find("#title").text, find("#limit2").get_property("value")) == (f"Plan {row}", "4 h")
    find("[type=range][aria-label^=Length]").send_keys(Keys.HOME)
    assert find("#title").text == f"Plan {last}"
    assert firefox.execute_script("return document.documentElement.scrollWidth <= innerWidth")
