"""Pages in real browsers. All data here is synthetic."""

import numpy as np
import pytest

from pymoo_medad import MOTSP, MOVRP, random_motsp
from pymoo_medad.problems.routing.town import delivery_day
from tests.page.steps import NAMES, solve


@pytest.fixture(scope="session")
def tours():
    base = random_motsp(14, seed=1)
    options = {"coordinates": base.coordinates, "lon_lat": base.coordinates[0] / 100}
    costs = {"<i>km": base.costs[0], "toll": base.costs[1] / 10}
    return solve(MOTSP(costs, city_names=NAMES, **options))


@pytest.fixture(scope="session")
def day():
    return solve(MOVRP(**delivery_day()))


@pytest.fixture(scope="session")
def plans():
    """With three objectives, and stops that are late or left out."""
    day = delivery_day()
    day["city_names"][1 : len(NAMES) + 1] = NAMES
    prizes = np.where(np.arange(len(day["city_names"])) % 3, np.nan, 5)
    return solve(MOVRP(**day | {"objectives": ["km", "missed", "lateness"], "prizes": prizes}))


@pytest.fixture
def show(browser, tmp_path):
    """Open a page, which must then give no error, dialog or request."""
    trouble = []
    path = tmp_path / "shown.html"

    def note_request(request):
        if not request.url.startswith((path.as_uri(), "blob:", "data:", "about:")):
            trouble.append(request.url)

    def show(html, width=1280, address="", **options):
        path.write_text(html, "utf-8")
        page = browser.new_page(viewport={"width": width, "height": 800}, **options)
        page.set_default_timeout(10_000)
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", note_request)
        page.goto(path.as_uri() + address)
        return page

    yield show
    for context in browser.contexts:
        context.close()
    assert not trouble
