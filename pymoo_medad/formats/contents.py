"""The first stage of reading: bytes become tables of cells, or costs where that is sure."""

from dataclasses import dataclass, field
from typing import Any

from pymoo_medad.formats.cost_data import CostData
from pymoo_medad.formats.tables.grid import Grid


@dataclass
class Contents:
    """What a file holds."""

    grids: list[Grid] = field(default_factory=list)
    costs: list[CostData] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    """The keys of JSON that hold neither, with their values."""
