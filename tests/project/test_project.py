"""The documentation runs, the layers hold, and imports stay light."""

import ast
import doctest
import graphlib
import re
import shlex
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT

import statsmodels_aging as aging
from statsmodels_aging.cli import main
from statsmodels_aging.measures import REGISTRY

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
LAYERS = [
    "_typing", "formatting", "caller", "errors", "declaring", "options", "storage",
    "notes", "summary_table",
    "parallel", "data", "intake", "curves", "measures", "calibration", "hazard",
    "inference", "replacement", "report", "repairs", "distributions", "datasets", "planning",
    "published", "graphics", "cli", "old_modules",
]  # fmt: skip
DRAWING_RESULTS = ("replacement", "report", "repairs")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_resolve(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names, registered = (
        page.read_text(encoding="utf-8"),
        {"__name__": "__main__"},
        dict(REGISTRY),
    )
    try:
        for kind, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
            if kind == "python":
                exec(code, names)
            elif kind == "pycon":
                test = doctest.DocTestParser().get_doctest(code, {}, page.name, None, 0)
                test.globs = names
                runner = doctest.DocTestRunner(
                    optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
                )
                assert runner.run(test, clear_globs=False).failed == 0
            for line in re.findall(r"^statsmodels-aging (.*)", code, re.MULTILINE):
                assert main(shlex.split(line, comments=True)) == 0
    finally:
        REGISTRY.clear()
        REGISTRY.update(registered)
    for target in re.findall(r"\]\(([^)#]+)[^)]*\)", text):
        assert (page.parent / target).exists()
    assert "-->\n<!-- end -->" not in text


def test_the_tutorial_reaches_a_decision(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    shown = str([cell.get("outputs") for cell in notebook.cells])
    assert "Replace working units at age" in shown
    assert "image/png" in shown


def imported_layers(tree):
    """Each layer that a module imports from, and whether that is at its top."""
    for node in ast.walk(tree):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for name in names:
            if name.startswith("statsmodels_aging.") and name != "statsmodels_aging.__version__":
                yield name.split(".")[1], node in tree.body


def test_imports_inside_functions_are_seen():
    tree = ast.parse("def f():\n    from statsmodels_aging import cli")
    assert list(imported_layers(tree)) == [("cli", False)]


def test_modules_import_only_from_layers_above():
    package = ROOT / "statsmodels_aging"
    for path in set(package.rglob("*.py")) - set(package.glob("__*.py")):
        own = path.relative_to(package).parts[0].removesuffix(".py")
        for layer, at_top in imported_layers(ast.parse(path.read_text(encoding="utf-8"))):
            # A result loads graphics only when it is asked to draw itself.
            draws = layer == "graphics" and not at_top and own in DRAWING_RESULTS
            assert draws or LAYERS.index(layer) <= LAYERS.index(own), path
            assert layer != "published" or own == "published", path


def test_heavy_libraries_wait_until_needed():
    code = (
        "import sys, statsmodels_aging as a; a.aging_report([1.37, 2.91, 4.2]); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "statsmodels_aging" in loaded
    assert not {"lifelines", "matplotlib", "joblib", "openpyxl", "distributed"} & set(loaded)


def test_imports_run_one_way_within_a_layer():
    imports = {}
    for path in (ROOT / "statsmodels_aging").rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        names = {
            name
            for node in nodes
            if isinstance(node, ast.ImportFrom)
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        }
        layer = module.split(".")[:2]
        imports[module] = {name for name in names if name.split(".")[:2] == layer}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) >= len(imports)


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs" / "api.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(aging.__all__)
