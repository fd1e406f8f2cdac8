import io
import re
from unittest.mock import MagicMock

import numpy as np
import pandas as pd
import pytest
from lifelines import NelsonAalenFitter
from matplotlib import pyplot as plt
from scipy import stats
from support import censored

import statsmodels_aging as aging

PLOTS = [aging.plot_ttt, aging.plot_mean_residual_life, aging.plot_cumulative_hazard]
AWKWARD = r"$\oops$ <script>"


@pytest.mark.parametrize("plot", PLOTS)
@pytest.mark.parametrize("case", ["censored", "entry", "rounded", "large", "tiny"])
def test_plots_name_the_column_and_have_no_fixed_caption(plot, case, rng):
    durations, events = censored(rng, {"large": 5000}.get(case, 60))
    options = {
        "entry": {"entry": durations / 9 * (durations > 1)},
        "rounded": {"resolution": 1},
    }.get(case, {})
    durations = np.rint(durations * 5) if case == "rounded" else durations
    if case == "tiny":
        durations, events = [1.37, 2.91], None
    ax = plt.subplots()[1]
    assert plot(pd.Series(durations, name=AWKWARD), events, ax=ax, n_resamples=99, **options) is ax
    ax.figure.savefig(io.BytesIO())  # fails if the name is parsed as math
    assert "oops" in ax.get_xlabel() + ax.get_ylabel()
    assert not ax.texts
    assert np.isfinite(ax.lines[0].get_xydata()).all()


def test_the_curves_are_the_textbook_ones(rng):
    x = np.sort(rng.weibull(2, 30))
    total = [np.minimum(x, t).sum() / x.sum() for t in [0, *x]]
    np.testing.assert_allclose(
        aging.plot_ttt(x).lines[0].get_xydata().T, [np.arange(31) / 30, total]
    )
    ages, remaining = aging.plot_mean_residual_life(x).lines[0].get_data()
    np.testing.assert_allclose(remaining, [np.mean(x[x > t] - t) for t in ages])
    durations, events = censored(rng, 30)
    expected = NelsonAalenFitter().fit(durations, events).cumulative_hazard_.iloc[:, 0]
    np.testing.assert_allclose(
        aging.plot_cumulative_hazard(durations, events).lines[0].get_ydata(), expected
    )


@pytest.mark.parametrize("limit", [np.inf, None], ids=["complete", "censored"])
def test_the_residual_life_band_covers_up_to_its_end(limit, rng):
    covers, widths = [], []
    for _ in range(300):
        ax = MagicMock()
        aging.plot_mean_residual_life(*censored(rng, 60, limit), ax=ax, rng=rng)
        _, low, high = ax.fill_between.call_args.args
        covers.append((low[[0, -1]] <= 1) & (high[[0, -1]] >= 1))
        widths.append(high[0] - low[0])
    assert np.mean(covers, axis=0).min() >= 0.93
    assert np.median(widths) < 1


def test_report_figure_and_page(rng, tmp_path):
    by = [AWKWARD] * 30 + ["b"] * 30 + ["lone"]
    report = aging.aging_report(rng.weibull(2, 61), by=by, n_resamples=199)
    assert len(report.plot().axes) == 8
    assert len(report.plot(groups=["b"]).axes) == 4
    with pytest.raises(ValueError, match="'lone'"):
        report.plot(groups=["lone"])
    open_figures = plt.get_fignums()
    page = report.to_html(tmp_path / "report.html")
    assert plt.get_fignums() == open_figures
    assert page == (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert '<img alt="How the hazard changes with age"' in page
    assert set(re.findall(r'(?:src|href)="([a-z]+)', page)) == {"data"}


def test_planning_plots(rng):
    table = aging.power(["nbue", "ttt"], stats.weibull_min(2), [20, 5], n_samples=200)
    np.testing.assert_array_equal(aging.plot_power(table).lines[0].get_ydata(), table.power[1::-1])
    advice = aging.replacement_age(rng.weibull(3, 50), planned_cost=1, failure_cost=5)
    assert advice.plot().get_title().startswith("Advice: replace at")
