"""The parts' verdict, sizes and advice, against the truth that made each log."""

import numpy as np
import pytest
from repair_fleets import COLUMNS, TRENDS, WATCH, in_steps, repair_log
from scipy import optimize, stats
from support import near_share

from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.calibration.simulation import evaluate
from statsmodels_aging.curves.tables import EXPOSURE, PERIODS
from statsmodels_aging.hazard.windows import FALL, RISE
from statsmodels_aging.intake.log import LogOptions
from statsmodels_aging.measures import resolve
from statsmodels_aging.repairs import repair_report
from statsmodels_aging.repairs.part_lives import MOST_TESTED, part_lives
from statsmodels_aging.repairs.reading import read_history
from statsmodels_aging.repairs.shared_trend import SharedTrend

QUICK = COLUMNS | {"n_resamples": 199}
COSTS = {"planned_cost": 1, "failure_cost": 5}


def lives_of(log):
    return part_lives(read_history(log, LogOptions(**COLUMNS)), has_trend=False)[0]


@pytest.mark.parametrize("trend", ["power law", "falling power law", "log-linear", "step"])
def test_the_fitted_trend_is_the_true_one(rng, trend):
    fitted = SharedTrend(lives_of(repair_log(rng, 400, 10, trend=trend)).tested, 0, WATCH)
    shares = np.linspace(0, 1, 11)
    level = fitted.leveled(WATCH * TRENDS[trend](shares))
    assert level / level[-1] == pytest.approx(shares, abs=0.03)


def test_the_tested_gaps_follow_their_definition(rng):
    """With under 20 failures, the rate is a power of age times an exponential in age."""
    log = repair_log(rng, 3, 5, trend="power law")
    failures = log[log["failed"] == 1]
    assert len(failures) < 20
    grid = WATCH * np.linspace(0, 1, 81) ** 3
    middles, widths = (grid[1:] + grid[:-1]) / 2, np.diff(grid)

    def log_rates(point):
        return point[0] * np.log(middles / WATCH) + point[1] * middles / WATCH

    def loss(point):
        logs = log_rates(point)
        penalty = 0.25 / 2 * np.cov(logs, aweights=widths, ddof=0)
        loglik = logs[np.searchsorted(grid, failures["hours"]) - 1].sum()
        return penalty - loglik + len(failures) * np.log(np.exp(logs) @ widths)

    clock = np.append(0, np.cumsum(widths * np.exp(log_rates(optimize.minimize(loss, [0, 0]).x))))
    expected = []
    for _, ages in failures.groupby("machine")["hours"]:
        gaps = np.diff(np.interp([0, *ages, WATCH], grid, clock))
        expected += list((gaps / gaps.mean())[:-1])
    tested = design_for(lives_of(log))._rescaled.analyzed
    assert tested.times[tested.failures > 0] == pytest.approx(sorted(expected), abs=1e-3)


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
@pytest.mark.parametrize(
    ("size", "trend", "recorded"),
    [
        ((40, 1.5), "power law", lambda log: log),
        ((10, 6), "log-linear", lambda log: log[log["failed"] == 1]),
        ((10, 7), "none", lambda log: in_steps(log, 50)),
    ],
    ids=["few failures each", "watches that end at a failure", "snapshots"],
)
def test_the_tests_and_windows_keep_their_size(rng, size, trend, recorded):
    (ttt,) = resolve(["ttt"], {})
    routes, tails = {ttt: EXPOSURE, RISE: PERIODS, FALL: PERIODS}, []
    for seed in range(100):
        design = design_for(lives_of(recorded(repair_log(rng, *size, trend=trend))))
        nulls = NullModel(design, 19, seed).simulated_nulls(routes)
        tails.append([nulls[m].tails(evaluate(m, design.curve(r))[0]) for m, r in routes.items()])
    assert near_share(np.mean(np.array(tails) <= 0.25, axis=0), 0.25, 100, 3.3)


@pytest.mark.parametrize(
    ("truth", "trend", "parts"),
    [
        ({"shape": 2}, "no trend", "aging"),
        ({"shape": 0.6}, "no trend", "early failures"),
        ({"trend": "log-linear"}, "worsening", "no evidence"),
        ({"shape": 2, "trend": "log-linear"}, "worsening", "aging"),
        ({"spread": 1.0}, "no trend", "no evidence"),
    ],
)
def test_neither_clock_passes_for_the_other(rng, truth, trend, parts):
    logs = [repair_log(rng, 20, 10, **truth) for _ in range(3)]
    reports = [repair_report(log, signif=0.02, **QUICK) for log in logs]
    assert sum((r.trend.verdict, r.parts.verdict) == (trend, parts) for r in reports) >= 2


@pytest.mark.filterwarnings("ignore:Failures of one machine at one reading")
def test_snapshots_leave_a_last_gap_no_longer_than_the_others(rng):
    """Each machine's gaps are scaled to a mean of 1, and under the null they are exchangeable."""
    gaps = design_for(lives_of(in_steps(repair_log(rng, 900, 7), 100)))._rescaled.analyzed
    assert np.average(gaps.times, weights=gaps.censored) == pytest.approx(1, abs=0.12)


def test_a_bathtub_is_found_and_placed_in_real_time(rng):
    def lives(size):
        return np.where(
            rng.random(size) < 0.25, rng.exponential(0.04, size), 1.4 * rng.weibull(5, size)
        )

    parts = repair_report(repair_log(rng, 30, 20, lives=lives, spread=0.3), **QUICK).parts
    assert (parts.verdict, parts.shape) == ("mixed", "bathtub")
    falls, rises = parts.trends.itertuples()
    assert falls.start < 2 and 50 < rises.end < 130  # the mean gap is 50 hours


def test_unlike_machines_and_a_trend_do_not_flatten_the_shape(rng):
    for trend in ("none", "log-linear"):
        report = repair_report(repair_log(rng, 40, 15, 2.5, trend), **QUICK)
        assert report.verdicts.loc[0, "weibull_shape"] == pytest.approx(2.5, abs=0.25)
    gaps = report.gaps.query("event == 1")["duration"]
    assert stats.weibull_min.fit(gaps, floc=0)[0] < 1.5


def test_each_machine_gets_its_own_best_age(rng):
    log = repair_log(rng, 30, 40, 2.5)
    report = repair_report(log, **COSTS, **QUICK)
    machines = report.machines
    # For a Weibull of shape 2.5 at these costs, the best age is 0.556 mean lives.
    best = 0.556 * WATCH / machines["failures"]
    assert (machines["replacement_age"] / best).to_numpy() == pytest.approx(1, abs=0.25)
    assert machines["life_ratio"].max() > 3 * machines["life_ratio"].min()


def test_alike_machines_keep_their_real_gaps(rng):
    report = repair_report(repair_log(rng, 20, 10, 2, spread=0), **QUICK)
    assert not report.verdicts.loc[0, "machines_differ"]
    assert report.parts.hazard["exposure"].sum() == pytest.approx(20 * WATCH)


@pytest.mark.parametrize("trend", ["log-linear", "falling power law"])
def test_a_trend_withholds_the_advice(rng, trend):
    report = repair_report(repair_log(rng, 20, 10, 3, trend), **COSTS, **QUICK)
    assert report.parts.verdict == "aging"
    assert report.advice is None
    assert report.verdicts.loc[0, "decision"] == "withheld"
    assert "replacement_age" not in report.machines


@pytest.mark.parametrize("size", [(1, 9000), (900, 10)])
def test_a_long_log_is_sampled_for_the_tests_only(rng, size):
    log = repair_log(rng, *size, shape=1.2)
    report = repair_report(log, **COLUMNS, n_resamples=79)
    assert report.parts.verdict == "aging"
    assert report.parts.verdicts.loc[0, "n_events"] == log["failed"].sum() > MOST_TESTED
    assert report.verdicts.loc[0, "weibull_shape"] == pytest.approx(1.2, abs=0.04)
    assert "sampled gaps" in [note.kind for note in report.notes]


def test_a_standby_that_never_fails_does_not_move_the_typical_machine(rng):
    log = repair_log(rng, 12, 12, 2.5, spread=0)
    with_standby = log.reindex(range(len(log) + 1)).fillna(
        {"machine": 12, "hours": WATCH, "failed": 0}
    )
    without, found = (
        repair_report(table, **QUICK).parts.life.set_index("share").age[0.5]
        for table in (log, with_standby)
    )
    assert found == pytest.approx(without, rel=0.1)
