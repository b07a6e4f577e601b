"""Tables of stops, and the times in them."""

import datetime
import json
import logging
import warnings
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_medad import MOVRP
from pymoo_medad.formats.tables import times

POINTS = ["Yard,51,7", "Ash,51,7.1", "Birch,51.1,7", "Cedar,51.1,7.1"]
MINUTES = ",Yard,Ash,Birch,Cedar\nYard,0,5,6,7\nAsh,5,0,8,9\nBirch,6,8,0,4\nCedar,7,9,4,0\n"


@pytest.fixture
def read(write):
    def read(headings, *cells, costs=(), **options):
        rows = map(",".join, zip(POINTS, [*cells, "", "", ""]))
        path = write("\n".join([f"name,lat,lon,{headings}", *rows]), "stops.csv")
        return MOVRP.from_files(path, costs, **({} if costs else {"speed": 60}) | options)

    return read


@pytest.mark.parametrize(
    ("text", "window"),
    [
        ("8:30 - 12:30", (510, 750)),
        ("08:30:00–12:30:30", (510, 750.5)),
        ("8:30 AM to 12:30 PM", (510, 750)),
        ("1:30 - 4 pm", (810, 960)),
        ("11 - 1 pm", (660, 780)),
        ("8h30-12h", (510, 720)),
        ("before noon", (420, 720)),
        ("after 9:00", (540, np.inf)),
        ("any time", (420, np.inf)),
        ("", (420, np.inf)),
        ("18:00 - midnight", (1080, 1440)),
    ],
)
def test_windows_as_people_write_them(read, text, window):
    assert tuple(read("window", "7:00-23:00", text).windows[1]) == window


def test_a_night_shift_runs_past_midnight(read):
    problem = read("from,to", "21:00,6:00", "23:00,1:00", "2:00,3:00", "22:00,")
    assert problem.windows.tolist() == [[1260, 1800], [1380, 1500], [1560, 1620], [1320, np.inf]]


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        ("service", "15", 15),
        ("service", "15 min", 15),
        ("service", "1 h 5 min", 65),
        ("service", "0:20", 20),
        ("Service time (s)", "90", 1.5),
        ("service_hours", "0.5", 30),
    ],
)
def test_service_times(read, heading, cell, minutes):
    problem = read(f"window,{heading}", "7:00-19:00,", f",{cell}")
    assert problem.service.tolist() == [0, minutes, 0, 0]


def test_a_usual_service_fills_the_empty_cells(read):
    assert read("service", "", "5", service="12 min").service.tolist() == [0, 5, 12, 12]


def test_a_workbook_with_times_dates_and_costs(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Customer", "Earliest", "Latest", "Unloading"])
    day = datetime.datetime(2027, 3, 1)
    hours = [(21, 30), (22, 23), (25, 26), (23, 25)]
    for point, window in zip(POINTS, hours):
        ends = [day + datetime.timedelta(hours=hour) for hour in window]
        book.active.append([point.split(",")[0], *ends, datetime.time(0, 15)])
    book.active["D2"] = None
    costs = book.create_sheet("minutes")
    for line in MINUTES.splitlines():
        costs.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(tmp_path / "day.xlsx")
    problem = MOVRP.from_files(tmp_path / "day.xlsx")
    assert (problem.windows / 60).tolist() == [*map(list, hours)]
    assert (problem.service[1], problem.costs[0, 1, 2], problem.time_unit) == (15, 8, "minutes")


def test_loads_prizes_and_rules_between_stops(read):
    headings = "Crates,Reward,Must follow,Ship to,Amount"
    problem = read(headings, ",,,,", "3,,,Cedar,2", ",7,Ash,,", "1,,,,", capacity=9)
    assert problem.demands.tolist() == [0, 3, 0, 1]
    np.testing.assert_equal(problem.prizes[1:], [np.nan, 7, np.nan])
    assert (problem.precedences, problem.shipments) == ([(1, 2)], [(1, 3, 2)])
    assert problem.objective_names == ["distance", "missed"]


def test_an_option_names_any_column_and_the_others_are_told(read, caplog):
    with caplog.at_level(logging.INFO):
        problem = read("Eier,weight,Notes", ",,", "3,8,ring", columns={"demand": "Eier"})
    assert problem.demands.tolist() == [0, 3, 0, 0]
    assert all(word in caplog.text for word in ("'weight', 'Notes'", "straight lines", "60 km/h"))


def test_a_routing_service_counts_seconds(read, write):
    durations = (60 * (1 - np.eye(4))).tolist()
    reply = write(json.dumps({"code": "Ok", "durations": durations}), "reply.json")
    problem = read("opens,service", "8:00,", "8:30,10", costs=[reply], limits={"makespan": "2 h"})
    assert (problem.windows[1, 0], problem.service[1]) == (8.5 * 3600, 600)
    assert problem.limits == {"makespan": 7200}


def test_the_unit_of_a_table_is_never_guessed(read, write):
    with pytest.raises(ValueError, match="the unit of 'time' is unknown"):
        read("opens", "8:00", costs=[write(MINUTES, "time.csv")])
    assert read("opens", "8:00", costs=write(MINUTES, "time.csv"), time_unit="h").windows[0, 0] == 8
    assert read("opens", "8:00", costs=[write(MINUTES, "minutes.csv")]).windows[0, 0] == 480


def test_costs_are_matched_to_the_stops_by_name(write):
    stops = write("name,demand\nCedar,\nBirch,1\nAsh,2\nYard,3\n", "stops.csv")
    problem = MOVRP.from_files(stops, [write(MINUTES, "km.csv")], capacity=6)
    assert problem.costs[0, 0].tolist() == [0, 4, 9, 7]


@pytest.mark.parametrize(
    ("table", "remark", "opening"),
    [
        (["opens,closes", "8,18", "9,10"], "are hours", 480),
        (["window", "", "9:00-10:00"], "vehicles leave at 08:00", 480),
    ],
)
def test_a_reading_of_times_is_told(read, caplog, table, remark, opening):
    with caplog.at_level("INFO"):
        assert read(*table).windows[0, 0] == opening
    assert remark in caplog.text


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (["opens", "8:00", "8:75"], "line 3: 'Ash': 'opens' .cell D3.: '8:75' is no time of day"),
        (["opens", "8:00", "soon"], "'Ash': .*'soon' is no time"),
        (["window", "8:00-18:00", "8:00-9:00 and later"], "is no window"),
        (["demand", "", "lots"], "'Ash': 'demand' .*'lots' is not a number"),
        (["demand", "", "-2"], "'Ash': 'demand' .*is negative"),
        (["demand", "", "2 kg", "3 t"], "not in one unit"),
        (["weight,volume", ",", "1,2"], "'weight', 'volume' may each"),
        (["after", "", "Elm"], "names 'Elm', but no stop is called so"),
        (["service", "", "a while"], "'a while' is not a number"),
        (["demand", "4", "1"], "'Yard', would be the depot, but it has an order"),
        (["Abholung", "8:00", "9:00"], "'Abholung' holds times, but has no role"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_stop(read, table, message):
    with pytest.raises(ValueError, match=message):
        read(*table)


def test_three_spellings_of_a_day_give_one_problem(routing):
    day = routing / "day"
    first, *others = (
        MOVRP.from_files(path, [day / "reply.json"], vehicles=4, capacity=40)
        for path in sorted(day.glob("stops*.csv"))
    )
    assert len(others) == 2
    for other in others:
        for name in ("costs", "windows", "service", "demands", "city_names", "lon_lat"):
            np.testing.assert_equal(getattr(other, name), getattr(first, name))


PIECES = [*"0123456789:.,-/ +h", "am", "PM", " to ", "min", "2027-03-01", "٣", "²", "e9", "9" * 30]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=9).map("".join)


@settings(max_examples=500)
@given(TEXTS | st.text())
def test_any_cell_is_a_finite_time_or_is_refused(text):
    with suppress(ValueError):
        moment = times.moment_of(text)
        assert moment is None or 0 <= moment.seconds < 1e7
    with suppress(ValueError):
        assert any(times.ends_of_window(text)) or times.means_any_time(text.strip("[]() "))
    seconds = times.seconds_of(text)
    assert seconds is None or 0 <= seconds < np.inf


@settings(max_examples=200)
@given(
    st.sampled_from(
        ["window", "opens", "closes", "service", "demand", "prize", "after", "ship to"]
    ),
    st.lists(TEXTS, min_size=4, max_size=4),
)
def test_any_column_gives_all_stops_or_a_clear_error(read, heading, cells):
    with suppress(ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        assert len(read(heading, *(f'"{cell}"' for cell in cells)).city_names) == 4


@pytest.mark.parametrize("heading", ["type", "Job type", "task"])
def test_a_row_may_say_that_its_amount_is_picked_up(read, heading):
    problem = read(f"kg,{heading}", ",Depot", "3,Delivery", "4,Collection", "2,pick-up", capacity=9)
    assert (problem.demands.tolist(), problem.pickups.tolist()) == ([0, 3, 0, 0], [0, 0, 4, 2])


def test_a_level_of_service_is_no_duration(read):
    assert read("service", "", "Express", "Standard").details[1] == {"service": "Express"}


@pytest.mark.parametrize(
    ("table", "told"),
    [
        (["status", "", "open", "Cancelled"], "'Birch'.* it is cancelled"),
        (["cancelled?", "", "yes", "no"], "'Ash'.* it is cancelled"),
        (["delivery time", "", "AM", "PM"], "parts of the day"),
        (["slot", "", "morning", ""], "parts of the day"),
        (["pickup", "", "#N/A", "#N/A"], "error of a formula"),
    ],
)
def test_words_that_would_change_the_plan_are_no_notes(read, table, told):
    with pytest.raises(ValueError, match=told):
        read(*table)
    assert read(*table, columns={"ignore": table[0]}).city_names[1:] == ["Ash", "Birch", "Cedar"]


def test_a_first_row_with_a_pickup_is_no_depot(write):
    path = write("name,x,y,pickup\nAsh,1,0,4\nElm,0,1,3\nOak,1,1,2")
    with pytest.raises(ValueError, match="would be the depot, but it has an order"):
        MOVRP.from_files(path)


def test_an_ods_workbook_is_refused_with_the_way_out(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "day.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    with pytest.raises(ValueError, match="save it as .xlsx"):
        MOVRP.from_files(path)
