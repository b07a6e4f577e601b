"""Times of day around the depot's shift: afternoons, nights, and when the vehicles leave.

All times here are seconds since the first midnight, with NaN for none.
"""

import numpy as np

from pymoo_medad._checks import listing
from pymoo_medad.formats.clock import DAY, SECONDS_IN, clock_text
from pymoo_medad.formats.options import option
from pymoo_medad.formats.routing.stops import Stops
from pymoo_medad.formats.tables import times

_HOUR = SECONDS_IN["hours"]
_NOON = DAY / 2
_SHIFT = 12 * _HOUR  # how long a depot without a closing is thought to work, to place the stops
_USUAL_START = 8 * _HOUR
_TIME_FOR_A_CLOSING = 2 * _HOUR  # besides the drive, so that other stops fit in before it
_ROUND_TIME = 5 * SECONDS_IN["minutes"]


def stated_shift(text: str, own: np.ndarray) -> tuple[np.ndarray, list[bool]]:
    """The depot's window with `shift=` in place of its ends, and whether each may be PM."""
    ends = (text, "") if times.moment_of(str(text)) else times.ends_of_window(str(text))
    moments = [times.moment_of(f"{end}:00" if end.isdecimal() else end) for end in ends]
    if any(end and moment is None for end, moment in zip(ends, moments)):
        raise ValueError(f"shift must be such as '8:00' or '8:00 - 17:00', not {text!r}")
    seconds = [old if new is None else new.seconds for old, new in zip(own, moments)]
    return np.array(seconds), [new is not None and new.may_be_pm for new in moments]


def place_on_the_clock(
    stops: Stops, ends: np.ndarray, may_be_pm: np.ndarray, is_dated: np.ndarray, depot: int
) -> None:
    """Let 9:00-5:00 end in the afternoon and 22:00-6:00 next day; put each window in the shift."""
    before = ends.copy()
    opens, closes = ends.T
    shows_24_hours = bool((before >= _NOON + _HOUR).any() and not may_be_pm.all())
    is_backwards = (closes < opens) & (opens - closes < DAY)
    is_afternoon = (
        is_backwards & may_be_pm[:, 1] & (opens < _NOON + _HOUR) & (closes + _NOON > opens)
    )
    closes[is_afternoon] += _NOON
    closes[is_backwards & ~is_afternoon] += DAY
    if not np.isnan(opens[depot]):
        start = opens[depot]
        end = closes[depot] if np.isfinite(closes[depot]) else start + _SHIFT

        def overlap(shift: float) -> np.ndarray:
            earliest, latest = np.fmin(opens, closes) + shift, np.fmax(opens, closes) + shift
            return np.asarray(np.minimum(latest, end) - np.maximum(earliest, start))

        is_movable = ~is_dated & (np.fmin(opens, closes) < DAY)
        is_early = is_movable & (np.fmax(opens, closes) < start) & (overlap(_NOON) >= 0)
        is_early &= (may_be_pm | np.isnan(ends)).all(axis=1) & np.isfinite(closes[depot])
        # No window ends before the day starts. Nor does a sheet with 17:00 mean 15:00 by 3:00.
        if not shows_24_hours or is_afternoon[depot]:
            ends[is_early & ~np.isnan(closes)] += _NOON
        for shift in (DAY, -DAY):
            is_better = (overlap(shift) >= 0) & (overlap(shift) > overlap(0))
            ends[is_movable & is_better & ((overlap(0) < 0) | is_backwards)] += shift
    moved = np.flatnonzero(~np.isclose(ends, before, equal_nan=True).all(axis=1))
    texts = [" to ".join(clock_text(t, "seconds") for t in ends[row] if t == t) for row in moved]
    if read := [f"{stops.places.labels[row]}: {text}" for row, text in zip(moved, texts)]:
        stops.source.remark(f"these windows lie in the afternoon or past midnight: {listing(read)}")


def fill_departure(stops: Stops, ends: np.ndarray, depot: int, driving: np.ndarray) -> None:
    """Without an opening, vehicles leave in time for the first window, and not at midnight."""
    if not np.isnan(ends[depot, 0]):
        return
    opens, closes = np.delete(ends, depot, axis=0).T
    driving = np.nan_to_num(np.delete(driving, depot), posinf=0)
    closings = np.fmin(closes, ends[depot, 1])
    unopened = np.fmin(closings - driving - _TIME_FOR_A_CLOSING, _USUAL_START)
    start = np.where(opens > 0, opens - driving, unopened).min(initial=np.inf)
    ends[depot, 0] = max(start // _ROUND_TIME * _ROUND_TIME, 0)
    leaving = clock_text(ends[depot, 0], "seconds")
    stops.source.remark(
        f"the depot has no opening, so vehicles leave at {leaving}; for another time, pass such as "
        f"{option('shift', '7:00')}"
    )
