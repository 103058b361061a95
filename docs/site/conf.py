"""The settings of the manual's site, which `make docs` builds with Sphinx.

The source folder is the repository's root, so one relative link works both in the repository and on
the site. The README is the home page.
"""

import sys
from pathlib import Path

from tda_circuits import __version__

sys.path.append(str(Path(__file__).parent))

project, release = "tda-circuits", __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "docstrings", "navigation"]

root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "docs/**", "notebooks/**"]
exclude_patterns = [".venv", "build", "**/.ipynb_checkpoints"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
# The tests run each notebook, and compare what it prints with what is stored.
nb_execution_mode = "off"

default_role = "code"
smartquotes = False  # They would turn the two hyphens of a flag into a dash.
# Each entry names the members that it shows, since those are the ones that a release promises.
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
napoleon_numpy_docstring = False
napoleon_use_ivar = True
napoleon_custom_sections = [("Registers", "params_style"), ("Options", "params_style"), "Cost"]
python_use_unqualified_type_names = True
python_maximum_signature_line_length = 90
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_copy_source = html_show_copyright = False
