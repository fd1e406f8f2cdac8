"""What editors, type checkers and notebooks show."""

import ast
import inspect
import re
import subprocess
import sys
from typing import get_args

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient
from support import ROOT

import statsmodels_aging as aging
from statsmodels_aging import options
from statsmodels_aging.cli import main
from statsmodels_aging.cli.arguments import build_parser
from statsmodels_aging.declaring import declared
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
aging.repair_report("log.csv", unit="id", at="date", planned_cost=1, model="weibull").parts
aging.repair_report("log.csv", sinse=0)  # wrong
aging.aging_report(lives, model="weibul")  # wrong
aging.aging_report(lives).verdikt  # wrong
"""


def test_mypy_finds_just_the_mistakes_in_a_script(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(tmp_path / "script.py")]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    wrong = {i for i, line in enumerate(SCRIPT.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"script\.py:(\d+): error", output))) == wrong


def test_a_measure_s_parameters_are_declared_with_its_defaults():
    parameters = {k: v for measure in REGISTRY.values() for k, v in measure().parameters.items()}
    own = declared(options.AnyTestOptions).keys() - declared(options.Options).keys()
    assert {name: declared(options.AnyTestOptions)[name].default for name in own} == parameters


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_lists_each_declared_option(name):
    function = getattr(aging, name)
    assert "Listed by" not in function.__doc__
    for keywords in get_args(function.__annotations__.get("options")):
        for keyword, declaration in declared(keywords).items():
            assert inspect.signature(function).parameters[keyword].default == declaration.default
            assert f"\n{keyword} : " in function.__doc__


def test_help_has_the_common_options_first():
    entries = re.findall(r"^(\[.*\]$|\w+(?= : ))", aging.aging_report.__doc__, re.MULTILINE)
    common = entries[entries.index("[Common options]") : entries.index("[Advice on replacement]")]
    assert entries[:3] == ["durations", "event_observed", "[Common options]"]
    assert {"duration_col", "event_col", "event_value", "by", "modes"} < set(common)


def test_the_examples_of_the_command_s_help_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hours = aging.datasets.load_ball_bearings().duration
    status = ["failed"] * 20 + ["running"] * 3
    pd.DataFrame({"hours": hours, "status": status, "site": hours.index % 2}).to_csv(
        "lives.csv", index=False
    )
    examples = re.findall(r"^  statsmodels-aging (.*)", build_parser().format_help(), re.MULTILINE)
    assert [main(example.split()) for example in examples] == [0, 0, 0]


def test_the_package_works_without_docstrings():
    code = "import statsmodels_aging.cli as c; c.main('--example goldfish --test ttt'.split())"
    assert "TTT" in subprocess.check_output([sys.executable, "-OO", "-c", code], text=True).upper()


def test_names_are_taken_as_r_spells_them_and_as_they_are_printed():
    lives = aging.datasets.load_ball_bearings()
    found = aging.aging_test(
        lives, test="EBU-mgf", alternative="two.sided", censoring="Kaplan–Meier", n_resamples=99
    )
    expected = aging.ebumgf_test(lives, alternative="two-sided", n_resamples=99)
    assert (found.test, found.alternative, found.pvalue) == ("ebumgf", "two-sided", expected.pvalue)
    log = {"hours": [410, 740, 1010, 1230, 1380, 1505]}
    assert aging.trend_test(log, at="hours", alternative="two.sided").alternative == "two-sided"
    for word in ("greater", "less"):
        with pytest.raises(ValueError, match='Use "better" to look for aging, and "worse"'):
            aging.ttt_test(lives, alternative=word)
        with pytest.raises(ValueError, match=f'"{word}"'):
            aging.trend_test(log, at="hours", alternative=word)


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
        "aging.parallel.DELAY = 0\n"
        "n = aging.sample_size('ttt', stats.weibull_min(1.5))",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    _, shown, assigned, progress = (cell.outputs for cell in notebook.cells)
    assert [str(outputs).count("'image/png':") for outputs in (shown, assigned)] == [1, 1]
    assert [output.data for output in progress] == [{"text/html": ""}]
