"""How Sphinx builds the manual: sphinx-build -W docs site."""

import atexit
import logging
import os
import shutil
import tempfile
from pathlib import Path

from sphinx_gallery.sorting import ExplicitOrder

from pymoo_medad import __version__

project = "pymoo-medad"
release = __version__
html_title = f"{project} {release}"
html_theme = "furo"
html_show_copyright = False
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
    "sphinxarg.ext",
]

myst_heading_anchors = 3
smartquotes = False  # it would turn the dashes of --option into one
default_role = "literal"
autodoc_typehints = "none"  # the docstrings say in words what each argument takes
autodoc_member_order = "bysource"
add_module_names = False
napoleon_custom_sections = [("Attributes", "params_style")]  # a line may name several

os.environ["TQDM_DELAY"] = "3600"  # a tutorial's page has no use for progress bars
logging.getLogger().addHandler(logging.NullHandler())  # or the theme turns on every library's log

TUTORIALS = [
    "compare.py",
    "delivery_route.py",
    "delivery_day.py",
    "electric_van.py",
    "sightseeing.py",
    "own_objective.py",
    "custom_problem.py",
    "two_opt.py",
    "moead_aco.py",
    "flow_shop.py",
    "entropy.py",
    "proof.py",
    "cluster.py",
]

# A tutorial runs in its own folder and writes files there, so it runs from a copy.
examples = Path(tempfile.mkdtemp())
atexit.register(shutil.rmtree, examples, ignore_errors=True)
for name in [*TUTORIALS, "README.rst"]:
    shutil.copy(Path(__file__).parents[1] / "examples" / name, examples)

sphinx_gallery_conf = {
    "examples_dirs": str(examples),
    "gallery_dirs": "tutorials",
    "filename_pattern": r"\.py$",
    "within_subsection_order": ExplicitOrder(TUTORIALS),
    "capture_repr": (),
    "download_all_examples": False,
    "write_computation_times": False,
    "show_signature": False,
    "min_reported_time": float("inf"),
}
suppress_warnings = ["config.cache"]  # the order above cannot be pickled
