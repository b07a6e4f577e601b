"""The declared roles of columns, and the headings by which each is known.

Headings are compared without letter case, blanks, accents, units and a plural s.
"""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from pymoo_medad.formats.units import UNITS
from pymoo_medad.formats.words import words_in


class Role(NamedTuple):
    """Besides its `headings`, any that has one of the `words`, and otherwise only `context`."""

    name: str
    headings: str
    words: str = ""
    context: str = ""

    def lists(self, heading: str) -> bool:
        return not set(keys_of(heading)).isdisjoint(self.headings.split())

    def rank(self, heading: str) -> int | None:
        """0 for the role's own name. None, if the heading is not of this role."""
        known = [self.name.replace(" ", ""), *self.headings.split()]
        for key in keys_of(heading):
            if key in known:
                return known.index(key)
        words = [word for word in _bare_words(heading) if word not in _FILLING]
        own, context = self.words.split(), self.context.split()
        is_own = [word in own or word.removesuffix("s") in own for word in words]
        is_near = [word.removesuffix("s") in context or word in UNITS for word in words]
        return len(known) if any(is_own) and all(map(max, is_own, is_near)) else None


_FILLING = {"of", "in", "at", "per", "the", "de"}
_WEIGHTS = ("kg", "t", "l", "lb", "lbs")
_VISIT = "time window tw delivery deliver available availability open opening slot service visit "
_VISIT += "arrival arrive customer stop hour period"
_PLACE = "customer cust client stop site store shop order job location place account delivery "
_PLACE += "node city point waypoint outlet company kunden"

NAME = Role(
    "name",
    "stopname customername clientname placename locationname sitename cityname stop customer "
    "client place site store shop company recipient kunde cliente nom nombre nome naam title label "
    "location city citie town ort firma",
    "name",
    _PLACE,
)
NUMBER = Role(
    "id",
    "no nr number node order kundennummer kundennr",
    "id no nr num number code ref reference key index",
    _PLACE,
)
ADDRESS = Role("address", "addresse adresse anschrift", "address", f"{_PLACE} street full")
POSTAL = Role("street", "strasse postcode postalcode zip zipcode plz city town ort country")
NAMING = (NAME, NUMBER, ADDRESS)
POSITION = Role("position", "location coordinate coord gps wkt geometry point pos")
FROM = Role("from", "source origin fromcity cityfrom", "from origin", f"{_PLACE} id name")
TO = Role("to", "target destination tocity cityto", "to destination", f"{_PLACE} id name")

STOP_ROLES = (
    Role(
        "demand",
        "quantity qty load weight volume size unit amount crate boxe parcel package pallet item "
        "piece case kg orderquantity ordersize deliveryquantity menge bedarf gewicht anzahl kisten "
        "pakete paletten quantite demande poid coli cantidad demanda peso quantita domanda "
        "quantidade aantal",
        "demand quantity qty load weight wt wgt volume vol cube cbm mass kg lb tonne crate box "
        "boxes parcel package pallet cage carton needed",
        "package parcel order ordered delivery customer cargo total gross net amount number no num "
        "count needed required stop",
    ),
    Role(
        "closes",
        "close closing latest due duedate dueby deadline end lateststart notafter deliverby "
        "deliverbefore until till before to bi schliesst spatesten ende zeitfensterbi fermeture "
        "fin cierre hasta chiusura alle",
        "close closing latest late due deadline end finish until till to",
        _VISIT,
    ),
    Role(
        "opens",
        "open opening openingtime earliest earlieststart ready start notbefore deliverafter from "
        "after von ab offnet fruhesten beginn zeitfenstervon ouverture debut apertura desde inicio "
        "dalle",
        "open opening earliest early ready start begin from",
        _VISIT,
    ),
    Role(
        "window",
        "tw openinghour openingtimes hour deliverytime time when zeitfenster offnungszeiten "
        "lieferzeit creneau horaire horario ventana orario tijdvenster",
        "window slot",
        _VISIT,
    ),
    Role(
        "service",
        "duration stoptime stopminute timeonsite onsite timeatstop visittime stay servicezeit "
        "dauer standzeit aufenthalt duree tempsdeservice duracion servicio tiempodeservicio durata",
        "service svc duration dwell unload unloading handling",
        "time tw stop visit site on job task customer",
    ),
    Role("prize", "profit reward score pramie gewinn punkte premio"),
    Role(
        "after",
        "follow mustfollow comesafter visitafter afterstop predecessor require dependson "
        "precededby nach vorganger apre despuesde",
    ),
    Role(
        "ship to",
        "shipsto shipmentto shipment deliverto deliversto deliveryto dropoff dropoffat dropat "
        "sendto goesto destination to liefernan lieferungan ziel destino",
    ),
    Role("amount", "shipmentamount shipmentsize shipmentquantity shipamount shipquantity shipped"),
    Role("release", "releasetime released releasedate goodsready freigabe"),
    Role("priority", "prio importance prioritat priorite prioridad"),
    Role(
        "needs",
        "need skill require requirement equipment anforderung competence",
        "skill equipment",
        "need needed required requires vehicle special",
    ),
    Role(
        "vehicle",
        "vehicletype driver van truck fahrzeug fahrer vehicule vehiculo",
        "vehicle",
        "assigned fixed required only name id no number",
    ),
    Role("usual", "", "usual regular preferred", "vehicle driver van truck"),
    Role("day", "date weekday deliverydate deliveryday datum lieferdatum liefertag"),
)
DEMAND, SHIP_TO, SERVICE = (
    next(role for role in STOP_ROLES if role.name == name)
    for name in ("demand", "ship to", "service")
)
KIND = Role("type", "kind role category depot isdepot typ", "type", _PLACE)
PICKUP = Role(
    "pickup",
    "return collect collection emptie backhaul",
    "pickup pick return collect collection empty empties backhaul abholung leergut retour",
    "up to qty quantity amount",
)
CAPACITY = Role(
    "capacity",
    "capacitie payload maxload",
    "capacity capacities cap payload kapazitat nutzlast capacite capacidad capacita capaciteit",
    "vehicle van max kg",
)
NOTE = Role("note", "comment remark instruction description info phone tel email status bemerkung")

_VEHICLE = "vehicle van truck driver"
_DEPOT = "at depot location place yard site point"
_SHIFT = "shift work working time day driver available"
_BREAK = "break lunch pause rest"
VEHICLE_ROLES = (
    Role(
        "label",
        "name vehicle vehicletype van truck driver drivername fahrzeug fahrer vehicule vehiculo "
        "nom nombre bezeichnung registration reg plate numberplate licenseplate licenceplate "
        "kennzeichen id vehicleid type kind model description",
    ),
    Role("count", "number quantity qty howmany vehicles anzahl numavailable", "count", _VEHICLE),
    Role("available", "active inuse use inservice working today verfugbar status"),
    Role(
        "start",
        "from origin home base yard standort depart",
        "start starting depot",
        f"{_DEPOT} from home",
    ),
    Role("end", "to destination returnto ende ziel arrivee", "end ending finish", _DEPOT),
    Role("returns", "return returntodepot returntostart roundtrip closed"),
    Role(
        "shift",
        "hour workinghour workhour workingtime availability window timewindow schicht arbeitszeit "
        "shifttime shifthour horaire turno",
    ),
    Role("shift start", "von beginn", "start begin from opens earliest leave departure", _SHIFT),
    Role("shift end", "bi", "end finish to until closes latest back", f"{_SHIFT} by return"),
    Role("break", "", _BREAK, "length duration time"),
    Role("break window", "", "window between slot at", f"{_BREAK} time"),
    Role("break start", "", "start from earliest after begin", f"{_BREAK} window time"),
    Role("break end", "", "end to until latest by before", f"{_BREAK} window time start"),
    Role("skills", "skill equipment feature capabilitie has ausstattung competence"),
    Role("reloads", "mayreload canreload nachladen", "reload refill", _DEPOT),
    Role("reload time", "reload reloadduration reloadingtime refilltime turnaround turnaroundtime"),
    Role("max trips", "maximumtrip maxtour triplimit"),
    Role("speed", "kmh kph mph geschwindigkeit vitesse", "speed", "average avg kmh kph mph"),
    Role("profile", "mode travelmode routingprofile"),
)


def _axes(**synonyms: str) -> dict[str, str]:
    return {word: axis for axis, words in synonyms.items() for word in words.split()}


_AXES = _axes(
    x="x х xcoord xcoordinate easting rechtswert ostwert abscisse abscisa ascissa",
    y="y у ycoord ycoordinate northing hochwert nordwert ordonnee ordenada ordinata",
    z="z zcoord zcoordinate",
    latitude="lat latitude latitud latitudine breite breitengrad breedte breedtegraad szerokosc "
    "sirka szelesseg breddgrad breddegrad leveysaste enlem широта πλατοσ",
    longitude="lon lng long longitude longitud longitudine lange laenge langengrad laengengrad "
    "lengte lengtegraad długosc delka hosszusag langdgrad længdegrad lengdegrad pituusaste boylam "
    "долгота довгота μηκοσ",
)
_TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|totale|totaal|sum|summe|summa|suma|somme|somma|soma|gesamt|razem"
    r"|celkem|итого|всего|合計|σ|average|mean)"
)


def _bare_words(heading: str) -> tuple[str, ...]:
    return words_in(re.sub(r"[(\[（].*[)\]）]", "", heading[:200]))


@lru_cache(maxsize=4096)
def keys_of(heading: str) -> list[str]:
    """The heading as it is, and without a unit, as in "Service time (min)" or "demand_kg"."""
    words = _bare_words(heading)
    spellings = ["".join(words)]
    if len(words) > 1 and (words[-1] in UNITS or words[-1] in _WEIGHTS):
        spellings.append("".join(words[:-2] if words[-2] == "in" else words[:-1]))
    if words[:2] in (("number", "of"), ("no", "of")):
        spellings.append("".join(words[2:]))
    return [key for text in spellings for key in (text, text.removesuffix("s"))]


def axes_in(heading: str) -> tuple[list[str], str]:
    """The axes that a heading names in any language, and the rest of it, such as the 2 of x2."""
    words = words_in(heading)
    axes = [_AXES[word] for word in words if word in _AXES]
    return axes, " ".join(word for word in words if word not in _AXES)


def located(fields: dict[str, Any], lon: object, lat: object) -> dict[str, Any]:
    """The record of a map's point, whose own position stands in place of any in its fields."""
    others = {key: own for key, own in fields.items() if not axes_in(key)[0]}
    return others | {"lon": lon, "lat": lat}


@lru_cache(maxsize=4096)
def is_known(heading: str) -> bool:
    roles = (*NAMING, FROM, TO, *STOP_ROLES, KIND, CAPACITY, NOTE, *VEHICLE_ROLES)
    return bool(axes_in(heading)[0]) or any(role.rank(heading) is not None for role in roles)


def is_total(cell: object) -> bool:
    return _TOTAL.fullmatch(" ".join(words_in(str(cell)))) is not None
