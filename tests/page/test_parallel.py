"""Parallel coordinates, for four objectives or more."""

import numpy as np
import pytest

from pymoo_medad import choose, random_movrp
from pymoo_medad.plotting import explore_front
from tests.page.steps import centre, shown_row, solve


@pytest.fixture(scope="module")
def four():
    return solve(random_movrp(15, ["km", "makespan", "work", "spread stops"], seed=1, vehicles=5))


def test_three_objectives_have_none(show, plans):
    assert show(explore_front(plans).html).locator("#parallel").is_hidden()


@pytest.mark.parametrize("width", [390, 1280])
def test_a_handle_sets_a_limit_and_takes_it_back(show, four, width):
    page = show(explore_front(four).html, width)
    assert page.locator("#parallel .inside").count() == len(four.F)
    x, y = centre(page.locator("#parallel .handle").nth(1))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x / 2, y, steps=3)
    page.mouse.up()
    limit = float(page.evaluate("location.href").split("limit2=")[1])
    within = np.count_nonzero(four.F[:, 1] <= limit)
    assert 0 < page.locator("#parallel .inside").count() == within < len(four.F)
    assert shown_row(page) == choose(four, limits={"makespan": limit})
    page.mouse.down()
    page.mouse.move(x, y, steps=3)
    page.mouse.up()
    assert page.input_value("#limit2") == ""


def test_a_click_chooses_the_nearest_line(show, four):
    page = show(explore_front(four).html)
    box = page.locator("#parallel .axis").first.bounding_box()
    page.mouse.click(box["x"], box["y"])
    assert four.F[shown_row(page), 0] == four.F[:, 0].min()
