"""The public functions and classes document themselves, with examples that run."""

import doctest
import inspect
import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_medad
from pymoo_medad import MOTSP, MOVRP, experiments, plotting

PUBLIC = {
    name: getattr(package, name)
    for package in (pymoo_medad, plotting, experiments)
    for name in package.__all__
}
CONSTRUCTORS = {
    f"{problem.__name__}.{name}": getattr(problem, name)
    for problem in (MOTSP, MOVRP)
    for name in vars(problem)
    if name.startswith("from_")
}
DOCUMENTED = PUBLIC | CONSTRUCTORS


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_sections(name):
    documented = DOCUMENTED[name]
    text = inspect.getdoc(documented)
    assert "Examples\n--------" in text
    assert "Parameters\n----------" in text or "Attributes\n----------" in text
    named = set(re.findall(r"\w+", " ".join(re.findall(r"(?m)^[\w, *]+(?= :|$)", text))))
    parameters = inspect.signature(documented).parameters
    assert "Parameters" not in text or set(parameters) <= named
    if not inspect.isclass(documented):
        returns = inspect.signature(documented).return_annotation
        assert returns in (None, "None") or "Returns\n-------" in text


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_examples(name, request, tmp_path, monkeypatch):
    if name == "load_instance":
        request.getfixturevalue("tsplib")
    monkeypatch.chdir(tmp_path)
    names = {**PUBLIC, "minimize": minimize, "np": np, "Path": Path}
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(DOCUMENTED[name]), names, name, "", 0)
    results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    plt.close("all")
    assert results.attempted > 0
    assert results.failed == 0


def test_the_reference_lists_every_public_name():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
    assert sorted(re.findall(r"auto(?:class|function):: (\w+)", page)) == sorted(PUBLIC)
