"""A plan as VROOM would answer its input."""

import json
import math
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from pymoo_medad.formats.clock import SECONDS_IN
from pymoo_medad.formats.json_sources.values import Record
from pymoo_medad.formats.own_files import CREATOR
from pymoo_medad.formats.routing.plan_data import COST, DISTANCE, DURATION
from pymoo_medad.formats.routing.vroom.vehicles import SETUP
from pymoo_medad.problems.routes import Route
from pymoo_medad.problems.routing.journeys import Journey, journeys_of, left_out, tick_of
from pymoo_medad.problems.routing.movrp import checked_instance
from pymoo_medad.problems.routing.rules import Rules

_SUMMED = ("cost", "setup", "service", "duration", "waiting_time", "priority", "distance")
_NOISE = 1e-6


def to_vroom(problem: Problem, routes: list[Route]) -> bytes:
    instance = checked_instance(problem)
    rules = instance.rules
    assert rules.vroom is not None
    plan = problem.encode([route.journey.route for route in routes])
    journeys = journeys_of(instance, plan, tick_of(instance, seconds=1))
    firsts = np.cumsum([0, *(vehicle.count for vehicle in rules.fleet)])
    answers = []
    for journey in journeys:
        answers.append(
            _route(rules, rules.vroom["vehicles"][firsts[journey.route.vehicle]], journey)
        )
        firsts[journey.route.vehicle] += 1
    unassigned = [_about(rules.vroom["places"][stop]) for stop in left_out(instance, journeys)]

    summary: Record = {"routes": len(answers), "unassigned": len(unassigned), "violations": []}
    keys = [key for key in _SUMMED if key != "distance" or DISTANCE in rules.table_names]
    summary |= {key: sum(own[key] for own in answers) for key in keys}
    stops = [stop for journey in journeys for stop in journey.route.stops]
    summary |= _amounts(rules, stops)
    answer = {"code": 0, "generator": CREATOR, "summary": summary, "unassigned": unassigned}
    answer |= {"notice": rules.notice} if rules.notice else {}
    return json.dumps(answer | {"routes": answers}).encode() + b"\n"


def _whole(value: float) -> int:
    return math.floor(value + 0.5 + _NOISE)


def _about(place: Record) -> Record:
    keys = ("type", "id", "description", "location", "location_index")
    return {key: place[key] for key in keys if key in place}


def _has_capacity(rules: Rules) -> bool:
    return bool(np.isfinite(rules.fleet[0].capacity).all())


def _amounts(rules: Rules, stops: list[int]) -> Record:
    delivery, pickup = ([*map(_whole, own[stops].sum(axis=0))] for own in rules.handled)
    return (
        {"delivery": delivery, "amount": delivery, "pickup": pickup} if _has_capacity(rules) else {}
    )


def _route(rules: Rules, vehicle: Record, journey: Journey) -> Record:
    assert rules.vroom is not None
    steps = _steps(rules, vehicle, journey)
    rate = journey.vehicle.rates[COST]
    travelled = journey.measures | {DURATION: steps[-1][DURATION]}
    of_travel = sum(rate.get(name, 0) * travelled[name] for name in journey.legs if name != SETUP)
    costs = vehicle.get("costs", {})
    busy = sum(step["setup"] + step["service"] for step in steps)
    cost = (
        costs.get("fixed", 0)
        + _whole(of_travel)
        + costs.get("per_task_hour", 0) * busy // SECONDS_IN["hours"]
    )
    route = {"vehicle": vehicle["id"], "cost": cost}
    route |= {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
    route |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
    route["priority"] = sum(
        rules.vroom["places"][p].get("priority", 0) for p in journey.route.stops
    )
    route |= {key: vehicle[key] for key in ("description",) if key in vehicle}
    return route | _amounts(rules, journey.route.stops) | {"steps": steps, "violations": []}


def _steps(rules: Rules, vehicle: Record, journey: Journey) -> list[Record]:
    """A route without a start or an end has such a step at its first or last task."""
    assert rules.vroom is not None
    places, epoch = rules.vroom["places"], rules.vroom["epoch"]
    calls = journey.calls
    rests = iter(vehicle.get("breaks", []))
    arrivals, shares = _on_the_way(journey)
    steps: list[Record] = []
    for k, call in enumerate(calls):
        place: dict[str, Any] = next(rests) if call.task == "break" else places[call.place]
        if place.get("type") == "anywhere":
            place = places[journey.route.stops[0]]
        step = _about(place)
        if call.task == "stop":
            step["job"] = step["id"]
        else:
            dropped = () if call.task == "break" else ("id", "description")
            step = {key: own for key, own in step.items() if key not in dropped} | {
                "type": call.task
            }
        service = place.get("service", 0) if call.task in ("stop", "break") else 0
        step["setup"] = _whole(call.departure - call.start - service)
        step["service"] = service
        step["arrival"] = _whole(arrivals[k]) + epoch
        step["waiting_time"] = _whole(call.start) - _whole(arrivals[k])
        drive = _whole(arrivals[k]) - _whole(calls[k - 1].departure)
        step[DURATION] = steps[-1][DURATION] + drive if steps else 0
        if (legs := journey.legs.get(DISTANCE)) is not None:
            step[DISTANCE] = _whole(legs[: k + 1].sum() + shares[k] * _onward(journey, k, DISTANCE))
        if _has_capacity(rules):
            step["load"] = [*map(_whole, call.load)]
        steps.append(step | {"violations": []})
    if journey.vehicle.end is None:
        last = places[journey.route.stops[-1]]
        end = {
            key: own for key, own in steps[-1].items() if key not in ("id", "job", "description")
        }
        end |= {key: last[key] for key in ("location", "location_index") if key in last}
        end |= {"type": "end", "setup": 0, "service": 0, "waiting_time": 0}
        steps.append(end | {"arrival": _whole(calls[-1].departure) + epoch})
    return steps


def _on_the_way(journey: Journey) -> tuple[list[float], list[float]]:
    """When each call is reached, and for a break the share of its leg that is then behind."""
    calls = journey.calls
    arrivals, shares = [], []
    driven = 0.0
    for k, call in enumerate(calls):
        if call.task != "break":
            arrivals.append(call.arrival)
            shares.append(driven := 0.0)
            continue
        drive = _onward(journey, k, DURATION)
        more = min(drive - driven, call.start - calls[k - 1].departure)
        driven += more
        arrivals.append(calls[k - 1].departure + more)
        shares.append(driven / drive if drive else 0.0)
    return arrivals, shares


def _onward(journey: Journey, k: int, table: str) -> float:
    """The cost of the leg on which call k lies, or with which it is reached."""
    legs = zip(journey.calls[k:], journey.legs[table][k:])
    return next((float(cost) for call, cost in legs if call.task != "break"), 0.0)
