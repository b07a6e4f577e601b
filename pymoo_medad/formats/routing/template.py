"""A small, synthetic day as a workbook, for users to overwrite with their own."""

from pymoo_medad.formats.spreadsheet import Sheet, Value, xlsx_bytes

# Each column's heading, what it means, and its cells
Columns = dict[str, tuple[str, list[Value]]]
_DEGREES = "The position in degrees, as a map shows it: {}. Tables of costs can stand in for it."
_STOPS: Columns = {
    "name": ("What the stop is called.", ["Bakery", "School", "Dairy", "Clinic", "Café", "Inn"]),
    "lat": (_DEGREES.format("latitude"), [47.1662, 47.2107, 47.1076, 47.1391, 47.1417, 47.2287]),
    "lon": (_DEGREES.format("longitude"), [9.5098, 9.5226, 9.5283, 9.5228, 9.5215, 9.5464]),
    "kg": (
        "What is delivered, for 'capacity kg'. Any such pair of headings works.",
        [60, 25, 310, 15, 30, 90],
    ),
    "crates": ("Another kind of load, for 'capacity crates'.", [4, 2, 12, 1, 2, 6]),
    "pickup crates": ("What is taken back to the depot.", [3, None, 8, None, 2, None]),
    "window": (
        "When the service may begin. There may be several, or none.",
        ["7:30 - 9:00", "8:00 - 11:30, 13:30 - 15:00", "before 12:00", None, "after 9:00", None],
    ),
    "service": ("The minutes spent at the stop.", [10, 10, 20, 5, 10, 15]),
    "needs": ("The skills that its vehicle must have.", [None, None, "chilled", None, None, None]),
    "vehicle": ("The vehicle, or the kind, that must serve it.", [None] * 5 + ["Van"]),
    "priority": (
        "With --allow-missed, what it counts to leave it out; or else 1.",
        [3, None, 2, 5, None, None],
    ),
    "phone": ("A link on the drivers' page.", [f"555 010{k}" for k in range(6)]),
    "notes": (
        "Any other column goes with its stop to the driver.",
        ["Back door", None, None, "Ring twice", None, None],
    ),
}
_DEPOTS: Columns = {
    "name": ("What the vehicles call it. One that none uses is not visited.", ["Yard", "Hub"]),
    "lat": ("As for the stops.", [47.1745, 47.1452]),
    "lon": ("As for the stops.", [9.5089, 9.5174]),
}
_VEHICLES: Columns = {
    "name": ("Several of one kind are called Van 1, Van 2.", ["Van", "Cargo bike"]),
    "count": ("How many there are. 0 takes the row out.", [2, 1]),
    "start": ("Its depot.", ["Yard", "Hub"]),
    "end": ("Where it ends, if not at its start. 'anywhere' is at its last stop.", ["Yard", None]),
    "capacity kg": ("The most on board. An empty cell sets no limit.", [800, 100]),
    "capacity crates": ("Likewise, for the stops' crates.", [24, 6]),
    "shift": ("When it may be out.", ["7:00 - 16:00", "7:00 - 13:00"]),
    "break": (
        "How long its break lasts. A route that is done in time needs none.",
        ["30 min", None],
    ),
    "break window": ("When the break may begin.", ["11:30 - 13:00", None]),
    "skills": ("What it offers to the stops' needs.", ["chilled", None]),
    "reloads": ("The depots at which it may load another trip.", [None, "Hub"]),
    "reload time": ("How long that takes.", [None, "10 min"]),
    "max work": ("The longest working time. 'max km' and 'max stops' work alike.", ["8 h", "5 h"]),
    "speed": ("In km/h, if there are no travel times.", [35, 15]),
    "money per day": ("What it costs if it is used at all.", [40, 15]),
    "money per km": ("What its driving costs.", [0.3, 0.05]),
    "money per hour": ("What its working time costs.", [28, 24]),
    "co2 per km": ("Any such heading makes a measure, as for --minimize money co2.", [0.24, 0.01]),
}


def template_bytes() -> bytes:
    tables = {"Stops": _STOPS, "Depots": _DEPOTS, "Vehicles": _VEHICLES}
    sheets = [
        (title, Sheet([list(columns), *zip(*(cells for _, cells in columns.values()))]))
        for title, columns in tables.items()
    ]
    meanings = [
        [title, heading, meaning]
        for title, columns in tables.items()
        for heading, (meaning, _) in columns.items()
    ]
    lines = ["The data is made up. Put in your own, and delete the columns that you do not need."]
    return xlsx_bytes(
        [*sheets, ("Help", Sheet([["sheet", "column", "meaning"], *meanings], lines))]
    )
