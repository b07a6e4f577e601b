"""What a person would read in one way is read so, with no warning. All data is synthetic."""

import datetime
import logging
from math import inf, nan

import numpy as np
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.formats.files import read_by_command, workbook, write_all
from tests.test_cli import in_a_scratch_folder  # noqa: F401

NAMES = ["Yard", "Ash", "Birch"]
SPOTS = ["45,5", "45.1,5", "45,5.1"]
KM = ",Yard,Ash,Birch\nYard,0,5,6\nAsh,7,0,3\nBirch,8,4,0\n"
COSTS = [[[0, 5, 6], [7, 0, 3], [8, 4, 0]]]
SECONDS = {"code": "Ok", "durations": [[0, 600, 600], [600, 0, 600], [600, 600, 0]]}
HOURS = ",Yard,Ash,Birch\nYard,0,0.5,0.5\nAsh,0.5,0,0.25\nBirch,0.5,0.25,0\n"
DAY = [[480, 1020], [540, 720], [510, 1020]]


def stops(headings, *cells):
    rows = map(",".join, zip(NAMES, SPOTS, cells))
    return "\n".join([f"name,lat,lon,{headings}", *rows]) + "\n"


def records(**columns):
    spots = [dict(zip(("lat", "lon"), map(float, spot.split(",")))) for spot in SPOTS]
    rows = zip(NAMES, spots, *columns.values())
    return [{"name": name, **spot, **dict(zip(columns, own))} for name, spot, *own in rows]


def check(command, files, options, expected):
    problem = read_by_command(command, write_all(files), options)
    for name, value in expected.items():
        if isinstance(getattr(problem, name), np.ndarray):
            np.testing.assert_allclose(getattr(problem, name), value, err_msg=name)
        else:
            assert getattr(problem, name) == value


@pytest.mark.parametrize(
    ("text", "depot"),
    [
        ("name,x,y,demand\nAsh,1,1,4\nDepot,0,0,0\nBirch,2,1,3", 1),
        ("name,x,y\nAsh,1,1\nBirch,2,1\nDEPOT,0,0", 2),
        ("name,x,y,demand\nAsh,1,1,4\nBirch,2,1,3\nNorth Yard,0,0,", 2),
        ("name,type,x,y\nAsh,customer,1,1\nWest,Depot,0,0\nBirch,customer,2,1", 1),
        ("name,x,y,is_depot\nAsh,1,1,0\nBirch,2,1,0\nWest,0,0,1", 2),
        ("name,x,y\nYard,0,0\nHome Depot,1,1\nBirch,2,1", 0),
        ("name,x,y,demand\nWest,0,0,\nWarehouse,1,1,4\nDepot Road,2,1,1", 0),
        ("name,x,y,demand\nDepot,0,0,7\nAsh,1,1,4\nBirch,2,1,3", 0),
        ("name,x,y\nDepot,0,0\nAsh,1,1\nDepot,0,0", 0),
    ],
)
def test_the_depot(text, depot):
    check("plan", text, "", {"depot": depot})


@pytest.mark.parametrize(
    ("files", "options"),
    [
        ({"s.csv": "name,demand\nAsh,2\nBirch,3", "km.csv": KM}, "--depot Yard"),
        ({"s.csv": "id,x,y,demand\nAsh,1,0,2\nBirch,0,1,3", "d.csv": "name,y,x\nYard,0,0"}, ""),
        (
            {
                "s.xlsx": workbook(
                    a="name,x,y,kg\nAsh,1,0,2\nBirch,0,1,3", Depot="name,x,y\nYard,0,0"
                )
            },
            "",
        ),
        ({"s.json": {"customers": records(demand=[0, 2, 3])[1:], "depot": records()[0]}}, ""),
        ({"s.json": records(demand=[0, 2, 3])}, "--capacity 9"),
        ({"s.json": {"names": NAMES, "km": COSTS[0], "demands": [0, 2, 3]}}, "--capacity 9"),
        ({"s.csv": "name,demand,Yard,Ash,Birch\nYard,0,0,5,6\nAsh,2,7,0,3\nBirch,3,8,4,0"}, ""),
        ({"s.xlsx": workbook(Vans="id,lat,lon\nA,1,1\nB,2,2\nC,3,1", b=stops("kg", *"023"))}, ""),
        ({"s.xlsx": workbook(a=stops("phone", *"789"), b="name,qty\nYard,0\nAsh,2\nBirch,3")}, ""),
        (stops("demand", *"023") + "Total,,,5", ""),
        (stops("demand", *"023") + ",,,5", ""),
        (stops("demand", *"023") + "Total,135.1,15.1,5\n\nSource: our own survey", ""),
        (stops("demand", *"023") + "name,lat,lon,demand\nAll times are local", ""),
        (stops("demand,invoice amount", "0,", "2,40", "3,50"), "--capacity 9"),
        (stops("crates,amount", "0,", "2,€40", "3,€50"), "--capacity 9"),
        (stops("package_weight_kg", *"023"), "--capacity 9"),
        (stops("Needed_Amount", *"023"), "--capacity 9"),
        (stops("load", "", "2 crates", "3 Crates"), "--capacity 9"),
        (stops("demand,note", "0,", '2,"ring twice', '3,pipes 12"'), ""),
        (stops("demand,note", "0,", '2,"ring, then\nwait, or go"', "3,"), ""),
        (stops("demand,created", "0,", "2,2027-03-01 08:10", "3,2027-03-01 09:15"), ""),
        (
            {
                "s.xlsx": workbook(
                    a=stops("demand,total", "0,=D2", "2,=D3", "3,=D4") + "Total,,,=SUM(D2:D4)"
                )
            },
            "",
        ),
    ],
)
def test_no_order_is_lost(files, options):
    check("plan", files, options, {"city_names": NAMES, "demands": [0, 2, 3], "depot": 0})


def test_the_properties_of_points_on_a_map_are_rules():
    features = [
        {"properties": own, "geometry": {"type": "Point", "coordinates": [own["lon"], own["lat"]]}}
        for own in records(demand=[0, 2, 3])
    ]
    document = {"type": "FeatureCollection", "features": features}
    check("plan", {"s.geojson": document}, "", {"demands": [0, 2, 3]})


def test_the_keys_of_json_are_rules():
    document = {"distance_matrix": COSTS[0], "demands": [2, 0, 3], "depot": 1}
    document |= {"vehicle_capacities": [4, 4], "time_windows": [[0, 50], [0, 90], [10, 60]]}
    expected = {"depot": 1, "capacity": 4, "vehicles": 2, "windows": document["time_windows"]}
    check("plan", {"s.json": document}, "", expected)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (
            "name,x,y,demand\nYard,0,0,0\nAsh,1,0,2\nElm,0,1,1\nTotal,5,5,3",
            ["Yard", "Ash", "Elm", "Total"],
        ),
        (
            'name,x,y\nYard,0,0\n"Big Al,1,0\nEsso,2,2\nPipes 12",0,1',
            ["Yard", '"Big Al', "Esso", 'Pipes 12"'],
        ),
        ("customer_code,x,y\n0,0,0\n7,1,0\n2,0,1", ["0", "7", "2"]),
        ("Debitor,x,y\n100,0,0\n7,1,0\n2,0,1", ["100", "7", "2"]),
        ("id,x,y\n,0,0\n1,1,0\n2,0,1", ["row 1", "1", "2"]),
        ("no,customer,x,y\n1,Yard,0,0\n2,Ash,1,0\n3,Ash,1,0", ["Yard", "Ash", "Ash_2"]),
        ("name,x,y\nYard,0,0\nAsh,1,0\nAsh,2,0\nAsh_2,0,1", ["Yard", "Ash", "Ash_3", "Ash_2"]),
        ("id,x,y,note\n5,0,0,gate\n7,1,0,dog\n2,0,1,bell", ["5", "7", "2"]),
        ("destination,x,y\nYard,0,0\nAsh,1,0\nBirch,0,1", NAMES),
        ("name,x,y\nYard,0,0\nAsh,1,0", ["Yard", "Ash"]),
    ],
)
def test_each_stop_keeps_its_name(text, names):
    check("plan", text, "", {"city_names": names})


@pytest.mark.parametrize(
    "table",
    [
        ("window", "8:00-5:00", "9:00-12:00", "8:30-5:00"),
        ("window", "8-17", "9-12", "8.30-17"),
        ("window", "8am-5", "9 - 12", "8:30 am - 5"),
        ("opens,closes", "0800,1700", "0900,1200", "0830,1700"),
        ("opens (hours),closes (hours)", "0800,1700", "0900,1200", "0830,1700"),
        ("opens,closes", "800,1700", "900,1200", "830,1700"),
        ("opens,closes", "8.00,17.00", "9.00,12.00", "8.30,17.00"),
        ("opens,closes", "8,17", "9,12", "8.5,17"),
        ("opens,closes", "480,1020", "540,720", "510,1020"),
        ("opens (h),closes (min)", "8,1020", "9,720", "8.5,1020"),
        ("opens,closes\n,,,s,h", "28800,17", "32400,12", "30600,17"),
        ("tw_start,tw_end", *(f"{1700006400 + 60 * a},{1700006400 + 60 * b}" for a, b in DAY)),
        ("opens,closes", *(f"{a / 1440},{b / 1440}" for a, b in DAY)),
        ("startTimeWindow,endTimeWindow", "8:00,17:00", "9:00,12:00", "8:30,17:00"),
        ("Open_From,Open_To", "8:00,17:00", "9:00,12:00", "8:30,17:00"),
        ("Window,\n,,,from,to", "8:00,17:00", "9:00,12:00", "8:30,17:00"),
        ("from,to", "8,17", "9,12", "8.5,17"),
        ("window,service", "7:30-17:00,30", "9:00-12:00,", "8:30-17:00,"),
    ],
)
def test_the_times_of_a_day(table):
    check("plan", stops(*table), "--speed 40", {"windows": DAY, "time_unit": "minutes"})


@pytest.mark.parametrize(
    ("cells", "options", "windows"),
    [
        (("8:00-5:00", "1:00-3:00", ""), "", [[480, 1020], [780, 900], [480, inf]]),
        (("21:00-6:00", "2:00-3:00", ""), "", [[1260, 1800], [1560, 1620], [1260, inf]]),
        (("4:00-12:00", "22:00-6:00", ""), "", [[240, 720], [-120, 360], [240, inf]]),
        (("", "9:00-10:00", "9:30-12:00"), "", [[520, inf], [540, 600], [570, 720]]),
        (("", "9:00-10:00", ""), "", [[480, inf], [540, 600], [480, inf]]),
        (("", "by 9:00", ""), "", [[400, inf], [400, 540], [400, inf]]),
        (("", "by 9:00", ""), "--shift 7-16", [[420, 960], [420, 540], [420, inf]]),
    ],
)
def test_windows_around_the_shift(cells, options, windows):
    check("plan", stops("window", *cells), f"--speed 40 --detour 1 {options}", {"windows": windows})


@pytest.mark.parametrize(
    ("table", "costs", "service"),
    [
        (("window,service", "8:00-17:00,", ",10", ",20"), SECONDS, [0, 600, 1200]),
        (("opens,service", "28800,", ",600", ",300"), SECONDS, [0, 600, 300]),
        (("service", "", '"1,200 s"', "600.5 s"), SECONDS, [0, 1200, 600.5]),
        (("service", "", "15m", "1h05"), SECONDS, [0, 900, 3900]),
        (("opens,closes,service", "7,17,", "7,9,2.5", "7,9,1.5"), HOURS, [0, 2.5, 1.5]),
        (("opens,closes,service", "7,17,", "7,9,15", "7,9,30"), HOURS, [0, 0.25, 0.5]),
    ],
)
def test_service_beside_other_units(table, costs, service):
    check("plan", {"s.csv": stops(*table), "hours.txt": costs}, "", {"service": service})


def test_a_speed_gives_times_in_the_unit_that_is_asked_for():
    files = {"s.csv": "name\nYard\nAsh\nBirch", "km.csv": KM}
    expected = {"costs": [COSTS[0], np.multiply(COSTS[0], 90)], "time_unit": "seconds"}
    check("plan", files, "--speed 40 --time-unit s", expected)


@pytest.mark.parametrize(
    ("reply", "km"),
    [
        ({"code": "Ok", "distances": COSTS[0]}, 0.001),
        ({"distances": COSTS[0], "metadata": {"query": {"units": "mi"}}}, 1.609344),
        ({"sources_to_targets": {"distances": COSTS[0]}}, 1),
        ({"sources_to_targets": {"distances": COSTS[0]}, "units": "miles"}, 1.609344),
    ],
)
def test_a_speed_counts_in_the_unit_of_the_reply(reply, km):
    expected = {"costs": [COSTS[0], np.multiply(COSTS[0], km)]}
    check("plan", {"s.csv": stops("a", *"123"), "r.json": reply}, "--speed 60", expected)


def test_the_cells_of_a_workbook():
    def change(book):
        book.epoch = CALENDAR_MAC_1904
        sheet = book["a"]
        sheet.merge_cells("E3:E4")
        for cell in sheet["D"] + sheet["E"][:3]:
            cell.number_format = "hh:mm"
        sheet.auto_filter.ref = "A1:F5"
        sheet.auto_filter.add_filter_column(0, NAMES)
        sheet.row_dimensions[5].hidden = True

    rows = [
        ["name", "lat", "lon", "opens", "closes", "notes"],
        ["Yard", 45, 5, 22 / 24, 30 / 24],
        ["Ash_x000D_\nLtd", 45.1, 5, 23 / 24, 26 / 24, "#N/A"],
        ["Birch", 45, 5.1, 25 / 24],
        ["Cedar", 45, 5.2],
    ]
    expected = {"city_names": ["Yard", "Ash\nLtd", "Birch"]}
    expected["windows"] = [[1320, 1800], [1380, 1560], [1500, 1560]]
    check("plan", {"s.xlsx": workbook(change, a=rows)}, "--speed 40", expected)


def test_a_due_date_is_the_whole_day():
    rows = [["name", "x", "y", "Due date"], ["Yard", 0, 0]]
    rows += [[name, k, 1, datetime.date(2027, 3, 2)] for k, name in enumerate(NAMES[1:])]
    check("plan", {"s.xlsx": workbook(a=rows)}, "--speed 40", {"windows": None})


def google(addresses, order):
    rows = [
        [{"distance": {"value": COSTS[0][s][t]}, "duration": {"value": 0}} for t in order]
        for s in order
    ]
    names = [addresses[k] for k in order]
    return {
        "origin_addresses": names,
        "destination_addresses": names,
        "rows": [{"elements": own} for own in rows],
    }


def osrm(order, moved=(4, 4, 4), shifts=(0, 0, 0), columns=None):
    def waypoint(k):
        lat, lon = map(float, SPOTS[k].split(","))
        return {"name": "High St", "location": [lon, lat + shifts[k]], "distance": moved[k]}

    columns = columns or order
    table = [[COSTS[0][s][t] for t in columns] for s in order]
    return {
        "code": "Ok",
        "distances": table,
        "sources": [*map(waypoint, order)],
        "destinations": [*map(waypoint, columns)],
    }


ADDRESSES = ["1 Mill Rd", "9 Elm St", "2 Low St"]


@pytest.mark.parametrize(
    "costs",
    [
        KM.replace("Yard,0", "Yard,#DIV/0!"),
        KM.replace("Yard,0", "Yard,n.a."),
        "n.a.,5,6\n7,0,3\n8,4,0",
        ",Birch,Elm,Ash,Yard\nYard,6,9,5,0\nElm,9,0,9,9\nBirch,0,9,4,8\nAsh,3,9,0,7",
        KM.replace("Birch\n", "Birch\n,km,km,km\n"),
        KM.replace("Yard", "Yard UK").replace("Ash", "Ash UK").replace("Birch", "Birch UK"),
        ",12,10,11\n12,0,8,4\n10,6,0,5\n11,3,7,0",
        ",Yard,Ash,Birch\nYard,,0:05,0:06\nAsh,0:07,,0:03\nBirch,0:08,0:04,",
        workbook(
            t=[
                [None, *NAMES],
                *([n, *(datetime.time(0, v) for v in row)] for n, row in zip(NAMES, COSTS[0])),
            ]
        ),
        workbook(km=KM, Fleet="van,kind,fee,range\n1,diesel,40,600\n2,electric,55,180"),
        google([f"{name}, {street}" for name, street in zip(NAMES, ADDRESSES)], [2, 0, 1]),
        google([f"{street}, Town" for street in ADDRESSES], [2, 0, 1]),
        google(["a", "b", "c"], [0, 1, 2]),
        osrm([2, 0, 1], moved=(4, 667, 4), shifts=(0, 0.006, 0)),
        [osrm(rows, columns=columns) for rows in ([0], [1, 2]) for columns in ([0], [1, 2])],
    ],
    ids=lambda costs: str(costs)[:30],
)
def test_costs_go_to_their_own_stops(costs):
    table = stops("id,address", *(f"{10 + k},{street}" for k, street in enumerate(ADDRESSES)))
    problem = read_by_command("plan", write_all({"s.csv": table, "costs.txt": costs}))
    assert (problem.city_names, problem.costs[:1].tolist()) == (NAMES, COSTS)


def test_two_orders_of_one_customer_share_its_costs():
    files = {"s.csv": "no,customer,kg\n1,Yard,\n2,Birch,5\n3,Birch,6", "km.csv": KM}
    check("plan", files, "", {"costs": [[[0, 6, 6], [8, 0, 0], [8, 0, 0]]]})


def test_two_stops_at_one_spot_of_a_reply_in_blocks():
    halves = ([0, 1], [2, 1])
    blocks = [osrm(rows, columns=columns) for rows in halves for columns in halves]
    order = [0, 1, 2, 1]
    check("solve", {"r.json": blocks}, "", {"costs": np.array(COSTS)[:, order][:, :, order]})


def test_positions_may_be_missing_beside_costs():
    files = {"s.csv": "name,lat,lon\nYard,45,5\nAsh,,\nBirch,,", "km.csv": KM}
    check("plan", files, "", {"costs": COSTS, "lon_lat": None})


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("oneway", ["yes", "no", ""]),
        ("One-way", [1, 0, 0]),
        ("bidirectional", ["FALSE", "TRUE", "TRUE"]),
        ("direction", ["one way", "both", "two-way"]),
    ],
)
def test_one_way_streets(heading, cells):
    text = "from,to,km,{}\nA,B,1,{}\nB,C,2,{}\nC,A,3,{}".format(heading, *cells)
    check("solve", text, "", {"costs": [[[0, 1, 3], [inf, 0, 2], [3, 2, 0]]]})


@pytest.mark.parametrize("column", ["closed,yes,no,no", "status,Closed,open,", "open,0,1,1"])
def test_closed_roads(column):
    text = "from,to,km,{}\nA,B,1,{}\nB,C,2,{}\nC,A,3,{}".format(*column.split(","))
    check("solve", text, "", {"costs": [[[0, inf, 3], [inf, 0, 2], [3, 2, 0]]]})


@pytest.mark.parametrize(("cell", "cost"), [(-0.3, 0), (-8.4, 0), (2**31 - 1, inf), (None, inf)])
def test_an_odd_cost_in_a_reply(cell, cost):
    reply = {"code": "Ok", "distances": [[0, 5, 6], [7, 0, cell], [8, 4, 0]]}
    check("solve", {"r.json": reply}, "", {"costs": [[[0, 5, 6], [7, 0, cost], [8, 4, 0]]]})


def test_a_triangle_is_mirrored_before_blanks_close_roads():
    expected = {"costs": [[[0, 7, inf], [7, 0, 4], [inf, 4, 0]]]}
    check("solve", ",A,B,C\nA,0\nB,7,0\nC,,4,0", "--no-road ''", expected)


def test_what_cannot_change_the_plan_is_listed(caplog):
    text = "Monday's round\n\n" + stops("prize,notes", ",", "3,Köln", ",") + "\nSource: ours"
    with caplog.at_level(logging.INFO):
        check("plan", text.encode("cp1252"), "", {"prizes": [nan, 3, nan]})
    for words in ("Monday's round", "Source: ours", "'notes'", "prize 'prize'", "read as"):
        assert words in caplog.text


ROADS = ",Yard,Ash,Birch\nYard,0,5,6\nAsh,5,0,8\nBirch,6,8,0"


def test_a_table_of_costs_alone_has_the_stops():
    check("plan", {"km.csv": ROADS}, "--depot Ash", {"city_names": NAMES, "depot": 1})


def test_positions_on_a_sheet_of_their_own():
    places = "name,x,y\nBirch,0,4\nYard,0,0\nAsh,3,0"
    book = workbook(Orders="name,demand\nYard,\nAsh,2\nBirch,3", Places=places)
    costs = [[[0, 3, 4], [3, 0, 5], [4, 5, 0]]]
    check("plan", {"day.xlsx": book}, "", {"costs": costs, "demands": [0, 2, 3]})


@pytest.mark.parametrize("days", [("01/03/2027", "02/03/2027"), ("03/01/27", "03/02/27")])
def test_of_two_orders_of_day_and_month_the_closer_dates_are_meant(days):
    stops = "name,opens\nYard,{} 22:00\nAsh,{} 02:00\nBirch,".format(*days)
    problem = read_by_command("plan", write_all({"stops.csv": stops, "minutes.csv": ROADS}))
    assert problem.windows[:2, 0].tolist() == [22 * 60, 26 * 60]


def test_a_bare_service_beside_clock_times_is_minutes():
    files = {"stops.csv": "name,opens\nYard,8:00\nAsh,9:00\nBirch,", "hours.csv": ROADS}
    check("plan", files, "--service 15", {"service": [0, 0.25, 0.25]})
