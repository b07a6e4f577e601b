"""One plan by the names of its vehicles and places: a table, or VROOM's steps."""

import re
from collections.abc import Mapping
from typing import Any

from pymoo_medad._checks import name_key
from pymoo_medad.formats.json_sources.values import is_json, parse
from pymoo_medad.formats.routing.solutions import is_solution
from pymoo_medad.formats.routing.vroom.reading import task_name
from pymoo_medad.formats.routing.vroom.vehicles import labels_of
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.spreadsheet import unguarded
from pymoo_medad.formats.tables import workbook
from pymoo_medad.formats.tables.delimited import text_grid
from pymoo_medad.formats.tables.grid import MAX_TITLE_ROWS, Grid
from pymoo_medad.formats.tsplib.document import is_tsplib

Itinerary = dict[str, list[str | None]]
"""Each vehicle's places in their order, with None for a break."""
LEFT_OUT = "left out"
"""The vehicle of a stop that none serves."""
_VEHICLE = ("vehicle", "van", "truck", "driver", "route", "tour", "fahrzeug")
_PLACE = ("place", "customer", "name", "location", "stop", "kunde")
_TASKS = ("job", "pickup", "delivery")


def read_itinerary(source: Source, vroom: Mapping[str, Any] | None) -> Itinerary | None:
    """None, for a file of another kind. `vroom` is the input that the steps of JSON belong to."""
    if source.data.startswith(workbook.MAGIC):
        found = [own for own in map(_from_table, workbook.read_sheets(source)) if own is not None]
        return next(iter(found), None)
    if is_json(source.text):
        return None if vroom is None else _from_steps(source, parse(source, source.text), vroom)
    return None if is_solution(source) or is_tsplib(source) else _from_table(text_grid(source))


def _from_table(grid: Grid) -> Itinerary | None:
    """An empty cell has the vehicle of the row above."""
    text = str if grid.source.title else unguarded
    for start, header in enumerate(grid.rows[:MAX_TITLE_ROWS]):
        headings = [re.sub("[ _]name$", "", name_key(str(cell))) for cell in header.cells]
        who, where, what = (
            next((headings.index(own) for own in spellings if own in headings), None)
            for spellings in (_VEHICLE, _PLACE, ["task"])
        )
        if who is None or where is None:
            continue
        routes: Itinerary = {}
        labels: dict[str, str] = {}
        vehicle = ""
        for row in (row for row in grid.rows[start + 1 :] if row.cells != header.cells):
            vehicle = text(row.label(who)) or vehicle
            vehicle = labels.setdefault(name_key(vehicle), vehicle)
            is_break = what is not None and row.label(what).casefold() == "break"
            if is_break or row.label(where):
                routes.setdefault(vehicle, []).append(None if is_break else text(row.label(where)))
        routes.pop(labels.get(LEFT_OUT, LEFT_OUT), None)
        return routes
    return None


def _from_steps(source: Source, document: Any, vroom: Mapping[str, Any]) -> Itinerary | None:
    """Those of an answer's routes, or of an input's vehicles."""
    if not isinstance(document, dict) or document.keys().isdisjoint(("code", "jobs", "shipments")):
        return None
    try:
        routes = document["routes"] if "code" in document else document["vehicles"]
        return steps_of(routes, vroom)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise source.error("expected routes or vehicles with steps, as VROOM has them") from None


def steps_of(routes: list[Any], vroom: Mapping[str, Any]) -> Itinerary:
    labels = dict(zip((own["id"] for own in vroom["vehicles"]), labels_of(vroom["vehicles"])))
    itinerary: Itinerary = {}
    for route in routes:
        number = route["vehicle"] if "vehicle" in route else route["id"]
        if tasks := [step for step in route.get("steps") or [] if step["type"] in _TASKS]:
            itinerary[labels.get(number, str(number))] = [*map(task_name, tasks)]
    return itinerary
