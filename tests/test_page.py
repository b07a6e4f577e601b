"""The page, in a real browser."""

import itertools
import shutil

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_medad import (
    MOTSP,
    MOVRP,
    MemeticMEDAD,
    choose,
    load_front,
    random_motsp,
    save_front,
    save_route,
)
from pymoo_medad.plotting import explore_front
from pymoo_medad.plotting.page import content
from pymoo_medad.problems.routing.town import delivery_day

NAMES = ["</script><script>alert(1)</script>", "<b>x</b>", "=1+1", "Köln, Süd", "<!--", "$a$"]
NAMES += [f"stop {k}" for k in range(8)]
SIZES = {"x": "width", "y": "height"}


def solve(problem):
    return minimize(problem, MemeticMEDAD(), ("n_gen", 6), seed=1)


@pytest.fixture(scope="module")
def result():
    base = random_motsp(14, seed=1)
    options = {"coordinates": base.coordinates, "lon_lat": base.coordinates[0] / 100}
    return solve(
        MOTSP({"<i>km": base.costs[0], "toll": base.costs[1] / 10}, city_names=NAMES, **options)
    )


@pytest.fixture(scope="module")
def browser():
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """Open a page, which must then give no error, dialog or request."""
    page, trouble, path = browser.new_page(), [], tmp_path / "front.html"
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on(
        "request", lambda r: r.url == path.as_uri() or r.url[:5] == "blob:" or trouble.append(r.url)
    )

    def show(html, width=1200):
        path.write_text(html, "utf-8")
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.as_uri())
        page.frames[-1].wait_for_selector(".map .main-svg")
        return page

    yield show
    page.close()
    assert not trouble


def shown_row(page):
    return int(page.inner_text("#title").split()[-1])


def point_at(page, row):
    box = page.locator("#front .point").nth(row).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    page.wait_for_function(f"document.getElementById('title').textContent.endsWith(' {row}')")
    ring = page.locator("#ring").bounding_box()
    assert abs(ring["x"] + ring["width"] / 2 - box["x"] - box["width"] / 2) < 2
    assert abs(ring["y"] + ring["height"] / 2 - box["y"] - box["height"] / 2) < 2


def test_pointing_draws_the_tour_on_each_map_with_names_as_text(show, result):
    page = show(explore_front(result).html)
    assert shown_row(page) == choose(result)
    point_at(page, 0)
    stops = [*result.X[0], 0]
    assert page.inner_text("#stops").split(" → ") == [NAMES[city] for city in stops]
    assert f"<i>km {result.F[0, 0]:,.0f}" in page.inner_text("#costs")
    assert set(page.locator(".map .labels span").all_text_contents()) == set(NAMES)
    drawn = page.evaluate("[...document.querySelectorAll('.map')].map((map) => map.data[1].x)")
    assert [x[::3] for x in drawn] == [
        xy[result.X[0], 0].tolist() for xy in result.problem.coordinates
    ]


def test_keys_step_and_the_changed_legs_stand_out(show, result):
    page, row = show(explore_front(result).html), choose(result)
    page.keyboard.press("ArrowRight")
    assert shown_row(page) == row + 1
    old, new = ({frozenset(leg) for leg in zip(x, np.roll(x, 1))} for x in result.X[[row, row + 1]])
    assert page.evaluate("document.querySelector('.map').data[2].x.length") == 3 * len(new - old)
    page.click("#previous")
    assert shown_row(page) == row


def test_sliders_set_limits(show, result):
    page, km = show(explore_front(result).html), result.F[:, 0]
    page.locator("input").first.fill("100")
    count = np.count_nonzero(km <= km.min() + 0.1 * np.ptp(km))
    assert page.inner_text("#count").startswith(f"{count} of {len(km)} tours")
    assert shown_row(page) == count - 1
    page.locator("input").last.fill("0")
    assert page.inner_text("#count") == "No tour is within the limits."


@pytest.mark.parametrize("suffix", ["csv", "gpx"])
def test_the_download_is_what_save_route_writes(show, result, tmp_path, suffix):
    page = show(explore_front(result, row=2).html)
    with page.expect_download() as download:
        page.click(f"#{suffix}")
    save_route(path := tmp_path / f"r.{suffix}", result.problem, result.X[2])
    assert download.value.path().read_bytes() == path.read_bytes()


def test_three_objectives_without_coordinates_thinned_on_a_phone(show, monkeypatch):
    monkeypatch.setattr(content, "_MOST_TOURS", 20)
    result = solve(MOTSP(random_motsp(14, 3, seed=1).costs, closed=False))
    page = show(explore_front(result).html, width=360)
    assert "laid out from the costs" in page.inner_text("#notes")
    assert f"of its {len(result.F):,} tours" in page.inner_text("#notes")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator("select").last.select_option("f3")
    assert page.text_content("#front .ytitle") == "f3"


def test_in_a_notebook(show, result):
    page = show(explore_front(result)._repr_html_())
    assert shown_row(page.frames[-1]) == choose(result)


def test_a_layout_from_costs_keeps_the_distances():
    problem = MOTSP.from_coordinates([np.random.default_rng(0).random((30, 2))])
    laid_out = MOTSP.from_coordinates([content._classical_scaling(problem.costs[0])]).costs[0]
    np.testing.assert_allclose(
        laid_out / laid_out.max(), problem.costs[0] / problem.costs.max(), atol=1e-9
    )


def overlaps(page):
    boxes = [label.bounding_box() for label in page.locator(".labels span").all()]
    assert len(boxes) > 10
    return [
        (a, b)
        for a, b in itertools.combinations(boxes, 2)
        if all(a[k] < b[k] + b[size] and b[k] < a[k] + a[size] for k, size in SIZES.items())
    ]


@pytest.fixture(scope="module")
def plans():
    day = delivery_day()
    day["city_names"][1 : len(NAMES) + 1] = NAMES
    prizes = np.where(np.arange(len(day["city_names"])) % 3, np.nan, 5)
    return solve(MOVRP(**day | {"objectives": ["km", "missed", "lateness"], "prizes": prizes}))


@pytest.mark.parametrize("width", [1200, 360])
def test_a_plan_has_colours_a_timeline_and_labels_apart(show, plans, width):
    problem = plans.problem
    row = int(np.argmax(plans.F[:, 1] * plans.F[:, 2]))
    routes, visits = problem.routes(plans.X[row]), problem.schedule(plans.X[row])
    page = show(explore_front(plans, row=row).html, width)
    *lines, places, _ = page.evaluate("document.querySelector('.map').data")
    assert len({line["line"]["color"] for line in lines}) == len(routes) > 1
    grey = [stop for stop, colour in enumerate(places["marker"]["color"]) if colour == "#bbb"]
    assert grey == sorted(set(range(1, 49)) - set(visits.stop)) != []

    called = [text[6:] for text in page.locator(".call > span").all_text_contents()]
    assert called == [problem.city_names[place] for route in routes for place in (0, *route, 0)]
    assert page.locator(".track .late").count() == np.count_nonzero(visits.lateness) > 0
    assert page.locator(".track .waiting").count() == np.count_nonzero(visits.wait)
    services = page.locator(".vehicle").first.locator(".service").all()[:-1]
    lefts = [service.bounding_box()["x"] for service in services]
    assert np.corrcoef(lefts, visits.start[visits.vehicle == 0])[0, 1] > 0.9999
    assert overlaps(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_labels_stay_apart_and_follow_a_zoom(show, plans):
    page = show(explore_front(plans).html)
    before = page.locator(".labels span").count()
    box = page.locator(".map").bounding_box()
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 0.3 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.7 * box["height"], steps=5)
    page.mouse.up()
    page.wait_for_function(f"document.querySelectorAll('.labels span').length < {before}")
    assert overlaps(page) == []


@pytest.mark.parametrize("suffix", ["csv", "gpx"])
def test_a_plans_download_is_what_save_route_writes(show, plans, tmp_path, suffix):
    save_front(tmp_path / "plans.csv", plans)
    loaded = load_front(tmp_path / "plans.csv")
    page = show(explore_front(loaded, problem=plans.problem, row=1).html)
    page.keyboard.press("ArrowRight")
    with page.expect_download() as download:
        page.click(f"#{suffix}")
    save_route(path := tmp_path / f"r.{suffix}", plans.problem, plans.X[shown_row(page)])
    assert download.value.path().read_bytes() == path.read_bytes()


def test_staying_at_home_without_a_clock_or_coordinates(show):
    problem = MOVRP(random_motsp(6, seed=1).costs, ["f1", "missed"], prizes=1)
    page = show(explore_front(solve(problem), row=0).html)
    assert page.inner_text("#skipped").split("\n")[-1] == "1, 2, 3, 4, 5"
    page.keyboard.press("ArrowRight")
    assert page.inner_text(".vehicle").count("→") == 2
