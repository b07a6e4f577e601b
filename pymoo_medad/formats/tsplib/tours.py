"""TSPLIB tour files."""

from itertools import groupby

import numpy as np

from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tsplib.document import Document


def read_tours(source: Source) -> np.ndarray:
    """Return the tours of a tour file as rows of 0-based cities."""
    document = Document(source, ("TOUR",))
    groups = groupby(document.listed("TOUR_SECTION"), key=lambda city: city != -1)
    tours = [list(tour) for is_tour, tour in groups if is_tour] or [[]]
    n = int(document.values.get("DIMENSION", max(1, len(tours[0]))))
    if any(sorted(tour) != list(range(1, n + 1)) for tour in tours):
        raise document.error("TOUR_SECTION", f"a tour must hold each of the cities 1 to {n} once")
    return np.array(tours, dtype=np.int64) - 1


def tsplib_numbers(names: list[str]) -> list[str]:
    """Cities that are named 1 to n keep their numbers. Others are counted from 1."""
    numbers = [str(k + 1) for k in range(len(names))]
    return names if set(names) == set(numbers) else numbers


def write_tour(tour: list[int], names: list[str], closed: bool) -> bytes:
    numbers = tsplib_numbers(names)
    lines = ["NAME : route", "TYPE : TOUR"]
    if not closed:
        lines.append("COMMENT : an open path")
    lines += [f"DIMENSION : {len(tour)}", "TOUR_SECTION", *(numbers[k] for k in tour), "-1", "EOF"]
    return "".join(f"{line}\n" for line in lines).encode()
