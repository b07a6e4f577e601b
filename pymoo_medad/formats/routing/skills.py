"""The names of skills, in a cell or over a column of yes and no."""

import re

from pymoo_medad._checks import name_key
from pymoo_medad.formats.tables.cells import Cell, is_blank

_BETWEEN = re.compile(r"[;,|\n/+&]| and ")
_VERBS = {*"need needs needed require requires required has have with is".split()}


def skills_in(cell: Cell) -> list[str]:
    if is_blank(cell) or name_key(str(cell)) == "no":
        return []
    return [name_key(part).rstrip(".") for part in _BETWEEN.split(str(cell)) if part.strip(". ")]


def skill_key(name: str) -> str:
    """The same for "Tail-lift", "has tail lift" and "taillift required"."""
    words = re.split(r"[-\s_?]+", name_key(name))
    return "".join(word for word in words if word not in _VERBS) or name
