"""Telling the methods that we know from those that a user has overridden or patched."""

from typing import Any

_EVALUATION = (
    "evaluate",
    "do",
    "_evaluate",
    "_evaluate_vectorized",
    "_evaluate_elementwise",
    "_format_dict",
    "get_route_length",
)


def evaluation_of(problem_class: type) -> dict[str, Any]:
    """Call this at import, so that a method patched onto the class later counts as the user's."""
    return {
        name: getattr(problem_class, name) for name in _EVALUATION if name in dir(problem_class)
    }


def has_methods(instance: object, methods: dict[str, Any]) -> bool:
    return all(
        getattr(getattr(instance, name, None), "__func__", None) is method
        for name, method in methods.items()
    )
