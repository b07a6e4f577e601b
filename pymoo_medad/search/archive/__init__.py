"""The non-dominated tours found so far, and choosing a few that stand for all."""

from pymoo_medad.search.archive.non_dominated import Archive

__all__ = ["Archive"]
