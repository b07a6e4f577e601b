"""What a problem says of stops that no plan can serve, and of what would help."""

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_medad import MOVRP, MemeticMEDAD

NAMES = ["Yard", "Ash", "Birch", "Cedar"]
MINUTES = np.array([[0, 30, 40, 50], [30, 0, 20, 30], [40, 20, 0, 20], [50, 30, 20, 0]], float)


def day(objectives=("minutes",), minutes=MINUTES, **rules):
    return MOVRP({"minutes": minutes}, objectives, city_names=NAMES, time_unit="minutes", **rules)


def test_all_stops_that_cannot_be_served_are_named_with_their_reasons():
    with pytest.raises(ValueError) as caught:
        day(windows={"Ash": (0, 10), "Birch": (0, 20)}, demands={"Cedar": 9}, capacity=5)
    said = str(caught.value)
    assert all(part in said for part in ("'Ash'", "00:30", "'Birch'", "00:40", "'Cedar'", "of 5"))


def test_a_stop_from_which_nobody_is_back_in_time_is_named():
    with pytest.warns(UserWarning, match="from 'Cedar' no vehicle is at 'Yard' before 01:40"):
        minimize(day(windows={"Yard": (0, 90)}, vehicles=3), MemeticMEDAD(), ("n_gen", 2), seed=1)


def test_a_fleet_with_a_vehicle_for_each_stop_is_not_told_to_grow():
    problem = day(vehicles=3, limits={"minutes": 110})
    with pytest.warns(UserWarning, match="No feasible plan") as told:
        minimize(problem, MemeticMEDAD(), ("n_gen", 3), seed=1)
    assert "vehicle" not in str(told[0].message)


def test_thirds_fill_a_vehicle_exactly():
    problem = day(demands=[0, 1 / 3, 1 / 3, 1 / 3], capacity=1)
    assert problem.evaluate(problem.encode([[1, 2, 3]]), return_values_of=["G"]).max() <= 0
    over = day(demands=[0, 1 / 3, 1 / 3, 0.334], capacity=1, vehicles=2)
    assert over.evaluate(over.encode([[1, 2, 3]]), return_values_of=["G"]).max() > 0


def test_a_route_waits_for_its_end_to_open():
    problem = day(["makespan"], last="Cedar", windows={"Cedar": (500, 600)})
    assert problem.measures(problem.encode([[1, 2]]))["makespan"] == 500


def test_one_huge_prize_does_not_hide_the_others():
    rng = np.random.default_rng(1)
    points = rng.uniform(0, 100, (25, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2).round()
    prizes = [np.nan, 1e9, *rng.integers(1, 10, 23)]
    result = minimize(MOVRP({"km": km}, ["km", "missed"], prizes=prizes), MemeticMEDAD(), seed=1)
    assert (result.F[:, 1] < 1e9).sum() >= 20


@pytest.mark.parametrize("name", ["capacity", "vehicles", "windows", "limits", "demands", "depot"])
def test_an_assigned_rule_raises(name):
    problem = day(demands=1, capacity=9)
    with pytest.raises(AttributeError, match=f"{name} is fixed"):
        setattr(problem, name, getattr(problem, name))


def test_a_rule_cannot_be_changed_in_place():
    problem = day(limits={"minutes": 500}, precedences=[("Ash", "Birch")])
    with pytest.raises(TypeError, match="fixed"):
        problem.limits["minutes"] = 5
    with pytest.raises(TypeError, match="fixed"):
        problem.precedences.append((2, 3))


def test_assigned_names_take_effect():
    problem = day()
    problem.city_names = list("WXYZ")
    assert problem.routes(problem.encode([["Z", "X", "Y"]])) == [[3, 1, 2]]
