"""Data as people hold them in Python."""

import datetime
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter
from scipy import stats
from statsmodels.duration.survfunc import SurvfuncRight
from support import CLEAN_NBUE, INPUTS, clean

import statsmodels_aging as aging
from statsmodels_aging import AgingWarning, LifetimeDataError
from statsmodels_aging.intake.arguments import assign_formula
from statsmodels_aging.intake.request import DataOptions, Request
from statsmodels_aging.intake.table import Table

FRAME = clean()
T, E = FRAME.hours, FRAME.failed
WIDE = FRAME.assign(**{"run time": T, "status": E + 1, "censored": 1 - E, "zero": 0}).assign(
    mode=np.where(E, "Wear", ["Running", "Impact"] * 12)
)


def run(*data, **options):
    return aging.nbue_test(*data, **{"n_resamples": 19, **options})


def words(failed, running):
    return np.where(E, failed, running)


SAME_AS_CLEAN = {
    "frame": lambda: run(FRAME, duration_col="hours", event_col="failed"),
    "names": lambda: run("HOURS", "Failed", data=FRAME),
    "dict": lambda: run({"t": list(T), "e": list(E)}, duration_col="t", event_col="e"),
    "formula": lambda: run("Surv(hours, failed)", data=FRAME),
    "comparison": lambda: run("Surv(`run time`, status == 2) ~ 1", data=WIDE),
    "inequality": lambda: run("survival::Surv(hours, status != 1)", data=WIDE),
    "negation": lambda: run("Surv(event = !censored, time = hours)", data=WIDE),
    "membership": lambda: run("Surv(zero, hours, mode %in% c('wear'))", data=WIDE),
    "lifelines": lambda: run(KaplanMeierFitter().fit(T, E, timeline=[0, 500])),
    "statsmodels": lambda: run(SurvfuncRight(T, E)),
    "scipy": lambda: run(stats.CensoredData.right_censored(T, E == 0)),
    "scikit-survival": lambda: run(np.array([*zip(E, T, strict=True)], [("e", "?"), ("t", "f8")])),
    "nullable": lambda: run(T.astype("Float64"), E.astype("boolean")),
    "arrow": lambda: run(T.astype("double[pyarrow]"), E.astype("int8[pyarrow]")),
    "arrow text": lambda: run(T.astype(str).astype("string[pyarrow]"), E.astype("string[pyarrow]")),
    "categorical": lambda: run(T.astype("category"), pd.Categorical(words("F", "S"))),
    "text": lambda: run([f" {t} " for t in T], E.astype(float).astype(str)),
    "timedelta": lambda: run(pd.to_timedelta(T, unit="h"), E),
    "arrow timedelta": lambda: run(pd.to_timedelta(T, unit="h").astype("duration[s][pyarrow]"), E),
    "python timedelta": lambda: run([datetime.timedelta(hours=t) for t in T], E),
    "reordered labels": lambda: run(T, E[::-1]),
    "words": lambda: run(T, words(" Dead", "RIGHT-censored ")),
    "letters": lambda: run(T, words("f", "C")),
    "true and false": lambda: run(T, words("T", "F")),
    "yes and no": lambda: run(T, words("Yes", "no")),
    "event_value": lambda: run(T, WIDE.status, event_value="2"),
    "list of codes": lambda: run(T, words(["a", "b"] * 12, "c"), event_value=["A", "b"]),
    "blank status": lambda: run(T, words("seal", None), event_value="seal"),
    "censoring flag": lambda: run(T, WIDE.censored, event_value=0),
    "uncensored flag": lambda: run(T, E.rename("not_censored")),
}


@pytest.mark.parametrize("case", SAME_AS_CLEAN)
def test_accepted(case):
    result = SAME_AS_CLEAN[case]()
    assert result.statistic == pytest.approx(CLEAN_NBUE, abs=1e-9)
    assert (result.nobs, result.n_events, result.n_censored) == (24, 8, 16)


REFUSED = [
    (r"negative at row 1 \(-2\)", lambda: run([1, -2, 3])),
    ("infinite at row 'b'", lambda: run(pd.Series([1, np.inf, 3], list("abc")))),
    ("missing values .* rows 1, 2.*nan_policy", lambda: run([1, None, np.nan, 4])),
    ("missing values", lambda: run(np.ma.array([1.0, 2, 3], mask=[0, 1, 0]))),
    ("missing values", lambda: run(T, E.where(T > 200))),
    ("missing values", lambda: run(T, words("2", ["1", "#N/A"] * 12), event_value=2)),
    ("rows 0, 1, 2, 3, 4 and 19 more", lambda: run(-T)),
    (r"not a number at row 1 \('5\?'\)", lambda: run(["1", "5?", "7"])),
    ("not a number", lambda: run([[1, 2], [3, 4]])),
    ("shape", lambda: run(np.ones((5, 2)))),
    ("order of the arguments", lambda: run(E == 1, E)),
    ("differ in length", lambda: run([1, 2, 3], [1, 1])),
    ("different indexes", lambda: run(T, E.set_axis(E.index + 1))),
    ("empty", lambda: run([])),
    ("no failures", lambda: run([1, 2], [0, 0])),
    ("only one failure", lambda: run([1, 2], [1, 0])),
    ("no time at risk", lambda: run([0, 0, 0])),
    ("holds dates", lambda: run(pd.date_range("2020", periods=5))),
    ("holds dates", lambda: run(["2020-01-01", "2020-02-01"])),
    ("holds dates", lambda: run([datetime.date(2020, 1, d) for d in (1, 2)])),
    ("mixes timedeltas", lambda: run([datetime.timedelta(1), 2, 3])),
    ("units may differ", lambda: run(pd.to_timedelta(T, unit="h"), entry=T / 2)),
    ("codes 1, 2, .*event_value", lambda: run(T, WIDE.status)),
    ("codes 'F', 'M'", lambda: run(T, words("F", "M"))),
    ("name suggests", lambda: run(T, WIDE.censored)),
    ("name suggests", lambda: run(T, pd.Series(words("no", "yes"), name="isSuspended"))),
    ("name suggests", lambda: run("Surv(hours, censored)", data=WIDE)),
    ("'Waer' matches no row", lambda: run(T, WIDE["mode"], event_value=["Wear", "Waer"])),
    ("without a status", lambda: run(T, event_value=1)),
    ("fractional", lambda: run([1, 2], weights=[1, 1.5])),
    ("negative", lambda: run([1, 2], weights=[3, -1])),
    ("limit", lambda: run([1, 2], weights=[1e15, 1])),
    ("limit of 20,000,000", lambda: run(np.broadcast_to(1.0, 20_000_001))),
    ("after the exit", lambda: run([1, 2], entry=[0, 3])),
    ("late entry", lambda: run(T, E, entry=T / 2, censoring="kaplan-meier")),
    ("not a multiple", lambda: run(T, E, resolution=100)),
    (
        "too few whole steps",
        lambda: run([1, 1, 1, 2, 2], [1, 1, 1, 1, 0], resolution=1, rounding="up"),
    ),
    ("not been fitted", lambda: run(KaplanMeierFitter())),
    ("given twice", lambda: run(KaplanMeierFitter().fit(T, E), E)),
    ("duration_col", lambda: run(FRAME)),
    ("no column 'hour'.*'hours'", lambda: run(FRAME, duration_col="hour")),
    ("without data", lambda: run("Surv(hours, failed)")),
    ("aging_report", lambda: run("Surv(hours, failed) ~ mode", data=WIDE)),
    ("Cannot read the formula", lambda: run("Surv(__import__('os').getcwd(), failed)", data=WIDE)),
]


@pytest.mark.parametrize(("message", "call"), REFUSED, ids=[message for message, _ in REFUSED])
def test_refused(message, call):
    with pytest.raises(LifetimeDataError, match=message):
        call()


def test_fitters_bring_their_entry_and_weights():
    frame = pd.read_csv(INPUTS / "late_entry.csv").assign(n=[1, 2] * 12)
    expected = run("Surv(entry, hours, failed)", data=frame, weights_col="n")
    assert (expected.censoring, expected.nobs) == ("exposure", 36)
    fitter = KaplanMeierFitter().fit(frame.hours, frame.failed, entry=frame.entry, weights=frame.n)
    estimate = SurvfuncRight(frame.hours, frame.failed, entry=frame.entry, freq_weights=frame.n)
    assert run(fitter).statistic == run(estimate).statistic == expected.statistic
    ours, theirs = (f.predict(frame.hours) for f in (expected.kaplan_meier, fitter))
    np.testing.assert_allclose(ours, theirs)


def test_what_was_decided_is_said():
    omitted = run([1.37, np.nan, 2.91, 4.2, 0.53], [1, 1, 1, None, 1], nan_policy="omit")
    assert (omitted.nobs, omitted.n_omitted) == (3, 2)
    assert "2 rows were omitted" in str(omitted)
    assert "hours (days)" in str(SAME_AS_CLEAN["timedelta"]().summary())
    assert "'Impact', 'Running'" in run(T, WIDE["mode"], event_value="Wear").notes[0]
    assert "exposure route" in run(T, E).notes[0]
    assert not run(T, T > 200).notes
    with pytest.warns(AgingWarning, match="'failed' looks like a status") as caught:
        run(FRAME, duration_col="hours")
    assert caught[0].filename == __file__


def test_a_life_table_is_not_expanded():
    times, counts = np.sqrt(np.arange(1.0, 11)), np.full(10, 10**6)
    tracemalloc.start()
    with pytest.warns(AgingWarning, match="cluster"):
        report = aging.aging_report(times, weights=counts, n_resamples=99)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert report.verdicts.nobs[0] == 10**7
    assert peak < 8 * 10**7


@pytest.mark.parametrize(("step", "steps_to_mean"), [(1, 5), (7, 20), (1 / 12, 5), (1e-9, 20)])
def test_a_coarse_grid_is_noticed(step, steps_to_mean, rng):
    times = np.ceil(rng.exponential(steps_to_mean, 200)) * step
    with pytest.warns(AgingWarning, match=f"resolution={step:.6g} with rounding"):
        result = run(times)
    assert "resolution" in result.notes[0]
    assert not run(times, resolution=step, rounding="up").notes


def test_no_warning_where_rounding_cannot_matter(rng):
    for n in (2, 3, 10, 200):
        for _ in range(50):
            assert not run(rng.exponential(size=n)).notes
    assert run(np.ceil(rng.exponential(1000, 200)), resolution=1, rounding="up").method == "exact"
    assert not run(np.ceil(rng.exponential(1000, 200))).notes


@pytest.mark.parametrize(
    ("rounding", "midpoints"),
    [("up", [0, 0.5, 1.5, 6.5]), ("down", [0.5, 1.5, 2.5, 7.5]), ("nearest", [0.25, 1, 2, 7])],
)
def test_rounded_times_move_to_their_midpoints(rounding, midpoints):
    import definitions

    days = pd.to_timedelta([0, 1, 2, 7], unit="D")
    result = run(days, resolution=pd.Timedelta(24, "h"), rounding=rounding)
    assert result.statistic == pytest.approx(definitions.of_sample("nbue", midpoints))


def test_units_and_failures_that_rounding_sets_aside_are_counted():
    options = {"resolution": 1, "rounding": "up"}
    result = run([1, 2, 3, 4, 4, 2], [1, 1, 1, 1, 0, 1], entry=[0, 0, 1, 0, 0, 2], **options)
    assert "1 unit left in the step" in result.notes[0]
    assert "This leaves out 1 failure." in result.notes[1]


PIECES = ["Surv", "(", ")", ",", "hours", "failed", "`run time`", "==", "!=", "2", "'a'", "~", "+"]
PIECES += ["!", "=", "type", "event", "%in%", "c", "`", '"', " ", "1", "-", "\n", "é"]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(), st.booleans())
def test_any_formula_gives_a_parse_or_a_clear_error(text, wrapped):
    request = Request(Table(FRAME), DataOptions())
    try:
        assign_formula(request, f"Surv({text})" if wrapped else text)
        assert request.has("duration", "lower")
    except LifetimeDataError as error:
        assert "Surv(time, status)" in str(error)
