"""The manual's Sphinx settings. The tests run its examples, so building it runs none."""

from statsmodels_aging import __version__

project = "statsmodels-aging"
author = "The statsmodels-aging developers"
project_copyright = author
release = __version__

extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
templates_path = ["_templates"]
exclude_patterns = ["_templates", ".ipynb_checkpoints"]
default_role = "literal"
myst_heading_anchors = 3
nb_execution_mode = "off"
autodoc_typehints = "none"
numpydoc_show_class_members = False

html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_show_sourcelink = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_theme_options = {"header_links_before_dropdown": 6}
html_sidebars = {"index": []}
