"""Times in the unit of a table of travel times, written for people."""

import math

from pymoo_medad.formats.units import Unit, unit_in

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600}
DAY = 24 * SECONDS_IN["hours"]
_NOISE = 1e-8
_LARGEST_ROUNDED = 1e12
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


def time_unit_of(unit: Unit | None) -> str | None:
    """The name in `SECONDS_IN`, if the unit has one."""
    if unit is None or unit.kind != "time":
        return None
    return next((name for name, size in SECONDS_IN.items() if size == 60 * unit.size), None)


def checked_time_unit(given: object) -> str:
    """Any usual spelling is taken, such as "min"."""
    name = time_unit_of(unit_in(given)) if isinstance(given, str) else None
    if name is None:
        raise ValueError(f"time_unit must be {' or '.join(map(repr, SECONDS_IN))}, not {given!r}")
    return name


def amount_text(value: float, rounds_up: bool = False) -> str:
    """With at most two decimals, or as many as show four digits."""
    if rounds_up and 0 < abs(value) < _LARGEST_ROUNDED:
        scale = 10.0 ** max(2, min(3 - math.floor(math.log10(abs(value))), 300))
        value = math.ceil(value * scale - _NOISE) / scale
    return f"{round(value, 2):.12g}" if abs(value) >= 10 else f"{value:.4g}"


def clock_text(time: float, unit: str | None, with_seconds: bool = False) -> str:
    """Such as 08:30, or 01:30+1 on the next day. Without a unit it is the plain number."""
    if unit is None or not math.isfinite(time):
        return f"{time:.10g}" if with_seconds else amount_text(time)
    step = 1 if with_seconds else 60
    day, seconds = divmod(math.floor(time * SECONDS_IN[unit] / step + 0.5) * step, DAY)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
    if seconds % 60:
        text += f":{seconds % 60:02}"
    return f"{text}{day:+}" if day else text


def duration_text(span: float, unit: str | None, rounds_up: bool = False) -> str:
    """Such as 2 h 05 min. Without a unit it is the plain number."""
    if unit is None or not math.isfinite(span):
        return amount_text(span, rounds_up)
    seconds = span * SECONDS_IN[unit]
    if 0 < seconds < 60:
        return f"{math.ceil(seconds)} s"
    hours, minutes = divmod(
        math.ceil(seconds / 60 - _NOISE) if rounds_up else round(seconds / 60), 60
    )
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def tick_step(seconds: float, most_ticks: int = 8) -> int:
    """The round number of seconds between the ticks of an axis that spans so many."""
    fitting = (60 * minutes for minutes in _TICK_MINUTES if 60 * minutes * most_ticks >= seconds)
    return next(fitting, DAY * math.ceil(seconds / most_ticks / DAY))
