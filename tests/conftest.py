import matplotlib
import numpy as np
import offers
import pytest
from hypothesis import HealthCheck, settings
from support import INPUTS

from statsmodels_aging.cli import main
from statsmodels_aging.intake import own_call

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(autouse=True)
def offers_are_run(monkeypatch):
    """Every call or command that a message offers, in any test, must get as far as its report."""
    monkeypatch.setattr(own_call, "whole_call", offers.whole_call_that_is_tried)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command on a file of the project's, or on text. Returns (code, output, errors)."""
    monkeypatch.chdir(tmp_path)

    def run(source, options=""):
        if "\n" in source:
            (tmp_path / "data.csv").write_text(source, encoding="utf-8")
        path = (
            "data.csv" if "\n" in source else source if source[0] == "-" else str(INPUTS / source)
        )
        words = [word.replace("~", " ") for word in options.split()]
        try:
            code = main([path, "--n-resamples", "199", *words])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run
