"""A page on which to explore a front: one HTML file that needs no network."""

import html
import json
from importlib.resources import files
from os import PathLike
from pathlib import Path
from string import Template

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_medad.formats.atomic import write_atomically
from pymoo_medad.formats.front_files import Front
from pymoo_medad.plotting.page.content import page_content
from pymoo_medad.problems.names import objective_names
from pymoo_medad.results.choice import ByObjective, Choice, checked_limits

_SHARED_SCRIPTS = "elements figures choice state labels chart controls roads map parallel".split()


class Page:
    """`html` is the whole page. A notebook shows it when it is a cell's last value."""

    def __init__(self, text: str) -> None:
        self.html = text

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 760px; border: 0"
        return f'<iframe style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def explore_front(
    result: Result | Front,
    path: str | PathLike[str] | None = None,
    *,
    problem: Problem | None = None,
    row: int | None = None,
    limits: ByObjective | None = None,
) -> Page:
    """Make a page on which to choose a tour or a plan from the front.

    It is one file that needs no network. A front of over 5000 solutions, or of fewer large ones,
    is thinned.

    Parameters
    ----------
    result
        A result, or a loaded front.
    path
        Where to save the page. A notebook shows the returned object without it.
    problem
        The problem of a loaded front.
    row
        The row that is shown first. By default, the one that `choose` gives for the limits.
    limits
        The limits with which the page opens, as in `choose`.

    Returns
    -------
    Page
        Its `html` is the text of the page.

    Examples
    --------
    >>> page = explore_front(prove_front(random_motsp(8, seed=1)), "front.html")
    >>> page.html[:15]
    '<!DOCTYPE html>'
    """
    if problem is None:
        problem = getattr(result, "problem", None)
    if problem is None:
        raise ValueError("a loaded front needs its problem: pass problem=")
    most = checked_limits(limits, objective_names(problem))
    given = None if row is None else Choice(row, "the page was made for it", is_by_limits=False)
    return make_page(result, problem, most, given, path)


def make_page(
    result: Result | Front,
    problem: Problem,
    limits: np.ndarray,
    choice: Choice | None,
    path: str | PathLike[str] | None,
    checked: np.ndarray | None = None,
) -> Page:
    content = page_content(result, problem, limits, choice)
    content["checked"] = None if checked is None else checked.tolist()
    content["stem"] = "" if path is None else Path(path).stem
    kind = content["kind"]
    scripts = [_part(f"{name}.js") for name in (*_SHARED_SCRIPTS, kind, "page")]
    text = Template(_part("page.html")).substitute(
        style=_part("page.css"),
        kind=kind,
        # Escaped, so that no name can end the script element.
        content=json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(['"use strict";', "(() => {", *scripts, "})();"]),
    )
    if path is not None:
        write_atomically(path, text.encode())
    return Page(text)


def _part(name: str) -> str:
    return files(__name__).joinpath(name).read_text("utf-8")
