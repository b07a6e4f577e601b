"""The units that bare numbers in a column of times can have. Only a single reading is taken."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_medad.formats.clock import DAY, SECONDS_IN
from pymoo_medad.formats.units import Unit

_UNIX_SECONDS = (1e9, 4e9)  # the years 2001 to 2096
_SERIAL_DAYS = (36526, 73050)  # a spreadsheet's numbers for the years 2000 to 2099
_QUARTERS = {0, 15, 30, 45}
_EARLIEST_HHMM = 400  # a smaller number is rather minutes
# Of the latest opening or closing in a plan, and of its usual service
_ENDS = {"seconds": (2880, np.inf), "minutes": (24, 7200), "hours": (0, 168)}
_SERVICE = {"seconds": (30, np.inf), "minutes": (1, 240), "hours": (0, 4)}
PAUSE = {"minutes": (1, 240), "hours": (0, 2), "seconds": (241, np.inf)}
WORKING_DAY = {"hours": (0, 24), "minutes": (24.5, 1440), "seconds": (1441, np.inf)}


def readings_of_ends(
    values: np.ndarray, texts: Sequence[str], clock: str, is_beside_clock_times: bool
) -> list[str]:
    """For openings and closings. `clock` is the unit of the travel times."""
    low, high = values.min(), values.max()
    are_whole = (values % 1 == 0).all()
    if _UNIX_SECONDS[0] <= low <= high <= _UNIX_SECONDS[1]:
        return ["seconds"]
    if _UNIX_SECONDS[0] <= low / 1000 <= high / 1000 <= _UNIX_SECONDS[1]:
        return ["milliseconds"]
    if not are_whole and _SERIAL_DAYS[0] <= low <= _SERIAL_DAYS[1] and high - low < 7:
        return ["days"]
    if high <= 24:
        return _readings_of_hours(values, texts, clock)
    minutes = set(values % 100)
    may_be_hhmm = (
        are_whole and high <= 2400 and max(minutes) < 60 and values[values > 0].min() >= 100
    )
    is_padded = any(re.fullmatch("0[0-9]{3}", text) for text in texts)
    looks_hhmm = may_be_hhmm and low >= _EARLIEST_HHMM and (minutes <= _QUARTERS or high > 1440)
    if (is_padded and max(minutes) < 60) or (may_be_hhmm and is_beside_clock_times):
        return ["clock"]
    if looks_hhmm:
        return ["clock"] if minutes <= _QUARTERS and high > 1440 else ["minutes", "clock"]
    if _ENDS[clock][0] < high <= _ENDS[clock][1] and not is_beside_clock_times:
        return [clock]
    return ["minutes", "seconds"] if clock != "hours" else ["minutes", "seconds", "hours"]


def _readings_of_hours(values: np.ndarray, texts: Sequence[str], clock: str) -> list[str]:
    hundredths = set(np.round(values % 1 * 100))
    if hundredths == {0}:
        counts_from_start = values.min() == 0 and values.max() < 24 and clock != "hours"
        return ["hours", clock] if counts_from_start else ["hours"]
    if values.max() < 2:
        return ["days", "hours"] if clock == "hours" else ["days"]
    has_fifty = any(re.search(r"[.,]50$", text) for text in texts)
    if max(hundredths) >= 60 or (hundredths <= {0, 25, 50} and not has_fifty):
        return ["hours"]
    return ["clock"] if hundredths <= _QUARTERS and clock != "hours" else ["clock", "hours"]


def readings_of_service(values: np.ndarray, clock: str, unit_of_windows: str | None) -> list[str]:
    """Beside clock times it is minutes, and beside bare windows in the clock's unit it is that."""
    usual = np.median(values[values > 0])
    fitting = [unit for unit, (low, high) in _SERVICE.items() if low <= usual <= high]
    expected = [clock] if unit_of_windows == clock else ["minutes"]
    if unit_of_windows is None or (clock == "hours" and clock not in fitting):
        expected = ["minutes", clock]
    if len(readings := [unit for unit in fitting if unit in expected]) == 1:
        return readings
    days = ["days"] * bool(values.max() < 0.1)
    return list(dict.fromkeys([*days, *fitting, "minutes", clock, "seconds"]))[:3]


def readings_within(value: float, ranges: dict[str, Any]) -> list[str]:
    """For a `PAUSE` or a `WORKING_DAY`."""
    return [unit for unit, (low, high) in ranges.items() if low <= value <= high] or [*ranges]


def in_seconds(values: np.ndarray, unit: Unit) -> np.ndarray:
    """The "clock" is 830 or 8.30. Like a spreadsheet's days, it is exact to the second."""
    high = np.nanmax(values, initial=0, where=np.isfinite(values))
    is_military = unit.size == 60 and np.all(np.nan_to_num(values) % 100 < 60) and high > 400
    if unit.kind == "clock" or is_military:
        hours, minutes = np.divmod(np.round(values if high >= 100 else 100 * values), 100)
        return np.asarray(hours * SECONDS_IN["hours"] + minutes * SECONDS_IN["minutes"])
    seconds = values * float(60 * unit.size)
    return np.round(seconds) if 60 * unit.size == DAY else seconds
