"""Which vehicles may serve a stop, and which usually does."""

from collections.abc import Iterable
from typing import Any

from pymoo_medad._checks import listing, name_key
from pymoo_medad.formats.planned_routes import VehicleOutline, names_of, vehicle_labelled
from pymoo_medad.formats.routing.plan_data import Vehicles
from pymoo_medad.formats.routing.skills import skill_key, skills_in
from pymoo_medad.formats.routing.stops import LIST_SEPARATOR, Stops
from pymoo_medad.formats.routing.vehicle_table import VehicleTable
from pymoo_medad.formats.tables.cells import is_blank, yes_or_no
from pymoo_medad.formats.tables.schema import leaving_out


def outlines_of(vehicles: Vehicles) -> list[VehicleOutline]:
    return [VehicleOutline(own.get("name"), own.get("count", 1), 0, 0) for own in vehicles]


def singled_out(vehicles: Vehicles, labels: Iterable[str]) -> Vehicles:
    """With each of the labelled vehicles as a kind of its own. All keep their labels."""
    outlines = outlines_of(vehicles)
    n_single = [0] * len(vehicles)
    for kind, position in filter(None, (vehicle_labelled(outlines, own) for own in set(labels))):
        n_single[kind] = max(n_single[kind], position + 1)
    return [
        own | {"count": count}
        for own, outline, n in zip(vehicles, outlines, n_single)
        for count in [1] * n + [outline.number - n]
        if count > 0
    ]


def for_labels(count: int, labels: Iterable[str]) -> Vehicles:
    """Like vehicles have numbers, unless the user calls them by other names."""
    numbered: Vehicles = [{"count": count}]
    named = list({name_key(label): label for label in labels}.values())
    if len(named) > count or all(vehicle_labelled(outlines_of(numbered), own) for own in named):
        return numbered
    spare = [{"name": "Spare", "count": count - len(named)}] * (count > len(named))
    return [*({"name": name} for name in named), *spare]


def kinds_called(vehicles: Vehicles, label: str) -> list[int]:
    outlines = outlines_of(vehicles)
    alike = [k for k, own in enumerate(outlines) if name_key(own.name or "") == name_key(label)]
    found = vehicle_labelled(outlines, label)
    return alike or ([found[0]] if found else [])


def assigned(stops: Stops, vehicles: Vehicles | int, table: VehicleTable | None) -> dict[str, Any]:
    """`vehicles`, `skills` and `usual`. A stop that names vehicles needs a skill of theirs."""
    places = stops.places.labels
    skills = _needs(stops, vehicles if isinstance(vehicles, list) else [], table)
    named = {role: [*map(_labels_in, stops.labels(role))] for role in ("vehicle", "usual")}
    labels = [label for cells in named.values() for own in cells for label in own]
    if not isinstance(vehicles, list):
        if not labels:
            return {"skills": skills} if any(skills.values()) else {}
        vehicles = for_labels(vehicles, labels)
    vehicles = singled_out(vehicles, labels)
    called = {label: kinds_called(vehicles, label) for label in labels}
    names = names_of(outlines_of(vehicles))
    for role, cells in named.items():
        for row, own in enumerate(cells):
            if unknown := [label for label in own if not called[label]]:
                known = listing(list(dict.fromkeys(own[0] for own in names if own)), 20)
                cause = f"no vehicle is called {unknown[0]!r}" + f", but {known}" * bool(known)
                stops.columns[role].fault(row, cause, leaving_out(stops.columns[role]))
    stops.table.refuse_faults()

    permitted = {
        place: (f"vehicle {' or '.join(own)}", [kind for label in own for kind in called[label]])
        for place, own in zip(places, named["vehicle"])
        if own
    }
    for place, (skill, kinds) in [*permitted.items(), *_by_depot(stops, vehicles).items()]:
        skills[place].append(skill)
        for vehicle in map(vehicles.__getitem__, kinds):
            vehicle["skills"] = list(dict.fromkeys([*(vehicle.get("skills") or ()), skill]))
    usual = {
        place: names[called[own[0]][0]][0 if len(called[own[0]]) > 1 else -1]
        for place, own in zip(places, named["usual"])
        if own
    }
    return {"vehicles": vehicles, "skills": skills, "usual": usual or None}


def _needs(stops: Stops, vehicles: Vehicles, table: VehicleTable | None) -> dict[str, list[str]]:
    """Each stop's skills. They and the vehicles' get one spelling."""
    needs = [*map(skills_in, stops.labels("needs"))]
    for column in stops.table.unclaimed:
        if table and column.holds_yes_or_no and skill_key(column.heading) in table.known_skills:
            column.role = "needs"
            for own, cell in zip(needs, column.cells):
                own += [name_key(column.heading)] * bool(yes_or_no(cell))
    needed = {skill_key(skill) for own in needs for skill in own}
    for flag in table.flags if table else []:
        flag.role = "skills" if skill_key(flag.heading) in needed else None

    spellings: dict[str, Any] = {}

    def spelt(skills: Iterable[Any]) -> list[Any]:
        return list(dict.fromkeys(spellings.setdefault(skill_key(str(s)), s) for s in skills))

    for vehicle in vehicles:
        vehicle["skills"] = spelt(vehicle.get("skills") or ())
    return dict(zip(stops.places.labels, map(spelt, needs)))


def _labels_in(cell: str) -> list[str]:
    parts = LIST_SEPARATOR.split(cell.replace(" or ", ","))
    return [part.strip() for part in parts if part.strip() and name_key(part) != "any"]


def _by_depot(stops: Stops, vehicles: Vehicles) -> dict[str, tuple[str, list[int]]]:
    """A column "depot" may say from which one each stop is served."""
    starts = [name_key(str(own.get("start"))) for own in vehicles]
    for column in stops.table.unclaimed if len(set(starts)) > 1 else []:
        keys = ["" if is_blank(label) else name_key(label) for label in column.labels]
        if name_key(column.heading) in ("depot", "from depot") and set(keys) & set(starts):
            column.role = "vehicle"
            for row, label in enumerate(column.labels):
                if keys[row] and not stops.rows_called(label):
                    column.fault(row, f"no depot is called {label!r}", leaving_out(column))
            return {
                place: (f"depot {label}", [k for k, start in enumerate(starts) if start == key])
                for place, label, key in zip(stops.places.labels, column.labels, keys)
                if key
            }
    return {}
