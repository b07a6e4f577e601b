"""The keys of VROOM's input, and what each must hold. Every fault names its key."""

from collections.abc import Callable
from typing import Any

from pymoo_medad.formats.json_sources.values import Record
from pymoo_medad.formats.source import Source

_LARGEST = 2**64
_MOST_TOLD = 50
Check = tuple[Callable[[Any], bool], str]


def _is_whole(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < _LARGEST and value % 1 == 0


def _is_list(value: Any, is_item: Callable[[Any], bool], size: int | None = None) -> bool:
    return isinstance(value, list) and size in (None, len(value)) and all(map(is_item, value))


def _is_window(value: Any) -> bool:
    return _is_list(value, _is_whole, 2) and value[0] <= value[1]


def _is_position(value: Any) -> bool:
    are_numbers = _is_list(value, lambda own: type(own) in (int, float), 2)
    return are_numbers and abs(value[0]) <= 180 and abs(value[1]) <= 90


_WHOLE: Check = _is_whole, "a whole number from 0"
_WHOLES: Check = lambda own: _is_list(own, _is_whole), "a list of whole numbers from 0"
_TEXT: Check = lambda own: isinstance(own, str), "a text"
_POSITION: Check = _is_position, "[lon, lat]"
_WINDOWS: Check = lambda own: _is_list(own, _is_window), "a list of [start, end]"
_ANY: Check = lambda own: True, ""
_UNSUPPORTED: Check = lambda own: not own, "left out, since it is not supported"

_TASK = {
    "id": _WHOLE,
    "description": _TEXT,
    "location": _POSITION,
    "location_index": _WHOLE,
    "setup": _WHOLE,
    "service": _WHOLE,
    "setup_per_type": _UNSUPPORTED,
    "service_per_type": _UNSUPPORTED,
    "time_windows": _WINDOWS,
}
_ORDER = {"amount": _WHOLES, "skills": _WHOLES, "priority": _WHOLE}
_BREAK = {
    "id": _WHOLE,
    "description": _TEXT,
    "service": _WHOLE,
    "time_windows": (lambda own: _WINDOWS[0](own) and len(own) < 2, "a list of one [start, end]"),
    "max_load": _UNSUPPORTED,
}
_VEHICLE = {
    "id": _WHOLE,
    **dict.fromkeys(["profile", "description", "type"], _TEXT),
    **dict.fromkeys(["start", "end"], _POSITION),
    **dict.fromkeys(["start_index", "end_index", "max_tasks"], _WHOLE),
    **dict.fromkeys(["max_travel_time", "max_distance"], _WHOLE),
    **dict.fromkeys(["capacity", "skills"], _WHOLES),
    "costs": dict.fromkeys(["fixed", "per_hour", "per_km", "per_task_hour"], _WHOLE),
    "time_window": (_is_window, "[start, end]"),
    "breaks": [_BREAK],
    "speed_factor": (lambda own: type(own) in (int, float) and 0 < own <= 5, "above 0, up to 5"),
    "steps": [
        {"type": _TEXT, "id": _WHOLE}
        | dict.fromkeys(["service_at", "service_after", "service_before"], _UNSUPPORTED)
    ],
}
_INPUT = {
    "vehicles": [_VEHICLE],
    "jobs": [_TASK | _ORDER | {"delivery": _WHOLES, "pickup": _WHOLES}],
    "shipments": [_ORDER | {"pickup": _TASK, "delivery": _TASK}],
    "matrices": _ANY,
    "matrix": _ANY,
}


def checked(source: Source, document: Record) -> Record:
    """Without its nulls, and the keys that VROOM does not know either."""
    faults: list[str] = []
    unknown: dict[str, None] = {}

    def visit(value: Any, shape: Any, path: str) -> Any:
        if isinstance(shape, tuple):
            faults.extend([] if shape[0](value) else [f"{path} must be {shape[1]}"])
            return value
        if not isinstance(value, type(shape)):
            faults.append(f"{path} must be {'a list' if isinstance(shape, list) else 'an object'}")
            return type(shape)()
        if isinstance(shape, list):
            return [visit(item, shape[0], f"{path}[{k}]") for k, item in enumerate(value)]
        given = {key: own for key, own in value.items() if key in shape and own is not None}
        unknown.update(dict.fromkeys(key for key in value if key not in shape))
        needed = [key for key in ("pickup", "delivery") if shape.get(key) is _TASK]
        needed += ["id"] * ("description" in shape)
        faults.extend(f"{path} needs {key!r}" for key in needed if key not in given)
        return {
            key: visit(own, shape[key], f"{path}.{key}".lstrip(".")) for key, own in given.items()
        }

    result = visit(document, _INPUT, "")
    refuse(source, faults)
    source.ignore("keys", list(unknown))
    return dict(result)


def refuse(source: Source, faults: list[str]) -> None:
    if faults:
        more = [f"and {len(faults) - _MOST_TOLD} more"] * (len(faults) > _MOST_TOLD)
        raise source.error("; ".join(faults[:_MOST_TOLD] + more))
