"""The plots show the report's own figures, in the data's units, for every design."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from fleets import inspect, own_visits, seen
from lifelines import KaplanMeierFitter, WeibullFitter
from matplotlib import pyplot as plt
from matplotlib.colors import same_color
from plotted_fleets import worse_old_vintages
from scipy import stats

import statsmodels_aging as aging
from statsmodels_aging.graphics.probability import plot_probability

QUICK = {"n_resamples": 199}
PUMPS = aging.datasets.load_pump_fleet()
PLOTS = [
    aging.plot_hazard, plot_probability, aging.plot_ttt, aging.plot_cumulative_hazard,
    aging.plot_mean_residual_life,
]  # fmt: skip


@pytest.fixture(scope="module")
def pumps():
    return aging.aging_report(PUMPS, time_unit="hours", **QUICK)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def line(ax, start):
    return next(line for line in ax.lines if line.get_label().startswith(start))


@pytest.mark.parametrize("plot", PLOTS)
def test_a_report_columns_and_arrays_give_one_plot(plot, pumps):
    options = {"time_unit": "hours", **QUICK}
    named = PUMPS[["duration", "event"]].set_axis(["time", "status"], axis=1)
    first, *others = (
        plot(pumps),
        plot(named, "time", "status", **options),
        plot(PUMPS.duration.to_numpy(), PUMPS.event.to_numpy(), **options),
    )
    for ax in others:
        np.testing.assert_allclose(ax.lines[0].get_xydata(), first.lines[0].get_xydata())
        assert "hours" in ax.get_xlabel() + ax.get_ylabel()
    with pytest.raises(TypeError, match="takes no 'signif'"):
        plot(pumps, signif=0.1)


@pytest.mark.parametrize("plot", PLOTS)
def test_samples_drawn_in_turn_keep_their_labels_colors_and_room(plot, rng):
    ax = plot(100 * rng.weibull(2, 40), label="_long $", color="green", **QUICK)
    before = np.array([ax.get_xlim(), ax.get_ylim()])
    assert plot(rng.weibull(2, 40), ax=ax, label="short", **QUICK) is ax
    assert same_color(line(ax, " _long").get_color(), "green")
    assert line(ax, "short").get_color() != aging.graphics.style.DATA
    assert sum("_long" in text for text in legend(ax)) >= 1
    after = np.array([ax.get_xlim(), ax.get_ylim()])
    assert (after[:, 0] <= before[:, 0]).all() and (after[:, 1] >= before[:, 1]).all()
    with pytest.raises(ValueError, match="Matplotlib color"):
        plot(rng.weibull(2, 40), color="rgbish", **QUICK)


def test_rates_come_per_round_number(pumps):
    ax = aging.plot_hazard(pumps)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Age (hours)", "Failures per million hours")
    assert ax.yaxis.get_major_formatter()(1.5e-5) == "15"
    assert pumps.hazard_curve.hazard.max() < ax.get_ylim()[1] < pumps.hazard_curve.upper.max()
    begun = line(ax, "has begun").get_label().removeprefix("has begun to rise by ")
    assert f"to rise by age {begun}" in " ".join(str(pumps).split())


def test_a_figure_can_be_pickled(pumps):
    hazard = pickle.loads(pickle.dumps(pumps.plot())).axes[0]
    assert hazard.yaxis.get_major_formatter()(1.5e-5) == "15"


def test_models_are_lifelines_own_hazards(rng):
    lives = rng.weibull(2, 60)
    report = aging.aging_report(lives, **QUICK)
    ax = aging.plot_hazard(report, models=["weibull", "exponential"])
    ages, hazard = line(ax, "weibull").get_data()
    np.testing.assert_allclose(hazard, WeibullFitter().fit(lives).hazard_at_times(ages), rtol=1e-3)
    assert "lognormal" not in legend(ax)
    fitted = report.models.dropna(subset="aic").model
    assert set(fitted) <= set(legend(aging.plot_hazard(report, models=True)))
    with pytest.raises(ValueError, match="weibull"):
        aging.plot_hazard(report, models="weibul")


@pytest.mark.parametrize("has_entry", [False, True])
def test_the_probability_plot_is_kaplan_meier_under_lifelines_weibull(has_entry, rng):
    lives = 50 * rng.weibull(2, 200)
    entry = rng.uniform(10, 20, 200) * has_entry
    lives, entry = lives[lives > entry], entry[lives > entry]
    ages, failed = np.minimum(lives, 70), lives < 70
    ax = plot_probability(ages, failed, entry=entry, **QUICK)
    curve = KaplanMeierFitter().fit(ages, failed, entry=entry)
    x, percent = ax.lines[0].get_data()
    np.testing.assert_allclose(x, np.sort(ages[failed]))
    halfway = (curve.predict(x).to_numpy() + curve.predict(x - 1e-9).to_numpy()) / 2
    np.testing.assert_allclose(percent, 100 * (1 - halfway))
    fit = WeibullFitter().fit(ages, failed, entry=entry)
    x, percent = line(ax, "Weibull shape").get_data()
    surviving = np.exp((entry.min() / fit.lambda_) ** fit.rho_ - (x / fit.lambda_) ** fit.rho_)
    np.testing.assert_allclose(percent, 100 * (1 - surviving), rtol=2e-3)
    assert line(ax, "B10").get_xydata().tolist() == [[pytest.approx(curve.percentile(0.9)), 10]]
    assert ("since" in ax.get_ylabel()) == has_entry
    if not has_entry:
        slopes = np.divide(*np.diff(ax.transData.transform(np.c_[x, percent]), axis=0).T)
        np.testing.assert_allclose(slopes, slopes[0])


def test_the_weibull_line_is_called_misleading_where_the_report_says_so(pumps):
    devices = aging.aging_report(aging.datasets.load_devices(), time_unit="hours")
    for report, misleads in ((devices, True), (pumps, False)):
        words = " ".join(str(report).split()), " ".join(legend(aging.plot_probability(report)))
        assert ["as the hazard both rises and falls" in each for each in words] == [misleads] * 2


def designs(rng):
    lives, load = 10 * rng.weibull(2, 150), rng.normal(size=150)
    return {
        "few": {"durations": [1.3, 2.9, 4.4]},
        "mostly running": seen(lives, np.full(150, 4.0)),
        "rounded": {"durations": np.rint(lives / 3), "resolution": 1},
        "emptied": {"durations": [1.5, *(lives + 2)], "entry": [0] + [2] * 150},
        "shared visits": inspect(lives, np.arange(1, 6) * 3.0),
        "own visits": inspect(lives / 10, own_visits(rng, 150)),
        "adjusted": {"durations": lives * np.exp(load / 2), "adjust": load},
    }


@pytest.mark.parametrize("name", designs(np.random.default_rng(0)))
def test_no_panel_is_empty(name, rng):
    axes = aging.aging_report(**designs(rng)[name], **QUICK).plot().axes
    assert [ax.get_title().split()[0] for ax in axes[:3]] == ["Hazard", "Weibull", "Total"]
    assert len(axes) == 4
    for ax in axes:
        (x, y), (left, right), (low, high) = ax.lines[0].get_data(), ax.get_xlim(), ax.get_ylim()
        assert np.mean((left <= x) & (x <= right) & (low <= y) & (y <= high)) > 0.9
        assert not ax.texts


def test_vintages_take_a_panel_when_they_explain_the_trend(rng):
    report = aging.aging_report(**worse_old_vintages(rng), **QUICK)
    hazard, *_, vintages = report.plot().axes
    assert "vintage explains" in hazard.get_title()
    assert [text[:4] for text in legend(vintages)] == ["2010", "2013", "2017"]
    young = [line.get_ydata()[0] for line in vintages.lines]
    assert young == sorted(young, reverse=True)
    assert young[0] == pytest.approx(0.75**1.5 / 8, rel=0.35)


@pytest.mark.parametrize("count", [2, 5])
def test_groups_get_one_plot_of_all_their_vintages(count, rng):
    fleet = worse_old_vintages(rng, 3000)
    report = aging.aging_report(**fleet, by=np.arange(3000) % count, **QUICK)
    whole, *own = [ax for ax in report.plot().axes if "installation" in ax.get_title()]
    assert len(whole.lines) == 3
    assert len(own) == (2 if count == 2 else 0)
    assert len({ax.get_ylim() for ax in own}) <= 1


def test_groups_share_their_scales_and_legends_keep_what_differs(rng):
    names = [
        f"Northern regional pumping station, hall {hall}, as surveyed in spring" for hall in "AB"
    ]
    report = aging.aging_report(rng.weibull(2, 80) * np.tile([1, 5], 40), by=names * 40, **QUICK)
    axes = report.plot().axes
    for upper, lower in zip(axes[:4], axes[4:], strict=True):
        assert (upper.get_xlim(), upper.get_ylim()) == (lower.get_xlim(), lower.get_ylim())
    ax = aging.plot_hazard(report, color="black")
    assert [text.split(":")[0] for text in legend(ax)[:2]] == ["…A…", "…B…"]
    assert ax.lines[0].get_linestyle() != ax.lines[1].get_linestyle()


def test_many_groups_get_a_small_hazard_each_and_one_comparison(rng):
    by = pd.Series(np.arange(330) % 11, name="site")
    report = aging.aging_report(rng.weibull(np.where(by == 7, 5, 1)), by=by, **QUICK)
    *hazards, comparison = (figure := report.plot()).axes
    figure.savefig(io.BytesIO(), dpi=20)
    assert len(hazards) == len(comparison.get_yticks()) == 11
    assert hazards[0].get_title().startswith("site = 7\n")
    assert len({(ax.get_xlim(), ax.get_ylim(), ax.get_yscale()) for ax in hazards}) == 1
    assert "8 of 11 groups" in aging.plot_hazard(report).get_title()


def test_the_cost_curve_shows_the_policy_of_today():
    options = {"planned_cost": 1, "failure_cost": 10, "time_unit": "hours", **QUICK}
    advice = aging.replacement_age(PUMPS, current_age=3000, **options)
    ax = advice.plot()
    today = line(ax, "today: replace at 3,000 hours")
    assert today.get_xydata().tolist() == [[3000, advice.current_cost_rate]]
    assert advice.current_cost_rate < ax.get_ylim()[1]
    assert ax.get_ylabel() == "Cost per 10,000 hours"


def test_the_power_plot_ties_colors_to_tests_and_dashes_to_lives():
    lives = [stats.weibull_min(2), stats.gamma(2)]
    table = aging.power(["nbue", "ttt"], lives, [5, 20], n_samples=100)
    ax = aging.plot_power(table, ax=plt.subplots()[1], color={"nbue": "red", "ttt": "blue"})
    curves = zip(table.groupby(["test", "distribution"], sort=False), ax.lines, strict=False)
    looks = {key: (curve.get_color(), curve.get_linestyle()) for (key, _), curve in curves}
    assert len(set(looks.values())) == 4
    assert len({(test, color) for (test, _), (color, _) in looks.items()}) == 2
    assert len({(life, dashes) for (_, life), (_, dashes) in looks.items()}) == 2
    assert legend(ax)[:4] == ["nbue", "ttt", *table.distribution.unique()]
