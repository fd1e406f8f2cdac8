"""Forecasts: the simulation against direct ones, which units count, and what is said."""

import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from random_fleets import AGES, Truth, draw_fleet
from random_forecasts import futures, judge_constancy, judge_forecast

import statsmodels_aging as aging
from statsmodels_aging.data.units import Running
from statsmodels_aging.hazard.fitted import HazardDraws
from statsmodels_aging.hazard.forecast import Plan, Risk, predict

WEAR, EARLY = Truth(AGES**3, 10), Truth(0.5 * AGES**0.6, 10)
COLUMNS = {"duration_col": "age", "event_col": "failed"}


def report_on(*data, **options):
    return aging.aging_report(*data, n_resamples=99, tests=["ttt"], **options)


def words(shown):
    return " ".join(str(shown).split())


def known(truth, rates):
    """A risk whose draws are all the true hazard."""
    edges = np.append(0, np.geomspace(1e-4, 10, 400))
    hazards = np.tile(np.diff(truth.cumulative(edges)) / np.diff(edges), (999, 1))
    return Risk(HazardDraws(edges, hazards, hazards[:, -1], 1.0), rates, 0 * rates + 1, 0.0)


def fleet(rng, n=1500, shape=2.5):
    lives, watch = rng.weibull(shape, n), rng.uniform(0, 1.3, n)
    index = pd.Index([f"P{i}" for i in range(n)], name="pump")
    return pd.DataFrame({"age": np.minimum(lives, watch), "failed": lives < watch}, index)


@pytest.mark.parametrize(
    ("n", "truths", "plan"),
    [
        (60, [WEAR], Plan(0.4, False, np.inf)),
        (60, [WEAR, EARLY], Plan(0.4, False, 0.8)),
        (60, [EARLY, WEAR], Plan(2.5, True, np.inf)),
        (60, [WEAR, EARLY], Plan(1.7, True, 0.5)),
        (1500, [WEAR], Plan(0.7, True, 0.8)),
    ],
)
def test_a_known_hazard_gives_what_a_direct_simulation_does(rng, n, truths, plan):
    ages, rates = rng.uniform(0, 1, n), np.exp(rng.normal(0, 0.5, n))
    units = Running(pd.Series(ages), np.ones(n))
    found = predict([known(truth, rates) for truth in truths], units, plan, rng)
    direct, planned = futures(truths, ages, rates, plan.horizon, rng, *plan[1:], size=999)
    counts, errors = found.failures.sum(axis=2), direct.std(axis=1) * np.sqrt(2 / 999)
    assert np.all(np.abs(found.expected - direct.mean(axis=1)) < 4 * errors)
    assert np.all(np.abs(counts.mean(axis=1) - direct.mean(axis=1)) < 4 * errors)
    assert counts.std(axis=1) == pytest.approx(direct.std(axis=1), rel=0.15)
    assert found.planned == pytest.approx(planned, rel=0.02)
    until = np.clip(plan.replace_at, ages, ages + plan.horizon)
    rises = sum(rates * (truth.cumulative(until) - truth.cumulative(ages)) for truth in truths)
    assert found.probability == pytest.approx(1 - np.exp(-rises), abs=0.003)


def test_the_claims_hold_on_random_fleets(rng):
    found = []
    for _ in range(16):
        drawn = draw_fleet(rng, most_failures=100)
        report = report_on(**drawn.data)
        group = report.findings[0]
        found.append(judge_constancy(drawn, group) | judge_forecast(drawn, report, group, rng))
    means = pd.DataFrame(found).astype(float).mean()
    assert means["factor"] >= 0.9 and means["useful life 1.5"] <= 0.1
    assert 0.9 < means[["forecast 0.1", "forecast 0.3", "renewed"]].mean() < 0.995


def test_units_keep_their_index_and_the_riskiest_come_first(rng):
    frame = fleet(rng)
    forecast = pickle.loads(pickle.dumps(report_on(frame, **COLUMNS))).forecast(0.2)
    units, (total,) = forecast.units, forecast.totals.itertuples()
    assert units.age.sort_index().equals(frame.age[~frame.failed].sort_index())
    assert units.probability.is_monotonic_decreasing and units.age.iloc[0] > 1
    true = 1 - np.exp(units.age**2.5 - (units.age + 0.2) ** 2.5)
    assert total.lower < true.sum() < total.upper < 1.4 * total.expected
    assert total.expected == pytest.approx(units.probability.sum(), rel=1e-3)
    beyond = np.exp(units.age**2.5) * (
        np.exp(-(frame.age.max() ** 2.5)) - np.exp(-((units.age + 0.2) ** 2.5))
    )
    assert total.beyond_data == pytest.approx(beyond.clip(0).sum() / true.sum(), abs=0.02)
    assert f"Riskiest: pump {units.index[0]} (" in words(pickle.loads(pickle.dumps(forecast)))
    assert "come at ages beyond the data" in words(forecast)
    assert "(over 99%, at age" in words(report_on(frame, **COLUMNS).forecast(5))
    assert forecast.plot().lines[0].get_ydata()[-1] == pytest.approx(total.expected, rel=0.02)


def test_unit_row_order_and_counts_change_nothing(rng):
    frame = fleet(rng, 200)
    twice = pd.concat([frame, frame[~frame.failed]]).sample(frac=1, random_state=0)
    first = report_on(twice, **COLUMNS).forecast(0.2).totals
    counted = report_on(24 * frame.age, frame.failed, weights=2 - frame.failed).forecast(4.8).totals
    assert counted.expected[0] == pytest.approx(first.expected[0])
    assert report_on(twice[::-1], **COLUMNS).forecast(0.2).totals.equals(first)


def test_no_evidence_is_not_taken_as_a_constant_hazard():
    failures = np.array([0.31, 0.52, 0.58, 0.77, 0.83, 0.94])
    report = report_on(np.append(failures, 1), np.arange(7) < 6, weights=[1] * 6 + [600])
    assert report.verdict == "no evidence"
    assert report.forecast(1).totals.upper[0] > 2 * 17  # which is a constant rate's limit


def test_units_keep_their_covariates(rng):
    load = rng.normal(size=3000)
    lives, watch = rng.weibull(2, 3000) * np.exp(-0.4 * load), rng.uniform(0, 1.2, 3000)
    for effect in ("proportional", "accelerated"):
        report = report_on(np.minimum(lives, watch), lives < watch, adjust=load, effect=effect)
        units = report.forecast(0.2).units
        rises = np.exp(0.8 * load[units.index]) * ((units.age + 0.2) ** 2 - units.age**2)
        assert np.abs(units.probability - (1 - np.exp(-rises))).quantile(0.95) < 0.03
    assert "at the ages given and with covariate 1 =" in words(report.forecast(0.2, ages=[0]))


def test_modes_compete_and_groups_add_up(rng):
    frame = fleet(rng, 600).assign(site=np.arange(600) % 2)
    frame["mode"] = np.where(frame.failed, rng.choice(["a", "b"], 600), "running")
    whole = report_on(frame, **COLUMNS).forecast(0.6)
    report = report_on(frame, duration_col="age", modes="mode", by="site")
    forecast = report.forecast(0.6)
    assert forecast.totals.group.tolist() == report.verdicts.group.tolist()
    assert len(forecast.units) == len(whole.units)
    assert forecast.overall[0] == pytest.approx(whole.overall[0], rel=0.05)
    alone = report[0, "a"].forecast(0.6)
    assert alone.overall[0] > 1.15 * forecast.totals.expected[0]
    assert "as if there were no others" in words(alone)
    own = report.forecast(0.6, ages={1: [0.1, 0.9]}, renew=True, replace_at={1: 0.5}).totals
    assert own.running.tolist() == [0, 0, 2, 2] and own.expected[0] == 0 and own.planned[2] > 2


def test_units_that_are_known_to_be_gone_are_left_out():
    status = ["failed"] * 4 + ["running", "sold", "removed", "running"]
    report = report_on([1.1, 2.3, 3.2, 4.6, 2, 3, 4, 5], status, event_value="failed")
    assert sorted(report.forecast(1).units.index) == [4, 7]
    assert "It leaves out 2 that were removed." in words(report.forecast(1))
    dated = pd.DataFrame({"from": 0, "to": [1.1, 2.3, 3.2, 4, None], "failed": [1, 1, 1, 0, 0]})
    report = report_on(dated, start_col="from", end_col="to", event_col="failed", as_of=5)
    assert report.forecast(1).units.age.to_dict() == {4: 5}
    text = "id,start,stop,failed\n" + "".join(
        f"{i},0,{1 + i / 7},0\n{i},{1 + i / 7},{3 + i**0.5},{int(i < 4)}\n" for i in range(6)
    )
    report = report_on(
        io.StringIO(text), entry_col="start", duration_col="stop", event_col="failed"
    )
    assert sorted(report.forecast(1).units.age) == pytest.approx([5, 3 + 5**0.5])


def test_new_units_can_fail_at_ages_that_no_unit_was_seen_at(rng):
    lives = rng.exponential(size=500)
    report = report_on(5 + np.minimum(lives, 1), lives < 1, entry=np.full(500, 5))
    (total,) = report.forecast(1, ages=np.zeros(100)).totals.itertuples()
    assert total.lower < 63 < total.upper and total.beyond_data == pytest.approx(1)


def test_the_forecast_says_what_it_assumes(rng):
    installed = rng.uniform(2000, 2020, 4000)
    lives = rng.exponential(60 * np.exp(-0.2 * (installed - 2010)))
    data = np.minimum(lives, 2020 - installed), lives < 2020 - installed
    text = words(report_on(*data, installed=installed, time_unit="years").forecast(1))
    assert "the year of installation explains the trend, but the forecast goes by age" in text
    costs = {"planned_cost": 1, "failure_cost": 9, "current_age": 1095}
    frame = fleet(rng, 300).assign(site=[*"a" * 299, "b"])
    frame.iloc[-1, :2] = 0.5, False
    report = report_on(1000 * frame.age, frame.failed, by=frame.site, time_unit="days", **costs)
    text = words(report.forecast(1826))
    assert "the next 1,826 days" in text and "replaced at age 1,095 days" in text
    assert "too few failures to fit a hazard to: 'b'" in text
    assert "a at 1,001 days; b at 1,095 days." in words(
        report.forecast(365, replace_at={"a": 1001})
    )
    assert "No working unit is replaced" in words(report.forecast(365, replace_at=np.inf))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *(
            ({"horizon": h}, "horizon must be a finite number")
            for h in (0, -1, np.nan, np.inf, "1")
        ),
        ({"replace_at": 0}, "replace_at must be a finite number above 0"),
        ({"replace_at": {"c": 1}}, "replace_at names 'c', but the groups or modes are: 'a', 'b'"),
        ({"renew": "yes"}, "renew must be True or False"),
        ({"renew": True, "horizon": 1e6}, "at most 100 lives"),
        ({"renew": True, "replace_at": 1e-3}, "at most 100 lives, of about 0.001"),
        ({"ages": [1]}, "mapping from each group"),
        ({"ages": {"a": [1, -2, np.nan]}}, "has no valid age at rows 1, 2"),
        ({"ages": {"a": []}}, "no unit that is still running"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    report = report_on([1.1, 2.3, 3.2, 4] * 2, [1, 1, 1, 0] * 2, by=[*"aaaabbbb"])
    with pytest.raises(ValueError, match=message):
        report.forecast(**{"horizon": 1} | arguments)


def test_the_command_forecasts(command, rng):
    text = fleet(rng, 300).to_csv(index=False)
    code, output, _ = command(text, "--brief --forecast 0.2")
    assert code == 0 and "Forecast for the next 0.2 time units" in output
    assert "pass --renew" in output
    _, output, remarks = command(text, "--forecast 0.2 --renew --replace-at 0.5 --format json")
    row = json.loads(output)[0]
    assert row["forecast_lower"] < row["forecast_expected"] < row["forecast_planned"]
    assert "not known to have been removed" in remarks
    assert "Add --forecast" in command(text, "--renew")[2]
    assert "no unit that is still running" in command("age\n1.2\n2.5\n3.1\n", "--forecast 1")[2]


def test_a_forecast_finds_a_group_by_the_names_that_costs_do(command, rng):
    frame = fleet(rng, 300).assign(site=np.arange(300) % 2, line="x")
    flags = "--by site --by line --forecast 0.2 --replace-at 1=0.5 --test ttt --format json"
    rows = json.loads(command(frame.to_csv(index=False), flags)[1])
    assert [row["forecast_planned"] > 0 for row in rows] == [False, True]
    report = report_on(frame, **COLUMNS, by=["site", "line"])
    expected = report.forecast(0.2, replace_at={(1, "x"): 0.5}).totals
    for ages in ({1: 0.5}, {"1, x": 0.5}, pd.Series({1: 0.5})):
        assert report.forecast(0.2, replace_at=ages).totals.equals(expected)
    assert report.forecast(0.2, ages={"1": [0, 0]}).totals.running.tolist() == [0, 2]


def test_a_forecast_does_not_replace_one_mode(rng):
    frame = fleet(rng, 200)
    frame["mode"] = np.where(frame.failed, rng.choice(["a", "b"], 200), "running")
    with pytest.raises(ValueError, match="replaces whole units"):
        report_on(frame, duration_col="age", modes="mode").forecast(1, replace_at={"a": 0.5})


def test_modes_that_share_todays_age_are_forecast_under_it(rng):
    frame = fleet(rng, 400)
    frame["mode"] = np.where(frame.failed, rng.choice(["a", "b"], 400), "running")
    options = {"duration_col": "age", "modes": "mode", "planned_cost": 1, "failure_cost": 9}
    shared = report_on(frame, current_age=0.6, **options)
    found = shared.forecast(0.5)
    assert found.overall == shared.forecast(0.5, replace_at=0.6).overall
    assert found.overall[0] < shared.forecast(0.5, replace_at=np.inf).overall[0] / 2
    overdue = np.sum(~frame.failed & (frame.age >= 0.6))
    assert f"{overdue} units have reached that age already" in words(found)

    unlike = report_on(frame, current_age={"a": 0.6}, **options)
    assert "not the same for all the modes" in words(unlike.forecast(0.5))
    assert "not the same for all the modes" not in words(unlike.forecast(0.5, replace_at=0.6))


@pytest.mark.parametrize(
    ("typed", "meant"), [("lable", "label"), ("at_risk", "at_risk_counts"), ("xlim", "max_age")]
)
def test_a_plot_suggests_its_own_keywords(typed, meant):
    with pytest.raises(TypeError, match=f"Did you mean {meant}"):
        aging.plot_hazard([1.3, 2.9, 4.4], **{typed: 1})


def test_the_plot_of_the_hazard_for_a_paper(rng):
    frame = fleet(rng, 400).assign(entry=lambda f: f.age * (np.arange(400) % 3 == 0) / 2)
    report = report_on(frame, **COLUMNS, entry_col="entry")
    ax = aging.plot_hazard(report, at_risk_counts=True, markers=False, max_age=0.8, max_hazard=2)
    assert ax.get_xlim() == (0, 0.8) and ax.get_ylim()[1] < aging.plot_hazard(report).get_ylim()[1]
    counts = [
        (((frame.entry < t) | (frame.entry == 0)) & (frame.age >= t)).sum() for t in ax.get_xticks()
    ]
    assert [text.get_text() for text in ax.texts] == ["at risk", *map(str, counts)]
    lines = {line.get_label().split(":")[0]: line for line in ax.lines}
    assert lines["useful life"].get_xdata()[0] == report.useful_life(max_hazard=2).age[0]
    assert list(lines) == ["smoothed hazard", "constant hazard", "useful life", "the limit"]
    labels = str([line.get_label() for line in aging.plot_hazard(report, useful_life=1.01).lines])
    assert "has begun to rise" in labels and "useful life: none is shown" in labels
    with pytest.raises(ValueError, match="max_age must be"):
        aging.plot_hazard(report, max_age=-1)


def test_hazards_drawn_in_turn_each_get_a_row_of_numbers_at_risk(rng):
    samples, ax = {"short": rng.weibull(2, 50), "long": 4 * rng.weibull(2, 80)}, None
    for label, lives in samples.items():
        ax = aging.plot_hazard(lives, ax=ax, label=label, at_risk_counts=True, n_resamples=99)
    ticks = ax.get_xticks()
    assert ticks[-1] > samples["short"].max()
    rows = {}
    for text in ax.texts:
        rows.setdefault(text.get_position()[1], []).append(text.get_text())
    assert list(rows.values()) == [
        [f"{label} at risk", *(str(np.sum(lives >= age)) for age in ticks)]
        for label, lives in samples.items()
    ]


def test_the_numbers_at_risk_stand_at_the_user_s_own_ticks(rng):
    from matplotlib.figure import Figure

    ax = Figure().subplots()
    ax.set_xticks([0.3, 0.7])
    aging.plot_hazard(rng.weibull(2, 50), ax=ax, at_risk_counts=True, n_resamples=99)
    assert list(ax.get_xticks()) == [0.3, 0.7]


def test_a_useful_life_has_one_criterion(rng):
    with pytest.raises(ValueError, match="Give one"):
        report_on(fleet(rng), **COLUMNS).useful_life(tolerance=2, max_hazard=1)
