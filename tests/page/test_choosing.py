"""Which row the page shows, by mouse, keyboard and touch."""

from pathlib import Path

import numpy as np
import pytest

from pymoo_medad import MOVRP, choose, random_motsp, save_route
from pymoo_medad.plotting import explore_front
from pymoo_medad.plotting.page import content
from tests.page.steps import centre, dot, download, shown_row, solve, swipe, type_limit
from tests.test_cli import in_a_scratch_folder, run  # noqa: F401

WIDTHS = pytest.mark.parametrize("width", [390, 1280])


@pytest.mark.parametrize("name", ["tours", "day", "plans"])
def test_any_limits_give_the_row_of_choose_whatever_came_before(show, request, name):
    result = request.getfixturevalue(name)
    page = show(explore_front(result).html)
    assert shown_row(page) == choose(result)
    rng = np.random.default_rng(0)
    for _ in range(8):
        page.click("#next", force=True)
        loose = result.F[rng.integers(len(result.F), size=3)].max(axis=0)
        limits = [None if rng.random() < 0.4 else float(limit) for limit in loose]
        for k, limit in enumerate(limits):
            type_limit(page, k, "0" if limit is None else "")
            type_limit(page, k, "" if limit is None else repr(limit))
        assert shown_row(page) == choose(result, limits=limits)


@WIDTHS
def test_dragging_a_limit_down_and_back_gives_the_shortest_within_it(show, day, width):
    page = show(explore_front(day).html, width)
    slider = page.locator("[type=range]").last
    box = slider.bounding_box()
    page.mouse.move(*centre(slider))
    page.mouse.down()
    page.mouse.move(box["x"], centre(slider)[1], steps=4)
    assert shown_row(page) == day.F[:, 1].argmin()
    page.mouse.move(*centre(slider), steps=4)
    page.mouse.up()
    limit = int(page.evaluate("location.href").split("limit2=")[1])  # a round figure
    assert shown_row(page) == np.flatnonzero(day.F[:, 1] <= limit)[0]
    assert "the best in" in page.inner_text("#reason")


def test_a_limit_may_be_typed_in_any_usual_way(show, day):
    page = show(explore_front(day).html)
    for text in ("3h30", "3 h 30 min", "3:30", "210", "210 min", "3.5", "3,5 hours", "12600 s"):
        type_limit(page, 1, text)
        assert page.input_value("#limit2") == "3 h 30 min", text
    type_limit(page, 1, "4 weeks")
    assert page.input_value("#limit2") == "3 h 30 min"
    assert "Type a figure such as" in page.inner_text("#limits")


def test_a_figure_typed_as_it_is_shown_admits_its_plan(show):
    metres = 1000 * random_motsp(9, seed=1).costs / 7
    problem = MOVRP(metres, ["f1", "f2"], cost_units=["m", "s"])
    result = solve(problem)
    for row in range(min(4, len(result.F))):
        page = show(explore_front(result, row=row).html)
        figures = page.locator("#costs .own td").all_inner_texts()
        assert figures[0].endswith(" km")
        for k, figure in enumerate(figures):
            type_limit(page, k, figure)
        assert shown_row(page) == row


@pytest.mark.parametrize(("command", "limit"), [("plan", "co2=1"), ("solve", "toll=5")])
def test_a_commands_limit_that_nothing_meets_shows_nothing(show, command, limit):
    assert run(command, "--demo", "--evaluations", "20", "--limit", limit, "--plot", "p.html") == 1
    page = show(Path("p.html").read_text("utf-8"))
    assert page.input_value("#limit2").replace(" ", "") == limit.split("=")[1]
    assert page.inner_text("#count").startswith("No ")
    assert "can be as low as" in page.inner_text("#reason")
    assert not any(page.is_visible(part) for part in ("#ring", "#csv", ".map", "#stops"))


@pytest.mark.parametrize(
    ("options", "reason"),
    [(["--weight", "money=1"], "weights"), (["--limit", "co2=500"], "the best in"), ([], "near")],
)
def test_the_page_and_the_command_choose_alike_and_say_why(show, capsys, options, reason):
    assert run("plan", "--demo", "--evaluations", "30", *options, "--plot", "p.html") == 0
    page = show(Path("p.html").read_text("utf-8"))
    [line] = [line for line in capsys.readouterr().out.splitlines() if " plan, row " in line]
    assert f"row {shown_row(page)}, because" in line
    assert reason in line and reason in page.inner_text("#reason")


def test_a_thinned_front_opens_with_the_row_of_the_whole(show, plans, monkeypatch):
    monkeypatch.setattr(content, "_MOST_TOURS", 5)
    for limits in ({}, {"km": np.median(plans.F[:, 0])}):
        page = show(explore_front(plans, limits=limits).html)
        assert shown_row(page) == choose(plans, limits=limits)
    assert f"of its {len(plans.F):,} plans" in page.inner_text("#notes")


def test_pointing_only_previews(show, day, tmp_path):
    page = show(explore_front(day, limits={"makespan": 240}).html)
    row = shown_row(page)
    last = len(day.F) - 1
    page.mouse.move(*dot(page, last), steps=3)
    assert page.inner_text("#title") == f"Preview of plan {last}"
    save_route(path := tmp_path / "r.csv", day.problem, day.X[row])
    assert download(page, "csv") == (f"plan-{row}.csv", path.read_bytes())
    assert shown_row(page) == row


def test_a_click_on_a_dots_centre_chooses_that_dot(show, day):
    page = show(explore_front(day).html)
    spots = np.array([dot(page, row) for row in range(len(day.F))])
    for spot in spots:
        page.mouse.click(*spot)
        assert np.hypot(*(spots[shown_row(page)] - spot)) < 1.5  # a mouse moves in whole pixels
        assert np.allclose(centre(page.locator("#ring")), spots[shown_row(page)], atol=1)


def test_left_and_right_step_and_down_scrolls(show, day):
    page = show(explore_front(day).html)
    page.keyboard.press("ArrowRight")
    assert shown_row(page) == choose(day) + 1
    page.keyboard.press("ArrowDown")
    page.wait_for_function("() => scrollY > 0")
    assert shown_row(page) == choose(day) + 1


def test_an_axis_menu_keeps_the_focus_and_never_repeats_the_other(show, plans):
    page = show(explore_front(plans).html)
    page.locator("#axes select").first.focus()
    seen = []
    for _ in range(2):
        page.keyboard.press("ArrowDown")
        seen.append([page.text_content(f"#front .{axis}") for axis in ("across", "up")])
    assert seen == [["Prizes missed", "Distance (km)"], ["Lateness", "Distance (km)"]]


def view(page):
    values = "nodes => nodes.map(node => node.value)"
    return page.locator("input, select").evaluate_all(values), page.inner_text("main")


def test_the_address_holds_the_view(show, plans):
    html = explore_front(plans).html
    page = show(html)
    page.locator("#axes select").last.select_option("Lateness")
    type_limit(page, 1, "10")
    page.click("#previous")
    page.select_option("#vehicle", "Vehicle 2")
    seen, address = view(page), page.evaluate("location.href")
    page.reload()
    assert view(page) == seen
    page.goto("about:blank")
    page.go_back()
    page.wait_for_selector("#ring")
    assert view(page) == seen
    assert view(show(html, address=address[address.index("#") :])) == seen


def test_a_senseless_address_does_no_harm(show, plans):
    page = show(explore_front(plans).html, address="#across=9&up=1.5&limit1=x&plan=-1&vehicle=77")
    assert shown_row(page) == choose(plans)


def test_in_a_notebook(show, tours):
    page = show(explore_front(tours)._repr_html_())
    frame = page.frame_locator("iframe")
    frame.locator("#next").click()
    assert frame.locator("#title").inner_text() == f"Tour {choose(tours) + 1}"


@pytest.mark.parametrize("part", ["[type=range]", ".map svg", "#front"])
def test_a_swipe_up_scrolls_and_changes_nothing(show, day, part):
    page = show(explore_front(day).html, 390, has_touch=True, is_mobile=True)
    page.locator(part).first.scroll_into_view_if_needed()
    before, map_before = view(page), page.inner_html(".map")
    top = page.evaluate("scrollY")
    swipe(page, centre(page.locator(part).first), 6, -120)
    page.wait_for_function(f"() => scrollY > {top}")
    assert (view(page), page.inner_html(".map")) == (before, map_before)


@WIDTHS
def test_a_tap_chooses_and_a_finger_drags_a_slider(show, day, width):
    page = show(explore_front(day).html, width, has_touch=True)
    page.touchscreen.tap(*dot(page, len(day.F) - 1))
    assert shown_row(page) == len(day.F) - 1
    slider = page.locator("[type=range]").first
    swipe(page, centre(slider), -slider.bounding_box()["width"] / 2, 5)
    page.wait_for_url("**limit1=*")
    assert day.F[shown_row(page), 0] < day.F[0, 0] + 0.5
