"""What the page shows of a row, and what it lets one take away."""

import itertools

import numpy as np
import pytest

from pymoo_medad import MOTSP, MOVRP, load_front, random_motsp, save_front, save_route
from pymoo_medad.plotting import explore_front
from pymoo_medad.plotting.page import content
from tests.fleets import bakery
from tests.page.steps import NAMES, centre, dot, download, shown_row, solve


def worst_row(plans):
    """One with stops that are late, and stops that are left out."""
    return int(np.argmax(plans.F[:, 1] * plans.F[:, 2]))


def left_out(plans, row):
    visited = plans.problem.schedule(plans.X[row]).stop
    return [name for k, name in enumerate(plans.problem.city_names) if k and k not in visited]


def overlaps(page):
    boxes = [label.bounding_box() for label in page.locator(".map .label").all()]
    assert len(boxes) > 3
    sides = {"x": "width", "y": "height"}
    halo = 5  # pixels around a text, which may overlap
    return [
        (a, b)
        for a, b in itertools.combinations(boxes, 2)
        if all(a[k] + halo < b[k] + b[n] and b[k] + halo < a[k] + a[n] for k, n in sides.items())
    ]


@pytest.mark.parametrize("width", [390, 1280])
def test_a_tours_names_are_whole_and_each_has_its_line(show, tours, width):
    page = show(explore_front(tours, row=0).html, width)
    assert page.locator("#stops li bdi").all_inner_texts() == [NAMES[k] for k in (*tours.X[0], 0)]
    assert page.inner_text("#costs .own td") == f"{tours.F[0, 0]:,.0f} km"
    assert page.locator(".map").count() == 2
    assert "map of its own" in page.inner_text("#notes")
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_preview_shows_the_legs_that_would_change(show, tours):
    page = show(explore_front(tours, row=0).html)
    page.mouse.move(*dot(page, len(tours.F) - 1), steps=2)
    old, new = ({frozenset(leg) for leg in zip(x, np.roll(x, 1))} for x in tours.X[[0, -1]])
    assert page.get_attribute(".route.new", "d").count("M") == len(new - old) > 0


def test_the_ends_are_labelled_and_compared_in_a_planners_units(show, day):
    page = show(explore_front(day).html)
    labels = set(page.locator("#front text").all_text_contents())
    assert {"Shortest", "Soonest done", "Balanced", "Distance (km)", "4 h"} <= labels
    km, minutes = day.F[shown_row(page)] - day.F[0]
    hours, minutes = divmod(round(-minutes), 60)
    against_shortest = page.locator("#costs tbody tr").nth(1).locator("td").all_inner_texts()
    assert against_shortest == [f"costs {km:.4g} km", f"saves {hours} h {minutes:02} min"]
    assert "makespan: from the depot's opening" in page.inner_text("#limits")


@pytest.mark.parametrize("width", [390, 1280])
def test_a_plan_has_its_calls_in_words_and_on_a_timeline(show, plans, width):
    problem, row = plans.problem, worst_row(plans)
    routes, visits = problem.routes(plans.X[row]), problem.schedule(plans.X[row])
    page = show(explore_front(plans, row=row).html, width)
    called = page.locator(".call bdi")
    assert called.all_inner_texts() == [problem.city_names[k] for r in routes for k in (0, *r, 0)]
    assert called.evaluate_all(
        """names => names.every(name => {
            const own = name.getBoundingClientRect();
            const time = name.closest(".call").querySelector("time").getBoundingClientRect();
            return own.left >= time.right + 8 && own.right <= innerWidth;
        })"""
    )
    text = page.inner_text("#stops")
    assert text.count("late by") == page.locator(".track .late").count() > 0
    assert text.count("late by") == np.count_nonzero(visits.lateness)
    assert text.count("waits") == np.count_nonzero(visits.wait)
    assert "window 09:00 to 11:00" in text
    services = page.locator(".vehicle").first.locator(".service").all()[:-1]
    lefts = [service.bounding_box()["x"] for service in services]
    assert np.corrcoef(lefts, visits.start[visits.vehicle == 0])[0, 1] > 0.9999
    assert overlaps(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_stops_left_out_are_counted_drawn_and_downloaded(show, plans, tmp_path):
    row = worst_row(plans)
    names = left_out(plans, row)
    page = show(explore_front(plans, row=row).html)
    assert page.inner_text("#skipped") == f"{len(names)} stops left out: {'; '.join(names)}"
    assert centre(page.locator("#skipped"))[1] < centre(page.locator(".map"))[1]
    assert page.locator(".map .left-out").count() == len(names)
    assert "left out" in page.inner_text("#key")

    save_route(path := tmp_path / "r.csv", plans.problem, plans.X[row])
    _, data = download(page, "csv")
    assert data.startswith(path.read_bytes())
    assert data.count(b"\nleft out,,") == len(names)
    path.write_bytes(data)
    assert load_front(path, plans.problem).F.tolist() == [plans.F[row].tolist()]


def test_one_vehicle_is_shown_and_downloaded_alone(show, day, tmp_path):
    row = len(day.F) - 1
    routes = day.problem.routes(day.X[row])
    page = show(explore_front(day, tmp_path / "monday.html", row=row).html)
    assert page.locator(".badge").all_text_contents() == [str(k + 1) for k in range(len(routes))]
    _, whole = download(page, "csv")
    page.locator(".badge").nth(1).click()
    assert page.locator(".map .place").count() == len(routes[1])
    assert page.locator(".vehicle").count() == 1 < page.locator("[data-arrow]").count()
    header, *lines = whole.splitlines(keepends=True)
    own = b"".join([header, *(line for line in lines if line.startswith(b"2,"))])
    assert download(page, "csv") == (f"monday-plan-{row}-vehicle-2.csv", own)
    assert download(page, "gpx")[1].count(b"<rtept") == len(routes[1]) + 2


@pytest.mark.parametrize(("name", "suffix"), [("tours", "csv"), ("tours", "gpx"), ("plans", "gpx")])
def test_a_download_is_what_save_route_writes(show, request, tmp_path, name, suffix):
    result = request.getfixturevalue(name)
    save_front(tmp_path / "front.csv", result)
    page = show(explore_front(load_front(tmp_path / "front.csv"), problem=result.problem).html)
    save_route(path := tmp_path / f"r.{suffix}", result.problem, result.X[shown_row(page)])
    assert download(page, suffix)[1] == path.read_bytes()


def test_a_map_zooms_by_its_buttons_and_is_then_dragged(show, day):
    page = show(explore_front(day).html)
    page.get_by_label("Zoom in").click()
    assert page.locator(".map .place").count() < 48
    assert overlaps(page) == []
    before = centre(page.locator(".depot"))
    x, y = centre(page.locator(".map svg"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 100, y - 50, steps=5)
    page.mouse.up()
    assert np.allclose(np.subtract(centre(page.locator(".depot")), before), (100, -50), atol=1)
    page.get_by_label("Fit the map").click()
    assert page.locator(".map .place").count() == 48


def test_printing_keeps_the_bars(show, day):
    """Printers leave backgrounds out, so the bars must need none."""
    page = show(explore_front(day).html, color_scheme="dark")
    page.emulate_media(media="print")
    bar = page.locator(".track .service").first
    with_backgrounds = bar.screenshot()
    page.evaluate("document.styleSheets[0].insertRule('.track * { background: none !important }')")
    assert bar.screenshot() == with_backgrounds
    assert bar.bounding_box()["height"] >= 8
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)"


def test_one_objective_has_no_chart(show):
    page = show(explore_front(solve(MOTSP(random_motsp(8, 1, seed=1).costs, closed=False))).html)
    assert (page.is_visible("#front"), page.locator("#stops li").count()) == (False, 8)
    assert "laid out from the costs" in page.inner_text("#notes")


def test_staying_at_home_without_a_clock_or_coordinates(show):
    problem = MOVRP(random_motsp(6, seed=1).costs, ["f1", "missed"], prizes=1)
    page = show(explore_front(solve(problem), row=0).html)
    assert page.inner_text("#skipped") == "5 stops left out: 1; 2; 3; 4; 5"
    page.fill("#limit2", "5")  # which staying at home meets
    assert (shown_row(page), page.locator(".vehicle li").count()) == (1, 3)


def test_a_row_outside_the_limits_is_refused(tours):
    with pytest.raises(ValueError, match="row 0 is not within the limits"):
        explore_front(tours, row=0, limits={"toll": tours.F[-1, 1]})


def test_a_layout_from_costs_keeps_the_distances():
    problem = MOTSP.from_coordinates([np.random.default_rng(0).random((30, 2))])
    laid_out = MOTSP.from_coordinates([content._classical_scaling(problem.costs[0])]).costs[0]
    np.testing.assert_allclose(
        laid_out / laid_out.max(), problem.costs[0] / problem.costs.max(), atol=1e-9
    )


def test_a_fleet_is_shown_by_name_with_its_breaks_and_reloads(show, tmp_path):
    result = solve(bakery())
    page = show(explore_front(result, row=len(result.F) - 1).html)
    assert page.locator(".vehicle h2 button").all_inner_texts() == ["=bike"]
    assert {"Hub (reload)", "Break of 20 min"} <= set(page.locator(".call bdi").all_inner_texts())
    assert page.locator(".map .depot").count() == 2
    save_route(tmp_path / "plan.csv", result.problem, result.X[-1])
    assert download(page, "csv")[1] == (tmp_path / "plan.csv").read_bytes()
    page.goto(page.url.split("#")[0] + "#row=0")
    page.get_by_role("button", name="<i>van 1").wait_for()
