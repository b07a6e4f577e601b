"""Times of day around the working day: afternoons, nights, and when the vehicles leave.

All times here are seconds since the first midnight, with NaN for none.
"""

import numpy as np

from pymoo_medad.formats.clock import DAY, SECONDS_IN
from pymoo_medad.formats.routing.spans import Layer
from pymoo_medad.formats.tables import times

_HOUR = SECONDS_IN["hours"]
_NOON = DAY / 2
_SHIFT = 12 * _HOUR  # how long a depot without a closing is thought to work, to place the stops
_USUAL_START = 8 * _HOUR
_TIME_FOR_A_CLOSING = 2 * _HOUR  # besides the drive, so that other stops fit in before it
_ROUND_TIME = 5 * SECONDS_IN["minutes"]


def typed_span(what: str, text: str) -> Layer:
    """An option's "8:00" or "8:00 - 17:00", as one row."""
    ends = (text, "") if times.moment_of(str(text)) else times.ends_of_window(str(text))
    moments = [times.moment_of(_with_minutes(end)) for end in ends]
    if any(end and moment is None for end, moment in zip(ends, moments)):
        raise ValueError(f"{what} must be such as '8:00' or '8:00 - 17:00', not {text!r}")
    layer = Layer.empty(1)
    layer.ends[0] = [np.nan if moment is None else moment.seconds for moment in moments]
    layer.may_be_pm[0] = [moment is not None and moment.may_be_pm for moment in moments]
    return layer


def _with_minutes(end: str) -> str:
    return f"{end}:00" if end.isdecimal() else end.replace(".", ":", 1)


def turn_forwards(layer: Layer) -> np.ndarray:
    """Let 9:00-5:00 end in the afternoon, and 22:00-6:00 next day. Returns what each has gained."""
    opens, closes = layer.ends.T
    is_backwards = (closes < opens) & (opens - closes < DAY)
    is_afternoon = is_backwards & layer.may_be_pm[:, 1]
    is_afternoon &= (opens < _NOON + _HOUR) & (closes + _NOON > opens)
    gained = np.where(is_afternoon, _NOON, DAY * is_backwards)
    closes += gained
    return gained


def shows_24_hours(layer: Layer) -> bool:
    return bool((layer.ends >= _NOON + _HOUR).any())


def place_in_day(layer: Layer, day: np.ndarray, may_mean_pm: bool, gained: np.ndarray) -> None:
    """Put each span into a working day, which is one for all rows or one for each."""
    ends = layer.ends
    opens, closes = ends.T
    start, closing = day.T
    end = np.where(np.isfinite(closing), closing, start + _SHIFT)

    def overlap(shift: float) -> np.ndarray:
        earliest, latest = np.fmin(opens, closes) + shift, np.fmax(opens, closes) + shift
        return np.asarray(np.minimum(latest, end) - np.maximum(earliest, start))

    is_movable = ~layer.is_dated & (np.fmin(opens, closes) < DAY)
    if may_mean_pm:  # no window ends before the day starts
        is_early = is_movable & (np.fmax(opens, closes) < start) & (overlap(_NOON) >= 0)
        is_early &= (layer.may_be_pm | np.isnan(ends)).all(axis=1) & np.isfinite(closing)
        ends[is_early & ~np.isnan(closes)] += _NOON
    for shift in (DAY, -DAY):
        is_better = (overlap(shift) >= 0) & (overlap(shift) > overlap(0))
        ends[is_movable & is_better & ((overlap(0) < 0) | (gained > 0))] += shift


def follow(layer: Layer, before: Layer) -> None:
    """In "9:00-12:00, 2:00-5:00" the second is in the afternoon."""
    is_early = layer.may_be_pm.all(axis=1) & (layer.ends[:, 1] < before.ends[:, 0])
    layer.ends[is_early & (layer.ends[:, 0] + _NOON >= before.ends[:, 1])] += _NOON


def departure_for(ends: np.ndarray, closing: float, driving: np.ndarray) -> float:
    """Without an opening, vehicles leave in time for the first window, and not at midnight."""
    opens, closes = ends.T
    driving = np.nan_to_num(driving, posinf=0)
    unopened = np.fmin(np.fmin(closes, closing) - driving - _TIME_FOR_A_CLOSING, _USUAL_START)
    start = np.where(opens > 0, opens - driving, unopened).min(initial=np.inf)
    return float(max(start // _ROUND_TIME * _ROUND_TIME, 0))
