"""Libraries' solutions, whose places go by position."""

import re

from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tsplib.document import Document

_SNIFFED_CHARACTERS = 2000
_ROUTE = re.compile(r"(?im)^[ \t]*Route[ \t]*#?[ \t]*[0-9]+[ \t]*:")
_COST = re.compile(r"(?i)\s*cost\W+([0-9]+\.?[0-9]*)\s*")
_SEQUENCE = "NODE_SEQUENCE_SECTION"
_OPLIB_KEYWORDS = ("COST_LIMIT", "ROUTE_NODES", "ROUTE_SCORE", "ROUTE_COST", "DEPOT_SECTION")


def is_solution(source: Source) -> bool:
    is_named_so = source.path.suffix.lower() == ".sol"  # a plan may have no route
    start = source.text[:_SNIFFED_CHARACTERS]
    return is_named_so or _SEQUENCE in start or _ROUTE.search(start) is not None


def read_solution(source: Source) -> tuple[list[list[int]], float | None]:
    """The routes, and the cost if the file states one."""
    if _SEQUENCE in source.text:
        return _read_oplib(source)
    routes = []
    cost = None
    others = []
    for number, line in enumerate(source.text.split("\n"), start=1):
        if match := _ROUTE.match(line):
            words = line[match.end() :].split()
            if not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
                raise source.error("a route must be the numbers of its stops", number)
            routes.append([int(word) for word in words])
        elif stated := _COST.fullmatch(line):
            cost = float(stated[1])
        elif line.strip() and not line.lower().startswith(("cost", "notice:")):
            others.append(line.strip()[:40])
    if others and not routes:
        raise source.error("expected lines such as 'Route #1: 4 2 7'")
    source.ignore("lines that are no routes", others)
    return routes, cost


def _read_oplib(source: Source) -> tuple[list[list[int]], float | None]:
    """Its one route starts with the depot, and counts the places from 1."""
    document = Document(source, ("OP",), [_SEQUENCE, *_OPLIB_KEYWORDS])
    nodes = document.listed(_SEQUENCE)
    if not all(node >= 1 and node.is_integer() for node in nodes):
        raise document.error(_SEQUENCE, "a route must be the numbers of its stops")
    cost = document.number("ROUTE_COST") if "ROUTE_COST" in document.values else None
    return [[int(node) - 1 for node in nodes[1:]]], cost


def write_solution(routes: list[list[int]], cost: float, notice: str | None) -> bytes:
    lines = [f"Route #{k + 1}: {' '.join(map(str, stops))}" for k, stops in enumerate(routes)]
    lines += [f"Cost {cost:.15g}", *([f"Notice: {' '.join(notice.split())}"] if notice else [])]
    return "".join(f"{line}\n" for line in lines).encode()
