"""A plan as a light page for the drivers' phones. It has no script, and needs no network."""

import itertools
import re
from html import escape
from importlib.resources import files
from string import Template
from urllib.parse import quote

from pymoo.core.problem import Problem

from pymoo_medad.formats.clock import clock_text
from pymoo_medad.formats.tables.roles import ADDRESS, POSTAL
from pymoo_medad.formats.words import words_in
from pymoo_medad.problems.routes import Route
from pymoo_medad.problems.routing.journeys import Call, Journey, left_out
from pymoo_medad.problems.routing.movrp import checked_instance
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.results import itineraries
from pymoo_medad.results.ways import positions_of

# One stop at a time, since a phone's browser takes only three waypoints.
_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&destination="
_PHONE_WORDS = {*"phone telephone tel mobile cell contact telefon handy telefono portable".split()}
_PHONE = re.compile(r"(\+?\(?[0-9](?:[ ().-]{0,2}[0-9]){4,16})")


def drivers_html(problem: Problem, routes: list[Route]) -> bytes:
    instance = checked_instance(problem)
    journeys = [route.journey for route in routes]
    sections = [_section(problem, journey) for journey in journeys]
    links = [f'<a href="#v{k}">{_text(own.title)}</a>' for k, own in enumerate(journeys)]
    body = [f'<section id="v{k}">{section}</section>' for k, section in enumerate(sections)]
    if skipped := left_out(instance, journeys):
        names = ", ".join(_text(instance.rules.city_names[stop]) for stop in skipped)
        body.append(f"<footer><h2>Left out</h2><p>{names}</p></footer>")
    template = Template(files("pymoo_medad.results").joinpath("drivers.html").read_text("utf-8"))
    page = template.substitute(
        links="\n".join(links), notice=escape(problem.notice or ""), body="\n".join(body)
    )
    return page.encode(errors="replace")


def _text(text: str) -> str:
    return f"<bdi>{escape(text)}</bdi>"


def _section(problem: Problem, journey: Journey) -> str:
    rules = checked_instance(problem).rules
    numbers = itertools.count(1)
    lon_lat = positions_of(problem)
    items = []
    for call in journey.calls:
        time = clock_text(call.arrival, rules.time_unit) if rules.has_timetable else ""
        number = f"{next(numbers)}. " if call.task == "stop" else ""
        lines = [f"<h3>{number}{_text(itineraries.call_name(rules, call))}</h3>"]
        lines += [f"<p>{line}</p>" for line in _lines(rules, call)]
        if call.task not in ("start", "break"):
            position = "" if lon_lat is None else "{1:.6f},{0:.6f}".format(*lon_lat[call.place])
            if destination := position or _address(rules, call.place):
                link = escape(_DIRECTIONS + quote(destination, safe="", errors="replace"))
                lines.append(f'<a class="go" href="{link}" rel="noreferrer">Directions</a>')
        items.append(f'<li class="{call.task}"><time>{time}</time><div>{"".join(lines)}</div></li>')
    line = escape(itineraries.journey_line(problem, journey, has_rates=False))
    return f"<h2>{_text(journey.title)}</h2><p>{line}</p><ol>\n" + "\n".join(items) + "</ol>"


def _lines(rules: Rules, call: Call) -> list[str]:
    window = rules.window_text(call.place) if call.task == "stop" else ""
    timing = "; ".join(filter(None, [window, itineraries.call_remark(rules, call)]))
    lines = [f"<b>{escape(line)}</b>" for line in itineraries.goods_lines(rules, call)]
    lines += [escape(timing)] * bool(timing)
    for heading, text in rules.details.get(call.place, {}).items():
        is_phone = not _PHONE_WORDS.isdisjoint(words_in(heading))
        shown = _with_calls(text) if is_phone else _text(text)
        lines += [f"<small>{_text(heading)}</small> {shown}"] * bool(text)
    return lines


def _with_calls(text: str) -> str:
    """A link has only a number's digits. The 0 in "+41 (0)79" is not dialled."""
    parts = _PHONE.split(re.sub(r"(?<=^[0-9]{3})/|(?<=^[0-9]{4})/|(?<=^[0-9]{5})/", " ", text))
    for k, part in enumerate(parts):
        digits = re.sub(r"[^+0-9]", "", part.replace("(0)", "") if part.startswith("+") else part)
        parts[k] = f'<a href="tel:{digits}">{escape(part)}</a>' if k % 2 else escape(part)
    return f"<bdi>{''.join(parts)}</bdi>"


def _address(rules: Rules, place: int) -> str:
    details = rules.details.get(place, {}).items()
    roles = (ADDRESS, POSTAL)
    return ", ".join(
        text for key, text in details if text and any(r.rank(key) is not None for r in roles)
    )
