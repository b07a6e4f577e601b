"""TSPLIB tour files."""

import numpy as np

from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tsplib.document import Document


def read_tours(source: Source) -> np.ndarray:
    """Return the tours of a tour file as rows of 0-based cities."""
    document = Document(source, ("TOUR",))
    tours: list[list[float]] = [[]]
    for value in np.concatenate([np.empty(0), *document.numbers("TOUR_SECTION")]):
        if value == -1:
            tours.append([])
        else:
            tours[-1].append(value)
    tours = [tour for tour in tours if tour] or [[]]
    n = int(document.values.get("DIMENSION", max(1, len(tours[0]))))
    if any(sorted(tour) != list(range(1, n + 1)) for tour in tours):
        raise document.error("TOUR_SECTION", f"a tour must hold each of the cities 1 to {n} once")
    return np.array(tours, dtype=np.int64) - 1
