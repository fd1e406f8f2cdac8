"""What editors, type checkers and notebooks show."""

import ast
import inspect
import re
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT

import statsmodels_aging as aging
from statsmodels_aging.inference import option_types
from statsmodels_aging.inference.settings import OPTION_NAMES
from statsmodels_aging.measures import REGISTRY

FUNCTIONS = [name for name in aging.__all__ if inspect.isfunction(getattr(aging, name))]
SCRIPT = """import statsmodels_aging as aging
lives = [1.0, 2.0]
aging.nbue_test(lives, resolution=1, rounding="up", j=2).pvalue.hex()
aging.aging_report(lives, adjust="load", modes="mode", lam=0.1).verdict.upper()
aging.replacement_age(lives, planned_cost=1, failure_cost=5, model="weibull", entry=lives)
aging.nbue_test(lives, resolutoin=1)  # wrong
aging.ttt_test(lives, rounding="upward")  # wrong
aging.hubae_test(lives, lam=0.1)  # wrong
aging.aging_report(lives, signif="5%")  # wrong
aging.plot_hazard(lives, weight=lives)  # wrong
aging.replacement_age(lives, planned_cost=1)  # wrong
aging.aging_report(lives).verdikt  # wrong
"""


def test_mypy_finds_just_the_mistakes_in_a_script(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(tmp_path / "script.py")]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    wrong = {i for i, line in enumerate(SCRIPT.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"script\.py:(\d+): error", output))) == wrong


def test_declared_documented_and_accepted_options_are_the_same():
    declared = set(option_types.Options.__annotations__)
    lines = re.findall(r"^(\w[\w, ]*) : ", inspect.getdoc(option_types.Options), re.MULTILINE)
    assert declared == set(", ".join(lines).split(", "))
    assert declared == set(OPTION_NAMES) - {"durations", "event_observed"}
    parameters = {name for measure in REGISTRY.values() for name in measure().parameters}
    assert set(option_types.AnyTestOptions.__annotations__) == declared | parameters


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_is_in_the_source(name):
    (definition,) = ast.parse(inspect.getsource(getattr(aging, name))).body
    assert definition.name == name
    assert ast.get_docstring(definition)


def test_a_notebook_shows_one_figure_and_no_leftover_progress(tmp_path):
    sources = [
        "import statsmodels_aging as aging\n"
        "report = aging.aging_report(aging.datasets.load_devices())",
        "report.plot()",
        "figure = report.plot()",
        "from scipy import stats\n"
        "aging.progress.DELAY = 0\n"
        "n = aging.sample_size('ttt', stats.weibull_min(1.5))",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    _, shown, assigned, progress = (cell.outputs for cell in notebook.cells)
    assert [str(outputs).count("'image/png':") for outputs in (shown, assigned)] == [1, 1]
    assert [output.data for output in progress] == [{"text/html": ""}]
